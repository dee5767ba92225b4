//! The tables and the figure of `extinction-risk`.

use super::{Assessment, Options, Share};
use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Group, Table, TableBuilder, Value, record};
use crate::directive::input::Data;
use crate::directive::{Context, Output};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};

fn within(years: f64) -> String {
    format!("within {} {}", exact(years), if years == 1.0 { "year" } else { "years" })
}

pub fn show(
    options: &Options,
    data: &Data,
    assessments: &[Assessment],
    context: &Context<'_>,
    output: &mut Output,
) {
    let level = options.level.0;
    let falling = match assessments {
        [first, rest @ ..] if rest.iter().all(|other| other.threshold == first.threshold) => {
            format!("falling to {}", Format::Auto.apply(first.threshold))
        }
        _ => "falling to the threshold".to_owned(),
    };
    let groups = TableView::new(&output.tables["summary"], data.by());
    output.show("growth", growth(groups.clone(), level), "Growth and its variance, per year.");
    let caption = format!("The growth rate, and the risk of {falling}.");
    output.show("summary", summary(groups, options, assessments), caption);
    if context.shows("needed") {
        let caption = format!("The gain in λ that would set the risk of {falling} at each target.");
        output.show("needed", needed(options, data, assessments), caption);
    }
    if context.shows("gains") {
        let caption = format!("The risk of {falling} after a gain in λ.");
        output.show("gains", gains(options, data, assessments), caption);
    }
    if context.shows("curve") {
        let caption =
            format!("The risk of {falling} by each year, with its {}% interval.", exact(100.0 * level));
        output.show("curve", curves(&output.tables["curve"], data), caption);
    }
}

/// Adds an estimate and its interval under one title, each with its format.
fn with_estimate(view: TableView, name: &str, title: Label, level: f64, formats: [Format; 2]) -> TableView {
    view.grouped(title, |view| {
        view.column(name, "Estimate", formats[0]).interval(&format!("{name}_"), level, formats[1])
    })
}

fn growth(groups: TableView, level: f64) -> TableView {
    let three = [Format::Fixed(3); 2];
    let mut view = groups.column("n", "$n$", None);
    view = with_estimate(view, "mu", Label::built_in(r"Drift $\mu$"), level, three);
    view = with_estimate(view, "sigma2", Label::built_in(r"Variance $\sigma^2$"), level, three);
    view = view.column("observation_variance", "Observation variance", Format::Fixed(3));
    with_estimate(view, "lambda", Label::built_in(r"Growth rate $\lambda$"), level, three)
}

fn summary(groups: TableView, options: &Options, assessments: &[Assessment]) -> TableView {
    let level = options.level.0;
    let whole = assessments.iter().all(|assessment| assessment.start >= 10.0).then_some(Format::Count);
    let mut view = groups.column("start", "Start", whole);
    view.newer = &["median_growth", "median_growth_interval"];
    for (name, title) in
        [("median_growth", r"Typical growth $e^{\mu}$"), ("lambda", r"Mean growth $\lambda$")]
    {
        view = with_estimate(view, name, Label::built_in(title), level, [Format::Fixed(3), Format::Fixed(2)]);
    }
    for years in options.horizons() {
        let title = format!("Risk {}", within(years));
        view = with_estimate(
            view,
            &format!("p_{}", exact(years)),
            title.into(),
            level,
            [Format::Probability; 2],
        );
    }
    view
}

fn needed(options: &Options, data: &Data, assessments: &[Assessment]) -> TableView {
    let name = |target: f64, years: f64| format!("gain_{}_{}", exact(target), exact(years));
    let mut table = TableBuilder::default();
    for assessment in assessments {
        let pairs =
            options.horizons().flat_map(|years| options.targets.iter().map(move |target| (target.0, years)));
        table.push(
            &assessment.key,
            pairs
                .map(|(target, years)| (name(target, years), assessment.walk.gain_for(target, years).into()))
                .collect(),
        );
    }
    options.horizons().fold(
        TableView::new(&table.finish().with_every_group(data.keys()), data.by()),
        |view, years| {
            let column = |view: TableView, target: &Share| {
                view.column(&name(target.0, years), &exact(target.0), Format::Percent(Some(1)))
            };
            view.grouped(format!("For a risk {} of", within(years)).into(), |view| {
                options.targets.iter().fold(view, column)
            })
        },
    )
}

fn gains(options: &Options, data: &Data, assessments: &[Assessment]) -> TableView {
    let mut table = TableBuilder::default();
    let mut named = false;
    for assessment in assessments {
        for (name, gain) in &assessment.gains {
            named |= name.number().is_none();
            let change = name.number().map_or_else(
                || name.clone(),
                |gain| format!("{}%", Format::Plain.apply(100.0 * gain)).into(),
            );
            let risks = options.horizons().map(|years| {
                (format!("p_{}", exact(years)), Value::from(assessment.walk.with_gain(*gain).risk(years)))
            });
            table.push(
                &assessment.key,
                record! {"change" => change, "gain" => *gain}.into_iter().chain(risks).collect(),
            );
        }
    }
    let mut view = TableView::new(&table.finish().with_every_group(data.keys()), data.by().chain(["change"]));
    if named {
        view = view.column("gain", r"Gain in $\lambda$", Format::Percent(Some(1)));
    } else if let Some(change) = view.columns.last_mut() {
        change.label = Label::built_in(r"Gain in $\lambda$");
    }
    let column = |view: TableView, years: f64| {
        view.column(&format!("p_{}", exact(years)), &within(years), Format::Probability)
    };
    view.grouped("Risk".into(), |view| options.horizons().fold(view, column))
}

fn curves(table: &Table, data: &Data) -> Chart {
    let by: Vec<_> = data.by().filter_map(|name| table.find(name)).collect();
    let panel = |group: &Group| {
        let band = table.points(&group.rows, ["time", "lower", "upper"]);
        let line = table.points(&group.rows, ["time", "p"]);
        Panel {
            title: group.name(),
            series: vec![Series::new("interval", Marks::Band(band)), Series::new("risk", Marks::Line(line))],
        }
    };
    let probability = Axis { min: Some(0.0), max: Some(1.0), ..Axis::from("Probability") };
    Chart::new("Years ahead", probability, table.groups(&by).iter().map(panel).collect())
}
