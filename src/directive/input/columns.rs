//! Columns that a model needs to be numbers, counts or times.

use super::for_group;
use crate::data::{Group, Table, Value};
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};

/// The numbers in a column of counts: NaN where missing, and never negative.
pub fn counts(table: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let numbers = numbers(table, name)?;
    match numbers.iter().position(|&count| count < 0.0) {
        None => Ok(numbers),
        Some(row) => {
            let message = format!("`{}` is {} here, and a count cannot be negative", name.text, numbers[row]);
            let hint =
                table.lines.request(row).map(|request| request.advise_missing(&numbers[row].to_string()));
            let error = table.row_error(row, &name.span, message);
            error.hint(hint.unwrap_or_else(|| "leave such rows out with `where`".to_owned())).into()
        }
    }
}

/// The numbers in a column: NaN where missing.
pub fn numbers(table: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let number = |value: Value| match value.number() {
        None if !value.is_missing() => Diagnostic::error(
            &name.span,
            format!("`{}` should hold numbers, but has {}", name.text, value.describe()),
        )
        .hint(suggest(
            "",
            "columns of numbers",
            table.columns.iter().filter(|column| column.is_numeric()).map(|column| &column.name),
        ))
        .into(),
        number => Ok(number.unwrap_or(f64::NAN)),
    };
    table.column(name)?.values().map(number).collect()
}

/// A group's rows from first to last. Each must have a time of its own.
pub fn in_time_order(table: &Table, group: &Group, times: &[f64], name: &Excerpt) -> Outcome<Vec<usize>> {
    if let Some(&row) = group.rows.iter().find(|&&row| times[row].is_nan()) {
        return table
            .row_error(row, &name.span, format!("this row has no `{}`", name.text))
            .hint("fill it in, or delete the row")
            .into();
    }
    if let Some(&row) = group.rows.first().filter(|_| group.rows.iter().all(|&row| times[row] >= 10_000.0)) {
        let advice = table
            .lines
            .request(row)
            .map(|request| request.advice(|options| options.day_numbers.push(name.text.clone())));
        let advice = advice.unwrap_or_else(|| "format the column as dates and save it again".to_owned());
        return table
            .row_error(
                row,
                &name.span,
                format!("`{}` must be in years, and {} is not a year", name.text, times[row]),
            )
            .hint(format!("if these are a spreadsheet's day numbers, {advice}"))
            .into();
    }
    let mut rows = group.rows.clone();
    rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let Some(pair) = rows.windows(2).find(|pair| times[pair[0]] == times[pair[1]]) else { return Ok(rows) };
    let first = table
        .place(pair[0])
        .map_or_else(String::new, |place| format!("it is also on line {}; ", place.line()));
    (table.row_error(
        pair[1],
        &name.span,
        format!(
            "{} {} is repeated{}",
            name.text,
            table.column(name)?.get(pair[1]).key(),
            for_group(&group.key)
        ),
    ))
    .hint(format!("{first}remove one row, or use `by` if the rows are different populations"))
    .into()
}
