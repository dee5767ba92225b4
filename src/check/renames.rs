//! Telling a directive that has a new id from one that has gone and another that has come.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use super::key::{BETWEEN, Key, Kind, Section};
use super::lock::Readings;
use super::snapshot::Snapshot;
use crate::source::Span;

#[derive(Debug)]
pub struct Rename {
    pub old: String,
    pub new: String,
    pub span: Span,
}

/// Finds the renamed ids, and renames them in `readings`.
pub fn apply(readings: &mut Readings, now: &Snapshot) -> Vec<Rename> {
    let mut gone: BTreeMap<&str, Vec<&Key>> = BTreeMap::new();
    for key in readings.keys().filter(|key| !now.entries.contains_key(*key)) {
        for id in ids_in(key).into_iter().filter(|id| !now.ids.contains_key(*id)) {
            gone.entry(id).or_default().push(key);
        }
    }
    if gone.is_empty() {
        return Vec::new();
    }
    let known: HashSet<&str> = readings.keys().flat_map(ids_in).collect();
    let mut fresh: Vec<(&String, &Span)> =
        now.ids.iter().filter(|(id, _)| !known.contains(id.as_str())).collect();
    let mut renames = Vec::new();
    for (old, keys) in gone {
        let likenesses = fresh.iter().map(|(new, _)| likeness(old, new, &keys, readings, now));
        let best = likenesses.enumerate().max_by_key(|&(at, likeness)| (likeness, std::cmp::Reverse(at)));
        if let Some((at, _)) = best.filter(|(_, (matched, _))| 2 * matched > keys.len()) {
            let (new, span) = fresh.remove(at);
            renames.push(Rename { old: old.to_owned(), new: new.clone(), span: span.clone() });
        }
    }
    for Rename { old, new, .. } in &renames {
        let moved: Vec<_> = readings.extract_if(.., |key, _| ids_in(key).contains(old.as_str())).collect();
        readings.extend(moved.into_iter().map(|(key, reading)| (renamed(&key, old, new), reading)));
    }
    for (key, reading) in readings.iter_mut().filter(|(key, _)| key.section.kind == Kind::Claims) {
        // A claim's evidence is in the old names.
        if let Some(entry) = now.entries.get(key).filter(|_| !renames.is_empty())
            && reading.display().starts_with("holds")
            && entry.reading.display().starts_with("holds")
        {
            *reading = entry.reading.clone();
        }
    }
    renames
}

/// How many of `keys` the report has under the new id, and how many of those have the same value.
fn likeness(old: &str, new: &str, keys: &[&Key], readings: &Readings, now: &Snapshot) -> (usize, usize) {
    let mut matched = 0;
    let mut equal = 0;
    for &key in keys {
        if let Some(entry) = now.entries.get(&renamed(key, old, new)) {
            matched += 1;
            equal += usize::from(!entry.leeway.is_exceeded(&readings[key], &entry.reading));
        }
    }
    (matched, equal)
}

fn id_of(section: &Section) -> &str {
    section.subject.split(['.', '[']).next().unwrap_or_default()
}

fn ids_in(key: &Key) -> BTreeSet<&str> {
    match key.section.kind {
        Kind::Table | Kind::Figure | Kind::Notes => BTreeSet::from([id_of(&key.section)]),
        Kind::Text | Kind::Claims => roots(&key.name).into_iter().map(|range| &key.name[range]).collect(),
        Kind::Inputs | Kind::Status => BTreeSet::new(),
    }
}

fn renamed(key: &Key, old: &str, new: &str) -> Key {
    let mut key = key.clone();
    if matches!(key.section.kind, Kind::Text | Kind::Claims) {
        for range in roots(&key.name).into_iter().rev() {
            if key.name[range.clone()] == *old {
                key.name.replace_range(range, new);
            }
        }
    } else {
        key.section.subject.replace_range(..old.len(), new);
    }
    key
}

/// Where the names that start paths are, in the expression that starts `name`.
fn roots(name: &str) -> Vec<Range<usize>> {
    let expression = name.split(BETWEEN).next().unwrap_or_default();
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut found = Vec::new();
    let mut quote = None;
    let mut before = ' ';
    for (at, c) in expression.char_indices() {
        match quote {
            Some(open) if c == open => quote = None,
            Some(_) => {}
            None if matches!(c, '"' | '\'') => quote = Some(c),
            None if is_in_name(c) && !c.is_ascii_digit() && !is_in_name(before) && before != '.' => {
                let end =
                    expression[at..].find(|c| !is_in_name(c)).map_or(expression.len(), |length| at + length);
                if !expression[end..].starts_with('(') {
                    found.push(at..end);
                }
            }
            None => {}
        }
        before = c;
    }
    found
}
