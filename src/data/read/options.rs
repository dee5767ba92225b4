//! How an author says to read a file, and how a message tells them what to say.

use super::delimited::Delimiter;
use super::range::CellRange;
use crate::data::{DateOrder, DecimalMark};
use crate::source::CodePage;
use crate::source::options::{Keyword, keywords, options};

keywords! {
    pub enum Totals {
        Drop = "drop",
        Keep = "keep",
    }
}

options! {
    /// What a file cannot say about itself.
    #[derive(Default)]
    pub struct ReadOptions {
        /// The sheet of a workbook that has several.
        sheet: Option<String>,
        /// The cells to read, if the file holds more than the table. `B3:E` has no last row.
        range: Option<CellRange>,
        /// The number of lines above the heading, if it is not detected.
        skip: Option<usize>,
        /// How many rows the heading has, if that is not detected. With 0 the columns are `column_1`, `column_2` and so on.
        header_rows: Option<usize>,
        /// Whether the row under the heading gives units, and is not data.
        units_row: Option<bool>,
        /// Whether to leave out the rows that are recognised as totals or means, or to keep them without a warning.
        totals: Option<Totals>,
        /// The code page of a file that is not Unicode.
        encoding: Option<CodePage>,
        /// What separates the cells, if it is not detected.
        delimiter: Option<Delimiter>,
        /// The decimal mark, where numbers like `1,234` leave it open.
        decimal: Option<DecimalMark>,
        /// How to read dates like `03/05/2001`, where the column leaves it open.
        dates: Option<DateOrder>,
        /// The earliest year that a year of two digits can stand for: with 1950, `49` is 2049.
        two_digit_years: Option<usize>,
        /// Columns of dates that a spreadsheet wrote as its day numbers, such as 37024.
        day_numbers: Vec<String>,
        /// Further codes that mean "no value", such as `-99`.
        missing: Vec<String>,
        /// Columns to keep just as they are typed, `NA` included.
        text: Vec<String>,
        /// Columns that are plain numbers, although they have values such as `007` or `-99`.
        numbers: Vec<String>,
    }
}

impl ReadOptions {
    /// These options, and those of `fallback` where these are silent.
    pub fn or(&self, fallback: &Self) -> Self {
        Self {
            sheet: self.sheet.clone().or(fallback.sheet.clone()),
            range: self.range.or(fallback.range),
            skip: self.skip.or(fallback.skip),
            header_rows: self.header_rows.or(fallback.header_rows),
            units_row: self.units_row.or(fallback.units_row),
            totals: self.totals.or(fallback.totals),
            encoding: self.encoding.or(fallback.encoding),
            delimiter: self.delimiter.or(fallback.delimiter),
            decimal: self.decimal.or(fallback.decimal),
            dates: self.dates.or(fallback.dates),
            two_digit_years: self.two_digit_years.or(fallback.two_digit_years),
            day_numbers: [fallback.day_numbers.clone(), self.day_numbers.clone()].concat(),
            missing: [fallback.missing.clone(), self.missing.clone()].concat(),
            text: [fallback.text.clone(), self.text.clone()].concat(),
            numbers: [fallback.numbers.clone(), self.numbers.clone()].concat(),
        }
    }

    /// Each option that is given, as it would be written.
    fn spelled(&self) -> Vec<String> {
        let list = |items: &[String]| match items {
            [] => None,
            [only] => Some(quoted(only)),
            _ => Some(format!("[{}]", items.iter().map(|item| quoted(item)).collect::<Vec<_>>().join(", "))),
        };
        let options = [
            ("sheet", self.sheet.as_deref().map(quoted)),
            ("range", self.range.map(|range| range.to_string())),
            ("skip", self.skip.map(|lines| lines.to_string())),
            ("header_rows", self.header_rows.map(|rows| rows.to_string())),
            ("units_row", self.units_row.map(|truth| truth.to_string())),
            ("totals", self.totals.map(|totals| totals.word().to_owned())),
            ("encoding", self.encoding.map(|page| page.to_string())),
            ("delimiter", self.delimiter.map(|delimiter| delimiter.word().to_owned())),
            ("decimal", self.decimal.map(|mark| mark.word().to_owned())),
            ("dates", self.dates.map(|order| order.word().to_owned())),
            ("two_digit_years", self.two_digit_years.map(|year| year.to_string())),
            ("day_numbers", list(&self.day_numbers)),
            ("missing", list(&self.missing)),
            ("text", list(&self.text)),
            ("numbers", list(&self.numbers)),
        ];
        options.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?))).collect()
    }
}

/// Text as a value inside YAML's braces.
fn quoted(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.' | '/' | '-'));
    if is_plain && text.contains(char::is_alphanumeric) && text != "null" {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', "''"))
    }
}

/// A file and the options that it is being read with.
#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    pub options: ReadOptions,
}

impl Request {
    pub fn sheet_name(&self) -> Option<&str> {
        self.options.sheet.as_deref()
    }

    pub fn with(&self, change: impl FnOnce(&mut ReadOptions)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.options);
        changed
    }

    /// What to write for a change of options. It repeats those already given, so it can be pasted.
    pub fn advice(&self, change: impl FnOnce(&mut ReadOptions)) -> String {
        let options: String =
            self.with(change).options.spelled().iter().map(|option| format!(", {option}")).collect();
        format!("write `data: {{file: {}{options}}}`", quoted(&self.path))
    }

    pub fn advise_text(&self, column: &str) -> String {
        self.advice(|options| options.text.push(column.to_owned()))
    }

    pub fn advise_numbers(&self, column: &str) -> String {
        self.advice(|options| options.numbers.push(column.to_owned()))
    }

    pub fn advise_missing(&self, code: &str) -> String {
        format!("if it means \"no value\", {}", self.advice(|options| options.missing.push(code.to_owned())))
    }
}
