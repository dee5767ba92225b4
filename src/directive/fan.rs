//! Many simulated trajectories as a median and two bands.

use rayon::prelude::*;

use crate::data::format::{Format, is_whole};
use crate::data::{Record, record};
use crate::exhibit::{Axis, Chart, Marks, Panel, Scale, Series};
use crate::stats::quantiles_of;

const QUANTILES: [(&str, f64); 5] =
    [("q05", 0.05), ("q25", 0.25), ("median", 0.5), ("q75", 0.75), ("q95", 0.95)];

pub struct Fan {
    first: f64,
    /// By year.
    quantiles: Vec<[f64; 5]>,
}

impl Fan {
    /// `sizes(step)` gives every run's size in the year `first + step`.
    pub fn new(first: f64, years: usize, sizes: impl Fn(usize) -> Vec<f64> + Sync) -> Self {
        Self {
            first,
            quantiles: (0..years)
                .into_par_iter()
                .map(|step| quantiles_of(sizes(step), QUANTILES.map(|(_, p)| p)))
                .collect(),
        }
    }

    pub fn median(&self, step: usize) -> f64 {
        self.quantiles[step][2]
    }

    /// A tidy row for each year, whose column is called `time`.
    pub fn rows(&self, time: &str) -> impl Iterator<Item = Record> {
        self.quantiles.iter().enumerate().map(move |(step, values)| {
            let named =
                QUANTILES.iter().zip(values).map(|((name, _), &value)| ((*name).to_owned(), value.into()));
            record! {time => self.first + step as f64}.into_iter().chain(named).collect()
        })
    }

    /// A panel for each fan, with its title and thresholds. The axis is logarithmic, and sizes can
    /// reach zero, so those far below every threshold are drawn at its foot.
    pub fn chart(fans: Vec<(String, &Self, Vec<f64>)>, across: &str, up: &str) -> Chart {
        let lowest = fans
            .iter()
            .flat_map(|(.., thresholds)| thresholds)
            .copied()
            .filter(|&threshold| threshold > 0.0)
            .reduce(f64::min);
        let floor = 0.1 * lowest.unwrap_or(1.0);
        let panel = |(title, fan, thresholds): (String, &Self, Vec<f64>)| {
            let years = || {
                fan.quantiles
                    .iter()
                    .enumerate()
                    .map(|(step, values)| (fan.first + step as f64, values.map(|value| value.max(floor))))
            };
            let band = |name: &str, low: usize, high: usize| {
                Series::new(
                    name,
                    Marks::Band(years().map(|(year, values)| [year, values[low], values[high]]).collect()),
                )
            };
            let median =
                Series::new("median", Marks::Line(years().map(|(year, values)| [year, values[2]]).collect()));
            let rule = |at: f64| {
                Series::new(
                    "threshold",
                    Marks::Rule {
                        vertical: false,
                        at,
                        label: Some(format!(
                            "Threshold of {}",
                            if is_whole(at) { Format::Count } else { Format::Auto }.apply(at)
                        )),
                    },
                )
            };
            Panel {
                title,
                series: [band("90%", 0, 4), band("50%", 1, 3), median]
                    .into_iter()
                    .chain(thresholds.into_iter().filter(|&at| at > floor).map(rule))
                    .collect(),
            }
        };
        Chart::new(
            across,
            Axis { scale: Scale::Log, ..Axis::from(up) },
            fans.into_iter().map(panel).collect(),
        )
    }
}
