//! Distributions, quantiles and root finding.

use std::cell::Cell;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use libm::{erfc, exp, log, log1p};
use statrs::function::{beta::checked_beta_reg, gamma::checked_gamma_ur};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub fn around(centre: f64, half_width: f64) -> Self {
        Self { lower: centre - half_width, upper: centre + half_width }
    }

    /// Through a function that rises.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { lower: function(self.lower), upper: function(self.upper) }
    }
}

/// The point in `low..=high` where `rising` reaches zero, to the last bit.
pub fn bisect(mut low: f64, mut high: f64, mut rising: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if middle <= low || middle >= high {
            break;
        }
        if rising(middle) < 0.0 { low = middle } else { high = middle }
    }
    0.5 * (low + high)
}

/// A zero of a smooth `function` between two points where its `values` differ in sign, by the
/// Illinois form of false position. For a function that is costly to evaluate.
pub fn root([mut a, mut b]: [f64; 2], [mut at_a, mut at_b]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        if at_a == 0.0 {
            return a;
        } else if at_b == 0.0 || (b - a).abs() <= 1e-13 * b.abs() {
            break;
        }
        let next = b - at_b * (b - a) / (at_b - at_a);
        let value = function(next);
        if value * at_b < 0.0 {
            (a, at_a) = (b, at_b)
        } else {
            at_a *= 0.5
        }
        (b, at_b) = (next, value);
    }
    b
}

/// The positive `x` at which the falling function `tail` equals `p`.
fn invert_tail(p: f64, tail: impl Fn(f64) -> f64) -> f64 {
    let high =
        (0..200).map(|doublings| libm::exp2(f64::from(doublings))).find(|&x| tail(x) < p).unwrap_or(f64::MAX);
    bisect(0.0, high, |x| p - tail(x))
}

/// The first zero along `search`, going no further than the last value at which `function` is defined.
pub fn first_root(search: &[f64], function: &dyn Fn(f64) -> Option<f64>) -> Option<f64> {
    let mut near = search[0];
    let mut here = function(near)?;
    for &next in &search[1..] {
        let is_defined = function(next).is_some();
        let far = if is_defined { next } else { last_defined(near, next, function) };
        let there = function(far)?;
        if here * there <= 0.0 {
            return Some(root([near, far], [here, there], |x| function(x).unwrap_or(f64::NAN)));
        } else if !is_defined {
            return None;
        }
        near = far;
        here = there;
    }
    None
}

fn last_defined(mut inside: f64, mut outside: f64, function: &dyn Fn(f64) -> Option<f64>) -> f64 {
    for _ in 0..50 {
        let middle = 0.5 * (inside + outside);
        if function(middle).is_some() { inside = middle } else { outside = middle }
    }
    inside
}

/// The quantiles of `numbers` at each probability, interpolated as R does by default (type 7).
/// Sorts `numbers`, which must not be empty.
pub fn quantiles<const N: usize>(numbers: &mut [f64], probabilities: [f64; N]) -> [f64; N] {
    numbers.sort_unstable_by(f64::total_cmp);
    probabilities.map(|p| quantile_in_place(numbers, p))
}

/// The same as [`quantiles`], and quicker where the numbers are not wanted afterwards.
pub fn quantiles_of<const N: usize>(mut numbers: Vec<f64>, probabilities: [f64; N]) -> [f64; N] {
    let positions = probabilities.map(|p| p * (numbers.len() - 1) as f64);
    let mut ranks = positions.map(|position| [position.floor() as usize, position.ceil() as usize]);
    ranks.as_flattened_mut().sort_unstable();
    put_in_place(&mut numbers, 0, ranks.as_flattened());
    probabilities.map(|p| quantile_in_place(&numbers, p))
}

/// The numbers on either side of the quantile must be where sorting would put them.
fn quantile_in_place(numbers: &[f64], probability: f64) -> f64 {
    let position = probability * (numbers.len() - 1) as f64;
    let below = numbers[position.floor() as usize];
    let above = numbers[position.ceil() as usize];
    if below == above { below } else { below + position.fract() * (above - below) }
}

/// Sorts only enough that each of `ranks`, which rise and count from `first`, has its number.
fn put_in_place(numbers: &mut [f64], first: usize, ranks: &[usize]) {
    let Some(&middle) = ranks.get(ranks.len() / 2) else { return };
    let (below, _, above) = numbers.select_nth_unstable_by(middle - first, f64::total_cmp);
    put_in_place(below, first, &ranks[..ranks.partition_point(|&rank| rank < middle)]);
    put_in_place(above, middle + 1, &ranks[ranks.partition_point(|&rank| rank <= middle)..]);
}

/// The least and the greatest of some numbers, if there are any.
pub fn extent(numbers: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    numbers.into_iter().map(|x| [x, x]).reduce(|[low, high], [x, _]| [low.min(x), high.max(x)])
}

pub fn mean(numbers: &[f64]) -> f64 {
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

/// The mean, and the sample variance.
pub fn mean_and_variance(numbers: &[f64]) -> (f64, f64) {
    let count = numbers.len() as f64;
    let mean = mean(numbers);
    (mean, numbers.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / (count - 1.0))
}

/// As R's `acf` has it.
pub fn autocorrelation(numbers: &[f64], lag: usize) -> f64 {
    let centre = mean(numbers);
    let products = |lag: usize| {
        numbers.iter().zip(numbers.iter().skip(lag)).map(|(a, b)| (a - centre) * (b - centre)).sum::<f64>()
    };
    products(lag) / products(0)
}

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * erfc(-z * FRAC_1_SQRT_2)
}

fn ln_normal_density(z: f64) -> f64 {
    -0.5 * (z * z + log(2.0 * PI))
}

/// ln Φ(z), accurate where Φ itself underflows (Abramowitz and Stegun 26.2.12).
pub fn ln_normal_cdf(z: f64) -> f64 {
    if z > 0.0 {
        log1p(-normal_cdf(-z))
    } else if z > -35.0 {
        log(normal_cdf(z))
    } else {
        let series = (1..=6).rev().fold(1.0, |inner, k| 1.0 - f64::from(2 * k - 1) / (z * z) * inner);
        ln_normal_density(z) - log(-z) + log(series)
    }
}

/// The `z` with ln Φ(z) = `ln_p`, for p up to a half. Newton's method converges from the left
/// because ln Φ is concave.
pub fn normal_quantile_from_ln(ln_p: f64) -> f64 {
    let mut z = -(-2.0 * ln_p).sqrt();
    for _ in 0..50 {
        let here = ln_normal_cdf(z);
        let slope = if z < -1e4 { -z } else { exp(ln_normal_density(z) - here) };
        let step = (ln_p - here) / slope;
        z += step;
        if step.abs() <= 1e-15 * z.abs().max(1.0) {
            break;
        }
    }
    z
}

/// The `z` that puts `level` of a standard normal between `-z` and `z`.
pub fn normal_critical(level: f64) -> f64 {
    -normal_quantile_from_ln(log(0.5 * (1.0 - level)))
}

/// The probability that Student's t is further from zero than `t`.
pub fn t_two_sided(t: f64, df: f64) -> f64 {
    if df == f64::INFINITY { 2.0 * normal_cdf(-t.abs()) } else { f_tail(t * t, 1.0, df) }
}

/// The `t` that puts `level` of Student's distribution between `-t` and `t`.
pub fn t_critical(level: f64, df: f64) -> f64 {
    thread_local! {
        /// The last arguments and their answer, since groups of one size ask for the same again and again.
        static LAST: Cell<[f64; 3]> = const { Cell::new([f64::NAN; 3]) };
    }
    let [last_level, last_df, known] = LAST.get();
    if last_level == level && last_df == df {
        return known;
    }
    let critical = invert_tail(1.0 - level, |t| t_two_sided(t, df));
    LAST.set([level, df, critical]);
    critical
}

/// The probability that an F variable exceeds `f`.
pub fn f_tail(f: f64, df1: f64, df2: f64) -> f64 {
    checked_beta_reg(0.5 * df2, 0.5 * df1, df2 / (df2 + df1 * f)).unwrap_or(f64::NAN)
}

/// The probability that a chi-squared variable exceeds `x`.
pub fn chi_squared_tail(x: f64, df: f64) -> f64 {
    if x <= 0.0 { 1.0 } else { checked_gamma_ur(0.5 * df, 0.5 * x).unwrap_or(f64::NAN) }
}

/// The value that a chi-squared variable exceeds with probability `p`.
pub fn chi_squared_critical(p: f64, df: f64) -> f64 {
    invert_tail(p, |x| chi_squared_tail(x, df))
}

/// ln Γ, or its first, second or third derivative, for positive `x`: by recurrence up to 15, and then
/// by the asymptotic series (Abramowitz and Stegun 6.3.18 and 6.4.11).
pub fn ln_gamma_derivative(order: u8, mut x: f64) -> f64 {
    const BERNOULLI: [f64; 5] = [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0];
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    } else if order == 0 {
        return libm::lgamma(x);
    }
    let mut total = 0.0;
    while x < 15.0 {
        total += match order {
            1 => -1.0 / x,
            2 => 1.0 / (x * x),
            _ => -2.0 / (x * x * x),
        };
        x += 1.0;
    }
    total += match order {
        1 => log(x) - 0.5 / x,
        2 => (1.0 + 0.5 / x) / x,
        _ => -(1.0 + 1.0 / x) / (x * x),
    };
    let mut power = 1.0;
    for (k, bernoulli) in (1..).map(f64::from).zip(BERNOULLI) {
        power /= x * x;
        total += bernoulli
            * power
            * match order {
                1 => -0.5 / k,
                2 => 1.0 / x,
                _ => -(2.0 * k + 1.0) / (x * x),
            };
    }
    total
}

pub fn normal_quantile(p: f64) -> f64 {
    if p <= 0.5 { normal_quantile_from_ln(log(p)) } else { -normal_quantile_from_ln(log1p(-p)) }
}

/// ln(eᵃ + eᵇ).
pub fn ln_sum(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY { high } else { high + log1p(exp(low - high)) }
}

#[cfg(test)]
#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "found {found:e}, expected {expected:e}");
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are SciPy's.
    #[test]
    fn distributions_match_scipy() {
        assert_close(ln_normal_cdf(-40.0), -804.6084420137539, 1e-14);
        assert_close(ln_normal_cdf(6.0), -9.86587645524372e-10, 1e-12);
        assert_close(normal_quantile_from_ln(log(1e-300)), -37.0470962993612, 1e-14);
        assert_close(normal_critical(0.95), 1.959963984540054, 1e-14);
        assert_close(t_critical(0.95, 12.0), 2.1788128296672284, 1e-10);
        assert_close(t_critical(0.95, 1e6), 1.959966356814107, 1e-6);
        assert_close(t_two_sided(9.0, 20.0), 1.8040416180193572e-08, 1e-10);
        assert_close(chi_squared_critical(0.975, 37.0), 22.105627161169515, 1e-10);
        assert_close(chi_squared_critical(0.025, 1e6), 1002773.701467926, 1e-8);
    }
}
