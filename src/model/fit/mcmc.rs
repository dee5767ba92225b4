//! Drawing from the posterior of a least-squares model.
//!
//! With normal errors and the prior 1/σ, integrating σ out leaves a density proportional to
//! RSS^(−n/2) · exp(−Σz²/2) within the bounds, and σ² given the parameters is RSS/χ²ₙ.
//!
//! Bounded parameters are sampled on a softplus or logit scale. Each iteration makes two Metropolis
//! moves: a jump to an independent draw from a multivariate t, which mixes quickly when the
//! posterior is near that shape, and a random-walk step, which copes when it is not. The shape
//! starts from the curvature at the fit and is learned from all chains during warm-up only.

use libm::{exp, expm1, log, log1p};
use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{ChiSquared, Distribution, StandardNormal};
use rayon::prelude::*;

use super::{Fit, Problem, squares};
use crate::expr::{Derivatives, Term};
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

/// How one unknown maps to the whole line, on which it is sampled.
#[derive(Clone, Copy)]
struct Axis {
    min: f64,
    max: f64,
    /// How far from a lone bound the map straightens out. A log scale never would, and would bend
    /// the straight ridges along which parameters trade off.
    width: f64,
}

fn softplus(u: f64) -> f64 {
    if u > 30.0 { u } else { log1p(exp(u)) }
}

fn inverse_softplus(x: f64) -> f64 {
    if x > 30.0 { x } else { log(expm1(x)) }
}

impl Axis {
    fn is_bounded(self) -> bool {
        self.min.is_finite() || self.max.is_finite()
    }

    /// The value at `u`, and its slope there.
    fn at(self, u: f64) -> (f64, f64) {
        let logistic = |u: f64| 1.0 / (1.0 + exp(-u));
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => {
                let share = logistic(u);
                (self.min + (self.max - self.min) * share, (self.max - self.min) * share * (1.0 - share))
            }
            (true, false) => (self.min + self.width * softplus(u), self.width * logistic(u)),
            (false, true) => (self.max - self.width * softplus(-u), self.width * logistic(-u)),
            (false, false) => (u, 1.0),
        }
    }

    /// The sampling scale's value for `x`, moved at least `margin` inside the bounds.
    fn unbounded(self, x: f64, margin: f64) -> f64 {
        let margin = margin.min(0.25 * (self.max - self.min));
        let x = x.max(self.min + margin).min(self.max - margin);
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => log((x - self.min) / (self.max - x)),
            (true, false) => inverse_softplus((x - self.min) / self.width),
            (false, true) => -inverse_softplus((self.max - x) / self.width),
            (false, false) => x,
        }
    }
}

/// A location and the lower Cholesky factor of a spread, on the sampling scale.
struct Shape {
    centre: DVector<f64>,
    root: DMatrix<f64>,
    /// Of the t distribution.
    df: f64,
}

struct Chain<'a> {
    problem: &'a Problem,
    axes: &'a [Axis],
    random: Random,
    position: DVector<f64>,
    ln_density: f64,
    /// The graph's values at `position`, and room for those of a proposal.
    values: [Vec<f64>; 2],
    unknowns: Vec<f64>,
    step: f64,
}

impl Chain<'_> {
    /// Moves to `proposal` with the Metropolis probability, times exp(`correction`).
    fn try_move(&mut self, proposal: &DVector<f64>, correction: f64) -> bool {
        let mut ln_density = 0.0;
        for ((x, axis), &u) in self.unknowns.iter_mut().zip(self.axes).zip(proposal) {
            let slope;
            (*x, slope) = axis.at(u);
            ln_density += if slope == 1.0 { 0.0 } else { log(slope) };
        }
        self.problem.graph.evaluate(&self.unknowns, &mut self.values[1]);
        let rss = squares(&self.problem.residuals, &self.values[1]);
        ln_density -= 0.5
            * (self.problem.residuals.len() as f64 * log(rss)
                + squares(&self.problem.penalties, &self.values[1]));
        let accepted =
            ln_density.is_finite() && log(self.random.random()) < ln_density - self.ln_density + correction;
        if accepted {
            self.position.copy_from(proposal);
            self.ln_density = ln_density;
            self.values.swap(0, 1);
        }
        accepted
    }

    fn chi_squared(&mut self, df: f64) -> f64 {
        ChiSquared::new(df).map_or(f64::NAN, |distribution| distribution.sample(&mut self.random))
    }

    fn normals(&mut self) -> DVector<f64> {
        DVector::from_fn(self.position.len(), |_, _| self.random.sample(StandardNormal))
    }

    /// Returns whether the jump, and whether the step, was taken.
    fn iterate(&mut self, shape: &Shape) -> (bool, bool) {
        let ln_t = |standard: &DVector<f64>| {
            -0.5 * (shape.df + standard.len() as f64) * log1p(standard.norm_squared() / shape.df)
        };
        let standard = self.normals() * (shape.df / self.chi_squared(shape.df)).sqrt();
        let here = shape.root.solve_lower_triangular_unchecked(&(&self.position - &shape.centre));
        let jumped = self.try_move(&(&shape.centre + &shape.root * &standard), ln_t(&here) - ln_t(&standard));
        let nearby = &shape.root * self.normals() * self.step + &self.position;
        (jumped, self.try_move(&nearby, 0.0))
    }
}

impl Problem {
    /// For each chain and each draw, the values of `wanted` and then σ.
    pub fn sample(
        &self,
        fit: &Fit,
        wanted: &[Term],
        settings: Settings,
        seed: Seed,
    ) -> Result<Vec<Vec<Vec<f64>>>, Improper> {
        let size = self.unknowns.len() as f64;
        let (axes, centre, curvature) = self.curvature(fit).ok_or(Improper)?;
        let root = curvature.clone().cholesky().ok_or(Improper)?.unpack();
        let mut shape =
            Shape { centre: centre.clone(), root, df: size.min(fit.degrees_of_freedom()).max(5.0) };
        let start = |index: usize| {
            let (position, unknowns) = (centre.clone(), fit.estimates.clone());
            let mut chain = Chain {
                problem: self,
                axes: &axes,
                random: seed.stream(index),
                position,
                ln_density: f64::NEG_INFINITY,
                values: Default::default(),
                unknowns,
                step: 2.0 / size.sqrt(),
            };
            // Chains start far apart, so that their agreement later means something.
            let mut reaches = (0..60).map(|halvings| libm::exp2(1.0 - f64::from(halvings)));
            let started = reaches.any(|reach| {
                let proposal = &shape.root * chain.normals() * reach + &centre;
                chain.try_move(&proposal, 0.0)
            });
            started.then_some(chain).ok_or(Improper)
        };
        let mut chains = (0..settings.chains).map(start).collect::<Result<Vec<_>, _>>()?;
        let length = settings.warm_up.div_ceil(WARM_UP_ROUNDS);
        let mut seen: Vec<DVector<f64>> = Vec::new();
        for round in 0..WARM_UP_ROUNDS {
            let learn = |chain: &mut Chain<'_>| {
                let visit = |_| {
                    let (_, stepped) = chain.iterate(&shape);
                    chain.step *= if stepped { 1.03 } else { 0.99 };
                    chain.position.clone()
                };
                (0..length).map(visit).collect::<Vec<_>>()
            };
            // The first round is spent getting away from the start.
            seen.truncate(if round < 2 { 0 } else { seen.len() });
            seen.extend(chains.par_iter_mut().flat_map_iter(learn).collect::<Vec<_>>());
            shape.learn(&seen, &centre, &curvature);
        }
        let draw = |chain: &mut Chain<'_>| {
            let one = |_| {
                chain.iterate(&shape);
                let sigma = (squares(&self.residuals, &chain.values[0])
                    / chain.chi_squared(self.residuals.len() as f64))
                .sqrt();
                wanted.iter().map(|term| term.value(&chain.values[0])).chain([sigma]).collect()
            };
            (0..settings.draws).map(one).collect()
        };
        Ok(chains.par_iter_mut().map(draw).collect())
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
                derivatives.of(row).for_each(|(j, other)| precision[(i, j)] += weight * slope * other);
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
    /// Blends what has been seen with the first guess, trusting it less in more dimensions.
    fn learn(&mut self, seen: &[DVector<f64>], first_centre: &DVector<f64>, first_spread: &DMatrix<f64>) {
        let (count, size) = (seen.len() as f64, first_centre.len());
        let mean = seen.iter().fold(DVector::zeros(size), |total, point| total + point) / count;
        let mut spread = DMatrix::zeros(size, size);
        seen.iter()
            .map(|point| point - &mean)
            .for_each(|offset| spread.ger(1.0 / count, &offset, &offset, 1.0));
        let trust = count / (count + 3.0 * (size * size) as f64);
        if let Some(factor) = (spread * trust + first_spread * (1.0 - trust)).cholesky() {
            (self.centre, self.root) = (mean * trust + first_centre * (1.0 - trust), factor.unpack());
        }
    }
}
