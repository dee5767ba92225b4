//! Finding math before Markdown is parsed.
//!
//! Markdown's rules would break TeX apart: a `|` ends a table cell and a line starting `- ` opens
//! a list. So math is found first, by Pandoc's rule, and hidden under letters of the same length,
//! which keeps every offset true.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Options, Parser, Tag};

use crate::source::{Diagnostic, Excerpt, Problems};

#[derive(Debug)]
pub struct Found {
    /// With the dollars and any label.
    pub whole: Range<usize>,
    pub tex: Range<usize>,
    pub display: bool,
    pub label: Option<Range<usize>>,
}

pub fn find(source: &Excerpt, options: Options, problems: &mut Problems) -> Vec<Found> {
    let text = source.text.as_str();
    if !text.contains('$') {
        return Vec::new();
    }
    let verbatim = verbatim_bytes(text, options);
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(start) = next_dollar(text, at) {
        at = start + 1;
        if verbatim[start] {
            continue;
        }
        let math = if text[at..].starts_with('$') {
            at += 1;
            let math = display(text, start);
            if math.is_none() {
                let error = Diagnostic::error(&source.span_of(start..at), "this `$$` is never closed");
                problems.push(error.hint(
                    "end the equation with `$$` before the next empty line, or write `\\$` for a dollar sign",
                ));
            }
            math
        } else {
            inline(text, start).filter(|math| !verbatim[math.tex.end])
        };
        if let Some(math) = math {
            at = math.whole.end;
            found.push(math);
        }
    }
    found
}

/// The text with each piece of math replaced by letters.
pub fn mask(text: &str, found: &[Found]) -> String {
    let mut masked = text.to_owned();
    for math in found {
        masked.replace_range(math.whole.clone(), &"x".repeat(math.whole.len()));
    }
    masked
}

/// For each byte, whether it is in code, HTML or an address, where a dollar is only a dollar.
fn verbatim_bytes(text: &str, options: Options) -> Vec<bool> {
    let mut verbatim = vec![false; text.len()];
    let parser = Parser::new_ext(text, options);
    parser
        .reference_definitions()
        .iter()
        .for_each(|(_, definition)| verbatim[definition.span.clone()].fill(true));
    for (event, range) in parser.into_offset_iter() {
        let from = match event {
            Event::Code(_) | Event::Html(_) | Event::InlineHtml(_) | Event::Start(Tag::CodeBlock(_)) => {
                Some(0)
            }
            Event::Start(Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. }) => Some(0),
            Event::Start(Tag::Link { .. } | Tag::Image { .. }) => text[range.clone()].rfind("]("),
            _ => None,
        };
        if let Some(from) = from {
            verbatim[range.start + from..range.end].fill(true);
        }
    }
    verbatim
}

/// The next dollar that no backslash escapes.
fn next_dollar(text: &str, mut from: usize) -> Option<usize> {
    loop {
        let at = from + text[from..].find('$')?;
        if text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 0 {
            return Some(at);
        }
        from = at + 1;
    }
}

/// Pandoc's rule: no space inside either dollar, and no digit after the closing one.
fn inline(text: &str, start: usize) -> Option<Found> {
    let end = next_dollar(text, start + 1)?;
    let tex = &text[start + 1..end];
    let leaves_block = tex
        .split('\n')
        .skip(1)
        .any(|line| line.trim().is_empty() || line.trim_start().starts_with(['|', '#']));
    let is_money = tex.starts_with(char::is_whitespace)
        || tex.ends_with(char::is_whitespace)
        || text[end + 1..].starts_with(|c: char| c.is_ascii_digit());
    (!is_money && !leaves_block).then(|| Found {
        whole: start..end + 1,
        tex: start + 1..end,
        display: false,
        label: None,
    })
}

fn display(text: &str, start: usize) -> Option<Found> {
    let end = start + 2 + text[start + 2..].find("$$")?;
    let lines: Vec<&str> = text[start + 2..end].split('\n').collect();
    if lines.len() > 2 && lines[1..lines.len() - 1].iter().any(|line| line.trim().is_empty()) {
        return None;
    }
    let after = text[end + 2..].trim_start_matches([' ', '\t']);
    let label = after.strip_prefix("{#").and_then(|rest| {
        let from = text.len() - rest.len();
        Some(from..from + rest.lines().next()?.find('}')?)
    });
    let whole = start..label.as_ref().map_or(end + 2, |label| label.end + 1);
    Some(Found { whole, tex: start + 2..end, display: true, label })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn math_in(text: &str) -> Vec<&str> {
        let found = find(&Excerpt::built_in(text), Options::ENABLE_TABLES, &mut Problems::default());
        found.into_iter().map(|math| &text[math.tex]).collect()
    }

    #[test]
    fn money_code_and_addresses_are_not_math() {
        assert_eq!(math_in("$5-$10, $5 or $x$, \\$y$ `$z$` [a](b$c$d)"), ["x"]);
    }

    #[test]
    fn math_may_hold_markdown_marks() {
        assert_eq!(math_in("| $|x|$ |\n|---|\n\n$$\na\n- b\n$$"), ["|x|", "\na\n- b\n"]);
    }
}
