//! YAML as a tree that knows where each part was written.
//!
//! Scalars stay text. What `no` or `1e3` means is decided by the option that receives it, so a
//! stock called `NO` or a stage called `01` is never converted behind the author's back.

use std::collections::HashMap;

use granit_parser::{Event, Parser, ScalarStyle, ScanError};

use super::{Diagnostic, Excerpt, Outcome, Span};
use crate::text::is_split_thousand;

const MAX_DEPTH: usize = 32;
/// Counted after aliases are expanded.
const MAX_NODES: usize = 100_000;

#[derive(Clone, Debug)]
pub enum Node {
    Empty(Span),
    Scalar(Excerpt),
    List(Vec<Node>, Span),
    Map(Vec<(Excerpt, Node)>, Span),
}

impl Node {
    pub fn span(&self) -> &Span {
        match self {
            Self::Scalar(excerpt) => &excerpt.span,
            Self::Empty(span) | Self::List(_, span) | Self::Map(_, span) => span,
        }
    }

    /// The content without its layout: equal for two nodes that say the same.
    pub fn fingerprint(&self) -> String {
        match self {
            Self::Empty(_) => "~".to_owned(),
            Self::Scalar(excerpt) => format!("{:?}", excerpt.text),
            Self::List(items, _) => format!("[{}]", items.iter().map(Self::fingerprint).collect::<String>()),
            Self::Map(entries, _) => {
                let entry =
                    |(key, value): &(Excerpt, Self)| format!("{:?}:{}", key.text, value.fingerprint());
                format!("{{{}}}", entries.iter().map(entry).collect::<String>())
            }
        }
    }
}

pub fn parse(source: &Excerpt) -> Outcome<Node> {
    let mut events = Vec::new();
    for item in Parser::new_from_str(&source.text) {
        let (event, span) = item.map_err(|error| syntax_error(source, &error))?;
        events.push((event, span.byte_range().unwrap_or(0..0)));
    }
    let mut builder = Builder { source, events: events.into_iter(), anchors: HashMap::new(), nodes: 0 };
    let root = builder.node(0)?.unwrap_or_else(|| Node::Empty(source.span.clone()));
    match builder.node(0)? {
        None | Some(Node::Empty(_)) => Ok(root),
        Some(second) => Diagnostic::error(second.span(), "a second YAML document starts here")
            .hint("remove the `---` line above it")
            .into(),
    }
}

struct Builder<'a> {
    source: &'a Excerpt,
    events: std::vec::IntoIter<(Event<'a>, std::ops::Range<usize>)>,
    /// Each anchored node with its size.
    anchors: HashMap<usize, (Node, usize)>,
    nodes: usize,
}

impl Builder<'_> {
    /// The next node, or `None` at the end of a list, a map or the text.
    fn node(&mut self, depth: usize) -> Outcome<Option<Node>> {
        while let Some((event, range)) = self.events.next() {
            let span = self.source.span_of(range);
            if depth > MAX_DEPTH || self.nodes > MAX_NODES {
                let limits =
                    format!("the limits are {MAX_DEPTH} levels and {MAX_NODES} values, aliases expanded");
                return Diagnostic::error(&span, "this YAML is too large or too deeply nested")
                    .hint(limits)
                    .into();
            }
            let before = self.nodes;
            self.nodes += 1;
            let (node, anchor) = match event {
                Event::Scalar { value, style, anchor_id, .. } => (scalar(&value, style, span), anchor_id),
                Event::SequenceStart { anchor_id, .. } => (self.list(span, depth)?, anchor_id),
                Event::MappingStart { anchor_id, .. } => (self.map(span, depth)?, anchor_id),
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => return Ok(None),
                Event::Alias { anchor_id, .. } => {
                    let Some((node, size)) = self.anchors.get(&anchor_id) else {
                        return Diagnostic::error(&span, "this alias is inside the value it names")
                            .hint("an alias can only repeat a value that has ended")
                            .into();
                    };
                    self.nodes += size;
                    (node.clone(), 0)
                }
                _ => continue,
            };
            if anchor != 0 {
                self.anchors.insert(anchor, (node.clone(), self.nodes - before));
            }
            return Ok(Some(node));
        }
        Ok(None)
    }

    fn list(&mut self, start: Span, depth: usize) -> Outcome<Node> {
        let mut items = Vec::new();
        while let Some(item) = self.node(depth + 1)? {
            if let (Some(Node::Scalar(before)), Node::Scalar(after)) = (items.last(), &item)
                && before.span.range.end + 1 == after.span.range.start
                && is_split_thousand(&before.text, &after.text)
            {
                let (a, b) = (&before.text, &after.text);
                return Diagnostic::error(
                    &through(&before.span, Some(&item)),
                    format!("`{a},{b}` is two values here"),
                )
                .hint(format!("write {a}{b} for one number, or put a space after the comma for two"))
                .into();
            }
            items.push(item);
        }
        let span = through(&start, items.last());
        Ok(Node::List(items, span))
    }

    fn map(&mut self, start: Span, depth: usize) -> Outcome<Node> {
        let mut entries: Vec<(Excerpt, Node)> = Vec::new();
        let mut lines = HashMap::new();
        while let Some(key) = self.node(depth + 1)? {
            let Node::Scalar(key) = key else {
                return Diagnostic::error(key.span(), "expected a name here")
                    .hint("put quotes around a value that starts with `{` or `[`")
                    .into();
            };
            if let Some(first) = lines.insert(key.text.clone(), key.span.line()) {
                return Diagnostic::error(&key.span, format!("`{}` is given twice", key.text))
                    .hint(format!("it is also on line {first}; keep one"))
                    .into();
            }
            let value = match self.node(depth + 1)? {
                None | Some(Node::Empty(_)) => Node::Empty(key.span.clone()),
                Some(value) => value,
            };
            entries.push((key, value));
        }
        let span = through(&start, entries.last().map(|(_, value)| value));
        Ok(Node::Map(entries, span))
    }
}

fn scalar(value: &str, style: ScalarStyle, span: Span) -> Node {
    if matches!(style, ScalarStyle::Plain { .. }) && matches!(value, "" | "~" | "null") {
        return Node::Empty(span);
    }
    Node::Scalar(Excerpt::new(value.trim_end_matches('\n'), span))
}

fn through(start: &Span, last: Option<&Node>) -> Span {
    let end = last.map_or(start.range.end, |node| node.span().range.end);
    Span::new(&start.file, start.range.start..end.max(start.range.end))
}

fn syntax_error(source: &Excerpt, error: &ScanError) -> Diagnostic {
    let text = source.text.trim_end();
    let at =
        text.floor_char_boundary(error.marker().byte_offset().unwrap_or(0).min(text.len().saturating_sub(1)));
    let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let value = line.split_once(": ").map_or("", |(_, value)| value.trim());
    let hint = if line.chars().take_while(|c| c.is_whitespace()).any(|c| c == '\t') {
        "indent with spaces; YAML does not allow tabs"
    } else if line.contains('\u{a0}') {
        "this line has a no-break space, which is not a space in YAML; retype its spaces"
    } else if line.contains(['“', '”', '‘', '’']) {
        "curly quotes are not quotes in YAML; retype them as \" or '"
    } else if value.starts_with('"') && value.contains('\\') {
        "use single quotes around text with backslashes"
    } else if value.starts_with(['{', '[']) {
        "inside { } or [ ], put single quotes around a value that has brackets or commas of its own"
    } else if value.contains(": ") || value.starts_with(['`', '@', '*', '%', '"', '\'']) {
        "put single quotes around the whole value, or write `>` and give it on the next line, indented"
    } else {
        "check the indentation, and that each bracket and quote is closed; \
         inside [ ] or { }, quote a value that has commas or brackets of its own"
    };
    Diagnostic::error(
        &source.span_of(at..start + line.len().max(at - start)),
        format!("invalid YAML: {}", error.kind()),
    )
    .hint(hint)
}
