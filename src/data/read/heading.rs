//! A table's column names, from a heading of one row, of several, or of none.

use super::delimited::Delimiter;
use super::grid::{Grid, SAMPLE, holds_figures};
use super::sheet::Row;
use crate::source::Excerpt;

/// The most rows that are taken for a heading without being asked.
const MOST_ROWS: usize = 4;

pub struct Heading<'a> {
    /// With "" for a column that has no name.
    pub names: Vec<String>,
    /// The rows that the names are from, from the top.
    pub rows: Vec<Row<'a>>,
    /// The position in the grid of the first row of data.
    pub body: usize,
}

impl<'a> Heading<'a> {
    pub fn find(grid: &Grid<'a>) -> Self {
        let options = &grid.request.options;
        let mut heading = match options.header_rows {
            Some(0) => Self::absent(&grid.rows),
            Some(count) => {
                Self::of(grid, &grid.rows[..count.min(grid.rows.len())], count.min(grid.rows.len()))
            }
            None => Self::commented(grid).unwrap_or_else(|| Self::detect(grid)),
        };
        let body = &grid.rows[heading.body..];
        if !body.is_empty() && options.units_row.unwrap_or_else(|| starts_with_units(body)) {
            heading.body += 1;
        }
        heading.allow_for_row_names(grid);
        heading
    }

    fn absent(rows: &[Row<'a>]) -> Self {
        let width = rows.iter().map(|row| row.extent()).max().unwrap_or(0);
        let is_used = |column: usize| rows.iter().any(|row| !row.cell(column).is_empty());
        let name =
            |column: usize| if is_used(column) { format!("column_{}", column + 1) } else { String::new() };
        Self { names: (0..width).map(name).collect(), rows: Vec::new(), body: 0 }
    }

    /// Each name is that of its column in each of `rows`: "Chinook Wild".
    fn of(grid: &Grid<'a>, rows: &[Row<'a>], body: usize) -> Self {
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let mut parts: Vec<Vec<&str>> = vec![Vec::new(); width];
        for (at, &row) in rows.iter().enumerate() {
            for (parts, name) in parts.iter_mut().zip(spread(grid, row, &rows[at + 1..], width)) {
                if !name.is_empty() && parts.last() != Some(&name) {
                    parts.push(name);
                }
            }
        }
        Self { names: parts.iter().map(|parts| tidy(&parts.join(" "))).collect(), rows: rows.to_vec(), body }
    }

    /// A heading that starts with `#`, above rows that have no other.
    fn commented(grid: &Grid<'a>) -> Option<Self> {
        let first = grid.rows[0];
        let row = *grid.above.last().filter(|row| row.is_comment() && !first.is_words())?;
        let mut names: Vec<String> = match grid.sheet.delimiter {
            Some(Delimiter::Space) => row.cell(0).text[1..].split_whitespace().map(str::to_owned).collect(),
            _ => row.texts().map(tidy).collect(),
        };
        let has_own_heading = (0..first.len())
            .any(|column| first.cell(column).is_word() && holds_figures(&grid.rows[1..], column));
        if has_own_heading || names.iter().filter(|name| !name.is_empty()).count() != first.len().max(2) {
            return None;
        }
        names[0] = names[0].trim_start_matches(['#', ' ']).to_owned();
        Some(Self { names, rows: vec![row], body: 0 })
    }

    fn detect(grid: &Grid<'a>) -> Self {
        let mut heading = Self::of(grid, &grid.rows[..1], 1);
        while heading.body < MOST_ROWS && heading.continues_in(grid) {
            heading = Self::of(grid, &grid.rows[..=heading.body], heading.body + 1);
        }
        let mut rows = heading.rows.clone();
        for &above in grid.above.iter().rev().take(MOST_ROWS - 1) {
            let is_title = above.filled().count() == 1 && !above.cell(0).is_empty();
            if rows[0].after_gap || above.is_comment() || (is_title && !heading.names[0].is_empty()) {
                break;
            }
            rows.insert(0, above);
            let taller = Self::of(grid, &rows, heading.body);
            if heading.repeated().is_some() {
                heading = taller;
                continue;
            }
            // Names that already tell their columns apart stay as short as they are.
            for (column, name) in heading.names.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
                if !is_title
                    && grid.rows[heading.body..].iter().take(SAMPLE).any(|row| !row.cell(column).is_empty())
                {
                    name.clone_from(&taller.names[column]);
                }
            }
            break;
        }
        heading
    }

    /// Whether the row under this heading is more of it.
    fn continues_in(&self, grid: &Grid<'a>) -> bool {
        let Some((&next, rest)) =
            grid.rows[self.body..].split_first().filter(|(next, rest)| !next.after_gap && !rest.is_empty())
        else {
            return false;
        };
        let last = self.rows[self.rows.len() - 1];
        let is_joined = grid.sheet.merged.iter().any(|area| {
            area.holds_row(last.line())
                && area.holds_row(next.line())
                && (last.left()..last.left() + last.len() as u32).contains(&area.first.1)
        });
        if is_joined {
            return true;
        }
        let columns = || 0..next.len().max(self.names.len());
        let is_unnamed = |column: usize| {
            self.names.get(column).is_none_or(String::is_empty) || last.cell(column).is_empty()
        };
        let has_words_over_figures =
            columns().any(|column| next.cell(column).is_word() && holds_figures(rest, column));
        if self.repeated().is_some() && has_words_over_figures && next.is_words() {
            return true;
        }
        // The top row leaves gaps beside a name that is meant for several columns, and this fills them.
        let first_named = columns().find(|&column| !is_unnamed(column)).unwrap_or(0);
        let gaps: Vec<usize> = columns()
            .skip(first_named)
            .filter(|&column| is_unnamed(column) && holds_figures(rest, column))
            .collect();
        let is_in_group = |column: usize| is_unnamed(column) || gaps.contains(&(column + 1));
        let fills_gaps = gaps.iter().any(|&column| !next.cell(column).is_empty());
        let has_data = columns().any(|column| next.cell(column).is_figure() && !is_in_group(column));
        let lacks_its_label = next.cell(first_named).is_empty() && !rest[0].cell(first_named).is_empty();
        fills_gaps && !has_data && (has_words_over_figures || lacks_its_label)
    }

    /// R's `write.table` gives the row names no heading cell at all.
    fn allow_for_row_names(&mut self, grid: &Grid<'a>) {
        let body = &grid.rows[self.body..];
        let is_spaced = grid.sheet.delimiter == Some(Delimiter::Space);
        let is_named = |(at, row): (usize, &Row<'_>)| {
            row.extent() == self.names.len() + 1
                && (row.cell(0).text.parse() == Ok(at + 1)
                    || (is_spaced && row.span().text().starts_with('"')))
        };
        if body.len() > 1 && body.iter().enumerate().all(is_named) {
            self.names.insert(0, String::new());
        }
    }

    /// The first column whose name an earlier one has.
    pub fn repeated(&self) -> Option<usize> {
        let mut seen = std::collections::HashSet::new();
        self.names.iter().position(|name| !name.is_empty() && !seen.insert(name))
    }

    /// A column's name, with the place of its lowest part.
    pub fn excerpt(&self, grid: &Grid<'_>, column: usize) -> Excerpt {
        let row = self.rows.iter().rfind(|row| !row.cell(column).is_empty()).unwrap_or(&grid.rows[0]);
        Excerpt::new(&self.names[column], row.excerpt(column).span)
    }
}

fn tidy(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A row's names, each repeated over the columns that it stands for: those that it is merged
/// across, or else those to its right that have names of their own only `below`.
fn spread<'a>(grid: &Grid<'a>, row: Row<'a>, below: &[Row<'a>], width: usize) -> Vec<&'a str> {
    let mut names: Vec<&str> = (0..width).map(|column| row.cell(column).text).collect();
    let merged =
        || grid.sheet.merged.iter().filter(|area| area.first.0 == row.line() && area.first.1 < area.last.1);
    let is_divided = |column: usize| below.iter().any(|row| !row.cell(column).is_empty());
    for column in (1..width).filter(|&column| row.cell(column).is_empty() && is_divided(column)) {
        let here = row.left() + column as u32;
        let continues = match merged().next() {
            Some(_) => merged().any(|area| area.first.1 < here && here <= area.last.1),
            None => is_divided(column - 1),
        };
        if continues {
            names[column] = names[column - 1];
        }
    }
    names
}

/// Whether the first row has units, and nothing else, over the columns of numbers. A dash is no unit.
fn starts_with_units(body: &[Row<'_>]) -> bool {
    let first = body[0];
    if first.filled().any(|cell| cell.is_figure()) {
        return false;
    } else if first.len() > 1 && first.filled().all(|cell| cell.text.chars().all(|c| matches!(c, '-' | '–')))
    {
        return true;
    }
    let over_figures = (0..first.len()).filter(|&column| holds_figures(&body[1..], column));
    let words: Vec<&str> = over_figures
        .map(|column| first.cell(column))
        .filter(|cell| cell.is_word())
        .map(|cell| cell.text)
        .collect();
    let units = words.iter().filter(|word| is_unit(word)).count();
    2 * units > words.len()
}

fn is_unit(word: &str) -> bool {
    const UNITS: &str = "mm cm m km in ft mi g kg mg t mt lb lbs oz l ml ha acres s sec min h hr hours d days \
                         years yr cfs cms ppm ppt ppb psu ntu c f degc degrees utc percent count number fish \
                         tonnes tons meters metres grams celsius # m2 m3 km2 yyyy unitless";
    let word = word.to_lowercase();
    let is_bracketed = word.starts_with(['(', '[']) && word.ends_with([')', ']']);
    let first = word.split(['/', '_', ' ', '-']).next().unwrap_or_default();
    is_bracketed
        || word.contains(['%', '°', 'µ', '²', '³'])
        || UNITS.split_whitespace().any(|unit| unit == first)
}
