//! Tables as HTML, with grouped headings and aligned decimals.

use std::fmt::Write as _;

use super::html::full;
use super::{Renderer, label};
use crate::document::{Inline, Spot, WrittenTable};
use crate::exhibit::{Cell, TableView, ViewColumn};
use crate::language::Language;
use crate::text::escaped;

/// Cells longer than this are sentences, and wrap.
const SHORT: usize = 28;
/// A table with more numbers across than this is set smaller.
const ROOMY: usize = 8;

/// How one column is set.
struct Setting<'a> {
    language: &'a Language,
    class: &'static str,
    /// In a column of numbers, the widest part from the decimal point on, in digit widths.
    tail: Option<f64>,
    /// Whether some of those parts have letters or signs, whose widths are only roughly known.
    is_ragged: bool,
}

fn digit_widths(text: &str) -> f64 {
    text.chars()
        .map(|c| {
            if c.is_alphanumeric() && c.is_ascii() || c == '×' {
                1.0
            } else if c == '%' {
                1.5
            } else {
                0.5
            }
        })
        .sum()
}

impl<'a> Setting<'a> {
    fn new(column: &ViewColumn, rows: &[usize], is_stub: bool, language: &'a Language) -> Self {
        let cells = || rows.iter().map(|&row| &column.cells[row]);
        let texts: Vec<String> =
            cells().filter(|cell| !matches!(cell, Cell::Missing | Cell::Blank)).map(Cell::text).collect();
        let tails: Vec<&str> = texts
            .iter()
            .map(|text| language.split_number(text))
            .filter(|(whole, _)| !whole.is_empty())
            .map(|(_, tail)| tail)
            .collect();
        // Numbers that are kept as they were typed, such as another document's, line up too.
        let is_typed =
            !is_stub && 2 * tails.iter().filter(|tail| language.continues_number(tail)).count() > texts.len();
        let is_numeric = is_typed || cells().any(|cell| matches!(cell, Cell::Number(_)));
        let is_long = |cell: &Cell| matches!(cell, Cell::Name(words) | Cell::Words(words) if words.plain().len() > SHORT);
        let class = match () {
            () if is_numeric => " class=\"n\"",
            () if cells().any(|cell| matches!(cell, Cell::Interval(..))) => " class=\"n range\"",
            () if cells().any(is_long) => " class=\"long\"",
            () => "",
        };
        Self {
            language,
            class,
            tail: is_numeric.then(|| tails.iter().map(|tail| digit_widths(tail)).fold(0.0, f64::max)),
            is_ragged: tails.iter().any(|tail| tail.contains(char::is_whitespace)),
        }
    }

    /// The attribute and the content that put a number's decimal point under those above it.
    fn aligned(&self, text: &str) -> (String, String) {
        let (whole, tail) = self.language.split_number(text);
        let short = self.tail.map_or(0.0, |widest| widest - digit_widths(tail));
        match self.tail {
            Some(widest) if self.is_ragged => (
                format!(" style=\"--tail:{}ch\"", widest + 1.0),
                format!("{}<span class=\"tail\">{}</span>", escaped(whole), escaped(tail)),
            ),
            _ if short > 0.0 => (format!(" style=\"--pad:{short}ch\""), escaped(text).into_owned()),
            _ => (String::new(), escaped(text).into_owned()),
        }
    }
}

impl Renderer<'_> {
    pub(super) fn table(&self, table: &TableView, view: &str) -> String {
        let rows = table.shown_rows();
        let settings: Vec<Setting<'_>> = table
            .columns
            .iter()
            .enumerate()
            .map(|(at, column)| Setting::new(column, &rows, at < table.stubs, &self.document.language))
            .collect();
        let intervals =
            table.columns.iter().filter(|column| matches!(column.cells.first(), Some(Cell::Interval(..))));
        let dense = if table.columns.len() + intervals.count() > ROOMY { " class=\"dense\"" } else { "" };
        let mut html = format!("<table{dense}><thead>{}</thead><tbody>", heading(table, &settings));
        let first_footer = table.keys.len() - table.footer;
        for &row in &rows {
            // A row's names are left unprinted as far as they repeat those of the row above.
            let same = |column: &&ViewColumn| row > 0 && column.cells[row] == column.cells[row - 1];
            let repeated = table.columns[..table.stubs.saturating_sub(1)].iter().take_while(same).count();
            html += if row == first_footer { "</tbody><tfoot>" } else { "" };
            html += if table.stubs > 1 && repeated == 0 && row > 0 && row < first_footer {
                "<tr class=\"first\">"
            } else {
                "<tr>"
            };
            for (at, (column, setting)) in table.columns.iter().zip(&settings).enumerate() {
                let spot = || Spot::Cell {
                    view: view.to_owned(),
                    row: table.keys[row].clone(),
                    column: column.name.clone(),
                };
                let change = if self.highlights.is_empty() { None } else { self.highlights.get(&spot()) };
                let (attributes, content) = self.cell(&column.cells[row], setting);
                let content = self.highlighted(change, &content);
                let _ = match at {
                    _ if at < repeated => {
                        write!(html, "<th scope=\"row\"><span class=\"repeat\">{content}</span></th>")
                    }
                    _ if at < table.stubs => {
                        write!(html, "<th scope=\"row\"{}{attributes}>{content}</th>", setting.class)
                    }
                    _ => write!(html, "<td{}{attributes}>{content}</td>", setting.class),
                };
            }
            html += "</tr>\n";
        }
        html + if table.footer > 0 { "</tfoot></table>" } else { "</tbody></table>" }
    }

    /// A cell's attributes and content.
    fn cell(&self, cell: &Cell, setting: &Setting<'_>) -> (String, String) {
        let exact = |text: &str, value: String| {
            if value == text { String::new() } else { format!(" data-value=\"{value}\"") }
        };
        match cell {
            Cell::Missing => (String::new(), "–".to_owned()),
            Cell::Blank => Default::default(),
            Cell::Name(words) | Cell::Words(words) if setting.tail.is_some() => {
                setting.aligned(&words.plain())
            }
            Cell::Name(words) | Cell::Words(words) => (String::new(), label(words)),
            Cell::Finding(words) => setting.aligned(words),
            Cell::References(labels) => (
                String::new(),
                labels
                    .iter()
                    .filter_map(|label| Some(self.reference(self.document.references.get(label)?)))
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
            Cell::Interval(lower, upper) => (
                format!(" data-value=\"{} to {}\"", full(lower.value), full(upper.value)),
                escaped(&self.document.language.interval(&lower.text, &upper.text)).into_owned(),
            ),
            Cell::Number(number) => {
                let (padding, content) = setting.aligned(&number.text);
                (exact(&number.text, full(number.value)) + &padding, content)
            }
        }
    }
}

fn heading(table: &TableView, settings: &[Setting<'_>]) -> String {
    let cell = |column: &ViewColumn, setting: &Setting<'_>| {
        let words = label(&column.label);
        // A short heading such as "Age 3" stays on one line.
        let words = if words.len() < 8 { words.replace(' ', "\u{a0}") } else { words };
        format!("<th scope=\"col\"{}>{words}</th>", setting.class)
    };
    let names: String =
        table.columns.iter().zip(settings).map(|(column, setting)| cell(column, setting)).collect();
    if table.columns.iter().all(|column| column.group.is_none()) {
        return format!("<tr>{names}</tr>");
    }
    let group = |same: &[ViewColumn]| match &same[0].group {
        Some(group) => {
            format!("<th scope=\"colgroup\" colspan=\"{}\"><span>{}</span></th>", same.len(), label(group))
        }
        None => format!("<td colspan=\"{}\"></td>", same.len()),
    };
    format!(
        "<tr class=\"groups\">{}</tr><tr>{names}</tr>",
        table.columns.chunk_by(|a, b| a.group == b.group).map(group).collect::<String>()
    )
}

/// The attributes of a Markdown table's figure. One with sentences in it is ruled, and has a width
/// below which it scrolls rather than squeeze them.
pub fn written_attributes(table: &WrittenTable) -> String {
    let mut longest = vec![0; table.alignments.len()];
    for row in &table.rows {
        for (longest, cell) in longest.iter_mut().zip(row) {
            *longest = rough_length(cell).max(*longest);
        }
    }
    if longest.iter().all(|&length| length <= SHORT) {
        return "class=\"table\"".to_owned();
    }
    let least: usize = longest.iter().map(|&length| (4 + length / 7).min(13)).sum();
    format!("class=\"table wordy\" style=\"--least:{least}em\"")
}

fn rough_length(inlines: &[Inline]) -> usize {
    let length = |inline: &Inline| match inline {
        Inline::Text(text) => text.len(),
        Inline::Styled(_, inner) | Inline::Struck(inner) => rough_length(inner),
        Inline::Code(_) | Inline::Html(_) | Inline::LineBreak => 0,
        _ => 8,
    };
    inlines.iter().map(length).sum()
}
