//! Working an expression backwards, as from ln(R / S) to R.

use super::{Formula, Kind, Node, Operator, Scope};

/// Solves `node = values` for the observed column, by undoing one operation at a time.
pub fn invert(
    formula: &Formula,
    node: &Node,
    is_observed: &dyn Fn(&str) -> bool,
    values: Vec<f64>,
    scope: Scope<'_>,
) -> Option<Vec<f64>> {
    let holds = |node: &Node| node.paths().any(|path| is_observed(&path.root));
    let (inner, undone): (&Node, Vec<f64>) = match &node.kind {
        Kind::Path(_) => return Some(values),
        Kind::Negate(inner) => (inner, values.iter().map(|y| -y).collect()),
        Kind::Call(function, arguments) => {
            let undo: fn(f64) -> f64 = match function.name {
                "ln" => libm::exp,
                "log10" => libm::exp10,
                "exp" => libm::log,
                "sqrt" => |y| y.max(0.0) * y,
                _ => return None,
            };
            (&arguments[0], values.into_iter().map(undo).collect())
        }
        Kind::Binary(operator, left, right) if holds(left) != holds(right) => {
            let (inner, other) = if holds(left) { (left, right) } else { (right, left) };
            let undo: fn(f64, f64) -> f64 = match (operator, holds(left)) {
                (Operator::Add, _) => |y, other| y - other,
                (Operator::Multiply, _) => |y, other| y / other,
                (Operator::Subtract, true) => |y, other| y + other,
                (Operator::Subtract, false) => |y, other| other - y,
                (Operator::Divide, true) => |y, other| y * other,
                _ => return None,
            };
            (
                inner,
                values
                    .into_iter()
                    .zip(formula.part(other).numbers(scope).ok()?)
                    .map(|(y, other)| undo(y, other))
                    .collect(),
            )
        }
        _ => return None,
    };
    invert(formula, inner, is_observed, undone, scope)
}
