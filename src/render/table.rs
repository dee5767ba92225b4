//! Tables as HTML, with grouped headings and aligned decimals.

use std::fmt::Write as _;

use super::html::full;
use super::{Renderer, label};
use crate::document::{Holds, Inline, SHORT, Setting, WrittenTable};
use crate::exhibit::{Cell, TableView, ViewColumn};
use crate::text::escaped;

/// A table with more numbers across than this is set smaller.
const ROOMY: usize = 8;
const CRAMPED: usize = 14;

fn class(setting: &Setting<'_>) -> &'static str {
    match setting.holds {
        Holds::Numbers => " class=\"n\"",
        Holds::Intervals => " class=\"n range\"",
        Holds::Sentences => " class=\"long\"",
        Holds::Words => "",
    }
}

/// The attribute and the content that put a number's decimal point under those above it.
fn aligned(text: &str, setting: &Setting<'_>) -> (String, String) {
    if setting.is_ragged {
        let (whole, tail) = setting.split(text);
        let content = format!("{}<span class=\"tail\">{}</span>", escaped(whole), escaped(tail));
        return (format!(" style=\"--tail:{}ch\"", setting.tail + 1.0), content);
    }
    let padding = setting.padding(text);
    let style = if padding > 0.0 { format!(" style=\"--pad:{padding}ch\"") } else { String::new() };
    (style, escaped(text).into_owned())
}

impl Renderer<'_> {
    pub(super) fn table(&self, table: &TableView, view: &str) -> String {
        let rows = table.shown_rows();
        let settings = Setting::of(table, &self.document.language);
        let intervals =
            table.columns.iter().filter(|column| matches!(column.cells.first(), Some(Cell::Interval(..))));
        let dense = match table.columns.len() + intervals.count() {
            ..=ROOMY => "",
            width if width < CRAMPED => " class=\"dense\"",
            _ => " class=\"dense cramped\"",
        };
        let mut html = format!("<table{dense}><thead>{}</thead><tbody>", heading(table, &settings));
        let first_footer = table.keys.len() - table.footer;
        for &row in &rows {
            let repeated = table.repeated_names(row);
            html += if row == first_footer { "</tbody><tfoot>" } else { "" };
            html += if table.stubs > 1 && repeated == 0 && row > 0 && row < first_footer {
                "<tr class=\"first\">"
            } else {
                "<tr>"
            };
            for (at, (column, setting)) in table.columns.iter().zip(&settings).enumerate() {
                let change = self.changes.of_cell(
                    view,
                    &table.keys[row],
                    column,
                    Some(&column.cells[row]),
                    &self.document.language,
                );
                let (attributes, content) = self.cell(&column.cells[row], setting);
                let content = self.highlighted(change, &content);
                let _ = match at {
                    _ if at < repeated => {
                        write!(html, "<th scope=\"row\"><span class=\"repeat\">{content}</span></th>")
                    }
                    _ if at < table.stubs => {
                        write!(html, "<th scope=\"row\"{}{attributes}>{content}</th>", class(setting))
                    }
                    _ => write!(html, "<td{}{attributes}>{content}</td>", class(setting)),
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
            Cell::Name(words) | Cell::Words(words) if setting.holds == Holds::Numbers => {
                aligned(&words.plain(), setting)
            }
            Cell::Name(words) | Cell::Words(words) => (String::new(), label(words)),
            Cell::Finding(words) => aligned(words, setting),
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
                let (padding, content) = aligned(&number.text, setting);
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
        format!("<th scope=\"col\"{}>{words}</th>", class(setting))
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
