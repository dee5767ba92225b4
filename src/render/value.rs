//! Inline values and claims, with the way to their sources.

use super::html::{attribute, full, highlighted};
use super::{Marks, Renderer, Spot};
use crate::chapter::{Claim, Nature};
use crate::data::Value;
use crate::expr::Formula;
use crate::source::options::Keyword;
use crate::text::escaped;

impl Renderer<'_> {
    /// What the page's script needs to say where a formula's value came from.
    fn trail(&self, formula: &Formula, outcome: &str) -> String {
        let invocations = &self.report.manuscript.invocations;
        let from: Vec<&str> = self
            .report
            .directives_behind(formula)
            .into_iter()
            .map(|at| invocations[at].id.as_str())
            .collect();
        let caveats: Vec<String> = self
            .report
            .caveats_behind(formula)
            .iter()
            .map(|caveat| format!("{}: {}", caveat.nature.word(), caveat.subject))
            .collect();
        let parts = [
            ("expression", formula.to_string()),
            ("value", outcome.to_owned()),
            ("at", formula.span().to_string()),
            ("from", from.join(" ")),
            ("caveats", caveats.join("\n")),
        ];
        parts.iter().map(|(name, value)| attribute(&format!("data-{name}"), value)).collect()
    }

    /// The signs for a formula that rests on calibrated or simulated inputs.
    fn signs(&mut self, formula: &Formula) -> String {
        let natures: Marks = self.report.caveats_behind(formula).iter().map(|caveat| caveat.nature).collect();
        let signs = [
            (Nature::Calibrated, "†", "Depends on a calibrated input"),
            (Nature::Simulated, "‡", "From simulated data"),
        ];
        let used = signs.into_iter().filter(|(nature, ..)| natures.contains(nature));
        self.marks.extend(used.clone().map(|(nature, ..)| nature));
        used.map(|(_, sign, meaning)| format!("<sup class=\"sign\" title=\"{meaning}\">{sign}</sup>"))
            .collect()
    }

    pub(super) fn value(&mut self, formula: &Formula) -> String {
        let value = self.report.inline.value(formula);
        let text =
            highlighted(self.highlights.get(&Spot::Inline(formula.to_string())), &escaped(&value.display()));
        let class = if value.items().is_some() || value.number().is_none() { "value words" } else { "value" };
        let trail = if self.in_link { String::new() } else { self.trail(formula, &in_full(value)) };
        format!(
            "<span class=\"{class}\"{trail}>{text}</span>{}{}",
            self.signs(formula),
            self.omission(formula)
        )
    }

    fn omission(&self, formula: &Formula) -> String {
        let words = self.report.inline.omission(formula);
        words.map_or_else(String::new, |words| {
            format!(" <small class=\"omitted\">({})</small>", escaped(words))
        })
    }

    pub(super) fn claim(&mut self, claim: &Claim) -> String {
        let text = self.prose(&claim.text) + &self.omission(&claim.holds);
        let Some(verdict) = self.report.inline.verdict(&claim.holds) else { return text };
        let evidence = verdict.evidence.join("; ");
        let trail = self.trail(&claim.holds, &format!("{}: {evidence}", verdict.holds));
        if verdict.holds {
            format!(
                "<span class=\"claim\">{text}</span><span class=\"tick\"{trail} title=\"This \
                     statement is checked against the results\"></span>"
            )
        } else {
            format!(
                "<span class=\"claim false\">{text}</span> <strong \
                     class=\"refuted\"{trail}>No longer true: {}</strong>",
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
