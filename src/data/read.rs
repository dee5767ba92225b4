//! A file to a typed table or a matrix.

use std::collections::HashMap;
use std::sync::Arc;

use super::delimited::{self, Delimiter};
use super::grid::{Grid, Row};
use super::numeral::{self, DecimalMark, Evidence};
use super::{Column, Table, Value};
use crate::source::options::options;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, gather};

const MAX_COLUMNS: usize = 2_000;

options! {
    /// What a file cannot say about itself.
    #[derive(Default)]
    pub struct ReadOptions {
        /// Further codes that mean "no value", such as `-99`.
        missing: Vec<String>,
        /// The decimal mark, where numbers like `1,234` leave it open.
        decimal: Option<DecimalMark>,
        /// What separates the cells, if it is not detected.
        delimiter: Option<Delimiter>,
        /// The number of lines above the heading, if it is not detected.
        skip: Option<usize>,
        /// Columns to read as text although they look like numbers.
        text: Vec<String>,
    }
}

impl ReadOptions {
    /// These options, and those of `fallback` where these are silent.
    pub fn or(&self, fallback: &Self) -> Self {
        Self {
            missing: [self.missing.clone(), fallback.missing.clone()].concat(),
            decimal: self.decimal.or(fallback.decimal),
            delimiter: self.delimiter.or(fallback.delimiter),
            skip: self.skip.or(fallback.skip),
            text: [self.text.clone(), fallback.text.clone()].concat(),
        }
    }
}

pub fn read_grid(input: &Input, options: &ReadOptions) -> Outcome<Grid> {
    let file = input.text()?;
    let (rows, delimiter) = delimited::split(&file, options.delimiter, options.skip.unwrap_or(0))?;
    let grid = Grid::locate(file, delimiter, rows)?;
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
    table.origin = Some((grid.file.clone(), Arc::new(body.iter().map(|row| row.offset).collect())));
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

/// Decides what each column's cells mean.
struct Typist<'a> {
    grid: &'a Grid,
    body: &'a [Row],
    options: &'a ReadOptions,
    columns: Vec<Vec<&'a str>>,
    /// The decimal mark that each column's own cells prove, if they agree on one.
    proven: Vec<Option<DecimalMark>>,
}

impl<'a> Typist<'a> {
    fn new(grid: &'a Grid, body: &'a [Row], options: &'a ReadOptions, width: usize) -> Self {
        let mut columns = vec![Vec::with_capacity(body.len()); width];
        for row in body {
            for (column, cell) in columns.iter_mut().zip(row.cells().chain(std::iter::repeat(""))) {
                column.push(cell);
            }
        }
        let proven = |cells: &Vec<&str>| {
            let votes = |mark| {
                cells.iter().filter(|cell| numeral::evidence(cell) == Evidence::Only(mark)).take(50).count()
            };
            match (votes(DecimalMark::Point), votes(DecimalMark::Comma)) {
                (0, 0) => None,
                (point, comma) => Some(if comma > point { DecimalMark::Comma } else { DecimalMark::Point }),
            }
        };
        Self { grid, body, options, proven: columns.iter().map(proven).collect(), columns }
    }

    fn decimal_mark(&self, at: usize) -> Result<DecimalMark, Diagnostic> {
        if let Some(mark) = self.options.decimal.or(self.proven[at]) {
            return Ok(mark);
        }
        let cells = &self.columns[at];
        let Some(row) = cells.iter().position(|cell| numeral::evidence(cell) == Evidence::Ambiguous) else {
            return Ok(DecimalMark::Point);
        };
        let mut elsewhere = self.proven.iter().flatten();
        let first = elsewhere.next();
        if let Some(&mark) = first.filter(|&first| elsewhere.all(|mark| mark == first)) {
            return Ok(mark);
        }
        let commas = cells[row].contains(',');
        let has_ungrouped_thousands =
            cells.iter().any(|cell| cell.len() > 3 && cell.bytes().all(|byte| byte.is_ascii_digit()));
        let point_is_usual = match self.grid.delimiter {
            Delimiter::Comma => true,
            Delimiter::Semicolon => false,
            Delimiter::Tab | Delimiter::Bar => !commas || has_ungrouped_thousands,
        };
        if first.is_none() && point_is_usual {
            return Ok(DecimalMark::Point);
        }
        let cell = self.grid.excerpt(&self.body[row], at);
        let reading = |mark| numeral::parse(&cell.text, mark).map_or_else(String::new, super::format::exact);
        let (point, comma) = (reading(DecimalMark::Point), reading(DecimalMark::Comma));
        Err(Diagnostic::error(&cell.span, format!("`{}` could be {point} or {comma}", cell.text))
            .hint(self.advice("decimal: point") + ", or `decimal: comma`"))
    }

    fn advice(&self, option: &str) -> String {
        format!("write `data: {{file: {}, {option}}}`", self.grid.file.path)
    }

    fn column(&self, at: usize, name: String) -> Column {
        let cells = &self.columns[at];
        let codes: Vec<f64> =
            self.options.missing.iter().filter_map(|code| numeral::parse(code, DecimalMark::Point)).collect();
        let is_missing =
            |cell: &str| numeral::is_missing(cell) || self.options.missing.iter().any(|code| code == cell);
        let as_text = self.options.text.iter().any(|text| text.eq_ignore_ascii_case(&name));
        let mut flaw = None;
        let mut values = Vec::new();
        if !as_text {
            let mark =
                self.decimal_mark(at).map_err(|error| flaw = Some(error)).unwrap_or(DecimalMark::Point);
            let read = |cell: &&str| match numeral::parse(cell, mark) {
                _ if is_missing(cell) => Some(Value::Missing),
                Some(number) if codes.contains(&number) => Some(Value::Missing),
                number => number.map(Value::from),
            };
            let typed: Vec<Option<Value>> = cells.iter().map(read).collect();
            let numbers = typed.iter().flatten().filter(|value| !value.is_missing()).count();
            let words = typed.iter().filter(|value| value.is_none()).count();
            match typed.iter().position(Option::is_none) {
                None => values = typed.into_iter().flatten().collect(),
                Some(row) if numbers >= words => flaw = Some(self.typo(row, at, &name)),
                Some(_) => flaw = None,
            }
        }
        if values.is_empty() {
            let truths = !as_text
                && cells.iter().all(|cell| is_missing(cell) || cell.to_lowercase().parse::<bool>().is_ok());
            let mut shared: HashMap<&str, Value> = HashMap::new();
            let read = |cell: &str| match cell {
                _ if is_missing(cell) => Value::Missing,
                _ if truths => Value::Bool(cell.eq_ignore_ascii_case("true")),
                _ => Value::from(cell.replace('\u{a0}', " ")),
            };
            values =
                cells.iter().map(|cell| shared.entry(cell).or_insert_with(|| read(cell)).clone()).collect();
        }
        Column { name, values: Arc::new(values), flaw: flaw.map(Arc::new), computed: false }
    }

    fn typo(&self, row: usize, at: usize, name: &str) -> Diagnostic {
        let cell = self.grid.excerpt(&self.body[row], at);
        Diagnostic::error(
            &cell.span,
            format!("`{}` is not a number, but column `{name}` holds numbers", cell.text),
        )
        .hint("correct it, or delete the row if it is a total or a remark")
        .hint(format!("if it means \"no value\", {}", self.advice(&format!("missing: '{}'", cell.text))))
        .hint(format!("if the column is text, {}", self.advice(&format!("text: {name}"))))
    }
}
