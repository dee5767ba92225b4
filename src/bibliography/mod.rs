//! BibTeX files, and the citations and references that are made from them.
//!
//! An entry is only looked into once it is cited, so a fault anywhere else is at most a warning.

mod entries;
mod item;
mod names;
mod setting;
mod style;
mod tex;

pub use setting::{Set, Stretch, text_of};

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use hayagriva::citationberg::json::Item;

use crate::chapter::Citation;
use crate::language::Language;
use crate::source::{Diagnostic, Excerpt, Folder, Input, Need, Outcome, Problems, TextFile, suggest};
use crate::text::some_in_prose;
use entries::Entry;
use item::{Source, StandIns};
use setting::Setter;

/// How many duplicates a warning lists.
const LISTED: usize = 200;

#[derive(Debug, Default)]
pub struct Bibliography {
    entries: BTreeMap<String, Entry>,
    /// Whether a file could not be read, so that a missing key proves nothing.
    incomplete: bool,
}

fn text_of_file(input: &Input) -> Outcome<Arc<TextFile>> {
    Need(20 * input.bytes.len()).check(None, &input.path, "keep only the entries that are cited")?;
    input.text()
}

impl Bibliography {
    pub fn load(folder: &Folder, named: &[Excerpt], problems: &mut Problems) -> Self {
        let mut inputs: Vec<_> = named
            .iter()
            .map(|path| folder.read(&path.text).map_err(|found| found.or_at(&path.span)))
            .collect();
        if named.is_empty() {
            inputs.extend(
                folder.top_level().iter().filter(|path| path.ends_with(".bib")).map(|path| folder.read(path)),
            );
        }
        let mut bibliography = Self::default();
        let mut strings = HashMap::new();
        let mut repeats = Vec::new();
        for input in inputs {
            let Some(file) = problems.keep(input.and_then(|input| text_of_file(&input))) else {
                bibliography.incomplete = true;
                continue;
            };
            for entry in entries::read(&file, &mut strings) {
                if bibliography.entries.contains_key(&entry.key) {
                    repeats.push(entry);
                } else {
                    bibliography.entries.insert(entry.key.clone(), entry);
                }
            }
        }
        problems.0.extend(bibliography.duplicates(&repeats));
        bibliography
    }

    fn duplicates(&self, repeats: &[Entry]) -> Option<Diagnostic> {
        let place =
            |entry: &Entry| format!("`{}` ({} and {})", entry.key, self.entries[&entry.key].span, entry.span);
        let warning = Diagnostic::warning(
            &repeats.first()?.span,
            "some keys are in the bibliography more than once, and the first of each is used",
        );
        Some(warning.hint(format!("keep one of {}", some_in_prose(repeats.iter().map(place), LISTED))))
    }

    fn entry(&self, key: &Excerpt) -> Outcome<&Entry> {
        self.entries.get(&key.text).ok_or_else(|| {
            if self.incomplete {
                return Problems::default();
            }
            let hint = if self.entries.is_empty() {
                "put a BibTeX file, such as references.bib, in the report's folder".to_owned()
            } else {
                suggest(&key.text, "keys", self.entries.keys())
            };
            let error = Diagnostic::error(&key.span, format!("the bibliography has no `{}`", key.text));
            error.hint(hint).hint("if this is not a citation, write `\\@`").into()
        })
    }

    /// An entry's fields, with those that it takes from the entries that it refers to.
    fn source<'a>(&'a self, entry: &'a Entry) -> Outcome<Source<'a>> {
        let mut source = Source { key: &entry.key, kind: &entry.kind, fields: HashMap::new() };
        let mut chain: Vec<&str> = Vec::new();
        let mut next = Some(entry);
        while let Some(one) = next {
            if chain.contains(&one.key.as_str()) {
                let error = Diagnostic::error(
                    &entry.span,
                    format!(
                        "these entries refer to each other in a cycle: {} → {}",
                        chain.join(" → "),
                        one.key
                    ),
                );
                return error.hint("remove one `crossref`").into();
            }
            let fields = one.fields.as_ref().map_err(Clone::clone)?;
            for (name, field) in fields {
                let is_container = name == "title" && !chain.is_empty() && !fields.contains_key("booktitle");
                source.fields.entry(if is_container { "booktitle" } else { name }).or_insert(field);
            }
            chain.push(&one.key);
            next = fields.get("crossref").and_then(|key| self.entries.get(key.as_ref().ok()?.trim()));
        }
        Ok(source)
    }

    /// The faults in entries that are not cited.
    fn other_faults(&self, cited: &HashMap<&str, Option<Item>>) -> Problems {
        let mut warnings = Problems::default();
        for entry in self.entries.values().filter(|entry| !cited.contains_key(entry.key.as_str())) {
            let faults: Vec<&Diagnostic> = match &entry.fields {
                Ok(fields) => fields.values().filter_map(|field| field.as_ref().err()).collect(),
                Err(fault) => vec![fault],
            };
            warnings.0.extend(
                faults
                    .into_iter()
                    .map(|fault| fault.as_warning().hint("this entry is not cited, so the report is whole")),
            );
        }
        warnings
    }

    /// `groups` are in reading order, which numbers the works of a numeric style.
    pub fn set(
        &self,
        groups: &[&[Citation]],
        csl: Option<&Excerpt>,
        language: &Language,
        folder: &Folder,
        problems: &mut Problems,
    ) -> Set {
        let mut stand_ins = StandIns::default();
        let mut items: HashMap<&str, Option<Item>> = HashMap::new();
        let mut is_whole = true;
        for citation in groups.iter().copied().flatten() {
            let item = problems.keep(self.entry(&citation.key)).and_then(|entry| {
                let made = || {
                    let item = self.source(entry)?.item(language, csl.is_none(), &mut stand_ins)?;
                    serde_json::from_value(item)
                        .map_err(|error| Problems::from(Diagnostic::error(&entry.span, error.to_string())))
                };
                items.entry(&entry.key).or_insert_with(|| problems.keep({ made }())).as_ref()
            });
            is_whole &= item.is_some();
        }
        problems.extend(self.other_faults(&items));
        if groups.is_empty() && csl.is_none() {
            return Set::default();
        }
        let Some(style) = problems.keep(style::load(csl, folder)).filter(|_| is_whole) else {
            return Set::default();
        };
        let items = items.into_iter().filter_map(|(key, item)| Some((key, item?))).collect();

        Setter { style: &style, language: &language.tag, items: &items, stand_ins: &stand_ins }.set(groups)
    }
}
