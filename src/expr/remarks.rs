//! What evaluation noticed on its way to a value: doubts for the author, and for the reader the
//! values that were left out.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::data::Table;
use crate::data::format::counted;
use crate::source::{Diagnostic, Problems, Span};
use crate::text::some_in_prose;

/// How many groups a note names before it only counts.
const NAMED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Missing,
    Undefined,
    /// Zero, in a geometric mean.
    Zero,
    /// The condition that selects it is missing.
    Undecided,
    /// It is paired with a selection that has nothing in it.
    Unmatched,
}

/// The values that one part of a formula passed over.
#[derive(Debug)]
pub enum Passed {
    Rows(Table, BTreeSet<usize>),
    Groups(BTreeSet<String>),
    /// Members of a list that has no names.
    Count(usize),
}

#[derive(Debug)]
pub struct Omission {
    /// The part of the formula, spelled out.
    pub by: String,
    pub reason: Reason,
    pub passed: Passed,
}

impl Omission {
    /// As a note under a table.
    pub fn sentence(&self) -> String {
        let because = match self.reason {
            Reason::Missing => "a value is missing",
            Reason::Undefined => "it is undefined there, as for the logarithm of zero",
            Reason::Zero => "zero has no logarithm",
            Reason::Undecided => "the condition could not be decided",
            Reason::Unmatched => "no row meets the condition",
        };
        let which = match &self.passed {
            Passed::Rows(table, rows) => table.name_rows(&rows.iter().copied().collect::<Vec<_>>()),
            Passed::Groups(names) => some_in_prose(names, NAMED),
            Passed::Count(count) => counted(*count, "value"),
        };
        format!("Left out of {}, because {because}: {which}.", self.by)
    }

    /// As a few words in a sentence: "2 missing values".
    pub fn phrase(&self) -> String {
        let noun = match self.reason {
            Reason::Missing | Reason::Undecided | Reason::Unmatched => "missing value",
            Reason::Undefined => "undefined value",
            Reason::Zero => "zero",
        };
        match &self.passed {
            Passed::Rows(_, rows) => counted(rows.len(), noun),
            Passed::Groups(names) => format!("{}: {}", counted(names.len(), noun), some_in_prose(names, 3)),
            Passed::Count(count) => counted(*count, noun),
        }
    }
}

/// Where a part of a formula is, why it passed over values, and the name and size of its table.
type OmissionKey = (String, usize, Reason, String, Option<(String, usize)>);

/// A formula is worked out once for each group, and often on several threads. What is noticed is
/// merged and kept in the order of the text, so neither matters.
#[derive(Default)]
pub struct Remarks {
    warnings: Mutex<BTreeMap<(String, usize), Diagnostic>>,
    omissions: Mutex<BTreeMap<OmissionKey, Omission>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Remarks {
    /// Keeps one warning for each place.
    pub fn warn(&self, warning: Diagnostic) {
        let place = warning.span.as_ref().map(|span| (span.file.path.clone(), span.range.start));
        let mut warnings = locked(&self.warnings);
        let kept = warnings.entry(place.unwrap_or_default()).or_insert_with(|| warning.as_warning());
        if warning.message < kept.message {
            *kept = warning.as_warning();
        }
    }

    pub fn omit(&self, span: &Span, omission: Omission) {
        let table = match &omission.passed {
            Passed::Rows(table, _) => Some((table.name.clone(), table.rows())),
            _ => None,
        };
        let key = (span.file.path.clone(), span.range.start, omission.reason, omission.by.clone(), table);
        let mut omissions = locked(&self.omissions);
        let Some(known) = omissions.get_mut(&key) else {
            omissions.insert(key, omission);
            return;
        };
        match (&mut known.passed, omission.passed) {
            (Passed::Rows(_, rows), Passed::Rows(_, more)) => rows.extend(more),
            (Passed::Groups(names), Passed::Groups(more)) => names.extend(more),
            (Passed::Count(count), Passed::Count(other)) => *count = other.max(*count),
            _ => {}
        }
    }

    pub fn finish(self) -> (Problems, Vec<Omission>) {
        let warnings = std::mem::take(&mut *locked(&self.warnings));
        let omissions = std::mem::take(&mut *locked(&self.omissions));
        (Problems(warnings.into_values().collect()), omissions.into_values().collect())
    }
}
