//! The table and figure of `matrix-scenarios`.

use super::Options;
use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Group, Table};
use crate::directive::Output;
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};

pub fn show(options: &Options, groups: usize, output: &mut Output) {
    let means = output.tables["means"].clone();
    let percent = Format::Percent(Some(1));
    let mut view = TableView::new(&means, std::iter::once("scenario").chain(options.sweep.names())).column(
        "lambda",
        r"$\lambda$",
        Format::Fixed(3),
    );
    view = if groups > 1 {
        let columns = |view: TableView| {
            view.column("change", "Mean", percent)
                .column("least", "Least", percent)
                .column("most", "Most", percent)
        };
        view.grouped(Label::built_in(r"Change in $\lambda$"), columns)
    } else {
        view.column("change", r"Change in $\lambda$", percent)
    };
    let over = if groups > 1 { format!(", averaged over {groups} groups") } else { String::new() };
    output.show("table", view, format!("The growth rate under each scenario{over}."));
    let change = Axis { percent: true, ..Axis::from("Change in λ") };
    let chart =
        if options.sweep.is_empty() { bars(options, &means, change) } else { lines(options, &means, change) };
    output.show("figure", chart, format!("The change in growth rate under each scenario{over}."));
}

fn bars(options: &Options, means: &Table, change: Axis) -> Chart {
    let changes = means.points(&(1..means.rows()).collect::<Vec<_>>(), ["change"]);
    let bars =
        Marks::Bars(changes.into_iter().zip(0..).map(|([change], at)| [f64::from(at), change]).collect());
    let names = Axis::categories("Scenario", options.scenarios.names().map(str::to_owned).collect());
    Chart::new(names, change, vec![Panel { title: String::new(), series: vec![Series::new("change", bars)] }])
}

/// A line for each scenario, or with two variables a panel for each, and a line for each value.
fn lines(options: &Options, means: &Table, change: Axis) -> Chart {
    let first = options.sweep[0].0.text.as_str();
    let second = options.sweep.names().nth(1);
    let several = options.scenarios.len() > 1;
    let split = |table: &Table, column: Option<&str>| {
        table.groups(&column.and_then(|name| table.find(name)).into_iter().collect::<Vec<_>>())
    };
    let panel = |group: &Group| {
        let table = means.select(&group.rows);
        let line = |line: &Group| {
            Series::new("change", Marks::Line(table.points(&line.rows, [first, "change"])))
                .in_group((!line.key.is_empty()).then(|| line.name()))
        };
        Panel {
            title: group.name(),
            series: split(&table, second.or(several.then_some("scenario"))).iter().map(line).collect(),
        }
    };
    let panels =
        split(means, (several && second.is_some()).then_some("scenario")).iter().map(panel).collect();
    Chart {
        legend_title: second.map(|name| Label::for_name(name).plain()),
        ..Chart::new(Label::for_name(first), change, panels)
    }
}
