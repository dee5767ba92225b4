//! The numbers behind a table or figure as CSV, in full precision.

use std::io::{self, Write};

use super::html::write_full;
use super::value::in_full;
use crate::document::{Inline, WrittenTable, words};
use crate::exhibit::{Axis, Branch, Cell, CellSource, Chart, Content, Figure, TableView};

struct Sheet<W: Write> {
    writer: csv::Writer<W>,
    is_simulated: bool,
    is_heading: bool,
    /// Room to spell a number in.
    digits: String,
}

impl<W: Write> Sheet<W> {
    fn new(mut out: W, is_simulated: bool) -> io::Result<Self> {
        // The byte-order mark makes Excel read it as UTF-8.
        out.write_all("\u{feff}".as_bytes())?;
        let writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
        Ok(Self { writer, is_simulated, is_heading: true, digits: String::new() })
    }

    /// A spreadsheet runs a cell that starts like a formula. An apostrophe keeps it text.
    fn text(&mut self, text: &str) -> io::Result<()> {
        let is_formula =
            text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        if is_formula && text.parse::<f64>().is_err() {
            return Ok(self.writer.write_field(format!("'{text}"))?);
        }
        Ok(self.writer.write_field(text)?)
    }

    fn texts(&mut self, texts: &[&str]) -> io::Result<()> {
        texts.iter().try_for_each(|text| self.text(text))
    }

    fn number(&mut self, number: f64) -> io::Result<()> {
        self.digits.clear();
        write_full(number, &mut self.digits);
        Ok(self.writer.write_field(&self.digits)?)
    }

    fn position(&mut self, axis: &Axis, position: f64) -> io::Result<()> {
        match axis.name_of(position) {
            Some(name) => self.text(&name),
            None => self.number(position),
        }
    }

    /// The first row is the heading.
    fn end_row(&mut self) -> io::Result<()> {
        if self.is_simulated {
            self.text(if self.is_heading { "status" } else { "simulated" })?;
        }
        self.is_heading = false;
        Ok(self.writer.write_record(None::<&[u8]>)?)
    }

    fn table(&mut self, table: &TableView) -> io::Result<()> {
        let is_interval: Vec<bool> = (0..table.columns.len()).map(|at| has_intervals(table, at)).collect();
        for (column, &is_interval) in table.columns.iter().zip(&is_interval) {
            let title = column.title();
            if is_interval {
                self.texts(&[&format!("{title} lower"), &format!("{title} upper")])?;
            } else {
                self.text(&title)?;
            }
        }
        self.end_row()?;
        for row in 0..table.keys.len() {
            for (column, &is_interval) in is_interval.iter().enumerate() {
                match table.source_of_rest(column) {
                    Some(CellSource::Names(names)) => self.text(&CellSource::name(names, row))?,
                    _ => self.cell(&table.cell(column, row), is_interval)?,
                }
            }
            self.end_row()?;
        }
        Ok(())
    }

    fn cell(&mut self, cell: &Cell, is_interval: bool) -> io::Result<()> {
        match cell {
            Cell::Interval(lower, upper) => {
                self.number(lower.value)?;
                self.number(upper.value)
            }
            _ if is_interval => self.texts(&["", ""]),
            Cell::Number(number) => self.number(number.value),
            Cell::Missing => self.text(""),
            other => self.text(&other.text()),
        }
    }

    fn written(&mut self, table: &WrittenTable) -> io::Result<()> {
        for row in &table.rows {
            for cell in row {
                match cell.as_slice() {
                    [Inline::Value(quoted)] => self.text(&in_full(&quoted.value))?,
                    _ => self.text(&words(cell))?,
                }
            }
            self.end_row()?;
        }
        self.writer.flush()
    }

    fn tree(&mut self, root: &Branch) -> io::Result<()> {
        self.texts(&["node", "rows", "mean", "share"])?;
        self.end_row()?;
        for (path, branch) in root.flattened() {
            self.text(&path)?;
            self.number(branch.rows as f64)?;
            self.number(branch.mean)?;
            self.number(branch.share)?;
            self.end_row()?;
        }
        Ok(())
    }

    fn flows(&mut self, figure: &Figure) -> io::Result<()> {
        self.texts(&["panel", "from", "to", "value"])?;
        self.end_row()?;
        for (title, stages, flow) in figure.flows() {
            self.texts(&[title, &stages[flow.from], &stages[flow.to]])?;
            self.number(flow.value)?;
            self.end_row()?;
        }
        Ok(())
    }

    fn chart(&mut self, chart: &Chart) -> io::Result<()> {
        self.texts(&["panel", "group", "series", "part", &chart.x.label, &chart.y.label])?;
        self.end_row()?;
        for panel in &chart.panels {
            for series in &panel.series {
                let group = series.group.as_deref().unwrap_or_default();
                for (x, ys) in series.marks.rows() {
                    for (part, &y) in series.marks.parts().iter().zip(ys) {
                        self.texts(&[&panel.title, group, &series.name, part])?;
                        self.position(&chart.x, x)?;
                        self.position(&chart.y, y)?;
                        self.end_row()?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn has_intervals(table: &TableView, at: usize) -> bool {
    matches!(table.source_of_rest(at), Some(CellSource::Intervals(..)))
        || table.columns[at].cells.iter().any(|cell| matches!(cell, Cell::Interval(..)))
}

pub fn exhibit(content: &Content, is_simulated: bool, out: impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(out, is_simulated)?;
    match content {
        Content::Table(table) => sheet.table(table)?,
        Content::Figure(Figure::Tree(root)) => sheet.tree(root)?,
        Content::Figure(Figure::Chart(chart)) => sheet.chart(chart)?,
        Content::Figure(figure) => sheet.flows(figure)?,
        Content::Equations(_) => {}
    }
    sheet.writer.flush()
}

/// A table written in Markdown, as it reads. A cell that is one computed number has it in full.
pub fn written(table: &WrittenTable) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = Sheet::new(&mut bytes, table.is_simulated).and_then(|mut sheet| sheet.written(table));
    bytes
}
