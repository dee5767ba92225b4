//! The one rule for missing and undefined values: a summary leaves them out, and says which.

use std::collections::BTreeSet;

use super::functions::{Body, Function};
use super::remarks::{Omission, Passed, Reason};
use super::summary::leaves;
use super::{Formula, Kind, Node, Scope};
use crate::data::{Column, Value};

impl Formula {
    /// Readies the `values` of a call's arguments for a summary, and reports what it will pass over.
    ///
    /// A row of a table in which a value is undefined is set aside, as `derive` would set it aside.
    /// A sentence has no rows to set aside, so there the value stays undefined and is refused.
    pub(super) fn mind_gaps(&self, call: &Node, function: &Function, values: &mut [Value], scope: Scope<'_>) {
        let summarised = match function.body {
            Body::Reduce(_) if values.len() == 1 => 1,
            Body::Summary(columns, _) => columns,
            Body::Geomean | Body::Ends(_) | Body::Count => 1,
            _ => return,
        };
        let reach = match function.body {
            Body::Ends(end) => end.reach(values),
            _ => None,
        };
        let drops_zeros = matches!(function.body, Body::Geomean) && values.len() == 1;
        for (argument, value) in call.children().into_iter().zip(values).take(summarised) {
            let has_rows = scope.table.is_some() && !matches!(argument.kind, Kind::List(_));
            let mut gaps = gaps_in(value, drops_zeros, has_rows);
            if gaps.iter().any(|(_, reason)| *reason == Reason::Undefined) {
                *value = without_undefined(value);
            }
            gaps.retain(|(at, reason)| {
                let is_counted = matches!(function.body, Body::Count) && *reason == Reason::Missing;
                !is_counted && reach.as_ref().is_none_or(|reach| reach.contains(at))
            });
            for reason in [Reason::Missing, Reason::Undefined, Reason::Zero] {
                let positions: Vec<usize> =
                    gaps.iter().filter(|gap| gap.1 == reason).map(|gap| gap.0).collect();
                self.report_omission(call, argument, value, &positions, reason, scope);
            }
        }
    }

    /// Reports the members that a selection such as `x[y > 0]` leaves out because `y` is missing.
    pub(super) fn mind_undecided(&self, selection: &Node, condition: &Node, mask: &Value, scope: Scope<'_>) {
        let undecided: Vec<usize> = gaps_in(mask, false, true).into_iter().map(|(at, _)| at).collect();
        self.report_omission(selection, condition, mask, &undecided, Reason::Undecided, scope);
    }

    /// Reports the rows that have no value because `node` needed one from an empty selection.
    pub(super) fn mind_empty(&self, node: &Node, value: &Value, scope: Scope<'_>) {
        let is_empty = matches!(value, Value::List(items) if items.is_empty());
        if let Some((remarks, table)) = scope.remarks.zip(scope.table).filter(|_| is_empty) {
            let (whole, rows) = table.in_whole(0..table.rows());
            let passed = Passed::Rows(whole.clone(), BTreeSet::from_iter(rows));
            let omission = Omission { by: node.to_string(), reason: Reason::Unmatched, passed };
            remarks.omit(&self.source.span_of(node.at.clone()), omission);
        }
    }

    fn report_omission(
        &self,
        by: &Node,
        argument: &Node,
        value: &Value,
        positions: &[usize],
        reason: Reason,
        scope: Scope<'_>,
    ) {
        let Some(remarks) = scope.remarks.filter(|_| !positions.is_empty() && value.items().is_some()) else {
            return;
        };
        let members = leaves(value).len();
        let passed = match (value, scope.table.zip(self.rows_behind(argument, members, scope))) {
            (Value::Record(record), _) if record.len() == members => {
                let names = record.keys().enumerate().filter(|(at, _)| positions.binary_search(at).is_ok());
                Passed::Groups(names.map(|(_, name)| name.clone()).collect())
            }
            (_, Some((table, rows))) => {
                let (whole, rows) = table.in_whole(positions.iter().map(|&at| rows[at]));
                Passed::Rows(whole.clone(), BTreeSet::from_iter(rows))
            }
            _ => Passed::Count(positions.len()),
        };
        remarks.omit(&self.source.span_of(by.at.clone()), Omission { by: by.to_string(), reason, passed });
    }

    /// The row of the scope's table that each of an argument's `count` members comes from.
    fn rows_behind(&self, argument: &Node, count: usize, scope: Scope<'_>) -> Option<Vec<usize>> {
        let table = scope.table?;
        let (name, operand) = argument.operands().into_iter().find_map(|operand| match &operand.kind {
            Kind::Path(path) => Some((&table.find(&path.root)?.name, path)),
            _ => None,
        })?;
        if operand.steps.is_empty() {
            return (count == table.rows()).then(|| (0..count).collect());
        }
        // The same selection, made from a column of row numbers.
        let mut numbered = table.clone();
        let path = super::Path { root: format!("{name}\0row"), ..operand.clone() };
        numbered.set(Column::computed(&path.root, (0..table.rows()).map(Value::from).collect()));
        let selection = Node { kind: Kind::Path(path), at: argument.at.clone() };
        let picked = self.value_of(&selection, scope.quiet().with_table(&numbered)).ok()?;
        let rows: Vec<usize> =
            leaves(&picked).into_iter().filter_map(Value::number).map(|row| row as usize).collect();
        (rows.len() == count).then_some(rows)
    }
}

/// The positions among [`leaves`] that a summary passes over, and why.
fn gaps_in(value: &Value, with_zeros: bool, with_undefined: bool) -> Vec<(usize, Reason)> {
    let mut gaps = Vec::new();
    for (at, leaf) in leaves(value).into_iter().enumerate() {
        match leaf.number() {
            None if leaf.is_missing() => gaps.push((at, Reason::Missing)),
            Some(0.0) if with_zeros => gaps.push((at, Reason::Zero)),
            Some(number) if with_undefined && !number.is_finite() => gaps.push((at, Reason::Undefined)),
            _ => {}
        }
    }
    gaps
}

fn without_undefined(value: &Value) -> Value {
    match value {
        Value::List(items) => items.iter().map(without_undefined).collect::<Vec<_>>().into(),
        Value::Record(record) => {
            record.iter().map(|(name, inner)| (name, without_undefined(inner))).collect()
        }
        _ if value.is_undefined() => Value::Missing,
        _ => value.clone(),
    }
}
