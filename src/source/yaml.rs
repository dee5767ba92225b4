//! YAML as a tree that knows where each part was written.
//!
//! Scalars stay text. What `no` or `1e3` means is decided by the option that receives it, so a
//! stock called `NO` or a stage called `01` is never converted behind the author's back.

use std::collections::HashMap;

use granit_parser::{Event, Parser, ScalarStyle, ScanError};

use super::{Diagnostic, Excerpt, Outcome, Problems, Span};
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
            if let Event::Scalar { tag: Some(tag), .. }
            | Event::SequenceStart { tag: Some(tag), .. }
            | Event::MappingStart { tag: Some(tag), .. } = &event
                && !tag.is_yaml_core_schema()
            {
                return swallowed_tag(&span).into();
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
                let a = &before.text;
                let b = &after.text;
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
            if let Node::Scalar(value) = &value
                && let Some(error) = cut_by_comma(value)
            {
                return error.into();
            }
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

/// Inside `{ }` a comma ends a value, even between brackets, as in `{v: max(a, b)}`.
fn cut_by_comma(value: &Excerpt) -> Option<Diagnostic> {
    let Span { file, range } = &value.span;
    let is_open = value.text.matches('(').count() > value.text.matches(')').count();
    if !is_open || value.span.text() != value.text || !file.text[range.end..].starts_with(',') {
        return None;
    }
    let line = file.text[range.start..].lines().next()?;
    let mut depth = 0;
    let ends_value = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && matches!(c, ',' | '}')
    };
    let whole = line[..line.find(ends_value)?].trim_end();
    let error = Diagnostic::error(&value.span, "inside `{ }`, YAML ends this value at the comma after it");
    (!whole.contains(": ")).then(|| error.hint(format!("put it in quotes: '{}'", whole.replace('\'', "''"))))
}

fn swallowed_tag(value: &Span) -> Diagnostic {
    let at = value.file.text[..value.range.end].rfind(" !").map_or(value.range.start, |space| space + 1);
    Diagnostic::error(&Span::new(&value.file, at..at + 1), "YAML takes a `!` here for a tag, and drops it")
        .hint("in a condition write `not`, as in `not is_missing(x)`; put quotes around text that starts with `!`")
}

/// As [`parse`], with a warning wherever a `#` cuts short what looks like text.
pub fn read(source: &Excerpt, problems: &mut Problems) -> Outcome<Node> {
    let root = parse(source)?;
    let mut pending = vec![&root];
    while let Some(node) = pending.pop() {
        match node {
            Node::Scalar(value) => problems.0.extend(cut_by_comment(value)),
            Node::List(items, _) => pending.extend(items),
            Node::Map(entries, _) => pending.extend(entries.iter().map(|(_, value)| value)),
            Node::Empty(_) => {}
        }
    }
    Ok(root)
}

/// A true comment has a space and a word after its `#`. `Weir #2`, `Total # of fish` and `Tag #` do not.
fn cut_by_comment(value: &Excerpt) -> Option<Diagnostic> {
    let Span { file, range } = &value.span;
    let rest = file.text[range.end..].lines().next()?;
    let comment = rest.trim_start().strip_prefix('#')?;
    let is_count = ["of", "per"].contains(&comment.split_whitespace().next().unwrap_or("of"));
    let is_text = is_count
        || !comment.starts_with(' ')
        || comment.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let is_plain_words =
        value.text.contains(char::is_alphabetic) && !value.span.text().starts_with(['"', '\'']);
    let lost =
        Span::new(file, range.end + rest.len() - rest.trim_start().len()..range.end + rest.trim_end().len());
    let whole = format!("{}{}", value.text, rest.trim_end()).replace('\'', "''");
    (is_text && is_plain_words).then(|| {
        Diagnostic::warning(&lost, "YAML takes this for a comment, and drops it")
            .hint(format!("if it is part of the value, write '{whole}'"))
            .hint("if it is a comment, put it on a line of its own")
    })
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
