//! Finding what Pandoc has and CommonMark lacks, before Markdown is parsed.
//!
//! Markdown's rules would break these apart: a `|` in TeX ends a table cell, and a `:::` line joins
//! the paragraph above it. So each is found first and hidden under filler of the same length, which
//! keeps every offset true. The reader meets the filler, and puts in what it stands for.

mod inline;
mod lines;
mod math;
mod tex;

pub use math::{Tex, math_between_dollars};

use std::collections::BTreeMap;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Options, Parser, Tag};

use super::attributes::Attributes;
use super::foreign::Foreign;
use super::prose::Style;
use crate::source::{Excerpt, Problems, Span};

#[derive(Debug)]
pub struct Mark {
    pub whole: Range<usize>,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Math(Tex),
    Open(Style),
    OpenNote,
    Close,
    Text(&'static str),
    /// bookdown's `\@ref(name)`, with where the name is.
    Reference(Range<usize>),
    /// `[see @a, p. 3; @b]` or `@{key}`.
    Citation,
    Attributes(Attributes),
    /// The colon that starts a table's caption.
    Caption,
    /// What takes whole lines.
    Line(Line),
}

#[derive(Debug)]
pub enum Line {
    Division(Attributes),
    DivisionEnd,
    PageBreak,
    Include(Range<usize>),
    GridTable,
    Nothing,
}

struct Scanner<'a> {
    source: &'a Excerpt,
    text: &'a str,
    /// For each byte, whether it is in code, HTML, an address or a mark that has been found.
    taken: Vec<bool>,
    /// By where they start.
    marks: BTreeMap<usize, Mark>,
    foreign: &'a mut Vec<(Foreign, Span)>,
}

/// The marks in order.
pub fn find(
    source: &Excerpt,
    options: Options,
    foreign: &mut Vec<(Foreign, Span)>,
    problems: &mut Problems,
) -> Vec<Mark> {
    let text = source.text.as_str();
    let mut scanner =
        Scanner { source, text, taken: verbatim_bytes(text, options), marks: BTreeMap::new(), foreign };
    let lines = lines::line_ranges(text);
    scanner.grid_tables(&lines);
    scanner.math(problems);
    scanner.lines(&lines);
    scanner.inline();
    scanner.marks.into_values().collect()
}

impl Scanner<'_> {
    fn add(&mut self, whole: Range<usize>, kind: Kind) {
        self.taken[whole.clone()].fill(true);
        self.marks.extract_if(whole.clone(), |_, _| true).count();
        self.marks.insert(whole.start, Mark { whole, kind });
    }

    fn name(&mut self, range: Range<usize>, kind: Foreign) {
        self.foreign.push((kind, self.source.span_of(range)));
    }

    /// Whether the byte is the author's own punctuation: not taken, and not escaped.
    fn is_free(&self, at: usize) -> bool {
        !self.taken[at] && !is_escaped(self.text, at)
    }

    /// The bracket that closes the one at `open`, in the same paragraph.
    fn closing(&self, open: usize, opening: u8, closing: u8) -> Option<usize> {
        const FURTHEST: usize = 10_000;
        let mut depth = 0_usize;
        for (at, byte) in (open..).zip(self.text[open..].bytes()).take(FURTHEST) {
            match byte {
                b'\n' if self.text[at + 1..].lines().next().is_none_or(|line| line.trim().is_empty()) => {
                    return None;
                }
                byte if byte == opening && self.is_free(at) => depth += 1,
                byte if byte == closing && self.is_free(at) => depth = depth.checked_sub(1)?,
                _ => continue,
            }
            if depth == 0 {
                return Some(at);
            }
        }
        None
    }
}

fn is_escaped(text: &str, at: usize) -> bool {
    text.as_bytes()[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
}

/// The text with filler for each mark. Math is letters and the rest is punctuation, as emphasis
/// beside them expects. Whole lines are a rule, which ends whatever block is open.
pub fn mask(text: &str, marks: &[Mark]) -> String {
    let mut masked = String::with_capacity(text.len());
    for mark in marks {
        masked += &text[masked.len()..mark.whole.start];
        let filler = match mark.kind {
            Kind::Math(_) => "x",
            Kind::Line(_) => "*",
            _ => ",",
        };
        masked.extend(std::iter::repeat_n(filler, mark.whole.len()));
    }
    let rest = &text[masked.len()..];
    masked + rest
}

/// For each byte, whether it is in code, HTML or an address, where a dollar is only a dollar.
fn verbatim_bytes(text: &str, options: Options) -> Vec<bool> {
    let mut verbatim = vec![false; text.len()];
    let parser = Parser::new_ext(text, options);
    for (_, definition) in parser.reference_definitions().iter() {
        verbatim[definition.span.clone()].fill(true);
    }
    for (event, range) in parser.into_offset_iter() {
        let from = match event {
            Event::Code(_) | Event::Html(_) | Event::InlineHtml(_) | Event::Start(Tag::CodeBlock(_)) => {
                Some(0)
            }
            Event::FootnoteReference(_) => Some(0),
            Event::Start(Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. }) => Some(0),
            Event::Start(Tag::Link { link_type: LinkType::Inline, .. } | Tag::Image { .. }) => {
                text[range.clone()].rfind("](").map(|at| at + 1)
            }
            _ => None,
        };
        if let Some(from) = from {
            verbatim[range.start + from..range.end].fill(true);
        }
    }
    verbatim
}
