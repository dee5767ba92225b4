//! What a fit says of one observation: where it is expected, and how unusual it was.

use rand::RngExt;

use super::{Family, Fit, Problem, Standing};
use crate::expr::{Derivatives, Term};
use crate::model::random::Random;
use crate::stats::{bisect, normal_quantile, t_critical};

/// The points, a quarter of a standard error apart on each side, over which a location's uncertainty is averaged.
const NODES: i32 = 20;

pub struct Prediction {
    pub value: f64,
    pub error: f64,
    /// For the value, and for a new observation.
    pub confidence: [f64; 2],
    pub range: [f64; 2],
}

impl Fit {
    /// `law` is the observation's distribution; `None` is for least squares.
    pub fn predict(
        &self,
        centre: Term,
        law: Option<(Family, [Term; 3])>,
        derivatives: &Derivatives,
        level: f64,
    ) -> Prediction {
        let error = self.error_in_prediction(centre, derivatives);
        let value = if error.is_nan() { f64::NAN } else { centre.value(&self.values) };
        let critical = t_critical(level, self.interval_df());
        let Some((family, terms)) = law.filter(|_| value.is_finite()) else {
            let around = |reach: f64| [value - critical * reach, value + critical * reach];
            let range = around(libm::hypot(error, self.sigma()));
            return Prediction { value, error, confidence: around(error), range };
        };
        let arguments = terms.map(|term| term.value(&self.values));
        let location_error = self.error_in_prediction(terms[family.location()], derivatives);
        let predictive = Predictive { family, arguments, location_error };
        let cumulative = |y: f64| match family {
            Family::Normal => family.cumulative(y, [value, libm::hypot(error, arguments[1]), 1.0]),
            _ => predictive.cumulative(y),
        };
        let range = [0.5 - 0.5 * level, 0.5 + 0.5 * level]
            .map(|p| quantile(p, value, family.is_discrete(), cumulative));
        let trials = if family.location() == 0 { 1.0 } else { arguments[0] };
        let confidence = [-critical, critical].map(|steps| trials * predictive.location(steps));
        Prediction { value, error, confidence, range }
    }

    /// A term on a bound is taken as known.
    fn error_in_prediction(&self, term: Term, derivatives: &Derivatives) -> f64 {
        match self.standing(derivatives.of(term)) {
            Standing::Estimated(error) => error,
            Standing::OnBound => 0.0,
            Standing::Inseparable | Standing::Runaway => f64::NAN,
        }
    }
}

/// The distribution of a new observation, whose location is uncertain.
struct Predictive {
    family: Family,
    arguments: [f64; 3],
    location_error: f64,
}

impl Predictive {
    /// The location, `steps` standard errors from its estimate.
    fn location(&self, steps: f64) -> f64 {
        self.family.range().moved(self.arguments[self.family.location()], self.location_error, steps)
    }

    /// Averaged over the location.
    fn cumulative(&self, y: f64) -> f64 {
        let mut sum = 0.0;
        let mut weights = 0.0;
        for node in -NODES..=NODES {
            let steps = 0.25 * f64::from(node);
            let mut arguments = self.arguments;
            arguments[self.family.location()] = self.location(steps);
            let weight = libm::exp(-0.5 * steps * steps);
            sum += weight * self.family.cumulative(y, arguments);
            weights += weight;
        }
        sum / weights
    }
}

/// The least `y` at which `cumulative` reaches `p`.
fn quantile(p: f64, near: f64, is_whole: bool, cumulative: impl Fn(f64) -> f64) -> f64 {
    let reaches = (0..200).map(|doublings| near.abs().max(1e-3) * libm::exp2(f64::from(doublings)));
    let Some(reach) =
        reaches.into_iter().find(|reach| cumulative(near - reach) < p && cumulative(near + reach) >= p)
    else {
        return f64::NAN;
    };
    let found = bisect(near - reach, near + reach, |y| cumulative(y) - p);
    if is_whole { found.round() + 0.0 } else { found }
}

impl Problem {
    /// For each observation, the normal score of its place in its fitted distribution, given the random
    /// values. That of a count is drawn from within its step (Dunn and Smyth 1996).
    pub fn quantile_residuals(&self, fit: &Fit, random: &mut Random) -> Vec<f64> {
        if self.statements.is_empty() {
            return self.residuals.iter().map(|term| term.value(&fit.values) / fit.sigma()).collect();
        }
        let mut residuals = Vec::new();
        for statement in &self.statements[..self.residuals.len()] {
            let y = statement.value.value(&fit.values);
            let arguments = statement.arguments_at(&fit.values);
            let mut p = statement.family.cumulative(y, arguments);
            if statement.family.is_discrete() {
                p -= random.random::<f64>() * (p - statement.family.cumulative(y - 1.0, arguments));
            }
            let is_normal = statement.family == Family::Normal;
            residuals.push(if is_normal {
                (y - arguments[0]) / arguments[1]
            } else {
                normal_quantile(p.clamp(1e-16, 1.0 - 1e-16))
            });
        }
        residuals
    }
}
