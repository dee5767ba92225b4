//! The document as plain text, with its values filled in: for messages, the lock and search.

use std::ops::Range;

use super::{Block, Inline, Quoted, leaves};

/// A paragraph, heading, list item or table row.
#[derive(Default)]
pub struct Passage<'a> {
    text: String,
    /// Each value, and where its text is.
    values: Vec<(&'a Quoted, Range<usize>)>,
}

impl<'a> Passage<'a> {
    pub fn new(inlines: &'a [Inline]) -> Self {
        let mut passage = Self::default();
        passage.write(inlines);
        passage
    }

    pub fn of_row(cells: &'a [Vec<Inline>]) -> Self {
        let mut passage = Self::default();
        for cell in cells {
            passage.write(cell);
            passage.text.push(' ');
        }
        passage
    }

    fn write(&mut self, inlines: &'a [Inline]) {
        for inline in inlines {
            match inline {
                Inline::Text(words) if memchr::memchr(b'\n', words.as_bytes()).is_none() => {
                    self.text += words
                }
                Inline::Text(words) | Inline::Code(words) => self.text += &words.replace('\n', " "),
                Inline::Label(label) => self.text += &label.plain(),
                Inline::LineBreak => self.text.push(' '),
                Inline::Math(math) | Inline::Equation(math, _) => self.text += &math.plain(),
                Inline::Value(quoted) => {
                    let start = self.text.len();
                    self.text += &quoted.text;
                    self.values.push((quoted, start..self.text.len()));
                }
                Inline::Reference(reference) => self.text += &reference.text,
                other => self.write(other.inner()),
            }
        }
    }

    /// The sentence that one of this passage's values is in.
    pub fn sentence_of(&self, quoted: &Quoted) -> &str {
        let found = self.values.iter().find(|(own, _)| std::ptr::eq(*own, quoted));
        found.map_or(self.text.trim(), |(_, range)| self.sentence(range))
    }

    /// The sentence around `range`.
    fn sentence(&self, range: &Range<usize>) -> &str {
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

pub fn words(inlines: &[Inline]) -> String {
    Passage::new(inlines).text.trim().to_owned()
}

/// What the author wrote in some [`leaves`], without what directives put there.
pub fn words_of_blocks<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> String {
    let mut passages = Vec::new();
    for block in blocks {
        match block {
            Block::Paragraph(inlines) | Block::Plain(inlines) => passages.push(words(inlines)),
            Block::Heading(heading) => passages.push(words(&heading.text)),
            Block::Code { text, .. } => passages.push(text.replace('\n', " ").trim().to_owned()),
            Block::Picture(picture) => passages.push(words(&picture.image.description)),
            Block::Table(table) => {
                passages.push(words(&table.caption));
                passages.extend(table.rows.iter().map(|row| Passage::of_row(row).text.trim().to_owned()));
            }
            Block::Footnotes(notes) => {
                passages.extend(notes.iter().map(|(_, note)| words_of_blocks(leaves(note))))
            }
            Block::Division(division) => passages.push(words(&division.title)),
            Block::Definitions(terms) => passages.extend(terms.iter().map(|(term, _)| words(term))),
            Block::PageBreak
            | Block::Quote(..)
            | Block::List(..)
            | Block::Html(_)
            | Block::Rule
            | Block::Analysis(_) => {}
        }
    }
    passages.retain(|passage| !passage.is_empty());
    passages.join(" ")
}
