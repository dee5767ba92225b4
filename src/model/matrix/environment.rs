//! How the rates of a simulation differ from year to year.

use libm::{exp, log1p};
use rand::RngExt;
use rand_distr::{Beta, Distribution, StandardNormal};
use statrs::function::beta::checked_beta_reg;

use super::Matrix;
use crate::model::random::Random;
use crate::stats::{bisect, normal_cdf};

/// A beta's quantiles are tabled at this many normal scores on each side of zero, out to `FURTHEST`.
const NODES: usize = 100;
const FURTHEST: f64 = 5.0;

/// One rate's distribution.
#[derive(Clone, Debug)]
pub enum Variation {
    /// With this standard deviation on the log scale.
    Lognormal(f64),
    Beta {
        mean: f64,
        draws: Beta<f64>,
        quantiles: Vec<f64>,
    },
}

impl Variation {
    pub fn lognormal(cv: f64) -> Self {
        Self::Lognormal(log1p(cv * cv).sqrt())
    }

    /// `None` if no probability with this mean can vary so much.
    pub fn beta(mean: f64, cv: f64) -> Option<Self> {
        let size = (1.0 - mean) / (mean * cv * cv) - 1.0;
        let [a, b] = [mean * size, (1.0 - mean) * size];
        let draws = Beta::new(a, b).ok()?;
        let quantile = |node: usize| {
            let score = FURTHEST * (node as f64 / NODES as f64 - 1.0);
            // So narrow a beta is normal, and its integral would converge slowly.
            if a.min(b) > 2000.0 {
                return mean * (1.0 + cv * score);
            }
            bisect(0.0, 1.0, |x| checked_beta_reg(a, b, x).unwrap_or(f64::NAN) - normal_cdf(score))
        };
        Some(Self::Beta { mean, draws, quantiles: (0..=2 * NODES).map(quantile).collect() })
    }

    /// A factor whose mean is 1, at a normal score.
    fn at(&self, score: f64) -> f64 {
        match self {
            Self::Lognormal(sigma) => exp(sigma * score - 0.5 * sigma * sigma),
            Self::Beta { mean, quantiles, .. } => {
                let place = ((score / FURTHEST + 1.0) * NODES as f64).clamp(0.0, 2.0 * NODES as f64);
                let below = (place as usize).min(2 * NODES - 1);
                (quantiles[below] + (place - below as f64) * (quantiles[below + 1] - quantiles[below])) / mean
            }
        }
    }

    fn draw(&self, random: &mut Random) -> f64 {
        match self {
            Self::Lognormal(_) => self.at(random.sample(StandardNormal)),
            Self::Beta { mean, draws, .. } => draws.sample(random) / mean,
        }
    }

    /// The factor for a rate whose mean has become `usual`. A probability that has risen varies in its deaths, so that it stays below 1.
    pub fn around(&self, factor: f64, usual: f64) -> f64 {
        match *self {
            Self::Beta { mean, .. } if usual > mean && usual <= 1.0 => {
                (1.0 - (1.0 - factor * mean) * (1.0 - usual) / (1.0 - mean)) / usual
            }
            _ => factor,
        }
    }
}

/// Normal scores that are correlated with each other and from year to year.
#[derive(Clone, Debug)]
pub struct Dependence {
    persistence: Vec<f64>,
    /// Roots of the covariances of the first year's scores, and of each later year's new part.
    first: Matrix,
    later: Matrix,
}

impl Dependence {
    /// `None` if no series can have all these correlations.
    pub fn new(correlations: Matrix, persistence: Vec<f64>) -> Option<Self> {
        // The little that is added lets a correlation be exactly 1.
        let root = |covariance: Matrix| {
            let raised = covariance.map_with_location(|i, j, entry| entry + if i == j { 1e-12 } else { 0.0 });
            Some(raised.cholesky()?.unpack())
        };
        let later =
            root(correlations.map_with_location(|i, j, r| r * (1.0 - persistence[i] * persistence[j])))?;
        Some(Self { first: root(correlations)?, later, persistence })
    }

    /// `scores` are last year's, or empty.
    fn advance(&self, scores: &mut Vec<f64>, random: &mut Random) {
        let root = if scores.is_empty() { &self.first } else { &self.later };
        scores.resize(self.persistence.len(), 0.0);
        for (score, kept) in scores.iter_mut().zip(&self.persistence) {
            *score *= kept;
        }
        for column in root.column_iter() {
            let deviate: f64 = random.sample(StandardNormal);
            for (score, loading) in scores.iter_mut().zip(&column) {
                *score += loading * deviate;
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Catastrophe {
    /// In any year.
    pub chance: f64,
    pub factors: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// `None` is a rate that does not vary in this scenario, and keeps its place among the scores.
    pub variation: Vec<(usize, Option<Variation>)>,
    /// Without it, each rate is drawn directly.
    pub dependence: Option<Dependence>,
    /// What some rates' means are multiplied by from each year to the next.
    pub trends: Vec<(usize, f64)>,
    pub catastrophes: Vec<Catastrophe>,
}

impl Environment {
    pub fn moves(&self, rate: usize) -> bool {
        let factors = self.catastrophes.iter().flat_map(|catastrophe| &catastrophe.factors);
        self.variation.iter().any(|&(varied, _)| varied == rate)
            || factors.chain(&self.trends).any(|&(scaled, _)| scaled == rate)
    }
}

/// One run's years.
pub struct Weather<'a> {
    environment: &'a Environment,
    ordinary: Random,
    rare: Random,
    scores: Vec<f64>,
    /// Each rate's mean this year, as a multiple of the first year's.
    trend: Vec<f64>,
}

impl<'a> Weather<'a> {
    pub fn new(environment: &'a Environment, rates: usize, ordinary: Random, rare: Random) -> Self {
        Self { environment, ordinary, rare, scores: Vec::new(), trend: vec![1.0; rates] }
    }

    /// Gives the next year's factor on each rate, whose mean in the first year is among `means`.
    pub fn next_year(&mut self, means: &[f64], factors: &mut [f64]) {
        let Environment { variation, dependence, trends, catastrophes } = self.environment;
        factors.copy_from_slice(&self.trend);
        if let Some(dependence) = dependence {
            dependence.advance(&mut self.scores, &mut self.ordinary);
        }
        for (at, (rate, variation)) in variation.iter().enumerate() {
            let Some(variation) = variation else { continue };
            let factor = self
                .scores
                .get(at)
                .map_or_else(|| variation.draw(&mut self.ordinary), |&score| variation.at(score));
            factors[*rate] *= variation.around(factor, means[*rate] * self.trend[*rate]);
        }
        for catastrophe in
            catastrophes.iter().filter(|catastrophe| self.rare.random::<f64>() < catastrophe.chance)
        {
            for &(rate, factor) in &catastrophe.factors {
                factors[rate] *= factor;
            }
        }
        for &(rate, factor) in trends {
            self.trend[rate] *= factor;
        }
    }
}
