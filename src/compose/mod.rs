//! From an evaluated report to its [`Document`].

mod analysis;
mod blocks;
mod citations;
mod copies;
mod files;
mod inlines;
mod labels;
mod paths;
mod translation;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::chapter::{Label, Namespace, Nature, Role};
use crate::data::{Moment, Value};
use crate::directive::Invocation;
use crate::document::{
    self, Case, Chapter, Document, Front, Heading, Id, Numbered, Place, Provenance, Reference,
};
use crate::evaluate::{Evaluated, Target};
use crate::expr::Formula;
use crate::language::Language;
use paths::Paths;

/// Goes through the report in reading order.
struct Composer<'a> {
    report: &'a Evaluated,
    language: &'a Language,
    paths: Paths,
    /// The inline values in any directive's labels, since one may show the labels of another.
    spellings: Vec<(&'a str, &'a Formula)>,
    chapter: Option<usize>,
    signs: BTreeSet<Nature>,
    notes_marked: HashSet<usize>,
    /// The notes of directives that show no table or figure, by the later one that will show them.
    deferred: HashMap<usize, Vec<Label>>,
}

pub fn compose(report: &Evaluated, language: &Arc<Language>) -> Document {
    let case = |(at, name, under): &(usize, &str, Evaluated)| {
        let invocation = &report.manuscript.invocations[*at];
        Case {
            name: invocation.namespace.naming(name),
            declared_by: Id { namespace: invocation.namespace.clone(), name: invocation.id.clone() },
            tolerance: invocation.tolerance,
            document: compose_one(under, language),
        }
    };
    let cases = report.cases().par_iter().map(case).collect();
    Document { cases, results: report.results(), ..compose_one(report, language) }
}

fn compose_one(report: &Evaluated, language: &Arc<Language>) -> Document {
    let mut composer = Composer::new(report, language);
    let chapters = composer.chapters();
    composer.chapter = None;
    let front = composer.front(&chapters);
    let in_chapters = report.manuscript.chapters.iter().flat_map(|chapter| &chapter.gathered.written);
    let in_labels = in_first_copies(report).flat_map(|invocation| &invocation.wording.written);
    let read = report.outputs.iter().flat_map(|output| &output.files);
    Document {
        language: language.clone(),
        front,
        chapters,
        works: composer.works(),
        files: composer.data_files(),
        inputs: read.filter_map(|(path, hash)| Some((path.clone(), hash.clone()?))).collect(),
        provenance: (0..report.outputs.len()).map(|position| composer.provenance(position)).collect(),
        references: report
            .targets
            .labelled()
            .map(|(label, target)| (label.to_owned(), composer.reference_to(target)))
            .collect(),
        written: in_chapters.chain(in_labels).cloned().collect(),
        results: Value::Missing,
        cases: Vec::new(),
        failures: report.failures(),
    }
}

/// Each directive once, however often its chapter is repeated.
fn in_first_copies(report: &Evaluated) -> impl Iterator<Item = &Invocation> {
    let is_first = |invocation: &&Invocation| invocation.namespace.copy().is_none_or(|copy| copy.index == 0);
    report.manuscript.invocations.iter().filter(is_first)
}

/// Only a date in ISO form is rewritten.
fn date_in(language: &Language, date: &str) -> String {
    let moment = Moment::parse_plain(date).filter(|moment| moment.to_string() == date);
    moment.map_or_else(|| date.to_owned(), |moment| language.moment(moment))
}

impl<'a> Composer<'a> {
    fn new(report: &'a Evaluated, language: &'a Language) -> Self {
        let mut spellings = IndexMap::new();
        for invocation in in_first_copies(report) {
            for (spelling, formula) in &invocation.wording.spellings {
                spellings.insert(spelling.as_str(), formula);
            }
        }
        Self {
            report,
            language,
            paths: Paths::default(),
            spellings: spellings.into_iter().collect(),
            chapter: None,
            signs: BTreeSet::new(),
            notes_marked: HashSet::new(),
            deferred: HashMap::new(),
        }
    }

    fn front(&mut self, chapters: &[Chapter]) -> Front {
        let outline = &self.report.manuscript.outline;
        let first_title =
            || chapters.first().map(|first| document::words(&first.title.text)).unwrap_or_default();
        Front {
            title: outline.title.clone().unwrap_or_else(first_title),
            subtitle: outline.subtitle.clone(),
            authors: outline.authors.clone(),
            paper: outline.paper.unwrap_or_default(),
            date: outline.date.as_ref().map(|date| date_in(self.language, date)),
            footer: outline.footer.as_ref().map(|footer| self.inlines(footer)),
        }
    }

    fn chapter(&mut self, at: usize) -> Chapter {
        let report = self.report;
        let written = &report.manuscript.chapters[at];
        self.chapter = Some(at);
        self.notes_marked.clear();
        let title = Heading {
            level: 1,
            numbered: self.numbered(report.targets.title(at)),
            text: self.inlines(&written.title.text),
        };
        let follows_a_part = || {
            report.manuscript.chapters[..at]
                .iter()
                .any(|earlier| matches!(earlier.role, Role::Main { part: Some(_) }))
        };
        Chapter {
            name: report.targets.pages[at].clone(),
            title,
            part: match &written.role {
                Role::FrontPage | Role::Copy(_) => None,
                Role::Main { part: None } => follows_a_part().then(String::new),
                Role::Main { part } => part.clone(),
                Role::Appendix => Some(self.language.say("Appendices")),
            },
            is_copy: matches!(written.role, Role::Copy(_)),
            body: self.blocks(&written.body),
            signs: std::mem::take(&mut self.signs),
        }
    }

    fn namespace(&self) -> &'a Namespace {
        self.report.manuscript.namespace(self.chapter)
    }

    fn id(&self, position: usize) -> Id {
        let invocation = &self.report.manuscript.invocations[position];
        Id { namespace: invocation.namespace.clone(), name: invocation.id.clone() }
    }

    fn place(&self, chapter: usize, anchor: &str) -> Place {
        Place { page: self.report.targets.pages[chapter].clone(), anchor: anchor.to_owned() }
    }

    /// "Table 2.1", or the words of a heading that has no number.
    fn name_of(&self, target: &Target) -> String {
        match target.name.split_once('\u{a0}').filter(|_| !target.number.is_empty()) {
            Some((noun, number)) => format!("{}\u{a0}{number}", self.language.say(noun)),
            None => self.language.quoted(&target.name),
        }
    }

    fn numbered(&self, target: &Target) -> Numbered {
        Numbered {
            place: self.place(target.chapter, &target.anchor),
            number: target.number.clone(),
            name: self.name_of(target),
        }
    }

    fn labelled(&self, label: Option<&str>) -> Option<Numbered> {
        self.report.targets.get(self.namespace(), label?).map(|target| self.numbered(target))
    }

    fn reference_to(&self, target: &Target) -> Reference {
        Reference { place: self.place(target.chapter, &target.anchor), text: self.name_of(target) }
    }

    fn reference(&self, label: &str) -> Option<Reference> {
        self.report.targets.get(self.namespace(), label).map(|target| self.reference_to(target))
    }

    /// A directive's tables and figures.
    fn exhibits(&self, invocation: &Invocation) -> Vec<Reference> {
        let labels = invocation.placements.iter().filter_map(|placement| placement.labels.first());
        let targets = labels.filter_map(|label| self.report.targets.get(&invocation.namespace, label));
        targets.map(|target| self.reference_to(target)).collect()
    }

    fn provenance(&self, position: usize) -> Provenance {
        let report = self.report;
        let invocation = &report.manuscript.invocations[position];
        let shown = self.exhibits(invocation).into_iter().next();
        let chapter = report.targets.title(report.manuscript.chapter_of(position));
        Provenance {
            id: self.id(position),
            kind: invocation.kind(),
            span: invocation.span.clone(),
            files: report.outputs[position].sources.iter().cloned().collect(),
            options: shown.is_none().then(|| invocation.body.text.trim_end().to_owned()),
            shown_at: shown.unwrap_or_else(|| self.reference_to(chapter)),
        }
    }
}
