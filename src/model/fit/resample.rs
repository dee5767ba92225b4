//! Fitting again to resampled residuals, to simulated observations, or to fewer observations.

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::{Fit, Problem, Range, Role};
use crate::expr::{Derivatives, Term, Unary};
use crate::model::random::{Random, Seed};

impl Problem {
    /// The fit without the residuals at these positions, if it converges.
    pub fn fit_without(&self, fit: &Fit, left_out: &[usize]) -> Option<Fit> {
        if !self.statements.is_empty() {
            let kept = self.statements.iter().enumerate().filter(|(at, _)| !left_out.contains(at));
            let fewer = Self { statements: kept.map(|(_, statement)| *statement).collect(), ..self.clone() };
            return fewer.maximise(&self.restart(fit)).ok().filter(|fit| fit.converged);
        }
        let kept = self.residuals.iter().enumerate().filter(|(at, _)| !left_out.contains(at));
        self.fit_sample(&kept.map(|(_, &term)| (term, 0.0)).collect::<Vec<_>>(), &fit.estimates)
            .ok()
            .filter(|fit| fit.converged)
    }

    /// The fit to observations that are drawn from the fitted model, with new random values too.
    pub fn fit_simulated(&self, fit: &Fit, random: &mut Random) -> Option<Fit> {
        let again = if self.statements.is_empty() {
            let shifted = |&term: &Term| {
                (term, fit.sigma() * random.sample::<f64, _>(StandardNormal) - term.value(&fit.values))
            };
            self.fit_sample(&self.residuals.iter().map(shifted).collect::<Vec<_>>(), &fit.estimates)
        } else {
            let values = self.with_new_random_values(fit, random)?;
            let mut simulated = self.clone();
            for statement in
                simulated.statements.iter_mut().filter(|statement| statement.role == Role::Observed)
            {
                statement.value =
                    Term::Constant(statement.family.draw(statement.arguments_at(&values), random)?);
            }
            simulated.maximise(&self.restart(fit))
        };
        again.ok().filter(|again| again.converged)
    }

    /// The graph's values after each random value is drawn in turn.
    fn with_new_random_values(&self, fit: &Fit, random: &mut Random) -> Option<Vec<f64>> {
        let derivatives = Derivatives::new(&self.graph);
        let mut unknowns = fit.estimates.clone();
        let mut values = fit.values.clone();
        // Those that have been drawn since the values were worked out.
        let mut is_newer = vec![false; unknowns.len()];
        for statement in &self.statements {
            let Role::Random(unknown) = statement.role else { continue };
            if statement
                .arguments
                .iter()
                .flat_map(|&argument| derivatives.of(argument))
                .any(|(earlier, _)| is_newer[earlier])
            {
                values = self.graph.values(&unknowns);
                is_newer.fill(false);
            }
            let drawn = statement.family.draw(statement.arguments_at(&values), random)?;
            unknowns[unknown] = match statement.family.range() {
                Range::Real => drawn,
                Range::Positive => libm::log(drawn),
                Range::Share => Unary::Logit.apply(drawn),
            };
            is_newer[unknown] = true;
        }
        Some(self.graph.values(&unknowns))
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
