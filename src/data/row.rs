//! One row of a file, still as text.

use super::numeral::{is_missing, is_number};

/// One row's cells, trimmed.
#[derive(Clone, Debug)]
pub struct Row {
    /// The cells end to end, each followed by a NUL, which decoded text never contains.
    cells: Box<str>,
    pub offset: usize,
    pub after_gap: bool,
}

impl Row {
    pub fn new<'a>(cells: impl Iterator<Item = &'a str>, offset: usize, after_gap: bool) -> Self {
        let mut joined = String::new();
        for cell in cells {
            let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
            // A space before the opening quote hides the quoting from a CSV reader.
            let unquoted = cell
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .filter(|inner| !inner.contains('"'));
            joined.push_str(unquoted.unwrap_or(cell));
            joined.push('\0');
        }
        Self { cells: joined.into(), offset, after_gap }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.split_terminator('\0')
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells().nth(column).unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.cells().count()
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// One past the last cell that is not empty.
    pub fn extent(&self) -> usize {
        self.cells().enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(at, _)| at + 1)
    }

    pub fn is_words(&self) -> bool {
        !self.filled().any(is_number)
    }

    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        first.starts_with('#') && !is_missing(first) && (first.len() > 1 || self.len() == 1)
    }
}
