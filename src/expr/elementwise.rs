//! Values as operands: what each may stand for, and how an operation spreads over lists and records.

use std::cmp::Ordering;

use super::Operator;
use super::calendar::as_moment;
use crate::data::{Value, format, is_summary_label};
use crate::source::Topic;

/// What went wrong in an operation. The evaluator adds the place.
pub struct Fault {
    pub message: String,
    pub hint: &'static str,
    pub topic: Option<Topic>,
}

impl Fault {
    pub fn new(message: String, hint: &'static str) -> Self {
        Self { message, hint, topic: None }
    }
}

pub type Computed = Result<Value, Fault>;

/// Applies `operation` member by member, repeating any argument that is a single value.
/// A selection of one row counts as a single value, and one of none as a missing value.
pub fn each(arguments: &[Value], operation: &dyn Fn(&[&Value]) -> Computed) -> Computed {
    apply_each(&arguments.iter().collect::<Vec<_>>(), operation)
}

fn apply_each(arguments: &[&Value], operation: &dyn Fn(&[&Value]) -> Computed) -> Computed {
    let sized = || arguments.iter().filter_map(|value| Some((value, size(value)?)));
    let is_repeated = |value: &Value| matches!(value, Value::List(items) if items.len() <= 1);
    let Some((shape, count)) =
        sized().find(|(value, _)| !is_repeated(value)).or_else(|| sized().max_by_key(|found| found.1))
    else {
        return operation(arguments);
    };
    let mut members = arguments.to_vec();
    let mut results = Vec::with_capacity(count);
    if let Some((_, other)) = sized().find(|&(value, other)| other != count && !is_repeated(value)) {
        return Err(Fault::new(
            format!("cannot pair {count} values with {other} values"),
            "both sides must cover the same rows or groups; `first(x)` or `mean(x)` makes one value of several",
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
                (_, Value::List(items)) if items.len() <= 1 => items.first().unwrap_or(&Value::Missing),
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

/// How two values compare, where that is not by their numbers.
fn compared(operator: Operator, left: &Value, right: &Value) -> Result<Option<Ordering>, Fault> {
    let refusal =
        |hint| Fault::new(format!("cannot compare {} with {}", left.describe(), right.describe()), hint);
    let is_text = |value: &Value| matches!(value, Value::Text(_));
    let are_moments = match (left, right) {
        (Value::Moment(_), Value::Moment(_)) => true,
        _ => {
            [(left, right), (right, left)].iter().any(|(one, other)| one.moment().is_some() && is_text(other))
        }
    };
    match (left, right) {
        // A row of totals under years or dates is left out as its file is read.
        (Value::Text(label), other) | (other, Value::Text(label))
            if other.number().is_some()
                && matches!(operator, Operator::Equal | Operator::NotEqual)
                && is_summary_label(label) =>
        {
            Ok(Some(Ordering::Less))
        }
        _ if are_moments => {
            let order = as_moment(left)?.zip(as_moment(right)?).and_then(|(a, b)| a.compare(b));
            order.map(Some).ok_or_else(|| refusal("compare dates with dates, and times of day with times"))
        }
        _ if !matches!(operator, Operator::Equal | Operator::NotEqual) => Ok(None),
        (Value::Text(a), Value::Text(b)) => Ok(Some(a.cmp(b))),
        (Value::Code(code), Value::Text(text)) | (Value::Text(text), Value::Code(code)) => {
            Ok(Some(code.text.as_str().cmp(text)))
        }
        (Value::Code(a), Value::Code(b)) if a.is_ambiguous || b.is_ambiguous => Ok(Some(a.text.cmp(&b.text))),
        (Value::Code(code), other) | (other, Value::Code(code))
            if code.is_ambiguous && other.number() == Some(code.number) =>
        {
            Err(refusal("put the code in quotes, since as a number it could be another code too"))
        }
        _ if is_text(left) || is_text(right) => {
            Err(refusal("write numbers without quotes and text with them"))
        }
        _ => Ok(None),
    }
}

pub fn binary(operator: Operator, left: &Value, right: &Value) -> Result<Value, Fault> {
    if !matches!((left, right), (Value::Number(_), Value::Number(_)))
        && operator.precedence() == Operator::COMPARISON
    {
        if left.is_missing() || right.is_missing() {
            return Ok(Value::Missing);
        } else if let Some(order) = compared(operator, left, right)? {
            return Ok(Value::Bool(operator.apply(f64::from(order as i8), 0.0) != 0.0));
        }
    }
    if matches!(operator, Operator::And | Operator::Or) {
        [left, right].into_iter().try_for_each(|side| condition(side).map(drop))?;
    }
    let a = numeric(left)?;
    let b = numeric(right)?;
    let result = operator.apply(a.unwrap_or(f64::NAN), b.unwrap_or(f64::NAN));
    Ok(match result {
        _ if result.is_nan() && (a.is_none() || b.is_none()) => Value::Missing,
        _ if operator.is_test() && !result.is_nan() => Value::Bool(result != 0.0),
        _ => Value::Number(result + 0.0),
    })
}

/// How many members a list or record has.
pub fn size(value: &Value) -> Option<usize> {
    match value {
        Value::List(items) => Some(items.len()),
        Value::Record(record) => Some(record.len()),
        _ => None,
    }
}

pub fn member(collection: &Value, at: usize) -> Option<&Value> {
    match collection {
        Value::List(items) => items.get(at),
        Value::Record(record) => record.get_index(at).map(|(_, value)| value),
        _ => None,
    }
}
