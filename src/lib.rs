//! redd turns Markdown chapters and data files into a static HTML report, computing every number,
//! table and figure as it builds, and checks that they still come out as they were accepted.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! std::fs::create_dir(folder.path().join("chapters"))?;
//! std::fs::write(folder.path().join("chapters/a.md"), "# Sums\n\nIt is `{= 6 * 7}`.")?;
//!
//! let report = redd::Report::load(folder.path())?;
//! report.site()?.write(&folder.path().join("site"))?;
//! report.accept()?;
//! assert!(redd::Report::load(folder.path())?.compare()?.passes());
//! # Ok(())
//! # }
//! ```
//!
#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]

mod bibliography;
mod chapter;
mod check;
mod compose;
mod data;
mod directive;
mod document;
mod drawing;
mod evaluate;
mod exhibit;
mod export;
mod expr;
mod guard;
#[doc(hidden)]
pub mod internal;
mod language;
mod math;
mod model;
mod pdf;
mod render;
mod site;
mod source;
mod stats;
mod stress;
mod text;
mod word;

pub use check::{Comparison, Detail, Style};
pub use site::Site;
pub use source::{Diagnostic, Problems, Severity};

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use chapter::Download;
use check::{Held, Snapshot, lock};
use document::{Changes, Document};
use evaluate::{Cache, Evaluated, Progress};
use source::Folder;

/// A report with everything computed.
pub struct Report {
    evaluated: Evaluated,
    document: Document,
    /// The document as the lock reads it, if the report's language would change it.
    neutral: Option<Document>,
    snapshot: OnceLock<Snapshot>,
}

impl Report {
    fn new(folder: Arc<Folder>, cache: &Cache, progress: Progress<'_>) -> Result<Self, Problems> {
        let evaluated = Evaluated::new(folder, cache, progress)?;
        let language = &evaluated.manuscript.language;
        let document = compose::compose(&evaluated, language);
        let neutral = (!language.is_neutral()).then(|| compose::compose(&evaluated, &Arc::default()));
        Ok(Self { evaluated, document, neutral, snapshot: OnceLock::new() })
    }

    /// It is made outside the cell's lock, since a thread that waits for its parts may take up other work that asks for it.
    fn snapshot(&self) -> &Snapshot {
        self.snapshot.get().unwrap_or_else(|| {
            let snapshot = Snapshot::new(self.neutral.as_ref().unwrap_or(&self.document));
            self.snapshot.get_or_init(|| snapshot)
        })
    }

    fn stamp(&self) -> String {
        lock::stamp(&self.snapshot().readings())
    }

    fn folder(&self) -> &Folder {
        &self.evaluated.manuscript.folder
    }

    /// Reads the report in `folder` and computes it.
    ///
    /// # Errors
    ///
    /// With every mistake that was found in the report's files.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, Problems> {
        Builder::new(folder.as_ref()).build(&|_, _| {})
    }

    /// Computes a report whose files are given by path and content. Nothing is read from disk.
    ///
    /// # Errors
    ///
    /// As for [`Report::load`].
    pub fn from_files<'a, T: Into<Vec<u8>>>(
        files: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<Self, Problems> {
        let folder = Folder::in_memory(files.into_iter().map(|(path, content)| (path, content.into())))?;
        Self::new(Arc::new(folder), &Cache::default(), &|_, _| {})
    }

    /// The value of an expression on the report's results, such as `risk.North.lambda`.
    ///
    /// # Errors
    ///
    /// If the expression has a mistake or does not give one number.
    pub fn number(&self, expression: &str) -> Result<f64, Problems> {
        self.evaluated.number(expression)
    }

    /// What the author should look at, although the report builds.
    pub fn warnings(&self) -> &Problems {
        &self.evaluated.warnings
    }

    /// The false claims and the unexplained gaps from published values. These fail a check
    /// whatever the lock says.
    pub fn failures(&self) -> Problems {
        let claims =
            self.snapshot().claims.iter().filter(|claim| !claim.holds).map(|claim| claim.diagnostic());
        Problems(claims.chain(self.document.failures.clone()).map(|failure| failure.as_warning()).collect())
    }

    /// The pages, and everything that they link to.
    ///
    /// # Errors
    ///
    /// If one of the report's own templates has a mistake.
    pub fn site(&self) -> Result<Site, Problems> {
        self.site_linking_to(&[])
    }

    fn site_linking_to(&self, downloads: &[Download]) -> Result<Site, Problems> {
        let pages = || Site::new(&self.document, self.folder(), &Changes::default(), downloads);
        let (site, stamp) = rayon::join(pages, || self.stamp());
        Ok(site?.stamped(&stamp))
    }

    /// The whole report as one HTML page that needs no other file.
    ///
    /// # Errors
    ///
    /// As for [`Report::site`].
    pub fn single_file(&self) -> Result<String, Problems> {
        Site::single_file(&self.document, self.folder())
    }

    /// The site with the changes that `comparison` found marked in place.
    ///
    /// # Errors
    ///
    /// As for [`Report::site`].
    pub fn site_with_changes(&self, comparison: &Comparison) -> Result<Site, Problems> {
        Site::new(&self.document, self.folder(), &comparison.marks(), &[])
    }

    /// Compares everything computed with `numbers.lock`, and tests every claim.
    ///
    /// # Errors
    ///
    /// If the lock is missing, damaged, in a merge conflict or from a newer release.
    pub fn compare(&self) -> Result<Comparison, Problems> {
        Ok(Comparison::new(lock::read(self.folder())?, self.snapshot(), &self.document.written))
    }

    /// Writes `numbers.lock` from the present results, and returns how many numbers it holds.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or the one that is there is from a newer release.
    pub fn accept(&self) -> Result<usize, Problems> {
        let folder = self.folder();
        lock::check_version(folder)?;
        let path = folder.locate(lock::PATH).ok_or_else(|| {
            internal::problem("this report has no folder to keep a lock in", "load it from one")
        })?;
        site::replace_file(&path, lock::write(&self.snapshot().readings()).as_bytes())?;
        folder.forget(lock::PATH);
        Ok(self.snapshot().count(Held::OnlyInFormat1))
    }
}

/// Builds one report again and again, recomputing only the directives whose inputs have changed.
pub struct Builder {
    root: PathBuf,
    cache: Cache,
    folder: Option<Arc<Folder>>,
}

impl Builder {
    /// A builder for the report in `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { root: folder.into(), cache: Cache::default(), folder: None }
    }

    /// As [`Report::load`]. `progress` is told how many directives are done and how many there are.
    ///
    /// # Errors
    ///
    /// With every mistake that was found in the report's files.
    pub fn build(&mut self, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Report, Problems> {
        let folder = self.folder.insert(Arc::new(Folder::open(&self.root)?)).clone();
        Report::new(folder, &self.cache, progress)
    }

    /// How many directives the last build had to compute.
    pub fn computed(&self) -> usize {
        self.cache.computed()
    }

    /// The files that could change the next build: those that the last one read or looked for,
    /// and all that are now in the report's own folders.
    pub fn watched(&self) -> Vec<PathBuf> {
        let Some(folder) = &self.folder else { return Vec::new() };
        let present =
            ["chapters", "data", "templates", "languages"].into_iter().flat_map(|name| folder.list(name));
        let bibliographies = folder.top_level().into_iter().filter(|path| path.ends_with(".bib"));
        let paths: std::collections::BTreeSet<String> =
            present.chain(bibliographies).chain(folder.requested()).collect();
        paths.into_iter().filter_map(|path| folder.locate(&path)).collect()
    }
}
