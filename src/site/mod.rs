//! The site: pages, navigation, the search index, and writing it all out.

mod index;
mod pages;
mod theme;
mod write;

pub(crate) use write::replace_file;

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::evaluate::Evaluated;
use crate::render::Highlights;
use crate::source::{Diagnostic, Outcome, gather};
use rayon::prelude::*;
use theme::Theme;

/// A report's pages and everything they link to, in memory.
#[derive(Debug)]
pub struct Site {
    files: BTreeMap<String, Cow<'static, [u8]>>,
}

impl Site {
    /// `banner` goes at the top of every page.
    pub(crate) fn new(report: &Evaluated, highlights: &Highlights, banner: Option<&str>) -> Outcome<Self> {
        let theme = Theme::load(&report.manuscript.folder)?;
        let mut book = pages::Book::new(report, highlights, &theme.figure_style(), banner);
        let rendered = gather(
            (0..book.pages.len())
                .into_par_iter()
                .map(|at| theme.render("page.html", &book.context(at)))
                .collect::<Vec<_>>(),
        );
        let mut files: BTreeMap<String, Cow<'static, [u8]>> = BTreeMap::new();
        let mut add = |path: &str, text: String| files.insert(path.to_owned(), text.into_bytes().into());
        for (page, html) in book.pages.iter().zip(rendered.map_err(crate::source::Problems::tidied)?) {
            add(&page.href, html);
        }
        add("assets/search-index.js", index::search(report));
        add("assets/provenance.js", index::provenance(report));
        let results = serde_json::to_string_pretty(&report.results())
            .map_err(|error| Diagnostic::general(error.to_string()))?;
        add("results.json", results + "\n");
        files.extend(
            std::mem::take(&mut book.attachments).into_iter().map(|(path, bytes)| (path, bytes.into())),
        );
        files.extend(theme.assets);
        Ok(Self { files })
    }

    /// The file at this path, such as `index.html`.
    pub fn file(&self, path: &str) -> Option<&[u8]> {
        self.files.get(path).map(|bytes| &**bytes)
    }

    /// The paths of all the files, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }
}
