//! Page names, numbers and anchors for everything that can be referred to.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use pulldown_cmark::Event;

use super::numbering::{Counters, Numbering};
use super::{Inline, Manuscript};
use crate::chapter::{Equation, Heading, Layout, Namespace, Piece, Prose, Role, stem};
use crate::source::portable::{folded, is_device};
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, Span, suggest};
use crate::text::{free_name, slug};

/// The pages that redd makes itself.
const RESERVED_PAGES: [&str; 4] = ["index", "references", "data-files", "print"];
/// The ids that the built-in templates use.
const RESERVED_ANCHORS: [&str; 6] =
    ["content", "sidebar", "search", "search-results", "provenance", "popover"];

#[derive(Clone, Debug)]
pub struct Target {
    pub chapter: usize,
    /// Unique in the whole report, so that the chapters can be joined into one page.
    pub anchor: String,
    /// "2.1", or empty.
    pub number: String,
    /// What a reference to it reads as: "Table 2.1".
    pub name: String,
}

#[derive(Debug, Default)]
pub struct Targets {
    /// Each chapter's file name in the site, without `.html`.
    pub pages: Vec<String>,
    labelled: IndexMap<String, (Target, Span)>,
    /// By chapter and place.
    headings: HashMap<(usize, usize), Target>,
    titles: Vec<Target>,
    /// By chapter, place and offset.
    equations: HashMap<(usize, usize, usize), Target>,
    /// The headings by the names that their words give them, in reading order.
    unlabelled: HashMap<String, Vec<Target>>,
    anchors: HashSet<String>,
    /// By chapter.
    namespaces: Vec<Namespace>,
}

/// The name that Pandoc gives a heading.
fn pandoc_slug(text: &str) -> String {
    let kept: String =
        text.chars().filter(|&c| c.is_alphanumeric() || c.is_whitespace() || "_-.".contains(c)).collect();
    let words: Vec<&str> = kept.trim_start_matches(|c: char| !c.is_alphabetic()).split_whitespace().collect();
    words.join("-").to_lowercase()
}

/// Without references and citations, which have no numbers yet.
fn heading_words(text: &Prose, namespace: &Namespace, inline: &Inline) -> String {
    let mut words = String::new();
    text.walk(&mut |piece| match piece {
        Piece::Markdown(Event::Text(text) | Event::Code(text)) => words += &text.replace('\n', " "),
        Piece::Math(math) => words += &math.plain(),
        Piece::Value(formula) => words += &inline.value(namespace, formula).display(),
        _ => {}
    });
    words.trim().to_owned()
}

impl Targets {
    pub fn collect(manuscript: &Manuscript, inline: &Inline, problems: &mut Problems) -> Self {
        let mut targets = Self {
            anchors: RESERVED_ANCHORS.into_iter().chain(RESERVED_PAGES).map(str::to_owned).collect(),
            ..Self::default()
        };
        targets.namespaces = manuscript.chapters.iter().map(|chapter| chapter.namespace.clone()).collect();
        manuscript.walk(&mut |_, piece| {
            if let Piece::Heading(heading) = piece
                && let Some(label) = &heading.label
            {
                targets.anchors.insert(label.text.clone());
            }
        });
        targets.name_pages(manuscript);
        let is_alone = manuscript.chapters.len() == 1;
        let mut unnumbered = Counters::default();
        for (at, (chapter, (noun, number))) in
            manuscript.chapters.iter().zip(chapter_numbers(manuscript)).enumerate()
        {
            let mut own = number.as_deref().map(Counters::for_chapter);
            let numbers_sections = own.is_some() || (is_alone && chapter.title.numbered);
            targets.add_heading(at, &chapter.title, noun, number, inline, problems);
            targets.titles.extend(targets.heading(at, &chapter.title).cloned());
            let counters = own.as_mut().unwrap_or(&mut unnumbered);
            let targets = &mut targets;
            Numbering {
                targets,
                manuscript,
                inline,
                chapter: at,
                counters,
                numbers_sections,
                problems,
                whole: None,
            }
            .prose(&chapter.body);
        }
        targets
    }

    fn name_pages(&mut self, manuscript: &Manuscript) {
        let mut taken: HashSet<String> = RESERVED_PAGES.into_iter().map(str::to_owned).collect();
        for chapter in &manuscript.chapters {
            let wanted = chapter.namespace.label(&slug(stem(&chapter.path)));
            let page = match (&chapter.role, self.pages.last()) {
                (Role::Copy(Layout::Sections), Some(page)) => page.clone(),
                (role, _) if *role == Role::FrontPage || manuscript.chapters.len() == 1 => "index".to_owned(),
                _ => free_name(&wanted, |name| is_device(name) || taken.contains(&folded(name))),
            };
            taken.insert(folded(&page));
            self.pages.push(page);
        }
    }

    pub(super) fn add_heading(
        &mut self,
        chapter: usize,
        heading: &Heading,
        noun: &str,
        number: Option<String>,
        inline: &Inline,
        problems: &mut Problems,
    ) {
        let namespace = &self.namespaces[chapter];
        let words = heading_words(&heading.text, namespace, inline);
        let slugs = [slug(&words), pandoc_slug(&words)];
        let anchor = heading.label.as_ref().map_or_else(
            || free_name(&namespace.label(&slugs[0]), |name| self.anchors.contains(name)),
            |label| namespace.label(&label.text),
        );
        self.anchors.insert(anchor.clone());
        let name = number.as_ref().map_or(words, |number| format!("{noun}\u{a0}{number}"));
        let target = Target { chapter, anchor, number: number.unwrap_or_default(), name };
        if let Some(label) = &heading.label {
            self.add_label(label, &target, problems);
        } else {
            for slug in slugs {
                self.unlabelled.entry(slug).or_default().push(target.clone());
            }
        }
        self.headings.insert((chapter, heading.place), target);
    }

    pub(super) fn add_equation(&mut self, equation: &Equation, target: Target) {
        self.equations.insert((target.chapter, equation.place, equation.span.range.start), target);
    }

    pub(super) fn add_label(&mut self, label: &Excerpt, target: &Target, problems: &mut Problems) {
        self.anchors.insert(target.anchor.clone());
        if let Some((_, first)) = self
            .labelled
            .insert(self.namespaces[target.chapter].label(&label.text), (target.clone(), label.span.clone()))
        {
            let error = Diagnostic::error(&label.span, format!("the label `{}` is used twice", label.text));
            problems.push(error.hint(format!("it is also at {first}; rename one")));
        }
    }

    /// By its label as `namespace` knows it, or else the first heading whose words give that name.
    pub fn get(&self, namespace: &Namespace, label: &str) -> Option<&Target> {
        let own = namespace.copy().and_then(|_| self.labelled.get(&namespace.label(label)));
        let own = own.filter(|(target, _)| self.namespaces[target.chapter] == *namespace);
        let labelled = own.or_else(|| self.labelled.get(label)).map(|(target, _)| target);
        labelled.or_else(|| self.unlabelled.get(label)?.first())
    }

    /// What `#name` means in a chapter, if that is something in it.
    pub fn by_anchor(&self, chapter: usize, name: &str) -> Option<&Target> {
        let by_words = || self.unlabelled.get(name)?.iter().find(|target| target.chapter == chapter);
        match self.labelled.get(&self.namespaces[chapter].label(name)) {
            Some((target, _)) => Some(target).filter(|target| target.chapter == chapter).or_else(by_words),
            None => by_words().or_else(|| self.in_chapter(chapter).find(|target| target.anchor == name)),
        }
    }

    pub fn find(&self, namespace: &Namespace, label: &Excerpt, manuscript: &Manuscript) -> Outcome<&Target> {
        self.get(namespace, &label.text).ok_or_else(|| {
            let mut parts = label.text.split('-');
            let kind = parts.next().unwrap_or_default();
            let id = parts.next().unwrap_or_default();
            let invocation =
                manuscript.positions(namespace, id).first().map(|&at| &manuscript.invocations[at]);
            if invocation.is_some_and(|invocation| invocation.ready.is_none()) {
                return Problems::default();
            }
            let error = Diagnostic::error(&label.span, format!("nothing has the label `{}`", label.text));
            let error = error.hint(suggest(
                &label.text,
                "labels of that kind",
                self.labelled.keys().filter(|known| known.starts_with(kind)),
            ));
            invocation
                .into_iter()
                .fold(error, |error, invocation| {
                    error.hint(
                        if invocation.namespace == *namespace || invocation.namespace.copy().is_none() {
                            format!("`{id}` has labels only for the views in its `show`")
                        } else {
                            format!(
                                "each copy of its chapter has its own, such as `@{}`",
                                invocation.namespace.label(&label.text)
                            )
                        },
                    )
                })
                .into()
        })
    }

    pub fn title(&self, chapter: usize) -> &Target {
        &self.titles[chapter]
    }

    pub fn heading(&self, chapter: usize, heading: &Heading) -> Option<&Target> {
        self.headings.get(&(chapter, heading.place))
    }

    pub fn equation(&self, chapter: usize, equation: &Equation) -> Option<&Target> {
        self.equations.get(&(chapter, equation.place, equation.span.range.start))
    }

    /// The targets in one chapter, in no order.
    pub fn in_chapter(&self, chapter: usize) -> impl Iterator<Item = &Target> {
        self.headings
            .values()
            .chain(self.labelled.values().map(|(target, _)| target))
            .filter(move |target| target.chapter == chapter)
    }

    pub fn labelled(&self) -> impl Iterator<Item = (&str, &Target)> {
        self.labelled.iter().map(|(label, (target, _))| (label.as_str(), target))
    }
}

/// What a reference calls each chapter, and its number. The copies of a chapter are its sections.
fn chapter_numbers(manuscript: &Manuscript) -> Vec<(&'static str, Option<String>)> {
    let mut chapters = 1_usize..;
    let mut appendices = 'A'..='Z';
    let mut last = None;
    let mut numbers = Vec::new();
    for chapter in &manuscript.chapters {
        if let Some(copy) = chapter.namespace.copy() {
            numbers.push(("Section", last.as_ref().map(|whole| format!("{whole}.{}", copy.index + 1))));
            continue;
        }
        let (noun, number) = match chapter.role {
            _ if !chapter.title.numbered || manuscript.chapters.len() == 1 => ("", None),
            Role::FrontPage | Role::Copy(_) => ("", None),
            Role::Main { .. } => ("Chapter", chapters.next().map(|number| number.to_string())),
            Role::Appendix => ("Appendix", appendices.next().map(String::from)),
        };
        last.clone_from(&number);
        numbers.push((noun, number));
    }
    numbers
}
