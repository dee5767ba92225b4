//! Markdown's events to a tree of blocks.

use pulldown_cmark::{self as markdown, BlockQuoteKind, CodeBlockKind, Event, Tag};

use super::Composer;
use crate::chapter::{self, Nature, Piece, Prose};
use crate::document::{Alignment, Block, Callout, Division, Heading, Inline, Picture, Purpose, WrittenTable};
use crate::source::Excerpt;

/// Lists, quotations and emphasis nested deeper than this are flattened, which bounds every
/// recursion over the document.
const MAX_DEPTH: usize = 32;

/// The pieces of some prose that are still to be composed.
pub struct Cursor<'a> {
    pieces: &'a [Piece],
    /// For each tag that is open, whether it was too deep to count.
    open: Vec<bool>,
}

impl<'a> Cursor<'a> {
    pub fn new(prose: &'a Prose) -> Self {
        Self { pieces: &prose.0, open: Vec::new() }
    }

    pub fn peek(&mut self) -> Option<&'a Piece> {
        loop {
            let piece = self.pieces.first()?;
            match piece {
                Piece::Markdown(Event::Start(Tag::Paragraph | Tag::CodeBlock(_) | Tag::HtmlBlock)) => {
                    return Some(piece);
                }
                Piece::Markdown(Event::Start(
                    Tag::Item | Tag::DefinitionListTitle | Tag::DefinitionListDefinition,
                )) if self.open.last() == Some(&false) => {
                    return Some(piece);
                }
                Piece::Markdown(Event::Start(_)) if self.open.len() >= MAX_DEPTH => self.open.push(true),
                Piece::Markdown(Event::End(_)) if self.open.last() == Some(&true) => {
                    self.open.truncate(self.open.len() - 1)
                }
                _ => return Some(piece),
            }
            self.pieces = &self.pieces[1..];
        }
    }

    /// The next piece, or `None` after taking the end of the tag that is open.
    pub fn next(&mut self) -> Option<&'a Piece> {
        let piece = self.peek()?;
        self.pieces = &self.pieces[1..];
        match piece {
            Piece::Markdown(Event::Start(_)) => self.open.push(false),
            Piece::Markdown(Event::End(_)) => return self.open.pop().and(None),
            _ => {}
        }
        Some(piece)
    }

    /// The text up to the end of a block that has nothing else.
    fn verbatim(&mut self) -> String {
        let mut all = String::new();
        while let Some(piece) = self.next() {
            if let Piece::Markdown(Event::Text(text) | Event::Html(text)) = piece {
                all += text;
            }
        }
        all
    }
}

fn is_inline(piece: &Piece) -> bool {
    match piece {
        Piece::Markdown(Event::Start(tag)) => matches!(tag, Tag::Emphasis | Tag::Strong | Tag::Strikethrough),
        Piece::Markdown(event) => !matches!(event, Event::End(_) | Event::Rule),
        Piece::Heading(_)
        | Piece::Figure(_)
        | Piece::Division(_)
        | Piece::PageBreak
        | Piece::Table { .. }
        | Piece::Notes(_)
        | Piece::Directive(_) => false,
        _ => true,
    }
}

impl Composer<'_> {
    pub(super) fn blocks(&mut self, prose: &Prose) -> Vec<Block> {
        self.blocks_to_end(&mut Cursor::new(prose))
    }

    fn blocks_to_end(&mut self, cursor: &mut Cursor<'_>) -> Vec<Block> {
        let mut blocks = Vec::new();
        loop {
            let mut plain = Vec::new();
            while cursor.peek().is_some_and(is_inline)
                && let Some(piece) = cursor.next()
            {
                plain.extend(self.inline(piece, cursor));
            }
            blocks.extend((!plain.is_empty()).then_some(Block::Plain(plain)));
            let Some(piece) = cursor.next() else { return blocks };
            blocks.extend(self.block(piece, cursor));
        }
    }

    fn block(&mut self, piece: &Piece, cursor: &mut Cursor<'_>) -> Option<Block> {
        let text = |label: &Option<Excerpt>| label.as_ref().map(|label| label.text.clone());
        Some(match piece {
            Piece::Markdown(Event::Start(tag)) => self.container(tag, cursor),
            Piece::Markdown(Event::Rule) => Block::Rule,
            Piece::Heading(heading) => {
                let numbered = self.numbered(self.report.targets.heading(self.chapter?, heading)?);
                Block::Heading(Heading { level: heading.level, numbered, text: self.inlines(&heading.text) })
            }
            Piece::Figure(image) => Block::Picture(Box::new(Picture {
                image: self.image(image),
                numbered: self.labelled(text(&image.label).as_deref()),
            })),
            Piece::Division(division) => Block::Division(Box::new(self.division(division))),
            Piece::PageBreak => Block::PageBreak,
            Piece::Table { body, caption, label } => {
                Block::Table(Box::new(self.table(body, caption, text(label).as_deref())))
            }
            Piece::Notes(notes) => Block::Footnotes(
                (1..)
                    .zip(notes)
                    .map(|(number, note)| (self.note_anchor(number), self.blocks(note)))
                    .collect(),
            ),
            Piece::Directive(index) => Block::Analysis(Box::new(
                self.analysis(self.report.manuscript.position_in(self.chapter?, *index)),
            )),
            _ => return None,
        })
    }

    fn container(&mut self, tag: &Tag<'_>, cursor: &mut Cursor<'_>) -> Block {
        match tag {
            Tag::BlockQuote(kind) => Block::Quote(kind.map(callout), self.blocks_to_end(cursor)),
            Tag::List(first) => {
                let mut items = Vec::new();
                while cursor.next().is_some() {
                    items.push(self.blocks_to_end(cursor));
                }
                Block::List(*first, items)
            }
            Tag::DefinitionList => {
                let mut terms: Vec<(Vec<Inline>, Vec<Block>)> = Vec::new();
                while let Some(piece) = cursor.next() {
                    match (piece, terms.last_mut()) {
                        (
                            Piece::Markdown(Event::Start(Tag::DefinitionListDefinition)),
                            Some((_, meaning)),
                        ) => {
                            let blocks = self.blocks_to_end(cursor).into_iter();
                            meaning.extend(blocks.map(|block| {
                                if let Block::Plain(text) = block { Block::Paragraph(text) } else { block }
                            }));
                        }
                        _ => terms.push((self.inlines_to_end(cursor), Vec::new())),
                    }
                }
                Block::Definitions(terms)
            }
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                Block::Code { language: info.to_string(), text: cursor.verbatim() }
            }
            Tag::CodeBlock(CodeBlockKind::Indented) => {
                Block::Code { language: String::new(), text: cursor.verbatim() }
            }
            Tag::HtmlBlock => Block::Html(cursor.verbatim()),
            _ => Block::Paragraph(self.inlines_to_end(cursor)),
        }
    }

    fn division(&mut self, division: &chapter::Division) -> Division {
        let purpose = match division.purpose {
            chapter::Purpose::Callout(kind) => Purpose::Callout(callout(kind)),
            chapter::Purpose::Figure => Purpose::Figure,
            chapter::Purpose::Table => Purpose::Table,
            chapter::Purpose::Plain => Purpose::Plain,
        };
        let title = match purpose {
            Purpose::Callout(callout) if division.title.0.is_empty() => {
                vec![Inline::Text(self.language.say(callout.title()))]
            }
            _ => self.inlines(&division.title),
        };
        Division {
            purpose,
            numbered: self.labelled(division.label.as_ref().map(|label| label.text.as_str())),
            classes: division.classes.clone(),
            columns: division.columns,
            title,
            body: self.blocks(&division.body),
        }
    }

    fn table(&mut self, body: &Prose, caption: &Prose, label: Option<&str>) -> WrittenTable {
        let caption = self.inlines(caption);
        let mut cursor = Cursor::new(body);
        let alignments = match cursor.next() {
            Some(Piece::Markdown(Event::Start(Tag::Table(alignments)))) => {
                alignments.iter().map(alignment).collect()
            }
            _ => Vec::new(),
        };
        let mut rows: Vec<Vec<Vec<Inline>>> = Vec::new();
        while cursor.next().is_some() {
            let mut cells = Vec::new();
            while cursor.next().is_some() {
                cells.push(self.inlines_to_end(&mut cursor));
            }
            rows.push(cells);
        }
        let is_simulated = rows.iter().flatten().flatten().flat_map(Inline::walk).any(|inline| {
            matches!(inline, Inline::Value(quoted) if quoted.trail.signs().any(|(nature, ..)| nature == Nature::Simulated))
        });
        let numbered = self.labelled(label);
        let download = numbered.as_ref().map(|numbered| self.paths.download(&numbered.place.anchor));
        WrittenTable { numbered, download, caption, alignments, rows, is_simulated }
    }
}

fn callout(kind: BlockQuoteKind) -> Callout {
    match kind {
        BlockQuoteKind::Note => Callout::Note,
        BlockQuoteKind::Tip => Callout::Tip,
        BlockQuoteKind::Important => Callout::Important,
        BlockQuoteKind::Warning => Callout::Warning,
        BlockQuoteKind::Caution => Callout::Caution,
    }
}

fn alignment(alignment: &markdown::Alignment) -> Option<Alignment> {
    match alignment {
        markdown::Alignment::None => None,
        markdown::Alignment::Left => Some(Alignment::Left),
        markdown::Alignment::Center => Some(Alignment::Centre),
        markdown::Alignment::Right => Some(Alignment::Right),
    }
}
