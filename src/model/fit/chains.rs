//! Whether Markov chains agree, and what their draws look like.

use crate::stats::{normal_quantile, quantiles_of};

/// Split R-hat and the effective sample size (Gelman et al., Bayesian Data Analysis, 3rd edition,
/// section 11.4), with autocorrelations summed in pairs until a pair is negative (Geyer 1992).
/// Both are NaN for a quantity that never moves.
pub fn mixing(chains: &[Vec<f64>]) -> (f64, f64) {
    let length = chains[0].len() / 2;
    let halves: Vec<&[f64]> =
        chains.iter().flat_map(|chain| [&chain[..length], &chain[chain.len() - length..]]).collect();
    let m = halves.len() as f64;
    let n = length as f64;
    let means: Vec<f64> = halves.iter().map(|half| half.iter().sum::<f64>() / n).collect();
    let covariance = |lag: usize| {
        let of_half = |(half, mean): (&&[f64], &f64)| {
            half.iter().zip(&half[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>()
        };
        halves.iter().zip(&means).map(of_half).sum::<f64>() / (m * (n - 1.0))
    };
    let grand = means.iter().sum::<f64>() / m;
    let within = covariance(0);
    let pooled = within * (n - 1.0) / n
        + means.iter().map(|mean| (mean - grand) * (mean - grand)).sum::<f64>() / (m - 1.0);
    let correlation = |lag: usize| 1.0 - (within - covariance(lag)) / pooled;
    let pairs = (0..(length / 2).min(500)).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
    let time = 2.0 * pairs.take_while(|&sum| sum > 0.0).sum::<f64>() - 1.0;
    ((pooled / within).sqrt(), if pooled > 0.0 { m * n / time.max(1.0) } else { f64::NAN })
}

/// Each draw replaced by the normal score of its rank among all the draws.
fn rank_normalised(chains: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut sorted = chains.concat();
    sorted.sort_unstable_by(f64::total_cmp);
    let score = |&draw: &f64| {
        let rank =
            0.5 * (sorted.partition_point(|&x| x < draw) + sorted.partition_point(|&x| x <= draw) + 1) as f64;
        normal_quantile((rank - 0.375) / (sorted.len() as f64 + 0.25))
    };
    chains.iter().map(|chain| chain.iter().map(score).collect()).collect()
}

/// Rank-normalised R-hat, and the bulk and the tail effective sizes (Vehtari et al. 2021).
pub fn robust_mixing(chains: &[Vec<f64>]) -> (f64, f64, f64) {
    let [low, median, high] = quantiles_of(chains.concat(), [0.05, 0.5, 0.95]);
    let mapped = |map: &dyn Fn(f64) -> f64| -> Vec<Vec<f64>> {
        chains.iter().map(|chain| chain.iter().map(|&x| map(x)).collect()).collect()
    };
    let (rhat, bulk) = mixing(&rank_normalised(chains));
    let (folded, _) = mixing(&rank_normalised(&mapped(&|x| (x - median).abs())));
    let [lower, upper] = [low, high].map(|cut| mixing(&mapped(&|x| f64::from(x <= cut))).1);
    (rhat.max(folded), bulk, lower.min(upper))
}

/// A kernel estimate of the density of `sorted`, reflected at any of `bounds` that it reaches.
pub fn density(sorted: &[f64], bounds: [f64; 2]) -> Vec<[f64; 2]> {
    const BINS: usize = 120;
    let count = sorted.len() as f64;
    let at = |share: f64| sorted[(share * (count - 1.0)) as usize];
    let width = 0.8 * (at(0.75) - at(0.25)) * libm::pow(count, -0.2);
    let low = (at(0.002) - 2.0 * width).max(bounds[0]);
    let high = (at(0.998) + 2.0 * width).min(bounds[1]);
    if width <= 0.0 {
        return Vec::new();
    }
    let step = (high - low) / BINS as f64;
    let mut bins = [0.0; BINS];
    for x in sorted.iter().filter(|x| (low..=high).contains(x)) {
        bins[(((x - low) / step) as usize).min(BINS - 1)] += 1.0;
    }
    let width = width.max(step);
    let kernel = |distance: f64| {
        if distance.abs() > 5.0 * width {
            0.0
        } else {
            libm::exp(-0.5 * distance * distance / (width * width))
        }
    };
    let height = |x: f64| {
        let from_bin = |(bin, weight): (usize, &f64)| {
            let centre = low + (bin as f64 + 0.5) * step;
            weight
                * (kernel(x - centre)
                    + bounds.iter().map(|bound| kernel(x + centre - 2.0 * bound)).sum::<f64>())
        };
        bins.iter().enumerate().map(from_bin).sum::<f64>() / (count * width * std::f64::consts::TAU.sqrt())
    };
    (0..=BINS / 2).map(|point| low + 2.0 * step * point as f64).map(|x| [x, height(x)]).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::random::Seed;

    fn autoregressive(chain: usize, rho: f64, centre: f64) -> Vec<f64> {
        let mut random = Seed::new("test").stream(chain);
        let mut x = 0.0;
        let mut next = |_| {
            x = rho * x + random.sample::<f64, _>(rand_distr::StandardNormal);
            centre + x
        };
        (0..20_000).map(&mut next).collect()
    }

    /// An AR(1) series of length n is worth n(1 − ρ)/(1 + ρ) independent draws.
    #[test]
    fn the_effective_size_of_an_autoregression_is_as_theory_says() {
        let (rhat, size) = mixing(&[0, 1, 2, 3].map(|chain| autoregressive(chain, 0.8, 0.0)));
        assert!(rhat < 1.002 && (size / (80_000.0 / 9.0) - 1.0).abs() < 0.1, "{rhat} {size}");
    }

    /// Half-chain means of 0, 0, 2 and 2 have a variance of 4/3.
    #[test]
    fn chains_that_disagree_have_a_large_rhat() {
        let (rhat, size) = mixing(&[autoregressive(0, 0.0, 0.0), autoregressive(1, 0.0, 2.0)]);
        assert!((rhat - (7.0_f64 / 3.0).sqrt()).abs() < 0.02 && size < 100.0, "{rhat} {size}");
    }
}
