//! Where commands write, without replacing anything that a person made.

use std::fs;
use std::path::PathBuf;

use redd::Problems;
use redd::internal::{is_untouched, problem, replace_file};

use super::Folder;

/// Ends a single file of HTML, so that a later build knows that it may replace it.
pub const HTML_SIGNATURE: &str = "<!-- Written by redd build. -->\n";

/// A path that is free, or has a file that redd wrote.
pub struct OneFile(pub PathBuf);

impl OneFile {
    pub fn claim(folder: &Folder, given: Option<&PathBuf>, usual: &str) -> Result<Self, Problems> {
        let out = destination(folder, given, usual)?;
        let out = if out.is_dir() { out.join(usual) } else { out };
        let is_ours = |old: Vec<u8>| {
            old.is_empty()
                || is_untouched(&old)
                || old.trim_ascii_end().ends_with(HTML_SIGNATURE.trim_end().as_bytes())
        };
        if out.symlink_metadata().is_ok() && !(out.is_file() && fs::read(&out).is_ok_and(is_ours)) {
            return Err(problem(
                format!("{} is in the way, and redd did not write it", out.display()),
                "another program may have saved it since; move or delete it, or name another file with `--out`",
            ));
        }
        Ok(Self(out))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Problems> {
        // If this fails, so does the writing, which says why.
        let _ = self.0.parent().map(fs::create_dir_all);
        replace_file(&self.0, bytes)
    }
}

/// Where to write: where the user said, or else under `usual` in the report's folder.
pub fn destination(folder: &Folder, given: Option<&PathBuf>, usual: &str) -> Result<PathBuf, Problems> {
    let usual = folder.path.join(usual);
    match given {
        Some(given) => Ok(given.clone()),
        // The report may be a stranger's, and the link could lead anywhere.
        None if usual.is_symlink() => Err(problem(
            format!("{} is a symbolic link", usual.display()),
            "to write where it leads, name it on the command line",
        )),
        None => Ok(usual.strip_prefix(".").unwrap_or(&usual).to_owned()),
    }
}
