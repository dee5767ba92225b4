//! Inline content as HTML.

use super::html::{attribute, id};
use super::{Renderer, href, label, math};
use crate::document::{Cited, Destination, Image, Inline, Reference, words};
use crate::text::escaped;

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
            Inline::Emphasis(inner) => format!("<em>{}</em>", self.inlines(inner)),
            Inline::Strong(inner) => format!("<strong>{}</strong>", self.inlines(inner)),
            Inline::Struck(inner) => format!("<del>{}</del>", self.inlines(inner)),
            Inline::Math(inner) => math(inner, false),
            Inline::Equation(inner, numbered) => {
                let number = numbered
                    .as_ref()
                    .map(|numbered| format!("<span class=\"number\">({})</span>", numbered.number));
                format!(
                    "<span class=\"equation\"{}><span class=\"scroll\">{}</span>{}</span>",
                    id(numbered.as_ref()),
                    math(inner, true),
                    number.unwrap_or_default()
                )
            }
            Inline::Value(quoted) => self.value(quoted),
            Inline::Claim(claim) => self.claim(claim),
            Inline::Reference(reference) => self.reference(reference),
            Inline::Citation(parts) => parts.iter().map(|part| self.cited(part)).collect(),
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

    fn cited(&self, part: &Cited) -> String {
        match part {
            Cited::Words(text) => escaped(text).into_owned(),
            Cited::Work(work) => self.reference(work),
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
        format!(
            "<img src=\"{address}\" alt=\"{}\"{}>",
            escaped(&words(&image.description)),
            attribute("title", &image.title)
        )
    }
}
