//! A figure in words, for a reader who cannot see it.

use indexmap::IndexSet;

use crate::exhibit::{Axis, Chart, Figure, Scale};
use crate::language::Language;
use crate::stats::extent;

/// More names than this are only counted.
const NAMED: usize = 10;

pub fn of(figure: &Figure, language: &Language) -> String {
    language.say(&match figure {
        Figure::Chart(chart) => return of_chart(chart, language),
        Figure::HeatMaps(_) => "A grid with a shaded cell for each transition between stages.".to_owned(),
        Figure::Tree(root) => {
            let rules: Vec<&str> = root.children.iter().map(|child| child.rule.as_str()).collect();
            let nodes = root.flattened().len();
            format!("A tree of {nodes} nodes, whose first branches are {}.", language.list(&rules))
        }
        Figure::Graphs(graphs) => {
            let stages = graphs.first().map(|graph| language.list(&graph.stages)).unwrap_or_default();
            format!("A diagram of the stages {stages}, with an arrow for each transition.")
        }
    })
}

fn few<'a>(names: impl ExactSizeIterator<Item = &'a String>, language: &Language) -> String {
    let more = names.len().saturating_sub(NAMED);
    let mut named: Vec<String> = names.take(NAMED).cloned().collect();
    named.extend((more > 0).then(|| language.say(&format!("{more} more"))));
    language.list(&named)
}

/// "10 to 20".
pub fn between([low, high]: [f64; 2], axis: &Axis, language: &Language) -> String {
    language.say_item(&format!("{} to {}", axis.describe(low), axis.describe(high)))
}

fn of_chart(chart: &Chart, language: &Language) -> String {
    let series = || chart.panels.iter().flat_map(|panel| &panel.series);
    let marks = || series().flat_map(|series| series.marks.rows());
    let range =
        |ends: Option<[f64; 2]>, axis| ends.map(|ends| between(ends, axis, language)).unwrap_or_default();
    let across = match &chart.x.scale {
        Scale::Categories(names) => few(names.iter(), language),
        _ => range(extent(marks().map(|(x, _)| x)), &chart.x),
    };
    let up = range(extent(marks().flat_map(|(_, ys)| ys).copied()), &chart.y);
    let mut sentences =
        vec![format!("A chart of {} ({up}) against {} ({across}).", chart.y.label, chart.x.label)];
    let groups: IndexSet<&String> = series().filter_map(|series| series.group.as_ref()).collect();
    if !groups.is_empty() {
        sentences.push(format!("It has series for {}.", few(groups.into_iter(), language)));
    }
    if chart.panels.len() > 1 {
        let titles = chart.panels.iter().map(|panel| &panel.title);
        sentences.push(format!("It has panels for {}.", few(titles, language)));
    }
    sentences.iter().map(|sentence| language.say(sentence)).collect::<Vec<_>>().join(" ")
}
