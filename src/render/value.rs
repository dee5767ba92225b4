//! Inline values and claims, with the way to their sources.

use super::Renderer;
use super::html::{attribute, full, highlighted};
use crate::data::Value;
use crate::document::{Claim, Id, Quoted, Spot, Trail};
use crate::source::options::Keyword;
use crate::text::escaped;

/// What the page's script needs to say where a value came from.
fn attributes(trail: &Trail, outcome: &str) -> String {
    let from: Vec<String> = trail.from.iter().map(Id::token).collect();
    let caveats: Vec<String> =
        trail.caveats.iter().map(|(nature, subject)| format!("{}: {subject}", nature.word())).collect();
    let parts = [
        ("expression", trail.expression.clone()),
        ("value", outcome.to_owned()),
        ("at", trail.span.to_string()),
        ("from", from.join(" ")),
        ("caveats", caveats.join("\n")),
    ];
    parts.iter().map(|(name, value)| attribute(&format!("data-{name}"), value)).collect()
}

fn omission(trail: &Trail) -> String {
    let words = trail.omission.as_deref();
    words.map_or_else(String::new, |words| format!(" <small class=\"omitted\">({})</small>", escaped(words)))
}

impl Renderer<'_> {
    pub(super) fn value(&self, quoted: &Quoted) -> String {
        let Quoted { value, trail } = quoted;
        let change = self.highlights.get(&Spot::Inline(trail.namespace.clone(), trail.expression.clone()));
        let text = highlighted(change, &escaped(&value.display()));
        let class = if value.items().is_some() || value.number().is_none() { "value words" } else { "value" };
        let attributes = if self.in_link { String::new() } else { attributes(trail, &in_full(value)) };
        let signs: String = trail
            .signs()
            .map(|(_, sign, meaning)| format!("<sup class=\"sign\" title=\"{meaning}\">{sign}</sup>"))
            .collect();
        format!("<span class=\"{class}\"{attributes}>{text}</span>{signs}{}", omission(trail))
    }

    pub(super) fn claim(&mut self, claim: &Claim) -> String {
        let text = self.inlines(&claim.text) + &omission(&claim.trail);
        let evidence = claim.evidence.join("; ");
        let attributes = attributes(&claim.trail, &format!("{}: {evidence}", claim.holds));
        if claim.holds {
            format!(
                "<span class=\"claim\">{text}</span><span class=\"tick\"{attributes} title=\"This \
                     statement is checked against the results\"></span>"
            )
        } else {
            format!(
                "<span class=\"claim false\">{text}</span> <strong \
                     class=\"refuted\"{attributes}>No longer true: {}</strong>",
                escaped(&evidence)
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
