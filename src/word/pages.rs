//! The size of the pages, and the sections in which they turn sideways.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::Writer;
use super::package::RELATIONSHIPS;
use super::styles::Style;
use super::template::{MAIN, attribute};
use super::xml::{LIST_INDENT, TWIPS_PER_POINT, value};
use crate::document::PaperSize;
use crate::text::escaped;

const MARGINS: [(&str, f64); 7] = [
    ("top", 1440.0),
    ("right", 1300.0),
    ("bottom", 1440.0),
    ("left", 1300.0),
    ("header", 720.0),
    ("footer", 720.0),
    ("gutter", 0.0),
];
/// However a template is set up, the text gets an inch.
const LEAST_ROOM: f64 = 1440.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Orientation {
    /// As the template has it.
    Usual,
    Landscape,
}

/// Lengths are in twips.
pub struct PageSetup {
    width: f64,
    height: f64,
    margins: BTreeMap<&'static str, f64>,
    /// The relationship to each header and footer, by its element and the pages that it is for.
    pub running: BTreeMap<(String, String), String>,
    has_title_page: bool,
    /// The XML for borders and line numbers.
    trimmings: String,
}

impl PageSetup {
    pub fn of_size(paper: PaperSize) -> Self {
        let (width, height) = paper.points();
        Self {
            width: (width * TWIPS_PER_POINT).round(),
            height: (height * TWIPS_PER_POINT).round(),
            margins: MARGINS.into(),
            running: BTreeMap::new(),
            has_title_page: true,
            trimmings: String::new(),
        }
    }

    /// That of a body's last upright section, which has the headers of those before it unless it has its own.
    pub fn read(body: &str, paper: PaperSize) -> Option<Self> {
        let document = roxmltree::Document::parse(body).ok()?;
        document.root_element().lookup_namespace_uri(Some("w")).filter(|uri| *uri == MAIN)?;
        let is_section = |node: &Node<'_, '_>| {
            node.has_tag_name((MAIN, "sectPr"))
                && !node.parent().is_some_and(|parent| parent.has_tag_name((MAIN, "sectPrChange")))
        };
        let sections: Vec<Node<'_, '_>> = document.descendants().filter(is_section).collect();
        let is_upright = |section: &Node<'_, '_>| {
            section.children().all(|child| attribute(child, "orient") != Some("landscape"))
        };
        let count = sections.iter().rposition(is_upright).map_or(sections.len(), |last| last + 1);
        let mut setup = Self::of_size(paper);
        for section in &sections[..count] {
            setup.has_title_page = false;
            setup.trimmings.clear();
            for property in section.children() {
                setup.take(property, body);
            }
        }
        Some(setup)
    }

    fn take(&mut self, property: Node<'_, '_>, body: &str) {
        let length = |name: &str| {
            attribute(property, name)?.parse::<f64>().ok().filter(|length| length.is_finite()).map(f64::round)
        };
        match property.tag_name().name() {
            "pgSz" => {
                self.width = length("w").unwrap_or(self.width);
                self.height = length("h").unwrap_or(self.height);
            }
            "pgMar" => {
                for (side, margin) in &mut self.margins {
                    *margin = length(side).unwrap_or(*margin);
                }
            }
            element @ ("headerReference" | "footerReference") => {
                let pages = attribute(property, "type").unwrap_or("default");
                let id = property.attribute((RELATIONSHIPS, "id")).unwrap_or_default();
                self.running.insert((element.to_owned(), pages.to_owned()), id.to_owned());
            }
            "titlePg" => {
                self.has_title_page = !matches!(attribute(property, "val"), Some("0" | "false" | "off"))
            }
            "pgBorders" | "lnNumType" => self.trimmings += &body[property.range()],
            _ => {}
        }
    }

    fn size(&self, orientation: Orientation) -> (f64, f64) {
        match orientation {
            Orientation::Usual => (self.width, self.height),
            Orientation::Landscape => (self.width.max(self.height), self.width.min(self.height)),
        }
    }

    /// The width and the height inside the margins.
    pub fn room(&self, orientation: Orientation) -> (f64, f64) {
        let (width, height) = self.size(orientation);
        let less = |length: f64, sides: &[&str]| {
            (length - sides.iter().map(|side| self.margins[side].abs()).sum::<f64>()).max(LEAST_ROOM)
        };
        (less(width, &["left", "right", "gutter"]), less(height, &["top", "bottom"]))
    }

    fn section(&self, orientation: Orientation, is_first: bool) -> String {
        let mut xml = "<w:sectPr>".to_owned();
        for ((element, pages), id) in self.running.iter().rev() {
            xml += &format!("<w:{element} w:type=\"{}\" r:id=\"{}\"/>", escaped(pages), escaped(id));
        }
        let (width, height) = self.size(orientation);
        let turned = if width > height { " w:orient=\"landscape\"" } else { "" };
        let margins: String =
            self.margins.iter().map(|(side, margin)| format!(" w:{side}=\"{margin}\"")).collect();
        xml += &format!(
            "<w:pgSz w:w=\"{width}\" w:h=\"{height}\"{turned}/><w:pgMar{margins}/>{}",
            self.trimmings
        );
        xml.extend((is_first && self.has_title_page).then_some("<w:titlePg/>"));
        xml + "</w:sectPr>"
    }
}

impl Writer<'_> {
    pub(super) fn can_turn(&self) -> bool {
        !self.within.is_note && self.within.share.is_none()
    }

    /// Starts a section, unless what comes next can go in the one that is open.
    pub(super) fn turn(&mut self, orientation: Orientation) {
        if self.can_turn() && orientation != self.orientation {
            let style = value("pStyle", self.template.styles.id(Style::Spacer));
            self.out += &format!("<w:p><w:pPr>{style}{}</w:pPr></w:p>", self.open_section());
            self.orientation = orientation;
            self.sections += 1;
        }
    }

    /// A section's properties stand at its end.
    pub(super) fn open_section(&self) -> String {
        self.template.page.section(self.orientation, self.sections == 0)
    }

    /// The width that a table or a picture has here.
    pub(super) fn width(&self, orientation: Orientation) -> f64 {
        let whole = self.template.page.room(orientation).0 * self.within.share.unwrap_or(1.0);
        (whole - f64::from(LIST_INDENT * u32::from(self.within.lists))).max(0.5 * whole)
    }
}
