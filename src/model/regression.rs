//! A straight line by least squares.

use crate::stats::{Interval, normal_critical, t_critical, t_two_sided};

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub slope: f64,
    pub intercept: f64,
    pub r2: f64,
    /// For a slope of zero, which is also the test of a correlation of zero.
    pub p: f64,
    pub n: usize,
    mean_x: f64,
    /// Σ(x − x̄)².
    spread: f64,
    variance: f64,
}

impl Line {
    /// `None` with fewer than three points, or if they all have the same x.
    pub fn fit(points: &[[f64; 2]]) -> Option<Self> {
        let n = points.len() as f64;
        let [mean_x, mean_y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / n);
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|[x, y]| term(x - mean_x, y - mean_y)).sum::<f64>()
        };
        let spread = sum(&|x, _| x * x);
        if points.len() < 3 || points.iter().all(|point| point[0] == points[0][0]) {
            return None;
        }
        let slope = sum(&|x, y| x * y) / spread;
        let rss = sum(&|x, y| (y - slope * x) * (y - slope * x));
        let variance = rss / (n - 2.0);
        Some(Self {
            slope,
            intercept: mean_y - slope * mean_x,
            r2: 1.0 - rss / sum(&|_, y| y * y),
            p: t_two_sided(slope / (variance / spread).sqrt(), n - 2.0),
            n: points.len(),
            mean_x,
            spread,
            variance,
        })
    }

    /// Pearson's r, and its interval by Fisher's transformation.
    pub fn correlation(&self, level: f64) -> (f64, Interval) {
        let r = self.r2.max(0.0).sqrt().copysign(self.slope);
        let reach = normal_critical(level) / (self.n as f64 - 3.0).sqrt();
        (r, Interval::around(libm::atanh(r), reach).map(libm::tanh))
    }

    pub fn slope_interval(&self, level: f64) -> Interval {
        Interval::around(
            self.slope,
            t_critical(level, self.n as f64 - 2.0) * (self.variance / self.spread).sqrt(),
        )
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    /// The confidence interval of the line's height at each x.
    pub fn band(&self, xs: &[f64], level: f64) -> Vec<Interval> {
        let critical = t_critical(level, self.n as f64 - 2.0);
        let leverage = |x: f64| 1.0 / self.n as f64 + (x - self.mean_x) * (x - self.mean_x) / self.spread;
        xs.iter()
            .map(|&x| Interval::around(self.at(x), critical * (self.variance * leverage(x)).sqrt()))
            .collect()
    }
}
