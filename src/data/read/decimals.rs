//! Which decimal mark a file's numbers have.

use super::delimited::Delimiter;
use super::grid::Grid;
use super::sheet::{Cell, Stored};
use crate::data::format::exact;
use crate::data::numeral::{self, DecimalMark, Evidence};
use crate::data::parse_number;
use crate::source::{Diagnostic, Span};

/// How many cells that prove one mark settle it.
const ENOUGH: usize = 50;

fn evidence(cell: Cell<'_>) -> Evidence {
    match cell.stored {
        Stored::Text => numeral::evidence(cell.text),
        Stored::Number(number) if number.fract() != 0.0 => Evidence::Only(DecimalMark::Point),
        _ => Evidence::None,
    }
}

/// The decimal mark that most of the cells that prove one prove.
pub fn proven_mark<'a>(cells: impl Iterator<Item = Cell<'a>>) -> Option<DecimalMark> {
    let mut points = 0;
    let mut commas = 0;
    for cell in cells {
        match evidence(cell) {
            Evidence::Only(DecimalMark::Point) => points += 1,
            Evidence::Only(DecimalMark::Comma) => commas += 1,
            _ => {}
        }
        if points == ENOUGH {
            return Some(DecimalMark::Point);
        }
    }
    (points + commas > 0).then_some(if commas > points { DecimalMark::Comma } else { DecimalMark::Point })
}

impl Grid<'_> {
    /// The decimal mark of some `cells` that do not prove their own, given those that other
    /// columns prove. `place` finds the one that leaves it open, if that is an error.
    pub fn unproven_mark(
        &self,
        cells: &[Cell<'_>],
        elsewhere: &[DecimalMark],
        place: impl Fn(usize) -> Span,
    ) -> Result<DecimalMark, Diagnostic> {
        let is_open = |cell: &Cell<'_>| evidence(*cell) == Evidence::Ambiguous;
        let Some(at) = cells.iter().position(is_open) else { return Ok(DecimalMark::Point) };
        if let Some(&mark) = elsewhere.first().filter(|&first| elsewhere.iter().all(|mark| mark == first)) {
            return Ok(mark);
        }
        let open = cells[at].text;
        let wholes = cells.iter().filter_map(|cell| cell.text.parse::<u64>().ok());
        let largest_whole = wholes.max().unwrap_or(0) as f64;
        let point_is_usual = match self.sheet.delimiter {
            Some(Delimiter::Semicolon) => false,
            _ if largest_whole >= 1000.0 => true,
            delimiter if open.contains(',') => delimiter == Some(Delimiter::Comma),
            // Beside 640 and 987, the likelier reading of 1.234 is a thousand and more.
            _ => {
                let mut numbers =
                    cells.iter().filter(|cell| is_open(cell)).filter_map(|cell| parse_number(cell.text));
                largest_whole < 100.0 || numbers.any(|number| number > largest_whole)
            }
        };
        if elsewhere.is_empty() && point_is_usual {
            return Ok(DecimalMark::Point);
        }
        let reading = |mark| numeral::parse(open, mark).map_or_else(String::new, exact);
        let hint = |mark| {
            format!("for {}, {}", reading(mark), self.request.advice(|options| options.decimal = Some(mark)))
        };
        let message =
            format!("`{open}` could be {} or {}", reading(DecimalMark::Point), reading(DecimalMark::Comma));
        Err(Diagnostic::error(&place(at), message)
            .hint(hint(DecimalMark::Point))
            .hint(hint(DecimalMark::Comma)))
    }
}
