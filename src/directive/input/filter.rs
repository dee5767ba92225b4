//! `where`: keeping some rows.

use super::Data;
use crate::data::{Group, Table, Value, is_summary_label};
use crate::directive::{Context, Output};
use crate::expr::{Formula, Kind, Operator};
use crate::source::{Diagnostic, Outcome, suggest};

pub fn filter(data: Data, condition: &Formula, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
    let mut kept = Vec::new();
    let mut unknown = Vec::new();
    for (row, value) in data.per_row(condition, context, output)?.iter().enumerate() {
        match value {
            Value::Bool(true) => kept.push(row),
            Value::Bool(false) => {}
            _ if value.is_missing() || value.is_undefined() => unknown.push(row),
            _ => {
                let error = Diagnostic::error(
                    &condition.span(),
                    format!("`where` needs true or false, but this is {}", value.describe()),
                );
                return error.hint("compare it with something: `year >= 1980`").into();
            }
        }
    }
    let misspellings = absent_texts(condition, &data.table);
    if kept.is_empty() {
        let error = Diagnostic::error(
            &condition.span(),
            format!("no row of {} meets this condition", data.table.name),
        );
        return misspellings
            .into_iter()
            .next()
            .map_or_else(|| error.hint("check the values it compares with"), |found| found.as_error())
            .into();
    }
    output.warnings.0.extend(misspellings);
    if !unknown.is_empty() {
        output.note(format!(
            "Left out because {condition} could not be decided: {}.",
            data.table.name_rows(&unknown)
        ));
    }
    Ok(data.table.select(&kept))
}

/// Warnings for text that a column is compared with but never holds.
fn absent_texts(condition: &Formula, table: &Table) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for node in condition.root.walk() {
        let (Kind::Binary(Operator::Equal | Operator::NotEqual, left, right) | Kind::In(left, right)) =
            &node.kind
        else {
            continue;
        };
        let Some(column) = left.name().and_then(|name| table.find(name)) else { continue };
        for literal in if matches!(right.kind, Kind::List(_)) { right.children() } else { vec![&**right] } {
            if let Kind::Text(text) = &literal.kind
                && column.calendar().is_none()
                && !(column.is_numeric() && is_summary_label(text))
                && !column.values().any(|value| value.key() == *text)
            {
                let known = table.groups(&[column]).iter().map(Group::name).collect::<Vec<_>>();
                let warning = condition
                    .error(&literal.at, format!("no row has \"{text}\" in `{}`", column.name))
                    .as_warning();
                warnings.push(warning.hint(suggest(text, "values", known)));
            }
        }
    }
    warnings
}
