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
    let times = whole_years(&rows, &options.time)?;
    let sizes = counts(&rows, &options.count)
        .map_err(|problems| problems.hinting(Some(Topic::UnknownColumn), "name the column with `count:`"))?;
    let fractions =
        options.fraction.as_ref().map_or(Ok(vec![f64::NAN; rows.rows()]), |name| shares(&rows, name))?;
    let mut all = grouped(&rows, &options.series, output)?;
    for series in &all {
        in_time_order(&rows, series, &times, &options.time).map_err(|problems| {
            problems.hinting(None, "`series` names the columns that tell populations apart")
        })?;
    }
    let zeros: Vec<usize> = (0..rows.rows()).filter(|&row| sizes[row] == 0.0).collect();
    if !zeros.is_empty() {
        output
            .note(format!("Left out of the fit, because zero has no logarithm: {}.", rows.name_rows(&zeros)));
    }
    let none: Vec<usize> =
        (0..rows.rows()).filter(|&row| fractions[row] == 0.0 && sizes[row] > 0.0).collect();
    if !none.is_empty() {
        output.note(format!(
            "Left out of the counted part, because zero has no logarithm: {}.",
            rows.name_rows(&none)
        ));
    }
    let is_thin =
        |series: &mut Group| series.rows.iter().filter(|&&row| sizes[row] > 0.0).count() < FEWEST_COUNTS;
    let as_given = |series: Group| {
        (name_of(&series, options), series.rows.iter().map(|&row| [times[row], sizes[row]]).collect())
    };
    let thin: Vec<(String, Vec<[f64; 2]>)> = all.extract_if(.., is_thin).map(as_given).collect();
    if !thin.is_empty() && !all.is_empty() {
        output.note(format!(
            "Left out of the fit, with fewer than {FEWEST_COUNTS} positive counts: {}.",
            some_in_prose(thin.iter().map(|(name, _)| name), NAMED)
        ));
    }
    let counted = all.iter().flat_map(|series| &series.rows).filter(|&&row| sizes[row] > 0.0);
    let [first, last] = extent(counted.map(|&row| times[row])).unwrap_or_default().map(|year| year as i32);
    let years = Years { first, last };
    if all.len() * years.years().count().pow(2) > MAX_SIZE {
        let error = context
            .error(format!("{} populations from {first} to {last} are too many to fit together", all.len()));
        return error.hint("look for a mistyped year, or fit groups of them with `by`").into();
    }
    let mut each: Vec<Population> = Vec::new();
    for series in &all {
        let name = name_of(series, options);
        if each.iter().any(|other| other.name == name) {
            return rows
                .row_error(series.rows[0], context.span(), format!("two populations are named `{name}`"))
                .into();
        }
        let yearly = |values: &[f64]| {
            let in_year = |year: i32| series.rows.iter().find(|&&row| times[row] == f64::from(year));
            years.years().map(|year| in_year(year).map_or(f64::NAN, |&row| values[row])).collect()
        };
        each.push(population(name, yearly(&sizes), yearly(&fractions), options));
    }
    remark_on_gaps(&each, years, options, output);
    Ok(Populations { key: group.key.clone(), rows, years, each, thin })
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
