//! The cells of a workbook's sheet, whatever format they came from.

use std::collections::{BTreeMap, HashMap};

use calamine::{Data, ExcelDateTime};
use chrono::{NaiveDate, NaiveTime};

use super::Trouble;
use crate::data::format::{exact, is_whole};
use crate::data::numeral::is_number;
use crate::data::read::range::{CellRange, Position};
use crate::data::read::sheet::{Fault, Sheet, Stored, trimmed};
use crate::data::{Moment, is_year};
use crate::source::TextFile;

/// Counting the empty cells between those that are filled.
pub const MAX_CELLS: usize = 5_000_000;
pub const TOO_MANY: Trouble = Trouble::TooLarge("5 million cells");

/// A cell as it is written in messages, and as it is stored.
pub type Content = (String, Stored);

/// Text some of which is in superscript.
#[derive(Default)]
pub struct RichText {
    pub plain: String,
    /// With `^` before each raised part.
    marked: String,
    is_raised: bool,
}

impl RichText {
    pub fn push(&mut self, text: &str, is_raised: bool) {
        if is_raised && !self.is_raised && !text.trim().is_empty() {
            self.marked.push('^');
            self.is_raised = true;
        }
        self.is_raised &= is_raised;
        self.plain.push_str(text);
        self.marked.push_str(text);
    }

    /// The cell, if a raised part would change the number or date that the text reads as.
    pub fn fault(&self) -> Option<Content> {
        let plain = trimmed(&self.plain);
        let is_figure = is_number(plain) || Moment::could_be(plain);
        (is_figure && self.marked != self.plain).then(|| (self.marked.clone(), Stored::Fault(Fault::Raised)))
    }
}

/// The texts of a workbook that are numbers with a superscript, as they would read without it.
pub type Raised = HashMap<String, Content>;

/// A number format that changes what a number means to its reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Appearance {
    Percent,
    /// With leading zeros up to this many digits.
    Padded(usize),
}

impl Appearance {
    pub fn of(format: &str) -> Option<Self> {
        let first = format.split(';').next().unwrap_or_default();
        match first.len() {
            _ if first.ends_with("0%") => Some(Self::Percent),
            2..=30 if first.bytes().all(|byte| byte == b'0') => Some(Self::Padded(first.len())),
            _ => None,
        }
    }
}

pub fn number(number: f64) -> Content {
    if number.is_finite() { (number.to_string(), Stored::Number(number)) } else { error("#NUM!") }
}

pub fn percentage(fraction: f64) -> Content {
    (exact(100.0 * fraction) + "%", number(fraction).1)
}

pub fn moment(moment: Moment) -> Content {
    let plain = match moment {
        Moment::DateTime(both, _) if both.time() == NaiveTime::MIN => Moment::Date(both.date()),
        _ => moment,
    };
    (plain.key(), Stored::Moment(plain))
}

pub fn duration(days: f64) -> Content {
    let seconds = (days.abs() * 86_400.0).round() as u64;
    let sign = if days < 0.0 { "-" } else { "" };
    (format!("{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60), Stored::Duration(days))
}

pub fn error(code: &str) -> Content {
    (code.to_owned(), Stored::Fault(Fault::Error))
}

pub fn uncalculated() -> Content {
    ("=…".to_owned(), Stored::Fault(Fault::Uncalculated))
}

/// What calamine found in a cell.
pub fn content(value: Data, raised: &Raised) -> Content {
    match value {
        Data::Empty => (String::new(), Stored::Text),
        Data::Int(whole) => number(whole as f64),
        Data::Float(value) => number(value),
        Data::Bool(truth) => (truth.to_string(), Stored::Text),
        Data::Error(code) => error(&code.to_string()),
        Data::String(text) => raised.get(&text).cloned().unwrap_or((text, Stored::Text)),
        Data::DateTimeIso(text) | Data::DurationIso(text) => {
            Moment::parse_plain(&text).map_or((text, Stored::Text), moment)
        }
        Data::DateTime(serial) => from_serial(serial),
    }
}

fn from_serial(serial: ExcelDateTime) -> Content {
    let days = serial.as_f64();
    if serial.is_duration() {
        return duration(days);
    } else if !(0.0..3e6).contains(&days) {
        return number(days);
    }
    // A serial number holds a time only to within a few microseconds.
    let milliseconds = (days.fract() * 86_400_000.0).round() as i64;
    let since_midnight = chrono::TimeDelta::milliseconds(milliseconds);
    if days < 1.0 {
        return moment(Moment::Time(NaiveTime::MIN + since_midnight));
    }
    let (year, month, day, hour, ..) = serial.to_ymd_hms_milli();
    let has_rolled_over = hour == 0 && days.fract() > 0.5;
    let since_midnight = if has_rolled_over { chrono::TimeDelta::zero() } else { since_midnight };
    match NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) {
        Some(date) => moment(Moment::DateTime(date.and_time(NaiveTime::MIN) + since_midnight, None)),
        None => error("#DATE!"),
    }
}

pub struct Cells {
    range: CellRange,
    cells: BTreeMap<Position, Content>,
    /// How many more cells are allowed.
    room: usize,
    pub merged: Vec<CellRange>,
    /// The formulas whose stored value is zero or nothing, and whether any other has a value.
    idle_formulas: Vec<Position>,
    has_worked_formula: bool,
}

impl Cells {
    pub fn new(range: CellRange) -> Self {
        Self {
            range,
            cells: BTreeMap::new(),
            room: MAX_CELLS,
            merged: Vec::new(),
            idle_formulas: Vec::new(),
            has_worked_formula: false,
        }
    }

    pub fn put(&mut self, at: Position, (text, stored): Content) -> Result<(), Trouble> {
        if !trimmed(&text).is_empty() && self.range.holds(at) {
            // One long text can be shared by any number of cells, so it counts as several.
            self.room = self.room.checked_sub(1 + text.len() / 64).ok_or(TOO_MANY)?;
            self.cells.insert(at, (text, stored));
        }
        Ok(())
    }

    /// Puts the same content in each cell of an area.
    pub fn put_all(&mut self, area: CellRange, content: &Content) -> Result<(), Trouble> {
        let columns = area.first.1.max(self.range.first.1)..=area.last.1.min(self.range.last.1);
        if columns.is_empty() || trimmed(&content.0).is_empty() {
            return Ok(());
        }
        for row in area.first.0.max(self.range.first.0)..=area.last.0.min(self.range.last.0) {
            columns.clone().try_for_each(|column| self.put((row, column), content.clone()))?;
        }
        Ok(())
    }

    pub fn put_formula(&mut self, at: Position, content: Content) -> Result<(), Trouble> {
        match &content {
            (_, Stored::Number(0.0)) => self.idle_formulas.push(at),
            (text, _) if text.is_empty() => self.idle_formulas.push(at),
            (_, Stored::Fault(_)) => {}
            _ => self.has_worked_formula = true,
        }
        self.put(at, content)
    }

    /// A program that writes formulas stores zero or nothing as their value, and may ask for them
    /// to be worked out when the workbook is opened.
    pub fn doubt_formulas(&mut self, asks_to_calculate: bool) -> Result<(), Trouble> {
        for at in std::mem::take(&mut self.idle_formulas) {
            match self.cells.get_mut(&at) {
                _ if asks_to_calculate && !self.has_worked_formula => self.put(at, uncalculated())?,
                Some((_, stored)) if asks_to_calculate || !self.has_worked_formula => {
                    *stored = Stored::Placeholder
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn show_as(&mut self, at: Position, appearance: Appearance) {
        let Some((text, Stored::Number(number))) = self.cells.get_mut(&at) else { return };
        match appearance {
            Appearance::Percent => *text = percentage(*number).0,
            Appearance::Padded(width) if is_whole(*number) && *number >= 0.0 => {
                *text = format!("{number:0width$}")
            }
            Appearance::Padded(_) => {}
        }
    }

    /// A name, date or year that is merged down several rows belongs to each. A count does not.
    fn fill_merged(&mut self) -> Result<(), Trouble> {
        let top = self.cells.keys().next().map(|first| first.0);
        for area in self.merged.clone().into_iter().filter(|area| Some(area.first.0) != top) {
            let is_label = |(text, _): &&Content| !is_number(text) || text.parse().is_ok_and(is_year);
            if let Some(content) = self.cells.get(&area.first).filter(is_label).cloned() {
                self.put_all(CellRange { first: area.first, last: (area.last.0, area.first.1) }, &content)?;
            }
        }
        Ok(())
    }

    pub fn into_sheet(mut self, name: String) -> Result<Sheet, Trouble> {
        self.fill_merged()?;
        let columns = || self.cells.keys().map(|&(_, column)| column);
        let left = columns().min().unwrap_or(0);
        let right = columns().max().unwrap_or(0);
        let mut rows: Vec<u32> = self.cells.keys().map(|&(row, _)| row).collect();
        rows.dedup();
        let last = rows.last().map_or(0, |&last| last as usize);
        if rows.len().saturating_mul((right - left) as usize + 1) > MAX_CELLS || last > MAX_CELLS {
            return Err(TOO_MANY);
        }
        let mut sheet = Sheet::new(TextFile::new("", ""), None);
        let mut text = String::new();
        let mut line = 0;
        for row in rows {
            text.extend((line..row).map(|_| '\n'));
            line = row;
            sheet.start_row(row, text.len());
            for column in left..=right {
                let (cell, stored) =
                    self.cells.remove(&(row, column)).unwrap_or((String::new(), Stored::Text));
                let cell = cell.replace(char::is_control, " ");
                sheet.push_stored(&cell, stored);
                text += &cell;
                text.extend((column < right).then_some('\t'));
            }
        }
        sheet.file = TextFile::new(name, text + "\n");
        sheet.left = left;
        sheet.merged = self.merged;
        Ok(sheet)
    }
}
