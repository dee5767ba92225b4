//! Giving each file its path beside the pages, so that no disk confuses two of them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::document::Attached;
use crate::source::Input;
use crate::source::portable::{folded, portable};

#[derive(Default)]
pub struct Paths {
    /// By the path that was wanted.
    given: HashMap<String, String>,
    /// Folded.
    taken: HashSet<String>,
}

impl Paths {
    /// For the downloads of a table or figure, without an extension.
    pub fn download(&mut self, anchor: &str) -> String {
        self.give(&format!("downloads/{anchor}"))
    }

    pub fn attach(&mut self, input: &Arc<Input>) -> Attached {
        Attached { input: input.clone(), path: self.give(&format!("files/{}", input.path)) }
    }

    /// `wanted`, or the nearest path that is free.
    fn give(&mut self, wanted: &str) -> String {
        if let Some(path) = self.given.get(wanted) {
            return path.clone();
        }
        let Some((folder, name)) = wanted.rsplit_once('/') else { return wanted.to_owned() };
        let folder = self.give(folder);
        let name = portable(name);
        let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        let mut path = format!("{folder}/{name}");
        let mut count = 1;
        while !self.taken.insert(folded(&path)) {
            count += 1;
            path = format!("{folder}/{stem}-{count}{extension}");
        }
        self.given.insert(wanted.to_owned(), path.clone());
        path
    }
}
