//! Where links and images lead. One that leads nowhere is an error.

use std::sync::Arc;

use super::{Manuscript, Target, Targets};
use crate::chapter::{Piece, find_beside};
use crate::source::portable::is_device;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, Problems, suggest};
use crate::text::percent_decoded;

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
    let (path, anchor) =
        link.text.split_once('#').map_or((link.text.as_str(), None), |(path, anchor)| (path, Some(anchor)));
    let path = percent_decoded(path);
    let namespace = manuscript.namespace(own);
    let here = &link.span.file.path;
    if ["index.html", "references.html", "data-files.html", "print.html", "results.json"]
        .contains(&path.as_str())
        && anchor.is_none()
    {
        return Ok(Link::Address(path));
    }
    let name = path.strip_suffix(".html");
    // A chapter that is named as a device is, such as `aux`, has a number after its page's name.
    let name = name.map(|name| if is_device(name) { format!("{name}-2") } else { name.to_owned() });
    let page = name.and_then(|name| targets.pages.iter().position(|page| *page == name));
    let chapter_at = |path: &str| manuscript.chapters.iter().position(|chapter| chapter.path == path);
    let chapter = match (page, path.as_str()) {
        (Some(chapter), _) => Some(chapter),
        (None, "") => {
            let anchor = anchor.map(percent_decoded).unwrap_or_default();
            let found = own
                .and_then(|own| targets.by_anchor(own, &anchor))
                .or_else(|| targets.get(namespace, &anchor));
            found.map(|target| target.chapter).or(own)
        }
        _ => {
            let input = find_beside(&manuscript.folder, here, &path)?;
            match chapter_at(&input.path) {
                None => return Ok(Link::File(input)),
                chapter => chapter,
            }
        }
    };
    let Some(chapter) = chapter else {
        return Diagnostic::general("this link leads nowhere").hint("give a file or a label").into();
    };
    let Some(anchor) = anchor.map(percent_decoded).filter(|anchor| !anchor.is_empty()) else {
        return Ok(targets.title(chapter).into());
    };
    let target = targets.by_anchor(chapter, &anchor).or_else(|| targets.get(namespace, &anchor));
    let in_raw_html = || {
        ["id", "name"].iter().any(|name| {
            manuscript.chapters[chapter].title.span.file.text.contains(&format!("{name}=\"{anchor}\""))
        })
    };
    match target {
        Some(target) => Ok(target.into()),
        None if in_raw_html() => Ok(Link::Anchor { chapter, anchor }),
        None => {
            let known: std::collections::BTreeSet<&String> =
                targets.in_chapter(chapter).map(|target| &target.anchor).collect();
            let message = format!("{} has no heading or label `{anchor}`", manuscript.chapters[chapter].path);
            Diagnostic::general(message).hint(suggest(&anchor, "anchors", known)).into()
        }
    }
}
