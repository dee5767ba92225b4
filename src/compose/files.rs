//! The list of the document's data files.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Composer;
use crate::chapter::{Nature, Prose};
use crate::directive::Output;
use crate::document::{DATA_FILES, DataFile, Destination, Inline, Place, Reference};
use crate::source::Input;
use crate::text::percent_encoded;

fn file_anchor(path: &str) -> String {
    format!("file:{}", percent_encoded(path).replace('%', "_"))
}

pub fn file_link(path: &str, title: Option<&str>) -> Inline {
    Inline::Link {
        destination: Box::new(Destination::Place(Place {
            page: DATA_FILES.to_owned(),
            anchor: file_anchor(path),
        })),
        title: String::new(),
        text: vec![Inline::Label(title.unwrap_or(path).into())],
    }
}

impl Composer<'_> {
    /// Each file that a directive read.
    pub(super) fn data_files(&mut self) -> Vec<DataFile> {
        let report = self.report;
        let paths: BTreeSet<&String> = report.outputs.iter().flat_map(|output| &output.sources).collect();
        let mut inputs: Vec<Arc<Input>> =
            paths.into_iter().filter_map(|path| report.manuscript.folder.read(path).ok()).collect();
        inputs.sort_by_key(|input| input.path.matches('/').count());
        inputs.iter().map(|input| self.data_file(input)).collect()
    }

    fn data_file(&mut self, input: &Arc<Input>) -> DataFile {
        let description = self.report.manuscript.catalogue.get(&input.path).ok().flatten();
        // A file that only hidden directives read is listed under the first few that build on them.
        let mut uses = self.exhibits_of(|output| output.files.contains_key(&input.path));
        if uses.is_empty() {
            uses.extend(self.exhibits_of(|output| output.sources.contains(&input.path)).into_iter().take(3));
        }
        let file = self.paths.attach(input);
        let mut inlines = |prose: &Prose| self.inlines(prose);
        DataFile {
            file,
            title: description
                .and_then(|description| description.title.clone())
                .unwrap_or_else(|| input.path.clone()),
            anchor: file_anchor(&input.path),
            source: description.and_then(|description| description.source.as_ref()).map(&mut inlines),
            status: description
                .map(|description| description.status)
                .filter(|&status| status > Nature::Printed),
            columns: description
                .iter()
                .flat_map(|description| description.columns.iter())
                .map(|(name, meaning)| (name.text.clone(), inlines(meaning)))
                .collect(),
            notes: description.iter().flat_map(|description| &description.notes).map(inlines).collect(),
            uses,
        }
    }

    fn exhibits_of(&self, is_wanted: impl Fn(&Output) -> bool) -> Vec<Reference> {
        let wanted = self.report.directives().filter(|(_, output)| is_wanted(output));
        // A repeated chapter is listed by its first copy.
        let wanted =
            wanted.filter(|(invocation, _)| invocation.namespace.copy().is_none_or(|copy| copy.index == 0));
        wanted.flat_map(|(invocation, _)| self.exhibits(invocation)).collect()
    }
}
