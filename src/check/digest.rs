//! A comparison boiled down to what an author should read, whatever it is written out as.

use indexmap::IndexMap;

use super::Comparison;
use super::comparison::{Change, Kind, Verb};
use super::lock::{Reading, Stored};
use crate::data::format::{Format, counted, magnitude};
use crate::source::Span;
use crate::source::options::Keyword;
use crate::text::list_in_prose;

/// How much an account lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// About a page, however much has changed.
    Summary,
    /// Every change.
    All,
}

/// How much of each sort of change a summary lists.
const SENTENCES: usize = 12;
const EXHIBITS: usize = 8;
const CELLS: usize = 3;

pub struct Section {
    pub title: String,
    /// Whether `accept` cannot settle it.
    pub is_grave: bool,
    pub items: Vec<Item>,
    /// How many more items there are.
    pub more: usize,
}

pub struct Item {
    pub place: Option<Span>,
    pub headline: String,
    pub details: Vec<String>,
}

/// "0.88 → 0.91", with more digits when those on the page are the same.
pub fn movement(change: &Change) -> String {
    let precise = |reading: &Reading| match reading.value {
        Stored::Number(number) if !change.is_visible() => {
            Format::Significant((2 - magnitude(change.size())).clamp(3, 12)).apply(number)
        }
        _ => reading.display(),
    };
    match (change.old.as_ref().map(precise), change.new.as_ref().map(precise)) {
        (Some(old), Some(new)) => format!("{old} → {new}"),
        (None, new) => format!("{} (new)", new.unwrap_or_default()),
        (Some(old), None) => format!("{old} (removed)"),
    }
}

fn tally(changes: &[&Change]) -> String {
    let count = |&(word, verb): &(&'static str, Verb)| {
        (changes.iter().filter(|change| change.verb() == verb).count(), word)
    };
    let parts: Vec<(usize, &str)> = Verb::ALL.iter().map(count).filter(|(count, _)| *count > 0).collect();
    let phrase = |(at, &(count, verb)): (usize, &(usize, &str))| {
        if at == 0 { format!("{} {verb}", counted(count, "number")) } else { format!("{count} {verb}") }
    };
    list_in_prose(&parts.iter().enumerate().map(phrase).collect::<Vec<_>>())
}

impl Comparison {
    pub(super) fn sections(&self, detail: Detail) -> Vec<Section> {
        let most = |limit: usize| if detail == Detail::All { usize::MAX } else { limit };
        let section = |title: &str, is_grave: bool, mut items: Vec<Item>, limit: usize| {
            let more = items.split_off(items.len().min(limit)).len();
            Section { title: title.to_owned(), is_grave, items, more }
        };
        let inputs = self.inputs.iter().map(|(path, how)| Item {
            place: None,
            headline: format!("{path} ({})", how.word()),
            details: Vec::new(),
        });
        let claims = self.false_claims.iter().map(|(claim, flipped)| Item {
            place: Some(claim.span.clone()),
            headline: format!(
                "“{}” {}",
                claim.words,
                if *flipped { "was true and is now false" } else { "is false" }
            ),
            details: std::iter::once(format!("needs {}", claim.condition))
                .chain(claim.evidence.iter().cloned())
                .collect(),
        });
        let failures = self.failures.iter().map(|failure| Item {
            place: failure.span.clone(),
            headline: failure.message.clone(),
            details: failure.hints.clone(),
        });
        let of = |kind: Kind, visible: bool| {
            self.changes.iter().filter(move |change| change.kind == kind && change.is_visible() == visible)
        };
        let unseen = sentences(of(Kind::Text, false))
            .into_iter()
            .chain(exhibits(of(Kind::Table, false).chain(of(Kind::Figure, false)), most(1)));
        let is_all = self.changes.iter().all(|change| !change.is_visible());
        let sections = [
            section("Input files", false, inputs.collect(), most(SENTENCES)),
            section("False claims", true, claims.collect(), most(3 * SENTENCES)),
            section("Unexplained gaps from published values", true, failures.collect(), most(SENTENCES)),
            section("In the text", false, sentences(of(Kind::Text, true)), most(SENTENCES)),
            section("In tables", false, exhibits(of(Kind::Table, true), most(CELLS)), most(EXHIBITS)),
            section("In figures", false, exhibits(of(Kind::Figure, true), most(0)), most(EXHIBITS)),
            section(
                "Beyond the digits shown",
                false,
                unseen.collect(),
                most(if is_all { EXHIBITS } else { 2 }),
            ),
        ];
        sections.into_iter().filter(|section| !section.items.is_empty()).collect()
    }

    /// The whole outcome in a sentence.
    pub(crate) fn verdict(&self) -> String {
        if self.passes() {
            let claims = if self.claims == 0 {
                String::new()
            } else {
                format!(
                    ", and {} {}",
                    counted(self.claims, "claim"),
                    if self.claims == 1 { "holds" } else { "hold" }
                )
            };
            return format!("{} as accepted{claims}.", counted(self.numbers, "number"));
        }
        let changes: Vec<&Change> = self.changes.iter().collect();
        let unseen = changes.iter().filter(|change| !change.is_visible()).count();
        let parts = [
            (!self.false_claims.is_empty()).then(|| counted(self.false_claims.len(), "false claim")),
            (!self.failures.is_empty()).then(|| counted(self.failures.len(), "unexplained gap")),
            (!changes.is_empty()).then(|| {
                tally(&changes)
                    + &if unseen > 0 {
                        format!(" ({unseen} only beyond the digits shown)")
                    } else {
                        String::new()
                    }
            }),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ") + "."
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        match (self.false_claims.is_empty() && self.failures.is_empty(), self.changes.is_empty()) {
            (true, true) => None,
            (true, false) => Some("If the new numbers are right, run `redd accept`."),
            (false, true) => Some("Correct the data or rewrite the text; `redd accept` cannot excuse this."),
            (false, false) => {
                Some("Correct the data or rewrite what is no longer true, then run `redd accept`.")
            }
        }
    }
}

/// An item for each sentence, with the values in it that changed.
fn sentences<'a>(changes: impl Iterator<Item = &'a Change>) -> Vec<Item> {
    let mut items: IndexMap<Option<(&str, &str)>, Item> = IndexMap::new();
    for change in changes {
        let holders: Vec<_> =
            if change.holders.is_empty() { vec![None] } else { change.holders.iter().map(Some).collect() };
        for holder in holders {
            let item = items
                .entry(holder.map(|holder| (holder.span.file.path.as_str(), holder.name.as_str())))
                .or_insert_with(|| Item {
                    place: holder.map(|holder| holder.span.clone()),
                    headline: holder.map_or_else(
                        || "No longer in the text".to_owned(),
                        |holder| format!("“{}”", holder.name),
                    ),
                    details: Vec::new(),
                });
            item.details.push(format!("{}: {}", change.key.name, movement(change)));
        }
    }
    items.into_values().collect()
}

/// An item for each table or figure, with its largest changes.
fn exhibits<'a>(changes: impl Iterator<Item = &'a Change>, most: usize) -> Vec<Item> {
    let mut by_exhibit: IndexMap<&str, Vec<&Change>> = IndexMap::new();
    changes.for_each(|change| by_exhibit.entry(&change.key.section).or_default().push(change));
    let item = |(section, mut changes): (&str, Vec<&Change>)| {
        let holder = changes[0].holders.first();
        let headline = format!(
            "{}: {}",
            holder.map_or_else(|| format!("The former {section}"), |holder| holder.name.clone()),
            tally(&changes)
        );
        if changes.len() > most {
            changes.sort_by(|a, b| b.size().total_cmp(&a.size()));
        }
        let details = changes
            .iter()
            .take(most)
            .map(|change| format!("{}: {}", change.within, movement(change)))
            .collect();
        Item { place: holder.map(|holder| holder.span.clone()), headline, details }
    };
    by_exhibit.into_iter().map(item).collect()
}
