//! The cells of a file as its reader found them, each with its own kind.

use std::ops::Range;
use std::sync::Arc;

use super::delimited::Delimiter;
use super::range::CellRange;
use crate::data::numeral::{self, DecimalMark};
use crate::data::{Calendar, Moment};
use crate::source::{Diagnostic, Excerpt, Span, TextFile};

/// What a cell is stored as. A text file has only text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stored {
    Text,
    Number(f64),
    Moment(Moment),
    /// A length of time, in days.
    Duration(f64),
    /// A formula's zero, which may only be standing in for its value.
    Placeholder,
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Such as `#DIV/0!`.
    Error,
    Uncalculated,
    /// A number with a superscript in it.
    Raised,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    /// As it was typed, or for a stored value as it is written in messages and names.
    pub text: &'a str,
    pub stored: &'a Stored,
}

impl Cell<'_> {
    pub const EMPTY: Self = Self { text: "", stored: &Stored::Text };

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub fn is_typed(self) -> bool {
        *self.stored == Stored::Text
    }

    pub fn is_missing(self) -> bool {
        numeral::is_missing(self.text)
    }

    pub fn number(self, mark: DecimalMark) -> Option<f64> {
        match *self.stored {
            Stored::Text => numeral::parse(self.text, mark),
            Stored::Number(number) | Stored::Duration(number) => Some(number),
            Stored::Moment(time @ Moment::Time(_)) => Some(time.number()),
            Stored::Placeholder => Some(0.0),
            Stored::Moment(_) | Stored::Fault(_) => None,
        }
    }

    /// The time that a workbook stores, as a time or as a duration of less than a day.
    pub fn time_of_day(self) -> Option<Moment> {
        match *self.stored {
            Stored::Moment(time @ Moment::Time(_)) => Some(time),
            Stored::Duration(days) if (0.0..1.0).contains(&days) => Calendar::Time.at(days),
            _ => None,
        }
    }

    pub fn is_number(self) -> bool {
        self.number(DecimalMark::Point).or_else(|| self.number(DecimalMark::Comma)).is_some()
    }

    pub fn is_moment(self) -> bool {
        matches!(self.stored, Stored::Moment(_)) || Moment::could_be(self.text)
    }

    /// Whether it is a number, a date, or something that failed to be one.
    pub fn is_figure(self) -> bool {
        !self.is_typed() || self.is_number() || self.is_moment()
    }

    pub fn is_word(self) -> bool {
        !self.is_missing() && !self.is_figure()
    }
}

#[derive(Clone, Copy, Debug)]
struct RowStart {
    /// Among all the cells.
    cell: u32,
    /// Of its line in the text.
    offset: u32,
    /// From zero, as a spreadsheet would number it from one.
    line: u32,
}

#[derive(Debug)]
pub struct Sheet {
    /// What messages quote: the file, or a workbook's sheet with a line for each row.
    pub file: Arc<TextFile>,
    /// `None` for a workbook.
    pub delimiter: Option<Delimiter>,
    /// The column of each row's first cell.
    pub left: u32,
    pub merged: Vec<CellRange>,
    pub warnings: Vec<Diagnostic>,
    /// The cells' texts end to end, and where each ends.
    text: String,
    ends: Vec<u32>,
    /// Empty for a text file.
    stored: Vec<Stored>,
    rows: Vec<RowStart>,
}

pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}

impl Sheet {
    pub fn new(file: Arc<TextFile>, delimiter: Option<Delimiter>) -> Self {
        Self {
            file,
            delimiter,
            left: 0,
            merged: Vec::new(),
            warnings: Vec::new(),
            text: String::new(),
            ends: vec![0],
            stored: Vec::new(),
            rows: Vec::new(),
        }
    }

    pub fn start_row(&mut self, line: u32, offset: usize) {
        self.rows.push(RowStart { cell: self.ends.len() as u32 - 1, offset: offset as u32, line });
    }

    pub fn push_typed(&mut self, text: &str) {
        self.text.push_str(trimmed(text));
        self.ends.push(self.text.len() as u32);
    }

    pub fn push_stored(&mut self, text: &str, stored: Stored) {
        self.push_typed(text);
        self.stored.push(stored);
    }

    /// The rows that have anything in `range`.
    pub fn rows(&self, range: CellRange) -> Vec<Row<'_>> {
        let mut rows: Vec<Row<'_>> = Vec::new();
        let mut has_skipped = false;
        for (at, start) in self.rows.iter().enumerate().filter(|(_, start)| range.holds_row(start.line)) {
            let end = self.rows.get(at + 1).map_or(self.ends.len() as u32 - 1, |next| next.cell);
            let place = |column: u32| start.cell.saturating_add(column.saturating_sub(self.left)).min(end);
            let is_below_blank = self.file.text[..start.offset as usize].ends_with("\n\n");
            let cells = [place(range.first.1), place(range.last.1 + 1)];
            let row = Row { sheet: self, at: at as u32, cells, after_gap: has_skipped || is_below_blank };
            has_skipped = row.filled().next().is_none();
            if !has_skipped {
                rows.push(row);
            }
        }
        rows
    }
}

/// Some neighbouring cells of one row of a [`Sheet`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    at: u32,
    /// Its first cell among all of the sheet's, and one past its last.
    cells: [u32; 2],
    pub after_gap: bool,
}

impl<'a> Row<'a> {
    fn start(self) -> RowStart {
        self.sheet.rows[self.at as usize]
    }

    pub fn offset(self) -> usize {
        self.start().offset as usize
    }

    pub fn line(self) -> u32 {
        self.start().line
    }

    /// The sheet's column that this row's first cell is in.
    pub fn left(self) -> u32 {
        self.sheet.left + self.cells[0] - self.start().cell
    }

    pub fn len(self) -> usize {
        (self.cells[1] - self.cells[0]) as usize
    }

    /// Past the end of the row, an empty cell.
    pub fn cell(self, column: usize) -> Cell<'a> {
        if column >= self.len() {
            return Cell::EMPTY;
        }
        let at = self.cells[0] as usize + column;
        let Sheet { text, ends, stored, .. } = self.sheet;
        Cell {
            text: &text[ends[at] as usize..ends[at + 1] as usize],
            stored: stored.get(at).unwrap_or(&Stored::Text),
        }
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |column| self.cell(column))
    }

    pub fn texts(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().map(|cell| cell.text)
    }

    pub fn filled(self) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The same row with only these columns.
    pub fn narrowed(self, columns: Range<usize>) -> Self {
        let place = |column: usize| self.cells[0] + column.min(self.len()) as u32;
        Self { cells: [place(columns.start), place(columns.end)], ..self }
    }

    /// One past the last cell that is not empty.
    pub fn extent(self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |at| at + 1)
    }

    pub fn has_numbers(self) -> bool {
        self.filled().any(Cell::is_number)
    }

    /// Whether it has neither numbers nor dates, nor a code for their absence.
    pub fn is_words(self) -> bool {
        // Numbers are far sooner told than dates.
        !self.filled().any(|cell| cell.text.bytes().all(|byte| byte.is_ascii_digit()) && cell.is_number())
            && self.filled().all(|cell| cell.is_word() || !cell.text.contains(char::is_alphanumeric))
    }

    pub fn is_comment(self) -> bool {
        let first = self.cell(0);
        let is_marked = first.text.starts_with('#') && first.is_word();
        is_marked && (first.text.len() > 1 || self.len() == 1)
    }

    pub fn span(self) -> Span {
        Span::line_at(&self.sheet.file, self.offset())
    }

    /// A cell with its place in the file.
    pub fn excerpt(self, column: usize) -> Excerpt {
        let whole = Self { cells: [self.start().cell, self.cells[1]], ..self };
        let before: usize = whole.texts().take(whole.len() - self.len() + column).map(str::len).sum();
        let text = self.cell(column).text;
        let joined = Excerpt::new(whole.texts().collect::<String>(), self.span());
        Excerpt::new(
            text,
            if text.is_empty() { self.span() } else { joined.span_of(before..before + text.len()) },
        )
    }
}
