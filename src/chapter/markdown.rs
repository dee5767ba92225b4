//! pulldown-cmark's events to [`Prose`].

use std::iter::Peekable;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag, TagEnd};

use super::dollars::{self, Found};
use super::layout::{self, Footnotes};
use super::{Claim, Fence, Heading, Image, Piece, Prose, citations};
use crate::expr::Formula;
use crate::math::Math;
use crate::source::{Diagnostic, Excerpt, Outcome, Problems};

/// Links, images and claims inside one another.
const MAX_NESTING: usize = 16;

const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_SMART_PUNCTUATION)
    .union(Options::ENABLE_HEADING_ATTRIBUTES)
    .union(Options::ENABLE_GFM);

pub struct Parsed {
    pub prose: Prose,
    pub fences: Vec<Fence>,
    pub languages: Vec<Excerpt>,
    pub written: Vec<Excerpt>,
}

pub fn parse(source: &Excerpt, problems: &mut Problems) -> Parsed {
    let math = dollars::find(source, OPTIONS, problems);
    let masked = dollars::mask(&source.text, &math);
    let mut reader = Reader {
        source,
        events: Box::new(Parser::new_ext(&masked, OPTIONS).into_offset_iter()),
        math: math.into_iter().peekable(),
        fences: Vec::new(),
        languages: Vec::new(),
        written: Vec::new(),
        last_cell_end: 0,
        footnotes: Footnotes::default(),
        problems,
    };
    let mut prose = reader.until(None, 0);
    prose.0.extend(reader.footnotes.finish(reader.problems));
    Parsed { prose, fences: reader.fences, languages: reader.languages, written: reader.written }
}

struct Reader<'a> {
    source: &'a Excerpt,
    events: Box<dyn Iterator<Item = (Event<'a>, Range<usize>)> + 'a>,
    math: Peekable<std::vec::IntoIter<Found>>,
    fences: Vec<Fence>,
    languages: Vec<Excerpt>,
    written: Vec<Excerpt>,
    last_cell_end: usize,
    footnotes: Footnotes,
    problems: &'a mut Problems,
}

/// Pieces in the making. Markdown splits text at every mark, so it is gathered into a run before
/// citations are looked for.
#[derive(Default)]
struct Draft {
    pieces: Vec<Piece>,
    run: String,
    run_at: Range<usize>,
}

impl Draft {
    fn extend_run(&mut self, text: &str, range: Range<usize>) {
        self.run_at = if self.run.is_empty() { range } else { self.run_at.start..range.end };
        self.run.push_str(text);
    }
}

impl Reader<'_> {
    /// Reads up to the event that closes `end`.
    fn until(&mut self, end: Option<TagEnd>, depth: usize) -> Prose {
        let mut draft = Draft::default();
        while let Some((event, range)) = self.events.next() {
            match event {
                Event::End(tag) if Some(tag) == end => break,
                Event::Text(text) => self.text(&mut draft, &text, range),
                Event::SoftBreak => draft.extend_run("\n", range),
                event => {
                    self.flush(&mut draft);
                    if depth > MAX_NESTING {
                        let error = Diagnostic::error(
                            &self.source.span_of(range),
                            "links and images are nested too deeply here",
                        );
                        self.problems.push(error.hint(format!("the limit is {MAX_NESTING} levels")));
                        self.events = Box::new(std::iter::empty());
                    } else {
                        self.structure(&mut draft.pieces, event, range, depth);
                    }
                }
            }
        }
        self.flush(&mut draft);
        Prose(draft.pieces)
    }

    fn text(&mut self, draft: &mut Draft, text: &str, range: Range<usize>) {
        while self.math.next_if(|math| math.whole.start < range.start).is_some() {}
        if self.source.text[range.clone()].contains(|c: char| c.is_ascii_digit()) {
            self.written.push(self.source.slice(range.clone()));
        }
        let mut at = range.start;
        if text.starts_with(['@', '[']) && self.source.text[..at].ends_with('\\') && text.len() == range.len()
        {
            self.flush(draft);
            draft.pieces.push(Piece::text(&text[..1]));
            at += 1;
        }
        while let Some(found) = self.math.next_if(|math| math.whole.end <= range.end) {
            draft.extend_run(&self.source.text[at..found.whole.start], at..found.whole.start);
            self.flush(draft);
            at = found.whole.end;
            draft.pieces.push(self.math_piece(found));
        }
        draft.extend_run(
            if at == range.start { text } else { &self.source.text[at..range.end] },
            at..range.end,
        );
    }

    fn math_piece(&mut self, found: Found) -> Piece {
        let mut tex = self.source.slice(found.tex);
        let line = self.source.text[..found.whole.start].rsplit('\n').next().unwrap_or_default();
        let quoting = line.chars().take_while(|c| matches!(c, '>' | ' ')).filter(|&c| c == '>').count();
        if quoting > 0 {
            let unquoted =
                |(at, line): (usize, &str)| line.replacen('>', " ", if at > 0 { quoting } else { 0 });
            tex.text = tex.text.split_inclusive('\n').enumerate().map(unquoted).collect();
        }
        let math = self.problems.keep(Math::parse(&tex, found.display)).unwrap_or_default();
        let label = found.label.map(|label| self.source.slice(label));
        if found.display { Piece::Equation { math, label } } else { Piece::Math(math) }
    }

    fn flush(&mut self, draft: &mut Draft) {
        let text = std::mem::take(&mut draft.run);
        if !text.contains(['@', '^']) {
            return draft.pieces.extend((!text.is_empty()).then(|| Piece::text(text)));
        }
        let run = Excerpt::new(text, self.source.span_of(draft.run_at.clone()));
        self.footnotes.find_undefined(&run);
        draft.pieces.extend(citations::split(&run));
    }

    /// `needle` where it stands within `range` of the source.
    fn excerpt(&self, needle: &str, range: &Range<usize>) -> Excerpt {
        let start = self.source.text[range.clone()].rfind(needle).map(|at| range.start + at);
        Excerpt::new(
            needle,
            self.source.span_of(start.map_or(range.clone(), |start| start..start + needle.len())),
        )
    }

    fn structure(&mut self, pieces: &mut Vec<Piece>, event: Event<'_>, range: Range<usize>, depth: usize) {
        match event {
            Event::Code(code) => self.code(pieces, Excerpt::new(code.trim(), self.source.span_of(range))),
            Event::Start(Tag::CodeBlock(kind)) => self.code_block(pieces, kind, range),
            Event::FootnoteReference(name) => pieces.push(self.footnotes.mark(&name)),
            Event::End(TagEnd::Paragraph) => layout::end_paragraph(pieces, &self.source.slice(range)),
            Event::Start(Tag::FootnoteDefinition(name)) => {
                let text = self.until(Some(TagEnd::FootnoteDefinition), depth + 1);
                self.footnotes.define(&name, text, self.source.span_of(range));
            }
            Event::Start(Tag::Heading { level, id, classes, attrs }) => {
                let numbered = !classes.iter().any(|class| &**class == "unnumbered")
                    && !attrs.iter().any(|(name, _)| &**name == "-");
                let label = id.map(|id| self.excerpt(&id, &range));
                let text = self.until(Some(TagEnd::Heading(level)), depth + 1);
                pieces.push(Piece::Heading(Heading {
                    level: level as u8,
                    label,
                    numbered,
                    text,
                    span: self.source.span_of(range),
                }));
            }
            Event::Start(Tag::Link { link_type, dest_url, title, .. }) => {
                let mut destination = self.excerpt(&dest_url, &range);
                let mut text = Prose::plain(&dest_url);
                if matches!(link_type, LinkType::Autolink | LinkType::Email) {
                    self.events.find(|(event, _)| *event == Event::End(TagEnd::Link));
                } else {
                    text = self.until(Some(TagEnd::Link), depth + 1);
                }
                if link_type == LinkType::Email {
                    destination.text.insert_str(0, "mailto:");
                }
                pieces.push(Piece::Link { destination, title: title.to_string(), text });
            }
            Event::Start(Tag::Image { dest_url, title, .. }) => {
                let description = self.until(Some(TagEnd::Image), depth + 1);
                pieces.push(Piece::Image(Image {
                    path: self.excerpt(&dest_url, &range),
                    title: title.to_string(),
                    description,
                }));
            }
            Event::Start(table @ Tag::Table(_)) => {
                let mut body = self.until(Some(TagEnd::Table), depth + 1);
                body.0.insert(0, Piece::Markdown(Event::Start(table.into_static())));
                body.0.push(Piece::Markdown(Event::End(TagEnd::Table)));
                pieces.push(Piece::Table { body, caption: Prose::default(), label: None });
            }
            end @ Event::End(TagEnd::TableCell) => {
                self.last_cell_end = range.end;
                pieces.push(Piece::Markdown(end.into_static()));
            }
            end @ Event::End(TagEnd::TableRow) => {
                let rest = self.source.slice(self.last_cell_end.min(range.end)..range.end);
                self.problems.0.extend(layout::surplus_cells(&rest));
                pieces.push(Piece::Markdown(end.into_static()));
            }
            other => pieces.push(Piece::Markdown(other.into_static())),
        }
    }

    fn code(&mut self, pieces: &mut Vec<Piece>, code: Excerpt) {
        let inside = |opening: &str| {
            let end = code.text.len() - usize::from(code.text.ends_with('}'));
            let formula = Formula::parse(code.slice(opening.len()..end));
            if code.text.ends_with('}') {
                formula
            } else {
                Diagnostic::error(&code.span, "this is missing its closing brace")
                    .hint("end it with `}` before the backtick")
                    .into()
            }
        };
        if code.text.starts_with("{=") {
            pieces.extend(self.problems.keep(inside("{=")).map(Piece::Value));
        } else if code.text.starts_with("{claim ") {
            let text = layout::take_bracketed(pieces, MAX_NESTING).ok_or_else(|| {
                Diagnostic::error(&code.span, "this claim has no words").hint(
                    "put the words in square brackets just before it: [the stock \
                         is shrinking]`{claim risk.mu < 0}`",
                )
            });
            let (holds, text) = (self.problems.keep(inside("{claim ")), self.problems.keep(text));
            pieces.extend(holds.zip(text).map(|(holds, text)| Piece::Claim(Claim { id: None, holds, text })));
        } else {
            if code.text.starts_with("{r} ")
                || (code.text.starts_with("r ") && code.text.contains(['(', '$']))
            {
                let warning =
                    Diagnostic::warning(&code.span, "this looks like inline R, which redd does not run");
                self.problems.push(warning.hint("write an inline value as `{= expression}`"));
            }
            pieces.push(Piece::Markdown(Event::Code(code.text.into())));
        }
    }

    fn code_block(&mut self, pieces: &mut Vec<Piece>, kind: CodeBlockKind<'_>, range: Range<usize>) {
        let (mut body, mut body_at) = (String::new(), None::<Range<usize>>);
        while let Some((Event::Text(text), at)) = self.events.next() {
            body.push_str(&text);
            body_at = Some(body_at.map_or(at.start, |so_far| so_far.start)..at.end);
        }
        let first_line =
            range.start..range.start + self.source.text[range.clone()].find('\n').unwrap_or(range.len());
        let info = match &kind {
            CodeBlockKind::Fenced(info) => self.excerpt(info.trim(), &first_line),
            CodeBlockKind::Indented => self.excerpt("", &first_line),
        };
        let Some(inside) = info.text.strip_prefix('{').filter(|inside| !inside.starts_with('.')) else {
            self.languages.push(info);
            let events = [
                Event::Start(Tag::CodeBlock(kind.into_static())),
                Event::Text(body.into()),
                Event::End(TagEnd::CodeBlock),
            ];
            return pieces.extend(events.map(Piece::Markdown));
        };
        let name =
            self.excerpt(inside.trim_start().split(['}', ' ', ',']).next().unwrap_or_default(), &first_line);
        let body_at = body_at.unwrap_or(first_line.end..first_line.end);
        if !self.source.text[body_at.end.min(range.end)..range.end].contains(['`', '~']) {
            let error = Diagnostic::error(&info.span, "this directive is never closed");
            self.problems.push(error.hint("end it with a line of three backticks"));
        } else if inside.strip_suffix('}').map(str::trim) != Some(&name.text) && name.text != "r" {
            let error = Diagnostic::error(&info.span, "only the directive's name goes on this line");
            self.problems.push(
                error.hint(format!("write {{{}}} here, and its options on the lines below", name.text)),
            );
        }
        pieces.push(Piece::Directive(self.fences.len()));
        self.fences.push(Fence { name, body: Excerpt::new(body, self.source.span_of(body_at)) });
    }
}

impl Prose {
    /// Markdown that is one paragraph, such as a caption.
    pub fn inline(source: &Excerpt) -> Outcome<Self> {
        let mut problems = Problems::default();
        let one_line = Excerpt::new(source.text.replace('\n', " "), source.span.clone());
        let pieces = parse(&one_line, &mut problems).prose.0;
        match pieces.as_slice() {
            _ if problems.has_errors() => Err(problems),
            [] => Ok(Self::default()),
            [
                Piece::Markdown(Event::Start(Tag::Paragraph)),
                inside @ ..,
                Piece::Markdown(Event::End(TagEnd::Paragraph)),
            ] => Ok(Self(inside.to_vec())),
            _ => Diagnostic::error(&source.span, "this text reads as a list, heading or other block")
                .hint("put a backslash before the mark at its start, as in `1\\.` or `\\#`")
                .into(),
        }
    }
}
