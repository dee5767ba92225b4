//! Text, values, claims, citations and links.

use pulldown_cmark::{Event, Tag};

use super::Composer;
use super::blocks::Cursor;
use crate::chapter::{self, Citation, Piece, Prose};
use crate::document::{
    Cited, Claim, Destination, Image, Inline, Place, Quoted, REFERENCES, Reference, Trail,
};
use crate::evaluate::Link;
use crate::exhibit::Tolerance;
use crate::expr::Formula;
use crate::source::Excerpt;

impl Composer<'_> {
    pub(super) fn inlines(&mut self, prose: &Prose) -> Vec<Inline> {
        self.inlines_to_end(&mut Cursor::new(prose))
    }

    pub(super) fn inlines_to_end(&mut self, cursor: &mut Cursor<'_>) -> Vec<Inline> {
        let mut inlines = Vec::new();
        while let Some(piece) = cursor.next() {
            inlines.extend(self.inline(piece, cursor));
        }
        inlines
    }

    pub(super) fn inline(&mut self, piece: &Piece, cursor: &mut Cursor<'_>) -> Option<Inline> {
        Some(match piece {
            Piece::Markdown(Event::Text(text)) => Inline::Text(text.to_string()),
            Piece::Markdown(Event::Code(code)) => Inline::Code(code.to_string()),
            Piece::Markdown(Event::Html(html) | Event::InlineHtml(html)) => Inline::Html(html.to_string()),
            Piece::Markdown(Event::HardBreak) => Inline::LineBreak,
            Piece::Markdown(Event::Start(Tag::Strong)) => Inline::Strong(self.inlines_to_end(cursor)),
            Piece::Markdown(Event::Start(Tag::Strikethrough)) => Inline::Struck(self.inlines_to_end(cursor)),
            Piece::Markdown(Event::Start(_)) => Inline::Emphasis(self.inlines_to_end(cursor)),
            Piece::Math(math) => Inline::Math(math.clone()),
            Piece::Equation { math, label } => {
                Inline::Equation(math.clone(), self.labelled(label.as_ref().map(|label| label.text.as_str())))
            }
            Piece::Value(formula) => Inline::Value(Box::new(self.quoted(formula))),
            Piece::Claim(claim) => Inline::Claim(Box::new(self.claim(claim)?)),
            Piece::Reference(label) => Inline::Reference(self.reference(&label.text)?),
            Piece::Citations { works, bracketed } => Inline::Citation(self.citation(works, *bracketed)),
            Piece::Link { destination, title, text } => Inline::Link {
                destination: self.destination(destination),
                title: title.clone(),
                text: self.inlines(text),
            },
            Piece::Image(image) => Inline::Image(self.image(image)),
            Piece::NoteMark(number) => Inline::NoteMark {
                number: *number,
                anchor: self.note_anchor(*number),
                is_first: self.notes_marked.insert(*number),
            },
            Piece::Markdown(_)
            | Piece::Heading(_)
            | Piece::Figure { .. }
            | Piece::Table { .. }
            | Piece::Notes(_)
            | Piece::Directive(_) => return None,
        })
    }

    fn trail(&self, formula: &Formula) -> Trail {
        let report = self.report;
        let behind = report.directives_behind(formula);
        let tolerances = behind.iter().filter_map(|&at| report.manuscript.invocations[at].tolerance);
        Trail {
            namespace: self.namespace(),
            expression: formula.to_string(),
            span: formula.span(),
            from: behind.iter().map(|&at| self.id(at)).collect(),
            caveats: report
                .caveats_behind(formula)
                .iter()
                .map(|caveat| (caveat.nature, caveat.subject.clone()))
                .collect(),
            tolerance: tolerances.reduce(Tolerance::loosest),
            omission: report.inline.omission(formula).map(str::to_owned),
        }
    }

    pub(super) fn quoted(&mut self, formula: &Formula) -> Quoted {
        let trail = self.trail(formula);
        self.signs.extend(trail.signs().map(|(nature, ..)| nature));
        Quoted { value: self.report.inline.value(formula).clone(), trail }
    }

    fn claim(&mut self, claim: &chapter::Claim) -> Option<Claim> {
        let verdict = self.report.inline.verdict(&claim.holds)?;
        Some(Claim {
            id: claim.id.clone(),
            text: self.inlines(&claim.text),
            holds: verdict.holds,
            evidence: verdict.evidence.clone(),
            trail: self.trail(&claim.holds),
        })
    }

    /// In author-year style.
    fn citation(&self, citations: &[Citation], bracketed: bool) -> Vec<Cited> {
        let mut parts = Vec::new();
        for (at, citation) in citations.iter().enumerate() {
            let Ok(work) = self.report.manuscript.bibliography.get(&citation.key) else { continue };
            let place = Place { page: REFERENCES.to_owned(), anchor: work.anchor() };
            if !bracketed {
                return vec![Cited::Work(Reference {
                    place,
                    text: format!("{} ({})", work.cited_as, work.year),
                })];
            }
            let opening = if at == 0 { "(" } else { "; " };
            let space = if citation.prefix.is_empty() { "" } else { " " };
            let text = if citation.with_author {
                format!("{} {}", work.cited_as, work.year)
            } else {
                work.year.clone()
            };
            let closing = if at + 1 == citations.len() { ")" } else { "" };
            parts.push(Cited::Words(format!("{opening}{}{space}", citation.prefix)));
            parts.push(Cited::Work(Reference { place, text }));
            parts.push(Cited::Words(citation.suffix.clone() + closing));
        }
        parts
    }

    fn destination(&mut self, link: &Excerpt) -> Destination {
        match self.report.link(link) {
            Some(Link::Anchor { chapter, anchor }) => Destination::Place(self.place(*chapter, anchor)),
            Some(Link::Address(address)) => Destination::Address(address.clone()),
            Some(Link::File(input)) => Destination::File(self.paths.attach(input)),
            None => Destination::Address(String::new()),
        }
    }

    pub(super) fn image(&mut self, image: &chapter::Image) -> Image {
        Image {
            destination: self.destination(&image.path),
            title: image.title.clone(),
            description: self.inlines(&image.description),
        }
    }

    pub(super) fn note_anchor(&self, number: usize) -> String {
        format!("note:{}:{number}", self.chapter.map_or("", |chapter| &self.report.targets.pages[chapter]))
    }
}
