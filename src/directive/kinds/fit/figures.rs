//! The figures of `fit-table`, and the table of the curves in them.

use super::compile::Observation;
use super::curves::{Curve, curve, only_predictor};
use super::{Fitted, solved};
use crate::chapter::Label;
use crate::data::format::exact;
use crate::data::{Group, Table, TableBuilder};
use crate::directive::{Context, Output};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series};
use crate::stats::extent;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

/// `fits` holds `models` fits for each group.
pub fn show(
    x: Option<String>,
    fits: &[Fitted],
    models: usize,
    level: f64,
    context: &Context<'_>,
    output: &mut Output,
) {
    // A model of several predictors has no curve, and does not take the others' away.
    let alone = |fitted: &Fitted| only_predictor(std::slice::from_ref(fitted));
    let shared = x.or_else(|| only_predictor(&fits[..models]));
    let x = shared.clone().or_else(|| fits[..models].iter().find_map(alone));
    let curves: Vec<Option<Curve>> =
        fits.par_iter().map(|fitted| curve(fitted, x.as_deref()?, level, context)).collect();
    if context.is_built_on && curves.iter().any(Option::is_some) {
        output.tables.insert("curves", tabulate(fits, &curves, x.as_deref().unwrap_or("x")));
    }
    if context.shows("fit") {
        match shared.as_deref().and_then(|x| with_curves(x, fits, &curves, models)) {
            Some(chart) if models == 1 => {
                let percent = exact(100.0 * level);
                output.show(
                    "fit",
                    chart,
                    format!("The data, and the fitted curve with its {percent}% interval."),
                );
            }
            Some(chart) => output.show("fit", chart, "The data and the fitted curves."),
            None => {
                let chart = scatter(fits, models, None, false);
                output.show("fit", chart, "Observed against fitted values. On the line they are equal.");
            }
        }
    }
    if context.shows("residuals") {
        let chart = scatter(fits, models, shared.as_deref(), true);
        output.show("residuals", chart, "Residuals: observed less fitted values.");
    }
}

fn tabulate(fits: &[Fitted], curves: &[Option<Curve>], x: &str) -> Table {
    let mut table = TableBuilder::default();
    for (fitted, curve) in fits.iter().zip(curves) {
        let Some(curve) = curve else { continue };
        let mut key = fitted.key.clone();
        key.insert("model".to_owned(), fitted.spec.name.text.as_str().into());
        table.push_columns(&key, columns_of(curve, x));
    }
    table.finish()
}

fn columns_of(curve: &Curve, x: &str) -> Vec<(String, Vec<f64>)> {
    let part = |points: &[[f64; 4]], at: usize| points.iter().map(|point| point[at]).collect();
    let mut columns = Vec::new();
    for (at, name) in [x, "fitted", "lower", "upper"].into_iter().enumerate() {
        columns.push((name.to_owned(), part(&curve.points, at)));
    }
    if let Some((name, points)) = &curve.natural
        && name != "model"
        && columns.iter().all(|(known, _)| known != name)
    {
        for (at, suffix) in (1..).zip(["", "_lower", "_upper"]) {
            columns.push((format!("{name}{suffix}"), part(points, at)));
        }
    }
    columns
}

fn along(x: &str, fits: &[Fitted]) -> Axis {
    let calendar = fits.iter().find_map(|fitted| fitted.rows.find(x)?.calendar());
    Axis { calendar, ..Axis::from(Label::for_name(x)).free() }
}

/// The data in their own units with each model's curve. `None` if the models do not allow that.
fn with_curves(x: &str, fits: &[Fitted], curves: &[Option<Curve>], models: usize) -> Option<Chart> {
    let (observed, _) = curves.iter().flatten().next()?.natural.as_ref()?;
    let panel = |(group, curves): (&[Fitted], &[Option<Curve>])| {
        let mut series = Vec::new();
        for (fitted, curve) in group.iter().zip(curves).filter(|(fitted, _)| fitted.fit.is_some()) {
            let (_, points) = curve.as_ref()?.natural.as_ref().filter(|(column, _)| column == observed)?;
            let points = points.iter().filter(|point| point.iter().all(|number| number.is_finite()));
            series.extend((models == 1).then(|| {
                Series::new(
                    "interval",
                    Marks::Band(points.clone().map(|&[x, _, lower, upper]| [x, lower, upper]).collect()),
                )
            }));
            let line = Series::new("curve", Marks::Line(points.map(|&[x, y, ..]| [x, y]).collect()));
            series.push(line.in_group((models > 1).then(|| fitted.spec.label.plain())));
        }
        let used: IndexSet<usize, FxBuildHasher> = group
            .iter()
            .flat_map(|fitted| &fitted.compiled.observations)
            .map(|observation| observation.row)
            .collect();
        series.push(Series::new(
            "data",
            Marks::Points(group[0].rows.points(&used.into_iter().collect::<Vec<_>>(), [x, observed])),
        ));
        Some(Panel { title: Group::name_of(&group[0].key), series })
    };
    let panels = fits.chunks(models).zip(curves.chunks(models)).map(panel).collect::<Option<_>>()?;
    Some(Chart::new(along(x, fits), Axis::from(Label::for_name(observed)).free(), panels))
}

/// Residuals or observed values, against `x` or else the fitted values.
fn scatter(fits: &[Fitted], models: usize, x: Option<&str>, residuals: bool) -> Chart {
    let panel = |fitted: &Fitted| {
        let fit = fitted.fit.as_ref()?;
        let point = |observation: &Observation| {
            let observed = solved(fit, observation.response);
            let predicted = solved(fit, observation.prediction);
            let across = x.map_or(Some(predicted), |x| {
                fitted.rows.find(x).and_then(|column| column.get(observation.row).number())
            });
            Some([across?, if residuals { observed - predicted } else { observed }])
        };
        let points: Vec<[f64; 2]> = fitted.compiled.observations.iter().filter_map(point).collect();
        let [low, high] = extent(points.iter().flatten().copied()).unwrap_or_default();
        let guide =
            if residuals { Marks::horizontal_rule(0.0) } else { Marks::Line(vec![[low, low], [high, high]]) };
        let title = fitted.panel_title(models);
        Some(Panel {
            title,
            series: vec![Series::new("guide", guide), Series::new("data", Marks::Points(points))],
        })
    };
    let across = x.map_or_else(|| Axis::from("Fitted").free(), |x| along(x, fits));
    let up = if residuals { "Residual".into() } else { Axis::from("Observed").free() };
    Chart::new(across, up, fits.iter().filter_map(panel).collect())
}
