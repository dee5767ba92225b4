//! `matrix-simulation`: a matrix model run forward many times.

mod report;

use super::changes::{Baseline, Edits, rate};
use super::declare::stage;
use super::{Model, elasticity, explain};
use crate::data::{Record, Table, Value};
use crate::directive::context::DirectiveId;
use crate::directive::input::{for_group, in_group};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::{Bindings, Formula, Scope, Step};
use crate::model::matrix::{Crowding, OutOfRange, Projection, Simulation, Variation};
use crate::source::options::{At, Brief, Named, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};

/// Replicates times years, for one group. Every count is kept, for the quantiles.
const MAX_YEARS_RUN: usize = 20_000_000;
const MAX_YEARS: usize = 10_000;

pub static DEFINITION: Definition = Definition {
    name: "matrix-simulation",
    about: "Projects a `matrix-elasticity` model year by year, with rates that vary between years, chance in \
            individual births and deaths, and density dependence, in any combination. A run is quasi-extinct \
            from the first year in which its count is at or below the threshold.",
    views: &[
        View::table(
            "summary",
            "The stochastic growth rate, and the risk at each horizon with its Monte Carlo error",
        ),
        View::figure(
            "trajectories",
            "The count through time: the median, with the middle 50% and 90% of runs",
        ),
        View::figure("curve", "The risk against time").on_request(),
    ],
    results: &[
        ("lambda", "The growth rate of the mean matrix"),
        (
            "lambda_s, mu, mu_se, sigma2",
            "The stochastic growth rate, its log with standard error, and the yearly \
                 variance, from the environment alone",
        ),
        (
            "p[HORIZON], p_se[HORIZON]",
            "The share of runs that were quasi-extinct by then, and its standard error",
        ),
        ("median[HORIZON]", "The median count"),
    ],
    tables: &[
        ("trajectories", "`time`, `q05`, `q25`, `median`, `q75`, `q95`, `p`"),
        ("summary", "A row a group: the results above, with `p_10`, `p_10_se` and so on"),
    ],
    example: "```{matrix-elasticity}
id: cycle
rates: {chicks: 0.3, young: 0.6, adult: 0.85}
stages: [juvenile, adult]
matrix:
  - [0, adult * chicks]
  - [young, adult]
fecundity: first-row
show: none
```

```{matrix-simulation}
id: future
model: cycle
count: {adult: 1}
start: 100
vary:
  chicks: {cv: 0.5}
  adult: {sd: 0.05}
density: {chicks: 1.2 / (1 + count / 500)}
demographic: true
threshold: 20
horizons: [25, 50]
```",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Shape {
        Beta = "beta",
        Lognormal = "lognormal",
    }
}

options! {
    struct Spread {
        /// Its standard deviation as a share of its mean.
        cv: Option<Formula>,
        /// Or its standard deviation.
        sd: Option<Formula>,
        /// By default beta for a probability and lognormal for any other rate. Either keeps the mean.
        distribution: Option<Shape>,
    }
}

options! {
    struct Options {
        /// The `matrix-elasticity` directive that declares the matrix.
        model: DirectiveId,
        /// The count in year 0. The stages start in their stable proportions.
        start: Formula,
        /// What one individual of each stage adds to the count. By default all count as 1.
        count: Named<Formula>,
        /// The rates that vary, independently of each other and from year to year.
        vary: Named<Brief<Spread>>,
        /// Whether individuals are whole, with Poisson births and binomial survival. The model
        /// must declare its `fecundity`.
        demographic: bool = "false",
        /// Factors on some rates, as functions of this year's `count` and of `n[STAGE]`.
        density: Named<Formula>,
        /// Changes to the rates in every year.
        scenario: Option<Edits>,
        /// The count at or below which a run is quasi-extinct.
        threshold: Formula = "1",
        /// The years at which to report. The run lasts until the last.
        horizons: At<Vec<usize>> = "[10, 100]",
        /// How many runs.
        replicates: At<usize> = "1000",
        /// Which of the model's groups to run, as a condition on the `by` columns.
        where_: Option<Formula>,
        /// Rates that may rise above 1.
        unbounded: Vec<Excerpt>,
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let model = context.model::<Model>(&self.model, elasticity::DEFINITION.name)?;
        let years = self.horizons.value.iter().copied().max().unwrap_or(0);
        if !(1..=MAX_YEARS).contains(&years) {
            return Diagnostic::error(&self.horizons.span, "these horizons cannot be run")
                .hint(format!("the last must be from 1 to {MAX_YEARS} years"))
                .into();
        } else if self.replicates.value < 2 || self.replicates.value.saturating_mul(years) > MAX_YEARS_RUN {
            let hint =
                format!("it takes at least 2, and replicates times years may be at most {MAX_YEARS_RUN}");
            return Diagnostic::error(&self.replicates.span, "this many replicates cannot be run")
                .hint(hint)
                .into();
        } else if self.demographic && model.fecundities.is_none() {
            return context
                .error("`demographic` needs to know which entries are births")
                .hint(format!("add `fecundity:` to `{}`", self.model.0.text))
                .into();
        }
        let mut summaries = Vec::new();
        for group in Baseline::of_groups(&model, &self.unbounded)? {
            let scope = context.scope().with_locals(&group.names);
            if !self.where_.as_ref().map_or(Ok(true), |condition| condition.truth(scope))? {
                continue;
            }
            let (simulation, lambda) = self
                .prepare(&model, &group, years, context)
                .map_err(|problems| in_group(problems, group.key))?;
            let runs = simulation
                .run(self.replicates.value, context.seed(group.key))
                .map_err(|fault| out_of_range(fault, &group, context))?;
            summaries.push(report::Summary::new(group.key, lambda, &runs, self.threshold.number(scope)?));
        }
        if let Some(condition) = self.where_.as_ref().filter(|_| summaries.is_empty()) {
            return Diagnostic::error(&condition.span(), "no group meets this condition")
                .hint("check the values it compares with")
                .into();
        }
        report::show(&summaries, &self.horizons.value, self.replicates.value, output);
        Ok(())
    }
}

impl Options {
    /// The simulation, and the growth rate of its mean matrix.
    fn prepare<'a>(
        &self,
        model: &Model,
        group: &Baseline<'a>,
        years: usize,
        context: &Context<'_>,
    ) -> Outcome<(Simulation<'a>, f64)> {
        let (cycle, scope) = (group.cycle, context.scope().with_locals(&group.names));
        let changes = group.changes(&self.scenario.iter().collect::<Vec<_>>(), &Record::new(), context)?;
        let values = group.checked(&changes, "this scenario", context.span())?;
        let projection = Projection::new(cycle.matrix(&values))
            .map_err(|error| explain(&error, &cycle.stages, &Record::new(), context.span()))?;
        let mut weights = vec![f64::from(self.count.is_empty()); cycle.stages.len()];
        for (name, weight) in self.count.iter() {
            weights[stage(name, &cycle.stages)?] = weight.number(scope)?;
        }
        let scale = self.start.number(scope)?
            / projection.stable.iter().zip(&weights).map(|(share, weight)| share * weight).sum::<f64>();
        if !(scale.is_finite() && scale > 0.0) || weights.iter().any(|&weight| weight < 0.0) {
            let error = Diagnostic::error(&self.start.span(), "the run cannot start from this count");
            return error
                .hint(
                    "it must be positive, and `count` must give positive weight \
                 to stages that the population has",
                )
                .into();
        }
        let variation = gather(self.vary.iter().map(|(name, spread)| {
            let at = rate(cycle, name)?;
            let (mean, is_probability) = (cycle.rates[at].term.value(&values), group.bounded.contains(&at));
            Ok(spread.resolve(name, mean, is_probability, scope)?.map(|variation| (at, variation)))
        }))?;
        let simulation = Simulation {
            cycle,
            changes,
            variation: variation.into_iter().flatten().collect(),
            crowding: self.crowding(group, context)?,
            bounded: group.bounded.clone(),
            births: self
                .demographic
                .then(|| cycle.entries.iter().map(|&(to, from, _)| model.is_fecundity(to, from)).collect()),
            start: projection.stable.iter().map(|share| share * scale).collect(),
            weights,
            values: projection.reproductive.iter().copied().collect(),
            years,
        };
        Ok((simulation, projection.lambda))
    }

    fn crowding(&self, group: &Baseline<'_>, context: &Context<'_>) -> Outcome<Crowding> {
        let (stages, mut crowding) = (&group.cycle.stages, Crowding::default());
        let mut bindings = Bindings::from([("count".to_owned(), vec![crowding.graph.unknown(stages.len())])]);
        // Listed so that a misspelling is offered them.
        let names: Record = group
            .names
            .clone()
            .into_iter()
            .chain(["count", "n"].map(|name| (name.to_owned(), Value::Missing)))
            .collect();
        for (name, formula) in self.density.iter() {
            for path in formula.root.paths().filter(|path| path.root == "n") {
                let written = path.steps.first().and_then(Step::literal).unwrap_or_default();
                let at = stage(&Excerpt::new(written, formula.source.span_of(path.root_at.clone())), stages)?;
                bindings.insert(path.to_string(), vec![crowding.graph.unknown(at)]);
            }
            let term = formula.lower(
                &mut crowding.graph,
                &bindings,
                context.scope().with_table(&Table::unit()).with_locals(&names),
            )?[0];
            crowding.factors.push((rate(group.cycle, name)?, term));
        }
        Ok(crowding)
    }
}

impl Spread {
    /// `None` for a rate that does not vary after all.
    fn resolve(
        &self,
        name: &Excerpt,
        mean: f64,
        is_probability: bool,
        scope: Scope<'_>,
    ) -> Outcome<Option<Variation>> {
        let refuse = |hint: &str| {
            Diagnostic::error(&name.span, format!("`{}` cannot vary like this", name.text)).hint(hint).into()
        };
        let cv = match (&self.cv, &self.sd) {
            (Some(cv), None) => cv.number(scope)?,
            (None, Some(sd)) => sd.number(scope)? / mean,
            _ => return refuse("give either `cv` or `sd`"),
        };
        match self.distribution.unwrap_or(if is_probability { Shape::Beta } else { Shape::Lognormal }) {
            _ if cv == 0.0 || mean == 0.0 => Ok(None),
            _ if cv < 0.0 => refuse("a spread cannot be negative"),
            Shape::Lognormal => Ok(Some(Variation::lognormal(cv))),
            Shape::Beta => Variation::beta(mean, cv).map_or_else(
                || refuse("a probability's variance is below mean × (1 − mean)"),
                |beta| Ok(Some(beta)),
            ),
        }
    }
}

fn out_of_range(fault: OutOfRange, group: &Baseline<'_>, context: &Context<'_>) -> Diagnostic {
    let (cycle, stages) = (group.cycle, &group.cycle.stages);
    let what = match fault {
        OutOfRange::Rate(at) => format!("`{}` left the range from 0 to 1", cycle.rates[at].name),
        OutOfRange::Entry(at) => format!(
            "the entry {} -> {} was negative or undefined",
            stages[cycle.entries[at].1], stages[cycle.entries[at].0]
        ),
        OutOfRange::Survival(stage) => format!("the survival of stage {} was above 1", stages[stage]),
    };
    (context.error(format!("in a simulated year{}, {what}", for_group(group.key)))).hint(
        "vary probabilities by a beta distribution and keep `density` factors in range; list a \
             rate that is no probability in `unbounded`",
    )
}
