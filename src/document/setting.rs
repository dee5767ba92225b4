//! How the columns of a computed table are set, whatever the format.

use crate::exhibit::{Cell, TableView, ViewColumn};
use crate::language::Language;

/// Cells longer than this are sentences, and wrap.
pub const SHORT: usize = 28;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Numbers,
    Intervals,
    Sentences,
    Words,
}

pub struct Setting<'a> {
    language: &'a Language,
    pub holds: Holds,
    /// In a column of numbers, the widest part from the decimal point on, in digit widths.
    pub tail: f64,
    /// Whether some of those parts have letters or signs, whose widths are only roughly known.
    pub is_ragged: bool,
}

fn digit_widths(text: &str) -> f64 {
    text.chars()
        .map(|c| {
            if c.is_alphanumeric() && c.is_ascii() || c == '×' {
                1.0
            } else if c == '%' {
                1.5
            } else {
                0.5
            }
        })
        .sum()
}

impl<'a> Setting<'a> {
    /// One for each column.
    pub fn of(table: &TableView, language: &'a Language) -> Vec<Self> {
        let rows = table.shown_rows();
        let columns = table.columns.iter().enumerate();
        columns.map(|(at, column)| Self::new(column, &rows, at < table.stubs, language)).collect()
    }

    fn new(column: &ViewColumn, rows: &[usize], is_stub: bool, language: &'a Language) -> Self {
        let cells = || rows.iter().map(|&row| &column.cells[row]);
        let texts: Vec<String> =
            cells().filter(|cell| !matches!(cell, Cell::Missing | Cell::Blank)).map(Cell::text).collect();
        let tails: Vec<&str> = texts
            .iter()
            .map(|text| language.split_number(text))
            .filter(|(whole, _)| !whole.is_empty())
            .map(|(_, tail)| tail)
            .collect();
        // Numbers that are kept as they were typed, such as another document's, line up too.
        let is_typed =
            !is_stub && 2 * tails.iter().filter(|tail| language.continues_number(tail)).count() > texts.len();
        let is_numeric = is_typed || cells().any(|cell| matches!(cell, Cell::Number(_)));
        let is_long = |cell: &Cell| matches!(cell, Cell::Name(words) | Cell::Words(words) if words.plain().len() > SHORT);
        let holds = match () {
            () if is_numeric => Holds::Numbers,
            () if cells().any(|cell| matches!(cell, Cell::Interval(..))) => Holds::Intervals,
            () if cells().any(is_long) => Holds::Sentences,
            () => Holds::Words,
        };
        let tails = tails.iter().filter(|_| is_numeric);
        Self {
            language,
            holds,
            tail: tails.clone().map(|tail| digit_widths(tail)).fold(0.0, f64::max),
            is_ragged: tails.clone().any(|tail| tail.contains(char::is_whitespace)),
        }
    }

    /// A number's text before its decimal point, and from there on.
    pub fn split<'t>(&self, text: &'t str) -> (&'t str, &'t str) {
        self.language.split_number(text)
    }

    /// The digit widths after a number that put its decimal point under those above it.
    pub fn padding(&self, text: &str) -> f64 {
        (self.tail - digit_widths(self.split(text).1)).max(0.0)
    }
}
