//! BibTeX's lists of names.

use serde_json::{Value, json};

use super::tex::Styled;

/// The parts of `text` between the separators that are outside braces.
fn split(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut depth = 0_usize;
    let mut start = 0;
    for (at, c) in text.char_indices() {
        match c {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_separator(c) && !text[..at].ends_with('\\') => {
                parts.push(text[start..at].trim());
                start = at + c.len_utf8();
            }
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    parts
}

fn words(text: &str) -> Vec<&str> {
    split(text, |c| c.is_whitespace() || c == '~').into_iter().filter(|word| !word.is_empty()).collect()
}

fn plain(words: &[&str]) -> String {
    Styled::new(&words.join(" ")).plain()
}

/// Such as "van" or "de". Braces that start no command protect a word from this.
fn is_particle(word: &&str) -> bool {
    (!word.starts_with('{') || word.starts_with("{\\")) && plain(&[word]).starts_with(char::is_lowercase)
}

/// Each name as CSL has it. "And others" is a last name that is `et_al`.
pub fn list(field: &str, et_al: &str) -> Vec<Value> {
    let all = words(field);
    let names = all.split(|word| word.eq_ignore_ascii_case("and")).filter(|name| !name.is_empty());
    names
        .map(|name| if name == ["others"] { json!({"literal": et_al}) } else { person(&name.join(" ")) })
        .collect()
}

fn person(name: &str) -> Value {
    let parts: Vec<Vec<&str>> =
        split(name, |c| c == ',').into_iter().map(words).filter(|part| !part.is_empty()).collect();
    let (family, suffix, given): (Vec<&str>, &[&str], &[&str]) = match parts.as_slice() {
        [all] if all.len() > 1 => {
            let start = all.iter().position(is_particle).unwrap_or(all.len() - 1);
            (all[start..].to_vec(), &[], &all[..start])
        }
        [family, given] => {
            // "Dam, Piet van" is van Dam.
            let end = given.iter().rposition(|word| !is_particle(word)).map_or(given.len(), |at| at + 1);
            ([&given[end..], family].concat(), &[], &given[..end])
        }
        [family, suffix, given] if is_suffix(suffix) => (family.clone(), suffix, given),
        [family, given, suffix] if is_suffix(suffix) => (family.clone(), suffix, given),
        _ => return json!({"literal": plain(&[name])}),
    };
    let mut person = json!({"family": plain(&family), "given": initials_apart(&plain(given))});
    if !suffix.is_empty() {
        person["suffix"] = plain(suffix).into();
    }
    // The library looks for particles of its own unless it is given one.
    if let Some((particle, rest)) = plain(&family).split_once(' ') {
        person["non-dropping-particle"] = particle.into();
        person["family"] = rest.into();
    }
    person
}

fn is_suffix(words: &[&str]) -> bool {
    let suffix = plain(words).replace('.', "").to_lowercase();
    ["jr", "sr", "ii", "iii", "iv", "2nd", "3rd"].contains(&suffix.as_str())
}

/// "JK" and "J.K." as "J. K.", so that no initial is lost.
fn initials_apart(given: &str) -> String {
    let mut words = Vec::new();
    for word in given.replace('.', ". ").replace(". -", ".-").split_whitespace() {
        let bare = word.trim_end_matches('.');
        if (2..=3).contains(&bare.chars().count()) && bare.chars().all(char::is_uppercase) {
            words.extend(bare.chars().map(|initial| format!("{initial}.")));
        } else {
            words.push(word.to_owned());
        }
    }
    words.join(" ")
}
