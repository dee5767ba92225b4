//! The tables and figures of `matrix-elasticity`.

use super::Model;
use super::analysis::Analysis;
use super::declare::Symbolic;
use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Group, TableBuilder, Value, record};
use crate::directive::{Context, Output};
use crate::exhibit::{
    Axis, Cell, Chart, Content, Figure, Flow, HeatMap, Marks, Panel, Series, StageGraph, TableView,
    Typesetter,
};
use crate::expr::Formula;
use crate::model::matrix::Matrix;
use crate::source::options::Named;
use crate::stats::extent;

pub fn show(model: &Model, analyses: &[Analysis<'_>], context: &Context<'_>, output: &mut Output) {
    show_tables(model, output);
    if context.shows("matrix") {
        output.show("matrix", matrix_table(model, analyses), "The projection matrix.");
    }
    output.show("heatmap", heat_maps(model, analyses), "The elasticity of λ to each entry of the matrix.");
    let dashed = if model.fecundities.is_some() { " Dashed arrows are reproduction." } else { "" };
    output.show("graph", graphs(model, analyses), format!("The life cycle.{dashed}"));
    let spread = if analyses.len() > 1 { ": the mean over the groups, and their range" } else { "" };
    output.show("bars", bars(model, analyses), format!("The elasticity of λ to each rate{spread}."));
}

fn show_tables(model: &Model, output: &mut Output) {
    let three = Format::Fixed(3);
    let summary = TableView::new(&output.tables["summary"], model.by())
        .column("lambda", r"Growth rate $\lambda$", three)
        .column("damping", "Damping ratio", three)
        .column("r0", "Net reproductive rate $R_0$", three)
        .column("generation_time", "Generation time", Format::Fixed(2));
    output.show("summary", summary, "Long-run growth under the projection matrix.");
    let stages = TableView::new(&output.tables["stages"], model.by().chain(["stage"]))
        .column("stable", "Stable share", None)
        .column("reproductive", "Reproductive value", None);
    output.show("stages", stages, "The stable stage distribution, and the reproductive value of each stage.");
    let rates = TableView::new(&output.tables["rates"], model.by().chain(["rate"]))
        .relabel("rate", |name| Some(model.rate_label(name)))
        .column("value", "Value", Format::Auto)
        .column("sensitivity", "Sensitivity", Format::Significant(3))
        .column("elasticity", "Elasticity", three);
    output.show("rates", rates, "The vital rates, and how λ responds to each.");
}

fn heat_maps(model: &Model, analyses: &[Analysis<'_>]) -> Figure {
    let heat_map = |analysis: &Analysis<'_>| HeatMap {
        title: Group::name_of(analysis.key),
        stages: analysis.cycle.stages.clone(),
        cells: flows(model, analysis, &analysis.projection.elasticity()),
    };
    Figure::HeatMaps(analyses.iter().map(heat_map).collect())
}

fn graphs(model: &Model, analyses: &[Analysis<'_>]) -> Figure {
    let graph = |analysis: &Analysis<'_>| StageGraph {
        title: Group::name_of(analysis.key),
        stages: analysis.cycle.stages.clone(),
        arrows: flows(model, analysis, &analysis.projection.matrix),
    };
    Figure::Graphs(analyses.iter().map(graph).collect())
}

/// `values` at each positive entry of the projection matrix.
fn flows(model: &Model, analysis: &Analysis<'_>, values: &Matrix) -> Vec<Flow> {
    let mut flows = Vec::new();
    for &(to, from, _) in &analysis.cycle.entries {
        if analysis.projection.matrix[(to, from)] > 0.0 {
            flows.push(Flow { from, to, value: values[(to, from)], is_birth: model.is_fecundity(to, from) });
        }
    }
    flows
}

fn matrix_table(model: &Model, analyses: &[Analysis<'_>]) -> TableView {
    let stages = &analyses[0].cycle.stages;
    let mut table = TableBuilder::default();
    for analysis in analyses {
        for (row, to) in stages.iter().enumerate() {
            let entries = stages.iter().enumerate().map(|(column, from)| {
                (format!("from {from}"), Value::from(analysis.projection.matrix[(row, column)]))
            });
            table.push(analysis.key, record! {"to" => to.as_str()}.into_iter().chain(entries).collect());
        }
    }
    let entries: Vec<f64> =
        analyses.iter().flat_map(|analysis| analysis.projection.matrix.iter().copied()).collect();
    let format = Format::for_column(&entries);
    let add = |view: TableView| {
        stages.iter().fold(view, |view, from| view.column(&format!("from {from}"), "", format))
    };
    let mut view = TableView::new(&table.finish(), model.by().chain(["to"])).grouped("From".into(), add);
    view.columns[view.stubs - 1].label = "To".into();
    for (column, from) in view.columns.iter_mut().skip(view.stubs).zip(stages) {
        column.label = from.as_str().into();
        for cell in &mut column.cells {
            if let Cell::Number(number) = cell
                && number.value == 0.0
            {
                "0".clone_into(&mut number.text);
            }
        }
    }
    view
}

fn bars(model: &Model, analyses: &[Analysis<'_>]) -> Chart {
    let names = analyses[0].cycle.rates.iter().map(|rate| model.rate_label(&rate.name).plain()).collect();
    let of_rate = |rate: usize| analyses.iter().map(move |analysis| analysis.rates[rate][2]);
    let rates = 0..analyses[0].rates.len();
    let means = rates.clone().map(|rate| [rate as f64, of_rate(rate).sum::<f64>() / analyses.len() as f64]);
    let ranges = rates.filter_map(|rate| extent(of_rate(rate)).map(|[low, high]| [rate as f64, low, high]));
    let mut series = vec![Series::new("elasticity", Marks::Bars(means.collect()))];
    series.extend((analyses.len() > 1).then(|| Series::new("range", Marks::ErrorBars(ranges.collect()))));
    Chart::new(
        Axis::categories("Rate", names),
        "Elasticity of λ",
        vec![Panel { title: String::new(), series }],
    )
}

pub fn show_equations(model: &Model, symbolic: &Symbolic<'_>, rates: &Named<Formula>, output: &mut Output) {
    let typesetter = Typesetter { symbols: &model.symbols };
    let order = symbolic.stages.len();
    let mut rows = vec![vec![None; order]; order];
    for &(row, column, formula) in &symbolic.entries {
        rows[row][column] = Some(&formula.root);
    }
    let matrix = typesetter.matrix(&rows);
    let is_rate = |name: &str| model.groups[0].1.rates.iter().any(|rate| rate.name == name);
    let compound = rates
        .iter()
        .filter(|(_, formula)| formula.root.operands().iter().any(|node| node.name().is_some_and(is_rate)));
    let definitions =
        compound.map(|(name, formula)| typesetter.definition(&Formula::name(name).root, &formula.root));
    output.show(
        "equations",
        Content::Equations(vec![(Label::default(), std::iter::once(matrix).chain(definitions).collect())]),
        "",
    );
}
