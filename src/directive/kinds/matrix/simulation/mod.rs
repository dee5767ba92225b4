//! `matrix-simulation`: a matrix model run forward many times.

mod environment;
mod feedback;
mod report;

use super::changes::{Baseline, RateChanges, rate};
use super::declare::{by_stage, stage};
use super::{Model, elasticity, explain};
use crate::data::{Record, Table, record};
use crate::directive::context::DirectiveId;
use crate::directive::input::{DataOptions, in_group};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::{Formula, Scope};
use crate::model::matrix::{Change, Feedback, OutOfRange, Projection, Simulation};
use crate::source::options::{At, Brief, FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, gather};
use environment::{Correlation, Described, Disaster, Shape, Spread};
use report::Summary;

/// Replicates times years, for one group. Every count is kept, for the quantiles.
const MAX_YEARS_RUN: usize = 20_000_000;
const MAX_YEARS: usize = 10_000;

pub static DEFINITION: Definition = Definition {
    name: "matrix-simulation",
    about: "Projects a `matrix-elasticity` model year by year, with rates that vary between years, catastrophes, chance in \
            individual births and deaths, density dependence, removals and releases, in any combination. A run is quasi-extinct \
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
        View::table("rates", "Each varying rate's distribution, mean and standard deviation").on_request(),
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
        (
            "p_change[HORIZON], p_change_se",
            "With `scenarios`, the risk less the first one's, and the error of that on shared draws",
        ),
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

#[derive(Clone, Debug)]
enum Start {
    Count(Formula),
    Stages(Named<Formula>),
}

impl FromYaml for Start {
    fn expected() -> String {
        "an expression, or one for each stage".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        match node {
            Node::Map(..) => Named::from_yaml(node, mentions).map(Self::Stages),
            _ => Formula::from_yaml(node, mentions).map(Self::Count),
        }
    }
}

options! {
    #[derive(Default)]
    struct Scenario {
        /// Further individuals to take from some stages each year.
        removals: Named<Formula>,
        /// Further individuals to add.
        releases: Named<Formula>,
    }
    ..edits: RateChanges
}

options! {
    struct Options {
        /// The `matrix-elasticity` directive that declares the matrix.
        model: DirectiveId,
        /// The count in year 0, with the stages in their stable proportions; or the number in each stage.
        start: At<Start>,
        /// What one individual of each stage adds to the count. By default all count as 1.
        count: Named<Formula>,
        /// The rates that vary from year to year.
        vary: Named<Brief<Spread>>,
        /// Those of them that have good and bad years together.
        correlations: Vec<Correlation>,
        /// The fractional change in some rates' means from each year to the next: `{adult: -0.002}`.
        trend: Named<Formula>,
        /// Rare events, by name.
        catastrophes: Named<Disaster>,
        /// A table or a `posterior` with columns named as rates. Each run takes their means from one row, picked at random.
        uncertainty: Option<Brief<DataOptions>>,
        /// Individuals to take from some stages at the end of each year, as functions of `year` (from 1), `count` and `n[STAGE]`.
        removals: Named<Formula>,
        /// Individuals to add after that, likewise.
        releases: Named<Formula>,
        /// Whether individuals are whole, with Poisson births and binomial survival. The model
        /// must declare its `fecundity`.
        demographic: bool = "false",
        /// Factors on some rates, as functions of this year's `count` and of `n[STAGE]`.
        density: Named<Formula>,
        /// Changes to the rates in every year.
        scenario: Option<RateChanges>,
        /// Further changes to compare, by name, on the same random draws. `Now: {}` is no change. Results are then by name.
        scenarios: Named<Scenario>,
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
        self.check_size(context)?;
        if self.demographic && model.fecundities.is_none() {
            return context
                .error("`demographic` needs to know which entries are births")
                .hint(format!("add `fecundity:` to `{}`", self.model.0.text))
                .into();
        }
        let draws = self.uncertainty.as_ref().map(|input| input.load(context, output)).transpose()?;
        let mut summaries = Vec::new();
        for mut group in Baseline::of_groups(&model, &self.unbounded)? {
            let scope = context.scope().with_locals(&group.names);
            if self.where_.as_ref().map_or(Ok(true), |condition| condition.truth(scope))? {
                let is_lognormal =
                    |(_, spread): &&(Excerpt, Brief<Spread>)| spread.distribution == Some(Shape::Lognormal);
                let lognormal =
                    gather(self.vary.iter().filter(is_lognormal).map(|(name, _)| rate(group.cycle, name)))?;
                group.free_in_births(&lognormal);
                let draws = draws.as_ref().map(|data| &data.table);
                summaries.extend(
                    self.summaries(&model, &group, draws, context)
                        .map_err(|problems| in_group(problems, group.key))?,
                );
            }
        }
        if let Some(condition) = self.where_.as_ref().filter(|_| summaries.is_empty()) {
            return Diagnostic::error(&condition.span(), "no group meets this condition")
                .hint("check the values it compares with")
                .into();
        }
        report::show(&model, &summaries, &self.horizons.value, self.replicates.value, output);
        Ok(())
    }
}

impl Options {
    fn years(&self) -> usize {
        self.horizons.value.iter().copied().max().unwrap_or(0)
    }

    fn check_size(&self, context: &Context<'_>) -> Outcome<()> {
        let replicates = self.replicates.value;
        if !(1..=MAX_YEARS).contains(&self.years()) {
            return Diagnostic::error(&self.horizons.span, "these horizons cannot be run")
                .hint(format!("the last must be from 1 to {MAX_YEARS} years"))
                .into();
        } else if replicates < 2 || replicates.saturating_mul(self.years()) > MAX_YEARS_RUN {
            let hint =
                format!("it takes at least 2, and replicates times years may be at most {MAX_YEARS_RUN}");
            return Diagnostic::error(&self.replicates.span, "this many replicates cannot be run")
                .hint(hint)
                .into();
        }
        context.afford(replicates * (130 + 10 * self.years()), "run fewer replicates")
    }

    /// One for each scenario.
    fn summaries(
        &self,
        model: &Model,
        group: &Baseline<'_>,
        draws: Option<&Table>,
        context: &Context<'_>,
    ) -> Outcome<Vec<Summary>> {
        let unchanged = Scenario::default();
        let named = self
            .scenarios
            .iter()
            .map(|(name, scenario)| (record! {"scenario" => name.text.as_str()}, scenario));
        let threshold = self.threshold.number(context.scope().with_locals(&group.names))?;
        let mut summaries: Vec<Summary> = Vec::new();
        for (name, scenario) in named.chain(self.scenarios.is_empty().then(|| (Record::new(), &unchanged))) {
            let (simulation, lambda, rates) = self.prepare(model, group, scenario, draws, context)?;
            let runs = simulation.run(self.replicates.value, context.seed(group.key));
            let runs = runs.map_err(|fault| out_of_range(fault, group, context))?;
            let key = group.key.clone().into_iter().chain(name).collect();
            let mut summary = Summary::new(key, lambda, rates, &runs, threshold);
            if !self.scenarios.is_empty() {
                summary.baseline = Some(summaries.first().unwrap_or(&summary).falls.clone());
            }
            summaries.push(summary);
        }
        Ok(summaries)
    }

    /// The simulation, the growth rate of its mean matrix, and how its rates vary.
    fn prepare<'a>(
        &self,
        model: &Model,
        group: &Baseline<'a>,
        scenario: &Scenario,
        draws: Option<&Table>,
        context: &Context<'_>,
    ) -> Outcome<(Simulation<'a>, f64, Vec<Described>)> {
        let cycle = group.cycle;
        let scope = context.scope().with_locals(&group.names);
        let edits: Vec<&RateChanges> = self.scenario.iter().collect();
        let (changes, values, projection) =
            project(group, &[edits.as_slice(), &[&scenario.edits]].concat(), context)?;
        let weights = if self.count.is_empty() {
            vec![1.0; cycle.stages.len()]
        } else {
            by_stage(&self.count, &cycle.stages, scope)?
        };
        // All scenarios start from the same population.
        let start = self.first_sizes(&project(group, &edits, context)?.2, &weights, &cycle.stages, scope)?;
        let (environment, rates) = self.environment(group, &values, context)?;
        let factors = gather(self.density.iter().map(|(name, formula)| Ok((rate(cycle, name)?, formula))))?;
        let simulation = Simulation {
            cycle,
            changes: match draws {
                Some(draws) => environment::with_draws(draws, group, &changes, context)?,
                None => vec![changes],
            },
            environment,
            crowding: feedback::compile(factors, group, context)?,
            removals: transfers([&self.removals, &scenario.removals], group, context)?,
            releases: transfers([&self.releases, &scenario.releases], group, context)?,
            bounded: group.bounded.clone(),
            births: self
                .demographic
                .then(|| cycle.entries.iter().map(|&(to, from, _)| model.is_fecundity(to, from)).collect()),
            start,
            weights,
            values: projection.reproductive.iter().copied().collect(),
            years: self.years(),
        };
        Ok((simulation, projection.lambda, rates))
    }

    fn first_sizes(
        &self,
        projection: &Projection,
        weights: &[f64],
        stages: &[String],
        scope: Scope<'_>,
    ) -> Outcome<Vec<f64>> {
        let sizes: Vec<f64> = match &self.start.value {
            Start::Stages(given) => by_stage(given, stages, scope)?,
            Start::Count(count) => {
                let each: f64 =
                    projection.stable.iter().zip(weights).map(|(share, weight)| share * weight).sum();
                let scale = count.number(scope)? / each;
                projection.stable.iter().map(|share| share * scale).collect()
            }
        };
        let total: f64 = sizes.iter().sum();
        if total.is_finite() && total > 0.0 {
            return Ok(sizes);
        }
        let error = Diagnostic::error(&self.start.span, "the run cannot start from this count");
        error.hint("it must be positive, and `count` must give positive weight to stages that the population has").into()
    }
}

/// The change to each rate under some edits, the values that follow, and their mean matrix.
fn project(
    group: &Baseline<'_>,
    edits: &[&RateChanges],
    context: &Context<'_>,
) -> Outcome<(Vec<Change>, Vec<f64>, Projection)> {
    let changes = group.changes(edits, &Record::new(), context)?;
    let values = group.checked(&changes, "this scenario", context.span())?;
    let projection = Projection::new(group.cycle.matrix(&values))
        .map_err(|error| explain(&error, &group.cycle.stages, &Record::new(), context.span()))?;
    Ok((changes, values, projection))
}

/// The removals, or the releases, of the directive and of a scenario.
fn transfers(lists: [&Named<Formula>; 2], group: &Baseline<'_>, context: &Context<'_>) -> Outcome<Feedback> {
    let all = lists.into_iter().flat_map(|list| list.iter());
    let by_stage = gather(all.map(|(name, formula)| Ok((stage(name, &group.cycle.stages)?, formula))))?;
    feedback::compile(by_stage, group, context)
}

fn out_of_range(fault: OutOfRange, group: &Baseline<'_>, context: &Context<'_>) -> Diagnostic {
    let cycle = group.cycle;
    let stages = &group.cycle.stages;
    let what = match fault {
        OutOfRange::Rate(at) => format!("`{}` left the range from 0 to 1", cycle.rates[at].name),
        OutOfRange::Entry(at) => format!(
            "the entry {} -> {} was negative or undefined",
            stages[cycle.entries[at].1], stages[cycle.entries[at].0]
        ),
        OutOfRange::Survival(stage) => format!("the survival of stage {} was above 1", stages[stage]),
        OutOfRange::Transfer(stage) => {
            let message = format!(
                "in a simulated year, a removal or release of stage {} was negative or undefined",
                stages[stage]
            );
            return context.error(message).hint("use `max(0, …)`");
        }
    };
    (context.error(format!("in a simulated year, {what}"))).hint(
        "vary probabilities by a beta distribution and keep `density` factors and each `trend` in range; list a \
             rate that is no probability in `unbounded`",
    )
}
