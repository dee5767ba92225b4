//! The numbers that come from fits: results, tidy tables, and what the reader must be told.

use rayon::prelude::*;

use super::compile::Observation;
use super::{Criterion, Fitted, Options, solved};
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::output::insert_at;
use crate::directive::{Context, Output};
use crate::expr::{Derivatives, Term};
use crate::model::fit::{Criteria, Fit, Standing, akaike_weights};
use crate::stats::{t_critical, t_two_sided};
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
        fits.par_iter().map(|fitted| estimates(fitted, options.level.0)).collect::<Vec<_>>().into_iter();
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
    let fitted: Vec<Table> =
        fits.iter().filter_map(|fitted| Some(fitted_rows(fitted, fitted.fit.as_ref()?))).collect();
    output.tables.extend([
        ("models", model_rows.finish()),
        ("estimates", estimate_rows.finish()),
        ("fitted", Table::stack("", &fitted)),
    ]);
}

fn estimates(fitted: &Fitted, level: f64) -> Vec<Estimate> {
    let compiled = &fitted.compiled;
    let solution = fitted.fit.as_ref().map(|fit| {
        let mut derivatives = Derivatives::new(&compiled.problem.graph);
        derivatives.update(&compiled.problem.graph, &fit.values);
        (fit, derivatives, t_critical(level, fit.degrees_of_freedom()))
    });
    let estimate = |path: Vec<String>, index: Record, term: Term| {
        let (mut value, mut error, mut reach, mut p, mut remark) = (
            f64::NAN,
            f64::NAN,
            f64::NAN,
            f64::NAN,
            Some(if fitted.is_thin { "too few rows" } else { "no finite optimum" }),
        );
        if let Some((fit, derivatives, critical)) = &solution {
            value = solved(fit, term);
            match fit.standing(derivatives.of(term)) {
                _ if matches!(term, Term::Constant(_)) => remark = Some("fixed"),
                Standing::OnBound => remark = Some("on a bound"),
                Standing::Inseparable => (value, remark) = (f64::NAN, Some("not determined")),
                Standing::Estimated(found) => {
                    (error, reach, p) =
                        (found, critical * found, t_two_sided(value / found, fit.degrees_of_freedom()));
                    remark = (!fit.converged).then_some("not converged");
                }
            }
        }
        let numbers = record! {
            "estimate" => value,
            "se" => error,
            "lower" => value - reach,
            "upper" => value + reach,
            "p" => p,
        };
        Estimate { path, index, numbers, remark }
    };
    let levels = compiled.levels.iter().map(|level| estimate(level.path(), level.index.clone(), level.term));
    levels
        .chain(
            compiled.quantities.iter().map(|(name, term)| estimate(vec![name.clone()], Record::new(), *term)),
        )
        .collect()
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
    let observations = scored(fitted);
    let weights: Vec<f64> = observations.clone().map(|observation| observation.weight).collect();
    let fit = fitted.fit.as_ref();
    let value = |term: Term| fit.map_or(f64::NAN, |fit| solved(fit, term));
    let squares = |centre: &dyn Fn(&Observation) -> f64| {
        observations
            .clone()
            .map(|one| one.weight * (value(one.response) - centre(one)) * (value(one.response) - centre(one)))
            .sum::<f64>()
    };
    let mean = observations.clone().map(|one| one.weight * value(one.response)).sum::<f64>()
        / weights.iter().sum::<f64>();
    let (rss, total) = (squares(&|one| value(one.prediction)), squares(&|_| mean));
    let parameters = match (&fitted.spec.score, observations.clone().next()) {
        (Some(_), Some(first)) => {
            let names = fitted.spec.names_in(first.equation);
            fitted
                .compiled
                .levels
                .iter()
                .filter(|level| level.unknown.is_some() && names.contains(level.name.as_str()))
                .count()
        }
        _ => fit.map_or(fitted.compiled.problem.unknowns.len(), Fit::rank),
    };
    let criteria = Criteria::new(rss, &weights, parameters, options.aic);
    let explained = 1.0 - rss / total;
    let statistics = record! {
        "n" => weights.len(),
        "k" => criteria.k,
        "df" => fit.map(Fit::degrees_of_freedom),
        "rss" => rss,
        "r2" => if explained.abs() < 1e-13 { 0.0 } else { explained },
        "sigma" => fit.map(Fit::sigma),
        "loglik" => criteria.log_likelihood,
        "aic" => criteria.aic,
        "aicc" => criteria.aicc,
        "bic" => criteria.bic,
        "converged" => fit.is_some_and(|fit| fit.converged),
    };
    let blank = |(name, value): (String, Value)| {
        (name, if value.number().is_some() { Value::Missing } else { value })
    };
    if fitted.is_thin { statistics.into_iter().map(blank).collect() } else { statistics }
}

/// What a model's likelihood is a likelihood of: its rows, the column that its response starts
/// with, and how the response moves with that column. `ln(R / S)` and `ln(R)` agree; `R` does not.
pub fn subject(fitted: &Fitted, context: &Context<'_>) -> (Vec<usize>, String) {
    let rows: Vec<usize> = scored(fitted).map(|observation| observation.row).collect();
    let response =
        &fitted.spec.equations[scored(fitted).next().map_or(0, |first| first.equation)].1.equation.response;
    let movement = || {
        let table = fitted.rows.select(&rows);
        let column = response.root.paths().find_map(|path| table.find(&path.root))?;
        let mut nudged = table.clone();
        nudged.set(Column::computed(
            &column.name,
            column.values().map(|value| value.number().map(|x| 2.0 * x).into()).collect(),
        ));
        let own: Record = fitted
            .spec
            .parameters
            .names()
            .chain(fitted.spec.terms.names())
            .map(|name| (name.to_owned(), 1.0.into()))
            .collect();
        let total = |table: &Table| {
            response
                .numbers(context.scope().with_table(table).with_locals(&own))
                .ok()
                .map(|values| values.iter().sum::<f64>())
        };
        Some(format!("{} {:.6e}", column.name, total(&nudged)? - total(&table)?))
    };
    let movement = movement().unwrap_or_else(|| response.to_string());
    (rows, movement)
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
        for set in sets.values() {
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
    table
}
