//! `influence`: how a fit moves when each observation is left out.

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::chosen::{Choice, Chosen, by_parameter};
use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Group, Table, TableBuilder, Value, record};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series};
use crate::expr::Derivatives;
use crate::model::fit::Standing;
use crate::source::options::options;
use crate::source::{Excerpt, Outcome, gather};
use crate::text::list_in_prose;

const MAX_REFITS: usize = 2_000;

pub static DEFINITION: Definition = Definition {
    name: "influence",
    about: "Refits a `fit-table` model without each row in turn, or without each value of a column.",
    views: &[
        View::table("table", "For each parameter, the omission that moves it most"),
        View::figure("figure", "Each parameter's estimate against what was left out"),
    ],
    results: &[
        (
            "without[VALUE].estimate.NAME, change",
            "The estimate without those rows, and its change from the full fit",
        ),
        ("most.NAME", "The value whose omission moves it most"),
    ],
    tables: &[("table", "`parameter`, `without`, `estimate`, `change`")],
    example: "```{fit-table}
id: growth
data: data/counts.csv
where: site == \"South\"
models:
  exponential:
    equation: ln(adults) ~ a + r * (year - 2005)
    parameters: [a, r]
show: none
```

```{influence}
id: each_year
fit: growth
leave_out: year
parameters: r
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The columns whose values to leave out in turn. By default, those that tell the rows apart.
        leave_out: Vec<Excerpt>,
    }
    ..choice: Choice
}

/// What was left out, and the estimates without it: NaN where there is none.
type Refit = (Value, Vec<f64>);

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let fits = self.choice.fits(context)?;
        let chosen = self.choice.pick(&fits)?;
        let refits = gather(chosen.iter().map(|one| self.refit(one, context)))?;
        let mut all = TableBuilder::default();
        let mut largest = TableBuilder::default();
        for (one, refits) in chosen.iter().zip(&refits) {
            note_failures(one, refits, output);
            store(one, refits, &mut all, &mut largest, output);
        }
        let digits = Format::Significant(3);
        let largest = self.choice.mark_thin(&fits, &chosen, &largest.finish(), output);
        let view = by_parameter(&largest, &chosen)
            .column("full", "With all rows", digits)
            .column("most", "Moved most by", None)
            .column("estimate", "Without it", digits);
        output.show("table", view, "The omission that moves each estimate most.");
        let caption = "Each estimate with some rows left out. The dashed line is the estimate from them all.";
        output.show("figure", self.chart(&chosen, &refits), caption);
        output.tables.insert("table", all.finish());
        Ok(())
    }
}

fn note_failures(one: &Chosen<'_>, refits: &[Refit], output: &mut Output) {
    let failed = refits.iter().filter(|(_, values)| values.iter().all(|value| value.is_nan()));
    let names: Vec<String> = failed.map(|(omitted, _)| omitted.key()).collect();
    if !names.is_empty() {
        let title = one.fitted.title();
        output.note(format!("There are no estimates from {title} without {}.", list_in_prose(&names)));
    }
}

fn store(
    one: &Chosen<'_>,
    refits: &[Refit],
    all: &mut TableBuilder,
    largest: &mut TableBuilder,
    output: &mut Output,
) {
    for (at, reported) in one.wanted().enumerate() {
        let full = reported.term.value(&one.fit.values);
        for (omitted, values) in refits {
            let numbers = record! {"estimate" => values[at], "change" => values[at] - full};
            let key = one.store(&["without".to_owned(), omitted.key()], reported, &numbers, output);
            let mut row = record! {"without" => omitted.clone()};
            row.extend(numbers);
            all.push(&key, row);
        }
        let change = |(_, values): &Refit| (values[at] - full).abs();
        let usable = refits.iter().filter(|(_, values)| values[at].is_finite());
        if let Some((omitted, values)) = usable.max_by(|a, b| change(a).total_cmp(&change(b))) {
            let key = one.store(&[], reported, &record! {"most" => omitted.clone()}, output);
            largest.push(&key, record! {"full" => full, "most" => omitted.key(), "estimate" => values[at]});
        }
    }
}

impl Options {
    fn chart(&self, chosen: &[Chosen<'_>], refits: &[Vec<Refit>]) -> Chart {
        let is_numeric = refits.iter().flatten().all(|(omitted, _)| omitted.number().is_some());
        let mut names = IndexSet::new();
        let mut panels = Vec::new();
        for (one, refits) in chosen.iter().zip(refits) {
            for (at, reported) in one.wanted().enumerate() {
                let mut points = Vec::new();
                for (omitted, values) in refits {
                    let x = omitted.number().filter(|_| is_numeric);
                    let x = x.unwrap_or_else(|| names.insert_full(omitted.key()).0 as f64);
                    points.extend(values[at].is_finite().then_some([x, values[at]]));
                }
                let title = [Group::name_of(&one.key), reported.label.plain()].join(" ").trim().to_owned();
                let series = vec![
                    Series::new("all rows", Marks::horizontal_rule(reported.term.value(&one.fit.values))),
                    Series::new("estimate", Marks::Points(points)),
                ];
                panels.push(Panel { title, series });
            }
        }
        let unit = self
            .leave_out
            .first()
            .map_or_else(|| "Row".to_owned(), |name| Label::for_name(&name.text).plain());
        let title = format!("{unit} left out");
        let across = if is_numeric {
            title.as_str().into()
        } else {
            Axis::categories(&title, names.into_iter().collect())
        };
        Chart::new(across, Axis::from("Estimate").free(), panels)
    }

    /// A name for each row. Those with the same name are left out together.
    fn row_names(&self, rows: &Table) -> Outcome<Vec<Value>> {
        let mut columns = gather(self.leave_out.iter().map(|name| rows.column(name)))?;
        if columns.is_empty() {
            columns = rows.key_columns().into_iter().filter(|column| column.varies()).collect();
            if rows.groups(&columns).len() != rows.rows() {
                return Ok((1..=rows.rows()).map(Value::from).collect());
            }
        }
        let name = |row: usize| match columns.as_slice() {
            [only] => only.get(row),
            _ => columns.iter().map(|column| column.get(row).key()).collect::<Vec<_>>().join(", ").into(),
        };
        Ok((0..rows.rows()).map(name).collect())
    }

    fn refit(&self, one: &Chosen<'_>, context: &Context<'_>) -> Outcome<Vec<Refit>> {
        let rows = &one.fitted.rows;
        let compiled = &one.fitted.compiled;
        let names = self.row_names(rows)?;
        let mut sets: IndexMap<String, (Value, Vec<usize>)> = IndexMap::new();
        for (at, observation) in compiled.observations.iter().enumerate() {
            let name = &names[observation.row];
            let (_, positions) = sets.entry(name.key()).or_insert_with(|| (name.clone(), Vec::new()));
            positions.push(at);
        }
        if sets.len() > MAX_REFITS {
            return context
                .error(format!("this would take {} fits", sets.len()))
                .hint(format!("the limit is {MAX_REFITS}; leave out whole groups with `leave_out`"))
                .into();
        }
        let pattern = Derivatives::new(&compiled.problem.graph);
        let refit = |(omitted, positions): (Value, Vec<usize>)| {
            let values = if one.fitted.spec.serial.is_some() {
                // The rows on either side of the gap now follow one another.
                let kept: Vec<usize> =
                    (0..rows.rows()).filter(|&row| names[row].key() != omitted.key()).collect();
                estimates_from(one, &kept, context)
            } else {
                estimates_without(one, &positions, &pattern)
            };
            (omitted, values)
        };
        Ok(sets.into_values().collect::<Vec<_>>().into_par_iter().map(refit).collect())
    }
}

/// The wanted estimates from only some of the rows.
fn estimates_from(one: &Chosen<'_>, rows: &[usize], context: &Context<'_>) -> Vec<f64> {
    let again = one.fitted.refitted(one.fitted.rows.select(rows), context);
    let value = |path: &[String]| again.as_ref()?.value_at(path);
    one.wanted().map(|reported| value(&reported.path).unwrap_or(f64::NAN)).collect()
}

/// The wanted estimates without the observations at `positions`.
fn estimates_without(one: &Chosen<'_>, positions: &[usize], pattern: &Derivatives) -> Vec<f64> {
    let fit = one.fitted.compiled.problem.fit_without(one.fit, positions);
    let value = |term| match &fit {
        Some(fit) if fit.standing(pattern.of(term)) != Standing::Inseparable => super::solved(fit, term),
        _ => f64::NAN,
    };
    one.wanted().map(|reported| value(reported.term)).collect()
}
