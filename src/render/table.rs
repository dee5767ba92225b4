//! Tables as HTML, with grouped headings and aligned decimals.

use std::fmt::Write as _;

use super::prose::{full, highlighted};
use super::{Renderer, Spot, label};
use crate::chapter::escaped;
use crate::exhibit::{Cell, Number, TableView, ViewColumn};

/// Cells longer than this are sentences, and wrap.
const SHORT: usize = 28;

/// How one column is set.
struct Setting {
    class: &'static str,
    /// The widest part from the decimal point on, in digit widths.
    tail: f64,
}

fn tail(number: &Number) -> f64 {
    let whole =
        number.text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '−' | ',' | '<' | '>'));
    whole.chars().map(|c| if c.is_ascii_digit() || c == '×' { 1.0 } else { 0.5 }).sum()
}

impl Setting {
    fn new(column: &ViewColumn, rows: &[usize]) -> Self {
        let cells = || rows.iter().map(|&row| &column.cells[row]);
        let tails = cells()
            .filter_map(|cell| if let Cell::Number(number) = cell { Some(tail(number)) } else { None });
        let is_long = |cell: &Cell| matches!(cell, Cell::Words(words) if words.plain().len() > SHORT);
        let class = match tails.clone().next() {
            Some(_) => " class=\"n\"",
            None if cells().any(|cell| matches!(cell, Cell::Interval(..))) => " class=\"n range\"",
            None if cells().any(is_long) => " class=\"long\"",
            None => "",
        };
        Self { class, tail: tails.fold(0.0, f64::max) }
    }
}

impl Renderer<'_> {
    pub(super) fn table(&self, table: &TableView, view: &str) -> String {
        let rows = table.shown_rows();
        let settings: Vec<Setting> = table.columns.iter().map(|column| Setting::new(column, &rows)).collect();
        let dense = if table.columns.len() > 8 { " class=\"dense\"" } else { "" };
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
                let content = highlighted(change, &content);
                let _ = match at {
                    _ if at < repeated => {
                        write!(html, "<th scope=\"row\"><span class=\"repeat\">{content}</span></th>")
                    }
                    _ if at < table.stubs => {
                        write!(html, "<th scope=\"row\"{}>{content}</th>", setting.class)
                    }
                    _ => write!(html, "<td{}{attributes}>{content}</td>", setting.class),
                };
            }
            html += "</tr>\n";
        }
        html + if table.footer > 0 { "</tfoot></table>" } else { "</tbody></table>" }
    }

    /// A cell's attributes and content.
    fn cell(&self, cell: &Cell, setting: &Setting) -> (String, String) {
        let exact = |text: &str, value: String| {
            if value == text { String::new() } else { format!(" data-value=\"{value}\"") }
        };
        match cell {
            Cell::Missing => (String::new(), "–".to_owned()),
            Cell::Blank => Default::default(),
            Cell::Words(words) => (String::new(), label(words)),
            Cell::Finding(words) => (String::new(), escaped(words).into_owned()),
            Cell::References(labels) => (
                String::new(),
                labels.iter().map(|label| self.reference(label)).collect::<Vec<_>>().join(", "),
            ),
            Cell::Interval(lower, upper) => (
                format!(" data-value=\"{} to {}\"", full(lower.value), full(upper.value)),
                escaped(&cell.text()).into_owned(),
            ),
            Cell::Number(number) => {
                let short = setting.tail - tail(number);
                let padding = if short > 0.0 { format!(" style=\"--pad:{short}ch\"") } else { String::new() };
                (exact(&number.text, full(number.value)) + &padding, escaped(&number.text).into_owned())
            }
        }
    }
}

fn heading(table: &TableView, settings: &[Setting]) -> String {
    let cell = |column: &ViewColumn, setting: &Setting| {
        format!("<th scope=\"col\"{}>{}</th>", setting.class, label(&column.label))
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
