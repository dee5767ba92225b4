//! What the lock holds of the report under a case.

use rayon::prelude::*;

use super::summary::{Fingerprint, hash};
use super::{Entry, Held, NOISE_IN_EVIDENCE, Snapshot};
use crate::check::key::{Kind, Section};
use crate::check::lock::{Reading, Stored};
use crate::document::Case;

impl Snapshot {
    /// A reader can set the pages to a case, so what differs there is held too: one fingerprint, and a hash of the words.
    pub(super) fn add_cases(&mut self, cases: &[Case]) {
        let found: Vec<[Entry; 2]> = cases.par_iter().map(|case| self.differences(case)).collect();
        for (case, [numbers, text]) in cases.iter().zip(found) {
            let section = Section::new(Kind::Notes, case.declared_by.to_string());
            self.entries.insert(section.outline(&case.name, "numbers"), numbers);
            self.entries.insert(section.outline(&case.name, "text"), text);
        }
    }

    fn differences(&self, case: &Case) -> [Entry; 2] {
        let under = Self::without(&case.document, self.contents.clone()).entries;
        let mut differing = Vec::new();
        for (key, entry) in &under {
            let is_same = |own: &Entry| !own.leeway.is_exceeded(&own.reading, &entry.reading);
            if !(entry.is_diagnostic || key.outline().is_some() || self.entries.get(key).is_some_and(is_same))
            {
                differing.push((key, &entry.reading.value));
            }
        }
        differing.sort_unstable_by_key(|&(key, _)| key);
        let mut fingerprint = Fingerprint::new(case.tolerance);
        let mut words = Vec::new();
        for (key, value) in differing {
            match value {
                Stored::Number(number) if number.abs() > NOISE_IN_EVIDENCE => {
                    fingerprint.add(&[*number], 1.0)
                }
                Stored::Text(text) if matches!(key.section.kind, Kind::Table) => words.push(text),
                Stored::Number(_) | Stored::Text(_) => {}
            }
        }
        let (reading, leeway) = fingerprint.finish();
        let numbers = Entry { leeway, ..Entry::new(reading, Held::SinceFormat2) };
        [numbers, Entry::new(Reading::text(hash(words)), Held::SinceFormat2)]
    }
}
