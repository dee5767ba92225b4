//! Values, tables of them, and the readers that make tables from files.
//!
//! A file becomes a [`Grid`] of text cells, the grid loses its titles and notes, and each column
//! is then typed as a whole. A column that cannot be typed with certainty keeps its complaint
//! until something uses it, so a stray remark in an unused column stops nothing.

mod column;
mod delimited;
pub mod format;
mod grid;
mod keys;
mod moment;
mod numeral;
mod options;
mod origin;
mod read;
mod row;
mod spelled_date;
mod table;
mod typist;
mod value;
mod workbook;

pub use column::Column;
pub use grid::Grid;
pub use moment::{Calendar, Moment};
pub use numeral::{DecimalMark, proven_mark};
pub use options::ReadOptions;
pub use origin::{Lines, TableFile};
pub use read::{read_grid, read_matrix, read_table};
pub use spelled_date::{DateOrder, DateStyle, MONTHS};
pub use table::{Group, Table, TableBuilder};
pub(crate) use value::record;
pub use value::{Code, Record, Shown, Value, is_respelling};

/// A number typed with a decimal point, in any of the forms that a cell may have.
pub fn parse_number(text: &str) -> Option<f64> {
    numeral::parse(text, numeral::DecimalMark::Point)
}

pub fn is_summary_label(text: &str) -> bool {
    text.eq_ignore_ascii_case("total")
}
