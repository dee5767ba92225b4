//! The box plots and trajectory fans of `decision-analysis`.

use rayon::prelude::*;

use super::Options;
use super::sources::Sources;
use super::tree::Tree;
use crate::data::{TableBuilder, record};
use crate::directive::Output;
use crate::directive::fan::Fan;
use crate::exhibit::{Axis, BoxPlot, Chart, Marks, Panel, Series};
use crate::model::decision::Projection;

pub fn show(
    options: &Options,
    tree: &Tree<'_>,
    projection: &Projection,
    sources: &Sources,
    output: &mut Output,
) {
    let actions: Vec<String> = options.actions.value.names().map(str::to_owned).collect();
    show_boxes(options, &actions, tree, projection, output);
    if !projection.fans.is_empty() {
        show_fans(actions, projection, sources, output);
    }
}

fn show_boxes(
    options: &Options,
    actions: &[String],
    tree: &Tree<'_>,
    projection: &Projection,
    output: &mut Output,
) {
    let panel = |measure: usize| {
        let plot = |action: usize| {
            BoxPlot::new(
                action as f64,
                tree.base(action).map(|(at, _)| projection.scores[at][measure].mean).collect(),
            )
        };
        Panel {
            title: options.measure_label(measure).plain(),
            series: vec![Series::new("outcomes", Marks::Boxes((0..actions.len()).map(plot).collect()))],
        }
    };
    let score = Axis::from("Probability").free();
    let boxes = Chart::new(
        Axis::categories("Action", actions.to_vec()),
        score,
        (0..options.measures.value.len()).map(panel).collect(),
    );
    output.show(
        "boxes",
        boxes,
        "The scores of each action's outcomes, unweighted. A box holds the middle \
             half, and each panel has its own scale.",
    );
}

fn show_fans(actions: Vec<String>, projection: &Projection, sources: &Sources, output: &mut Output) {
    let first_year = sources.first_year + sources.study.history.len() as f64;
    let fans: Vec<Fan> = projection
        .fans
        .par_iter()
        .map(|years| Fan::new(first_year, years.len(), |year| years[year].clone()))
        .collect();
    let mut table = TableBuilder::default();
    for (action, fan) in actions.iter().zip(&fans) {
        for row in fan.rows("year") {
            table.push(&record! {"action" => action.as_str()}, row);
        }
    }
    output.tables.insert("fans", table.finish());
    let mut thresholds: Vec<f64> = sources.study.measures.iter().map(|measure| measure.threshold).collect();
    thresholds.sort_by(f64::total_cmp);
    thresholds.dedup();
    let chart = Fan::chart(
        actions.into_iter().zip(&fans).map(|(action, fan)| (action, fan, thresholds.clone())).collect(),
        "Year",
        "Wild spawners",
    );
    output.show(
        "fans",
        chart,
        "Wild spawners under each action, over all hypotheses: the median, \
         with the middle 50% and 90% of runs.",
    );
}
