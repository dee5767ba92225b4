//! Extinction risk by the diffusion approximation.
//!
//! Log abundance is a random walk with drift μ and variance σ² a year (Dennis, Munholland and
//! Scott 1991, Ecological Monographs 61:115-143). Starting a distance d = ln(start / threshold)
//! above the threshold, it reaches the threshold within t years with probability
//!
//! G(t) = Φ((−d − μt) / σ√t) + exp(−2μd / σ²) · Φ((−d + μt) / σ√t).
//!
//! The second term is a huge number times a tiny one for a steady decline, so G is computed in
//! log space.

use libm::{exp, expm1, log, log1p};

use crate::source::options::keywords;
use crate::stats::{self, Interval, ln_normal_cdf, ln_sum};

/// One observed change in log abundance, and the years it took.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub log_ratio: f64,
    pub years: f64,
}

keywords! {
    pub enum Variance {
        /// Divides by one less than the number of transitions.
        Unbiased = "unbiased",
        /// Divides by the number of transitions.
        MaximumLikelihood = "maximum-likelihood",
    }
}

keywords! {
    /// The scale on which a probability's error is taken to be normal.
    pub enum Link {
        Probit = "probit",
        /// As in Dennis et al.
        Logit = "logit",
    }
}

/// The drift and variance estimated from a series.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub mu: f64,
    /// Unbiased.
    pub sigma2: f64,
    pub transitions: usize,
    pub years: f64,
    /// The calendar years that the transitions cover, where overlapping ones are not to count in full.
    pub span: Option<f64>,
}

impl Growth {
    /// Regresses each log ratio over √years on √years, through the origin. `None` with fewer
    /// than two transitions, which leave nothing to estimate a variance from.
    pub fn estimate(transitions: &[Transition]) -> Option<Self> {
        let df = transitions.len().checked_sub(1).filter(|&df| df > 0)?;
        let years: f64 = transitions.iter().map(|step| step.years).sum();
        let mu = transitions.iter().map(|step| step.log_ratio).sum::<f64>() / years;
        let square = |step: &Transition| {
            (step.log_ratio - mu * step.years) * (step.log_ratio - mu * step.years) / step.years
        };
        let sigma2 = transitions.iter().map(square).sum::<f64>() / df as f64;
        Some(Self { mu, sigma2, transitions: transitions.len(), years, span: None })
    }

    fn df(&self) -> f64 {
        (self.transitions - 1) as f64
    }

    /// The years of observation behind the estimate of μ.
    fn exposure(&self) -> f64 {
        self.span.unwrap_or(self.years)
    }

    /// The standard error of an estimate of σ², as a share of it. With a span it is that of Dennis et
    /// al., who put the maximum-likelihood estimate itself into its variance, 2(n − 1)σ⁴/n².
    fn relative_variance_error(&self, estimator: Variance) -> f64 {
        match (self.span, estimator) {
            (Some(_), Variance::MaximumLikelihood) => (2.0 * self.df()).sqrt() / self.transitions as f64,
            _ => (2.0 / self.df()).sqrt(),
        }
    }

    pub fn variance(&self, estimator: Variance) -> f64 {
        match estimator {
            Variance::Unbiased => self.sigma2,
            Variance::MaximumLikelihood => self.sigma2 * self.df() / self.transitions as f64,
        }
    }

    /// The growth rate of mean abundance, exp(μ + σ²/2).
    pub fn lambda(&self) -> f64 {
        exp(self.mu + 0.5 * self.sigma2)
    }

    pub fn mu_error(&self) -> f64 {
        (self.sigma2 / self.exposure()).sqrt()
    }

    pub fn mu_interval(&self, level: f64) -> Interval {
        Interval::around(self.mu, stats::t_critical(level, self.df()) * self.mu_error())
    }

    pub fn sigma2_interval(&self, level: f64) -> Interval {
        let limit = |tail: f64| self.df() * self.sigma2 / stats::chi_squared_critical(tail, self.df());
        Interval { lower: limit(0.5 * (1.0 - level)), upper: limit(0.5 * (1.0 + level)) }
    }

    /// Normal on the log scale, with variance σ²/years + σ⁴/(2·df).
    pub fn lambda_interval(&self, level: f64) -> Interval {
        let error = (self.sigma2 / self.exposure() + self.sigma2 * self.sigma2 / (2.0 * self.df())).sqrt();
        Interval::around(log(self.lambda()), stats::normal_critical(level) * error).map(exp)
    }

    /// The interval for the risk of `walk`, whose variance is this series' by `estimator`, by
    /// the delta method. `critical` is the normal deviate for the level wanted.
    pub fn risk_interval(
        &self,
        walk: Walk,
        estimator: Variance,
        years: f64,
        link: Link,
        critical: f64,
    ) -> Interval {
        let errors = [(walk.sigma2 / self.exposure()).sqrt(), self.relative_variance_error(estimator)];
        walk.risk_interval(errors, years, link, critical)
    }
}

/// A random walk in log abundance above a threshold.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub mu: f64,
    pub sigma2: f64,
    /// ln(start / threshold).
    pub distance: f64,
}

impl Walk {
    /// The logs of the probabilities of reaching the threshold within `years` and of not doing so.
    fn ln_odds(self, years: f64) -> (f64, f64) {
        let Self { mu, sigma2, distance } = self;
        let spread = (sigma2 * years).sqrt();
        // A variance that is only rounding error leaves a straight line.
        if distance <= 0.0 || spread <= 1e-12 * distance {
            let reached = distance <= 0.0 || distance + mu * years <= 0.0;
            return if reached { (0.0, f64::NEG_INFINITY) } else { (f64::NEG_INFINITY, 0.0) };
        }
        let above = (distance + mu * years) / spread;
        let returned = -2.0 * mu * distance / sigma2 + ln_normal_cdf((mu * years - distance) / spread);
        let ends_above = ln_normal_cdf(above);
        let never = ends_above + log(-expm1((returned - ends_above).min(0.0)));
        (ln_sum(ln_normal_cdf(-above), returned).min(0.0), never)
    }

    /// The probability of reaching the threshold within `years`.
    pub fn risk(self, years: f64) -> f64 {
        exp(self.ln_odds(years).0)
    }

    fn linked(self, years: f64, link: Link) -> f64 {
        let (reached, never) = self.ln_odds(years);
        match link {
            Link::Logit => reached - never,
            Link::Probit if reached < never => stats::normal_quantile_from_ln(reached),
            Link::Probit => -stats::normal_quantile_from_ln(never),
        }
    }

    /// From the standard error of the drift, and that of the variance as a share of it.
    pub fn risk_interval(
        self,
        [mu_error, relative_error]: [f64; 2],
        years: f64,
        link: Link,
        critical: f64,
    ) -> Interval {
        let centre = self.linked(years, link);
        // The change on the link scale for one standard error, by central differences.
        let shift =
            |at: &dyn Fn(f64) -> Walk| (at(1e-4).linked(years, link) - at(-1e-4).linked(years, link)) / 2e-4;
        let from_mu = shift(&|h| Walk { mu: self.mu + h * mu_error, ..self });
        let from_sigma2 = shift(&|h| Walk { sigma2: self.sigma2 * (1.0 + h * relative_error), ..self });
        let error = libm::hypot(from_mu, from_sigma2);
        if !centre.is_finite() || !error.is_finite() {
            return Interval::around(self.risk(years), 0.0);
        }
        Interval::around(centre, critical * error).map(|x| match link {
            Link::Probit => stats::normal_cdf(x),
            Link::Logit => 1.0 / (1.0 + exp(-x)),
        })
    }

    /// The walk after λ is multiplied by 1 + `gain`, with the variance unchanged.
    pub fn with_gain(self, gain: f64) -> Self {
        Self { mu: self.mu + log1p(gain), ..self }
    }

    /// The gain in λ that makes the risk within `years` equal `target`; negative if the risk is
    /// lower already. `None` if the walk starts at the threshold, where no gain helps.
    pub fn gain_for(self, target: f64, years: f64) -> Option<f64> {
        let shortfall = |shift: f64| log(target) - Self { mu: self.mu + shift, ..self }.ln_odds(years).0;
        let reach = (0..10)
            .map(|doublings| libm::exp2(f64::from(doublings)))
            .find(|&x| shortfall(x) > 0.0 && shortfall(-x) < 0.0)?;
        Some(expm1(stats::bisect(-reach, reach, shortfall)))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Normal};

    use super::*;
    use crate::stats::assert_close;

    /// The expected values come from mpmath at 60 digits.
    #[test]
    fn risk_is_accurate_in_the_tails_and_where_the_plain_formula_overflows() {
        let risk = |mu, sigma2, distance, years| Walk { mu, sigma2, distance }.risk(years);
        assert_close(risk(-0.02, 0.1, 3.0, 50.0), 0.30779051815507974, 1e-13);
        assert_close(risk(0.1, 0.01, 5.0, 10.0), 3.512444984980242e-80, 1e-12);
        assert_close(risk(-0.08, 1e-4, 4.0, 49.0), 0.12838392088463627, 1e-10);
    }

    #[test]
    fn unequal_gaps_are_weighted_by_their_length() {
        let steps =
            [(0.3, 1.0), (-0.2, 2.0), (0.5, 3.0)].map(|(log_ratio, years)| Transition { log_ratio, years });
        let growth = Growth::estimate(&steps).unwrap();
        // By hand: μ = 0.6/6; residuals 0.2, −0.4, 0.2 over 1, 2, 3 years.
        assert_close(growth.mu, 0.1, 1e-14);
        assert_close(growth.sigma2, (0.04 + 0.08 + 0.04 / 3.0) / 2.0, 1e-14);
    }

    #[test]
    fn without_variance_the_risk_is_a_step() {
        let walk = Walk { mu: -0.1, sigma2: 0.0, distance: 1.0 };
        assert_eq!([walk.risk(9.0), walk.risk(11.0)], [0.0, 1.0]);
    }

    #[test]
    fn the_needed_gain_gives_the_target() {
        let walk = Walk { mu: -0.05, sigma2: 0.3, distance: 4.0 };
        assert_close(walk.with_gain(walk.gain_for(0.01, 100.0).unwrap()).risk(100.0), 0.01, 1e-10);
        assert_eq!(Walk { distance: 0.0, ..walk }.gain_for(0.01, 100.0), None);
    }

    #[test]
    fn the_default_interval_covers_the_truth_about_as_often_as_it_says() {
        let truth = Walk { mu: -0.03, sigma2: 0.1, distance: 3.0 };
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let normal = Normal::new(truth.mu, truth.sigma2.sqrt()).unwrap();
        for years in [10.0, 100.0] {
            let covered = (0..2000).filter(|_| {
                let steps: Vec<_> = (0..25)
                    .map(|_| Transition { log_ratio: normal.sample(&mut random), years: 1.0 })
                    .collect();
                let growth = Growth::estimate(&steps).unwrap();
                let walk = Walk { mu: growth.mu, sigma2: growth.sigma2, ..truth };
                let interval = growth.risk_interval(walk, Variance::Unbiased, years, Link::Probit, 1.96);
                (interval.lower..=interval.upper).contains(&truth.risk(years))
            });
            let share = covered.count() as f64 / 2000.0;
            assert!((0.92..0.97).contains(&share), "{share} at {years} years");
        }
    }
}
