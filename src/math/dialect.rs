//! The TeX that people write, in the terms that the converter knows.

use super::macros::{argument, command, group};

/// Opens a row that is drawn in a box.
pub(super) const BOX_MARK: &str = "\u{e000}";

/// The environments that make a displayed equation, each with one that lays it out and numbers nothing.
const EQUATIONS: [(&str, &str); 8] = [
    ("equation", ""),
    ("displaymath", ""),
    ("align", "aligned"),
    ("flalign", "aligned"),
    ("alignat", "aligned"),
    ("eqnarray", "aligned"),
    ("gather", "gathered"),
    ("multline", "gathered"),
];

pub fn is_equation_environment(name: &str) -> bool {
    EQUATIONS.iter().any(|(known, _)| *known == name.trim_end_matches('*'))
}

/// How an equation's TeX asks to be numbered.
#[derive(Debug, Default)]
pub struct Numbering {
    /// From `\label{…}` and bookdown's `(\#eq:…)`.
    pub labels: Vec<String>,
    pub tag: Option<String>,
    /// Whether it is in an environment that TeX numbers.
    pub is_wanted: bool,
}

/// `tex` without what numbers it.
pub(super) fn plainer(tex: &str, numbering: &mut Numbering) -> String {
    let mut plain = String::new();
    let mut rest = tex;
    while let Some(at) = rest.find(['\\', '%', '(']) {
        plain += &rest[..at];
        rest = &rest[at..];
        if let Some((label, after)) = rest.strip_prefix("(\\#").and_then(|rest| rest.split_once(')')) {
            numbering.labels.push(label.to_owned());
            rest = after;
        } else if rest.starts_with('%')
            && tex.trim().contains('\n')
            && !plain.trim_end_matches(' ').ends_with(|c: char| c.is_ascii_digit())
        {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some((name, after)) = command(rest) {
            let (text, after) = replacement(name, after, numbering).unwrap_or((name.to_owned(), after));
            plain += &text;
            rest = after;
        } else {
            plain += if rest.starts_with('%') { "\\%" } else { &rest[..1] };
            rest = &rest[1..];
        }
    }
    numbering.is_wanted &= tex.contains("\\\\") || !(tex.contains("\\nonumber") || tex.contains("\\notag"));
    plain + rest
}

/// What to write for a command, and what follows all that it stands for.
fn replacement<'a>(name: &str, rest: &'a str, numbering: &mut Numbering) -> Option<(String, &'a str)> {
    let renamed = match name {
        "\\begin" | "\\end" => return environment(name, rest, numbering),
        "\\label" | "\\tag" => {
            let (inside, rest) = group(rest.trim_start_matches('*'))?;
            if name == "\\tag" {
                numbering.tag = Some(inside.to_owned());
            } else {
                numbering.labels.push(inside.to_owned());
            }
            return Some((String::new(), rest));
        }
        "\\boxed" | "\\fbox" => {
            let opening = rest.trim_start().strip_prefix('{')?;
            return Some((format!("{{\\text{{{BOX_MARK}}}"), opening));
        }
        "\\mskip" | "\\mkern" | "\\kern" => {
            let length =
                rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit() || "-. ".contains(c));
            return Some((
                "\\,".to_owned(),
                length.get(2..).filter(|_| length.starts_with(char::is_alphabetic))?,
            ));
        }
        "\\vspace" => return Some((String::new(), argument(rest.trim_start_matches('*'))?.1)),
        "\\nonumber" | "\\notag" | "\\ensuremath" | "\\xspace" | "\\allowbreak" | "\\protect" => " ",
        "\\mbox" | "\\hbox" | "\\textnormal" => "\\text",
        "\\\n" => "\\ ",
        "\\emph" => "\\textit",
        "\\bm" | "\\pmb" => "\\boldsymbol",
        "\\textdegree" | "\\degree" => "°",
        _ => return None,
    };
    Some((renamed.to_owned(), rest))
}

fn environment<'a>(command: &str, rest: &'a str, numbering: &mut Numbering) -> Option<(String, &'a str)> {
    let (name, mut rest) = group(rest)?;
    let is_start = command == "\\begin";
    let bare = name.trim_end_matches('*');
    let layout = match EQUATIONS.iter().find(|(known, _)| *known == bare) {
        Some((_, layout)) => {
            numbering.is_wanted |= bare == name && name != "displaymath";
            layout
        }
        None if name == "split" || name == "alignedat" => "aligned",
        None if name == "smallmatrix" => {
            let text = if is_start { "{\\scriptstyle\\begin{matrix}" } else { "\\end{matrix}}" };
            return Some((text.to_owned(), rest));
        }
        None => return None,
    };
    if is_start && bare.ends_with("at") {
        rest = group(rest)?.1;
    }
    Some((if layout.is_empty() { String::new() } else { format!("{command}{{{layout}}}") }, rest))
}

/// The character that a command of running text stands for.
pub fn text_symbol(name: &str) -> Option<&'static str> {
    #[rustfmt::skip]
    const SYMBOLS: [(&str, &str); 48] = [
        ("textdegree", "°"), ("degree", "°"), ("textendash", "–"), ("textemdash", "—"), ("ldots", "…"), ("dots", "…"),
        ("textellipsis", "…"), ("textquoteleft", "‘"), ("textquoteright", "’"), ("textquotedblleft", "“"),
        ("textquotedblright", "”"), ("textquotesingle", "'"), ("textquotedbl", "\""), ("textless", "<"), ("textgreater", ">"),
        ("textbar", "|"), ("textbackslash", "\\"), ("textasciitilde", "~"), ("textunderscore", "_"), ("textpm", "±"),
        ("texttimes", "×"), ("textmu", "µ"), ("textperthousand", "‰"), ("textregistered", "®"), ("texttrademark", "™"),
        ("textcopyright", "©"), ("copyright", "©"), ("pounds", "£"), ("euro", "€"), ("guillemotleft", "«"),
        ("guillemotright", "»"), ("LaTeX", "LaTeX"), ("TeX", "TeX"), ("S", "§"), ("i", "ı"), ("j", "ȷ"), ("o", "ø"),
        ("O", "Ø"), ("l", "ł"), ("L", "Ł"), ("aa", "å"), ("AA", "Å"), ("ae", "æ"), ("AE", "Æ"), ("oe", "œ"), ("OE", "Œ"),
        ("ss", "ß"), ("dh", "ð"),
    ];
    SYMBOLS.iter().find(|(known, _)| *known == name).map(|(_, symbol)| *symbol)
}
