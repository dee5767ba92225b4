//! Text, values, claims, citations and links.

use pulldown_cmark::{Event, Tag};

use super::Composer;
use super::blocks::Cursor;
use crate::chapter::{self, Piece, Prose, Style};
use crate::data::Value;
use crate::document::{Claim, Destination, Image, Inline, Quoted, Reference, Trail, words};
use crate::evaluate::Link;
use crate::exhibit::Tolerance;
use crate::expr::Formula;
use crate::source::Excerpt;

impl Composer<'_> {
    pub(super) fn inlines(&mut self, prose: &Prose) -> Vec<Inline> {
        self.inlines_to_end(&mut Cursor::new(prose))
    }

    pub(super) fn inlines_to_end(&mut self, cursor: &mut Cursor<'_>) -> Vec<Inline> {
        // Most cells and many paragraphs have only one.
        let mut inlines = Vec::with_capacity(1);
        while let Some(piece) = cursor.next() {
            inlines.extend(self.inline(piece, cursor));
        }
        inlines
    }

    pub(super) fn inline(&mut self, piece: &Piece, cursor: &mut Cursor<'_>) -> Option<Inline> {
        Some(match piece {
            Piece::Markdown(Event::Text(text)) => Inline::Text(self.language.quoted(text)),
            Piece::Markdown(Event::Code(code)) => Inline::Code(code.to_string()),
            Piece::Markdown(Event::Html(html) | Event::InlineHtml(html)) => Inline::Html(html.to_string()),
            Piece::Markdown(Event::HardBreak) => Inline::LineBreak,
            Piece::Markdown(Event::Start(Tag::Strong)) => {
                Inline::Styled(Style::Strong, self.inlines_to_end(cursor))
            }
            Piece::Markdown(Event::Start(Tag::Strikethrough)) => Inline::Struck(self.inlines_to_end(cursor)),
            Piece::Markdown(Event::Start(_)) => Inline::Styled(Style::Emphasis, self.inlines_to_end(cursor)),
            Piece::Span { style, text } => Inline::Styled(*style, self.inlines(text)),
            Piece::Math(math) => Inline::Math(math.clone()),
            Piece::Equation(equation) => {
                let target = self.chapter.and_then(|chapter| self.report.targets.equation(chapter, equation));
                Inline::Equation(equation.math.clone(), target.map(|target| Box::new(self.numbered(target))))
            }
            Piece::Value(formula) => Inline::Value(Box::new(self.quoted(formula))),
            Piece::Claim(claim) => match self.claim(claim) {
                Some(claim) => Inline::Claim(Box::new(claim)),
                None => Inline::Value(Box::new(self.unjudged(claim))),
            },
            Piece::Reference { label, is_bare } => Inline::Reference(self.referred(label, *is_bare)?),
            Piece::Citations(works) => Inline::Citation(self.citation(works)),
            Piece::Link { destination, title, text } => Inline::Link {
                destination: Box::new(self.destination(destination)),
                title: title.clone(),
                text: self.inlines(text),
            },
            Piece::Image(image) => Inline::Image(Box::new(self.image(image))),
            Piece::NoteMark(number) => Inline::NoteMark {
                number: *number,
                anchor: self.note_anchor(*number),
                is_first: self.notes_marked.insert(*number),
            },
            Piece::Markdown(_)
            | Piece::Heading(_)
            | Piece::Figure(_)
            | Piece::Division(_)
            | Piece::PageBreak
            | Piece::Table { .. }
            | Piece::Notes(_)
            | Piece::Directive(_) => return None,
        })
    }

    fn trail(&self, formula: &Formula) -> Trail {
        let report = self.report;
        let namespace = self.namespace();
        let behind = report.directives_behind(namespace, formula);
        let tolerances = behind.iter().filter_map(|&at| report.manuscript.invocations[at].tolerance);
        Trail {
            namespace: namespace.clone(),
            expression: formula.to_string(),
            span: formula.span(),
            from: behind.iter().map(|&at| self.id(at)).collect(),
            caveats: report
                .caveats_behind(namespace, formula)
                .iter()
                .map(|caveat| (caveat.nature, caveat.subject.clone()))
                .collect(),
            tolerance: tolerances.reduce(Tolerance::loosest),
            omission: report.inline.omission(namespace, formula).map(|words| self.language.say(words)),
        }
    }

    pub(super) fn quoted(&mut self, formula: &Formula) -> Quoted {
        let trail = self.trail(formula);
        self.signs.extend(trail.signs().map(|(nature, ..)| nature));
        let value = self.report.inline.value(self.namespace(), formula).clone();
        Quoted { text: self.language.value(&value), value, trail }
    }

    /// A claim that cannot be judged, which only happens under a case.
    fn unjudged(&mut self, claim: &chapter::Claim) -> Quoted {
        let text = format!("{} [{}]", words(&self.inlines(&claim.text)), self.language.say("unknown"));
        Quoted { text, value: Value::Missing, trail: self.trail(&claim.holds) }
    }

    fn claim(&mut self, claim: &chapter::Claim) -> Option<Claim> {
        let verdict = self.report.inline.verdict(self.namespace(), &claim.holds)?;
        Some(Claim {
            id: claim.id.clone(),
            text: self.inlines(&claim.text),
            holds: verdict.holds,
            evidence: verdict.evidence.iter().map(|line| self.language.say_item(line)).collect(),
            trail: self.trail(&claim.holds),
        })
    }

    /// bookdown's bare reference to an equation has brackets, as the equation's number does.
    fn referred(&self, label: &Excerpt, is_bare: bool) -> Option<Reference> {
        let target = self.report.targets.get(self.namespace(), &label.text)?;
        let mut reference = self.reference_to(target);
        if is_bare && !target.number.is_empty() {
            let has_brackets = label.span.text().starts_with("eq:")
                && label.span.file.text[..label.span.range.start].ends_with('(');
            reference.text =
                if has_brackets { format!("({})", target.number) } else { target.number.clone() };
        }
        Some(reference)
    }

    fn destination(&mut self, link: &Excerpt) -> Destination {
        match self.report.link(self.chapter, link) {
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
            alternative: image.alternative.clone(),
            width: image.width.clone(),
            height: image.height.clone(),
            is_for_screen: image.can_be_shown(),
        }
    }

    pub(super) fn note_anchor(&self, number: usize) -> String {
        let page = self.chapter.map_or("", |chapter| &self.report.targets.pages[chapter]);
        format!("note:{}:{number}", self.namespace().label(page))
    }
}
