//! Fitting again to resampled residuals, or to fewer observations.

use rand::RngExt;
use rayon::prelude::*;

use super::{Fit, Problem};
use crate::expr::Term;
use crate::model::random::Seed;

impl Problem {
    /// The fit without the residuals at these positions, if it converges.
    pub fn fit_without(&self, fit: &Fit, left_out: &[usize]) -> Option<Fit> {
        let kept = self.residuals.iter().enumerate().filter(|(at, _)| !left_out.contains(at));
        self.fit_sample(&kept.map(|(_, &term)| (term, 0.0)).collect::<Vec<_>>(), &fit.estimates)
            .ok()
            .filter(|fit| fit.converged)
    }

    /// The value of each of `wanted` in each replicate that converges.
    ///
    /// A replicate replaces each observation by its fitted value plus a residual drawn from those
    /// in its own pool, which are centred and multiplied by `inflation`.
    pub fn bootstrap(
        &self,
        fit: &Fit,
        pools: &[Vec<usize>],
        inflation: f64,
        wanted: &[Term],
        replicates: usize,
        seed: Seed,
    ) -> Vec<Vec<f64>> {
        let residual = |at: usize| self.residuals[at].value(&fit.values);
        let means: Vec<f64> = pools
            .iter()
            .map(|pool| pool.iter().map(|&at| residual(at)).sum::<f64>() / pool.len() as f64)
            .collect();
        let replicate = |replicate: usize| {
            let mut random = seed.stream(replicate);
            let mut sample = Vec::with_capacity(self.residuals.len());
            for (pool, mean) in pools.iter().zip(&means) {
                for &at in pool {
                    let drawn = residual(pool[random.random_range(0..pool.len() as u32) as usize]) - mean;
                    sample.push((self.residuals[at], inflation * drawn - residual(at)));
                }
            }
            let again = self.fit_sample(&sample, &fit.estimates).ok().filter(|again| again.converged)?;
            Some(wanted.iter().map(|term| term.value(&again.values)).collect())
        };
        (0..replicates).into_par_iter().filter_map(replicate).collect()
    }
}
