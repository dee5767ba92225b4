//! Comparing with a lock of format 1.
//!
//! That format holds numbers, computed words and the claims that held. It knows a code such as `007`
//! as a number, a computed date as a fraction of years, and a time as the text that the file had.

use std::collections::HashMap;

use super::key::{BETWEEN, Key, Kind, Section};
use super::leeway::Leeway;
use super::lock::{Reading, Readings, Stored};
use super::snapshot::{Held, Snapshot};
use crate::data::{Moment, is_respelling};

/// Spells what `readings` hold as it is spelled now, and returns how many entries they have no record of.
pub fn bring_forward(readings: &mut Readings, now: &Snapshot, has_same_inputs: bool) -> usize {
    respell_keys(readings, now, has_same_inputs);
    let mut unrecorded = 0;
    for (key, entry) in &now.entries {
        match readings.get_mut(key) {
            // Whether a claim still holds is told apart from the lock, and its evidence was not kept.
            Some(old) if key.section.kind == Kind::Claims => *old = entry.reading.clone(),
            Some(old) if is_same_value(old, &entry.reading) => *old = entry.reading.clone(),
            None if entry.held == Held::SinceFormat2 => unrecorded += 1,
            _ => {}
        }
    }
    unrecorded
}

fn is_same_value(old: &Reading, new: &Reading) -> bool {
    let Stored::Text(text) = &new.value else { return false };
    match &old.value {
        Stored::Text(was) => is_respelling(was, text),
        Stored::Number(_) => {
            let number = text.parse().ok().or_else(|| Moment::parse_plain(text).map(Moment::number));
            number.is_some_and(|number| !Leeway::Usual.is_exceeded(&unshown(old), &Reading::unshown(number)))
        }
    }
}

fn unshown(reading: &Reading) -> Reading {
    Reading { shown: None, ..reading.clone() }
}

/// Gives each key that has gone the name of a new one with the same value in the same column, if the
/// names are spellings of one thing or the data have not changed.
fn respell_keys(readings: &mut Readings, now: &Snapshot, has_same_inputs: bool) {
    let mut added: HashMap<&Section, Vec<&Key>> = HashMap::new();
    for key in now.entries.keys().filter(|key| !readings.contains_key(key) && key.outline().is_none()) {
        added.entry(&key.section).or_default().push(key);
    }
    let can_be_respelled =
        |key: &&Key| !matches!(key.section.kind, Kind::Claims) && !now.entries.contains_key(*key);
    let gone: Vec<Key> = readings.keys().filter(can_be_respelled).cloned().collect();
    for old in gone {
        let Some(candidates) = added.get_mut(&old.section) else { continue };
        let is_heir = |new: &&Key| {
            let entry = &now.entries[*new];
            let was = &readings[&old];
            (!entry.leeway.is_exceeded(was, &entry.reading) || is_same_value(was, &entry.reading))
                && (are_spellings(&old.name, &new.name) || (has_same_inputs && differ_in_digits(&old, new)))
        };
        if let Some(at) = candidates.iter().position(is_heir)
            && let Some(reading) = readings.remove(&old)
        {
            readings.insert(candidates.swap_remove(at).clone(), reading);
        }
    }
}

fn are_spellings(old: &str, new: &str) -> bool {
    let parts = |name: &str| -> Vec<String> {
        name.replace(BETWEEN, ", ").replace(" at ", ", ").split(", ").map(str::to_owned).collect()
    };
    let old = parts(old);
    let new = parts(new);
    old.len() == new.len() && old.iter().zip(&new).all(|(old, new)| old == new || is_respelling(old, new))
}

/// Whether two cells or marks may be one whose row is named by a date or a time in another style.
fn differ_in_digits(old: &Key, new: &Key) -> bool {
    let has_digits = |key: &Key| key.name.contains(|c: char| c.is_ascii_digit());
    let is_in_place = match old.section.kind {
        Kind::Table => old.split().1 == new.split().1,
        Kind::Figure => true,
        _ => false,
    };
    is_in_place && has_digits(old) && has_digits(new)
}
