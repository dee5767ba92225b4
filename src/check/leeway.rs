//! Whether something has changed by more than it may.

use super::lock::{Reading, Stored};
use super::numerals::{Numeral, numerals};
use crate::exhibit::Tolerance;

/// Wider than the differences between machines, and far below anything a reader would notice.
pub const USUAL: f64 = 1e-6;
/// The lock holds twelve digits.
const STORED_PRECISION: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub enum Leeway {
    Usual,
    Within(Tolerance),
    /// A sentence that must stay the same but for its fractions.
    InFractions(Tolerance),
    /// For what may turn on a change within the author's tolerance, such as the order of sorted rows.
    Any,
}

impl From<Option<Tolerance>> for Leeway {
    fn from(tolerance: Option<Tolerance>) -> Self {
        tolerance.map_or(Self::Usual, Self::Within)
    }
}

impl Leeway {
    pub fn is_exceeded(self, old: &Reading, new: &Reading) -> bool {
        match (self, &old.value, &new.value) {
            (Self::Any, ..) => false,
            (Self::InFractions(tolerance), Stored::Text(before), Stored::Text(after)) => {
                before != after && !are_alike(before, after, tolerance)
            }
            (Self::Within(tolerance), Stored::Number(before), Stored::Number(after)) => {
                is_beyond(*before, *after, tolerance)
            }
            (_, Stored::Number(before), Stored::Number(after)) => has_moved(*before, *after, old, new),
            (_, before, after) => before != after,
        }
    }
}

fn is_beyond(before: f64, after: f64, tolerance: Tolerance) -> bool {
    let gap = (before - after).abs();
    let size = before.abs().max(after.abs());
    gap > tolerance.absolute && gap > tolerance.relative.max(STORED_PRECISION) * size
}

/// The test is relative, so 1e-9 to 2e-9 is as much a move as 0.25 to 0.5.
fn has_moved(before: f64, after: f64, old: &Reading, new: &Reading) -> bool {
    let size = before.abs().max(after.abs());
    let reads_as_zero = |reading: &Reading| {
        reading.shown.as_ref().is_some_and(|shown| shown.chars().all(|c| matches!(c, '0' | '.' | '%')))
    };
    // A quantity that is truly zero comes out as rounding error of any size and sign.
    if size < 1e-12 && reads_as_zero(old) && reads_as_zero(new) && before * after <= 0.0 {
        return false;
    }
    // A count of millions can change by less than the usual share and still read differently.
    let share = if old.shown == new.shown { USUAL } else { 1e-9 };
    (before - after).abs() > share * size
}

fn are_alike(before: &str, after: &str, tolerance: Tolerance) -> bool {
    let old = numerals(before);
    let new = numerals(after);
    let is_near = |(old, new): (&Numeral, &Numeral)| {
        let places = old.decimals.max(new.decimals);
        // A move within the author's tolerance can still turn the last digit.
        let rounding = if tolerance.relative > USUAL { libm::exp10(-f64::from(places)) } else { 0.0 };
        let size = old.value.abs().max(new.value.abs());
        let allowed = tolerance.absolute.max(tolerance.relative * size) + rounding;
        old.value == new.value || (places > 0 && (old.value - new.value).abs() <= allowed)
    };
    between(before, &old) == between(after, &new) && old.iter().zip(&new).all(is_near)
}

/// The stretches of `text` around its numerals.
fn between<'a>(text: &'a str, numerals: &[Numeral]) -> Vec<&'a str> {
    let mut stretches = Vec::new();
    let mut at = 0;
    for numeral in numerals {
        stretches.push(&text[at..numeral.range.start]);
        at = numeral.range.end;
    }
    stretches.push(&text[at..]);
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(old: (f64, &str), new: (f64, &str)) -> bool {
        let reading = |(value, shown): (f64, &str)| Reading {
            value: Stored::Number(value),
            shown: Some(shown.to_owned()),
        };
        Leeway::Usual.is_exceeded(&reading(old), &reading(new))
    }

    #[test]
    fn last_digits_are_forgiven_and_small_probabilities_are_not() {
        assert!(!moved((0.125, "0.13"), (0.124_999_999_999_9, "0.12")));
        assert!(!moved((0.5, "0.50"), (0.500_000_1, "0.50")));
        assert!(!moved((3e-17, "0.00"), (-1e-17, "0.00")));
        assert!(moved((1e-9, "<0.001"), (1.01e-9, "<0.001")));
        assert!(moved((1e-30, "0.00"), (1e-20, "0.00")));
        assert!(moved((12_345_678.0, "12,345,678"), (12_345_679.0, "12,345,679")));
    }

    #[test]
    fn a_tolerance_forgives_a_sentences_fractions_and_not_its_years() {
        let loose = Tolerance { relative: 0.02, absolute: 0.0 };
        assert!(are_alike("In 2003 it is 1.01.", "In 2003 it is 1.02.", loose));
        assert!(!are_alike("In 2003 it is 1.01.", "In 2004 it is 1.01.", loose));
        assert!(!are_alike("In 2003 it is 1.01.", "In 2003 it is 1.20.", loose));
        assert!(!are_alike("In 2003 it is 1.01.", "In 2003 it was 1.01.", loose));
    }
}
