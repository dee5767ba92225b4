//! The table of claims against cases, and how far chosen values move.

use super::{Case, Listing, Options};
use crate::data::format::Format;
use crate::data::{TableBuilder, Value, record};
use crate::directive::replay::Assertion;
use crate::directive::{Context, Output};
use crate::exhibit::{Axis, Cell, Chart, Marks, Panel, Series, TableView, ViewColumn};
use crate::expr::{Formula, Scope};
use crate::source::options::Named;
use crate::source::{Excerpt, Outcome, gather};

pub fn is_in(statement: &Assertion, chapter: &Excerpt) -> bool {
    let path = &statement.span.file.path;
    *path == chapter.text || path.strip_prefix("chapters/") == Some(&chapter.text)
}

pub fn claims(
    options: &Options,
    cases: &[Case],
    statements: &[Assertion],
    context: &Context<'_>,
    output: &mut Output,
) {
    let mut tidy = TableBuilder::default();
    for case in cases {
        for (statement, &holds) in statements.iter().zip(&case.replay.verdicts) {
            tidy.push(
                &record! {"case" => case.name.as_str()},
                record! {"claim" => statement.name.as_str(), "holds" => holds},
            );
        }
    }
    let is_listed = |at: &usize| {
        options.claims == Listing::All || cases.iter().any(|case| case.replay.verdicts[*at] != Some(true))
    };
    let is_chosen = |at: &usize| {
        options.chapters.is_empty() || options.chapters.iter().any(|name| is_in(&statements[*at], name))
    };
    let chosen = (0..statements.len()).filter(is_chosen);
    let mut listed: Vec<usize> = chosen.clone().filter(is_listed).collect();
    let unlisted = chosen.count() - listed.len();
    // Those that fail come first, and then by name, so that moving a sentence does not move its row.
    let failing = |at: usize| cases.iter().filter(|case| case.replay.verdicts[at] != Some(true)).count();
    listed.sort_by_key(|&at| (std::cmp::Reverse(failing(at)), &statements[at].name));
    for mention in listed.iter().flat_map(|&at| &statements[at].mentions) {
        if let Some(Ok(earlier)) = context.upstream.output(&mention.id) {
            output.rest_on(earlier, mention.key.as_deref());
        }
    }
    let column = |name: &str, cell: &dyn Fn(usize) -> Cell| ViewColumn {
        name: name.to_owned(),
        label: name.into(),
        group: None,
        cells: listed.iter().map(|&at| cell(at)).collect(),
    };
    let mut view = TableView::default();
    view.keys = listed.iter().map(|&at| statements[at].name.clone()).collect();
    view.stubs = 1;
    view.columns.push(column("Claim", &|at| Cell::Name(statements[at].sentence.as_str().into())));
    for case in cases {
        let verdict = |at: usize| {
            case.replay.verdicts[at].map_or("unknown", |holds| if holds { "holds" } else { "FAILS" })
        };
        view.columns.push(column(&case.name, &|at| Cell::Finding(verdict(at).to_owned())));
    }
    if unlisted > 0 {
        output.note(format!("Claims that hold in every case, and are not listed: {unlisted}."));
    }
    output.show("claims", view, "Whether each claim holds in each case.");
    output.tables.insert("claims", tidy.finish());
}

pub fn values(
    values: &Named<Formula>,
    cases: &[Case],
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<()> {
    if values.is_empty() && (context.shows("chart") || context.shows("values")) {
        return context.error("there are no values to show").hint("name some with `values`").into();
    }
    let own = gather(values.iter().map(|(_, formula)| formula.number(context.scope())))?;
    let mut tidy = TableBuilder::default();
    let mut wide = TableBuilder::default();
    let mut panels = Vec::new();
    for ((name, formula), own) in values.iter().zip(own) {
        let found: Vec<Option<f64>> =
            cases.iter().map(|case| formula.number(Scope::new(&case.replay)).ok()).collect();
        let shown = |value: Option<f64>| Value::from(value);
        for (case, &value) in cases.iter().zip(&found) {
            tidy.push(
                &record! {"case" => case.name.as_str()},
                record! {"quantity" => name.text.as_str(), "value" => value, "own" => own},
            );
        }
        let cells = found.iter().enumerate().map(|(at, &value)| (format!("case_{}", at + 1), shown(value)));
        wide.push(
            &record! {"quantity" => name.text.as_str()},
            record! {"own" => own}.into_iter().chain(cells).collect(),
        );
        let points: Vec<[f64; 2]> =
            found.iter().enumerate().filter_map(|(at, value)| Some([at as f64, (*value)?])).collect();
        let reaches = points.iter().map(|&[at, value]| [at, value.min(own), value.max(own)]).collect();
        let series = vec![
            Series::new("own", Marks::horizontal_rule(own)),
            Series::new("move", Marks::ErrorBars(reaches)),
            Series::new("value", Marks::Points(points)),
        ];
        panels.push(Panel { title: name.text.clone(), series });
    }
    let digits = Format::Significant(3);
    let mut view = TableView::new(&wide.finish(), ["quantity"]).column("own", "This report", digits);
    for (at, case) in cases.iter().enumerate() {
        view = view.always(&format!("case_{}", at + 1), case.name.as_str().into(), digits);
    }
    output.show("values", view, "Chosen values in each case.");
    let names = Axis::categories("", cases.iter().map(|case| case.name.clone()).collect());
    let chart = Chart {
        horizontal: Some(true),
        columns: Some(2),
        ..Chart::new(names, Axis::from("Value").free(), panels)
    };
    output.show("chart", chart, "Chosen values in each case. The dashed line is the report’s own.");
    output.tables.shift_insert(0, "values", tidy.finish());
    Ok(())
}
