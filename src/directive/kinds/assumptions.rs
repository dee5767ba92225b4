//! `assumptions`: named inputs, each with where it comes from.

use crate::chapter::Nature;
use crate::data::format::Format;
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
        let [names, statuses, reasons] = [0, 1, 2].map(|at| columns[at].values().collect::<Vec<_>>());
        let values = numbers(&table, &named("value"))?;
        gather((0..table.rows()).map(|row| {
            let name = names[row].key();
            let error = |message: String| table.row_error(row, context.span(), message);
            let nature = Nature::from_word(&Excerpt::new(
                statuses[row].key(),
                table.place(row).unwrap_or_else(|| context.span().clone()),
            ))?;
            if values[row].is_nan() {
                return error(format!("`{name}` has no value"))
                    .hint("give a number, or remove the row")
                    .into();
            } else if output.results.contains_key(&name) {
                return error(format!("`{name}` is listed twice")).hint("keep one row").into();
            }
            output.put_at(std::slice::from_ref(&name), values[row].into());
            if nature > Nature::Printed {
                if reasons[row].is_missing() {
                    return error(format!("`{name}` is {} but has no reason", nature.word()))
                        .hint("say why this value was chosen")
                        .into();
                }
                let subject = table
                    .find("meaning")
                    .map(|column| column.get(row))
                    .filter(|meaning| !meaning.is_missing());
                let subject = format!(
                    "{} = {}",
                    subject.as_ref().unwrap_or(&names[row]).key(),
                    Format::Plain.apply(values[row])
                );
                output.caveats_by_result.insert(
                    name,
                    Caveat {
                        nature,
                        subject,
                        origin: Origin::Value { listed_by: context.invocation.id.clone() },
                    },
                );
            }
            Ok(())
        }))?;
        let mut view = TableView::new(&table, ["name"]).column("value", "Value", Format::Plain);
        let meanings = table.find("meaning").into_iter().flat_map(|column| column.values());
        for (cell, meaning) in view.columns[0].cells.iter_mut().zip(meanings) {
            if !meaning.is_missing() {
                *cell = Cell::Words(capitalised(&meaning.key()).into());
            }
        }
        view.columns[0].label = "Input".into();
        output.show(
            "table",
            view.remarks("status", "Status").remarks("reason", "Reason"),
            "Inputs and where they come from.",
        );
        output.tables.insert("table", table);
        Ok(())
    }
}
