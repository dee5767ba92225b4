//! `join`: columns from another table.

use std::collections::HashMap;

use super::Source;
use crate::data::format::exact;
use crate::data::{Table, Value};
use crate::directive::{Context, Output};
use crate::expr::Formula;
use crate::source::options::{FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, both, gather};

options! {
    pub struct Join {
        /// The table to take columns from.
        data: Source,
        /// Its columns that a row must match: `year`, or `{year: year + 2}` to match each with an
        /// expression on the rows so far.
        on: Keys,
        /// The columns to take; by default, all the rest.
        columns: Vec<Excerpt>,
        /// Whether rows with no match are expected, and need not be named to the reader.
        partial: bool = "false",
    }
}

/// Each column of the other table, and what it must equal.
#[derive(Clone, Debug)]
pub struct Keys(Vec<(Excerpt, Formula)>);

impl FromYaml for Keys {
    fn expected() -> String {
        "columns, or columns each with an expression".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self(match node {
            Node::Map(..) => Named::from_yaml(node, mentions)?.0,
            _ => Vec::<Excerpt>::from_yaml(node, mentions)?
                .into_iter()
                .map(|name| (name.clone(), Formula::name(&name)))
                .collect(),
        }))
    }
}

impl Join {
    /// Keeps every row. One with no match has missing values, and is named to the reader if it is `wanted`.
    pub fn apply(
        &self,
        mut table: Table,
        wanted: Option<&Formula>,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Table> {
        let other = self.data.load(context, output)?;
        let place = &self.data.0.stored.file.span;
        let theirs = gather(self.on.0.iter().map(|(name, _)| other.column(name)));
        let (theirs, ours) = both(
            theirs,
            gather(self.on.0.iter().map(|(_, formula)| formula.per_row(context.scope().with_table(&table)))),
        )?;
        let by_number: Vec<bool> = theirs
            .iter()
            .zip(&ours)
            .map(|(column, values)| are_plain_numbers(column.values().chain(values.iter().cloned())))
            .collect();
        let key = |(value, &by_number): (&Value, &bool)| {
            value.number().filter(|_| by_number).map_or_else(|| value.key(), exact)
        };
        let mut rows = HashMap::new();
        for group in
            other.groups(&theirs).into_iter().filter(|group| !group.key.values().any(Value::is_missing))
        {
            if let Some(&repeat) = group.rows.get(1) {
                let error = other.row_error(
                    repeat,
                    place,
                    format!("{} has more than one row for {}", other.name, group.name()),
                );
                return error
                    .hint("a join needs one; match on more columns, or first `summarise` it in a `table`")
                    .into();
            }
            rows.insert(group.key.values().zip(&by_number).map(key).collect::<Vec<_>>(), group.rows[0]);
        }
        let matches: Vec<Option<usize>> = (0..table.rows())
            .map(|row| {
                rows.get(&ours.iter().map(|values| &values[row]).zip(&by_number).map(key).collect::<Vec<_>>())
                    .copied()
            })
            .collect();
        let mut unmatched: Vec<usize> = (0..table.rows()).filter(|&row| matches[row].is_none()).collect();
        if unmatched.len() == table.rows() {
            return Diagnostic::error(place, format!("no row has a match in {}", other.name))
                .hint("check the columns in `on`; to match a date and time with a date, use `date(x)`")
                .into();
        }
        // The condition may need columns that come later, in which case every row counts.
        if let Some(kept) = wanted
            .filter(|_| !unmatched.is_empty())
            .and_then(|wanted| wanted.per_row(context.scope().with_table(&table)).ok())
        {
            unmatched.retain(|&row| kept[row] != Value::Bool(false));
        }
        if !unmatched.is_empty() && !self.partial {
            output.note(format!("{} has no match for {}.", other.name, table.name_rows(&unmatched)));
        }
        let rest = other
            .columns
            .iter()
            .filter(|column| self.columns.is_empty() && !theirs.iter().any(|key| key.name == column.name));
        for column in gather(self.columns.iter().map(|name| other.column(name)))?.into_iter().chain(rest) {
            if table.names().any(|name| name == column.name) {
                return Diagnostic::error(place, format!("both tables have a column `{}`", column.name))
                    .hint("choose the ones to take with `columns`")
                    .into();
            }
            let values =
                matches.iter().map(|row| row.map(|row| column.get(row)).into()).collect::<Vec<Value>>();
            table.set(column.with_values(values));
        }
        Ok(table)
    }
}

/// Whether values can be matched by their numbers, so that a month `07` finds month 7.
fn are_plain_numbers(mut values: impl Iterator<Item = Value>) -> bool {
    values.all(|value| match value {
        Value::Code(code) => !code.is_ambiguous,
        other => other.is_missing() || other.quantity().is_some(),
    })
}
