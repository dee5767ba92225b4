//! Recent powers. They are slow, and a replicate asks for the same ones whenever it resamples the same row.

use super::vector::Lanes;
use crate::expr::Operator;

const PLACE_BITS: u32 = 14;

/// The bits of a base and an exponent, with their power.
#[derive(Default)]
pub struct Powers(Vec<([u64; 2], f64)>);

impl Powers {
    pub fn raise(&mut self, bases: &mut Lanes, exponents: &Lanes) {
        // Zero to the power of zero.
        self.0.resize(1 << PLACE_BITS, ([0, 0], 1.0));
        for (base, &exponent) in bases.iter_mut().zip(exponents) {
            let key = [base.to_bits(), exponent.to_bits()];
            let mixed = (key[0].rotate_left(29) ^ key[1]).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let known = &mut self.0[(mixed >> (64 - PLACE_BITS)) as usize];
            if known.0 != key {
                *known = (key, Operator::Power.apply(*base, exponent));
            }
            *base = known.1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_is_right_whether_or_not_it_was_remembered() {
        let mut powers = Powers::default();
        for round in (0..400).chain(0..400) {
            let mut bases: Lanes = std::array::from_fn(|lane| (lane / 4 + 16 * round) as f64);
            powers.raise(&mut bases, &std::array::from_fn(|lane| (lane % 4) as f64));
            for (lane, power) in bases.into_iter().enumerate() {
                assert_eq!(power, (lane as u64 / 4 + 16 * round as u64).pow(lane as u32 % 4) as f64);
            }
        }
    }
}
