//! Where links and images lead. One that leads nowhere is an error.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Manuscript, Target, Targets};
use crate::chapter::{Piece, find_beside};
use crate::source::portable::is_device;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, Problems, suggest};
use crate::text::percent_decoded;

/// The files of the site that redd writes itself.
const GENERATED: [&str; 5] =
    ["index.html", "references.html", "data-files.html", "print.html", "results.json"];

#[derive(Clone, Debug)]
pub enum Link {
    Anchor {
        chapter: usize,
        anchor: String,
    },
    /// Another site, or a page that redd writes itself.
    Address(String),
    /// A file of the report, to be copied into the site.
    File(Arc<Input>),
}

impl From<&Target> for Link {
    fn from(target: &Target) -> Self {
        Self::Anchor { chapter: target.chapter, anchor: target.anchor.clone() }
    }
}

/// The chapter and the file that a link or image is in, and what it names.
pub type Key = (Option<usize>, String, String);

pub fn key(chapter: Option<usize>, link: &Excerpt) -> Key {
    (chapter, link.span.file.path.clone(), link.text.clone())
}

pub fn resolve(
    piece: &Piece,
    chapter: Option<usize>,
    manuscript: &Manuscript,
    targets: &Targets,
    problems: &mut Problems,
) -> Option<(Key, Link)> {
    let (link, is_image) = match piece {
        Piece::Link { destination, .. } => (destination, false),
        Piece::Image(image) | Piece::Figure(image) => (&image.path, true),
        _ => return None,
    };
    let has_scheme = link
        .text
        .split_once(':')
        .is_some_and(|(scheme, _)| scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric()));
    let destination = if has_scheme || link.text.starts_with("//") {
        if is_image && !link.text.starts_with("data:") {
            let warning = Diagnostic::warning(
                &link.span,
                "this image is on another site, so it will not show without a network",
            );
            problems.push(warning.hint("save it in the report's folder and give that path"));
        }
        Link::Address(link.text.clone())
    } else {
        problems.keep(local(link, chapter, manuscript, targets).map_err(|found| found.or_at(&link.span)))?
    };
    Some((key(chapter, link), destination))
}

fn local(link: &Excerpt, own: Option<usize>, manuscript: &Manuscript, targets: &Targets) -> Outcome<Link> {
    let (path, anchor) = match link.text.split_once('#') {
        Some((path, anchor)) => (percent_decoded(path), Some(percent_decoded(anchor))),
        None => (percent_decoded(&link.text), None),
    };
    if anchor.is_none() && GENERATED.contains(&path.as_str()) {
        return Ok(Link::Address(path));
    }
    let anchor = anchor.unwrap_or_default();
    let namespace = manuscript.namespace(own);
    let chapter = if let Some(chapter) = chapter_of_page(&path, targets) {
        chapter
    } else if path.is_empty() {
        let found =
            own.and_then(|own| targets.by_anchor(own, &anchor)).or_else(|| targets.get(namespace, &anchor));
        let Some(chapter) = found.map(|target| target.chapter).or(own) else {
            return Diagnostic::general("this link leads nowhere").hint("give a file or a label").into();
        };
        chapter
    } else {
        let input = find_beside(&manuscript.folder, &link.span.file.path, &path)?;
        match manuscript.chapters.iter().position(|chapter| chapter.path == input.path) {
            Some(chapter) => chapter,
            None => return Ok(Link::File(input)),
        }
    };
    if anchor.is_empty() {
        return Ok(targets.title(chapter).into());
    }
    match targets.by_anchor(chapter, &anchor).or_else(|| targets.get(namespace, &anchor)) {
        Some(target) => Ok(target.into()),
        None => in_raw_html(chapter, anchor, manuscript, targets),
    }
}

/// The chapter whose page is at `path` in the site.
fn chapter_of_page(path: &str, targets: &Targets) -> Option<usize> {
    let name = path.strip_suffix(".html")?;
    // A chapter that is named as a device is, such as `aux`, has a number after its page's name.
    let name = if is_device(name) { format!("{name}-2") } else { name.to_owned() };
    targets.pages.iter().position(|page| *page == name)
}

/// An anchor that is no heading or label can only be in a chapter's own HTML.
fn in_raw_html(chapter: usize, anchor: String, manuscript: &Manuscript, targets: &Targets) -> Outcome<Link> {
    let written = &manuscript.chapters[chapter];
    let text = &written.title.span.file.text;
    if ["id", "name"].iter().any(|name| text.contains(&format!("{name}=\"{anchor}\""))) {
        return Ok(Link::Anchor { chapter, anchor });
    }
    let known: BTreeSet<&String> = targets.in_chapter(chapter).map(|target| &target.anchor).collect();
    let message = format!("{} has no heading or label `{anchor}`", written.path);
    Diagnostic::general(message).hint(suggest(&anchor, "anchors", known)).into()
}
