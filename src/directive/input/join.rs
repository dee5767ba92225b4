//! `join`: columns from another table.

use std::collections::HashMap;

use super::Source;
use crate::data::format::exact;
use crate::data::{Column, Table, Value};
use crate::directive::{Context, Output};
use crate::expr::Formula;
use crate::source::options::{FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, Span, both, gather};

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
        let scope = context.scope().with_table(&table);
        let theirs = gather(self.on.0.iter().map(|(name, _)| other.column(name)));
        let ours = gather(self.on.0.iter().map(|(_, formula)| formula.per_row(scope)));
        let (theirs, ours) = both(theirs, ours)?;
        let matches = self.matches(&other, &theirs, &ours, table.rows())?;
        let mut unmatched: Vec<usize> = (0..table.rows()).filter(|&row| matches[row].is_none()).collect();
        if unmatched.len() == table.rows() {
            return self
                .error(format!("no row has a match in {}", other.name))
                .hint("check the columns in `on`; to match a date and time with a date, use `date(x)`")
                .into();
        }
        // The condition may need columns that come later, in which case every row counts.
        if let Some(kept) =
            wanted.filter(|_| !unmatched.is_empty()).and_then(|wanted| wanted.per_row(scope).ok())
        {
            unmatched.retain(|&row| kept[row] != Value::Bool(false));
        }
        if !unmatched.is_empty() && !self.partial {
            output.note(format!("{} has no match for {}.", other.name, table.name_rows(&unmatched)));
        }
        for column in self.taken(&other, &theirs)? {
            if table.names().any(|name| name == column.name) {
                return self
                    .error(format!("both tables have a column `{}`", column.name))
                    .hint("choose the ones to take with `columns`")
                    .into();
            }
            let values = matches.iter().map(|row| row.map(|row| column.get(row)).into()).collect();
            table.set(column.with_values(values));
        }
        Ok(table)
    }

    fn place(&self) -> &Span {
        &self.data.0.stored.file.span
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(self.place(), message)
    }

    /// For each of our `rows`, the row of `other` in which the columns `theirs` have our values.
    fn matches(
        &self,
        other: &Table,
        theirs: &[&Column],
        ours: &[Vec<Value>],
        rows: usize,
    ) -> Outcome<Vec<Option<usize>>> {
        let mut by_number = Vec::new();
        for (column, values) in theirs.iter().zip(ours) {
            by_number.push(are_plain_numbers(column.values().chain(values.iter().cloned())));
        }
        let spelled = |(value, &by_number): (&Value, &bool)| {
            value.number().filter(|_| by_number).map_or_else(|| value.key(), exact)
        };
        let mut known: HashMap<Vec<String>, usize> = HashMap::new();
        for group in other.groups(theirs) {
            if group.key.values().any(Value::is_missing) {
                continue;
            }
            if let Some(&repeat) = group.rows.get(1) {
                let message = format!("{} has more than one row for {}", other.name, group.name());
                return other
                    .row_error(repeat, self.place(), message)
                    .hint("a join needs one; match on more columns, or first `summarise` it in a `table`")
                    .into();
            }
            known.insert(group.key.values().zip(&by_number).map(spelled).collect(), group.rows[0]);
        }
        let mut matches = Vec::with_capacity(rows);
        for row in 0..rows {
            let key: Vec<String> =
                ours.iter().map(|values| &values[row]).zip(&by_number).map(spelled).collect();
            matches.push(known.get(&key).copied());
        }
        Ok(matches)
    }

    /// The columns that were asked for, or else all but the `keys`.
    fn taken<'a>(&self, other: &'a Table, keys: &[&Column]) -> Outcome<Vec<&'a Column>> {
        if self.columns.is_empty() {
            return Ok(other
                .columns
                .iter()
                .filter(|column| keys.iter().all(|key| key.name != column.name))
                .collect());
        }
        gather(self.columns.iter().map(|name| other.column(name)))
    }
}

/// Whether values can be matched by their numbers, so that a month `07` finds month 7.
fn are_plain_numbers(mut values: impl Iterator<Item = Value>) -> bool {
    values.all(|value| match value {
        Value::Code(code) => !code.is_ambiguous,
        other => other.is_missing() || other.quantity().is_some(),
    })
}
