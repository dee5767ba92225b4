//! Whether each column holds numbers, codes, dates, truths or text.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use super::decimals::proven_mark;
use super::grid::Grid;
use super::sheet::{Cell, Fault, Row, Stored};
use crate::data::codes::{are_codes, codes, first_merger, is_padded};
use crate::data::numeral::{self, DecimalMark};
use crate::data::{Column, Value, is_summary_label, same_name};
use crate::source::Diagnostic;

const DITTO_MARKS: [&str; 7] = ["\"", "''", "〃", "”", "“", "ditto", "Ditto"];
/// What spreadsheets put in place of a value that they could not work out. `#N/A` means no value.
const ERRORS: [&str; 8] = ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];

/// A table with this many is typed on two threads.
const MANY_ROWS: usize = 5_000;

/// Decides what each column's cells mean.
pub struct Typist<'a> {
    pub grid: &'a Grid<'a>,
    pub body: &'a [Row<'a>],
    /// The decimal mark that each column's own cells prove, if they agree on one.
    proven: Vec<Option<DecimalMark>>,
}

/// One column on its way to being typed.
pub struct Draft<'a> {
    pub typist: &'a Typist<'a>,
    pub at: usize,
    pub name: &'a str,
    /// Empty where there is no value.
    pub cells: Vec<Cell<'a>>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Typist<'a> {
    pub fn new(grid: &'a Grid<'a>, body: &'a [Row<'a>], width: usize) -> Self {
        let proven = (0..width).map(|at| proven_mark(body.iter().map(|row| row.cell(at)))).collect();
        Self { grid, body, proven }
    }

    pub fn decimal_mark(&self, at: usize, cells: &[Cell<'_>]) -> Result<DecimalMark, Diagnostic> {
        if let Some(mark) = self.grid.request.options.decimal.or(self.proven[at]) {
            return Ok(mark);
        }
        let elsewhere: Vec<DecimalMark> = self.proven.iter().flatten().copied().collect();
        self.grid.unproven_mark(cells, &elsewhere, |row| self.body[row].excerpt(at).span)
    }

    /// Each of the columns that are `wanted` by position and name.
    ///
    /// The threads are not rayon's. One of those that waited here could take up another directive that
    /// asks for this very table, and would then wait for itself.
    pub fn columns(&self, wanted: &[(usize, String)]) -> Vec<(Column, Vec<Diagnostic>)> {
        let typed = |part: &[(usize, String)]| part.iter().map(|(at, name)| self.column(*at, name)).collect();
        if self.body.len() < MANY_ROWS || wanted.len() < 2 || rayon::current_num_threads() < 2 {
            return typed(wanted);
        }
        let (first, second) = wanted.split_at(wanted.len() / 2);
        std::thread::scope(|scope| {
            let helper = std::thread::Builder::new().spawn_scoped(scope, || typed(second));
            let mut columns: Vec<_> = typed(first);
            columns
                .extend(helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(|| typed(second)));
            columns
        })
    }

    /// The column, and any doubts about it that do not stop its use.
    fn column(&self, at: usize, name: &str) -> (Column, Vec<Diagnostic>) {
        let is_text = self.grid.request.options.text.iter().any(|text| same_name(text, name));
        let mut draft =
            Draft { typist: self, at, name, cells: self.cells(at, is_text), warnings: Vec::new() };
        let typed = match draft.fault() {
            Some(fault) => Err(fault),
            None if is_text => Ok(draft.text()),
            None => draft.typed(),
        };
        let column = typed.unwrap_or_else(|flaw| {
            let mut column = draft.text();
            column.flaw = Some(Arc::new(flaw));
            column
        });
        (column, draft.warnings)
    }

    /// A column's cells, with ditto marks filled in and the codes for no value emptied.
    fn cells(&self, at: usize, is_text: bool) -> Vec<Cell<'a>> {
        let declared = &self.grid.request.options.missing;
        let mut cells: Vec<Cell<'a>> = Vec::with_capacity(self.body.len());
        for row in self.body {
            let cell = row.cell(at);
            // A total's label must stay in sight, or its numbers would pass for data.
            let is_declared = declared.iter().any(|code| code == cell.text) && !is_summary_label(cell.text);
            cells.push(match cells.last() {
                _ if is_declared || (cell.is_missing() && !(is_text && cell.is_typed())) => Cell::EMPTY,
                Some(&above) if !above.is_empty() && DITTO_MARKS.contains(&cell.text) => above,
                _ => cell,
            });
        }
        cells
    }
}

impl<'a> Draft<'a> {
    /// The cells that have a value, with their rows.
    pub fn present(&self) -> impl Iterator<Item = (usize, Cell<'a>)> + Clone {
        self.cells.iter().copied().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// An error that starts with the cell in this row.
    pub fn error(&self, row: usize, fault: &str) -> Diagnostic {
        let cell = self.typist.body[row].excerpt(self.at);
        Diagnostic::error(&cell.span, format!("`{}` {fault}", cell.text))
    }

    pub fn if_text(&self) -> String {
        format!("if the column is text, {}", self.typist.grid.request.advise_text(self.name))
    }

    fn fault(&self) -> Option<Diagnostic> {
        let (row, fault) = self.present().find_map(|(row, cell)| Some((row, cell.fault()?)))?;
        Some(self.typist.body[row].fault(self.at, fault, self.name, self.typist.grid.request))
    }

    fn typed(&mut self) -> Result<Column, Diagnostic> {
        if self.present().next().is_some() && self.present().all(|(_, cell)| cell.time_of_day().is_some()) {
            return Ok(Column::read(
                self.name,
                self.cells.iter().map(|cell| cell.time_of_day().into()).collect(),
            ));
        }
        let mark = self.typist.decimal_mark(self.at, &self.cells);
        let (numbers, words) = self.numbers(mark.as_ref().copied().unwrap_or(DecimalMark::Point));
        let Some(&word) = words.first() else { return mark.map(|_| self.numeric(numbers)) };
        if numbers.iter().filter(|number| !number.is_nan()).count() >= words.len() {
            let are_names =
                self.present().any(|(_, cell)| is_padded(cell.text)) && !self.is_declared_numeric();
            return if are_names { Ok(self.text()) } else { Err(self.typo(word)) };
        }
        Ok(self.moments()?.or_else(|| self.truths()).unwrap_or_else(|| self.text()))
    }

    /// Each row's number, which is NaN if it has none, and the rows that have something else.
    fn numbers(&self, mark: DecimalMark) -> (Vec<f64>, Vec<usize>) {
        let declared = &self.typist.grid.request.options.missing;
        let codes: Vec<f64> =
            declared.iter().filter_map(|code| numeral::parse(code, DecimalMark::Point)).collect();
        let mut numbers = vec![f64::NAN; self.cells.len()];
        let mut words = Vec::new();
        for (row, cell) in self.present() {
            match cell.number(mark) {
                Some(number) if codes.contains(&number) => {}
                Some(number) => numbers[row] = number + 0.0,
                None => words.push(row),
            }
        }
        (numbers, words)
    }

    fn is_declared_numeric(&self) -> bool {
        self.typist.grid.request.options.numbers.iter().any(|name| same_name(name, self.name))
    }

    fn numeric(&mut self, numbers: Vec<f64>) -> Column {
        if self.is_declared_numeric() {
            return Column::of_numbers(self.name, numbers);
        } else if self.typist.grid.request.options.day_numbers.iter().any(|name| same_name(name, self.name)) {
            return self.dates_of_day_numbers(&numbers);
        }
        for (cell, _) in self.cells.iter_mut().zip(&numbers).filter(|(_, number)| number.is_nan()) {
            *cell = Cell::EMPTY;
        }
        let is_code = self.present().next().is_some() && are_codes(self.present().map(|(_, cell)| cell.text));
        let caution = self.two_spellings(&numbers, is_code).map(Arc::new);
        let mut column = if is_code {
            self.levels(codes)
        } else {
            self.warnings.extend(self.doubt(&numbers));
            Column::of_numbers(self.name, numbers)
        };
        column.caution = caution;
        column
    }

    /// A warning, for when the column groups the rows, that one number is written in two ways.
    fn two_spellings(&self, numbers: &[f64], are_kept_apart: bool) -> Option<Diagnostic> {
        let is_plain = |text: &str| {
            let is_padded = is_padded(text) || (text.contains('.') && text.ends_with('0'));
            text.len() < 12 && !is_padded && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        if self.cells.iter().all(|cell| is_plain(cell.text)) {
            return None;
        }
        let (row, earlier) =
            first_merger(self.cells.iter().map(|cell| cell.text).zip(numbers.iter().copied()))?;
        let request = self.typist.grid.request;
        let is_stored_as_text = self.typist.grid.sheet.delimiter.is_none() && self.cells[row].is_typed();
        if are_kept_apart && (is_stored_as_text || earlier.len() > 15) {
            return None;
        }
        let outcome = if are_kept_apart { "different groups" } else { "one group" };
        let warning = self.error(row, &format!("and `{earlier}` are treated as {outcome}")).as_warning();
        Some(
            warning
                .hint(format!("if they are different names, {}", request.advise_text(self.name)))
                .hint(format!("if they are one number, {}", request.advise_numbers(self.name))),
        )
    }

    fn typo(&self, row: usize) -> Diagnostic {
        let error = self.error(row, &format!("is not a number, but column `{}` holds numbers", self.name));
        let text = self.cells[row].text;
        let request = self.typist.grid.request;
        if row == 0
            && self.typist.body[0].is_words()
            && self.present().skip(1).all(|(_, cell)| cell.text != text)
        {
            let units = request.advice(|options| options.units_row = Some(true));
            return error
                .hint(format!("if this row gives units, {units}"))
                .hint(request.advise_missing(text));
        }
        let error = error.hint("correct it, or delete the row if it is a remark");
        let error = if could_mean_missing(text) { error.hint(request.advise_missing(text)) } else { error };
        error.hint(self.if_text())
    }

    fn truths(&self) -> Option<Column> {
        let truth = |text: &str| text.to_lowercase().parse::<bool>().ok();
        let are_truths = self.present().all(|(_, cell)| truth(cell.text).is_some());
        are_truths.then(|| self.levels(|texts| texts.iter().map(|text| truth(text).into()).collect()))
    }

    fn text(&self) -> Column {
        let text = |text: &&str| Value::from(text.replace('\u{a0}', " ").nfc().collect::<String>());
        self.levels(|texts| texts.iter().map(text).collect())
    }

    /// A column whose values `read` makes from its different spellings.
    fn levels(&self, read: impl Fn(&[&str]) -> Vec<Value>) -> Column {
        let mut texts: IndexSet<&str, FxBuildHasher> = IndexSet::from_iter([""]);
        let picks = self.cells.iter().map(|cell| texts.insert_full(cell.text).0 as u32).collect();
        let texts: Vec<&str> = texts.into_iter().skip(1).collect();
        Column::of_levels(self.name, std::iter::once(Value::Missing).chain(read(&texts)).collect(), picks)
    }
}

/// To call `<5` or `120*` missing would lose a value, and to call "Total" so would hide a total.
pub fn could_mean_missing(text: &str) -> bool {
    !text.contains(|c: char| c.is_ascii_digit()) && !is_summary_label(text) && text.split(' ').count() <= 5
}

impl Cell<'_> {
    pub fn fault(self) -> Option<Fault> {
        match *self.stored {
            Stored::Fault(fault) => Some(fault),
            _ => (self.text.starts_with('#') && ERRORS.contains(&self.text)).then_some(Fault::Error),
        }
    }
}

impl Row<'_> {
    /// The error for a cell of this row that has a fault.
    pub fn fault(self, column: usize, fault: Fault, name: &str, request: &super::Request) -> Diagnostic {
        let cell = self.excerpt(column);
        let error = |message: String| Diagnostic::error(&cell.span, message);
        match fault {
            Fault::Error => error(format!("`{}` is not a number: it is a spreadsheet's error, in column `{name}`", cell.text))
                .hint("correct the formula")
                .hint(request.advise_missing(&cell.text)),
            Fault::Uncalculated => error(format!("a formula in column `{name}` has never been worked out"))
                .hint("open the workbook in a spreadsheet program, recalculate it and save it"),
            Fault::Raised => error(format!("`{}` in column `{name}` has a superscript in it", cell.text))
                .hint("if it marks a footnote, move it to a column of its own; if it is a power, type the number in full"),
        }
    }
}
