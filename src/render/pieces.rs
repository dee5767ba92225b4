//! The parts of a page that a case can replace: values, claims and what directives show.

use super::Renderer;
use crate::document::{Analysis, Trail, words};
use crate::source::sha256;

/// One that is inside no other.
pub struct Swappable {
    /// The same in every case.
    pub key: String,
    pub html: String,
    /// For a value or a claim, what it comes to.
    pub reading: Showing,
}

#[derive(Clone, PartialEq)]
pub enum Showing {
    Value {
        text: String,
        number: Option<f64>,
    },
    Verdict(bool),
    /// What decides how a directive's tables and figures look, so that they need not be drawn again.
    Exhibits(String),
}

fn key(name: &str) -> String {
    sha256(name.as_bytes())[..10].to_owned()
}

pub fn key_of_trail(trail: &Trail) -> String {
    key(&format!("{} {:?} {}", trail.span, trail.span.range, trail.namespace.qualify(&trail.expression)))
}

/// Content that was not computed again is the same in memory.
fn signature(analysis: &Analysis) -> String {
    let shown = analysis.shown.iter().map(|shown| {
        let unmeasured: Vec<String> = shown.unmeasured.iter().map(|sentence| words(&sentence.0)).collect();
        format!("{:p}{}{:?}{unmeasured:?}", shown.content, words(&shown.caption), shown.notes)
    });
    format!("{}{:?}{:?}", shown.collect::<String>(), analysis.notes, analysis.source.caveats)
}

impl Renderer<'_> {
    /// What `render` gives. If the report has cases, it is recorded, and put between two comments that the page's script can find.
    pub(super) fn piece(
        &mut self,
        key: String,
        reading: Showing,
        render: impl FnOnce(&mut Self) -> String,
    ) -> String {
        if self.pieces.is_none() {
            return render(self);
        }
        let is_inner = std::mem::replace(&mut self.in_piece, true);
        let html = render(self);
        self.in_piece = is_inner;
        let marked = if is_inner { html.clone() } else { format!("<!--{key}-->{html}<!--/{key}-->") };
        self.pieces.get_or_insert_default().push(Swappable {
            key,
            html: if is_inner { String::new() } else { html },
            reading,
        });
        marked
    }

    pub(super) fn exhibits_piece(
        &mut self,
        analysis: &Analysis,
        render: impl FnOnce(&mut Self) -> String,
    ) -> String {
        if self.pieces.is_none() {
            return render(self);
        }
        let key = key(&analysis.id.to_string());
        let reading = Showing::Exhibits(signature(analysis));
        if self.own_pieces.is_some_and(|own| own.get(&key).is_some_and(|piece| piece.reading == reading)) {
            return String::new();
        }
        self.piece(key, reading, render)
    }
}
