//! Age-structured stock-recruit projections of many outcomes at once.
//!
//! In each year t of an outcome:
//!
//! ```text
//! run      = before · Σ share(age) · recruits(t − age)
//! wild     = run · (1 − harvest) · after
//! spawners = wild + supplement
//! recruits = any function of spawners
//! ```
//!
//! `program` unrolls a batch of outcomes into one list of operations in which equal work
//! appears once, so whatever outcomes share, from a random draw to a whole early history, is
//! computed once. `assembly` tightens it, and `machine` runs that list on blocks of replicates with
//! vector instructions. `choice` weighs the results.

mod assembly;
pub mod choice;
mod machine;
mod operations;
mod program;
#[cfg(test)]
mod tests;
mod vector;

use std::ops::Range;

use rayon::prelude::*;

use super::random::Seed;
use crate::expr::{Graph, Term};
use crate::source::options::keywords;

/// What an unknown of an outcome's graph stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supplied {
    /// A column's value in the row that the replicate keeps for all its years.
    Draw {
        column: usize,
    },
    /// A column's value in a row drawn afresh each year.
    Sample {
        source: usize,
        column: usize,
        year: usize,
    },
    /// A standard normal deviate.
    Noise {
        source: usize,
        year: usize,
    },
    Run(usize),
    /// The schedule's harvest rate at that year's run.
    Scheduled(usize),
    Spawners(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Year {
    pub before: Term,
    pub harvest: Term,
    pub after: Term,
    pub supplement: Term,
    pub recruits: Term,
}

#[derive(Clone, Debug, Default)]
pub struct Future {
    pub graph: Graph,
    pub inputs: Vec<Supplied>,
    /// The years of the history, then those projected.
    pub years: Vec<Year>,
    pub schedule: usize,
}

keywords! {
    /// What must exceed a threshold.
    pub enum Summary {
        /// The score is the share of the years in which the spawners do.
        EachYear = "each-year",
        EveryYear = "every-year",
        Mean = "mean",
        GeometricMean = "geometric-mean",
    }
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub threshold: f64,
    pub years: Range<usize>,
    pub summary: Summary,
}

impl Measure {
    /// A replicate scores a whole number of points, out of this many.
    fn points(&self) -> f64 {
        if self.summary == Summary::EachYear { self.years.len() as f64 } else { 1.0 }
    }
}

/// All that the outcomes have in common.
#[derive(Clone, Debug)]
pub struct Study {
    /// Wild spawners in the years before the projection. There are at least as many as the oldest age.
    pub history: Vec<f64>,
    pub years: usize,
    /// Each age with its share of a brood.
    pub ages: Vec<(usize, f64)>,
    /// Each is a rising list of run sizes, the first zero, with the rate from there up.
    pub schedules: Vec<Vec<(f64, f64)>>,
    pub columns: Vec<Vec<f64>>,
    /// The seed of each source of resampled rows.
    pub samples: Vec<Seed>,
    /// The seed and autocorrelation of each source of noise.
    pub noises: Vec<(Seed, f64)>,
    pub measures: Vec<Measure>,
    pub replicates: usize,
    /// Mixtures of outcomes, as positions and weights, whose trajectories are kept.
    pub fans: Vec<Vec<(usize, f64)>>,
}

/// A measure's mean over the replicates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    pub mean: f64,
    pub error: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Projection {
    /// By outcome, then measure.
    pub scores: Vec<Vec<Score>>,
    /// By fan, then projected year, the wild spawners of up to [`FAN_REPLICATES`] replicates.
    pub fans: Vec<Vec<Vec<f64>>>,
}

/// A run that is negative or not a number, in this outcome and year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Impossible {
    pub year: usize,
    pub outcome: usize,
}

pub const FAN_REPLICATES: usize = 4096;

/// Outcomes times years in one program. Larger ones share more work, but outgrow the processor's cache.
const BATCH_YEARS: usize = 8000;

impl Study {
    /// Projects `count` outcomes, asking for each only when its batch is about to run.
    pub fn project<E: Send>(
        &self,
        count: usize,
        outcome: impl Fn(usize) -> Result<Future, E> + Sync,
    ) -> Result<Result<Projection, Impossible>, E> {
        // An even number of batches keeps two threads busy to the end.
        let batches = (count * self.years).div_ceil(BATCH_YEARS).max(1).next_multiple_of(2);
        let size = count.div_ceil(batches).max(1);
        let batch = |first: usize| {
            let outcomes = (first..count.min(first + size)).map(&outcome).collect::<Result<Vec<_>, E>>()?;
            let program = program::Program::new(self, &outcomes, first);
            drop(outcomes);
            Ok(machine::run(self, &program, vector::Instructions::best()))
        };
        let batches: Vec<Result<_, E>> = (0..count).into_par_iter().step_by(size).map(batch).collect();
        let batches = batches.into_iter().collect::<Result<Vec<_>, E>>()?;
        if let Some(&fault) = batches.iter().filter_map(|batch| batch.as_ref().err()).min() {
            return Ok(Err(fault));
        }
        let mut fans =
            vec![vec![vec![0.0; self.replicates.min(FAN_REPLICATES)]; self.years]; self.fans.len()];
        let mut scores = Vec::with_capacity(count);
        for batch in batches.into_iter().flatten() {
            scores.extend(batch.scores);
            for machine::Kept { fan, year, replicate, spawners } in batch.kept.into_iter().flatten() {
                fans[fan as usize][usize::from(year)][usize::from(replicate)] = spawners;
            }
        }
        Ok(Ok(Projection { scores, fans }))
    }

    /// Replicates are spread evenly through a table of draws.
    fn drawn(&self, column: usize, replicate: usize) -> f64 {
        let values = &self.columns[column];
        values[(replicate as u64 * values.len() as u64 / self.replicates as u64) as usize % values.len()]
    }

    /// The outcome that a replicate shows in a fan. Golden-ratio steps spread them by weight.
    fn shown(&self, fan: usize, replicate: usize) -> usize {
        let members = &self.fans[fan];
        let mut left = ((replicate as f64 + 0.5) * 0.618_033_988_749_895).fract()
            * members.iter().map(|(_, weight)| weight).sum::<f64>();
        let is_reached = |(_, weight): &&(usize, f64)| {
            left -= weight;
            left < 0.0
        };
        members.iter().find(is_reached).unwrap_or(&members[0]).0
    }
}
