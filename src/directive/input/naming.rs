//! Rows and groups, as messages and notes name them.

use crate::data::format::counted;
use crate::data::{Group, Record, Table};
use crate::source::Problems;
use crate::text::list_in_prose;

/// How many rows a note names before it only counts.
const NAMED_ROWS: usize = 8;

/// Rows as a reader would name them: "4 rows (North 1984 and South 1990 to 1992)".
pub fn name_rows(table: &Table, rows: &[usize]) -> String {
    let key = table.key_columns();
    let name = |row: usize| match (key.as_slice(), table.place(row)) {
        ([], Some(place)) => format!("line {}", place.line()),
        ([], None) => format!("row {}", row + 1),
        _ => key.iter().map(|column| column.values[row].key()).collect::<Vec<_>>().join(" "),
    };
    let follows = |&a: &usize, &b: &usize| {
        key.split_last().is_some_and(|(last, rest)| {
            let is_next =
                last.values[a].number().is_some_and(|number| Some(number + 1.0) == last.values[b].number());
            is_next && rest.iter().all(|column| column.values[a] == column.values[b])
        })
    };
    let (mut names, mut named) = (Vec::new(), 0);
    for run in rows.chunk_by(follows).take(NAMED_ROWS) {
        named += run.len();
        names.push(match (run, key.last()) {
            ([first, .., last], Some(column)) => {
                format!("{} to {}", name(*first), column.values[*last].key())
            }
            _ => name(run[0]),
        });
    }
    names.extend((rows.len() > named).then(|| format!("{} more", rows.len() - named)));
    format!("{} ({})", counted(rows.len(), "row"), list_in_prose(&names))
}

/// " for North", or nothing when there are no groups.
pub fn for_group(key: &Record) -> String {
    if key.is_empty() { String::new() } else { format!(" for {}", Group::name_of(key)) }
}

/// Says in each message which group it arose in, unless it is about a name, and so about all.
pub fn in_group(mut problems: Problems, key: &Record) -> Problems {
    for diagnostic in problems.0.iter_mut().filter(|diagnostic| diagnostic.topic.is_none()) {
        diagnostic.message += &for_group(key);
    }
    problems
}
