//! One difference between the lock and the report as it is now.

use std::sync::Arc;

use super::key::{Key, Kind};
use super::lock::{Reading, Stored};
use super::snapshot::{Entry, Holder, Snapshot};
use crate::data::format::{Format, magnitude};
use crate::document::Spot;
use crate::source::options::keywords;

/// A fingerprint that moves by less than this stands for a change that cannot be seen.
const VISIBLE_IN_FINGERPRINT: f64 = 1e-3;

keywords! {
    /// What happened to a number.
    pub enum Verb {
        Moved = "moved",
        Added = "added",
        Removed = "removed",
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    pub key: Key,
    pub old: Option<Reading>,
    pub new: Option<Reading>,
    /// Empty if what held it has gone.
    pub holders: Vec<Arc<Holder>>,
    /// Which number of a table or figure it is, in the reader's terms.
    pub within: String,
    pub spot: Option<Spot>,
    /// Which part of what is at the spot, if not the whole.
    pub part: String,
    pub is_diagnostic: bool,
}

/// The spot and the part that a key names, whether or not it is still in the report.
fn located<'a>(key: &'a Key, now: &Snapshot) -> (Option<Spot>, &'a str) {
    let (scope, last) = key.split();
    let view = key.section.subject.clone();
    match key.section.kind {
        Kind::Figure => (Some(Spot::Figure(view)), ""),
        _ if key.outline().is_some() => (None, ""),
        Kind::Table if !scope.is_empty() => {
            let end = last.rsplit_once(' ').filter(|(column, _)| column.ends_with("interval"));
            let (column, part) = end.unwrap_or((last, ""));
            (Some(Spot::Cell { view, row: scope.to_owned(), column: column.to_owned() }), part)
        }
        Kind::Text if !last.starts_with('(') => {
            let list = now.lists.get(&Key { section: key.section.clone(), name: scope.to_owned() });
            (list.cloned(), if list.is_some() { last } else { "" })
        }
        _ => (None, ""),
    }
}

impl Change {
    pub fn to(key: &Key, old: Option<Reading>, entry: &Entry, now: &Snapshot) -> Self {
        Self {
            key: key.clone(),
            old,
            new: Some(entry.reading.clone()),
            holders: entry.holders.clone(),
            within: entry.within.clone().unwrap_or_else(|| key.in_words()),
            spot: entry.spot.clone(),
            part: located(key, now).1.to_owned(),
            is_diagnostic: entry.is_diagnostic,
        }
    }

    pub fn removal(key: Key, old: Reading, now: &Snapshot) -> Self {
        let (spot, part) = located(&key, now);
        Self {
            old: Some(old),
            new: None,
            holders: now.exhibits.get(&key.section).cloned().into_iter().collect(),
            within: key.in_words(),
            spot,
            part: part.to_owned(),
            is_diagnostic: false,
            key,
        }
    }

    pub fn kind(&self) -> Kind {
        self.key.section.kind
    }

    pub fn verb(&self) -> Verb {
        match (&self.old, &self.new) {
            (None, _) => Verb::Added,
            (_, None) => Verb::Removed,
            _ => Verb::Moved,
        }
    }

    /// The number before and after, if it was and is one.
    pub fn numbers(&self) -> Option<(f64, f64)> {
        match (&self.old.as_ref()?.value, &self.new.as_ref()?.value) {
            (Stored::Number(old), Stored::Number(new)) => Some((*old, *new)),
            _ => None,
        }
    }

    pub fn is_of_number(&self) -> bool {
        let is_number = |reading: &Reading| matches!(reading.value, Stored::Number(_));
        self.key.outline().is_none() && self.old.iter().chain(&self.new).all(is_number)
    }

    /// The change as a share of the larger value; above 1 for one of another sort.
    pub fn size(&self) -> f64 {
        match self.numbers() {
            _ if self.key.outline().is_some() || self.verb() != Verb::Moved => 0.0,
            Some((old, new)) => (old - new).abs() / old.abs().max(new.abs()),
            None => 3.0,
        }
    }

    /// Whether a reader would see it.
    pub fn is_visible(&self) -> bool {
        match self.numbers() {
            Some((old, new)) if self.key.outline().is_some() => (old - new).abs() > VISIBLE_IN_FINGERPRINT,
            _ => self.old.as_ref().map(Reading::display) != self.new.as_ref().map(Reading::display),
        }
    }

    /// "0.88 → 0.91", with more digits when those on the page are the same.
    pub fn movement(&self) -> String {
        if self.key.outline().is_some() && self.old.iter().chain(&self.new).any(Reading::is_summary) {
            return "changed".to_owned();
        }
        let precise = |reading: &Reading| match reading.value {
            Stored::Number(number) if !self.is_visible() => {
                Format::Significant((2 - magnitude(self.size())).clamp(3, 12)).apply(number)
            }
            _ => reading.display(),
        };
        match (self.old.as_ref().map(precise), self.new.as_ref().map(precise)) {
            (Some(old), Some(new)) => format!("{old} → {new}"),
            (None, new) => format!("{} (new)", new.unwrap_or_default()),
            (Some(old), None) => format!("{old} (removed)"),
        }
    }
}
