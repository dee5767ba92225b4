//! Random walks with drift that are seen with error, as problems for the likelihood engine.
//!
//! x[i, t] = x[i, t − 1] + μ[i] + w[i, t] and y[i, t] = x[i, t] + v[i, t], where the w of one year are
//! correlated. Each series' level a year before the first time is a parameter.

use super::fit::{Family, Fit, Problem, Role, Standing, Statement, Unknown};
use crate::expr::{Graph, Term, Unary};
use crate::stats::mean_and_variance;

const ZERO: Term = Term::Constant(0.0);
const ONE: Term = Term::Constant(1.0);
/// Up to this many series, a shared correlation may be negative. For more it could only be a little so, and
/// a common shock, which is far quicker, stands for it.
const FEW_SERIES: usize = 8;
/// So few values may have several peaks of likelihood, so the search is made from several starts.
const FEW_VALUES: usize = 400;

/// Each series has a value for each time, which is NaN in a gap.
pub struct Observed {
    pub times: Vec<f64>,
    pub series: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sharing {
    #[default]
    Shared,
    Separate,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Structure {
    pub process: Sharing,
    pub observation: Sharing,
    /// `None` for independent series. Two with separate ones have the geometric mean of those.
    pub correlation: Option<Sharing>,
    pub is_restricted: bool,
}

/// The unknowns that belong to one series.
pub struct Strand {
    pub drift: usize,
    pub process: usize,
    pub observation: usize,
    pub correlation: Option<usize>,
    pub levels: Vec<usize>,
}

pub struct Walks {
    pub problem: Problem,
    pub fit: Fit,
    pub each: Vec<Strand>,
}

fn declare(problem: &mut Problem, start: f64, [min, max]: [f64; 2]) -> usize {
    problem.unknowns.push(Unknown { start, min, max, is_random: false });
    problem.unknowns.len() - 1
}

fn random(problem: &mut Problem) -> usize {
    problem.unknowns.push(Unknown {
        start: 0.0,
        min: f64::NEG_INFINITY,
        max: f64::INFINITY,
        is_random: true,
    });
    problem.unknowns.len() - 1
}

/// A drift or a first level.
fn linear(problem: &mut Problem, is_restricted: bool) -> usize {
    let unknown = random(problem);
    if !is_restricted {
        problem.unknowns[unknown].is_random = false;
        problem.linear.push(unknown);
    }
    unknown
}

fn normal(problem: &mut Problem, value: Term, mean: Term, variance: Term, role: Role) {
    let spread = problem.graph.unary(Unary::Sqrt, variance);
    let arguments = [mean, spread, ONE];
    problem.statements.push(Statement { family: Family::Normal, value, arguments, weight: 1.0, role });
}

fn observe(problem: &mut Problem, values: &[f64], levels: &[usize], variance: Term) {
    for (&value, &level) in values.iter().zip(levels).filter(|(value, _)| !value.is_nan()) {
        let level = problem.graph.unknown(level);
        normal(problem, Term::Constant(value), level, variance, Role::Observed);
    }
}

/// What is known of one year's shocks so far, in standard deviations.
enum Shocks {
    /// A normal deviate that they all have a part of.
    Common(Term),
    /// The sum of those of the series before, and their number.
    Earlier(Term, f64),
}

impl Shocks {
    /// The mean and the variance of the next series' shock.
    fn next(&self, graph: &mut Graph, correlation: Term) -> [Term; 2] {
        let (mean, explained) = match *self {
            Self::Common(shock) => {
                let loading = graph.unary(Unary::Sqrt, correlation);
                (graph.multiply(loading, shock), correlation)
            }
            Self::Earlier(_, 0.0) => (ZERO, ZERO),
            Self::Earlier(sum, count) => {
                let others = graph.scale(count - 1.0, correlation);
                let divisor = graph.add(ONE, others);
                let weight = graph.divide(correlation, divisor);
                let total = graph.scale(count, correlation);
                (graph.multiply(weight, sum), graph.multiply(weight, total))
            }
        };
        [mean, graph.subtract(ONE, explained)]
    }

    fn record(&mut self, graph: &mut Graph, shock: Term) {
        if let Self::Earlier(sum, count) = self {
            *sum = graph.add(*sum, shock);
            *count += 1.0;
        }
    }
}

impl Observed {
    fn years_before(&self, at: usize) -> f64 {
        if at == 0 { 1.0 } else { self.times[at] - self.times[at - 1] }
    }

    /// The variance of the changes between successive values.
    fn roughness(&self) -> f64 {
        let mut changes = Vec::new();
        for series in &self.series {
            let present: Vec<f64> = series.iter().copied().filter(|value| !value.is_nan()).collect();
            changes.extend(present.windows(2).map(|pair| pair[1] - pair[0]));
        }
        mean_and_variance(&changes).1.max(1e-6)
    }

    /// `None` if no search can be started.
    pub fn fit(&self, structure: Structure) -> Option<Walks> {
        let is_small = self.times.len() * self.series.len() < FEW_VALUES;
        let shares: &[f64] = if is_small { &[0.4, 0.9, 0.02] } else { &[0.4] };
        let fits = shares.iter().filter_map(|&share| {
            let (problem, each) = self.problem(structure, share);
            Some(Walks { fit: problem.fit().ok()?, problem, each })
        });
        fits.reduce(|best, next| {
            let is_higher = next.fit.objective < best.fit.objective - 1e-4;
            if next.fit.converged && (is_higher || !best.fit.converged) { next } else { best }
        })
    }

    /// The search starts with `share` of the roughness put down to the process.
    fn problem(&self, structure: Structure, share: f64) -> (Problem, Vec<Strand>) {
        let count = self.series.len();
        let correlation = structure.correlation.filter(|_| count > 1);
        let may_be_negative = correlation == Some(Sharing::Shared) && count <= FEW_SERIES;
        let least = if may_be_negative { -1.0 / (count - 1) as f64 } else { 0.0 };
        let roughness = self.roughness();
        let mut problem = Problem::default();
        let mut for_each = |sharing: Sharing, start: f64, bounds: [f64; 2]| match sharing {
            Sharing::Shared => vec![declare(&mut problem, start, bounds); count],
            Sharing::Separate => (0..count).map(|_| declare(&mut problem, start, bounds)).collect(),
        };
        let process = for_each(structure.process, share * roughness, [0.0, f64::INFINITY]);
        let observation =
            for_each(structure.observation, 0.5 * (1.0 - share) * roughness, [0.0, f64::INFINITY]);
        let correlations = correlation.map(|sharing| for_each(sharing, 0.4, [least, 1.0]));
        let mut walks = Vec::new();
        for (at, values) in self.series.iter().enumerate() {
            let levels: Vec<usize> = self.times.iter().map(|_| random(&mut problem)).collect();
            let variance = problem.graph.unknown(observation[at]);
            observe(&mut problem, values, &levels, variance);
            walks.push(Strand {
                drift: linear(&mut problem, structure.is_restricted),
                process: process[at],
                observation: observation[at],
                correlation: correlations.as_ref().map(|all| all[at]),
                levels,
            });
        }
        let mut before: Vec<usize> =
            (0..count).map(|_| linear(&mut problem, structure.is_restricted)).collect();
        for at in 0..self.times.len() {
            let mut shocks = Shocks::Earlier(ZERO, 0.0);
            if correlation.is_some() && !may_be_negative {
                let common = random(&mut problem);
                let shock = problem.graph.unknown(common);
                normal(&mut problem, shock, ZERO, ONE, Role::Random(common));
                shocks = Shocks::Common(shock);
            }
            for (walk, before) in walks.iter().zip(&mut before) {
                let now = walk.levels[at];
                walk.step(
                    &mut problem,
                    [std::mem::replace(before, now), now],
                    self.years_before(at),
                    &mut shocks,
                );
            }
        }
        (problem, walks)
    }
}

impl Strand {
    fn step(&self, problem: &mut Problem, levels: [usize; 2], years: f64, shocks: &mut Shocks) {
        let graph = &mut problem.graph;
        let [before, now, drift, yearly] =
            [levels[0], levels[1], self.drift, self.process].map(|at| graph.unknown(at));
        let correlation = self.correlation.map_or(ZERO, |at| graph.unknown(at));
        let drifted = graph.scale(years, drift);
        let expected = graph.add(before, drifted);
        let variance = graph.scale(years, yearly);
        let spread = graph.unary(Unary::Sqrt, variance);
        let [shock, share] = shocks.next(graph, correlation);
        let shift = graph.multiply(spread, shock);
        let mean = graph.add(expected, shift);
        let left = graph.multiply(variance, share);
        let deviation = graph.subtract(now, expected);
        let own = graph.divide(deviation, spread);
        shocks.record(graph, own);
        normal(problem, now, mean, left, Role::Random(levels[1]));
    }
}

impl Walks {
    /// An estimate and its standard error. Either is NaN if the fit does not give it.
    pub fn estimate(&self, unknown: usize) -> [f64; 2] {
        let value = self.fit.estimates[unknown];
        match self.fit.standing(std::iter::once((unknown, 1.0))) {
            Standing::Estimated(error) if self.fit.converged => [value, error],
            Standing::Estimated(_) | Standing::OnBound => [value, f64::NAN],
            Standing::Inseparable | Standing::Runaway => [f64::NAN; 2],
        }
    }
}

/// Yearly values smoothed as a walk with no drift, whose variance is `ratio` times that of the errors.
pub fn smoothed(values: &[f64], ratio: f64) -> Vec<f64> {
    let mut problem = Problem::default();
    let levels: Vec<usize> = values.iter().map(|_| random(&mut problem)).collect();
    observe(&mut problem, values, &levels, ONE);
    for pair in levels.windows(2) {
        let [before, now] = [pair[0], pair[1]].map(|at| problem.graph.unknown(at));
        normal(&mut problem, now, before, Term::Constant(ratio), Role::Random(pair[1]));
    }
    problem.fit().map_or_else(|_| vec![f64::NAN; values.len()], |fit| fit.estimates)
}
