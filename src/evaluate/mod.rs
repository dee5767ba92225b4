//! From a folder to a report with every number computed and every reference resolved.
//!
//! Each step goes on after a mistake, so one run finds them all.

mod copies;
mod inline;
mod links;
mod manuscript;
mod moved;
mod numbering;
mod plan;
mod replay;
mod schedule;
mod targets;

pub use inline::Inline;
pub use links::Link;
pub use manuscript::Manuscript;
pub use replay::Baseline;
pub use schedule::{Cache, Outputs, Progress, Tables};
pub use targets::{Target, Targets};

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;

use crate::bibliography::{Set, Stretch};
use crate::chapter::{Citation, Namespace, Piece};
use crate::data::Request;
use crate::directive::{Cases, Caveat, Invocation, Output};
use crate::expr::Formula;
use crate::source::options::Mention;
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems};

pub struct Evaluated {
    pub manuscript: Arc<Manuscript>,
    pub plan: Arc<plan::Plan>,
    /// One for each of the manuscript's invocations.
    pub outputs: Vec<Arc<Output>>,
    pub targets: Arc<Targets>,
    pub inline: Inline,
    links: Arc<HashMap<links::Key, Link>>,
    pub citations: Arc<Set>,
    /// Where in `citations` each group is, by the address of its first, which the manuscript keeps still.
    groups: HashMap<usize, usize>,
    pub warnings: Problems,
}

impl Evaluated {
    pub fn new(folder: Arc<Folder>, cache: &Cache, progress: Progress<'_>) -> Outcome<Self> {
        let mut problems = Problems::default();
        let manuscript = Manuscript::load(folder, &mut problems);
        let plan = plan::Plan::new(&manuscript, &mut problems);
        let groups = manuscript.citations();
        let mut of_citations = Problems::default();
        let csl = manuscript.outline.csl.as_ref();
        let (citations, outputs) = rayon::join(
            || {
                manuscript.bibliography.set(
                    &groups,
                    csl,
                    &manuscript.language,
                    &manuscript.folder,
                    &mut of_citations,
                )
            },
            || schedule::run(&manuscript, &plan, cache, progress, &mut problems),
        );
        let inline = Inline::evaluate(&manuscript, &outputs, &mut problems);
        let targets = Targets::collect(&manuscript, &inline, &mut problems);
        let mut links = HashMap::new();
        manuscript.walk(&mut |chapter, piece| match piece {
            Piece::Reference { label, .. } => {
                problems.keep(targets.find(manuscript.namespace(chapter), label, &manuscript));
            }
            _ => links.extend(links::resolve(piece, chapter, &manuscript, &targets, &mut problems)),
        });
        problems.extend(of_citations);
        let groups = groups.iter().map(|group| group.as_ptr().addr()).zip(0..).collect();
        problems.extend(manuscript.folder.encoding_warnings());
        let outputs: Option<Vec<Arc<Output>>> = outputs.into_iter().collect();
        match outputs.filter(|_| !problems.has_errors()) {
            Some(outputs) => Ok(Self {
                manuscript: Arc::new(manuscript),
                plan: Arc::new(plan),
                outputs,
                targets: Arc::new(targets),
                inline,
                links: Arc::new(links),
                citations: Arc::new(citations),
                groups,
                warnings: problems.tidied(),
            }),
            None => Err(problems.tidied()),
        }
    }

    /// The report under each case, with the position of its `alternatives` and its name.
    pub fn cases(&self) -> Vec<(usize, &str, Self)> {
        let mut all = Vec::new();
        for (at, output) in self.outputs.iter().enumerate() {
            let cases = output.model.as_ref().and_then(|model| model.downcast_ref::<Cases>());
            all.extend(cases.iter().flat_map(|cases| &cases.0).map(|case| (at, case)));
        }
        all.into_par_iter()
            .map(|(at, case)| (at, case.name.as_str(), self.with(&case.replay.outputs)))
            .collect()
    }

    /// What rests on alternatives stays as it is.
    fn with(&self, others: &Outputs) -> Self {
        let pick = |at: usize| {
            if self.plan.0[at].is_late { Some(self.outputs[at].clone()) } else { others[at].clone() }
        };
        let outputs: Vec<Option<Arc<Output>>> = (0..others.len()).map(pick).collect();
        let filled = |(output, own): (&Option<Arc<Output>>, &Arc<Output>)| {
            let notes = if own.exhibits.is_empty() {
                Vec::new()
            } else {
                vec!["This cannot be computed in this case.".into()]
            };
            output.clone().unwrap_or_else(|| Arc::new(Output { notes, ..Output::default() }))
        };
        Self {
            inline: Inline::evaluate(&self.manuscript, &outputs, &mut Problems::default()),
            outputs: outputs.iter().zip(&self.outputs).map(filled).collect(),
            manuscript: self.manuscript.clone(),
            plan: self.plan.clone(),
            targets: self.targets.clone(),
            links: self.links.clone(),
            citations: self.citations.clone(),
            groups: self.groups.clone(),
            warnings: Problems::default(),
        }
    }

    pub fn directives(&self) -> impl Iterator<Item = (&Invocation, &Output)> {
        self.manuscript.invocations.iter().zip(self.outputs.iter().map(|output| &**output))
    }

    /// Each way in which the file at `path` was read.
    pub fn requests_for(&self, path: &str) -> Vec<&Request> {
        let requests = self.outputs.iter().flat_map(|output| &output.requests).filter(|one| one.path == path);
        let distinct: BTreeMap<String, &Request> = requests.map(|one| (format!("{one:?}"), one)).collect();
        distinct.into_values().collect()
    }

    pub fn citation(&self, group: &[Citation]) -> &[Stretch] {
        let found = self.groups.get(&group.as_ptr().addr()).and_then(|&at| self.citations.citations.get(at));
        found.map_or(&[], Vec::as_slice)
    }

    pub fn link(&self, chapter: Option<usize>, link: &Excerpt) -> Option<&Link> {
        self.links.get(&links::key(chapter, link))
    }

    /// The directives whose results a formula uses, by position.
    pub fn directives_behind(&self, namespace: &Namespace, formula: &Formula) -> BTreeSet<usize> {
        formula.mentions().iter().flat_map(|mention| self.mentioned(namespace, mention)).collect()
    }

    /// Among copies, only the one that is named, if one is.
    fn mentioned(&self, namespace: &Namespace, mention: &Mention) -> Vec<usize> {
        let all = self.manuscript.positions(namespace, &mention.id);
        let name = |at: usize| self.manuscript.invocations[at].namespace.copy().map(|copy| &copy.name);
        let named = all.iter().find(|&&at| mention.key.is_some() && name(at) == mention.key.as_ref());
        named.map_or_else(|| all.to_vec(), |&at| vec![at])
    }

    pub fn caveats_behind(&self, namespace: &Namespace, formula: &Formula) -> BTreeSet<&Caveat> {
        let mut caveats = BTreeSet::new();
        for mention in formula.mentions() {
            let mention = self.manuscript.within_case(namespace, &mention).unwrap_or(mention);
            for at in self.mentioned(namespace, &mention) {
                let key = mention.key.as_deref().filter(|_| !self.manuscript.is_among_copies(namespace, at));
                caveats.extend(self.outputs[at].caveats_of(key));
            }
        }
        caveats
    }

    /// What directives found that fails a check, such as an unexplained gap from a printed value.
    pub fn failures(&self) -> Vec<Diagnostic> {
        Problems(self.outputs.iter().flat_map(|output| output.failures.iter().cloned()).collect()).tidied().0
    }
}
