//! Descriptions of data files: `data/counts.yml` describes `data/counts.csv`.

use std::collections::{BTreeMap, BTreeSet};

use super::Prose;
use crate::data::ReadOptions;
use crate::source::options::{Named, keywords, options, read_set};
use crate::source::{Excerpt, Folder, Outcome, Problems, yaml};

keywords! {
    /// Where a value comes from, which decides how far results that use it can be trusted.
    pub enum Nature {
        /// Measured or counted.
        Observed = "observed",
        /// Taken from a document.
        Printed = "printed",
        /// Chosen on its merits, for want of a measurement.
        Assumed = "assumed",
        /// Chosen to make a result agree with a printed one.
        Calibrated = "calibrated",
        /// Drawn from a model.
        Simulated = "simulated",
    }
}

options! {
    pub struct Description {
        /// What the file holds, in a few words.
        title: Option<String>,
        /// Where it comes from; may have citations.
        source: Option<Prose>,
        /// Anything but `observed` and `printed` is marked on every result that uses the file.
        status: Nature = "observed",
        /// What each column means, with its units.
        columns: Named<Prose>,
        /// What a user of the file should know, such as corrections made in transcribing it.
        notes: Vec<Prose>,
    }
    ..read: ReadOptions
}

impl Description {
    pub fn prose(&self) -> impl Iterator<Item = &Prose> {
        self.source.iter().chain(self.columns.iter().map(|(_, meaning)| meaning)).chain(&self.notes)
    }
}

/// The descriptions under `data/`, by their own path. `None` is one that could not be read.
#[derive(Debug, Default)]
pub struct Catalogue(BTreeMap<String, Option<Description>>);

impl Catalogue {
    pub fn load(folder: &Folder, problems: &mut Problems) -> Self {
        let read = |path: &str, problems: &mut Problems| {
            read_set(&yaml::read(&Excerpt::whole(&folder.read(path)?.text()?), problems)?, &mut Vec::new())
        };
        let files = folder.list("data");
        let described: BTreeSet<String> =
            files.iter().filter(|path| !path.ends_with(".yml")).map(|path| Self::path_for(path)).collect();
        let mut descriptions = BTreeMap::new();
        for path in files.into_iter().filter(|path| described.contains(path)) {
            let description = read(&path, problems);
            descriptions.insert(path, problems.keep(description));
        }
        Self(descriptions)
    }

    /// Where the description of a data file would be.
    pub fn path_for(data_path: &str) -> String {
        format!("{}.yml", data_path.rsplit_once('.').map_or(data_path, |(stem, _)| stem))
    }

    pub fn get(&self, data_path: &str) -> Outcome<Option<&Description>> {
        self.0
            .get(&Self::path_for(data_path))
            .map(|found| found.as_ref().ok_or_else(Problems::default))
            .transpose()
    }

    pub fn descriptions(&self) -> impl Iterator<Item = &Description> {
        self.0.values().flatten()
    }
}
