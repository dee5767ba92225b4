//! The expression language of inline values, claims, `where`, `derive`, equations and matrices.
//!
//! One syntax tree has two uses. [`Formula::evaluate`] works it out over columns and results,
//! a whole column at a time as R does. [`Formula::lower`] turns it into a [`Graph`] of arithmetic
//! on unknowns, which is quick to evaluate and gives exact derivatives.

mod calendar;
mod constant;
mod derivatives;
mod elementwise;
mod evaluate;
mod formula;
mod functions;
mod gaps;
mod graph;
mod invert;
mod lookup;
mod lower;
mod operators;
mod order;
mod parse;
mod remarks;
mod review;
mod series;
mod solve;
mod summary;
mod symbolic;
mod syntax;
mod tape;

pub use derivatives::Derivatives;
pub use formula::{Equation, Formula, Law};
pub use functions::FUNCTIONS;
pub use graph::{Graph, Operation, Term};
pub use invert::invert;
pub use lookup::{Results, Scope};
pub use lower::Bindings;
pub use operators::{Operator, Unary, choose};
pub use remarks::{Omission, Remarks};
pub use symbolic::{Copier, Slopes};
pub use syntax::{Kind, Node, Path, Step};
pub use tape::Tape;

/// Whether an expression can use `text` as a name just as it is.
pub fn is_name(text: &str) -> bool {
    syntax::is_identifier(text) && !parse::RESERVED.contains(&text)
}
