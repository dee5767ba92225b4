//! The figures of a posterior.

use super::chosen::{Chosen, Reported};
use crate::data::Group;
use crate::exhibit::{Axis, Chart, Marks, Panel, Series};
use crate::model::fit::chains::density;
use crate::model::fit::mcmc::Draws;

/// The points of one chain that a trace shows.
const TRACED: usize = 120;

/// Each wanted quantity of each fit, with its draws.
fn wanted<'a>(
    chosen: &'a [Chosen<'a>],
    samples: &'a [Vec<Draws>],
) -> impl Iterator<Item = (&'a Chosen<'a>, &'a Reported, &'a Draws)> {
    let all = chosen.iter().zip(samples).flat_map(|(one, sample)| {
        one.reported.iter().zip(sample).map(move |(reported, draws)| (one, reported, draws))
    });
    all.filter(|(_, reported, _)| reported.is_wanted)
}

fn fit_name(one: &Chosen<'_>) -> String {
    let model = one.key.contains_key("model").then(|| one.fitted.spec.label.plain());
    Some(Group::name_of(&one.fitted.key))
        .filter(|name| !name.is_empty())
        .into_iter()
        .chain(model)
        .collect::<Vec<_>>()
        .join(", ")
}

/// A panel for each parameter, with a line for each fit.
pub fn densities(chosen: &[Chosen<'_>], samples: &[Vec<Draws>]) -> Chart {
    let mut panels: indexmap::IndexMap<&str, Panel> = indexmap::IndexMap::new();
    for (one, reported, draws) in wanted(chosen, samples) {
        let bounds = reported
            .unknown
            .map(|at| one.fitted.compiled.problem.unknowns[at])
            .map_or([f64::NEG_INFINITY, f64::INFINITY], |unknown| [unknown.min, unknown.max]);
        let mut sorted: Vec<f64> =
            draws.iter().flatten().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let line = Series::new(
            "density",
            Marks::Line(if sorted.is_empty() { Vec::new() } else { density(&sorted, bounds) }),
        );
        let panel = panels
            .entry(&reported.spelled)
            .or_insert_with(|| Panel { title: reported.label.plain(), series: Vec::new() });
        panel.series.push(line.in_group((chosen.len() > 1).then(|| fit_name(one))));
    }
    Chart::new(
        Axis::from("Value").free(),
        Axis { min: Some(0.0), ..Axis::from("Density").free() },
        panels.into_values().collect(),
    )
}

pub fn traces(chosen: &[Chosen<'_>], samples: &[Vec<Draws>]) -> Chart {
    let panel = |(one, reported, draws): (&Chosen<'_>, &Reported, &Draws)| {
        let line = |(chain, values): (usize, &Vec<f64>)| {
            let points = values
                .iter()
                .enumerate()
                .step_by(values.len().div_ceil(TRACED))
                .map(|(draw, &value)| [draw as f64, value]);
            Series::new("trace", Marks::Line(points.collect())).in_group(Some((chain + 1).to_string()))
        };
        Panel {
            title: format!("{} {}", fit_name(one), reported.label.plain()).trim().to_owned(),
            series: draws.iter().enumerate().map(line).collect(),
        }
    };
    let panels = wanted(chosen, samples).map(panel).collect();
    Chart {
        legend_title: Some("Chain".to_owned()),
        is_diagnostic: true,
        ..Chart::new("Draw", Axis::from("Value").free(), panels)
    }
}
