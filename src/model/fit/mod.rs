//! Bounded nonlinear least squares with exact derivatives, and inference from the fit.

mod normal;
mod solver;
mod summary;

pub use summary::{Convention, Criteria, Fit, Standing, akaike_weights};

use crate::expr::{Graph, Term};

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub start: f64,
    pub min: f64,
    pub max: f64,
}

/// Minimise n·ln Σr² + Σz² within the bounds, where the r are the n residuals and the z are the
/// penalties. With no penalties this is least squares.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub graph: Graph,
    pub unknowns: Vec<Unknown>,
    pub residuals: Vec<Term>,
    /// Each is a prior's deviation from its mean, in standard deviations.
    pub penalties: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FitError {
    /// This residual, or its slope, is not finite at the starting values.
    BadStart(usize),
    /// A penalty is not finite at the starting values.
    BadPenalty,
    /// There are no more observations than unknowns.
    TooFewObservations,
}

impl Problem {
    pub fn fit(&self) -> Result<Fit, FitError> {
        if self.residuals.len() <= self.unknowns.len() {
            return Err(FitError::TooFewObservations);
        }
        let start: Vec<f64> = self.unknowns.iter().map(|unknown| unknown.start).collect();
        Ok(Fit::new(self, solver::solve(self, &start)?))
    }
}
