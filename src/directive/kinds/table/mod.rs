//! `table`: shows, summarises and reshapes any table.

mod view;

use crate::chapter::{Label, stem};
use crate::data::{Record, Table, TableBuilder, Value};
use crate::directive::input::{Data, DataOptions, each_group, grouped, in_group};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::Formula;
use crate::source::options::{Declared, Named, options};
use crate::source::{Excerpt, Outcome, gather};
use crate::text::some_in_prose;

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
        columns: Option<Declared<view::ColumnOptions>>,
        /// Gives each value of this column its own set of columns, side by side.
        wider: Option<Excerpt>,
        /// Rows to add at the foot, each with an expression for some columns: `Mean: {x: mean(x)}`.
        footer: Named<Named<Formula>>,
    }
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let data = self.input.load(context, output)?;
        let table =
            if self.summarise.is_empty() { data.table } else { self.summarised(&data, context, output)? };
        let table = self.sorted(&table, context)?;
        let key = if self.key.is_empty() && !self.summarise.is_empty() { &self.input.by } else { &self.key };
        let across = self
            .wider
            .iter()
            .filter(|across| !key.is_empty() && key.iter().all(|name| name.text != across.text));
        self.store_results(&table, &key.iter().chain(across).cloned().collect::<Vec<_>>(), output)?;
        if context.shows("table") {
            let view = self.view(&table, key, context)?;
            output.show("table", view, Label::for_name(stem(&table.name)));
        }
        output.tables.insert("table", table);
        Ok(())
    }

    fn presents(&self) -> bool {
        true
    }
}

impl Options {
    fn summarised(&self, data: &Data, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let mut summaries = vec![Record::new(); data.groups.len()];
        for (name, formula) in self.summarise.iter() {
            let summarise = |at: usize| {
                let part = data.table.part(&data.groups[at].rows);
                let scope = context.scope().with_table(&part).with_locals(&summaries[at]);
                formula.summary(scope).map_err(|problems| in_group(problems, &data.groups[at].key))
            };
            let values = each_group(&data.groups, summarise, &format!("to work out {formula}"), output)?;
            let mut undefined = Vec::new();
            for ((group, summary), value) in data.groups.iter().zip(&mut summaries).zip(values) {
                if value.as_ref().is_some_and(Value::is_undefined) {
                    undefined.push(group.name());
                }
                summary.insert(name.text.clone(), value.filter(|value| !value.is_undefined()).into());
            }
            if !undefined.is_empty() {
                let place = if self.input.by.is_empty() {
                    String::new()
                } else {
                    format!(" for {}", some_in_prose(undefined, 12))
                };
                output.note(format!("{formula} is undefined{place}, so {} has no value.", name.text));
            }
        }
        let mut table = TableBuilder::default();
        for (group, summary) in data.groups.iter().zip(summaries) {
            table.push(&group.key, summary);
        }
        Ok(table.finish().named(&context.invocation.id))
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
        // A summary's groups have been looked over already, where they still had their lines.
        let mut repeats = Output::default();
        let is_summary = !self.summarise.is_empty() && self.key.is_empty();
        for group in grouped(table, &by, if is_summary { &mut repeats } else { output })? {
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
                    [row] if one_row_each => column.get(*row),
                    rows => rows.iter().map(|&row| column.get(row)).collect::<Vec<_>>().into(),
                };
                output.put_at(&[path.as_slice(), std::slice::from_ref(&column.name)].concat(), value);
            }
        }
        Ok(())
    }
}
