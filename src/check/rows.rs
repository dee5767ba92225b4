//! Which rows and cells differ between two versions of a table.

use std::collections::HashMap;

use crate::data::{Column, Table, Value};
use crate::exhibit::TableView;

/// A line for each column, row and cell that differs.
pub fn differences(old: &Table, new: &Table) -> Vec<String> {
    let mut lines = Vec::new();
    for (table, other, verb) in [(new, old, "added"), (old, new, "removed")] {
        let own = table.names().filter(|name| other.find(name).is_none());
        lines.extend(own.map(|name| format!("column {name} {verb}")));
    }
    let shared: Vec<&str> = new.names().filter(|name| old.find(name).is_some()).collect();
    let old = Version::new(old, &shared);
    let new = Version::new(new, &shared);
    let (gone, come) = unmatched(&old, &new);
    let key = key(&old, &new, &shared);
    let old_names = old.row_names(&key);
    let new_names = new.row_names(&key);
    let mut gone_by_name: HashMap<&str, usize> =
        gone.iter().map(|&row| (old_names[row].as_str(), row)).collect();
    for row in come {
        let name = &new_names[row];
        let Some(before) = gone_by_name.remove(name.as_str()) else {
            lines.push(format!("added: {}", new.cells(row).join(", ")));
            continue;
        };
        let name = name.strip_prefix("row ").unwrap_or(name);
        for ((was, is), column) in old.cells(before).iter().zip(new.cells(row)).zip(&shared) {
            if *was != is {
                lines.push(format!("row {name}, column {column}: {was} → {is}"));
            }
        }
    }
    let removed = gone.iter().filter(|&&row| gone_by_name.contains_key(old_names[row].as_str()));
    lines.extend(removed.map(|&row| format!("removed: {}", old.cells(row).join(", "))));
    if lines.is_empty() {
        lines.push("the same cells, in another order or layout".to_owned());
    }
    lines
}

/// A table, with the columns that both versions have.
struct Version(Table);

impl Version {
    fn new(table: &Table, shared: &[&str]) -> Self {
        Self(table.with_columns(shared.iter().filter_map(|name| table.find(name).cloned()).collect()))
    }

    fn cells(&self, row: usize) -> Vec<String> {
        let spelled = |value: Value| if value.is_missing() { "(empty)".to_owned() } else { value.key() };
        self.0.names().filter_map(|name| self.0.find(name)).map(|column| spelled(column.get(row))).collect()
    }

    fn row_names(&self, key: &[&str]) -> Vec<String> {
        let columns: Vec<&Column> = key.iter().filter_map(|name| self.0.find(name)).collect();
        TableView::keyed(&self.0, &columns).keys.iter().map(str::to_owned).collect()
    }
}

/// The columns that name rows in both versions. The last column is taken for a measurement.
fn key<'a>(old: &Version, new: &Version, shared: &[&'a str]) -> Vec<&'a str> {
    let keys = [old.0.key_columns(), new.0.key_columns()];
    let is_in_key = |name: &&str| keys.iter().flatten().any(|column| column.name == *name);
    shared[..shared.len().saturating_sub(1)].iter().copied().filter(is_in_key).collect()
}

/// The rows of each version that have no equal in the other.
fn unmatched(old: &Version, new: &Version) -> (Vec<usize>, Vec<usize>) {
    let mut waiting: HashMap<String, Vec<usize>> = HashMap::new();
    for row in (0..old.0.rows()).rev() {
        waiting.entry(old.cells(row).join("\0")).or_default().push(row);
    }
    let has_no_equal =
        |&row: &usize| waiting.get_mut(&new.cells(row).join("\0")).and_then(Vec::pop).is_none();
    let come = (0..new.0.rows()).filter(has_no_equal).collect();
    let mut gone: Vec<usize> = waiting.into_values().flatten().collect();
    gone.sort_unstable();
    (gone, come)
}
