//! The numbers that come from fits: results, tidy tables, and what the reader must be told.

use rayon::prelude::*;

use super::compile::Observation;
use super::declare::family_of;
use super::levels::Level;
use super::spec::SIGMA;
use super::{Criterion, Fitted, Intervals, Options, solved};
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::output::insert_at;
use crate::directive::{Context, Output};
use crate::expr::{Derivatives, Formula, Term};
use crate::model::fit::{Convention, Criteria, Fit, Range, Standing, akaike_weights};
use crate::stats::{autocorrelation, t_critical, t_two_sided};
use crate::text::list_in_prose;

/// A parameter's level or a quantity, with what the fit says of it.
struct Estimate {
    path: Vec<String>,
    index: Record,
    numbers: Record,
    remark: Option<&'static str>,
}

/// `fits` holds `models` fits for each group.
pub fn report(options: &Options, fits: &[Fitted], models: usize, context: &Context<'_>, output: &mut Output) {
    let [mut model_rows, mut estimate_rows] = [TableBuilder::default(), TableBuilder::default()];
    let mut all_estimates =
        fits.par_iter().map(|fitted| estimates(fitted, options)).collect::<Vec<_>>().into_iter();
    for group in fits.chunks(models) {
        let mut statistics: Vec<Record> = group.iter().map(|fitted| statistics(fitted, options)).collect();
        compare(group, &mut statistics, options.rank_by, context, output);
        for ((fitted, mut results), estimates) in group.iter().zip(statistics).zip(&mut all_estimates) {
            let mut key = fitted.key.clone();
            key.insert("model".to_owned(), fitted.spec.name.text.as_str().into());
            model_rows.push(&key, results.clone());
            for Estimate { path, index, numbers, remark } in estimates {
                for (kind, value) in &numbers {
                    insert_at(&mut results, &[std::slice::from_ref(kind), &path].concat(), value.clone());
                }
                let names = record! {
                    "parameter" => path[0].as_str(),
                    "index" => (path.len() > 1).then(|| path[1..].join(", ")),
                };
                let index = index.into_iter().filter(|(name, _)| !key.contains_key(name));
                estimate_rows.push(
                    &key,
                    index.chain(names).chain(numbers).chain(record! {"remark" => remark}).collect(),
                );
            }
            output.put(&key, results);
        }
    }
    let fitted: Vec<Table> = fits
        .iter()
        .filter(|_| context.is_built_on)
        .filter_map(|fitted| Some(fitted_rows(fitted, fitted.fit.as_ref()?)))
        .collect();
    output.tables.extend([
        ("models", model_rows.finish()),
        ("estimates", estimate_rows.finish()),
        ("fitted", Table::stack("", &fitted)),
    ]);
}

/// The ends of an interval that stays inside some bounds.
fn ends([min, max]: [f64; 2], [value, error]: [f64; 2], critical: f64) -> [f64; 2] {
    let (range, origin, width) = match (min.is_finite(), max.is_finite()) {
        (true, true) => (Range::Share, min, max - min),
        (true, false) => (Range::Positive, min, 1.0),
        (false, true) => (Range::Positive, max, -1.0),
        (false, false) => return [value - critical * error, value + critical * error],
    };
    [-critical, critical]
        .map(|steps| origin + width * range.moved((value - origin) / width, error / width, steps))
}

/// What an interval is kept within: the bounds of a likelihood's parameter, or those that a reference point has by nature.
fn bounds(fitted: &Fitted, fit: &Fit, level: Option<&Level>, term: Term) -> [f64; 2] {
    if let Some(at) = level.and_then(|level| level.unknown).filter(|_| fit.log_likelihood().is_some()) {
        let unknown = fitted.compiled.problem.unknowns[at];
        return [unknown.min, unknown.max];
    }
    let quantity =
        fitted.compiled.quantities.iter().find(|quantity| level.is_none() && quantity.term == term);
    let natural = quantity.and_then(|quantity| fitted.spec.preset.as_ref()?.bounds_of(&quantity.name));
    natural.unwrap_or([f64::NEG_INFINITY, f64::INFINITY])
}

/// The estimate, its error, its interval and its p-value, with what must be said of them.
fn judged(
    fitted: &Fitted,
    fit: &Fit,
    level: Option<&Level>,
    term: Term,
    derivatives: &Derivatives,
    critical: f64,
) -> ([f64; 5], Option<&'static str>) {
    let value = solved(fit, term);
    let alone = |value: f64| [value, f64::NAN, f64::NAN, f64::NAN, f64::NAN];
    match fit.standing(derivatives.of(term)) {
        _ if matches!(term, Term::Constant(_)) => (alone(value), Some("fixed")),
        Standing::OnBound => (alone(value), Some("on a bound")),
        Standing::Inseparable => (alone(f64::NAN), Some("not determined")),
        Standing::Runaway => (alone(f64::NAN), Some("no finite optimum")),
        Standing::Estimated(_) if !fit.converged => (alone(value), Some("not converged")),
        Standing::Estimated(error) => {
            let [lower, upper] = ends(bounds(fitted, fit, level, term), [value, error], critical);
            // Zero is no hypothesis for a random value, or for a spread that has it as a bound.
            let has_no_test = |level: &Level| {
                level.is_random
                    || level.unknown.is_some_and(|at| fitted.compiled.problem.unknowns[at].min >= 0.0)
            };
            let is_tested = fit.log_likelihood().is_none() || !level.is_some_and(has_no_test);
            (
                [
                    value,
                    error,
                    lower,
                    upper,
                    if is_tested { t_two_sided(value / error, fit.interval_df()) } else { f64::NAN },
                ],
                None,
            )
        }
    }
}

/// The estimate of a level or a quantity, and its interval.
pub fn interval_at(fitted: &Fitted, path: &[String], confidence: f64) -> Option<[f64; 3]> {
    let fit = fitted.sound()?;
    let (term, level) = fitted.term_at(path)?;
    let mut derivatives = Derivatives::new(&fitted.compiled.problem.graph);
    derivatives.update(&fitted.compiled.problem.graph, &fit.values);
    let critical = t_critical(confidence, fit.interval_df());
    let ([value, _, lower, upper, _], _) = judged(fitted, fit, level, term, &derivatives, critical);
    Some([value, lower, upper])
}

fn estimates(fitted: &Fitted, options: &Options) -> Vec<Estimate> {
    let compiled = &fitted.compiled;
    let solution = fitted.fit.as_ref().map(|fit| {
        let mut derivatives = Derivatives::new(&compiled.problem.graph);
        derivatives.update(&compiled.problem.graph, &fit.values);
        (fit, derivatives, t_critical(options.level.0, fit.interval_df()))
    });
    let estimate = |path: Vec<String>, level: Option<&Level>, term: Term| {
        let ([value, error, mut lower, mut upper, p], remark) = match &solution {
            Some((fit, derivatives, critical)) => judged(fitted, fit, level, term, derivatives, *critical),
            None => ([f64::NAN; 5], Some(if fitted.is_thin { "too few rows" } else { "no finite optimum" })),
        };
        if options.intervals == Intervals::Profile
            && value.is_finite()
            && let Some(fit) = fitted.sound()
            && let Some(unknown) = level.filter(|level| !level.is_random).and_then(|level| level.unknown)
        {
            [lower, upper] = compiled.problem.profile(fit, unknown, options.level.0);
        }
        let numbers =
            record! {"estimate" => value, "se" => error, "lower" => lower, "upper" => upper, "p" => p};
        Estimate { path, index: level.map(|level| level.index.clone()).unwrap_or_default(), numbers, remark }
    };
    let mut all: Vec<Estimate> =
        compiled.levels.par_iter().map(|level| estimate(level.path(), Some(level), level.term)).collect();
    for quantity in &compiled.quantities {
        all.push(Estimate {
            index: quantity.index.clone(),
            ..estimate(quantity.path(), None, quantity.term)
        });
    }
    all
}

/// The log-likelihood and the criteria of any fit, as R has them.
pub fn criteria(fitted: &Fitted, fit: &Fit) -> Criteria {
    let weights: Vec<f64> =
        fitted.compiled.observations.iter().map(|observation| observation.weight).collect();
    match fit.log_likelihood() {
        Some(log_likelihood) => Criteria::of_likelihood(log_likelihood, fit.rank(), weights.len()),
        None => Criteria::new(fit.rss, &weights, fit.rank(), Convention::R),
    }
}

/// The observations that R² and the criteria count.
fn scored(fitted: &Fitted) -> impl Iterator<Item = &Observation> + Clone {
    let equation = fitted
        .spec
        .score
        .as_ref()
        .and_then(|score| fitted.spec.equations.names().position(|name| name == score.text));
    fitted
        .compiled
        .observations
        .iter()
        .filter(move |observation| equation.is_none_or(|equation| observation.equation == equation))
}

fn statistics(fitted: &Fitted, options: &Options) -> Record {
    let fit = fitted.fit.as_ref();
    let weights: Vec<f64> = scored(fitted).map(|observation| observation.weight).collect();
    let [rss, total] = sums_of_squares(fitted);
    let (criteria, rss, sigma) = match fit.filter(|fit| fit.log_likelihood().is_some()) {
        Some(fit) => (criteria(fitted, fit), f64::NAN, own_sigma(fitted, fit)),
        None => {
            let criteria = Criteria::new(rss, &weights, scored_parameters(fitted), options.aic);
            (criteria, rss, fit.map(Fit::sigma))
        }
    };
    let explained = 1.0 - rss / total;
    let mut statistics = record! {
        "n" => weights.len(),
        "k" => criteria.k,
        "df" => fit.map(Fit::degrees_of_freedom),
        "rss" => rss,
        "r2" => if explained.abs() < 1e-13 { 0.0 } else { explained },
        "sigma" => sigma,
        "loglik" => criteria.log_likelihood,
        "aic" => criteria.aic,
        "aicc" => criteria.aicc,
        "bic" => criteria.bic,
        "autocorrelation" => autocorrelation(&fitted.scores, 1),
        "converged" => fit.is_some_and(|fit| fit.converged),
    };
    if fitted.is_thin {
        for value in statistics.values_mut().filter(|value| value.number().is_some()) {
            *value = Value::Missing;
        }
    }
    statistics
}

/// The weighted squares of the scored responses: about their predictions, and about their mean.
fn sums_of_squares(fitted: &Fitted) -> [f64; 2] {
    let observations = scored(fitted);
    let value = |term: Term| fitted.fit.as_ref().map_or(f64::NAN, |fit| solved(fit, term));
    let square = |one: &Observation, centre: f64| {
        let distance = value(one.response) - centre;
        one.weight * distance * distance
    };
    let weight: f64 = observations.clone().map(|one| one.weight).sum();
    let mean = observations.clone().map(|one| one.weight * value(one.response)).sum::<f64>() / weight;
    let residual = observations.clone().map(|one| square(one, value(one.prediction))).sum();
    let total = observations.map(|one| square(one, mean)).sum();
    [residual, total]
}

/// How many parameters the criteria count: with `score`, only those of that equation.
fn scored_parameters(fitted: &Fitted) -> usize {
    let compiled = &fitted.compiled;
    match (&fitted.spec.score, scored(fitted).next()) {
        (Some(_), Some(first)) => {
            let names = fitted.spec.names_in(first.equation);
            let is_counted = |level: &&Level| level.unknown.is_some() && names.contains(level.name.as_str());
            compiled.levels.iter().filter(is_counted).count()
        }
        _ => fitted.fit.as_ref().map_or(compiled.problem.unknowns.len(), Fit::rank),
    }
}

/// The parameter `sigma`, if the model has just one.
fn own_sigma(fitted: &Fitted, fit: &Fit) -> Option<f64> {
    let level = fitted.compiled.levels.iter().find(|level| level.name == SIGMA && level.index.is_empty())?;
    Some(solved(fit, level.term))
}

/// What a model's likelihood is a likelihood of: its rows, the column that its response starts
/// with, and how the response moves with that column. `ln(R / S)` and `ln(R)` agree; `R` does not.
pub fn subject(fitted: &Fitted, context: &Context<'_>) -> (Vec<usize>, String) {
    let spec = &fitted.spec;
    let rows: Vec<usize> = scored(fitted).map(|observation| observation.row).collect();
    let equation = scored(fitted).next().map_or(0, |first| first.equation);
    let response = &spec.equations[equation].1.equation.response;
    let mut movement = movement(fitted, response, &rows, context).unwrap_or_else(|| response.to_string());
    // A probability is no density, and a restricted likelihood is of what the mean leaves.
    let mut laws = spec.equations.iter().filter_map(|(_, options)| options.equation.law.as_ref());
    if laws.any(|law| family_of(law).is_discrete()) {
        movement += " as counts";
    }
    if spec.is_restricted {
        let unknowns = &fitted.compiled.problem.unknowns;
        movement += " less";
        for level in &fitted.compiled.levels {
            if !level.is_random && level.unknown.is_some_and(|at| !unknowns[at].is_bounded()) {
                movement += &format!(" {}", level.spelled());
            }
        }
    }
    (rows, movement)
}

/// The response's first column, and how much its total over `rows` moves when that column is doubled.
fn movement(fitted: &Fitted, response: &Formula, rows: &[usize], context: &Context<'_>) -> Option<String> {
    let table = fitted.rows.select(rows);
    let column = response.root.paths().find_map(|path| table.find(&path.root))?;
    let doubled = column.values().map(|value| value.number().map(|x| 2.0 * x).into()).collect();
    let mut nudged = table.clone();
    nudged.set(Column::computed(&column.name, doubled));
    let names = fitted.spec.parameters.names().chain(fitted.spec.terms.names());
    let ones: Record = names.map(|name| (name.to_owned(), 1.0.into())).collect();
    let total = |table: &Table| {
        let values = response.numbers(context.scope().with_table(table).with_locals(&ones)).ok()?;
        Some(values.iter().sum::<f64>())
    };
    Some(format!("{} {:.6e}", column.name, total(&nudged)? - total(&table)?))
}

/// Adds differences and weights, among the models that are of the same observations.
fn compare(
    group: &[Fitted],
    statistics: &mut [Record],
    rank_by: Criterion,
    context: &Context<'_>,
    output: &mut Output,
) {
    let mut sets: indexmap::IndexMap<_, Vec<usize>> = indexmap::IndexMap::new();
    for (at, fitted) in group.iter().enumerate().filter(|(_, fitted)| !fitted.is_thin) {
        sets.entry((group.len() > 1).then(|| subject(fitted, context))).or_default().push(at);
    }
    if sets.len() > 1 {
        let names = |set: &Vec<usize>| {
            list_in_prose(&set.iter().map(|&at| group[at].spec.label.plain()).collect::<Vec<_>>())
        };
        let sets: Vec<String> = sets.values().map(names).collect();
        let rule = "AIC and BIC compare only models of the same rows and response";
        output.note(format!("{rule}. These sets are compared apart: {}.", sets.join("; ")));
    }
    for (criterion, name) in [(Criterion::Aic, "aic"), (Criterion::Aicc, "aicc"), (Criterion::Bic, "bic")] {
        for statistics in statistics.iter_mut() {
            statistics.insert(format!("delta_{name}"), Value::Missing);
            statistics.entry("weight".to_owned()).or_default();
        }
        // A model that is alone in its set has nothing to be weighed against.
        for set in sets.values().filter(|set| set.len() > 1 || sets.len() == 1) {
            let (members, scores): (Vec<usize>, Vec<f64>) =
                set.iter().filter_map(|&at| Some((at, statistics[at][name].number()?))).unzip();
            for (at, (difference, weight)) in members.into_iter().zip(akaike_weights(&scores)) {
                statistics[at].insert(format!("delta_{name}"), difference.into());
                statistics[at].extend((criterion == rank_by).then(|| ("weight".to_owned(), weight.into())));
            }
        }
    }
}

fn fitted_rows(fitted: &Fitted, fit: &Fit) -> Table {
    let observations = &fitted.compiled.observations;
    let mut table =
        fitted.rows.select(&observations.iter().map(|observation| observation.row).collect::<Vec<_>>());
    let mut add = |name: &str, value: &dyn Fn(&Observation) -> Value| {
        table.set(Column::computed(name, observations.iter().map(value).collect()))
    };
    let (model, equations): (Value, Vec<Value>) =
        (fitted.spec.name.text.as_str().into(), fitted.spec.equations.names().map(Value::from).collect());
    add("model", &|_| model.clone());
    add("equation", &|one| equations[one.equation].clone());
    add("observed", &|one| solved(fit, one.response).into());
    add("fitted", &|one| solved(fit, one.prediction).into());
    add("residual", &|one| (solved(fit, one.response) - solved(fit, one.prediction)).into());
    for (at, name) in fitted.spec.terms.names().enumerate() {
        add(name, &|one| solved(fit, one.terms[at]).into());
    }
    if table.find("quantile_residual").is_none() {
        table.set(Column::computed(
            "quantile_residual",
            fitted.scores.iter().map(|&score| score.into()).collect(),
        ));
    }
    table
}
