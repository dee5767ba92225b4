//! Numbers as a reader sees them: true minus signs, grouped thousands, and never `-0.00`.

/// Digits beyond this are noise in a 64-bit float.
pub const MAX_DIGITS: i32 = 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// Whole numbers in full; others to three significant digits.
    Auto,
    /// This many decimals. Negative rounds to tens, hundreds and so on.
    Fixed(i32),
    Significant(i32),
    /// A fraction as a percentage, with this many decimals or as many as it needs.
    Percent(Option<i32>),
    /// Three decimals, with `<0.001` and `>0.999` at the ends.
    Probability,
    /// A whole number with its thousands grouped even when it has four digits.
    Count,
    /// A year or code: exact and never grouped.
    Plain,
}

impl Format {
    pub fn apply(self, number: f64) -> String {
        match self {
            _ if !number.is_finite() => "undefined".to_owned(),
            Self::Auto if is_whole(number) => fixed(number, 0),
            Self::Auto if number.abs() >= 1000.0 && number.abs() < 1e9 => fixed(number, 0),
            // A number that is exact in fewer digits, as data often are, gets no padding.
            Self::Auto => significant(
                number,
                (1..3).find(|&digits| round_significant(number, digits) == number).unwrap_or(3),
            ),
            Self::Fixed(decimals) => fixed(number, decimals),
            Self::Significant(digits) => significant(number, digits),
            Self::Percent(Some(decimals)) => fixed(100.0 * number, decimals) + "%",
            Self::Percent(None) => percent(100.0 * number),
            Self::Probability if number > 0.0 && number < 0.001 => "<0.001".to_owned(),
            Self::Probability if number > 0.999 && number < 1.0 => ">0.999".to_owned(),
            Self::Probability => fixed(number, 3),
            Self::Count => decimal(number, 0, 4),
            Self::Plain if number >= 0.0 => exact(number),
            Self::Plain => exact(number).replace('-', "−"),
        }
    }

    /// One format for a column, so that its decimal points line up: data as it was typed, and
    /// computed values to about three digits.
    pub fn for_column(numbers: &[f64]) -> Self {
        let largest = numbers.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let fits =
            |decimals: &i32| numbers.iter().all(|&x| (round(x, *decimals) - x).abs() <= 1e-12 * x.abs());
        match (0..=4).find(fits) {
            _ if largest >= 1e12 => Self::Significant(3),
            Some(0) if largest >= 10_000.0 => Self::Count,
            Some(decimals) => Self::Fixed(decimals),
            None => {
                let sizes = numbers.iter().map(|x| x.abs()).filter(|&x| x > 1e-12 * largest);
                let decimals = (2 - magnitude(largest)).max(0);
                let needed = -magnitude(sizes.fold(largest, f64::min));
                if decimals > 5 || needed > decimals + 2 {
                    Self::Significant(3)
                } else {
                    Self::Fixed(decimals.max((needed + 1).min(decimals + 1)).max(needed))
                }
            }
        }
    }
}

/// "1 row", "2,000 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", Format::Count.apply(count as f64), if count == 1 { "" } else { "s" })
}

pub fn is_whole(number: f64) -> bool {
    number.abs() < 1e15 && number as i64 as f64 == number
}

/// Adds a number that [`is_whole`] to `text`, far sooner than a float can be written.
pub fn write_whole(number: f64, text: &mut String) {
    text.push_str(itoa::Buffer::new().format(number as i64));
}

/// The power of ten of the leading digit.
pub fn magnitude(number: f64) -> i32 {
    if number == 0.0 { 0 } else { libm::log10(number.abs()).floor() as i32 }
}

/// Rounds halves away from zero as people do, taking 2.675 for what it says and not for the
/// binary number just below it.
pub fn round(number: f64, decimals: i32) -> f64 {
    let scale = libm::exp10(f64::from(decimals.abs()));
    let scaled = if decimals >= 0 { number * scale } else { number / scale };
    if !scaled.is_finite() || scaled.abs() >= 1e15 {
        return number;
    }
    let whole = (scaled * (1.0 + 2.0 * f64::EPSILON)).round();
    (if decimals >= 0 { whole / scale } else { whole * scale }) + 0.0
}

pub fn round_significant(number: f64, digits: i32) -> f64 {
    round(number, digits - 1 - magnitude(number))
}

/// The shortest plain text that gives the number to twelve digits: `0.3` for `0.1 + 0.2`.
pub fn exact(number: f64) -> String {
    if is_whole(number) {
        return itoa::Buffer::new().format(number as i64).to_owned();
    }
    let number: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    if (1e-5..1e15).contains(&number.abs()) { number.to_string() } else { format!("{number:e}") }
}

fn fixed(number: f64, decimals: i32) -> String {
    decimal(number, decimals, 5)
}

/// Groups thousands when there are at least `group_from` digits before the point.
fn decimal(number: f64, decimals: i32, group_from: usize) -> String {
    let rounded = round(number, decimals);
    let digits = format!("{:.*}", decimals.max(0) as usize, rounded.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::from(if rounded < 0.0 { "−" } else { "" });
    for (at, digit) in digits.char_indices() {
        if whole >= group_from && at > 0 && at < whole && (whole - at) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

fn significant(number: f64, digits: i32) -> String {
    let rounded = round_significant(number, digits);
    let power = magnitude(rounded);
    if number == 0.0 {
        "0".to_owned()
    } else if (-4..9).contains(&power) {
        fixed(rounded, digits - 1 - power)
    } else {
        let scientific =
            format!("{rounded:.*e}", (digits - 1) as usize).replacen('-', "−", usize::from(rounded < 0.0));
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
        format!("{mantissa}\u{a0}×\u{a0}{}", power_of_ten(exponent.parse().unwrap_or(power)))
    }
}

/// `10⁻⁵`.
pub fn power_of_ten(power: i32) -> String {
    let raised =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    "10".chars().chain(power.to_string().chars().map(raised)).collect()
}

/// Never rounds a possibility to 0% or an uncertainty to 100%.
fn percent(percentage: f64) -> String {
    let text = match percentage.abs() {
        0.0 => "0".to_owned(),
        size if size < 0.01 && percentage > 0.0 => "<0.01".to_owned(),
        size if size < 9.95 => significant(percentage, 2),
        _ if percentage > 99.9 && percentage < 100.0 => ">99.9".to_owned(),
        _ if (99.5..100.0).contains(&percentage) => fixed(percentage, 1),
        _ => fixed(percentage, 0),
    };
    text + "%"
}

#[cfg(test)]
mod tests {
    use super::Format::*;
    use super::*;

    #[test]
    fn formats() {
        let cases = [
            (Auto, 1984.0, "1984"),
            (Auto, 24500.0, "24,500"),
            (Auto, 7767.2, "7767"),
            (Auto, -0.004_26, "−0.00426"),
            (Auto, 0.9996, "1.00"),
            (Auto, 0.62, "0.62"),
            (Auto, -4.81e-7, "−4.81\u{a0}×\u{a0}10⁻⁷"),
            (Fixed(2), -0.001, "0.00"),
            (Fixed(2), 2.675, "2.68"),
            (Fixed(-2), 12_351.0, "12,400"),
            (Count, 7648.0, "7,648"),
            (Fixed(2), f64::INFINITY, "undefined"),
            (Percent(None), 0.885, "89%"),
            (Percent(None), 0.036, "3.6%"),
            (Percent(None), 1e-9, "<0.01%"),
            (Percent(None), 0.9997, ">99.9%"),
            (Percent(Some(1)), -0.616, "−61.6%"),
            (Probability, 0.0002, "<0.001"),
            (Plain, 0.1 + 0.2, "0.3"),
        ];
        for (format, number, text) in cases {
            assert_eq!(format.apply(number), text, "{format:?}");
        }
    }

    #[test]
    fn a_column_shares_its_decimals() {
        assert_eq!(Format::for_column(&[0.058, 0.8, 38.37]), Fixed(3));
        assert_eq!(Format::for_column(&[1.0 / 3.0, 20.0 / 3.0]), Fixed(2));
        assert_eq!(Format::for_column(&[1.0 / 3.0, 1e-9]), Significant(3));
    }
}
