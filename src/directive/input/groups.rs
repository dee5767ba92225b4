//! Splitting rows into groups, and noticing names that were meant to be one.

use std::collections::HashMap;

use crate::data::{Group, Table, Value};
use crate::directive::Output;
use crate::source::{Excerpt, Outcome, Span, gather};

/// The groups of a table. A row in no group is an error, and near-duplicate names a warning.
pub fn grouped(table: &Table, by: &[Excerpt], output: &mut Output) -> Outcome<Vec<Group>> {
    let groups = table.groups(&gather(by.iter().map(|name| table.column(name)))?);
    for group in &groups {
        if let Some(name) = group.key.values().position(Value::is_missing).map(|at| &by[at]) {
            let message = format!("this row has no `{}`, so it is in no group", name.text);
            let hint =
                format!("fill it in, or leave such rows out with `where: not is_missing({})`", name.text);
            return table.row_error(group.rows[0], &name.span, message).hint(hint).into();
        }
    }
    if let Some(name) = by.first() {
        compare_names(table, &groups, &name.span, output);
    }
    Ok(groups)
}

/// Warns as [`grouped`] does, for a column that groups the rows in some other way.
pub fn warn_of_lookalikes(table: &Table, column: &str, span: &Span, output: &mut Output) {
    if let Some(column) = table.find(column).filter(|column| !column.is_numeric()) {
        compare_names(table, &table.groups(&[column]), span, output);
    }
}

fn compare_names(table: &Table, groups: &[Group], span: &Span, output: &mut Output) {
    let mut seen: HashMap<String, &Group> = HashMap::new();
    for group in groups {
        if let Some(earlier) = seen.insert(group.name().to_lowercase().split_whitespace().collect(), group) {
            let message =
                format!("`{}` and `{}` are treated as different groups", earlier.name(), group.name());
            let hint = "they differ only in case or spacing; if they are the same, spell them alike";
            output.warnings.push(table.row_error(group.rows[0], span, message).as_warning().hint(hint));
        }
    }
}
