//! Changes to vital rates as an author writes them, and the limits that they must respect.

use super::Model;
use crate::data::format::Format;
use crate::data::{Record, Value};
use crate::directive::Context;
use crate::directive::input::for_group;
use crate::expr::Formula;
use crate::model::matrix::{Change, LifeCycle};
use crate::source::options::{Named, options};
use crate::source::{Diagnostic, Excerpt, Outcome, Span, gather, suggest};

options! {
    #[derive(Default)]
    pub struct RateChanges {
        /// New values for some rates. Here and below, a rate's name stands for its baseline value.
        set: Named<Formula>,
        /// Factors to multiply some rates by.
        scale: Named<Formula>,
        /// For some survivals, the share to save of those that now die: 0.1 saves 1 in 10.
        save: Named<Formula>,
    }
}

/// One group's life cycle, ready to be changed.
pub struct Baseline<'a> {
    model: &'a Model,
    pub key: &'a Record,
    pub cycle: &'a LifeCycle,
    /// The group's key and each rate's value, for expressions.
    pub names: Record,
    /// The rates that may not pass 1.
    pub bounded: Vec<usize>,
}

impl<'a> Baseline<'a> {
    /// A rate from 0 to 1 is taken for a probability, unless it is a declared fecundity or is
    /// listed in `unbounded`.
    pub fn of_groups(model: &'a Model, unbounded: &[Excerpt]) -> Outcome<Vec<Self>> {
        let free = gather(unbounded.iter().map(|name| rate(&model.groups[0].1, name)))?;
        let baseline = |(key, cycle): &'a (Record, LifeCycle)| {
            let values = cycle.values(&cycle.unchanged());
            let fecundities = fecundity_rates(model, cycle, &values);
            let is_bounded = |&at: &usize| {
                (0.0..=1.0).contains(&cycle.rates[at].term.value(&values))
                    && !free.contains(&at)
                    && !fecundities.contains(&at)
            };
            let rates =
                cycle.rates.iter().map(|rate| (rate.name.clone(), Value::from(rate.term.value(&values))));
            Self {
                model,
                key,
                cycle,
                names: key.clone().into_iter().chain(rates).collect(),
                bounded: (0..cycle.rates.len()).filter(is_bounded).collect(),
            }
        };
        Ok(model.groups.iter().map(baseline).collect())
    }

    /// Lets those of `rates` pass 1 that are only in fecundities.
    pub fn free_in_births(&mut self, rates: &[usize]) {
        let model = self.model;
        let cycle = self.cycle;
        let values = cycle.values(&cycle.unchanged());
        let is_in_survival = |at: usize| {
            let entries = cycle.entries.iter().zip(entries_with(at, cycle, &values));
            entries.into_iter().any(|(&(to, from, _), uses)| uses && !model.is_fecundity(to, from))
        };
        self.bounded.retain(|at| !rates.contains(at) || is_in_survival(*at));
    }

    /// The change to each rate. Rates are set, then scaled, then saved, so the order of `edits`
    /// does not matter.
    pub fn changes(
        &self,
        edits: &[&RateChanges],
        variables: &Record,
        context: &Context<'_>,
    ) -> Outcome<Vec<Change>> {
        let mut names = self.names.clone();
        names.extend(variables.clone());
        let mut changes = self.cycle.unchanged();
        let amounts = |pick: fn(&RateChanges) -> &Named<Formula>| {
            let all = edits.iter().flat_map(|edits| pick(edits).iter());
            gather(all.map(|(name, formula)| {
                Ok((name, rate(self.cycle, name)?, formula.number(context.scope().with_locals(&names))?))
            }))
        };
        for (name, at, value) in amounts(|edits| &edits.set)? {
            let set = Change { scale: 0.0, shift: value };
            if ![Change::NONE, set].contains(&std::mem::replace(&mut changes[at], set)) {
                let error = Diagnostic::error(
                    &name.span,
                    format!("combined scenarios set `{}` to different values", name.text),
                );
                return error.hint("write the combination as a scenario of its own").into();
            }
        }
        for (_, at, factor) in amounts(|edits| &edits.scale)? {
            changes[at] = changes[at].then(factor, 0.0);
        }
        for (name, at, share) in amounts(|edits| &edits.save)? {
            if !self.bounded.contains(&at) || !(0.0..=1.0).contains(&share) {
                let error = Diagnostic::error(
                    &name.span,
                    format!("cannot save {share} of the deaths in `{}`", name.text),
                );
                return error
                    .hint("`save` takes a survival and a share from 0 to 1; use `scale` for a fecundity")
                    .into();
            }
            changes[at] = changes[at].then(1.0 - share, share);
        }
        Ok(changes)
    }

    /// What is impossible about a set of values, if anything is.
    pub fn fault(&self, values: &[f64]) -> Option<String> {
        self.rate_fault(values).or_else(|| self.entry_fault(values)).or_else(|| self.survival_fault(values))
    }

    fn rate_fault(&self, values: &[f64]) -> Option<String> {
        for &at in &self.bounded {
            let rate = &self.cycle.rates[at];
            let value = rate.term.value(values);
            if !(0.0..=1.0 + 1e-12).contains(&value) {
                let taken = self.takes(&format!("`{}`", rate.name), value);
                return Some(format!("{taken}, and a probability lies from 0 to 1"));
            }
        }
        None
    }

    fn entry_fault(&self, values: &[f64]) -> Option<String> {
        let stages = &self.cycle.stages;
        for &(to, from, term) in &self.cycle.entries {
            let value = term.value(values);
            if !(0.0..=f64::MAX).contains(&value) {
                return Some(self.takes(&format!("the entry {} -> {}", stages[from], stages[to]), value));
            }
        }
        None
    }

    /// A survival above both 1 and its baseline. Only declared fecundities tell which entries are survival.
    fn survival_fault(&self, values: &[f64]) -> Option<String> {
        self.model.fecundities.as_ref()?;
        let cycle = self.cycle;
        for (stage, name) in cycle.stages.iter().enumerate() {
            let survival = self.survival(stage, values);
            if survival > 1.0 + 1e-12 {
                let baseline = self.survival(stage, &cycle.values(&cycle.unchanged()));
                if survival > baseline.max(1.0) {
                    return Some(self.takes(&format!("the survival of stage {name}"), survival));
                }
            }
        }
        None
    }

    /// The sum of the entries from a stage, without its fecundities.
    fn survival(&self, stage: usize, values: &[f64]) -> f64 {
        self.cycle
            .entries
            .iter()
            .filter(|&&(to, from, _)| from == stage && !self.model.is_fecundity(to, from))
            .map(|(.., term)| term.value(values))
            .sum()
    }

    /// The words for a change that takes `what` to `value` in this group.
    fn takes(&self, what: &str, value: f64) -> String {
        let shown = if value.is_finite() {
            Format::Significant(4).apply(value)
        } else {
            "an undefined value".to_owned()
        };
        format!("takes {what} to {shown}{}", for_group(self.key))
    }

    /// The values of the changed life cycle, unless they are impossible.
    pub fn checked(&self, changes: &[Change], what: &str, span: &Span) -> Outcome<Vec<f64>> {
        let values = self.cycle.values(changes);
        match self.fault(&values) {
            None => Ok(values),
            Some(fault) => Diagnostic::error(span, format!("{what} {fault}"))
                .hint("make the change smaller; if the rate is not a probability, list it in `unbounded`")
                .into(),
        }
    }
}

/// The position of a rate. `a->b` finds the entry `a -> b`.
pub fn rate(cycle: &LifeCycle, name: &Excerpt) -> Outcome<usize> {
    let letters = || name.text.bytes().filter(|&byte| byte != b' ');
    let is_it = |known: &str| known.bytes().filter(|&byte| byte != b' ').eq(letters());
    cycle.rates.iter().position(|rate| is_it(&rate.name)).ok_or_else(|| {
        let hint = suggest(&name.text, "rates", cycle.rates.iter().map(|rate| &rate.name));
        Diagnostic::error(&name.span, format!("the model has no rate `{}`", name.text)).hint(hint).into()
    })
}

/// The rates that count offspring: one that is a whole fecundity entry, or in an entry whose rates are all from 0 to 1,
/// the only one that is in no other kind of entry.
fn fecundity_rates(model: &Model, cycle: &LifeCycle, values: &[f64]) -> Vec<usize> {
    let births: Vec<bool> = cycle.entries.iter().map(|&(to, from, _)| model.is_fecundity(to, from)).collect();
    let uses: Vec<Vec<bool>> = (0..cycle.rates.len())
        .filter(|_| births.contains(&true))
        .map(|at| entries_with(at, cycle, values))
        .collect();
    let mut found = Vec::new();
    for (entry, (.., term)) in cycle.entries.iter().enumerate().filter(|(entry, _)| births[*entry]) {
        found.extend(cycle.rates.iter().position(|rate| rate.term == *term));
        let rates: Vec<usize> = (0..uses.len()).filter(|&at| uses[at][entry]).collect();
        let product: f64 = rates.iter().map(|&at| cycle.rates[at].term.value(values)).product();
        let are_shares = rates.iter().all(|&at| cycle.rates[at].term.value(values) <= 1.0)
            && term.value(values) <= product * (1.0 + 1e-9);
        let own: Vec<usize> = rates
            .into_iter()
            .filter(|&at| uses[at].iter().zip(&births).all(|(uses, is_birth)| !uses || *is_birth))
            .collect();
        found.extend(own.first().filter(|_| are_shares && own.len() == 1));
    }
    found
}

/// Whether each entry depends on a rate.
fn entries_with(rate: usize, cycle: &LifeCycle, values: &[f64]) -> Vec<bool> {
    let mut changes = cycle.unchanged();
    changes[rate] = Change { scale: 0.9, shift: 0.0137 };
    let moved = cycle.values(&changes);
    cycle.entries.iter().map(|(.., term)| term.value(&moved) != term.value(values)).collect()
}
