//! Math as the nearest plain text.

use super::{Element, Math, MathNode};

impl Math {
    /// For figures, search and messages: `σ²`, `s₁`, `P_bt`.
    pub fn plain(&self) -> String {
        let text: String = self.0.iter().map(flatten).collect();
        text.replace(['\u{2061}', '\u{2062}', '\u{2063}'], "").trim().to_owned()
    }
}

fn flatten(node: &MathNode) -> String {
    let children: Vec<String> = node.children.iter().map(flatten).collect();
    let script = |text: &str, mark: char, small: &str| {
        let shrunk = text.chars().map(|c| {
            "0123456789+−".chars().position(|plain| plain == c).and_then(|at| small.chars().nth(at))
        });
        shrunk
            .collect::<Option<String>>()
            .unwrap_or_else(|| if text == "′" { text.to_owned() } else { format!("{mark}{text}") })
    };
    let below = |text: &str| script(text, '_', "₀₁₂₃₄₅₆₇₈₉₊₋");
    let above = |text: &str| script(text, '^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻");
    let grouped = |text: &str| {
        if text.chars().all(char::is_alphanumeric) { text.to_owned() } else { format!("({text})") }
    };
    match (node.element, children.as_slice()) {
        (Element::Subscript, [base, sub]) => format!("{base}{}", below(sub)),
        (Element::Superscript, [base, sup]) => format!("{base}{}", above(sup)),
        (Element::BothScripts, [base, sub, sup]) => format!("{base}{}{}", below(sub), above(sup)),
        (Element::Fraction, [top, bottom]) => format!("{}/{}", grouped(top), grouped(bottom)),
        (Element::SquareRoot, _) => format!("√{}", grouped(&children.concat())),
        (Element::Operator, _) if ["=", "<", ">", "≤", "≥", "≈"].contains(&node.text.as_str()) => {
            format!(" {} ", node.text)
        }
        _ => node.text.clone() + &children.concat(),
    }
}
