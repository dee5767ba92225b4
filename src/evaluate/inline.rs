//! Inline values and claims.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::copies::{self, Blame};
use super::{Evaluated, Manuscript};
use crate::chapter::{Namespace, Piece};
use crate::data::format::{Format, is_whole};
use crate::data::{Record, Value};
use crate::directive::Output;
use crate::expr::{Formula, Kind, Node, Omission, Operator, Remarks, Results, Scope, Step};
use crate::source::{Excerpt, Outcome, Problems, TextFile};
use crate::text::some_in_prose;

/// How many failing members of a group a claim's evidence lists.
const LISTED: usize = 6;

#[derive(Clone, Debug)]
pub struct Verdict {
    pub holds: bool,
    /// The values that decided it, as "expression is value".
    pub evidence: Vec<String>,
}

/// Where a formula is, and its canonical spelling.
type Key = (Namespace, String);

fn key(namespace: &Namespace, formula: &Formula) -> Key {
    (namespace.clone(), formula.to_string())
}

#[derive(Debug, Default)]
pub struct Inline {
    values: HashMap<Key, Value>,
    verdicts: HashMap<Key, Verdict>,
    /// What its summaries left out, for each formula that left out anything.
    omissions: HashMap<Key, String>,
}

/// The results as one namespace sees them.
pub struct AllResults<'a> {
    pub manuscript: &'a Manuscript,
    pub outputs: &'a [Option<Arc<Output>>],
    pub namespace: &'a Namespace,
}

impl Results for AllResults<'_> {
    fn get(&self, id: &str) -> Option<Outcome<Value>> {
        copies::each(id, self.namespace).or_else(|| {
            let positions = self.manuscript.positions(self.namespace, id);
            (!positions.is_empty()).then(|| self.value_of(positions).ok_or_else(Problems::default))
        })
    }

    fn ids(&self) -> Vec<&str> {
        self.manuscript.ids()
    }
}

impl AllResults<'_> {
    /// `None` if one of them failed.
    fn value_of(&self, positions: &[usize]) -> Option<Value> {
        if !self.manuscript.is_among_copies(self.namespace, positions[0]) {
            return self.outputs[positions[0]].as_deref().map(Output::value);
        }
        let mut all = Output::default();
        for &at in positions {
            let copy = self.manuscript.invocations[at].namespace.copy()?;
            all.put_at(
                &copy.key.values().map(Value::key).collect::<Vec<_>>(),
                self.outputs[at].as_deref()?.value(),
            );
        }
        Some(all.value())
    }
}

impl Evaluated {
    fn with_results<T>(&self, work: impl FnOnce(&AllResults<'_>) -> T) -> T {
        let outputs: Vec<_> = self.outputs.iter().cloned().map(Some).collect();
        work(&AllResults {
            manuscript: &self.manuscript,
            outputs: &outputs,
            namespace: &Namespace::default(),
        })
    }

    /// The value of an expression that is not in any chapter.
    pub fn number(&self, expression: &str) -> Outcome<f64> {
        let formula = Formula::parse(Excerpt::whole(&TextFile::new("(expression)", expression)))?;
        self.with_results(|results| formula.number(Scope::new(results)))
    }

    /// Every directive's results, by id. Those of a case are only the ones that differ.
    pub fn results(&self) -> Value {
        let invocations = &self.manuscript.invocations;
        let ids: IndexSet<&String> = invocations.iter().map(|invocation| &invocation.id).collect();
        let mut all: Record = self.with_results(|results| {
            ids.into_iter().filter_map(|id| Some((id.clone(), results.get(id)?.ok()?))).collect()
        });
        for invocation in invocations
            .iter()
            .filter(|invocation| invocation.has_cases() && invocation.namespace.copy().is_none())
        {
            let Some(Value::Record(cases)) = all.get(&invocation.id) else { continue };
            let differing = |case: &Value| match case {
                Value::Record(results) => {
                    let differs =
                        |(id, value): &(&String, &Value)| all.get(*id).is_none_or(|own| !is_same(own, value));
                    results.iter().filter(differs).map(|(id, value)| (id, value.clone())).collect()
                }
                other => other.clone(),
            };
            all[&invocation.id] = cases.iter().map(|(name, case)| (name, differing(case))).collect();
        }
        all.into()
    }
}

fn is_same(one: &Value, other: &Value) -> bool {
    matches!((one, other), (Value::Record(one), Value::Record(other)) if Arc::ptr_eq(one, other))
        || one == other
}

impl Inline {
    pub fn evaluate(
        manuscript: &Manuscript,
        outputs: &[Option<Arc<Output>>],
        problems: &mut Problems,
    ) -> Self {
        let mut inline = Self::default();
        let mut blame = Blame::default();
        manuscript.walk(&mut |chapter, piece| {
            if matches!(piece, Piece::Markdown(_)) {
                return;
            }
            let results = AllResults { manuscript, outputs, namespace: manuscript.namespace(chapter) };
            blame.add(results.namespace, inline.add(piece, &results));
        });
        problems.extend(blame.finish());
        inline
    }

    fn add(&mut self, piece: &Piece, results: &AllResults<'_>) -> Problems {
        let mut problems = Problems::default();
        let remarks = Remarks::default();
        let scope = Scope::new(results).with_remarks(&remarks);
        let key = |formula: &Formula| key(results.namespace, formula);
        let formula = match piece {
            Piece::Value(formula) => {
                self.values
                    .extend(problems.keep(readable(formula, scope)).map(|value| (key(formula), value)));
                formula
            }
            Piece::Claim(claim) => {
                self.verdicts.extend(
                    problems.keep(judge(&claim.holds, scope)).map(|verdict| (key(&claim.holds), verdict)),
                );
                &claim.holds
            }
            _ => return problems,
        };
        let (warnings, omissions) = remarks.finish();
        problems.extend(warnings);
        let phrases: IndexSet<String> = omissions.iter().map(Omission::phrase).collect();
        if !phrases.is_empty() {
            self.omissions.insert(key(formula), format!("leaving out {}", some_in_prose(phrases, LISTED)));
        }
        problems
    }

    /// What the summaries in a formula left out: "leaving out 2 missing values".
    pub fn omission(&self, namespace: &Namespace, formula: &Formula) -> Option<&str> {
        self.omissions.get(&key(namespace, formula)).map(String::as_str)
    }

    pub fn has(&self, namespace: &Namespace, formula: &Formula) -> bool {
        self.values.contains_key(&key(namespace, formula))
    }

    /// Missing only in a report that failed to build.
    pub fn value(&self, namespace: &Namespace, formula: &Formula) -> &Value {
        self.values.get(&key(namespace, formula)).unwrap_or(&Value::Missing)
    }

    pub fn verdict(&self, namespace: &Namespace, formula: &Formula) -> Option<&Verdict> {
        self.verdicts.get(&key(namespace, formula))
    }
}

fn judge(condition: &Formula, scope: Scope<'_>) -> Outcome<Verdict> {
    let holds = condition.truth(scope)?;
    let mut evidence = Vec::new();
    explain(condition, &condition.root, holds, scope.quiet(), &mut evidence);
    Ok(Verdict { holds, evidence })
}

/// A value that can stand in a sentence: one, a list, or one for each group of a `[*]`.
fn readable(formula: &Formula, scope: Scope<'_>) -> Outcome<Value> {
    let value = formula.defined(scope)?;
    let asks_for_all =
        formula.root.paths().flat_map(|path| &path.steps).any(|step| matches!(step, Step::Every(_)));
    let nested = value.items().and_then(|items| items.into_iter().find(|item| item.items().is_some()));
    match (&value, nested) {
        (Value::Record(_), _) if !asks_for_all => formula.not_single(&value).into(),
        (_, Some(inner)) => formula.not_single(inner).into(),
        _ => Ok(value),
    }
}

/// Collects the values behind the comparisons that made `node` come out as `outcome`.
fn explain(formula: &Formula, node: &Node, outcome: bool, scope: Scope<'_>, evidence: &mut Vec<String>) {
    let value = |node: &Node| formula.part(node).evaluate(scope).unwrap_or_default();
    let truths = Truths::new(value(node), outcome);
    if !truths.deciding.contains(&true) {
        return;
    }
    let sides = match &node.kind {
        Kind::Not(inner) => return explain(formula, inner, !outcome, scope, evidence),
        Kind::Binary(Operator::And | Operator::Or, ..) => {
            for part in node.children() {
                explain(formula, part, outcome, scope, evidence);
            }
            return;
        }
        Kind::Call(function, parts) if ["all", "any"].contains(&function.name) => {
            return explain(formula, &parts[0], outcome, scope, evidence);
        }
        Kind::Binary(..) | Kind::In(..) => node.children(),
        _ => vec![node],
    };
    for side in sides.into_iter().filter(|side| side.paths().next().is_some()) {
        let members = truths.deciding_members(&value(side));
        let line = format!("{side} is {}", some_in_prose(members, LISTED));
        if !evidence.contains(&line) {
            evidence.push(line);
        }
    }
}

/// What a condition comes to: one truth, or one for each member of a list or a record.
struct Truths {
    value: Value,
    outcome: bool,
    /// Whether each is the outcome.
    deciding: Vec<bool>,
}

impl Truths {
    fn new(value: Value, outcome: bool) -> Self {
        let each = value.items().unwrap_or(vec![&value]);
        let deciding = each.into_iter().map(|truth| *truth == Value::Bool(outcome)).collect();
        Self { value, outcome, deciding }
    }

    /// A member of a record is matched by its name if the truths have names, and otherwise by its place.
    fn decides(&self, at: usize, name: &str) -> bool {
        match &self.value {
            Value::Record(truths) => truths.get(name) == Some(&self.outcome.into()),
            _ => self.deciding[at],
        }
    }

    /// In words, the members of one side of a comparison that gave the outcome.
    fn deciding_members(&self, side: &Value) -> Vec<String> {
        let mut members = Vec::new();
        match side {
            Value::Record(record) if record.len() == self.deciding.len() => {
                for (at, (name, value)) in record.iter().enumerate() {
                    if self.decides(at, name) {
                        members.push(format!("{} for {name}", as_evidence(value)));
                    }
                }
            }
            Value::List(items) if items.len() == self.deciding.len() => {
                for (item, &decides) in items.iter().zip(&self.deciding) {
                    if decides {
                        members.push(as_evidence(item));
                    }
                }
            }
            single => members.push(as_evidence(single)),
        }
        members
    }
}

fn as_evidence(value: &Value) -> String {
    match value {
        Value::Number(number) if !is_whole(*number) => Format::Significant(4).apply(*number),
        Value::Bool(truth) => truth.to_string(),
        other => other.display(),
    }
}
