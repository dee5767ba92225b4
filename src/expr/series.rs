//! Functions that run along a column.

use std::collections::{HashMap, HashSet};

use super::Operator;
use super::elementwise::{Computed, Fault, each, numeric, whole_number};
use super::summary::leaves;
use crate::data::Value;
use crate::source::Topic;

fn column(value: &Value) -> Result<Vec<Option<f64>>, Fault> {
    value.items().unwrap_or(vec![value]).into_iter().map(numeric).collect()
}

fn listed(numbers: impl Iterator<Item = Option<f64>>) -> Value {
    numbers.map(|number| number.map_or(Value::Missing, Value::Number)).collect::<Vec<_>>().into()
}

/// The positions of `count` values, by `keys` if there are any. One whose key is missing has no place.
fn in_order(count: usize, keys: &[Value]) -> Result<Vec<usize>, Fault> {
    let keys: Vec<Vec<&Value>> = keys.iter().map(leaves).collect();
    if let Some(key) = keys.iter().find(|key| key.len() != count) {
        let message = format!("cannot order {count} values by {} values", key.len());
        return Err(Fault::new(message, "give columns of the same rows"));
    }
    let mut positions: Vec<usize> =
        (0..count).filter(|&at| keys.iter().all(|key| !key[at].is_missing())).collect();
    for key in keys.iter().rev() {
        positions.sort_by(|&a, &b| key[a].order(key[b]));
    }
    Ok(positions)
}

/// Which end of a series a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    First,
    Last,
    Tail,
}

impl End {
    /// The positions from this end inwards, and how many values are wanted.
    fn inwards(self, arguments: &[Value]) -> Result<(Vec<usize>, usize), Fault> {
        let (wanted, keys) = match self {
            Self::Tail => (whole_number(&arguments[1], 1..=i32::MAX, "values")? as usize, &arguments[2..]),
            Self::First | Self::Last => (1, &arguments[1..]),
        };
        let mut positions = in_order(leaves(&arguments[0]).len(), keys)?;
        if self != Self::First {
            positions.reverse();
        }
        Ok((positions, wanted))
    }

    /// The positions that are looked at before there are enough values.
    pub fn reach(self, arguments: &[Value]) -> Option<HashSet<usize>> {
        let (positions, mut wanted) = self.inwards(arguments).ok()?;
        let values = leaves(&arguments[0]);
        let mut reach = HashSet::new();
        for at in positions {
            if wanted == 0 {
                break;
            }
            reach.insert(at);
            wanted -= usize::from(!values[at].is_missing() && !values[at].is_undefined());
        }
        Some(reach)
    }

    pub fn of(self, arguments: &[Value]) -> Computed {
        let (positions, wanted) = self.inwards(arguments)?;
        let values = leaves(&arguments[0]);
        let present = positions.into_iter().map(|at| values[at]).filter(|value| !value.is_missing());
        let mut taken: Vec<Value> = present.take(wanted).cloned().collect();
        if self != Self::Tail {
            return Ok(taken.pop().into());
        } else if taken.len() < wanted {
            let message = format!("there are only {} values, not {wanted}", taken.len());
            let fault = Fault::new(message, "ask for fewer, or leave the short series out with `where`");
            return Err(Fault { topic: Some(Topic::TooFew), ..fault });
        }
        taken.reverse();
        Ok(taken.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Running {
    Sum,
    Product,
}

impl Running {
    /// Each row's total so far. Everything after a missing value is missing.
    pub fn along(self, arguments: &[Value]) -> Computed {
        let values = column(&arguments[0])?;
        let (start, operator) = match self {
            Self::Sum => (0.0, Operator::Add),
            Self::Product => (1.0, Operator::Multiply),
        };
        let mut total = Some(start);
        let mut totals = vec![None; values.len()];
        for at in in_order(values.len(), &arguments[1..])? {
            total = total.zip(values[at]).map(|(total, value)| operator.apply(total, value));
            totals[at] = total;
        }
        Ok(listed(totals.into_iter()))
    }
}

/// Gives `at_time` each row's time and a way to look up `values` at any time. Going by time and
/// not by row means that gaps and the order of the rows cannot shift anything.
fn by_time(
    values: &Value,
    times: &Value,
    at_time: impl Fn(f64, &dyn Fn(f64) -> Option<f64>) -> Option<f64>,
) -> Computed {
    let values = column(values)?;
    let times = column(times)?;
    if values.len() != times.len() {
        return Err(Fault::new(
            format!("cannot pair {} values with {} times", values.len(), times.len()),
            "give two columns of the same table",
        ));
    }
    let mut known = HashMap::new();
    for (time, value) in times.iter().zip(values).filter_map(|(time, value)| Some(((*time)?, value))) {
        if known.insert((time + 0.0).to_bits(), value).is_some() {
            return Err(Fault::new(
                format!("the time {time} is repeated"),
                "use `by` so that each series is taken alone",
            ));
        }
    }
    let look_up = |time: f64| known.get(&(time + 0.0).to_bits()).copied().flatten();
    Ok(listed(times.into_iter().map(|time| at_time(time?, &look_up))))
}

pub fn lag(arguments: &[Value]) -> Computed {
    let steps = f64::from(whole_number(&arguments[1], -10_000..=10_000, "steps")?);
    by_time(&arguments[0], &arguments[2], |time, value_at| value_at(time - steps))
}

pub fn running_mean(arguments: &[Value]) -> Computed {
    let width = whole_number(&arguments[1], 1..=10_000, "steps")?;
    by_time(&arguments[0], &arguments[2], |time, value_at| {
        Some((0..width).map(|back| value_at(time - f64::from(back))).sum::<Option<f64>>()? / f64::from(width))
    })
}

/// The rows that have both values.
fn pairs(arguments: &[Value]) -> Result<Vec<[f64; 2]>, Fault> {
    let pairs = std::cell::RefCell::new(Vec::new());
    each(arguments, &|pair| {
        pairs.borrow_mut().extend(numeric(pair[0])?.zip(numeric(pair[1])?).map(<[f64; 2]>::from));
        Ok(Value::Missing)
    })?;
    Ok(pairs.into_inner())
}

pub fn crossing(arguments: &[Value]) -> Computed {
    let mut points = pairs(arguments)?;
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let between =
        points.windows(2).find(|pair| pair[0][1] * pair[1][1] <= 0.0).map(|pair| (pair[0], pair[1]));
    Ok(between
        .map(|([x0, y0], [x1, y1])| if y0 == 0.0 { x0 } else { x0 + (x1 - x0) * y0 / (y0 - y1) })
        .into())
}

/// Pearson's r.
pub fn correlation(arguments: &[Value]) -> Computed {
    let pairs = pairs(arguments)?;
    let means = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>() / pairs.len() as f64);
    let products = |a: usize, b: usize| {
        pairs.iter().map(|pair| (pair[a] - means[a]) * (pair[b] - means[b])).sum::<f64>()
    };
    Ok(if pairs.len() < 2 {
        Value::Missing
    } else {
        Value::Number(products(0, 1) / (products(0, 0) * products(1, 1)).sqrt())
    })
}
