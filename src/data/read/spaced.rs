//! Text whose columns are set apart by spaces.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::delimited::{Delimiter, SAMPLE, cells_of_line};
use super::options::Request;
use super::sheet::Sheet;
use crate::data::Moment;
use crate::data::numeral::is_number;
use crate::source::{Diagnostic, Outcome, Span, TextFile};

fn words(line: &str) -> Vec<String> {
    cells_of_line(line.trim(), ' ')
}

/// A line of dashes under a heading.
fn is_rule(line: &str) -> bool {
    line.contains("---") && line.chars().all(|c| matches!(c, '-' | '+' | ' '))
        || line.contains("===") && line.chars().all(|c| matches!(c, '=' | ' '))
}

fn is_content(line: &&str) -> bool {
    !line.trim().is_empty() && !line.starts_with('#') && !is_rule(line)
}

/// The commonest number of words in a line, and how many lines have it.
fn usual_width(lines: &[&str]) -> (usize, usize) {
    let mut widths = BTreeMap::new();
    for line in lines {
        *widths.entry(words(line).len()).or_insert(0) += 1;
    }
    widths.into_iter().max_by_key(|&(_, count)| count).unwrap_or_default()
}

/// Whether spaces divide the text into columns, and not the `mark` that was found in it, if any.
pub fn is_spaced(file: &Arc<TextFile>, start: usize, mark: Option<char>, request: &Request) -> Outcome<bool> {
    let lines: Vec<&str> = file.text[start..].lines().filter(is_content).take(SAMPLE).collect();
    if mark.is_some_and(|mark| mark != '\t' && lines.iter().all(|line| line.contains(mark))) {
        return Ok(false);
    }
    let has_figures = |line: &&str| words(line).iter().any(|word| is_number(word) || Moment::could_be(word));
    let body: Vec<&str> = lines.iter().skip(1).copied().filter(has_figures).collect();
    let (width, agreeing) = usual_width(&body);
    let is_aligned = 2 * lines.iter().filter(|line| line.trim().contains("  ")).count() > lines.len();
    if width < 2
        || (!is_aligned && 2 * agreeing < lines.len() - 1)
        || body.iter().all(|line| Moment::could_be(line.trim()))
    {
        return Ok(false);
    } else if let Some(mark) = mark {
        // Commas that only group thousands, or tabs that only pad, divide nothing.
        let is_inside_number =
            |line: &&str| words(line).iter().all(|word| !word.contains(mark) || is_number(word));
        let is_padding = mark == '\t' && lines.iter().all(|line| words(line).len() == width);
        let has_spaces = lines.iter().any(|line| line.trim().contains(' '));
        let is_uneven = lines.iter().any(|line| line.matches('\t').count() != lines[0].matches('\t').count());
        let heading_lacks_it = lines.iter().any(|line| !line.contains(mark) && words(line).len() >= width);
        return Ok((mark == ',' && heading_lacks_it && lines.iter().all(is_inside_number))
            || (is_padding && has_spaces && is_uneven));
    }
    let heading_fits = lines
        .iter()
        .take(20)
        .any(|line| !has_figures(line) && words(line).len() + 1 >= width && words(line).len() > 1);
    let are_thousands = body.iter().all(|line| is_number(line.trim()));
    if !are_thousands {
        let is_a_list = !is_aligned && width == 2 && request.path.to_lowercase().ends_with(".csv");
        return Ok(!is_a_list && (heading_fits || is_aligned || has_figures(&lines[0])));
    } else if words(lines[0]).len() != width {
        return Ok(false);
    }
    let offset = body[0].as_ptr().addr() - file.text.as_ptr().addr();
    let message = format!("`{}` could be one number, or values with a space between them", body[0].trim());
    let advice = |delimiter| request.advice(|options| options.delimiter = Some(delimiter));
    Diagnostic::error(&Span::line_at(file, offset), message)
        .hint(format!("if spaces separate the columns, {}", advice(Delimiter::Space)))
        .hint(format!("if there is one column, {}", advice(Delimiter::Comma)))
        .into()
}

/// The columns of a table that is lined up, as ranges of characters. A gap that is blank all the
/// way down divides two columns, if each of them has a heading and something under it.
fn columns(lines: &[&str]) -> Vec<Range<usize>> {
    let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let mut in_heading = vec![false; longest];
    let mut in_body = vec![false; longest];
    for (at, line) in lines.iter().enumerate() {
        let used = if at == 0 { &mut in_heading } else { &mut in_body };
        for (slot, character) in used.iter_mut().zip(line.chars()) {
            *slot |= character != ' ';
        }
    }
    let mut columns: Vec<Range<usize>> = Vec::new();
    let positions: Vec<usize> = (0..longest).filter(|&at| in_heading[at] || in_body[at]).collect();
    for run in positions.chunk_by(|a, b| a + 1 == *b) {
        let run = run[0]..run[run.len() - 1] + 1;
        let is_whole = |range: &Range<usize>| {
            in_heading[range.clone()].contains(&true) && in_body[range.clone()].contains(&true)
        };
        match columns.last_mut() {
            Some(last) if last.end + 1 == run.start && !(is_whole(last) && is_whole(&run)) => {
                last.end = run.end
            }
            _ => columns.push(run),
        }
    }
    columns
}

/// The lines of the table among `lines`, and its columns, if it is lined up.
fn alignment(lines: &[&str]) -> Option<(Range<usize>, Vec<Range<usize>>)> {
    let is_spread = |line: &&str| line.trim().contains("  ");
    let rows = lines.iter().position(is_spread)?..lines.iter().rposition(is_spread)? + 1;
    let (width, agreeing) = usual_width(&lines[rows.clone()]);
    // The heading may be the one line with single spaces.
    let words_agree = agreeing == rows.len() && words(lines[0]).len() == width;
    let starts = [rows.start.saturating_sub(1), rows.start].into_iter();
    let layouts = starts.map(|start| (start..lines.len().min(rows.end), columns(&lines[start..rows.end])));
    let (mut rows, found) = layouts.rev().max_by_key(|(_, columns)| columns.len())?;
    let fits = |line: &str| {
        line.chars().enumerate().all(|(at, c)| c == ' ' || found.iter().any(|column| column.contains(&at)))
    };
    while lines.get(rows.end).is_some_and(|line| fits(line)) {
        rows.end += 1;
    }
    // Two numbers in one column mean that the lines only happen to line up.
    let is_crowded =
        |cell: &String| !is_number(cell) && cell.contains(' ') && cell.split_whitespace().all(is_number);
    let is_sound = found.len() > 1
        && (found.len() == width || !words_agree)
        && !lines[rows.clone()].iter().flat_map(|line| cut(line, &found)).any(|cell| is_crowded(&cell));
    is_sound.then_some((rows, found))
}

fn cut(line: &str, columns: &[Range<usize>]) -> Vec<String> {
    let characters: Vec<char> = line.chars().collect();
    let cell = |column: &Range<usize>| {
        let text: String = characters.iter().take(column.end).skip(column.start).collect();
        text.trim().trim_matches('"').to_owned()
    };
    columns.iter().map(cell).collect()
}

pub fn read(file: &Arc<TextFile>, start: usize) -> Sheet {
    let text = &file.text[start..];
    let content: Vec<&str> = text.lines().filter(is_content).collect();
    let alignment = alignment(&content);
    let mut sheet = Sheet::new(file.clone(), Some(Delimiter::Space));
    let mut offset = start;
    let mut at = 0;
    for (line, whole) in (file.text[..start].matches('\n').count() as u32..).zip(text.split_inclusive('\n')) {
        let one = whole.trim_end();
        let cells = match &alignment {
            _ if one.is_empty() || is_rule(one) => Vec::new(),
            _ if one.starts_with('#') => vec![one.to_owned()],
            Some((rows, columns)) if rows.contains(&at) => cut(one, columns),
            Some(_) => vec![one.to_owned()],
            None => words(one),
        };
        if !cells.is_empty() {
            sheet.start_row(line, offset);
        }
        for cell in &cells {
            sheet.push_typed(cell);
        }
        at += usize::from(is_content(&one));
        offset += whole.len();
    }
    sheet
}
