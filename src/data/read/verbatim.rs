//! A table's cells just as they were typed, each with its place in the file.

use super::decimals::proven_mark;
use super::grid::Grid;
use super::heading::Heading;
use super::options::Request;
use super::sheet::{Cell, Row, Sheet, Stored};
use crate::data::DecimalMark;
use crate::source::{Diagnostic, Excerpt, Input, Outcome};

pub struct Verbatim<'a> {
    sheet: Sheet,
    request: &'a Request,
    pub names: Vec<Excerpt>,
    pub rows: Vec<Vec<Excerpt>>,
    /// For each column, whether a workbook stores some of it as numbers, and not as text.
    pub has_stored_numbers: Vec<bool>,
}

impl<'a> Verbatim<'a> {
    pub fn read(input: &Input, request: &'a Request) -> Outcome<Self> {
        let sheet = super::read_sheet(input, request)?;
        let grid = Grid::locate(&sheet, request)?;
        let heading = Heading::find(&grid);
        super::check_shape(&grid, &heading)?;
        let body = &grid.rows[heading.body..];
        let columns = || 0..heading.names.len();
        let is_number = |row: &Row<'_>, column: usize| matches!(row.cell(column).stored, Stored::Number(_));
        let names = columns().map(|column| heading.excerpt(&grid, column)).collect();
        let rows = body.iter().map(|row| columns().map(|column| row.excerpt(column)).collect()).collect();
        let has_stored_numbers =
            columns().map(|column| body.iter().any(|row| is_number(row, column))).collect();
        Ok(Self { sheet, request, names, rows, has_stored_numbers })
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.sheet.warnings
    }

    /// Judges by the numbers inside the cells of some columns, such as `<0,001` and `20 to 30%`.
    pub fn decimal_mark(&self, columns: &[usize]) -> Outcome<DecimalMark> {
        let is_other = |c: char| !c.is_ascii_digit() && c != '.' && c != ',';
        let mut numbers = Vec::new();
        let mut places = Vec::new();
        for cell in self.rows.iter().flat_map(|row| columns.iter().map(|&column| &row[column])) {
            numbers.extend(cell.text.split(is_other).map(|text| Cell { text, stored: &Stored::Text }));
            places.resize(numbers.len(), &cell.span);
        }
        if let Some(mark) = self.request.options.decimal.or_else(|| proven_mark(numbers.iter().copied())) {
            return Ok(mark);
        }
        Ok(Grid::locate(&self.sheet, self.request)?.unproven_mark(&numbers, &[], |at| places[at].clone())?)
    }
}

/// The column names of a file that has a heading and no rows.
pub fn bare_heading(input: &Input, request: &Request) -> Outcome<Option<Vec<Excerpt>>> {
    let sheet = super::read_sheet(input, request)?;
    let grid = Grid::locate(&sheet, request)?;
    let [head] = grid.rows[..] else { return Ok(None) };
    Ok(Some((0..head.extent()).map(|column| head.excerpt(column)).collect()))
}
