//! Values, tables of them, and the readers that make tables from files.

mod codes;
mod column;
pub mod format;
mod keys;
mod moment;
mod numeral;
mod origin;
mod read;
mod shared;
mod spelled_date;
mod summary_label;
mod table;
mod value;

pub use codes::typed_names;
pub use column::Column;
pub use moment::{Calendar, Moment, is_year};
pub use numeral::{DecimalMark, parse_number};
pub use origin::{Lines, TableFile};
pub use read::{Loaded, ReadOptions, Request, Totals, Verbatim, bare_heading, read_matrix, read_table};
pub use spelled_date::{DateOrder, DateStyle, MONTHS};
pub use summary_label::{Summary, is_summary_label};
pub use table::{Group, Table, TableBuilder, same_name};
pub(crate) use value::record;
pub use value::{Code, Record, Shown, Value, is_respelling};
