//! Numbers as people and spreadsheets type them.

use crate::source::options::keywords;

keywords! {
    /// The mark before the decimals. The other one may group thousands.
    pub enum DecimalMark {
        Point = "point",
        Comma = "comma",
    }
}

/// Whether a cell is one of the usual ways of saying "no value".
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 6] = ["NA", "N/A", "#N/A", "NaN", "NULL", "n.a."];
    matches!(cell, "" | "." | "-" | "--" | "–" | "—" | "−")
        || WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// The number in `cell`: `24,500`, `7 648`, `12.5%`, `1.2E+03`, `−3`.
pub fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if let Ok(count) = cell.parse::<u32>() {
        return Some(count.into());
    }
    if mark == DecimalMark::Point && cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return cell.parse().ok().filter(|number: &f64| number.is_finite());
    }
    if !cell.ends_with(|c: char| c.is_ascii_digit() || matches!(c, '%' | '.' | ','))
        || cell.starts_with(char::is_alphabetic)
    {
        return None;
    }
    let (cell, shift) = cell.strip_suffix('%').map_or((cell, 0), |rest| (rest.trim_end(), -2));
    let (sign, cell) = match cell.strip_prefix(['-', '−', '–']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (mantissa, exponent) = match cell.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.replace('−', "-").parse::<i16>().ok()?),
        None => (cell, 0),
    };
    let (point, separator) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let groups: Vec<&str> =
        whole.split([separator, ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’']).collect();
    let grouped_well = match groups.as_slice() {
        [first, rest @ ..] if !rest.is_empty() => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3)
        }
        _ => true,
    };
    let whole = groups.concat();
    if !grouped_well || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let number: f64 = format!("{sign}{whole}.{fraction}e{}", i32::from(exponent) + shift).parse().ok()?;
    number.is_finite().then_some(number)
}

/// What a cell says about the decimal mark of its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Not a number, or the same number under either mark.
    None,
    Only(DecimalMark),
    /// A different number under each: `1,234`.
    Ambiguous,
}

pub fn evidence(cell: &str) -> Evidence {
    if !cell.contains(['.', ',']) {
        return Evidence::None;
    }
    match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
        (Some(_), Some(_)) => Evidence::Ambiguous,
        (Some(_), None) => Evidence::Only(DecimalMark::Point),
        (None, Some(_)) => Evidence::Only(DecimalMark::Comma),
        (None, None) => Evidence::None,
    }
}

pub fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

/// A number typed with a decimal point, in any of the forms that a cell may have.
pub fn parse_number(text: &str) -> Option<f64> {
    parse(text, DecimalMark::Point)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn reads_numbers_as_they_are_typed() {
        let cases = [
            ("24,500", Point, 24500.0),
            ("7\u{2009}648", Point, 7648.0),
            ("1.234,5", Comma, 1234.5),
            ("12.3 %", Point, 0.123),
            ("1.2E+03", Point, 1200.0),
            ("−.5", Point, -0.5),
        ];
        for (cell, mark, number) in cases {
            assert_eq!(parse(cell, mark), Some(number), "{cell}");
        }
    }

    #[test]
    fn refuses_near_misses() {
        for cell in ["14l0", "1,23", "0,123", "12 34", "inf", "1e", "1e999", ".", "-", "%", "1.2.3", "1-2"] {
            assert_eq!(parse(cell, Point), None, "{cell}");
        }
    }
}
