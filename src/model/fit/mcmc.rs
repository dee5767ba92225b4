//! Drawing from the posterior of a least-squares model.
//!
//! With normal errors and the prior 1/σ, integrating σ out leaves a density proportional to
//! RSS^(−n/2) · exp(−Σz²/2) within the bounds, and σ² given the parameters is RSS/χ²ₙ.
//!
//! Bounded parameters are sampled on a softplus or logit scale. Each iteration makes two Metropolis
//! moves: a jump to an independent draw from a multivariate t, which mixes quickly when the
//! posterior is near that shape, and a random-walk step, which copes when it is not. The shape
//! starts from the curvature at the fit and is learned from all chains during warm-up only.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::bounds::Axis;
use super::metropolis::{Chain, Density, Shape, TEAM};
use super::{Fit, Problem};
use crate::expr::{Derivatives, Tape, Term};
use crate::model::random::Seed;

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

/// One quantity's draws, by chain.
pub type Draws = Vec<Vec<f64>>;

/// Chains start far apart, so that their agreement later means something.
fn start(mut density: Density<'_>, shape: &Shape, mut chain: Chain) -> Result<Chain, Improper> {
    for halvings in 0..60 {
        chain.propose_step(shape, libm::exp2(1.0 - f64::from(halvings)));
        density.judge(std::slice::from_mut(&mut chain));
        if chain.has_moved {
            return Ok(chain);
        }
    }
    Err(Improper)
}

/// Tunes each chain's step, and gives the points that it visited, end to end.
fn warm_up(mut density: Density<'_>, shape: &Shape, team: &mut [Chain], length: usize) -> Vec<Vec<f64>> {
    let mut visited = vec![Vec::new(); team.len()];
    for _ in 0..length {
        density.iterate(team, shape);
        for (chain, visited) in team.iter_mut().zip(&mut visited) {
            chain.step *= if chain.has_moved { 1.03 } else { 0.99 };
            visited.extend_from_slice(chain.position.as_slice());
        }
    }
    visited
}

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
        let density = Density::new(self, &tape, &axes, wanted);
        let start = |index: usize| start(density.clone(), &shape, Chain::new(&centre, seed.stream(index)));
        let mut chains = (0..settings.chains).map(start).collect::<Result<Vec<_>, _>>()?;
        let length = settings.warm_up.div_ceil(WARM_UP_ROUNDS);
        let mut seen: Vec<f64> = Vec::new();
        for round in 0..WARM_UP_ROUNDS {
            // The first round is spent getting away from the start.
            if round < 2 {
                seen.clear();
            }
            let teams = chains.par_chunks_mut(TEAM);
            let visited: Vec<_> =
                teams.flat_map_iter(|team| warm_up(density.clone(), &shape, team, length)).collect();
            seen.extend(visited.concat());
            shape.learn(&seen, &centre, &curvature);
        }
        let draw = |team: &mut [Chain]| {
            let mut density = density.clone();
            let mut columns = vec![vec![Vec::with_capacity(settings.draws); wanted.len() + 1]; team.len()];
            for _ in 0..settings.draws {
                density.iterate(team, &shape);
                for (chain, columns) in team.iter_mut().zip(&mut columns) {
                    self.record(chain, &axes, wanted, columns);
                }
            }
            columns
        };
        let mut by_chain: Vec<Vec<Vec<f64>>> = chains.par_chunks_mut(TEAM).flat_map_iter(draw).collect();
        let of_quantity =
            |at: usize| by_chain.iter_mut().map(|chain| std::mem::take(&mut chain[at])).collect();
        Ok((0..=wanted.len()).map(of_quantity).collect())
    }

    /// Draws σ where a chain stands, and adds a value to each of its `columns`.
    fn record(&self, chain: &mut Chain, axes: &[Axis], wanted: &[Term], columns: &mut [Vec<f64>]) {
        let sigma = (chain.rss / chain.chi_squared(self.residuals.len() as f64)).sqrt();
        if self.uses_sigma {
            let unknowns = axes.iter().zip(&chain.position).map(|(axis, &u)| axis.at(u).0);
            let values = self.graph.values(&unknowns.chain([sigma]).collect::<Vec<_>>());
            chain.values = wanted.iter().map(|term| term.value(&values)).collect();
        }
        for (column, &value) in columns.iter_mut().zip(chain.values.iter().chain(&[sigma])) {
            column.push(value);
        }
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
