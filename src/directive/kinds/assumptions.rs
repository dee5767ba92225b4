//! `assumptions`: named inputs, each with where it comes from.

use crate::chapter::Nature;
use crate::data::format::Format;
use crate::data::{Column, Table};
use crate::directive::input::{DataOptions, numbers};
use crate::directive::replay::with_value;
use crate::directive::{Caveat, Context, Definition, Directive, OptionsOf, Origin, Output, View};
use crate::exhibit::{Cell, TableView};
use crate::source::options::{Keyword, options};
use crate::source::{Excerpt, Outcome, gather};
use crate::text::capitalised;

pub static DEFINITION: Definition = Definition {
    name: "assumptions",
    about: "Lists single inputs and makes each a result. The table has the columns `name`, `value`, `status` \
            and `reason`, and optionally `meaning`, and the `low` and `high` that `redd stress` tries. The status is `observed`, `printed`, `assumed`, \
            `calibrated` or `simulated`. The last three need a reason, and are marked on every table, \
            figure and inline value that depends on them.",
    views: &[View::table("table", "Each input with its status and reason")],
    results: &[("NAME", "The value of each input")],
    tables: &[("table", "The rows as read")],
    example: "```{assumptions}
id: given
data: data/assumptions.csv
```

A colony counts as lost at `{= given.threshold}` adults.",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {}
    ..input: DataOptions
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let mut table = self.input.load(context, output)?.table;
        for (name, value) in context.edits.settings_of(&context.invocation.name()) {
            table = with_value(&table, name, value);
        }
        let named = |name: &str| Excerpt::new(name, context.span().clone());
        let columns = gather(["name", "status", "reason"].map(|name| table.column(&named(name))))?;
        let listed = Listed {
            table: &table,
            names: columns[0],
            statuses: columns[1],
            reasons: columns[2],
            values: numbers(&table, &named("value"))?,
        };
        gather((0..table.rows()).map(|row| listed.store(row, context, output)))?;
        output.show("table", listed.view(), "Inputs and where they come from.");
        output.tables.insert("table", table);
        Ok(())
    }
}

struct Listed<'a> {
    table: &'a Table,
    names: &'a Column,
    statuses: &'a Column,
    reasons: &'a Column,
    values: Vec<f64>,
}

impl Listed<'_> {
    fn meaning(&self, row: usize) -> Option<String> {
        let meaning = self.table.find("meaning")?.get(row);
        (!meaning.is_missing()).then(|| meaning.key())
    }

    fn store(&self, row: usize, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let name = self.names.get(row).key();
        let value = self.values[row];
        let error = |message: String| self.table.row_error(row, context.span(), message);
        let place = self.table.place(row).unwrap_or_else(|| context.span().clone());
        let nature = Nature::from_word(&Excerpt::new(self.statuses.get(row).key(), place))?;
        if value.is_nan() {
            return error(format!("`{name}` has no value")).hint("give a number, or remove the row").into();
        } else if output.results.contains_key(&name) {
            return error(format!("`{name}` is listed twice")).hint("keep one row").into();
        }
        output.put_at(std::slice::from_ref(&name), value.into());
        if nature <= Nature::Printed {
            return Ok(());
        } else if self.reasons.get(row).is_missing() {
            return error(format!("`{name}` is {} but has no reason", nature.word()))
                .hint("say why this value was chosen")
                .into();
        }
        let subject =
            format!("{} = {}", self.meaning(row).as_ref().unwrap_or(&name), Format::Plain.apply(value));
        let origin = Origin::Value { listed_by: context.invocation.id.clone() };
        output.caveats_by_result.insert(name, Caveat { nature, subject, origin });
        Ok(())
    }

    fn view(&self) -> TableView {
        let mut view = TableView::new(self.table, ["name"]).column("value", "Value", Format::Plain);
        for (row, cell) in view.columns[0].cells.iter_mut().enumerate() {
            if let Some(meaning) = self.meaning(row) {
                *cell = Cell::Words(capitalised(&meaning).into());
            }
        }
        view.columns[0].label = "Input".into();
        view.remarks("status", "Status").remarks("reason", "Reason")
    }
}
