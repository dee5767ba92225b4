//! Conventions that span several pieces: figures, table captions, claims, footnotes and titles.

use indexmap::{IndexMap, IndexSet};
use pulldown_cmark::{Event, Tag, TagEnd};

use super::{Heading, Piece, Prose};
use crate::source::{Diagnostic, Excerpt, Problems, Span, suggest};

fn text_of(piece: &Piece) -> Option<&str> {
    if let Piece::Markdown(Event::Text(text)) = piece { Some(text) } else { None }
}

/// Closes the paragraph written as `source`, or turns it into a figure or a table's caption.
pub fn end_paragraph(pieces: &mut Vec<Piece>, source: &Excerpt) {
    let start = pieces
        .iter()
        .rposition(|piece| matches!(piece, Piece::Markdown(Event::Start(Tag::Paragraph))))
        .unwrap_or(0);
    let follows_table =
        matches!(pieces[..start].last(), Some(Piece::Table { caption, .. }) if caption.0.is_empty());
    let marker = pieces
        .get(start + 1)
        .and_then(text_of)
        .and_then(|text| [": ", "Table: "].into_iter().find(|marker| text.starts_with(marker)));
    let attributes = |text: &str| text.trim().starts_with('{') && text.trim().ends_with('}');
    match (&pieces[start..], marker) {
        (_, Some(marker)) if follows_table => {
            let mut words: Vec<Piece> = pieces.drain(start..).skip(1).collect();
            words[0] = Piece::text(&text_of(&words[0]).unwrap_or_default()[marker.len()..]);
            let found = take_label(&mut words, source);
            if let Some(Piece::Table { caption, label, .. }) = pieces.last_mut() {
                (*caption, *label) = (Prose(words), found);
            }
        }
        ([_, Piece::Image(image), rest @ ..], _)
            if rest.len() < 2 && rest.iter().all(|piece| text_of(piece).is_some_and(attributes)) =>
        {
            let figure =
                Piece::Figure { image: image.clone(), label: take_label(&mut rest.to_vec(), source) };
            pieces.truncate(start);
            pieces.push(figure);
        }
        _ => pieces.push(Piece::Markdown(Event::End(TagEnd::Paragraph))),
    }
}

/// Removes a final `{#label}` from `words`.
fn take_label(words: &mut [Piece], source: &Excerpt) -> Option<Excerpt> {
    let last = words.last_mut()?;
    let (before, _) = text_of(last)?.trim_end().strip_suffix('}')?.rsplit_once("{#")?;
    *last = Piece::text(before.trim_end());
    let start = source.text.rfind("{#")? + 2;
    Some(source.slice(start..start + source.text[start..].find([' ', '}'])?))
}

/// Removes the `[words]` that end `pieces`, if they do not cut across emphasis or a paragraph.
pub fn take_bracketed(pieces: &mut Vec<Piece>, max_nesting: usize) -> Option<Prose> {
    text_of(pieces.last()?).filter(|text| text.ends_with(']'))?;
    let (mut brackets, mut tags) = (0, 0_usize);
    let (index, offset) = pieces.iter().enumerate().rev().find_map(|(index, piece)| {
        match piece {
            Piece::Markdown(Event::End(_)) => tags += 1,
            Piece::Markdown(Event::Start(_)) if tags == 0 => return Some(None),
            Piece::Markdown(Event::Start(_)) => tags -= 1,
            _ => {}
        }
        let opening = text_of(piece)?.rmatch_indices(['[', ']']).find(|&(_, bracket)| {
            brackets += if bracket == "]" { 1 } else { -1 };
            brackets == 0
        });
        opening.map(|(offset, _)| (tags == 0).then_some((index, offset)))
    })??;
    if depth(&pieces[index..]) >= max_nesting {
        return None;
    }
    let mut words = pieces.split_off(index);
    let first = text_of(&words[0])?.to_owned();
    pieces.push(Piece::text(&first[..offset]));
    words[0] = Piece::text(&first[offset + 1..]);
    let last = words.last_mut()?;
    *last = Piece::text(text_of(last)?.strip_suffix(']')?);
    Some(Prose(words))
}

fn depth(pieces: &[Piece]) -> usize {
    pieces.iter().flat_map(Piece::inner).map(|inner| 1 + depth(&inner.0)).max().unwrap_or(0)
}

/// Removes the `#` heading that opens a chapter.
pub fn take_title(prose: &mut Prose) -> Option<Heading> {
    let is_comment = |piece: &Piece| {
        matches!(
            piece,
            Piece::Markdown(Event::Html(_) | Event::Start(Tag::HtmlBlock) | Event::End(TagEnd::HtmlBlock))
        )
    };
    let at = prose.0.iter().position(|piece| !is_comment(piece))?;
    let Piece::Heading(title @ Heading { level: 1, .. }) = prose.0[at].clone() else { return None };
    prose.0.remove(at);
    Some(title)
}

/// A page has one top heading, its title. If the body has more, all of its headings move down.
pub fn demote_headings(prose: &mut Prose) {
    if prose.0.iter().any(|piece| matches!(piece, Piece::Heading(Heading { level: 1, .. }))) {
        for piece in &mut prose.0 {
            if let Piece::Heading(heading) = piece {
                heading.level = (heading.level + 1).min(6);
            }
        }
    }
}

/// Numbers footnotes in the order they are first marked.
#[derive(Default)]
pub struct Footnotes {
    marked: IndexSet<String>,
    defined: IndexMap<String, (Prose, Span)>,
    undefined: Vec<Excerpt>,
}

impl Footnotes {
    pub fn mark(&mut self, name: &str) -> Piece {
        Piece::NoteMark(self.marked.insert_full(name.to_lowercase()).0 + 1)
    }

    pub fn define(&mut self, name: &str, text: Prose, span: Span) {
        self.defined.insert(name.to_lowercase(), (text, span));
    }

    /// Markdown leaves the mark of an undefined footnote as text.
    pub fn find_undefined(&mut self, run: &Excerpt) {
        for (at, _) in run.text.match_indices("[^") {
            let rest = &run.text[at + 2..];
            let length = rest
                .find(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_'))
                .filter(|&end| end > 0 && rest[end..].starts_with(']'));
            self.undefined.extend(length.map(|length| run.slice(at + 2..at + 2 + length)));
        }
    }

    pub fn finish(mut self, problems: &mut Problems) -> Option<Piece> {
        for name in &self.undefined {
            let error = Diagnostic::error(&name.span, format!("the footnote `{}` has no text", name.text));
            let hint = format!("add a paragraph that starts `[^{}]:` to this chapter", name.text);
            problems.push(error.hint(hint).hint(suggest(&name.text, "footnotes", self.defined.keys())));
        }
        let notes: Vec<Prose> = self
            .marked
            .iter()
            .map(|name| self.defined.shift_remove(name).map(|(text, _)| text).unwrap_or_default())
            .collect();
        for (name, (text, span)) in &self.defined {
            let mut holds_directive = false;
            text.walk(&mut |piece| holds_directive |= matches!(piece, Piece::Directive(_)));
            let unused = Diagnostic::error(
                span,
                format!("nothing refers to the footnote `{name}`, so it is not shown"),
            )
            .hint(format!("write [^{name}] where it belongs, or remove it"));
            problems.push(if holds_directive { unused } else { unused.as_warning() });
        }
        (!notes.is_empty()).then_some(Piece::Notes(notes))
    }
}

/// Markdown drops the cells of a row that are beyond those of the heading. `rest` is what follows
/// the last cell that it kept.
pub fn surplus_cells(rest: &Excerpt) -> Option<Diagnostic> {
    let is_margin = |c: char| c == '|' || c.is_whitespace();
    let start = rest.text.find(|c| !is_margin(c))?;
    let lost = rest.slice(start..rest.text.trim_end_matches(is_margin).len());
    let error =
        Diagnostic::error(&lost.span, "this row has more cells than the heading, so this would be lost")
            .hint("add a column, or write a bar that is part of a cell as `\\|`, even between backticks");
    let is_computed = ["{=", "{claim", "}`"].iter().any(|mark| lost.text.contains(mark));
    Some(if is_computed { error } else { error.as_warning() })
}
