//! Starting values for the Beverton-Holt curve, R = aS / (1 + bS), with lognormal error.

use libm::{exp, exp10, log, log1p};

use crate::stats::mean;

/// The best point on a wide grid of b, with a solved exactly at each. `pairs` are positive
/// spawners and recruits.
///
/// `None` if the fit keeps improving as a and b grow together. The curve is then heading for
/// constant recruitment, and there is no finite optimum to start from.
pub fn beverton_holt_start(pairs: &[(f64, f64)]) -> Option<[f64; 2]> {
    let profile = |term: &dyn Fn(f64, f64) -> f64| {
        let terms: Vec<f64> = pairs.iter().map(|&(spawners, recruits)| term(spawners, recruits)).collect();
        let centre = mean(&terms);
        (terms.iter().map(|term| (term - centre) * (term - centre)).sum::<f64>(), centre)
    };
    let typical = exp(profile(&|spawners, _| log(spawners)).1);
    let grid =
        std::iter::once(0.0).chain((-16..=24).map(|quarter| exp10(f64::from(quarter) / 4.0) / typical));
    let ((rss, ln_a), b) = grid
        .map(|b| (profile(&|spawners, recruits| log(recruits / spawners) + log1p(b * spawners)), b))
        .min_by(|(one, _), (other, _)| one.0.total_cmp(&other.0))?;
    let (constant_recruitment, _) = profile(&|_, recruits| log(recruits));
    (rss < constant_recruitment).then(|| [exp(ln_a), b])
}
