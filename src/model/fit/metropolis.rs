//! The moves of the chains that `mcmc` runs.

use libm::{log, log1p};
use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{ChiSquared, Distribution, StandardNormal};

use super::Problem;
use super::bounds::Axis;
use crate::expr::{Tape, Term};
use crate::model::random::Random;

/// This many chains have their proposals evaluated together, for little more than the cost of one.
pub const TEAM: usize = 2;

/// A location and the lower Cholesky factor of a spread, on the sampling scale.
pub struct Shape {
    pub centre: DVector<f64>,
    pub root: DMatrix<f64>,
    /// Of the t distribution.
    pub df: f64,
}

impl Shape {
    /// Blends the points `seen`, which lie end to end, with the first guess, trusting it less in more dimensions.
    pub fn learn(&mut self, seen: &[f64], first_centre: &DVector<f64>, first_spread: &DMatrix<f64>) {
        let size = first_centre.len();
        let seen = nalgebra::DMatrixView::from_slice(seen, size, seen.len() / size);
        let count = seen.ncols() as f64;
        let mean = seen.column_iter().fold(DVector::zeros(size), |total, point| total + point) / count;
        let mut spread = DMatrix::zeros(size, size);
        for offset in seen.column_iter().map(|point| point - &mean) {
            spread.ger(1.0 / count, &offset, &offset, 1.0);
        }
        let trust = count / (count + 3.0 * (size * size) as f64);
        if let Some(factor) = (spread * trust + first_spread * (1.0 - trust)).cholesky() {
            (self.centre, self.root) = (mean * trust + first_centre * (1.0 - trust), factor.unpack());
        }
    }

    /// The log density of the t distribution, but for a constant.
    fn ln_density(&self, standard: &DVector<f64>) -> f64 {
        -0.5 * (self.df + standard.len() as f64) * log1p(standard.norm_squared() / self.df)
    }
}

pub struct Chain {
    random: Random,
    pub position: DVector<f64>,
    /// At `position`: the log density, the residual sum of squares and the values of the wanted terms.
    ln_density: f64,
    pub rss: f64,
    pub values: Vec<f64>,
    /// The width of a random-walk step, as a multiple of the shape's.
    pub step: f64,
    /// Whether the last proposal was accepted.
    pub has_moved: bool,
    proposal: DVector<f64>,
    /// The log of the density of proposing the way back, over that of the proposal.
    correction: f64,
    /// Room for standard deviates.
    standard: DVector<f64>,
}

impl Chain {
    pub fn new(centre: &DVector<f64>, random: Random) -> Self {
        Self {
            random,
            position: centre.clone(),
            ln_density: f64::NEG_INFINITY,
            rss: f64::NAN,
            values: Vec::new(),
            step: 2.0 / (centre.len() as f64).sqrt(),
            has_moved: false,
            proposal: centre.clone(),
            correction: 0.0,
            standard: centre.clone(),
        }
    }

    pub fn chi_squared(&mut self, df: f64) -> f64 {
        ChiSquared::new(df).map_or(f64::NAN, |distribution| distribution.sample(&mut self.random))
    }

    fn draw_normals(&mut self) {
        self.standard.as_mut_slice().fill_with(|| self.random.sample(StandardNormal));
    }

    /// A normal step, `scale` times as wide as `shape`.
    pub fn propose_step(&mut self, shape: &Shape, scale: f64) {
        self.draw_normals();
        self.proposal.gemv(1.0, &shape.root, &self.standard, 0.0);
        self.proposal.axpy(1.0, &self.position, scale);
        self.correction = 0.0;
    }

    /// An independent draw from `shape`.
    fn propose_jump(&mut self, shape: &Shape) {
        self.position.sub_to(&shape.centre, &mut self.standard);
        shape.root.solve_lower_triangular_unchecked_mut(&mut self.standard);
        let here = shape.ln_density(&self.standard);
        self.draw_normals();
        let spread = (shape.df / self.chi_squared(shape.df)).sqrt();
        self.standard *= spread;
        self.proposal.gemv(1.0, &shape.root, &self.standard, 0.0);
        self.proposal += &shape.centre;
        self.correction = here - shape.ln_density(&self.standard);
    }

    /// Moves to the proposal with the Metropolis probability.
    fn decide(&mut self, ln_density: f64) {
        let ln_ratio = ln_density - self.ln_density + self.correction;
        self.has_moved = ln_density.is_finite() && {
            let chance = self.random.random();
            ln_ratio >= 0.0 || log(chance) < ln_ratio
        };
        if self.has_moved {
            std::mem::swap(&mut self.position, &mut self.proposal);
            self.ln_density = ln_density;
        }
    }
}

/// The posterior, with room to evaluate it for up to [`TEAM`] chains.
#[derive(Clone)]
pub struct Density<'a> {
    problem: &'a Problem,
    tape: &'a Tape,
    axes: &'a [Axis],
    wanted: &'a [Term],
    unknowns: Vec<[f64; TEAM]>,
    values: Vec<[f64; TEAM]>,
}

impl<'a> Density<'a> {
    pub fn new(problem: &'a Problem, tape: &'a Tape, axes: &'a [Axis], wanted: &'a [Term]) -> Self {
        Self { problem, tape, axes, wanted, unknowns: vec![[1.0; TEAM]; axes.len()], values: Vec::new() }
    }

    /// Each chain tries a jump and then a step.
    pub fn iterate(&mut self, team: &mut [Chain], shape: &Shape) {
        for chain in team.iter_mut() {
            chain.propose_jump(shape);
        }
        self.judge(team);
        for chain in team.iter_mut() {
            chain.propose_step(shape, chain.step);
        }
        self.judge(team);
    }

    /// Accepts or rejects each chain's proposal.
    pub fn judge(&mut self, team: &mut [Chain]) {
        let mut ln_slopes = [0.0; TEAM];
        for (at, chain) in team.iter().enumerate() {
            for ((unknown, axis), &u) in
                self.unknowns.iter_mut().zip(self.axes).zip(chain.proposal.as_slice())
            {
                let (value, slope) = axis.at(u);
                unknown[at] = value;
                ln_slopes[at] += if slope == 1.0 { 0.0 } else { log(slope) };
            }
        }
        self.tape.evaluate_each(&self.unknowns, &mut self.values);
        let rss = self.squares(&self.problem.residuals);
        let penalties = self.squares(&self.problem.penalties);
        let count = self.problem.residuals.len() as f64;
        for (at, chain) in team.iter_mut().enumerate() {
            chain.decide(ln_slopes[at] - 0.5 * (count * log(rss[at]) + penalties[at]));
            if chain.has_moved {
                chain.rss = rss[at];
                chain.values.clear();
                chain.values.extend(self.wanted.iter().map(|term| term.each_value(&self.values)[at]));
            }
        }
    }

    fn squares(&self, terms: &[Term]) -> [f64; TEAM] {
        let mut sums = [0.0; TEAM];
        for term in terms {
            for (sum, value) in sums.iter_mut().zip(term.each_value(&self.values)) {
                *sum += value * value;
            }
        }
        sums
    }
}
