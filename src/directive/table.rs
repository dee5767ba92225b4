//! `table`: shows, summarises and reshapes any table.

use super::input::{Data, DataOptions, grouped, in_group};
use super::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::chapter::Label;
use crate::data::format::{Format, MAX_DIGITS};
use crate::data::{Column, Group, Record, Table, TableBuilder, Value};
use crate::exhibit::{Cell, Number, TableView, ViewColumn};
use crate::expr::Formula;
use crate::source::options::{At, Brief, FromYaml, Mentions, Named, OptionDoc, keywords, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, gather};

/// The most columns that `wider` may make.
const MAX_SPREAD: usize = 200;

pub static DEFINITION: Definition = Definition {
    name: "table",
    about: "Shows a file or another directive's table, and can summarise, sort and reshape it on the way.",
    views: &[View::table("table", "The rows")],
    results: &[
        ("COLUMN", "Each column as a list, within each `by` group; with `summarise`, one value"),
        ("KEY.COLUMN", "With `key`, each row's values under its name, and then under its `wider` value"),
    ],
    tables: &[("table", "The rows after `summarise` and `sort`, before `wider`")],
    example: "```{table}
id: colonies
data: data/counts.csv
by: site
summarise:
  years: count(adults)
  recent: mean(tail(adults, 5))
columns:
  site: Colony
  years: Counts
  recent: {label: Mean of the last five, decimals: 1}
caption: The size of each colony.
```

The North colony has lately averaged `{= round(colonies.North.recent)}` adults.",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// Reduces each `by` group to one row with these columns. Each may use those before it.
        summarise: Named<Formula>,
        /// Expressions to order the rows by; `-x` puts the largest first.
        sort: Vec<Formula>,
        /// The columns that name each row, in the results and in the lock. By default the lock
        /// uses the fewest leading columns that tell the rows apart.
        key: Vec<Excerpt>,
        /// The columns to show, in order.
        columns: Option<Columns>,
        /// Gives each value of this column its own set of columns, side by side.
        wider: Option<Excerpt>,
        /// Rows to add at the foot, each with an expression for some columns: `Mean: {x: mean(x)}`.
        footer: Named<Named<Formula>>,
    }
    ..input: DataOptions
}

keywords! {
    enum Style {
        Percent = "percent",
        Probability = "probability",
        Thousands = "thousands",
        Plain = "plain",
    }
}

options! {
    #[derive(Default)]
    struct ColumnOptions {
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

#[derive(Clone, Debug)]
struct Columns(Vec<(Excerpt, ColumnOptions)>);

impl FromYaml for Columns {
    fn expected() -> String {
        "a list of columns, or columns each with a label or options".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self(match node {
            Node::Map(..) => Named::<Brief<ColumnOptions>>::from_yaml(node, mentions)?
                .0
                .into_iter()
                .map(|(name, options)| (name, options.0))
                .collect(),
            _ => Vec::<Excerpt>::from_yaml(node, mentions)?
                .into_iter()
                .map(|name| (name, ColumnOptions::default()))
                .collect(),
        }))
    }

    fn fields() -> Vec<OptionDoc> {
        ColumnOptions::fields()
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
        let (decimals, digits) = (checked(&self.decimals, 0)?, checked(&self.digits, 1)?);
        Ok(match self.format {
            Some(Style::Percent) => Some(Format::Percent(decimals)),
            Some(Style::Probability) => Some(Format::Probability),
            Some(Style::Thousands) => Some(Format::Count),
            Some(Style::Plain) => Some(Format::Plain),
            None => decimals.map(Format::Fixed).or(digits.map(Format::Significant)),
        })
    }
}

/// A column that is shown.
struct Shown<'a> {
    column: &'a Column,
    upper: Option<&'a Column>,
    format: Option<Format>,
    label: Label,
    group: Option<Label>,
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let data = self.input.load(context, output)?;
        let table = if self.summarise.is_empty() { data.table } else { self.summarised(&data, context)? };
        let table = self.sorted(&table, context)?;
        let key = if self.key.is_empty() && !self.summarise.is_empty() { &self.input.by } else { &self.key };
        let across = self
            .wider
            .iter()
            .filter(|across| !key.is_empty() && key.iter().all(|name| name.text != across.text));
        self.store_results(&table, &key.iter().chain(across).cloned().collect::<Vec<_>>(), output)?;
        if context.shows("table") {
            let view = self.view(&table, key, context)?;
            output.show("table", view, Label::for_name(crate::chapter::stem(&table.name)));
        }
        output.tables.insert("table", table);
        Ok(())
    }
}

impl Options {
    fn summarised(&self, data: &Data, context: &Context<'_>) -> Outcome<Table> {
        let mut summary = TableBuilder::default();
        for group in &data.groups {
            let (rows, mut found) = (data.table.select(&group.rows), Record::new());
            for (name, formula) in self.summarise.iter() {
                let scope = context.scope().with_table(&rows).with_locals(&found);
                let value = match formula.evaluate(scope) {
                    Ok(Value::Missing) => Value::Missing,
                    _ => formula.single(scope).map_err(|problems| in_group(problems, &group.key))?,
                };
                found.insert(name.text.clone(), value);
            }
            summary.push(&group.key, found);
        }
        Ok(summary.finish().named(&context.invocation.id))
    }

    fn sorted(&self, table: &Table, context: &Context<'_>) -> Outcome<Table> {
        let keys =
            gather(self.sort.iter().map(|formula| formula.per_row(context.scope().with_table(table))))?;
        let mut rows: Vec<usize> = (0..table.rows()).collect();
        rows.sort_by(|&a, &b| {
            keys.iter()
                .fold(std::cmp::Ordering::Equal, |so_far, key| so_far.then_with(|| key[a].order(&key[b])))
        });
        Ok(table.select(&rows))
    }

    fn store_results(&self, table: &Table, key: &[Excerpt], output: &mut Output) -> Outcome<()> {
        let one_row_each = !key.is_empty() || !self.summarise.is_empty();
        let by: Vec<Excerpt> = if one_row_each { key.to_vec() } else { self.input.by.clone() };
        for group in grouped(table, &by, output)? {
            if let (true, Some(&repeat), Some(name)) = (one_row_each, group.rows.get(1), key.first()) {
                let error = table.row_error(
                    repeat,
                    &name.span,
                    format!("more than one row has the key `{}`", group.name()),
                );
                return error.hint("add a column to `key`, or remove the repeat").into();
            }
            let path: Vec<String> = group.key.values().map(Value::key).collect();
            for column in table
                .columns
                .iter()
                .filter(|column| column.flaw.is_none() && !group.key.contains_key(&column.name))
            {
                let value = match group.rows.as_slice() {
                    [row] if one_row_each => column.values[*row].clone(),
                    rows => rows.iter().map(|&row| column.values[row].clone()).collect::<Vec<_>>().into(),
                };
                output.put_at(&[path.as_slice(), std::slice::from_ref(&column.name)].concat(), value);
            }
        }
        Ok(())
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
            Some(Columns(listed)) => {
                gather(listed.iter().map(|(name, options)| show(table.column(name)?, options)))
            }
            None => {
                gather(table.columns.iter().map(|column| show(column.checked()?, &ColumnOptions::default())))
            }
        }
    }

    fn view(&self, table: &Table, key: &[Excerpt], context: &Context<'_>) -> Outcome<TableView> {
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
        let laid_out = |(at, shown): (usize, &Shown<'_>)| {
            let column = match shown.upper {
                _ if at < stubs && shown.format.is_none() => {
                    ViewColumn::stub(shown.column, shown.label.clone())
                }
                Some(upper) => ViewColumn::interval(shown.column, upper, shown.label.clone(), shown.format),
                None => ViewColumn::new(shown.column, shown.label.clone(), shown.format),
            };
            ViewColumn { group: shown.group.clone(), ..column }
        };
        let mut columns: Vec<ViewColumn> = shown.iter().enumerate().map(laid_out).collect();
        let mut view = TableView::keyed(table, &key);
        if let Some((across, name)) = across.zip(self.wider.as_ref()) {
            let rows = table.groups(&key);
            columns = spread(table, columns, stubs, &rows, &table.groups(&[across]), name)?;
            view.keys = rows.iter().map(Group::name).collect();
        }
        (view.columns, view.stubs) = (columns, stubs);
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
            view.columns.iter_mut().for_each(|column| column.cells.push(Cell::Blank));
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
                let value = formula.single(context.scope().with_table(table))?;
                let numbers: Vec<f64> = shown[at].column.values.iter().filter_map(Value::number).collect();
                let number =
                    Number::new(&value, shown[at].format.unwrap_or_else(|| Format::for_column(&numbers)));
                view.columns[at].cells[view.keys.len()] =
                    number.map_or_else(|| Cell::Finding(value.display()), Cell::Number);
            }
            if let Some(cell @ Cell::Blank) =
                view.columns.first_mut().and_then(|column| column.cells.last_mut())
            {
                *cell = Cell::Words(title.text.as_str().into());
            }
            view.keys.push(title.text.clone());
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
    if sets.len() * repeated.len() > MAX_SPREAD {
        let error =
            Diagnostic::error(&name.span, format!("this would make {} columns", sets.len() * repeated.len()));
        return error
            .hint(format!("the limit is {MAX_SPREAD}; choose fewer with `columns` or `where`"))
            .into();
    }
    for stub in &mut columns {
        stub.cells = rows.iter().map(|group| stub.cells[group.rows[0]].clone()).collect();
    }
    for set in sets {
        let source = |group: &Group| {
            let mut matches = group.rows.iter().filter(|row| set.rows.binary_search(row).is_ok());
            match (matches.next(), matches.next()) {
                (_, Some(&repeat)) => (table.row_error(
                    repeat,
                    &name.span,
                    format!("two rows are for {} and {}", group.name(), set.name()),
                ))
                .hint("remove the repeat, or name the columns that tell rows apart in `key`")
                .into(),
                (found, None) => Outcome::Ok(found.copied()),
            }
        };
        let sources = rows.iter().map(source).collect::<Outcome<Vec<_>>>()?;
        let title = Label::from(set.key.values().map(Value::display).collect::<String>().as_str());
        columns.extend(repeated.iter().map(|column| {
            let (group, label) =
                if repeated.len() == 1 { (&column.label, &title) } else { (&title, &column.label) };
            let cells = sources
                .iter()
                .map(|row| row.map_or(Cell::Missing, |row| column.cells[row].clone()))
                .collect();
            ViewColumn {
                name: format!("{}, {}", set.name(), column.name),
                label: label.clone(),
                group: Some(group.clone()),
                cells,
            }
        }));
    }
    Ok(columns)
}
