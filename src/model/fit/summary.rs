//! What a solution says: errors, intervals and information criteria.

use std::f64::consts::PI;

use libm::{exp, log};

use super::cholesky::Factor;
use super::likelihood::Covariance;
use super::solver::Solution;
use super::{Problem, squares};
use crate::source::options::keywords;
use crate::stats::{chi_squared_tail, f_tail};

/// How well the data pin an estimate down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// With its standard error.
    Estimated(f64),
    OnBound,
    /// Other values fit just as well, alone or together with other unknowns.
    Inseparable,
    /// The fit goes on improving as it goes to infinity.
    Runaway,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub estimates: Vec<f64>,
    /// Of every term in the problem's graph.
    pub values: Vec<f64>,
    /// NaN for a likelihood.
    pub rss: f64,
    /// What was minimised, on the scale of −2 ln L.
    pub objective: f64,
    pub observations: usize,
    pub converged: bool,
    /// Sets of unknowns that can move together without changing the fit.
    pub inseparable: Vec<Vec<usize>>,
    /// The unknowns that have no finite optimum.
    pub runaway: Vec<usize>,
    /// How many unknowns are not random, and those of them that ended on a bound.
    pub(super) parameters: usize,
    pub(super) held: Vec<usize>,
    pub(super) free: Vec<usize>,
    pub(super) spread: Spread,
}

#[derive(Clone, Debug)]
pub(super) enum Spread {
    Squares(Factor),
    Likelihood(Covariance),
}

impl Fit {
    pub(super) fn new(problem: &Problem, observations: usize, solution: Solution) -> Self {
        let Solution { point, normal, mut free, converged, .. } = solution;
        free.retain(|&i| {
            problem.unknowns[i].min < point.unknowns[i] && point.unknowns[i] < problem.unknowns[i].max
        });
        let factor = normal.factor(&free, |_| 0.0);
        let mut fit = Self {
            objective: observations as f64 * log(point.rss) + squares(&problem.penalties, &point.values),
            parameters: point.unknowns.len(),
            held: (0..point.unknowns.len()).filter(|unknown| free.binary_search(unknown).is_err()).collect(),
            estimates: point.unknowns,
            values: point.values,
            rss: point.rss,
            observations,
            converged,
            inseparable: factor.flat_directions(),
            runaway: Vec::new(),
            free,
            spread: Spread::Squares(factor),
        };
        if problem.uses_sigma {
            fit.values = problem.graph.values(&[fit.estimates.as_slice(), &[fit.sigma()]].concat());
            fit.free.push(fit.estimates.len());
        }
        fit
    }

    /// With its constants and without priors. `None` for least squares.
    pub fn log_likelihood(&self) -> Option<f64> {
        match &self.spread {
            Spread::Squares(_) => None,
            Spread::Likelihood(covariance) => Some(covariance.log_likelihood),
        }
    }

    /// Those of the t distribution for its intervals: infinite for a likelihood.
    pub fn interval_df(&self) -> f64 {
        if self.log_likelihood().is_some() { f64::INFINITY } else { self.degrees_of_freedom() }
    }

    /// The number of unknowns, less one for each direction that the data do not determine.
    pub fn rank(&self) -> usize {
        self.parameters - self.inseparable.len()
    }

    pub fn degrees_of_freedom(&self) -> f64 {
        self.observations.saturating_sub(self.rank()) as f64
    }

    /// The residual standard deviation.
    pub fn sigma(&self) -> f64 {
        (self.rss / self.degrees_of_freedom()).sqrt()
    }

    /// The standard error of a quantity with these slopes in the unknowns, by the delta method.
    /// Unknowns on a bound count as known.
    pub fn error_of(&self, slopes: impl Iterator<Item = (usize, f64)> + Clone) -> f64 {
        let factor = match &self.spread {
            Spread::Likelihood(covariance) => return covariance.variance_of(slopes).sqrt(),
            Spread::Squares(factor) => factor,
        };
        // The last is the slope in σ, whose estimate is independent of the rest and has the variance σ²/(2 df).
        let mut dense = vec![0.0; self.estimates.len() + 1];
        for (unknown, slope) in slopes {
            dense[unknown] = slope;
        }
        let in_sigma = dense[self.estimates.len()];
        self.sigma()
            * (factor.quadratic_form(&dense) + 0.5 * in_sigma * in_sigma / self.degrees_of_freedom()).sqrt()
    }

    /// The unknowns that ended on a bound.
    pub fn on_bounds(&self) -> Vec<usize> {
        self.held.clone()
    }

    /// How well the data pin down a quantity with these slopes in the unknowns.
    pub fn standing(&self, slopes: impl Iterator<Item = (usize, f64)> + Clone) -> Standing {
        let mut unknowns = slopes.clone().map(|(unknown, _)| unknown);
        if unknowns.clone().any(|unknown| self.runaway.contains(&unknown)) {
            Standing::Runaway
        } else if unknowns.clone().all(|unknown| self.free.binary_search(&unknown).is_err()) {
            Standing::OnBound
        } else if unknowns
            .any(|unknown| self.inseparable.iter().any(|set| set.binary_search(&unknown).is_ok()))
        {
            Standing::Inseparable
        } else {
            Standing::Estimated(self.error_of(slopes))
        }
    }
}

keywords! {
    /// What AIC and BIC add their penalty to, and what they count. Differences between models of
    /// the same observations are the same under all of them.
    pub enum Convention {
        /// −2 ln L, counting the variance as a parameter: R's `AIC()`.
        R = "r",
        /// −2 ln L, not counting the variance.
        Likelihood = "likelihood",
        /// n ln(RSS / n): R's `extractAIC()`.
        MeanSquare = "mean-square",
        /// n ln RSS.
        SumOfSquares = "sum-of-squares",
    }
}

/// Information criteria.
#[derive(Clone, Copy, Debug)]
pub struct Criteria {
    pub log_likelihood: f64,
    /// The parameters counted.
    pub k: usize,
    pub aic: f64,
    /// Infinite when there are too few observations for the correction.
    pub aicc: f64,
    pub bic: f64,
}

impl Criteria {
    /// `rss` is weighted by `weights`, of which there is one for each observation.
    pub fn new(rss: f64, weights: &[f64], parameters: usize, convention: Convention) -> Self {
        let n = weights.len() as f64;
        let deviance =
            n * (log(2.0 * PI * rss / n) + 1.0) - weights.iter().map(|&weight| log(weight)).sum::<f64>();
        let (misfit, counted) = match convention {
            Convention::R => (deviance, parameters + 1),
            Convention::Likelihood => (deviance, parameters),
            Convention::MeanSquare => (n * log(rss / n), parameters),
            Convention::SumOfSquares => (n * log(rss), parameters),
        };
        Self::of_misfit(-0.5 * deviance, misfit, counted, n)
    }

    pub fn of_likelihood(log_likelihood: f64, parameters: usize, observations: usize) -> Self {
        Self::of_misfit(log_likelihood, -2.0 * log_likelihood, parameters, observations as f64)
    }

    fn of_misfit(log_likelihood: f64, misfit: f64, counted: usize, n: f64) -> Self {
        let k = counted as f64;
        let aic = misfit + 2.0 * k;
        Self {
            log_likelihood,
            k: counted,
            aic,
            aicc: aic + 2.0 * k * (k + 1.0) / (n - k - 1.0).max(0.0),
            bic: misfit + k * log(n),
        }
    }
}

/// Whether a model fits better than a special case of it, by more than chance.
#[derive(Clone, Copy, Debug)]
pub struct NestedTest {
    /// How many more parameters it has.
    pub df: f64,
    pub f: f64,
    pub p: f64,
    /// Twice the log of the likelihood ratio.
    pub chi2: f64,
    pub p_chi2: f64,
}

impl NestedTest {
    /// The likelihood ratio alone. `None` unless `full` has more parameters and fits at least as well.
    pub fn of_likelihoods(simple: Criteria, full: Criteria) -> Option<Self> {
        let df = full.k.checked_sub(simple.k).filter(|&df| df > 0)? as f64;
        let chi2 =
            Some(2.0 * (full.log_likelihood - simple.log_likelihood)).filter(|&chi2| chi2 > -1e-3)?.max(0.0);
        Some(Self {
            df,
            f: f64::NAN,
            p: chi_squared_tail(chi2, df),
            chi2,
            p_chi2: chi_squared_tail(chi2, df),
        })
    }

    /// `None` unless `full` has more parameters and fits at least as well, as it must if nested.
    pub fn new(simple: &Fit, full: &Fit) -> Option<Self> {
        let df = full
            .rank()
            .checked_sub(simple.rank())
            .filter(|&df| df > 0 && full.rss <= simple.rss * (1.0 + 1e-9))? as f64;
        let f = (simple.rss - full.rss).max(0.0) / df / (full.rss / full.degrees_of_freedom());
        let chi2 = full.observations as f64 * log(simple.rss / full.rss).max(0.0);
        Some(Self {
            df,
            f,
            p: f_tail(f, df, full.degrees_of_freedom()),
            chi2,
            p_chi2: chi_squared_tail(chi2, df),
        })
    }
}

/// Each score's distance from the best, and its share of the evidence.
pub fn akaike_weights(scores: &[f64]) -> Vec<(f64, f64)> {
    let best = scores.iter().copied().fold(f64::INFINITY, f64::min);
    let total: f64 = scores.iter().map(|score| exp(0.5 * (best - score))).sum();
    scores.iter().map(|score| (score - best, exp(0.5 * (best - score)) / total)).collect()
}
