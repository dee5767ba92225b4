//! An expression together with the place where it was written.

use std::ops::Range;

use super::functions::Body;
use super::{Kind, Node, Operator, Path, Step, parse};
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
            let further = [1, 2].map(|at| path.steps.get(at).and_then(Step::literal));
            Some(Mention {
                key,
                further,
                ..Mention::whole(&path.root, &self.source.span_of(path.root_at.clone()))
            })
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

/// A distribution with its arguments.
#[derive(Clone, Debug)]
pub struct Law {
    pub name: &'static str,
    pub arguments: Vec<Formula>,
    pub whole: Formula,
}

impl Law {
    pub fn of(whole: &Formula) -> Option<Self> {
        let Kind::Call(function, arguments) = &whole.root.kind else { return None };
        let arguments = arguments.iter().map(|argument| whole.part(argument)).collect();
        matches!(function.body, Body::Distribution).then(|| Self {
            name: function.name,
            arguments,
            whole: whole.clone(),
        })
    }

    /// Its mean, or its median where that is what it is given.
    fn centre(&self) -> Formula {
        let [trials, p] = self.arguments.as_slice() else { return self.arguments[0].clone() };
        let product = Kind::Binary(Operator::Multiply, trials.root.clone().into(), p.root.clone().into());
        if self.name == "binomial" {
            self.whole.part(&Node { kind: product, at: self.whole.root.at.clone() })
        } else {
            trials.clone()
        }
    }
}

impl FromYaml for Law {
    fn expected() -> String {
        "a distribution, such as `normal(0, spread)`".to_owned()
    }

    fn from_yaml(node: &yaml::Node, mentions: &mut Mentions) -> Outcome<Self> {
        let formula = Formula::from_yaml(node, mentions)?;
        Self::of(&formula).ok_or_else(|| {
            Diagnostic::error(&formula.span(), format!("expected {}", Self::expected())).into()
        })
    }
}

/// `response ~ prediction`, or `response ~ distribution(…)`.
#[derive(Clone, Debug)]
pub struct Equation {
    pub response: Formula,
    /// Of a distribution, its centre.
    pub prediction: Formula,
    pub law: Option<Law>,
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
        let law = Law::of(&prediction);
        Ok(Self { response, prediction: law.as_ref().map_or(prediction, Law::centre), law })
    }

    /// The response, the prediction, and then the arguments of any distribution.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> + Clone {
        [&self.response, &self.prediction].into_iter().chain(self.law.iter().flat_map(|law| &law.arguments))
    }
}

impl FromYaml for Equation {
    fn expected() -> String {
        "an equation, `observed ~ predicted`".to_owned()
    }

    fn from_yaml(node: &yaml::Node, mentions: &mut Mentions) -> Outcome<Self> {
        let equation = Self::parse(scalar::<Self>(node)?)?;
        mentions.extend(equation.formulas().flat_map(Formula::mentions));
        Ok(equation)
    }
}
