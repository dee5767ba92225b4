//! Values, tables of them, and the readers that make tables from files.
//!
//! A file becomes a [`Grid`] of text cells, the grid loses its titles and notes, and each column
//! is then typed as a whole. A column that cannot be typed with certainty keeps its complaint
//! until something uses it, so a stray remark in an unused column stops nothing.

mod delimited;
pub mod format;
mod grid;
mod numeral;
mod read;
mod table;
mod value;

pub use grid::Grid;
pub use read::{ReadOptions, read_grid, read_matrix, read_table};
pub use table::{Column, Group, Table, TableBuilder};
pub(crate) use value::record;
pub use value::{Record, Shown, Value};

/// A number typed with a decimal point, in any of the forms that a cell may have.
pub fn parse_number(text: &str) -> Option<f64> {
    numeral::parse(text, numeral::DecimalMark::Point)
}

/// The quantiles of `numbers` at each probability, interpolated as R does by default (type 7).
/// Sorts `numbers`, which must not be empty.
pub fn quantiles<const N: usize>(numbers: &mut [f64], probabilities: [f64; N]) -> [f64; N] {
    numbers.sort_unstable_by(f64::total_cmp);
    probabilities.map(|p| {
        let position = p * (numbers.len() - 1) as f64;
        let (below, above) = (numbers[position.floor() as usize], numbers[position.ceil() as usize]);
        if below == above { below } else { below + position.fract() * (above - below) }
    })
}
