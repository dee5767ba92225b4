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
        output.put(&summary.key, results_of(summary, horizons));
        table.push(&summary.key, row_of(summary, horizons));
        for (mut row, &p) in summary.fan.rows("time").zip(&summary.risk) {
            row.insert("p".to_owned(), p.into());
            trajectories.push(&summary.key, row);
        }
    }
    let table = table.finish();
    let runs = counted(replicates, "run");
    let groups = TableView::new(&table, summaries[0].key.keys().map(String::as_str));
    output.show("summary", with_risks(groups, horizons), format!("Growth and quasi-extinction in {runs}."));
    let fans =
        summaries.iter().map(|summary| (Group::name_of(&summary.key), &summary.fan, vec![summary.threshold]));
    let caption = format!(
        "The median of {runs}, with the middle 50% and 90%. Counts far below the threshold are drawn at the foot."
    );
    output.show("trajectories", Fan::chart(fans.collect(), "Years ahead", "Count"), caption);
    let probability = Axis { min: Some(0.0), max: Some(1.0), ..Axis::from("Probability") };
    let chart = Chart::new("Years ahead", probability, curves(summaries));
    output.show("curve", chart, "The risk of quasi-extinction by each year.");
    show_rates(model, summaries, output);
    output.tables.extend([("trajectories", trajectories.finish()), ("summary", table)]);
}

fn results_of(summary: &Summary, horizons: &[usize]) -> Record {
    let by_horizon = |value: &dyn Fn(usize) -> f64| {
        horizons.iter().map(|&year| (year.to_string(), value(year))).collect::<Value>()
    };
    let mut results = summary.growth.clone();
    results.extend(record! {
        "p" => by_horizon(&|year| summary.risk[year]),
        "p_se" => by_horizon(&|year| summary.falls.error_of(summary.risk[year])),
        "median" => by_horizon(&|year| summary.fan.median(year)),
    });
    if summary.baseline.is_some() {
        let change = |year: usize| summary.change(year).unwrap_or([f64::NAN; 2]);
        results.extend(record! {
            "p_change" => by_horizon(&|year| change(year)[0]),
            "p_change_se" => by_horizon(&|year| change(year)[1]),
        });
    }
    results
}

fn row_of(summary: &Summary, horizons: &[usize]) -> Record {
    let mut row = summary.growth.clone();
    for &year in horizons {
        row.extend(record! {
            format!("p_{year}") => summary.risk[year],
            format!("p_{year}_se") => summary.falls.error_of(summary.risk[year]),
            format!("median_{year}") => summary.fan.median(year),
        });
    }
    row
}

fn with_risks(groups: TableView, horizons: &[usize]) -> TableView {
    let three = Format::Fixed(3);
    let mut view = groups.grouped("Growth rate".into(), |view| {
        view.column("lambda", "Mean matrix", three).column("lambda_s", "Stochastic", three)
    });
    for &year in horizons {
        view = view.grouped(format!("Risk within {}", counted(year, "year")).into(), |view| {
            view.column(&format!("p_{year}"), "Estimate", three).column(
                &format!("p_{year}_se"),
                "Std. error",
                three,
            )
        });
    }
    view
}
