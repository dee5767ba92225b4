//! GitHub's workflow commands, which mark lines in a pull request.

use super::Comparison;
use super::digest::Detail;
use crate::source::{Diagnostic, Problems, Severity};

/// GitHub shows this many from one step, and drops the rest without a word.
const MOST: usize = 10;

impl Comparison {
    /// The summary as GitHub workflow commands, at most ten. `prefix` goes before each file's path.
    pub fn annotations(&self, prefix: &str) -> String {
        annotations(&self.findings(), prefix)
    }

    /// What has a place in the author's files, from what matters most.
    pub(crate) fn findings(&self) -> Problems {
        let mut findings = Problems::default();
        for item in self.sections(Detail::Summary).into_iter().flat_map(|section| section.items) {
            if item.place.is_some() {
                findings.push(Diagnostic {
                    span: item.place,
                    hints: item.details,
                    ..Diagnostic::general(item.headline)
                });
            }
        }
        findings
    }
}

/// One command for each problem, the last of them counting any that do not fit.
pub fn annotations(problems: &Problems, prefix: &str) -> String {
    let count = problems.iter().count();
    let listed = if count > MOST { MOST - 1 } else { count };
    let mut commands: String =
        problems.iter().take(listed).map(|problem| annotation(problem, prefix)).collect();
    if listed < count {
        commands += &format!("::notice::{} more are in the log of this step\n", count - listed);
    }
    commands
}

/// One GitHub workflow command.
fn annotation(diagnostic: &Diagnostic, prefix: &str) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let place = diagnostic.location().map_or_else(String::new, |(path, line)| {
        let file = data(&format!("{prefix}{path}")).replace(':', "%3A").replace(',', "%2C");
        format!(" file={file},line={line}")
    });
    let level = if diagnostic.severity() == Severity::Error { "error" } else { "warning" };
    format!("::{level}{place}::{}\n", data(&diagnostic.in_words()))
}
