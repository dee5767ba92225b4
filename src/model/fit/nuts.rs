//! The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial draws along each path (Betancourt 2017).
//!
//! It moves in coordinates in which the posterior has about unit variance; warm-up learns those and the step
//! size. All of it is plain arithmetic and `libm`, so the draws are the same bits on any processor.

use libm::{exp, log};
use nalgebra::DMatrix;
use rand::RngExt;
use rayon::prelude::*;

use super::mcmc::{Draws, Improper, Settings};
use super::target::{Room, Target};
use super::{Fit, Problem};
use crate::expr::Term;
use crate::model::random::{Random, Seed};
use crate::stats::ln_sum;

const MOST_DOUBLINGS: u32 = 10;
/// An error in the energy beyond this is a divergence.
const DIVERGENT: f64 = 1000.0;
/// Up to this many unknowns, their correlations are learned as well as their scales.
const MOST_CORRELATED: usize = 60;
/// The shares of warm-up at which a window of draws gives new coordinates. The first only ends the approach.
const WINDOWS: [f64; 5] = [0.075, 0.15, 0.275, 0.5, 0.9];

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// By Box and Muller's method.
fn deviate(random: &mut Random) -> f64 {
    (-2.0 * log(1.0 - random.random::<f64>())).sqrt()
        * libm::cos(std::f64::consts::TAU * random.random::<f64>())
}

/// A lower triangular root of the posterior's covariance. Each row ends on the diagonal, and may have only that.
#[derive(Clone)]
struct Metric(Vec<Vec<f64>>);

impl Metric {
    fn of_covariance(covariance: DMatrix<f64>) -> Option<Self> {
        let root = covariance.cholesky()?.unpack();
        Some(Self((0..root.nrows()).map(|i| (0..=i).map(|j| root[(i, j)]).collect()).collect()))
    }

    /// From the curvature at the start.
    fn first(target: &Target) -> Self {
        let size = target.start.len();
        let (_, here) = target.at(&target.start, &mut Room::default());
        let column = |i: usize| -> Vec<f64> {
            let mut z = target.start.clone();
            let step = 1e-7 * z[i].abs().max(1e-2);
            z[i] += step;
            let mut column: Vec<f64> = target
                .at(&z, &mut Room::default())
                .1
                .iter()
                .zip(&here)
                .map(|(there, here)| (there - here) / step)
                .collect();
            if size > MOST_CORRELATED {
                column = vec![column[i]];
            }
            column
        };
        let columns: Vec<Vec<f64>> = (0..size).into_par_iter().map(column).collect();
        let whole = || {
            let curvature = DMatrix::from_fn(size, size, |i, j| 0.5 * (columns[i][j] + columns[j][i]));
            Self::of_covariance(curvature.cholesky()?.inverse())
        };
        let scale = |(i, column): (usize, &Vec<f64>)| {
            vec![1.0 / column[i.min(column.len() - 1)].abs().max(1e-6).sqrt()]
        };
        (size <= MOST_CORRELATED)
            .then(whole)
            .flatten()
            .unwrap_or_else(|| Self(columns.iter().enumerate().map(scale).collect()))
    }

    /// From some draws, with their correlations shrunk the more the fewer they are.
    fn learned(draws: &[Vec<f64>]) -> Option<Self> {
        let size = draws.first()?.len();
        let count = draws.len() as f64;
        let means: Vec<f64> =
            (0..size).map(|i| draws.iter().map(|draw| draw[i]).sum::<f64>() / count).collect();
        let product = |i: usize, j: usize| {
            draws.iter().map(|draw| (draw[i] - means[i]) * (draw[j] - means[j])).sum::<f64>() / count
        };
        if size > MOST_CORRELATED || draws.len() < 4 * size {
            return (0..size)
                .map(|i| Some(vec![product(i, i).sqrt()]).filter(|row| row[0] > 0.0))
                .collect::<Option<_>>()
                .map(Self);
        }
        Self::of_covariance(DMatrix::from_fn(size, size, |i, j| {
            product(i, j) * if i == j { 1.0 + 1e-6 } else { 1.0 }
        }))
    }

    /// Adds `factor` times the root times `momentum` to `z`.
    fn advance(&self, z: &mut [f64], momentum: &[f64], factor: f64) {
        for (i, row) in self.0.iter().enumerate() {
            z[i] += factor * dot(row, &momentum[i + 1 - row.len()..]);
        }
    }

    /// Subtracts `factor` times the root's transpose times `gradient` from `momentum`.
    fn push(&self, momentum: &mut [f64], gradient: &[f64], factor: f64) {
        for (i, row) in self.0.iter().enumerate() {
            for (momentum, entry) in momentum[i + 1 - row.len()..].iter_mut().zip(row) {
                *momentum -= factor * gradient[i] * entry;
            }
        }
    }
}

#[derive(Clone)]
struct State {
    z: Vec<f64>,
    cost: f64,
    gradient: Vec<f64>,
    momentum: Vec<f64>,
}

impl State {
    fn energy(&self) -> f64 {
        self.cost + 0.5 * dot(&self.momentum, &self.momentum)
    }
}

/// A stretch of a path.
struct Stretch {
    chosen: State,
    ln_weight: f64,
    /// The sum of its momenta, and those at its two ends in the order that it was made.
    momentum: Vec<f64>,
    first: Vec<f64>,
    last: Vec<f64>,
}

impl Stretch {
    fn of(state: &State, ln_weight: f64) -> Self {
        let momentum = state.momentum.clone();
        Self { chosen: state.clone(), ln_weight, first: momentum.clone(), last: momentum.clone(), momentum }
    }

    /// Adds the stretch that follows it, and says whether the whole has begun to turn back.
    fn join(&mut self, next: Self, takes_next: bool) -> bool {
        let goes_on = |momentum: &[f64], first: &[f64], last: &[f64]| {
            dot(momentum, first) > 0.0 && dot(momentum, last) > 0.0
        };
        let whole = sum(&self.momentum, &next.momentum);
        let is_straight = goes_on(&whole, &self.first, &next.last)
            && goes_on(&sum(&self.momentum, &next.first), &self.first, &next.first)
            && goes_on(&sum(&next.momentum, &self.last), &self.last, &next.last);
        self.momentum = whole;
        self.last = next.last;
        self.ln_weight = ln_sum(self.ln_weight, next.ln_weight);
        if takes_next {
            self.chosen = next.chosen;
        }
        !is_straight
    }
}

struct Chain<'a> {
    target: &'a Target,
    room: Room,
    random: Random,
    metric: Metric,
    step: f64,
    state: State,
    /// Of the last path: the sum of its acceptance probabilities, its steps, and whether it diverged.
    accepted: f64,
    steps: f64,
    diverged: bool,
}

impl Chain<'_> {
    fn leap(&mut self, state: &mut State, step: f64) {
        self.metric.push(&mut state.momentum, &state.gradient, 0.5 * step);
        self.metric.advance(&mut state.z, &state.momentum, step);
        (state.cost, state.gradient) = self.target.at(&state.z, &mut self.room);
        self.metric.push(&mut state.momentum, &state.gradient, 0.5 * step);
    }

    /// Takes 2^`doublings` steps from `tip`. `None` if they diverge or turn back.
    fn grow(&mut self, tip: &mut State, doublings: u32, step: f64, energy: f64) -> Option<Stretch> {
        if doublings == 0 {
            self.leap(tip, step);
            let error =
                Some(tip.energy() - energy).filter(|error| error.is_finite()).unwrap_or(f64::INFINITY);
            self.accepted += exp(-error).min(1.0);
            self.steps += 1.0;
            self.diverged |= error > DIVERGENT;
            return (error <= DIVERGENT).then(|| Stretch::of(tip, -error));
        }
        let mut stretch = self.grow(tip, doublings - 1, step, energy)?;
        let next = self.grow(tip, doublings - 1, step, energy)?;
        let takes_next =
            log(self.random.random()) < next.ln_weight - ln_sum(stretch.ln_weight, next.ln_weight);
        (!stretch.join(next, takes_next)).then_some(stretch)
    }

    fn iterate(&mut self) {
        self.state.momentum.fill_with(|| deviate(&mut self.random));
        self.accepted = 0.0;
        self.steps = 0.0;
        self.diverged = false;
        let energy = self.state.energy();
        let mut tips = [self.state.clone(), self.state.clone()];
        let mut path = Stretch::of(&self.state, 0.0);
        let mut was_forward = true;
        for doublings in 0..MOST_DOUBLINGS {
            let is_forward: bool = self.random.random();
            if is_forward != std::mem::replace(&mut was_forward, is_forward) {
                std::mem::swap(&mut path.first, &mut path.last);
            }
            let step = if is_forward { self.step } else { -self.step };
            let Some(next) = self.grow(&mut tips[usize::from(is_forward)], doublings, step, energy) else {
                break;
            };
            let takes_next = log(self.random.random()) < next.ln_weight - path.ln_weight;
            if path.join(next, takes_next) {
                break;
            }
        }
        self.state = path.chosen;
    }

    /// Tunes the step size by dual averaging, and returns where the chain went.
    fn tune(&mut self, iterations: usize, acceptance: f64) -> Vec<Vec<f64>> {
        let anchor = log(2.0 * self.step);
        let mut shortfall = 0.0;
        let mut average = log(self.step);
        let mut visited = Vec::new();
        for count in (1..=iterations).map(|count| count as f64) {
            self.iterate();
            visited.push(self.state.z.clone());
            shortfall += (acceptance - self.accepted / self.steps - shortfall) / (count + 10.0);
            let ln_step = anchor - count.sqrt() / 0.05 * shortfall;
            average += libm::pow(count, -0.75) * (ln_step - average);
            self.step = exp(ln_step);
        }
        self.step = exp(average);
        visited
    }
}

impl Problem {
    /// The draws of each of `wanted`, and then of σ for least squares; and how many paths diverged.
    pub fn sample_by_nuts(
        &self,
        fit: &Fit,
        wanted: &[Term],
        settings: Settings,
        acceptance: f64,
        seed: Seed,
    ) -> Result<(Vec<Draws>, usize), Improper> {
        let is_confined = |&i: &usize| (self.unknowns[i].max - self.unknowns[i].min).is_finite();
        if fit.inseparable.iter().any(|set| !set.iter().any(is_confined)) {
            return Err(Improper);
        }
        let target = Target::new(self, fit);
        let metric = Metric::first(&target);
        let mut chains = Vec::new();
        for index in 0..settings.chains {
            chains.push(started(&target, &metric, seed.stream(index)).ok_or(Improper)?);
        }
        warm_up(&mut chains, settings.warm_up, acceptance);
        let by_chain: Vec<_> =
            chains.par_iter_mut().map(|chain| self.draw_by_nuts(chain, wanted, settings.draws)).collect();
        let mut draws = vec![Draws::new(); self.values_drawn(wanted)];
        let mut divergences = 0;
        for (columns, diverged) in by_chain {
            for (of_value, column) in draws.iter_mut().zip(columns) {
                of_value.push(column);
            }
            divergences += diverged;
        }
        Ok((draws, divergences))
    }

    /// Least squares has σ as well as what is wanted.
    fn values_drawn(&self, wanted: &[Term]) -> usize {
        wanted.len() + usize::from(self.statements.is_empty())
    }

    /// One chain's draws of each value, and how many of its paths diverged.
    fn draw_by_nuts(&self, chain: &mut Chain<'_>, wanted: &[Term], draws: usize) -> (Vec<Vec<f64>>, usize) {
        let mut columns = vec![Vec::new(); self.values_drawn(wanted)];
        let mut divergences = 0;
        for _ in 0..draws {
            chain.iterate();
            divergences += usize::from(chain.diverged);
            let unknowns = chain.target.unknowns_at(&chain.state.z, &mut chain.room);
            let values = self.graph.values(&unknowns);
            let drawn = wanted.iter().map(|term| term.value(&values)).chain(unknowns.last().copied());
            for (column, value) in columns.iter_mut().zip(drawn) {
                column.push(value);
            }
        }
        (columns, divergences)
    }
}

/// Tunes each chain's step, and the coordinates that they all share.
fn warm_up(chains: &mut [Chain<'_>], iterations: usize, acceptance: f64) {
    let mut done = 0;
    for (window, share) in WINDOWS.into_iter().chain([1.0]).enumerate() {
        let length = (share * iterations as f64) as usize - done;
        done += length;
        let visited: Vec<Vec<f64>> =
            chains.par_iter_mut().flat_map_iter(|chain| chain.tune(length, acceptance)).collect();
        if (1..WINDOWS.len()).contains(&window)
            && let Some(metric) = Metric::learned(&visited)
        {
            for chain in chains.iter_mut() {
                chain.metric = metric.clone();
            }
        }
    }
}

/// Chains start apart, so that their agreement later means something.
fn started<'a>(target: &'a Target, metric: &Metric, mut random: Random) -> Option<Chain<'a>> {
    let mut room = Room::default();
    for reach in [1.5, 0.5, 0.1, 0.01, 0.0] {
        let momentum: Vec<f64> = target.start.iter().map(|_| deviate(&mut random)).collect();
        let mut z = target.start.clone();
        metric.advance(&mut z, &momentum, reach);
        let (cost, gradient) = target.at(&z, &mut room);
        if cost < target.at(&target.start, &mut room).0 + 10.0 * z.len() as f64
            && gradient.iter().all(|slope| slope.is_finite())
        {
            let state = State { z, cost, gradient, momentum };
            return Some(Chain {
                target,
                room,
                random,
                metric: metric.clone(),
                step: 0.2,
                state,
                accepted: 0.0,
                steps: 0.0,
                diverged: false,
            });
        }
    }
    None
}
