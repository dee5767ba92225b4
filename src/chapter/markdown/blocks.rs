//! Headings, figures, tables and their captions, `:::` blocks and included files.

use std::ops::Range;

use pulldown_cmark::{Alignment, CodeBlockKind, Event, HeadingLevel, Tag, TagEnd};

use super::{Draft, MAX_NESTING, Reader, Shared, read};
use crate::chapter::attributes::{Attributes, with_our_prefix};
use crate::chapter::foreign::Foreign;
use crate::chapter::marks::{Kind, Line};
use crate::chapter::{Heading, Piece, Prose, divisions, find_beside, grid, layout, split_front_matter};
use crate::source::{Diagnostic, Excerpt, Outcome, Span};

/// In one chapter, counting each time that a file is.
const MOST_INCLUDED: usize = 1000;

impl Shared<'_> {
    /// Tells apart the headings and equations of a chapter, whichever file each is in.
    pub(super) fn next_place(&mut self) -> usize {
        self.headings += 1;
        self.headings
    }
}

pub(super) fn add_table(draft: &mut Draft, alignments: Vec<Alignment>, rows: Vec<Piece>) {
    let mut body = Vec::with_capacity(rows.len() + 2);
    body.push(Piece::Markdown(Event::Start(Tag::Table(alignments))));
    body.extend(rows);
    body.push(Piece::Markdown(Event::End(TagEnd::Table)));
    let (caption, label) = draft.caption.take().unwrap_or_default();
    draft.pieces.push(Piece::Table { body: Prose(body), caption, label });
}

impl Reader<'_, '_> {
    pub(super) fn heading(&mut self, draft: &mut Draft, level: HeadingLevel, range: Range<usize>) {
        let mut words = self.until(Some(TagEnd::Heading(level)));
        let attributes = words.take_attributes().unwrap_or_default();
        draft.pieces.push(Piece::Heading(Box::new(Heading {
            level: level as u8,
            numbered: !attributes.has("unnumbered"),
            label: attributes.id,
            text: words.finish(),
            span: self.source.span_of(range),
            place: self.shared.next_place(),
        })));
    }

    /// Closes the paragraph, or turns it into figures or a table's caption.
    pub(super) fn end_paragraph(&mut self, draft: &mut Draft, range: Range<usize>) {
        let is_start = |piece: &Piece| matches!(piece, Piece::Markdown(Event::Start(Tag::Paragraph)));
        let start = draft.pieces.iter().rposition(is_start).unwrap_or(0);
        draft.open.clear();
        if std::mem::take(&mut draft.is_in_caption) {
            return self.end_caption(draft, start, &range);
        }
        let is_space = |piece: &&Piece| layout::text_of(piece).is_some_and(|text| text.trim().is_empty());
        let content: Vec<&Piece> =
            draft.pieces.iter().skip(start + 1).filter(|piece| !is_space(piece)).collect();
        let has_label = |piece: &&Piece| matches!(piece, Piece::Image(image) if image.label.is_some());
        if matches!(content[..], [] | [Piece::Image(_)]) || content.iter().all(has_label) {
            let pieces = draft.pieces.split_off(start);
            let images = pieces
                .into_iter()
                .filter_map(|piece| if let Piece::Image(image) = piece { Some(image) } else { None });
            return draft.pieces.extend(images.map(Piece::Figure));
        }
        if self.source.text[range.clone()].starts_with("| ") {
            self.name(range, Foreign::LineBlock);
        }
        draft.pieces.push(Piece::Markdown(Event::End(TagEnd::Paragraph)));
    }

    fn end_caption(&mut self, draft: &mut Draft, start: usize, range: &Range<usize>) {
        let mut label = draft.take_attributes().and_then(|attributes| attributes.label());
        let mut words: Vec<Piece> = draft.pieces.drain(start..).skip(1).collect();
        let first = words.first().and_then(layout::text_of).map(str::trim_start);
        if let Some((name, rest)) = first.and_then(|text| text.strip_prefix("(#")?.split_once(')')) {
            label = Some(with_our_prefix(self.excerpt(name, range)));
            words[0] = Piece::text(rest.trim_start());
        }
        match draft.pieces.last_mut() {
            Some(Piece::Table { caption, label: own, .. }) if caption.0.is_empty() && own.is_none() => {
                *caption = Prose(words);
                *own = label;
            }
            _ if self.source.text[range.end..].lines().take(4).any(|line| line.contains('|')) => {
                draft.caption = Some((Prose(words), label));
            }
            _ => draft.pieces.extend(layout::paragraph(Prose(words)).0),
        }
    }

    /// A rule, or the filler for a mark that takes whole lines.
    pub(super) fn rule(&mut self, draft: &mut Draft, range: Range<usize>) {
        let Some((Kind::Line(line), range)) = self.mark_within(&range).map(|mark| (mark.kind, mark.whole))
        else {
            return draft.pieces.push(Piece::Markdown(Event::Rule));
        };
        match line {
            Line::Division(attributes) => {
                if divisions::asks_for_more(&attributes) {
                    self.name(range.clone(), Foreign::Division);
                }
                draft.divisions.push((attributes, self.source.span_of(range), draft.pieces.len()));
            }
            Line::DivisionEnd => self.end_division(draft, range),
            Line::PageBreak => draft.pieces.push(Piece::PageBreak),
            Line::Include(path) => {
                let included = self.include(&self.source.slice(path));
                draft.pieces.extend(self.shared.problems.keep(included).unwrap_or_default().0);
            }
            Line::GridTable => self.grid_table(draft, range),
            Line::Nothing => {}
        }
    }

    fn end_division(&mut self, draft: &mut Draft, range: Range<usize>) {
        let opened =
            draft.divisions.pop().filter(|(_, _, at)| layout::can_wrap(draft.pieces.get(*at..), MAX_NESTING));
        let Some((attributes, span, at)) = opened else { return self.name(range, Foreign::UnpairedFence) };
        let title = self.title_in(&attributes, span);
        let body = draft.pieces.split_off(at);
        draft.pieces.extend(divisions::piece(&attributes, title, body));
    }

    fn title_in(&mut self, attributes: &Attributes, span: Span) -> Prose {
        let title = attributes.get("title").or(attributes.get("fig-cap")).or(attributes.get("tbl-cap"));
        title.map(|title| self.phrase(&Excerpt::new(title, span))).unwrap_or_default()
    }

    fn include(&mut self, path: &Excerpt) -> Outcome<Prose> {
        let refusal =
            |why: &str| Diagnostic::error(&path.span, format!("{} cannot be included: {why}", path.text));
        let Some(folder) = self.shared.folder else {
            return refusal("this text is not a chapter").hint("include it in the chapter").into();
        };
        let input = find_beside(folder, &path.span.file.path, &path.text).map_err(|_| {
            let warning = refusal("the report has no such file, so nothing stands here").as_warning();
            warning.hint("give its path from this chapter, or from the report's folder")
        })?;
        self.shared.included += 1;
        if self.shared.including.contains(&input.path) {
            return refusal("it would include itself").hint("remove this line").into();
        } else if self.shared.included > MOST_INCLUDED {
            return refusal("the chapter includes too many files")
                .hint(format!("the limit is {MOST_INCLUDED}"))
                .into();
        }
        let whole = Excerpt::whole(&input.text()?);
        let (_, start) = split_front_matter(&whole);
        self.shared.including.push(input.path.clone());
        let prose = read(&whole.slice(start..whole.text.len()), self.shared, self.depth);
        self.shared.including.pop();
        Ok(prose)
    }

    fn grid_table(&mut self, draft: &mut Draft, range: Range<usize>) {
        let source = self.source.slice(range.clone());
        let Some(grid) = grid::read(&source) else {
            self.name(range, Foreign::SpanningCell);
            draft.pieces.extend(layout::paragraph(draft.caption.take().unwrap_or_default().0).0);
            return draft.pieces.extend(layout::listing(CodeBlockKind::Indented, source.text));
        };
        let mut rows = Vec::new();
        for row in &grid.rows {
            rows.push(Piece::Markdown(Event::Start(Tag::TableRow)));
            for cell in row {
                rows.push(Piece::Markdown(Event::Start(Tag::TableCell)));
                rows.extend(self.phrase(cell).0);
                rows.push(Piece::Markdown(Event::End(TagEnd::TableCell)));
            }
            rows.push(Piece::Markdown(Event::End(TagEnd::TableRow)));
        }
        add_table(draft, grid.alignments, rows);
    }
}
