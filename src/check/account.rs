//! A comparison written for a terminal, a pull request, a program or GitHub's annotations.

use std::fmt::Write as _;

use serde_json::{Value, json};

use super::Comparison;
use super::change::Change;
use super::digest::{Detail, Section};
use super::key::Kind;
use super::lock::{Reading, Stored};
use super::markdown::inert;
use crate::source::Span;
use crate::source::options::Keyword;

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
                for detail in item.details.iter() {
                    text += &format!("      {}\n", paint("33", detail));
                }
            }
            if section.more > 0 {
                let _ = writeln!(text, "  and {} more; `--all` lists every change", section.more);
            }
            text.push('\n');
        }
        let _ = writeln!(text, "{}", paint(if self.passes() { "1;32" } else { "1;31" }, &self.verdict()));
        for advice in self.advice() {
            let _ = writeln!(text, "{advice}");
        }
        text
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
                for detail in item.details.iter() {
                    text += &format!("  - {}\n", inert(detail));
                }
            }
            if section.more > 0 {
                let _ = writeln!(text, "- and {} more", section.more);
            }
        }
        for advice in self.advice() {
            let _ = writeln!(text, "\n{advice}");
        }
        text
    }

    fn as_json(&self) -> Value {
        let inputs = self
            .inputs
            .iter()
            .map(|input| json!({"file": input.path, "change": input.how.word(), "rows": input.rows}));
        let claims = self.false_claims.iter().map(|(claim, flipped)| {
            let about = json!({
                "text": claim.words,
                "condition": claim.condition,
                "flipped": flipped,
                "evidence": claim.evidence,
            });
            located(Some(&claim.span), about)
        });
        let gaps =
            self.failures.iter().map(|gap| located(gap.span.as_ref(), json!({"message": gap.message})));
        let renames =
            self.renames.iter().map(|one| located(Some(&one.span), json!({"old": one.old, "new": one.new})));
        let typed = self
            .typed
            .iter()
            .map(|one| located(Some(&one.span), json!({"text": one.text, "result": one.result})));
        json!({
            "format": 1,
            "passes": self.passes(),
            "summary": self.verdict(),
            "numbers": self.numbers,
            "claims": self.claims,
            "inputs": inputs.collect::<Vec<_>>(),
            "false_claims": claims.collect::<Vec<_>>(),
            "gaps": gaps.collect::<Vec<_>>(),
            "renames": renames.collect::<Vec<_>>(),
            "changes": self.changes.iter().map(change_as_json).collect::<Vec<_>>(),
            "typed": typed.collect::<Vec<_>>(),
            "unrecorded": self.unrecorded,
        })
    }
}

/// `object` with a `file` and a `line`, which are null without a span.
fn located(span: Option<&Span>, mut object: Value) -> Value {
    object["file"] = span.map(|span| span.file.path.clone()).into();
    object["line"] = span.map(Span::line).into();
    object
}

fn change_as_json(change: &Change) -> Value {
    let mut places = Vec::new();
    for holder in &change.holders {
        let about = match change.kind() {
            Kind::Text | Kind::Claims => json!({"sentence": holder.name}),
            _ => json!({"exhibit": holder.name, "within": change.within}),
        };
        places.push(located(Some(&holder.span), about));
    }
    json!({
        "change": change.verb().word(),
        "section": change.key.section.to_string(),
        "key": change.key.name,
        "visible": change.is_visible(),
        "old": change.old.as_ref().map(reading_as_json),
        "new": change.new.as_ref().map(reading_as_json),
        "places": places,
    })
}

fn reading_as_json(reading: &Reading) -> Value {
    match &reading.value {
        Stored::Number(number) => json!({"value": number, "shown": reading.display()}),
        Stored::Text(text) => json!({"value": text, "shown": text}),
    }
}
