//! Functions that reduce many values to one. A summary of nothing is missing.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::Operator;
use super::calendar::as_moment;
use super::elementwise::{Computed, Fault, binary, condition, each, member, numeric};
use crate::data::{Shown, Value};
use crate::stats::{mean_and_variance, quantiles};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    Min,
    Max,
    Sum,
    Mean,
    Median,
    Variance,
    Deviation,
}

impl Reduction {
    /// The summary of `values`, none of which is missing. That of dates is a date.
    pub fn of(self, values: &[&Value]) -> Computed {
        let numbers = numbers(values)?;
        let Some(result) = self.of_numbers(numbers.clone()) else { return Ok(Value::Missing) };
        Ok(match self {
            // An infinite summary must not come out finite again, as 0 does from `exp(mean(ln(0)))`.
            _ if !result.is_finite() => Value::Number(f64::NAN),
            Self::Min | Self::Max => {
                match numbers.iter().position(|&number| number == result).map(|at| values[at]) {
                    Some(extreme) if extreme.moment().is_some() || matches!(extreme, Value::Code(_)) => {
                        extreme.clone()
                    }
                    _ => Value::Number(result),
                }
            }
            Self::Mean | Self::Median => among(values, result),
            Self::Sum | Self::Variance | Self::Deviation => Value::Number(result),
        })
    }

    /// The summary of one value from each of several arguments. It is missing if any of them is.
    pub fn across(self, values: &[&Value]) -> Computed {
        let has_moments = values.iter().any(|value| value.moment().is_some());
        let mut read = Vec::with_capacity(values.len());
        for &value in values {
            let is_quoted = has_moments && matches!(value, Value::Text(_));
            read.push(if is_quoted { as_moment(value)?.into() } else { value.clone() });
        }
        let read: Vec<&Value> = read.iter().collect();
        if numbers(&read)?.len() < read.len() { Ok(Value::Missing) } else { self.of(&read) }
    }

    fn of_numbers(self, mut numbers: Vec<f64>) -> Option<f64> {
        let total: f64 = numbers.iter().sum();
        Some(match self {
            _ if numbers.is_empty() => return None,
            _ if numbers.iter().any(|x| x.is_nan()) => f64::NAN,
            Self::Sum => total + 0.0,
            Self::Min => numbers.into_iter().fold(f64::INFINITY, f64::min),
            Self::Max => numbers.into_iter().fold(f64::NEG_INFINITY, f64::max),
            Self::Mean => total / numbers.len() as f64,
            Self::Median => quantiles(&mut numbers, [0.5])[0],
            _ if numbers.len() < 2 => return None,
            Self::Variance => mean_and_variance(&numbers).1,
            Self::Deviation => mean_and_variance(&numbers).1.sqrt(),
        })
    }
}

/// A number that lies among `values`. Among dates it reads as the date that it falls on, and keeps
/// all of its digits for arithmetic.
fn among(values: &[&Value], number: f64) -> Value {
    let all: Option<Vec<_>> = values.iter().map(|value| value.moment()).collect();
    match all.and_then(|moments| moments.first()?.calendar().at(number)) {
        Some(moment) => Value::Shown(Arc::new(Shown {
            value: number,
            exact: number,
            text: moment.to_string(),
            moment: Some(moment),
        })),
        None => Value::Number(number),
    }
}

/// The single values inside `value`, at any depth.
pub fn leaves(value: &Value) -> Vec<&Value> {
    match value.items() {
        Some(items) if items.iter().any(|item| member(item, 0).is_some()) => {
            items.into_iter().flat_map(leaves).collect()
        }
        Some(items) => items,
        None => vec![value],
    }
}

pub fn present(value: &Value) -> Vec<&Value> {
    leaves(value).into_iter().filter(|leaf| !leaf.is_missing()).collect()
}

fn numbers(values: &[&Value]) -> Result<Vec<f64>, Fault> {
    values.iter().filter_map(|value| numeric(value).transpose()).collect()
}

pub fn geomean(arguments: &[Value]) -> Computed {
    let refusal =
        || Fault::new("the stand-in for zero is one positive number".to_owned(), "write `geomean(x, 1)`");
    let stand_in = arguments.get(1).map(|given| given.number().filter(|&x| x > 0.0).ok_or_else(refusal));
    let stand_in = stand_in.transpose()?;
    let mut logarithms = Vec::new();
    for number in numbers(&present(&arguments[0]))? {
        logarithms.extend(if number == 0.0 { stand_in } else { Some(number) }.map(libm::log));
    }
    Ok(Reduction::Mean.of_numbers(logarithms).map_or(Value::Missing, |mean| Value::Number(libm::exp(mean))))
}

pub fn centre(arguments: &[Value]) -> Computed {
    let group = |x: &[&Value]| x.get(1).map(|group| group.key());
    let members = RefCell::new(HashMap::<Option<String>, Vec<f64>>::new());
    each(arguments, &|x| {
        let number = numeric(x[0])?.filter(|number| number.is_finite());
        members.borrow_mut().entry(group(x)).or_default().extend(number);
        Ok(Value::Missing)
    })?;
    let mut means = HashMap::new();
    for (group, numbers) in members.into_inner() {
        means.insert(group, Value::from(Reduction::Mean.of_numbers(numbers)));
    }
    each(arguments, &|x| binary(Operator::Subtract, x[0], &means[&group(x)]))
}

pub fn quantile(arguments: &[Value]) -> Computed {
    let Some(p) = arguments[1].number().filter(|p| (0.0..=1.0).contains(p)) else {
        return Err(Fault::new(
            "a quantile's probability is one number from 0 to 1".to_owned(),
            "write 0.9 for the 90th percentile",
        ));
    };
    let values = present(&arguments[0]);
    let mut numbers = numbers(&values)?;
    if numbers.is_empty() || numbers.iter().any(|x| x.is_nan()) {
        return Reduction::Mean.of(&values);
    }
    Ok(among(&values, quantiles(&mut numbers, [p])[0]))
}

/// Unlike the summaries, does not skip what is missing, and is not true of nothing: a claim
/// must not hold for lack of evidence.
pub fn join(operator: Operator, conditions: &Value) -> Computed {
    let conditions = leaves(conditions);
    let start = if conditions.is_empty() { Value::Missing } else { (operator == Operator::And).into() };
    conditions.into_iter().try_fold(start, |so_far, next| binary(operator, &so_far, next))
}

pub fn which(arguments: &[Value]) -> Computed {
    let Value::Record(record) = &arguments[0] else {
        return Err(Fault::new(
            format!("expected named groups, found {}", arguments[0].describe()),
            "take a result from every group with `[*]`: `risk[*].lambda`",
        ));
    };
    let mut names = Vec::new();
    for (name, value) in record.iter() {
        match condition(value)? {
            Some(true) => names.push(name.as_str().into()),
            None if value.is_undefined() => return Ok(value.clone()),
            _ => {}
        }
    }
    Ok(names.into())
}

/// One name, or a list of them when several tie.
pub fn which_extreme(reduction: Reduction, values: &Value) -> Computed {
    let extreme = reduction.of_numbers(numbers(&present(values))?).map_or(Value::Missing, Value::Number);
    let is_extreme = each(&[values.clone(), extreme], &|x| {
        binary(Operator::Equal, &numeric(x[0])?.map_or(Value::Missing, Value::Number), x[1])
    })?;
    Ok(match which(&[is_extreme])? {
        Value::List(names) if names.len() < 2 => names.first().cloned().into(),
        several => several,
    })
}
