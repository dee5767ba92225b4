//! What the document read as when it was accepted, for a writer that marks the changes.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{Claim, Namespace, Quoted};
use crate::data::{Record, Value};
use crate::exhibit::{Cell, ViewColumn};
use crate::language::Language;

/// A result's place in the document, as the lock and such a writer both know it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spot {
    /// A value or a claim, by its formula's canonical spelling.
    Inline(Namespace, String),
    /// A view, as `ID.VIEW`, with a row's key and a column's name.
    Cell {
        view: String,
        row: String,
        column: String,
    },
    Figure(String),
}

/// One part of what is at a spot, as it was accepted.
#[derive(Debug)]
pub struct Before {
    /// A member of a list, or an end of an interval. It is empty for the whole.
    pub part: String,
    /// `None` if it is new.
    pub value: Option<Value>,
}

pub enum Was {
    Absent,
    Reading(String),
}

#[derive(Debug, Default)]
pub struct Changes {
    pub before: IndexMap<Spot, Vec<Before>>,
    /// The claims whose verdict is not the accepted one.
    pub flipped: HashSet<Spot>,
    /// A sentence about it all. `None` if nothing was compared.
    pub verdict: Option<String>,
}

fn was(value: Option<&Value>, language: &Language) -> Was {
    value.map_or(Was::Absent, |value| Was::Reading(language.value(value)))
}

impl Changes {
    pub fn has_flipped(&self, claim: &Claim) -> bool {
        self.flipped.contains(&claim.trail.spot())
    }

    pub fn of_value(&self, quoted: &Quoted, language: &Language) -> Option<Was> {
        let parts = self.before.get(&quoted.trail.spot())?;
        if let Some(whole) = parts.iter().find(|before| before.part.is_empty()) {
            return Some(was(whole.value.as_ref(), language));
        }
        let mut members: Record = match &quoted.value {
            Value::Record(record) => (**record).clone(),
            list => {
                (1..).map(|place: usize| place.to_string()).zip(list.items()?.into_iter().cloned()).collect()
            }
        };
        for Before { part, value } in parts {
            match value {
                Some(value) => members.insert(part.clone(), value.clone()),
                None => members.shift_remove(part),
            };
        }
        let old: Option<Value> = match quoted.value {
            _ if members.is_empty() => None,
            Value::Record(_) => Some(members.into()),
            _ => Some(members.into_values().collect::<Vec<_>>().into()),
        };
        Some(was(old.as_ref(), language))
    }

    /// `now` is `None` in a row that has gone.
    pub fn of_cell(
        &self,
        view: &str,
        row: &str,
        column: &ViewColumn,
        now: Option<&Cell>,
        language: &Language,
    ) -> Option<Was> {
        if self.before.is_empty() {
            return None;
        }
        let spot = Spot::Cell { view: view.to_owned(), row: row.to_owned(), column: column.name.clone() };
        let parts = self.before.get(&spot)?;
        if parts[0].part.is_empty() || parts.iter().all(|before| before.value.is_none()) {
            return Some(was(parts[0].value.as_ref(), language));
        }
        let mut ends = match now {
            Some(Cell::Interval(lower, upper)) => [lower.text.clone(), upper.text.clone()],
            _ => Default::default(),
        };
        for Before { part, value } in parts {
            ends[usize::from(part == "upper")] = value.iter().map(|value| language.value(value)).collect();
        }
        Some(Was::Reading(language.interval(&ends[0], &ends[1])))
    }
}
