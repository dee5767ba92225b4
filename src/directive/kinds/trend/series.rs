//! Rows of counts to a value for each population in each year.

use super::Options;
use super::spans::Years;
use crate::data::{Group, Record, Table, Value};
use crate::directive::input::{counts, grouped, in_time_order, numbers};
use crate::directive::{Context, Output};
use crate::model::trend::smoothed;
use crate::source::{Diagnostic, Excerpt, Outcome, Topic};
use crate::stats::extent;
use crate::text::some_in_prose;

pub const FEWEST_COUNTS: usize = 5;
/// Populations times the square of the years, which is about the size of the equations.
const MAX_SIZE: usize = 3_000_000;
const NAMED: usize = 24;

pub struct Populations {
    pub key: Record,
    pub rows: Table,
    pub years: Years,
    pub each: Vec<Population>,
    /// Those with too few counts to fit, each with its years and counts.
    pub thin: Vec<(String, Vec<[f64; 2]>)>,
}

/// Each list has a value for every year, which is NaN in a gap.
pub struct Population {
    pub name: String,
    pub counts: Vec<f64>,
    pub logs: Vec<f64>,
    pub fractions: Vec<f64>,
    pub smoothed_fractions: Vec<f64>,
}

pub fn read(
    options: &Options,
    table: &Table,
    group: &Group,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<Populations> {
    let rows = table.part(&group.rows);
    let columns = Columns::read(&rows, options)?;
    let mut all = grouped(&rows, &options.series, output)?;
    for series in &all {
        in_time_order(&rows, series, &columns.times, &options.time).map_err(|problems| {
            problems.hinting(None, "`series` names the columns that tell populations apart")
        })?;
    }
    columns.remark_on_zeros(&rows, output);
    let thin = columns.take_thin(&mut all, options, output);
    let years = columns.years_counted(&all, context)?;
    let mut each: Vec<Population> = Vec::new();
    for series in &all {
        let name = name_of(series, options);
        if each.iter().any(|other| other.name == name) {
            return rows
                .row_error(series.rows[0], context.span(), format!("two populations are named `{name}`"))
                .into();
        }
        let counts = columns.yearly(&columns.sizes, series, years);
        let fractions = columns.yearly(&columns.fractions, series, years);
        each.push(population(name, counts, fractions, options));
    }
    remark_on_gaps(&each, years, options, output);
    Ok(Populations { key: group.key.clone(), rows, years, each, thin })
}

/// The numbers in each of a group's rows.
struct Columns {
    times: Vec<f64>,
    sizes: Vec<f64>,
    fractions: Vec<f64>,
}

impl Columns {
    fn read(rows: &Table, options: &Options) -> Outcome<Self> {
        let times = whole_years(rows, &options.time)?;
        let sizes = counts(rows, &options.count).map_err(|problems| {
            problems.hinting(Some(Topic::UnknownColumn), "name the column with `count:`")
        })?;
        let fractions = match &options.fraction {
            Some(name) => shares(rows, name)?,
            None => vec![f64::NAN; rows.rows()],
        };
        Ok(Self { times, sizes, fractions })
    }

    fn remark_on_zeros(&self, rows: &Table, output: &mut Output) {
        let mut no_count = Vec::new();
        let mut no_part = Vec::new();
        for (row, &size) in self.sizes.iter().enumerate() {
            if size == 0.0 {
                no_count.push(row);
            } else if size > 0.0 && self.fractions[row] == 0.0 {
                no_part.push(row);
            }
        }
        for (zeros, what) in [(no_count, "the fit"), (no_part, "the counted part")] {
            if !zeros.is_empty() {
                let named = rows.name_rows(&zeros);
                output.note(format!("Left out of {what}, because zero has no logarithm: {named}."));
            }
        }
    }

    /// The years in which a series has a positive count.
    fn counted(&self, series: &Group) -> impl Iterator<Item = f64> {
        series.rows.iter().filter(|&&row| self.sizes[row] > 0.0).map(|&row| self.times[row])
    }

    /// Removes the series with too few counts to fit, and returns their years and counts.
    fn take_thin(
        &self,
        all: &mut Vec<Group>,
        options: &Options,
        output: &mut Output,
    ) -> Vec<(String, Vec<[f64; 2]>)> {
        let mut thin = Vec::new();
        for series in all.extract_if(.., |series| self.counted(series).count() < FEWEST_COUNTS) {
            let counts = series.rows.iter().map(|&row| [self.times[row], self.sizes[row]]).collect();
            thin.push((name_of(&series, options), counts));
        }
        if !thin.is_empty() && !all.is_empty() {
            let names = some_in_prose(thin.iter().map(|(name, _)| name), NAMED);
            output.note(format!(
                "Left out of the fit, with fewer than {FEWEST_COUNTS} positive counts: {names}."
            ));
        }
        thin
    }

    /// From the first positive count to the last, unless that is too long to fit.
    fn years_counted(&self, all: &[Group], context: &Context<'_>) -> Outcome<Years> {
        let counted = all.iter().flat_map(|series| self.counted(series));
        let [first, last] = extent(counted).unwrap_or_default().map(|year| year as i32);
        let years = Years { first, last };
        if all.len() * years.years().count().pow(2) > MAX_SIZE {
            return context
                .error(format!(
                    "{} populations from {first} to {last} are too many to fit together",
                    all.len()
                ))
                .hint("look for a mistyped year, or fit groups of them with `by`")
                .into();
        }
        Ok(years)
    }

    /// What a series has of `values` in each year, which is NaN in a gap.
    fn yearly(&self, values: &[f64], series: &Group, years: Years) -> Vec<f64> {
        let in_year = |year: i32| series.rows.iter().find(|&&row| self.times[row] == f64::from(year));
        years.years().map(|year| in_year(year).map_or(f64::NAN, |&row| values[row])).collect()
    }
}

fn population(name: String, counts: Vec<f64>, fractions: Vec<f64>, options: &Options) -> Population {
    let logs = counts.iter().map(|&count| if count > 0.0 { libm::log(count) } else { f64::NAN }).collect();
    let smoothed_fractions = smoothed(&fractions, options.fraction_variance.value);
    Population { name, counts, logs, fractions, smoothed_fractions }
}

/// The only series is named for its column.
fn name_of(series: &Group, options: &Options) -> String {
    let parts: Vec<String> = series.key.values().map(Value::key).collect();
    if parts.is_empty() { options.count.text.clone() } else { parts.join(" ") }
}

fn whole_years(rows: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let times = numbers(rows, name)?;
    let Some(row) = times.iter().position(|time| time.fract().abs() > 0.0 || *time < -1e4) else {
        return Ok(times);
    };
    let error = rows.row_error(row, &name.span, format!("`{}` must be a whole year", name.text));
    error.hint("for dates, derive one with `year(date)`").into()
}

fn shares(rows: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let shares = counts(rows, name)?;
    let Some(row) = shares.iter().position(|&share| share > 1.0) else { return Ok(shares) };
    let error: Diagnostic = rows.row_error(
        row,
        &name.span,
        format!("`{}` is {} here, and a fraction is at most 1", name.text, shares[row]),
    );
    error.hint("divide a percentage by 100 in `derive`").into()
}

fn remark_on_gaps(each: &[Population], years: Years, options: &Options, output: &mut Output) {
    let mut partial = Vec::new();
    let mut gapped = Vec::new();
    let mut unsplit = Vec::new();
    for population in each {
        let counted = years.points(years, &population.logs);
        let [first, last] =
            extent(counted.iter().map(|[year, _]| *year)).unwrap_or_default().map(|year| year as i32);
        let own = Years { first, last };
        if own != years {
            partial.push(format!("{} ({})", population.name, own.label()));
        }
        if counted.len() < own.years().count() {
            gapped.push(format!("{} ({})", population.name, own.years().count() - counted.len()));
        }
        if options.fraction.is_some() && population.fractions.iter().all(|share| share.is_nan()) {
            unsplit.push(population.name.clone());
        }
    }
    for (names, sentence) in [
        (partial, "Counted in only part of the time, and extrapolated outside it"),
        (gapped, "Years with no count, which the model fills in"),
        (unsplit, "No fraction is known"),
    ] {
        if !names.is_empty() {
            output.note(format!("{sentence}: {}.", some_in_prose(names, NAMED)));
        }
    }
}
