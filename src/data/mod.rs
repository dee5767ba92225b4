//! Values, tables of them, and the readers that make tables from files.
//!
//! A file becomes a [`Grid`] of text cells, the grid loses its titles and notes, and each column
//! is then typed as a whole. A column that cannot be typed with certainty keeps its complaint
//! until something uses it, so a stray remark in an unused column stops nothing.

mod date;
mod delimited;
pub mod format;
mod grid;
mod numeral;
mod options;
mod read;
mod row;
mod table;
mod typist;
mod value;
mod workbook;

pub use grid::Grid;
pub use numeral::{DecimalMark, proven_mark};
pub use options::ReadOptions;
pub use read::{read_grid, read_matrix, read_table};
pub use table::{Column, Group, Table, TableBuilder};
pub(crate) use value::record;
pub use value::{Record, Shown, Value};

/// A number typed with a decimal point, in any of the forms that a cell may have.
pub fn parse_number(text: &str) -> Option<f64> {
    numeral::parse(text, numeral::DecimalMark::Point)
}
