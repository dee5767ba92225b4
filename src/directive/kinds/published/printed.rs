//! A value as another document printed it, and whether a computed one agrees.

use crate::data::format::{Format, MAX_DIGITS, is_whole, magnitude};
use crate::data::parse_number;

/// A printed number, which stands for everything that rounds to it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Rounded {
    value: f64,
    /// The power of ten of its last digit.
    last_digit: i32,
}

impl Rounded {
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace(['x', '×'], "x").replace("x10^", "e").replace("x10", "e").replace('E', "e");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        Some(Self { value: parse_number(&text)?, last_digit: exponent.parse::<i32>().ok()? - decimals })
    }

    /// A little over half of the last digit, so that a value on the boundary may round either way.
    fn slack(self) -> f64 {
        0.500_000_1 * libm::exp10(f64::from(self.last_digit))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Value(Rounded),
    Below(Rounded),
    Above(Rounded),
    Between(Rounded, Rounded),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Printed {
    form: Form,
    percent: bool,
}

impl Printed {
    /// `0.15`, `<0.001`, `>14%`, `about 4%`, `20 to 30%`, `4.8e-7` or `4.8 x 10-7`.
    pub fn parse(text: &str) -> Option<Self> {
        let plain: String = text.replace('−', "-").replace('–', "to").split_whitespace().collect();
        let plain = plain.trim_start_matches("about").trim_start_matches(['~', '≈']).replace('%', "");
        let form = if let Some(limit) = plain.strip_prefix(['<', '≤']) {
            Form::Below(Rounded::parse(limit)?)
        } else if let Some(limit) = plain.strip_prefix(['>', '≥']) {
            Form::Above(Rounded::parse(limit)?)
        } else if let Some((low, high)) = plain.split_once("to") {
            Form::Between(Rounded::parse(low)?, Rounded::parse(high)?)
        } else {
            Form::Value(Rounded::parse(&plain)?)
        };
        Some(Self { form, percent: text.contains('%') })
    }

    /// The number, unless it is a bound or a range.
    pub fn value(self) -> Option<f64> {
        let Form::Value(printed) = self.form else { return None };
        Some(printed.value / self.in_printed_units(1.0))
    }

    pub fn is_range(self) -> bool {
        matches!(self.form, Form::Between(..))
    }

    fn in_printed_units(self, computed: f64) -> f64 {
        if self.percent { 100.0 * computed } else { computed }
    }

    /// The printed number nearest to `computed`, and how far off that is, in printed units.
    fn gap(self, computed: f64) -> (Rounded, f64) {
        let computed = self.in_printed_units(computed);
        match self.form {
            Form::Value(printed) => (printed, (computed - printed.value).abs()),
            Form::Above(low) => (low, low.value - computed),
            Form::Between(low, _) if computed < low.value => (low, low.value - computed),
            Form::Below(high) | Form::Between(_, high) => (high, computed - high.value),
        }
    }

    pub fn is_reproduced_by(self, computed: f64) -> bool {
        let (nearest, gap) = self.gap(computed);
        if matches!(self.form, Form::Below(_) | Form::Above(_)) { gap < 0.0 } else { gap <= nearest.slack() }
    }

    pub fn is_within(self, tolerance: Tolerance, computed: f64) -> bool {
        let (nearest, gap) = self.gap(computed);
        gap <= match tolerance {
            Tolerance::Absolute(most) => most,
            Tolerance::Relative(share) => share * nearest.value.abs(),
        }
    }

    /// A format with one digit more than was printed.
    pub fn format_for(self, computed: f64) -> Format {
        let (nearest, _) = self.gap(computed);
        let decimals = (1 - nearest.last_digit).clamp(0, MAX_DIGITS);
        match self.form {
            _ if self.percent => Format::Percent(Some(decimals)),
            _ if decimals == 1 && is_whole(computed) => Format::Auto,
            Form::Value(_) if decimals > 5 => {
                Format::Significant((magnitude(nearest.value) - nearest.last_digit + 2).clamp(1, MAX_DIGITS))
            }
            _ if computed != 0.0 && magnitude(computed) < -decimals => Format::Significant(2),
            _ => Format::Fixed(decimals),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// In the printed units, so in points for a percentage.
    Absolute(f64),
    Relative(f64),
}

impl Tolerance {
    /// `0.02`, or `5%` of the printed value.
    pub fn parse(text: &str) -> Option<Self> {
        let size = parse_number(text).filter(|&size| size >= 0.0)?;
        Some(if text.ends_with('%') { Self::Relative(size) } else { Self::Absolute(size) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_reproduced_at_its_printed_precision() {
        let cases = [
            ("0.15", 0.1549, true),
            ("0.15", 0.141, false),
            ("0.10", 0.106, false),
            ("0.1", 0.106, true),
            ("−1.53", -1.526, true),
            ("7,767", 7767.2, true),
            ("<0.001", 0.000_99, true),
            ("<0.001", 0.001_2, false),
            (">14%", 0.142, true),
            ("about 4%", 0.0405, true),
            ("20 to 30%", 0.197, true),
            ("20–30%", 0.31, false),
            ("4.8 x 10-7", 4.83e-7, true),
            ("4.8e-7", 4.9e-7, false),
        ];
        for (text, computed, agrees) in cases {
            assert_eq!(Printed::parse(text).unwrap().is_reproduced_by(computed), agrees, "{text}");
        }
        assert_eq!(Printed::parse("n.s."), None);
    }
}
