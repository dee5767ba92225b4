//! The smallest pieces of WordprocessingML. Its schema fixes the order of properties.

use super::Writer;
use super::styles::Style;
use crate::source::sha256;
use crate::text::escaped;

/// Lengths are in twips, of which a point has twenty.
pub const TWIPS_PER_POINT: f64 = 20.0;
pub const LIST_INDENT: u32 = 425;

/// How some text looks.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub style: Option<Style>,
    pub is_bold: bool,
    pub is_italic: bool,
    pub is_small_capitals: bool,
    pub is_struck: bool,
    pub is_highlighted: bool,
    pub is_underlined: bool,
    pub script: Option<Script>,
    pub is_in_link: bool,
}

#[derive(Clone, Copy)]
pub enum Script {
    Below,
    Above,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Justified {
    Left,
    Centre,
    Right,
}

/// What a paragraph has beyond its style.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub keeps_with_next: bool,
    /// `None` leaves it to the style.
    pub starts_page: Option<bool>,
    /// The list and the level. List 0 takes away a number that the style would give.
    pub number: Option<(usize, u8)>,
    pub left: u32,
    pub right: u32,
    pub justified: Option<Justified>,
}

impl Look {
    pub fn styled(self, style: Style) -> Self {
        Self { style: Some(style), ..self }
    }
}

impl Layout {
    pub fn kept() -> Self {
        Self { keeps_with_next: true, ..Self::default() }
    }
}

pub fn value(element: &str, value: impl std::fmt::Display) -> String {
    format!("<w:{element} w:val=\"{value}\"/>")
}

/// Word allows a name forty letters, digits and underscores.
pub fn bookmark_name(anchor: &str) -> String {
    let letters: String = anchor.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("_{letters:.26}_{:.10}", sha256(anchor.as_bytes()))
}

/// `shown` is what it reads as until Word works it out again.
pub fn field(instruction: &str, shown: &str) -> String {
    format!("<w:fldSimple w:instr=\" {} \">{shown}</w:fldSimple>", escaped(instruction))
}

pub fn link_to(anchor: &str, runs: &str) -> String {
    format!("<w:hyperlink w:anchor=\"{}\">{runs}</w:hyperlink>", bookmark_name(anchor))
}

impl Writer<'_> {
    /// `content` is XML.
    pub(super) fn run_of(&self, content: &str, look: Look) -> String {
        let mut properties = String::new();
        properties.extend(look.style.map(|style| value("rStyle", self.template.styles.id(style))));
        let switches = [
            (look.is_bold, "<w:b/>"),
            (look.is_italic, "<w:i/>"),
            (look.is_small_capitals, "<w:smallCaps/>"),
            (look.is_struck, "<w:strike/>"),
            (look.is_highlighted, "<w:highlight w:val=\"yellow\"/>"),
            (look.is_underlined, "<w:u w:val=\"single\"/>"),
        ];
        properties.extend(switches.into_iter().filter(|(is_on, _)| *is_on).map(|(_, xml)| xml));
        properties.extend(look.script.map(|script| match script {
            Script::Below => value("vertAlign", "subscript"),
            Script::Above => value("vertAlign", "superscript"),
        }));
        if properties.is_empty() {
            format!("<w:r>{content}</w:r>")
        } else {
            format!("<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>")
        }
    }

    pub(super) fn run(&self, text: &str, look: Look) -> String {
        self.text_in("w:t", text, look)
    }

    pub(super) fn plain(&self, text: &str) -> String {
        self.run(text, Look::default())
    }

    pub(super) fn text_in(&self, element: &str, text: &str, look: Look) -> String {
        if text.is_empty() {
            return String::new();
        }
        let text = escaped(text).replace(['\n', '\t'], " ");
        self.run_of(&format!("<{element} xml:space=\"preserve\">{text}</{element}>"), look)
    }

    pub(super) fn bookmarked(&mut self, anchor: &str, runs: &str) -> String {
        let id = self.next_id();
        let name = bookmark_name(anchor);
        format!("<w:bookmarkStart w:id=\"{id}\" w:name=\"{name}\"/>{runs}<w:bookmarkEnd w:id=\"{id}\"/>")
    }

    pub(super) fn paragraph_of(&self, style: Style, layout: Layout, runs: &str) -> String {
        let mut properties = value("pStyle", self.template.styles.id(style));
        properties.extend(layout.keeps_with_next.then_some("<w:keepNext/>"));
        properties.extend(layout.starts_page.map(|starts| value("pageBreakBefore", u8::from(starts))));
        if let Some((list, level)) = layout.number {
            properties += &format!("<w:numPr>{}{}</w:numPr>", value("ilvl", level), value("numId", list));
        }
        if layout.left > 0 {
            properties += &format!("<w:ind w:left=\"{}\"/>", layout.left);
        } else if layout.right > 0 {
            properties += &format!("<w:ind w:right=\"{}\"/>", layout.right);
        }
        properties.extend(
            layout.justified.map(|justified| value("jc", ["left", "center", "right"][justified as usize])),
        );
        format!("<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>")
    }

    /// Writes a paragraph, as part of any list item that it is in.
    pub(super) fn paragraph(&mut self, style: Style, mut layout: Layout, runs: &str) {
        match self.item.take() {
            Some(list) => layout.number = Some((list, self.within.lists.clamp(1, 9) - 1)),
            None => layout.left = LIST_INDENT * u32::from(self.within.lists),
        }
        let runs = std::mem::take(&mut self.opening) + runs;
        let paragraph = self.paragraph_of(style, layout, &runs);
        self.out += &paragraph;
    }
}
