//! The shared options that change a table's shape: `longer`, `cross` and `join`.

use std::collections::HashMap;

use super::Source;
use crate::data::{Column, Table, Value, parse_number};
use crate::directive::sequence::Sequence;
use crate::directive::{Context, Output};
use crate::expr::Formula;
use crate::source::options::{FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, both, gather};

options! {
    pub struct Longer {
        /// The columns to leave as they are. All the others become rows.
        keep: Vec<Excerpt>,
        /// The new column for the old columns' names.
        names: String = "name",
        /// The new column for their values.
        values: String = "value",
    }
}

impl Longer {
    pub fn apply(&self, table: &Table) -> Outcome<Table> {
        let kept = gather(self.keep.iter().map(|name| table.column(name)))?;
        let moved = table.columns.iter().filter(|column| !kept.iter().any(|kept| kept.name == column.name));
        let moved = gather(moved.map(Column::checked))?;
        let rows: Vec<usize> = moved.iter().flat_map(|_| 0..table.rows()).collect();
        let mut long = table.with_columns(kept.into_iter().cloned().collect()).select(&rows);
        let name = |column: &Column| {
            column
                .name
                .parse::<f64>()
                .ok()
                .filter(|x| x.is_finite())
                .map_or_else(|| column.name.as_str().into(), Value::from)
        };
        let names = moved.iter().flat_map(|column| vec![name(column); table.rows()]).collect();
        let values = moved.iter().flat_map(|column| column.values()).collect();
        long.set(Column::read(&self.names, names));
        long.set(Column::read(&self.values, values));
        Ok(long)
    }
}

const MAX_CROSSED_ROWS: usize = 2_000_000;

/// The values of a new column.
#[derive(Clone, Debug)]
pub struct Levels(Vec<Value>);

impl FromYaml for Levels {
    fn expected() -> String {
        "a list, or a range with `from`, `to` and `step`".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let typed = |text: String| parse_number(&text).map_or_else(|| text.into(), Value::from);
        Ok(Self(match node {
            Node::Map(..) => Sequence::from_yaml(node, mentions)?.0.into_iter().map(Value::from).collect(),
            _ => Vec::<String>::from_yaml(node, mentions)?.into_iter().map(typed).collect(),
        }))
    }
}

pub fn cross(table: Table, columns: &Named<Levels>) -> Outcome<Table> {
    columns.iter().try_fold(table, |table, (name, Levels(levels))| {
        if !(1..=MAX_CROSSED_ROWS).contains(&(table.rows() * levels.len())) {
            let error = Diagnostic::error(
                &name.span,
                format!("this would make {} rows", table.rows() * levels.len()),
            );
            return error.hint(format!("it may make 1 to {MAX_CROSSED_ROWS}")).into();
        }
        let rows: Vec<usize> =
            (0..table.rows()).flat_map(|row| std::iter::repeat_n(row, levels.len())).collect();
        let mut crossed = table.select(&rows);
        crossed.set(Column::computed(&name.text, levels.iter().cycle().take(rows.len()).cloned().collect()));
        Ok(crossed)
    })
}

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
        let (other, place) = (self.data.load(context, output)?, &self.data.0.stored.file.span);
        let theirs = gather(self.on.0.iter().map(|(name, _)| other.column(name)));
        let (theirs, ours) = both(
            theirs,
            gather(self.on.0.iter().map(|(_, formula)| formula.per_row(context.scope().with_table(&table)))),
        )?;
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
            rows.insert(group.key.values().map(Value::key).collect::<Vec<_>>(), group.rows[0]);
        }
        let matches: Vec<Option<usize>> = (0..table.rows())
            .map(|row| rows.get(&ours.iter().map(|values| values[row].key()).collect::<Vec<_>>()).copied())
            .collect();
        let mut unmatched: Vec<usize> = (0..table.rows()).filter(|&row| matches[row].is_none()).collect();
        if unmatched.len() == table.rows() {
            return Diagnostic::error(place, format!("no row has a match in {}", other.name))
                .hint("check the columns in `on`")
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
