//! What the command line needs beyond the library. Not a stable interface.

use std::path::Path;

pub use crate::check::{annotations, failure_in_markdown};
pub use crate::data::format::counted;
pub use crate::directive::{manual_page, reference, reference_pages};
pub use crate::export::{Made, Printer, is_untouched, to_pdf, to_site, to_word};
pub use crate::site::{media_type, replace_file};
pub use crate::stress::{Findings, Settings, Watcher};
pub use crate::text::percent_decoded;

use crate::check::{lock, rows};
use crate::data::{Request, read_table};
use crate::site::built_from;
use crate::source::{Input, sha256};
use crate::{Comparison, Diagnostic, Problems, Report};

/// A problem that belongs to no file.
pub fn problem(message: impl Into<String>, hint: impl Into<String>) -> Problems {
    Diagnostic::general(message).hint(hint).into()
}

/// The numbers typed by hand that read as a result did before it moved.
pub fn typed_by_hand(comparison: &Comparison) -> Problems {
    comparison.typed_warnings()
}

/// What a comparison found that has a place in the author's files, and then `warnings`.
pub fn findings(comparison: &Comparison, warnings: &Problems) -> Problems {
    let mut findings = comparison.findings();
    findings.extend(warnings.clone());
    findings
}

/// The report's warnings, and one more if the site in `site` was built from other results.
pub fn warnings_with_site(report: &Report, comparison: Option<&Comparison>, site: &Path) -> Problems {
    let mut warnings = report.warnings().clone();
    let mut stamps = vec![report.stamp()];
    // Results differ in their last digits between machines, so the accepted ones count as the same.
    if comparison.is_some_and(Comparison::is_as_accepted) {
        stamps.extend(lock::read(report.folder()).map(|lock| lock::stamp(&lock.readings)));
    }
    if built_from(site, &stamps, &report.document) == Some(false) {
        let warning = Diagnostic::general("site/ was built from other results").hint("run `redd build`");
        warnings.push(warning.as_warning());
    }
    warnings
}

/// `warnings` as errors.
pub fn as_errors(warnings: &Problems) -> Problems {
    Problems(warnings.iter().map(Diagnostic::as_error).collect())
}

/// Says which rows and cells of each changed data file differ from the accepted version, if that is
/// among the `versions` of its path.
pub fn explain_inputs<'a>(
    report: &Report,
    comparison: &mut Comparison,
    versions: impl Fn(&str) -> Box<dyn Iterator<Item = Vec<u8>> + 'a>,
) {
    for input in &mut comparison.inputs {
        let requests = report.evaluated.requests_for(&input.path);
        let Some(hash) = input.accepted.as_ref().filter(|_| !requests.is_empty()) else { continue };
        let Some(bytes) = versions(&input.path).find(|bytes| has_hash(bytes, hash)) else { continue };
        let old = Input::new(&input.path, bytes);
        let Ok(new) = report.folder().read(&input.path) else { continue };
        let read =
            |input: &Input, request: &Request| read_table(input, request).ok().map(|loaded| loaded.table);
        let mut found = indexmap::IndexSet::new();
        for request in &requests {
            if let Some((old, new)) = read(&old, request).zip(read(&new, request)) {
                let sheet = request.sheet_name().filter(|_| requests.len() > 1);
                let prefix = sheet.map(|sheet| format!("sheet {sheet}: ")).unwrap_or_default();
                found.extend(rows::differences(&old, &new).into_iter().map(|line| prefix.clone() + &line));
            }
        }
        input.rows = found.into_iter().collect();
    }
}

/// git may have stored the file with other line ends than it had when it was accepted.
fn has_hash(bytes: &[u8], hash: &str) -> bool {
    let lines: Vec<&[u8]> = bytes.split(|&byte| byte == b'\n').collect();
    sha256(bytes) == hash || sha256(&lines.join(b"\r\n".as_slice())) == hash
}

/// Tries the report without each year or row, and with each unmeasured input moved.
pub fn stress(report: &Report, settings: &Settings, watcher: &dyn Watcher) -> Result<Findings, Problems> {
    crate::stress::run(&report.evaluated, settings, watcher)
}
