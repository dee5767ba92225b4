//! The line of a file that each row of a table came from.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Request;
use super::shared::Shared;
use crate::source::{Span, TextFile};

/// A file, as the rows that were read from it remember it.
#[derive(Debug)]
pub struct TableFile {
    pub text: Arc<TextFile>,
    pub request: Request,
    /// The offsets of the lines that look like totals or means, in order.
    pub totals: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    /// Which of the files; past their end for a row that is from none.
    file: u32,
    offset: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Lines {
    files: Vec<Arc<TableFile>>,
    /// Empty if no row is from a file.
    rows: Shared<Line>,
}

impl Lines {
    pub fn new(file: TableFile, offsets: impl Iterator<Item = usize>) -> Self {
        let rows = offsets.map(|offset| Line { file: 0, offset: offset as u32 }).collect();
        Self { files: vec![Arc::new(file)], rows }
    }

    /// A row's file, and the offset of its line in that.
    fn get(&self, row: usize) -> Option<(&TableFile, usize)> {
        let line = self.rows.get(row)?;
        Some((self.files.get(line.file as usize)?, line.offset as usize))
    }

    /// How the file that a row is from was read.
    pub fn request(&self, row: usize) -> Option<&Request> {
        self.get(row).map(|(file, _)| &file.request)
    }

    /// Each file that has totals or means among these rows, with the offsets of their lines.
    pub fn totals(&self) -> Vec<(&TableFile, BTreeSet<usize>)> {
        let mut found = Vec::new();
        for (at, file) in self.files.iter().enumerate().filter(|(_, file)| !file.totals.is_empty()) {
            let own =
                self.rows.iter().filter(|line| line.file as usize == at).map(|line| line.offset as usize);
            let offsets: BTreeSet<usize> =
                own.filter(|offset| file.totals.binary_search(offset).is_ok()).collect();
            found.extend((!offsets.is_empty()).then_some((&**file, offsets)));
        }
        found
    }

    pub fn place(&self, row: usize) -> Option<Span> {
        self.get(row).map(|(file, offset)| Span::line_at(&file.text, offset))
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        let are_known = rows.iter().all(|&row| row < self.rows.len());
        let rows = if are_known { self.rows.select(rows) } else { Shared::default() };
        Self { files: self.files.clone(), rows }
    }

    /// The lines of tables that are put one under another, given with how many rows each has.
    pub fn stacked<'a>(parts: impl Iterator<Item = (&'a Self, usize)>) -> Self {
        let mut files: Vec<Arc<TableFile>> = Vec::new();
        let mut rows = Vec::new();
        for (part, count) in parts {
            let mut places = Vec::new();
            for file in &part.files {
                let known = files.iter().position(|known| Arc::ptr_eq(known, file));
                places.push(known.unwrap_or(files.len()) as u32);
                files.extend(known.is_none().then(|| file.clone()));
            }
            let end = rows.len() + count;
            for line in part.rows.iter() {
                rows.push(Line {
                    file: places.get(line.file as usize).copied().unwrap_or(u32::MAX),
                    ..*line
                });
            }
            rows.resize(end, Line { file: u32::MAX, offset: 0 });
        }
        if files.is_empty() { Self::default() } else { Self { files, rows: rows.into() } }
    }
}
