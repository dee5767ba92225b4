//! Numbers that the author typed, and that read as a result did before it moved.

use super::change::Change;
use super::key::Kind;
use super::lock::Reading;
use super::numerals::{Numeral, numerals};
use crate::data::format::round;
use crate::source::{Diagnostic, Excerpt, Span};

/// The weight of evidence that is worth a remark. Each digit counts one. So does being spelled as the
/// page had it, being in the chapter of the result, and being beside it. A value in a sentence counts
/// two more, and a cell one.
const TELLING: usize = 5;
/// How many lines away is still beside.
const BESIDE: usize = 12;

#[derive(Debug)]
pub struct Typed {
    pub span: Span,
    pub text: String,
    /// Which result it matches, and how that moved.
    pub result: String,
    weight: usize,
}

impl Typed {
    pub fn diagnostic(&self) -> Diagnostic {
        let message = format!("“{}” is typed here, and is what a result was before it moved", self.text);
        Diagnostic::warning(&self.span, message)
            .hint(&self.result)
            .hint("if it is that result, write it as `{= expression}`")
    }
}

/// A number that moved.
struct Move<'a> {
    change: &'a Change,
    old: f64,
    new: f64,
    /// As the page had it, which may be in other units.
    shown: Option<Numeral>,
}

/// The most telling come first.
pub fn find(written: &[Excerpt], changes: &[Change]) -> Vec<Typed> {
    let moves: Vec<Move<'_>> = changes.iter().filter_map(Move::new).collect();
    let mut found = Vec::new();
    if moves.is_empty() {
        return found;
    }
    for excerpt in written {
        for numeral in numerals(&excerpt.text) {
            let weights =
                moves.iter().filter_map(|moved| Some((moved.weight(&numeral, &excerpt.span)?, moved)));
            let best = weights.rev().max_by_key(|(weight, _)| *weight);
            if let Some((weight, moved)) = best.filter(|(weight, _)| *weight >= TELLING) {
                let sign = if numeral.is_percentage { "%" } else { "" };
                found.push(Typed {
                    span: excerpt.span_of(numeral.range.clone()),
                    text: format!("{}{sign}", &excerpt.text[numeral.range]),
                    result: moved.in_words(),
                    weight,
                });
            }
        }
    }
    found.sort_by_key(|typed| std::cmp::Reverse(typed.weight));
    found
}

impl<'a> Move<'a> {
    fn new(change: &'a Change) -> Option<Self> {
        let (old, new) = change.numbers().filter(|_| change.is_of_number() && !change.is_diagnostic)?;
        let shown = change.old.as_ref().map(Reading::display).filter(|_| change.is_visible());
        Some(Self { change, old, new, shown: shown.and_then(|shown| numerals(&shown).into_iter().next()) })
    }

    /// `None` unless `typed` fits the old value and not the new.
    fn weight(&self, typed: &Numeral, place: &Span) -> Option<usize> {
        let is_as_shown = self.shown.as_ref().is_some_and(|shown| {
            shown.value.abs() == typed.value.abs() && shown.is_percentage == typed.is_percentage
        });
        let digits = if is_as_shown { typed.digits + 1 } else { self.digits_if_rounded(typed)? };
        let in_chapter = self.change.holders.iter().filter(|holder| holder.span.file.path == place.file.path);
        let distance = in_chapter.map(|holder| holder.span.line().abs_diff(place.line())).min();
        let nearness = distance.map_or(0, |lines| if lines <= BESIDE { 2 } else { 1 });
        let prominence = match self.change.kind() {
            Kind::Text => 2,
            Kind::Table => 1,
            _ => 0,
        };
        Some(digits + nearness + prominence)
    }

    /// "About 1,200" has two digits. One digit fits too much to mean anything.
    fn digits_if_rounded(&self, typed: &Numeral) -> Option<usize> {
        let size = typed.value.abs();
        let scale = if typed.is_percentage { 100.0 } else { 1.0 };
        if (scale * self.old.abs() - size).abs() > 0.1 * size {
            return None;
        }
        let mut decimals = typed.decimals;
        let mut digits = typed.digits;
        while decimals <= 0 && digits > 2 && round(size, decimals - 1) == size {
            decimals -= 1;
            digits -= 1;
        }
        let fits = |value: f64| round(scale * value.abs(), decimals) == size;
        (digits > 1 && fits(self.old) && !fits(self.new)).then_some(digits)
    }

    fn in_words(&self) -> String {
        let change = self.change;
        match change.holders.first() {
            Some(holder) if change.kind() != Kind::Text => {
                format!("{}, {}: {}", holder.name, change.within, change.movement())
            }
            _ => format!("{}: {}", change.key.name, change.movement()),
        }
    }
}
