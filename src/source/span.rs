//! Places in an author's files.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A decoded file, named by its path from the report's folder.
pub struct TextFile {
    pub path: String,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl TextFile {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { path: path.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }
}

impl fmt::Debug for TextFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path)
    }
}

/// A range of bytes in a file.
#[derive(Clone, Debug)]
pub struct Span {
    pub file: Arc<TextFile>,
    pub range: Range<usize>,
}

impl Span {
    /// Clamps `range` to the file and to whole characters, so a span is always safe to slice.
    pub fn new(file: &Arc<TextFile>, range: Range<usize>) -> Self {
        let start = file.text.floor_char_boundary(range.start);
        let end = file.text.ceil_char_boundary(range.end.min(file.text.len())).max(start);
        Self { file: file.clone(), range: start..end }
    }

    /// The whole line that holds byte `offset`, without its line end.
    pub fn line_at(file: &Arc<TextFile>, offset: usize) -> Self {
        let offset = file.text.floor_char_boundary(offset);
        let start = file.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let end = file.text[offset..].find('\n').map_or(file.text.len(), |at| offset + at);
        Self::new(file, start..end)
    }

    pub fn text(&self) -> &str {
        &self.file.text[self.range.clone()]
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.file.line_starts().partition_point(|&start| start <= self.range.start)
    }

    /// The part of the span that is on its first line.
    pub fn first_line(&self) -> Self {
        let length = self.text().find('\n').unwrap_or(self.range.len());
        Self::new(&self.file, self.range.start..self.range.start + length)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.path, self.line())
    }
}

/// Text taken from a file, with the place it came from.
///
/// The text need not equal the span's bytes: YAML drops quotes and folds lines, and Markdown
/// strips the indent of a list. [`Excerpt::span_of`] finds the way back in either case.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub text: String,
    pub span: Span,
}

impl Excerpt {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }

    pub fn whole(file: &Arc<TextFile>) -> Self {
        Self::new(file.text.clone(), Span::new(file, 0..file.text.len()))
    }

    /// Text that is part of redd itself, such as a preset's equation or an option's default.
    pub fn built_in(text: &str) -> Self {
        Self::whole(&TextFile::new("(built in)", text))
    }

    /// Where the bytes `range` of the text are in the file.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        let base = self.span.range.start;
        if self.text.len() == self.span.range.len() {
            return Span::new(&self.span.file, base + range.start..base + range.end);
        }
        // The text's visible characters occur in the source in the same order.
        let source = self.span.text();
        let mut cursor = 0;
        let mut start = None;
        for (at, character) in self.text.char_indices().take_while(|&(at, _)| at < range.end) {
            if character.is_whitespace() {
                continue;
            }
            let Some((skipped, _)) = source[cursor..].char_indices().find(|&(_, own)| own == character)
            else {
                return self.span.clone();
            };
            if at >= range.start {
                start.get_or_insert(cursor + skipped);
            }
            cursor += skipped + character.len_utf8();
        }
        Span::new(&self.span.file, base + start.unwrap_or(cursor)..base + cursor)
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        Self::new(&self.text[range.clone()], self.span_of(range))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_finds_its_words_through_quoting_and_indents() {
        let file = TextFile::new("a.md", "> é: 1\n>   count: spawner\n");
        let excerpt = Excerpt::new("é: 1\n  count: spawner\n", Span::new(&file, 0..file.text.len()));
        let at = excerpt.text.find("spawner").unwrap();
        let span = excerpt.span_of(at..at + 7);
        assert_eq!((span.text(), span.line()), ("spawner", 2));
    }
}
