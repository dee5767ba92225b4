//! What simulated runs say of growth and of the risk of falling to a threshold.

use super::Replicate;
use crate::stats::mean_and_variance;

/// The stochastic growth rate on the log scale, with its standard error and the yearly variance.
#[derive(Clone, Copy, Debug)]
pub struct LogGrowth {
    pub mean: f64,
    pub error: f64,
    pub variance: f64,
}

impl LogGrowth {
    pub fn of(runs: &[Replicate]) -> Self {
        let years = (runs[0].counts.len() - 1) as f64;
        let totals: Vec<f64> = runs.iter().map(|run| run.log_growth).collect();
        let (mean, variance) = mean_and_variance(&totals);
        // Runs that are all alike differ by rounding error.
        let variance = if variance < 1e-20 { 0.0 } else { variance };
        Self {
            mean: mean / years,
            error: (variance / runs.len() as f64).sqrt() / years,
            variance: variance / years,
        }
    }
}

/// The year in which each run was first at or below a threshold.
#[derive(Clone, Debug)]
pub struct Falls(Vec<Option<usize>>);

impl Falls {
    pub fn of(runs: &[Replicate], threshold: f64) -> Self {
        Self(runs.iter().map(|run| run.counts.iter().position(|&size| size <= threshold)).collect())
    }

    /// The share that have fallen by each year from 0.
    pub fn risks(&self, years: usize) -> Vec<f64> {
        let mut new = vec![0.0; years + 1];
        for &year in self.0.iter().flatten() {
            new[year] += 1.0;
        }
        let mut so_far = 0.0;
        for risk in &mut new {
            so_far += *risk;
            *risk = so_far / self.0.len() as f64;
        }
        new
    }

    /// The standard error of one of those.
    pub fn error_of(&self, risk: f64) -> f64 {
        (risk * (1.0 - risk) / self.0.len() as f64).sqrt()
    }

    /// The risk by `year` less that of other runs on the same draws, and the standard error of that.
    pub fn excess_over(&self, other: &Self, year: usize) -> [f64; 2] {
        let has_fallen = |fall: &Option<usize>| f64::from(fall.is_some_and(|fall| fall <= year));
        let differences: Vec<f64> =
            self.0.iter().zip(&other.0).map(|(own, other)| has_fallen(own) - has_fallen(other)).collect();
        let (mean, variance) = mean_and_variance(&differences);
        [mean, (variance / differences.len() as f64).sqrt()]
    }
}
