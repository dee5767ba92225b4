//! Bounded nonlinear least squares with exact derivatives, and inference from the fit.

mod bounds;
pub mod chains;
pub mod mcmc;
mod normal;
mod resample;
mod solver;
mod summary;

pub use summary::{Convention, Criteria, Fit, NestedTest, Standing, akaike_weights};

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

/// The residuals to fit, each with a number added to it: a resample, or some left out.
type Sample = [(Term, f64)];

fn squares(terms: &[Term], values: &[f64]) -> f64 {
    terms.iter().map(|term| term.value(values) * term.value(values)).sum()
}

impl Problem {
    pub fn fit(&self) -> Result<Fit, FitError> {
        let start: Vec<f64> = self.unknowns.iter().map(|unknown| unknown.start).collect();
        self.fit_sample(&self.residuals.iter().map(|&term| (term, 0.0)).collect::<Vec<_>>(), &start)
    }

    fn fit_sample(&self, sample: &Sample, start: &[f64]) -> Result<Fit, FitError> {
        if sample.len() <= self.unknowns.len() {
            return Err(FitError::TooFewObservations);
        }
        Ok(Fit::new(self, sample.len(), solver::solve(self, sample, start)?))
    }
}
