//! Simulated runs boiled down to quantiles, risks and a growth rate.

use super::environment::{Described, Shape};
use crate::data::format::{Format, counted};
use crate::data::{Group, Record, TableBuilder, Value, record};
use crate::directive::Output;
use crate::directive::fan::Fan;
use crate::directive::kinds::matrix::Model;
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::model::matrix::{Falls, LogGrowth, Replicate};
use crate::text::list_in_prose;

pub struct Summary {
    key: Record,
    rates: Vec<Described>,
    /// The year in which each run fell to the threshold, and the same under the first scenario.
    pub falls: Falls,
    pub baseline: Option<Falls>,
    growth: Record,
    threshold: f64,
    fan: Fan,
    /// By year.
    risk: Vec<f64>,
}

impl Summary {
    pub fn new(key: Record, lambda: f64, rates: Vec<Described>, runs: &[Replicate], threshold: f64) -> Self {
        let years = runs[0].counts.len() - 1;
        let LogGrowth { mean, error, variance } = LogGrowth::of(runs);
        let falls = Falls::of(runs, threshold);
        Self {
            key,
            rates,
            growth: record! {"lambda" => lambda, "lambda_s" => libm::exp(mean), "mu" => mean, "mu_se" => error, "sigma2" => variance},
            threshold,
            fan: Fan::new(0.0, years + 1, |year| runs.iter().map(|run| run.counts[year]).collect()),
            risk: falls.risks(years),
            falls,
            baseline: None,
        }
    }

    fn change(&self, year: usize) -> Option<[f64; 2]> {
        Some(self.falls.excess_over(self.baseline.as_ref()?, year))
    }
}

/// A panel for each group, with a line for each scenario.
fn curves(summaries: &[Summary]) -> Vec<Panel> {
    let mut panels: indexmap::IndexMap<String, Vec<Series>> = indexmap::IndexMap::new();
    for summary in summaries {
        let mut group = summary.key.clone();
        let scenario = summary.baseline.as_ref().and_then(|_| group.pop()).map(|(_, name)| name.key());
        let line = Marks::Line(summary.risk.iter().enumerate().map(|(year, &p)| [year as f64, p]).collect());
        panels.entry(Group::name_of(&group)).or_default().push(Series::new("risk", line).in_group(scenario));
    }
    panels.into_iter().map(|(title, series)| Panel { title, series }).collect()
}

fn show_rates(model: &Model, summaries: &[Summary], output: &mut Output) {
    let word = |shape: Shape| if shape == Shape::Beta { "beta" } else { "lognormal" };
    let mut table = TableBuilder::default();
    for summary in summaries {
        for Described { name, shape, mean, sd } in &summary.rates {
            table.push(&summary.key, record! {"rate" => name.as_str(), "distribution" => word(*shape), "mean" => *mean, "sd" => *sd});
        }
    }
    for shape in [Shape::Beta, Shape::Lognormal] {
        let rates = summaries.iter().flat_map(|summary| &summary.rates).filter(|rate| rate.shape == shape);
        let names: indexmap::IndexSet<&str> = rates.map(|rate| rate.name.as_str()).collect();
        if !names.is_empty() {
            output.note(format!(
                "Drawn each year from a {} distribution: {}.",
                word(shape),
                list_in_prose(&Vec::from_iter(names))
            ));
        }
    }
    let view = TableView::new(&table.finish(), summaries[0].key.keys().map(String::as_str).chain(["rate"]))
        .relabel("rate", |name| Some(model.rate_label(name)))
        .remarks("distribution", "Distribution")
        .column("mean", "Mean", Format::Significant(3))
        .column("sd", "Standard deviation", Format::Significant(2));
    output.show("rates", view, "How the rates vary from year to year.");
}

pub fn show(
    model: &Model,
    summaries: &[Summary],
    horizons: &[usize],
    replicates: usize,
    output: &mut Output,
) {
    let mut table = TableBuilder::default();
    let mut trajectories = TableBuilder::default();
    for summary in summaries {
        let error = |year: usize| summary.falls.error_of(summary.risk[year]);
        let by_horizon = |value: &dyn Fn(usize) -> f64| {
            horizons.iter().map(|&year| (year.to_string(), value(year))).collect::<Value>()
        };
        output.put(&summary.key, summary.growth.clone());
        output.put(
            &summary.key,
            record! {
                "p" => by_horizon(&|year| summary.risk[year]),
                "p_se" => by_horizon(&error),
                "median" => by_horizon(&|year| summary.fan.median(year)),
            },
        );
        for (at, name) in
            ["p_change", "p_change_se"].into_iter().enumerate().filter(|_| summary.baseline.is_some())
        {
            output.put(
                &summary.key,
                record! {name => by_horizon(&|year| summary.change(year).map_or(f64::NAN, |both| both[at]))},
            );
        }
        let columns = |&year: &usize| {
            record! {
                format!("p_{year}") => summary.risk[year],
                format!("p_{year}_se") => error(year),
                format!("median_{year}") => summary.fan.median(year),
            }
        };
        table.push(
            &summary.key,
            summary.growth.clone().into_iter().chain(horizons.iter().flat_map(columns)).collect(),
        );
        for (row, &p) in summary.fan.rows("time").zip(&summary.risk) {
            trajectories.push(&summary.key, row.into_iter().chain(record! {"p" => p}).collect());
        }
    }
    let table = table.finish();
    let three = Format::Fixed(3);
    let runs = counted(replicates, "run");
    let growth =
        |view: TableView| view.column("lambda", "Mean matrix", three).column("lambda_s", "Stochastic", three);
    let view = TableView::new(&table, summaries[0].key.keys().map(String::as_str))
        .grouped("Growth rate".into(), growth);
    let view = horizons.iter().fold(view, |view, year| {
        let columns = |view: TableView| {
            view.column(&format!("p_{year}"), "Estimate", three).column(
                &format!("p_{year}_se"),
                "Std. error",
                three,
            )
        };
        view.grouped(format!("Risk within {}", counted(*year, "year")).into(), columns)
    });
    output.show("summary", view, format!("Growth and quasi-extinction in {runs}."));
    let fans =
        summaries.iter().map(|summary| (Group::name_of(&summary.key), &summary.fan, vec![summary.threshold]));
    let fans = Fan::chart(fans.collect(), "Years ahead", "Count");
    output.show(
        "trajectories",
        fans,
        format!(
            "The median of {runs}, with the middle 50% and 90%. Counts far below \
         the threshold are drawn at the foot."
        ),
    );
    let probability = Axis { min: Some(0.0), max: Some(1.0), ..Axis::from("Probability") };
    output.show(
        "curve",
        Chart::new("Years ahead", probability, curves(summaries)),
        "The risk of quasi-extinction by each year.",
    );
    show_rates(model, summaries, output);
    output.tables.extend([("trajectories", trajectories.finish()), ("summary", table)]);
}
