//! Finding the table among a sheet's titles, notes and empty rows.

use super::options::Request;
use super::range::CellRange;
use super::sheet::{Row, Sheet};
use crate::source::{Diagnostic, Outcome};

/// How many rows are looked at to tell what a column or a table is like.
pub const SAMPLE: usize = 200;
const MAX_COLUMNS: usize = 2_000;

/// The rows of a sheet that hold the table.
pub struct Grid<'a> {
    pub sheet: &'a Sheet,
    pub request: &'a Request,
    /// The comments and titles above the table, any of which may yet prove part of its heading.
    pub above: Vec<Row<'a>>,
    /// Never empty. The heading is first, if the table has one.
    pub rows: Vec<Row<'a>>,
}

impl<'a> Grid<'a> {
    pub fn locate(sheet: &'a Sheet, request: &'a Request) -> Outcome<Self> {
        let options = &request.options;
        let mut range = options.range.unwrap_or(CellRange::ALL);
        range.first.0 = range.first.0.max(u32::try_from(options.skip.unwrap_or(0)).unwrap_or(u32::MAX));
        let mut rows = sheet.rows(range);
        let is_pinned = options.header_rows.is_some() && (options.skip.is_some() || options.range.is_some());
        let start = if is_pinned { 0 } else { table_start(&rows, options.header_rows.is_some()) };
        let above: Vec<Row<'a>> = rows.drain(..start).collect();
        let Some(head) = rows.first() else {
            return Diagnostic::general(format!("{} is empty", sheet.file.path))
                .hint("a table is a row of column names and then rows of values")
                .into();
        };
        if head.len() > MAX_COLUMNS {
            let message = format!("this table has more than the limit of {MAX_COLUMNS} columns");
            return Diagnostic::error(&head.span(), message).hint("put each observation on a row").into();
        }
        rows.truncate(notes_start(&rows));
        Ok(Self { sheet, request, above, rows })
    }
}

/// The position of the first row after the comments, the preamble and the titles.
fn table_start(rows: &[Row<'_>], has_stated_heading: bool) -> usize {
    let comments = rows.iter().take_while(|row| row.is_comment()).count();
    let rows = &rows[comments..];
    let mut counts: Vec<usize> = rows.iter().take(SAMPLE).map(|row| row.filled().count()).collect();
    counts.sort_unstable();
    let typical = counts.get(counts.len() / 2).copied().unwrap_or(0);
    let mut start = 0;
    while start + 1 < rows.len() {
        let rest = &rows[start..];
        match preamble_length(rest) {
            0 if is_lone_title(rest[0], typical) || (!has_stated_heading && is_title(rest, typical)) => {
                start += 1
            }
            0 => break,
            length => start += length,
        }
    }
    comments + start
}

/// How many rows such as `Logger:,A17` there are before a heading.
fn preamble_length(rows: &[Row<'_>]) -> usize {
    let is_setting = |row: &&Row<'_>| row.filled().next().is_some_and(|cell| cell.text.ends_with(':'));
    let length = rows.iter().take(SAMPLE).take_while(is_setting).count();
    let rest = &rows[length..];
    let has_heading =
        rest.first().is_some_and(|row| row.is_words()) && rest.iter().take(SAMPLE).any(|row| !row.is_words());
    if has_heading { length } else { 0 }
}

fn is_lone_title(row: Row<'_>, typical: usize) -> bool {
    let first = row.cell(0);
    typical > 1 && row.filled().count() == 1 && !first.is_empty() && !first.is_number()
}

/// Whether the first of `rows` is a title, where a row of the table has a `typical` number of cells.
fn is_title(rows: &[Row<'_>], typical: usize) -> bool {
    let [row, next] = [rows[0], rows[1]];
    if row.cell(0).is_number() {
        return false;
    }
    let is_narrow = row.filled().count() + usize::from(row.cell(0).is_empty()) < typical;
    let has_numbers_below = rows[1..].iter().take(SAMPLE).any(|row| row.has_numbers());
    let is_set_apart = row.len() < next.len() || next.after_gap;
    if is_narrow {
        let is_alone_above_gap = row.filled().count() == 1 && next.after_gap;
        // Both rows name the first column, so they are not one heading.
        let is_renamed =
            row.cell(0).is_word() && next.cell(0).is_word() && row.cell(0).text != next.cell(0).text;
        let heading_follows = next.is_words() || (is_renamed && holds_figures(&rows[2..], 0));
        heading_follows || row.len() + 1 < next.len() || is_alone_above_gap
    } else {
        next.is_words() && is_set_apart && has_numbers_below
    }
}

/// The position of the first row of the notes under the table, or the number of rows.
///
/// A note starts with a marker such as "Source:", or is words alone and narrower than the table.
/// The first must also be set apart, by a gap, by its marker or by being a lone cell or sentence.
fn notes_start(rows: &[Row<'_>]) -> usize {
    let width = rows.iter().take(2).map(|row| row.filled().count()).max().unwrap_or(0);
    let is_marked = |row: Row<'_>| {
        let first = row.filled().next().map(|cell| cell.text.to_lowercase()).unwrap_or_default();
        let has_marker =
            ["note:", "notes:", "source:", "sources:"].iter().any(|marker| first.starts_with(marker));
        has_marker || (row.is_comment() && row.len() < width)
    };
    let is_note = |row: Row<'_>| is_marked(row) || (row.is_words() && row.filled().count() < width);
    let tail = rows.len() - rows[1..].iter().rev().take_while(|row| is_note(**row)).count();
    let is_sentence =
        |row: Row<'_>| row.filled().count() == 1 && row.filled().all(|cell| cell.text.split(' ').count() > 5);
    let is_set_apart = |row: Row<'_>| row.after_gap || is_marked(row) || row.len() == 1 || is_sentence(row);
    (tail..rows.len()).find(|&at| is_set_apart(rows[at])).unwrap_or(rows.len())
}

/// Whether most of what a column holds, near the top of `rows`, is numbers or dates.
pub fn holds_figures(rows: &[Row<'_>], column: usize) -> bool {
    let cells = rows.iter().take(SAMPLE).map(|row| row.cell(column)).filter(|cell| !cell.is_missing());
    let figures = cells.clone().filter(|cell| cell.is_figure()).count();
    figures > 0 && 2 * figures >= cells.count()
}
