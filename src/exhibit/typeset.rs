//! Expressions as math, so that the equation a reader sees is the one that was computed.

use crate::data::format::Format;
use crate::expr::{Kind, Node, Operator, Path, Step};
use crate::math::{Element, Math, MathNode};
use crate::source::options::Named;

#[rustfmt::skip]
const GREEK: [(&str, char); 31] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'),
    ("eta", 'η'), ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("phi", 'φ'),
    ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'), ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'),
    ("Lambda", 'Λ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    /// The author's own symbols for some names.
    pub symbols: &'a Named<Math>,
}

/// Some nodes side by side.
type Nodes = Vec<MathNode>;

fn sign(text: &str) -> MathNode {
    MathNode::token(Element::Operator, text)
}

fn text(text: &str) -> MathNode {
    MathNode::token(Element::Text, text)
}

fn letters(name: &str) -> MathNode {
    MathNode::token(Element::Identifier, &name.replace('_', "\u{a0}"))
}

fn row(nodes: impl Into<Nodes>) -> MathNode {
    MathNode::of(Element::Row, nodes)
}

fn between(open: MathNode, inside: Nodes, close: MathNode) -> MathNode {
    row([vec![open], inside, vec![close]].concat())
}

fn has(nodes: &[MathNode], element: Element) -> bool {
    nodes.iter().any(|node| node.has(element))
}

fn bracketed(inside: Nodes) -> MathNode {
    let is_tall = has(&inside, Element::Fraction) || has(&inside, Element::Table);
    let bracket = |text| if is_tall { sign(text) } else { sign(text).with("stretchy", "false") };
    between(bracket("("), inside, bracket(")"))
}

fn table(rows: impl Iterator<Item = Vec<Nodes>>) -> MathNode {
    let cell = |nodes| MathNode::of(Element::TableCell, nodes);
    let row =
        |cells: Vec<Nodes>| MathNode::of(Element::TableRow, cells.into_iter().map(cell).collect::<Nodes>());
    MathNode::of(Element::Table, rows.map(row).collect::<Nodes>())
}

/// A letter or Greek name as that letter, and anything else as an upright word.
fn word(name: &str) -> MathNode {
    match GREEK.iter().find(|(spelled, _)| *spelled == name) {
        Some((_, letter)) => letters(&letter.to_string()),
        None if name.bytes().all(|byte| byte.is_ascii_digit()) => MathNode::token(Element::Number, name),
        None => letters(name),
    }
}

fn is_letter(name: &str) -> bool {
    name.chars().count() == 1 || GREEK.iter().any(|(spelled, _)| *spelled == name)
}

/// `s1` and `mu_t` as a letter and its subscript.
fn split_subscript(name: &str) -> (&str, Option<&str>) {
    let at = name.find(|c: char| c == '_' || c.is_ascii_digit()).filter(|&at| is_letter(&name[..at]));
    at.map_or((name, None), |at| (&name[..at], Some(name[at..].trim_start_matches('_'))))
}

impl Typesetter<'_> {
    /// `left = right`.
    pub fn definition(self, left: &Node, right: &Node) -> Math {
        Math([self.node(left), vec![sign("=")], self.node(right)].concat())
    }

    /// `left ∼ distribution`.
    pub fn distribution(self, left: &Node, right: &Node) -> Math {
        Math([self.node(left), vec![sign("∼")], self.node(right)].concat())
    }

    /// `response = prediction + ε`.
    pub fn regression(self, response: &Node, prediction: &Node) -> Math {
        Math([self.definition(response, prediction).0, vec![sign("+"), letters("ε")]].concat())
    }

    /// `cor(εₜ, εₜ₋₁) = name`.
    pub fn autocorrelation(self, name: &str) -> Math {
        let error = |time: Nodes| self.subscripted("epsilon", vec![time]);
        let pair = vec![error(vec![word("t")]), sign(","), error(vec![word("t"), sign("−"), word("1")])];
        Math(vec![
            letters("cor"),
            between(sign("("), pair, sign(")")),
            sign("="),
            self.subscripted(name, Vec::new()),
        ])
    }

    /// `A = (…)`, from the rows of a matrix. `None` is zero.
    pub fn matrix(self, rows: &[Vec<Option<&Node>>]) -> Math {
        let entry = |entry: &Option<&Node>| entry.map_or_else(|| vec![word("0")], |node| self.node(node));
        let entries = table(rows.iter().map(|row| row.iter().map(entry).collect()));
        Math(vec![letters("𝐀"), sign("="), between(sign("("), vec![entries], sign(")"))])
    }

    /// A name with literal subscripts.
    pub fn name(self, name: &str, subscripts: &[String]) -> Math {
        Math(vec![self.subscripted(name, subscripts.iter().map(|subscript| vec![text(subscript)]).collect())])
    }

    fn subscripted(self, name: &str, mut subscripts: Vec<Nodes>) -> MathNode {
        let base = match (self.symbols.get(name), split_subscript(name)) {
            (Some(symbol), _) => row(symbol.0.clone()),
            (None, (letter, own)) => {
                subscripts.splice(0..0, own.map(|own| vec![word(own)]));
                word(letter)
            }
        };
        if subscripts.is_empty() {
            base
        } else {
            MathNode::of(Element::Subscript, [base, row(subscripts.join(&sign(",")))])
        }
    }

    fn path(self, path: &Path) -> MathNode {
        let step = |step: &Step| match step {
            Step::Field(name, _) => vec![word(name)],
            Step::Index(key) => self.node(key),
            Step::Every(_) => vec![letters("•")],
        };
        self.subscripted(&path.root, path.steps.iter().map(step).collect())
    }

    /// In brackets if it binds less tightly than `least`. A fraction is its own bracket.
    fn operand(self, node: &Node, least: u8) -> Nodes {
        let is_fraction = matches!(node.kind, Kind::Binary(Operator::Divide, ..)) && least < Operator::ATOM;
        let is_signed = matches!(node.kind, Kind::Negate(_)) && least > Operator::SUM;
        if (node.precedence() < least && !is_fraction) || is_signed {
            vec![bracketed(self.node(node))]
        } else {
            self.node(node)
        }
    }

    fn list(self, nodes: &[Node]) -> Nodes {
        nodes.iter().map(|node| self.node(node)).collect::<Vec<_>>().join(&sign(","))
    }

    fn node(self, node: &Node) -> Nodes {
        vec![match &node.kind {
            Kind::Number(number) => MathNode::token(Element::Number, &Format::Plain.apply(*number)),
            Kind::Text(words) => text(words),
            Kind::Bool(truth) => text(&truth.to_string()),
            Kind::List(items) => between(sign("{"), self.list(items), sign("}")),
            Kind::Path(path) => self.path(path),
            Kind::Negate(inner) => row([vec![sign("−")], self.operand(inner, Operator::PRODUCT)].concat()),
            Kind::Not(inner) => return [vec![spaced("not")], self.operand(inner, Operator::NOT)].concat(),
            Kind::In(item, list) => {
                return [self.operand(item, Operator::SUM), self.node(list)].join(&sign("∈"));
            }
            Kind::Call(function, arguments) => self.call(function.name, arguments),
            Kind::Binary(Operator::Divide, top, bottom) => {
                MathNode::of(Element::Fraction, [row(self.node(top)), row(self.node(bottom))])
            }
            Kind::Binary(Operator::Power, base, power) => MathNode::of(
                Element::Superscript,
                [row(self.operand(base, Operator::ATOM)), row(self.node(power))],
            ),
            Kind::Binary(operator, left, right) => return self.infix(*operator, left, right),
        }]
    }

    fn infix(self, operator: Operator, left: &Node, right: &Node) -> Nodes {
        let (before, after) = Node::operand_precedence(operator);
        let left =
            if matches!(left.kind, Kind::Negate(_)) { self.node(left) } else { self.operand(left, before) };
        let right = self.operand(right, after);
        let sign = match operator {
            Operator::Multiply => product_sign(&left[left.len() - 1], &right[0]),
            Operator::And | Operator::Or => spaced(operator.symbol()),
            Operator::Subtract => sign("−"),
            Operator::Equal => sign("="),
            Operator::NotEqual => sign("≠"),
            Operator::LessOrEqual => sign("≤"),
            Operator::GreaterOrEqual => sign("≥"),
            other => sign(other.symbol()),
        };
        [left, right].join(&sign)
    }

    fn call(self, name: &str, arguments: &[Node]) -> MathNode {
        let inside = self.list(arguments);
        let fits_exponent = || Math(inside.clone()).mathml().len() < 160 && !has(&inside, Element::Fraction);
        match (name, arguments) {
            ("sqrt", _) => MathNode::of(Element::SquareRoot, inside),
            ("abs", _) => between(sign("|"), inside, sign("|")),
            ("exp", _) if fits_exponent() => MathNode::of(Element::Superscript, [letters("e"), row(inside)]),
            ("if", [condition, yes, no]) => {
                let when = [vec![text("if\u{a0}")], self.node(condition)].concat();
                let cases = [vec![self.node(yes), when], vec![self.node(no), vec![text("otherwise")]]];
                row([sign("{"), table(cases.into_iter()).with("class", "cases")])
            }
            _ => row([letters(name), bracketed(inside)]),
        }
    }
}

fn spaced(word: &str) -> MathNode {
    text(&format!("\u{a0}{word}\u{a0}"))
}

/// Letters stand side by side; whole words and numbers need a dot between them. The name of a
/// function does not.
fn product_sign(left: &MathNode, right: &MathNode) -> MathNode {
    let is_word = |node: &MathNode| node.element == Element::Identifier && node.text.chars().count() > 1;
    let mut opening = right;
    for wrapper in [Element::Subscript, Element::Superscript, Element::Row] {
        while opening.element == wrapper
            && let Some(first) = opening.children.first()
        {
            opening = first;
        }
    }
    let is_call = right.element == Element::Row && right.children.first() == Some(opening);
    if is_word(left) || (is_word(opening) && !is_call) || opening.element == Element::Number {
        sign("⋅")
    } else {
        MathNode::token(Element::Space, "").with("width", "0.17em")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::Formula;
    use crate::source::Excerpt;

    #[test]
    fn brackets_appear_exactly_where_the_meaning_needs_them() {
        let plain = |text| {
            Math(
                Typesetter { symbols: &Named::default() }
                    .node(&Formula::parse(Excerpt::built_in(text)).unwrap().root),
            )
            .plain()
        };
        assert_eq!(plain("(a - (b - c)) * (s1) + (mu * 2)"), "(a−(b−c))s₁+μ⋅2");
        assert_eq!(plain("(-a)^2 - -b * (x / y)^3 + a * -c"), "(−a)²−−b(x/y)³+a(−c)");
    }
}
