//! pulldown-cmark's events, and the marks among them, to [`Prose`].

mod blocks;
mod code;
mod inline;

use std::iter::Peekable;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Options, Parser, Tag, TagEnd};

use super::attributes::Attributes;
use super::foreign::Foreign;
use super::layout::{self, Footnotes};
use super::marks::{self, Kind, Mark};
use super::{Fence, Image, Piece, Prose, chunks};
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, Span};

/// Links, images, claims, blocks and files inside one another.
const MAX_NESTING: usize = 16;

const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_SMART_PUNCTUATION)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_GFM);

/// What is found beside the prose, in a chapter and all that it includes.
#[derive(Clone, Debug, Default)]
pub struct Gathered {
    /// The directives, which [`Piece::Directive`] indexes.
    pub fences: Vec<Fence>,
    /// The languages of ordinary code blocks.
    pub languages: Vec<Excerpt>,
    /// The stretches of text that have a digit.
    pub written: Vec<Excerpt>,
    pub foreign: Vec<(Foreign, Span)>,
}

/// What the readers of one chapter share.
struct Shared<'a> {
    gathered: Gathered,
    footnotes: Footnotes,
    headings: usize,
    /// `None` where nothing can be included.
    folder: Option<&'a Folder>,
    /// The files that are being read, outermost first, and how many have been in all.
    including: Vec<String>,
    included: usize,
    problems: &'a mut Problems,
}

pub fn parse(source: &Excerpt, folder: Option<&Folder>, problems: &mut Problems) -> (Prose, Gathered) {
    let mut shared = Shared {
        gathered: Gathered::default(),
        footnotes: Footnotes::default(),
        headings: 0,
        folder,
        including: vec![source.span.file.path.clone()],
        included: 0,
        problems,
    };
    let mut prose = read(source, &mut shared, 0);
    prose.0.extend(shared.footnotes.finish(shared.problems));
    (prose, shared.gathered)
}

fn read(source: &Excerpt, shared: &mut Shared<'_>, depth: usize) -> Prose {
    let source = &*chunks::with_plain_headers(source);
    let marks = marks::find(source, OPTIONS, &mut shared.gathered.foreign, shared.problems);
    let masked = marks::mask(&source.text, &marks);
    let mut reader = Reader {
        source,
        events: Box::new(Parser::new_ext(&masked, OPTIONS).into_offset_iter()),
        marks: marks.into_iter().peekable(),
        last_cell_end: 0,
        depth,
        shared,
    };
    reader.until(None).finish()
}

struct Reader<'a, 'b> {
    source: &'a Excerpt,
    events: Box<dyn Iterator<Item = (Event<'a>, Range<usize>)> + 'a>,
    marks: Peekable<std::vec::IntoIter<Mark>>,
    last_cell_end: usize,
    depth: usize,
    shared: &'a mut Shared<'b>,
}

/// Pieces in the making. Markdown splits text at every mark, so it is gathered into a run before
/// citations are looked for.
#[derive(Default)]
struct Draft {
    pieces: Vec<Piece>,
    run: String,
    run_at: Range<usize>,
    /// The marks that wait for their ends, each with how many pieces came before it.
    open: Vec<(Mark, usize)>,
    divisions: Vec<(Attributes, Span, usize)>,
    /// Attributes that nothing has claimed yet, with where the piece that spells them out is.
    attributes: Option<(Attributes, usize)>,
    is_in_caption: bool,
    /// A caption that waits for its table.
    caption: Option<(Prose, Option<Excerpt>)>,
}

impl Draft {
    fn extend_run(&mut self, text: &str, range: Range<usize>) {
        self.run_at = if self.run.is_empty() { range } else { self.run_at.start..range.end };
        self.run.push_str(text);
    }

    /// Removes the attributes that end the pieces, and the space before them.
    fn take_attributes(&mut self) -> Option<Attributes> {
        let (attributes, _) = self.attributes.take().filter(|(_, at)| at + 1 == self.pieces.len())?;
        self.pieces.pop();
        layout::trim_end(&mut self.pieces);
        Some(attributes)
    }

    fn finish(self) -> Prose {
        Prose(self.pieces)
    }
}

impl Reader<'_, '_> {
    /// Reads up to the event that closes `end`.
    fn until(&mut self, end: Option<TagEnd>) -> Draft {
        let mut draft = Draft::default();
        self.depth += 1;
        while let Some((event, range)) = self.events.next() {
            match event {
                Event::End(tag) if Some(tag) == end => break,
                _ if self.depth > MAX_NESTING => self.give_up(range),
                Event::Text(text) => self.text(&mut draft, &text, range),
                Event::SoftBreak => draft.extend_run("\n", range),
                event => {
                    self.flush(&mut draft);
                    self.structure(&mut draft, event, range);
                }
            }
        }
        self.flush(&mut draft);
        for (_, span, _) in std::mem::take(&mut draft.divisions) {
            self.shared.gathered.foreign.push((Foreign::UnpairedFence, span));
        }
        self.depth -= 1;
        draft
    }

    fn give_up(&mut self, range: Range<usize>) {
        let error = Diagnostic::error(
            &self.source.span_of(range),
            "links, images and blocks are nested too deeply here",
        );
        self.shared.problems.push(error.hint(format!("the limit is {MAX_NESTING} levels")));
        self.events = Box::new(std::iter::empty());
    }

    fn name(&mut self, range: Range<usize>, kind: Foreign) {
        self.shared.gathered.foreign.push((kind, self.source.span_of(range)));
    }

    /// Text that stands inside something else, such as a cell, read without the blocks around it.
    fn phrase(&mut self, source: &Excerpt) -> Prose {
        layout::flattened(read(source, self.shared, self.depth))
    }

    /// `needle` where it stands within `range` of the source.
    fn excerpt(&self, needle: &str, range: &Range<usize>) -> Excerpt {
        let start = self.source.text[range.clone()].rfind(needle).map(|at| range.start + at);
        Excerpt::new(
            needle,
            self.source.span_of(start.map_or(range.clone(), |start| start..start + needle.len())),
        )
    }

    fn structure(&mut self, draft: &mut Draft, event: Event<'_>, range: Range<usize>) {
        match event {
            Event::Code(code) => self.code(&mut draft.pieces, code.trim(), range),
            Event::Start(Tag::CodeBlock(kind)) => self.code_block(draft, kind, range),
            Event::FootnoteReference(name) => draft.pieces.push(self.shared.footnotes.mark(&name)),
            Event::End(TagEnd::Paragraph) => self.end_paragraph(draft, range),
            Event::Rule => self.rule(draft, range),
            Event::Start(Tag::FootnoteDefinition(name)) => {
                let text = self.until(Some(TagEnd::FootnoteDefinition)).finish();
                self.shared.footnotes.define(&name, text, self.source.span_of(range));
            }
            Event::Start(Tag::Heading { level, .. }) => self.heading(draft, level, range),
            Event::Start(Tag::Link { link_type, dest_url, title, .. }) => {
                draft.pieces.push(self.link(link_type, &dest_url, &title, &range));
            }
            Event::Start(Tag::Image { dest_url, title, .. }) => {
                let description = self.until(Some(TagEnd::Image)).finish();
                let image = Image::new(self.excerpt(&dest_url, &range), &title, description);
                if !image.can_be_shown() {
                    self.name(range, Foreign::PrintFigure);
                }
                draft.pieces.push(Piece::Image(Box::new(image)));
            }
            Event::Start(Tag::Table(alignments)) => {
                let rows = self.until(Some(TagEnd::Table)).pieces;
                blocks::add_table(draft, alignments, rows);
            }
            other => {
                self.watch(&other, range);
                draft.pieces.push(Piece::Markdown(other.into_static()));
            }
        }
    }

    /// Looks for what Markdown would drop or leave raw without a word.
    fn watch(&mut self, event: &Event<'_>, range: Range<usize>) {
        match event {
            Event::End(TagEnd::TableCell) => self.last_cell_end = range.end,
            Event::End(TagEnd::TableRow) => {
                let rest = self.source.slice(self.last_cell_end.min(range.end)..range.end);
                self.shared.problems.0.extend(layout::surplus_cells(&rest));
            }
            Event::Start(Tag::HtmlBlock) => {
                let html = self.source.text[range.clone()].trim_start();
                let is_opaque =
                    ["<!--", "<script", "<style", "<pre"].iter().any(|start| html.starts_with(start));
                if !is_opaque
                    && ["\\@ref(", "[@", "](", "**", "`{", "$$", "$\\", "\n#"]
                        .iter()
                        .any(|mark| html.contains(mark))
                {
                    self.name(range, Foreign::MarkdownInHtml);
                }
            }
            _ => {}
        }
    }

    fn link(&mut self, kind: LinkType, address: &str, title: &str, range: &Range<usize>) -> Piece {
        let mut destination = self.excerpt(address, range);
        let mut text = Prose::plain(address);
        if matches!(kind, LinkType::Autolink | LinkType::Email) {
            self.events.find(|(event, _)| *event == Event::End(TagEnd::Link));
        } else {
            text = self.until(Some(TagEnd::Link)).finish();
        }
        if kind == LinkType::Email {
            destination.text.insert_str(0, "mailto:");
        }
        Piece::Link { destination, title: title.to_owned(), text }
    }

    /// The next mark, if it lies within `range`. Those before that were inside something that has no text.
    fn mark_within(&mut self, range: &Range<usize>) -> Option<Mark> {
        while self.marks.next_if(|mark| mark.whole.start < range.start).is_some() {}
        self.marks.next_if(|mark| mark.whole.end <= range.end)
    }
}

/// Whether a mark that is met in text is one that belongs there.
fn is_inline(kind: &Kind) -> bool {
    !matches!(kind, Kind::Line(_))
}

impl Prose {
    /// Markdown that is one paragraph, such as a caption.
    pub fn inline(source: &Excerpt) -> Outcome<Self> {
        let mut problems = Problems::default();
        let one_line = Excerpt::new(source.text.replace('\n', " "), source.span.clone());
        let pieces = parse(&one_line, None, &mut problems).0.0;
        match pieces.as_slice() {
            _ if problems.has_errors() => Err(problems),
            [] => Ok(Self::default()),
            [
                Piece::Markdown(Event::Start(Tag::Paragraph)),
                inside @ ..,
                Piece::Markdown(Event::End(TagEnd::Paragraph)),
            ] => Ok(Self(inside.to_vec())),
            [.., Piece::Notes(_)] => Diagnostic::error(&source.span, "a footnote cannot go in an option")
                .hint("put it in the text beside this, or write `\\^` for a caret")
                .into(),
            _ => Diagnostic::error(&source.span, "this text reads as a list, heading or other block")
                .hint("put a backslash before the mark at its start, as in `1\\.` or `\\#`")
                .into(),
        }
    }
}
