//! `retrospective`: what a fit would have said in earlier years.

use rayon::prelude::*;

use super::chosen::{Choice, Chosen, by_parameter};
use super::results::interval_at;
use crate::data::format::{Format, exact};
use crate::data::{Group, Table, TableBuilder, record};
use crate::directive::input::{Share, numbers};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series};
use crate::source::options::{At, options};
use crate::source::{Diagnostic, Excerpt, Outcome};
use crate::stats::mean;
use crate::text::some_in_prose;

const MAX_YEARS: usize = 200;

pub static DEFINITION: Definition = Definition {
    name: "retrospective",
    about: "Refits a `fit-table` model with its rows up to each of its last years, to show how the estimates have moved as data came in.",
    views: &[
        View::figure("figure", "Each estimate and its interval, against the last year used"),
        View::table("table", "Each estimate with its range over those years, and Mohn's ρ").on_request(),
    ],
    results: &[
        ("until[YEAR].estimate.NAME, lower, upper", "By parameter or quantity, then by index if it has any"),
        (
            "rho.NAME, least, most",
            "Mohn's ρ, the mean of the earlier estimates' relative differences from the last; and their range",
        ),
    ],
    tables: &[("table", "`parameter`, `until`, `estimate`, `lower`, `upper`")],
    example: "```{fit-table}
id: growth
data: data/counts.csv
where: site == \"North\"
models: {line: {equation: ln(adults) ~ a + r * (year - 2005), parameters: [a, r]}}
show: none
```

```{retrospective}
id: hindsight
fit: growth
parameters: r
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The column of years.
        time: Excerpt = "year",
        /// How many years to go back.
        years: At<usize> = "10",
        /// The confidence level.
        level: Share = "0.95",
    }
    ..choice: Choice
}

/// The last year used, and each wanted estimate with its interval.
type Refit = (f64, Vec<[f64; 3]>);

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        if !(1..=MAX_YEARS).contains(&self.years.value) {
            return Diagnostic::error(&self.years.span, format!("this must be from 1 to {MAX_YEARS}")).into();
        }
        let fits = self.choice.fits(context)?;
        let chosen = self.choice.pick(&fits)?;
        let mut all = TableBuilder::default();
        let mut summary = TableBuilder::default();
        let mut panels = Vec::new();
        for one in &chosen {
            let refits = self.refits(one, context, output)?;
            for (at, reported) in one.wanted().enumerate() {
                let mut line = Vec::new();
                let mut band = Vec::new();
                for (until, values) in &refits {
                    let [estimate, lower, upper] = values[at];
                    let numbers = record! {"estimate" => estimate, "lower" => lower, "upper" => upper};
                    let key = one.store(&["until".to_owned(), exact(*until)], reported, &numbers, output);
                    all.push(&key, record! {"until" => *until}.into_iter().chain(numbers).collect());
                    line.extend(estimate.is_finite().then_some([*until, estimate]));
                    band.extend((lower + upper).is_finite().then_some([*until, lower, upper]));
                }
                let numbers = drift_of(&line, reported.term.value(&one.fit.values));
                summary.push(&one.store(&[], reported, &numbers, output), numbers);
                panels.push(Panel {
                    title: [Group::name_of(&one.key), reported.label.plain()].join(" ").trim().to_owned(),
                    series: vec![
                        Series::new("interval", Marks::Band(band)),
                        Series::new("estimate", Marks::Line(line)),
                    ],
                });
            }
        }
        let summary = self.choice.mark_thin(&fits, &chosen, &summary.finish(), output);
        self.show(&summary, &chosen, panels, output);
        output.tables.insert("table", all.finish());
        Ok(())
    }
}

/// `line` ends with the estimate from all the rows.
fn drift_of(line: &[[f64; 2]], estimate: f64) -> crate::data::Record {
    let values: Vec<f64> = line.iter().map(|[_, value]| *value).collect();
    let [least, most] = crate::stats::extent(values.iter().copied()).unwrap_or([f64::NAN; 2]);
    let rho = mean(&values[..values.len().saturating_sub(1)]) / estimate - 1.0;
    record! {"estimate" => estimate, "least" => least, "most" => most, "rho" => rho}
}

impl Options {
    fn show(&self, summary: &Table, chosen: &[Chosen<'_>], panels: Vec<Panel>, output: &mut Output) {
        let digits = Format::Significant(3);
        let view = by_parameter(summary, chosen)
            .column("estimate", "With all rows", digits)
            .column("least", "Least", digits)
            .column("most", "Greatest", digits)
            .column("rho", r"Mohn’s $\rho$", Format::Fixed(2));
        output.show("table", view, "How the estimates have moved as years were added.");
        let caption = format!(
            "Each estimate from the rows up to a year, with its {}% interval.",
            exact(100.0 * self.level.0)
        );
        output.show("figure", Chart::new("Last year used", Axis::from("Estimate").free(), panels), caption);
    }

    fn refits(&self, one: &Chosen<'_>, context: &Context<'_>, output: &mut Output) -> Outcome<Vec<Refit>> {
        let times = numbers(&one.fitted.rows, &self.time)?;
        let used = one.fitted.compiled.observations.iter().map(|observation| times[observation.row]);
        let mut ends: Vec<f64> = used.filter(|time| !time.is_nan()).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let refit = |&until: &f64| {
            let rows: Vec<usize> = (0..times.len()).filter(|&row| times[row] <= until).collect();
            let again = one.fitted.refitted(one.fitted.rows.select(&rows), context);
            let estimate = |path: &[String]| interval_at(again.as_ref()?, path, self.level.0);
            (until, one.wanted().map(|reported| estimate(&reported.path).unwrap_or([f64::NAN; 3])).collect())
        };
        let refits: Vec<Refit> =
            ends[ends.len().saturating_sub(self.years.value + 1)..].par_iter().map(refit).collect();
        let failed = refits.iter().filter(|(_, values)| values.iter().all(|[value, ..]| value.is_nan()));
        let failed: Vec<String> = failed.map(|(until, _)| exact(*until)).collect();
        if !failed.is_empty() {
            output.note(format!(
                "There are no estimates from {} up to {}.",
                one.fitted.title(),
                some_in_prose(failed, 12)
            ));
        }
        Ok(refits)
    }
}
