//! Changes gathered by what holds them: a sentence, a table, a figure or a claim.

use indexmap::IndexMap;

use super::change::{Change, Verb};
use super::key::{BETWEEN, Kind, Section};
use crate::data::format::counted;
use crate::source::Span;
use crate::source::options::Keyword;
use crate::text::list_in_prose;

pub struct Item {
    pub place: Option<Span>,
    pub headline: String,
    pub details: Vec<String>,
}

impl Item {
    pub fn new(place: Option<&Span>, headline: String) -> Self {
        Self { place: place.cloned(), headline, details: Vec::new() }
    }
}

/// "3 numbers moved and 1 added".
pub fn tally(changes: &[&Change]) -> String {
    let noun = if changes.iter().all(|change| change.is_of_number()) { "number" } else { "result" };
    tally_of(changes, noun)
}

pub fn tally_of(changes: &[&Change], noun: &str) -> String {
    let mut phrases = Vec::new();
    for &(word, verb) in Verb::ALL {
        let count = changes.iter().filter(|change| change.verb() == verb).count();
        let word = if verb == Verb::Moved && noun != "number" { "changed" } else { word };
        match count {
            0 => {}
            _ if phrases.is_empty() => phrases.push(format!("{} {word}", counted(count, noun))),
            _ => phrases.push(format!("{count} {word}")),
        }
    }
    list_in_prose(&phrases)
}

/// An item for each sentence, with the values in it that changed.
pub fn sentences(changes: &[&Change]) -> Vec<Item> {
    let mut items: IndexMap<Option<(&str, &str)>, Item> = IndexMap::new();
    for change in changes {
        let holders: Vec<_> =
            if change.holders.is_empty() { vec![None] } else { change.holders.iter().map(Some).collect() };
        for holder in holders {
            let sentence = holder.map(|holder| (holder.span.file.path.as_str(), holder.name.as_str()));
            let item = items.entry(sentence).or_insert_with(|| match holder {
                Some(holder) => Item::new(Some(&holder.span), format!("“{}”", holder.name)),
                None => Item::new(None, "No longer in the text".to_owned()),
            });
            item.details.push(format!("{}: {}", change.key.name, change.movement()));
        }
    }
    items.into_values().collect()
}

pub fn claim(change: &Change) -> Item {
    let Some(holder) = change.holders.first() else {
        return Item::new(None, format!("The claim `{}` is no longer made", change.key.name));
    };
    let is_new = change.verb() == Verb::Added;
    let what = if is_new { "is a new claim" } else { "holds, on other evidence" };
    let details = if is_new { Vec::new() } else { vec![change.movement()] };
    Item { details, ..Item::new(Some(&holder.span), format!("“{}” {what}", holder.name)) }
}

pub fn status(change: &Change) -> Item {
    let name = &change.key.name;
    let headline = match (&change.old, &change.new) {
        (Some(old), None) => format!("{name} is no longer marked as {}", old.display()),
        (None, Some(new)) => format!("{name} is now marked as {}", new.display()),
        _ => format!("{name}: {}", change.movement()),
    };
    Item::new(None, headline)
}

/// An item for each table, figure or set of notes, with its `most` largest changes. Where those are
/// not all, a figure's are told by series.
pub fn exhibits(changes: &[&Change], most: usize) -> Vec<Item> {
    let mut by_exhibit: IndexMap<&Section, Vec<&Change>> = IndexMap::new();
    for change in changes {
        by_exhibit.entry(&change.key.section).or_default().push(change);
    }
    let mut items = Vec::new();
    for (section, mut changes) in by_exhibit {
        let holder = changes[0].holders.first();
        let name = holder.map_or_else(|| format!("The former {section}"), |holder| holder.name.clone());
        let tally = if section.kind == Kind::Notes { tally_of(&changes, "note") } else { tally(&changes) };
        let mut item = Item::new(holder.map(|holder| &holder.span), format!("{name}: {tally}"));
        if changes.len() > most {
            changes.sort_by(|a, b| b.size().total_cmp(&a.size()));
        }
        item.details = if section.kind == Kind::Figure && changes.len() > most {
            by_series(&changes, most)
        } else {
            changes
                .iter()
                .take(most)
                .map(|change| format!("{}: {}", change.within, change.movement()))
                .collect()
        };
        items.push(item);
    }
    items
}

/// `changes` come largest first.
fn by_series(changes: &[&Change], most: usize) -> Vec<String> {
    let mut series: IndexMap<&str, Vec<&Change>> = IndexMap::new();
    for change in changes {
        series.entry(change.key.split().0).or_default().push(change);
    }
    let mut lines = Vec::new();
    for (name, changes) in series.iter().take(most) {
        let largest = changes[0];
        let name = name.replace(BETWEEN, ", ");
        lines.push(if changes.len() == 1 || name.is_empty() {
            format!("{}: {}", largest.within, largest.movement())
        } else {
            format!("{name}: {}, such as {}: {}", tally(changes), largest.key.split().1, largest.movement())
        });
    }
    if series.len() > most {
        lines.push(format!("and {} more series", series.len() - most));
    }
    lines
}
