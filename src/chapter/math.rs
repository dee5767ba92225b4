//! TeX to MathML.

use std::sync::LazyLock;

use math_core::{LatexToMathML, MathDisplay};

use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::{Diagnostic, Excerpt, Outcome, yaml};

/// The converter recurses once for each level, and for each command in a chain.
const MAX_NESTING: usize = 40;
const MAX_COMMANDS: usize = 400;

static CONVERTER: LazyLock<LatexToMathML> = LazyLock::new(LatexToMathML::default);

#[derive(Clone, Debug, PartialEq)]
pub struct Math {
    /// What goes inside the `<math>` element.
    pub mathml: String,
}

impl Math {
    pub fn parse(tex: &Excerpt, display: bool) -> Outcome<Self> {
        let depths = tex.text.chars().scan(0_usize, |depth, c| {
            *depth = (*depth + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
            Some(*depth)
        });
        if depths.max().unwrap_or(0) > MAX_NESTING
            || tex.text.matches(['\\', '^', '_']).count() > MAX_COMMANDS
        {
            return Diagnostic::error(&tex.span, "this equation is too large")
                .hint(format!(
                    "split it; the limits are {MAX_NESTING} levels of braces and {MAX_COMMANDS} commands"
                ))
                .into();
        }
        if let Some(at) = tex.text.find("`{=") {
            return Diagnostic::error(&tex.span_of(at..at + 3), "an inline value cannot go inside math")
                .hint("end the math before it: $\\lambda$ = `{= x}`")
                .into();
        }
        let mode = if display { MathDisplay::Block } else { MathDisplay::Inline };
        match CONVERTER.convert_with_local_state(&tex.text, mode) {
            Ok(converted) => {
                let inside =
                    converted.mathml.split_once('>').and_then(|(_, rest)| rest.strip_suffix("</math>"));
                Ok(Self { mathml: with_placed_marks(&with_ruled_overlines(inside.unwrap_or_default())) })
            }
            Err(error) => {
                let hint = match tex.text.get(error.0.clone()) {
                    Some(command) if command.starts_with("\\tag") || command.starts_with("\\label") => {
                        "number an equation by writing {#eq-name} after its closing $$"
                    }
                    _ if error.error_message().starts_with("Unknown") => {
                        "check its spelling; packages and \\newcommand are not available"
                    }
                    _ => "check the braces; if this is not math, write the dollar sign as \\$",
                };
                let span = if error.0.is_empty() { tex.span.clone() } else { tex.span_of(error.0.clone()) };
                Diagnostic::error(
                    &span,
                    format!("invalid TeX: {}", error.error_message().trim_end_matches('.')),
                )
                .hint(hint)
                .into()
            }
        }
    }

    /// The nearest plain text, for figures, search and messages: `σ²`, `s₁`, `P_bt`.
    pub fn plain(&self) -> String {
        // Each open element, with the text of its children so far.
        let mut open: Vec<(&str, Vec<String>)> = vec![("", Vec::new())];
        for part in self.mathml.split('<').skip(1) {
            let (tag, text) = part.split_once('>').unwrap_or((part, ""));
            let finished = match tag.strip_prefix('/') {
                Some(_) if open.len() > 1 => open.pop().map(|(name, children)| flatten(name, &children)),
                _ if tag.ends_with('/') => Some(String::new()),
                _ => {
                    open.push((tag.split(' ').next().unwrap_or(tag), Vec::new()));
                    (!text.is_empty()).then(|| {
                        text.replace("&lt;", "<")
                            .replace("&gt;", ">")
                            .replace("&quot;", "\"")
                            .replace("&amp;", "&")
                    })
                }
            };
            if let Some((text, (_, siblings))) = finished.zip(open.last_mut()) {
                siblings.push(text);
            }
        }
        open[0].1.concat().replace(['\u{2061}', '\u{2062}', '\u{2063}'], "").trim().to_owned()
    }
}

/// Chromium draws a wide `\overline` as a stub over its middle, which changes what a formula
/// says. Each becomes a row that the stylesheet rules a line over.
fn with_ruled_overlines(mathml: &str) -> String {
    const OVERLINE: &str = "<mo stretchy=\"true\">\u{332}</mo>";
    let (mut ruled, mut open) = (String::new(), Vec::new());
    for part in mathml.split_inclusive('>') {
        let start = if part == "</mover>" { open.pop() } else { None };
        match start {
            Some((at, length)) if ruled.ends_with(OVERLINE) => {
                ruled.truncate(ruled.len() - OVERLINE.len());
                ruled.replace_range(at..at + length, "<mrow class=\"overline\">");
                ruled.push_str("</mrow>");
            }
            _ => {
                open.extend(part.starts_with("<mover").then_some((ruled.len(), part.len())));
                ruled.push_str(part);
            }
        }
    }
    ruled
}

/// Chromium raises primes too far, and sets a combining arrow beside its letter. These classes let
/// the stylesheet put them right.
fn with_placed_marks(mathml: &str) -> String {
    let arrows = mathml.replace("\"false\">\u{20d7}</mo>", "\"false\" class=\"vector\">→</mo>");
    ["′", "″", "‴"].iter().fold(arrows, |mathml, prime| {
        mathml.replace(&format!("<mo>{prime}</mo></msu"), &format!("<mo class=\"prime\">{prime}</mo></msu"))
    })
}

fn flatten(element: &str, children: &[String]) -> String {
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
    match (element, children) {
        ("msub", [base, sub]) => format!("{base}{}", below(sub)),
        ("msup", [base, sup]) => format!("{base}{}", above(sup)),
        ("msubsup", [base, sub, sup]) => format!("{base}{}{}", below(sub), above(sup)),
        ("mfrac", [top, bottom]) => format!("{}/{}", grouped(top), grouped(bottom)),
        ("msqrt", _) => format!("√{}", grouped(&children.concat())),
        ("mo", [sign]) if ["=", "<", ">", "≤", "≥", "≈"].contains(&sign.as_str()) => {
            format!(" {sign} ")
        }
        _ => children.concat(),
    }
}

impl FromYaml for Math {
    fn expected() -> String {
        "TeX".to_owned()
    }

    fn from_yaml(node: &yaml::Node, _: &mut Mentions) -> Outcome<Self> {
        let tex = scalar::<Self>(node)?;
        let bare = tex.text.strip_prefix('$').and_then(|rest| rest.strip_suffix('$'));
        Self::parse(&bare.map_or_else(|| tex.clone(), |bare| tex.slice(1..1 + bare.len())), false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overline_covers_all_of_its_argument() {
        let math = Math::parse(&Excerpt::built_in(r"\overline{a \overline{b}}"), false).unwrap();
        assert_eq!(
            math.mathml,
            r#"<mrow class="overline"><mrow><mi>a</mi><mrow class="overline"><mi>b</mi></mrow></mrow></mrow>"#
        );
    }
}
