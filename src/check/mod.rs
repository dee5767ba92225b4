//! The lock, and what has changed since it was written.
//!
//! `snapshot` lists everything computed that a reader sees, `lock` stores and reads it, `comparison`
//! finds the differences, `digest` boils those down, and `account` writes them for people and
//! programs.

mod account;
mod annotations;
mod change;
mod comparison;
mod digest;
mod format_1;
mod items;
mod key;
mod leeway;
pub mod lock;
mod markdown;
mod numerals;
mod renames;
pub mod rows;
mod snapshot;
mod typed;

pub use account::Style;
pub use annotations::annotations;
pub use comparison::Comparison;
pub use digest::Detail;
pub use markdown::{failure_in_markdown, inert};
pub use snapshot::{Held, Snapshot};
