//! A file to a square matrix.

use super::grid::Grid;
use super::options::Request;
use super::sheet::{Cell, Row};
use super::typist::Typist;
use crate::data::DecimalMark;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, gather};

/// A square table of numbers, with the names of its rows and columns.
pub struct LabelledMatrix {
    pub stages: Vec<String>,
    /// Row by row, each with its place in the file.
    pub entries: Vec<Vec<(f64, Excerpt)>>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a square matrix, with or without a heading row and a column of names.
pub fn read_matrix(input: &Input, request: &Request, max_order: usize) -> Outcome<LabelledMatrix> {
    let sheet = super::read_sheet(input, request)?;
    let grid = Grid::locate(&sheet, request)?;
    let head = grid.rows[0];
    let width = grid.rows.iter().map(|row| row.extent()).max().unwrap_or(0);
    let has_heading =
        request.options.header_rows.map_or_else(|| has_heading(&grid.rows, width), |rows| rows > 0);
    let body = &grid.rows[usize::from(has_heading)..];
    let row_names = || body.iter().map(|row| row.cell(0).text);
    let starts_with_names = body.iter().all(|row| !row.cell(0).is_number());
    let repeats_heading = has_heading && row_names().eq(head.texts().take(width).skip(1));
    let has_names = width == body.len() + 1 && (repeats_heading || starts_with_names);
    let first = usize::from(has_names);
    if width - first != body.len() || body.len() > max_order {
        let numeric = width - usize::from(starts_with_names);
        let message = format!("{} has {} rows and {numeric} columns of numbers", input.path, body.len());
        let hint = format!(
            "a projection matrix is square, with a row and a column for each of at most {max_order} stages"
        );
        return Diagnostic::error(&head.span(), message).hint(hint).into();
    }
    let stages: Vec<String> = match (has_heading, has_names) {
        (true, _) => (first..width).map(|column| head.cell(column).text.to_owned()).collect(),
        (false, true) => row_names().map(str::to_owned).collect(),
        (false, false) => (1..=width).map(|stage| stage.to_string()).collect(),
    };
    if has_heading {
        check_names(head, &stages, first, body)?;
    }
    let typist = Typist::new(&grid, body, width);
    let mark = |column: usize| {
        let cells: Vec<Cell<'_>> = body.iter().map(|row| row.cell(column)).collect();
        typist.decimal_mark(column, &cells).map_err(Into::into)
    };
    let marks = gather((first..width).map(mark))?;
    let entries_of = |row: &Row<'_>| {
        (0..stages.len()).map(|at| entry(*row, first + at, marks[at], &stages[at], request)).collect()
    };
    let entries = gather(body.iter().map(entries_of))?;
    Ok(LabelledMatrix { stages, entries, warnings: sheet.warnings.clone() })
}

fn has_heading(rows: &[Row<'_>], width: usize) -> bool {
    let head = rows[0];
    let numbers_stages =
        rows.len() == width + 1 && head.texts().take(width).eq((1..=width).map(|n| n.to_string()));
    numbers_stages || !head.has_numbers() || (!head.cell(0).is_number() && rows.len() == width)
}

/// `first` is the column of the first stage.
fn check_names(head: Row<'_>, stages: &[String], first: usize, body: &[Row<'_>]) -> Outcome<()> {
    for (at, stage) in stages.iter().enumerate() {
        if !stage.is_empty() && stages[..at].contains(stage) {
            return Diagnostic::error(
                &head.excerpt(first + at).span,
                format!("two columns are named `{stage}`"),
            )
            .hint("give each column a name of its own")
            .into();
        }
        let name = body[at].cell(0).text;
        let column = stages.iter().position(|stage| stage.eq_ignore_ascii_case(name));
        if first > 0 && column.is_some_and(|column| column != at) {
            let message = format!("row {} is `{name}`, but column {0} is `{stage}`", at + 1);
            return Diagnostic::error(&body[at].excerpt(0).span, message)
                .hint("put the rows in the same order as the columns")
                .into();
        }
    }
    Ok(())
}

fn entry(
    row: Row<'_>,
    column: usize,
    mark: DecimalMark,
    stage: &str,
    request: &Request,
) -> Outcome<(f64, Excerpt)> {
    let cell = row.excerpt(column);
    match (row.cell(column).number(mark), row.cell(column).fault()) {
        (Some(number), _) => Ok((number, cell)),
        (_, Some(fault)) => row.fault(column, fault, stage, request).into(),
        _ if cell.text.is_empty() => {
            Diagnostic::error(&cell.span, format!("cell {} of this row is empty", column + 1))
                .hint("write 0 where there is no transition")
                .into()
        }
        _ => Diagnostic::error(&cell.span, format!("`{}` is not a number", cell.text))
            .hint("every entry of a matrix is a number; write 0 where there is no transition")
            .into(),
    }
}
