//! What a `:::` block is, by its attributes.

use pulldown_cmark::{BlockQuoteKind, Event, Tag, TagEnd};

use super::attributes::Attributes;
use super::prose::{Division, Piece, Prose, Purpose};

const CALLOUTS: [(&str, BlockQuoteKind); 5] = [
    ("note", BlockQuoteKind::Note),
    ("tip", BlockQuoteKind::Tip),
    ("important", BlockQuoteKind::Important),
    ("warning", BlockQuoteKind::Warning),
    ("caution", BlockQuoteKind::Caution),
];

/// Whether the block asks for a layout or a behaviour that a plain block lacks.
pub fn asks_for_more(attributes: &Attributes) -> bool {
    let is_special = |class: &String| {
        ["panel-", "column", "aside", "grid", "theorem", "proof"].iter().any(|start| class.starts_with(start))
    };
    let is_theorem =
        |id: &str| ["thm-", "lem-", "def-", "exm-", "exr-", "lst-"].iter().any(|start| id.starts_with(start));
    attributes.classes.iter().any(is_special)
        || attributes.id.as_ref().is_some_and(|id| is_theorem(&id.text))
        || attributes.names().any(|name| name.ends_with("-profile") || name.ends_with("-meta"))
}

fn is_hidden(attributes: &Attributes) -> bool {
    let is_ours = |name: &str| attributes.get(name).map(|format| format.starts_with("html"));
    let applies = is_ours("when-format").unwrap_or(true) && !is_ours("unless-format").unwrap_or(false);
    attributes.has("hidden")
        || (attributes.has("content-hidden") && applies)
        || (attributes.has("content-visible") && !applies)
        // The references have a page of their own.
        || attributes.id.as_ref().is_some_and(|id| id.text == "refs")
}

/// `None` if it is hidden. `title` is that of its attributes.
pub fn piece(attributes: &Attributes, mut title: Prose, mut body: Vec<Piece>) -> Option<Piece> {
    if is_hidden(attributes) {
        return None;
    }
    let label = attributes.label();
    let callout =
        CALLOUTS.iter().find(|(name, _)| attributes.has(&format!("callout-{name}")) || attributes.has(name));
    let purpose = match (callout, label.as_ref().and_then(|label| label.text.get(..4))) {
        (Some((_, kind)), _) => {
            if let (true, Some(Piece::Heading(heading))) = (title.0.is_empty(), body.first()) {
                title = heading.text.clone();
                body.remove(0);
            }
            Purpose::Callout(*kind)
        }
        (None, Some(kind @ ("fig-" | "tbl-"))) => {
            title = take_last_paragraph(&mut body).unwrap_or(title);
            if kind == "fig-" { Purpose::Figure } else { Purpose::Table }
        }
        _ => Purpose::Plain,
    };
    let columns = attributes
        .get("layout-ncol")
        .and_then(|count| count.parse().ok())
        .filter(|count| (1..=12).contains(count));
    let classes = attributes.classes.clone();
    Some(Piece::Division(Box::new(Division { purpose, label, classes, columns, title, body: Prose(body) })))
}

/// The caption, if anything comes before it.
fn take_last_paragraph(body: &mut Vec<Piece>) -> Option<Prose> {
    let start =
        body.iter().rposition(|piece| matches!(piece, Piece::Markdown(Event::Start(Tag::Paragraph))))?;
    if start == 0 || !matches!(body.last(), Some(Piece::Markdown(Event::End(TagEnd::Paragraph)))) {
        return None;
    }
    body.pop();
    Some(Prose(body.drain(start..).skip(1).collect()))
}
