//! Blocks, and the inline content of each.

use super::{Analysis, Attached, Id, Label, Length, Namespace, Nature, Spot, Style};
use crate::data::Value;
use crate::exhibit::Tolerance;
use crate::math::Math;
use crate::source::Span;

pub enum Block {
    Paragraph(Vec<Inline>),
    /// The text of an item in a list that has no space between its items.
    Plain(Vec<Inline>),
    Heading(Heading),
    Quote(Option<Callout>, Vec<Block>),
    Division(Box<Division>),
    /// Terms, each with what it means.
    Definitions(Vec<(Vec<Inline>, Vec<Block>)>),
    PageBreak,
    /// With the number of its first item, if it is numbered.
    List(Option<u64>, Vec<Vec<Block>>),
    Code {
        language: String,
        text: String,
    },
    Html(String),
    Rule,
    Picture(Box<Picture>),
    Table(Box<WrittenTable>),
    /// A chapter's footnotes, each with its anchor.
    Footnotes(Vec<(String, Vec<Block>)>),
    Analysis(Box<Analysis>),
}

pub enum Inline {
    Text(String),
    /// Text from redd or from data, which may have math in it.
    Label(Label),
    Code(String),
    Html(String),
    LineBreak,
    Styled(Style, Vec<Inline>),
    Struck(Vec<Inline>),
    Math(Math),
    Equation(Math, Option<Box<Numbered>>),
    Value(Box<Quoted>),
    Claim(Box<Claim>),
    Reference(Reference),
    Citation(Vec<Inline>),
    Link {
        destination: Box<Destination>,
        title: String,
        text: Vec<Inline>,
    },
    Image(Box<Image>),
    /// `is_first` for the mark that the note leads back to.
    NoteMark {
        number: usize,
        anchor: String,
        is_first: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callout {
    Note,
    Tip,
    Important,
    Warning,
    Caution,
}

/// Somewhere in the document. Anchors are unique in the whole of it.
#[derive(Clone, Debug)]
pub struct Place {
    pub page: String,
    pub anchor: String,
}

/// A heading, table, figure or equation that can be referred to.
#[derive(Clone, Debug)]
pub struct Numbered {
    pub place: Place,
    /// "2.1", or empty.
    pub number: String,
    /// "Table 2.1".
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub place: Place,
    pub text: String,
}

pub struct Heading {
    pub level: u8,
    pub numbered: Numbered,
    pub text: Vec<Inline>,
}

/// Blocks that are set apart together.
pub struct Division {
    pub purpose: Purpose,
    /// Its number is empty if it only has an anchor.
    pub numbered: Option<Numbered>,
    /// The author's, for a stylesheet.
    pub classes: Vec<String>,
    /// How many of its parts stand side by side.
    pub columns: Option<u8>,
    /// A callout's title, or the caption of a figure or table.
    pub title: Vec<Inline>,
    pub body: Vec<Block>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Callout(Callout),
    Figure,
    Table,
    Plain,
}

#[derive(Clone)]
pub enum Destination {
    Place(Place),
    /// Another site, or a file that redd writes.
    Address(String),
    File(Attached),
}

pub struct Image {
    pub destination: Destination,
    pub title: String,
    pub description: Vec<Inline>,
    /// For those who cannot see it, in place of the description.
    pub alternative: Option<String>,
    pub width: Option<Length>,
    pub height: Option<Length>,
    /// False for a kind of picture that only print can show.
    pub is_for_screen: bool,
}

/// An image that stands alone, with its description as its caption.
pub struct Picture {
    pub image: Image,
    pub numbered: Option<Numbered>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
}

/// A table that the author typed.
pub struct WrittenTable {
    pub numbered: Option<Numbered>,
    /// Where its download goes, without an extension.
    pub download: Option<String>,
    pub caption: Vec<Inline>,
    pub alignments: Vec<Option<Alignment>>,
    /// The heading first.
    pub rows: Vec<Vec<Vec<Inline>>>,
    pub is_simulated: bool,
}

/// Where a value or a verdict came from.
#[derive(Clone)]
pub struct Trail {
    pub namespace: Namespace,
    /// In its canonical spelling.
    pub expression: String,
    pub span: Span,
    pub from: Vec<Id>,
    /// The inputs behind it that were not measured.
    pub caveats: Vec<(Nature, String)>,
    /// The loosest of those of the directives that it is from.
    pub tolerance: Option<Tolerance>,
    /// "leaving out 2 missing values".
    pub omission: Option<String>,
}

/// A computed value among words.
#[derive(Clone)]
pub struct Quoted {
    pub value: Value,
    /// As it reads.
    pub text: String,
    pub trail: Trail,
}

pub struct Claim {
    pub id: Option<String>,
    pub text: Vec<Inline>,
    pub holds: bool,
    /// The values that decided it, as "expression is value".
    pub evidence: Vec<String>,
    pub trail: Trail,
}

impl Callout {
    /// In English.
    pub fn title(self) -> &'static str {
        match self {
            Self::Note => "Note",
            Self::Tip => "Tip",
            Self::Important => "Important",
            Self::Warning => "Warning",
            Self::Caution => "Caution",
        }
    }
}

impl Image {
    /// Its file or its address, for a message.
    pub fn name(&self) -> String {
        match &self.destination {
            Destination::File(file) => file.input.path.clone(),
            Destination::Address(address) => format!("{address:.80}"),
            Destination::Place(place) => place.anchor.clone(),
        }
    }
}

impl Division {
    pub fn is_landscape(&self) -> bool {
        self.classes.iter().any(|class| class == "landscape")
    }
}

impl Numbered {
    /// The letter of a part of another figure or table, which is all that its caption shows.
    pub fn letter(&self) -> Option<char> {
        self.number.chars().last().filter(char::is_ascii_lowercase)
    }
}

impl Trail {
    pub fn spot(&self) -> Spot {
        Spot::Inline(self.namespace.clone(), self.expression.clone())
    }

    /// The signs that follow a value which rests on such inputs, each with its meaning.
    pub fn signs(&self) -> impl Iterator<Item = (Nature, &'static str, &'static str)> {
        let signs = [
            (Nature::Calibrated, "†", "Depends on a calibrated input"),
            (Nature::Simulated, "‡", "From simulated data"),
        ];
        signs.into_iter().filter(|(nature, ..)| self.caveats.iter().any(|(own, _)| own == nature))
    }
}

impl Inline {
    /// What is inside it.
    pub fn inner(&self) -> &[Self] {
        match self {
            Self::Styled(_, inner)
            | Self::Citation(inner)
            | Self::Struck(inner)
            | Self::Link { text: inner, .. } => inner,
            Self::Claim(claim) => &claim.text,
            Self::Image(image) => &image.description,
            _ => &[],
        }
    }

    /// This and all inside it, in reading order.
    pub fn walk(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.inner().iter().flat_map(Self::walk)).collect()
    }
}

/// The blocks in reading order, with each list and quotation replaced by what it holds. What has
/// words of its own is followed by what it holds.
pub fn leaves(blocks: &[Block]) -> Vec<&Block> {
    let mut found = Vec::new();
    for block in blocks {
        match block {
            Block::Quote(_, inner) => found.extend(leaves(inner)),
            Block::List(_, items) => found.extend(items.iter().flat_map(|item| leaves(item))),
            Block::Division(division) => {
                found.push(block);
                found.extend(leaves(&division.body));
            }
            Block::Definitions(terms) => {
                found.push(block);
                found.extend(terms.iter().flat_map(|(_, meaning)| leaves(meaning)));
            }
            leaf => found.push(leaf),
        }
    }
    found
}
