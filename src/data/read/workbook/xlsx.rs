//! Excel's present format. calamine reads the values, and what it leaves out is looked up here.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::cells::{Appearance, Cells, Raised, RichText, content, uncalculated};
use super::xml::{Item, walk};
use super::{Tab, Trouble, Workbook, tabs_of};
use crate::data::read::range::CellRange;
use crate::source::archive::Archive;

pub struct Book<'a> {
    inner: Xlsx<Cursor<Cow<'a, [u8]>>>,
    raised: Raised,
    asks_to_calculate: bool,
}

impl<'a> Book<'a> {
    pub fn open(mut archive: Archive<'a>) -> Result<Self, Trouble> {
        let mut raised = Raised::new();
        let mut asks_to_calculate = false;
        for name in archive.names() {
            let lower = name.to_lowercase();
            if lower.ends_with("workbook.xml") {
                asks_to_calculate |= wants_calculation(&archive.part(&name)?.unwrap_or_default())?;
            } else if lower.ends_with("sharedstrings.xml")
                || (lower.contains("worksheets") && lower.ends_with(".xml"))
            {
                let xml = archive.part(&name)?.filter(|xml| xml.contains("superscript"));
                find_raised(&xml.unwrap_or_default(), &mut raised)?;
            }
        }
        Ok(Self { inner: Xlsx::new(Cursor::new(archive.consistent()?))?, raised, asks_to_calculate })
    }

    fn apply_formats(&mut self, name: &str, cells: &mut Cells) -> Result<(), Trouble> {
        let mut reader = self.inner.worksheet_cells_reader(name)?;
        let appearance = |style: &calamine::Style| Appearance::of(&style.number_format.as_ref()?.format_code);
        let appearances: Vec<Option<Appearance>> = reader.styles().iter().map(appearance).collect();
        while appearances.iter().any(Option::is_some)
            && let Some((row, column, style)) = reader.next_style_id()?
        {
            if let Some(&Some(appearance)) = appearances.get(style) {
                cells.show_as((row, column), appearance);
            }
        }
        Ok(())
    }
}

impl Workbook for Book<'_> {
    fn tabs(&self) -> Vec<Tab> {
        tabs_of(self.inner.sheets_metadata())
    }

    fn is_used(&mut self, name: &str) -> bool {
        let Ok(mut cells) = self.inner.worksheet_cells_reader(name) else { return true };
        std::iter::from_fn(|| cells.next_cell().ok()?).any(|cell| *cell.get_value() != DataRef::Empty)
    }

    fn fill(&mut self, name: &str, cells: &mut Cells) -> Result<(), Trouble> {
        let merged = self.inner.merge_cells_by_sheet_name(name)?;
        cells.merged =
            merged.into_iter().map(|area| CellRange { first: area.start, last: area.end }).collect();
        let mut reader = self.inner.worksheet_cells_reader(name)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            match (cell.value, cell.formula) {
                (DataRef::Empty, Some(_)) => cells.put(cell.pos, uncalculated())?,
                (value, Some(_)) => cells.put_formula(cell.pos, content(value.into(), &self.raised))?,
                (value, None) => cells.put(cell.pos, content(value.into(), &self.raised))?,
            }
        }
        drop(reader);
        cells.doubt_formulas(self.asks_to_calculate)?;
        self.apply_formats(name, cells)
    }
}

fn wants_calculation(workbook: &str) -> Result<bool, Trouble> {
    let mut found = false;
    walk(workbook, |item| {
        if let Item::Open("calcPr", attributes) = item {
            found |= matches!(attributes.get("fullCalcOnLoad").as_deref(), Some("1" | "true"));
        }
        Ok(())
    })?;
    Ok(found)
}

/// Looks through shared (`si`) and inline (`is`) strings, which are made of runs (`r`) of text (`t`).
fn find_raised(xml: &str, raised: &mut Raised) -> Result<(), Trouble> {
    let mut string = RichText::default();
    let mut is_raised = false;
    let mut in_text = false;
    walk(xml, |item| {
        match item {
            Item::Open("si" | "is", _) => string = RichText::default(),
            Item::Open("vertAlign", attributes) => {
                is_raised = attributes.get("val").as_deref() == Some("superscript")
            }
            Item::Open("t", _) => in_text = true,
            Item::Text(text) if in_text => string.push(text, is_raised),
            Item::Close("t") => in_text = false,
            Item::Close("r") => is_raised = false,
            Item::Close("si" | "is") => {
                raised.extend(string.fault().map(|fault| (string.plain.clone(), fault)))
            }
            _ => {}
        }
        Ok(())
    })
}
