//! Telling names that are written like numbers from numbers.

use std::collections::HashMap;
use std::sync::Arc;

use super::format::exact;
use super::{Code, Moment, Value};

/// A tag number has at least this many digits. No count does.
const TAG_DIGITS: usize = 12;
/// A float holds no more digits than this for certain.
const SAFE_DIGITS: usize = 15;
/// A column with more values than this is not one of groups.
const MOST_LEVELS: usize = 5_000;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `007`.
pub fn is_padded(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && is_digits(text)
}

/// `2E3`, without the sign or the point that a program would write.
fn has_letter(text: &str) -> bool {
    text.split_once(['E', 'e']).is_some_and(|(before, after)| is_digits(before) && is_digits(after))
}

/// `1.10`, but neither `0.10` nor `1.05`, which no numbering of parts has.
fn is_dotted(text: &str) -> bool {
    text.split('.').count() == 2 && text.split('.').all(|part| is_digits(part) && !part.starts_with('0'))
}

/// Whether the spellings of a column, each of which reads as a number, are names.
pub fn are_codes<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> bool {
    let all = |test: &dyn Fn(&str) -> bool| texts.clone().all(test);
    let any = |test: &dyn Fn(&str) -> bool| texts.clone().any(test);
    if all(&|text| is_digits(text) || has_letter(text)) {
        let is_lettered = any(&|text| text.contains('E')) || all(&has_letter);
        let is_tag = |text: &str| text.trim_end_matches('0').len() > SAFE_DIGITS;
        return any(&is_padded) || is_lettered || any(&is_tag) || all(&|text| text.len() >= TAG_DIGITS);
    }
    all(&|text| is_digits(text) || is_dotted(text))
        && any(&|text| is_dotted(text) && text.ends_with('0'))
        && first_merger(texts.clone().filter_map(|text| Some((text, text.parse().ok()?)))).is_some()
}

/// The position of the first number that has the key of an earlier one and another spelling, and that spelling.
pub fn first_merger<'a>(numbers: impl Iterator<Item = (&'a str, f64)>) -> Option<(usize, &'a str)> {
    let mut seen = std::collections::HashSet::new();
    let mut by_key = HashMap::new();
    for (at, (text, number)) in numbers.enumerate() {
        if !number.is_nan()
            && seen.insert(text)
            && let Some(earlier) = by_key.insert(exact(number), text)
        {
            return Some((at, earlier));
        } else if seen.len() > MOST_LEVELS {
            break;
        }
    }
    None
}

/// A code for each of a column's different spellings.
pub fn codes(texts: &[&str]) -> Vec<Value> {
    let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    let mut counts: HashMap<Option<u64>, usize> = HashMap::new();
    for text in texts {
        *counts.entry(number(text).map(f64::to_bits)).or_default() += 1;
    }
    let code = |text: &&str| match number(text) {
        Some(number) => {
            let is_ambiguous = text.len() > SAFE_DIGITS || counts[&Some(number.to_bits())] > 1;
            Value::Code(Arc::new(Code { text: (*text).to_owned(), number, is_ambiguous }))
        }
        None => Value::from(*text),
    };
    texts.iter().map(code).collect()
}

/// Names that become the values of a column, as headings do in a table made longer.
pub fn typed_names(names: &[&str], number: impl Fn(&str) -> Option<f64>) -> Vec<Value> {
    let numbers = names.iter().copied().filter(|name| number(name).is_some());
    if numbers.clone().next().is_some() && are_codes(numbers) {
        return codes(names);
    }
    let moments: Option<Vec<Moment>> = names.iter().map(|name| Moment::parse_plain(name)).collect();
    match moments {
        Some(moments) => moments.into_iter().map(Value::from).collect(),
        None => names.iter().map(|&name| number(name).map_or_else(|| name.into(), Value::from)).collect(),
    }
}
