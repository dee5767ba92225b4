//! What calamine leaves out of an .xls workbook: superscripts, number formats, and which cells
//! have formulas. The records are those of Microsoft's [MS-XLS].

use std::collections::{HashMap, HashSet};
use std::io::{Cursor, Read};

use super::cells::{Appearance, Raised, RichText};
use crate::data::read::range::Position;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const FONT: u16 = 0x0031;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const STRINGS: u16 = 0x00FC;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;

#[derive(Default)]
pub struct Extras {
    stream: Vec<u8>,
    pub raised: Raised,
    /// Where each sheet's records start.
    sheets: Vec<usize>,
    /// By style.
    appearances: Vec<Option<Appearance>>,
}

#[derive(Default)]
pub struct SheetExtras {
    pub formulas: HashSet<Position>,
    pub appearances: Vec<(Position, Appearance)>,
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The kind and the data of each record, up to the end of the workbook's or the sheet's own.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(stream, 0).filter(|&kind| kind != END)?;
        let (data, rest) = stream.get(4..)?.split_at_checked(word(stream, 2)?.into())?;
        stream = rest;
        Some((kind, data))
    })
}

impl Extras {
    /// `None` for the formats from before 1997.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let mut stream = Vec::new();
        let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
        file.open_stream("Workbook").ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;
        let mut extras = Self::default();
        // Formats 9 and 10 are built in.
        let mut formats = HashMap::from([(9, Some(Appearance::Percent)), (10, Some(Appearance::Percent))]);
        let mut raised_fonts = Vec::new();
        let mut strings = Vec::new();
        let mut last = END;
        for (kind, data) in records(&stream) {
            last = if kind == CONTINUE { last } else { kind };
            match kind {
                // There is no font number 4.
                FONT => raised_fonts.resize(
                    raised_fonts.len() + if raised_fonts.len() == 3 { 2 } else { 1 },
                    word(data, 8)? == 1,
                ),
                FORMAT => {
                    let format = Pieces { current: data.get(2..)?, rest: &[] }.string(&[])?;
                    formats.insert(word(data, 0)?, Appearance::of(&format.plain));
                }
                STYLE => extras.appearances.push(formats.get(&word(data, 2)?).copied().flatten()),
                SHEET => extras.sheets.push(u32::from_le_bytes(*data.first_chunk()?) as usize),
                _ if last == STRINGS => strings.push(data),
                _ => {}
            }
        }
        if let Some((first, rest)) = strings.split_first().filter(|_| raised_fonts.contains(&true)) {
            let mut pieces = Pieces { current: first.get(8..)?, rest };
            while let Some(string) = pieces.string(&raised_fonts) {
                extras.raised.extend(string.fault().map(|fault| (string.plain, fault)));
            }
        }
        Some(Self { stream, ..extras })
    }

    pub fn sheet(&self, position: usize) -> SheetExtras {
        let mut found = SheetExtras::default();
        let stream =
            self.sheets.get(position).and_then(|&start| self.stream.get(start..)).unwrap_or_default();
        for (kind, data) in records(stream) {
            let Some((row, column)) = word(data, 0).zip(word(data, 2)) else { continue };
            let count = match kind {
                FORMULA | NUMBER | SHORT_NUMBER => 1,
                SHORT_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            found.formulas.extend((kind == FORMULA).then_some((row.into(), column.into())));
            for at in 0..count {
                let appearance =
                    word(data, 4 + 6 * at).and_then(|style| *self.appearances.get(usize::from(style))?);
                found.appearances.extend(
                    appearance.map(|appearance| ((row.into(), u32::from(column) + at as u32), appearance)),
                );
            }
        }
        found
    }
}

/// Data that may be continued in further records.
struct Pieces<'a> {
    current: &'a [u8],
    rest: &'a [&'a [u8]],
}

impl Pieces<'_> {
    fn byte(&mut self) -> Option<u8> {
        while self.current.is_empty() {
            self.current = self.rest.split_off_first()?;
        }
        self.current.split_off_first().copied()
    }

    fn word(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    /// An XLUnicodeRichExtendedString: its characters, and then where each change of font is.
    fn string(&mut self, raised_fonts: &[bool]) -> Option<RichText> {
        let length = self.word()?;
        let flags = self.byte()?;
        let changes = if flags & 8 == 0 { 0 } else { self.word()? };
        let trailing =
            if flags & 4 == 0 { 0 } else { u32::from(self.word()?) | u32::from(self.word()?) << 16 };
        let mut is_wide = flags & 1 == 1;
        let mut units = Vec::new();
        for _ in 0..length {
            // Each further record says afresh how wide its characters are.
            if self.current.is_empty() {
                is_wide = self.byte()? & 1 == 1;
            }
            units.push(if is_wide { self.word()? } else { self.byte()?.into() });
        }
        let mut text = RichText::default();
        let mut start = 0;
        let mut is_raised = false;
        for _ in 0..changes {
            let end = usize::from(self.word()?).clamp(start, units.len());
            text.push(&String::from_utf16_lossy(&units[start..end]), is_raised);
            is_raised = raised_fonts.get(usize::from(self.word()?)) == Some(&true);
            start = end;
        }
        text.push(&String::from_utf16_lossy(&units[start..]), is_raised);
        (0..trailing).try_for_each(|_| self.byte().map(drop))?;
        Some(text)
    }
}
