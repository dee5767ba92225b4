//! Inline values and claims.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Evaluated, Manuscript};
use crate::chapter::Piece;
use crate::data::Value;
use crate::data::format::{Format, is_whole};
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

/// By the canonical spelling of each formula.
#[derive(Debug, Default)]
pub struct Inline {
    values: HashMap<String, Value>,
    verdicts: HashMap<String, Verdict>,
    /// What its summaries left out, for each formula that left out anything.
    omissions: HashMap<String, String>,
}

struct AllResults<'a>(&'a Manuscript, &'a [Option<Arc<Output>>]);

impl Results for AllResults<'_> {
    fn get(&self, id: &str) -> Option<Outcome<Value>> {
        self.0.position(id).map(|at| self.1[at].as_deref().map(Output::value).ok_or_else(Problems::default))
    }

    fn ids(&self) -> Vec<&str> {
        self.0.ids()
    }
}

impl Evaluated {
    /// The value of an expression that is not in any chapter.
    pub fn number(&self, expression: &str) -> Outcome<f64> {
        let outputs: Vec<_> = self.outputs.iter().cloned().map(Some).collect();
        let formula = Formula::parse(Excerpt::whole(&TextFile::new("(expression)", expression)))?;
        formula.number(Scope::new(&AllResults(&self.manuscript, &outputs)))
    }
}

impl Inline {
    pub fn evaluate(
        manuscript: &Manuscript,
        outputs: &[Option<Arc<Output>>],
        problems: &mut Problems,
    ) -> Self {
        let results = AllResults(manuscript, outputs);
        let scope = Scope::new(&results);
        let mut inline = Self::default();
        manuscript.walk(&mut |_, piece| {
            let remarks = Remarks::default();
            let watched = scope.with_remarks(&remarks);
            let formula = match piece {
                Piece::Value(formula) => {
                    let value = problems.keep(readable(formula, watched));
                    inline.values.extend(value.map(|value| (formula.to_string(), value)));
                    formula
                }
                Piece::Claim(claim) => {
                    let verdict = problems.keep(judge(&claim.holds, watched));
                    inline.verdicts.extend(verdict.map(|verdict| (claim.holds.to_string(), verdict)));
                    &claim.holds
                }
                _ => return,
            };
            let (warnings, omissions) = remarks.finish();
            problems.extend(warnings);
            let phrases: IndexSet<String> = omissions.iter().map(Omission::phrase).collect();
            if !phrases.is_empty() {
                inline
                    .omissions
                    .insert(formula.to_string(), format!("leaving out {}", some_in_prose(phrases, LISTED)));
            }
        });
        inline
    }

    /// What the summaries in a formula left out: "leaving out 2 missing values".
    pub fn omission(&self, formula: &Formula) -> Option<&str> {
        self.omissions.get(&formula.to_string()).map(String::as_str)
    }

    /// Missing only in a report that failed to build.
    pub fn value(&self, formula: &Formula) -> &Value {
        self.values.get(&formula.to_string()).unwrap_or(&Value::Missing)
    }

    pub fn verdict(&self, formula: &Formula) -> Option<&Verdict> {
        self.verdicts.get(&formula.to_string())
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
    let truths = value(node);
    let deciding: Vec<bool> = truths
        .items()
        .unwrap_or(vec![&truths])
        .into_iter()
        .map(|truth| *truth == Value::Bool(outcome))
        .collect();
    if !deciding.contains(&true) {
        return;
    }
    let sides = match &node.kind {
        Kind::Not(inner) => return explain(formula, inner, !outcome, scope, evidence),
        Kind::Binary(Operator::And | Operator::Or, ..) => {
            return node
                .children()
                .into_iter()
                .for_each(|part| explain(formula, part, outcome, scope, evidence));
        }
        Kind::Call(function, parts) if ["all", "any"].contains(&function.name) => {
            return explain(formula, &parts[0], outcome, scope, evidence);
        }
        Kind::Binary(..) | Kind::In(..) => node.children(),
        _ => vec![node],
    };
    for side in sides.into_iter().filter(|side| side.paths().next().is_some()) {
        let exact = |value: &Value| match value {
            Value::Number(number) if !is_whole(*number) => Format::Significant(4).apply(*number),
            Value::Bool(truth) => truth.to_string(),
            other => other.display(),
        };
        let found = value(side);
        let members: Vec<String> = match &found {
            Value::Record(record) if record.len() == deciding.len() => {
                let decided = |at: usize, name: &str| {
                    if let Value::Record(truths) = &truths {
                        truths.get(name) == Some(&outcome.into())
                    } else {
                        deciding[at]
                    }
                };
                record
                    .iter()
                    .enumerate()
                    .filter(|(at, (name, _))| decided(*at, name))
                    .map(|(_, (name, value))| format!("{} for {name}", exact(value)))
                    .collect()
            }
            Value::List(items) if items.len() == deciding.len() => items
                .iter()
                .zip(&deciding)
                .filter(|(_, decides)| **decides)
                .map(|(item, _)| exact(item))
                .collect(),
            single => vec![exact(single)],
        };
        let line = format!("{side} is {}", some_in_prose(members, LISTED));
        if !evidence.contains(&line) {
            evidence.push(line);
        }
    }
}
