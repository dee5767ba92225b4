//! The directives on projection matrices. `matrix-elasticity` declares a model, and the others
//! name it by its id.

mod analysis;
mod changes;
mod declare;
pub mod elasticity;
pub mod ltre;
pub mod scenarios;
pub mod simulation;
pub mod transient;
mod views;

use crate::chapter::{Label, Run};
use crate::data::Record;
use crate::directive::input::for_group;
use crate::exhibit::Typesetter;
use crate::math::Math;
use crate::model::matrix::{LifeCycle, MatrixError};
use crate::source::options::Named;
use crate::source::{Diagnostic, Span};

/// A life cycle for each group, all with the same stages and rate names.
pub struct Model {
    pub groups: Vec<(Record, LifeCycle)>,
    /// The entries that are reproduction, as row and column, if the author declared them.
    pub fecundities: Option<Vec<(usize, usize)>>,
    pub symbols: Named<Math>,
    /// Whether the rates are only the matrix's own entries.
    pub rates_are_entries: bool,
}

impl Model {
    pub fn by(&self) -> impl Iterator<Item = &str> + Clone {
        self.groups[0].0.keys().map(String::as_str)
    }

    pub fn is_fecundity(&self, row: usize, column: usize) -> bool {
        self.fecundities.as_ref().is_some_and(|cells| cells.contains(&(row, column)))
    }

    pub fn rate_label(&self, name: &str) -> Label {
        if self.rates_are_entries {
            return name.replace("->", "→").as_str().into();
        }
        Label(vec![Run::Math(Typesetter { symbols: &self.symbols }.name(name, &[]))])
    }
}

/// A matrix's fault, in an author's terms.
fn explain(error: &MatrixError, stages: &[String], key: &Record, span: &Span) -> Diagnostic {
    let group = for_group(key);
    let (message, hint) = match *error {
        MatrixError::NoLoop => (
            format!("the matrix{group} has no growth rate, because no stage leads back to itself"),
            "check that the fecundities are in it, and that columns are \"from\" and rows are \"to\"",
        ),
        MatrixError::Tie(one, other) => (
            format!(
                "stages {} and {}{group} are in separate loops that grow equally fast",
                stages[one], stages[other]
            ),
            "λ then has no sensitivities; analyse the two parts as separate matrices",
        ),
        MatrixError::OutOfRange => (
            format!("the entries of the matrix{group} are too far apart in size to analyse"),
            "check their units",
        ),
    };
    Diagnostic::error(span, message).hint(hint)
}
