//! An expression together with the place where it was written.

use std::ops::Range;

use super::{Kind, Node, Path, Step, parse};
use crate::source::options::{FromYaml, Mention, Mentions, scalar};
use crate::source::{Diagnostic, Excerpt, Outcome, Span, both, yaml};

#[derive(Clone, Debug)]
pub struct Formula {
    pub root: Node,
    pub source: Excerpt,
}

impl Formula {
    pub fn parse(source: Excerpt) -> Outcome<Self> {
        Ok(Self { root: parse::parse(&source)?, source })
    }

    /// A formula that is one name, whatever characters the name has.
    pub fn name(name: &Excerpt) -> Self {
        let at = 0..name.text.len();
        let path = Path { root: name.text.clone(), root_at: at.clone(), steps: Vec::new() };
        Self { root: Node { kind: Kind::Path(path), at }, source: name.clone() }
    }

    /// A formula for one part of this one.
    pub fn part(&self, node: &Node) -> Self {
        Self { root: node.clone(), source: self.source.clone() }
    }

    pub fn span(&self) -> Span {
        self.source.span_of(self.root.at.clone())
    }

    pub fn error(&self, at: &Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.source.span_of(at.clone()), message)
    }

    /// Whether each row's value depends on that row alone.
    pub fn is_row_wise(&self) -> bool {
        !self.summarises() && self.selections().next().is_none()
    }

    /// Whether it calls a function that looks at a whole column.
    pub fn summarises(&self) -> bool {
        self.root.walk().into_iter().any(Node::spans_rows)
    }

    /// The conditions in its selections: `year == 2010` in `count[year == 2010]`.
    pub fn selections(&self) -> impl Iterator<Item = &Node> {
        let steps = self.root.paths().flat_map(|path| &path.steps).filter(|step| step.is_selection());
        steps.filter_map(|step| if let Step::Index(condition) = step { Some(condition) } else { None })
    }

    /// The names that could be directive ids. Results are never used whole, so a bare name is
    /// not one of them.
    pub fn mentions(&self) -> Mentions {
        let mention = |path: &Path| {
            let key = path.steps.first()?.literal();
            Some(Mention { key, ..Mention::whole(&path.root, &self.source.span_of(path.root_at.clone())) })
        };
        self.root.paths().filter_map(mention).collect()
    }
}

impl std::fmt::Display for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.root.fmt(f)
    }
}

impl FromYaml for Formula {
    fn expected() -> String {
        "an expression".to_owned()
    }

    fn from_yaml(node: &yaml::Node, mentions: &mut Mentions) -> Outcome<Self> {
        let formula = Self::parse(scalar::<Self>(node)?.clone())?;
        mentions.extend(formula.mentions());
        Ok(formula)
    }
}

/// `response ~ prediction`.
#[derive(Clone, Debug)]
pub struct Equation {
    pub response: Formula,
    pub prediction: Formula,
}

impl Equation {
    pub fn parse(source: &Excerpt) -> Outcome<Self> {
        let Some(tilde) = source.text.find('~') else {
            return Diagnostic::error(&source.span, "this equation has no `~`")
                .hint("write what is observed, then `~`, then what the model predicts: `ln(y) ~ a + b * x`")
                .into();
        };
        let side = |range| Formula::parse(source.slice(range));
        let (response, prediction) = both(side(0..tilde), side(tilde + 1..source.text.len()))?;
        Ok(Self { response, prediction })
    }
}

impl FromYaml for Equation {
    fn expected() -> String {
        "an equation, `observed ~ predicted`".to_owned()
    }

    fn from_yaml(node: &yaml::Node, mentions: &mut Mentions) -> Outcome<Self> {
        let equation = Self::parse(scalar::<Self>(node)?)?;
        mentions.extend(equation.response.mentions().into_iter().chain(equation.prediction.mentions()));
        Ok(equation)
    }
}
