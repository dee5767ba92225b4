//! Typed options from YAML, declared once.
//!
//! [`options!`] turns one struct declaration into the struct, its reader and its documentation,
//! so the manual cannot drift from the code. Unlike a serde reader, it goes on after a mistake
//! and reports them all.

mod keyword;
mod set;
mod values;

pub use keyword::Keyword;
pub(crate) use keyword::keywords;
pub(crate) use set::options;
pub use set::{Brief, Declared, Entries, OptionSet, read_set};
pub use values::{At, Named};

use super::yaml::Node;
use super::{Diagnostic, Excerpt, Outcome, Span};

/// A type that an option can have.
pub trait FromYaml: Sized {
    /// What the author should write, for the manual and for errors: "a number".
    fn expected() -> String;

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self>;

    /// The value when the option is left out; `None` makes the option required.
    fn absent() -> Option<Self> {
        None
    }

    /// The options inside this one.
    fn fields() -> Vec<OptionDoc> {
        Vec::new()
    }
}

/// A name in an option that may be the id of a directive, whose results are then needed first.
#[derive(Clone, Debug)]
pub struct Mention {
    pub id: String,
    /// The first step into the results, when it is written out.
    pub key: Option<String>,
    /// The next two, likewise.
    pub further: [Option<String>; 2],
    pub span: Span,
    /// Whether it may turn out not to be used, so that whoever does use it takes on its caveats.
    pub in_reserve: bool,
}

impl Mention {
    /// A mention of all of a directive's output.
    pub fn whole(id: &str, span: &Span) -> Self {
        Self { id: id.to_owned(), key: None, further: [None, None], span: span.clone(), in_reserve: false }
    }
}

pub type Mentions = Vec<Mention>;

/// One option in the manual.
#[derive(Clone, Debug)]
pub struct OptionDoc {
    pub name: &'static str,
    pub expected: String,
    pub default: Option<&'static str>,
    pub required: bool,
    pub about: String,
    pub fields: Vec<OptionDoc>,
}

impl OptionDoc {
    pub fn of<T: FromYaml>(field: &'static str, default: Option<&'static str>, lines: &[&str]) -> Self {
        Self {
            name: option_name(field),
            expected: T::expected(),
            default,
            required: default.is_none() && T::absent().is_none(),
            about: lines.concat().trim().to_owned(),
            fields: T::fields(),
        }
    }
}

/// A field named after a Rust keyword ends in `_`; the option does not.
fn option_name(field: &str) -> &str {
    field.trim_end_matches('_')
}

/// The error for a node that is not what `T` needs.
pub fn mismatch<T: FromYaml>(node: &Node) -> Diagnostic {
    let expected = T::expected();
    let (found, hint) = match node {
        Node::Empty(_) => {
            ("nothing".to_owned(), format!("give {expected} after the colon, or remove the line"))
        }
        Node::Scalar(text) => (format!("`{}`", text.text), format!("write {expected} here")),
        Node::List(..) => ("a list".to_owned(), "put quotes around text that starts with `[`".to_owned()),
        Node::Map(..) => {
            ("a map".to_owned(), "put quotes around text that starts with `{` or has `: ` in it".to_owned())
        }
    };
    Diagnostic::error(node.span(), format!("expected {expected}, found {found}")).hint(hint)
}

/// The text of a node that must be a single value of type `T`.
pub fn scalar<T: FromYaml>(node: &Node) -> Outcome<&Excerpt> {
    match node {
        Node::Scalar(text) => Ok(text),
        other => mismatch::<T>(other).into(),
    }
}
