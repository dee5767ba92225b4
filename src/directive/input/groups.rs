//! Splitting rows into groups, and noticing names that were meant to be one.

use std::collections::HashMap;

use crate::data::{Group, Table, Value};
use crate::directive::Output;
use crate::expr::Formula;
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, Span, Topic, gather};
use crate::text::some_in_prose;

/// How many groups a note names before it only counts.
const NAMED: usize = 12;

/// The groups of a table. A row in no group is an error, and near-duplicate names a warning.
pub fn grouped(table: &Table, by: &[Excerpt], output: &mut Output) -> Outcome<Vec<Group>> {
    let columns = gather(by.iter().map(|name| table.column(name)))?;
    let groups = table.groups(&columns);
    for group in &groups {
        if let Some(at) = group.key.values().position(Value::is_missing) {
            return nameless(table, group.rows[0], &columns[at].name, &by[at].span).into();
        }
    }
    output.warnings.0.extend(columns.iter().filter_map(|column| column.caution.as_deref().cloned()));
    if let Some(name) = by.first() {
        compare_names(table, &groups, &name.span, output);
    }
    Ok(groups)
}

fn nameless(table: &Table, row: usize, column: &str, span: &Span) -> Diagnostic {
    let mut error = table.row_error(row, span, format!("this row has no `{column}`, so it is in no group"));
    let is_typed = |place: Span| place.text().split(|c: char| !c.is_alphanumeric()).any(|word| word == "NA");
    if let Some(request) = table.lines.request(row).filter(|_| table.place(row).is_some_and(is_typed)) {
        error = error.hint(format!("if `NA` is a name, {}", request.advise_text(column)));
    }
    let name = Formula::name(&Excerpt::new(column, span.clone()));
    error.hint(format!("fill it in, or leave such rows out with `where: not is_missing({name})`"))
}

/// Each group's outcome, with `None` for a group that has too few rows. Those are named to the
/// reader, as too few `for_what`. If no group has enough, that is an error.
pub fn unless_thin<T>(
    groups: &[Group],
    outcomes: Vec<Outcome<T>>,
    for_what: &str,
    output: &mut Output,
) -> Outcome<Vec<Option<T>>> {
    let thin = groups.iter().zip(&outcomes).filter(|(_, outcome)| outcome.as_ref().is_err_and(is_thin));
    let names: Vec<String> = thin.map(|(group, _)| group.name()).collect();
    let has_others = names.len() < groups.len();
    if has_others && !names.is_empty() {
        output.note(format!("There are too few rows {for_what} for {}.", some_in_prose(names, NAMED)));
    }
    gather(outcomes.into_iter().map(|outcome| match outcome {
        Err(problems) if has_others && is_thin(&problems) => Ok(None),
        other => other.map(Some),
    }))
}

/// As [`unless_thin`], for work that would fail alike in every group, so that it stops at the first.
/// `work` is given each group's position.
pub fn each_group<T>(
    groups: &[Group],
    work: impl Fn(usize) -> Outcome<T>,
    for_what: &str,
    output: &mut Output,
) -> Outcome<Vec<Option<T>>> {
    let mut outcomes = Vec::with_capacity(groups.len());
    for at in 0..groups.len() {
        match work(at) {
            Err(problems) if !is_thin(&problems) => return Err(problems),
            outcome => outcomes.push(outcome),
        }
    }
    unless_thin(groups, outcomes, for_what, output)
}

fn is_thin(problems: &Problems) -> bool {
    problems.iter().next().is_some() && problems.iter().all(|problem| problem.topic == Some(Topic::TooFew))
}

/// Warns as [`grouped`] does, for a column that groups the rows in some other way.
pub fn warn_of_lookalikes(table: &Table, column: &str, span: &Span, output: &mut Output) {
    let Some(column) = table.find(column) else { return };
    output.warnings.0.extend(column.caution.as_deref().cloned());
    if !column.is_numeric() {
        compare_names(table, &table.groups(&[column]), span, output);
    }
}

fn compare_names(table: &Table, groups: &[Group], span: &Span, output: &mut Output) {
    // Files that were stacked may write one number as a code and as a number.
    let mut numbers: HashMap<u64, &Value> = HashMap::new();
    for (group, value) in groups.iter().filter_map(|group| Some((group, group.key.first()?.1))) {
        let Some(number) = value.number().filter(|_| value.moment().is_none()) else { continue };
        let earlier = *numbers.entry(number.to_bits()).or_insert(value);
        if earlier.key() != value.key() && earlier.quantity().is_some() != value.quantity().is_some() {
            let message =
                format!("`{}` and `{}` are treated as different groups", earlier.key(), value.key());
            let hint = "if they are one number, name the column under `numbers` for each file";
            output.warnings.push(table.row_error(group.rows[0], span, message).as_warning().hint(hint));
        }
    }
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
