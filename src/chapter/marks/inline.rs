//! Marks within a line: scripts, inline notes, citations, references and attributes.

use memchr::{memchr_iter, memchr3_iter};

use super::{Kind, Scanner};
use crate::chapter::attributes::Attributes;
use crate::chapter::citations::is_citation;
use crate::chapter::foreign::Foreign;
use crate::chapter::prose::Style;

impl Scanner<'_> {
    pub(super) fn inline(&mut self) {
        let text = self.text;
        let bytes = text.as_bytes();
        let mut starts: Vec<usize> = memchr3_iter(b'\\', b'~', b'^', bytes).collect();
        starts.extend(memchr3_iter(b'[', b'{', b'(', bytes).chain(memchr_iter(b'@', bytes)));
        starts.sort();
        for at in starts {
            if !self.is_free(at) {
                continue;
            }
            match &text.as_bytes()[at..] {
                [b'\\', b'@', b'r', b'e', b'f', b'(', ..] => self.reference(at),
                [b'\\', b' ', ..] => self.add(at..at + 2, Kind::Text("\u{a0}")),
                [b'\\', letter, ..] if letter.is_ascii_alphabetic() => self.tex_command(at),
                [b'~', b'~', ..] => self.taken[at..at + 2].fill(true),
                [b'~', ..] => self.script(at, Style::Subscript),
                [b'^', b'[', ..] if !text[..at].ends_with('[') => self.note(at),
                [b'^', ..] if !text[..at].ends_with('[') => self.script(at, Style::Superscript),
                [b'[', ..] => self.citation(at),
                [b'@', b'{', ..] => self.braced_key(at),
                [b'{', b'{', b'<', ..] => self.name(at..at + 3, Foreign::Shortcode),
                [b'{', ..] => self.attributes(at),
                [b'(', b'r', b'e', b'f', b':', ..] => self.name(at..at + 5, Foreign::TextReference),
                _ => {}
            }
        }
    }

    fn reference(&mut self, at: usize) {
        let start = at + "\\@ref(".len();
        let rest = &self.text[start..];
        let Some(length) = rest.find([')', '\n']).filter(|&length| rest[length..].starts_with(')')) else {
            return;
        };
        let is_theorem = ["thm:", "lem:", "cor:", "prp:", "def:", "exm:", "exr:"]
            .iter()
            .any(|kind| rest.starts_with(kind));
        if is_theorem {
            self.name(at..start + length + 1, Foreign::OtherReference);
        } else {
            self.add(at..start + length + 1, Kind::Reference(start..start + length));
        }
    }

    /// Pandoc's rule: the same mark again, with no space between them. A lone tilde is only a tilde.
    fn script(&mut self, at: usize, style: Style) {
        let bytes = self.text.as_bytes();
        let ends = |&end: &usize| {
            self.is_free(end)
                && (bytes[end] == bytes[at] || bytes[end].is_ascii_whitespace() || bytes[end] == b'|')
        };
        let close = (at + 1..bytes.len()).find(ends).filter(|&end| end > at + 1 && bytes[end] == bytes[at]);
        let is_in_address =
            self.text[..at].rsplit(char::is_whitespace).next().is_some_and(|word| word.contains("://"));
        match close.filter(|_| !is_in_address) {
            Some(close) => {
                self.add(at..at + 1, Kind::Open(style));
                self.add(close..close + 1, Kind::Close);
            }
            None if style == Style::Subscript => self.add(at..at + 1, Kind::Text("~")),
            None => {}
        }
    }

    fn note(&mut self, at: usize) {
        match self.closing(at + 1, b'[', b']') {
            Some(close) if !self.text[close + 1..].starts_with(['^', '(']) => {
                self.add(at..at + 2, Kind::OpenNote);
                self.add(close..close + 1, Kind::Close);
            }
            _ => self.script(at, Style::Superscript),
        }
    }

    fn citation(&mut self, at: usize) {
        let Some(close) = self.closing(at, b'[', b']') else { return };
        let after = &self.text[close + 1..];
        let is_link_or_span = self.text[..at].ends_with('!')
            || after.starts_with(['{'])
            || after.starts_with("`{claim")
            || (after.starts_with('(') && self.taken[close + 1]);
        if !is_link_or_span && is_citation(&self.text[at + 1..close]) {
            self.add(at..close + 1, Kind::Citation);
        }
    }

    fn braced_key(&mut self, at: usize) {
        if let Some(close) =
            self.closing(at + 1, b'{', b'}').filter(|_| !self.text[..at].ends_with(char::is_alphanumeric))
        {
            self.add(at..close + 1, Kind::Citation);
        }
    }

    /// They follow an image, a link, a span or code, or end a line.
    fn attributes(&mut self, at: usize) {
        let rest = &self.text[at + 1..];
        let role = rest.bytes().take(19).take_while(|byte| byte.is_ascii_lowercase() || b":-".contains(byte));
        if rest[role.count()..].starts_with("}`") {
            return self.name(at..at + 1, Foreign::Myst);
        }
        let Some((attributes, length)) = Attributes::parse(self.source, at) else { return };
        let before = self.text[..at].trim_end_matches(' ');
        let ends_line =
            self.text[at + length..].split('\n').next().is_some_and(|rest| rest.trim().is_empty());
        if ends_line || before.ends_with([')', ']', '`']) {
            self.add(at..at + length, Kind::Attributes(attributes));
        }
    }
}
