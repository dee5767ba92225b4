//! `decision-analysis`: a population projected under every action and combination of hypotheses.
//!
//! `tree` lists the outcomes, `sources` reads the tables that they draw on, `compile` turns each
//! outcome's expressions into a graph that is `shared` among them,
//! and `report` and `figures` weigh and show the scores.

mod compile;
mod figures;
mod report;
mod shared;
mod sources;
mod tree;

use crate::chapter::Label;
use crate::directive::input::DataOptions;
use crate::directive::sequence::Sequence;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::Formula;
use crate::model::decision::{FAN_REPLICATES, Summary};
use crate::source::options::{At, Declared, Named, options};
use crate::source::{Excerpt, Outcome, both};

pub static DEFINITION: Definition = Definition {
    name: "decision-analysis",
    about: "Projects an age-structured stock under each action and each combination of hypotheses, and scores \
            every outcome. Each year, the recruits of earlier broods return by age and are multiplied by \
            `before_harvest` to give the `run`. Those that escape `harvest` are multiplied by `after_harvest` \
            to give the wild spawners, which the measures score. With `supplement` they are the `spawners` \
            that `recruits` is a function of. Expressions may use `year`, `step` (1 in the first projected \
            year), `action`, each uncertainty's name, `inputs`, the columns of `history` and `draws`, \
            `SOURCE.COLUMN` from `resample`, and `noise`. All outcomes share the same random draws.",
    views: &[
        View::table(
            "means",
            "Each action's weighted mean on each measure, overall and under the hypotheses of `compare_by`",
        ),
        View::figure("boxes", "The spread of the outcomes' scores, by action"),
        View::figure("fans", "Wild spawners through time under each action, over all hypotheses"),
        View::table(
            "regret",
            "How far each action can be expected to, and at worst does, fall short of the best",
        )
        .on_request(),
        View::table("information", "What it is worth to resolve each uncertainty before choosing")
            .on_request(),
        View::table("outcomes", "Every outcome with its weight, scores and Monte Carlo errors").on_request(),
    ],
    results: &[
        ("actions[ACTION][MEASURE].mean, min, max", "The weighted mean and the range over the outcomes"),
        ("actions[ACTION][MEASURE].given[UNCERTAINTY][HYPOTHESIS]", "The weighted mean under one hypothesis"),
        (
            "actions[ACTION][MEASURE].regret, max_regret",
            "The expected and the greatest shortfall from the best action",
        ),
        (
            "information[MEASURE][UNCERTAINTY]",
            "The expected gain from resolving it first; `all` is from resolving every one",
        ),
        (
            "outcomes[ACTION], error",
            "How many outcomes there are, and the largest Monte Carlo error of any score",
        ),
        (
            "variants[NAME].actions",
            "The same means for each variant; with a sweep, `variants[NAME][VALUE].actions`",
        ),
    ],
    tables: &[
        ("outcomes", "`action`, each uncertainty, `weight`, and each measure with `MEASURE_se`"),
        (
            "means",
            "`variant`, `at`, `action`, `uncertainty`, `hypothesis`, and each measure; overall \
                 rows have the uncertainty `all`",
        ),
        ("information", "`measure`, `cost`, `uncertainty`, `value`"),
        ("fans", "`action`, `year`, `q05`, `q25`, `median`, `q75`, `q95`"),
    ],
    example: "```{decision-analysis}
id: plan
history:
  data: data/counts.csv
  where: site == \"South\" and year > 2019
  derive: {spawners: adults}
years: 30
ages: {3: 0.3, 4: 0.4, 5: 0.3}
noise: weather
recruits: spawners * exp(a - spawners / 600 + 0.4 * weather)
inputs:
  a: 0.1 + if(step > 2, gain, 0)
actions:
  Wait: {gain: 0}
  Remove rats: {gain: rat_effect - 0.05}
uncertainties:
  rats:
    hypotheses:
      serious: {weight: 2, rat_effect: 0.5}
      minor: {rat_effect: 0}
measures:
  recovery: {above: 150, years: [21, 30], of: mean}
compare_by: rats
replicates: 1000
show: [means, boxes, fans, regret, information, outcomes]
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Uncertainty {
        /// The hypotheses by name, each with the inputs that it sets. `weight` is 1 unless it is one of them.
        hypotheses: At<Named<Named<Formula>>>,
        /// The actions and earlier hypotheses under which it matters: `action == "Breach"`.
        when: Option<Formula>,
    }
}

options! {
    struct Variant {
        /// Inputs that replace those of the base case, its actions and its hypotheses.
        set: Named<Formula>,
        /// The outcomes to run; by default, all.
        when: Option<Formula>,
        /// Values for the input `at`, to run the variant once with each.
        sweep: Option<Sequence>,
    }
}

options! {
    struct Matched {
        /// Columns that pick the rows for each outcome, and what they must equal there.
        match_: Named<Formula>,
    }
    ..input: DataOptions
}

options! {
    struct Noise {
        /// Its correlation from one year to the next.
        autocorrelation: Formula = "0",
    }
}

options! {
    struct MeasureOptions {
        /// The number of wild spawners to exceed.
        above: Formula,
        /// The first and last step to look at, or one step.
        years: At<Vec<usize>>,
        /// What must exceed it. The score is the probability that it does; for `each-year`, in a year picked at random.
        of: Summary = "each-year",
        /// What tables and figures call it.
        label: Option<Label>,
    }
}

options! {
    struct Options {
        /// The years just before the projection, with the columns `year` and `spawners`, which are
        /// wild spawners. It must go back as far as the oldest age. Its other columns are missing after it ends.
        history: At<DataOptions>,
        /// How many years to project.
        years: At<usize>,
        /// The share of a brood that returns at each age.
        ages: At<Named<Formula>>,
        /// The recruits that `spawners` produce.
        recruits: Formula,
        /// Survival from recruitment to the run.
        before_harvest: Formula = "1",
        /// The share of the run that is caught. It may use `run` and `scheduled`.
        harvest: Formula = "0",
        /// Survival from harvest to spawning.
        after_harvest: Formula = "1",
        /// Hatchery fish added to the spawners, as their worth in wild ones.
        supplement: Formula = "0",
        /// Named expressions for the others to use, in any order.
        inputs: Named<Formula>,
        /// The actions by name, each with the inputs that it sets.
        actions: At<Named<Named<Formula>>>,
        /// What is not known, by name.
        uncertainties: Named<Uncertainty>,
        /// A table of parameter draws, such as a `posterior`. Each replicate keeps one row.
        draws: Option<Matched>,
        /// Tables, by name, from which each replicate takes a new row each year.
        resample: Named<DataOptions>,
        /// Standard normal deviates, new each year: a list of names, or names with options.
        noise: Option<Declared<Noise>>,
        /// A table with the columns `from` and `rate`. `scheduled` is the rate of the last row whose `from` the run reaches.
        schedule: Option<Matched>,
        /// The performance measures, by name.
        measures: At<Named<MeasureOptions>>,
        /// How many runs of each outcome.
        replicates: At<usize> = "1000",
        /// Sensitivity analyses, by name, on the same random draws.
        variants: Named<Variant>,
        /// The uncertainties whose hypotheses the table of means lists.
        compare_by: Vec<Excerpt>,
        /// For one action, amounts to take off its scores. The table `information` has a row for each.
        cost: Named<Sequence>,
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let (tree, mut sources) =
            both(tree::Tree::new(self, context), sources::Sources::load(self, context, output))?;
        self.check_size(&tree, context)?;

        if context.shows("fans") {
            let points =
                self.actions.value.len() * self.years.value * self.replicates.value.min(FAN_REPLICATES);
            context.afford(17 * points, "leave `fans` out of `show`, or project fewer years")?;
            sources.study.fans = (0..self.actions.value.len())
                .map(|action| tree.base(action).map(|(at, leaf)| (at, leaf.weight)).collect())
                .collect();
        }
        let batch = |first: usize| compile::batch(self, &tree.leaves[first..], &sources, context);
        let projection = sources.study.project(tree.leaves.len(), batch)?.map_err(|fault| {
            let year = sources.first_year + fault.year as f64;
            let name = tree.leaves[fault.outcome].name();
            (context.error(format!("the spawners of {year} are negative or undefined under {name}")))
                .hint("keep harvest from 0 to 1, and survivals and recruits from being negative or missing")
        })?;
        report::report(self, &tree, &projection.scores, output)?;
        figures::show(self, &tree, &projection, &sources, output);
        Ok(())
    }
}

impl Options {
    fn check_size(&self, tree: &tree::Tree<'_>, context: &Context<'_>) -> Outcome<()> {
        const MAX_OUTCOME_YEARS: usize = 400_000;
        const MAX_WORK: usize = 50_000_000_000;
        let outcome_years = tree.leaves.len() * self.years.value;
        if outcome_years <= MAX_OUTCOME_YEARS
            && self.replicates.value >= 2
            && outcome_years.saturating_mul(self.replicates.value) <= MAX_WORK
        {
            return Ok(());
        }
        let outcomes = tree.leaves.len();
        let years = self.years.value;
        let replicates = self.replicates.value;
        let message =
            format!("{outcomes} outcomes of {years} years and {replicates} replicates cannot be run");
        let limits = format!(
            "outcomes times years may be {MAX_OUTCOME_YEARS}, and \
             that times replicates {MAX_WORK}"
        );
        context.error(message).hint(format!("it takes 2 replicates; {limits}")).into()
    }

    fn measure_label(&self, at: usize) -> Label {
        let (name, measure) = &self.measures.value[at];
        measure.label.clone().unwrap_or_else(|| Label::for_name(&name.text))
    }
}
