//! The site: pages, navigation, the search index, and writing it all out.

mod index;
mod pages;
mod stamp;
mod theme;
mod whole;
mod write;

pub use stamp::built_from;
pub use whole::media_type;
pub use write::replace_file;

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::document::{Changes, Document};
use crate::source::{Diagnostic, Folder, Outcome, Problems, gather};
use rayon::prelude::*;
use theme::Theme;

/// A report's pages and everything they link to, in memory.
#[derive(Debug)]
pub struct Site {
    files: BTreeMap<String, Cow<'static, [u8]>>,
}

/// What the page that holds the whole report is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Whole {
    Printing,
    Sending,
}

const WHOLE: &str = "print.html";
const RESULTS: &str = "results.json";

fn results_json(document: &Document) -> Outcome<String> {
    match serde_json::to_string_pretty(&document.results) {
        Ok(results) => Ok(results + "\n"),
        Err(error) => Diagnostic::general(error.to_string()).into(),
    }
}

impl Site {
    /// `folder` may have templates of its own.
    pub(crate) fn new(document: &Document, folder: &Folder, changes: &Changes) -> Outcome<Self> {
        Self::assemble(document, folder, changes, Whole::Printing)
    }

    pub(crate) fn single_file(document: &Document, folder: &Folder) -> Outcome<String> {
        let site = Self::assemble(document, folder, &Changes::default(), Whole::Sending)?;
        Ok(site.embedded_in(&String::from_utf8_lossy(site.file(WHOLE).unwrap_or_default())))
    }

    fn assemble(document: &Document, folder: &Folder, changes: &Changes, purpose: Whole) -> Outcome<Self> {
        let theme = Theme::load(folder, &document.language)?;
        let mut book = pages::Book::new(document, changes, &theme.figure_style());
        let page =
            |at: usize| Ok((book.pages[at].href.clone(), theme.render("page.html", &book.context(at))?));
        let others: [&(dyn Fn() -> Outcome<(&'static str, String)> + Sync); 4] = [
            &|| {
                let html = theme.render(WHOLE, &book.whole_context(purpose == Whole::Sending))?;
                Ok((WHOLE, whole::on_one_page(&html, &book.pages)))
            },
            &|| Ok(("assets/search-index.js", index::search(document))),
            &|| Ok(("assets/provenance.js", index::provenance(document))),
            &|| Ok((RESULTS, results_json(document)?)),
        ];
        let others = others.into_par_iter().map(|make| make().map(|(path, text)| (path.to_owned(), text)));
        let texts = gather(others.chain((0..book.pages.len()).into_par_iter().map(page)).collect::<Vec<_>>());
        let texts = texts.map_err(Problems::tidied)?.into_iter();
        let mut files: BTreeMap<String, Cow<'static, [u8]>> =
            texts.map(|(path, text)| (path, text.into_bytes().into())).collect();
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
