//! A table's entries: each cell that is shown, and a summary of the rest of each column.

use super::Held;
use super::collector::Collector;
use super::summary::{Fingerprint, abridged, hash, listed};
use crate::check::key::BETWEEN;
use crate::check::lock::Reading;
use crate::data::format::{Format, exact, is_whole};
use crate::document::Spot;
use crate::exhibit::{Cell, CellSource, Number, TableView, ViewColumn};

const NOT_SHOWN: &str = "rows not shown";
/// Among the rows not shown, numbers this small beside the largest may be rounding error.
const FLOOR: f64 = 1e-6;

/// What the lock holds of a cell, each with the end of its name.
fn readings(cell: &Cell) -> Vec<(&'static str, Reading, Held)> {
    match cell {
        Cell::Number(number) => vec![("", Reading::shown(number), Held::Always)],
        Cell::Interval(lower, upper) => vec![
            (" lower", Reading::shown(lower), Held::Always),
            (" upper", Reading::shown(upper), Held::Always),
        ],
        Cell::Finding(words) => vec![("", Reading::text(words), Held::Always)],
        Cell::Words(words) => vec![("", Reading::text(abridged(&words.plain())), Held::SinceFormat2)],
        // A row's key holds its name, and a cell that empties is an entry that has gone.
        Cell::Name(_) | Cell::Missing | Cell::Blank => Vec::new(),
        // These are numbered by their place in the text.
        Cell::References(_) => Vec::new(),
    }
}

impl Collector<'_> {
    pub fn table(&mut self, table: &TableView) {
        let shown = table.shown_rows();
        for &row in &shown {
            self.row(table, row);
        }
        let body = table.keys.len() - table.footer;
        let hidden = shown.len() - table.footer..body;
        if !hidden.is_empty() {
            let count = hidden.len() as f64;
            let count = Reading::shown(&Number { value: count, text: Format::Count.apply(count) });
            self.add(NOT_SHOWN, count, Held::SinceFormat2);
            self.outline(NOT_SHOWN, "names", Reading::text(hash(hidden.clone().map(|row| &table.keys[row]))));
            for (at, column) in table.columns.iter().enumerate() {
                if !matches!(table.source_of_rest(at), Some(CellSource::Names(_))) {
                    self.hidden_cells(&column.name, hidden.clone().map(|row| table.cell(at, row)));
                }
            }
        }
        if body > 1 {
            self.exact_outline("", "row order", hash(table.keys.iter()));
        }
        let mut names: Vec<&str> = table.columns.iter().map(|column| column.name.as_str()).collect();
        names.sort_unstable();
        self.outline("", "columns", Reading::text(listed(names)));
    }

    fn row(&mut self, table: &TableView, row: usize) {
        let key = &table.keys[row];
        let before = self.entries.len();
        for column in &table.columns {
            self.cell(table, column, row);
        }
        if self.entries.len() == before {
            self.add(key, Reading::text("listed"), Held::SinceFormat2).within = Some(row_in_words(key));
        }
    }

    fn cell(&mut self, table: &TableView, column: &ViewColumn, row: usize) {
        let key = &table.keys[row];
        let is_diagnostic = table.diagnostics.contains(&column.name.as_str());
        for (end, reading, held) in readings(&column.cells[row]) {
            let held = if table.newer.contains(&column.name.as_str()) { Held::SinceFormat2 } else { held };
            let view = self.section.subject.clone();
            let entry = self.add(&format!("{key}{BETWEEN}{}{end}", column.name), reading, held);
            entry.spot = Some(Spot::Cell { view, row: key.to_owned(), column: column.name.clone() });
            entry.within = Some(format!("{}, column {}{end}", row_in_words(key), column.title()));
            entry.is_diagnostic = is_diagnostic;
        }
    }

    fn hidden_cells<'c>(&mut self, name: &str, cells: impl Iterator<Item = std::borrow::Cow<'c, Cell>>) {
        let mut words = Vec::new();
        let mut numbers = Vec::new();
        for (row, cell) in cells.enumerate() {
            match &*cell {
                Cell::Number(number) => numbers.push(number.value),
                Cell::Interval(lower, upper) => numbers.extend([lower.value, upper.value]),
                Cell::Words(_) | Cell::Finding(_) => words.push(format!("{row} {}", cell.text())),
                Cell::Missing | Cell::Blank => numbers.push(f64::NAN),
                Cell::Name(_) | Cell::References(_) => {}
            }
        }
        let scope = format!("{NOT_SHOWN}{BETWEEN}{name}");
        if !words.is_empty() {
            self.outline(&scope, "text", Reading::text(hash(words)));
        }
        if numbers.iter().all(|number| number.is_nan()) {
            return;
        }
        // Counts are the same on every machine, and one of millions may move by too little for a fingerprint.
        if self.tolerance.is_none() && numbers.iter().all(|&number| number.is_nan() || is_whole(number)) {
            return self.exact_outline(&scope, "counts", hash(numbers.into_iter().map(exact)));
        }
        let mut fingerprint = Fingerprint::new(self.tolerance);
        fingerprint.add(&numbers, FLOOR);
        let (reading, leeway) = fingerprint.finish();
        self.outline(&scope, "numbers", reading).leeway = leeway;
    }
}

fn row_in_words(key: &str) -> String {
    format!("row {}", key.strip_prefix("row ").unwrap_or(key))
}
