//! The differences between the lock and the report as it is now.

use std::collections::HashSet;

use super::change::{Change, Verb};
use super::format_1;
use super::key::{Key, Kind, Section};
use super::lock::{Lock, Reading, Readings};
use super::renames::{self, Rename};
use super::snapshot::{Held, RESTS_ON, Snapshot, Statement};
use super::typed::{self, Typed};
use crate::document::{Before, Changes, Spot};
use crate::source::options::keywords;
use crate::source::{Diagnostic, Excerpt, Problems};

keywords! {
    /// How a data file differs from the one that was accepted.
    pub enum Revision {
        New = "new",
        Changed = "changed",
        Unused = "no longer used",
    }
}

#[derive(Debug)]
pub struct RevisedInput {
    pub path: String,
    pub how: Revision,
    /// The hash of the version that was accepted, if this one is another.
    pub accepted: Option<String>,
    /// Which rows and cells changed, once that version has been found.
    pub rows: Vec<String>,
}

/// What has changed since `numbers.lock` was written, and which claims are false.
#[derive(Debug)]
pub struct Comparison {
    pub(crate) inputs: Vec<RevisedInput>,
    /// Each false claim, and whether it held when the lock was written.
    pub(super) false_claims: Vec<(Statement, bool)>,
    /// The claims whose verdict is not the accepted one, and the false ones that the lock lacks.
    flipped: HashSet<Spot>,
    pub(super) failures: Vec<Diagnostic>,
    pub(super) renames: Vec<Rename>,
    pub(super) changes: Vec<Change>,
    pub(super) typed: Vec<Typed>,
    /// How many entries the lock's format has no record of.
    pub(super) unrecorded: usize,
    pub(super) numbers: usize,
    pub(super) claims: usize,
}

impl Comparison {
    /// `written` is what the author wrote for the reader.
    pub(crate) fn new(lock: Lock, now: &Snapshot, written: &[Excerpt]) -> Self {
        let Lock { version, mut readings } = lock;
        let inputs = take_inputs(&mut readings, now);
        let renames = renames::apply(&mut readings, now);
        let false_claims = false_claims(&readings, now);
        let flipped = flipped(&readings, now);
        let mut unrecorded = 0;
        if version == 1 {
            let has_same_inputs = inputs.iter().all(|input| input.how != Revision::Changed);
            unrecorded = format_1::bring_forward(&mut readings, now, has_same_inputs);
        }
        let absent = if version == 1 { Held::SinceFormat2 } else { Held::OnlyInFormat1 };
        let mut changes = differences(readings, now, absent);
        changes.retain(|change| false_claims.iter().all(|(claim, _)| claim.key != change.key));
        drop_what_follows(&mut changes, !false_claims.is_empty() || !renames.is_empty());
        changes.sort_by_key(|change| (change.is_diagnostic, !change.is_visible(), order(change.kind())));
        Self {
            inputs,
            false_claims,
            flipped,
            failures: now.failures.clone(),
            renames,
            typed: typed::find(written, &changes),
            changes,
            unrecorded,
            numbers: now.count(absent),
            claims: now.claims.len(),
        }
    }

    /// Whether everything computed is as accepted, every claim holds and every gap from a published
    /// value is explained. A data file that changed without moving a result does not matter.
    pub fn passes(&self) -> bool {
        self.is_as_accepted() && self.false_claims.is_empty() && self.failures.is_empty()
    }

    pub(crate) fn is_as_accepted(&self) -> bool {
        self.changes.is_empty() && self.renames.is_empty()
    }

    /// How many numbers and other results have moved, been added or been removed.
    pub fn changed_numbers(&self) -> usize {
        self.changes.len()
    }

    pub(crate) fn typed_warnings(&self) -> Problems {
        Problems(self.typed.iter().map(Typed::diagnostic).collect())
    }

    pub(crate) fn marks(&self) -> Changes {
        let mut marks =
            Changes { flipped: self.flipped.clone(), verdict: Some(self.verdict()), ..Changes::default() };
        for change in &self.changes {
            if let Some(spot) = &change.spot {
                let before =
                    Before { part: change.part.clone(), value: change.old.as_ref().map(Reading::as_value) };
                marks.before.entry(spot.clone()).or_default().push(before);
            }
        }
        marks
    }
}

/// Results come before what is said about them.
fn order(kind: Kind) -> (bool, Kind) {
    (!matches!(kind, Kind::Text | Kind::Table | Kind::Figure), kind)
}

fn take_inputs(readings: &mut Readings, now: &Snapshot) -> Vec<RevisedInput> {
    let section = Section::new(Kind::Inputs, "");
    let revised = |path: &str, how: Revision, accepted: Option<String>| RevisedInput {
        path: path.to_owned(),
        how,
        accepted,
        rows: Vec::new(),
    };
    let mut inputs = Vec::new();
    for (path, hash) in &now.inputs {
        match readings.remove(&section.key(path)).map(|old| old.display()) {
            None => inputs.push(revised(path, Revision::New, None)),
            Some(old) if old != *hash => inputs.push(revised(path, Revision::Changed, Some(old))),
            Some(_) => {}
        }
    }
    for (key, _) in readings.extract_if(.., |key, _| key.section == section) {
        inputs.push(revised(&key.name, Revision::Unused, None));
    }
    inputs
}

fn false_claims(readings: &Readings, now: &Snapshot) -> Vec<(Statement, bool)> {
    let held = |key: &Key| readings.get(key).is_some_and(|old| old.display().starts_with("holds"));
    now.claims.iter().filter(|claim| !claim.holds).map(|claim| (claim.clone(), held(&claim.key))).collect()
}

fn flipped(readings: &Readings, now: &Snapshot) -> HashSet<Spot> {
    let held = |key: &Key| readings.get(key).is_none_or(|old| old.display().starts_with("holds"));
    now.claims
        .iter()
        .filter(|claim| claim.holds != held(&claim.key))
        .map(|claim| claim.spot.clone())
        .collect()
}

/// An entry that is `absent` from the lock's format is compared only if the lock has it all the same.
fn differences(mut readings: Readings, now: &Snapshot, absent: Held) -> Vec<Change> {
    let mut changes = Vec::new();
    for (key, entry) in &now.entries {
        let old = readings.remove(key);
        let differs = match &old {
            Some(old) => entry.leeway.is_exceeded(old, &entry.reading),
            None => entry.held != absent,
        };
        if differs {
            changes.push(Change::to(key, old, entry, now));
        }
    }
    changes.extend(readings.into_iter().map(|(key, old)| Change::removal(key, old, now)));
    changes
}

/// Drops the changes that others in the list already tell of. It never empties the list unless
/// `fails_anyway`.
fn drop_what_follows(changes: &mut Vec<Change>, fails_anyway: bool) {
    let is_of_evidence = |change: &Change| change.kind() == Kind::Claims && change.verb() == Verb::Moved;
    if fails_anyway || !changes.iter().all(is_of_evidence) {
        changes.retain(|change| !is_of_evidence(change));
    }
    let mut told: HashSet<(Section, String)> = HashSet::new();
    for change in changes.iter().filter(|change| change.key.outline().is_none()) {
        told.extend(change.key.scopes().map(|scope| (change.key.section.clone(), scope.to_owned())));
    }
    let has_new_status = told.iter().any(|(section, _)| section.kind == Kind::Status);
    changes.retain(|change| match change.key.outline() {
        None => true,
        Some(RESTS_ON) if has_new_status => false,
        Some(_) => !told.contains(&(change.key.section.clone(), change.key.split().0.to_owned())),
    });
}
