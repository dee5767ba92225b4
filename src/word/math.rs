//! Math as Word's own editable equations (OMML).

use crate::math::{Element, Math, MathNode};
use crate::text::escaped;

const LARGE_OPERATORS: &str = "∑∏∐∫∬∭∮⋃⋂⋁⋀⨁⨂";
/// What ends the operand of a large operator.
const LOOSE_OPERATORS: &str = "+−-±=≠<>≤≥≈∼∝≡,;)]}";
const OPENING: &str = "([{⟨⌊⌈|‖\u{2063}";
const CLOSING: &str = ")]}⟩⌋⌉|‖\u{2063}";
/// Each accent as MathML has it, and as the combining character that Word wants.
#[rustfmt::skip]
const ACCENTS: [(&str, &str); 11] = [
    ("ˆ", "\u{302}"), ("^", "\u{302}"), ("˜", "\u{303}"), ("¯", "\u{305}"), ("˙", "\u{307}"), ("¨", "\u{308}"),
    ("ˇ", "\u{30c}"), ("˘", "\u{306}"), ("´", "\u{301}"), ("`", "\u{300}"), ("→", "\u{20d7}"),
];

/// An equation's `number` goes inside it, since anything else on its line would make Word set it small.
pub fn omml(math: &Math, number: Option<&str>) -> String {
    let number = number.map(|number| token(&format!("\u{2003}\u{2003}({number})"), "<m:nor/>"));
    format!("<m:oMath>{}{}</m:oMath>", sequence(&math.0), number.unwrap_or_default())
}

fn setting(name: &str, value: &str) -> String {
    format!("<m:{name} m:val=\"{}\"/>", escaped(value))
}

fn tagged(name: &str, content: &str) -> String {
    format!("<m:{name}>{content}</m:{name}>")
}

/// An object with its settings and its arguments.
fn object(name: &str, settings: &str, arguments: &[(&str, &str)]) -> String {
    let mut content =
        if settings.is_empty() { String::new() } else { tagged(&format!("{name}Pr"), settings) };
    content.extend(arguments.iter().map(|(role, xml)| tagged(role, xml)));
    tagged(name, &content)
}

fn token(text: &str, settings: &str) -> String {
    let text = text.replace(['\u{2061}', '\u{2062}', '\u{2063}'], "");
    if text.is_empty() {
        return String::new();
    }
    let settings = if settings.is_empty() { String::new() } else { tagged("rPr", settings) };
    format!("<m:r>{settings}<m:t xml:space=\"preserve\">{}</m:t></m:r>", escaped(&text))
}

fn upright(text: &str) -> String {
    token(text, &setting("sty", "p"))
}

fn is_operator_among(node: &MathNode, signs: &str) -> bool {
    node.element == Element::Operator && node.text.chars().count() == 1 && signs.contains(&node.text)
}

/// The space that is nearest to a length in ems.
fn space(length: Option<&str>) -> &'static str {
    match length.and_then(|length| length.strip_suffix("em")?.parse::<f64>().ok()).unwrap_or(0.0) {
        1.5.. => "\u{2003}\u{2003}",
        0.75.. => "\u{2003}",
        0.25.. => "\u{2004}",
        0.05.. => "\u{2009}",
        _ => "",
    }
}

/// In Word a sum holds what it sums, which in MathML only follows it.
fn sequence(mut nodes: &[MathNode]) -> String {
    let has_paired_brackets = has_paired_brackets(nodes);
    let mut xml = String::new();
    let mut follows_operand = false;
    while let Some((node, rest)) = nodes.split_first() {
        nodes = rest;
        let is_sign = node.element == Element::Operator
            && node.text.chars().count() == 1
            && !is_operator_among(node, "′″‴!%…⋯");
        let is_stray = match () {
            () if is_operator_among(node, "()[]{}") => !has_paired_brackets,
            () => {
                is_sign
                    && (rest.is_empty()
                        || is_operator_among(node, "|‖")
                        || !follows_operand && !is_operator_among(node, "+−±"))
            }
        };
        follows_operand = !is_sign || is_operator_among(node, ")]}|‖");
        let has_limits = matches!(
            node.element,
            Element::Subscript | Element::BothScripts | Element::Under | Element::UnderOver
        );
        let sign = node.children.first().filter(|_| has_limits).unwrap_or(node);
        if is_operator_among(sign, LARGE_OPERATORS) {
            let (operand, after) = rest.split_at(operand_length(rest));
            xml += &large(sign, node, &sequence(operand));
            nodes = after;
            follows_operand = true;
        } else if is_stray {
            // LibreOffice gives up on a formula at a sign that lacks an operand, unless it is text.
            xml += &token(&node.text, "<m:nor/>");
        } else {
            xml += &one(node);
        }
    }
    xml
}

fn has_paired_brackets(nodes: &[MathNode]) -> bool {
    let mut open = Vec::new();
    for node in nodes.iter().filter(|node| is_operator_among(node, "()[]{}")) {
        match (open.last().copied(), node.text.as_str()) {
            (_, sign @ ("(" | "[" | "{")) => open.push(sign),
            (Some("("), ")") | (Some("["), "]") | (Some("{"), "}") => open.truncate(open.len() - 1),
            _ => return false,
        }
    }
    open.is_empty()
}

fn operand_length(nodes: &[MathNode]) -> usize {
    let mut depth = 0_usize;
    for (at, node) in nodes.iter().enumerate() {
        if depth == 0 && is_operator_among(node, LOOSE_OPERATORS) {
            return at;
        }
        depth += usize::from(is_operator_among(node, "([{"));
        depth -= usize::from(is_operator_among(node, ")]}"));
    }
    nodes.len()
}

fn argument(node: &MathNode, at: usize) -> String {
    node.children.get(at..=at).map(sequence).unwrap_or_default()
}

fn large(sign: &MathNode, whole: &MathNode, operand: &str) -> String {
    let lower = argument(whole, 1);
    let upper = argument(whole, 2);
    let is_stacked = matches!(whole.element, Element::Under | Element::UnderOver);
    let mut settings =
        setting("chr", &sign.text) + &setting("limLoc", if is_stacked { "undOvr" } else { "subSup" });
    settings.extend(lower.is_empty().then(|| setting("subHide", "1")));
    settings.extend(upper.is_empty().then(|| setting("supHide", "1")));
    object("nary", &settings, &[("sub", &lower), ("sup", &upper), ("e", operand)])
}

fn one(node: &MathNode) -> String {
    let part = |at: usize| argument(node, at);
    let whole = || sequence(&node.children);
    match node.element {
        Element::Identifier if node.text.chars().count() == 1 && node.attribute("mathvariant").is_none() => {
            token(&node.text, "")
        }
        Element::Operator if node.text.chars().count() > 1 => upright(&format!(
            "{}{}{}",
            space(node.attribute("lspace")),
            node.text,
            space(node.attribute("rspace"))
        )),
        Element::Identifier | Element::Number | Element::Operator => upright(&node.text),
        Element::Text => token(&node.text, "<m:nor/>"),
        Element::Space => upright(space(node.attribute("width"))),
        Element::Row => row(node),
        Element::Fraction => {
            let settings = if node.attribute("linethickness") == Some("0") {
                setting("type", "noBar")
            } else {
                String::new()
            };
            object("f", &settings, &[("num", &part(0)), ("den", &part(1))])
        }
        Element::SquareRoot => object("rad", &setting("degHide", "1"), &[("deg", ""), ("e", &whole())]),
        Element::Root => object("rad", "", &[("deg", &part(1)), ("e", &part(0))]),
        Element::Subscript => object("sSub", "", &[("e", &base(node)), ("sub", &part(1))]),
        Element::Superscript => object("sSup", "", &[("e", &base(node)), ("sup", &part(1))]),
        Element::BothScripts => {
            object("sSubSup", "", &[("e", &base(node)), ("sub", &part(1)), ("sup", &part(2))])
        }
        Element::Under | Element::Over => stacked(node),
        Element::UnderOver => {
            let lower = object("limLow", "", &[("e", &part(0)), ("lim", &part(1))]);
            object("limUpp", "", &[("e", &lower), ("lim", &part(2))])
        }
        Element::Multiscripts => multiscripts(node),
        Element::Table => matrix(node),
        Element::Enclosure => enclosure(node),
        Element::Phantom => object("phant", &setting("show", "0"), &[("e", &whole())]),
        Element::Padded | Element::Prescripts | Element::TableRow | Element::TableCell => whole(),
    }
}

/// Word draws a dotted box for an empty one.
fn base(node: &MathNode) -> String {
    Some(argument(node, 0)).filter(|xml| !xml.is_empty()).unwrap_or_else(|| upright("\u{200b}"))
}

fn row(node: &MathNode) -> String {
    let delimited = |opening: &str, inside: &[MathNode], closing: &str| {
        let [opening, closing] = [opening, closing].map(|sign| sign.trim_matches('\u{2063}'));
        object("d", &(setting("begChr", opening) + &setting("endChr", closing)), &[("e", &sequence(inside))])
    };
    let stretches = |sign: &MathNode| sign.attribute("stretchy") != Some("false");
    match (node.attribute("class"), node.children.as_slice()) {
        (Some("boxed"), all) => object("borderBox", "", &[("e", &sequence(all))]),
        (Some("overline"), all) => object("bar", &setting("pos", "top"), &[("e", &sequence(all))]),
        (_, [first, inside @ .., last])
            if is_operator_among(first, OPENING)
                && is_operator_among(last, CLOSING)
                && stretches(first)
                && stretches(last) =>
        {
            delimited(&first.text, inside, &last.text)
        }
        (_, [first, last]) if is_operator_among(first, OPENING) && last.element == Element::Table => {
            delimited(&first.text, &node.children[1..], "")
        }
        (_, all) => sequence(all),
    }
}

fn stacked(node: &MathNode) -> String {
    let is_over = node.element == Element::Over;
    let side = setting("pos", if is_over { "top" } else { "bot" });
    let inner = base(node);
    let mark =
        node.children.get(1).filter(|mark| mark.element == Element::Operator).map_or("", |mark| &mark.text);
    match mark {
        "\u{332}" => object("bar", &side, &[("e", &inner)]),
        "⏞" | "⏟" | "⎴" | "⎵" | "⏜" | "⏝" => {
            let level = setting("vertJc", if is_over { "bot" } else { "top" });
            object("groupChr", &(setting("chr", mark) + &side + &level), &[("e", &inner)])
        }
        _ if is_over && mark.chars().count() == 1 && node.attribute("accent") == Some("true") => {
            let combining =
                ACCENTS.iter().find(|(spacing, _)| *spacing == mark).map_or(mark, |(_, combining)| combining);
            object("acc", &setting("chr", combining), &[("e", &inner)])
        }
        _ => object(
            if is_over { "limUpp" } else { "limLow" },
            "",
            &[("e", &inner), ("lim", &argument(node, 1))],
        ),
    }
}

/// Pairs of scripts follow the base, and those after the divider go before it.
fn multiscripts(node: &MathNode) -> String {
    let mut xml = base(node);
    let mut sides =
        node.children.get(1..).unwrap_or_default().split(|child| child.element == Element::Prescripts);
    for pair in sides.next().unwrap_or_default().chunks_exact(2) {
        xml = object("sSubSup", "", &[("e", &xml), ("sub", &one(&pair[0])), ("sup", &one(&pair[1]))]);
    }
    for pair in sides.next().unwrap_or_default().chunks_exact(2) {
        xml = object("sPre", "", &[("sub", &one(&pair[0])), ("sup", &one(&pair[1])), ("e", &xml)]);
    }
    xml
}

fn matrix(table: &MathNode) -> String {
    let widest = table.children.iter().max_by_key(|row| row.children.len());
    let Some(widest) = widest.filter(|row| !row.children.is_empty()) else { return String::new() };
    let mut columns = String::new();
    for cell in &widest.children {
        let style = cell.attribute("style").unwrap_or_default();
        let side = ["left", "right"].into_iter().find(|side| style.contains(&format!("text-align: {side}")));
        let side = side.unwrap_or(if table.attribute("class") == Some("cases") { "left" } else { "center" });
        columns += &object("mc", &(setting("count", "1") + &setting("mcJc", side)), &[]);
    }
    let mut content = tagged("mPr", &(setting("plcHide", "1") + &tagged("mcs", &columns)));
    for row in &table.children {
        let cells: String = (0..widest.children.len()).map(|at| tagged("e", &argument(row, at))).collect();
        content += &tagged("mr", &cells);
    }
    tagged("m", &content)
}

fn enclosure(node: &MathNode) -> String {
    let notation = node.attribute("notation").unwrap_or_default();
    let mut settings = String::new();
    if notation.contains("strike") {
        settings.extend(["hideTop", "hideBot", "hideLeft", "hideRight"].map(|edge| setting(edge, "1")));
    }
    for (word, stroke) in
        [("horizontalstrike", "strikeH"), ("updiagonal", "strikeBLTR"), ("downdiagonal", "strikeTLBR")]
    {
        settings.extend(notation.contains(word).then(|| setting(stroke, "1")));
    }
    object("borderBox", &settings, &[("e", &sequence(&node.children))])
}
