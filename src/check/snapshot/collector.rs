//! Gathering the entries of one table, figure or set of notes.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Entry, Held, Holder};
use crate::check::key::{Key, Section};
use crate::check::leeway::Leeway;
use crate::check::lock::Reading;
use crate::document::Spot;
use crate::exhibit::Tolerance;

pub struct Collector<'a> {
    pub entries: &'a mut IndexMap<Key, Entry>,
    pub section: Section,
    pub holder: Arc<Holder>,
    pub tolerance: Option<Tolerance>,
    /// What to mark for an entry that has no place of its own.
    pub spot: Option<Spot>,
    pub is_diagnostic: bool,
}

impl Collector<'_> {
    /// A name that is taken gets a count after it.
    pub fn add(&mut self, name: &str, reading: Reading, held: Held) -> &mut Entry {
        let mut key = self.section.key(name);
        let mut repeat = 1;
        while self.entries.contains_key(&key) {
            repeat += 1;
            key = self.section.key(&format!("{name} ({repeat})"));
        }
        self.insert(key, reading, held)
    }

    /// See [`Key::outline`].
    pub fn outline(&mut self, scope: &str, what: &str, reading: Reading) -> &mut Entry {
        let mut key = self.section.outline(scope, what);
        let mut repeat = 1;
        while self.entries.contains_key(&key) {
            repeat += 1;
            key = self.section.outline(scope, &format!("{what} {repeat}"));
        }
        self.insert(key, reading, Held::SinceFormat2)
    }

    /// An outline that a move within the directive's tolerance could change.
    pub fn exact_outline(&mut self, scope: &str, what: &str, text: String) {
        let leeway = if self.tolerance.is_some() { Leeway::Any } else { Leeway::Usual };
        self.outline(scope, what, Reading::text(text)).leeway = leeway;
    }

    /// How a sentence with numbers in it may change.
    pub fn leeway_in_sentences(&self) -> Leeway {
        self.tolerance.map_or(Leeway::Usual, Leeway::InFractions)
    }

    fn insert(&mut self, key: Key, reading: Reading, held: Held) -> &mut Entry {
        let entry = Entry {
            leeway: self.tolerance.into(),
            spot: self.spot.clone(),
            holders: vec![self.holder.clone()],
            is_diagnostic: self.is_diagnostic,
            ..Entry::new(reading, held)
        };
        self.entries.entry(key).or_insert(entry)
    }
}
