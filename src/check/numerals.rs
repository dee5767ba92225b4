//! Numbers as they stand in running text.

use std::ops::Range;

const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[derive(Clone, Debug, PartialEq)]
pub struct Numeral {
    /// With its sign, and without a percent sign.
    pub range: Range<usize>,
    pub value: f64,
    /// How many places it has after the point.
    pub decimals: i32,
    /// From its first digit that is not zero.
    pub digits: usize,
    pub is_percentage: bool,
}

/// Each numeral that is not part of a name such as `s1`.
pub fn numerals(text: &str) -> Vec<Numeral> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(start) = text[at..].find(|c: char| c.is_ascii_digit()).map(|skipped| at + skipped) {
        let numeral = read(text, start);
        at = numeral.range.end;
        if !text[..start].ends_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            found.push(numeral);
        }
    }
    found
}

fn count_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn read(text: &str, start: usize) -> Numeral {
    let mut end = start + count_digits(&text[start..]);
    while text[end..].strip_prefix(',').is_some_and(|rest| count_digits(rest) == 3) {
        end += 4;
    }
    let places = text[end..].strip_prefix('.').map_or(0, count_digits);
    if places > 0 {
        end += 1 + places;
    }
    let plain = text[start..end].replace(',', "");
    let (power, length) = power_after(&text[end..]).unwrap_or((0, 0));
    end += length;
    let before =
        text[..start].strip_suffix(['−', '-']).filter(|before| !before.ends_with(char::is_alphanumeric));
    let size: f64 = format!("{plain}e{power}").parse().unwrap_or(f64::NAN);
    let after = text[end..].trim_start_matches([' ', '\u{a0}', '\u{202f}', '\\']);
    Numeral {
        range: before.map_or(start, str::len)..end,
        value: if before.is_some() { -size } else { size },
        decimals: i32::try_from(places).unwrap_or(i32::MAX).saturating_sub(power),
        digits: plain.replace('.', "").trim_start_matches('0').len(),
        is_percentage: ["%", "percent", "per cent"].iter().any(|sign| after.starts_with(sign)),
    }
}

/// The power in ` × 10⁻⁵`, and the length of that text.
fn power_after(text: &str) -> Option<(i32, usize)> {
    let spaces = [' ', '\u{a0}'];
    let raised =
        text.trim_start_matches(spaces).strip_prefix('×')?.trim_start_matches(spaces).strip_prefix("10")?;
    let mut power = String::new();
    let mut length = text.len() - raised.len();
    for c in raised.chars() {
        match RAISED_DIGITS.chars().position(|digit| digit == c) {
            Some(digit) => power += &digit.to_string(),
            None if c == '⁻' => power.push('-'),
            None => break,
        }
        length += c.len_utf8();
    }
    Some((power.parse().ok()?, length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numerals_are_read_as_people_write_them() {
        let text = "s1 fell 12.5% to 1,204, in 1990-95; −0.030 or 3.1\u{a0}×\u{a0}10⁻⁵.";
        let read: Vec<_> = numerals(text).iter().map(|one| (one.value, one.decimals, one.digits)).collect();
        assert_eq!(
            read,
            [(12.5, 1, 3), (1204.0, 0, 4), (1990.0, 0, 4), (95.0, 0, 2), (-0.03, 3, 2), (3.1e-5, 6, 2)]
        );
        assert!(numerals(text)[0].is_percentage);
    }
}
