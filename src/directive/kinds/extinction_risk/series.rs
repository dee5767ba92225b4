//! Rows of counts, or of spawners and recruits, to changes in log abundance.

use super::Options;
use crate::data::{Group, Table};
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
    let columns = Columns { times, sizes, broods };
    let mut left_out = LeftOut::default();
    let series =
        gather(data.groups.iter().map(|group| columns.series(options, &data.table, group, &mut left_out)))?;
    for (rows, reason) in [(left_out.zeros, "zero has no logarithm"), (left_out.gaps, "a value is missing")] {
        if !rows.is_empty() {
            let named = data.table.name_rows(&rows);
            output.note(format!("Left out of the growth estimates, because {reason}: {named}."));
        }
    }
    Ok(series)
}

/// The rows that cannot be used.
#[derive(Default)]
struct LeftOut {
    zeros: Vec<usize>,
    gaps: Vec<usize>,
}

/// The numbers in every row of the data.
struct Columns {
    times: Vec<f64>,
    /// Counts, or spawners.
    sizes: Vec<f64>,
    broods: Broods,
}

impl Columns {
    fn series(
        &self,
        options: &Options,
        table: &Table,
        group: &Group,
        left_out: &mut LeftOut,
    ) -> Outcome<Series> {
        let Self { times, sizes, broods } = self;
        let rows = in_time_order(table, group, times, &options.time)?;
        let last_count =
            rows.iter().rev().map(|&row| sizes[row]).find(|size| !size.is_nan()).unwrap_or(f64::NAN);
        let usable = self.usable(&rows, left_out);
        let logs = (broods.is_none() && options.observation_error)
            .then(|| usable.iter().map(|&row| [times[row], libm::log(sizes[row])]).collect());
        Ok(Series { rows: table.part(&rows), transitions: self.transitions(&usable), last_count, logs })
    }

    /// Those of `rows` whose numbers are all positive.
    fn usable(&self, rows: &[usize], left_out: &mut LeftOut) -> Vec<usize> {
        let mut usable = Vec::new();
        for &row in rows {
            let (recruits, years) = match &self.broods {
                Some((recruits, years)) => (recruits[row], years[row]),
                None => (1.0, 1.0),
            };
            let product = self.sizes[row] * recruits * years;
            if self.sizes[row] == 0.0 || recruits == 0.0 {
                left_out.zeros.push(row);
            } else if product.is_nan() {
                left_out.gaps.push(row);
            } else if product > 0.0 {
                usable.push(row);
            }
        }
        usable
    }

    /// From spawners to recruits, or from each count to the next.
    fn transitions(&self, rows: &[usize]) -> Vec<Transition> {
        let Self { times, sizes, broods } = self;
        let mut transitions = Vec::new();
        if let Some((recruits, years)) = broods {
            for &row in rows {
                let log_ratio = libm::log(recruits[row] / sizes[row]);
                transitions.push(Transition { log_ratio, years: years[row] });
            }
        } else {
            for pair in rows.windows(2) {
                let log_ratio = libm::log(sizes[pair[1]] / sizes[pair[0]]);
                transitions.push(Transition { log_ratio, years: times[pair[1]] - times[pair[0]] });
            }
        }
        transitions
    }
}

fn sizes(options: &Options, data: &Data, context: &Context<'_>) -> Outcome<(Vec<f64>, Broods)> {
    let column = |given: &Option<Excerpt>, usual: &str| match given {
        Some(name) => counts(&data.table, name),
        None => counts(&data.table, &Excerpt::new(usual, context.span().clone())).map_err(|problems| {
            problems.hinting(Some(Topic::UnknownColumn), &format!("name the column with `{usual}:`"))
        }),
    };
    let Some(return_time) = return_time(options, &data.table, context)? else {
        return Ok((column(&options.count, "count")?, None));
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

/// The option, or else the column of that name. `None` is for a plain series of counts.
fn return_time(options: &Options, table: &Table, context: &Context<'_>) -> Outcome<Option<Formula>> {
    let mut return_time = options.return_time.clone();
    if return_time.is_none() && options.count.is_none() && table.find("return_time").is_some() {
        return_time = Some(Formula::name(&Excerpt::new("return_time", context.span().clone())));
    }
    let by_brood = options.recruits.as_ref().or(options.spawners.as_ref());
    match (&options.count, &return_time, by_brood) {
        (_, None, None) | (None, Some(_), _) => Ok(return_time),
        (Some(count), ..) => {
            Diagnostic::error(&count.span, "`count` cannot go with `spawners`, `recruits` or `return_time`")
                .hint("give either a series of counts or brood years")
                .into()
        }
        (None, None, Some(name)) => {
            let hint = "add `return_time:` with the mean years from spawners to recruits, \
                        or use `count` for a plain series";
            Diagnostic::error(&name.span, "brood years need a `return_time`").hint(hint).into()
        }
    }
}
