//! `matrix-transient`: the first years of a population that is not in its stable structure.

use nalgebra::DVector;

use super::changes::Baseline;
use super::declare::by_stage;
use super::{Model, elasticity, explain};
use crate::data::format::Format;
use crate::data::{Group, Record, TableBuilder, Value, record};
use crate::directive::context::DirectiveId;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::expr::Formula;
use crate::model::matrix::Projection;
use crate::source::options::{At, Named, options};
use crate::source::{Diagnostic, Outcome};

const MAX_YEARS: usize = 1000;

pub static DEFINITION: Definition = Definition {
    name: "matrix-transient",
    about: "Projects a `matrix-elasticity` model from given numbers in each stage, and compares the total with that of a \
            population that starts as large but in the stable structure.",
    views: &[
        View::table("summary", "The first year's growth and the indices of transient growth"),
        View::figure("figure", "The total through time, beside the stable population's"),
    ],
    results: &[
        ("total[YEAR], growth[YEAR]", "The total, and its ratio to the year before's"),
        (
            "reactivity, inertia",
            "The total as a multiple of the stable population's, after one year and in the end",
        ),
        (
            "amplification, attenuation",
            "That multiple at its highest and lowest, if it is ever above 1 or below",
        ),
    ],
    tables: &[("years", "`year`, `total`, `stable`, `growth`")],
    example: "```{matrix-elasticity}
id: cycle
stages: [juvenile, adult]
matrix: [[0, 0.3], [0.6, 0.85]]
show: none
```

```{matrix-transient}
id: release
model: cycle
start: {juvenile: 40}
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The `matrix-elasticity` directive that declares the matrix.
        model: DirectiveId,
        /// The number in each stage in year 0. A stage that is not named is empty.
        start: At<Named<Formula>>,
        /// How many years to project.
        years: At<usize> = "20",
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let model = context.model::<Model>(&self.model, elasticity::DEFINITION.name)?;
        if !(1..=MAX_YEARS).contains(&self.years.value) {
            return Diagnostic::error(&self.years.span, format!("this must be from 1 to {MAX_YEARS}")).into();
        }
        let mut summary = TableBuilder::default();
        let mut years = TableBuilder::default();
        let mut panels = Vec::new();
        for Baseline { key, cycle, names, .. } in Baseline::of_groups(&model, &[])? {
            let start = by_stage(&self.start.value, &cycle.stages, context.scope().with_locals(&names))?;
            let start = DVector::from_vec(start);
            if start.sum() == 0.0 {
                return Diagnostic::error(&self.start.span, "the population starts with nobody").into();
            }
            let projection = Projection::new(cycle.matrix(&cycle.values(&cycle.unchanged())))
                .map_err(|error| explain(&error, &cycle.stages, key, context.span()))?;
            let course = Course::new(&projection, &start, self.years.value);
            let transient = projection.transient(&start);
            let mut indices = record! {
                "reactivity" => transient.reactivity,
                "inertia" => transient.inertia,
                "amplification" => transient.amplification,
                "attenuation" => transient.attenuation,
            };
            output.put(key, indices.clone());
            course.store(key, &mut years, output);
            indices.extend(record! {"lambda" => projection.lambda, "first" => course.growth[1]});
            summary.push(key, indices);
            let series =
                vec![line("From this start", &course.totals), line("Stable structure", &course.stable)];
            panels.push(Panel { title: Group::name_of(key), series });
        }
        let caption = "Growth from the given start.";
        output.show("summary", with_indices(TableView::new(&summary.finish(), model.by())), caption);
        output.show("figure", Chart::new("Years ahead", Axis::from("Count").free(), panels), caption);
        output.tables.insert("years", years.finish());
        Ok(())
    }
}

fn line(name: &str, totals: &[f64]) -> Series {
    let points = totals.iter().enumerate().map(|(year, &total)| [year as f64, total]);
    Series::new("total", Marks::Line(points.collect())).in_group(Some(name.to_owned()))
}

/// Each from year 0, which has no growth.
struct Course {
    totals: Vec<f64>,
    stable: Vec<f64>,
    growth: Vec<f64>,
}

impl Course {
    fn new(projection: &Projection, start: &DVector<f64>, years: usize) -> Self {
        let lambda = projection.lambda;
        let relative = projection.relative_totals(start, years);
        let stable: Vec<f64> = (0..=years).map(|year| start.sum() * libm::pow(lambda, year as f64)).collect();
        let totals = stable.iter().zip(&relative).map(|(stable, share)| stable * share).collect();
        let mut growth = vec![f64::NAN];
        growth.extend(relative.windows(2).map(|pair| lambda * pair[1] / pair[0]));
        Self { totals, stable, growth }
    }

    fn store(&self, key: &Record, years: &mut TableBuilder, output: &mut Output) {
        for (year, &total) in self.totals.iter().enumerate() {
            let row = record! {
                "year" => year,
                "total" => total,
                "stable" => self.stable[year],
                "growth" => self.growth[year],
            };
            years.push(key, row);
        }
        let by_year = |values: &[f64], first: usize| -> Value {
            (first..values.len()).map(|year| (year.to_string(), values[year])).collect()
        };
        output.put(key, record! {"total" => by_year(&self.totals, 0), "growth" => by_year(&self.growth, 1)});
    }
}

fn with_indices(groups: TableView) -> TableView {
    let three = Format::Fixed(3);
    groups
        .grouped("Growth rate".into(), |view| {
            view.column("first", "First year", three).column("lambda", "Long run", three)
        })
        .grouped("Total, as a multiple of a stable population’s".into(), |view| {
            view.column("reactivity", "First year", three)
                .column("amplification", "Greatest", three)
                .column("attenuation", "Least", three)
                .column("inertia", "Long run", three)
        })
}
