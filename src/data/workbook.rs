//! One sheet of an XLSX workbook as tab-separated text.
//!
//! The text has a line for each row of the sheet, so it is read like any other table and a
//! message's line number is the row number that Excel shows.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::numeral::{self, DecimalMark, Evidence};
use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Input, Outcome, TextFile, suggest};
use crate::text::list_in_prose;

const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// Counting the empty cells between those that are filled.
const MAX_CELLS: usize = 5_000_000;
const LAST_ROW: u32 = 1_048_575;

/// Stands for a formula that has no stored value.
pub const UNCALCULATED: &str = "#UNCALCULATED";

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;
/// By row and column, from zero.
type Cells = BTreeMap<(u32, u32), Box<str>>;

/// A rectangle of cells such as `B3:E40`, or of whole columns such as `B:E`.
#[derive(Clone, Copy, Debug)]
pub struct CellRange {
    first: (u32, u32),
    last: (u32, u32),
}

impl CellRange {
    const ALL: Self = Self { first: (0, 0), last: (LAST_ROW, u32::MAX) };

    fn parse(text: &str) -> Option<Self> {
        let corner = |name: &str, usual_row: u32| {
            let name = name.trim().replace('$', "").to_ascii_uppercase();
            let (letters, digits) = name.split_at(name.bytes().take_while(u8::is_ascii_uppercase).count());
            let column =
                letters.bytes().take(3).fold(0, |sum, letter| sum * 26 + u32::from(letter - b'A') + 1);
            let row =
                if digits.is_empty() { usual_row } else { digits.parse::<u32>().ok()?.checked_sub(1)? };
            Some((row, column.checked_sub(1)?)).filter(|_| letters.len() <= 3 && row <= LAST_ROW)
        };
        let (first, last) = text.split_once(':')?;
        let (first, last) = (corner(first, 0)?, corner(last, LAST_ROW)?);
        (first.0 <= last.0 && first.1 <= last.1).then_some(Self { first, last })
    }

    fn holds(self, (row, column): (u32, u32)) -> bool {
        (self.first.0..=self.last.0).contains(&row) && (self.first.1..=self.last.1).contains(&column)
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

pub fn is_workbook(input: &Input) -> bool {
    input.bytes.starts_with(b"PK\x03\x04") || input.bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub struct Sheet {
    pub text: Arc<TextFile>,
    /// The columns of the text that have a number which the workbook stores as one.
    pub stored_numbers: BTreeSet<usize>,
}

pub fn read_sheet(
    input: &Input,
    sheet: Option<&str>,
    range: Option<CellRange>,
    mark: DecimalMark,
) -> Outcome<Sheet> {
    let reader = SheetReader { path: &input.path, mark };
    reader.check_size(&input.bytes)?;
    let mut book = Xlsx::new(Cursor::new(input.bytes.as_slice())).map_err(|error| reader.damaged(error))?;
    let name = reader.choose(&mut book, sheet)?;
    let (cells, numeric) = reader.cells(&mut book, &name, range.unwrap_or(CellRange::ALL))?;
    let left = cells.keys().map(|&(_, column)| column).min().unwrap_or(0);
    Ok(Sheet {
        text: TextFile::new(format!("{} [{name}]", input.path), reader.lay_out(&cells)?),
        stored_numbers: numeric.into_iter().map(|column| (column - left) as usize).collect(),
    })
}

struct SheetReader<'a> {
    path: &'a str,
    mark: DecimalMark,
}

impl SheetReader<'_> {
    fn damaged(&self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::general(format!("{} cannot be read as an XLSX workbook ({cause})", self.path))
            .hint("save it as .xlsx with no password, or as CSV")
    }

    fn too_large(&self, limit: &str) -> Diagnostic {
        Diagnostic::general(format!("{} is larger than the limit of {limit}", self.path))
            .hint("save the table that you need as CSV, or give its `range`")
    }

    /// Unpacks everything once, since the sizes that an archive declares need not be true.
    fn check_size(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| self.damaged(error))?;
        let mut left = MAX_UNPACKED_BYTES;
        for at in 0..archive.len() {
            let entry = archive.by_index(at).map_err(|error| self.damaged(error))?;
            let size =
                io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(|error| self.damaged(error))?;
            left = left
                .checked_sub(size)
                .ok_or_else(|| self.too_large(&format!("{} MB unpacked", MAX_UNPACKED_BYTES >> 20)))?;
        }
        Ok(())
    }

    /// The sheet that is asked for, or else the only visible one that has anything in it.
    fn choose(&self, book: &mut Book<'_>, wanted: Option<&str>) -> Result<String, Diagnostic> {
        let mut sheets = book.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        if let Some(wanted) = wanted {
            let found = sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.to_lowercase());
            return found.map(|sheet| sheet.name.clone()).ok_or_else(|| {
                Diagnostic::general(format!("{} has no sheet `{wanted}`", self.path)).hint(suggest(
                    wanted,
                    "sheets",
                    sheets.iter().map(|sheet| sheet.name.as_str()),
                ))
            });
        }
        let mut is_used = |name: &str| {
            let Ok(mut cells) = book.worksheet_cells_reader(name) else { return true };
            std::iter::from_fn(|| cells.next_cell().ok()?).any(|cell| *cell.get_value() != DataRef::Empty)
        };
        let visible = sheets.into_iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
        let used: Vec<String> = visible.map(|sheet| sheet.name).filter(|name| is_used(name)).collect();
        match used.as_slice() {
            [only] => Ok(only.clone()),
            [] => Err(Diagnostic::general(format!("{} is empty", self.path))
                .hint("a table is a row of column names and then rows of values")),
            [first, ..] => {
                Err(Diagnostic::general(format!("{} has the sheets {}", self.path, list_in_prose(&used)))
                    .hint(format!("choose one: `data: {{file: {}, sheet: {first}}}`", self.path)))
            }
        }
    }

    /// The cells, and the columns that have numbers among them.
    fn cells(
        &self,
        book: &mut Book<'_>,
        name: &str,
        range: CellRange,
    ) -> Result<(Cells, BTreeSet<u32>), Diagnostic> {
        let merged = book.merge_cells_by_sheet_name(name).map_err(|error| self.damaged(error))?;
        let mut reader = book.worksheet_cells_reader(name).map_err(|error| self.damaged(error))?;
        let (mut cells, mut numeric) = (Cells::new(), BTreeSet::new());
        let mut room = MAX_CELLS;
        let mut put = |cells: &mut Cells, at, text: Box<str>| {
            // One long text can be shared by any number of cells, so it counts as several.
            room = room.checked_sub(1 + text.len() / 64).ok_or_else(|| self.too_large("5 million cells"))?;
            cells.insert(at, text);
            Ok(())
        };
        while let Some(cell) =
            reader.next_cell_with_formula_metadata().map_err(|error| self.damaged(error))?
        {
            if matches!(cell.value, DataRef::Int(_) | DataRef::Float(_)) && range.holds(cell.pos) {
                numeric.insert(cell.pos.1);
            }
            let text = match cell.value {
                // A program other than Excel wrote the formula, and nothing has worked it out.
                DataRef::Empty if cell.formula.is_some() => UNCALCULATED.to_owned(),
                value => self.spelled(value),
            };
            if !text.is_empty() && range.holds(cell.pos) {
                put(&mut cells, cell.pos, text.into())?;
            }
        }
        // A name merged down several rows belongs to each. A merged number is not repeated.
        for area in merged {
            let Some(text) = cells.get(&area.start).filter(|text| !numeral::is_number(text)).cloned() else {
                continue;
            };
            let is_heading = cells.keys().next().is_some_and(|first| first.0 == area.start.0);
            for row in (area.start.0..=area.end.0.min(range.last.0)).skip(1).filter(|_| !is_heading) {
                put(&mut cells, (row, area.start.1), text.clone())?;
            }
        }
        Ok((cells, numeric))
    }

    fn spelled(&self, value: DataRef<'_>) -> String {
        let number = |number: f64| {
            // A trailing zero keeps 1.234 from looking like a thousand and more.
            let text = number.to_string();
            let text = if numeral::evidence(&text) == Evidence::Ambiguous { text + "0" } else { text };
            if self.mark == DecimalMark::Comma { text.replace('.', ",") } else { text }
        };
        match value {
            DataRef::Empty => String::new(),
            DataRef::Int(whole) => whole.to_string(),
            DataRef::Float(value) => number(value),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::Error(error) => error.to_string(),
            DataRef::SharedString(text) => text.to_owned(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
            DataRef::DateTime(time) if time.is_duration() || !(1.0..3e6).contains(&time.as_f64()) => {
                number(time.as_f64())
            }
            DataRef::DateTime(time) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                let date = chrono::NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                    .map_or_else(|| "#DATE".to_owned(), |date| date.to_string());
                format!("{date} {hour:02}:{minute:02}:{second:02}").replace(" 00:00:00", "")
            }
        }
    }

    fn lay_out(&self, cells: &Cells) -> Result<String, Diagnostic> {
        let columns = || cells.keys().map(|&(_, column)| column);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let mut rows: Vec<u32> = cells.keys().map(|&(row, _)| row).collect();
        rows.dedup();
        if rows.len().saturating_mul((right - left) as usize + 1) > MAX_CELLS {
            return Err(self.too_large("5 million cells"));
        }
        let (mut text, mut line) = (String::new(), 0);
        for row in rows {
            text.extend((line..row).map(|_| '\n'));
            line = row;
            for column in left..=right {
                let cell = cells.get(&(row, column)).map_or("", |cell| cell).replace(char::is_control, " ");
                text += &if cell.contains('"') { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell };
                text.extend((column < right).then_some('\t'));
            }
            if text.len() as u64 > MAX_UNPACKED_BYTES {
                return Err(self.too_large(&format!("{} MB unpacked", MAX_UNPACKED_BYTES >> 20)));
            }
        }
        Ok(text + "\n")
    }
}
