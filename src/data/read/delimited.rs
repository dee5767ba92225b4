//! Text with commas, semicolons, tabs or bars between its cells.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::options::Request;
use super::sheet::{Sheet, trimmed};
use super::spaced;
use crate::source::options::keywords;
use crate::source::{Diagnostic, Need, Outcome, Span, TextFile};

keywords! {
    pub enum Delimiter {
        Tab = "tab",
        Semicolon = "semicolon",
        Comma = "comma",
        Bar = "bar",
        Space = "space",
    }
}

impl Delimiter {
    /// In the order that settles a tie, since commas also occur inside numbers.
    const MARKS: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Bar];

    fn mark(self) -> char {
        match self {
            Self::Tab => '\t',
            Self::Semicolon => ';',
            Self::Comma => ',',
            Self::Bar => '|',
            Self::Space => ' ',
        }
    }
}

/// How many rows are looked at to find the delimiter.
pub const SAMPLE: usize = 200;

pub fn read(file: &Arc<TextFile>, request: &Request) -> Outcome<Sheet> {
    let options = &request.options;
    let skipped = options.skip.unwrap_or(0).max(options.range.map_or(0, |range| range.first.0 as usize));
    let mut start: usize = file.text.split_inclusive('\n').take(skipped).map(str::len).sum();
    let first = file.text[start..].split_inclusive('\n').next().unwrap_or_default();
    let announced = first.trim_matches(['"', '\n']).strip_prefix("sep=");
    let announced =
        announced.and_then(|rest| Delimiter::MARKS.into_iter().find(|known| rest.starts_with(known.mark())));
    if announced.is_some() {
        start += first.len();
    }
    let delimiter = match options.delimiter.or(announced) {
        Some(delimiter) => delimiter,
        None => {
            let marked = detect(&file.text, start);
            let is_spaced = spaced::is_spaced(file, start, marked.map(Delimiter::mark), request)?;
            if is_spaced { Delimiter::Space } else { marked.unwrap_or(Delimiter::Comma) }
        }
    };
    check_size(file, delimiter)?;
    if delimiter == Delimiter::Space { Ok(spaced::read(file, start)) } else { split(file, start, delimiter) }
}

fn check_size(file: &TextFile, delimiter: Delimiter) -> Result<(), Diagnostic> {
    let mark = delimiter.mark() as u8;
    let rows = file.text.bytes().filter(|&byte| byte == b'\n').count();
    let cells = match delimiter {
        Delimiter::Space => file.text.split_ascii_whitespace().count(),
        _ => rows + file.text.bytes().filter(|&byte| byte == mark).count(),
    };
    let need = Need(8 * file.text.len() + 30 * cells + 65 * rows);
    need.check(None, &file.path, "keep only the rows and columns that the report uses")
}

fn reader(text: &str, delimiter: Delimiter) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter.mark() as u8)
        .from_reader(text.as_bytes())
}

fn split(file: &Arc<TextFile>, start: usize, delimiter: Delimiter) -> Outcome<Sheet> {
    let text = &file.text[start..];
    let mut sheet = Sheet::new(file.clone(), Some(delimiter));
    let mut reader = reader(text, delimiter);
    let mut record = csv::StringRecord::new();
    let mut line = file.text[..start].matches('\n').count() as u32;
    let mut end = 0;
    let mut width = 0;
    // Reading from memory that is valid UTF-8, with ragged rows allowed, cannot fail.
    while reader.read_record(&mut record).unwrap_or(false) {
        let passed = &text[end..reader.position().byte() as usize];
        let raw = passed.trim_start_matches('\n');
        let blank_lines = passed.len() - raw.len();
        let mut offset = start + end + blank_lines;
        line += blank_lines as u32;
        end += passed.len();
        if has_stray_quotes(raw.trim_end_matches('\n'), &record, delimiter, width, (file, offset))? {
            for one in raw.split_inclusive('\n') {
                sheet.start_row(line, offset);
                for cell in cells_of_line(one.trim_end_matches('\n'), delimiter.mark()) {
                    sheet.push_typed(&cell);
                }
                offset += one.len();
                line += 1;
            }
            continue;
        }
        sheet.start_row(line, offset);
        for cell in &record {
            sheet.push_typed(cell);
        }
        line += raw.bytes().filter(|&byte| byte == b'\n').count() as u32;
        width = record.len();
    }
    Ok(sheet)
}

/// Whether the CSV reader took for quoting what are ditto marks or quotes in the text, or missed
/// quoting that a space hides. Refuses a quote that swallows other rows, which have `width` cells.
fn has_stray_quotes(
    raw: &str,
    record: &csv::StringRecord,
    delimiter: Delimiter,
    width: usize,
    (file, offset): (&Arc<TextFile>, usize),
) -> Outcome<bool> {
    let mark = delimiter.mark();
    if !raw.contains('"') {
        return Ok(false);
    }
    let Some((first, _)) = raw.split_once('\n') else {
        let is_plain = raw.split(mark).all(|part| !part.contains('"') || is_simply_quoted(part));
        return Ok(!is_plain && !cells_of_line(raw, mark).iter().map(String::as_str).eq(record));
    };
    let lines = || raw.lines().filter(|line| !line.is_empty());
    let are_rows = width > 1 && lines().all(|line| cells_of_line(line, mark).len() == width);
    if are_rows && first.split(mark).any(|part| trimmed(part) == "\"") {
        return Ok(true);
    }
    let message = match raw.matches('"').count() % 2 {
        1 => "a quote on this line is never closed",
        _ if are_rows && width > 2 => "a quote on this line takes in the rows below it",
        _ => return Ok(false),
    };
    Diagnostic::error(&Span::line_at(file, offset), message).hint("close it, or remove it").into()
}

fn is_simply_quoted(part: &str) -> bool {
    part.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).is_some_and(|inner| !inner.contains('"'))
}

/// One line's cells. A quote counts as quoting only if it is closed at the end of a cell.
pub fn cells_of_line(line: &str, mark: char) -> Vec<String> {
    let is_mark = |c: char| c == mark || (mark == ' ' && c == '\t');
    let mut cells = Vec::new();
    let mut rest = line;
    loop {
        let (cell, after) = quoted_cell(rest.trim_start_matches(' '), mark).unwrap_or_else(|| {
            let (cell, after) = rest.split_at(rest.find(is_mark).unwrap_or(rest.len()));
            (cell.to_owned(), after)
        });
        cells.push(cell);
        let Some(next) = after.strip_prefix(is_mark) else { return cells };
        rest = if mark == ' ' { next.trim_start() } else { next };
    }
}

/// The quoted cell that `text` starts with, and what follows it.
fn quoted_cell(text: &str, mark: char) -> Option<(String, &str)> {
    let inside = text.strip_prefix('"')?;
    let mut length = inside.find('"')?;
    while inside[length..].starts_with("\"\"") {
        length += 2 + inside[length + 2..].find('"')?;
    }
    let after = &inside[length + 1..];
    let after = if mark == ' ' { after } else { after.trim_start_matches(' ') };
    let is_ditto_pair =
        inside[..length].strip_prefix(mark).is_some_and(|rest| rest.is_empty()) && mark != ' ';
    let ends_cell = after.is_empty() || after.starts_with([mark, '\t']);
    (ends_cell && !is_ditto_pair).then(|| (inside[..length].replace("\"\"", "\""), after))
}

/// The delimiter under which most rows have the same number of cells, above one.
fn detect(text: &str, start: usize) -> Option<Delimiter> {
    let agreement = |delimiter: Delimiter| {
        let mut widths = BTreeMap::new();
        let mut total = 0;
        let records = reader(&text[start..], delimiter).into_records().flatten();
        for record in records.filter(|record| record.len() > 1 || !record[0].starts_with('#')).take(SAMPLE) {
            *widths.entry(record.len()).or_insert(0) += 1;
            total += 1;
        }
        let most = widths.iter().filter(|&(&width, _)| width > 1).map(|(_, &count)| count).max().unwrap_or(0);
        if most * 4 > total { most } else { 0 }
    };
    let scored = Delimiter::MARKS.into_iter().rev().map(|delimiter| (agreement(delimiter), delimiter));
    scored.filter(|&(score, _)| score > 0).max_by_key(|&(score, _)| score).map(|(_, best)| best)
}
