//! Finding the table among a sheet's titles, notes and empty rows.

use std::sync::Arc;

use super::delimited::Delimiter;
use super::format::exact;
use super::numeral::{self, DecimalMark, Evidence, is_number};
use super::row::Row;
use crate::source::{Diagnostic, Excerpt, Outcome, Span, TextFile, gather};

/// How many faulty rows of one file are reported.
const REPORTED: usize = 5;

/// The rectangle of cells that holds the data, still as text.
#[derive(Debug)]
pub struct Grid {
    /// The file as the author names it. For a workbook, `file` is one sheet of that.
    pub path: String,
    pub file: Arc<TextFile>,
    pub delimiter: Delimiter,
    /// The heading row first, if the table has one.
    pub rows: Vec<Row>,
    /// For a workbook, the columns in which it stores some numbers as such, and not as text.
    pub stored_numbers: std::collections::BTreeSet<usize>,
}

impl Grid {
    /// Drops empty rows, titles above the table and notes below it.
    pub fn locate(path: &str, file: Arc<TextFile>, delimiter: Delimiter, all: Vec<Row>) -> Outcome<Self> {
        let mut rows: Vec<Row> = Vec::with_capacity(all.len());
        let mut gap = false;
        for mut row in all {
            row.after_gap |= gap;
            gap = row.filled().next().is_none();
            let is_leading_comment = rows.is_empty() && row.is_comment();
            if !gap && !is_leading_comment {
                rows.push(row);
            }
        }
        let mut counts: Vec<usize> = rows.iter().take(200).map(|row| row.filled().count()).collect();
        counts.sort_unstable();
        let Some(&typical) = counts.get(counts.len() / 2) else {
            return Diagnostic::general(format!("{} is empty", file.path))
                .hint("a table is a row of column names and then rows of values")
                .into();
        };
        let is_wide = |row: &Row| row.filled().count() + usize::from(row.cell(0).is_empty()) >= typical;
        let is_title = |at: usize| {
            let (row, Some(next)) = (&rows[at], rows.get(at + 1)) else { return false };
            let single = row.filled().count() == 1 && typical > 1 && !row.cell(0).is_empty();
            let heading_follows =
                next.is_words() && (row.len() < next.len() || !is_wide(row) || next.after_gap);
            let rest_has_numbers = rows[at + 1..].iter().take(200).any(|row| !row.is_words());
            !is_number(row.cell(0)) && (single || (heading_follows && (rest_has_numbers || !is_wide(row))))
                || (!is_wide(row) && row.len() + 1 < next.len() && !is_number(row.cell(0)))
        };
        let start = (0..rows.len()).find(|&at| !is_title(at)).unwrap_or(0);
        rows.drain(..start);
        let notes = notes_start(&rows);
        rows.truncate(notes);
        Ok(Self {
            path: path.to_owned(),
            file,
            delimiter,
            rows,
            stored_numbers: std::collections::BTreeSet::new(),
        })
    }

    /// The column names, with "" for a column that has none. Refuses ragged rows.
    pub fn heading(&self) -> Outcome<Vec<String>> {
        let (head, body) = (&self.rows[0], &self.rows[1..]);
        let mut names: Vec<String> =
            head.cells().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        // R's write.table gives the row names no heading cell at all.
        if body.len() > 1
            && body
                .iter()
                .enumerate()
                .all(|(at, row)| row.extent() == names.len() + 1 && row.cell(0) == (at + 1).to_string())
        {
            names.insert(0, String::new());
        }
        let needed = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let ragged = body.iter().filter(|row| row.len() < needed || row.extent() > names.len());
        gather(ragged.take(REPORTED).map(|row| -> Outcome<()> {
            let message = format!("this row has {} cells, but the heading has {}", row.len(), names.len());
            let hint = if row.len() < needed {
                "leave a cell empty where there is no value, so that each value stays under its heading"
            } else {
                "put quotes around a value that contains the delimiter, or use \
                     `skip` if the heading is further down"
            };
            Diagnostic::error(&self.line(row), message).hint(hint).into()
        }))?;
        for (at, name) in names.iter().enumerate() {
            if !name.is_empty() && names[..at].contains(name) {
                return Diagnostic::error(
                    &self.excerpt(head, at).span,
                    format!("two columns are named `{name}`"),
                )
                .hint("give each column a name of its own")
                .into();
            }
        }
        Ok(names)
    }

    /// The decimal mark of some `numbers` that do not prove their own, given those that other
    /// columns prove. `place` finds the one that leaves it open, if that is an error.
    pub fn unproven_mark(
        &self,
        numbers: &[&str],
        elsewhere: &[DecimalMark],
        place: impl Fn(usize) -> Span,
    ) -> Result<DecimalMark, Diagnostic> {
        let is_open = |cell: &&str| numeral::evidence(cell) == Evidence::Ambiguous;
        let Some(at) = numbers.iter().position(is_open) else { return Ok(DecimalMark::Point) };
        if let Some(&mark) = elsewhere.first().filter(|&first| elsewhere.iter().all(|mark| mark == first)) {
            return Ok(mark);
        }
        let wholes = numbers.iter().filter_map(|cell| cell.parse::<u64>().ok());
        let largest_whole = wholes.max().unwrap_or(0) as f64;
        let point_is_usual = match self.delimiter {
            Delimiter::Semicolon => false,
            _ if largest_whole >= 1000.0 => true,
            _ if numbers[at].contains(',') => self.delimiter == Delimiter::Comma,
            // Beside 640 and 987, the likelier reading of 1.234 is a thousand and more.
            _ => {
                let mut open = numbers.iter().copied().filter(is_open).filter_map(super::parse_number);
                largest_whole < 100.0 || open.any(|number| number > largest_whole)
            }
        };
        if elsewhere.is_empty() && point_is_usual {
            return Ok(DecimalMark::Point);
        }
        let reading = |mark| numeral::parse(numbers[at], mark).map_or_else(String::new, exact);
        let (point, comma) = (reading(DecimalMark::Point), reading(DecimalMark::Comma));
        Err(Diagnostic::error(&place(at), format!("`{}` could be {point} or {comma}", numbers[at]))
            .hint(self.advice("decimal: point") + ", or `decimal: comma`"))
    }

    /// How to give an option for reading this file.
    pub fn advice(&self, option: &str) -> String {
        format!("write `data: {{file: {}, {option}}}`", self.path)
    }

    pub fn line(&self, row: &Row) -> Span {
        Span::line_at(&self.file, row.offset)
    }

    /// A cell with its place in the file.
    pub fn excerpt(&self, row: &Row, column: usize) -> Excerpt {
        let line = self.line(row);
        let before: usize = row.cells().take(column).map(str::len).sum();
        let cell = row.cell(column);
        let joined = Excerpt::new(row.cells().collect::<String>(), line.clone());
        let span = if cell.is_empty() { line } else { joined.span_of(before..before + cell.len()) };
        Excerpt::new(cell, span)
    }
}

/// The index of the first row of the notes under the table, or the number of rows.
///
/// A note starts with a marker such as "Source:", or is words alone and narrower than the table.
/// The first must also be set apart, by a gap, by its marker or by being a lone cell.
fn notes_start(rows: &[Row]) -> usize {
    let width = rows[0].filled().count();
    let is_marked = |row: &Row| {
        let first = row.filled().next().unwrap_or_default().to_lowercase();
        let has_marker =
            ["note:", "notes:", "source:", "sources:"].iter().any(|marker| first.starts_with(marker));
        has_marker || (row.is_comment() && row.len() < width)
    };
    let is_note = |row: &Row| is_marked(row) || (row.is_words() && row.filled().count() < width);
    let tail = rows.len() - rows[1..].iter().rev().take_while(|row| is_note(row)).count();
    let is_set_apart = |row: &Row| row.after_gap || is_marked(row) || row.len() == 1;
    (tail..rows.len()).find(|&at| is_set_apart(&rows[at])).unwrap_or(rows.len())
}
