//! Prose as plain text, with its values filled in: for messages, the lock and search.

use std::ops::Range;

use pulldown_cmark::{Event, TagEnd};

use super::{Evaluated, Inline};
use crate::chapter::{Citation, Piece, Prose, Work};
use crate::expr::Formula;

/// A paragraph, heading, list item or table row.
#[derive(Debug, Default)]
pub struct Passage<'a> {
    pub text: String,
    /// Each inline value, and where its text is.
    pub values: Vec<(&'a Formula, Range<usize>)>,
}

impl Passage<'_> {
    /// The sentence around `range`.
    pub fn sentence(&self, range: &Range<usize>) -> &str {
        let text = self.text.as_str();
        let is_break = |&at: &usize| {
            let word = text[..at].rsplit(' ').next().unwrap_or_default();
            let is_short_form = word.chars().count() == 2 && word.starts_with(char::is_uppercase)
                || ["al.", "e.g.", "i.e.", "vs.", "Fig.", "pp.", "p."].contains(&word);
            word.trim_end_matches([')', '”', '’']).ends_with(['.', '?', '!'])
                && !is_short_form
                && !text[at + 1..].starts_with(char::is_lowercase)
        };
        let breaks = || text.match_indices(' ').map(|(at, _)| at).filter(is_break);
        let start = breaks().take_while(|&at| at < range.start).last().map_or(0, |at| at + 1);
        text[start..breaks().find(|&at| at >= range.end).unwrap_or(text.len())].trim()
    }
}

struct Writer<'a, 'r> {
    inline: &'r Inline,
    /// Absent while the references are still being numbered.
    report: Option<&'r Evaluated>,
    passages: Vec<Passage<'a>>,
    current: Passage<'a>,
}

impl<'a> Writer<'a, '_> {
    fn end_passage(&mut self) {
        let passage = std::mem::take(&mut self.current);
        self.passages.extend((!passage.text.trim().is_empty()).then_some(passage));
    }

    fn write(&mut self, prose: &'a Prose) {
        for piece in &prose.0 {
            let text = &mut self.current.text;
            match piece {
                Piece::Markdown(Event::Text(words) | Event::Code(words)) => {
                    text.push_str(&words.replace('\n', " "))
                }
                Piece::Markdown(Event::HardBreak | Event::End(TagEnd::TableCell)) => text.push(' '),
                Piece::Markdown(Event::End(
                    TagEnd::Paragraph
                    | TagEnd::Item
                    | TagEnd::TableRow
                    | TagEnd::TableHead
                    | TagEnd::CodeBlock,
                )) => self.end_passage(),
                Piece::Markdown(Event::Start(pulldown_cmark::Tag::List(_))) => self.end_passage(),
                Piece::Math(math) | Piece::Equation { math, .. } => text.push_str(&math.plain()),
                Piece::Value(formula) => {
                    let start = text.len();
                    text.push_str(&self.inline.value(formula).display());
                    self.current.values.push((formula, start..text.len()));
                }
                Piece::Reference(label) => text.push_str(
                    self.report
                        .and_then(|report| report.targets.get(&label.text))
                        .map_or("", |target| &target.name),
                ),
                Piece::Citations { works, bracketed } => text.extend(
                    self.report
                        .iter()
                        .flat_map(|report| report.citation(works, *bracketed))
                        .map(|(words, _)| words),
                ),
                Piece::Claim(_) | Piece::Link { .. } | Piece::Image(_) => {
                    piece.inner().into_iter().for_each(|inner| self.write(inner))
                }
                _ => {
                    for inner in piece.inner() {
                        self.end_passage();
                        self.write(inner);
                        self.end_passage();
                    }
                }
            }
        }
    }
}

fn passages<'a>(prose: &'a Prose, inline: &Inline, report: Option<&Evaluated>) -> Vec<Passage<'a>> {
    let mut writer = Writer { inline, report, passages: Vec::new(), current: Passage::default() };
    writer.write(prose);
    writer.end_passage();
    writer.passages
}

fn joined(passages: &[Passage<'_>]) -> String {
    passages.iter().map(|passage| passage.text.trim()).collect::<Vec<_>>().join(" ")
}

/// The words of a heading, before references have numbers.
pub(super) fn words(prose: &Prose, inline: &Inline) -> String {
    joined(&passages(prose, inline, None))
}

impl Evaluated {
    pub fn passages<'a>(&self, prose: &'a Prose) -> Vec<Passage<'a>> {
        passages(prose, &self.inline, Some(self))
    }

    pub fn words(&self, prose: &Prose) -> String {
        joined(&self.passages(prose))
    }

    /// A citation in author-year style, as stretches of text, some of which stand for a work.
    pub fn citation(&self, citations: &[Citation], bracketed: bool) -> Vec<(String, Option<&Work>)> {
        let mut parts = Vec::new();
        for (at, citation) in citations.iter().enumerate() {
            let Ok(work) = self.manuscript.bibliography.get(&citation.key) else { continue };
            if !bracketed {
                return vec![(format!("{} ({})", work.cited_as, work.year), Some(work))];
            }
            let space = if citation.prefix.is_empty() { "" } else { " " };
            parts.push((format!("{}{}{space}", if at == 0 { "(" } else { "; " }, citation.prefix), None));
            parts.push((
                if citation.with_author {
                    format!("{} {}", work.cited_as, work.year)
                } else {
                    work.year.clone()
                },
                Some(work),
            ));
            parts.push((citation.suffix.clone() + if at + 1 == citations.len() { ")" } else { "" }, None));
        }
        parts
    }
}
