//! Math as a tree, in the vocabulary of MathML, which other notations are close to.

mod dialect;
mod macros;
mod plain;
mod tex;

pub use dialect::{Numbering, is_equation_environment, text_symbol};
pub use macros::{Macros, definition_length};

use std::fmt::Write as _;

use crate::source::options::{Keyword, keywords};
use crate::text::escaped;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Math(pub Vec<MathNode>);

keywords! {
    pub enum Element {
        Identifier = "mi",
        Number = "mn",
        Operator = "mo",
        Text = "mtext",
        Space = "mspace",
        Row = "mrow",
        Fraction = "mfrac",
        SquareRoot = "msqrt",
        Root = "mroot",
        Subscript = "msub",
        Superscript = "msup",
        BothScripts = "msubsup",
        Under = "munder",
        Over = "mover",
        UnderOver = "munderover",
        Multiscripts = "mmultiscripts",
        Prescripts = "mprescripts",
        Table = "mtable",
        TableRow = "mtr",
        TableCell = "mtd",
        Enclosure = "menclose",
        Padded = "mpadded",
        Phantom = "mphantom",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MathNode {
    pub element: Element,
    /// MathML's own, which adjust spacing and style.
    pub attributes: Vec<(String, String)>,
    /// For an identifier, a number, an operator or text.
    pub text: String,
    pub children: Vec<MathNode>,
}

impl MathNode {
    pub fn token(element: Element, text: &str) -> Self {
        Self { element, attributes: Vec::new(), text: text.to_owned(), children: Vec::new() }
    }

    pub fn of(element: Element, children: impl Into<Vec<Self>>) -> Self {
        Self { children: children.into(), ..Self::token(element, "") }
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.attributes.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    /// Whether this, or anything inside it, is such an element.
    pub fn has(&self, element: Element) -> bool {
        self.element == element || self.children.iter().any(|child| child.has(element))
    }

    fn write(&self, mathml: &mut String) {
        let name = self.element.word();
        let _ = write!(mathml, "<{name}");
        for (attribute, value) in &self.attributes {
            let _ = write!(mathml, " {attribute}=\"{}\"", escaped(value));
        }
        if matches!(self.element, Element::Space | Element::Prescripts) {
            mathml.push_str("/>");
            return;
        }
        let _ = write!(mathml, ">{}", escaped(&self.text));
        for child in &self.children {
            child.write(mathml);
        }
        let _ = write!(mathml, "</{name}>");
    }
}

impl Math {
    /// What goes inside a `<math>` element.
    pub fn mathml(&self) -> String {
        let mut mathml = String::new();
        for node in &self.0 {
            node.write(&mut mathml);
        }
        mathml
    }
}
