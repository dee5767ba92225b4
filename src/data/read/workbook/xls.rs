//! Excel's format until 2003. calamine reads the values, and `biff` what it leaves out.

use std::io::Cursor;

use calamine::{Data, Reader, Xls, XlsError, XlsOptions};

use super::biff::Extras;
use super::cells::{Cells, MAX_CELLS, TOO_MANY, content};
use super::{Tab, Trouble, Workbook, tabs_of};
use crate::data::read::range::CellRange;

pub struct Book<'a> {
    inner: Xls<Cursor<&'a [u8]>>,
    extras: Extras,
}

impl<'a> Book<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Trouble> {
        let mut options = XlsOptions::default();
        options.max_cells = MAX_CELLS;
        match Xls::new_with_options(Cursor::new(bytes), options) {
            Ok(inner) => Ok(Self { inner, extras: Extras::read(bytes).unwrap_or_default() }),
            Err(XlsError::CellLimitExceeded { .. }) => Err(TOO_MANY),
            Err(_) => Err(Trouble::Damaged),
        }
    }
}

impl Workbook for Book<'_> {
    fn tabs(&self) -> Vec<Tab> {
        tabs_of(self.inner.sheets_metadata())
    }

    fn is_used(&mut self, name: &str) -> bool {
        self.inner.worksheet_range(name).is_ok_and(|range| range.used_cells().next().is_some())
    }

    fn fill(&mut self, name: &str, cells: &mut Cells) -> Result<(), Trouble> {
        let merged = self.inner.merge_cells_by_sheet_name(name)?;
        cells.merged =
            merged.into_iter().map(|area| CellRange { first: area.start, last: area.end }).collect();
        let position = self.inner.sheets_metadata().iter().position(|sheet| sheet.name == name);
        let extras = self.extras.sheet(position.unwrap_or(0));
        let values = self.inner.worksheet_range(name)?;
        let (top, left) = values.start().unwrap_or_default();
        let mut has_only_blank_formulas = true;
        for (row, column, value) in values.used_cells() {
            let at = (top + row as u32, left + column as u32);
            let found = content(value.clone(), &self.extras.raised);
            if extras.formulas.contains(&at) {
                has_only_blank_formulas &= matches!(value, Data::String(text) if text.is_empty());
                cells.put_formula(at, found)?;
            } else {
                cells.put(at, found)?;
            }
        }
        // The format has no way to ask for a calculation, so programs store an empty text.
        cells.doubt_formulas(has_only_blank_formulas)?;
        for (at, appearance) in extras.appearances {
            cells.show_as(at, appearance);
        }
        Ok(())
    }
}
