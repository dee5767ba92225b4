//! Short stand-ins for what is too long to hold whole.

use sha2::{Digest, Sha256};

use crate::check::leeway::{Leeway, USUAL};
use crate::check::lock::{HASH_DIGITS, Reading};
use crate::exhibit::Tolerance;
use crate::source::hexadecimal;

/// Text longer than this many characters is held as its start and a hash.
const LONGEST: usize = 100;

pub fn hash<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let mut hasher = Sha256::new();
    for item in items {
        hasher.update(item.as_ref());
        hasher.update([0]);
    }
    hexadecimal(&hasher.finalize())[..HASH_DIGITS].to_owned()
}

pub fn abridged(text: &str) -> String {
    if text.chars().count() <= LONGEST {
        return text.to_owned();
    }
    let start: String = text.chars().take(LONGEST - HASH_DIGITS - 2).collect();
    format!("{start}… {}", hash([text]))
}

pub fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    abridged(&items.join("; "))
}

/// One number that moves when any of many does. Unlike a hash, it moves little when they move
/// little, so the last digits that differ between machines are forgiven.
///
/// It sums each number's inverse hyperbolic sine, which for all but the smallest is a logarithm,
/// under weights that look random and so cancel for no change that data would make.
pub struct Fingerprint {
    tolerance: Tolerance,
    sum: f64,
    /// The sum of the squares of what each term may move by.
    slack: f64,
    terms: u64,
}

impl Fingerprint {
    pub fn new(tolerance: Option<Tolerance>) -> Self {
        let tolerance = tolerance.unwrap_or(Tolerance { relative: 0.0, absolute: 0.0 });
        Self { tolerance, sum: 0.0, slack: 0.0, terms: 0 }
    }

    /// Numbers smaller than `floor` times the largest are watched in proportion to that, and not to
    /// themselves, since they may be rounding error. One that is not finite only takes a place.
    pub fn add(&mut self, numbers: &[f64], floor: f64) {
        let finite = numbers.iter().filter(|number| number.is_finite());
        let largest = finite.fold(0.0, |most: f64, number| most.max(number.abs()));
        let unit = (floor * largest).max(f64::MIN_POSITIVE);
        let Tolerance { relative, absolute } = self.tolerance;
        let allowed = |number: f64| absolute.max(relative * number.abs()) / libm::hypot(number, unit);
        self.term(libm::log(unit), allowed(largest));
        for &number in numbers {
            if number.is_finite() {
                self.term(libm::asinh(number / unit), allowed(number) + allowed(largest));
            } else {
                self.term(1.0, 0.0);
            }
        }
    }

    fn term(&mut self, value: f64, allowed: f64) {
        self.terms += 1;
        let weight = weight(self.terms);
        self.sum += weight * value;
        self.slack += (weight * allowed) * (weight * allowed);
    }

    pub fn finish(self) -> (Reading, Leeway) {
        // The weights' signs are unrelated to the moves, so those add as errors do.
        let absolute = USUAL.max(4.0 * self.slack.sqrt());
        (Reading::unshown(self.sum), Leeway::Within(Tolerance { relative: 0.0, absolute }))
    }
}

/// Between 1 and 2, of either sign. The constants are SplitMix64's (Steele, Lea and Flood 2014).
fn weight(position: u64) -> f64 {
    let mut bits = position.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    let size = 1.0 + (bits >> 12) as f64 / (1_u64 << 52) as f64;
    if bits & 0x800 == 0 { size } else { -size }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn differ(old: &[f64], new: &[f64], tolerance: Option<Tolerance>) -> bool {
        let take = |numbers: &[f64]| {
            let mut fingerprint = Fingerprint::new(tolerance);
            fingerprint.add(numbers, 1e-6);
            fingerprint.finish()
        };
        let (reading, leeway) = take(new);
        leeway.is_exceeded(&take(old).0, &reading)
    }

    #[test]
    fn a_fingerprint_sees_one_number_in_thousands_and_forgives_rounding() {
        let old: Vec<f64> = (0..5000).map(|at| f64::from(at % 97) - 20.0).collect();
        let scaled = |factor: f64| old.iter().map(|number| number * factor).collect::<Vec<_>>();
        for at in (0..5000).step_by(83).filter(|&at| old[at] != 0.0) {
            let mut new = old.clone();
            new[at] *= 1.000_01;
            assert!(differ(&old, &new, None), "{at}");
        }
        let noisy: Vec<f64> = old.iter().map(|number| number * (1.0 + 1e-12) + 1e-15).collect();
        assert!(!differ(&old, &noisy, None));
        assert!(differ(&old, &scaled(2.0), None));
        assert!(!differ(&old, &scaled(1.01), Some(Tolerance { relative: 0.02, absolute: 0.0 })));
    }
}
