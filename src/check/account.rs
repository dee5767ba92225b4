//! A comparison written for a terminal, a pull request, a program or GitHub's annotations.

use std::fmt::Write as _;

use serde_json::{Value, json};

use super::Comparison;
use super::comparison::{Change, Kind};
use super::digest::{Detail, Item, Section};
use super::lock::{Reading, Stored};
use crate::source::options::Keyword;
use crate::source::{Diagnostic, Severity, Span};

/// How many lines a summary gives under one sentence or table.
const DETAILS: usize = 6;

/// What an account of a [`Comparison`] is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A terminal or a log, without colour.
    Plain,
    /// A terminal, with colour.
    Coloured,
    /// A comment on a pull request.
    Markdown,
    /// A program. It always has every change.
    Json,
}

impl Comparison {
    /// Which inputs changed, which claims are false, and then each number that moved.
    pub fn account(&self, style: Style, detail: Detail) -> String {
        let mut sections = self.sections(detail);
        for item in sections
            .iter_mut()
            .flat_map(|section| &mut section.items)
            .filter(|item| detail == Detail::Summary && item.details.len() > DETAILS)
        {
            let more = item.details.split_off(DETAILS).len();
            item.details.push(format!("and {more} more"));
        }
        match style {
            Style::Plain | Style::Coloured => self.for_terminal(&sections, style == Style::Coloured),
            Style::Markdown => self.as_markdown(&sections),
            Style::Json => format!("{:#}\n", self.as_json()),
        }
    }

    fn for_terminal(&self, sections: &[Section], colour: bool) -> String {
        let paint = |code: &str, text: &str| {
            let text = text.replace(char::is_control, " ");
            if colour { format!("\u{1b}[{code}m{text}\u{1b}[0m") } else { text }
        };
        let mut text = String::new();
        for section in sections {
            let _ = writeln!(text, "{}", paint(if section.is_grave { "1;31" } else { "1" }, &section.title));
            for item in &section.items {
                let place = item
                    .place
                    .as_ref()
                    .map_or_else(String::new, |place| paint("36", &place.to_string()) + "  ");
                let _ = writeln!(text, "  {place}{}", paint("0", &item.headline));
                item.details.iter().for_each(|detail| text += &format!("      {}\n", paint("33", detail)));
            }
            if section.more > 0 {
                let _ = writeln!(text, "  and {} more; `--all` lists every change", section.more);
            }
            text.push('\n');
        }
        let _ = writeln!(text, "{}", paint(if self.passes() { "1;32" } else { "1;31" }, &self.verdict()));
        self.advice().map_or(text.clone(), |advice| text + advice + "\n")
    }

    fn as_markdown(&self, sections: &[Section]) -> String {
        let mut text = format!("## redd: {}\n", self.verdict().trim_end_matches('.'));
        for section in sections {
            let _ = writeln!(text, "\n### {}\n", section.title);
            for item in &section.items {
                let place = item
                    .place
                    .as_ref()
                    .map_or_else(String::new, |place| format!(" ({})", inert(&place.to_string())));
                let _ = writeln!(text, "- {}{place}", inert(&item.headline));
                item.details.iter().for_each(|detail| text += &format!("  - {}\n", inert(detail)));
            }
            if section.more > 0 {
                let _ = writeln!(text, "- and {} more", section.more);
            }
        }
        self.advice().map_or(text.clone(), |advice| format!("{text}\n{advice}\n"))
    }

    fn as_json(&self) -> Value {
        let at = |span: Option<&Span>, mut object: Value| {
            (object["file"], object["line"]) =
                (span.map(|span| span.file.path.clone()).into(), span.map(Span::line).into());
            object
        };
        let reading = |reading: &Option<Reading>| {
            reading.as_ref().map(|reading| match &reading.value {
                Stored::Number(number) => json!({"value": number, "shown": reading.display()}),
                Stored::Text(text) => json!({"value": text, "shown": text}),
            })
        };
        let change = |change: &Change| {
            let places = change.holders.iter().map(|holder| match change.kind {
                Kind::Text => at(Some(&holder.span), json!({"sentence": holder.name})),
                _ => at(Some(&holder.span), json!({"exhibit": holder.name, "within": change.within})),
            });
            json!({
                "change": change.verb().word(),
                "section": change.key.section,
                "key": change.key.name,
                "visible": change.is_visible(),
                "old": reading(&change.old),
                "new": reading(&change.new),
                "places": places.collect::<Vec<_>>(),
            })
        };
        let claims = self.false_claims.iter().map(|(claim, flipped)| {
            let about = json!({
                "text": claim.words,
                "condition": claim.condition,
                "flipped": flipped,
                "evidence": claim.evidence,
            });
            at(Some(&claim.span), about)
        });
        let gaps = self.failures.iter().map(|gap| at(gap.span.as_ref(), json!({"message": gap.message})));
        json!({
            "format": 1,
            "passes": self.passes(),
            "summary": self.verdict(),
            "numbers": self.numbers,
            "claims": self.claims,
            "inputs": self.inputs.iter().map(|(path, how)| json!({
                "file": path,
                "change": how.word(),
            })).collect::<Vec<_>>(),
            "false_claims": claims.collect::<Vec<_>>(),
            "gaps": gaps.collect::<Vec<_>>(),
            "changes": self.changes.iter().map(change).collect::<Vec<_>>(),
        })
    }

    /// The summary as GitHub workflow commands. `prefix` goes before each file's path.
    pub fn annotations(&self, prefix: &str) -> String {
        let sections = self.sections(Detail::Summary);
        let items = sections.iter().flat_map(|section| &section.items).filter(|item| item.place.is_some());
        let as_diagnostic = |item: &Item| Diagnostic {
            span: item.place.clone(),
            hints: item.details.clone(),
            ..Diagnostic::general(&item.headline)
        };
        items.map(|item| annotation(&as_diagnostic(item), prefix)).collect()
    }
}

/// One GitHub workflow command.
pub fn annotation(diagnostic: &Diagnostic, prefix: &str) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let place = diagnostic.location().map_or_else(String::new, |(path, line)| {
        format!(
            " file={},line={line}",
            data(&format!("{prefix}{path}")).replace(':', "%3A").replace(',', "%2C")
        )
    });
    let level = if diagnostic.severity() == Severity::Error { "error" } else { "warning" };
    format!("::{level}{place}::{}\n", data(&diagnostic.in_words()))
}

/// Text that Markdown shows as it is, and in which GitHub finds no mention, emoji or link.
fn inert(text: &str) -> String {
    let mut safe = String::new();
    for (at, c) in text.char_indices() {
        let opens_block =
            matches!(c, '-' | '+' | '.' | ')' | '=') && text[..at].bytes().all(|byte| byte.is_ascii_digit());
        match c {
            '@' | '#' => safe.extend(['\\', c, '\u{2060}']),
            ':' if text[at + 1..].starts_with(|next: char| next == '/' || next.is_alphabetic()) => {
                safe.push_str(":\u{2060}")
            }
            '.' if text[..at].ends_with("www") => safe.push_str("\u{2060}."),
            _ if opens_block || "\\`*_[]<>|~&$!".contains(c) => safe.extend(['\\', c]),
            _ if c.is_control() => safe.push(' '),
            _ => safe.push(c),
        }
    }
    safe
}
