//! A file to a typed table or a matrix.

use super::delimited::{self, Delimiter};
use super::grid::Grid;
use super::numeral::{self, DecimalMark};
use super::row::Row;
use super::typist::Typist;
use super::{ReadOptions, Table, workbook};
use crate::source::{Diagnostic, Excerpt, Input, Outcome, gather};

const MAX_COLUMNS: usize = 2_000;

pub fn read_grid(input: &Input, options: &ReadOptions) -> Outcome<Grid> {
    let (file, delimiter, stored_numbers) = if workbook::is_workbook(input) {
        let mark = options.decimal.unwrap_or(DecimalMark::Point);
        let sheet = workbook::read_sheet(input, options.sheet.as_deref(), options.range, mark)?;
        (sheet.text, Some(Delimiter::Tab), sheet.stored_numbers)
    } else if options.sheet.is_some() || options.range.is_some() {
        return Diagnostic::general(format!("{} is not a workbook", input.path))
            .hint("remove `sheet` and `range`")
            .into();
    } else {
        (input.text()?, options.delimiter, Default::default())
    };
    let (rows, delimiter) = delimited::split(&file, delimiter, options.skip.unwrap_or(0))?;
    let grid = Grid { stored_numbers, ..Grid::locate(&input.path, file, delimiter, rows)? };
    if grid.rows[0].len() > MAX_COLUMNS {
        let message = format!("this table has more than the limit of {MAX_COLUMNS} columns");
        return Diagnostic::error(&grid.line(&grid.rows[0]), message)
            .hint("put each observation on a row")
            .into();
    }
    Ok(grid)
}

pub fn read_table(input: &Input, options: &ReadOptions) -> Outcome<Table> {
    let grid = read_grid(input, options)?;
    let names = grid.heading()?;
    let (head, body) = (&grid.rows[0], &grid.rows[1..]);
    if head.cells().all(|cell| numeral::is_number(cell) || numeral::is_missing(cell))
        && !head.cell(0).is_empty()
    {
        return Diagnostic::error(&grid.line(head), format!("{} has no column names", input.path))
            .hint("add a first row that names each column")
            .into();
    }
    if body.is_empty() {
        return Diagnostic::error(&grid.line(head), format!("{} has a heading but no rows", input.path))
            .hint("add the values under it")
            .into();
    }
    if let Some(repeat) = body.iter().find(|row| row.cells().eq(head.cells())) {
        return Diagnostic::error(&grid.line(repeat), "the heading is repeated here")
            .hint("delete this row")
            .into();
    }
    let typist = Typist::new(&grid, body, options, names.len());
    let mut columns = Vec::new();
    for (at, name) in names.iter().enumerate() {
        let cells = &typist.columns[at];
        let counts_rows = || {
            cells
                .iter()
                .enumerate()
                .all(|(row, cell)| cell.parse().is_ok_and(|n: usize| n == row + 1 || n == row))
        };
        if name.is_empty() && (cells.iter().all(|cell| cell.is_empty()) || counts_rows()) {
            continue;
        }
        let name = if name.is_empty() { format!("column_{}", at + 1) } else { name.clone() };
        columns.push(typist.column(at, name));
    }
    let mut table = Table::new(&input.path, columns);
    table.lines =
        super::Lines::new(super::TableFile { text: grid.file.clone() }, body.iter().map(|row| row.offset));
    Ok(table)
}

/// A square table of numbers, with the names of its rows and columns.
pub struct LabelledMatrix {
    pub stages: Vec<String>,
    /// Row by row, each with its place in the file.
    pub entries: Vec<Vec<(f64, Excerpt)>>,
}

/// Reads a square matrix, with or without a heading row and a column of names.
pub fn read_matrix(input: &Input, options: &ReadOptions, max_order: usize) -> Outcome<LabelledMatrix> {
    let grid = read_grid(input, options)?;
    let head = &grid.rows[0];
    let width = grid.rows.iter().map(Row::extent).max().unwrap_or(0);
    let is_name = |cell: &str| !numeral::is_number(cell);
    let height = grid.rows.len();
    let has_heading = head.cells().take(width).all(is_name)
        || is_name(head.cell(0)) && height == width
        || height == width + 1 && head.cells().take(width).eq((1..=width).map(|n| n.to_string()));
    let body = &grid.rows[usize::from(has_heading)..];
    let repeats_heading =
        has_heading && body.iter().map(|row| row.cell(0)).eq(head.cells().take(width).skip(1));
    let has_names =
        width == body.len() + 1 && (repeats_heading || body.iter().all(|row| is_name(row.cell(0))));
    let first = usize::from(has_names);
    if width - first != body.len() || body.len() > max_order {
        let numeric = width - usize::from(body.iter().all(|row| is_name(row.cell(0))));
        let message = format!("{} has {} rows and {numeric} columns of numbers", input.path, body.len());
        let hint = format!(
            "a projection matrix is square, with a row and a column for each of at most {max_order} stages"
        );
        return Diagnostic::error(&grid.line(head), message).hint(hint).into();
    }
    let stages: Vec<String> = match (has_heading, has_names) {
        (true, _) => head.cells().take(width).skip(first).map(str::to_owned).collect(),
        (false, true) => body.iter().map(|row| row.cell(0).to_owned()).collect(),
        (false, false) => (1..=width).map(|stage| stage.to_string()).collect(),
    };
    if has_heading {
        grid.heading()?;
    }
    for (at, row) in body.iter().enumerate().filter(|_| has_heading && has_names) {
        let name = row.cell(0);
        if stages.iter().position(|stage| stage.eq_ignore_ascii_case(name)).is_some_and(|column| column != at)
        {
            return Diagnostic::error(
                &grid.excerpt(row, 0).span,
                format!("row {} is `{name}`, but column {0} is `{}`", at + 1, stages[at]),
            )
            .hint("put the rows in the same order as the columns")
            .into();
        }
    }
    let typist = Typist::new(&grid, body, options, width);
    let marks = gather((first..width).map(|column| typist.decimal_mark(column).map_err(Into::into)))?;
    let entry = |row: &Row, column: usize| {
        let cell = grid.excerpt(row, column);
        match numeral::parse(&cell.text, marks[column - first]) {
            Some(number) => Ok((number, cell)),
            None if cell.text.is_empty() => {
                Diagnostic::error(&cell.span, format!("cell {} of this row is empty", column + 1))
                    .hint("write 0 where there is no transition")
                    .into()
            }
            None => Diagnostic::error(&cell.span, format!("`{}` is not a number", cell.text))
                .hint("every entry of a matrix is a number; write 0 where there is no transition")
                .into(),
        }
    };
    let entries = gather(body.iter().map(|row| (first..width).map(|column| entry(row, column)).collect()))?;
    Ok(LabelledMatrix { stages, entries })
}
