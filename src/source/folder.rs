//! The report's folder: the only place that redd reads from.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::code_page::{CodePage, Guess};
use super::decode::decode;
use super::{Diagnostic, Outcome, Problems, TextFile, suggest};
use crate::text::natural_order;

const MAX_FILE_BYTES: u64 = 128 << 20;

/// A file that was read.
#[derive(Debug)]
pub struct Input {
    /// From the report's folder, with `/` between the parts.
    pub path: String,
    pub bytes: Vec<u8>,
    pub sha256: String,
    text: OnceLock<Outcome<(Arc<TextFile>, Option<Guess>)>>,
}

impl Input {
    pub fn new(path: &str, bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Self { path: path.to_owned(), sha256: sha256(&bytes), bytes, text: OnceLock::new() })
    }

    pub fn text(&self) -> Outcome<Arc<TextFile>> {
        self.text.get_or_init(|| self.text_in(None)).clone().map(|(file, _)| file)
    }

    /// The text, and the guess at its code page if none is `declared` and it needed one. It is for
    /// the caller to warn of that.
    pub fn text_in(&self, declared: Option<CodePage>) -> Outcome<(Arc<TextFile>, Option<Guess>)> {
        match decode(&self.bytes, declared) {
            Some(decoded) => Ok((TextFile::new(&self.path, decoded.text), decoded.guess)),
            None => Diagnostic::general(format!("{} is not a text file, or is damaged", self.path))
                .hint("save it as UTF-8 text")
                .into(),
        }
    }

    fn encoding_warning(&self) -> Option<Diagnostic> {
        let (file, guess) = self.text.get()?.as_ref().ok()?;
        Some(guess.as_ref()?.warning(file).hint("if this character is wrong, save the file as UTF-8"))
    }
}

/// Reads files by their path from the report's folder, each once.
#[derive(Debug)]
pub struct Folder {
    /// `None` if all the files were given in memory.
    root: Option<PathBuf>,
    read: Mutex<BTreeMap<String, Option<Arc<Input>>>>,
}

impl Folder {
    pub fn open(root: &Path) -> Outcome<Self> {
        match root.canonicalize() {
            Ok(root) if root.is_dir() => Ok(Self { root: Some(root), read: Mutex::default() }),
            _ => Diagnostic::general(format!("there is no folder {}", root.display()))
                .hint("name the report's folder, the one that holds chapters/")
                .into(),
        }
    }

    pub fn in_memory<'a>(files: impl Iterator<Item = (&'a str, Vec<u8>)>) -> Outcome<Self> {
        let entry =
            |(path, bytes)| normalise(path).map(|path| (path.clone(), Some(Input::new(&path, bytes))));
        Ok(Self { root: None, read: Mutex::new(files.map(entry).collect::<Outcome<_>>()?) })
    }

    /// Where a file is, or would be, on disk.
    pub fn locate(&self, path: &str) -> Option<PathBuf> {
        Some(self.root.as_ref()?.join(path))
    }

    /// The file at `path`. Errors have no place; the caller knows who asked.
    pub fn read(&self, path: &str) -> Outcome<Arc<Input>> {
        self.read_if_present(path)?.ok_or_else(|| self.missing(path).into())
    }

    pub fn read_if_present(&self, path: &str) -> Outcome<Option<Arc<Input>>> {
        let path = normalise(path)?;
        if let Some(known) = self.log().get(&path) {
            return Ok(known.clone());
        }
        let loaded = self.load(&path);
        let entry = loaded.as_ref().ok().cloned().flatten();
        let first = self.log().entry(path).or_insert(entry).clone();
        loaded.map(|_| first)
    }

    fn load(&self, path: &str) -> Outcome<Option<Arc<Input>>> {
        let unreadable = |error: std::io::Error| Diagnostic::general(format!("cannot read {path}: {error}"));
        let Some(root) = &self.root else { return Ok(None) };
        let real = match root.join(path).canonicalize() {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(None);
            }
            other => other.map_err(unreadable)?,
        };
        if !real.starts_with(root) {
            return Err(outside(path));
        }
        let metadata = real.metadata().map_err(unreadable)?;
        if !metadata.is_file() {
            return Diagnostic::general(format!("{path} is not a file")).hint("name one file").into();
        }
        if metadata.len() > MAX_FILE_BYTES {
            let message = format!("{path} is larger than the limit of {} MB", MAX_FILE_BYTES >> 20);
            return Diagnostic::general(message)
                .hint("keep only the rows and columns that the report uses")
                .into();
        }
        let bytes = std::fs::read(&real).map_err(unreadable)?;
        Ok(Some(Input::new(path, bytes)))
    }

    fn missing(&self, path: &str) -> Diagnostic {
        let top = path.split_once('/').map_or("data", |(top, _)| top);
        let mut known = self.list(top);
        if known.is_empty() {
            known = self.list("data");
        }
        Diagnostic::general(format!("there is no file {path}"))
            .hint(suggest(path, "files", known))
            .hint("paths start from the report's folder")
    }

    /// The files under `directory`, in natural order, without editors' backup and lock files.
    pub fn list(&self, directory: &str) -> Vec<String> {
        self.walk(directory, usize::MAX)
    }

    /// The files beside `report.yml`.
    pub fn top_level(&self) -> Vec<String> {
        self.walk("", 1)
    }

    fn walk(&self, directory: &str, depth: usize) -> Vec<String> {
        let mut paths = match &self.root {
            Some(root) => walk_disk(root, directory, depth),
            None => {
                let is_within = |path: &&String| {
                    Path::new(path)
                        .strip_prefix(directory)
                        .is_ok_and(|rest| (1..=depth).contains(&rest.iter().count()))
                };
                self.log()
                    .iter()
                    .filter(|(_, input)| input.is_some())
                    .map(|(path, _)| path)
                    .filter(is_within)
                    .cloned()
                    .collect()
            }
        };
        paths.sort_by(|a, b| natural_order(a, b));
        paths
    }

    /// Every path that was asked for, whether or not it was there.
    pub fn requested(&self) -> Vec<String> {
        self.log().keys().cloned().collect()
    }

    /// Has the file read afresh the next time, now that it has been written.
    pub fn forget(&self, path: &str) {
        self.log().remove(path);
    }

    pub fn encoding_warnings(&self) -> Problems {
        Problems(self.log().values().flatten().filter_map(|input| input.encoding_warning()).collect())
    }

    fn log(&self) -> std::sync::MutexGuard<'_, BTreeMap<String, Option<Arc<Input>>>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn walk_disk(root: &Path, directory: &str, depth: usize) -> Vec<String> {
    let start = root.join(directory);
    if !start.canonicalize().is_ok_and(|real| real.starts_with(root)) {
        return Vec::new();
    }
    WalkDir::new(start)
        .min_depth(1)
        .max_depth(depth)
        .into_iter()
        .filter_entry(|entry| !is_litter(&entry.file_name().to_string_lossy()))
        .flatten()
        .filter(|entry| !entry.file_type().is_dir())
        .filter_map(|entry| Some(entry.path().strip_prefix(root).ok()?.to_string_lossy().replace('\\', "/")))
        .collect()
}

fn normalise(path: &str) -> Outcome<String> {
    if path.starts_with(['/', '\\']) || path.contains(':') {
        return Err(outside(path));
    }
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop().ok_or_else(|| outside(path))?),
            _ => parts.push(part),
        }
    }
    Ok(parts.join("/"))
}

fn outside(path: &str) -> Problems {
    Diagnostic::general(format!("{path} leads outside the report's folder"))
        .hint("copy the file into the report, for example into data/")
        .into()
}

fn is_litter(name: &str) -> bool {
    name.starts_with(['.', '#']) || name.starts_with("~$") || name.ends_with('~')
}

pub fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut hex, byte| {
        let _ = write!(hex, "{byte:02x}");
        hex
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_cannot_climb_out() {
        assert_eq!(normalise("./chapters/../data\\a.csv").unwrap(), "data/a.csv");
        for path in ["../a.csv", "data/../../a.csv", "/a.csv", "C:\\a.csv"] {
            assert!(normalise(path).is_err(), "{path}");
        }
    }
}
