//! Tables: named columns of values, with each row's place in its file.

use std::sync::Arc;

use indexmap::IndexMap;

use super::keys::Partition;
use super::{Column, Lines, Record, Value};
use crate::source::{Diagnostic, Excerpt, Outcome, Span, Topic, suggest};

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The file's path or the directive's id, for messages.
    pub name: String,
    pub columns: Vec<Column>,
    pub lines: Lines,
    /// For one group of a table: that table, and which of its rows these are.
    whole: Option<(Arc<Table>, Arc<[u32]>)>,
    rows: usize,
}

/// The rows that share their values of some columns.
#[derive(Clone, Debug)]
pub struct Group {
    /// Column name to value; empty when there is no grouping.
    pub key: Record,
    pub rows: Vec<usize>,
}

impl Group {
    pub fn name(&self) -> String {
        Self::name_of(&self.key)
    }

    pub fn name_of(key: &Record) -> String {
        key.values().map(Value::key).collect::<Vec<_>>().join(", ")
    }
}

impl Table {
    pub fn new(name: impl Into<String>, columns: Vec<Column>) -> Self {
        let rows = columns.first().map_or(0, Column::rows);
        Self { name: name.into(), columns, lines: Lines::default(), whole: None, rows }
    }

    /// One row and no columns: the data of an analysis that was given none.
    pub fn unit() -> Self {
        Self { rows: 1, ..Self::default() }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The same rows with these columns.
    pub fn with_columns(&self, columns: Vec<Column>) -> Self {
        Self {
            name: self.name.clone(),
            columns,
            lines: self.lines.clone(),
            whole: self.whole.clone(),
            rows: self.rows,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// The column with exactly this name, or else the only one that differs from it in case,
    /// spaces or punctuation: `brood_year` finds "Brood Year".
    pub fn find(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name).or_else(|| {
            let wanted = loose(name);
            let mut near = self.columns.iter().filter(|column| loose(&column.name) == wanted);
            near.next().filter(|_| near.next().is_none() && !wanted.is_empty())
        })
    }

    pub fn column(&self, name: &Excerpt) -> Outcome<&Column> {
        match self.find(&name.text) {
            Some(column) => column.checked(),
            None => Diagnostic::error(&name.span, format!("{} has no column `{}`", self.name, name.text))
                .about(Topic::UnknownColumn)
                .hint(suggest(&name.text, "columns", self.names()))
                .into(),
        }
    }

    /// Adds a column, or replaces the one of the same name.
    pub fn set(&mut self, column: Column) {
        match self.columns.iter_mut().find(|old| old.name == column.name) {
            Some(old) => *old = column,
            None => self.columns.push(column),
        }
    }

    /// These rows, in this order.
    pub fn select(&self, rows: &[usize]) -> Self {
        if rows.iter().copied().eq(0..self.rows) {
            return self.clone();
        }
        Self {
            name: self.name.clone(),
            columns: self.columns.iter().map(|column| column.select(rows)).collect(),
            lines: self.lines.select(rows),
            whole: self
                .whole
                .as_ref()
                .map(|(table, own)| (table.clone(), rows.iter().map(|&row| own[row]).collect())),
            rows: rows.len(),
        }
    }

    /// As [`Table::select`], for rows that notes should still name as rows of this table.
    pub fn part(&self, rows: &[usize]) -> Self {
        let mut part = self.select(rows);
        part.whole
            .get_or_insert_with(|| (Arc::new(self.clone()), rows.iter().map(|&row| row as u32).collect()));
        part
    }

    /// The table that this is a part of, and where some of its rows are in that.
    pub fn in_whole(&self, rows: impl Iterator<Item = usize>) -> (&Self, Vec<usize>) {
        match &self.whole {
            Some((table, own)) => (table, rows.map(|row| own[row] as usize).collect()),
            None => (self, rows.collect()),
        }
    }

    /// The groups in order of first appearance. With no columns, one group of all rows.
    pub fn groups(&self, by: &[&Column]) -> Vec<Group> {
        if by.is_empty() {
            return vec![Group { key: Record::new(), rows: (0..self.rows).collect() }];
        }
        let mut partition = Partition::whole(self.rows);
        for column in by {
            partition.refine(&column.classes());
        }
        let mut groups: Vec<Group> = Vec::with_capacity(partition.count);
        for (row, &class) in partition.classes.iter().enumerate() {
            if class as usize == groups.len() {
                let key = by.iter().map(|column| (column.name.clone(), column.get(row))).collect();
                groups.push(Group { key, rows: Vec::new() });
            }
            groups[class as usize].rows.push(row);
        }
        groups
    }

    /// The numbers in the named columns, for those of `rows` that have them all.
    pub fn points<const N: usize>(&self, rows: &[usize], names: [&str; N]) -> Vec<[f64; N]> {
        let columns = names.map(|name| self.find(name));
        let point = |&row: &usize| {
            columns.map(|column| column.and_then(|column| column.get(row).number()).unwrap_or(f64::NAN))
        };
        rows.iter().map(point).filter(|point| point.iter().all(|x| x.is_finite())).collect()
    }

    /// The row's line in its file.
    pub fn place(&self, row: usize) -> Option<Span> {
        self.lines.place(row)
    }

    /// An error about one row, pointing at its line if it has one and at `fallback` if not.
    pub fn row_error(&self, row: usize, fallback: &Span, message: impl Into<String>) -> Diagnostic {
        match self.place(row) {
            Some(place) => Diagnostic::error(&place, message),
            None => {
                Diagnostic::error(fallback, format!("{} (row {} of {})", message.into(), row + 1, self.name))
            }
        }
    }

    /// The rows by group in the order of `keys`, with an empty row for each group that has none.
    pub fn with_every_group<'a>(&self, keys: impl IntoIterator<Item = &'a Record>) -> Self {
        let mut keys = keys.into_iter().peekable();
        let by: Vec<&Column> =
            keys.peek().iter().flat_map(|key| key.keys()).filter_map(|name| self.find(name)).collect();
        let own: IndexMap<String, Vec<usize>> =
            self.groups(&by).into_iter().map(|group| (group.name(), group.rows)).collect();
        let mut empty = TableBuilder::default();
        let mut order = Vec::new();
        for key in keys {
            match own.get(&Group::name_of(key)) {
                Some(rows) => order.extend(rows),
                None => {
                    order.push(self.rows + empty.rows);
                    empty.push(key, Record::new());
                }
            }
        }
        if empty.rows == 0 {
            return self.clone();
        }
        Self::stack(&self.name, &[self.clone(), empty.finish()]).select(&order)
    }

    /// The rows of all the tables, under the union of their columns.
    pub fn stack(name: &str, tables: &[Self]) -> Self {
        let mut columns: IndexMap<&str, Column> = IndexMap::new();
        for column in tables.iter().flat_map(|table| &table.columns) {
            let merged = columns.entry(&column.name).or_insert_with(|| column.clone());
            merged.flaw = merged.flaw.take().or_else(|| column.flaw.clone());
            merged.caution = merged.caution.take().or_else(|| column.caution.clone());
        }
        for (name, column) in columns.iter_mut().filter(|_| tables.len() > 1) {
            let mut parts = Vec::new();
            for table in tables {
                parts.push((table.columns.iter().find(|column| column.name == *name), table.rows));
            }
            *column = column.holding(&parts);
        }
        let lines = Lines::stacked(tables.iter().map(|table| (&table.lines, table.rows)));
        Self { lines, ..Self::new(name, columns.into_values().collect()) }
    }
}

/// Whether two names differ at most in case, spaces and punctuation.
pub fn same_name(one: &str, other: &str) -> bool {
    one == other || (loose(one) == loose(other) && !loose(one).is_empty())
}

fn loose(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// Builds a table a row at a time. A column that a row lacks is missing in it.
#[derive(Default)]
pub struct TableBuilder {
    columns: IndexMap<String, Vec<Value>>,
    rows: usize,
}

impl TableBuilder {
    /// Adds the row made of `key`, usually a group's, and then `values`.
    pub fn push(&mut self, key: &Record, values: Record) {
        for (name, value) in key.clone().into_iter().chain(values) {
            let column = self.columns.entry(name).or_default();
            column.resize(self.rows, Value::Missing);
            column.push(value);
        }
        self.rows += 1;
    }

    /// Adds many rows that share `key`, from columns of one length.
    pub fn push_columns(&mut self, key: &Record, columns: Vec<(String, Vec<f64>)>) {
        let count = columns.first().map_or(0, |(_, numbers)| numbers.len());
        for (name, value) in key {
            let column = self.columns.entry(name.clone()).or_default();
            column.resize(self.rows, Value::Missing);
            column.resize(self.rows + count, value.clone());
        }
        for (name, numbers) in columns {
            let column = self.columns.entry(name).or_default();
            column.resize(self.rows, Value::Missing);
            column.extend(numbers.into_iter().map(Value::from));
        }
        self.rows += count;
    }

    pub fn finish(self) -> Table {
        let column = |(name, mut values): (String, Vec<Value>)| {
            values.resize(self.rows, Value::Missing);
            Column::computed(name, values)
        };
        Table::new("", self.columns.into_iter().map(column).collect())
    }
}
