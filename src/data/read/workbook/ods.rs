//! OpenDocument spreadsheets. calamine reads an error in one as an empty cell or a zero, and gives
//! neither merged cells nor superscripts, so the few elements that matter are read here.

use std::collections::HashSet;

use super::cells::{self, Cells, Content, RichText};
use super::xml::{Attributes, Item, walk};
use super::{Tab, Trouble, Workbook};
use crate::data::Moment;
use crate::data::codes::is_padded;
use crate::data::read::range::{CellRange, Position};
use crate::data::read::sheet::Stored;

pub struct Book {
    content: String,
    /// Each sheet's name, whether it is visible, and whether it has anything in it.
    sheets: Vec<(String, bool, bool)>,
    raised_styles: HashSet<String>,
}

impl Book {
    pub fn open(content: String) -> Result<Self, Trouble> {
        let mut sheets: Vec<(String, bool, bool)> = Vec::new();
        let mut raised_styles = HashSet::new();
        let mut hidden_styles = HashSet::new();
        let mut style = String::new();
        walk(&content, |item| {
            let Item::Open(element, attributes) = item else { return Ok(()) };
            let get = |name: &str| attributes.get(name).unwrap_or_default();
            match (element, sheets.last_mut()) {
                ("style", _) => style = get("name"),
                ("text-properties", _) if is_above_line(&get("text-position")) => {
                    raised_styles.extend([style.clone()])
                }
                ("table-properties", _) if get("display") == "false" => hidden_styles.extend([style.clone()]),
                ("table", _) => {
                    sheets.push((get("name"), !hidden_styles.contains(&get("style-name")), false))
                }
                ("table-cell", Some((.., is_used @ false))) => {
                    *is_used = attributes.get("value-type").is_some()
                }
                _ => {}
            }
            Ok(())
        })?;
        if sheets.is_empty() { Err(Trouble::Damaged) } else { Ok(Self { content, sheets, raised_styles }) }
    }
}

/// `super 58%` or `33% 58%`.
fn is_above_line(position: &str) -> bool {
    position.starts_with("super") || position.starts_with(|c: char| matches!(c, '1'..='9'))
}

impl Workbook for Book {
    fn tabs(&self) -> Vec<Tab> {
        self.sheets
            .iter()
            .map(|(name, is_visible, _)| Tab { name: name.clone(), is_visible: *is_visible })
            .collect()
    }

    fn is_used(&mut self, name: &str) -> bool {
        self.sheets.iter().any(|(known, _, is_used)| known == name && *is_used)
    }

    fn fill(&mut self, name: &str, cells: &mut Cells) -> Result<(), Trouble> {
        let mut reader =
            Reader { raised_styles: &self.raised_styles, cells, at: (0, 0), rows: 1, cell: None };
        let mut is_wanted = false;
        walk(&self.content, |item| {
            match item {
                Item::Open("table", attributes) => {
                    is_wanted = attributes.get("name").as_deref() == Some(name)
                }
                _ if is_wanted => reader.read(&item)?,
                _ => {}
            }
            Ok(())
        })
    }
}

struct Reader<'a> {
    raised_styles: &'a HashSet<String>,
    cells: &'a mut Cells,
    at: Position,
    /// How many times the present row is repeated.
    rows: u32,
    cell: Option<OpenCell>,
}

/// A cell whose text is still being read.
struct OpenCell {
    /// `None` for text.
    value: Option<Content>,
    is_error: bool,
    is_uncalculated: bool,
    columns: u32,
    text: RichText,
    /// For each element that is open inside it: whether its text is the cell's, and whether it is raised.
    inside: Vec<(bool, bool)>,
}

impl Reader<'_> {
    fn read(&mut self, item: &Item<'_>) -> Result<(), Trouble> {
        match (item, &mut self.cell) {
            (Item::Open("table-row", attributes), None) => {
                self.rows = attributes.count("number-rows-repeated")
            }
            (Item::Close("table-row"), None) => self.at = (self.at.0.saturating_add(self.rows), 0),
            (Item::Open("table-cell" | "covered-table-cell", attributes), None) => self.open(*attributes),
            (Item::Open(element, attributes), Some(cell)) => {
                cell.enter(element, *attributes, self.raised_styles)
            }
            (Item::Text(text), Some(cell)) if let Some(&(true, is_raised)) = cell.inside.last() => {
                cell.text.push(text, is_raised)
            }
            (Item::Close(_), Some(cell)) => match cell.inside.pop() {
                Some(_) => {}
                None => self.close()?,
            },
            _ => {}
        }
        Ok(())
    }

    fn area(&self, rows: u32, columns: u32) -> CellRange {
        CellRange {
            first: self.at,
            last: (self.at.0.saturating_add(rows - 1), self.at.1.saturating_add(columns - 1)),
        }
    }

    fn open(&mut self, attributes: Attributes<'_>) {
        let spanned =
            self.area(attributes.count("number-rows-spanned"), attributes.count("number-columns-spanned"));
        self.cells.merged.extend((spanned.first != spanned.last).then_some(spanned));
        let kinds = attributes.all("value-type");
        self.cell = Some(OpenCell {
            value: kinds.first().and_then(|kind| stored_value(kind, attributes)),
            is_error: kinds.iter().any(|kind| kind == "error"),
            is_uncalculated: kinds.is_empty() && attributes.get("formula").is_some(),
            columns: attributes.count("number-columns-repeated"),
            text: RichText::default(),
            inside: Vec::new(),
        });
    }

    fn close(&mut self) -> Result<(), Trouble> {
        let Some(cell) = self.cell.take() else { return Ok(()) };
        let area = self.area(self.rows, cell.columns);
        self.at.1 = self.at.1.saturating_add(cell.columns);
        self.cells.put_all(area, &cell.content())
    }
}

impl OpenCell {
    fn enter(&mut self, element: &str, attributes: Attributes<'_>, raised_styles: &HashSet<String>) {
        // The paragraphs of a comment are not the cell's own.
        let (is_own, is_raised) = self.inside.last().copied().unwrap_or((element == "p", false));
        if is_own && matches!(element, "p" | "s" | "tab" | "line-break") && !self.text.plain.is_empty() {
            self.text.push(&" ".repeat(attributes.count("c").min(100) as usize), false);
        }
        // LibreOffice stores a formula that gives an empty text with no type, but with a paragraph.
        self.is_uncalculated &= !is_own;
        let has_raised_style =
            attributes.get("style-name").is_some_and(|style| raised_styles.contains(&style));
        self.inside.push((is_own, is_raised || has_raised_style));
    }

    fn content(self) -> Content {
        let shown = self.text.plain.trim();
        let looks_like_error =
            shown.starts_with("Err:") || (shown.starts_with('#') && shown.ends_with(['!', '?', 'A']));
        match self.value {
            _ if self.is_error || (looks_like_error && self.value.is_some()) => cells::error(shown),
            _ if self.is_uncalculated => cells::uncalculated(),
            Some((text, stored)) if is_padded(shown) && shown.ends_with(&text) => (shown.to_owned(), stored),
            Some(content) => content,
            None => self.text.fault().unwrap_or((self.text.plain, Stored::Text)),
        }
    }
}

fn stored_value(kind: &str, attributes: Attributes<'_>) -> Option<Content> {
    let number = || attributes.get("value")?.parse::<f64>().ok();
    match kind {
        "float" | "currency" => number().map(cells::number),
        "percentage" => number().map(cells::percentage),
        "date" => Moment::parse_plain(&attributes.get("date-value")?).map(cells::moment),
        "time" => days_in(&attributes.get("time-value")?).map(cells::duration),
        "boolean" => Some((attributes.get("boolean-value")?, Stored::Text)),
        _ => attributes.get("string-value").map(|text| (text, Stored::Text)),
    }
}

/// `PT06H30M00S`.
fn days_in(duration: &str) -> Option<f64> {
    let mut days = 0.0;
    for part in duration
        .trim_start_matches('-')
        .strip_prefix('P')?
        .split_inclusive(char::is_alphabetic)
        .filter(|&part| part != "T")
    {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let in_a_day = [("D", 1.0), ("H", 24.0), ("M", 1440.0), ("S", 86_400.0)]
            .into_iter()
            .find(|known| known.0 == unit)?
            .1;
        days += count.parse::<f64>().ok()? / in_a_day;
    }
    Some(if duration.starts_with('-') { -days } else { days }).filter(|days| days.is_finite())
}
