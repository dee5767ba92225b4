//! The lock, and what has changed since it was written.
//!
//! `snapshot` lists every number that a reader sees, `lock` stores and reads them, `comparison`
//! finds the differences, `digest` boils those down, and `account` writes them for people and
//! programs.

mod account;
mod comparison;
mod digest;
pub mod lock;
mod snapshot;

pub use account::{Style, annotation};
pub use comparison::Comparison;
pub use digest::Detail;
pub use snapshot::Snapshot;
