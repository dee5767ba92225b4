//! What the author wrote: chapters, the outline in `report.yml`, the bibliography and the
//! descriptions of data files.
//!
//! Markdown becomes [`Prose`]: pulldown-cmark's events, with redd's additions among them as
//! pieces of their own, each knowing where it was written. Nothing is computed here.

mod bibliography;
mod catalogue;
mod citations;
mod dollars;
mod label;
mod layout;
mod markdown;
mod namespace;
mod outline;
mod prose;
mod styled;

pub use bibliography::{Bibliography, Work};
pub use catalogue::{Catalogue, Description, Nature};
pub use label::{Label, Run};
pub use namespace::Namespace;
pub use outline::{Listed, Outline, Role};
pub use prose::{Citation, Claim, Fence, Heading, Image, Piece, Prose};

use crate::source::options::{options, read_set};
use crate::source::{Excerpt, Input, Problems, Span, yaml};
use crate::text::capitalised;

options! {
    /// YAML between `---` lines at the top of a chapter.
    pub struct FrontMatter {
        /// The chapter's title, if it does not start with a `#` heading.
        title: Option<Prose>,
        /// The label that `@sec-…` references use for the chapter.
        label: Option<Excerpt>,
        /// Whether the chapter has a number.
        numbered: bool = "true",
    }
}

#[derive(Debug)]
pub struct Chapter {
    pub path: String,
    pub role: Role,
    pub namespace: Namespace,
    pub title: Heading,
    pub body: Prose,
    /// The directives, which [`Piece::Directive`] indexes.
    pub fences: Vec<Fence>,
    /// The languages of ordinary code blocks.
    pub languages: Vec<Excerpt>,
    /// The stretches of its text that have a digit.
    pub written: Vec<Excerpt>,
}

impl Chapter {
    /// Reads as much as it can, so that later steps can find their own mistakes in the same run.
    pub fn parse(input: &Input, role: Role, problems: &mut Problems) -> Option<Self> {
        let whole = Excerpt::whole(&problems.keep(input.text())?);
        let (front, start) = split_front_matter(&whole);
        let front = front.and_then(|text| {
            let node = yaml::read(&text, problems);
            problems.keep(node.and_then(|node| read_set::<FrontMatter>(&node, &mut Vec::new())))
        });
        let mut parsed = markdown::parse(&whole.slice(start..whole.text.len()), problems);
        let top = Span::line_at(&whole.span.file, 0);
        let given = front.as_ref().and_then(|front| front.title.clone());
        let mut title = match given {
            Some(text) => Heading { level: 1, label: None, numbered: true, text, span: top },
            None => layout::take_title(&mut parsed.prose).unwrap_or_else(|| Heading {
                level: 1,
                label: None,
                numbered: true,
                text: Prose::plain(&title_from_path(&input.path)),
                span: top,
            }),
        };
        if let Some(front) = front {
            title.label = front.label.or(title.label);
            title.numbered &= front.numbered;
        }
        layout::demote_headings(&mut parsed.prose);
        Some(Self {
            path: input.path.clone(),
            role,
            namespace: Namespace::default(),
            title,
            body: parsed.prose,
            fences: parsed.fences,
            languages: parsed.languages,
            written: parsed.written,
        })
    }
}

/// The front matter, and the offset at which the Markdown starts.
fn split_front_matter(whole: &Excerpt) -> (Option<Excerpt>, usize) {
    let mut lines = whole.text.split_inclusive('\n').scan(0, |at, line| {
        let start = std::mem::replace(at, *at + line.len());
        Some((start..*at, line.trim_end()))
    });
    let Some((opening, "---")) = lines.find(|(_, line)| !line.is_empty()) else { return (None, 0) };
    match lines.find(|(_, line)| matches!(*line, "---" | "...")) {
        Some((closing, _))
            if whole.text[opening.end..]
                .trim_start()
                .lines()
                .next()
                .is_some_and(|line| line.contains(':') || line.starts_with(['#', '-'])) =>
        {
            (Some(whole.slice(opening.end..closing.start)), closing.end)
        }
        _ => (None, 0),
    }
}

/// The file's name without its folder, extension or ordering number.
pub fn stem(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or(path);
    let name = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let unnumbered = name.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(['-', '_', ' ']);
    unnumbered.filter(|rest| !rest.is_empty()).unwrap_or(name)
}

fn title_from_path(path: &str) -> String {
    capitalised(&stem(path).replace(['-', '_'], " "))
}
