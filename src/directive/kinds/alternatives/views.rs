//! The table of claims against cases, and how far chosen values move.

use super::{Case, Listing, Options};
use crate::data::format::Format;
use crate::data::{Table, TableBuilder, record};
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
    let (listed, unlisted) = listed_claims(options, cases, statements);
    for mention in listed.iter().flat_map(|&at| &statements[at].mentions) {
        if let Some(Ok(earlier)) = context.upstream.output(&mention.id) {
            output.rest_on(earlier, mention.key.as_deref());
        }
    }
    if unlisted > 0 {
        output.note(format!("Claims that hold in every case, and are not listed: {unlisted}."));
    }
    output.show("claims", claims_view(cases, statements, &listed), "Whether each claim holds in each case.");
    output.tables.insert("claims", tidy_claims(cases, statements));
}

/// The positions of the claims to list, and how many others the chosen chapters have.
fn listed_claims(options: &Options, cases: &[Case], statements: &[Assertion]) -> (Vec<usize>, usize) {
    let failing = |at: usize| cases.iter().filter(|case| case.replay.verdicts[at] != Some(true)).count();
    let mut listed = Vec::new();
    let mut unlisted = 0;
    for (at, statement) in statements.iter().enumerate() {
        let is_chosen =
            options.chapters.is_empty() || options.chapters.iter().any(|name| is_in(statement, name));
        if !is_chosen {
            continue;
        }
        if options.claims == Listing::All || failing(at) > 0 {
            listed.push(at);
        } else {
            unlisted += 1;
        }
    }
    // Those that fail come first, and then by name, so that moving a sentence does not move its row.
    listed.sort_by_key(|&at| (std::cmp::Reverse(failing(at)), &statements[at].name));
    (listed, unlisted)
}

fn claims_view(cases: &[Case], statements: &[Assertion], listed: &[usize]) -> TableView {
    let column = |name: &str, cells: Vec<Cell>| ViewColumn {
        name: name.to_owned(),
        label: name.into(),
        group: None,
        cells,
    };
    let mut view = TableView::default();
    view.keys = listed.iter().map(|&at| statements[at].name.clone()).collect();
    view.stubs = 1;
    let sentences = listed.iter().map(|&at| Cell::Name(statements[at].sentence.as_str().into()));
    view.columns.push(column("Claim", sentences.collect()));
    for case in cases {
        let verdicts = listed.iter().map(|&at| verdict_cell(case.replay.verdicts[at]));
        view.columns.push(column(&case.name, verdicts.collect()));
    }
    view
}

fn verdict_cell(holds: Option<bool>) -> Cell {
    let word = match holds {
        Some(true) => "holds",
        Some(false) => "FAILS",
        None => "unknown",
    };
    Cell::Finding(word.to_owned())
}

fn tidy_claims(cases: &[Case], statements: &[Assertion]) -> Table {
    let mut tidy = TableBuilder::default();
    for case in cases {
        let key = record! {"case" => case.name.as_str()};
        for (statement, &holds) in statements.iter().zip(&case.replay.verdicts) {
            tidy.push(&key, record! {"claim" => statement.name.as_str(), "holds" => holds});
        }
    }
    tidy.finish()
}

/// One of `values`, as the report has it and as each case does.
struct Compared<'a> {
    name: &'a str,
    own: f64,
    in_cases: Vec<Option<f64>>,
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
    let mut compared = Vec::new();
    for ((name, formula), own) in values.iter().zip(own) {
        let in_cases = cases.iter().map(|case| formula.number(Scope::new(&case.replay)).ok()).collect();
        compared.push(Compared { name: &name.text, own, in_cases });
    }
    output.show("values", values_view(&compared, cases), "Chosen values in each case.");
    let caption = "Chosen values in each case. The dashed line is the report’s own.";
    output.show("chart", values_chart(&compared, cases), caption);
    output.tables.shift_insert(0, "values", tidy_values(&compared, cases));
    Ok(())
}

fn values_view(compared: &[Compared<'_>], cases: &[Case]) -> TableView {
    let column_of = |case: usize| format!("case_{}", case + 1);
    let mut wide = TableBuilder::default();
    for quantity in compared {
        let mut row = record! {"own" => quantity.own};
        for (at, &value) in quantity.in_cases.iter().enumerate() {
            row.insert(column_of(at), value.into());
        }
        wide.push(&record! {"quantity" => quantity.name}, row);
    }
    let digits = Format::Significant(3);
    let mut view = TableView::new(&wide.finish(), ["quantity"]).column("own", "This report", digits);
    for (at, case) in cases.iter().enumerate() {
        view = view.always(&column_of(at), case.name.as_str().into(), digits);
    }
    view
}

fn values_chart(compared: &[Compared<'_>], cases: &[Case]) -> Chart {
    let names = Axis::categories("", cases.iter().map(|case| case.name.clone()).collect());
    let chart = Chart::new(names, Axis::from("Value").free(), compared.iter().map(panel).collect());
    Chart { horizontal: Some(true), columns: Some(2), ..chart }
}

fn panel(quantity: &Compared<'_>) -> Panel {
    let own = quantity.own;
    let mut points = Vec::new();
    let mut moves = Vec::new();
    for (at, &value) in quantity.in_cases.iter().enumerate() {
        let Some(value) = value else { continue };
        points.push([at as f64, value]);
        moves.push([at as f64, value.min(own), value.max(own)]);
    }
    let series = vec![
        Series::new("own", Marks::horizontal_rule(own)),
        Series::new("move", Marks::ErrorBars(moves)),
        Series::new("value", Marks::Points(points)),
    ];
    Panel { title: quantity.name.to_owned(), series }
}

fn tidy_values(compared: &[Compared<'_>], cases: &[Case]) -> Table {
    let mut tidy = TableBuilder::default();
    for quantity in compared {
        for (case, &value) in cases.iter().zip(&quantity.in_cases) {
            let row = record! {"quantity" => quantity.name, "value" => value, "own" => quantity.own};
            tidy.push(&record! {"case" => case.name.as_str()}, row);
        }
    }
    tidy.finish()
}
