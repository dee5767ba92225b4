//! TeX to a tree, by way of the MathML that math-core writes.

use std::sync::LazyLock;

use math_core::{LatexError, LatexToMathML, MathCoreConfig, MathDisplay};

use super::dialect::{BOX_MARK, Numbering, plainer};
use super::{Element, Math, MathNode, macros};
use crate::guard::guarded;
use crate::source::options::{FromYaml, Keyword, Mentions, scalar};
use crate::source::{Diagnostic, Excerpt, Outcome, yaml};

/// The converter recurses once for each level, and for each command in a chain.
const MAX_NESTING: usize = 40;
const MAX_COMMANDS: usize = 400;

static CONVERTER: LazyLock<LatexToMathML> = LazyLock::new(|| {
    // This admits `\widetilde` and its kin, which some browsers draw narrower than they should.
    LatexToMathML::new(MathCoreConfig { allow_unreliable_rendering: true, ..MathCoreConfig::default() })
        .unwrap_or_default()
});

impl Math {
    pub fn parse(tex: &Excerpt, display: bool) -> Outcome<Self> {
        Self::parse_numbered(tex, display, &mut Numbering::default())
    }

    pub fn parse_numbered(written: &Excerpt, display: bool, numbering: &mut Numbering) -> Outcome<Self> {
        let Some(expanded) = macros::expand(&written.text) else {
            let error = Diagnostic::error(&written.span, "the macros in this equation never end");
            return error.hint("look for one that uses itself").into();
        };
        let tex = Excerpt::new(plainer(&expanded, numbering), written.span.clone());
        check_size(&tex)?;
        if let Some(at) = tex.text.find("`{=") {
            return Diagnostic::error(&tex.span_of(at..at + 3), "an inline value cannot go inside math")
                .hint("end the math before it: $\\lambda$ = `{= x}`")
                .into();
        }
        let mode = if display { MathDisplay::Block } else { MathDisplay::Inline };
        let Some(converted) = guarded(|| CONVERTER.convert_with_local_state(&tex.text, mode)) else {
            let error = Diagnostic::error(&written.span, "this equation cannot be set");
            return error
                .hint("look for a `^` or `_` at the start of a cell, and write `{}` before it")
                .into();
        };
        match converted {
            Ok(converted) => Ok(Self(tree(&converted.mathml).into_iter().map(mended).collect())),
            Err(error) => invalid_tex(&error, &tex.text, written).into(),
        }
    }
}

fn check_size(tex: &Excerpt) -> Outcome<()> {
    if deepest_nesting(&tex.text) <= MAX_NESTING && tex.text.matches(['\\', '^', '_']).count() <= MAX_COMMANDS
    {
        return Ok(());
    }
    let hint = format!("split it; the limits are {MAX_NESTING} levels of braces and {MAX_COMMANDS} commands");
    Diagnostic::error(&tex.span, "this equation is too large").hint(hint).into()
}

fn deepest_nesting(tex: &str) -> usize {
    let mut depth: usize = 0;
    let mut deepest = 0;
    for c in tex.chars() {
        match c {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// The converter's `error` in `tex`, placed in what was `written` if the culprit can be found there.
fn invalid_tex(error: &LatexError, tex: &str, written: &Excerpt) -> Diagnostic {
    let message = error.error_message();
    let hint = if message.starts_with("Unknown") {
        "check its spelling, or define it with \\newcommand; packages are not available"
    } else {
        "check the braces; if this is not math, write the dollar sign as \\$"
    };
    let culprit = tex.get(error.0.clone()).filter(|culprit| !culprit.is_empty());
    let span = match culprit.map(|culprit| (culprit, written.text.find(culprit))) {
        Some(_) if tex == written.text => written.span_of(error.0.clone()),
        Some((culprit, Some(at))) => written.span_of(at..at + culprit.len()),
        _ => written.span.clone(),
    };
    Diagnostic::error(&span, format!("invalid TeX: {}", message.trim_end_matches('.'))).hint(hint)
}

/// The children of the `<math>` element. An element that has no counterpart here is taken for a row.
fn tree(mathml: &str) -> Vec<MathNode> {
    let unescaped =
        |text: &str| quick_xml::escape::unescape(text).map_or_else(|_| text.to_owned(), Into::into);
    let mut open: Vec<MathNode> = Vec::new();
    for part in mathml.split('<').skip(1) {
        let (tag, text) = part.split_once('>').unwrap_or((part, ""));
        if !tag.starts_with('/') {
            let (name, attributes) =
                tag.trim_end_matches('/').split_once(' ').unwrap_or((tag.trim_end_matches('/'), ""));
            let element =
                Element::ALL.iter().find(|(known, _)| *known == name).map_or(Element::Row, |known| known.1);
            let mut node = MathNode::token(element, &unescaped(text));
            let pieces: Vec<&str> = attributes.split('"').collect();
            for pair in pieces.chunks_exact(2) {
                node = node.with(pair[0].trim().trim_end_matches('='), &unescaped(pair[1]));
            }
            open.push(node);
        }
        if (tag.starts_with('/') || tag.ends_with('/'))
            && open.len() > 1
            && let Some(closed) = open.pop()
        {
            let last = open.len() - 1;
            open[last].children.push(closed);
        }
    }
    open.into_iter().next().map(|math| math.children).unwrap_or_default()
}

/// Chromium draws a wide `\overline` as a stub over its middle, which changes what a formula says.
/// It also raises primes too far, and sets a combining arrow beside its letter. Classes let the
/// stylesheet put these right.
fn mended(mut node: MathNode) -> MathNode {
    node.children = node.children.into_iter().map(mended).collect();
    if node.children.first().is_some_and(|first| first.text == BOX_MARK) {
        return MathNode::of(Element::Row, node.children.split_off(1)).with("class", "boxed");
    }
    let Some(mut mark) = node.children.pop_if(|last| last.element == Element::Operator) else { return node };
    let stretches = mark.attributes.iter().any(|(name, value)| name == "stretchy" && value == "true");
    match (node.element, mark.text.as_str()) {
        (Element::Over, "\u{332}") if stretches => {
            return MathNode::of(Element::Row, node.children).with("class", "overline");
        }
        (_, "\u{20d7}") if !stretches => {
            mark = MathNode { text: "→".to_owned(), ..mark }.with("class", "vector")
        }
        (Element::Subscript | Element::Superscript | Element::BothScripts, "′" | "″" | "‴") => {
            mark = mark.with("class", "prime")
        }
        _ => {}
    }
    node.children.push(mark);
    node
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
            math.mathml(),
            r#"<mrow class="overline"><mrow><mi>a</mi><mrow class="overline"><mi>b</mi></mrow></mrow></mrow>"#
        );
    }
}
