//! Citations and cross-references, as Pandoc writes them.

use std::ops::Range;

use super::attributes::with_our_prefix;
use super::{Citation, Form, Piece, Prose};
use crate::source::Excerpt;

/// A key that starts with one of these is a cross-reference.
const REFERENCE_PREFIXES: [&str; 8] = ["tbl-", "fig-", "eq-", "sec-", "tbl:", "fig:", "eq:", "sec:"];

/// A key, and the same with its `@` and any braces.
struct Key {
    name: Range<usize>,
    whole: Range<usize>,
}

/// Splits `run` into text, `@references` and `@citations [p. 3]`.
pub fn split(run: &Excerpt) -> Vec<Piece> {
    let text = run.text.as_str();
    let mut pieces = Vec::new();
    let mut done = 0;
    while let Some(key) = next_key(text, done) {
        pieces.extend((key.whole.start > done).then(|| Piece::text(&text[done..key.whole.start])));
        done = key.whole.end;
        let name = run.slice(key.name);
        if is_reference(&name.text) {
            pieces.push(reference(name, false));
            continue;
        }
        let mut suffix = Prose::default();
        if let Some((locator, _)) = text[done..].strip_prefix(" [").and_then(|rest| rest.split_once(']'))
            && !locator.contains(['@', '['])
            && !locator.starts_with('^')
        {
            suffix = Prose::plain(&format!(", {locator}"));
            done += locator.len() + 3;
        }
        pieces.push(Piece::Citations(vec![Citation {
            prefix: Prose::default(),
            key: name,
            suffix,
            form: Form::InText,
        }]));
    }
    pieces.extend((done < text.len()).then(|| Piece::text(&text[done..])));
    pieces
}

fn is_reference(key: &str) -> bool {
    REFERENCE_PREFIXES
        .iter()
        .any(|prefix| key.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)))
}

/// `@Fig-x` at the start of a sentence is `@fig-x`.
fn reference(mut name: Excerpt, is_bare: bool) -> Piece {
    name.text[..2].make_ascii_lowercase();
    Piece::Reference { label: with_our_prefix(name), is_bare }
}

/// An `@` inside a word or an address, or after a backslash, starts no key.
fn next_key(text: &str, from: usize) -> Option<Key> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    text[from..].match_indices('@').map(|(at, _)| from + at + 1).find_map(|start| {
        let word = text[..start - 1].rsplit(char::is_whitespace).next().unwrap_or_default();
        if word.ends_with(is_word)
            || word.ends_with('\\')
            || word.contains("://")
            || text[..start].matches('`').count() % 2 == 1
        {
            return None;
        } else if let Some((name, _)) = text[start..].strip_prefix('{').and_then(|rest| rest.split_once('}'))
        {
            let end = start + 1 + name.len();
            return Some(Key { name: start + 1..end, whole: start - 1..end + 1 });
        }
        let is_ours = is_reference(&text[start..]) && !text[start..].chars().take(4).any(|c| c == ':');
        let inner = if is_ours { "-" } else { "-:./+&#" };
        let continues = |&(at, c): &(usize, char)| {
            is_word(c) || (at > 0 && inner.contains(c) && text[start + at + 1..].starts_with(is_word))
        };
        let length = text[start..]
            .char_indices()
            .find(|found| !continues(found))
            .map_or(text.len() - start, |(at, _)| at);
        (length > 0).then(|| Key { name: start..start + length, whole: start - 1..start + length })
    })
}

/// Whether what is between two brackets is a list of citations: each part has a key.
pub fn is_citation(inside: &str) -> bool {
    let first_key = inside.split(';').next().and_then(|part| next_key(part, 0));
    first_key.is_some_and(|key| !inside[..key.whole.start].contains('['))
}

/// The pieces for `see @a, p. 3; -@b`. `words` reads what stands around a key, as Markdown.
pub fn bracketed(inside: &Excerpt, words: &mut dyn FnMut(Excerpt) -> Prose) -> Vec<Piece> {
    let text = inside.text.as_str();
    let keys: Vec<Key> =
        std::iter::successors(next_key(text, 0), |last| next_key(text, last.whole.end)).collect();
    let mut works = Vec::new();
    let mut start = 0;
    for (at, key) in keys.iter().enumerate() {
        let next = keys.get(at + 1).map(|next| next.whole.start);
        let between = &text[key.whole.end..next.unwrap_or(text.len())];
        // A comma between two keys is taken for the semicolon that was meant.
        let cut = next.and_then(|_| between.find(';').or(between.rfind(',')));
        let end = key.whole.end + cut.unwrap_or(between.trim_end_matches([' ', '-', ';']).len());
        let before = &text[start..key.whole.start];
        works.push(Citation {
            prefix: words(inside.slice(start..start + before.trim_end_matches('-').len())),
            key: inside.slice(key.name.clone()),
            suffix: words(inside.slice(key.whole.end..end)),
            form: if before.ends_with('-') { Form::YearOnly } else { Form::Bracketed },
        });
        start = end + usize::from(cut.is_some());
    }
    if works.iter().any(|work| is_reference(&work.key.text)) {
        with_references(works)
    } else {
        vec![Piece::Citations(works)]
    }
}

/// References have no brackets of their own. Words before one stand in for its noun, as in `[Fig. @fig-a]`.
fn with_references(works: Vec<Citation>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (at, work) in works.into_iter().enumerate() {
        pieces.extend((at > 0).then(|| Piece::text(", ")));
        if !is_reference(&work.key.text) {
            pieces.push(Piece::Citations(vec![work]));
            continue;
        }
        let prefix = work.prefix.plain_text().unwrap_or_default();
        let is_noun = prefix.starts_with(char::is_uppercase) && !prefix.contains(' ') && prefix != "See";
        if !work.prefix.0.is_empty() {
            pieces.extend(work.prefix.0);
            pieces.push(Piece::text(if is_noun { "\u{a0}" } else { " " }));
        }
        pieces.push(reference(work.key, is_noun || work.form == Form::YearOnly));
        pieces.extend(work.suffix.0);
    }
    pieces
}
