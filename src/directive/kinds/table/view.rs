//! Laying a table out: its columns, their formats, `wider` and the footer.

use super::Options;
use crate::chapter::Label;
use crate::data::format::{Format, MAX_DIGITS};
use crate::data::{Column, Group, Table, Value};
use crate::directive::Context;
use crate::exhibit::{Cell, CellSource, Number, TableView, ViewColumn};
use crate::expr::{Formula, Scope};
use crate::source::options::{At, Declared, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};

/// The most columns that `wider` may make.
const MAX_SPREAD: usize = 200;

keywords! {
    pub enum Style {
        Percent = "percent",
        Probability = "probability",
        Thousands = "thousands",
        Plain = "plain",
    }
}

options! {
    #[derive(Default)]
    pub struct ColumnOptions {
        /// The heading.
        label: Option<Label>,
        /// A heading above this one, shared with neighbours that have the same.
        group: Option<Label>,
        /// How many decimals to show.
        decimals: Option<At<usize>>,
        /// How many significant digits to show.
        digits: Option<At<usize>>,
        /// A fraction as a percentage, three decimals with `<0.001`, grouped thousands, or as typed.
        format: Option<Style>,
        /// Another column, which makes this one the lower end of an interval.
        to: Option<Excerpt>,
    }
}

impl ColumnOptions {
    fn format(&self) -> Outcome<Option<Format>> {
        let checked = |count: &Option<At<usize>>, least: usize| match count {
            Some(count) if !(least..=MAX_DIGITS as usize).contains(&count.value) => {
                Diagnostic::error(&count.span, "this many digits cannot be shown")
                    .hint(format!("give {least} to {MAX_DIGITS}"))
                    .into()
            }
            _ => Outcome::Ok(count.as_ref().map(|count| count.value as i32)),
        };
        let decimals = checked(&self.decimals, 0)?;
        let digits = checked(&self.digits, 1)?;
        Ok(match self.format {
            Some(Style::Percent) => Some(Format::Percent(decimals)),
            Some(Style::Probability) => Some(Format::Probability),
            Some(Style::Thousands) => Some(Format::Count),
            Some(Style::Plain) => Some(Format::Plain),
            None => decimals.map(Format::Fixed).or(digits.map(Format::Significant)),
        })
    }
}

/// Cells beyond these are made when they are needed, for the download and the lock.
const HELD_CELLS: usize = 100_000;

/// A column that is shown.
struct Shown<'a> {
    column: &'a Column,
    upper: Option<&'a Column>,
    format: Option<Format>,
    label: Label,
    group: Option<Label>,
}

impl Shown<'_> {
    /// A summary, in this column's format.
    fn footer_cell(&self, formula: &Formula, scope: Scope<'_>) -> Outcome<Cell> {
        let mut value = formula.summary(scope)?;
        if value.is_undefined() {
            value = formula.single(scope)?;
        }
        let numbers: Vec<f64> = self.column.numbers().collect();
        let format = self.format.unwrap_or_else(|| Format::for_column(&numbers));
        Ok(Number::new(&value, format).map_or_else(|| Cell::Finding(value.display()), Cell::Number))
    }
}

impl Options {
    /// How many rows have their cells made at once. To spread a table or add a footer takes them all.
    fn held_rows(&self, table: &Table, columns: usize, context: &Context<'_>) -> Outcome<usize> {
        if self.wider.is_none() && self.footer.is_empty() {
            return Ok(HELD_CELLS / columns.max(1));
        }
        context
            .afford(160 * columns * table.rows(), "show fewer rows, or do without `wider` and `footer`")?;
        Ok(usize::MAX)
    }

    fn shown<'a>(&self, table: &'a Table) -> Outcome<Vec<Shown<'a>>> {
        let show = |column: &'a Column, options: &ColumnOptions| {
            Ok(Shown {
                column,
                upper: options.to.as_ref().map(|name| table.column(name)).transpose()?,
                format: options.format()?,
                label: options.label.clone().unwrap_or_else(|| Label::for_name(&column.name)),
                group: options.group.clone(),
            })
        };
        match &self.columns {
            Some(Declared(listed)) => {
                gather(listed.iter().map(|(name, options)| show(table.column(name)?, options)))
            }
            None => {
                gather(table.columns.iter().map(|column| show(column.checked()?, &ColumnOptions::default())))
            }
        }
    }

    pub(super) fn view(&self, table: &Table, key: &[Excerpt], context: &Context<'_>) -> Outcome<TableView> {
        let mut shown = self.shown(table)?;
        let across = self.wider.as_ref().map(|name| table.column(name)).transpose()?;
        let is_across = |column: &Column| across.is_some_and(|across| across.name == column.name);
        let mut key = gather(key.iter().map(|name| table.column(name)))?;
        let visible = table.with_columns(
            across.into_iter().chain(shown.iter().map(|shown| shown.column)).cloned().collect(),
        );
        if key.is_empty() && table.rows() > 1 {
            key = visible.key_columns();
        }
        key.retain(|column| !is_across(column));
        shown.retain(|shown| !is_across(shown.column));
        let is_key = |shown: &Shown<'_>| key.iter().any(|column| column.name == shown.column.name);
        let stubs = shown.iter().take_while(|shown| is_key(shown)).count();
        let source = |(at, shown): (usize, &Shown<'_>)| match shown.upper {
            _ if at < stubs && shown.format.is_none() => CellSource::Names(shown.column.clone()),
            Some(upper) => CellSource::intervals(shown.column, upper, shown.format),
            None => CellSource::values(shown.column, shown.format),
        };
        let sources: Vec<CellSource> = shown.iter().enumerate().map(source).collect();
        let most = self.held_rows(table, sources.len(), context)?;
        let laid_out = |(source, shown): (&CellSource, &Shown<'_>)| ViewColumn {
            group: shown.group.clone(),
            ..source.column(shown.label.clone(), most)
        };
        let mut columns: Vec<ViewColumn> = sources.iter().zip(&shown).map(laid_out).collect();
        let mut view = TableView::keyed(table, &key);
        if let Some((across, name)) = across.zip(self.wider.as_ref()) {
            let rows = table.groups(&key);
            columns = spread(table, columns, stubs, &rows, &table.groups(&[across]), name)?;
            view.keys = rows.iter().map(Group::name).collect();
        }
        view.columns = columns;
        view.stubs = stubs;
        view.rest = sources;
        self.add_footer(&mut view, &shown, table, context)?;
        Ok(view)
    }

    fn add_footer(
        &self,
        view: &mut TableView,
        shown: &[Shown<'_>],
        table: &Table,
        context: &Context<'_>,
    ) -> Outcome<()> {
        for (title, cells) in self.footer.iter() {
            for column in view.columns.iter_mut() {
                column.cells.push(Cell::Blank);
            }
            for (name, formula) in cells.iter() {
                let wanted = &table.column(name)?.name;
                let Some(at) = shown
                    .iter()
                    .position(|shown| &shown.column.name == wanted)
                    .filter(|_| self.wider.is_none())
                else {
                    let error = Diagnostic::error(
                        &name.span,
                        format!("the table shows no column `{}` to put this under", name.text),
                    );
                    return error
                        .hint("add it to `columns`; a table with `wider` cannot have a footer")
                        .into();
                };
                let scope = context.scope().with_table(table);
                view.columns[at].cells[view.keys.len()] = shown[at].footer_cell(formula, scope)?;
            }
            if let Some(cell @ Cell::Blank) =
                view.columns.first_mut().and_then(|column| column.cells.last_mut())
            {
                *cell = Cell::Name(title.text.as_str().into());
            }
            view.keys.push(&title.text);
            view.footer += 1;
        }
        Ok(())
    }
}

/// One row for each of `rows`, with the columns after the stubs repeated for each of `sets`.
fn spread(
    table: &Table,
    mut columns: Vec<ViewColumn>,
    stubs: usize,
    rows: &[Group],
    sets: &[Group],
    name: &Excerpt,
) -> Outcome<Vec<ViewColumn>> {
    let repeated = columns.split_off(stubs);
    let count = sets.len() * repeated.len();
    if count > MAX_SPREAD {
        return Diagnostic::error(&name.span, format!("this would make {count} columns"))
            .hint(format!("the limit is {MAX_SPREAD}; choose fewer with `columns` or `where`"))
            .into();
    }
    for stub in &mut columns {
        stub.cells = rows.iter().map(|group| stub.cells[group.rows[0]].clone()).collect();
    }
    for set in sets {
        let sources = rows_in_set(table, rows, set, name)?;
        let title = Label::from(set.key.values().map(Value::display).collect::<String>().as_str());
        for column in &repeated {
            let (group, label) =
                if repeated.len() == 1 { (&column.label, &title) } else { (&title, &column.label) };
            let cells = sources.iter().map(|row| row.map_or(Cell::Missing, |row| column.cells[row].clone()));
            columns.push(ViewColumn {
                name: format!("{}, {}", set.name(), column.name),
                label: label.clone(),
                group: Some(group.clone()),
                cells: cells.collect(),
            });
        }
    }
    Ok(columns)
}

/// The row of the table, if any, that each of `groups` has in `set`.
fn rows_in_set(table: &Table, groups: &[Group], set: &Group, name: &Excerpt) -> Outcome<Vec<Option<usize>>> {
    let mut found = Vec::with_capacity(groups.len());
    for group in groups {
        let mut shared = group.rows.iter().copied().filter(|row| set.rows.binary_search(row).is_ok());
        found.push(shared.next());
        if let Some(repeat) = shared.next() {
            return table
                .row_error(
                    repeat,
                    &name.span,
                    format!("two rows are for {} and {}", group.name(), set.name()),
                )
                .hint("remove the repeat, or name the columns that tell rows apart in `key`")
                .into();
        }
    }
    Ok(found)
}
