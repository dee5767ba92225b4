//! Values as operands: what each may stand for, and how an operation spreads over lists and records.

use super::Operator;
use crate::data::{Value, format};

/// What went wrong in an operation. The evaluator adds the place.
pub struct Fault {
    pub message: String,
    pub hint: &'static str,
}

impl Fault {
    pub fn new(message: String, hint: &'static str) -> Self {
        Self { message, hint }
    }
}

pub type Computed = Result<Value, Fault>;

/// Applies `operation` member by member, repeating any argument that is a single value.
pub fn each(arguments: &[Value], operation: &dyn Fn(&[&Value]) -> Computed) -> Computed {
    apply_each(&arguments.iter().collect::<Vec<_>>(), operation)
}

fn apply_each(arguments: &[&Value], operation: &dyn Fn(&[&Value]) -> Computed) -> Computed {
    let size = |value: &Value| match value {
        Value::List(items) => Some(items.len()),
        Value::Record(record) => Some(record.len()),
        _ => None,
    };
    let Some((shape, count)) = arguments.iter().find_map(|value| Some((value, size(value)?))) else {
        return operation(arguments);
    };
    let mut members = arguments.to_vec();
    let mut results = Vec::with_capacity(count);
    if let Some(other) = arguments.iter().find_map(|value| size(value).filter(|&other| other != count)) {
        return Err(Fault::new(
            format!("cannot pair {count} values with {other} values"),
            "both sides must cover the same rows or groups",
        ));
    }
    for at in 0..count {
        for (slot, argument) in members.iter_mut().zip(arguments) {
            *slot = match (shape, argument) {
                // Groups pair up by name, whatever their order.
                (Value::Record(names), Value::Record(record)) => {
                    let name = names.get_index(at).map_or("", |(name, _)| name);
                    record.get(name).ok_or_else(|| {
                        Fault::new(
                            format!("only one side has `{name}`"),
                            "both sides must cover the same groups",
                        )
                    })?
                }
                _ => member(argument, at).unwrap_or(argument),
            };
        }
        results.push(apply_each(&members, operation)?);
    }
    Ok(match shape {
        Value::Record(record) => record.keys().cloned().zip(results).collect(),
        _ => results.into(),
    })
}

/// The number in a single value; `None` if it is missing. True is 1 and false is 0.
pub fn numeric(value: &Value) -> Result<Option<f64>, Fault> {
    match value {
        Value::Missing => Ok(None),
        Value::Bool(truth) => Ok(Some(f64::from(*truth))),
        _ => value.number().map(Some).ok_or_else(|| {
            Fault::new(
                format!("expected a number, found {}", value.describe()),
                "use a column or result that holds numbers",
            )
        }),
    }
}

/// The truth in a single value; `None` if it is missing or undefined.
pub fn condition(value: &Value) -> Result<Option<bool>, Fault> {
    match value {
        Value::Bool(truth) => Ok(Some(*truth)),
        _ if value.is_missing() || value.number().is_some_and(f64::is_nan) => Ok(None),
        _ => Err(Fault::new(
            format!("expected true or false, found {}", value.describe()),
            "compare it with something: `x > 0`",
        )),
    }
}

pub fn whole_number(value: &Value, range: std::ops::RangeInclusive<i32>, what: &str) -> Result<i32, Fault> {
    let fits =
        |x: &f64| format::is_whole(*x) && (f64::from(*range.start())..=f64::from(*range.end())).contains(x);
    value.number().filter(fits).map(|x| x as i32).ok_or_else(|| {
        let message =
            format!("the number of {what} must be a whole number from {} to {}", range.start(), range.end());
        Fault::new(message, "change the second argument")
    })
}

pub fn binary(operator: Operator, left: &Value, right: &Value) -> Result<Value, Fault> {
    if let (Value::Text(_), _) | (_, Value::Text(_)) = (left, right)
        && matches!(operator, Operator::Equal | Operator::NotEqual)
    {
        return match (left, right) {
            (Value::Text(a), Value::Text(b)) => Ok(((a == b) == (operator == Operator::Equal)).into()),
            (Value::Missing, _) | (_, Value::Missing) => Ok(Value::Missing),
            _ => Err(Fault::new(
                format!("cannot compare {} with {}", left.describe(), right.describe()),
                "write numbers without quotes and text with them",
            )),
        };
    }
    if matches!(operator, Operator::And | Operator::Or) {
        [left, right].into_iter().try_for_each(|side| condition(side).map(drop))?;
    }
    let (a, b) = (numeric(left)?, numeric(right)?);
    let result = operator.apply(a.unwrap_or(f64::NAN), b.unwrap_or(f64::NAN));
    Ok(match result {
        _ if result.is_nan() && (a.is_none() || b.is_none()) => Value::Missing,
        _ if operator.is_test() && !result.is_nan() => Value::Bool(result != 0.0),
        _ => Value::Number(result + 0.0),
    })
}

pub fn member(collection: &Value, at: usize) -> Option<&Value> {
    match collection {
        Value::List(items) => items.get(at),
        Value::Record(record) => record.get_index(at).map(|(_, value)| value),
        _ => None,
    }
}
