//! Tables of any origin as Word's, and the tables that the author typed.

use super::fitting::{Fit, Need, PADDING};
use super::margins::revision;
use super::pages::Orientation;
use super::styles::Style;
use super::xml::{Justified, Layout, Look, TWIPS_PER_POINT, value};
use super::{Within, Writer};
use crate::document::{Alignment, Block, Inline, Numbered, WrittenTable, words};

/// A table with no more rows than this is kept on one page.
const KEPT_ROWS: usize = 20;
/// Of a longer one, this many stay with the caption.
const OPENING_ROWS: usize = 4;
const DIGIT_EMS: f64 = 0.556;

#[derive(Clone, Default)]
pub struct GridCell {
    pub runs: String,
    /// After the text, in digit widths.
    pub padding: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    /// Equal neighbours are one cell.
    Groups,
    Heading,
    Plain,
    /// It has a faint rule above it.
    Parted,
    FirstFooter,
    Added,
    Removed,
}

pub struct Grid {
    pub justified: Vec<Justified>,
    pub needs: Vec<Need>,
    pub stubs: usize,
    pub rows: Vec<(RowKind, Vec<GridCell>)>,
}

fn border(side: &str, colour: &str) -> String {
    format!(
        "<w:tcBorders><w:{side} w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"{colour}\"/></w:tcBorders>"
    )
}

/// `more` are the properties that follow the width.
fn cell(width: f64, more: &str, paragraphs: &str) -> String {
    format!("<w:tc><w:tcPr><w:tcW w:w=\"{width}\" w:type=\"dxa\"/>{more}</w:tcPr>{paragraphs}</w:tc>")
}

impl Writer<'_> {
    /// With its caption. `has_notes` if paragraphs that belong to it will follow.
    pub(super) fn grid(&mut self, grid: &Grid, numbered: Option<&Numbered>, caption: &str, has_notes: bool) {
        let room = |orientation: Orientation| match orientation {
            Orientation::Usual => Some(self.width(self.within.orientation)),
            Orientation::Landscape => self.can_turn().then(|| self.width(orientation)),
        };
        let fit = Fit::new(&grid.needs, grid.stubs, room);
        self.turn(if fit.orientation == Orientation::Usual {
            self.within.orientation
        } else {
            fit.orientation
        });
        self.caption(Style::TableCaption, numbered, caption, false);
        for columns in fit.parts.iter().filter(|columns| !columns.is_empty() && !grid.rows.is_empty()) {
            let mut rows = String::new();
            for (at, (kind, cells)) in grid.rows.iter().enumerate() {
                let is_last = at + 1 == grid.rows.len();
                let keeps =
                    if is_last { has_notes } else { at < OPENING_ROWS || grid.rows.len() <= KEPT_ROWS };
                rows += &self.row(*kind, cells, columns, &fit, grid, keeps);
            }
            self.table(Some(Style::Table), columns.iter().map(|(_, width)| *width).collect(), &rows);
        }
    }

    fn table(&mut self, style: Option<Style>, widths: Vec<f64>, rows: &str) {
        self.start_item();
        // Word would join two tables that touch.
        if self.out.ends_with("</w:tbl>") || !self.opening.is_empty() {
            self.paragraph(Style::Note, Layout::default(), "");
        }
        let style = style.map(|style| value("tblStyle", self.template.styles.id(style))).unwrap_or_default();
        let columns: String = widths.iter().map(|width| format!("<w:gridCol w:w=\"{width}\"/>")).collect();
        let padding = format!("w:w=\"{PADDING}\" w:type=\"dxa\"");
        self.out += &format!(
            "<w:tbl><w:tblPr>{style}<w:tblW w:w=\"{}\" w:type=\"dxa\"/><w:jc w:val=\"center\"/><w:tblLayout w:type=\"fixed\"/>\
             <w:tblCellMar><w:left {padding}/><w:right {padding}/></w:tblCellMar><w:tblLook w:val=\"0620\" w:firstRow=\"1\"/></w:tblPr>\
             <w:tblGrid>{columns}</w:tblGrid>{rows}</w:tbl>",
            widths.iter().sum::<f64>()
        );
    }

    fn row(
        &self,
        kind: RowKind,
        cells: &[GridCell],
        columns: &[(usize, f64)],
        fit: &Fit,
        grid: &Grid,
        keeps_with_next: bool,
    ) -> String {
        let properties = match kind {
            RowKind::Groups | RowKind::Heading => "<w:tblHeader/>".to_owned(),
            RowKind::Added => revision("ins", ""),
            RowKind::Removed => revision("del", ""),
            RowKind::Plain | RowKind::Parted | RowKind::FirstFooter => String::new(),
        };
        let mut xml = format!("<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>");
        let is_one = |a: &(usize, f64), b: &(usize, f64)| {
            kind == RowKind::Groups && cells[a.0].runs == cells[b.0].runs
        };
        for span in columns.chunk_by(is_one) {
            let GridCell { runs, padding } = &cells[span[0].0];
            let mut more = if span.len() > 1 { value("gridSpan", span.len()) } else { String::new() };
            more += &match kind {
                RowKind::Groups if !runs.is_empty() => {
                    border("bottom", "7C858F") + &value("vAlign", "bottom")
                }
                RowKind::Heading => border("bottom", "auto") + &value("vAlign", "bottom"),
                RowKind::Parted => border("top", "D0D4D9"),
                RowKind::FirstFooter => border("top", "auto"),
                _ => String::new(),
            };
            let justified =
                if kind == RowKind::Groups { Justified::Centre } else { grid.justified[span[0].0] };
            let right = (padding * DIGIT_EMS * fit.size * TWIPS_PER_POINT).round() as u32;
            let layout = Layout { keeps_with_next, right, justified: Some(justified), ..Layout::default() };
            // Word would centre math that is alone in its paragraph.
            let is_math = runs.starts_with("<m:oMath>") && runs.ends_with("</m:oMath>");
            let runs = runs.clone() + &self.plain(if is_math { "\u{200b}" } else { "" });
            xml += &cell(
                span.iter().map(|(_, width)| width).sum(),
                &more,
                &self.paragraph_of(fit.style, layout, &runs),
            );
        }
        xml + "</w:tr>"
    }

    pub(super) fn written_table(&mut self, table: &WrittenTable) {
        let justified = |alignment: &Option<Alignment>| match alignment {
            None | Some(Alignment::Left) => Justified::Left,
            Some(Alignment::Centre) => Justified::Centre,
            Some(Alignment::Right) => Justified::Right,
        };
        let count = table.alignments.len();
        let caption = self.inlines(&table.caption, Look::default());
        let mut grid = Grid {
            justified: table.alignments.iter().map(justified).collect(),
            needs: vec![Need::default(); count],
            stubs: 0,
            rows: Vec::new(),
        };
        for (at, row) in table.rows.iter().enumerate() {
            if at > 0 || !row.iter().all(Vec::is_empty) {
                let cells = self.written_cells(row, at == 0, &mut grid.needs);
                grid.rows.push(([RowKind::Heading, RowKind::Plain, RowKind::Parted][at.min(2)], cells));
            }
        }
        self.grid(&grid, table.numbered.as_ref(), &caption, false);
    }

    fn written_cells(&mut self, row: &[Vec<Inline>], is_heading: bool, needs: &mut [Need]) -> Vec<GridCell> {
        let share = 1.0 / needs.len() as f64;
        let mut cells = vec![GridCell::default(); needs.len()];
        for ((inlines, need), cell) in row.iter().zip(needs).zip(&mut cells) {
            if is_heading {
                need.heading(&words(inlines))
            } else {
                need.wrapping(&words(inlines))
            }
            if inlines.iter().flat_map(Inline::walk).any(|inline| matches!(inline, Inline::Image(_))) {
                need.unbroken(share * self.width(self.orientation) / (10.0 * TWIPS_PER_POINT));
            }
            self.inside(Within { share: Some(0.85 * share), ..self.within }, |writer| {
                cell.runs = writer.inlines(inlines, Look { is_bold: is_heading, ..Look::default() });
            });
        }
        cells
    }

    /// In a table with no rules.
    pub(super) fn side_by_side(&mut self, blocks: &[Block], columns: u8) {
        let width = (self.width(self.orientation) / f64::from(columns)).floor();
        let share = (width - 2.0 * PADDING).max(PADDING) / self.template.page.room(self.orientation).0;
        let within = Within { share: Some(share), lists: 0, ..self.within };
        self.start_item();
        let mut rows = String::new();
        for row in blocks.chunks(columns.into()) {
            rows += "<w:tr><w:trPr><w:cantSplit/></w:trPr>";
            for at in 0..usize::from(columns) {
                let paragraphs =
                    self.apart(within, |writer| writer.blocks(row.get(at..=at).unwrap_or_default()));
                rows += &cell(width, &value("vAlign", "bottom"), &paragraphs);
            }
            rows += "</w:tr>";
        }
        self.table(None, vec![width; columns.into()], &rows);
    }
}
