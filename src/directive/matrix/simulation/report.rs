//! Simulated runs boiled down to quantiles, risks and a growth rate.

use crate::data::format::{Format, counted};
use crate::data::{Group, Record, TableBuilder, Value, record};
use crate::directive::Output;
use crate::directive::fan::Fan;
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::model::matrix::Replicate;
use crate::stats::mean_and_variance;

pub struct Summary<'a> {
    key: &'a Record,
    growth: Record,
    threshold: f64,
    fan: Fan,
    /// By year.
    risk: Vec<f64>,
}

impl<'a> Summary<'a> {
    pub fn new(key: &'a Record, lambda: f64, runs: &[Replicate], threshold: f64) -> Self {
        let (count, years) = (runs.len() as f64, runs[0].counts.len() - 1);
        let (mean, variance) = mean_and_variance(&runs.iter().map(|run| run.log_growth).collect::<Vec<_>>());
        let variance = if variance < 1e-20 { 0.0 } else { variance };
        let mu = mean / years as f64;
        let mut fallen = vec![0.0; years + 1];
        runs.iter()
            .filter_map(|run| run.counts.iter().position(|&size| size <= threshold))
            .for_each(|year| fallen[year] += 1.0);
        let so_far = |total: &mut f64, new: f64| {
            *total += new;
            Some(*total / count)
        };
        Self {
            key,
            growth: record! {
                "lambda" => lambda, "lambda_s" => libm::exp(mu), "mu" => mu,
                "mu_se" => (variance / count).sqrt() / years as f64, "sigma2" => variance / years as f64,
            },
            threshold,
            fan: Fan::new(0.0, years + 1, |year| runs.iter().map(|run| run.counts[year]).collect()),
            risk: fallen.into_iter().scan(0.0, so_far).collect(),
        }
    }

    fn curve(&self) -> Panel {
        let line = Marks::Line(self.risk.iter().enumerate().map(|(year, &p)| [year as f64, p]).collect());
        Panel { title: Group::name_of(self.key), series: vec![Series::new("risk", line)] }
    }
}

pub fn show(summaries: &[Summary<'_>], horizons: &[usize], replicates: usize, output: &mut Output) {
    let (mut table, mut trajectories) = (TableBuilder::default(), TableBuilder::default());
    for summary in summaries {
        let error =
            |year: usize| (summary.risk[year] * (1.0 - summary.risk[year]) / replicates as f64).sqrt();
        let by_horizon = |value: &dyn Fn(usize) -> f64| {
            horizons.iter().map(|&year| (year.to_string(), value(year))).collect::<Value>()
        };
        output.put(summary.key, summary.growth.clone());
        output.put(
            summary.key,
            record! {
                "p" => by_horizon(&|year| summary.risk[year]),
                "p_se" => by_horizon(&error),
                "median" => by_horizon(&|year| summary.fan.median(year)),
            },
        );
        let columns = |&year: &usize| {
            record! {
                format!("p_{year}") => summary.risk[year],
                format!("p_{year}_se") => error(year),
                format!("median_{year}") => summary.fan.median(year),
            }
        };
        table.push(
            summary.key,
            summary.growth.clone().into_iter().chain(horizons.iter().flat_map(columns)).collect(),
        );
        for (row, &p) in summary.fan.rows("time").zip(&summary.risk) {
            trajectories.push(summary.key, row.into_iter().chain(record! {"p" => p}).collect());
        }
    }
    let (table, three, runs) = (table.finish(), Format::Fixed(3), counted(replicates, "run"));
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
        summaries.iter().map(|summary| (Group::name_of(summary.key), &summary.fan, vec![summary.threshold]));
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
        Chart::new("Years ahead", probability, summaries.iter().map(Summary::curve).collect()),
        "The risk of quasi-extinction by each year.",
    );
    output.tables.extend([("trajectories", trajectories.finish()), ("summary", table)]);
}
