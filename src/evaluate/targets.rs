//! Page names, numbers and anchors for everything that can be referred to.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use pulldown_cmark::Event;

use super::{Inline, Manuscript};
use crate::chapter::{Heading, Piece, Prose, Role, stem};
use crate::directive::ViewKind;
use crate::source::portable::{folded, is_device};
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, Span, suggest};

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
    /// By chapter and offset; `None` is the title.
    headings: HashMap<(usize, Option<usize>), Target>,
    anchors: HashSet<String>,
}

/// Counts within one chapter, or through all the unnumbered ones.
#[derive(Default)]
struct Counters {
    prefix: String,
    sections: [usize; 3],
    items: HashMap<Item, usize>,
}

/// What is numbered within a chapter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Table,
    Figure,
    Equation,
}

impl Item {
    /// What its label starts with, and what a reference calls it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Table => ("tbl-", "Table"),
            Self::Figure => ("fig-", "Figure"),
            Self::Equation => ("eq-", "Equation"),
        }
    }
}

fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let slug = words.take(10).collect::<Vec<_>>().join("-").to_lowercase();
    if slug.is_empty() { "section".to_owned() } else { slug }
}

/// Without references and citations, which have no numbers yet.
fn heading_words(text: &Prose, inline: &Inline) -> String {
    let mut words = String::new();
    text.walk(&mut |piece| match piece {
        Piece::Markdown(Event::Text(text) | Event::Code(text)) => words += &text.replace('\n', " "),
        Piece::Math(math) | Piece::Equation { math, .. } => words += &math.plain(),
        Piece::Value(formula) => words += &inline.value(formula).display(),
        _ => {}
    });
    words.trim().to_owned()
}

/// `wanted`, or else the first of `wanted-2`, `wanted-3`, … that is not taken.
fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidates =
        std::iter::once(wanted.to_owned()).chain((2..).map(|count: usize| format!("{wanted}-{count}")));
    candidates.find(|name| !is_taken(name)).unwrap_or_default()
}

impl Targets {
    pub fn collect(manuscript: &Manuscript, inline: &Inline, problems: &mut Problems) -> Self {
        let mut targets = Self {
            anchors: RESERVED_ANCHORS.into_iter().chain(RESERVED_PAGES).map(str::to_owned).collect(),
            ..Self::default()
        };
        manuscript.walk(&mut |_, piece| {
            targets.anchors.extend(if let Piece::Heading(Heading { label: Some(label), .. }) = piece {
                Some(label.text.clone())
            } else {
                None
            })
        });
        let alone = manuscript.chapters.len() == 1;
        let (mut chapters, mut appendices, mut unnumbered) = (1_usize.., 0_u8..26, Counters::default());
        for (at, chapter) in manuscript.chapters.iter().enumerate() {
            let is_taken = |name: &str| {
                RESERVED_PAGES.contains(&name)
                    || is_device(name)
                    || targets.pages.iter().any(|page| folded(page) == folded(name))
            };
            let page = if chapter.role == Role::FrontPage || alone {
                "index".to_owned()
            } else {
                free_name(&slug(stem(&chapter.path)), is_taken)
            };
            targets.pages.push(page);
            let (noun, number) = match chapter.role {
                _ if !chapter.title.numbered || alone => ("", None),
                Role::FrontPage => ("", None),
                Role::Main { .. } => ("Chapter", chapters.next().map(|number| number.to_string())),
                Role::Appendix => {
                    ("Appendix", appendices.next().map(|letter| char::from(b'A' + letter).to_string()))
                }
            };
            let mut own = number
                .as_ref()
                .map(|number| Counters { prefix: format!("{number}."), ..Counters::default() });
            let numbers_sections = own.is_some() || (alone && chapter.title.numbered);
            let counters = own.as_mut().unwrap_or(&mut unnumbered);
            targets.add_heading((at, None), &chapter.title, noun, number, inline, problems);
            chapter.body.walk(&mut |piece| {
                let mut add =
                    |item: Item, labels: &[Excerpt]| targets.add_item(at, item, labels, counters, problems);
                match piece {
                    Piece::Equation { label: Some(label), .. } => {
                        add(Item::Equation, std::slice::from_ref(label))
                    }
                    Piece::Figure { label: Some(label), .. } => {
                        add(Item::Figure, std::slice::from_ref(label))
                    }
                    Piece::Table { label: Some(label), .. } => add(Item::Table, std::slice::from_ref(label)),
                    Piece::Directive(index) => {
                        let invocation = &manuscript.invocations[manuscript.position_in(at, *index)];
                        for placement in
                            invocation.placements.iter().filter(|placement| !placement.labels.is_empty())
                        {
                            let labels: Vec<Excerpt> = placement
                                .labels
                                .iter()
                                .map(|label| Excerpt::new(label, invocation.span.clone()))
                                .collect();
                            add(
                                if placement.view.kind == ViewKind::Table {
                                    Item::Table
                                } else {
                                    Item::Figure
                                },
                                &labels,
                            );
                        }
                    }
                    Piece::Heading(heading) => {
                        let number = counters.section(heading).filter(|_| numbers_sections);
                        targets.add_heading(
                            (at, Some(heading.span.range.start)),
                            heading,
                            "Section",
                            number,
                            inline,
                            problems,
                        );
                    }
                    _ => {}
                }
            });
        }
        targets
    }

    fn add_heading(
        &mut self,
        key: (usize, Option<usize>),
        heading: &Heading,
        noun: &str,
        number: Option<String>,
        inline: &Inline,
        problems: &mut Problems,
    ) {
        let words = heading_words(&heading.text, inline);
        let anchor = heading.label.as_ref().map_or_else(
            || free_name(&slug(&words), |name| self.anchors.contains(name)),
            |label| label.text.clone(),
        );
        self.anchors.insert(anchor.clone());
        let name = number.as_ref().map_or(words, |number| format!("{noun}\u{a0}{number}"));
        let target = Target { chapter: key.0, anchor, number: number.unwrap_or_default(), name };
        if let Some(label) = &heading.label {
            self.label(label, &target, problems);
        }
        self.headings.insert(key, target);
    }

    fn add_item(
        &mut self,
        chapter: usize,
        item: Item,
        labels: &[Excerpt],
        counters: &mut Counters,
        problems: &mut Problems,
    ) {
        let (first, (prefix, noun)) = (&labels[0], item.words());
        if !first.text.starts_with(prefix) {
            let error = Diagnostic::error(&first.span, format!("this label must start with `{prefix}`"));
            problems.push(error.hint(format!(
                "write {{#{prefix}{}}}",
                first.text.split_once('-').map_or(first.text.as_str(), |(_, name)| name)
            )));
        }
        let count = counters.items.entry(item).or_default();
        *count += 1;
        let number = format!("{}{count}", counters.prefix);

        let target =
            Target { chapter, anchor: first.text.clone(), name: format!("{noun}\u{a0}{number}"), number };
        self.anchors.insert(target.anchor.clone());
        labels.iter().for_each(|label| self.label(label, &target, problems));
    }

    fn label(&mut self, label: &Excerpt, target: &Target, problems: &mut Problems) {
        if let Some((_, first)) =
            self.labelled.insert(label.text.clone(), (target.clone(), label.span.clone()))
        {
            let error = Diagnostic::error(&label.span, format!("the label `{}` is used twice", label.text));
            problems.push(error.hint(format!("it is also at {first}; rename one")));
        }
    }

    pub fn get(&self, label: &str) -> Option<&Target> {
        self.labelled.get(label).map(|(target, _)| target)
    }

    pub fn find(&self, label: &Excerpt, manuscript: &Manuscript) -> Outcome<&Target> {
        self.get(&label.text).ok_or_else(|| {
            let mut parts = label.text.split('-');
            let (kind, id) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
            let invocation = manuscript.position(id).map(|at| &manuscript.invocations[at]);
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
                .fold(error, |error, _| {
                    error.hint(format!("`{id}` has labels only for the views in its `show`"))
                })
                .into()
        })
    }

    pub fn title(&self, chapter: usize) -> &Target {
        &self.headings[&(chapter, None)]
    }

    pub fn heading(&self, chapter: usize, heading: &Heading) -> Option<&Target> {
        self.headings.get(&(chapter, Some(heading.span.range.start)))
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

impl Counters {
    /// The next number for a heading, down to the third level below the title.
    fn section(&mut self, heading: &Heading) -> Option<String> {
        let depth = usize::from(heading.level)
            .checked_sub(2)
            .filter(|&depth| depth < self.sections.len() && heading.numbered)?;
        if self.sections[..depth].contains(&0) {
            return None;
        }
        self.sections[depth] += 1;
        self.sections[depth + 1..].fill(0);
        Some(format!(
            "{}{}",
            self.prefix,
            self.sections[..=depth].iter().map(usize::to_string).collect::<Vec<_>>().join(".")
        ))
    }
}
