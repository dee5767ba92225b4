//! The code page of text that is not Unicode: as an author names it, or as its bytes suggest.

use std::fmt;
use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use super::options::{FromYaml, Mentions, mismatch, scalar};
use super::yaml::Node;
use super::{Diagnostic, Outcome, Span, TextFile};
use crate::text::capitalised;

/// How many bytes around the first strange one are looked at.
const SAMPLE: usize = 1 << 16;
/// With fewer different letters than this to go by, the detector is too often wrong to overrule
/// a Western European reading that makes sense.
const TELLING_LETTERS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(pub &'static Encoding);

impl CodePage {
    pub fn read(self, bytes: &[u8]) -> String {
        self.0.decode_without_bom_handling(bytes).0.into_owned()
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

impl FromYaml for CodePage {
    fn expected() -> String {
        "a name such as `windows-1250`, `macintosh` or `shift_jis`".to_owned()
    }

    fn from_yaml(node: &Node, _: &mut Mentions) -> Outcome<Self> {
        let label =
            scalar::<Self>(node)?.text.to_lowercase().replace("mac-roman", "mac").replace("macroman", "mac");
        Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or_else(|| mismatch::<Self>(node).into())
    }
}

/// How text that is not Unicode was read.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub page: CodePage,
    /// The first character that depends on it.
    pub character: char,
    /// Another likely page, and what that character would be in it.
    pub other: Option<(CodePage, char)>,
}

impl Guess {
    pub fn new(bytes: &[u8]) -> Self {
        let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        let sample = &bytes[first.saturating_sub(100)..bytes.len().min(first + SAMPLE)];
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, first + SAMPLE >= bytes.len());
        let detected = CodePage(detector.guess(None, Utf8Detection::Deny));
        let [western, mac] = [WINDOWS_1252, MACINTOSH].map(CodePage);
        let letters: std::collections::BTreeSet<&u8> =
            sample.iter().filter(|byte| !byte.is_ascii()).collect();
        let is_mac = letters.iter().all(|&&byte| byte < 0xA0) && makes_sense(&mac.read(sample));
        let page = match makes_sense(&western.read(sample)) {
            true if letters.len() < TELLING_LETTERS => western,
            false if is_mac && detected.0.is_single_byte() => mac,
            _ => detected,
        };
        let character = |page: CodePage| page.read(sample).chars().find(|c| !c.is_ascii()).unwrap_or('?');
        let others = [detected, western].into_iter().map(|other| (other, character(other)));
        let other = others.into_iter().find(|&(other, _)| other.read(sample) != page.read(sample));
        Self { page, character: character(page), other }
    }

    /// For stray bytes in what is otherwise UTF-8.
    pub fn pasted(bytes: &[u8]) -> Self {
        let page = CodePage(WINDOWS_1252);
        Self { page, character: page.read(bytes).chars().next().unwrap_or('?'), other: None }
    }

    pub fn warning(&self, file: &Arc<TextFile>) -> Diagnostic {
        let at = file.text.find(self.character).unwrap_or(0);
        let message =
            format!("what is not Unicode in {} was read as {}", file.path, capitalised(self.page.0.name()));
        Diagnostic::warning(&Span::new(file, at..at + 1), message)
    }
}

/// Whether no word has a symbol or a capital inside it, or a long run of accented letters.
fn makes_sense(text: &str) -> bool {
    let characters: Vec<char> = format!(" {text} ").chars().collect();
    let is_odd = |window: &[char]| {
        let [before, here, after] = [window[0], window[1], window[2]];
        let is_inside = before.is_alphabetic() && after.is_alphabetic();
        let is_symbol = !here.is_alphabetic()
            && !matches!(here, '’' | '‘' | '´' | '–' | '—' | '·' | '°' | '\u{a0}' | '\u{ad}');
        let is_run = window.iter().all(|c| !c.is_ascii() && c.is_alphabetic());
        !here.is_ascii()
            && (here.is_control()
                || is_run
                || (is_inside && is_symbol)
                || (before.is_lowercase() && here.is_uppercase()))
    };
    !characters.windows(3).any(is_odd)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_page_is_found_from_the_letters() {
        let cases = [
            ("site,n\nRío,1\n", WINDOWS_1252),
            ("site,°C\nRivière à l’Écorce,1\nCôte-Nord,2\n", WINDOWS_1252),
            ("site,n\nRivière Sainte-Thérèse,1\n", MACINTOSH),
            ("река,n\nКамчатка,1\nБольшая,2\n", encoding_rs::WINDOWS_1251),
            ("rzeka,n\nWisła,1\nŁeba,2\nSłupia,3\n", encoding_rs::WINDOWS_1250),
            ("河川,n\n石狩川のさけ,1\n千歳川,2\n", encoding_rs::SHIFT_JIS),
        ];
        for (text, encoding) in cases {
            let bytes = encoding.encode(text).0;
            assert_eq!(Guess::new(&bytes).page.read(&bytes), text);
        }
    }
}
