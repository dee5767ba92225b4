//! Citations and cross-references in a run of plain text.

use std::ops::Range;

use super::{Citation, Piece};
use crate::source::Excerpt;

/// A key that starts with one of these is a cross-reference.
const REFERENCE_PREFIXES: [&str; 4] = ["tbl-", "fig-", "eq-", "sec-"];

/// Splits `run` into text, `@references` and `[@citations]`.
pub fn split(run: &Excerpt) -> Vec<Piece> {
    let text = run.text.as_str();
    let (mut pieces, mut done) = (Vec::new(), 0);
    while let Some(key) = next_key(text, done) {
        let (range, piece) = bracketed(run, done, key.start).unwrap_or_else(|| {
            let name = run.slice(key.clone());
            let piece = if is_reference(&name.text) {
                reference(name)
            } else {
                let work =
                    Citation { prefix: String::new(), key: name, suffix: String::new(), with_author: true };
                Piece::Citations { works: vec![work], bracketed: false }
            };
            (key.start - 1..key.end, piece)
        });
        pieces.extend((range.start > done).then(|| Piece::text(&text[done..range.start])));
        pieces.push(piece);
        done = range.end;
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
fn reference(mut name: Excerpt) -> Piece {
    name.text[..2].make_ascii_lowercase();
    Piece::Reference(name)
}

/// The next key, without its `@`. An `@` inside a word or an address starts none.
fn next_key(text: &str, from: usize) -> Option<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    text[from..].match_indices('@').map(|(at, _)| from + at + 1).find_map(|start| {
        let word = text[..start - 1].rsplit(char::is_whitespace).next().unwrap_or_default();
        if word.ends_with(is_word) || word.contains("://") || !text[start..].starts_with(is_word) {
            return None;
        }
        let inner = if is_reference(&text[start..]) { "-" } else { "-:./+" };
        let continues = |&(at, c): &(usize, char)| {
            is_word(c) || (inner.contains(c) && text[start + at + 1..].starts_with(is_word))
        };
        let length = text[start..]
            .char_indices()
            .find(|found| !continues(found))
            .map_or(text.len() - start, |(at, _)| at);
        Some(start..start + length)
    })
}

/// The `[see @a, p. 3; -@b]` around the key that starts at `key`, if there is one.
fn bracketed(run: &Excerpt, from: usize, key: usize) -> Option<(Range<usize>, Piece)> {
    let text = run.text.as_str();
    let open = from + text[from..key].rfind(['[', ']']).filter(|&at| text[from + at..].starts_with('['))?;
    let close = key + text[key..].find(['[', ']']).filter(|&at| text[key + at..].starts_with(']'))?;
    let (mut works, mut start) = (Vec::new(), open + 1);
    for item in text[open + 1..close].split(';') {
        let end = start + item.len();
        let key = next_key(&text[..end], start)?;
        let prefix = &text[start..key.start - 1];
        works.push(Citation {
            prefix: prefix.trim_end_matches('-').trim().to_owned(),
            suffix: text[key.end..end].trim_end().to_owned(),
            with_author: !prefix.ends_with('-'),
            key: run.slice(key),
        });
        start = end + 1;
    }
    let piece = match works.as_slice() {
        [only] if is_reference(&only.key.text) && only.key.text.len() == close - open - 2 => {
            reference(only.key.clone())
        }
        _ if works.iter().any(|work| is_reference(&work.key.text)) => return None,
        _ => Piece::Citations { works, bracketed: true },
    };
    Some((open..close + 1, piece))
}
