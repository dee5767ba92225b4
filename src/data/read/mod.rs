//! A file to a typed table.
//!
//! A reader (`delimited`, `spaced` or `workbook`) hands over a [`Sheet`] of cells, each with its own
//! kind. `grid` and `heading` find the table in that, `shape` doubts it, and `remedy` looks for
//! options that would settle the doubt. `typist` then types each column as a whole. A column that
//! cannot be typed with certainty keeps its complaint until something uses it, so a stray remark in
//! an unused column stops nothing.

mod dates;
mod decimals;
mod delimited;
mod doubts;
mod grid;
mod heading;
mod matrix;
mod options;
mod range;
mod remedy;
mod shape;
mod sheet;
mod spaced;
mod totals;
mod typist;
mod verbatim;
mod workbook;

pub use matrix::read_matrix;
pub use options::{ReadOptions, Request, Totals};
pub use verbatim::{Verbatim, bare_heading};

use std::collections::BTreeSet;
use std::sync::Arc;

use super::format::counted;
use super::{Column, Lines, Table, TableFile};
use crate::source::{Diagnostic, Input, Outcome, Problems};
use crate::text::some_in_prose;
use grid::Grid;
use heading::Heading;
use shape::MisfitKind;
use sheet::{Row, Sheet};
use typist::Typist;

/// A table, with what its author and its readers should know about how it was read.
#[derive(Clone)]
pub struct Loaded {
    pub table: Table,
    pub warnings: Vec<Diagnostic>,
    pub note: Option<String>,
}

fn read_sheet(input: &Input, request: &Request) -> Outcome<Sheet> {
    if workbook::is_workbook(input) {
        return Ok(workbook::read(input, request)?);
    } else if request.options.sheet.is_some() {
        return Diagnostic::general(format!("{} is not a workbook", input.path))
            .hint("remove `sheet`")
            .into();
    }
    let (file, guess) = input.text_in(request.options.encoding)?;
    let start = file.text.trim_start().chars().take(9).collect::<String>().to_lowercase();
    if ["<html", "<!doctype", "<table", "<?xml"].iter().any(|tag| start.starts_with(tag)) {
        return Diagnostic::general(format!("{} is a web page or XML, not a table", input.path))
            .hint("open it in a spreadsheet program, and save it as .xlsx or as CSV")
            .into();
    }
    let mut sheet = delimited::read(&file, request)?;
    if let Some(guess) = guess {
        let hint = |page| request.advice(|options| options.encoding = Some(page));
        let mut warning =
            guess.warning(&file).hint(format!("if this character is right, {}", hint(guess.page)));
        if let Some(other) = guess.other {
            warning = warning.hint(format!("if it should be {}, {}", other.1, hint(other.0)));
        }
        sheet
            .warnings
            .push(warning.hint("otherwise give `encoding` the right code page, or save the file as UTF-8"));
    }
    Ok(sheet)
}

/// Refuses rows that do not make a table. Gives a warning about those that may not, and whether it
/// is about a row of words among the numbers.
fn check_shape(grid: &Grid<'_>, heading: &Heading<'_>) -> Outcome<Option<(Diagnostic, MisfitKind)>> {
    let misfits = shape::misfits(grid, heading);
    let Some(kind) = misfits.first().map(|misfit| misfit.kind) else { return Ok(None) };
    let mut problems = Problems(misfits.into_iter().map(|misfit| misfit.diagnostic).collect());
    let remedies = remedy::remedies(grid, heading, kind);
    if !remedies.is_empty() {
        problems.0.truncate(1);
    }
    problems.0[0].hints.splice(0..0, remedies);
    if problems.0[0].hints.is_empty() {
        problems.0[0].hints.push(
            "say where the table is with `range`, and how tall its heading is with `header_rows`".to_owned(),
        );
    }
    if problems.has_errors() { Err(problems) } else { Ok(problems.0.pop().map(|warning| (warning, kind))) }
}

pub fn read_table(input: &Input, request: &Request) -> Outcome<Loaded> {
    let sheet = read_sheet(input, request)?;
    let grid = Grid::locate(&sheet, request)?;
    let heading = Heading::find(&grid);
    let misfit = check_shape(&grid, &heading)?;
    let mut body = grid.rows[heading.body..].to_vec();
    if body.is_empty() {
        return Diagnostic::error(&grid.rows[0].span(), format!("{} has a heading but no rows", input.path))
            .hint("add the values under it")
            .into();
    }
    let stray = misfit.as_ref().and_then(|(warning, kind)| {
        if let MisfitKind::Stray(at) = kind { Some((warning, body[*at])) } else { None }
    });
    let mut typed = Typed::new(&grid, &heading, &body);
    let mut dropped = Vec::new();
    let labelled = totals::under_figures(&body, &typed.columns);
    if !labelled.is_empty() && request.options.totals != Some(Totals::Keep) {
        dropped.extend(take_rows(&mut body, &labelled));
        typed = Typed::new(&grid, &heading, &body);
    }
    let mut totals = match request.options.totals {
        Some(Totals::Keep) => BTreeSet::new(),
        _ => totals::recognised(&body, &typed.columns),
    };
    if request.options.totals == Some(Totals::Drop) && !totals.is_empty() {
        dropped.extend(take_rows(&mut body, &std::mem::take(&mut totals)));
        typed = Typed::new(&grid, &heading, &body);
    }
    if let Some((warning, row)) = stray {
        typed.blame(warning, row);
    }
    typed.offer_to_drop(totals.iter().map(|&row| body[row]), request);
    let file = TableFile {
        text: sheet.file.clone(),
        request: request.clone(),
        totals: totals.into_iter().map(|row| body[row].offset()).collect(),
    };
    let mut table = Table::new(&input.path, typed.columns.into_iter().map(|(_, column)| column).collect());
    table.lines = Lines::new(file, body.iter().map(|row| row.offset()));
    let warnings = sheet
        .warnings
        .iter()
        .cloned()
        .chain(misfit.map(|(warning, _)| warning))
        .chain(typed.warnings)
        .collect();
    Ok(Loaded { table, warnings, note: note_on(dropped, &input.path) })
}

struct Typed {
    /// Each with its position in the grid.
    columns: Vec<(usize, Column)>,
    warnings: Vec<Diagnostic>,
}

impl Typed {
    fn new(grid: &Grid<'_>, heading: &Heading<'_>, body: &[Row<'_>]) -> Self {
        let typist = Typist::new(grid, body, heading.names.len());
        let mut wanted = Vec::new();
        for (at, name) in heading.names.iter().enumerate() {
            if !name.is_empty() {
                wanted.push((at, name.clone()));
            } else if !is_padding(body, at) {
                wanted.push((at, format!("column_{}", at + 1)));
            }
        }
        let mut typed = Self { columns: Vec::new(), warnings: Vec::new() };
        for ((at, _), (column, warnings)) in wanted.iter().zip(typist.columns(&wanted)) {
            typed.columns.push((*at, column));
            typed.warnings.extend(warnings);
        }
        typed
    }

    /// A column that a total spoils is mended by leaving that out.
    fn offer_to_drop<'a>(&mut self, totals: impl Iterator<Item = Row<'a>>, request: &Request) {
        let lines: Vec<usize> = totals.map(|row| row.line() as usize + 1).collect();
        for flaw in self.columns.iter_mut().filter_map(|(_, column)| column.flaw.as_mut()) {
            if flaw.location().is_some_and(|(_, line)| lines.contains(&line)) {
                let advice = request.advice(|options| options.totals = Some(Totals::Drop));
                Arc::make_mut(flaw).hints =
                    vec![format!("this row looks like a total; to leave it out, {advice}")];
            }
        }
    }

    /// A column that a stray heading spoils is mended by mending that, and not by `missing` or `text`.
    fn blame(&mut self, warning: &Diagnostic, stray: Row<'_>) {
        for (at, column) in &mut self.columns {
            if column.flaw.is_some() && stray.cell(*at).is_word() {
                column.flaw = Some(Arc::new(warning.as_error()));
            }
        }
    }
}

/// Whether a column is empty, or only counts the rows.
fn is_padding(body: &[Row<'_>], at: usize) -> bool {
    let counts_rows = |(row, cells): (usize, &Row<'_>)| {
        cells.cell(at).text.parse().is_ok_and(|n: usize| n == row + 1 || n == row)
    };
    body.iter().all(|row| row.cell(at).is_empty()) || body.iter().enumerate().all(counts_rows)
}

fn take_rows<'a>(body: &mut Vec<Row<'a>>, positions: &BTreeSet<usize>) -> Vec<Row<'a>> {
    let taken = positions.iter().map(|&at| body[at]).collect();
    let mut all = 0..;
    body.retain(|_| all.next().is_some_and(|at| !positions.contains(&at)));
    taken
}

fn note_on(mut dropped: Vec<Row<'_>>, path: &str) -> Option<String> {
    dropped.sort_by_key(|row| row.line());
    let name = |row: &Row<'_>| match row.filled().find(|cell| cell.is_word()) {
        Some(label) => format!("“{}” on line {}", label.text, row.line() + 1),
        None => format!("line {}", row.line() + 1),
    };
    let names = some_in_prose(dropped.iter().map(name), 6);
    let rows = counted(dropped.len(), "row");
    (!dropped.is_empty())
        .then(|| format!("Left out of {path} as a total or other summary: {rows} ({names})."))
}
