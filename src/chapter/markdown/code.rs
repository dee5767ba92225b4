//! Code spans and fenced blocks: values, claims, directives, chunks and raw text.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

use super::{Draft, MAX_NESTING, Reader};
use crate::chapter::foreign::Foreign;
use crate::chapter::{Claim, Division, Fence, Piece, Prose, Purpose, chunks, layout};
use crate::expr::Formula;
use crate::source::{Diagnostic, Excerpt, Outcome};

#[rustfmt::skip]
const MYST_DIRECTIVES: [&str; 18] = [
    "note", "tip", "hint", "important", "warning", "caution", "attention", "admonition", "seealso", "figure", "image",
    "math", "code-cell", "code-block", "list-table", "bibliography", "toctree", "margin",
];

/// A fenced block that is named in braces: a directive, a chunk or raw text.
struct BracedBlock {
    first_line: Range<usize>,
    /// What follows the backticks, from its `{`.
    info: Excerpt,
    text: String,
    text_at: Range<usize>,
}

/// The formula between `opening` and the closing brace.
fn formula(code: &Excerpt, opening: &str) -> Outcome<Formula> {
    if !code.text.ends_with('}') {
        let error = Diagnostic::error(&code.span, "this is missing its closing brace");
        return error.hint("end it with `}` before the backtick").into();
    }
    Formula::parse(code.slice(opening.len()..code.text.len() - 1))
}

impl Reader<'_, '_> {
    pub(super) fn code(&mut self, pieces: &mut Vec<Piece>, code: &str, range: Range<usize>) {
        let code = Excerpt::new(code, self.source.span_of(range.clone()));
        let problems = &mut *self.shared.problems;
        if code.text.starts_with("{=") {
            return pieces.extend(problems.keep(formula(&code, "{=")).map(Box::new).map(Piece::Value));
        } else if code.text.starts_with("{claim ") {
            let text = layout::take_bracketed(pieces, MAX_NESTING).ok_or_else(|| {
                let hint = "put the words in square brackets just before it: [the stock is shrinking]`{claim risk.mu < 0}`";
                Diagnostic::error(&code.span, "this claim has no words").hint(hint)
            });
            let holds = problems.keep(formula(&code, "{claim "));
            let claim = holds.zip(problems.keep(text)).map(|(holds, text)| Claim { id: None, holds, text });
            return pieces.extend(claim.map(Box::new).map(Piece::Claim));
        }
        if ["r ", "{r} ", "{python} ", "{julia} "].iter().any(|start| code.text.starts_with(start)) {
            let is_comparison = code.text[2..].starts_with(['=', '<', '>', '*', '+', '-', '/']);
            if !is_comparison {
                self.name(range, Foreign::InlineCode);
            }
        } else if self.source.text[range.end..].starts_with("{=") {
            self.name(range, Foreign::StrayAttributes);
        }
        pieces.push(Piece::Markdown(Event::Code(code.text.into())));
    }

    pub(super) fn code_block(&mut self, draft: &mut Draft, kind: CodeBlockKind<'_>, range: Range<usize>) {
        let (text, text_at) = self.code_lines();
        let first_line =
            range.start..range.start + self.source.text[range.clone()].find('\n').unwrap_or(range.len());
        let info = match &kind {
            CodeBlockKind::Fenced(info) => self.excerpt(info.trim(), &first_line),
            CodeBlockKind::Indented => self.excerpt("", &first_line),
        };
        if !info.text.starts_with('{') || info.text[1..].starts_with(['.', '#', '{']) {
            self.shared.gathered.languages.push(info);
            return draft.pieces.extend(layout::listing(kind.into_static(), text));
        }
        let text_at = text_at.unwrap_or(first_line.end..first_line.end);
        if !self.source.text[text_at.end.min(range.end)..range.end].contains(['`', '~']) {
            let error = Diagnostic::error(&info.span, "this directive is never closed");
            self.shared.problems.push(error.hint("end it with a line of three backticks"));
        }
        self.braced_block(draft, BracedBlock { first_line, info, text, text_at });
    }

    /// Takes the text of a code block from the events, with its place unless it is empty.
    fn code_lines(&mut self) -> (String, Option<Range<usize>>) {
        let mut text = String::new();
        let mut text_at: Option<Range<usize>> = None;
        while let Some((Event::Text(line), at)) = self.events.next() {
            // Filler can fall in what only becomes code once a fence is taken for a rule.
            text += if line.len() == at.len() { &self.source.text[at.clone()] } else { &line };
            text_at = Some(text_at.map_or(at.start, |so_far| so_far.start)..at.end);
        }
        (text, text_at)
    }

    fn braced_block(&mut self, draft: &mut Draft, block: BracedBlock) {
        let BracedBlock { first_line, info, text, text_at } = block;
        let inside = &info.text[1..];
        let name =
            self.excerpt(inside.trim_start().split(['}', ' ', ',']).next().unwrap_or_default(), &first_line);
        match name.text.as_str() {
            "=html" => {
                let events =
                    [Event::Start(Tag::HtmlBlock), Event::Html(text.into()), Event::End(TagEnd::HtmlBlock)];
                draft.pieces.extend(events.map(Piece::Markdown));
            }
            raw if raw.starts_with('=') => self.name(first_line, Foreign::RawBlock),
            engine if chunks::ENGINES.contains(&engine) => {
                self.name(first_line, Foreign::Chunk);
                let header = Excerpt::new(inside.trim_end_matches('}'), info.span.clone());
                draft.pieces.extend(chunks::exhibit(&header, &text).map(not_run));
            }
            myst if MYST_DIRECTIVES.contains(&myst) => {
                self.name(first_line, Foreign::Myst);
                let typed = format!("{}\n{text}", info.text);
                draft.pieces.extend(layout::listing(CodeBlockKind::Indented, typed));
            }
            _ => {
                if inside.strip_suffix('}').map(str::trim) != Some(&name.text) {
                    let error = Diagnostic::error(&info.span, "only the directive's name goes on this line");
                    let hint = format!("write {{{}}} here, and its options on the lines below", name.text);
                    self.shared.problems.push(error.hint(hint));
                }
                let body = Excerpt::new(text, self.source.span_of(text_at));
                draft.pieces.push(Piece::Directive(self.shared.gathered.fences.len()));
                self.shared.gathered.fences.push(Fence { name, body });
            }
        }
    }
}

/// An empty frame with the number and the caption, as it is typed, of what a chunk would make.
fn not_run(made: chunks::Made) -> Piece {
    Piece::Division(Box::new(Division {
        purpose: if made.label.text.starts_with("fig-") { Purpose::Figure } else { Purpose::Table },
        label: Some(made.label),
        classes: vec!["not-run".to_owned()],
        columns: None,
        title: Prose::plain(&made.caption),
        body: Prose::default(),
    }))
}
