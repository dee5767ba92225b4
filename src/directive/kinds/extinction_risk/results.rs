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

    pub(super) fn tabulate(&self, assessments: &[Assessment], with_curves: bool, output: &mut Output) {
        let critical = normal_critical(self.level.0);
        let longest = self.horizons().fold(0.0, f64::max);
        let curve =
            |one: &Assessment| if with_curves { self.curve(one, longest, critical) } else { Vec::new() };
        let curves: Vec<_> = assessments.par_iter().map(curve).collect();
        let mut tables = Tables::default();
        for (assessment, points) in assessments.iter().zip(curves) {
            let key = &assessment.key;
            let mut results = self.estimates(assessment);
            let mut row = results.clone();
            for years in self.horizons() {
                let horizon = exact(years);
                let [p, lower, upper] = self.risk(assessment, years, critical);
                for (suffix, value) in [("", p), ("_lower", lower), ("_upper", upper)] {
                    store(&mut results, &[&format!("p{suffix}"), &horizon], value);
                    row.insert(format!("p_{horizon}{suffix}"), value.into());
                }
                tables
                    .risk
                    .push(key, record! {"horizon" => years, "p" => p, "lower" => lower, "upper" => upper});
                tables.add_needed(assessment, &self.targets, years, &mut results);
                tables.add_gains(assessment, years, &mut results);
            }
            tables.curve.push_columns(key, points);
            tables.summary.push(key, row);
            output.put(key, results);
        }
        tables.finish(output);
    }
}

#[derive(Default)]
struct Tables {
    summary: TableBuilder,
    risk: TableBuilder,
    curve: TableBuilder,
    needed: TableBuilder,
    gains: TableBuilder,
}

impl Tables {
    /// The gain that brings the risk within `years` to each target.
    fn add_needed(&mut self, assessment: &Assessment, targets: &[Share], years: f64, results: &mut Record) {
        for &Share(target) in targets {
            let gain = assessment.walk.gain_for(target, years);
            store(results, &["gain", &exact(target), &exact(years)], gain);
            self.needed
                .push(&assessment.key, record! {"target" => target, "horizon" => years, "gain" => gain});
        }
    }

    /// The risk within `years` under each of the given gains.
    fn add_gains(&mut self, assessment: &Assessment, years: f64, results: &mut Record) {
        for (name, gain) in &assessment.gains {
            let p = assessment.walk.with_gain(*gain).risk(years);
            store(results, &["p_at_gain", &name.key(), &exact(years)], p);
            let row = record! {"change" => name.clone(), "gain" => *gain, "horizon" => years, "p" => p};
            self.gains.push(&assessment.key, row);
        }
    }

    /// Hands over those that have rows.
    fn finish(self, output: &mut Output) {
        let Self { summary, risk, curve, needed, gains } = self;
        let named =
            [("summary", summary), ("risk", risk), ("curve", curve), ("needed", needed), ("gains", gains)];
        for (name, table) in named {
            let table = table.finish();
            if table.rows() > 0 {
                output.tables.insert(name, table);
            }
        }
    }
}

fn store(results: &mut Record, path: &[&str], value: impl Into<Value>) {
    let path: Vec<String> = path.iter().map(|&part| part.to_owned()).collect();
    insert_at(results, &path, value.into());
}
