//! What a directive puts in the document.

use std::sync::Arc;

use super::{Inline, Label, Namespace, Nature, Numbered, Reference};
use crate::exhibit::{Content, Tolerance};
use crate::source::Span;

/// A directive's id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Id {
    pub namespace: Namespace,
    pub name: String,
}

impl std::fmt::Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.namespace.qualify(&self.name))
    }
}

pub struct Analysis {
    pub id: Id,
    /// The claim, for a directive that is one.
    pub statement: Vec<Inline>,
    pub shown: Vec<Shown>,
    /// Notes that have no table or figure to stand under.
    pub notes: Vec<Label>,
    pub source: Source,
    pub tolerance: Option<Tolerance>,
}

/// A table, a figure or some equations.
pub struct Shown {
    /// The name of the view.
    pub view: &'static str,
    pub content: Arc<Content>,
    /// Equations have no number.
    pub numbered: Option<Numbered>,
    /// Where its downloads go, without an extension.
    pub download: String,
    pub caption: Vec<Inline>,
    /// A sentence after the caption, if not all of the content is shown.
    pub cut: String,
    pub is_simulated: bool,
    /// Its own notes, and those of the hidden directives whose results it presents.
    pub notes: Vec<Label>,
    pub unmeasured: Vec<Unmeasured>,
}

/// A sentence that names the inputs of one sort.
pub struct Unmeasured {
    pub nature: Nature,
    pub sentence: Vec<Inline>,
}

/// How a reader can see where a table or figure came from.
pub struct Source {
    pub kind: &'static str,
    pub span: Span,
    pub options: String,
    /// A link to each data file, with its hash.
    pub files: Vec<(Inline, String)>,
    /// With every input named.
    pub unmeasured: Vec<Unmeasured>,
}

/// What a value's panel says of a directive.
pub struct Provenance {
    pub id: Id,
    pub kind: &'static str,
    pub span: Span,
    /// Its first table or figure, or else its chapter.
    pub shown_at: Reference,
    pub files: Vec<String>,
    /// Only if it shows nothing, since otherwise they are under what it shows.
    pub options: Option<String>,
}

impl Shown {
    /// `ID.VIEW`.
    pub fn name(&self, id: &Id) -> String {
        format!("{id}.{}", self.view)
    }
}
