//! Inline content as runs.

use super::Writer;
use super::math::omml;
use super::package::Related;
use super::styles::Style;
use super::xml::{Look, Script, link_to};
use crate::document::{self, Claim, Destination, Inline, Label, Quoted, Run, Trail};
use crate::text::percent_encoded;

const SCHEMES: [&str; 4] = ["http://", "https://", "ftp://", "mailto:"];

impl Look {
    pub fn with(mut self, style: document::Style) -> Self {
        match style {
            document::Style::Plain => {}
            document::Style::Emphasis => self.is_italic = !self.is_italic,
            document::Style::Strong => self.is_bold = true,
            document::Style::SmallCapitals => self.is_small_capitals = true,
            document::Style::Underline => self.is_underlined = true,
            document::Style::Highlight => self.is_highlighted = true,
            document::Style::Subscript => self.script = Some(Script::Below),
            document::Style::Superscript => self.script = Some(Script::Above),
        }
        self
    }
}

/// `None` for one that only means something in the site. Word refuses a file with a malformed address.
fn well_formed(address: &str) -> Option<String> {
    let rest = SCHEMES.iter().find_map(|scheme| address.strip_prefix(scheme))?;
    if !rest.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return None;
    }
    let mut formed = String::new();
    for c in address.chars() {
        if c.is_ascii_alphanumeric() || "-._~:/?#@!$&'()*+,;=%".contains(c) {
            formed.push(c);
        } else {
            formed += &percent_encoded(c.encode_utf8(&mut [0; 4]));
        }
    }
    Some(formed)
}

impl Writer<'_> {
    pub(super) fn inlines(&mut self, inlines: &[Inline], outer: Look) -> String {
        let mut xml = String::new();
        let mut tags = Vec::new();
        for inline in inlines {
            let look = tags.iter().fold(outer, |look, style| look.with(*style));
            xml += &match inline {
                Inline::Html(html) => self.html(html, &mut tags, outer),
                _ => self.inline(inline, look),
            };
        }
        xml
    }

    fn inline(&mut self, inline: &Inline, look: Look) -> String {
        match inline {
            Inline::Text(text) => self.run(text, look),
            Inline::Label(label) => self.label(label, look),
            Inline::Code(code) => self.run(code, look.styled(Style::Code)),
            Inline::Html(html) => self.html(html, &mut Vec::new(), look),
            Inline::LineBreak => self.run_of("<w:br/>", look),
            Inline::Styled(style, inner) => self.inlines(inner, look.with(*style)),
            Inline::Struck(inner) => self.inlines(inner, Look { is_struck: true, ..look }),
            Inline::Math(math) => omml(math, None),
            Inline::Equation(math, numbered) => self.equation(math, numbered.as_deref(), false),
            Inline::Value(quoted) => self.value(quoted, look),
            Inline::Claim(claim) => self.claim(claim, look),
            Inline::Reference(reference) => self.reference(reference, look),
            Inline::Citation(parts) => self.inlines(parts, look),
            Inline::Link { destination, text, .. } => self.link(destination, text, look),
            Inline::Image(image) => self.image(image),
            Inline::NoteMark { anchor, number, .. } => self.note_mark(anchor, *number),
        }
    }

    pub(super) fn label(&self, label: &Label, look: Look) -> String {
        let run = |run: &Run| match run {
            Run::Text(text) => self.run(text, look),
            Run::Math(math) => omml(math, None),
        };
        label.0.iter().map(run).collect()
    }

    pub(super) fn reference(&self, reference: &document::Reference, look: Look) -> String {
        if look.is_in_link {
            return self.run(&reference.text, look);
        }
        link_to(&reference.place.anchor, &self.run(&reference.text, look.styled(Style::CrossReference)))
    }

    fn link(&mut self, destination: &Destination, text: &[Inline], look: Look) -> String {
        let linked = Look { is_in_link: true, ..look };
        match destination {
            Destination::Place(place) if !look.is_in_link => {
                link_to(&place.anchor, &self.inlines(text, linked.styled(Style::CrossReference)))
            }
            Destination::Address(address)
                if !look.is_in_link
                    && let Some(address) = well_formed(address) =>
            {
                let id = self.relate(Related::Address(address));
                format!(
                    "<w:hyperlink r:id=\"{id}\">{}</w:hyperlink>",
                    self.inlines(text, linked.styled(Style::Link))
                )
            }
            _ => self.inlines(text, look),
        }
    }

    fn omission(&self, trail: &Trail, look: Look) -> String {
        trail.omission.iter().map(|words| self.run(&format!(" ({words})"), look)).collect()
    }

    fn value(&self, quoted: &Quoted, look: Look) -> String {
        let was = self.changes.of_value(quoted, &self.document.language);
        let text = self.tracked(&quoted.text, was, Look { style: look.style.or(Some(Style::Value)), ..look });
        let signs: String = quoted.trail.signs().map(|(_, sign, _)| sign).collect();
        text + &self.run(&signs, look.with(document::Style::Superscript))
            + &self.omission(&quoted.trail, look)
    }

    fn claim(&mut self, claim: &Claim, look: Look) -> String {
        let look = Look { is_struck: look.is_struck || !claim.holds, ..look };
        let mut xml = self.inlines(&claim.text, look) + &self.omission(&claim.trail, look);
        let verdict = self.say(if claim.holds { "True again:" } else { "No longer true:" });
        let remark = format!("{verdict} {}", claim.evidence.join("; "));
        if self.changes.has_flipped(claim) {
            xml = self.commented(&xml, &format!("{remark} ({})", claim.trail.expression));
        }
        if !claim.holds {
            xml += &self.run(&format!(" {remark}"), Look::default().styled(Style::Refuted));
        }
        xml
    }
}
