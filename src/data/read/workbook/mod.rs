//! One sheet of an .xlsx, .xls or .ods workbook.
//!
//! Each format's reader fills [`Cells`], which then becomes a [`Sheet`]. Messages quote the sheet
//! with a line for each row, so a line's number is the row number that a spreadsheet shows.

mod biff;
mod cells;
mod ods;
mod xls;
mod xlsx;
mod xml;

use super::options::Request;
use super::range::CellRange;
use super::sheet::Sheet;
use crate::guard::guarded;
use crate::source::archive::{Archive, Trouble};
use crate::source::{Diagnostic, Input, suggest};
use crate::text::list_in_prose;
use cells::Cells;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

struct Tab {
    name: String,
    is_visible: bool,
}

trait Workbook {
    fn tabs(&self) -> Vec<Tab>;
    fn is_used(&mut self, name: &str) -> bool;
    fn fill(&mut self, name: &str, cells: &mut Cells) -> Result<(), Trouble>;
}

pub fn is_workbook(input: &Input) -> bool {
    input.bytes.starts_with(ZIP) || input.bytes.starts_with(COMPOUND_FILE)
}

pub fn read(input: &Input, request: &Request) -> Result<Sheet, Diagnostic> {
    let path = &input.path;
    let explain = |trouble| match trouble {
        Trouble::Damaged => Diagnostic::general(format!(
            "{path} is damaged, has a password, or is not a workbook that redd reads"
        ))
        .hint("open it in a spreadsheet program, and save it as .xlsx with no password, or as CSV"),
        Trouble::TooLarge(limit) => {
            Diagnostic::general(format!("{path} is larger than the limit of {limit}"))
                .hint("save the table that you need as CSV")
        }
    };
    let mut cells = Cells::new(request.options.range.unwrap_or(CellRange::ALL));
    let filled = guarded(|| {
        let mut book = open(&input.bytes).map_err(explain)?;
        let name = choose(&mut *book, request)?;
        book.fill(&name, &mut cells).map_err(explain)?;
        Ok(name)
    });
    let name = filled.unwrap_or_else(|| Err(explain(Trouble::Damaged)))?;
    cells.into_sheet(format!("{path} [{name}]")).map_err(explain)
}

fn open(bytes: &[u8]) -> Result<Box<dyn Workbook + '_>, Trouble> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::Book::open(bytes)?));
    }
    let mut archive = Archive::open(bytes)?;
    Ok(match archive.part("content.xml")? {
        Some(content) => Box::new(ods::Book::open(content)?),
        None => Box::new(xlsx::Book::open(archive)?),
    })
}

/// The sheet that is asked for, or else the only visible one that has anything in it.
fn choose(book: &mut dyn Workbook, request: &Request) -> Result<String, Diagnostic> {
    let tabs = book.tabs();
    let path = &request.path;
    if let Some(wanted) = &request.options.sheet {
        let found = tabs.iter().find(|tab| tab.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.map(|tab| tab.name.clone()).ok_or_else(|| {
            let hint = suggest(wanted, "sheets", tabs.iter().map(|tab| &tab.name));
            Diagnostic::general(format!("{path} has no sheet `{wanted}`")).hint(hint)
        });
    }
    let used: Vec<String> = tabs
        .into_iter()
        .filter(|tab| tab.is_visible && book.is_used(&tab.name))
        .map(|tab| tab.name)
        .collect();
    match used.as_slice() {
        [only] => Ok(only.clone()),
        [] => Err(Diagnostic::general(format!("{path} is empty"))
            .hint("a table is a row of column names and then rows of values")),
        [first, ..] => {
            let advice = request.advice(|options| options.sheet = Some(first.clone()));
            Err(Diagnostic::general(format!("{path} has the sheets {}", list_in_prose(&used)))
                .hint(format!("to choose the first, {advice}")))
        }
    }
}

fn tabs_of(sheets: &[calamine::Sheet]) -> Vec<Tab> {
    let tab = |sheet: &calamine::Sheet| Tab {
        name: sheet.name.clone(),
        is_visible: sheet.visible == calamine::SheetVisible::Visible,
    };
    sheets.iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet).map(tab).collect()
}
