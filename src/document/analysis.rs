//! What a directive puts in the document.

use std::sync::Arc;

use super::{Inline, Label, Namespace, Nature, Numbered, Quoted, Reference};
use crate::exhibit::{Content, Tolerance};
use crate::source::Span;

/// A directive's id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Id {
    pub namespace: Namespace,
    pub name: String,
}

impl Id {
    /// Without a space, for a list that spaces divide.
    pub fn token(&self) -> String {
        self.to_string().replace(' ', "\u{a0}")
    }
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
    /// The notes that it made, which may stand under a later table or figure.
    pub own_notes: Vec<Label>,
    /// The values in its labels, each with the label as it reads.
    pub in_labels: Vec<(String, Quoted)>,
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
    /// What redd says of it when the author does not, unless that is made of the author's labels.
    pub described: String,
    /// A sentence after the caption, if not all of the content is shown.
    pub cut: String,
    pub is_simulated: bool,
    /// Its own notes, and those of the hidden directives whose results it presents.
    pub notes: Vec<Label>,
    pub unmeasured: Vec<Unmeasured>,
}

/// A sentence that names the unmeasured inputs of one sort.
pub struct Unmeasured(pub Vec<Inline>);

/// How a reader can see where a table or figure came from.
pub struct Source {
    pub kind: &'static str,
    pub span: Span,
    pub options: String,
    /// A link to each data file, with its hash.
    pub files: Vec<(Inline, String)>,
    /// The inputs behind it that were not measured.
    pub caveats: Vec<(Nature, String)>,
    /// The same in sentences, with every input named.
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
