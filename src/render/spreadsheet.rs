//! The numbers behind a table or figure as CSV, in full precision.

use super::html::full;
use super::value::in_full;
use crate::document::{Inline, WrittenTable, words};
use crate::exhibit::{Axis, Cell, CellSource, Figure, Flow, TableView};

/// A spreadsheet runs a cell that starts like a formula. An apostrophe keeps it text.
fn inert(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text.to_owned() }
}

/// The first row is the heading.
fn write(rows: impl Iterator<Item = Vec<String>>, simulated: bool) -> Vec<u8> {
    // The byte-order mark makes Excel read it as UTF-8.
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer("\u{feff}".as_bytes().to_vec());
    for (at, row) in rows.enumerate() {
        let status = simulated.then(|| if at == 0 { "status" } else { "simulated" }.to_owned());
        let _ = writer.write_record(row.iter().map(|cell| inert(cell)).chain(status));
    }
    writer.into_inner().unwrap_or_default()
}

pub fn table(table: &TableView, simulated: bool) -> Vec<u8> {
    let has_intervals = |at: usize| {
        matches!(table.rest.get(at), Some(CellSource::Intervals(..)))
            && table.columns[at].cells.len() < table.keys.len()
            || table.columns[at].cells.iter().any(|cell| matches!(cell, Cell::Interval(..)))
    };
    let is_interval: Vec<bool> = (0..table.columns.len()).map(has_intervals).collect();
    let names = table.columns.iter().zip(&is_interval).flat_map(|(column, &is_interval)| match is_interval {
        true => vec![format!("{} lower", column.title()), format!("{} upper", column.title())],
        false => vec![column.title()],
    });
    let row = |row: usize| {
        let cells = is_interval.iter().enumerate().flat_map(|(column, &is_interval)| {
            match &*table.cell(column, row) {
                Cell::Interval(lower, upper) => vec![full(lower.value), full(upper.value)],
                _ if is_interval => vec![String::new(); 2],
                Cell::Number(number) => vec![full(number.value)],
                Cell::Missing => vec![String::new()],
                other => vec![other.text()],
            }
        });
        cells.collect()
    };
    write(std::iter::once(names.collect()).chain((0..table.keys.len()).map(row)), simulated)
}

/// A table written in Markdown, as it reads. A cell that is one computed number has it in full.
pub fn written(table: &WrittenTable) -> Vec<u8> {
    let cell = |cell: &Vec<Inline>| match cell.as_slice() {
        [Inline::Value(quoted)] => in_full(&quoted.value),
        _ => words(cell),
    };
    write(table.rows.iter().map(|row| row.iter().map(cell).collect()), table.is_simulated)
}

pub fn figure(figure: &Figure, simulated: bool) -> Vec<u8> {
    let heading =
        |names: &[&str]| std::iter::once(names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>());
    if let Figure::Tree(root) = figure {
        let rows = root
            .flattened()
            .into_iter()
            .map(|(path, branch)| vec![path, branch.rows.to_string(), full(branch.mean), full(branch.share)]);
        return write(heading(&["node", "rows", "mean", "share"]).chain(rows), simulated);
    }
    let Figure::Chart(chart) = figure else {
        let row = |(title, stages, flow): (&str, &[String], &Flow)| {
            vec![title.to_owned(), stages[flow.from].clone(), stages[flow.to].clone(), full(flow.value)]
        };
        return write(
            heading(&["panel", "from", "to", "value"]).chain(figure.flows().into_iter().map(row)),
            simulated,
        );
    };
    let spelled = |axis: &Axis, position: f64| axis.name_of(position).unwrap_or_else(|| full(position));
    let rows = chart
        .panels
        .iter()
        .flat_map(|panel| panel.series.iter().map(move |series| (panel, series)))
        .flat_map(|(panel, series)| {
            series.marks.rows().into_iter().flat_map(move |(x, ys)| {
                let row = move |(part, y): (&&str, &f64)| {
                    vec![
                        panel.title.clone(),
                        series.group.clone().unwrap_or_default(),
                        series.name.clone(),
                        (*part).to_owned(),
                        spelled(&chart.x, x),
                        spelled(&chart.y, *y),
                    ]
                };
                series.marks.parts().iter().zip(ys).map(row)
            })
        });
    write(
        heading(&["panel", "group", "series", "part", &chart.x.label, &chart.y.label]).chain(rows),
        simulated,
    )
}
