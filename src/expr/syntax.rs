//! The syntax tree, and its one canonical spelling.

use std::fmt;
use std::ops::Range;

use super::Operator;
use super::functions::{Body, Function};
use crate::data::format::exact;

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// Bytes of the formula's text.
    pub at: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(f64),
    Text(String),
    Bool(bool),
    List(Vec<Node>),
    Path(Path),
    Negate(Box<Node>),
    Not(Box<Node>),
    Binary(Operator, Box<Node>, Box<Node>),
    In(Box<Node>, Box<Node>),
    Call(&'static Function, Vec<Node>),
}

/// A name and the steps into it: `risk.North.p[100]`.
#[derive(Clone, Debug)]
pub struct Path {
    pub root: String,
    pub root_at: Range<usize>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// `.name`
    Field(String, Range<usize>),
    /// `[key]`; `[a, b]` is two such steps.
    Index(Node),
    /// `[*]`: every member.
    Every(Range<usize>),
}

impl Step {
    /// Whether the step is a condition, which keeps some members: `[year > 2000]`.
    pub fn is_selection(&self) -> bool {
        let Self::Index(key) = self else { return false };
        let is_test = |name: &str| ["is_missing", "contains"].contains(&name);
        key.precedence() <= Operator::COMPARISON
            || matches!(key.kind, Kind::Call(function, _) if is_test(function.name))
    }

    /// The name that the step selects, when it is written out.
    pub fn literal(&self) -> Option<String> {
        match self {
            Self::Field(name, _) | Self::Index(Node { kind: Kind::Text(name), .. }) => Some(name.clone()),
            Self::Index(Node { kind: Kind::Number(number), .. }) => Some(exact(*number)),
            _ => None,
        }
    }
}

impl Node {
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Number(_) | Kind::Text(_) | Kind::Bool(_) => Vec::new(),
            Kind::List(items) | Kind::Call(_, items) => items.iter().collect(),
            Kind::Negate(inner) | Kind::Not(inner) => vec![inner],
            Kind::Binary(_, left, right) | Kind::In(left, right) => vec![left, right],
            Kind::Path(path) => (path.steps.iter())
                .filter_map(|step| if let Step::Index(key) = step { Some(key) } else { None })
                .collect(),
        }
    }

    pub(super) fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            Kind::List(items) | Kind::Call(_, items) => items.iter_mut().collect(),
            Kind::Negate(inner) | Kind::Not(inner) => vec![inner],
            Kind::Binary(_, left, right) | Kind::In(left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// Whether this is a call that looks at a whole column.
    pub(super) fn spans_rows(&self) -> bool {
        match &self.kind {
            Kind::Call(function, arguments) => match function.body {
                Body::Unary(_) | Body::If | Body::Solve | Body::Coalesce | Body::Each(_) => false,
                Body::Reduce(_) => arguments.len() == 1,
                _ => true,
            },
            _ => false,
        }
    }

    /// This node and all below it, in reading order.
    pub fn walk(&self) -> Vec<&Self> {
        let mut found = Vec::with_capacity(16);
        self.any(&mut |node| {
            found.push(node);
            false
        });
        found
    }

    /// Whether this node or one below it passes `test`, which sees them in reading order until one does.
    pub fn any<'a>(&'a self, test: &mut dyn FnMut(&'a Self) -> bool) -> bool {
        if test(self) {
            return true;
        }
        match &self.kind {
            Kind::Number(_) | Kind::Text(_) | Kind::Bool(_) => false,
            Kind::List(items) | Kind::Call(_, items) => items.iter().any(|item| item.any(test)),
            Kind::Negate(inner) | Kind::Not(inner) => inner.any(test),
            Kind::Binary(_, left, right) | Kind::In(left, right) => left.any(test) || right.any(test),
            Kind::Path(path) => {
                path.steps.iter().any(|step| matches!(step, Step::Index(key) if key.any(test)))
            }
        }
    }

    /// The paths whose values are computed with, as opposed to those inside another's index.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Path(_) => vec![self],
            Kind::Call(function, arguments) if matches!(function.body, Body::Solve) => {
                let all = arguments.iter().flat_map(Self::operands);
                all.filter(|node| node.name().is_none() || node.name() != arguments[0].name()).collect()
            }
            _ => self.children().into_iter().flat_map(Self::operands).collect(),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.walk()
            .into_iter()
            .filter_map(|node| if let Kind::Path(path) = &node.kind { Some(path) } else { None })
    }

    /// The name, if the node is nothing but a name.
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Path(path) if path.steps.is_empty() => Some(&path.root),
            _ => None,
        }
    }

    pub fn precedence(&self) -> u8 {
        match &self.kind {
            Kind::Binary(operator, ..) => operator.precedence(),
            Kind::In(..) => Operator::COMPARISON,
            Kind::Not(_) => Operator::NOT,
            Kind::Negate(_) => Operator::NEGATION,
            _ => Operator::ATOM,
        }
    }

    /// The precedence that the left and right operands of `operator` need to go unbracketed.
    pub fn operand_precedence(operator: Operator) -> (u8, u8) {
        match operator.precedence() {
            Operator::POWER => (Operator::ATOM, Operator::NEGATION),
            Operator::COMPARISON => (Operator::SUM, Operator::SUM),
            own => (own, own + 1),
        }
    }
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

struct Operand<'a>(&'a Node, u8);

impl fmt::Display for Operand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.precedence() < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn quoted(text: &str) -> String {
    if text.contains('"') { format!("'{text}'") } else { format!("\"{text}\"") }
}

fn joined(nodes: &[Node]) -> String {
    nodes.iter().map(Node::to_string).collect::<Vec<_>>().join(", ")
}

/// The same for any spacing, quoting or needless brackets, which makes it a stable key.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Number(number) if *number == 0.0 || (1e-5..1e15).contains(number) => number.fmt(f),
            Kind::Number(number) => write!(f, "{number:e}"),
            Kind::Text(text) => f.write_str(&quoted(text)),
            Kind::Bool(truth) => truth.fmt(f),
            Kind::List(items) => write!(f, "[{}]", joined(items)),
            Kind::Path(path) => path.fmt(f),
            Kind::Negate(inner) => write!(f, "-{}", Operand(inner, Operator::NEGATION)),
            Kind::Not(inner) => write!(f, "not {}", Operand(inner, Operator::NOT)),
            Kind::In(item, list) => {
                write!(f, "{} in {}", Operand(item, Operator::SUM), Operand(list, Operator::SUM))
            }
            Kind::Call(function, arguments) => write!(f, "{}({})", function.name, joined(arguments)),
            Kind::Binary(operator, left, right) => {
                let (before, after) = Self::operand_precedence(*operator);
                write!(f, "{} {} {}", Operand(left, before), operator.symbol(), Operand(right, after))
            }
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if super::is_name(&self.root) {
            f.write_str(&self.root)?;
        } else {
            write!(f, "`{}`", self.root)?;
        }
        self.steps.iter().try_for_each(|step| step.fmt(f))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(name, _) | Self::Index(Node { kind: Kind::Text(name), .. }) => {
                if is_identifier(name) { write!(f, ".{name}") } else { write!(f, "[{}]", quoted(name)) }
            }
            Self::Index(key) => write!(f, "[{key}]"),
            Self::Every(_) => f.write_str("[*]"),
        }
    }
}
