//! `bootstrap`: a fit's bias and spread, from its own residuals.

use super::chosen::{Choice, by_parameter};
use crate::data::format::{Format, counted};
use crate::data::{TableBuilder, record};
use crate::directive::input::Share;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::source::options::{At, options};
use crate::source::{Diagnostic, Outcome};
use crate::stats::{mean_and_variance, quantiles};

const REPLICATES: std::ops::RangeInclusive<usize> = 10..=100_000;
/// Replicates times reported values.
const MAX_VALUES: usize = 20_000_000;

pub static DEFINITION: Definition = Definition {
    name: "bootstrap",
    about: "Refits a `fit-table` model to its fitted values plus resampled residuals. The bias is the median \
            of the replicates less the estimate, and the corrected estimate has it taken off. Residuals are \
            resampled within each equation, and whatever predicts them is held as observed.",
    views: &[View::table("table", "Each estimate with its bias, correction, standard error and interval")],
    results: &[
        ("estimate.NAME, bias, corrected", "By parameter or quantity, then by index if it has any"),
        ("se.NAME, lower, upper", "The standard deviation and percentiles of the replicates"),
    ],
    tables: &[("table", "`parameter` and the results above")],
    example: "```{fit-table}
id: growth
data: data/counts.csv
where: site == \"North\"
models:
  exponential:
    equation: ln(adults) ~ a + r * (year - 2005)
    parameters: [a, r]
    quantities: {doubling: ln(2) / r}
show: none
```

```{bootstrap}
id: resampled
fit: growth
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// How many times to refit.
        replicates: At<usize> = "200",
        /// Whether to enlarge the residuals by √(n/df), which makes up for what fitting took out of them.
        inflate: bool = "true",
        /// The share of the replicates that the interval holds.
        level: Share = "0.95",
    }
    ..choice: Choice
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let fits = self.choice.fits(context)?;
        let (chosen, replicates, tail) =
            (self.choice.pick(&fits)?, self.replicates.value, 0.5 * (1.0 - self.level.0));
        if !REPLICATES.contains(&replicates)
            || chosen.iter().any(|one| one.wanted().count() * replicates > MAX_VALUES)
        {
            let hint = format!(
                "give {} to {}, and at most {MAX_VALUES} divided by the values reported",
                REPLICATES.start(),
                REPLICATES.end()
            );
            return Diagnostic::error(&self.replicates.span, "this many replicates cannot be run")
                .hint(hint)
                .into();
        }
        let mut table = TableBuilder::default();
        for one in &chosen {
            let compiled = &one.fitted.compiled;
            let positions: Vec<usize> = (0..compiled.observations.len()).collect();
            let pools = positions
                .chunk_by(|&a, &b| compiled.observations[a].equation == compiled.observations[b].equation)
                .map(<[usize]>::to_vec)
                .collect::<Vec<_>>();
            let inflation = if self.inflate {
                (one.fit.observations as f64 / one.fit.degrees_of_freedom()).sqrt()
            } else {
                1.0
            };
            let terms: Vec<_> = one.wanted().map(|reported| reported.term).collect();
            let runs = compiled.problem.bootstrap(
                one.fit,
                &pools,
                inflation,
                &terms,
                replicates,
                context.seed(&one.key),
            );
            if 2 * runs.len() < replicates {
                return context
                    .error(format!("most replicates of {} did not converge", one.fitted.name()))
                    .hint("the model is too loose for these data; add bounds or priors")
                    .into();
            } else if runs.len() < replicates {
                output.note(format!(
                    "{} of {} did not converge, and are left out.",
                    counted(replicates - runs.len(), "replicate"),
                    one.fitted.title()
                ));
            }
            for (at, reported) in one.wanted().enumerate() {
                let mut values: Vec<f64> = runs.iter().map(|run| run[at]).collect();
                let [lower, median, upper] = quantiles(&mut values, [tail, 0.5, 1.0 - tail]);
                let estimate = reported.term.value(&one.fit.values);
                let numbers = record! {
                    "estimate" => estimate, "bias" => median - estimate, "corrected" => 2.0 * estimate - median,
                    "se" => mean_and_variance(&values).1.sqrt(), "lower" => lower, "upper" => upper,
                };
                table.push(&one.store(&[], reported, &numbers, output), numbers);
            }
        }
        let table = self.choice.mark_thin(&fits, &chosen, &table.finish(), output);
        let digits = Format::Significant(3);
        let view = by_parameter(&table, &chosen)
            .column("estimate", "Estimate", digits)
            .column("bias", "Bias", Format::Significant(2))
            .column("corrected", "Corrected", digits)
            .column("se", "Std. error", digits)
            .interval("", self.level.0, digits);
        output.show(
            "table",
            view,
            format!("Bias and spread in {}.", counted(replicates, "bootstrap replicate")),
        );
        output.tables.insert("table", table);
        Ok(())
    }
}
