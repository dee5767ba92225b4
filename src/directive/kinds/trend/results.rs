//! The results and tidy tables of `trend`.

use libm::{exp, log};

use super::series::Population;
use super::spans::Years;
use super::{Options, Review, Shared};
use crate::data::{Record, TableBuilder, Value, record};
use crate::directive::Output;
use crate::model::fit::Criteria;
use crate::model::regression::Line;
use crate::model::trend::{Sharing, Strand};
use crate::source::options::Keyword;
use crate::stats::{Interval, extent, mean, normal_critical};

/// A mean needs this many years, and a trend this many counts in the five years at each end.
const FEWEST: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Portion {
    Total,
    Part,
}

/// The logarithms of a population or of its part, for every year.
pub struct Abundance {
    pub portion: Portion,
    pub counted: Vec<f64>,
    pub smoothed: Vec<f64>,
    years: Years,
}

impl Abundance {
    pub fn geomean(&self, logs: &[f64], period: Years) -> f64 {
        let present: Vec<f64> = period.points(self.years, logs).into_iter().map(|[_, log]| log).collect();
        if present.len() < FEWEST.min(period.years().count()) { f64::NAN } else { exp(mean(&present)) }
    }

    /// From the last period but one to the last, as a fraction.
    pub fn change(&self, logs: &[f64], periods: &[Years]) -> f64 {
        let [.., before, last] = *periods else { return f64::NAN };
        self.geomean(logs, last) / self.geomean(logs, before) - 1.0
    }

    /// `slope`, `lower` and `upper`.
    pub fn slope(&self, span: Years, level: f64) -> Record {
        let ends = [Years { last: span.first + 4, ..span }, Years { first: span.last - 4, ..span }];
        let is_anchored = ends.iter().all(|end| end.points(self.years, &self.counted).len() >= FEWEST);
        let line = Line::fit(&span.points(self.years, &self.smoothed)).filter(|_| is_anchored);
        // A straight line has no scatter, and an interval of no width would claim certainty.
        let interval =
            line.map(|line| line.slope_interval(level)).filter(|ends| ends.upper - ends.lower > 1e-5);
        record! {
            "slope" => line.map(|line| line.slope),
            "lower" => interval.map(|ends| ends.lower),
            "upper" => interval.map(|ends| ends.upper),
        }
    }
}

impl Review {
    pub fn each(&self) -> impl Iterator<Item = (&Population, &Strand)> {
        self.populations.iter().zip(&self.walks.each)
    }

    pub fn key_of(&self, population: &Population) -> Record {
        self.key.clone().into_iter().chain(record! {"series" => population.name.as_str()}).collect()
    }

    /// Stores a result at `path` within this group.
    fn put<'a>(&self, path: impl IntoIterator<Item = &'a str>, value: Value, output: &mut Output) {
        let mut whole: Vec<String> = self.key.values().map(Value::key).collect();
        whole.extend(path.into_iter().map(str::to_owned));
        output.put_at(&whole, value);
    }

    /// The total, and then the part if there is a `fraction`.
    pub fn abundances(&self, population: &Population, walk: &Strand, options: &Options) -> Vec<Abundance> {
        let smoothed: Vec<f64> = walk.levels.iter().map(|&level| self.walks.fit.estimates[level]).collect();
        let times = |logs: &[f64], shares: &[f64]| {
            logs.iter()
                .zip(shares)
                .map(|(x, &share)| if share > 0.0 { x + log(share) } else { f64::NAN })
                .collect()
        };
        let part = options.fraction.is_some().then(|| Abundance {
            portion: Portion::Part,
            counted: times(&population.logs, &population.fractions),
            smoothed: times(&smoothed, &population.smoothed_fractions),
            years: self.years,
        });
        let total = Abundance {
            portion: Portion::Total,
            counted: population.logs.clone(),
            smoothed,
            years: self.years,
        };
        std::iter::once(total).chain(part).collect()
    }

    /// Of the years that have a positive count too.
    pub fn mean_fraction(&self, population: &Population, period: Years) -> f64 {
        let with_count =
            population.fractions.iter().zip(&population.logs).map(|(share, log)| share + 0.0 * log);
        let points = period.points(self.years, &with_count.collect::<Vec<_>>());
        mean(&points.into_iter().map(|[_, share]| share).collect::<Vec<_>>())
    }

    /// The smoothed count in each year, with its interval.
    pub fn band(&self, walk: &Strand, level: f64) -> Vec<(f64, Interval)> {
        let critical = normal_critical(level);
        let at = |&unknown: &usize| {
            let [value, error] = self.walks.estimate(unknown);
            (exp(value), Interval::around(value, critical * error).map(exp))
        };
        walk.levels.iter().map(at).collect()
    }

    /// Each variance and the correlation, with its series if it is separate, and its estimate and error.
    pub fn spreads(&self, options: &Options) -> Vec<(Shared, Option<&str>, [f64; 2])> {
        let mut all = Vec::new();
        for what in [Shared::ProcessVariance, Shared::ProcessCorrelation, Shared::ObservationVariance] {
            let is_separate = options.sharing(what) == Sharing::Separate;
            for (population, walk) in self.each().take(if is_separate { usize::MAX } else { 1 }) {
                let unknown = match what {
                    Shared::ProcessVariance => Some(walk.process),
                    Shared::ProcessCorrelation => {
                        walk.correlation.filter(|_| self.walks.fit.estimates[walk.process] > 0.0)
                    }
                    Shared::ObservationVariance => Some(walk.observation),
                };
                let estimate = unknown.map_or([f64::NAN; 2], |unknown| self.walks.estimate(unknown));
                all.push((what, is_separate.then_some(population.name.as_str()), estimate));
            }
        }
        all
    }
}

#[derive(Default)]
struct Tables {
    years: TableBuilder,
    periods: TableBuilder,
    slopes: TableBuilder,
    drifts: TableBuilder,
}

pub fn report(options: &Options, reviews: &[Review], output: &mut Output) {
    let mut tables = Tables::default();
    for review in reviews {
        for (name, value) in statistics(review) {
            review.put([name.as_str()], value, output);
        }
        for (what, series, [value, _]) in review.spreads(options) {
            review.put([what.word()].into_iter().chain(series), value.into(), output);
        }
        report_fitted(review, options, &mut tables, output);
        report_thin(review, &mut tables, output);
    }
    let Tables { years, periods, slopes, drifts } = tables;
    let named = [("years", years), ("periods", periods), ("slopes", slopes), ("drifts", drifts)];
    output.tables.extend(named.map(|(name, table)| (name, table.finish())));
}

fn report_fitted(review: &Review, options: &Options, tables: &mut Tables, output: &mut Output) {
    let level = options.level.0;
    for (population, walk) in review.each() {
        let series = population.name.as_str();
        let drift = drift(review, population, walk, level);
        for (name, value) in drift.iter().filter(|(name, _)| name.starts_with("mu")) {
            review.put([name.as_str(), series], value.clone(), output);
        }
        tables.drifts.push(&review.key_of(population), drift);
        tables.add_years(review, population, walk, options);
        for abundance in review.abundances(population, walk, options) {
            let within = (abundance.portion == Portion::Part).then_some("part");
            for (name, value) in summaries(review, &abundance, level) {
                review.put(within.into_iter().chain([name.as_str(), series]), value, output);
            }
            tables.add_summaries(review, population, &abundance, level);
        }
    }
}

/// A population with too few counts to fit has those counts, and its results are missing.
fn report_thin(review: &Review, tables: &mut Tables, output: &mut Output) {
    let results =
        ["mu", "mu_se", "mu_lower", "mu_upper", "recent", "change", "slope", "slope_lower", "slope_upper"];
    for (name, counts) in &review.thin {
        for result in results {
            review.put([result, name], Value::Missing, output);
        }
        for &[year, count] in counts {
            let row = record! {"series" => name.as_str(), "year" => year, "count" => count};
            tables.years.push(&review.key, row);
        }
    }
}

fn statistics(review: &Review) -> Record {
    let fit = &review.walks.fit;
    let criteria =
        Criteria::of_likelihood(fit.log_likelihood().unwrap_or(f64::NAN), fit.rank(), fit.observations);
    record! {
        "from" => f64::from(review.years.first),
        "to" => f64::from(review.years.last),
        "n" => fit.observations,
        "loglik" => criteria.log_likelihood,
        "aic" => criteria.aic,
        "converged" => fit.converged,
    }
}

fn drift(review: &Review, population: &Population, walk: &Strand, level: f64) -> Record {
    let counted = review.years.points(review.years, &population.logs);
    let [first, last] = extent(counted.iter().map(|[year, _]| *year)).unwrap_or_default();
    let [mu, error] = review.walks.estimate(walk.drift);
    let Interval { lower, upper } = Interval::around(mu, normal_critical(level) * error);
    record! {
        "first" => first, "last" => last, "n" => counted.len(),
        "mu" => mu, "mu_se" => error, "mu_lower" => lower, "mu_upper" => upper,
    }
}

fn summaries(review: &Review, abundance: &Abundance, level: f64) -> Record {
    let logs = &abundance.smoothed;
    let yearly = review.years.years().zip(logs).map(|(year, &log)| (year.to_string(), exp(log)));
    let means = review.periods.iter().map(|&period| (period.to_string(), abundance.geomean(logs, period)));
    let slopes =
        review.spans.iter().map(|&span| (span.to_string(), abundance.slope(span, level)["slope"].clone()));
    let mut results = record! {
        "smoothed" => yearly.collect::<Value>(),
        "geomean" => means.collect::<Value>(),
        "recent" => review.periods.last().map(|&period| abundance.geomean(logs, period)),
        "change" => abundance.change(logs, &review.periods),
        "slopes" => slopes.collect::<Value>(),
    };
    let last = review.spans.last().into_iter().flat_map(|&span| abundance.slope(span, level).into_values());
    results.extend(["slope", "slope_lower", "slope_upper"].map(str::to_owned).into_iter().zip(last));
    results
}

impl Tables {
    fn add_years(&mut self, review: &Review, population: &Population, walk: &Strand, options: &Options) {
        let key = review.key_of(population);
        for (at, (year, (smoothed, band))) in
            review.years.years().zip(review.band(walk, options.level.0)).enumerate()
        {
            let mut row = record! {
                "year" => f64::from(year), "count" => population.counts[at],
                "smoothed" => smoothed, "lower" => band.lower, "upper" => band.upper,
            };
            if options.fraction.is_some() {
                let fraction = population.smoothed_fractions[at];
                row.extend(record! {"fraction" => fraction, "part" => fraction * smoothed});
            }
            self.years.push(&key, row);
        }
    }

    fn add_summaries(&mut self, review: &Review, population: &Population, abundance: &Abundance, level: f64) {
        let mut key = review.key_of(population);
        key.extend(record! {"of" => if abundance.portion == Portion::Part { "part" } else { "total" }});
        for &period in &review.periods {
            let row = record! {
                "period" => period.to_string(),
                "smoothed" => abundance.geomean(&abundance.smoothed, period),
                "counted" => abundance.geomean(&abundance.counted, period),
                "fraction" => review.mean_fraction(population, period),
            };
            self.periods.push(&key, row);
        }
        for &span in &review.spans {
            let row = record! {"span" => span.to_string()}.into_iter().chain(abundance.slope(span, level));
            self.slopes.push(&key, row.collect());
        }
    }
}
