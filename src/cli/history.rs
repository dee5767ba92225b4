//! Finding the accepted version of a data file in git.
//!
//! Only commands that read objects are used, so none of the repository's hooks, filters or diff
//! drivers runs, and nothing is fetched.

use std::path::Path;
use std::process::{Command, Stdio};

/// How many of a file's commits are tried, from the latest.
const DEPTH: usize = 30;

/// The versions of the file at `path` under `folder`: the staged one, and then those of its commits.
/// There are none without git or outside a repository.
pub fn versions<'a>(folder: &'a Path, path: &str) -> impl Iterator<Item = Vec<u8>> + use<'a> {
    let listed = git(folder, &["rev-list", &format!("--max-count={DEPTH}"), "HEAD", "--", path]);
    let commits = String::from_utf8(listed.unwrap_or_default()).unwrap_or_default();
    let mut objects = vec![format!(":./{path}")];
    objects.extend(commits.lines().map(|commit| format!("{commit}:./{path}")));
    objects.into_iter().filter_map(move |object| git(folder, &["cat-file", "blob", &object]))
}

fn git(folder: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    let output = Command::new("git")
        .arg("-C")
        .arg(folder)
        .args(["--literal-pathspecs", "-c", "core.fsmonitor=false", "-c", "protocol.allow=never"])
        .args(arguments)
        .env("GIT_NO_LAZY_FETCH", "1")
        .env("GIT_ALLOW_PROTOCOL", "")
        .stdin(Stdio::null())
        .output()
        .ok()?;
    output.status.success().then_some(output.stdout)
}
