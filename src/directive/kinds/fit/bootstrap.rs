//! `bootstrap`: a fit's bias and spread, from fits to resampled or simulated data.

use rand::RngExt;
use rayon::prelude::*;

use super::chosen::{Choice, Chosen, by_parameter};
use super::solved;
use crate::data::format::{Format, counted};
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::input::Share;
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::source::options::{At, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome};
use crate::stats::{mean_and_variance, quantiles};

const REPLICATES: std::ops::RangeInclusive<usize> = 10..=100_000;
/// Replicates times reported values.
const MAX_VALUES: usize = 20_000_000;

pub static DEFINITION: Definition = Definition {
    name: "bootstrap",
    about: "Refits a `fit-table` model to resampled or simulated data. The bias is the median \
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

keywords! {
    enum Method {
        Residuals = "residuals",
        Parametric = "parametric",
        Cases = "cases",
    }
}

options! {
    struct Options {
        /// Resample the residuals, which is the default for least squares; simulate from the fit, which
        /// is the default for a likelihood; or resample the rows.
        method: Option<At<Method>>,
        /// A column whose groups of rows are resampled whole. Each drawn group counts as a new one.
        block: Option<Excerpt>,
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
        let mut chosen = self.choice.pick(&fits)?;
        for one in &mut chosen {
            // Random values are drawn afresh in each replicate, so they have no spread to report.
            let unknowns = &one.fitted.compiled.problem.unknowns;
            one.reported.retain(|reported| !reported.unknown.is_some_and(|at| unknowns[at].is_random));
        }
        self.check_size(&chosen)?;
        let mut table = TableBuilder::default();
        for one in &chosen {
            let runs = self.replicates_of(one, context)?;
            self.check_converged(one, runs.len(), context, output)?;
            for (at, reported) in one.wanted().enumerate() {
                let values = runs.iter().map(|run| run[at]).collect();
                let numbers = self.summarise(reported.term.value(&one.fit.values), values);
                table.push(&one.store(&[], reported, &numbers, output), numbers);
            }
        }
        let table = self.choice.mark_thin(&fits, &chosen, &table.finish(), output);
        self.show_table(&table, &chosen, output);
        output.tables.insert("table", table);
        Ok(())
    }
}

impl Options {
    fn check_size(&self, chosen: &[Chosen<'_>]) -> Outcome<()> {
        let replicates = self.replicates.value;
        if REPLICATES.contains(&replicates)
            && chosen.iter().all(|one| one.wanted().count() * replicates <= MAX_VALUES)
        {
            return Ok(());
        }
        let hint = format!(
            "give {} to {}, and at most {MAX_VALUES} divided by the values reported",
            REPLICATES.start(),
            REPLICATES.end()
        );
        Diagnostic::error(&self.replicates.span, "this many replicates cannot be run").hint(hint).into()
    }

    /// Up to half of the replicates may fail, with a note to the reader.
    fn check_converged(
        &self,
        one: &Chosen<'_>,
        converged: usize,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<()> {
        let replicates = self.replicates.value;
        if 2 * converged < replicates {
            return context
                .error(format!("most replicates of {} did not converge", one.fitted.name()))
                .hint("the model is too loose for these data; add bounds or priors")
                .into();
        }
        if converged < replicates {
            let failed = counted(replicates - converged, "replicate");
            output.note(format!("{failed} of {} did not converge, and are left out.", one.fitted.title()));
        }
        Ok(())
    }

    /// What an estimate's `values` in the replicates say of it.
    fn summarise(&self, estimate: f64, mut values: Vec<f64>) -> Record {
        let tail = 0.5 * (1.0 - self.level.0);
        let [lower, median, upper] = quantiles(&mut values, [tail, 0.5, 1.0 - tail]);
        let (_, variance) = mean_and_variance(&values);
        record! {
            "estimate" => estimate,
            "bias" => median - estimate,
            "corrected" => 2.0 * estimate - median,
            "se" => variance.sqrt(),
            "lower" => lower,
            "upper" => upper,
        }
    }

    fn show_table(&self, table: &Table, chosen: &[Chosen<'_>], output: &mut Output) {
        let digits = Format::Significant(3);
        let view = by_parameter(table, chosen)
            .column("estimate", "Estimate", digits)
            .column("bias", "Bias", Format::Significant(2))
            .column("corrected", "Corrected", digits)
            .column("se", "Std. error", digits)
            .interval("", self.level.0, digits);
        let replicates = counted(self.replicates.value, "bootstrap replicate");
        output.show("table", view, format!("Bias and spread in {replicates}."));
    }

    /// The wanted values in each replicate that converges.
    fn replicates_of(&self, one: &Chosen<'_>, context: &Context<'_>) -> Outcome<Vec<Vec<f64>>> {
        let has_likelihood = one.fitted.spec.has_likelihood();
        let usual = if self.block.is_some() {
            Method::Cases
        } else if has_likelihood {
            Method::Parametric
        } else {
            Method::Residuals
        };
        let refuse = |message: &str| {
            Diagnostic::error(self.method.as_ref().map_or(context.span(), |method| &method.span), message)
                .hint("leave `method` out")
                .into()
        };
        match self.method.as_ref().map_or(usual, |method| method.value) {
            Method::Cases if one.fitted.spec.serial.is_some() => {
                refuse("rows with `autocorrelation` cannot be resampled")
            }
            Method::Cases => self.by_cases(one, context),
            _ if self.block.is_some() => refuse("`block` is for resampling cases"),
            Method::Residuals if has_likelihood => {
                refuse("a model with a likelihood has no residuals to resample")
            }
            Method::Residuals => Ok(self.by_residuals(one, context)),
            Method::Parametric => {
                let seed = context.seed(&one.key);
                let replicate = |replicate: usize| {
                    let again =
                        one.fitted.compiled.problem.fit_simulated(one.fit, &mut seed.stream(replicate))?;
                    Some(one.wanted().map(|reported| solved(&again, reported.term)).collect())
                };
                Ok((0..self.replicates.value).into_par_iter().filter_map(replicate).collect())
            }
        }
    }

    fn by_residuals(&self, one: &Chosen<'_>, context: &Context<'_>) -> Vec<Vec<f64>> {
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
        compiled.problem.bootstrap(
            one.fit,
            &pools,
            inflation,
            &terms,
            self.replicates.value,
            context.seed(&one.key),
        )
    }

    fn by_cases(&self, one: &Chosen<'_>, context: &Context<'_>) -> Outcome<Vec<Vec<f64>>> {
        let rows = &one.fitted.rows;
        let block = self.block.as_ref().map(|name| rows.column(name)).transpose()?;
        let units: Vec<Vec<usize>> = match block {
            Some(column) => rows.groups(&[column]).into_iter().map(|group| group.rows).collect(),
            None => (0..rows.rows()).map(|row| vec![row]).collect(),
        };
        let indexes_random = |column: &&Column| {
            one.fitted
                .compiled
                .levels
                .iter()
                .any(|level| level.is_random && level.index.contains_key(&column.name))
        };
        let renamed = block
            .filter(indexes_random)
            .filter(|column| !column.is_numeric() || !one.fitted.spec.has_series());
        let seed = context.seed(&one.key);
        let replicate = |replicate: usize| {
            let mut random = seed.stream(replicate);
            let drawn: Vec<&Vec<usize>> =
                units.iter().map(|_| &units[random.random_range(0..units.len() as u32) as usize]).collect();
            let mut table = rows.select(&drawn.iter().copied().flatten().copied().collect::<Vec<_>>());
            if let Some(column) = renamed {
                let names = drawn.iter().enumerate().flat_map(|(at, unit)| vec![Value::from(at); unit.len()]);
                table.set(Column::computed(&column.name, names.collect()));
            }
            let again = one.fitted.refitted(table, context)?;
            one.wanted().map(|reported| again.value_at(&reported.path)).collect()
        };
        Ok((0..self.replicates.value).into_par_iter().filter_map(replicate).collect())
    }
}
