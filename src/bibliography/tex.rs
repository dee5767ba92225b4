//! The TeX in a BibTeX field, as text with italics and scripts.

use unicode_normalization::UnicodeNormalization;

use crate::chapter::Style;
use crate::math::{Math, text_symbol};
use crate::source::Excerpt;

/// Stretches of text, each with its style.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styled(pub Vec<(String, Style)>);

#[rustfmt::skip]
const ACCENTS: [(&str, char); 15] = [
    ("`", '\u{300}'), ("'", '\u{301}'), ("^", '\u{302}'), ("~", '\u{303}'), ("=", '\u{304}'), ("u", '\u{306}'),
    (".", '\u{307}'), ("\"", '\u{308}'), ("r", '\u{30a}'), ("H", '\u{30b}'), ("v", '\u{30c}'), ("d", '\u{323}'),
    ("c", '\u{327}'), ("k", '\u{328}'), ("b", '\u{331}'),
];
/// Reference managers write some of these where TeX is wanted.
#[rustfmt::skip]
const LIGATURES: [(&str, &str); 9] = [
    ("---", "—"), ("--", "–"), ("``", "“"), ("''", "”"), ("`", "‘"), ("'", "’"), ("~", "\u{a0}"), ("\n", " "), ("\t", " "),
];
const TAGS: [(&str, Style); 4] =
    [("i", Style::Emphasis), ("em", Style::Emphasis), ("sub", Style::Subscript), ("sup", Style::Superscript)];

#[derive(Default)]
struct Reader {
    styled: Styled,
    /// The style of each group that is open.
    groups: Vec<Style>,
    /// The style for the next group.
    pending: Option<Style>,
    accent: Option<char>,
}

impl Styled {
    pub fn new(tex: &str) -> Self {
        let mut reader = Reader { groups: vec![Style::Plain], ..Reader::default() };
        let mut rest = tex.trim();
        while !rest.is_empty() {
            rest = reader.step(rest);
        }
        let stretches = reader
            .styled
            .0
            .into_iter()
            .map(|(text, style)| (text.replace("&amp;", "&").nfc().collect(), style));
        Self(stretches.collect()).with_tags_read()
    }

    pub fn plain(&self) -> String {
        self.0.iter().map(|(text, _)| text.as_str()).collect()
    }

    fn push(&mut self, text: &str, style: Style) {
        let is_after_space = self.0.last().is_none_or(|(last, _)| last.ends_with(' '));
        match self.0.last_mut() {
            _ if text.is_empty() || (text == " " && is_after_space) => {}
            Some((last, same)) if *same == style => last.push_str(text),
            _ => self.0.push((text.to_owned(), style)),
        }
    }

    /// `<i>` and its kin, which come with titles from publishers.
    fn with_tags_read(self) -> Self {
        let mut styled = Self::default();
        for (text, outer) in self.0 {
            let mut rest = text.as_str();
            while let Some((before, style, inside, after)) = first_tag(rest) {
                styled.push(before, outer);
                styled.push(inside, style);
                rest = after;
            }
            styled.push(rest, outer);
        }
        styled
    }
}

fn first_tag(text: &str) -> Option<(&str, Style, &str, &str)> {
    let found = TAGS.iter().filter_map(|(name, style)| {
        let (before, rest) = text.split_once(&format!("<{name}>"))?;
        let (inside, after) = rest.split_once(&format!("</{name}>"))?;
        Some((before, *style, inside, after))
    });
    found.min_by_key(|(before, ..)| before.len())
}

impl Reader {
    fn push(&mut self, text: &str) {
        let style = self.groups.last().copied().unwrap_or(Style::Plain);
        match self.accent.take() {
            Some(accent) => {
                self.styled.push(&format!("{}{accent}", text.replace('ı', "i").replace('ȷ', "j")), style)
            }
            None => self.styled.push(text, style),
        }
    }

    /// Takes one thing from the start of `rest`, and gives what follows it.
    fn step<'a>(&mut self, rest: &'a str) -> &'a str {
        let (first, after) = rest.split_at(rest.ceil_char_boundary(1));
        match first {
            "\\" => return self.command(after),
            "{" => self.groups.extend(self.pending.take().or(self.groups.last().copied())),
            "}" if self.accent.is_some() => self.bare_accent(),
            "}" => self.groups.truncate((self.groups.len() - 1).max(1)),
            "$" => return self.math(after),
            _ => {
                let ligature = LIGATURES.iter().find(|(typed, _)| rest.starts_with(typed));
                let (typed, text) = ligature.copied().unwrap_or((first, first));
                self.push(text);
                return &rest[typed.len()..];
            }
        }
        after
    }

    /// `\~{}` is a tilde.
    fn bare_accent(&mut self) {
        let accent = self.accent.take();
        self.groups.truncate((self.groups.len() - 1).max(1));
        self.push(ACCENTS.iter().find(|(_, mark)| Some(*mark) == accent).map_or("", |(name, _)| name));
    }

    fn command<'a>(&mut self, text: &'a str) -> &'a str {
        let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (name, rest) = text.split_at(if letters > 0 { letters } else { text.ceil_char_boundary(1) });
        let after_space = if letters > 0 { rest.trim_start() } else { rest };
        if let Some((_, accent)) = ACCENTS.iter().find(|(known, _)| *known == name) {
            self.accent = Some(*accent);
            return after_space;
        }
        match name {
            "textit" | "emph" | "textsl" | "mkbibemph" => self.pending = Some(Style::Emphasis),
            "textsubscript" => self.pending = Some(Style::Subscript),
            "textsuperscript" => self.pending = Some(Style::Superscript),
            "it" | "em" | "itshape" | "sl" => {
                self.groups.pop();
                self.groups.push(Style::Emphasis);
            }
            "url" => {
                let Some((address, after)) = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'))
                else {
                    return rest;
                };
                self.push(address);
                return after;
            }
            "\\" | "," | ";" | " " => self.push(" "),
            "-" | "/" | "bf" | "rm" | "sc" | "tt" | "relax" | "protect" | "upshape" => {}
            _ if letters == 0 => self.push(name),
            _ => match text_symbol(name).map(str::to_owned).or_else(|| in_math(&format!("\\{name}"))) {
                Some(symbol) if symbol.chars().count() < 8 && !symbol.is_empty() => self.push(&symbol),
                // The argument of a command that is not known is kept.
                _ if after_space.starts_with('{') => {}
                _ => {
                    self.push(&format!("\\{name}"));
                    return rest;
                }
            },
        }
        after_space
    }

    /// A dollar that opens no math is a dollar.
    fn math<'a>(&mut self, text: &'a str) -> &'a str {
        let Some((tex, rest)) =
            text.split_once('$').filter(|(tex, _)| !tex.ends_with(' ') || tex.contains('\\'))
        else {
            self.push("$");
            return text;
        };
        let bare = tex.replace(['{', '}', ' '], "");
        let script = bare.split_at_checked(1).filter(|(_, inside)| !inside.contains(['\\', '^', '_']));
        match script {
            _ if bare == "^\\circ" => self.push("°"),
            _ if bare == "\\backslash" => self.push("\\"),
            Some(("^", inside)) => self.styled.push(inside, Style::Superscript),
            Some(("_", inside)) => self.styled.push(inside, Style::Subscript),
            _ => self
                .push(&in_math(&format!("{{}}{tex}")).unwrap_or_else(|| tex.to_owned()).replace("^∘", "°")),
        }
        rest
    }
}

fn in_math(tex: &str) -> Option<String> {
    Math::parse(&Excerpt::built_in(tex), false).ok().map(|math| math.plain())
}
