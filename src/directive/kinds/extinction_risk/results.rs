//! The results and tidy tables of `extinction-risk`.

use super::{Assessment, Options};
use crate::data::format::exact;
use crate::data::{Record, TableBuilder, Value, record};
use crate::directive::Output;
use crate::directive::input::Share;
use crate::directive::output::insert_at;
use crate::model::diffusion::Variance;
use crate::stats::{Interval, normal_critical};
use rayon::prelude::*;

/// Points on a risk curve.
const CURVE_STEPS: u32 = 100;

impl Options {
    /// The estimate, and the ends of its interval.
    fn risk(&self, assessment: &Assessment, years: f64, critical: f64) -> [f64; 3] {
        let walk = assessment.walk;
        let Interval { lower, upper } = match assessment.filtered {
            Some(filtered) => filtered.risk_interval(walk, years, self.interval, critical),
            None => assessment.growth.risk_interval(walk, self.variance, years, self.interval, critical),
        };
        [walk.risk(years), lower, upper]
    }

    fn curve(&self, assessment: &Assessment, longest: f64, critical: f64) -> Vec<(String, Vec<f64>)> {
        let mut columns = ["time", "p", "lower", "upper"].map(|name| (name.to_owned(), Vec::new()));
        for step in 0..=CURVE_STEPS {
            let time = longest * f64::from(step) / f64::from(CURVE_STEPS);
            let [p, lower, upper] = self.risk(assessment, time, critical);
            for ((_, column), value) in columns.iter_mut().zip([time, p, lower, upper]) {
                column.push(value);
            }
        }
        columns.into()
    }

    fn estimates(&self, assessment: &Assessment) -> Record {
        let growth = assessment.growth;
        let level = self.level.0;
        let mu = assessment.walk.mu;
        let (mu_error, sigma2, [mus, variances, lambdas]) = match assessment.filtered {
            None => {
                let intervals =
                    [growth.mu_interval(level), growth.sigma2_interval(level), growth.lambda_interval(level)];
                (growth.mu_error(), growth.sigma2, intervals)
            }
            Some(filtered) => {
                let mus = Interval::around(mu, normal_critical(level) * filtered.mu_error);
                (
                    filtered.mu_error,
                    filtered.process,
                    [mus, filtered.process_interval, filtered.lambda_interval(level)],
                )
            }
        };
        let mut results = record! {
            "n" => growth.transitions,
            "mu" => mu, "mu_se" => mu_error, "mu_lower" => mus.lower, "mu_upper" => mus.upper,
            "sigma2" => sigma2, "sigma2_lower" => variances.lower, "sigma2_upper" => variances.upper,
        };
        results.extend(match assessment.filtered {
            None => record! {"sigma2_ml" => growth.variance(Variance::MaximumLikelihood)},
            Some(filtered) => record! {"observation_variance" => filtered.observation},
        });
        let medians = mus.map(libm::exp);
        results.extend(record! {
            "lambda" => assessment.lambda(), "lambda_lower" => lambdas.lower, "lambda_upper" => lambdas.upper,
            "start" => assessment.start, "threshold" => assessment.threshold,
            "median_growth" => libm::exp(mu),
            "median_growth_lower" => medians.lower, "median_growth_upper" => medians.upper,
        });
        results
    }

    pub(super) fn tabulate(&self, assessments: &[Assessment], output: &mut Output) {
        let [mut summary, mut risks, mut curve, mut needed, mut gains] =
            std::array::from_fn(|_| TableBuilder::default());
        let critical = normal_critical(self.level.0);
        let longest = self.horizons().fold(0.0, f64::max);
        let curves: Vec<_> = assessments.par_iter().map(|one| self.curve(one, longest, critical)).collect();
        for (assessment, points) in assessments.iter().zip(curves) {
            let key = &assessment.key;
            let walk = assessment.walk;
            let mut results = self.estimates(assessment);
            let mut row = results.clone();
            let mut store = |path: &[&str], value: &Value| {
                insert_at(
                    &mut results,
                    &path.iter().map(|&part| part.to_owned()).collect::<Vec<_>>(),
                    value.clone(),
                );
            };
            for years in self.horizons() {
                let horizon = exact(years);
                let [p, lower, upper] = self.risk(assessment, years, critical);
                let risk = record! {"p" => p, "lower" => lower, "upper" => upper};
                for (suffix, value) in ["", "_lower", "_upper"].into_iter().zip(risk.values()) {
                    store(&[&format!("p{suffix}"), &horizon], value);
                    row.insert(format!("p_{horizon}{suffix}"), value.clone());
                }
                risks.push(key, record! {"horizon" => years}.into_iter().chain(risk).collect());
                for &Share(target) in &self.targets {
                    let gain = walk.gain_for(target, years);
                    store(&["gain", &exact(target), &horizon], &gain.into());
                    needed.push(key, record! {"target" => target, "horizon" => years, "gain" => gain});
                }
                for (name, gain) in &assessment.gains {
                    let p = walk.with_gain(*gain).risk(years);
                    store(&["p_at_gain", &name.key(), &horizon], &p.into());
                    gains.push(
                        key,
                        record! {"change" => name.clone(), "gain" => *gain, "horizon" => years, "p" => p},
                    );
                }
            }
            curve.push_columns(key, points);
            summary.push(key, row);
            output.put(key, results);
        }
        let tables =
            [("summary", summary), ("risk", risks), ("curve", curve), ("needed", needed), ("gains", gains)];
        output.tables.extend(
            tables
                .map(|(name, table)| (name, table.finish()))
                .into_iter()
                .filter(|(_, table)| table.rows() > 0),
        );
    }
}
