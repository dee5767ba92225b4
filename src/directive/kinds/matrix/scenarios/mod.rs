//! `matrix-scenarios`: what named changes to vital rates do to λ.

mod needed;
mod views;

use rayon::prelude::*;

use super::changes::{Baseline, RateChanges};
use super::{Model, elasticity, explain};
use crate::data::{Record, Table, TableBuilder, Value, record};
use crate::directive::context::DirectiveId;
use crate::directive::sequence::Sequence;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::model::matrix::growth_rate;
use crate::source::options::{Named, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};
use crate::stats::{extent, mean};
use needed::Target;

const MAX_MATRICES: usize = 200_000;

pub static DEFINITION: Definition = Definition {
    name: "matrix-scenarios",
    about: "Changes the vital rates of a `matrix-elasticity` model and reports the new λ. A change that takes \
            a probability above 1 is refused. A rate from 0 to 1 counts as a probability unless it is a \
            declared fecundity or is listed in `unbounded`. In a matrix of plain numbers the entries are rates \
            named `FROM -> TO`. To see each scenario as a change in risk, give `extinction-risk` the option \
            `gains: ID[*].change`, or with groups `gains: ID[stock][*].change`.",
    views: &[
        View::table("table", "λ and its change under each scenario; with groups, their mean and range"),
        View::figure("figure", "The change in λ, as bars, or as lines over a sweep"),
        View::table("needed", "What it takes to reach `target`"),
    ],
    results: &[
        (
            "SCENARIO.lambda, change",
            "λ, and its fractional change from the baseline, which is a scenario too",
        ),
        ("SCENARIO[VALUE].lambda, change", "With a sweep: by the value of each of its variables"),
        (
            "SCENARIO.needed",
            "With a sweep and a target: the first variable's value that reaches it, by the second's",
        ),
        (
            "BASELINE.needed[RATE]",
            "With `target.rates`: the fractional change in that rate alone that reaches it",
        ),
    ],
    tables: &[
        ("outcomes", "`scenario`, the sweep's variables, `lambda`, `change`"),
        ("means", "The same averaged over the groups, with `least` and `most` for the range of `change`"),
        ("needed", "`scenario` or `rate`, the second variable, `needed`"),
        ("needed_mean", "The same for the mean over the groups to reach the target"),
    ],
    example: "```{matrix-elasticity}
id: cycle
rates: {chicks: 0.25, young: 0.6, adult: 0.85}
matrix:
  - [0, adult * chicks]
  - [young, adult]
show: none
```

```{matrix-scenarios}
id: actions
model: cycle
scenarios:
  Remove rats: {scale: {chicks: 1.3}}
  Reduce bycatch: {save: {adult: 0.2}}
  Both: {combine: [Remove rats, Reduce bycatch]}
target: {lambda: 1, rates: [chicks, adult]}
```

Both together raise the growth rate by `{= percent(actions.Both.change)}`.",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Scenario {
        /// Earlier scenarios whose changes this one includes.
        combine: Vec<Excerpt>,
    }
    ..edits: RateChanges
}

options! {
    struct Options {
        /// The `matrix-elasticity` directive that declares the matrix.
        model: DirectiveId,
        /// The scenarios, by name.
        scenarios: Named<Scenario>,
        /// One or two variables for the scenarios to use, each with the values to try.
        sweep: Named<Sequence>,
        /// A growth rate to solve for.
        target: Option<Target>,
        /// The name of the scenario with no change.
        baseline: String = "baseline",
        /// Rates that may rise above 1.
        unbounded: Vec<Excerpt>,
    }
}

/// A scenario with its combinations spelled out.
struct Plan<'a> {
    name: &'a Excerpt,
    edits: Vec<&'a RateChanges>,
}

/// One plan at one point of the sweep.
struct Case<'a> {
    plan: &'a Plan<'a>,
    point: &'a Record,
    /// Each group's λ.
    lambdas: Vec<f64>,
}

impl Case<'_> {
    /// The scenario and the sweep's variables.
    fn key(&self) -> Record {
        let mut key = record! {"scenario" => self.plan.name.text.as_str()};
        key.extend(self.point.clone());
        key
    }
}

/// Everything needed to work out λ for any plan and group.
struct Groups<'a> {
    model: &'a Model,
    groups: Vec<Baseline<'a>>,
    /// Each group's λ with no change.
    lambdas: Vec<f64>,
    context: &'a Context<'a>,
}

impl Groups<'_> {
    fn lambda(&self, group: &Baseline<'_>, plan: &Plan<'_>, variables: &Record) -> Outcome<f64> {
        let changes = group.changes(&plan.edits, variables, self.context)?;
        let at: String =
            variables.iter().map(|(name, value)| format!(" at {name} = {}", value.key())).collect();
        let values = group.checked(&changes, &format!("`{}`{at}", plan.name.text), &plan.name.span)?;
        growth_rate(&group.cycle.matrix(&values))
            .map_err(|error| explain(&error, &group.cycle.stages, group.key, &plan.name.span).into())
    }

    /// Every plan at every point. A plan that fails gives only its first error.
    fn cases<'a>(&self, plans: &'a [Plan<'a>], points: &'a [Record]) -> Outcome<Vec<Case<'a>>> {
        let sweeps: Vec<Vec<Outcome<Case<'a>>>> = plans
            .par_iter()
            .map(|plan| points.par_iter().map(|point| self.case(plan, point)).collect())
            .collect();
        let sweeps: Vec<Vec<Case<'a>>> = gather(sweeps.into_iter().map(Outcome::from_iter))?;
        Ok(sweeps.into_iter().flatten().collect())
    }

    fn case<'a>(&self, plan: &'a Plan<'a>, point: &'a Record) -> Outcome<Case<'a>> {
        let mut lambdas = Vec::new();
        for group in &self.groups {
            lambdas.push(self.lambda(group, plan, point)?);
        }
        Ok(Case { plan, point, lambdas })
    }

    fn record_outcomes(&self, cases: &[Case<'_>], output: &mut Output) {
        let mut outcomes = TableBuilder::default();
        for (at, group) in self.groups.iter().enumerate() {
            for case in cases {
                let mut key = group.key.clone();
                key.extend(case.key());
                let lambda = case.lambdas[at];
                let results = record! {"lambda" => lambda, "change" => change(lambda, self.lambdas[at])};
                output.put(&key, results.clone());
                outcomes.push(&key, results);
            }
        }
        output.tables.insert("outcomes", outcomes.finish());
    }

    /// Each case, averaged over the groups.
    fn means(&self, cases: &[Case<'_>]) -> Table {
        let mut means = TableBuilder::default();
        for case in cases {
            let changes: Vec<f64> =
                case.lambdas.iter().zip(&self.lambdas).map(|(&new, &old)| change(new, old)).collect();
            let [least, most] = extent(changes.iter().copied()).unwrap_or([f64::NAN; 2]);
            let row = record! {
                "lambda" => mean(&case.lambdas),
                "change" => mean(&changes),
                "least" => least,
                "most" => most,
            };
            means.push(&case.key(), row);
        }
        means.finish()
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let model = context.model::<Model>(&self.model, elasticity::DEFINITION.name)?;
        let baseline = Excerpt::new(&self.baseline, context.span().clone());
        let mut plans = self.plans(&baseline, context)?;
        let mut study = Groups {
            model: &model,
            groups: Baseline::of_groups(&model, &self.unbounded)?,
            lambdas: Vec::new(),
            context,
        };
        study.lambdas =
            gather(study.groups.iter().map(|group| study.lambda(group, &plans[0], &Record::new())))?;
        let points = self.points(&study, plans.len())?;
        if !self.sweep.is_empty() {
            plans.remove(0);
        }
        let cases = study.cases(&plans, &points)?;
        study.record_outcomes(&cases, output);
        output.tables.insert("means", study.means(&cases));
        match &self.target {
            Some(target) => target.solve(self, &study, &plans, output)?,
            None if context.shows("needed") => {
                return context
                    .error("the view `needed` needs the option `target`")
                    .hint("add `target: {lambda: 1, rates: [...]}`")
                    .into();
            }
            None => {}
        }
        views::show(self, study.groups.len(), output);
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        match view {
            "needed" => self.target.is_some(),
            "table" => self.sweep.is_empty() && !self.scenarios.is_empty(),
            _ => !self.scenarios.is_empty(),
        }
    }
}

/// The fractional change. One that is only rounding error is none.
fn change(new: f64, old: f64) -> f64 {
    Some(new / old - 1.0).filter(|change| change.abs() > 1e-13).unwrap_or(0.0)
}

impl Options {
    /// The baseline, then each scenario.
    fn plans<'a>(&'a self, baseline: &'a Excerpt, context: &Context<'_>) -> Outcome<Vec<Plan<'a>>> {
        if self.scenarios.is_empty() && (self.target.is_none() || !self.sweep.is_empty()) {
            return context
                .error("there are no scenarios")
                .hint("write `scenarios: {better: {scale: {RATE: 1.1}}}`")
                .into();
        }
        let mut plans = vec![Plan { name: baseline, edits: Vec::new() }];
        for (name, scenario) in self.scenarios.iter() {
            if name.text == baseline.text {
                return Diagnostic::error(&name.span, format!("`{}` is the name of the baseline", name.text))
                    .hint("rename one; `baseline:` names the other")
                    .into();
            }
            let mut edits = vec![&scenario.edits];
            for part in &scenario.combine {
                let Some(plan) = plans.iter().find(|plan| plan.name.text == part.text) else {
                    let hint =
                        suggest(&part.text, "earlier scenarios", plans.iter().map(|plan| &plan.name.text));
                    return Diagnostic::error(
                        &part.span,
                        format!("no earlier scenario is named `{}`", part.text),
                    )
                    .hint(hint)
                    .into();
                };
                // A change that arrives by two routes is made once.
                edits.extend(
                    plan.edits
                        .iter()
                        .filter(|new| !edits.iter().any(|known| std::ptr::eq(*known, **new)))
                        .collect::<Vec<_>>(),
                );
            }
            plans.push(Plan { name, edits });
        }
        Ok(plans)
    }

    /// Every combination of the sweep's values; one empty record if there is no sweep.
    fn points(&self, study: &Groups<'_>, plans: usize) -> Outcome<Vec<Record>> {
        let taken = |name: &str| {
            study.groups[0].names.contains_key(name)
                || ["scenario", "lambda", "change", "least", "most", "needed"].contains(&name)
        };
        if let Some((name, _)) = self.sweep.iter().find(|(name, _)| taken(&name.text)) {
            return Diagnostic::error(&name.span, format!("`{}` already means something here", name.text))
                .hint("give the variable another name")
                .into();
        }
        let count = self.sweep.iter().take(2).map(|(_, values)| values.0.len()).product::<usize>()
            * plans
            * study.groups.len();
        if self.sweep.len() > 2 || count > MAX_MATRICES {
            return study
                .context
                .error("this sweep is too large")
                .hint(format!("the limits are two variables and {MAX_MATRICES} matrices"))
                .into();
        }
        let extend = |points: Vec<Record>, (name, values): &(Excerpt, Sequence)| {
            let with = |point: &Record, value: f64| {
                point.clone().into_iter().chain([(name.text.clone(), Value::from(value))]).collect()
            };
            points.iter().flat_map(|point| values.0.iter().map(move |&value| with(point, value))).collect()
        };
        Ok(self.sweep.iter().fold(vec![Record::new()], extend))
    }
}
