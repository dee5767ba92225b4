//! Parsed Markdown.

use pulldown_cmark::{BlockQuoteKind, Event};

use super::attributes::Attributes;
use crate::expr::Formula;
use crate::math::Math;
use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::{Excerpt, Outcome, Span, yaml};

#[derive(Clone, Debug, Default)]
pub struct Prose(pub Vec<Piece>);

/// A table has three for each cell, so the large kinds are boxed.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Anything that redd leaves to pulldown-cmark.
    Markdown(Event<'static>),
    Math(Math),
    Equation(Box<Equation>),
    Span {
        style: Style,
        text: Prose,
    },
    Value(Box<Formula>),
    Claim(Box<Claim>),
    /// `@tbl-name` and its kin, without the `@`. A bare one is the number without its noun.
    Reference {
        label: Excerpt,
        is_bare: bool,
    },
    /// Those in one pair of brackets, or one that is in the text.
    Citations(Vec<Citation>),
    Heading(Box<Heading>),
    Link {
        destination: Excerpt,
        title: String,
        text: Prose,
    },
    Image(Box<Image>),
    /// An image alone in its paragraph.
    Figure(Box<Image>),
    Division(Box<Division>),
    PageBreak,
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
    /// Tells it from the other headings of its chapter.
    pub place: usize,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub math: Math,
    pub labels: Vec<Excerpt>,
    /// Whether it has a number even with no label.
    pub is_numbered: bool,
    /// What the author has it show in place of its number.
    pub tag: Option<String>,
    pub span: Span,
    /// With the span, tells it from the other equations of its chapter.
    pub place: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Emphasis,
    Strong,
    Subscript,
    Superscript,
    SmallCapitals,
    Underline,
    Highlight,
}

impl Style {
    pub fn of(attributes: &Attributes) -> Self {
        let styles = [
            ("smallcaps", Self::SmallCapitals),
            ("underline", Self::Underline),
            ("ul", Self::Underline),
            ("mark", Self::Highlight),
        ];
        styles.into_iter().find(|(class, _)| attributes.has(class)).map_or(Self::Plain, |(_, style)| style)
    }
}

/// A `:::` block.
#[derive(Clone, Debug)]
pub struct Division {
    pub purpose: Purpose,
    pub label: Option<Excerpt>,
    pub classes: Vec<String>,
    /// How many of its parts stand side by side.
    pub columns: Option<u8>,
    /// A callout's title, or the caption of a figure or table.
    pub title: Prose,
    pub body: Prose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Callout(BlockQuoteKind),
    Figure,
    Table,
    Plain,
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
    pub prefix: Prose,
    pub key: Excerpt,
    pub suffix: Prose,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `[@key]`
    Bracketed,
    /// `[-@key]`
    YearOnly,
    /// `@key`
    InText,
}

#[derive(Clone, Debug)]
pub struct Image {
    pub path: Excerpt,
    pub title: String,
    pub description: Prose,
    pub label: Option<Excerpt>,
    /// For those who cannot see it, in place of the description.
    pub alternative: Option<String>,
    pub width: Option<Length>,
    pub height: Option<Length>,
}

/// A number and a unit, as CSS has them.
#[derive(Clone, Debug)]
pub struct Length {
    pub size: f64,
    pub unit: &'static str,
}

impl Length {
    fn parse(text: &str) -> Option<Self> {
        let (number, unit) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let size: f64 = number.parse().ok()?;
        match unit.trim() {
            "" => Some(Self { size, unit: "px" }),
            "\\textwidth" | "\\linewidth" => Some(Self { size: 100.0 * size, unit: "%" }),
            unit => ["%", "px", "in", "cm", "mm", "pt", "em"]
                .into_iter()
                .find(|known| *known == unit)
                .map(|unit| Self { size, unit }),
        }
    }
}

impl Image {
    pub fn new(path: Excerpt, title: &str, description: Prose) -> Self {
        Self {
            path,
            title: title.to_owned(),
            description,
            label: None,
            alternative: None,
            width: None,
            height: None,
        }
    }

    pub fn take_on(&mut self, attributes: &Attributes) {
        self.label = attributes.label();
        self.alternative = attributes.get("fig-alt").or(attributes.get("alt")).map(str::to_owned);
        self.width = attributes.get("width").and_then(Length::parse);
        self.height = attributes.get("height").and_then(Length::parse);
    }

    /// False for the kinds of picture that are made for print.
    pub fn can_be_shown(&self) -> bool {
        let path = self.path.text.to_lowercase();
        ![".pdf", ".eps", ".ps", ".tif", ".tiff", ".emf", ".wmf"].iter().any(|ending| path.ends_with(ending))
    }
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
            Self::Claim(claim) => vec![&claim.text],
            Self::Heading(heading) => vec![&heading.text],
            Self::Span { text, .. } | Self::Link { text, .. } => vec![text],
            Self::Citations(works) => works.iter().flat_map(|work| [&work.prefix, &work.suffix]).collect(),
            Self::Division(division) => vec![&division.title, &division.body],
            Self::Image(image) | Self::Figure(image) => vec![&image.description],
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

    /// Its text, if it has nothing else.
    pub fn plain_text(&self) -> Option<String> {
        self.0.iter().map(super::layout::text_of).collect()
    }

    /// Calls `visit` on every piece at any depth, in reading order.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Piece)) {
        for piece in &self.0 {
            visit(piece);
            if matches!(piece, Piece::Markdown(_)) {
                continue;
            }
            for inner in piece.inner() {
                inner.walk(visit);
            }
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
