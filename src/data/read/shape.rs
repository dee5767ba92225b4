//! Whether a heading and the rows under it make one table.

use std::collections::HashSet;

use super::grid::{Grid, SAMPLE, holds_figures};
use super::heading::Heading;
use super::sheet::{Cell, Row};
use crate::data::{DecimalMark, is_summary_label, is_year};
use crate::source::Diagnostic;

/// How many faulty rows of one file are reported.
const REPORTED: usize = 5;

/// A reason to think that the table is not where, or what, it was taken to be.
pub struct Misfit {
    /// An error, or a warning if the table can still be read.
    pub diagnostic: Diagnostic,
    pub kind: MisfitKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MisfitKind {
    /// What was taken for the heading may be data.
    NoHeading,
    /// The row at this position in the body is a heading or the like.
    Stray(usize),
    /// The table may well be as it was read.
    Odd,
    Other,
}

impl From<Diagnostic> for Misfit {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, kind: MisfitKind::Other }
    }
}

/// The misfits of the first sort that there is any of.
pub fn misfits(grid: &Grid<'_>, heading: &Heading<'_>) -> Vec<Misfit> {
    let body = &grid.rows[heading.body..];
    let ragged = ragged_rows(heading, body);
    if !ragged.is_empty() {
        return ragged;
    }
    let no_heading = lacks_heading(grid, heading, body);
    let is_certain = |misfit: &Misfit| misfit.diagnostic.severity == crate::source::Severity::Error;
    if no_heading.as_ref().is_some_and(is_certain) {
        return Vec::from_iter(no_heading);
    }
    let found = repeated_name(grid, heading)
        .or_else(|| repeated_heading(heading, body))
        .or_else(|| stray_heading(heading, body))
        .or(no_heading)
        .or_else(|| side_by_side(grid, heading, body))
        .or_else(|| unnamed_columns(grid, heading, body));
    Vec::from_iter(found)
}

fn ragged_rows(heading: &Heading<'_>, body: &[Row<'_>]) -> Vec<Misfit> {
    let width = heading.names.len();
    let needed = heading.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let misfit = |row: &Row<'_>| {
        let message = format!("this row has {} cells, but the heading has {width}", row.len());
        let hint = if row.len() < needed {
            "leave a cell empty where there is no value, so that each value stays under its heading"
        } else {
            "put quotes around a value that contains the delimiter"
        };
        Diagnostic::error(&row.span(), message).hint(hint).into()
    };
    body.iter().filter(|row| row.len() < needed || row.extent() > width).take(REPORTED).map(misfit).collect()
}

fn repeated_name(grid: &Grid<'_>, heading: &Heading<'_>) -> Option<Misfit> {
    let name = heading.excerpt(grid, heading.repeated()?);
    let error = Diagnostic::error(&name.span, format!("two columns are named `{}`", name.text));
    Some(error.hint("give each column a name of its own").into())
}

fn repeated_heading(heading: &Heading<'_>, body: &[Row<'_>]) -> Option<Misfit> {
    let head = heading.rows.last()?;
    let repeat = body.iter().find(|row| row.texts().eq(head.texts()))?;
    Some(Diagnostic::error(&repeat.span(), "the heading is repeated here").hint("delete this row").into())
}

/// Numbers can be names, as years and ages are. They are data if they are like the values under them.
fn lacks_heading(grid: &Grid<'_>, heading: &Heading<'_>, body: &[Row<'_>]) -> Option<Misfit> {
    let [head] = heading.rows[..] else { return None };
    let sample = &body[..body.len().min(SAMPLE)];
    let is_named = |column: usize| head.cell(column).is_word() && holds_figures(sample, column);
    let has_row_names = (0..head.len())
        .take_while(|&column| head.cell(column).is_empty())
        .any(|column| sample.iter().any(|row| !row.cell(column).is_empty()));
    if grid.request.options.header_rows.is_some() || has_row_names || (0..head.len()).any(is_named) {
        return None;
    }
    let number = |cell: Cell<'_>| cell.number(DecimalMark::Point);
    let is_like_its_column = |column: usize| {
        let top = head.cell(column);
        let mut below =
            sample.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_missing()).peekable();
        match number(top) {
            _ if top.is_missing() || below.peek().is_none() => false,
            Some(year) if is_year(year) => below.all(|cell| {
                number(cell).is_some_and(|other| is_year(other) && (other - year).abs() <= 100.0)
            }),
            Some(_) => false,
            None if top.is_moment() => below.all(Cell::is_moment),
            None if top.text.bytes().filter(u8::is_ascii_digit).count() > 2 => {
                below.take(5).all(|cell| cell.text.len() == top.text.len())
            }
            None => below.any(|cell| cell.text == top.text),
        }
    };
    let alike = (0..head.len()).filter(|&column| is_like_its_column(column)).count();
    let numbers: Vec<f64> = head.cells().filter_map(number).collect();
    let are_years = numbers.iter().all(|&year| is_year(year)) && (numbers.len() > 1 || alike == 0);
    let is_series = numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b && b - a <= 1.0 + 1e-9);
    let has_figures = head.filled().any(Cell::is_figure);
    let is_certain =
        !head.filled().any(Cell::is_word) || (has_figures && alike > 0 && !(are_years && numbers.len() > 1));
    let is_doubtful =
        if has_figures { !are_years && !is_series } else { alike > 0 && 2 * alike >= head.len() };
    let diagnostic = match () {
        () if is_certain => {
            Diagnostic::error(&head.span(), format!("{} has no column names", grid.request.path))
        }
        () if is_doubtful => {
            Diagnostic::warning(&head.span(), "this row is read as the column names, but looks like data")
        }
        () => return None,
    };
    Some(Misfit { diagnostic, kind: MisfitKind::NoHeading })
}

/// A row of words across the columns of numbers: the heading of another table, or more of this one's.
fn stray_heading(heading: &Heading<'_>, body: &[Row<'_>]) -> Option<Misfit> {
    let mut columns = None;
    for (at, row) in body.iter().enumerate() {
        if (at > 0 && !row.is_words()) || row.filled().any(|cell| is_summary_label(cell.text)) {
            continue;
        }
        let columns: &Vec<usize> = columns.get_or_insert_with(|| {
            let figures: Vec<Row<'_>> =
                body.iter().filter(|row| !row.is_words()).take(SAMPLE).copied().collect();
            (0..heading.names.len()).filter(|&column| holds_figures(&figures, column)).collect()
        });
        let words: HashSet<&str> = columns
            .iter()
            .map(|&column| row.cell(column))
            .filter(|cell| cell.is_word())
            .map(|cell| cell.text)
            .collect();
        let follows_gap =
            row.after_gap || (at > 0 && body[at - 1].after_gap && body[at - 1].filled().count() == 1);
        let covered = columns.iter().filter(|&&column| row.cell(column).is_word()).count();
        // One word in several columns may be a code for no value, if it is short or comes again.
        let is_code = |word: &&str| {
            word.len() < 4
                || body[at + 1..].iter().take(SAMPLE).any(|row| row.texts().any(|text| text == *word))
        };
        let is_heading = match words.len() {
            0 => false,
            _ if !row.is_words() => covered > 1 && !words.iter().any(is_code),
            1 if follows_gap => row.filled().count() > 1,
            1 => at == 0 && covered > 1 && !words.iter().any(is_code),
            _ => true,
        };
        if is_heading && (2 * covered >= columns.len() || follows_gap) {
            let warning =
                Diagnostic::warning(&row.span(), "this row is read as data, but looks like a heading");
            return Some(Misfit { diagnostic: warning, kind: MisfitKind::Stray(at) });
        }
    }
    None
}

/// An empty column with a table on each side, each with its own names or years, of which one ends first.
fn side_by_side(grid: &Grid<'_>, heading: &Heading<'_>, body: &[Row<'_>]) -> Option<Misfit> {
    let names = &heading.names;
    let is_divider =
        |column: usize| names[column].is_empty() && body.iter().all(|row| row.cell(column).is_empty());
    let columns: Vec<usize> = (0..names.len()).collect();
    let sides: Vec<&[usize]> =
        columns.split(|&column| is_divider(column)).filter(|side| side.len() > 1).collect();
    let last_row =
        |side: &[usize]| body.iter().rposition(|row| side.iter().any(|&column| !row.cell(column).is_empty()));
    let is_time = |cell: Cell<'_>| cell.is_moment() || cell.number(DecimalMark::Point).is_some_and(is_year);
    let has_own_rows = |side: &[usize]| {
        let sample = &body[..body.len().min(3)];
        sample.iter().all(|row| row.cell(side[0]).is_word())
            || side.iter().any(|&column| sample.iter().all(|row| is_time(row.cell(column))))
    };
    let other =
        sides.iter().skip(1).find(|side| has_own_rows(side) && last_row(side) != last_row(sides[0]))?;
    let message = "these columns are read as part of the table to their left, but end on another row";
    let warning = Diagnostic::warning(&heading.excerpt(grid, other[0]).span, message);
    grid.request
        .options
        .header_rows
        .is_none()
        .then_some(Misfit { diagnostic: warning, kind: MisfitKind::Odd })
}

/// Several columns of numbers with no names suggest that the heading is another row.
fn unnamed_columns(grid: &Grid<'_>, heading: &Heading<'_>, body: &[Row<'_>]) -> Option<Misfit> {
    let is_unnamed = |&column: &usize| heading.names[column].is_empty() && holds_figures(body, column);
    let count = (1..heading.names.len()).filter(is_unnamed).count();
    let message =
        format!("this row is read as the column names, but has none for {count} columns of numbers");
    let warning = Diagnostic::warning(&grid.rows[0].span(), message);
    (count > 1 && grid.request.options.header_rows.is_none())
        .then_some(Misfit { diagnostic: warning, kind: MisfitKind::Odd })
}
