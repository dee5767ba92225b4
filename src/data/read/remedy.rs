//! Options that would make a misread sheet into a table. Each is tried before it is suggested.

use std::ops::Range;

use super::grid::{Grid, holds_figures};
use super::heading::Heading;
use super::options::{ReadOptions, Request};
use super::range::CellRange;
use super::shape::{MisfitKind, misfits};
use super::sheet::Row;
use crate::data::{DecimalMark, is_summary_label};
use crate::source::Severity;
use crate::text::some_in_prose;

const MOST_SUGGESTED: usize = 4;
/// Each trial reads the sheet again, so a large sheet gets fewer.
const ROWS_TRIED: usize = 4_000_000;
const MOST_TRIALS: usize = 60;

/// Hints for a misfit of this kind.
pub fn remedies(grid: &Grid<'_>, heading: &Heading<'_>, kind: MisfitKind) -> Vec<String> {
    let mut hints = Vec::new();
    let mut offer = |meaning: &str, change: &dyn Fn(&mut ReadOptions)| {
        let names = trial(grid, &grid.request.with(change));
        hints.extend(names.map(|_| format!("{meaning}, {}", grid.request.advice(change))));
    };
    let height = heading.rows.len();
    // A stated height turns off the search for titles, so the top is stated with it.
    let top = heading.rows.first().unwrap_or(&grid.rows[0]).line() as usize;
    let with_height = |rows: usize| {
        move |options: &mut ReadOptions| {
            options.header_rows = Some(rows);
            options.skip = if grid.above.is_empty() || top == 0 { options.skip } else { Some(top) };
        }
    };
    match kind {
        MisfitKind::NoHeading => {
            offer("if it is data", &with_height(0));
            offer("if it does name the columns", &with_height(1));
        }
        MisfitKind::Stray(0) if !grid.rows[heading.body].after_gap => {
            offer("if it is more of the heading", &with_height(height + 1));
            offer("if it gives units", &|options| options.units_row = Some(true));
        }
        MisfitKind::Odd => offer("if the table is right as it is", &with_height(height)),
        MisfitKind::Stray(_) | MisfitKind::Other => {}
    }
    let others = other_tables(grid);
    if others.is_empty() && kind != MisfitKind::Odd {
        hints.splice(0..0, bare_numbers(grid));
    }
    hints.extend(others);
    hints
}

/// The column names that a request gives, and its number of rows, if it gives a sound table.
fn trial(grid: &Grid<'_>, request: &Request) -> Option<(Vec<String>, usize)> {
    let other = Grid::locate(grid.sheet, request).ok()?;
    let heading = Heading::find(&other);
    let rows = other.rows.len() - heading.body;
    let is_harmless = |kind, severity| {
        matches!(kind, MisfitKind::NoHeading | MisfitKind::Odd) && severity == Severity::Warning
    };
    let is_sound =
        misfits(&other, &heading).iter().all(|misfit| is_harmless(misfit.kind, misfit.diagnostic.severity));
    let body = &other.rows[heading.body..];
    let first = body.first()?.cell(0);
    let starts_with_name = first.is_word() && !is_summary_label(first.text) && holds_figures(&body[1..], 0);
    (is_sound && !starts_with_name)
        .then(|| (heading.names.into_iter().filter(|name| !name.is_empty()).collect(), rows))
}

/// A hint for each table that can be found in the sheet, the largest first.
fn other_tables(grid: &Grid<'_>) -> Vec<String> {
    let rows = grid.sheet.rows(grid.request.options.range.unwrap_or(CellRange::ALL));
    let as_read = trial(grid, grid.request);
    let mut found: Vec<(usize, CellRange, String)> = Vec::new();
    for range in candidates(&rows).take((ROWS_TRIED / rows.len()).clamp(2, MOST_TRIALS)) {
        let is_inside = |known: CellRange| known.holds(range.first) && known.holds(range.last);
        if found.iter().any(|(_, known, _)| is_inside(*known)) {
            continue;
        }
        let reaches_end = rows.last().is_some_and(|last| last.line() == range.last.0);
        let by_range = |options: &mut ReadOptions| (options.range, options.skip) = (Some(range), None);
        let by_skip = |options: &mut ReadOptions| options.skip = Some(range.first.0 as usize);
        let Some(table) = trial(grid, &grid.request.with(by_range)) else { continue };
        if as_read.as_ref() == Some(&table) {
            continue;
        }
        let advice = if reaches_end && trial(grid, &grid.request.with(by_skip)).as_ref() == Some(&table) {
            grid.request.advice(by_skip)
        } else {
            grid.request.advice(by_range)
        };
        let (names, count) = table;
        found.push((
            names.len() * count,
            range,
            format!("for the table of {}, {advice}", some_in_prose(names, 3)),
        ));
    }
    found.sort_by_key(|(cells, ..)| std::cmp::Reverse(*cells));
    let mut hints: Vec<String> = found.into_iter().take(MOST_SUGGESTED).map(|(.., hint)| hint).collect();
    if hints.iter().any(|hint| hint.contains("range: ")) {
        hints.push(
            "a range with no last row number, such as `B3:E`, takes in the rows that are added later"
                .to_owned(),
        );
    }
    hints
}

/// A hint for the longest block of numbers, if it has no heading and other rows are beside it.
fn bare_numbers(grid: &Grid<'_>) -> Option<String> {
    let rows = grid.sheet.rows(grid.request.options.range.unwrap_or(CellRange::ALL));
    let is_bare = |row: &Row<'_>| row.filled().all(|cell| !cell.is_word());
    let blocks = rows.chunk_by(|a, b| is_bare(a) && is_bare(b) && a.extent() == b.extent());
    let block =
        blocks.max_by_key(|block| (block.len() - 1) * block[0].extent()).filter(|block| block.len() > 2)?;
    let [first, last] = [block[0], block[block.len() - 1]];
    let is_preceded = grid.rows[0].line() < first.line()
        && rows.iter().take_while(|row| row.line() < first.line()).last()?.extent() != first.extent();
    let left = first.left() + first.cells().position(|cell| !cell.is_empty())? as u32;
    let range = CellRange {
        first: (first.line(), left),
        last: (last.line(), first.left() + first.extent() as u32 - 1),
    };
    let change = |options: &mut ReadOptions| {
        (options.range, options.skip, options.header_rows) = (Some(range), None, Some(0))
    };
    trial(grid, &grid.request.with(change)).filter(|_| is_preceded)?;
    Some(format!(
        "for the numbers from line {}, which have no heading, {}",
        first.line() + 1,
        grid.request.advice(change)
    ))
}

/// Rectangles that start at something like a heading: first with all of its cells, then with each run of them.
fn candidates<'a>(rows: &'a [Row<'a>]) -> impl Iterator<Item = CellRange> + 'a {
    (0..rows.len().saturating_sub(1)).flat_map(move |at| {
        let mut ranges = Vec::new();
        for columns in runs(rows[at]) {
            let part: Vec<Row<'_>> =
                rows[at..].iter().take(12).map(|row| row.narrowed(columns.clone())).collect();
            if starts_with_heading(
                &part,
                at.checked_sub(1).map(|above| rows[above].narrowed(columns.clone())),
            ) {
                ranges.extend(extent(&rows[at..], columns));
            }
        }
        ranges
    })
}

/// The columns from a row's first filled cell to its last, and then each unbroken run of them. A
/// run also breaks where its first name comes again.
fn runs(row: Row<'_>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for column in (0..row.len()).filter(|&column| !row.cell(column).is_empty()) {
        match runs.last_mut() {
            Some(run)
                if run.end == column
                    && !(row.cell(column).is_word() && row.cell(run.start).text == row.cell(column).text) =>
            {
                run.end += 1
            }
            _ => runs.push(column..column + 1),
        }
    }
    if let [first, .., last] = runs.as_slice() {
        runs.insert(0, first.start..last.end);
    }
    runs.retain(|run| run.len() > 1);
    runs
}

fn starts_with_heading(rows: &[Row<'_>], above: Option<Row<'_>>) -> bool {
    let head = rows[0];
    let names_figures = |column: usize| head.cell(column).is_word() && holds_figures(&rows[1..], column);
    if head.is_words() {
        return (0..head.len()).any(names_figures);
    }
    // A heading such as `site,2001,2002` can only be told from data by where it stands.
    let is_first = head.after_gap || above.is_none_or(|above| above.filled().count() < 2);
    let numbers: Vec<f64> = head.cells().filter_map(|cell| cell.number(DecimalMark::Point)).collect();
    is_first
        && head.cell(0).is_word()
        && ((0..head.len()).any(names_figures)
            || (numbers.len() > 1 && numbers.is_sorted_by(|a, b| a + 1.0 == *b)))
}

/// From a heading down to the last row before the next heading, title or note.
fn extent(rows: &[Row<'_>], mut columns: Range<usize>) -> Option<CellRange> {
    // Columns at either side may have data and no name in this row.
    let is_attached = |column: usize| {
        let below = || rows[1..].iter().take(4);
        rows[0].cell(column).is_empty()
            && below().filter(|row| !row.cell(column).is_empty()).count() >= below().count().min(2)
    };
    while columns.start > 0 && is_attached(columns.start - 1) {
        columns.start -= 1;
    }
    while is_attached(columns.end) {
        columns.end += 1;
    }
    let mut last = None;
    let mut follows_gap = false;
    for row in rows[1..].iter().map(|row| row.narrowed(columns.clone())) {
        follows_gap |= row.after_gap;
        let filled = row.filled().count();
        if filled == 0 {
            follows_gap = true;
        } else if !row.is_words() && (last.is_none() || !follows_gap || 2 * filled > columns.len()) {
            last = Some(row.line());
            follows_gap = false;
        } else if last.is_some() && (follows_gap || 2 * filled > columns.len()) {
            break;
        }
    }
    let [first, end] = [columns.start, columns.end].map(|column| rows[0].left() + column as u32);
    Some(CellRange { first: (rows[0].line(), first), last: (last?, end - 1) })
}
