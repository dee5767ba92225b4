//! The comparison and the scoreboard.

use super::row::Status;
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::{Invocation, Output};
use crate::exhibit::{Cell, TableView, ViewColumn};
use crate::source::options::Keyword;
use crate::text::capitalised;
use indexmap::{IndexMap, IndexSet};

/// Notes are often shared by many rows, so each is given once, under a number.
pub fn comparison(table: &Table, output: &mut Output) -> TableView {
    let several = table.find("source").is_some_and(Column::varies);
    let mut view = TableView::new(table, ["source", "item"])
        .remarks("printed", "Printed")
        .column("computed", "Computed", None)
        .remarks("tolerance", "Allowed")
        .column("status", "Status", None);
    if !several {
        view.columns.remove(0);
        view.stubs = 1;
    }
    let mut notes: IndexSet<String> = IndexSet::new();
    let mut cells = Vec::new();
    for row in 0..table.rows() {
        let texts = ["note", "reason"].into_iter().filter_map(|name| Some(table.find(name)?.get(row)));
        let number = |text: Value| (notes.insert_full(text.key()).0 + 1).to_string();
        let marks: IndexSet<String> = texts.filter(|text| !text.is_missing()).map(number).collect();
        let marks = Vec::from_iter(marks).join(", ");
        cells.push(if marks.is_empty() { Cell::Blank } else { Cell::Words(marks.into()) });
    }
    view.columns.extend((!notes.is_empty()).then(|| ViewColumn {
        name: "note".to_owned(),
        label: "Note".into(),
        group: None,
        cells,
    }));
    for (number, note) in (1..).zip(&notes) {
        output.note(format!("{number}. {note}"));
    }
    view
}

/// Counts each document's values once, however many tables show them, and stores the counts.
pub fn scoreboard(parts: &[(&Invocation, Table)], output: &mut Output) -> TableView {
    let documents = by_document(parts);
    let all: Vec<&String> = documents.values().flat_map(|document| document.statuses.values()).collect();
    let any_in_range = all.iter().any(|status| *status == Status::InRange.word());
    let mut table = TableBuilder::default();
    let mut cells = Vec::new();
    for (source, document) in &documents {
        let counts = tally(&Vec::from_iter(document.statuses.values()), any_in_range);
        output.put_at(&["source".to_owned(), source.clone()], counts.clone().into());
        table.push(&record! {"document" => source.as_str()}, counts);
        cells.push(Cell::References(document.labels.iter().cloned().collect()));
    }
    let totals = tally(&all, any_in_range);
    output.put(&Record::new(), totals.clone());
    let has_total = documents.len() > 1;
    if has_total {
        table.push(&record! {"document" => "All"}, totals.clone());
        cells.push(Cell::Blank);
    }
    let mut view = TableView::new(&table.finish(), ["document"]);
    for name in totals.keys() {
        view = view.column(name, &capitalised(&name.replace('_', " ")), None);
    }
    view.columns.push(ViewColumn { name: "where".to_owned(), label: "Shown in".into(), group: None, cells });
    view.footer = usize::from(has_total);
    view
}

/// How one document's printed values fared.
#[derive(Default)]
struct Score {
    /// By item.
    statuses: IndexMap<String, String>,
    /// Of the tables that show them.
    labels: IndexSet<String>,
}

fn by_document(parts: &[(&Invocation, Table)]) -> IndexMap<String, Score> {
    let mut documents: IndexMap<String, Score> = IndexMap::new();
    for (invocation, table) in parts {
        let comparison = invocation.placements.iter().find(|placement| placement.view.name == "comparison");
        for row in 0..table.rows() {
            let text = |name: &str| table.find(name).map(|column| column.get(row).key()).unwrap_or_default();
            let document = documents.entry(text("source")).or_default();
            document.statuses.insert(text("item"), text("status"));
            document.labels.extend(comparison.map(|placement| placement.labels[0].clone()));
        }
    }
    documents
}

/// How many there are of each status, and in all.
fn tally(statuses: &[&String], counts_in_range: bool) -> Record {
    let mut counts = Record::new();
    for &(word, status) in Status::ALL {
        if counts_in_range || status != Status::InRange {
            let count = statuses.iter().filter(|status| status.as_str() == word).count();
            counts.insert(word.replace(' ', "_"), count.into());
        }
    }
    counts.insert("total".to_owned(), statuses.len().into());
    counts
}
