//! A BibTeX file cut into entries, so that a fault in one harms no other.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use biblatex::{RawBibliography, RawChunk};

use crate::source::{Diagnostic, Span, TextFile};

/// Bounds what `@string`s that double one another can grow to.
const LONGEST_FIELD: usize = 1 << 20;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Its TeX, or what is wrong with it.
pub type Field = Result<String, Diagnostic>;

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    /// In lower case, as the fields' names are.
    pub kind: String,
    pub span: Span,
    pub fields: Result<HashMap<String, Field>, Diagnostic>,
}

/// `strings` are the abbreviations so far, which one file may define for the next.
pub fn read(file: &Arc<TextFile>, strings: &mut HashMap<String, String>) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut at = 0;
    while let Some((kind, open)) = next_opening(&file.text, at) {
        let start = file.text[..open].rfind('@').unwrap_or_default();
        at = end_of(&file.text, open);
        if ["comment", "preamble"].contains(&kind.as_str()) {
            continue;
        }
        let fields = fields(file, start..at, strings);
        if kind == "string" {
            strings
                .extend(fields.into_iter().flatten().filter_map(|(name, value)| Some((name, value.ok()?))));
            continue;
        }
        let key = file.text[open + 1..at].split([',', '}']).next().unwrap_or_default().trim().to_owned();
        entries.push(Entry { key, kind, span: Span::line_at(file, start), fields });
    }
    entries
}

/// The kind of the entry that `text` opens with, after its `@`, and where its bracket is.
fn opening(text: &str) -> Option<(String, usize)> {
    let kind = text.trim_start();
    let rest = kind.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let is_entry = rest.len() < kind.len() && rest.trim_start().starts_with(['{', '(']);
    is_entry.then(|| (kind[..kind.len() - rest.len()].to_lowercase(), text.len() - rest.trim_start().len()))
}

fn next_opening(text: &str, from: usize) -> Option<(String, usize)> {
    text[from..].match_indices('@').map(|(at, _)| from + at + 1).find_map(|at| {
        let is_comment =
            text[..at].rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with('%'));
        opening(&text[at..]).filter(|_| !is_comment).map(|(kind, open)| (kind, at + open))
    })
}

/// After the bracket that closes the one at `open`, or else where a line opens the next entry.
fn end_of(text: &str, open: usize) -> usize {
    let is_round = text[open..].starts_with('(');
    let mut depth = usize::from(is_round);
    for (at, byte) in (open..).zip(text[open..].bytes()) {
        match byte {
            b'{' | b'}' if text[..at].ends_with('\\') && !text[..at].ends_with("\\\\") => {}
            b'{' => depth += 1,
            b'}' if depth <= 1 => return at + 1,
            b'}' => depth -= 1,
            b')' if is_round
                && depth == 1
                && text[at + 1..].lines().next().is_none_or(|rest| rest.trim().is_empty()) =>
            {
                return at + 1;
            }
            b'\n' if text[at + 1..].strip_prefix('@').and_then(opening).is_some() => return at,
            _ => {}
        }
    }
    text.len()
}

fn fields(
    file: &Arc<TextFile>,
    range: Range<usize>,
    strings: &HashMap<String, String>,
) -> Result<HashMap<String, Field>, Diagnostic> {
    let text = regular(&file.text[range.clone()]);
    let span = |inside: &Range<usize>| {
        let last = range.start + text.trim_end().len().saturating_sub(1);
        let start = file.text.floor_char_boundary((range.start + inside.start).min(last));
        Span::new(
            file,
            start..file.text.floor_char_boundary((range.start + inside.end).clamp(start, range.end)),
        )
    };
    let parsed = RawBibliography::parse(&text).map_err(|error| {
        Diagnostic::error(&span(&error.span), format!("invalid BibTeX: {}", error.kind))
            .hint("check the braces and the commas between fields, here and just above")
    })?;
    let mut fields = HashMap::new();
    for pair in parsed.abbreviations.iter().chain(parsed.entries.iter().flat_map(|entry| &entry.v.fields)) {
        let parts = pair.value.v.iter().map(|chunk| match chunk.v {
            RawChunk::Normal(text) => Ok(text.to_owned()),
            RawChunk::Abbreviation(name) => abbreviation(name, strings).ok_or_else(|| {
                let error = Diagnostic::error(&span(&chunk.span), format!("no @string defines `{name}`"));
                error.hint("define it above, or put braces round it")
            }),
        });
        let value = parts.collect::<Field>().and_then(|value| match value.len() {
            ..LONGEST_FIELD => Ok(value),
            _ => Err(Diagnostic::error(&span(&pair.key.span), "this field is too long").hint("shorten it")),
        });
        fields.entry(pair.key.v.to_lowercase()).or_insert(value);
    }
    Ok(fields)
}

/// The entry at the same length, with braces round it, no lines of comment and a key that any parser takes.
fn regular(entry: &str) -> String {
    let blanked = |line: &str| {
        if line.trim_start().starts_with('%') && line.matches('{').count() == line.matches('}').count() {
            " ".repeat(line.len())
        } else {
            line.to_owned()
        }
    };
    let mut text: String = entry.split_inclusive('\n').map(blanked).collect();
    let Some(open) = text.find(['{', '(']) else { return text };
    if text[open..].starts_with('(') && text.ends_with(')') {
        text.replace_range(open..=open, "{");
        text.replace_range(text.len() - 1.., "}");
    }
    if let Some(length) =
        text[open + 1..].find([',', '=']).filter(|&length| text[open + 1 + length..].starts_with(','))
    {
        text.replace_range(open + 1..open + 1 + length, &"k".repeat(length));
    }
    text
}

fn abbreviation(name: &str, strings: &HashMap<String, String>) -> Option<String> {
    let name = name.to_lowercase();
    let is_month = MONTHS.iter().any(|month| name.starts_with(month));
    strings.get(&name).cloned().or_else(|| is_month.then_some(name))
}
