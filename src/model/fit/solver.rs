//! Levenberg-Marquardt within bounds.
//!
//! Damping is scaled by the longest that each Jacobian column has been (Moré 1978), so units do
//! not matter, and is updated by Nielsen's rule. An unknown that a step pushes past its bound is
//! put on the bound, and stays there while the gradient points outward.

use std::ops::ControlFlow;

use super::normal::Normal;
use super::{Fit, FitError, Problem, Sample, squares};
use crate::expr::{Derivatives, Term};

/// The most iterations for a large problem, and for a small one, which can afford a long curved valley.
const ITERATIONS: (usize, usize) = (2_000, 20_000);
/// After this many, the lengths that the columns once had are gradually forgotten. A far start can
/// make one so long that its unknown would never move again.
const PATIENCE: usize = 200;

pub struct Solution {
    pub point: Point,
    /// Linearised at the solution.
    pub normal: Normal,
    /// The unknowns that no bound is holding.
    pub free: Vec<usize>,
    pub converged: bool,
    /// Whether the slopes in some unknown have all but vanished on the way.
    is_stranded: bool,
}

/// The problem evaluated at one set of unknowns.
#[derive(Clone, Debug, Default)]
pub struct Point {
    pub unknowns: Vec<f64>,
    /// Of every term in the graph.
    pub values: Vec<f64>,
    pub rss: f64,
    /// exp(Σz²/n). The product `rss * inflation` falls exactly when the objective does.
    inflation: f64,
}

impl Point {
    fn at(problem: &Problem, sample: &Sample, unknowns: Vec<f64>) -> Self {
        let values = problem.graph.values(&unknowns);
        let rss = sample
            .iter()
            .map(|(term, shift)| term.value(&values) + shift)
            .map(|residual| residual * residual)
            .sum();
        let inflation = libm::exp(squares(&problem.penalties, &values) / sample.len() as f64);
        Self { rss, inflation, unknowns, values }
    }
}

struct Linearisation<'a> {
    problem: &'a Problem,
    sample: &'a Sample,
    derivatives: Derivatives,
    normal: Normal,
}

impl<'a> Linearisation<'a> {
    fn new(problem: &'a Problem, sample: &'a Sample) -> Self {
        let derivatives = Derivatives::new(&problem.graph);
        let terms = sample.iter().map(|(term, _)| term).chain(&problem.penalties);
        let normal = Normal::new(problem.unknowns.len(), terms.map(|&term| derivatives.row(term).0));
        Self { problem, sample, derivatives, normal }
    }

    /// Why the search cannot start from `point`, where the slopes were last updated.
    fn fault(&self, point: &Point) -> FitError {
        let is_small = |x: f64| x.abs() < 1e150;
        let is_sound = |term: Term| {
            is_small(term.value(&point.values)) && self.derivatives.of(term).all(|(_, slope)| is_small(slope))
        };
        let unsound = self.sample.iter().position(|&(term, _)| !is_sound(term));
        unsound.map_or(FitError::BadPenalty, FitError::BadStart)
    }

    /// Whether every slope is finite at `point`.
    fn update(&mut self, point: &Point) -> bool {
        self.derivatives.update(&self.problem.graph, &point.values);
        self.normal.clear();
        for &(term, shift) in self.sample {
            self.normal.add_row(self.derivatives.row(term), term.value(&point.values) + shift, 1.0);
        }
        let variance = point.rss / self.sample.len() as f64;
        for &term in &self.problem.penalties {
            self.normal.add_row(self.derivatives.row(term), term.value(&point.values), variance);
        }
        self.normal.is_finite()
    }

    fn free(&self, point: &Point) -> Vec<usize> {
        let is_held = |i: usize| {
            let bounds = self.problem.unknowns[i];
            let x = point.unknowns[i];
            let slope = self.normal.gradient[i];
            (x <= bounds.min && slope > 0.0) || (x >= bounds.max && slope < 0.0)
        };
        (0..point.unknowns.len()).filter(|&i| !is_held(i)).collect()
    }

    /// Where the damped step leads. Unknowns on a bound that it would cross are held instead.
    fn destination(&self, point: &Point, free: &[usize], damping: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut free = free.to_vec();
        loop {
            let uphill = self.normal.factor(&free, &damping).solve(&self.normal.gradient);
            let moved = |i: usize| {
                (point.unknowns[i] - uphill[i])
                    .clamp(self.problem.unknowns[i].min, self.problem.unknowns[i].max)
            };
            let blocked = |i: usize| {
                moved(i) == point.unknowns[i] && point.unknowns[i] - uphill[i] != point.unknowns[i]
            };
            if !free.iter().any(|&i| blocked(i)) {
                return (0..uphill.len()).map(moved).collect();
            }
            free.retain(|&i| !blocked(i));
        }
    }

    /// The size of a sum of squares that is only rounding error in the predictions.
    fn noise(&self, point: &Point) -> f64 {
        1e-28 * point.unknowns.iter().enumerate().map(|(i, x)| self.normal.diagonal(i) * x * x).sum::<f64>()
    }
}

/// Bold steps are quick, but from a poor start one can land where an unknown has stopped mattering.
/// If so, cautious ones get a turn.
pub fn solve(problem: &Problem, sample: &Sample, start: &[f64]) -> Result<Solution, FitError> {
    let bold = descend(problem, sample, start, 1e-3)?;
    if bold.converged && !bold.is_stranded {
        return Ok(bold);
    }
    let cautious = descend(problem, sample, start, 1e4)?;
    let objective = |solution: &Solution| solution.point.rss * solution.point.inflation;
    Ok(if objective(&cautious) < (1.0 - 1e-9) * objective(&bold) { cautious } else { bold })
}

/// The unknowns that have gone very far from their starts, if going as far again fits no worse.
pub fn runaway(problem: &Problem, fit: &Fit) -> Vec<usize> {
    let journey = |i: usize| fit.estimates[i] - problem.unknowns[i].start;
    let is_far = |&i: &usize| {
        journey(i).abs() > 1e6 * problem.unknowns[i].start.abs().max(1.0) && !fit.held.contains(&i)
    };
    let far: Vec<usize> = (0..fit.estimates.len()).filter(is_far).collect();
    let objective = |share: f64| {
        let mut unknowns = fit.estimates.clone();
        for &i in &far {
            unknowns[i] += share * journey(i);
        }
        let values = problem.graph.values(&unknowns);
        squares(&problem.residuals, &values)
            * libm::exp(squares(&problem.penalties, &values) / fit.observations as f64)
    };
    if !far.is_empty()
        && objective(1.0) <= (1.0 + 1e-9) * objective(0.0)
        && objective(-1.0) > (1.0 + 1e-6) * objective(0.0)
    {
        far
    } else {
        Vec::new()
    }
}

/// A search between its steps.
struct Descent<'a> {
    local: Linearisation<'a>,
    point: Point,
    /// The greatest squared length that each column of the Jacobian has had.
    longest: Vec<f64>,
    damping: f64,
    /// What the damping is multiplied by if the next step fails.
    growth: f64,
    /// What the last step was expected to gain, if it was too little for the sum of squares to show.
    last_gain: f64,
}

fn descend(problem: &Problem, sample: &Sample, start: &[f64], damping: f64) -> Result<Solution, FitError> {
    let point = Point::at(problem, sample, start.to_vec());
    let mut local = Linearisation::new(problem, sample);
    if !local.update(&point) || !point.rss.is_finite() || !point.inflation.is_finite() {
        return Err(local.fault(&point));
    }
    let longest = vec![0.0; start.len()];
    let mut descent = Descent { local, point, longest, damping, growth: 2.0, last_gain: f64::INFINITY };
    let cost = problem.graph.operations().len() + start.len() * start.len() + 1;
    for iteration in 0..(4_000_000 / cost).clamp(ITERATIONS.0, ITERATIONS.1) {
        descent.measure_columns(if iteration < PATIENCE { 1.0 } else { 0.9 });
        if descent.step().is_break() {
            break;
        }
    }
    Ok(descent.finish())
}

impl Descent<'_> {
    fn measure_columns(&mut self, memory: f64) {
        for (i, length) in self.longest.iter_mut().enumerate() {
            *length = (memory * *length).max(self.local.normal.diagonal(i));
        }
    }

    /// Tries one step, and breaks when no more can be gained.
    fn step(&mut self) -> ControlFlow<()> {
        let Self { local, point, .. } = self;
        let trial = local.destination(point, &local.free(point), |i| self.damping * self.longest[i]);
        let step: Vec<f64> = trial.iter().zip(&point.unknowns).map(|(new, old)| new - old).collect();
        let expected = local.normal.gain(&step);
        let trial = Point::at(local.problem, local.sample, trial);
        let achieved = point.rss - trial.rss * (trial.inflation / point.inflation);
        // Near the optimum the sum of squares cannot show a gain, but the gradient still can.
        let resolution = 1e-13 * point.rss + (local.noise(point) * point.rss).sqrt();
        let is_polishing = expected.abs() <= resolution && achieved >= -resolution;
        let has_stalled = expected.abs() >= self.last_gain || expected.abs() <= 1e-24 * point.rss;
        if is_polishing && has_stalled && (self.damping <= 1e-15 || self.growth > 2.0) {
            return ControlFlow::Break(());
        }
        if is_polishing || (achieved > 0.0 && expected > 0.0) {
            if local.update(&trial) {
                self.last_gain = if is_polishing { expected.abs() } else { f64::INFINITY };
                self.move_to(trial, if is_polishing { 1.0 } else { 2.0 * achieved / expected - 1.0 });
                return ControlFlow::Continue(());
            }
            local.update(point);
        }
        self.damping *= self.growth;
        self.growth *= 2.0;
        if self.damping > 1e20 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// `agreement` is 1 if the step gained all that was expected, and −1 if it gained nothing.
    fn move_to(&mut self, point: Point, agreement: f64) {
        let relief = if (agreement - 1.0).abs() < 1e-3 {
            1e-2
        } else {
            (1.0 - agreement * agreement * agreement).max(1.0 / 3.0)
        };
        self.damping = (self.damping * relief).max(1e-20);
        self.growth = 2.0;
        self.point = point;
    }

    fn finish(self) -> Solution {
        let Self { local, point, longest, .. } = self;
        let free = local.free(&point);
        let remaining = local.normal.factor(&free, |_| 0.0).quadratic_form(&local.normal.gradient);
        let converged = remaining <= 1e-10 * point.rss + local.noise(&point);
        let is_stranded = free.iter().any(|&i| local.normal.diagonal(i) < 1e-12 * longest[i]);
        Solution { point, normal: local.normal, free, converged, is_stranded }
    }
}
