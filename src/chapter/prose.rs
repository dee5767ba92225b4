//! Parsed Markdown.

use pulldown_cmark::Event;

use crate::expr::Formula;
use crate::math::Math;
use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::{Excerpt, Outcome, Span, yaml};

#[derive(Clone, Debug, Default)]
pub struct Prose(pub Vec<Piece>);

#[derive(Clone, Debug)]
pub enum Piece {
    /// Anything that redd leaves to pulldown-cmark.
    Markdown(Event<'static>),
    Math(Math),
    Equation {
        math: Math,
        label: Option<Excerpt>,
    },
    Value(Formula),
    Claim(Claim),
    /// `@tbl-name` and its kin, without the `@`.
    Reference(Excerpt),
    /// `@key` when `bracketed` is false.
    Citations {
        works: Vec<Citation>,
        bracketed: bool,
    },
    Heading(Heading),
    Link {
        destination: Excerpt,
        title: String,
        text: Prose,
    },
    Image(Image),
    /// An image alone in its paragraph.
    Figure {
        image: Image,
        label: Option<Excerpt>,
    },
    /// A Markdown table, from its start event to its end.
    Table {
        body: Prose,
        caption: Prose,
        label: Option<Excerpt>,
    },
    /// A mark for the footnote with this number.
    NoteMark(usize),
    /// The footnotes, in order, at the end of their chapter.
    Notes(Vec<Prose>),
    Directive(usize),
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub level: u8,
    pub label: Option<Excerpt>,
    pub numbered: bool,
    pub text: Prose,
    pub span: Span,
}

/// Words that are only true while a condition holds.
#[derive(Clone, Debug)]
pub struct Claim {
    pub id: Option<String>,
    pub holds: Formula,
    pub text: Prose,
}

#[derive(Clone, Debug)]
pub struct Citation {
    pub prefix: String,
    pub key: Excerpt,
    pub suffix: String,
    /// False for `[-@key]`.
    pub with_author: bool,
}

#[derive(Clone, Debug)]
pub struct Image {
    pub path: Excerpt,
    pub title: String,
    pub description: Prose,
}

/// A directive as written: its name and its YAML.
#[derive(Clone, Debug)]
pub struct Fence {
    pub name: Excerpt,
    pub body: Excerpt,
}

impl Piece {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Markdown(Event::Text(text.into().into()))
    }

    /// The prose inside this piece.
    pub fn inner(&self) -> Vec<&Prose> {
        match self {
            Self::Claim(Claim { text, .. })
            | Self::Heading(Heading { text, .. })
            | Self::Link { text, .. } => vec![text],
            Self::Image(image) | Self::Figure { image, .. } => vec![&image.description],
            Self::Table { body, caption, .. } => vec![caption, body],
            Self::Notes(notes) => notes.iter().collect(),
            _ => Vec::new(),
        }
    }
}

impl Prose {
    pub fn plain(text: &str) -> Self {
        Self(vec![Piece::text(text)])
    }

    /// Calls `visit` on every piece at any depth, in reading order.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Piece)) {
        for piece in &self.0 {
            visit(piece);
            piece.inner().into_iter().for_each(|inner| inner.walk(visit));
        }
    }
}

impl FromYaml for Prose {
    fn expected() -> String {
        "Markdown".to_owned()
    }

    fn from_yaml(node: &yaml::Node, _: &mut Mentions) -> Outcome<Self> {
        Self::inline(scalar::<Self>(node)?)
    }
}
