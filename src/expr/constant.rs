//! Conditions that come out the same whatever the data.

use super::elementwise::binary;
use super::{Kind, Node, Operator};
use crate::data::{Moment, Value};

/// The values of a number, a text or a list of them.
pub fn literals(node: &Node) -> Option<Vec<Value>> {
    Some(match &node.kind {
        Kind::Number(number) => vec![Value::Number(*number)],
        Kind::Text(text) => vec![Moment::parse_plain(text).map_or_else(|| text.as_str().into(), Value::from)],
        Kind::Negate(inner) if let Kind::Number(number) = inner.kind => vec![Value::Number(-number)],
        Kind::List(items) => items.iter().map(literals).collect::<Option<Vec<_>>>()?.concat(),
        _ => return None,
    })
}

/// What a condition always comes out as, if it does, and what to write instead.
pub fn constant_outcome(condition: &Node) -> Option<(&'static str, &'static str)> {
    if let Kind::Binary(operator, left, right) = &condition.kind
        && operator.precedence() == Operator::COMPARISON
    {
        if [left, right].iter().any(|side| side.name() == Some("NA")) {
            return Some(("never decided", "test for a missing value with `is_missing(x)`"));
        } else if left.paths().next().is_some() && left.to_string() == right.to_string() {
            return Some(("the same", "both of its sides are the same"));
        }
    }
    if condition.paths().next().is_none() {
        return Some((
            "the same",
            "it uses no column or result; a name in quotes is text, and one in backticks a column",
        ));
    }
    // A condition on one value can only change at the literals that it is compared with.
    let mut subject = None;
    let mut bounds = Vec::new();
    let is_joined = matches!(condition.kind, Kind::Binary(Operator::And | Operator::Or, ..));
    is_joined.then(|| collect_bounds(condition, &mut subject, &mut bounds))??;
    let outcomes: Option<Vec<bool>> =
        probes(&bounds)?.iter().map(|probe| outcome_for(condition, probe)).collect();
    let outcomes = outcomes?;
    match (outcomes.contains(&true), outcomes.contains(&false)) {
        (true, false) => Some(("always true", "perhaps `and` is meant in place of `or`")),
        (false, true) => Some(("always false", "perhaps `or` is meant in place of `and`")),
        _ => None,
    }
}

/// `None` unless every comparison is of the one `subject` with literals.
fn collect_bounds(node: &Node, subject: &mut Option<String>, bounds: &mut Vec<Value>) -> Option<()> {
    match &node.kind {
        Kind::Not(_) | Kind::Binary(Operator::And | Operator::Or, ..) => {
            node.children().into_iter().try_for_each(|part| collect_bounds(part, subject, bounds))
        }
        Kind::In(left, right) | Kind::Binary(_, left, right) if node.precedence() == Operator::COMPARISON => {
            let (other, values) =
                literals(right).map(|values| (left, values)).or_else(|| Some((right, literals(left)?)))?;
            bounds.extend(values);
            (*subject.get_or_insert_with(|| other.to_string()) == other.to_string()).then_some(())
        }
        _ => None,
    }
}

/// A value at each bound, between each two, and beyond them all.
fn probes(bounds: &[Value]) -> Option<Vec<Value>> {
    if bounds.len() > 100 {
        return None;
    } else if bounds.iter().all(|bound| matches!(bound, Value::Text(_))) {
        return Some(bounds.iter().cloned().chain(["\0".into()]).collect());
    }
    let mut numbers: Vec<f64> = bounds.iter().map(Value::number).collect::<Option<_>>()?;
    numbers.sort_by(f64::total_cmp);
    let between: Vec<f64> = numbers.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    Some(numbers.into_iter().chain(between).chain([f64::MIN, f64::MAX]).map(Value::Number).collect())
}

/// The outcome of a condition that [`collect_bounds`] accepted, when its subject is `probe`.
fn outcome_for(node: &Node, probe: &Value) -> Option<bool> {
    let test =
        |operator, left: &Value, right: &Value| Some(binary(operator, left, right).ok()? == true.into());
    match &node.kind {
        Kind::Not(inner) => outcome_for(inner, probe).map(|truth| !truth),
        Kind::Binary(Operator::And, left, right) => {
            Some(outcome_for(left, probe)? & outcome_for(right, probe)?)
        }
        Kind::Binary(Operator::Or, left, right) => {
            Some(outcome_for(left, probe)? | outcome_for(right, probe)?)
        }
        Kind::In(_, list) => {
            Some(literals(list)?.iter().any(|member| test(Operator::Equal, probe, member) == Some(true)))
        }
        Kind::Binary(operator, left, right) => match literals(right) {
            Some(values) => test(*operator, probe, values.first()?),
            None => test(*operator, literals(left)?.first()?, probe),
        },
        _ => None,
    }
}
