//! What a run found, for a terminal, a pull request or a program.

use serde_json::json;

use super::{Findings, Flip, Move};
use crate::check::{Detail, Style, inert};
use crate::data::format::{Format, counted};

/// How many of each sort of thing a summary lists.
const FLIPS: usize = 4;
const MOVES: usize = 10;
const FAILURES: usize = 3;

impl Flip {
    fn words(&self) -> String {
        let words = match self.tipping {
            None => self.trial.clone(),
            Some([own, tipping]) => {
                let verb = if tipping > own { "rises" } else { "falls" };
                format!(
                    "when {} {verb} from {} to {}",
                    self.subject,
                    Format::Plain.apply(own),
                    Format::Significant(3).apply(tipping)
                )
            }
        };
        if self.is_within_error { words + " (within Monte Carlo error)" } else { words }
    }
}

impl Move {
    fn words(&self) -> String {
        format!("{} → {} {}", self.from.display(), self.to.display(), self.trial)
    }
}

/// Headings, each over some items, each with its details.
struct Outline {
    style: Style,
    detail: Detail,
    text: String,
}

impl Outline {
    fn heading(&mut self, words: &str) {
        self.text += &match self.style {
            Style::Markdown => format!("\n### {words}\n\n"),
            Style::Coloured => format!("\n\u{1b}[1m{words}\u{1b}[0m\n"),
            _ => format!("\n{words}\n"),
        };
    }

    fn line(&mut self, depth: usize, words: &str) {
        let words: String = words.chars().filter(|c| !c.is_control()).collect();
        self.text += &match self.style {
            Style::Markdown => format!("{}- {}\n", "  ".repeat(depth), inert(&words)),
            _ => format!("{}{words}\n", "  ".repeat(depth + 1)),
        };
    }

    fn some<T>(&mut self, items: &[T], most: usize, depth: usize, mut write: impl FnMut(&mut Self, &T)) {
        let shown = if self.detail == Detail::All { items.len() } else { most.min(items.len()) };
        for item in &items[..shown] {
            write(self, item);
        }
        if shown < items.len() {
            self.line(depth, &format!("and {} more, which --all lists", items.len() - shown));
        }
    }
}

impl Findings {
    /// The claims that flip, and then the values that move most.
    pub fn account(&self, style: Style, detail: Detail) -> String {
        if style == Style::Json {
            return self.json();
        }
        let flipping: Vec<_> = self.claims.iter().filter(|(_, flips)| !flips.is_empty()).collect();
        let verdict = format!(
            "In {}, {} of {} flipped. An input with no `low` or `high` was moved by {}.\n",
            counted(self.trials, "trial"),
            flipping.len(),
            counted(self.claims.len(), "claim"),
            Format::Percent(None).apply(self.share),
        );
        let mut outline = Outline { style, detail, text: verdict };
        if !flipping.is_empty() {
            outline.heading("Claims that flip");
        }
        for (statement, flips) in flipping {
            let now = if statement.holds { "" } else { ", false as it stands" };
            outline.line(0, &format!("“{}” ({}{now})", statement.sentence, statement.span));
            outline.some(flips, FLIPS, 1, |outline, flip| outline.line(1, &flip.words()));
        }
        if !self.moves.is_empty() {
            outline.heading("Values that move most");
        }
        outline.some(&self.moves, MOVES, 0, |outline, one| {
            outline.line(0, &format!("{} ({})", one.expression, one.span));
            outline.line(1, &one.words());
        });
        if !self.failures.is_empty() {
            outline.heading("Trials in which something could not be computed");
        }
        outline.some(&self.failures, FAILURES, 0, |outline, (trial, reason)| {
            outline.line(0, &format!("{trial}; {reason}"))
        });
        outline.text
    }

    fn json(&self) -> String {
        let flip = |flip: &Flip| {
            let tipping = flip.tipping.map(|[_, tipping]| tipping);
            json!({"trial": flip.trial, "subject": flip.subject, "tipping_value": tipping, "within_monte_carlo_error": flip.is_within_error})
        };
        let claims = self.claims.iter().map(|(statement, flips)| {
            let flips: Vec<_> = flips.iter().map(flip).collect();
            json!({"claim": statement.name, "text": statement.words, "at": statement.span.to_string(), "holds": statement.holds, "flips": flips})
        });
        let values = self.moves.iter().map(|one| {
            json!({"expression": one.expression, "at": one.span.to_string(), "from": one.from, "to": one.to, "trial": one.trial})
        });
        let failures = self.failures.iter().map(|(trial, reason)| json!({"trial": trial, "reason": reason}));
        let whole = json!({
            "trials": self.trials,
            "share": self.share,
            "claims": claims.collect::<Vec<_>>(),
            "values": values.collect::<Vec<_>>(),
            "not_computed": failures.collect::<Vec<_>>(),
        });
        format!("{whole:#}\n")
    }
}
