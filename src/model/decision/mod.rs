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
//! A `batch` holds many outcomes as one graph. `program` unrolls it into one list of steps, in which
//! whatever outcomes share, from a random draw to a whole early history, is computed once. `assembly`
//! gives the steps registers, and `machine` runs them on each `block` of replicates with vector
//! instructions. `choice` weighs the results.

mod assembly;
mod batch;
mod block;
pub mod choice;
mod machine;
mod powers;
mod program;
#[cfg(test)]
mod tests;
mod vector;

use std::ops::Range;

pub use batch::{Batch, Future, Reach, Supplied, Year};

use super::random::Seed;
use crate::source::options::keywords;
use block::Totals;
use program::Program;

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

impl Impossible {
    /// It comes after any other.
    const NONE: Self = Self { year: usize::MAX, outcome: usize::MAX };
}

pub const FAN_REPLICATES: usize = 4096;

impl Study {
    /// Projects `count` outcomes. `batch` gives one or more of them, from the position that it is called with.
    pub fn project<E>(
        &self,
        count: usize,
        batch: impl Fn(usize) -> Result<Batch, E>,
    ) -> Result<Result<Projection, Impossible>, E> {
        let fan = vec![vec![0.0; self.replicates.min(FAN_REPLICATES)]; self.years];
        let mut projection = Projection { scores: Vec::new(), fans: vec![fan; self.fans.len()] };
        let mut fault = Impossible::NONE;
        while projection.scores.len() < count {
            let first = projection.scores.len();
            let program = Program::new(self, batch(first)?, first);
            let parts = machine::run(self, &program, vector::Instructions::best());
            for outcome in 0..program.outcomes.len() {
                projection.scores.push(self.scores(&parts, outcome));
            }
            for part in parts {
                fault = fault.min(part.fault);
                for line in part.lines {
                    for (year, spawners) in projection.fans[line.fan].iter_mut().zip(line.spawners) {
                        year[line.replicate] = spawners;
                    }
                }
            }
        }
        Ok(if fault == Impossible::NONE { Ok(projection) } else { Err(fault) })
    }

    /// Those of the outcome at this position in its batch.
    fn scores(&self, parts: &[Totals], outcome: usize) -> Vec<Score> {
        let count = self.replicates as f64;
        let mut scores = Vec::new();
        for (at, measure) in (outcome * self.measures.len()..).zip(&self.measures) {
            let sum: f64 = parts.iter().map(|part| part.points[at][0]).sum();
            let squares: f64 = parts.iter().map(|part| part.points[at][1]).sum();
            let variance = (squares - sum * sum / count).max(0.0) / (count - 1.0);
            let points = measure.points();
            scores.push(Score { mean: sum / count / points, error: (variance / count).sqrt() / points });
        }
        scores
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
