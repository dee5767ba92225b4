//! A table laid out for reading.

use std::borrow::Cow;

use super::row_keys::RowKeys;
use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Column, Table, Value};

/// The most of a table that a page shows.
const MAX_ROWS: usize = 500;
const MAX_CELLS: usize = 5_000;

/// A number and how it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub text: String,
}

impl Number {
    /// A value that has been through a formatter keeps its own form.
    pub fn new(value: &Value, format: Format) -> Option<Self> {
        match value {
            _ if value.moment().is_some() => None,
            Value::Code(_) => None,
            Value::Shown(shown) => Some(Self { value: shown.exact, text: shown.text.clone() }),
            _ => value.number().map(|value| Self { value, text: format.apply(value) }),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Missing,
    Blank,
    /// What its row is called, which the author may word as they like.
    Name(Label),
    /// Text from data.
    Words(Label),
    /// Words that were computed.
    Finding(String),
    Number(Number),
    Interval(Number, Number),
    /// Cross-references, by label.
    References(Vec<String>),
}

impl Cell {
    /// What a reader sees, as plain text.
    pub fn text(&self) -> String {
        match self {
            Self::Missing => "–".to_owned(),
            Self::Blank => String::new(),
            Self::Name(words) | Self::Words(words) => words.plain(),
            Self::Finding(words) => words.clone(),
            Self::Number(number) => number.text.clone(),
            Self::Interval(lower, upper) => format!("({}, {})", lower.text, upper.text),
            Self::References(labels) => labels.join(", "),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ViewColumn {
    /// Names the column in the lock.
    pub name: String,
    pub label: Label,
    /// A heading shared with neighbouring columns.
    pub group: Option<Label>,
    pub cells: Vec<Cell>,
}

/// A column of data, and how its values become cells.
#[derive(Clone, Debug)]
pub enum CellSource {
    Values(Column, Format),
    Intervals([Column; 2], Format),
    /// The names of the rows.
    Names(Column),
}

impl CellSource {
    /// `format` defaults to one that suits the whole column.
    pub fn values(column: &Column, format: Option<Format>) -> Self {
        Self::Values(column.clone(), format.unwrap_or_else(|| suited(&[column])))
    }

    pub fn intervals(lower: &Column, upper: &Column, format: Option<Format>) -> Self {
        Self::Intervals([lower.clone(), upper.clone()], format.unwrap_or_else(|| suited(&[lower, upper])))
    }

    fn cell(&self, row: usize) -> Cell {
        match self {
            Self::Values(column, format) => {
                let value = column.get(row);
                match Number::new(&value, *format) {
                    Some(number) => Cell::Number(number),
                    None if value.is_missing() => Cell::Missing,
                    None if column.computed => Cell::Finding(value.display()),
                    None => Cell::Words(value.display().as_str().into()),
                }
            }
            Self::Intervals(ends, format) => {
                match ends.each_ref().map(|end| Number::new(&end.get(row), *format)) {
                    [Some(lower), Some(upper)] => Cell::Interval(lower, upper),
                    _ => Cell::Missing,
                }
            }
            Self::Names(column) => Cell::Name(Self::name(column, row).into()),
        }
    }

    pub fn name(column: &Column, row: usize) -> String {
        match column.get(row) {
            Value::Number(number) => Format::Plain.apply(number),
            other => other.display(),
        }
    }

    /// Nobody reads the cells of rows that are not held, so their numbers need no text.
    fn unread_cell(&self, row: usize) -> Cell {
        if let Self::Values(column, _) = self
            && let Value::Number(value) = column.get(row)
        {
            return Cell::Number(Number { value, text: String::new() });
        }
        self.cell(row)
    }

    /// With the cells of at most so many rows.
    pub fn column(&self, label: Label, most: usize) -> ViewColumn {
        let (Self::Values(first, _) | Self::Intervals([first, _], _) | Self::Names(first)) = self;
        let name = match (self, first.name.strip_suffix("lower")) {
            (Self::Intervals(..), Some(start)) => format!("{start}interval"),
            (Self::Intervals(..), None) => format!("{}_interval", first.name),
            _ => first.name.clone(),
        };
        ViewColumn {
            name,
            label,
            group: None,
            cells: (0..first.rows().min(most)).map(|row| self.cell(row)).collect(),
        }
    }
}

impl ViewColumn {
    pub fn new(column: &Column, label: Label, format: Option<Format>) -> Self {
        CellSource::values(column, format).column(label, usize::MAX)
    }

    pub fn interval(lower: &Column, upper: &Column, label: Label, format: Option<Format>) -> Self {
        CellSource::intervals(lower, upper, format).column(label, usize::MAX)
    }

    /// The heading with its group, as plain text.
    pub fn title(&self) -> String {
        self.group.iter().chain([&self.label]).map(Label::plain).collect::<Vec<_>>().join(": ")
    }

    /// A column that names the rows.
    pub fn stub(column: &Column, label: Label) -> Self {
        CellSource::Names(column.clone()).column(label, usize::MAX)
    }
}

fn suited(columns: &[&Column]) -> Format {
    let numbers: Vec<f64> = columns.iter().flat_map(|column| column.numbers()).collect();
    Format::for_column(&numbers)
}

#[derive(Clone, Debug, Default)]
pub struct TableView {
    /// Names each row in the lock, by what it is about and not by its position.
    pub keys: RowKeys,
    pub columns: Vec<ViewColumn>,
    /// How many leading columns name the rows.
    pub stubs: usize,
    /// How many final rows are totals or means.
    pub footer: usize,
    /// The names of the columns that say how well a sampler ran.
    pub diagnostics: &'static [&'static str],
    /// The names of the columns that the view has gained since lock format 1.
    pub newer: &'static [&'static str],
    /// For a very long table, whose columns hold only their first cells: where the rest come from.
    pub rest: Vec<CellSource>,
    /// Where the methods that add a column by name look for it.
    source: Table,
}

impl TableView {
    /// The rows that go on the page. The CSV download has them all.
    pub fn shown_rows(&self) -> Vec<usize> {
        let body = self.keys.len() - self.footer;
        let most = (MAX_CELLS / self.columns.len().max(1)).min(MAX_ROWS);
        (0..body.min(most)).chain(body..self.keys.len()).collect()
    }

    /// Any cell, even of a row that is not shown.
    pub fn cell(&self, column: usize, row: usize) -> Cow<'_, Cell> {
        self.columns[column]
            .cells
            .get(row)
            .map_or_else(|| Cow::Owned(self.rest[column].unread_cell(row)), Cow::Borrowed)
    }

    /// Where a column's later cells come from, if it does not hold them all.
    pub fn source_of_rest(&self, column: usize) -> Option<&CellSource> {
        self.rest.get(column).filter(|_| self.columns[column].cells.len() < self.keys.len())
    }

    /// How many of a row's names repeat those of the row above, and so are left unprinted.
    pub fn repeated_names(&self, row: usize) -> usize {
        let same = |column: &&ViewColumn| row > 0 && column.cells[row] == column.cells[row - 1];
        self.columns[..self.stubs.saturating_sub(1)].iter().take_while(same).count()
    }

    /// A view with no columns yet, whose rows are told apart by the `key` columns.
    pub fn keyed(table: &Table, key: &[&Column]) -> Self {
        Self { keys: RowKeys::of(table.rows(), key), source: table.clone(), ..Self::default() }
    }

    /// A view that starts with those of `stubs` that the table has.
    pub fn new<'a>(table: &Table, stubs: impl IntoIterator<Item = &'a str>) -> Self {
        let key: Vec<&Column> = stubs.into_iter().filter_map(|name| table.find(name)).collect();
        let columns =
            key.iter().map(|column| ViewColumn::stub(column, Label::for_name(&column.name))).collect();
        Self { columns, stubs: key.len(), ..Self::keyed(table, &key) }
    }

    /// Adds the named column, unless it is absent or empty. `label` is redd's own text.
    pub fn column(mut self, name: &str, label: &str, format: impl Into<Option<Format>>) -> Self {
        let found = self.source.find(name).filter(|column| !column.is_empty());
        self.columns
            .extend(found.map(|column| ViewColumn::new(column, Label::built_in(label), format.into())));
        self
    }

    /// Adds the named column even if it is empty.
    pub fn always(mut self, name: &str, label: Label, format: Format) -> Self {
        self.columns
            .extend(self.source.find(name).map(|column| ViewColumn::new(column, label, Some(format))));
        self
    }

    /// Adds the named column as words, unless it is absent or empty.
    pub fn remarks(mut self, name: &str, label: &str) -> Self {
        if let Some(column) = self.source.find(name).filter(|column| !column.is_empty()) {
            let cell = |value: Value| {
                if value.is_missing() { Cell::Blank } else { Cell::Words(value.display().as_str().into()) }
            };
            let cells = column.values().map(cell).collect();
            self.columns.push(ViewColumn { name: name.to_owned(), label: label.into(), group: None, cells });
        }
        self
    }

    /// Adds the columns `{prefix}lower` and `{prefix}upper` as one.
    pub fn interval(mut self, prefix: &str, level: f64, format: impl Into<Option<Format>>) -> Self {
        let label = format!("{}% interval", exact(100.0 * level));
        let ends =
            self.source.find(&format!("{prefix}lower")).zip(self.source.find(&format!("{prefix}upper")));
        self.columns.extend(
            ends.map(|(lower, upper)| {
                ViewColumn::interval(lower, upper, label.as_str().into(), format.into())
            }),
        );
        self
    }

    /// Puts the columns that `add` adds under one heading.
    pub fn grouped(self, label: Label, add: impl FnOnce(Self) -> Self) -> Self {
        let before = self.columns.len();
        let mut view = add(self);
        for column in view.columns[before..].iter_mut() {
            column.group = Some(label.clone());
        }
        view
    }

    /// Replaces the words in a stub column, for names that have a better form.
    pub fn relabel(mut self, name: &str, label: impl Fn(&str) -> Option<Label>) -> Self {
        for cell in
            self.columns.iter_mut().filter(|column| column.name == name).flat_map(|column| &mut column.cells)
        {
            if let Cell::Name(words) = cell
                && let Some(better) = label(&words.plain())
            {
                *words = better;
            }
        }
        self
    }
}
