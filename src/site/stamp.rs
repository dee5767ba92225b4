//! Knowing which results a site on disk was built from.

use std::fs;
use std::path::Path;

use super::write::MANIFEST;
use super::{RESULTS, Site};
use crate::document::Document;
use crate::render::Recipe;

const STAMP: &str = ".redd-results";

impl Site {
    pub(crate) fn stamped(mut self, stamp: &str) -> Self {
        self.files.insert(STAMP.to_owned(), format!("{stamp}\n").into_bytes().into());
        self
    }
}

/// Whether the site in `directory` has one of `stamps`; `None` if redd wrote no site there. One
/// without a stamp is known by its results.
pub fn built_from(directory: &Path, stamps: &[String], document: &Document) -> Option<bool> {
    let read = |name: &str| {
        let path = directory.join(name);
        path.is_file().then(|| fs::read_to_string(path).ok()).flatten()
    };
    read(MANIFEST)?;
    match read(STAMP) {
        Some(stamp) => Some(stamps.iter().any(|known| known == stamp.trim())),
        None => {
            let results = Recipe::Json(document.results.clone()).bytes();
            Some(read(RESULTS)?.lines().eq(String::from_utf8_lossy(&results).lines()))
        }
    }
}
