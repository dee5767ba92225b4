//! Whether each column holds numbers, dates, truths or text.

use std::collections::HashMap;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::grid::Grid;
use super::numeral::{self, DecimalMark};
use super::row::Row;
use super::workbook::UNCALCULATED;
use super::{Column, ReadOptions, Value};
use super::{DateOrder, DateStyle, Moment};
use crate::source::Diagnostic;

/// Decides what each column's cells mean.
pub struct Typist<'a> {
    grid: &'a Grid,
    body: &'a [Row],
    options: &'a ReadOptions,
    pub columns: Vec<Vec<&'a str>>,
    /// The decimal mark that each column's own cells prove, if they agree on one.
    proven: Vec<Option<DecimalMark>>,
}

impl<'a> Typist<'a> {
    pub fn new(grid: &'a Grid, body: &'a [Row], options: &'a ReadOptions, width: usize) -> Self {
        let mut columns = vec![Vec::with_capacity(body.len()); width];
        for row in body {
            for (column, cell) in columns.iter_mut().zip(row.cells().chain(std::iter::repeat(""))) {
                column.push(cell);
            }
        }
        let proven = columns.iter().map(|cells| numeral::proven_mark(cells)).collect();
        Self { grid, body, options, proven, columns }
    }

    pub fn decimal_mark(&self, at: usize) -> Result<DecimalMark, Diagnostic> {
        if let Some(mark) = self.options.decimal.or(self.proven[at]) {
            return Ok(mark);
        }
        let elsewhere: Vec<DecimalMark> = self.proven.iter().flatten().copied().collect();
        self.grid
            .unproven_mark(&self.columns[at], &elsewhere, |row| self.grid.excerpt(&self.body[row], at).span)
    }

    pub fn column(&self, at: usize, name: String) -> Column {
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
                Some(row) if numbers >= words || cells[row] == UNCALCULATED => {
                    flaw = Some(self.typo(row, at, &name))
                }
                Some(_) => match self.dates(at, &name, is_missing) {
                    Ok(dates) => (values, flaw) = (dates, None),
                    Err(error) => flaw = Some(error),
                },
            }
        }
        if values.is_empty() {
            let truths = !as_text
                && cells.iter().all(|cell| is_missing(cell) || cell.to_lowercase().parse::<bool>().is_ok());
            let mut shared: HashMap<&str, Value> = HashMap::new();
            let read = |cell: &str| match cell {
                _ if is_missing(cell) => Value::Missing,
                _ if truths => Value::Bool(cell.eq_ignore_ascii_case("true")),
                _ => Value::from(cell.replace('\u{a0}', " ").nfc().collect::<String>()),
            };
            values =
                cells.iter().map(|cell| shared.entry(cell).or_insert_with(|| read(cell)).clone()).collect();
        }
        let mut column = Column::read(name, values);
        column.flaw = flaw.map(Arc::new);
        column
    }

    /// The column as dates, or nothing if most of its cells are not dates.
    fn dates(
        &self,
        at: usize,
        name: &str,
        is_missing: impl Fn(&str) -> bool,
    ) -> Result<Vec<Value>, Diagnostic> {
        let cells = &self.columns[at];
        let filled = || cells.iter().enumerate().filter(|(_, cell)| !is_missing(cell));
        let orders =
            self.options.dates.map_or(vec![DateOrder::DayFirst, DateOrder::MonthFirst], |order| vec![order]);
        let is_date = |cell: &str| orders.iter().any(|&order| date(cell, order).is_some());
        let sample = || filled().take(200);
        if 2 * sample().filter(|(_, cell)| is_date(cell) || lacks_century(cell)).count() <= sample().count() {
            return Ok(Vec::new());
        }
        let refuse = |row: usize, fault: &str, hint: String| {
            let cell = self.grid.excerpt(&self.body[row], at);
            Err(Diagnostic::error(&cell.span, format!("`{}` {fault}", cell.text))
                .hint(hint)
                .hint(format!("if the column is text, {}", self.grid.advice(&format!("text: {name}")))))
        };
        let misfits = |order| filled().filter(move |(_, cell)| date(cell, order).is_none());
        let order = orders.iter().copied().min_by_key(|&order| misfits(order).count()).unwrap_or(orders[0]);
        if let Some((row, cell)) = misfits(order).next() {
            let fault = if lacks_century(cell) {
                "does not give its century"
            } else {
                "is not a date like the others in its column"
            };
            return refuse(row, fault, "write dates as in 2001-05-31".to_owned());
        }
        for &other in orders.iter().filter(|&&other| other != order && misfits(other).next().is_none()) {
            if let Some((row, _)) = filled().find(|(_, cell)| date(cell, other) != date(cell, order)) {
                let hint = self.grid.advice("dates: day-first") + ", or `dates: month-first`";
                return refuse(row, "could have the day or the month first", hint);
            }
        }
        Ok(cells
            .iter()
            .map(|cell| date(cell, order).filter(|_| !is_missing(cell)).map_or(Value::Missing, Value::Moment))
            .collect())
    }

    fn typo(&self, row: usize, at: usize, name: &str) -> Diagnostic {
        let cell = self.grid.excerpt(&self.body[row], at);
        if cell.text == UNCALCULATED {
            return Diagnostic::error(
                &cell.span,
                format!("a formula in column `{name}` has never been worked out"),
            )
            .hint("open the workbook in a spreadsheet program and save it");
        }
        Diagnostic::error(
            &cell.span,
            format!("`{}` is not a number, but column `{name}` holds numbers", cell.text),
        )
        .hint("correct it, or delete the row if it is a total or a remark")
        .hint(format!("if it means \"no value\", {}", self.grid.advice(&format!("missing: '{}'", cell.text))))
        .hint(format!("if the column is text, {}", self.grid.advice(&format!("text: {name}"))))
    }
}

fn date(cell: &str, order: DateOrder) -> Option<Moment> {
    Moment::parse(cell, DateStyle { order, first_year: None })
}

fn lacks_century(cell: &str) -> bool {
    Moment::could_be(cell)
        && [DateOrder::DayFirst, DateOrder::MonthFirst].iter().all(|&order| date(cell, order).is_none())
}
