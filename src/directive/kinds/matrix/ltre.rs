//! `matrix-ltre`: which entries make one matrix grow faster than another.

use indexmap::IndexSet;

use super::{Model, elasticity, explain};
use crate::data::format::Format;
use crate::data::{Group, Record, TableBuilder, Value, record};
use crate::directive::context::DirectiveId;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::model::matrix::{LifeCycle, Matrix, MatrixError, contributions, growth_rate};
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
        let compared: Vec<_> =
            model.groups.iter().filter(|(_, cycle)| !std::ptr::eq(cycle, reference)).collect();
        if compared.is_empty() || model.groups[0].1.stages != reference.stages {
            let error = context.error("there are no two matrices of the same stages to compare");
            return error
                .hint("give the model groups with `by`, or name a second model with `against`")
                .into();
        }
        let mut experiment = Experiment::new(reference);
        for (key, cycle) in compared {
            let results = experiment
                .compare(key, &matrix_of(cycle))
                .map_err(|error| explain(&error, &reference.stages, key, context.span()))?;
            output.put(key, results);
        }
        if experiment.transitions.is_empty() {
            return context
                .error("these matrices are all the same")
                .hint("there is no difference to explain")
                .into();
        }
        experiment.show(&model, output);
        Ok(())
    }
}

/// The entries in which matrices differ from a reference.
struct Experiment<'a> {
    stages: &'a [String],
    reference: Matrix,
    table: TableBuilder,
    /// The names of those that differ in any matrix.
    transitions: IndexSet<String>,
    panels: Vec<Panel>,
}

impl<'a> Experiment<'a> {
    fn new(reference: &'a LifeCycle) -> Self {
        Self {
            stages: &reference.stages,
            reference: matrix_of(reference),
            table: TableBuilder::default(),
            transitions: IndexSet::new(),
            panels: Vec::new(),
        }
    }

    /// Adds a group's rows and panel, and returns its results.
    fn compare(&mut self, key: &Record, matrix: &Matrix) -> Result<Record, MatrixError> {
        let parts = contributions(matrix, &self.reference)?;
        let difference = growth_rate(matrix)? - growth_rate(&self.reference)?;
        let mut bars = Vec::new();
        for (column, from) in self.stages.iter().enumerate() {
            for (row, to) in self.stages.iter().enumerate() {
                let at = (row, column);
                if matrix[at] == self.reference[at] {
                    continue;
                }
                let entry = record! {
                    "from" => from.as_str(),
                    "to" => to.as_str(),
                    "value" => matrix[at],
                    "reference" => self.reference[at],
                    "contribution" => parts[at],
                };
                self.table.push(key, entry);
                let (position, _) = self.transitions.insert_full(format!("{from} → {to}"));
                bars.push([position as f64, parts[at]]);
            }
        }
        let series = vec![Series::new("contribution", Marks::Bars(bars))];
        self.panels.push(Panel { title: Group::name_of(key), series });
        Ok(record! {
            "contribution" => by_entry(&parts, self.stages),
            "difference" => difference,
            "explained" => parts.sum(),
        })
    }

    fn show(self, model: &Model, output: &mut Output) {
        let caption = "What each entry adds to the difference in λ from the reference.";
        let table = self.table.finish();
        let view = TableView::new(&table, model.by().chain(["from", "to"]))
            .column("value", "Value", Format::Significant(3))
            .column("reference", "In the reference", Format::Significant(3))
            .column("contribution", "Contribution", Format::Fixed(4));
        output.show("table", view, caption);
        let axis = Axis::categories("Transition", self.transitions.into_iter().collect());
        output.show("bars", Chart::new(axis, "Contribution", self.panels), caption);
        output.tables.insert("table", table);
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
