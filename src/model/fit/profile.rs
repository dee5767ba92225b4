//! Profile intervals: how far an unknown can be moved, refitting the rest, before the fit is clearly worse.

use super::{Fit, Problem};
use crate::stats::t_critical;

impl Problem {
    /// The root of how much worse the fit is with `unknown` held at `value`, which is about the standard errors that it has moved.
    fn profile_score(&self, fit: &Fit, unknown: usize, value: f64) -> Option<f64> {
        let mut held = self.clone();
        held.unknowns[unknown].min = value;
        held.unknowns[unknown].max = value;
        let mut start = self.restart(fit);
        start[unknown] = value;
        let rise = (held.fit_from(&start).ok()?.objective - fit.objective).max(0.0);
        // For least squares it is the F statistic, as in R's `confint` of an `nls`.
        let square = if self.statements.is_empty() {
            fit.degrees_of_freedom() * libm::expm1(rise / fit.observations as f64)
        } else {
            rise
        };
        Some(square.sqrt())
    }

    /// The two ends. One is the unknown's bound if it gets that far, and NaN if there is none to be found.
    pub fn profile(&self, fit: &Fit, unknown: usize, level: f64) -> [f64; 2] {
        let critical = t_critical(level, fit.interval_df());
        let estimate = fit.estimates[unknown];
        let error = fit.error_of(std::iter::once((unknown, 1.0)));
        let first_step = if error > 0.0 {
            critical * error
        } else {
            0.01 * (self.unknowns[unknown].start - estimate).abs().max(1e-3)
        };
        let excess = |value: f64| Some(self.profile_score(fit, unknown, value)? - critical);
        let bounds = [self.unknowns[unknown].min, self.unknowns[unknown].max];
        bounds.map(|bound| crossing((estimate, -critical), first_step, bound, excess).unwrap_or(f64::NAN))
    }
}

/// Where `excess` rises through zero, going from `inside` towards `bound`.
fn crossing(
    mut inside: (f64, f64),
    mut step: f64,
    bound: f64,
    excess: impl Fn(f64) -> Option<f64>,
) -> Option<f64> {
    let room = (bound - inside.0).abs();
    let mut outside = None;
    for _ in 0..24 {
        let left = (bound - inside.0).abs();
        if bound.is_finite() && left <= 1e-4 * room {
            return Some(bound);
        }
        let next = inside.0 + step.min(0.9 * left).copysign(bound - inside.0);
        match excess(next) {
            None => step = 0.25 * step.min(left),
            Some(found) if found < 0.0 => {
                inside = (next, found);
                step *= 2.0;
            }
            Some(found) => {
                outside = Some((next, found));
                break;
            }
        }
    }
    // False position, in its Illinois form.
    let mut latest = outside?;
    for _ in 0..40 {
        if latest.1.abs() < 1e-6 {
            break;
        }
        let next = latest.0 - latest.1 * (latest.0 - inside.0) / (latest.1 - inside.1);
        let found = excess(next)?;
        if found * latest.1 < 0.0 {
            inside = latest
        } else {
            inside.1 *= 0.5
        }
        latest = (next, found);
    }
    Some(latest.0)
}
