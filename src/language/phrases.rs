//! Looking up an English phrase, whose places in braces may stand for names, numbers and lists.

use indexmap::IndexMap;

use super::Language;
use crate::source::options::Named;

/// What stands for a piece of math in a phrase that is looked up.
pub const MATH: char = '\u{fffc}';
/// How deep phrases may lie inside each other, and how many ways to divide one are tried. The
/// names in a phrase come from data, and could be made of the words around them.
const MAX_DEPTH: usize = 4;
const MAX_DIVISIONS: usize = 6;

#[derive(Clone, Debug, Default)]
pub struct Phrases {
    words: IndexMap<String, String>,
    /// Those with places, the most particular first.
    patterns: IndexMap<String, String>,
    in_lists: IndexMap<String, String>,
}

/// What a place may hold. Its name says which, with a digit to tell two of a kind apart.
#[derive(Clone, Copy)]
enum Place {
    /// Anything, which stays as it is.
    Name,
    Number,
    Math,
    /// Another phrase, or nothing.
    Words,
    List,
}

impl Place {
    fn named(name: &str) -> Self {
        match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "number" => Self::Number,
            "math" => Self::Math,
            "words" => Self::Words,
            "list" => Self::List,
            _ => Self::Name,
        }
    }
}

/// The text before the first place, its name, and the text after it.
fn first_place(pattern: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = pattern.split_once('{')?;
    let (name, after) = rest.split_once('}')?;
    Some((before, name, after))
}

pub fn places(pattern: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(first_place(pattern), |(.., after)| first_place(after)).map(|(_, name, _)| name)
}

fn fixed_length(pattern: &str) -> usize {
    pattern.len() - places(pattern).map(|name| name.len() + 2).sum::<usize>()
}

fn is_number(text: &str) -> bool {
    let belongs = |c: char| c.is_numeric() || ".,%<>−-×⁻\u{a0}".contains(c);
    text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(belongs)
}

fn filled(translation: &str, found: &[(&str, String)]) -> String {
    let mut text = String::new();
    let mut rest = translation;
    while let Some((before, name, after)) = first_place(rest) {
        text += before;
        text.extend(found.iter().find(|(own, _)| *own == name).map(|(_, words)| words.as_str()));
        rest = after;
    }
    text + rest
}

impl Phrases {
    pub fn is_empty(&self) -> bool {
        self.entries().next().is_none()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.words.iter().chain(&self.patterns).chain(&self.in_lists);
        all.map(|(english, translation)| (english.as_str(), translation.as_str()))
    }

    pub fn add(&mut self, words: &Named<String>, in_lists: &Named<String>) {
        for (english, translation) in words.iter() {
            let table = if english.text.contains('{') { &mut self.patterns } else { &mut self.words };
            table.insert(english.text.clone(), translation.clone());
        }
        self.patterns.sort_by(|a, _, b, _| fixed_length(b).cmp(&fixed_length(a)));
        self.in_lists.extend(in_lists.iter().map(|(english, other)| (english.text.clone(), other.clone())));
    }
}

impl Language {
    /// One of redd's own words or sentences in this language. Anything else stays as it is.
    pub fn say(&self, english: &str) -> String {
        self.known(english, 0).unwrap_or_else(|| english.to_owned())
    }

    /// For text that may be the author's, in which a single word is no sign that it is redd's.
    pub fn say_if_composed(&self, text: &str) -> String {
        self.matching(&self.phrases.patterns, text, 0).unwrap_or_else(|| text.to_owned())
    }

    /// A few words that join names and numbers: "1990 to 1995".
    pub fn say_item(&self, english: &str) -> String {
        self.item(english, 0)
    }

    fn known(&self, english: &str, depth: usize) -> Option<String> {
        let word = self.phrases.words.get(english).cloned();
        word.or_else(|| self.matching(&self.phrases.patterns, english, depth))
    }

    fn matching(&self, patterns: &IndexMap<String, String>, text: &str, depth: usize) -> Option<String> {
        if depth > MAX_DEPTH {
            return None;
        }
        patterns
            .iter()
            .find_map(|(pattern, translation)| Some(filled(translation, &self.divide(pattern, text, depth)?)))
    }

    /// What stands in each place, translated, if `text` has the form of `pattern`.
    fn divide<'a>(&self, pattern: &'a str, text: &str, depth: usize) -> Option<Vec<(&'a str, String)>> {
        let Some((before, name, after)) = first_place(pattern) else {
            return (pattern == text).then(Vec::new);
        };
        let text = text.strip_prefix(before)?;
        let ends: Vec<usize> = match first_place(after) {
            Some((next, ..)) => text.match_indices(next).map(|(at, _)| at).take(MAX_DIVISIONS).collect(),
            None => vec![text.strip_suffix(after)?.len()],
        };
        for end in ends {
            if let Some(mut found) = self.divide(after, &text[end..], depth)
                && let Some(words) = self.in_place(Place::named(name), &text[..end], depth + 1)
            {
                found.push((name, words));
                return Some(found);
            }
        }
        None
    }

    fn in_place(&self, place: Place, text: &str, depth: usize) -> Option<String> {
        match place {
            Place::Name => Some(text.to_owned()),
            Place::Number => is_number(text).then(|| self.number(text)),
            Place::Math => text.chars().eq([MATH]).then(|| text.to_owned()),
            Place::Words if text.is_empty() => Some(String::new()),
            Place::Words => self.known(text, depth),
            Place::List => {
                let Some((most, last)) = text.rsplit_once(" and ") else {
                    return Some(self.item(text, depth));
                };
                let items = most.split(", ").chain([last]).map(|item| self.item(item, depth));
                Some(self.list(&items.collect::<Vec<_>>()))
            }
        }
    }

    fn item(&self, text: &str, depth: usize) -> String {
        if is_number(text) {
            return self.number(text);
        }
        let found = self.known(text, depth).or_else(|| self.matching(&self.phrases.in_lists, text, depth));
        found.unwrap_or_else(|| text.to_owned())
    }
}
