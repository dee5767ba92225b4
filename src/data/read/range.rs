//! A rectangle of cells, as a spreadsheet names it.

use std::fmt;

use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Outcome};

/// A row and a column, from zero.
pub type Position = (u32, u32);

/// Cells such as `B3:E40`, or whole columns such as `B:E`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellRange {
    pub first: Position,
    pub last: Position,
}

impl CellRange {
    /// The last row of a range that gives none.
    pub const NO_END: u32 = u32::MAX - 1;
    pub const ALL: Self = Self { first: (0, 0), last: (Self::NO_END, Self::NO_END) };

    fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once(':')?;
        let range = Self { first: corner(first, 0)?, last: corner(last, Self::NO_END)? };
        (range.first.0 <= range.last.0 && range.first.1 <= range.last.1).then_some(range)
    }

    pub fn holds_row(self, row: u32) -> bool {
        (self.first.0..=self.last.0).contains(&row)
    }

    pub fn holds(self, (row, column): Position) -> bool {
        self.holds_row(row) && (self.first.1..=self.last.1).contains(&column)
    }
}

fn corner(name: &str, usual_row: u32) -> Option<Position> {
    let name = name.trim().replace('$', "").to_ascii_uppercase();
    let (letters, digits) = name.split_at(name.bytes().take_while(u8::is_ascii_uppercase).count());
    let column = letters.bytes().take(3).fold(0, |sum, letter| sum * 26 + u32::from(letter - b'A') + 1);
    let row = if digits.is_empty() { usual_row } else { digits.parse::<u32>().ok()?.checked_sub(1)? };
    Some((row, column.checked_sub(1)?)).filter(|_| letters.len() <= 3)
}

fn letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

impl fmt::Display for CellRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}:{}", letters(self.first.1), self.first.0 + 1, letters(self.last.1))?;
        if self.last.0 == Self::NO_END { Ok(()) } else { write!(f, "{}", self.last.0 + 1) }
    }
}

impl FromYaml for CellRange {
    fn expected() -> String {
        "cells such as `B3:E40`".to_owned()
    }

    fn from_yaml(node: &Node, _: &mut Mentions) -> Outcome<Self> {
        let given = scalar::<Self>(node)?;
        Self::parse(&given.text).ok_or_else(|| {
            Diagnostic::error(&given.span, format!("`{}` is not a range of cells", given.text))
                .hint("give the top left and bottom right corners, as in `B3:E40`, or columns, as in `B:E`")
                .into()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_written_as_it_is_read() {
        for text in ["A1:B3", "Z7:AA", "AZ2:BA1048576"] {
            assert_eq!(CellRange::parse(text).unwrap().to_string(), text);
        }
    }
}
