//! `extinction-risk`: the diffusion model of Dennis et al. (1991).

mod results;
mod series;
mod views;

use rayon::prelude::*;

use crate::data::{Group, Record, Value};
use crate::directive::input::{DataOptions, Share, for_group, in_group, unless_thin};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::{Formula, Scope};
use crate::model::counting_error::{FEWEST_COUNTS, Filtered};
use crate::model::diffusion::{Growth, Link, Variance, Walk};
use crate::source::options::{At, FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, Topic, both};
use crate::text::some_in_prose;
use series::Series;

pub static DEFINITION: Definition = Definition {
    name: "extinction-risk",
    about: "Estimates growth and its variance from a series, and from them the probability of falling to a \
            threshold (Dennis et al. 1991). Give `count` for a series of counts, whose gaps may be unequal, \
            or `spawners`, `recruits` and `return_time` for brood years. A row with a zero or a missing \
            value gives no growth rate; it is left out and named under the table.",
    views: &[
        View::table(
            "summary",
            "The growth rates, the starting size and the risk at each horizon, with intervals",
        ),
        View::table("growth", "μ, σ² and λ, with intervals").on_request(),
        View::table("needed", "The gain in λ that brings the risk to each of `targets`"),
        View::table("gains", "The risk after each of `gains`"),
        View::figure("curve", "Risk against time, with its band"),
    ],
    results: &[
        (
            "mu, mu_se, sigma2, lambda",
            "Drift and its standard error, the unbiased variance, and exp(μ + σ²/2)",
        ),
        (
            "median_growth",
            "exp(μ), the growth rate of the typical population. λ is that of the mean over all",
        ),
        ("mu_lower, mu_upper, …", "The intervals of `mu`, `sigma2`, `lambda` and `median_growth`"),
        ("observation_variance", "With `observation_error`; `sigma2` is then the process variance"),
        ("sigma2_ml", "The maximum-likelihood variance"),
        ("n, start, threshold", "The number of transitions, and the sizes used"),
        ("p[HORIZON], p_lower[HORIZON], p_upper[HORIZON]", "The risk and its interval"),
        ("gain[TARGET][HORIZON]", "The fractional gain in λ that gives the target risk"),
        ("p_at_gain[GAIN][HORIZON]", "The risk after a gain, by its value or name"),
    ],
    tables: &[
        ("summary", "A row a group: the results above, with `p_10`, `p_10_lower` and so on"),
        ("risk", "`horizon`, `p`, `lower`, `upper`"),
        ("curve", "`time`, `p`, `lower`, `upper`"),
        ("needed", "`target`, `horizon`, `gain`"),
        ("gains", "`change`, `gain`, `horizon`, `p`"),
    ],
    example: "```{extinction-risk}
id: outlook
data: data/counts.csv
by: site
time: year
count: adults
threshold: 20
horizons: [10, 50]
targets: 0.05
caption: Risk of falling to 20 adults.
```

The South colony has a `{= percent(outlook.South.p[50])}` chance of that in 50 years (@fig-outlook).",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The column of years.
        time: Excerpt = "year",
        /// The column of counts; `count` by default.
        count: Option<Excerpt>,
        /// The column of parents, for brood years; `spawners` by default.
        spawners: Option<Excerpt>,
        /// The column of their offspring that return to breed; `recruits` by default.
        recruits: Option<Excerpt>,
        /// The years from parents to recruits: one number, or a column. By default the column
        /// `return_time`, if there is one.
        return_time: Option<Formula>,
        /// Whether to tell errors of counting from real changes, by a state-space model. Only the real
        /// ones are then projected, by default from the smoothed last count.
        observation_error: bool = "false",
        /// The size that counts as extinction.
        threshold: Formula = "1",
        /// The years within which to find the risk.
        horizons: Vec<At<f64>> = "[10, 100]",
        /// The size to start from, worked out on each group's rows in time order:
        /// `mean(tail(count, 5))`. By default, the last count.
        start: Option<Formula>,
        /// The variance that the probabilities use. `sigma2` and `lambda` use the unbiased one, except with `observation_error`.
        variance: Variance = "unbiased",
        /// The scale of a probability's interval. Dennis et al. used the logit, which is wider in the tails.
        interval: Link = "probit",
        /// The years of observation by which the intervals divide σ², worked out on each group's
        /// rows: `max(year) - min(year) + 1`. By default the sum of the transitions' times, which for
        /// overlapping broods is longer than the calendar span, and gives narrower intervals.
        span: Option<Formula>,
        /// The confidence level.
        level: Share = "0.95",
        /// Risks for which to find the gain in λ that would bring them about.
        targets: Vec<Share>,
        /// Fractional gains in λ at which to find the risk: `[0.05, 0.1]`, or with names, or one
        /// expression that gives named gains, such as `actions[stock][*].change`.
        gains: Option<Gains>,
    }
    ..input: DataOptions
}

#[derive(Clone, Debug)]
struct Gains(Vec<(Option<String>, Formula)>);

impl FromYaml for Gains {
    fn expected() -> String {
        "expressions, in a list or with names".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self(match node {
            Node::Map(..) => Named::from_yaml(node, mentions)?
                .0
                .into_iter()
                .map(|(name, gain)| (Some(name.text), gain))
                .collect(),
            _ => Vec::from_yaml(node, mentions)?.into_iter().map(|gain| (None, gain)).collect(),
        }))
    }
}

impl Gains {
    /// Each gain with its name, which for an unnamed one is its value.
    fn evaluate(&self, scope: Scope<'_>) -> Outcome<Vec<(Value, f64)>> {
        let mut gains: Vec<(Value, f64)> = Vec::new();
        for (name, formula) in &self.0 {
            let found: Vec<(Value, Value)> = match (name, formula.defined(scope)?) {
                (None, Value::Record(named)) => {
                    named.iter().map(|(name, gain)| (name.as_str().into(), gain.clone())).collect()
                }
                _ => {
                    let gain = Value::from(formula.number(scope)?);
                    vec![(name.as_deref().map_or_else(|| gain.clone(), Value::from), gain)]
                }
            };
            for (name, gain) in found {
                let Some(gain) = gain.number().filter(|&gain| gain > -1.0) else {
                    let error = Diagnostic::error(&formula.span(), "a gain must be one number above −1");
                    return error.hint("write 0.05 for a 5% gain in λ").into();
                };
                match gains.iter().find(|(known, _)| *known == name) {
                    None => gains.push((name, gain)),
                    Some(&(_, same)) if same == gain => {}
                    Some(_) => {
                        let error = Diagnostic::error(
                            &formula.span(),
                            format!("two different gains are named `{}`", name.key()),
                        );
                        return error.hint("rename one").into();
                    }
                }
            }
        }
        Ok(gains)
    }
}

/// One group's estimates.
struct Assessment {
    key: Record,
    growth: Growth,
    /// With `observation_error`, what stands in place of `growth`.
    filtered: Option<Filtered>,
    start: f64,
    threshold: f64,
    walk: Walk,
    gains: Vec<(Value, f64)>,
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let (data, ()) = both(self.input.load(context, output), self.check_horizons(context))?;
        context.afford(25_000 * data.groups.len() + 150 * data.table.rows(), "assess fewer groups")?;
        let series = series::read(self, &data, context, output)?;
        let assess = |(group, series): (&Group, &Series)| self.assess(&group.key, series, context);
        let outcomes = data.groups.par_iter().zip(&series).map(assess).collect();
        let assessments = unless_thin(&data.groups, outcomes, "to estimate a risk", output)?;
        let assessments: Vec<Assessment> = assessments.into_iter().flatten().collect();
        remark(&assessments, output);
        self.tabulate(&assessments, context.is_built_on || context.shows("curve"), output);
        output.put_every_group(data.keys());
        output.tables["summary"] = output.tables["summary"].with_every_group(data.keys());
        views::show(self, &data, &assessments, context, output);
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        match view {
            "needed" => !self.targets.is_empty(),
            "gains" => self.gains.is_some(),
            _ => true,
        }
    }
}

impl Options {
    fn check_horizons(&self, context: &Context<'_>) -> Outcome<()> {
        for (view, option) in [("needed", "targets"), ("gains", "gains")] {
            if context.shows(view) && !self.suits(view) {
                return context
                    .error(format!("the view `{view}` needs the option `{option}`"))
                    .hint(format!("add `{option}: [0.05]`"))
                    .into();
            }
        }
        let wrong = self
            .horizons
            .iter()
            .find(|horizon| horizon.value <= 0.0 || horizon.value > 1e9)
            .map(|horizon| &horizon.span);
        match wrong.or(self.horizons.is_empty().then_some(context.span())) {
            Some(span) => Diagnostic::error(span, "a horizon is a positive number of years")
                .hint("write `horizons: [10, 100]`")
                .into(),
            None => Ok(()),
        }
    }

    fn horizons(&self) -> impl Iterator<Item = f64> {
        self.horizons.iter().map(|horizon| horizon.value)
    }

    fn assess(&self, key: &Record, series: &Series, context: &Context<'_>) -> Outcome<Assessment> {
        let Some(growth) = Growth::estimate(&series.transitions) else {
            let message = format!("there are too few rows{} to estimate a variance", for_group(key));
            let hint = "it takes three positive counts, or two complete brood years";
            return series.rows.row_error(0, context.span(), message).hint(hint).about(Topic::TooFew).into();
        };
        let filtered = self.observation_error.then(|| self.filtered(key, series, context)).transpose()?;
        let last = filtered.map_or(series.last_count, |filtered| filtered.last);
        let scope = context.scope().with_table(&series.rows).with_locals(key);
        let size = |formula: &Formula, least: f64| match formula.number(scope)? {
            size if size >= least => Ok(size),
            size => {
                Diagnostic::error(&formula.span(), format!("a population cannot have a size of {size} here"))
                    .hint("give a positive number")
                    .into()
            }
        };
        let numbers = || {
            let start = self.start.as_ref().map_or(Ok(last), |start| size(start, 0.0));
            let gains = self.gains.as_ref().map_or(Ok(Vec::new()), |gains| gains.evaluate(scope));
            both(both(start, size(&self.threshold, f64::MIN_POSITIVE)), gains)
        };
        let ((start, threshold), gains) = numbers().map_err(|problems| in_group(problems, key))?;
        let span = self.span.as_ref().map(|span| years_spanned(span, scope)).transpose();
        let growth = Growth { span: span.map_err(|problems| in_group(problems, key))?, ..growth };
        let walk = Walk {
            mu: filtered.map_or(growth.mu, |filtered| filtered.mu),
            sigma2: filtered.map_or(growth.variance(self.variance), |filtered| filtered.process),
            distance: libm::log(start / threshold),
        };
        Ok(Assessment { key: key.clone(), growth, filtered, start, threshold, walk, gains })
    }

    fn filtered(&self, key: &Record, series: &Series, context: &Context<'_>) -> Outcome<Filtered> {
        let group = for_group(key);
        let Some(logs) = series.logs.as_ref().filter(|_| self.span.is_none()) else {
            let error = context.error("`observation_error` cannot go with brood years or `span`");
            return error.hint("give one series with `count`").into();
        };
        if logs.len() < FEWEST_COUNTS {
            let error = context.error(format!("there are too few rows{group} to estimate two variances"));
            return error
                .hint(format!("it takes {FEWEST_COUNTS} positive counts"))
                .about(Topic::TooFew)
                .into();
        }
        Filtered::estimate(logs, self.variance, self.level.0).ok_or_else(|| {
            let error = context.error(format!("the two variances{group} cannot be estimated"));
            error.hint("the counts may never vary; leave out `observation_error`").about(Topic::TooFew).into()
        })
    }
}

fn years_spanned(span: &Formula, scope: Scope<'_>) -> Outcome<f64> {
    match span.number(scope)? {
        years if years > 0.0 => Ok(years),
        years => Diagnostic::error(&span.span(), format!("a series cannot span {years} years"))
            .hint("give a positive number")
            .into(),
    }
}

fn remark(assessments: &[Assessment], output: &mut Output) {
    for Assessment { key, walk, filtered, .. } in assessments {
        let group = for_group(key);
        if walk.distance <= 0.0 {
            output.note(format!("The starting size{group} is already at or below the threshold."));
        }
        match filtered {
            None if walk.sigma2 < 1e-20 => output.note(format!(
                "The growth rate{group} never varies, so the risk is that of a straight line: 0 or 1, with no uncertainty."
            )),
            Some(filtered) if filtered.process == 0.0 => output.note(format!(
                "The process variance{group} is estimated as zero, so the trend is a straight line."
            )),
            Some(filtered) if filtered.observation == 0.0 => output.note(format!(
                "The observation variance{group} is estimated as zero, so the counts are not smoothed."
            )),
            _ => {}
        }
    }
    let is_split = |one: &&Assessment| one.walk.mu < 0.0 && one.lambda() > 1.0;
    let split: Vec<String> =
        assessments.iter().filter(is_split).map(|one| Group::name_of(&one.key)).collect();
    if let Some(first) = split.first() {
        let which =
            if first.is_empty() { String::new() } else { format!(" for {}", some_in_prose(&split, 12)) };
        output.note(format!(
            "The two growth rates point opposite ways{which}: most futures decline, but a few very good ones lift the mean."
        ));
    }
}

impl Assessment {
    fn lambda(&self) -> f64 {
        self.filtered.map_or(self.growth.lambda(), |filtered| libm::exp(filtered.mu + 0.5 * filtered.process))
    }
}
