//! Text, and the marks that stand in it.

use std::ops::Range;

use pulldown_cmark::Event;

use super::{Draft, MAX_NESTING, Reader, is_inline};
use crate::chapter::attributes::{Attributes, with_our_prefix};
use crate::chapter::foreign::Foreign;
use crate::chapter::marks::{Kind, Mark, Tex};
use crate::chapter::{Equation, Piece, Prose, Style, citations, layout};
use crate::math::{Math, Numbering};
use crate::source::Excerpt;

impl Reader<'_, '_> {
    pub(super) fn text(&mut self, draft: &mut Draft, text: &str, range: Range<usize>) {
        let source = self.source.text.as_str();
        let mut at = range.start;
        if text.starts_with(['@', '[']) && source[..at].ends_with('\\') && text.len() == range.len() {
            self.flush(draft);
            draft.pieces.push(Piece::text(&text[..1]));
            at += 1;
        }
        while let Some(mark) = self.mark_within(&(at..range.end)) {
            if !is_inline(&mark.kind) {
                continue;
            }
            self.extend(draft, &source[at..mark.whole.start], at..mark.whole.start);
            self.flush(draft);
            at = mark.whole.end;
            self.mark(draft, mark);
        }
        // Markdown's own text has its quotation marks and entities worked out.
        let is_as_read = at == range.start && text.len() != range.len();
        let is_typographic =
            text.len() == range.len() && !text.is_ascii() && source[range.clone()].is_ascii();
        let rest = if is_as_read || is_typographic { text } else { &source[at..range.end] };
        self.extend(draft, rest, at..range.end);
    }

    fn extend(&mut self, draft: &mut Draft, text: &str, range: Range<usize>) {
        self.note_digits(range.clone());
        if !text.is_empty() {
            draft.extend_run(text, range);
        }
    }

    fn note_digits(&mut self, range: Range<usize>) {
        if self.source.text[range.clone()].bytes().fold(false, |found, byte| found | byte.is_ascii_digit()) {
            self.shared.gathered.written.push(self.source.slice(range));
        }
    }

    pub(super) fn flush(&mut self, draft: &mut Draft) {
        let text = std::mem::take(&mut draft.run);
        if memchr::memchr2(b'@', b'^', text.as_bytes()).is_none() {
            return draft.pieces.extend((!text.is_empty()).then(|| Piece::text(text)));
        }
        let run = Excerpt::new(text, self.source.span_of(draft.run_at.clone()));
        self.shared.footnotes.find_undefined(&run);
        draft.pieces.extend(citations::split(&run));
    }

    fn mark(&mut self, draft: &mut Draft, mark: Mark) {
        let spelled = &self.source.text[mark.whole.clone()];
        match mark.kind {
            Kind::Math(tex) => draft.pieces.extend(self.math(tex)),
            Kind::Open(_) | Kind::OpenNote => {
                draft.open.push((mark, draft.pieces.len()));
                draft.pieces.push(Piece::text(spelled));
            }
            Kind::Close => self.close(draft, mark.whole),
            Kind::Text(text) => draft.pieces.push(Piece::text(text)),
            Kind::Reference(name) => {
                draft.pieces.push(Piece::Reference {
                    label: with_our_prefix(self.source.slice(name)),
                    is_bare: true,
                });
            }
            Kind::Citation if spelled.starts_with('@') => {
                draft.pieces.extend(citations::split(&self.source.slice(mark.whole)))
            }
            Kind::Citation => {
                let mut inside = self.source.slice(mark.whole.start + 1..mark.whole.end - 1);
                inside.text = inside.text.replace("\n>", "  ").replace('\n', " ");
                draft.pieces.extend(citations::bracketed(&inside, &mut |words| self.beside_key(words)));
            }
            Kind::Attributes(attributes) => self.attributes(draft, attributes, mark.whole),
            Kind::Caption => draft.is_in_caption = true,
            Kind::Line(_) => {}
        }
    }

    /// The words before or after a key. Those after keep a space that parts them from it.
    fn beside_key(&mut self, words: Excerpt) -> Prose {
        if words.text.trim().is_empty() {
            return Prose::default();
        } else if !words.text.contains(['*', '_', '`', '$', '\\', '"', '\'', '[', '<', '&', '^', '~']) {
            let text = words.text.replace("--", "–");
            let follows_key = !words.span.file.text[words.span.range.end..].starts_with(['@', '-']);
            return Prose::plain(if follows_key { text.trim_end() } else { text.trim() });
        }
        let start = words.text.len() - words.text.trim_start().len();
        let mut prose = self.phrase(&words.slice(start..words.text.len()));
        if start > 0 && !words.span.file.text[..words.span.range.start].ends_with([';', ',']) {
            prose.0.insert(0, Piece::text(" "));
        }
        prose
    }

    /// Ends the last mark that was opened. If that would cut across emphasis, both stay as typed.
    fn close(&mut self, draft: &mut Draft, range: Range<usize>) {
        let opened =
            draft.open.pop().filter(|(_, at)| layout::can_wrap(draft.pieces.get(*at..), MAX_NESTING));
        let Some((opening, at)) = opened else {
            return draft.pieces.push(Piece::text(&self.source.text[range]));
        };
        let text = Prose(draft.pieces.drain(at..).skip(1).collect());
        draft.pieces.push(match opening.kind {
            Kind::Open(style) => Piece::Span { style, text },
            _ => self.shared.footnotes.add(layout::paragraph(text), self.source.span_of(range)),
        });
    }

    fn attributes(&mut self, draft: &mut Draft, attributes: Attributes, range: Range<usize>) {
        let before = &self.source.text[..range.start];
        let last = draft.pieces.iter().rposition(|piece| layout::text_of(piece) != Some(" "));
        if let Some((at, Piece::Image(image))) = last.map(|at| (at, &mut draft.pieces[at])) {
            image.take_on(&attributes);
            return draft.pieces.truncate(at + 1);
        }
        let is_attached = before.ends_with([')', '`']);
        if is_attached
            && matches!(draft.pieces.last(), Some(Piece::Link { .. } | Piece::Markdown(Event::Code(_))))
        {
            if attributes.id.is_some() || attributes.names().any(|name| name != "target") {
                self.name(range, Foreign::StrayAttributes);
            }
        } else if let Some(text) =
            before.ends_with(']').then(|| layout::take_bracketed(&mut draft.pieces, MAX_NESTING)).flatten()
        {
            let style = Style::of(&attributes);
            if style == Style::Plain {
                self.name(range, Foreign::StrayAttributes);
            }
            draft.pieces.push(Piece::Span { style, text });
        } else {
            draft.attributes = Some((attributes, draft.pieces.len()));
            draft.pieces.push(Piece::text(&self.source.text[range]));
        }
    }

    /// `None` for TeX that only defines macros.
    fn math(&mut self, found: Tex) -> Option<Piece> {
        self.note_digits(found.tex.clone());
        let mut tex = self.source.slice(found.tex);
        let line = self.source.text[..found.whole.start].rsplit('\n').next().unwrap_or_default();
        let quoting = line.chars().take_while(|c| matches!(c, '>' | ' ')).filter(|&c| c == '>').count();
        if quoting > 0 {
            let unquoted =
                |(at, line): (usize, &str)| line.replacen('>', " ", if at > 0 { quoting } else { 0 });
            tex.text = tex.text.split_inclusive('\n').enumerate().map(unquoted).collect();
        }
        let mut numbering = Numbering::default();
        let math = match Math::parse_numbered(&tex, found.display, &mut numbering) {
            Ok(math) if math.0.is_empty() && tex.text.contains('\\') => return None,
            Ok(math) => math,
            Err(problems) if found.has_dollars => {
                self.shared.problems.extend(problems);
                Math::default()
            }
            Err(problems) => {
                let place = problems.iter().find_map(|problem| problem.span.clone());
                self.shared.gathered.foreign.push((Foreign::UnreadMath, place.unwrap_or(tex.span)));
                return Some(Piece::text(&self.source.text[found.whole]));
            }
        };
        if !found.display {
            return Some(Piece::Math(math));
        }
        let mut rows = Vec::new();
        for name in &numbering.labels {
            let mut label = with_our_prefix(self.excerpt(name, &found.whole));
            if !label.text.starts_with("eq-") {
                label.text.insert_str(0, "eq-");
            }
            rows.push(label);
        }
        let labels = found.label.into_iter().chain(rows).collect();
        Some(Piece::Equation(Box::new(Equation {
            math,
            labels,
            is_numbered: numbering.is_wanted || numbering.tag.is_some(),
            tag: numbering.tag,
            span: tex.span,
            place: self.shared.next_place(),
        })))
    }
}
