//! What the lock holds of the report under a case.

use super::summary::{Fingerprint, hash};
use super::{Entry, Held, NOISE_IN_EVIDENCE, Snapshot};
use crate::check::key::{Kind, Section};
use crate::check::lock::{Reading, Stored};
use crate::document::Case;

impl Snapshot {
    /// A reader can set the pages to a case, so what differs there is held too: one fingerprint, and a hash of the words.
    pub(super) fn case(&mut self, case: &Case) {
        let mut under = Self::new(&case.document).entries;
        under.sort_keys();
        let mut fingerprint = Fingerprint::new(case.tolerance);
        let mut words = Vec::new();
        for (key, entry) in &under {
            let is_own = self
                .entries
                .get(key)
                .is_some_and(|own| !own.leeway.is_exceeded(&own.reading, &entry.reading));
            match &entry.reading.value {
                _ if is_own || entry.is_diagnostic || key.outline().is_some() => {}
                Stored::Number(number) if number.abs() > NOISE_IN_EVIDENCE => {
                    fingerprint.add(&[*number], 1.0)
                }
                Stored::Text(text) if matches!(key.section.kind, Kind::Table) => words.push(text),
                Stored::Number(_) | Stored::Text(_) => {}
            }
        }
        let section = Section::new(Kind::Notes, case.declared_by.to_string());
        let (reading, leeway) = fingerprint.finish();
        self.entries.insert(
            section.outline(&case.name, "numbers"),
            Entry { leeway, ..Entry::new(reading, Held::SinceFormat2) },
        );
        self.entries.insert(
            section.outline(&case.name, "text"),
            Entry::new(Reading::text(hash(words)), Held::SinceFormat2),
        );
    }
}
