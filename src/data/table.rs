//! Tables: named columns of values, with each row's place in its file.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::format::is_whole;
use super::{Record, Value};
use crate::source::{Diagnostic, Excerpt, Outcome, Span, TextFile, Topic, suggest};

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub values: Arc<Vec<Value>>,
    /// Why the column could not be read with certainty. Reported when the column is used.
    pub flaw: Option<Arc<Diagnostic>>,
    /// Whether the values were computed, as opposed to read from a file.
    pub computed: bool,
}

impl Column {
    pub fn computed(name: impl Into<String>, values: Vec<Value>) -> Self {
        Self { name: name.into(), values: Arc::new(values), flaw: None, computed: true }
    }

    pub fn checked(&self) -> Outcome<&Self> {
        self.flaw.as_deref().map_or(Ok(self), |flaw| flaw.clone().into())
    }

    pub fn is_numeric(&self) -> bool {
        self.values.iter().all(|value| value.is_missing() || value.number().is_some())
    }

    /// Whether the values could name rows: text, dates or whole numbers.
    pub fn is_label(&self) -> bool {
        self.values.iter().all(|value| matches!(value, Value::Date(_)) || value.number().is_none_or(is_whole))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The file's path or the directive's id, for messages.
    pub name: String,
    pub columns: Vec<Column>,
    /// The file that the rows came from, and the offset of each row's line in it.
    pub origin: Option<(Arc<TextFile>, Arc<Vec<usize>>)>,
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
        let rows = columns.first().map_or(0, |column| column.values.len());
        Self { name: name.into(), columns, origin: None, rows }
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
        Self { name: self.name.clone(), columns, origin: self.origin.clone(), rows: self.rows }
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
        let pick = |column: &Column| Column {
            values: Arc::new(rows.iter().map(|&row| column.values[row].clone()).collect()),
            ..column.clone()
        };
        Self {
            name: self.name.clone(),
            columns: self.columns.iter().map(pick).collect(),
            origin: (self.origin.as_ref()).map(|(file, offsets)| {
                (file.clone(), Arc::new(rows.iter().map(|&row| offsets[row]).collect()))
            }),
            rows: rows.len(),
        }
    }

    /// The groups in order of first appearance. With no columns, one group of all rows.
    pub fn groups(&self, by: &[&Column]) -> Vec<Group> {
        if by.is_empty() {
            return vec![Group { key: Record::new(), rows: (0..self.rows).collect() }];
        }
        let mut groups: IndexMap<Vec<String>, Group> = IndexMap::new();
        let mut at = 0;
        for row in 0..self.rows {
            // A group's rows are usually together, and comparing is far cheaper than naming.
            if row > 0 && by.iter().all(|column| column.values[row] == column.values[row - 1]) {
                groups[at].rows.push(row);
                continue;
            }
            let names = by.iter().map(|column| column.values[row].key()).collect();
            let key = || by.iter().map(|column| (column.name.clone(), column.values[row].clone())).collect();
            let entry = groups.entry(names);
            at = entry.index();
            entry.or_insert_with(|| Group { key: key(), rows: Vec::new() }).rows.push(row);
        }
        groups.into_values().collect()
    }

    /// The numbers in the named columns, for those of `rows` that have them all.
    pub fn points<const N: usize>(&self, rows: &[usize], names: [&str; N]) -> Vec<[f64; N]> {
        let columns = names.map(|name| self.find(name));
        let point = |&row: &usize| {
            columns.map(|column| column.and_then(|column| column.values[row].number()).unwrap_or(f64::NAN))
        };
        rows.iter().map(point).filter(|point| point.iter().all(|x| x.is_finite())).collect()
    }

    /// The row's line in its file.
    pub fn place(&self, row: usize) -> Option<Span> {
        self.origin.as_ref().map(|(file, offsets)| Span::line_at(file, offsets[row]))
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

    /// The fewest leading label columns that tell the rows apart, or all of them if none do.
    pub fn key_columns(&self) -> Vec<&Column> {
        let mut key = Vec::new();
        // Rows share a number while the columns so far cannot tell them apart.
        let mut alike = vec![0; self.rows];
        for column in self.columns.iter().filter(|column| column.is_label()) {
            key.push(column);
            let (mut names, mut pairs) = (IndexSet::new(), IndexSet::new());
            for (number, value) in alike.iter_mut().zip(column.values.iter()) {
                *number = pairs.insert_full((*number, names.insert_full(value.key()).0)).0;
            }
            if pairs.len() == self.rows {
                break;
            }
        }
        key
    }

    /// The rows of all the tables, under the union of their columns.
    pub fn stack(name: &str, tables: &[Self]) -> Self {
        let mut columns: IndexMap<&str, Column> = IndexMap::new();
        for column in tables.iter().flat_map(|table| &table.columns) {
            let merged = columns.entry(&column.name).or_insert_with(|| column.clone());
            merged.flaw = merged.flaw.take().or_else(|| column.flaw.clone());
        }
        for (name, column) in columns.iter_mut().filter(|_| tables.len() > 1) {
            let mut values = Vec::with_capacity(tables.iter().map(Self::rows).sum());
            for table in tables {
                match table.columns.iter().find(|column| column.name == *name) {
                    Some(column) => values.extend_from_slice(&column.values),
                    None => values.resize(values.len() + table.rows, Value::Missing),
                }
            }
            column.values = Arc::new(values);
        }
        Self::new(name, columns.into_values().collect())
    }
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

    pub fn finish(self) -> Table {
        let column = |(name, mut values): (String, Vec<Value>)| {
            values.resize(self.rows, Value::Missing);
            Column::computed(name, values)
        };
        Table::new("", self.columns.into_iter().map(column).collect())
    }
}
