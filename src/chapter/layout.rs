//! Conventions that span several pieces: brackets, paragraphs, footnotes and titles.

use indexmap::{IndexMap, IndexSet};
use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

use super::{Heading, Piece, Prose};
use crate::source::{Diagnostic, Excerpt, Problems, Span, suggest};

pub fn text_of(piece: &Piece) -> Option<&str> {
    if let Piece::Markdown(Event::Text(text)) = piece { Some(text) } else { None }
}

pub fn paragraph(text: Prose) -> Prose {
    if text.0.is_empty() {
        return text;
    }
    let ends = [Event::Start(Tag::Paragraph), Event::End(TagEnd::Paragraph)]
        .map(|event| vec![Piece::Markdown(event)]);
    Prose(ends.join(text.0.as_slice()))
}

pub fn listing(kind: CodeBlockKind<'static>, text: String) -> [Piece; 3] {
    [Event::Start(Tag::CodeBlock(kind)), Event::Text(text.into()), Event::End(TagEnd::CodeBlock)]
        .map(Piece::Markdown)
}

/// Paragraphs and lists as lines, for a place that can hold no blocks.
pub fn flattened(prose: Prose) -> Prose {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut counts: Vec<Option<u64>> = Vec::new();
    let mut is_line_new = true;
    for piece in prose.0 {
        let starts_line = matches!(
            piece,
            Piece::Markdown(Event::Start(Tag::Paragraph | Tag::Item | Tag::CodeBlock(_))) | Piece::Heading(_)
        );
        if starts_line && !std::mem::replace(&mut is_line_new, true) {
            pieces.push(Piece::Markdown(Event::HardBreak));
        }
        match piece {
            Piece::Markdown(Event::Start(Tag::List(first))) => counts.push(first),
            Piece::Markdown(Event::End(TagEnd::List(_))) => drop(counts.pop()),
            Piece::Markdown(Event::Start(Tag::Item)) => pieces.push(Piece::text(match counts.last_mut() {
                Some(Some(count)) => format!("{}. ", std::mem::replace(count, *count + 1)),
                _ => "• ".to_owned(),
            })),
            Piece::Markdown(Event::Start(tag)) if !is_inline(tag.to_end()) => {}
            Piece::Markdown(Event::End(tag)) if !is_inline(tag) => {}
            other => {
                is_line_new = false;
                pieces.push(match other {
                    Piece::Figure(image) => Piece::Image(image),
                    Piece::Heading(heading) => {
                        Piece::Span { style: super::Style::Strong, text: heading.text }
                    }
                    Piece::Markdown(Event::Rule) => Piece::text("—"),
                    other => other,
                });
            }
        }
    }
    Prose(pieces)
}

fn is_inline(tag: TagEnd) -> bool {
    matches!(tag, TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough)
}

pub fn trim_end(pieces: &mut [Piece]) {
    if let Some(last) = pieces.last_mut()
        && let Some(text) = text_of(last)
    {
        *last = Piece::text(text.trim_end());
    }
}

/// Whether the pieces close every tag that they open and no other, and are not nested too deeply.
pub fn can_wrap(pieces: Option<&[Piece]>, max_nesting: usize) -> bool {
    let Some(pieces) = pieces else { return false };
    let mut open = Some(0_usize);
    for piece in pieces {
        match piece {
            Piece::Markdown(Event::Start(_)) => open = open.map(|count| count + 1),
            Piece::Markdown(Event::End(_)) => open = open.and_then(|count| count.checked_sub(1)),
            _ => {}
        }
    }
    open == Some(0) && depth(pieces) < max_nesting
}

/// Removes the `[words]` that end `pieces`, if they do not cut across emphasis or a paragraph.
pub fn take_bracketed(pieces: &mut Vec<Piece>, max_nesting: usize) -> Option<Prose> {
    text_of(pieces.last()?).filter(|text| text.ends_with(']'))?;
    let mut brackets = 0;
    let mut tags = 0_usize;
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
                | Piece::PageBreak
        )
    };
    let at = prose.0.iter().position(|piece| !is_comment(piece))?;
    let Piece::Heading(title) = prose.0[at].clone() else { return None };
    if title.level != 1 {
        return None;
    }
    prose.0.remove(at);
    prose.0.extract_if(..at, |piece| matches!(piece, Piece::PageBreak)).count();
    Some(*title)
}

/// A page has one top heading, its title. If the body has more, all of its headings move down.
pub fn demote_headings(prose: &mut Prose) {
    if prose.0.iter().any(|piece| matches!(piece, Piece::Heading(heading) if heading.level == 1)) {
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

    /// A note that is written where its mark goes.
    pub fn add(&mut self, text: Prose, span: Span) -> Piece {
        let name = format!("] {}", self.marked.len());
        self.define(&name, text, span);
        self.mark(&name)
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
