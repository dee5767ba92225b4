//! TeX commands that stand outside math.

use std::ops::Range;

use super::{Kind, Line, Scanner};
use crate::chapter::attributes::Attributes;
use crate::chapter::foreign::Foreign;
use crate::chapter::prose::Style;
use crate::math::{definition_length, text_symbol};

const PAGE_BREAKS: [&str; 4] = ["newpage", "clearpage", "pagebreak", "cleardoublepage"];
/// They only arrange a printed page, so nothing that a reader needs goes with them.
#[rustfmt::skip]
const LAYOUT: [&str; 34] = [
    "noindent", "indent", "centering", "raggedright", "vspace", "hspace", "vfill", "hfill", "smallskip", "medskip",
    "bigskip", "setlength", "setcounter", "addcontentsline", "markboth", "thispagestyle", "pagestyle", "pagenumbering",
    "FloatBarrier", "begingroup", "endgroup", "tiny", "scriptsize", "footnotesize", "small", "normalsize", "large",
    "Large", "singlespacing", "doublespacing", "onehalfspacing", "nopagebreak", "index", "tableofcontents",
];

const ACCENTS: [(char, &str, &str); 4] = [
    ('\'', "aeiouyAEIOU", "áéíóúýÁÉÍÓÚ"),
    ('^', "aeiouAEIOU", "âêîôûÂÊÎÔÛ"),
    ('"', "aeiouAEIOU", "äëïöüÄËÏÖÜ"),
    ('~', "anoANO", "ãñõÃÑÕ"),
];

fn style(command: &str) -> Option<Style> {
    Some(match command {
        "emph" | "textit" => Style::Emphasis,
        "textbf" => Style::Strong,
        "textsuperscript" => Style::Superscript,
        "textsubscript" => Style::Subscript,
        "textsc" => Style::SmallCapitals,
        "underline" => Style::Underline,
        "mbox" | "textrm" | "textnormal" => Style::Plain,
        _ => return None,
    })
}

/// The letter that a mark and a letter make: `'e` is é.
fn accented(pair: &str) -> Option<&'static str> {
    let (_, plain, marked) = ACCENTS.iter().find(|(mark, ..)| pair.starts_with(*mark))?;
    let at = plain.find(&pair[1..])?;
    marked.split_inclusive(|_| true).nth(at)
}

impl<'a> Scanner<'a> {
    /// The name of the command whose backslash is at `at`.
    fn command_at(&self, at: usize) -> &'a str {
        let rest = &self.text[at + 1..];
        &rest[..rest.bytes().take_while(u8::is_ascii_alphabetic).count()]
    }

    fn after_arguments(&self, mut at: usize) -> usize {
        at += usize::from(self.text[at..].starts_with('*'));
        while self.text[at..].starts_with('{')
            && let Some(close) = self.closing(at, b'{', b'}')
        {
            at = close + 1;
        }
        at
    }

    /// A line that is one command and nothing else.
    pub(super) fn tex_line(&mut self, range: Range<usize>) {
        let line = &self.text[range.clone()];
        let command = self.command_at(range.start);
        let is_alone = self.after_arguments(range.start + 1 + command.len()) == range.end;
        let kind = match line {
            "\\begin{landscape}" | "\\blandscape" => Line::Division(Attributes::of_class("landscape")),
            "\\end{landscape}" | "\\elandscape" => Line::DivisionEnd,
            _ if is_alone && PAGE_BREAKS.contains(&command) => Line::PageBreak,
            _ if is_alone && LAYOUT.contains(&command) => {
                self.name(range.start..range.start + 1 + command.len(), Foreign::TexLayout);
                Line::Nothing
            }
            _ if definition_length(line) == Some(line.len()) => Line::Nothing,
            _ => return,
        };
        self.add(range, Kind::Line(kind));
    }

    /// Only between a command's braces, since elsewhere `\'` is Markdown for an apostrophe.
    fn accents(&mut self, inside: Range<usize>) {
        for (at, _) in self.text[inside.clone()].match_indices('\\') {
            let at = inside.start + at;
            if let Some(letter) = self.text.get(at + 1..at + 3).and_then(accented) {
                self.add(at..at + 3, Kind::Text(letter));
            }
        }
    }

    pub(super) fn tex_command(&mut self, at: usize) {
        let command = self.command_at(at);
        let end = at + 1 + command.len();
        let close = self.text[end..].starts_with('{').then(|| self.closing(end, b'{', b'}')).flatten();
        if let Some(length) = definition_length(&self.text[at..]) {
            self.add(at..at + length, Kind::Text(""));
        } else if let Some((style, close)) = style(command).zip(close) {
            self.add(at..end + 1, Kind::Open(style));
            self.add(close..close + 1, Kind::Close);
            self.accents(end..close);
        } else if self.text[..at]
            .rsplit(char::is_whitespace)
            .next()
            .is_some_and(|word| word.contains(":\\") || word.ends_with(':'))
        {
            // A path on Windows.
        } else if let Some(symbol) = text_symbol(command).filter(|_| command.len() > 2) {
            self.add(at..end + if close == Some(end + 1) { 2 } else { 0 }, Kind::Text(symbol));
        } else if LAYOUT.contains(&command) || PAGE_BREAKS.contains(&command) {
            self.name(at..end, Foreign::TexLayout);
            self.add(at..self.after_arguments(end), Kind::Text(""));
        } else if command == "begin" {
            self.name(at..close.map_or(end, |close| close + 1), Foreign::TexEnvironment);
        } else if command != "end" && (close.is_some() || !self.text[..at].ends_with(char::is_alphanumeric)) {
            self.name(at..end, Foreign::TexCommand);
        }
    }
}
