//! Math between dollars, between `\( \)` or `\[ \]`, and in bare environments.

use std::ops::Range;

use pulldown_cmark::Options;

use super::{Kind, Scanner, is_escaped, verbatim_bytes};
use crate::chapter::attributes::Attributes;
use crate::math::is_equation_environment;
use crate::source::{Diagnostic, Excerpt, Problems};

#[derive(Debug)]
pub struct Tex {
    /// With the delimiters and any label.
    pub whole: Range<usize>,
    pub tex: Range<usize>,
    pub display: bool,
    pub label: Option<Excerpt>,
    /// Other delimiters may be escaped brackets, so a mistake between them is only a warning.
    pub has_dollars: bool,
}

/// The math in a text that is not Markdown.
pub fn math_between_dollars(source: &Excerpt, problems: &mut Problems) -> Vec<Tex> {
    let mut found = Vec::new();
    if !source.text.contains('$') {
        return found;
    }
    let taken = verbatim_bytes(&source.text, Options::empty());
    let mut at = 0;
    while let Some(start) = next_dollar(&source.text, at) {
        let math = if taken[start] { None } else { dollars(source, start, &taken, problems) };
        at = math.as_ref().map_or(start + 1, |math| math.whole.end);
        found.extend(math);
    }
    found
}

impl Scanner<'_> {
    pub(super) fn math(&mut self, problems: &mut Problems) {
        let mut at = 0;
        while let Some(start) =
            memchr::memchr2(b'$', b'\\', &self.text.as_bytes()[at..]).map(|skipped| at + skipped)
        {
            let rest = &self.text[start..];
            at = start + if rest.starts_with("$$") { 2 } else { 1 };
            let math = match rest.as_bytes() {
                _ if !self.is_free(start) => None,
                [b'$', ..] => dollars(self.source, start, &self.taken, problems),
                [b'\\', b'(', ..] => escaped_brackets(self.source, start, "\\)"),
                [b'\\', b'[', ..] => escaped_brackets(self.source, start, "\\]"),
                _ => environment(self.source, start),
            };
            if let Some(math) = math.filter(|math| math.display || !self.taken[math.tex.end]) {
                at = math.whole.end;
                self.add(math.whole.clone(), Kind::Math(math));
            }
        }
    }
}

fn dollars(source: &Excerpt, start: usize, taken: &[bool], problems: &mut Problems) -> Option<Tex> {
    let text = source.text.as_str();
    if !text[start..].starts_with("$$") {
        return inline(text, start).filter(|math| !taken[math.tex.end]);
    }
    let end = text[start + 2..].find("$$").map(|length| start + 2 + length);
    let Some(end) = end.filter(|&end| !has_empty_line(&text[start + 2..end])) else {
        let error = Diagnostic::error(&source.span_of(start..start + 2), "this `$$` is never closed");
        let hint = "end the equation with `$$` before the next empty line, or write `\\$` for a dollar sign";
        problems.push(error.hint(hint));
        return None;
    };
    Some(Tex { has_dollars: true, ..display(source, start..end + 2, start + 2..end) })
}

/// The next dollar that no backslash escapes.
fn next_dollar(text: &str, from: usize) -> Option<usize> {
    text[from..].match_indices('$').map(|(at, _)| from + at).find(|&at| !is_escaped(text, at))
}

fn has_empty_line(tex: &str) -> bool {
    let lines: Vec<&str> = tex.split('\n').collect();
    lines.len() > 2 && lines[1..lines.len() - 1].iter().any(|line| line.trim().is_empty())
}

fn leaves_block(tex: &str) -> bool {
    tex.split('\n').skip(1).any(|line| line.trim().is_empty() || line.trim_start().starts_with(['|', '#']))
}

/// Pandoc's rule: no space inside either dollar, and no digit after the closing one.
fn inline(text: &str, start: usize) -> Option<Tex> {
    let end = next_dollar(text, start + 1)?;
    let tex = &text[start + 1..end];
    let is_money = tex.starts_with(char::is_whitespace)
        || tex.ends_with(char::is_whitespace)
        || text[end + 1..].starts_with(|c: char| c.is_ascii_digit());
    (!is_money && !leaves_block(tex) && !joins_units(tex)).then(|| Tex {
        whole: start..end + 1,
        tex: start + 1..end,
        display: false,
        label: None,
        has_dollars: true,
    })
}

/// Whether this is what lies between two units, as in `($/kg) and revenue ($)`, or two cells.
fn joins_units(tex: &str) -> bool {
    let mut brackets = tex.chars().filter(|c| "()[]".contains(*c));
    let turns_brackets_out = brackets.next() == Some(')') && brackets.next_back() == Some('(');
    let joins_cells = tex.starts_with('|') && tex.matches('|').count() == 1 && !tex.contains('\\');
    tex.len() > 1 && (turns_brackets_out || joins_cells || tex.starts_with([')', '/']))
}

/// With the label that follows it, if one does.
fn display(source: &Excerpt, mut whole: Range<usize>, tex: Range<usize>) -> Tex {
    let after = source.text[whole.end..].trim_start_matches([' ', '\t']);
    let start = source.text.len() - after.len();
    let attributes = after.starts_with("{#").then(|| Attributes::parse(source, start)).flatten();
    let mut label = None;
    if let Some((attributes, length)) = attributes {
        whole.end = start + length;
        label = attributes.label();
    }
    Tex { whole, tex, display: true, label, has_dollars: false }
}

/// Markdown also writes `\[sic\]` for plain brackets, so this is math only if it looks it.
fn escaped_brackets(source: &Excerpt, start: usize, closing: &str) -> Option<Tex> {
    let text = source.text.as_str();
    let paragraph = text[start + 2..].split("\n\n").next()?;
    let end = start + 2 + paragraph.match_indices(closing).find(|(at, _)| !is_escaped(paragraph, *at))?.0;
    let tex = &text[start + 2..end];
    let has_signs = tex.contains(['^', '_', '='])
        || tex.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
    if closing == "\\]" {
        let is_alone = text[..start].rsplit('\n').next()?.trim().is_empty()
            && text[end + 2..].split('\n').next()?.trim().is_empty();
        let is_words = !tex.contains(['+', '-', '<', '>', '/']);
        return (has_signs || (is_alone && !is_words))
            .then(|| display(source, start..end + 2, start + 2..end));
    }
    let has_word = tex.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 3);
    (has_signs || !has_word).then_some(Tex {
        whole: start..end + 2,
        tex: start + 2..end,
        display: false,
        label: None,
        has_dollars: false,
    })
}

fn environment(source: &Excerpt, start: usize) -> Option<Tex> {
    let rest = &source.text[start..];
    let (name, _) =
        rest.strip_prefix("\\begin{")?.split_once('}').filter(|(name, _)| is_equation_environment(name))?;
    let closing = format!("\\end{{{name}}}");
    let end = start + rest.find(&closing)? + closing.len();
    Some(display(source, start..end, start..end))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn math_in(text: &str) -> Vec<&str> {
        let found = math_between_dollars(&Excerpt::built_in(text), &mut Problems::default());
        found.into_iter().map(|math| &text[math.tex]).collect()
    }

    #[test]
    fn money_code_and_addresses_are_not_math() {
        assert_eq!(math_in("$5-$10, $5 or $x$, \\$y$ `$z$` [a](b$c$d)"), ["x"]);
        assert_eq!(math_in("Price ($/kg) and cost (US$), on $[0, 1)$"), ["[0, 1)"]);
    }

    #[test]
    fn math_may_hold_markdown_marks() {
        assert_eq!(math_in("| $|x|$ |\n|---|\n\n$$\na\n- b\n$$"), ["|x|", "\na\n- b\n"]);
    }
}
