//! Inline content as HTML.

use super::html::{attribute, id};
use super::{Renderer, href, label, math};
use crate::document::{Destination, Image, Inline, Length, Reference, Style, words};
use crate::text::{escaped, percent_decoded};

const CLOSING: [char; 6] = [',', '.', ';', ':', '?', ')'];

/// An author's text, in which quotation marks need no escape.
pub fn body_text(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Renderer<'_> {
    pub fn inlines(&mut self, inlines: &[Inline]) -> String {
        let mut html = String::new();
        let mut rest = inlines;
        while let Some((inline, after)) = rest.split_first() {
            rest = after;
            match (inline, after.first()) {
                // A browser would otherwise start a line with the comma after a formula.
                (Inline::Math(inner), Some(Inline::Text(text))) if text.starts_with(CLOSING) => {
                    let (marks, others) = text.split_at(text.len() - text.trim_start_matches(CLOSING).len());
                    html += &format!(
                        "<span class=\"unbroken\">{}{marks}</span>{}",
                        math(inner, false),
                        body_text(others)
                    );
                    rest = &after[1..];
                }
                _ => html += &self.inline(inline),
            }
        }
        html
    }

    fn inline(&mut self, inline: &Inline) -> String {
        match inline {
            Inline::Text(text) => body_text(text),
            Inline::Label(text) => label(text),
            Inline::Code(code) => format!("<code>{}</code>", body_text(code)),
            Inline::Html(html) => html.clone(),
            Inline::LineBreak => "<br />\n".to_owned(),
            Inline::Styled(style, inner) => styled(*style, &self.inlines(inner)),
            Inline::Struck(inner) => format!("<del>{}</del>", self.inlines(inner)),
            Inline::Math(inner) => math(inner, false),
            Inline::Equation(inner, numbered) => {
                let number = numbered
                    .as_ref()
                    .map(|numbered| format!("<span class=\"number\">({})</span>", escaped(&numbered.number)));
                format!(
                    "<span class=\"equation\"{}><span class=\"scroll\">{}</span>{}</span>",
                    id(numbered.as_deref()),
                    math(inner, true),
                    number.unwrap_or_default()
                )
            }
            Inline::Value(quoted) => self.value(quoted),
            Inline::Claim(claim) => self.claim(claim),
            Inline::Reference(reference) => self.reference(reference),
            Inline::Citation(parts) => self.inlines(parts),
            Inline::Link { destination, title, text } => {
                let outer = std::mem::replace(&mut self.in_link, true);
                let text = self.inlines(text);
                self.in_link = outer;
                format!("<a href=\"{}\"{}>{text}</a>", self.address(destination), attribute("title", title))
            }
            Inline::Image(image) => self.image(image),
            Inline::NoteMark { number, anchor, is_first } => {
                let back = if *is_first { format!(" id=\"{anchor}:mark\"") } else { String::new() };
                format!(
                    "<sup><a class=\"preview\"{back} href=\"#{anchor}\" role=\"doc-noteref\">{number}</a></sup>"
                )
            }
        }
    }

    /// Links cannot nest, so inside one this is only text.
    pub(super) fn reference(&self, reference: &Reference) -> String {
        let text = escaped(&reference.text);
        if self.in_link {
            text.into_owned()
        } else {
            format!("<a class=\"preview\" href=\"{}\">{text}</a>", escaped(&href(&reference.place)))
        }
    }

    fn address(&mut self, destination: &Destination) -> String {
        match destination {
            Destination::Place(place) => escaped(&href(place)).into_owned(),
            Destination::Address(address) => escaped(address).into_owned(),
            Destination::File(file) => self.attach(file),
        }
    }

    pub(super) fn image(&mut self, image: &Image) -> String {
        let address = self.address(&image.destination);
        let alternative = image.alternative.clone().unwrap_or_else(|| words(&image.description));
        if !image.is_for_screen {
            let name = percent_decoded(address.rsplit('/').next().unwrap_or_default());
            return if self.in_link {
                body_text(&name)
            } else {
                format!("<a href=\"{address}\">{}</a>", body_text(&name))
            };
        }
        let length = |name: &str, length: &Option<Length>| {
            length
                .as_ref()
                .map(|length| format!("{name}: {}{};", length.size, length.unit))
                .unwrap_or_default()
        };
        // With a width as well, a height would distort a picture that has to shrink.
        let size = if image.width.is_some() {
            length("width", &image.width)
        } else {
            length("max-height", &image.height)
        };
        let extras = attribute("title", &image.title) + &attribute("style", &size);
        format!("<img src=\"{address}\" alt=\"{}\"{extras}>", escaped(&alternative))
    }
}

pub fn styled(style: Style, html: &str) -> String {
    let element = match style {
        Style::Plain => return html.to_owned(),
        Style::SmallCapitals => return format!("<span class=\"smallcaps\">{html}</span>"),
        Style::Emphasis => "em",
        Style::Strong => "strong",
        Style::Subscript => "sub",
        Style::Superscript => "sup",
        Style::Underline => "u",
        Style::Highlight => "mark",
    };
    format!("<{element}>{html}</{element}>")
}
