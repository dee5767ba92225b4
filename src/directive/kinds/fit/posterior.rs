//! `posterior`: MCMC for any fitted model.

use rayon::prelude::*;

use super::chosen::{Choice, Chosen, Reported, by_parameter};
use super::sampled::{densities, traces};
use crate::chapter::Label;
use crate::data::format::{Format, counted};
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::input::Share;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::Term;
use crate::model::fit::chains::{mixing, robust_mixing};
use crate::model::fit::mcmc::{Draws, Settings};
use crate::source::options::{keywords, options};
use crate::source::{Outcome, gather};
use crate::stats::{mean_and_variance, quantiles};
use crate::text::some_in_prose;

/// The usual signs of chains that have not mixed.
const WORST_RHAT: f64 = 1.01;
const FEWEST_EFFECTIVE: f64 = 400.0;
/// Iterations times the columns of the table of draws, over all chains and fits.
const MAX_VALUES: usize = 10_000_000;
/// Draws this many standard errors from the estimate are of a posterior that levels off and has no end.
const LOST: f64 = 1e7;

pub static DEFINITION: Definition = Definition {
    name: "posterior",
    about: "Samples the posterior of a `fit-table` model by MCMC: by NUTS if it has a likelihood. Priors are flat within the bounds unless a \
            parameter has its own, and in least squares the residual standard deviation `sigma` has the prior 1/σ. An \
            R-hat above 1.01 or an effective sample size under 400, or any divergence, gives a warning, and a note to the reader.",
    views: &[
        View::table("summary", "Medians, intervals, R-hat and effective sample sizes"),
        View::figure("density", "The posterior density of each parameter"),
        View::figure("trace", "Each chain's path").on_request(),
    ],
    results: &[
        (
            "median.NAME, mean, sd, lower, upper",
            "By parameter, quantity or `sigma`, then by index if it has any",
        ),
        ("rhat.NAME, ess", "Split R-hat and the effective sample size; under NUTS, of the draws' ranks"),
        (
            "ess_tail.NAME, divergences",
            "Under NUTS, the effective size in the tails, and how many paths diverged",
        ),
    ],
    tables: &[
        ("draws", "`chain`, `draw`, `sigma`, and a column for every parameter and quantity"),
        ("summary", "`parameter` and the results above"),
    ],
    example: "```{fit-table}
id: growth
data: data/counts.csv
where: site == \"South\"
models:
  exponential:
    equation: ln(adults) ~ a + r * (year - 2015)
    parameters: {a: 5, r: {prior: {mean: 0, sd: 0.1}}}
show: none
```

```{posterior}
id: belief
fit: growth
show: [summary, density, trace]
```

```{table}
id: chance
data: belief
summarise: {declining: mean(r < 0)}
show: none
```

The colony is declining with probability `{= probability(chance.declining)}`.",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Sampler {
        Metropolis = "metropolis",
        Nuts = "nuts",
    }
}

options! {
    struct Options {
        /// For least squares. A model with a likelihood is always sampled by NUTS.
        sampler: Sampler = "metropolis",
        /// The acceptance that NUTS tunes its steps for. Higher is slower, and diverges less.
        acceptance: Share = "0.9",
        /// How many chains, from 2 to 16.
        chains: usize = "4",
        /// The draws kept from each.
        draws: usize = "2000",
        /// The iterations of each that tune the sampler and are thrown away.
        warm_up: usize = "1000",
        /// The probability in the central interval.
        level: Share = "0.95",
    }
    ..choice: Choice
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let fits = self.choice.fits(context)?;
        let mut chosen = self.choice.pick(&fits)?;
        self.check_size(&chosen, context)?;
        let samples = gather(chosen.par_iter().map(|one| self.sample(one, context)).collect::<Vec<_>>())?;
        let (samples, divergences): (Vec<Vec<Draws>>, Vec<usize>) = samples.into_iter().unzip();
        for (one, count) in chosen.iter().zip(divergences).filter(|(one, _)| self.uses_nuts(one)) {
            report_divergences(one, count, context, output);
        }
        for one in chosen.iter_mut().filter(|one| !one.fitted.spec.has_likelihood()) {
            self.add_sigma(one, context)?;
        }
        let mut summary = TableBuilder::default();
        for (one, sample) in chosen.iter().zip(&samples) {
            self.summarise(one, sample, &mut summary, context, output);
        }
        let summary = self.choice.mark_thin(&fits, &chosen, &summary.finish(), output);
        self.show_summary(&summary, &chosen, output);
        if context.shows("density") {
            output.show("density", densities(&chosen, &samples), "Posterior densities.");
        }
        if context.shows("trace") {
            let caption = "The path of each chain, thinned. Chains that have mixed overlap.";
            output.show("trace", traces(&chosen, &samples), caption);
        }
        let draws: Vec<Table> =
            chosen.iter().zip(&samples).map(|(one, sample)| self.table(one, sample)).collect();
        output.tables.extend([("draws", Table::stack("", &draws)), ("summary", summary)]);
        Ok(())
    }
}

impl Options {
    fn check_size(&self, chosen: &[Chosen<'_>], context: &Context<'_>) -> Outcome<()> {
        let columns: usize = chosen.iter().map(|one| one.key.len() + one.reported.len() + 3).sum();
        let values =
            columns.saturating_mul(self.chains).saturating_mul(self.draws.saturating_add(self.warm_up));
        if (2..=16).contains(&self.chains) && self.draws.min(self.warm_up) >= 20 && values <= MAX_VALUES {
            return Ok(());
        }
        let hint = format!(
            "it takes 2 to 16 chains, at least 20 draws and 20 of warm-up, and at most {MAX_VALUES} values in all"
        );
        context.error("this sample is too small or too large").hint(hint).into()
    }

    /// A least-squares sample ends with the residual standard deviation.
    fn add_sigma(&self, one: &mut Chosen<'_>, context: &Context<'_>) -> Outcome<()> {
        let spelled = "sigma".to_owned();
        if one.reported.iter().any(|reported| reported.spelled == spelled) {
            return context
                .error("`sigma` here is the residual standard deviation")
                .hint("give the model's own `sigma` another name")
                .into();
        }
        one.reported.push(Reported {
            path: vec![spelled.clone()],
            spelled,
            label: Label::built_in(r"$\sigma$"),
            term: Term::Constant(0.0),
            unknown: None,
            is_wanted: self.choice.parameters.is_empty(),
        });
        Ok(())
    }

    fn show_summary(&self, summary: &Table, chosen: &[Chosen<'_>], output: &mut Output) {
        let digits = Format::Significant(3);
        let mut view = by_parameter(summary, chosen)
            .column("median", "Median", digits)
            .interval("", self.level.0, digits)
            .column("rhat", r"$\hat R$", Format::Fixed(3))
            .column("ess", "Effective draws", Format::Count)
            .column("ess_tail", "In the tails", Format::Count);
        view.diagnostics = &["rhat", "ess", "ess_tail"];
        let draws = Format::Count.apply(self.draws as f64);
        output.show("summary", view, format!("The posterior, from {} chains of {draws} draws.", self.chains));
    }

    fn uses_nuts(&self, one: &Chosen<'_>) -> bool {
        self.sampler == Sampler::Nuts || one.fitted.spec.has_likelihood()
    }

    /// The draws of everything that the fit reports, and then for least squares of sigma; and the divergences.
    fn sample(&self, one: &Chosen<'_>, context: &Context<'_>) -> Outcome<(Vec<Draws>, usize)> {
        let terms: Vec<Term> = one.reported.iter().map(|reported| reported.term).collect();
        let settings = Settings { chains: self.chains, warm_up: self.warm_up, draws: self.draws };
        let problem = &one.fitted.compiled.problem;
        let seed = context.seed(&one.key);
        let sample = if self.uses_nuts(one) {
            problem.sample_by_nuts(one.fit, &terms, settings, self.acceptance.0, seed)
        } else {
            problem.sample(one.fit, &terms, settings, seed).map(|draws| (draws, 0))
        };
        let is_lost = |(reported, draws): (&Reported, &Draws)| {
            let Some(at) = reported.unknown.filter(|&at| !problem.unknowns[at].is_random) else {
                return false;
            };
            let size = one
                .fit
                .error_of(std::iter::once((at, 1.0)))
                .max(one.fit.estimates[at].abs())
                .max(problem.unknowns[at].start.abs());
            size > 0.0 && draws.iter().flatten().any(|draw| draw.abs() > LOST * size)
        };
        sample.ok().filter(|(draws, _)| !one.reported.iter().zip(draws).any(is_lost)).ok_or_else(|| {
            let hint = "give a prior, or both bounds, to each parameter that the data do not determine";
            context
                .error(format!("the model {} has no proper posterior", one.fitted.name()))
                .hint(hint)
                .into()
        })
    }

    fn summarise(
        &self,
        one: &Chosen<'_>,
        sample: &[Draws],
        summary: &mut TableBuilder,
        context: &Context<'_>,
        output: &mut Output,
    ) {
        let mut unmixed = Vec::new();
        for (reported, chains) in one.reported.iter().zip(sample) {
            if !reported.is_wanted && reported.unknown.is_none() {
                continue;
            }
            let mixing = Mixing::of(chains, self.uses_nuts(one));
            if reported.unknown.is_some() && !mixing.is_good() {
                unmixed.push(reported.spelled.as_str());
            }
            if reported.is_wanted {
                let numbers = self.describe(chains, &mixing);
                summary.push(&one.store(&[], reported, &numbers, output), numbers);
            }
        }
        report_unmixed(one, unmixed, context, output);
    }

    fn describe(&self, chains: &Draws, mixing: &Mixing) -> Record {
        let tail = 0.5 * (1.0 - self.level.0);
        let mut all = chains.concat();
        let [lower, median, upper] = quantiles(&mut all, [tail, 0.5, 1.0 - tail]);
        let (mean, variance) = mean_and_variance(&all);
        let mut numbers = record! {
            "median" => median,
            "mean" => mean,
            "sd" => variance.sqrt(),
            "lower" => lower,
            "upper" => upper,
            "rhat" => mixing.rhat,
            "ess" => mixing.ess,
        };
        if let Some(ess_tail) = mixing.ess_tail {
            numbers.insert("ess_tail".to_owned(), ess_tail.into());
        }
        numbers
    }

    fn table(&self, one: &Chosen<'_>, sample: &[Draws]) -> Table {
        let rows = 0..self.chains * self.draws;
        let key = one.key.iter().map(|(name, value)| Column::computed(name, vec![value.clone(); rows.len()]));
        let counters = [
            Column::computed("chain", rows.clone().map(|row| (row / self.draws + 1).into()).collect()),
            Column::computed("draw", rows.clone().map(|row| (row % self.draws + 1).into()).collect()),
        ];
        let values = one.reported.iter().zip(sample).map(|(reported, chains)| {
            Column::computed(
                &reported.spelled,
                chains.iter().flatten().map(|&value| Value::from(value)).collect(),
            )
        });
        Table::new("", key.chain(counters).chain(values).collect())
    }
}

/// How well the chains of one value agree.
struct Mixing {
    rhat: f64,
    ess: f64,
    /// Only under NUTS.
    ess_tail: Option<f64>,
}

impl Mixing {
    fn of(chains: &Draws, uses_nuts: bool) -> Self {
        if uses_nuts {
            let (rhat, ess, ess_tail) = robust_mixing(chains);
            Self { rhat, ess, ess_tail: Some(ess_tail) }
        } else {
            let (rhat, ess) = mixing(chains);
            Self { rhat, ess, ess_tail: None }
        }
    }

    fn is_good(&self) -> bool {
        let effective = self.ess.min(self.ess_tail.unwrap_or(f64::INFINITY));
        self.rhat <= WORST_RHAT && effective >= FEWEST_EFFECTIVE
    }
}

fn report_unmixed(one: &Chosen<'_>, unmixed: Vec<&str>, context: &Context<'_>, output: &mut Output) {
    if unmixed.is_empty() {
        return;
    }
    let listed = some_in_prose(unmixed, 6);
    let title = one.fitted.title();
    output
        .note(format!("The chains of {title} have not mixed well for {listed}, so these figures are rough."));
    let message = format!("the chains of {} have not mixed well for {listed}", one.fitted.name());
    let hint = "raise `draws` and `warm_up`, or give loose parameters priors or bounds";
    output.warnings.push(context.error(message).as_warning().hint(hint));
}

fn report_divergences(one: &Chosen<'_>, count: usize, context: &Context<'_>, output: &mut Output) {
    output.put(&one.key, record! {"divergences" => count});
    if count > 0 {
        let paths = counted(count, "path");
        output.note(format!(
            "In sampling {}, {paths} diverged, so part of the posterior may be missed.",
            one.fitted.title()
        ));
        let warning =
            context.error(format!("{paths} of the sampler diverged for {}", one.fitted.name())).as_warning();
        output.warnings.push(warning.hint("raise `acceptance` to 0.99, or give the spreads priors"));
    }
}
