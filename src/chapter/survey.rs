//! What must be known of all the chapters before any is parsed: their macros, and the files that
//! they include.

use std::collections::BTreeSet;
use std::sync::Arc;

use pulldown_cmark::{Event, Parser, Tag};
use rayon::prelude::*;

use crate::math::Macros;
use crate::source::{Folder, Input, Outcome};

#[derive(Default)]
pub struct Survey {
    pub macros: Macros,
    /// These are not chapters of their own.
    pub included: BTreeSet<String>,
}

impl Survey {
    /// Mistakes are left for the parser to report.
    pub fn new(folder: &Folder, chapters: &[String]) -> Self {
        let mut survey = Self::default();
        let wanted = |path: &String| folder.read(path).ok().filter(|input| is_telling(input));
        let mut pending: Vec<Arc<Input>> = chapters.par_iter().rev().filter_map(wanted).collect();
        while let Some(input) = pending.pop() {
            let Ok(file) = input.text() else { continue };
            let text = without_code(&file.text);
            survey.macros.learn(&text);
            for line in text.lines() {
                let path = line
                    .trim()
                    .strip_prefix("{{<")
                    .and_then(|rest| rest.trim().strip_prefix("include ")?.strip_suffix(">}}"));
                let found = path.and_then(|path| {
                    find_beside(folder, &input.path, path.trim().trim_matches(['"', '\''])).ok()
                });
                pending.extend(
                    found.filter(|found| {
                        found.path != input.path && survey.included.insert(found.path.clone())
                    }),
                );
            }
        }
        survey
    }
}

/// Whether a file may define a macro or include another.
fn is_telling(input: &Input) -> bool {
    let marks = ["command", "\\def", "\\Declare", "{{<"];
    input.text().is_ok_and(|file| marks.iter().any(|mark| file.text.contains(mark)))
}

fn without_code(text: &str) -> String {
    let mut rest = String::new();
    let mut at = 0;
    for (event, range) in Parser::new(text).into_offset_iter() {
        let is_comment =
            matches!(event, Event::Start(Tag::HtmlBlock)) && text[range.clone()].starts_with("<!--");
        if (is_comment || matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))))
            && range.start >= at
        {
            rest += &text[at..range.start];
            at = range.end;
        }
    }
    rest + &text[at..]
}

/// A path from the folder of the file `here`, as editors write it, or from the report's folder, as
/// everywhere else. One that starts with `/` is from the report's.
pub fn find_beside(folder: &Folder, here: &str, path: &str) -> Outcome<Arc<Input>> {
    if let Some(from_root) = path.strip_prefix('/') {
        return match folder.read_if_present(&format!("chapters/{from_root}")) {
            Ok(Some(input)) if !matches!(folder.read_if_present(from_root), Ok(Some(_))) => Ok(input),
            _ => folder.read(from_root),
        };
    }
    let beside = format!("{}/{path}", here.rsplit_once('/').map_or(".", |(folder, _)| folder));
    match folder.read_if_present(&beside) {
        Ok(Some(input)) => Ok(input),
        _ => folder.read(path),
    }
}
