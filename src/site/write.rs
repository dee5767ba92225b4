//! Writing the site without ever harming what was there.
//!
//! Every file is first written under a staging folder, so a full disk or a kill leaves the old
//! site as it was, and then renamed into place. A manifest lists what redd wrote; nothing else is
//! replaced or deleted.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::{Component, Path};

use rayon::prelude::*;

use super::Site;
use crate::source::portable::folded;
use crate::source::{Diagnostic, Outcome, Problems};

pub const MANIFEST: &str = ".redd-files";
const STAGING: &str = ".redd-staging";
const LOCK: &str = ".redd-lock";

fn failed(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::general(format!("cannot write {}: {error}", path.display()))
}

impl Site {
    /// Writes the site into `directory`, replacing and removing only files that redd wrote before.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or if one that redd did not write is in the way. The
    /// previous site is then left whole.
    pub fn write(&self, directory: &Path) -> Result<(), Problems> {
        let fail = |error: io::Error| failed(directory, &error);
        fs::create_dir_all(directory).map_err(fail)?;
        [LOCK, MANIFEST, STAGING].into_iter().try_for_each(|name| refuse_links(directory, name))?;
        let turn = File::options().create(true).append(true).open(directory.join(LOCK)).map_err(fail)?;
        turn.lock().map_err(fail)?;
        let manifest = fs::read_to_string(directory.join(MANIFEST)).unwrap_or_default();
        let is_inside =
            |path: &&str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        let ours: BTreeSet<&str> = manifest.lines().filter(is_inside).collect();
        let changed = self.changed(directory, &ours)?;
        let staging = directory.join(STAGING);
        let result = self.swap_in(directory, &staging, &changed, &ours);
        let _ = fs::remove_dir_all(&staging);
        result
    }

    /// Those of `ours` that are now spelled in another case, by their folded path.
    fn respelled<'a>(&self, ours: &BTreeSet<&'a str>) -> BTreeMap<String, &'a str> {
        let present: BTreeSet<String> = self.paths().map(folded).collect();
        let stale = ours.iter().filter(|path| !self.files.contains_key(**path));
        stale.map(|&path| (folded(path), path)).filter(|(folded, _)| present.contains(folded)).collect()
    }

    /// The files that differ from those on disk.
    fn changed(&self, directory: &Path, ours: &BTreeSet<&str>) -> Outcome<Vec<&str>> {
        let respelled = self.respelled(ours);
        for path in self.paths() {
            refuse_links(directory, path)?;
        }
        let is_current: Vec<bool> =
            self.files.par_iter().map(|(path, contents)| contents.is_at(&directory.join(path))).collect();
        let mut changed = Vec::new();
        for (path, is_current) in self.paths().zip(is_current) {
            let target = directory.join(path);
            // What a disk that ignores case finds under the new spelling is the old file.
            if let Some(old) = respelled.get(&folded(path))
                && is_same_file(&directory.join(old), &target)
            {
                changed.push(path);
                continue;
            }
            if is_current {
                continue;
            }
            if target.metadata().is_ok_and(|found| found.is_dir() || !ours.contains(path)) {
                let message = format!("{} is in the way, and redd did not write it", target.display());
                return Diagnostic::general(message)
                    .hint("move or delete it, or build into another folder with `--out`")
                    .into();
            }
            changed.push(path);
        }
        Ok(changed)
    }

    fn swap_in(
        &self,
        directory: &Path,
        staging: &Path,
        changed: &[&str],
        ours: &BTreeSet<&str>,
    ) -> Outcome<()> {
        let attempt = |path: &Path, result: io::Result<()>| result.map_err(|error| failed(path, &error));
        let _ = fs::remove_dir_all(staging);
        attempt(staging, fs::create_dir(staging))?;
        let staged = |at: usize| staging.join(at.to_string());
        changed.par_iter().with_max_len(1).enumerate().try_for_each(|(at, &path)| {
            let written = File::create(staged(at)).and_then(|mut file| self.files[path].write(&mut file));
            attempt(&directory.join(path), written)
        })?;
        let record = |paths: BTreeSet<&str>| {
            let draft = staging.join(MANIFEST);
            let text = paths.into_iter().map(|path| format!("{path}\n")).collect::<String>();
            attempt(
                &directory.join(MANIFEST),
                fs::write(&draft, text).and_then(|()| fs::rename(&draft, directory.join(MANIFEST))),
            )
        };
        // Listed before they are moved, so that the next run knows them if this one is killed.
        record(self.paths().chain(ours.iter().copied()).collect())?;
        // These go first. On a disk that ignores case, removing them later would remove their successors.
        let respelled: BTreeSet<&str> = self.respelled(ours).into_values().collect();
        for stale in &respelled {
            remove(directory, stale);
        }
        for parent in changed.iter().filter_map(|path| Path::new(path).parent()).collect::<BTreeSet<_>>() {
            attempt(&directory.join(parent), fs::create_dir_all(directory.join(parent)))?;
        }
        for (at, path) in changed.iter().enumerate() {
            attempt(&directory.join(path), fs::rename(staged(at), directory.join(path)))?;
        }
        for stale in ours.difference(&respelled).filter(|path| !self.files.contains_key(**path)) {
            remove(directory, stale);
        }
        Ok(record(self.paths().collect())?)
    }
}

/// Removes a file, and the folders that this leaves empty.
fn remove(directory: &Path, path: &str) {
    if refuse_links(directory, path).is_err() {
        return;
    }
    let _ = fs::remove_file(directory.join(path));
    for parent in Path::new(path).ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty()) {
        let _ = fs::remove_dir(directory.join(parent));
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    same_file::is_same_file(one, other).unwrap_or(false)
}

/// A symbolic link in a stranger's report could send a write anywhere.
fn refuse_links(directory: &Path, path: &str) -> Outcome<()> {
    let mut steps = Path::new(path)
        .ancestors()
        .filter(|step| !step.as_os_str().is_empty())
        .map(|step| directory.join(step));
    match steps.find(|step| step.is_symlink()) {
        Some(link) => Diagnostic::general(format!(
            "{} is a symbolic link, and redd does not write through one",
            link.display()
        ))
        .hint("remove it")
        .into(),
        None => Ok(()),
    }
}

/// Replaces a file whole or not at all.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Outcome<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let draft = path.with_file_name(format!(".{name}.{}.tmp", std::process::id()));
    let _ = fs::remove_file(&draft);
    let written =
        File::create_new(&draft).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    written.and_then(|()| fs::rename(&draft, path)).map_err(|error| {
        let _ = fs::remove_file(&draft);
        failed(path, &error).into()
    })
}
