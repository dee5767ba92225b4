//! A comparison boiled down to what an author should read, whatever it is written out as.

use super::Comparison;
use super::change::Change;
use super::items::{self, Item, exhibits, sentences, tally, tally_of};
use super::key::Kind;
use crate::data::format::counted;
use crate::source::options::Keyword;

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
const SERIES: usize = 3;

pub struct Section {
    pub title: String,
    /// Whether `accept` cannot settle it.
    pub is_grave: bool,
    pub items: Vec<Item>,
    /// How many more items there are.
    pub more: usize,
}

impl Section {
    fn new(title: &str, mut items: Vec<Item>, most: usize) -> Self {
        let more = items.split_off(items.len().min(most)).len();
        Self { title: title.to_owned(), is_grave: false, items, more }
    }

    fn grave(self) -> Self {
        Self { is_grave: true, ..self }
    }
}

impl Comparison {
    /// From what matters most to what matters least.
    pub(super) fn sections(&self, detail: Detail) -> Vec<Section> {
        let most = |limit: usize| if detail == Detail::All { usize::MAX } else { limit };
        let (diagnostics, results): (Vec<&Change>, Vec<&Change>) =
            self.changes.iter().partition(|change| change.is_diagnostic);
        let of = |kind: Kind, visible: bool| -> Vec<&Change> {
            results
                .iter()
                .copied()
                .filter(|change| change.kind() == kind && change.is_visible() == visible)
                .collect()
        };
        let mut unseen = sentences(&of(Kind::Text, false));
        unseen.extend(exhibits(&[of(Kind::Table, false), of(Kind::Figure, false)].concat(), most(1)));
        let is_all_unseen = results.iter().all(|change| !change.is_visible());
        let each = |kind: Kind, item: fn(&Change) -> Item| of(kind, true).into_iter().map(item).collect();
        let sections = [
            Section::new("Input files", self.input_items(), most(SENTENCES)),
            Section::new("False claims", self.false_claim_items(), most(3 * SENTENCES)).grave(),
            Section::new("Unexplained gaps from published values", self.gap_items(), most(SENTENCES)).grave(),
            Section::new("Renamed", self.rename_items(), most(SENTENCES)),
            Section::new("Typed by hand, and perhaps stale", self.typed_items(), most(EXHIBITS)),
            Section::new("Claims", each(Kind::Claims, items::claim), most(SENTENCES)),
            Section::new("Unmeasured inputs", each(Kind::Status, items::status), most(SENTENCES)),
            Section::new("In the text", sentences(&of(Kind::Text, true)), most(SENTENCES)),
            Section::new("In tables", exhibits(&of(Kind::Table, true), most(CELLS)), most(EXHIBITS)),
            Section::new("In figures", exhibits(&of(Kind::Figure, true), most(SERIES)), most(EXHIBITS)),
            Section::new("In notes", exhibits(&of(Kind::Notes, true), most(1)), most(EXHIBITS)),
            Section::new("Beyond the digits shown", unseen, most(if is_all_unseen { EXHIBITS } else { 2 })),
            Section::new("Sampler diagnostics", exhibits(&diagnostics, most(1)), most(2)),
        ];
        sections.into_iter().filter(|section| !section.items.is_empty()).collect()
    }

    fn input_items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        for input in &self.inputs {
            let headline = format!("{} ({})", input.path, input.how.word());
            items.push(Item { place: None, headline, details: input.rows.clone() });
        }
        items
    }

    fn false_claim_items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        for (claim, flipped) in &self.false_claims {
            let verdict = if *flipped { "was true and is now false" } else { "is false" };
            let mut item = Item::new(Some(&claim.span), format!("“{}” {verdict}", claim.words));
            item.details.push(format!("needs {}", claim.condition));
            item.details.extend_from_slice(&claim.evidence);
            items.push(item);
        }
        items
    }

    fn gap_items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        for gap in &self.failures {
            items.push(Item {
                place: gap.span.clone(),
                headline: gap.message.clone(),
                details: gap.hints.clone(),
            });
        }
        items
    }

    fn rename_items(&self) -> Vec<Item> {
        let renames = self.renames.iter();
        renames.map(|one| Item::new(Some(&one.span), format!("`{}` is now `{}`", one.old, one.new))).collect()
    }

    fn typed_items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        for typed in &self.typed {
            let headline = format!("“{}” is what this was before it moved", typed.text);
            items.push(Item {
                place: Some(typed.span.clone()),
                headline,
                details: vec![typed.result.clone()],
            });
        }
        items
    }

    /// The whole outcome in a sentence.
    pub(crate) fn verdict(&self) -> String {
        if self.passes() {
            let numbers = counted(self.numbers, "number");
            return match self.claims {
                0 => format!("{numbers} as accepted."),
                1 => format!("{numbers} as accepted, and 1 claim holds."),
                many => format!("{numbers} as accepted, and {} hold.", counted(many, "claim")),
            };
        }
        let (claims, results): (Vec<&Change>, Vec<&Change>) =
            self.changes.iter().partition(|change| change.kind() == Kind::Claims);
        let mut parts = Vec::new();
        for (count, noun) in
            [(self.false_claims.len(), "false claim"), (self.failures.len(), "unexplained gap")]
        {
            parts.extend((count > 0).then(|| counted(count, noun)));
        }
        parts.extend((!self.renames.is_empty()).then(|| counted(self.renames.len(), "id") + " renamed"));
        parts.extend((!claims.is_empty()).then(|| tally_of(&claims, "claim")));
        match results.iter().filter(|change| !change.is_visible()).count() {
            _ if results.is_empty() => {}
            0 => parts.push(tally(&results)),
            unseen => parts.push(format!("{} ({unseen} only beyond the digits shown)", tally(&results))),
        }
        parts.join("; ") + "."
    }

    pub(super) fn advice(&self) -> Vec<String> {
        let is_true = self.false_claims.is_empty() && self.failures.is_empty();
        let remedy = match (is_true, self.is_as_accepted()) {
            (true, true) => None,
            (true, false) => Some("If the new numbers are right, run `redd accept`."),
            (false, true) => Some("Correct the data or rewrite the text; `redd accept` cannot excuse this."),
            (false, false) => {
                Some("Correct the data or rewrite what is no longer true, then run `redd accept`.")
            }
        };
        let unrecorded = (self.unrecorded > 0).then(|| {
            format!(
                "numbers.lock is in format 1 and has no record of {} that a reader sees, such as text \
                 cells and notes. They are not checked until `redd accept` records them.",
                counted(self.unrecorded, "thing")
            )
        });
        remedy.map(str::to_owned).into_iter().chain(unrecorded).collect()
    }
}
