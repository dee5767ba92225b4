//! Expressions as MathML, so that the equation a reader sees is the one that was computed.

use crate::chapter::Math;
use crate::data::format::Format;
use crate::expr::{Kind, Node, Operator, Path, Step};
use crate::source::options::Named;
use crate::text::escaped;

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

fn tag(name: &str, inside: &str) -> String {
    format!("<{name}>{inside}</{name}>")
}

fn sign(text: &str) -> String {
    tag("mo", &escaped(text))
}

fn bracketed(inside: &str) -> String {
    let stretchy =
        if inside.contains("<mfrac>") || inside.contains("<mtable") { "" } else { " stretchy=\"false\"" };
    format!("<mrow><mo{stretchy}>(</mo>{inside}<mo{stretchy}>)</mo></mrow>")
}

/// A letter or Greek name as that letter, and anything else as an upright word.
fn word(name: &str) -> String {
    match GREEK.iter().find(|(spelled, _)| *spelled == name) {
        Some((_, letter)) => tag("mi", &letter.to_string()),
        None if name.bytes().all(|byte| byte.is_ascii_digit()) => tag("mn", name),
        None => tag("mi", &escaped(&name.replace('_', "\u{a0}"))),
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
        Math { mathml: [self.node(left), sign("="), self.node(right)].concat() }
    }

    /// `response = prediction + ε`.
    pub fn regression(self, response: &Node, prediction: &Node) -> Math {
        Math { mathml: self.definition(response, prediction).mathml + &sign("+") + "<mi>ε</mi>" }
    }

    pub fn expression(self, node: &Node) -> Math {
        Math { mathml: self.node(node) }
    }

    /// A name with literal subscripts.
    pub fn name(self, name: &str, subscripts: &[String]) -> Math {
        Math {
            mathml: self
                .subscripted(name, subscripts.iter().map(|text| tag("mtext", &escaped(text))).collect()),
        }
    }

    fn subscripted(self, name: &str, mut subscripts: Vec<String>) -> String {
        let base = match (self.symbols.get(name), split_subscript(name)) {
            (Some(symbol), _) => tag("mrow", &symbol.mathml),
            (None, (letter, own)) => {
                subscripts.splice(0..0, own.map(word));
                word(letter)
            }
        };
        if subscripts.is_empty() {
            base
        } else {
            tag("msub", &(base + &tag("mrow", &subscripts.join("<mo>,</mo>"))))
        }
    }

    fn path(self, path: &Path) -> String {
        let step = |step: &Step| match step {
            Step::Field(name, _) => word(name),
            Step::Index(key) => self.node(key),
            Step::Every(_) => "<mi>•</mi>".to_owned(),
        };
        self.subscripted(&path.root, path.steps.iter().map(step).collect())
    }

    /// In brackets if it binds less tightly than `least`. A fraction is its own bracket.
    fn operand(self, node: &Node, least: u8) -> String {
        let is_fraction = matches!(node.kind, Kind::Binary(Operator::Divide, ..)) && least < Operator::ATOM;
        let is_signed = matches!(node.kind, Kind::Negate(_)) && least > Operator::SUM;
        if (node.precedence() < least && !is_fraction) || is_signed {
            bracketed(&self.node(node))
        } else {
            self.node(node)
        }
    }

    fn list(self, nodes: &[Node]) -> String {
        nodes.iter().map(|node| self.node(node)).collect::<Vec<_>>().join("<mo>,</mo>")
    }

    fn node(self, node: &Node) -> String {
        let spaced = |text: &str| tag("mtext", &format!("\u{a0}{text}\u{a0}"));
        match &node.kind {
            Kind::Number(number) => tag("mn", &Format::Plain.apply(*number)),
            Kind::Text(text) => tag("mtext", &escaped(text)),
            Kind::Bool(truth) => tag("mtext", &truth.to_string()),
            Kind::List(items) => tag("mrow", &[sign("{"), self.list(items), sign("}")].concat()),
            Kind::Path(path) => self.path(path),
            Kind::Negate(inner) => tag("mrow", &(sign("−") + &self.operand(inner, Operator::PRODUCT))),
            Kind::Not(inner) => spaced("not") + &self.operand(inner, Operator::NOT),
            Kind::In(item, list) => [self.operand(item, Operator::SUM), sign("∈"), self.node(list)].concat(),
            Kind::Call(function, arguments) => self.call(function.name, arguments),
            Kind::Binary(Operator::Divide, top, bottom) => {
                tag("mfrac", &(tag("mrow", &self.node(top)) + &tag("mrow", &self.node(bottom))))
            }
            Kind::Binary(Operator::Power, base, power) => tag(
                "msup",
                &(tag("mrow", &self.operand(base, Operator::ATOM)) + &tag("mrow", &self.node(power))),
            ),
            Kind::Binary(operator, left, right) => {
                let (before, after) = Node::operand_precedence(*operator);
                let starts_signed = matches!(left.kind, Kind::Negate(_));
                let (left, right) = (
                    if starts_signed { self.node(left) } else { self.operand(left, before) },
                    self.operand(right, after),
                );
                let between = match operator {
                    Operator::Multiply => product_sign(&left, &right),
                    Operator::And | Operator::Or => spaced(operator.symbol()),
                    Operator::Subtract => sign("−"),
                    Operator::Equal => sign("="),
                    Operator::NotEqual => sign("≠"),
                    Operator::LessOrEqual => sign("≤"),
                    Operator::GreaterOrEqual => sign("≥"),
                    other => sign(other.symbol()),
                };
                [left, between, right].concat()
            }
        }
    }

    fn call(self, name: &str, arguments: &[Node]) -> String {
        let inside = self.list(arguments);
        match (name, arguments) {
            ("sqrt", _) => tag("msqrt", &inside),
            ("abs", _) => tag("mrow", &[sign("|"), inside, sign("|")].concat()),
            ("exp", _) if inside.len() < 160 && !inside.contains("<mfrac>") => {
                tag("msup", &format!("<mi>e</mi><mrow>{inside}</mrow>"))
            }
            ("if", [condition, yes, no]) => {
                let case = |value: &Node, when: String| {
                    format!("<mtr><mtd>{}</mtd><mtd>{when}</mtd></mtr>", self.node(value))
                };
                let rows = case(yes, format!("<mtext>if\u{a0}</mtext>{}", self.node(condition)))
                    + &case(no, tag("mtext", "otherwise"));
                format!("<mrow><mo>{{</mo><mtable class=\"cases\">{rows}</mtable></mrow>")
            }
            _ => tag("mrow", &(tag("mi", &name.replace('_', "\u{a0}")) + &bracketed(&inside))),
        }
    }
}

/// Letters stand side by side; whole words and numbers need a dot between them.
fn product_sign(left: &str, right: &str) -> String {
    let is_word = |text: &str| text.split('<').next().is_some_and(|text| text.chars().count() > 1);
    let ends_in_word =
        left.strip_suffix("</mi>").and_then(|rest| rest.rsplit('>').next()).is_some_and(is_word);
    let opening =
        right.trim_start_matches("<msub>").trim_start_matches("<msup>").trim_start_matches("<mrow>");
    let starts_with_word =
        opening.strip_prefix("<mi>").is_some_and(is_word) && !right.starts_with("<mrow><mi>");
    if ends_in_word || starts_with_word || opening.starts_with("<mn>") {
        sign("⋅")
    } else {
        "<mspace width=\"0.17em\"/>".to_owned()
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
            Typesetter { symbols: &Named::default() }
                .expression(&Formula::parse(Excerpt::built_in(text)).unwrap().root)
                .plain()
        };
        assert_eq!(plain("(a - (b - c)) * (s1) + (mu * 2)"), "(a−(b−c))s₁+μ⋅2");
        assert_eq!(plain("(-a)^2 - -b * (x / y)^3 + a * -c"), "(−a)²−−b(x/y)³+a(−c)");
    }
}
