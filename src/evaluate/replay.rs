//! Running again only what some edits reach, and judging the claims on what comes out.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use indexmap::IndexMap;
use pulldown_cmark::{Event, TagEnd};

use super::Manuscript;
use super::inline::AllResults;
use super::plan::Plan;
use super::schedule::{Outputs, Rerun, Tables, rerun};
use crate::chapter::{Claim, Namespace, Piece, Prose};
use crate::data::{Request, Table, Value};
use crate::directive::{Assertion, Edits, Replay, Replays, reading_key};
use crate::expr::{Formula, Results, Scope};

/// The report as it is written, once the directives that rest on no alternatives have run.
#[derive(Clone, Copy)]
pub struct Baseline<'a> {
    pub manuscript: &'a Manuscript,
    pub plan: &'a Plan,
    pub outputs: &'a Outputs,
    pub tables: &'a Tables,
}

impl<'a> Baseline<'a> {
    /// The directives that a formula uses.
    pub fn used_by(&self, namespace: &Namespace, formula: &Formula) -> Vec<usize> {
        formula
            .mentions()
            .iter()
            .flat_map(|mention| self.manuscript.positions(namespace, &mention.id))
            .copied()
            .collect()
    }

    /// What `pick` finds in the prose, once for each formula, unless it rests on alternatives.
    fn each<T>(&self, pick: impl Fn(&'a Piece) -> Option<(&'a Formula, T)>) -> Vec<(&'a Namespace, T)> {
        let mut found = IndexMap::new();
        self.manuscript.walk(&mut |chapter, piece| {
            let namespace = self.manuscript.namespace(chapter);
            if let Some((formula, item)) = pick(piece)
                && self.used_by(namespace, formula).into_iter().all(|at| !self.plan.0[at].is_late)
            {
                found.entry((namespace, formula.to_string())).or_insert((namespace, item));
            }
        });
        found.into_values().collect()
    }

    pub fn claims(&self) -> Vec<(&'a Namespace, &'a Claim)> {
        self.each(|piece| if let Piece::Claim(claim) = piece { Some((&claim.holds, &**claim)) } else { None })
    }

    pub fn quoted(&self) -> Vec<(&'a Namespace, &'a Formula)> {
        self.each(
            |piece| if let Piece::Value(formula) = piece { Some((&**formula, &**formula)) } else { None },
        )
    }

    /// `None` if it cannot be worked out from these outputs.
    pub fn value_in(&self, outputs: &Outputs, namespace: &Namespace, formula: &Formula) -> Option<Value> {
        formula.defined(Scope::new(&AllResults { manuscript: self.manuscript, outputs, namespace })).ok()
    }

    pub fn verdict_in(&self, outputs: &Outputs, namespace: &Namespace, claim: &Claim) -> Option<bool> {
        claim.holds.truth(Scope::new(&AllResults { manuscript: self.manuscript, outputs, namespace })).ok()
    }

    /// The outputs under some edits, and the directives at which computing failed. Those that are not `wanted` are left as they were.
    pub fn outputs_under(&self, edits: &Edits, wanted: &[bool]) -> Rerun {
        rerun(*self, edits, wanted)
    }

    /// Some prose with the report's own values and no references, and where each claim in it lies.
    fn flatten(
        &self,
        namespace: &Namespace,
        prose: &'a Prose,
        text: &mut String,
        claims: &mut Vec<(&'a Claim, Range<usize>)>,
    ) {
        for piece in &prose.0 {
            let start = text.len();
            match piece {
                Piece::Markdown(Event::Text(words) | Event::Code(words)) => {
                    *text += &words.replace('\n', " ")
                }
                Piece::Markdown(Event::SoftBreak | Event::HardBreak) => text.push(' '),
                Piece::Markdown(Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::TableCell)) => {
                    text.push('\n')
                }
                Piece::Math(math) => *text += &math.plain(),
                Piece::Reference { .. } | Piece::Citations(_) => text.push('…'),
                Piece::Value(formula) => {
                    let value = self.value_in(self.outputs, namespace, formula);
                    *text +=
                        &value.map_or_else(|| "…".to_owned(), |value| self.manuscript.language.value(&value));
                }
                _ => {}
            }
            for inner in piece.inner() {
                self.flatten(namespace, inner, text, claims);
            }
            match piece {
                Piece::Claim(claim) => claims.push((claim, start..text.len())),
                Piece::Heading(_) => text.push('\n'),
                _ => {}
            }
        }
    }

    /// Each claim's words, and the sentence around them, by the claim's address.
    fn wordings(&self) -> HashMap<usize, [String; 2]> {
        let mut wordings = HashMap::new();
        for (chapter, prose) in self.manuscript.prose() {
            let namespace = self.manuscript.namespace(chapter);
            let mut text = String::new();
            let mut claims = Vec::new();
            self.flatten(namespace, prose, &mut text, &mut claims);
            for (claim, at) in claims {
                let tidy = |words: &str| {
                    namespace
                        .naming(&words.replace(" (…)", "").split_whitespace().collect::<Vec<_>>().join(" "))
                };
                wordings.insert(
                    std::ptr::from_ref(claim).addr(),
                    [tidy(&text[at.clone()]), tidy(&sentence_around(&text, at))],
                );
            }
        }
        wordings
    }
}

/// With the part itself in brackets, unless it is all of it.
fn sentence_around(text: &str, part: Range<usize>) -> String {
    let before =
        text[..part.start].rsplit('\n').next().unwrap_or_default().rsplit(". ").next().unwrap_or_default();
    let after = text[part.end..]
        .split('\n')
        .next()
        .unwrap_or_default()
        .split_inclusive(". ")
        .next()
        .unwrap_or_default();
    let own = &text[part];
    let after = if own.trim_end().ends_with('.') { "" } else { after };
    if format!("{before}{after}").contains(char::is_alphanumeric) {
        format!("{before}[{own}]{after}")
    } else {
        own.to_owned()
    }
}

impl Replays for Baseline<'_> {
    fn readings(&self, path: &str) -> Vec<(Request, Table)> {
        let requests = self
            .outputs
            .iter()
            .flatten()
            .flat_map(|output| &output.requests)
            .filter(|request| request.path == path);
        let distinct: BTreeMap<String, &Request> =
            requests.map(|request| (reading_key(request), request)).collect();
        let read = |request: &Request| {
            let loaded = self.tables.read(&*self.manuscript.folder.read(path).ok()?, request).ok()?;
            Some((request.clone(), loaded.table))
        };
        distinct.into_values().filter_map(read).collect()
    }

    fn statements(&self) -> Vec<Assertion> {
        let mut wordings = self.wordings();
        let statement = |(namespace, claim): (&Namespace, &Claim)| {
            let [words, sentence] = wordings.remove(&std::ptr::from_ref(claim).addr()).unwrap_or_default();
            Assertion {
                name: namespace.qualify(&claim.id.clone().unwrap_or_else(|| claim.holds.to_string())),
                words,
                sentence,
                span: claim.holds.span(),
                mentions: claim.holds.mentions(),
                holds: self.verdict_in(self.outputs, namespace, claim) == Some(true),
            }
        };
        self.claims().into_iter().map(statement).collect()
    }

    fn replay(&self, edits: &Edits) -> Replay {
        let early: Vec<bool> = self.plan.0.iter().map(|step| !step.is_late).collect();
        let (outputs, failures) = self.outputs_under(edits, &early);
        let all = AllResults {
            manuscript: self.manuscript,
            outputs: &outputs,
            namespace: self.manuscript.namespace(None),
        };
        let results =
            all.ids().into_iter().filter_map(|id| Some((id.to_owned(), all.get(id)?.ok()?))).collect();
        let verdicts = self
            .claims()
            .into_iter()
            .map(|(namespace, claim)| self.verdict_in(&outputs, namespace, claim))
            .collect();
        Replay { outputs, results, verdicts, failures }
    }
}
