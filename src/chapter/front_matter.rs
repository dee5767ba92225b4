//! YAML between `---` lines at the top of a chapter.

use pulldown_cmark::Event;

use super::foreign::Foreign;
use super::{Division, ForEach, Piece, Prose, Purpose, layout};
use crate::source::options::{FromYaml, Mentions, OptionSet, options, read_set};
use crate::source::yaml::{self, Node};
use crate::source::{Excerpt, Outcome, Problems, Span};
use crate::text::list_in_prose;

options! {
    /// YAML between `---` lines at the top of a chapter.
    pub struct FrontMatter {
        /// The chapter's title, if it does not start with a `#` heading.
        title: Option<Prose>,
        /// A line under the title.
        subtitle: Option<Prose>,
        /// Who wrote the chapter.
        author: Vec<Author>,
        /// The date to print under the title.
        date: Option<String>,
        /// A summary, set apart at the top.
        abstract_: Option<Prose>,
        /// The label that `@sec-…` references use for the chapter.
        label: Option<Excerpt>,
        /// Whether the chapter has a number.
        numbered: bool = "true",
        /// Repeats the chapter for each group of a table.
        for_each: Option<ForEach>,
    }
}

#[derive(Clone, Debug)]
pub struct Author(String);

impl FromYaml for Author {
    fn expected() -> String {
        "a name, or options with a `name`".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let Node::Map(entries, _) = node else { return String::from_yaml(node, mentions).map(Self) };
        let mut parts = Vec::new();
        for (_, part) in
            entries.iter().filter(|(key, _)| ["name", "given", "family"].contains(&key.text.as_str()))
        {
            parts.push(Self::from_yaml(part, mentions)?.0);
        }
        Ok(Self(parts.join(" ")))
    }
}

impl FrontMatter {
    /// Other tools have hundreds of options here, so one that redd lacks is only named.
    pub fn read(text: &Excerpt, foreign: &mut Vec<(Foreign, Span)>, problems: &mut Problems) -> Option<Self> {
        let node = yaml::read(text, problems);
        let mut node = problems.keep(node)?;
        if let Node::Map(entries, _) = &mut node {
            let known = Self::docs();
            for (key, _) in
                entries.extract_if(.., |(key, _)| known.iter().all(|field| field.name != key.text))
            {
                foreign.push((Foreign::FrontMatter, key.span));
            }
            entries.retain(|(_, value)| !matches!(value, Node::Empty(_)));
            for (key, _) in entries.iter().filter(|(_, value)| value.span().text().contains("`r ")) {
                foreign.push((Foreign::InlineCode, key.span.clone()));
            }
        }
        problems.keep(read_set(&node, &mut Vec::new()))
    }

    /// What goes under the title.
    pub fn byline(&self) -> Vec<Piece> {
        let names: Vec<&String> = self.author.iter().map(|Author(name)| name).collect();
        let mut lines: Vec<Prose> = self.subtitle.iter().cloned().collect();
        lines.extend((!names.is_empty()).then(|| Prose::plain(&list_in_prose(&names))));
        lines.extend(self.date.as_deref().map(Prose::plain));
        let lines: Vec<Vec<Piece>> = lines.into_iter().map(|line| line.0).collect();
        let byline = Prose(lines.join(&Piece::Markdown(Event::HardBreak)));
        let parts = [("chapter-byline", byline), ("abstract", self.abstract_.clone().unwrap_or_default())];
        let block = |(class, text): (&str, Prose)| {
            Piece::Division(Box::new(Division {
                purpose: Purpose::Plain,
                label: None,
                classes: vec![class.to_owned()],
                columns: None,
                title: Prose::default(),
                body: layout::paragraph(text),
            }))
        };
        parts.into_iter().filter(|(_, text)| !text.0.is_empty()).map(block).collect()
    }
}

/// The front matter, and the offset at which the Markdown starts.
pub fn split_front_matter(whole: &Excerpt) -> (Option<Excerpt>, usize) {
    let mut lines = whole.text.split_inclusive('\n').scan(0, |at, line| {
        let start = std::mem::replace(at, *at + line.len());
        Some((start..*at, line.trim_end()))
    });
    let Some((opening, "---")) = lines.find(|(_, line)| !line.is_empty()) else { return (None, 0) };
    let first = whole.text[opening.end..].trim_start().lines().next();
    match lines.find(|(_, line)| matches!(*line, "---" | "...")) {
        Some((closing, _))
            if first.is_some_and(|line| line.contains(':') || line.starts_with(['#', '-'])) =>
        {
            (Some(whole.slice(opening.end..closing.start)), closing.end)
        }
        _ => (None, 0),
    }
}
