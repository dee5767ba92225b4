//! Bounded unknowns on an unbounded scale.

use libm::{exp, expm1, log, log1p};

/// How one unknown maps to the whole line, on which it is sampled.
#[derive(Clone, Copy)]
pub struct Axis {
    pub min: f64,
    pub max: f64,
    /// How far from a lone bound the map straightens out. A log scale never would, and would bend
    /// the straight ridges along which parameters trade off.
    pub width: f64,
}

fn softplus(u: f64) -> f64 {
    if u > 30.0 { u } else { log1p(exp(u)) }
}

fn inverse_softplus(x: f64) -> f64 {
    if x > 30.0 { x } else { log(expm1(x)) }
}

impl Axis {
    pub fn is_bounded(self) -> bool {
        self.min.is_finite() || self.max.is_finite()
    }

    /// The value at `u`, and its slope there.
    pub fn at(self, u: f64) -> (f64, f64) {
        let logistic = |u: f64| 1.0 / (1.0 + exp(-u));
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => {
                let share = logistic(u);
                (self.min + (self.max - self.min) * share, (self.max - self.min) * share * (1.0 - share))
            }
            (true, false) => (self.min + self.width * softplus(u), self.width * logistic(u)),
            (false, true) => (self.max - self.width * softplus(-u), self.width * logistic(-u)),
            (false, false) => (u, 1.0),
        }
    }

    /// The sampling scale's value for `x`, moved at least `margin` inside the bounds.
    pub fn unbounded(self, x: f64, margin: f64) -> f64 {
        let margin = margin.min(0.25 * (self.max - self.min));
        let x = x.max(self.min + margin).min(self.max - margin);
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => log((x - self.min) / (self.max - x)),
            (true, false) => inverse_softplus((x - self.min) / self.width),
            (false, true) => -inverse_softplus((self.max - x) / self.width),
            (false, false) => x,
        }
    }
}
