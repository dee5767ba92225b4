//! Drawing from the posterior of a least-squares model.
//!
//! With normal errors and the prior 1/σ, integrating σ out leaves a density proportional to
//! RSS^(−n/2) · exp(−Σz²/2) within the bounds, and σ² given the parameters is RSS/χ²ₙ.
//!
//! Bounded parameters are sampled on a softplus or logit scale. Each iteration makes two Metropolis
//! moves: a jump to an independent draw from a multivariate t, which mixes quickly when the
//! posterior is near that shape, and a random-walk step, which copes when it is not. The shape
//! starts from the curvature at the fit and is learned from all chains during warm-up only.

use libm::{log, log1p};
use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{ChiSquared, Distribution, StandardNormal};
use rayon::prelude::*;

use super::bounds::Axis;
use super::{Fit, Problem, squares};
use crate::expr::{Derivatives, Tape, Term};
use crate::model::random::{Random, Seed};

const WARM_UP_ROUNDS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub chains: usize,
    pub warm_up: usize,
    /// For each chain.
    pub draws: usize,
}

/// The posterior is flat along some unbounded direction, so it is not a distribution.
#[derive(Clone, Copy, Debug)]
pub struct Improper;

/// A location and the lower Cholesky factor of a spread, on the sampling scale.
struct Shape {
    centre: DVector<f64>,
    root: DMatrix<f64>,
    /// Of the t distribution.
    df: f64,
}

struct Chain<'a> {
    problem: &'a Problem,
    tape: &'a Tape,
    axes: &'a [Axis],
    random: Random,
    position: DVector<f64>,
    ln_density: f64,
    /// The graph's values at `position`, and room for those of a proposal.
    values: [Vec<f64>; 2],
    step: f64,
    /// Room to work in: a proposal, the unknowns that it stands for, and standard deviates.
    proposal: DVector<f64>,
    unknowns: Vec<f64>,
    standard: DVector<f64>,
}

impl Chain<'_> {
    /// Moves to `proposal` with the Metropolis probability, times exp(`correction`).
    fn try_move(&mut self, correction: f64) -> bool {
        let mut ln_density = 0.0;
        for ((x, axis), &u) in self.unknowns.iter_mut().zip(self.axes).zip(self.proposal.as_slice()) {
            let slope;
            (*x, slope) = axis.at(u);
            ln_density += if slope == 1.0 { 0.0 } else { log(slope) };
        }
        self.tape.evaluate(&self.unknowns, &mut self.values[1]);
        let rss = squares(&self.problem.residuals, &self.values[1]);
        ln_density -= 0.5
            * (self.problem.residuals.len() as f64 * log(rss)
                + squares(&self.problem.penalties, &self.values[1]));
        let accepted =
            ln_density.is_finite() && log(self.random.random()) < ln_density - self.ln_density + correction;
        if accepted {
            std::mem::swap(&mut self.position, &mut self.proposal);
            self.ln_density = ln_density;
            self.values.swap(0, 1);
        }
        accepted
    }

    fn chi_squared(&mut self, df: f64) -> f64 {
        ChiSquared::new(df).map_or(f64::NAN, |distribution| distribution.sample(&mut self.random))
    }

    fn draw_normals(&mut self) {
        self.standard.as_mut_slice().fill_with(|| self.random.sample(StandardNormal));
    }

    /// Tries a normal step, `scale` times as wide as `shape`.
    fn walk(&mut self, shape: &Shape, scale: f64) -> bool {
        self.draw_normals();
        self.proposal.gemv(1.0, &shape.root, &self.standard, 0.0);
        self.proposal.axpy(1.0, &self.position, scale);
        self.try_move(0.0)
    }

    /// Tries a jump and then a step. Returns whether the step was taken.
    fn iterate(&mut self, shape: &Shape) -> bool {
        let ln_t = |standard: &DVector<f64>| {
            -0.5 * (shape.df + standard.len() as f64) * log1p(standard.norm_squared() / shape.df)
        };
        self.position.sub_to(&shape.centre, &mut self.standard);
        shape.root.solve_lower_triangular_unchecked_mut(&mut self.standard);
        let here = ln_t(&self.standard);
        self.draw_normals();
        let spread = (shape.df / self.chi_squared(shape.df)).sqrt();
        self.standard *= spread;
        self.proposal.gemv(1.0, &shape.root, &self.standard, 0.0);
        self.proposal += &shape.centre;
        self.try_move(here - ln_t(&self.standard));
        self.walk(shape, self.step)
    }
}

/// One quantity's draws, by chain.
pub type Draws = Vec<Vec<f64>>;

impl Problem {
    /// The draws of each of `wanted`, and then of σ.
    pub fn sample(
        &self,
        fit: &Fit,
        wanted: &[Term],
        settings: Settings,
        seed: Seed,
    ) -> Result<Vec<Draws>, Improper> {
        let size = self.unknowns.len() as f64;
        let (axes, centre, curvature) = self.curvature(fit).ok_or(Improper)?;
        let root = curvature.clone().cholesky().ok_or(Improper)?.unpack();
        let mut shape =
            Shape { centre: centre.clone(), root, df: size.min(fit.degrees_of_freedom()).max(5.0) };
        let tape = Tape::new(&self.graph);
        let start = |index: usize| {
            let mut chain = Chain {
                problem: self,
                tape: &tape,
                axes: &axes,
                random: seed.stream(index),
                position: centre.clone(),
                ln_density: f64::NEG_INFINITY,
                values: Default::default(),
                step: 2.0 / size.sqrt(),
                proposal: centre.clone(),
                unknowns: fit.estimates.clone(),
                standard: centre.clone(),
            };
            // Chains start far apart, so that their agreement later means something.
            let mut reaches = (0..60).map(|halvings| libm::exp2(1.0 - f64::from(halvings)));
            reaches.any(|reach| chain.walk(&shape, reach)).then_some(chain).ok_or(Improper)
        };
        let mut chains = (0..settings.chains).map(start).collect::<Result<Vec<_>, _>>()?;
        let length = settings.warm_up.div_ceil(WARM_UP_ROUNDS);
        let mut seen: Vec<f64> = Vec::new();
        for round in 0..WARM_UP_ROUNDS {
            let learn = |chain: &mut Chain<'_>| {
                let mut visited = Vec::with_capacity(length * centre.len());
                for _ in 0..length {
                    chain.step *= if chain.iterate(&shape) { 1.03 } else { 0.99 };
                    visited.extend_from_slice(chain.position.as_slice());
                }
                visited
            };
            // The first round is spent getting away from the start.
            seen.truncate(if round < 2 { 0 } else { seen.len() });
            seen.extend(chains.par_iter_mut().map(learn).collect::<Vec<_>>().into_iter().flatten());
            shape.learn(&seen, &centre, &curvature);
        }
        let draw = |chain: &mut Chain<'_>| {
            let mut columns = vec![Vec::new(); wanted.len() + 1];
            for _ in 0..settings.draws {
                chain.iterate(&shape);
                let variance = squares(&self.residuals, &chain.values[0])
                    / chain.chi_squared(self.residuals.len() as f64);
                let with_sigma = self.uses_sigma.then(|| {
                    let unknowns = axes.iter().zip(&chain.position).map(|(axis, &u)| axis.at(u).0);
                    self.graph.values(&unknowns.chain([variance.sqrt()]).collect::<Vec<_>>())
                });
                let all = with_sigma.as_ref().unwrap_or(&chain.values[0]);
                let values = wanted.iter().map(|term| term.value(all)).chain([variance.sqrt()]);
                for (column, value) in columns.iter_mut().zip(values) {
                    column.push(value);
                }
            }
            columns
        };
        let mut by_chain: Vec<Vec<Vec<f64>>> = chains.par_iter_mut().map(draw).collect();
        Ok((0..=wanted.len())
            .map(|at| by_chain.iter_mut().map(|chain| std::mem::take(&mut chain[at])).collect())
            .collect())
    }

    /// The sampling scale, a point on it near the mode, and the covariance that the slopes there imply.
    fn curvature(&self, fit: &Fit) -> Option<(Vec<Axis>, DVector<f64>, DMatrix<f64>)> {
        let size = self.unknowns.len();
        let mut derivatives = Derivatives::new(&self.graph);
        derivatives.update(&self.graph, &fit.values);
        let mut precision = DMatrix::<f64>::zeros(size, size);
        for (terms, weight) in [(&self.residuals, 1.0 / (fit.sigma() * fit.sigma())), (&self.penalties, 1.0)]
        {
            for (row, (i, slope)) in
                terms.iter().flat_map(|&term| derivatives.of(term).map(move |entry| (term, entry)))
            {
                for (j, other) in derivatives.of(row) {
                    precision[(i, j)] += weight * slope * other;
                }
            }
        }
        let spread = precision.clone().cholesky().map(|factor| factor.inverse());
        let axis = |i: usize| {
            let alone = 1.0 / precision[(i, i)].sqrt();
            let width = spread.as_ref().map_or(alone, |spread| spread[(i, i)].sqrt().min(10.0 * alone));
            Axis { min: self.unknowns[i].min, max: self.unknowns[i].max, width }
        };
        let axes: Vec<Axis> = (0..size).map(axis).collect();
        let centre = DVector::from_fn(size, |i, _| {
            axes[i].unbounded(fit.estimates[i], 0.7 / precision[(i, i)].sqrt())
        });
        let slopes = DVector::from_fn(size, |i, _| axes[i].at(centre[i]).1);

        let is_confined = |&i: &usize| (self.unknowns[i].max - self.unknowns[i].min).is_finite();
        if fit.inseparable.iter().any(|set| !set.iter().any(is_confined)) {
            return None;
        }
        // A flat prior is itself a bell about 1.5 wide on the sampling scale.
        let scaled = DMatrix::from_fn(size, size, |i, j| {
            precision[(i, j)] * slopes[i] * slopes[j] + if i == j && axes[i].is_bounded() { 0.5 } else { 0.0 }
        });
        Some((axes, centre, scaled.cholesky()?.inverse()))
            .filter(|(_, centre, spread)| centre.iter().chain(spread.iter()).all(|x| x.is_finite()))
    }
}

impl Shape {
    /// Blends the points `seen`, which lie end to end, with the first guess, trusting it less in more dimensions.
    fn learn(&mut self, seen: &[f64], first_centre: &DVector<f64>, first_spread: &DMatrix<f64>) {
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
}
