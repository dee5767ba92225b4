//! What the author wrote: chapters, the outline in `report.yml` and the
//! descriptions of data files.
//!
//! Markdown becomes [`Prose`]: pulldown-cmark's events, with redd's additions among them as
//! pieces of their own, each knowing where it was written. Nothing is computed here.

mod attributes;
mod catalogue;
mod chunks;
mod citations;
mod divisions;
pub mod foreign;
mod front_matter;
mod grid;
mod label;
mod layout;
mod markdown;
mod marks;
mod namespace;
mod outline;
mod prose;
mod repeat;
mod survey;

pub use catalogue::{Catalogue, Description, Nature};
pub use front_matter::FrontMatter;
pub use label::{Label, Run};
pub use markdown::Gathered;
#[cfg(test)]
pub use namespace::Copy;
pub use namespace::Namespace;
pub use outline::{Download, Listed, Outline, PaperSize, Role};
pub use prose::{
    Citation, Claim, Division, Equation, Fence, Form, Heading, Image, Length, Piece, Prose, Purpose, Style,
};
pub use repeat::{ForEach, Layout};
pub use survey::{Survey, find_beside};

use crate::source::{Excerpt, Folder, Input, Need, Problems, Span};
use crate::text::capitalised;
use front_matter::split_front_matter;

#[derive(Clone, Debug)]
pub struct Chapter {
    pub path: String,
    pub role: Role,
    pub namespace: Namespace,
    pub title: Heading,
    pub body: Prose,
    pub gathered: Gathered,
}

impl Chapter {
    /// Reads as much as it can, so that later steps can find their own mistakes in the same run.
    pub fn parse(
        input: &Input,
        role: Role,
        folder: &Folder,
        problems: &mut Problems,
    ) -> Option<(Self, Option<ForEach>)> {
        let fits = memory(&input.bytes).check(None, &input.path, "move its long tables to data files");
        problems.keep(fits.map_err(Problems::from))?;
        let whole = Excerpt::whole(&problems.keep(input.text())?);
        let (front, start) = split_front_matter(&whole);
        let (mut body, mut gathered) =
            markdown::parse(&whole.slice(start..whole.text.len()), Some(folder), problems);
        let front = front.and_then(|text| FrontMatter::read(&text, &mut gathered.foreign, problems));
        let titled = |text: Prose| Heading {
            level: 1,
            label: None,
            numbered: true,
            text,
            span: Span::line_at(&whole.span.file, 0),
            place: 0,
        };
        let given = front.as_ref().and_then(|front| front.title.clone()).map(titled);
        let title = given.or_else(|| layout::take_title(&mut body));
        let mut title = title.unwrap_or_else(|| titled(Prose::plain(&title_from_path(&input.path))));
        let for_each = front.as_ref().and_then(|front| front.for_each.clone());
        if let Some(front) = front {
            body.0.splice(..0, front.byline());
            title.label = front.label.or(title.label);
            title.numbered &= front.numbered;
        }
        layout::demote_headings(&mut body);
        Some((
            Self { path: input.path.clone(), role, namespace: Namespace::default(), title, body, gathered },
            for_each,
        ))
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

/// What some Markdown will take: a little for each letter, and far more for each mark.
fn memory(markdown: &[u8]) -> Need {
    let count = |&mark: &u8| markdown.iter().filter(|&&byte| byte == mark).count();
    let is_short = markdown.len() < 100_000;
    let marks: usize = if is_short { 0 } else { b"|*_`$[\\^\n".iter().map(count).sum() };
    Need(20 * markdown.len() + 600 * marks)
}
