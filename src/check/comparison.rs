//! The differences between the lock and the report as it is now.

use std::sync::Arc;

use super::Snapshot;
use super::lock::{CLAIMS, INPUTS, Key, Lock, Reading, Stored};
use super::snapshot::{Holder, Statement};
use crate::document::{Highlights, Spot};
use crate::exhibit::Tolerance;
use crate::source::Diagnostic;
use crate::source::options::keywords;

/// Wider than the differences between machines, and far below anything a reader would notice.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// The lock holds twelve digits.
const STORED_PRECISION: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Text,
    Table,
    Figure,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub kind: Kind,
    pub key: Key,
    pub old: Option<Reading>,
    pub new: Option<Reading>,
    /// Empty if what held it has gone.
    pub holders: Vec<Arc<Holder>>,
    pub within: String,
    pub spot: Option<Spot>,
}

impl Change {
    /// The change as a share of the larger value; above 1 for one of another sort.
    pub fn size(&self) -> f64 {
        match (self.old.as_ref().map(|old| &old.value), self.new.as_ref().map(|new| &new.value)) {
            (Some(Stored::Number(old)), Some(Stored::Number(new))) => {
                (old - new).abs() / old.abs().max(new.abs())
            }
            (Some(_), Some(_)) => 3.0,
            _ => 0.0,
        }
    }

    /// Whether a reader would see it.
    pub fn is_visible(&self) -> bool {
        self.old.as_ref().map(Reading::display) != self.new.as_ref().map(Reading::display)
    }

    pub fn verb(&self) -> Verb {
        match (&self.old, &self.new) {
            (None, _) => Verb::Added,
            (_, None) => Verb::Removed,
            _ => Verb::Moved,
        }
    }
}

keywords! {
    /// What happened to a number.
    pub enum Verb {
        Moved = "moved",
        Added = "added",
        Removed = "removed",
    }
}

keywords! {
    /// How a data file differs from the one that was accepted.
    pub enum Revision {
        New = "new",
        Changed = "changed",
        Unused = "no longer used",
    }
}

/// What has changed since `numbers.lock` was written, and which claims are false.
#[derive(Debug)]
pub struct Comparison {
    /// Each data file that differs, and how.
    pub(super) inputs: Vec<(String, Revision)>,
    /// Each false claim, and whether it held when the lock was written.
    pub(super) false_claims: Vec<(Statement, bool)>,
    pub(super) failures: Vec<Diagnostic>,
    pub(super) changes: Vec<Change>,
    pub(super) numbers: usize,
    pub(super) claims: usize,
}

impl Comparison {
    pub(crate) fn new(mut lock: Lock, now: Snapshot) -> Self {
        let (numbers, claims) = (now.entries.len(), now.claims.len());
        let mut inputs = Vec::new();
        for (path, hash) in now.inputs {
            match lock.remove(&Key::new(INPUTS, &path)) {
                None => inputs.push((path, Revision::New)),
                Some(old) if old != Reading::text(hash) => inputs.push((path, Revision::Changed)),
                Some(_) => {}
            }
        }
        let held = |claim: &Statement| lock.contains_key(&Key::new(CLAIMS, &claim.key));
        let false_claims = now
            .claims
            .iter()
            .filter(|claim| !claim.holds)
            .map(|claim| (claim.clone(), held(claim)))
            .collect();
        let kind = |key: &Key| match key.section.split(' ').next() {
            Some("table") => Kind::Table,
            Some("figure") => Kind::Figure,
            _ => Kind::Text,
        };
        let mut changes = Vec::new();
        for (key, entry) in now.entries {
            let old = lock.remove(&key);
            if old.as_ref().is_none_or(|old| has_moved(old, &entry.reading, entry.tolerance)) {
                changes.push(Change {
                    kind: kind(&key),
                    key,
                    old,
                    new: Some(entry.reading),
                    holders: entry.holders,
                    within: entry.within,
                    spot: Some(entry.spot),
                });
            }
        }
        for (key, old) in lock.into_iter().filter(|(key, _)| key.section != CLAIMS) {
            if key.section == INPUTS {
                inputs.push((key.name, Revision::Unused));
                continue;
            }
            let holders = now.exhibits.get(&key.section).cloned().into_iter().collect();
            let spot = key.section.strip_prefix("figure ").map(|view| Spot::Figure(view.to_owned()));
            changes.push(Change {
                kind: kind(&key),
                within: key.name.replace(" | ", ", "),
                key,
                old: Some(old),
                new: None,
                holders,
                spot,
            });
        }
        changes.sort_by_key(|change| (!change.is_visible(), change.kind));
        Self { inputs, false_claims, failures: now.failures, changes, numbers, claims }
    }

    /// Whether every number is as accepted, every claim holds and every gap from a published
    /// value is explained. A data file that changed without moving a number does not matter.
    pub fn passes(&self) -> bool {
        self.changes.is_empty() && self.false_claims.is_empty() && self.failures.is_empty()
    }

    /// How many numbers have moved, been added or been removed.
    pub fn changed_numbers(&self) -> usize {
        self.changes.len()
    }

    pub(crate) fn highlights(&self) -> Highlights {
        let mut highlights = Highlights::new();
        for change in &self.changes {
            let Some(spot) = &change.spot else { continue };
            let old = change.old.as_ref().map(Reading::display);
            // A cell may hold both ends of an interval, and an inline value a list.
            highlights
                .entry(spot.clone())
                .and_modify(|known| *known = known.take().zip(old.as_ref()).map(|(a, b)| format!("{a}, {b}")))
                .or_insert(old);
        }
        highlights
    }
}

/// Tolerance is relative, so 1e-9 to 2e-9 is as much a move as 0.25 to 0.5.
fn has_moved(old: &Reading, new: &Reading, tolerance: Option<Tolerance>) -> bool {
    let (&Stored::Number(before), &Stored::Number(after)) = (&old.value, &new.value) else {
        return old.value != new.value;
    };
    let (gap, size) = ((before - after).abs(), before.abs().max(after.abs()));
    let reads_as_zero = |reading: &Reading| {
        reading.shown.as_ref().is_some_and(|shown| shown.chars().all(|c| matches!(c, '0' | '.' | '%')))
    };
    match tolerance {
        Some(Tolerance { relative, absolute }) => {
            gap > absolute && gap > relative.max(STORED_PRECISION) * size
        }
        // A quantity that is truly zero comes out as rounding error of any size and sign.
        None if size < 1e-12 && reads_as_zero(old) && reads_as_zero(new) && (before * after <= 0.0) => false,
        // A count of millions can change by less than the tolerance and still read differently.
        None if old.shown != new.shown => gap > 1e-9 * size,
        None => gap > DEFAULT_TOLERANCE * size,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(old: (f64, &str), new: (f64, &str)) -> bool {
        let reading = |(value, shown): (f64, &str)| Reading {
            value: Stored::Number(value),
            shown: Some(shown.to_owned()),
        };
        has_moved(&reading(old), &reading(new), None)
    }

    #[test]
    fn last_digits_are_forgiven_and_small_probabilities_are_not() {
        assert!(!moved((0.125, "0.13"), (0.124_999_999_999_9, "0.12")));
        assert!(!moved((0.5, "0.50"), (0.500_000_1, "0.50")));
        assert!(!moved((3e-17, "0.00"), (-1e-17, "0.00")));
        assert!(moved((1e-9, "<0.001"), (1.01e-9, "<0.001")));
        assert!(moved((1e-30, "0.00"), (1e-20, "0.00")));
        assert!(moved((12_345_678.0, "12,345,678"), (12_345_679.0, "12,345,679")));
    }
}
