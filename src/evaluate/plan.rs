//! Which directives each one needs.

use std::collections::BTreeMap;

use super::Manuscript;
use crate::directive::Invocation;
use crate::source::options::{Mention, Mentions};
use crate::source::{Diagnostic, Problems};

pub struct Step {
    pub mentions: Mentions,
    /// Each directive that it needs, with the first mention of it.
    pub needs: BTreeMap<usize, Mention>,
    pub needed_by: Vec<usize>,
    /// Whether it closes a cycle, and so cannot run.
    pub is_circular: bool,
    /// Whether it is an `alternatives` or rests on one. Cases are of the other directives.
    pub is_late: bool,
}

/// A step for each directive.
pub struct Plan(pub Vec<Step>);

impl Plan {
    pub fn new(manuscript: &Manuscript, problems: &mut Problems) -> Self {
        let mut steps: Vec<Step> = manuscript
            .invocations
            .iter()
            .enumerate()
            .map(|(at, invocation)| step(manuscript, at, invocation))
            .collect();
        break_cycles(manuscript, &mut steps, problems);
        let alternatives: Vec<usize> =
            (0..steps.len()).filter(|&at| manuscript.invocations[at].has_cases()).collect();
        let mut plan = Self(steps);
        plan.link();
        let mut pending = alternatives.clone();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut plan.0[at].is_late, true) {
                pending.extend(&plan.0[at].needed_by);
            }
        }
        let early: Vec<usize> = (0..plan.0.len()).filter(|&at| !plan.0[at].is_late).collect();
        for at in alternatives {
            for &needed in &early {
                let mention =
                    || Mention::whole(&manuscript.invocations[needed].id, &manuscript.invocations[at].span);
                plan.0[at].needs.entry(needed).or_insert_with(mention);
            }
        }
        plan.link();
        plan
    }

    fn link(&mut self) {
        for step in &mut self.0 {
            step.needed_by.clear();
        }
        for at in 0..self.0.len() {
            for needed in self.0[at].needs.keys().copied().collect::<Vec<_>>() {
                self.0[needed].needed_by.push(at);
            }
        }
    }

    /// Whether any directive mentions this one as a whole, and not only some of its results.
    pub fn is_built_on(&self, at: usize, id: &str) -> bool {
        let mut mentions = self.0[at].needed_by.iter().flat_map(|&later| &self.0[later].mentions);
        mentions.any(|mention| mention.id == id && mention.key.is_none())
    }

    /// For each directive, whether it is one of `wanted` or is needed for one.
    pub fn behind(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut is_behind = vec![false; self.0.len()];
        let mut pending: Vec<usize> = wanted.into_iter().collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_behind[at], true) {
                pending.extend(self.0[at].needs.keys());
            }
        }
        is_behind
    }
}

fn step(manuscript: &Manuscript, at: usize, invocation: &Invocation) -> Step {
    let mut mentions = invocation.mentions.clone();
    if let Some((_, directive)) = &invocation.ready {
        mentions.extend(directive.further_mentions(
            &manuscript.folder,
            &manuscript.catalogue,
            &manuscript.invocations,
        ));
    }
    let mut needs = BTreeMap::new();
    for mention in &mentions {
        // A directive may share its id with a column or parameter of its own.
        for &needed in
            manuscript.positions(&invocation.namespace, &mention.id).iter().filter(|&&needed| needed != at)
        {
            needs.entry(needed).or_insert_with(|| mention.clone());
        }
    }
    Step { mentions, needs, needed_by: Vec::new(), is_circular: false, is_late: false }
}

/// Reports each cycle, and marks the directive that closes it as failed and as needing nothing.
fn break_cycles(manuscript: &Manuscript, steps: &mut [Step], problems: &mut Problems) {
    let mut cleared = vec![false; steps.len()];
    for start in 0..steps.len() {
        let mut path = vec![start];
        while let Some(&here) = path.last() {
            let Some((&next, mention)) = steps[here].needs.iter().find(|&(&needed, _)| !cleared[needed])
            else {
                cleared[here] = true;
                path.pop();
                continue;
            };
            let Some(first) = path.iter().position(|&earlier| earlier == next) else {
                path.push(next);
                continue;
            };
            let ids: Vec<&str> = [here]
                .iter()
                .chain(&path[first..])
                .map(|&at| manuscript.invocations[at].id.as_str())
                .collect();
            let error = Diagnostic::error(
                &mention.span,
                format!("these directives need each other in a cycle: {}", ids.join(" → ")),
            );
            problems.push(error.hint("one of them must do without the next one's results"));
            steps[here].needs.clear();
            steps[here].is_circular = true;
        }
    }
}
