//! Going through a chapter, and giving a number to each thing that has one.

use std::collections::HashMap;

use super::Manuscript;
use super::targets::{Target, Targets};
use crate::chapter::{Division, Equation, Heading, Piece, Prose, Purpose};
use crate::directive::{Invocation, ViewKind};
use crate::source::{Diagnostic, Excerpt, Problems};

/// Counts within one chapter, or through all the unnumbered ones.
#[derive(Default)]
pub struct Counters {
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

impl Counters {
    pub fn for_chapter(number: &str) -> Self {
        Self { prefix: format!("{number}."), ..Self::default() }
    }

    /// The next number for a heading, down to the third level below the title.
    fn section(&mut self, heading: &Heading) -> Option<String> {
        let depth = usize::from(heading.level).checked_sub(2)?;
        if depth >= self.sections.len() || !heading.numbered || self.sections[..depth].contains(&0) {
            return None;
        }
        self.sections[depth] += 1;
        self.sections[depth + 1..].fill(0);
        let counts: Vec<String> = self.sections[..=depth].iter().map(usize::to_string).collect();
        Some(format!("{}{}", self.prefix, counts.join(".")))
    }

    fn next(&mut self, item: Item) -> String {
        let count = self.items.entry(item).or_default();
        *count += 1;
        format!("{}{count}", self.prefix)
    }
}

pub struct Numbering<'a> {
    pub targets: &'a mut Targets,
    pub manuscript: &'a Manuscript,
    pub inline: &'a super::Inline,
    pub chapter: usize,
    pub counters: &'a mut Counters,
    pub numbers_sections: bool,
    pub problems: &'a mut Problems,
    /// The number of the figure or table that is being gone through, and how many parts it has had.
    pub whole: Option<(String, u8)>,
}

impl Numbering<'_> {
    pub fn prose(&mut self, prose: &Prose) {
        for piece in &prose.0 {
            match piece {
                Piece::Equation(equation) => self.equation(equation),
                Piece::Figure(image) => self.part_or_whole(Item::Figure, image.label.as_ref()),
                Piece::Table { label, .. } => self.part_or_whole(Item::Table, label.as_ref()),
                Piece::Division(division) => {
                    self.division(division);
                    continue;
                }
                Piece::Directive(index) => {
                    self.directive(
                        &self.manuscript.invocations[self.manuscript.position_in(self.chapter, *index)],
                    );
                }
                Piece::Heading(heading) => {
                    let number = self.counters.section(heading).filter(|_| self.numbers_sections);
                    self.targets.add_heading(
                        self.chapter,
                        heading,
                        "Section",
                        number,
                        self.inline,
                        self.problems,
                    );
                }
                _ => {}
            }
            for inner in piece.inner() {
                self.prose(inner);
            }
        }
    }

    fn directive(&mut self, invocation: &Invocation) {
        for placement in invocation.placements.iter().filter(|placement| !placement.labels.is_empty()) {
            let labels: Vec<Excerpt> =
                placement.labels.iter().map(|label| Excerpt::new(label, invocation.span.clone())).collect();
            let item = if placement.view.kind == ViewKind::Table { Item::Table } else { Item::Figure };
            let number = self.counters.next(item);
            self.add(item, &labels, number);
        }
    }

    fn division(&mut self, division: &Division) {
        let outer = self.whole.clone();
        let item = match division.purpose {
            Purpose::Figure => Some(Item::Figure),
            Purpose::Table => Some(Item::Table),
            Purpose::Callout(_) | Purpose::Plain => None,
        };
        match (item, &division.label) {
            (Some(item), Some(label)) if outer.is_none() => {
                let number = self.counters.next(item);
                self.add(item, std::slice::from_ref(label), number.clone());
                self.whole = Some((number, 0));
            }
            (Some(item), label) => self.part_or_whole(item, label.as_ref()),
            (None, Some(label)) => {
                let target = self.target(&label.text, "", &label.text);
                self.targets.add_label(label, &target, self.problems);
            }
            (None, None) => {}
        }
        self.prose(&division.title);
        self.prose(&division.body);
        if outer.is_none() {
            self.whole = None;
        }
    }

    /// Inside another, it has that one's number and a letter.
    fn part_or_whole(&mut self, item: Item, label: Option<&Excerpt>) {
        let Some(label) = label else { return };
        let number = match &mut self.whole {
            Some((number, parts)) => {
                *parts = (*parts + 1).min(26);
                format!("{number}{}", char::from(b'a' + *parts - 1))
            }
            None => self.counters.next(item),
        };
        self.add(item, std::slice::from_ref(label), number);
    }

    /// Each label has a number of its own, and the equation shows their range.
    fn equation(&mut self, equation: &Equation) {
        let count = equation.labels.len().max(usize::from(equation.is_numbered));
        let next = |_| equation.tag.clone().unwrap_or_else(|| self.counters.next(Item::Equation));
        let numbers: Vec<String> = (0..count).map(next).collect();
        let Some((first, last)) = numbers.first().zip(numbers.last()) else { return };
        let anchor = match equation.labels.first() {
            Some(label) => label.text.clone(),
            None => format!("eq:{}:{}", self.targets.pages[self.chapter], equation.place),
        };
        for (label, number) in equation.labels.iter().zip(&numbers) {
            self.check_prefix(Item::Equation, label);
            let target = self.target(&anchor, number, &named(Item::Equation, number));
            self.targets.add_label(label, &target, self.problems);
        }
        let shown = if first == last { first.clone() } else { format!("{first}–{last}") };
        let target = self.target(&anchor, &shown, &named(Item::Equation, &shown));
        self.targets.add_equation(equation, target);
    }

    fn target(&self, anchor: &str, number: &str, name: &str) -> Target {
        Target {
            chapter: self.chapter,
            anchor: self.manuscript.chapters[self.chapter].namespace.label(anchor),
            number: number.to_owned(),
            name: name.to_owned(),
        }
    }

    fn add(&mut self, item: Item, labels: &[Excerpt], number: String) {
        self.check_prefix(item, &labels[0]);
        let target = self.target(&labels[0].text, &number, &named(item, &number));
        for label in labels {
            self.targets.add_label(label, &target, self.problems);
        }
    }

    fn check_prefix(&mut self, item: Item, label: &Excerpt) {
        let (prefix, _) = item.words();
        if !label.text.starts_with(prefix) {
            let name = label.text.split_once('-').map_or(label.text.as_str(), |(_, name)| name);
            let warning = Diagnostic::warning(
                &label.span,
                format!("this label must start with `{prefix}` for `@` to find it"),
            );
            self.problems.push(warning.hint(format!("write {{#{prefix}{name}}}")));
        }
    }
}

fn named(item: Item, number: &str) -> String {
    format!("{}\u{a0}{number}", item.words().1)
}
