//! Inline values and claims, with the way to their sources.

use super::Renderer;
use super::html::{attribute, full};
use super::pieces::{Showing, key_of_trail};
use crate::data::Value;
use crate::document::{Claim, Id, Quoted, Trail, Was};
use crate::source::options::Keyword;
use crate::text::escaped;

fn omission(trail: &Trail) -> String {
    let words = trail.omission.as_deref();
    words.map_or_else(String::new, |words| format!(" <small class=\"omitted\">({})</small>", escaped(words)))
}

impl Renderer<'_> {
    /// What the page's script needs to say where a value came from.
    fn attributes(&self, trail: &Trail, outcome: &str) -> String {
        let from: Vec<String> = trail.from.iter().map(Id::token).collect();
        let language = &self.document.language;
        let caveats = trail
            .caveats
            .iter()
            .map(|(nature, subject)| format!("{}: {subject}", language.say(nature.word())));
        let parts = [
            ("expression", trail.expression.clone()),
            ("value", outcome.to_owned()),
            ("at", trail.span.to_string()),
            ("from", from.join(" ")),
            ("caveats", caveats.collect::<Vec<_>>().join("\n")),
            ("piece", if self.pieces.is_some() { key_of_trail(trail) } else { String::new() }),
        ];
        parts.iter().map(|(name, value)| attribute(&format!("data-{name}"), value)).collect()
    }

    /// `html` marked as changed from `change`, if it has changed.
    pub(super) fn highlighted(&self, change: Option<Was>, html: &str) -> String {
        match change {
            None => html.to_owned(),
            Some(Was::Reading(old)) if escaped(&old) == html => {
                let title = self.say("Changed beyond the digits shown");
                format!("<ins class=\"changed slightly\" title=\"{title}\">{html}</ins>")
            }
            Some(Was::Reading(old)) => {
                format!("<del class=\"changed\">{}</del> <ins class=\"changed\">{html}</ins>", escaped(&old))
            }
            Some(Was::Absent) => format!("<ins class=\"changed\" title=\"{}\">{html}</ins>", self.say("New")),
        }
    }

    pub(super) fn value(&mut self, quoted: &Quoted) -> String {
        let reading = Showing::Value { text: quoted.text.clone(), number: quoted.value.number() };
        self.piece(key_of_trail(&quoted.trail), reading, |renderer| renderer.plain_value(quoted))
    }

    pub(super) fn claim(&mut self, claim: &Claim) -> String {
        self.piece(key_of_trail(&claim.trail), Showing::Verdict(claim.holds), |renderer| {
            renderer.plain_claim(claim)
        })
    }

    fn plain_value(&self, quoted: &Quoted) -> String {
        let Quoted { value, text, trail } = quoted;
        let change = self.changes.of_value(quoted, &self.document.language);
        let text = self.highlighted(change, &escaped(text));
        let class = if value.items().is_some() || value.number().is_none() { "value words" } else { "value" };
        let attributes = if self.in_link { String::new() } else { self.attributes(trail, &in_full(value)) };
        let signs: String = trail
            .signs()
            .map(|(_, sign, meaning)| {
                format!("<sup class=\"sign\" title=\"{}\">{sign}</sup>", self.say(meaning))
            })
            .collect();
        format!("<span class=\"{class}\"{attributes}>{text}</span>{signs}{}", omission(trail))
    }

    fn plain_claim(&mut self, claim: &Claim) -> String {
        let text = self.inlines(&claim.text) + &omission(&claim.trail);
        let evidence = claim.evidence.join("; ");
        let verdict = self.document.language.say(&claim.holds.to_string());
        let attributes = self.attributes(&claim.trail, &format!("{verdict}: {evidence}"));
        if claim.holds {
            let title = self.say("This statement is checked against the results");
            format!(
                "<span class=\"claim\">{text}</span><span class=\"tick\"{attributes} title=\"{title}\"></span>"
            )
        } else {
            let why = format!(
                "{} {}",
                self.say(if self.own_pieces.is_some() {
                    "Not true in this case:"
                } else {
                    "No longer true:"
                }),
                escaped(&evidence)
            );
            format!(
                "<span class=\"claim false\">{text}</span> <strong class=\"refuted\"{attributes}>{why}</strong>"
            )
        }
    }
}

pub(super) fn in_full(value: &Value) -> String {
    match (value, value.items()) {
        (_, Some(items)) => items.into_iter().map(in_full).collect::<Vec<_>>().join(", "),
        (Value::Shown(shown), _) if shown.moment.is_none() => full(shown.exact),
        (Value::Number(number), _) => full(*number),
        (other, _) => other.display(),
    }
}
