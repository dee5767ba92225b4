//! Drift and variance from counts that have errors of their own (Staples, Taper and Dennis 2004).

use super::diffusion::{Link, Variance, Walk};
use super::trend::{Observed, Structure};
use crate::stats::{Interval, normal_critical};

/// A drift, a first level and two variances need more counts than that.
pub const FEWEST_COUNTS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Filtered {
    pub mu: f64,
    pub mu_error: f64,
    pub process: f64,
    /// NaN if the variance is zero.
    pub process_error: f64,
    /// By its profile.
    pub process_interval: Interval,
    pub observation: f64,
    /// The smoothed size at the last count.
    pub last: f64,
}

impl Filtered {
    /// From times and log counts, by REML if the variance is to be unbiased. `None` if the fit fails.
    pub fn estimate(points: &[[f64; 2]], estimator: Variance, level: f64) -> Option<Self> {
        let observed = Observed {
            times: points.iter().map(|[time, _]| *time).collect(),
            series: vec![points.iter().map(|[_, log]| *log).collect()],
        };
        let structure = Structure { is_restricted: estimator == Variance::Unbiased, ..Structure::default() };
        let walks = observed.fit(structure).filter(|walks| walks.fit.converged)?;
        let walk = &walks.each[0];
        let [mu, mu_error] = walks.estimate(walk.drift);
        let [process, process_error] = walks.estimate(walk.process);
        let [lower, upper] = walks.problem.profile(&walks.fit, walk.process, level);
        Some(Self {
            mu,
            mu_error,
            process,
            process_error,
            process_interval: Interval { lower, upper },
            observation: walks.estimate(walk.observation)[0],
            last: libm::exp(walks.estimate(*walk.levels.last()?)[0]),
        })
        .filter(|filtered| (filtered.process + filtered.observation).is_finite())
    }

    /// Normal on the log scale.
    pub fn lambda_interval(&self, level: f64) -> Interval {
        let in_variance = if self.process_error.is_nan() { 0.0 } else { 0.5 * self.process_error };
        let reach = normal_critical(level) * libm::hypot(self.mu_error, in_variance);
        Interval::around(self.mu + 0.5 * self.process, reach).map(libm::exp)
    }

    /// By the delta method. A variance of zero has no error, so it is then the range over the ends of the two intervals.
    pub fn risk_interval(&self, walk: Walk, years: f64, link: Link, critical: f64) -> Interval {
        if self.process > 0.0 {
            return walk.risk_interval(
                [self.mu_error, self.process_error / self.process],
                years,
                link,
                critical,
            );
        }
        let mut range = Interval::around(walk.risk(years), 0.0);
        for sigma2 in [0.0, self.process_interval.upper] {
            for steps in [-critical, critical] {
                let risk = Walk { mu: walk.mu + steps * self.mu_error, sigma2, ..walk }.risk(years);
                range = Interval { lower: range.lower.min(risk), upper: range.upper.max(risk) };
            }
        }
        range
    }
}
