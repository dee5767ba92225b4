//! A matrix model run year by year, with a changing environment, chance in births and deaths,
//! crowding, and individuals that are taken or added.

use rayon::prelude::*;

use super::bundle::{Bundle, RUNS};
use super::environment::Environment;
use super::{Change, LifeCycle};
use crate::expr::{Graph, Tape, Term};
use crate::model::random::Seed;

/// Numbers that are functions of the number in each stage, then of the count, and then of the year.
#[derive(Clone, Debug, Default)]
pub struct Feedback {
    pub graph: Graph,
    /// Each with the rate or the stage that it is for.
    pub terms: Vec<(usize, Term)>,
}

pub struct Simulation<'a> {
    pub cycle: &'a LifeCycle,
    /// For each rate, in an average year. Each run takes one of these lists at random.
    pub changes: Vec<Vec<Change>>,
    pub environment: Environment,
    /// Factors on rates.
    pub crowding: Feedback,
    /// Individuals taken from stages at the end of each year, and then those added.
    pub removals: Feedback,
    pub releases: Feedback,
    /// The rates that are probabilities.
    pub bounded: Vec<usize>,
    /// For each entry, whether it is reproduction. Given only when individuals are whole.
    pub births: Option<Vec<bool>>,
    pub start: Vec<f64>,
    /// What one individual of each stage adds to the count.
    pub weights: Vec<f64>,
    /// Reproductive values. A total weighted by them grows without transients.
    pub values: Vec<f64>,
    pub years: usize,
}

/// A rate or entry left its range in some year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfRange {
    Rate(usize),
    Entry(usize),
    /// The chances of leaving this stage alive add up to more than 1.
    Survival(usize),
    /// The number taken from this stage or added to it is negative or undefined.
    Transfer(usize),
}

pub struct Replicate {
    /// From year 0.
    pub counts: Vec<f64>,
    /// ln(final / first total) in the same environments, without crowding or individual chance.
    pub log_growth: f64,
}

/// The tapes of a simulation's graphs.
pub(super) struct Tapes {
    pub cycle: Tape,
    /// The rates that can differ from one year to the next, and the part of the cycle that they reach.
    pub moving_rates: Vec<usize>,
    pub moving: Tape,
    pub crowding: Tape,
    pub removals: Tape,
    pub releases: Tape,
}

impl Simulation<'_> {
    /// If several replicates fail, the fault is that of the first.
    pub fn run(&self, replicates: usize, seed: Seed) -> Result<Vec<Replicate>, OutOfRange> {
        let tapes = self.tapes();
        let bundle =
            |first: usize| Bundle::new(self, &tapes, seed, first..replicates.min(first + RUNS)).run();
        let bundles: Vec<_> = (0..replicates).into_par_iter().step_by(RUNS).map(bundle).collect();
        bundles.into_iter().flatten().collect()
    }

    fn tapes(&self) -> Tapes {
        let cycle = Tape::new(&self.cycle.graph);
        Tapes {
            moving_rates: (0..self.cycle.rates.len()).filter(|&rate| self.moves(rate)).collect(),
            moving: cycle.downstream(|unknown| self.moves(unknown / 2)),
            cycle,
            crowding: Tape::new(&self.crowding.graph),
            removals: Tape::new(&self.removals.graph),
            releases: Tape::new(&self.releases.graph),
        }
    }

    fn moves(&self, rate: usize) -> bool {
        self.environment.moves(rate) || self.crowding.terms.iter().any(|&(crowded, _)| crowded == rate)
    }
}
