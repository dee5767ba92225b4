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
    let mut documents: IndexMap<String, (IndexMap<String, String>, IndexSet<String>)> = IndexMap::new();
    for (invocation, table) in parts {
        let text =
            |name: &str, row: usize| table.find(name).map(|column| column.get(row).key()).unwrap_or_default();
        for row in 0..table.rows() {
            let (statuses, labels) = documents.entry(text("source", row)).or_default();
            statuses.insert(text("item", row), text("status", row));
            labels.extend(
                invocation
                    .placements
                    .iter()
                    .filter(|placement| placement.view.name == "comparison")
                    .map(|placement| placement.labels[0].clone()),
            );
        }
    }
    let any_in_range = documents
        .values()
        .flat_map(|(statuses, _)| statuses.values())
        .any(|status| status == Status::InRange.word());
    let tally = |statuses: Vec<&String>| -> Record {
        let count = |(word, _): &(&str, Status)| {
            (word.replace(' ', "_"), statuses.iter().filter(|status| status.as_str() == *word).count().into())
        };
        Status::ALL
            .iter()
            .filter(|(_, status)| any_in_range || *status != Status::InRange)
            .map(count)
            .chain(record! {"total" => statuses.len()})
            .collect()
    };
    let mut table = TableBuilder::default();
    for (source, (statuses, _)) in &documents {
        let counts = tally(statuses.values().collect());
        output.put_at(&["source".to_owned(), source.clone()], counts.clone().into());
        table.push(&record! {"document" => source.as_str()}, counts);
    }
    let totals = tally(documents.values().flat_map(|(statuses, _)| statuses.values()).collect());
    output.put(&Record::new(), totals.clone());
    let has_total = documents.len() > 1;
    if has_total {
        table.push(&record! {"document" => "All"}, totals.clone());
    }
    let column =
        |view: TableView, name: &String| view.column(name, &capitalised(&name.replace('_', " ")), None);
    let mut view = totals.keys().fold(TableView::new(&table.finish(), ["document"]), column);
    let cells = documents
        .into_values()
        .map(|(_, labels)| Cell::References(labels.into_iter().collect()))
        .chain(has_total.then_some(Cell::Blank))
        .collect();
    view.columns.push(ViewColumn { name: "where".to_owned(), label: "Shown in".into(), group: None, cells });
    view.footer = usize::from(has_total);
    view
}
