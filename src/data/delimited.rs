//! Comma-, semicolon- and tab-separated text to rows of cells.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::row::Row;
use crate::source::options::keywords;
use crate::source::{Diagnostic, Outcome, Span, TextFile};

keywords! {
    pub enum Delimiter {
        Tab = "tab",
        Semicolon = "semicolon",
        Comma = "comma",
        Bar = "bar",
    }
}

impl Delimiter {
    const BYTES: [(Self, u8); 4] =
        [(Self::Tab, b'\t'), (Self::Semicolon, b';'), (Self::Comma, b','), (Self::Bar, b'|')];

    fn byte(self) -> u8 {
        Self::BYTES[self as usize].1
    }
}

/// How many rows are looked at to find the delimiter.
const SAMPLE: usize = 200;

/// The rows after the first `skip` lines, and the delimiter that split them.
pub fn split(
    file: &Arc<TextFile>,
    declared: Option<Delimiter>,
    skip: usize,
) -> Outcome<(Vec<Row>, Delimiter)> {
    let mut start: usize = file.text.split_inclusive('\n').take(skip).map(str::len).sum();
    let first = file.text[start..].split_inclusive('\n').next().unwrap_or_default();
    let announced = first.trim_matches(['"', '\n']).strip_prefix("sep=").and_then(|rest| {
        Delimiter::BYTES.iter().find(|(_, byte)| rest.as_bytes().first() == Some(byte)).map(|found| found.0)
    });
    if announced.is_some() {
        start += first.len();
    }
    let delimiter = declared.or(announced).unwrap_or_else(|| detect(&file.text, start));
    let rows: Vec<Row> = rows(&file.text, start, delimiter).collect();
    // The CSV reader lets an open quote swallow the lines after it.
    let ends = rows.iter().skip(1).map(|row| row.offset).chain([file.text.len()]);
    for (row, end) in rows.iter().zip(ends) {
        let raw = file.text[row.offset..end].trim_end();
        if raw.contains('\n') && raw.matches('"').count() % 2 == 1 {
            return Diagnostic::error(
                &Span::line_at(file, row.offset),
                "a quote on this line is never closed",
            )
            .hint("close it, or remove it")
            .into();
        }
    }
    Ok((rows, delimiter))
}

fn rows(text: &str, start: usize, delimiter: Delimiter) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter.byte())
        .from_reader(&text.as_bytes()[start..]);
    let mut record = csv::StringRecord::new();
    // Reading from memory that is valid UTF-8 with ragged rows allowed cannot fail.
    std::iter::from_fn(move || {
        reader.read_record(&mut record).ok().filter(|&more| more)?;
        let offset = start + record.position().map_or(0, |position| position.byte() as usize);
        let blank_lines = text[offset..].bytes().take_while(|&byte| byte == b'\n').count();
        Some(Row::new(record.iter(), offset + blank_lines, blank_lines > 0))
    })
}

/// The delimiter under which most rows have the same number of cells, above one. Ties go to tab,
/// then semicolon, since commas also occur inside numbers.
fn detect(text: &str, start: usize) -> Delimiter {
    let agreement = |delimiter: Delimiter| {
        let mut widths = BTreeMap::new();
        let mut total = 0;
        for row in rows(text, start, delimiter).take(SAMPLE) {
            *widths.entry(row.len()).or_insert(0) += 1;
            total += 1;
        }
        let most = widths.iter().filter(|&(&width, _)| width > 1).map(|(_, &count)| count).max().unwrap_or(0);
        if most * 4 > total { most } else { 0 }
    };
    let scored = Delimiter::BYTES.iter().rev().map(|&(delimiter, _)| (agreement(delimiter), delimiter));
    scored
        .filter(|&(score, _)| score > 0)
        .max_by_key(|&(score, _)| score)
        .map_or(Delimiter::Comma, |best| best.1)
}
