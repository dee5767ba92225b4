//! Rows of counts, or of spawners and recruits, to changes in log abundance.

use super::Options;
use crate::data::Table;
use crate::directive::input::{Data, counts, in_time_order, numbers};
use crate::directive::{Context, Output};
use crate::expr::Formula;
use crate::model::diffusion::Transition;
use crate::source::{Diagnostic, Excerpt, Outcome, Topic, both, gather};

pub struct Series {
    /// In time order.
    pub rows: Table,
    pub transitions: Vec<Transition>,
    pub last_count: f64,
    /// For `observation_error`, the time and the logarithm of each positive count. Brood years have none.
    pub logs: Option<Vec<[f64; 2]>>,
}

/// Recruits and return times, for data by brood year.
type Broods = Option<(Vec<f64>, Vec<f64>)>;

/// A series for each group.
pub fn read(
    options: &Options,
    data: &Data,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<Vec<Series>> {
    let (times, (sizes, broods)) = both(numbers(&data.table, &options.time), sizes(options, data, context))?;
    let mut zeros = Vec::new();
    let mut gaps = Vec::new();
    let series = gather(data.groups.iter().map(|group| {
        let mut rows = in_time_order(&data.table, group, &times, &options.time)?;
        let table = data.table.part(&rows);
        let last_count =
            rows.iter().rev().map(|&row| sizes[row]).find(|size| !size.is_nan()).unwrap_or(f64::NAN);
        rows.retain(|&row| {
            let (recruits, years) =
                broods.as_ref().map_or((1.0, 1.0), |(recruits, years)| (recruits[row], years[row]));
            let product = sizes[row] * recruits * years;
            if sizes[row] == 0.0 || recruits == 0.0 {
                zeros.push(row);
            } else if product.is_nan() {
                gaps.push(row);
            }
            product > 0.0
        });
        let transitions = match &broods {
            Some((recruits, years)) => rows
                .iter()
                .map(|&row| Transition {
                    log_ratio: libm::log(recruits[row] / sizes[row]),
                    years: years[row],
                })
                .collect(),
            None => (rows.windows(2))
                .map(|pair| Transition {
                    log_ratio: libm::log(sizes[pair[1]] / sizes[pair[0]]),
                    years: times[pair[1]] - times[pair[0]],
                })
                .collect(),
        };
        let logs = (broods.is_none() && options.observation_error)
            .then(|| rows.iter().map(|&row| [times[row], libm::log(sizes[row])]).collect());
        Ok(Series { rows: table, transitions, last_count, logs })
    }))?;
    if !zeros.is_empty() {
        output.note(format!(
            "Left out of the growth estimates, because zero has no logarithm: {}.",
            data.table.name_rows(&zeros)
        ));
    }
    if !gaps.is_empty() {
        output.note(format!(
            "Left out of the growth estimates, because a value is missing: {}.",
            data.table.name_rows(&gaps)
        ));
    }
    Ok(series)
}

fn sizes(options: &Options, data: &Data, context: &Context<'_>) -> Outcome<(Vec<f64>, Broods)> {
    let column = |given: &Option<Excerpt>, usual: &str| {
        let found = counts(
            &data.table,
            &given.clone().unwrap_or_else(|| Excerpt::new(usual, context.span().clone())),
        );
        let hint = format!("name the column with `{usual}:`");
        found.map_err(|problems| match given {
            None => problems.hinting(Some(Topic::UnknownColumn), &hint),
            Some(_) => problems,
        })
    };
    let by_brood = options.recruits.as_ref().or(options.spawners.as_ref());
    let own_column = Formula::name(&Excerpt::new("return_time", context.span().clone()));
    let has_own = options.count.is_none() && data.table.find("return_time").is_some();
    let return_time =
        match (&options.count, options.return_time.as_ref().or(has_own.then_some(&own_column)), by_brood) {
            (_, None, None) => return Ok((column(&options.count, "count")?, None)),
            (None, Some(return_time), _) => return_time,
            (Some(count), ..) => {
                let error = Diagnostic::error(
                    &count.span,
                    "`count` cannot go with `spawners`, `recruits` or `return_time`",
                );
                return error.hint("give either a series of counts or brood years").into();
            }
            (None, None, Some(name)) => {
                let error = Diagnostic::error(&name.span, "brood years need a `return_time`");
                return error
                    .hint(
                        "add `return_time:` with the mean years from spawners to recruits, \
                 or use `count` for a plain series",
                    )
                    .into();
            }
        };
    let columns = both(column(&options.spawners, "spawners"), column(&options.recruits, "recruits"));
    let ((spawners, recruits), years) =
        both(columns, return_time.numbers(context.scope().with_table(&data.table)))?;
    if years.iter().any(|&years| years <= 0.0 || years.is_infinite()) {
        return Diagnostic::error(&return_time.span(), "a return time must be positive")
            .hint("give it in years")
            .into();
    }
    Ok((spawners, Some((recruits, years))))
}
