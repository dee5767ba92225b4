//! Least squares and maximum likelihood within bounds, with exact derivatives, and inference from the fit.

mod bounds;
pub mod chains;
mod cholesky;
mod family;
mod forecast;
mod laplace;
mod likelihood;
pub mod mcmc;
mod metropolis;
mod normal;
mod nuts;
mod ordering;
mod profile;
mod resample;
mod search;
mod solver;
mod sparse;
mod summary;
mod target;

pub use family::{Family, Range};
pub use summary::{Convention, Criteria, Fit, NestedTest, Standing, akaike_weights};

use crate::expr::{Copier, Graph, Operator, Term, Unary};
use family::Cost;

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub start: f64,
    pub min: f64,
    pub max: f64,
    /// Whether it is integrated out.
    pub is_random: bool,
}

/// `value ~ family(arguments)`.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub family: Family,
    pub value: Term,
    /// Those that the family lacks are 1.
    pub arguments: [Term; 3],
    /// What its log-likelihood is multiplied by.
    pub weight: f64,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Observed,
    /// The distribution of this unknown, on the whole line: its value is the family's inverse link of it.
    Random(usize),
    /// That of a level which is fixed.
    Known,
    Prior,
}

impl Statement {
    fn cost(&self, copier: &mut Copier<'_>) -> Cost {
        let value = copier.copy(self.value);
        let arguments = self.arguments.map(|argument| copier.copy(argument));
        let graph = &mut copier.graph;
        let mut cost = self.family.cost(graph, value, arguments);
        if matches!(self.role, Role::Random(_)) && self.family.range() != Range::Real {
            cost.push((graph.ln(value), -1.0));
            cost.extend((self.family.range() == Range::Share).then(|| (graph.ln_complement(value), -1.0)));
        }
        cost.into_iter().map(|(term, weight)| (term, weight * self.weight)).collect()
    }

    pub fn arguments_at(&self, values: &[f64]) -> [f64; 3] {
        self.arguments.map(|argument| argument.value(values))
    }
}

/// Minimise n·ln Σr² + Σz² within the bounds, where the r are the n residuals and the z are the
/// penalties. With no penalties this is least squares. With statements, maximise their likelihood less Σz²/2 instead.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub graph: Graph,
    pub unknowns: Vec<Unknown>,
    pub residuals: Vec<Term>,
    /// Each is a prior's deviation from its mean, in standard deviations.
    pub penalties: Vec<Term>,
    /// Those of the observations, in the order of the residuals, and then the rest, each after those that it depends on.
    pub statements: Vec<Statement>,
    /// Ordinary unknowns that only shift the means of a normal model. They are solved for with the random
    /// ones, which is much quicker than a search, but are not integrated out.
    pub linear: Vec<usize>,
    /// REML.
    pub is_restricted: bool,
    /// Whether the graph has one more unknown, which is the residual standard deviation.
    pub uses_sigma: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FitError {
    /// This residual, or its slope, is not finite at the starting values.
    BadStart(usize),
    /// A penalty is not finite at the starting values.
    BadPenalty,
    /// There are no more observations than unknowns.
    TooFewObservations,
    /// So many random values are linked that their equations cannot be solved in reasonable time.
    TooEntangled,
}

/// The residuals to fit, each with a number added to it: a resample, or some left out.
type Sample = [(Term, f64)];

fn squares(terms: &[Term], values: &[f64]) -> f64 {
    terms.iter().map(|term| term.value(values) * term.value(values)).sum()
}

impl Problem {
    pub fn fit(&self) -> Result<Fit, FitError> {
        let start: Vec<f64> = self.unknowns.iter().map(|unknown| unknown.start).collect();
        let mut fit = self.fit_from(&start)?;
        if self.statements.is_empty() {
            fit.runaway = solver::runaway(self, &fit);
            fit.converged &= fit.runaway.is_empty();
        }
        Ok(fit)
    }

    /// Makes the error of a normal observation AR(1) with one that was `steps` earlier. Its spread is that of
    /// the whole series, and its third argument is the correlation at one step.
    pub fn follow(&mut self, observation: usize, earlier_error: Term, steps: f64) {
        let graph = &mut self.graph;
        let [mean, spread, correlation] = &mut self.statements[observation].arguments;
        let kept = graph.binary(Operator::Power, *correlation, Term::Constant(steps));
        let carried = graph.multiply(kept, earlier_error);
        *mean = graph.add(*mean, carried);
        let explained = graph.multiply(kept, kept);
        let left = graph.subtract(Term::Constant(1.0), explained);
        let factor = graph.unary(Unary::Sqrt, left);
        *spread = graph.multiply(*spread, factor);
    }

    /// Drops all of the graph but what `kept` need, and points them at what is left. It can then not be fitted again.
    pub fn reduce_to<'a>(&mut self, fit: &mut Fit, kept: impl Iterator<Item = &'a mut Term>) {
        let mut copier = Copier::new(&self.graph, self.unknowns.len() + 1);
        for term in kept {
            *term = copier.copy(*term);
        }
        let graph = copier.graph.finished();
        fit.values = graph.values(&[fit.estimates.as_slice(), &[fit.sigma()]].concat());
        *self = Self { graph, unknowns: std::mem::take(&mut self.unknowns), ..Self::default() };
    }

    fn fit_from(&self, start: &[f64]) -> Result<Fit, FitError> {
        if !self.statements.is_empty() {
            return self.maximise(start);
        }
        self.fit_sample(&self.residuals.iter().map(|&term| (term, 0.0)).collect::<Vec<_>>(), start)
    }

    /// The estimates as starting values. One that is on a bound could hardly leave it, so it starts afresh.
    fn restart(&self, fit: &Fit) -> Vec<f64> {
        let mut start = fit.estimates.clone();
        for unknown in fit.on_bounds() {
            start[unknown] = self.unknowns[unknown].start;
        }
        start
    }

    fn cost_of_penalties(&self, copier: &mut Copier<'_>) -> Cost {
        let square = |&penalty: &Term| {
            let score = copier.copy(penalty);
            (copier.graph.multiply(score, score), 0.5)
        };
        self.penalties.iter().map(square).collect()
    }

    fn fit_sample(&self, sample: &Sample, start: &[f64]) -> Result<Fit, FitError> {
        if sample.len() <= self.unknowns.len() {
            return Err(FitError::TooFewObservations);
        }
        Ok(Fit::new(self, sample.len(), solver::solve(self, sample, start)?))
    }
}
