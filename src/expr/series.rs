//! Functions that run along a column.

use std::collections::HashMap;

use super::elementwise::{Computed, Fault, each, numeric, whole_number};
use crate::data::Value;

fn column(value: &Value) -> Result<Vec<Option<f64>>, Fault> {
    value.items().unwrap_or(vec![value]).into_iter().map(numeric).collect()
}

fn listed(numbers: impl Iterator<Item = Option<f64>>) -> Value {
    numbers.map(|number| number.map_or(Value::Missing, Value::Number)).collect::<Vec<_>>().into()
}

/// Everything after a missing value is missing.
pub fn accumulate(values: &Value, start: f64, step: fn(f64, f64) -> f64) -> Computed {
    let running = column(values)?.into_iter().scan(Some(start), |total, value| {
        *total = total.zip(value).map(|(total, value)| step(total, value));
        Some(*total)
    });
    Ok(listed(running))
}

/// Gives `at_time` each row's time and a way to look up `values` at any time. Going by time and
/// not by row means that gaps and the order of the rows cannot shift anything.
fn by_time(
    values: &Value,
    times: &Value,
    at_time: impl Fn(f64, &dyn Fn(f64) -> Option<f64>) -> Option<f64>,
) -> Computed {
    let (values, times) = (column(values)?, column(times)?);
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
