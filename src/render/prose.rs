//! Prose to HTML.

use pulldown_cmark::{Event, Tag, TagEnd};

use super::html::{attribute, caption_of, id};
use super::table::markdown_attributes;
use super::{Renderer, address, copied_path, math, spreadsheet};
use crate::chapter::{Citation, Heading, Image, Piece, Prose, Work};
use crate::evaluate::{Destination, Target};
use crate::source::Excerpt;
use crate::text::escaped;

const CLOSING: [char; 6] = [',', '.', ';', ':', '?', ')'];

impl<'a> Renderer<'a> {
    pub fn prose(&mut self, prose: &Prose) -> String {
        let mut events = Vec::with_capacity(prose.0.len());
        for (at, piece) in prose.0.iter().enumerate() {
            match (piece, at.checked_sub(1).map(|before| &prose.0[before])) {
                // A browser would otherwise start a line with the comma after a formula.
                (Piece::Markdown(Event::Text(text)), Some(Piece::Math(inner)))
                    if text.starts_with(CLOSING) =>
                {
                    let (marks, rest) = text.split_at(text.len() - text.trim_start_matches(CLOSING).len());
                    events.pop();
                    events.push(Event::InlineHtml(
                        format!("<span class=\"unbroken\">{}{marks}</span>", math(inner, false)).into(),
                    ));
                    events.push(Event::Text(rest.into()));
                }
                (Piece::Markdown(event), _) => events.push(event.clone()),
                (own, _) => events.push(Event::InlineHtml(self.piece(own).into())),
            }
        }
        let mut html = String::new();
        pulldown_cmark::html::push_html(&mut html, events.into_iter());
        html
    }

    fn piece(&mut self, piece: &Piece) -> String {
        match piece {
            Piece::Markdown(_) => String::new(),
            Piece::Math(inner) => math(inner, false),
            Piece::Equation { math: inner, label } => {
                let target = self.target(label.as_ref());
                let number = target.map_or_else(String::new, |target| {
                    format!("<span class=\"number\">({})</span>", target.number)
                });
                format!(
                    "<span class=\"equation\"{}><span class=\"scroll\">{}</span>{number}</span>",
                    id(target),
                    math(inner, true)
                )
            }
            Piece::Value(formula) => self.value(formula),
            Piece::Claim(claim) => self.claim(claim),
            Piece::Reference(label) => self.reference(&label.text),
            Piece::Citations { works, bracketed } => self.citations(works, *bracketed),
            Piece::Heading(heading) => self.heading(heading),
            Piece::Link { destination, title, text } => {
                let outer = std::mem::replace(&mut self.in_link, true);
                let text = self.prose(text);
                self.in_link = outer;
                format!("<a href=\"{}\"{}>{text}</a>", self.href(destination), attribute("title", title))
            }
            Piece::Image(image) => self.image(image),
            Piece::Figure { image, label } => {
                let (target, caption) = (self.target(label.as_ref()), self.prose(&image.description));
                format!(
                    "<figure class=\"picture\"{}>{}{}</figure>\n",
                    id(target),
                    self.image(image),
                    caption_of(target, &caption)
                )
            }
            Piece::Table { body, caption, label } => {
                let (target, caption) = (self.target(label.as_ref()), self.prose(caption));
                let under = target.map_or_else(String::new, |target| {
                    let link = self.download(&target.anchor, "CSV", spreadsheet::written(body, self.report));
                    format!("<div class=\"under\"><div class=\"tools\">{link}</div></div>")
                });
                format!(
                    "<figure {}{}>{}<div class=\"scroll\">{}</div>{under}</figure>\n",
                    markdown_attributes(body),
                    id(target),
                    caption_of(target, &caption),
                    self.prose(body)
                )
            }
            Piece::NoteMark(number) => {
                let note = self.note_anchor(*number);
                let back = if self.notes_marked.insert(*number) {
                    format!(" id=\"{note}:mark\"")
                } else {
                    String::new()
                };
                format!(
                    "<sup><a class=\"preview\"{back} href=\"#{note}\" role=\"doc-noteref\">{number}</a></sup>"
                )
            }
            Piece::Notes(notes) => {
                let items: String =
                    notes.iter().enumerate().map(|(at, note)| self.note(at + 1, note)).collect();
                format!("<section class=\"footnotes\" role=\"doc-endnotes\"><ol>{items}</ol></section>\n")
            }
            Piece::Directive(index) => self.chapter.map_or_else(String::new, |chapter| {
                self.directive(self.report.manuscript.position_in(chapter, *index))
            }),
        }
    }

    fn target(&self, label: Option<&Excerpt>) -> Option<&'a Target> {
        self.report.targets.get(&label?.text)
    }

    pub(super) fn reference(&self, label: &str) -> String {
        let targets = &self.report.targets;
        targets
            .get(label)
            .map_or_else(String::new, |target| self.preview_link(&targets.href(target), &target.name))
    }

    /// Links cannot nest, so inside one this is only text.
    fn preview_link(&self, href: &str, text: &str) -> String {
        if self.in_link {
            escaped(text).into_owned()
        } else {
            format!("<a class=\"preview\" href=\"{}\">{}</a>", escaped(href), escaped(text))
        }
    }

    fn citations(&self, citations: &[Citation], bracketed: bool) -> String {
        let part = |(text, work): (String, Option<&Work>)| match work {
            Some(work) => self.preview_link(&format!("references.html#ref:{}", work.key), &text),
            None => escaped(&text).into_owned(),
        };
        self.report.citation(citations, bracketed).into_iter().map(part).collect()
    }

    fn heading(&mut self, heading: &Heading) -> String {
        let target = self.chapter.and_then(|chapter| self.report.targets.heading(chapter, heading));
        let number = target
            .filter(|target| !target.number.is_empty())
            .map_or_else(String::new, |target| format!("<span class=\"number\">{}</span> ", target.number));
        let anchor = target.map_or_else(String::new, |target| {
            format!(
                "<a class=\"anchor\" href=\"#{}\" aria-label=\"Link to this section\"></a>",
                escaped(&target.anchor)
            )
        });
        format!("<h{0}{1}>{number}{2}{anchor}</h{0}>\n", heading.level, id(target), self.prose(&heading.text))
    }

    fn href(&mut self, link: &Excerpt) -> String {
        match self.report.destination(link) {
            Some(Destination::Address(address)) => escaped(address).into_owned(),
            Some(Destination::File(input)) => {
                self.attachments.push((copied_path(&input.path), input.bytes.clone()));
                address(&copied_path(&input.path))
            }
            None => String::new(),
        }
    }

    fn image(&mut self, image: &Image) -> String {
        let description = self.report.words(&image.description);
        format!(
            "<img src=\"{}\" alt=\"{}\"{}>",
            self.href(&image.path),
            escaped(&description),
            attribute("title", &image.title)
        )
    }

    fn note_anchor(&self, number: usize) -> String {
        format!("note:{}:{number}", self.chapter.map_or("", |chapter| &self.report.targets.pages[chapter]))
    }

    fn note(&mut self, number: usize, text: &Prose) -> String {
        let anchor = self.note_anchor(number);
        let back = Event::InlineHtml(
            format!(
                " <a href=\"#{anchor}:mark\" role=\"doc-backlink\" aria-label=\"Back to the text\">↑</a>"
            )
            .into(),
        );
        let mut text = text.clone();
        match text.0.last() {
            Some(Piece::Markdown(Event::End(TagEnd::Paragraph))) => {
                text.0.insert(text.0.len() - 1, Piece::Markdown(back))
            }
            _ => text.0.extend(
                [Event::Start(Tag::Paragraph), back, Event::End(TagEnd::Paragraph)].map(Piece::Markdown),
            ),
        }
        format!("<li id=\"{anchor}\">{}</li>", self.prose(&text))
    }
}
