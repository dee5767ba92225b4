//! How an author says to read a file.

use super::DateOrder;
use super::delimited::Delimiter;
use super::numeral::DecimalMark;
use super::workbook::CellRange;
use crate::source::options::options;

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
/// How to read dates like `03/05/2001`, where the column leaves it open.
dates: Option<DateOrder>,
/// The sheet of a workbook that has several.
sheet: Option<String>,
/// The cells of the sheet to read, if it holds more than the table.
range: Option<CellRange>,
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
            dates: self.dates.or(fallback.dates),
            sheet: self.sheet.clone().or(fallback.sheet.clone()),
            range: self.range.or(fallback.range),
            text: [self.text.clone(), fallback.text.clone()].concat(),
        }
    }
}
