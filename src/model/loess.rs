//! A smooth curve by local quadratic regression with tricube weights (Cleveland 1979).

use nalgebra::{Matrix3, Vector3};

use crate::stats::{Interval, t_critical};

/// The share of the points that each local fit uses.
const SPAN: f64 = 0.75;
/// The spread of the residuals is found from about this many points.
const SAMPLED: usize = 300;

/// What each point's y counts for in the curve's height at `x`. `None` if the points near it do not fix a parabola.
fn weights(points: &[[f64; 2]], x: f64) -> Option<Vec<f64>> {
    let mut distances: Vec<f64> = points.iter().map(|point| (point[0] - x).abs()).collect();
    let nearest = ((SPAN * points.len() as f64) as usize).checked_sub(1)?;
    let reach = *distances.select_nth_unstable_by(nearest, f64::total_cmp).1;
    let local = |point: &[f64; 2]| {
        let u = (point[0] - x) / reach;
        let closeness = (1.0 - (u * u * u).abs()).max(0.0);
        (closeness * closeness * closeness, Vector3::new(1.0, u, u * u))
    };
    let moments: Matrix3<f64> =
        points.iter().map(local).map(|(weight, powers)| powers * powers.transpose() * weight).sum();
    let inverse = moments.try_inverse().filter(|inverse| inverse.amax() * moments.amax() < 1e12)?;
    Some(points.iter().map(local).map(|(weight, powers)| weight * inverse.column(0).dot(&powers)).collect())
}

/// The curve at each of `xs`, with its interval.
pub fn smooth(points: &[[f64; 2]], xs: &[f64], level: f64) -> Option<Vec<(f64, Interval)>> {
    let height = |weights: &[f64]| weights.iter().zip(points).map(|(weight, [_, y])| weight * y).sum::<f64>();
    let squares = |weights: &[f64]| weights.iter().map(|weight| weight * weight).sum::<f64>();
    let mut rss = 0.0;
    let mut df = 0.0;
    for (at, [x, y]) in points.iter().enumerate().step_by(points.len() / SAMPLED + 1) {
        let own = weights(points, *x)?;
        rss += (y - height(&own)) * (y - height(&own));
        df += 1.0 - 2.0 * own[at] + squares(&own);
    }
    if df < 1.0 {
        return None;
    }
    let reach = t_critical(level, df) * (rss / df).sqrt();
    let at = |&x: &f64| {
        let own = weights(points, x)?;
        Some((height(&own), Interval::around(height(&own), reach * squares(&own).sqrt())))
    };
    xs.iter().map(at).collect()
}

#[cfg(test)]
mod tests {
    use crate::stats::assert_close;

    /// From R's `loess` with `surface = "direct"`, whose degrees of freedom are found a little differently.
    #[test]
    fn the_curve_is_that_of_r() {
        let ys = [2.0, 3.5, 3.0, 5.0, 7.0, 6.5, 9.0, 8.0, 7.5, 6.0, 6.5, 4.0];
        let points: Vec<[f64; 2]> = (1..).zip(ys).map(|(x, y)| [f64::from(x), y]).collect();
        let curve = super::smooth(&points, &[1.0, 6.5], 0.95).unwrap();
        assert_close(curve[0].0, 2.05870689, 1e-8);
        assert_close(curve[1].0, 7.93841031, 1e-8);
        assert_close(curve[1].1.upper - curve[1].0, 2.372 * 0.488225582, 0.05);
    }
}
