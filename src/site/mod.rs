//! The site: pages, navigation, the search index, and writing it all out.

mod cases;
mod index;
mod paged;
mod pages;
mod stamp;
mod theme;
mod whole;
mod write;

pub use paged::Paged;
pub use pages::copy_path;
pub use stamp::built_from;
pub use whole::media_type;
pub use write::replace_file;

use std::collections::BTreeMap;

use crate::chapter::Download;
use crate::document::{Changes, Document};
use crate::drawing::stylesheet;
use crate::render::{Contents, Recipe};
use crate::source::{Folder, Outcome, Problems, gather};
use rayon::prelude::*;
use theme::Theme;

/// A report's pages and everything they link to.
#[derive(Debug)]
pub struct Site {
    files: BTreeMap<String, Contents>,
}

/// What the page that holds the whole report is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Whole {
    Printing,
    Sending,
}

const WHOLE: &str = "print.html";
const RESULTS: &str = "results.json";

impl Site {
    /// `folder` may have templates of its own. The pages link to the `downloads`, which the caller adds.
    pub(crate) fn new(
        document: &Document,
        folder: &Folder,
        changes: &Changes,
        downloads: &[Download],
    ) -> Outcome<Self> {
        Self::assemble(document, folder, changes, downloads, Whole::Printing)
    }

    pub(crate) fn single_file(document: &Document, folder: &Folder) -> Outcome<String> {
        let site = Self::assemble(document, folder, &Changes::default(), &[], Whole::Sending)?;
        Ok(site.embedded_in(&String::from_utf8_lossy(site.file(WHOLE).unwrap_or_default())))
    }

    fn assemble(
        document: &Document,
        folder: &Folder,
        changes: &Changes,
        downloads: &[Download],
        purpose: Whole,
    ) -> Outcome<Self> {
        let figure_style = stylesheet(folder)?;
        let (mut book, (theme, scripts)) = rayon::join(
            || pages::Book::new(document, changes, &figure_style, downloads),
            || (Theme::load(folder, &document.language), cases::scripts(document)),
        );
        let mut theme = theme?;
        theme.tell_script("reddFigureStyle", &figure_style.as_str().into());
        if !document.cases.is_empty() {
            theme.tell_script("reddCases", &document.cases.iter().map(|case| case.name.as_str()).collect());
        }
        for (variable, path, value) in scripts {
            let script = index::script(&variable, &value).into_bytes();
            // One file can fetch nothing, so there they go before the page's own script.
            let asset = theme
                .assets
                .entry(if purpose == Whole::Sending { theme::SCRIPT.to_owned() } else { path })
                .or_default();
            *asset = [script.as_slice(), asset].concat().into();
        }
        let page =
            |at: usize| Ok((book.pages[at].href.clone(), theme.render("page.html", &book.context(at))?));
        let others: [&(dyn Fn() -> Outcome<(&'static str, String)> + Sync); 3] = [
            &|| {
                let html = theme.render(WHOLE, &book.whole_context(purpose == Whole::Sending))?;
                Ok((WHOLE, whole::on_one_page(&html, &book.pages)))
            },
            &|| Ok(("assets/search-index.js", index::search(document))),
            &|| Ok(("assets/provenance.js", index::provenance(document))),
        ];
        let others = others.into_par_iter().map(|make| make().map(|(path, text)| (path.to_owned(), text)));
        let texts = gather(others.chain((0..book.pages.len()).into_par_iter().map(page)).collect::<Vec<_>>());
        let texts = texts.map_err(Problems::tidied)?.into_iter();
        let mut files: BTreeMap<String, Contents> =
            texts.map(|(path, text)| (path, text.into_bytes().into())).collect();
        files.insert(RESULTS.to_owned(), Recipe::Json(document.results.clone()).into());
        files.extend(std::mem::take(&mut book.attachments));
        files.extend(theme.assets.into_iter().map(|(path, bytes)| (path, Contents::Held(bytes))));
        Ok(Self { files })
    }

    pub(crate) fn add(&mut self, path: String, bytes: Vec<u8>) {
        self.files.insert(path, bytes.into());
    }

    /// The file at this path, such as `index.html`.
    pub fn file(&self, path: &str) -> Option<&[u8]> {
        self.files.get(path).map(Contents::bytes)
    }

    /// The paths of all the files, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }
}
