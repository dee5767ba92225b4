//! `matrix-ltre`: which entries make one matrix grow faster than another.

use super::{Model, elasticity, explain};
use crate::data::format::Format;
use crate::data::{Group, Record, TableBuilder, Value, record};
use crate::directive::context::DirectiveId;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::model::matrix::{LifeCycle, Matrix, contributions, growth_rate};
use crate::source::options::options;
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};

pub static DEFINITION: Definition = Definition {
    name: "matrix-ltre",
    about: "A life table response experiment: splits the difference in λ between each matrix of a model and a reference \
            among their entries. A contribution is the entry's difference times the sensitivity to it midway.",
    views: &[
        View::table("table", "Each entry that differs, with its contribution"),
        View::figure("bars", "The contributions"),
    ],
    results: &[
        ("contribution[TO][FROM]", "By row, then column"),
        ("difference, explained", "The difference in λ, and the sum of the contributions, which is near it"),
    ],
    tables: &[("table", "`from`, `to`, `value`, `reference`, `contribution`")],
    example: "```{matrix-elasticity}
id: colonies
cross: {rats: [absent, present]}
by: rats
rates: {chicks: 'if(rats == \"present\", 0.2, 0.4)', adult: 'if(rats == \"present\", 0.85, 0.88)'}
stages: [juvenile, adult]
matrix: [[0, adult * chicks], [0.6, adult]]
show: summary
```

```{matrix-ltre}
id: effect
model: colonies
reference: absent
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The `matrix-elasticity` directive that declares the matrices.
        model: DirectiveId,
        /// The one of its groups that the others are compared with.
        reference: Option<Excerpt>,
        /// Another `matrix-elasticity` directive with the same stages, in which to find the reference.
        against: Option<DirectiveId>,
    }
}

fn matrix_of(cycle: &LifeCycle) -> Matrix {
    cycle.matrix(&cycle.values(&cycle.unchanged()))
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let model = context.model::<Model>(&self.model, elasticity::DEFINITION.name)?;
        let other = context
            .model::<Model>(self.against.as_ref().unwrap_or(&self.model), elasticity::DEFINITION.name)?;
        let reference = self.reference_in(&other, context)?;
        let stages = &reference.stages;
        let compared: Vec<_> =
            model.groups.iter().filter(|(_, cycle)| !std::ptr::eq(cycle, reference)).collect();
        if compared.is_empty() || model.groups[0].1.stages != *stages {
            let error = context.error("there are no two matrices of the same stages to compare");
            return error
                .hint("give the model groups with `by`, or name a second model with `against`")
                .into();
        }
        let base = matrix_of(reference);
        let mut table = TableBuilder::default();
        let mut names = indexmap::IndexSet::new();
        let mut panels = Vec::new();
        for (key, cycle) in compared {
            let fault = |error| explain(&error, stages, key, context.span());
            let matrix = matrix_of(cycle);
            let parts = contributions(&matrix, &base).map_err(fault)?;
            let difference = growth_rate(&matrix).map_err(fault)? - growth_rate(&base).map_err(fault)?;
            output.put(key, record! {"contribution" => by_entry(&parts, stages), "difference" => difference, "explained" => parts.sum()});
            let mut bars = Vec::new();
            for at in (0..stages.len()).flat_map(|from| (0..stages.len()).map(move |to| (to, from))) {
                if matrix[at] != base[at] {
                    let [to, from] = [at.0, at.1].map(|stage| stages[stage].as_str());
                    let row = record! {"from" => from, "to" => to, "value" => matrix[at], "reference" => base[at], "contribution" => parts[at]};
                    table.push(key, row);
                    bars.push([names.insert_full(format!("{from} → {to}")).0 as f64, parts[at]]);
                }
            }
            panels.push(Panel {
                title: Group::name_of(key),
                series: vec![Series::new("contribution", Marks::Bars(bars))],
            });
        }
        if names.is_empty() {
            return context
                .error("these matrices are all the same")
                .hint("there is no difference to explain")
                .into();
        }
        let table = table.finish();
        let view = TableView::new(&table, model.by().chain(["from", "to"]))
            .column("value", "Value", Format::Significant(3))
            .column("reference", "In the reference", Format::Significant(3))
            .column("contribution", "Contribution", Format::Fixed(4));
        output.show("table", view, "What each entry adds to the difference in λ from the reference.");
        let chart =
            Chart::new(Axis::categories("Transition", names.into_iter().collect()), "Contribution", panels);
        output.show("bars", chart, "What each entry adds to the difference in λ from the reference.");
        output.tables.insert("table", table);
        Ok(())
    }
}

fn by_entry(matrix: &Matrix, stages: &[String]) -> Value {
    let row = |to: usize| {
        stages.iter().enumerate().map(|(from, name)| (name, matrix[(to, from)])).collect::<Value>()
    };
    stages.iter().enumerate().map(|(to, name)| (name, row(to))).collect()
}

impl Options {
    fn reference_in<'a>(&self, model: &'a Model, context: &Context<'_>) -> Outcome<&'a LifeCycle> {
        let name_of = |(key, _): &(Record, LifeCycle)| Group::name_of(key);
        let names: Vec<String> = model.groups.iter().map(name_of).collect();
        match (&self.reference, model.groups.as_slice()) {
            (None, [(_, only)]) => Ok(only),
            (None, _) => {
                context.error("the option `reference` is missing").hint(suggest("", "groups", &names)).into()
            }
            (Some(wanted), groups) => match names.iter().position(|name| *name == wanted.text) {
                Some(at) => Ok(&groups[at].1),
                None => {
                    let error =
                        Diagnostic::error(&wanted.span, format!("there is no group `{}`", wanted.text));
                    error.hint(suggest(&wanted.text, "groups", &names)).into()
                }
            },
        }
    }
}
