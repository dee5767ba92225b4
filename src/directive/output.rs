//! What running a directive produces.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::chapter::{Label, Nature};
use crate::data::{Record, Request, Table, Value};
use crate::exhibit::{Content, Exhibit};
use crate::source::{Diagnostic, Problems};

/// An input that was not measured, which every result that depends on it must own up to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Caveat {
    pub nature: Nature,
    /// The input's name, or the path of its file.
    pub subject: String,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A table that a directive made up.
    Data,
    File {
        title: Option<String>,
    },
    /// One number, which this directive lists with its reason.
    Value {
        listed_by: String,
    },
}

#[derive(Clone, Default)]
pub struct Output {
    pub results: Arc<Record>,
    /// Tidy tables, for other directives to use as data.
    pub tables: IndexMap<&'static str, Table>,
    /// By view name.
    pub exhibits: BTreeMap<&'static str, Exhibit>,
    /// Sentences for the reader, such as which rows were left out.
    pub notes: Vec<Label>,
    /// For the author.
    pub warnings: Problems,
    /// Findings that leave the report buildable but fail `redd check`.
    pub failures: Vec<Diagnostic>,
    /// The files it read, with their hashes; `None` for one that it looked for in vain.
    pub files: BTreeMap<String, Option<String>>,
    /// How it read them.
    pub requests: Vec<Request>,
    /// The data files that it depends on, directly or through other directives.
    pub sources: BTreeSet<String>,
    pub caveats: BTreeSet<Caveat>,
    /// Caveats that apply only to the result with this name.
    pub caveats_by_result: BTreeMap<String, Caveat>,
    /// Whether it made any random draws.
    pub is_random: bool,
    /// The fitted or declared model, for directives that build on it.
    pub model: Option<Arc<dyn Any + Send + Sync>>,
}

impl Output {
    /// Stores `results` under the values of a group's key, or at the top if the key is empty.
    pub fn put(&mut self, key: &Record, results: Record) {
        let path: Vec<String> = key.values().map(Value::key).collect();
        for (name, value) in results {
            self.put_at(&[path.as_slice(), &[name]].concat(), value);
        }
    }

    pub fn put_at(&mut self, path: &[String], value: Value) {
        insert_at(Arc::make_mut(&mut self.results), path, value);
    }

    /// Puts the groups' results in the order of `keys`. A group that has none gets those of the
    /// first that has, all missing, so that `[*]` cannot pass over it unnoticed.
    pub fn put_every_group<'a>(&mut self, keys: impl IntoIterator<Item = &'a Record>) {
        let before = self.value();
        let paths: Vec<Vec<String>> =
            keys.into_iter().map(|key| key.values().map(Value::key).collect()).collect();
        let find = |path: &Vec<String>| {
            path.iter().try_fold(&before, |value, name| {
                if let Value::Record(record) = value { record.get(name) } else { None }
            })
        };
        let Some(example) =
            paths.iter().find_map(find).filter(|_| paths.iter().any(|path| find(path).is_none()))
        else {
            return;
        };
        self.results = Arc::default();
        for path in &paths {
            self.put_at(path, find(path).cloned().unwrap_or_else(|| blanked(example)));
        }
    }

    pub fn value(&self) -> Value {
        Value::Record(self.results.clone())
    }

    pub fn show(&mut self, view: &'static str, content: impl Into<Content>, caption: impl Into<Label>) {
        self.exhibits.insert(
            view,
            Exhibit { content: Arc::new(content.into()), caption: caption.into(), cut: String::new() },
        );
    }

    /// Drops the exhibits that are not shown, and tells the reader of any too large to show whole.
    pub fn keep_shown(&mut self, is_shown: impl Fn(&str) -> bool) {
        self.exhibits.retain(|view, _| is_shown(view));
        for exhibit in self.exhibits.values_mut() {
            let cut = match Arc::make_mut(&mut exhibit.content) {
                Content::Figure(figure) => figure
                    .trim()
                    .map(|(kept, all)| format!(" Only the first {kept} of {all} panels are drawn.")),
                Content::Table(table) => Some((table.shown_rows().len(), table.keys.len()))
                    .filter(|(kept, all)| kept < all)
                    .map(|(kept, all)| {
                        format!(" Only the first {kept} of {all} rows are shown; the CSV file has them all.")
                    }),
                Content::Equations(_) => None,
            };
            exhibit.cut = cut.unwrap_or_default();
        }
    }

    pub fn note(&mut self, note: impl Into<Label>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Takes on the sources and caveats of an earlier directive's result `key`, or of all of them.
    pub fn rest_on(&mut self, earlier: &Self, key: Option<&str>) {
        self.sources.extend(earlier.sources.iter().cloned());
        self.caveats.extend(earlier.caveats_of(key).cloned());
    }

    /// The caveats on the result named `key`, or on any result.
    pub fn caveats_of(&self, key: Option<&str>) -> impl Iterator<Item = &Caveat> {
        let specific =
            self.caveats_by_result.iter().filter(move |(name, _)| key.is_none_or(|key| key == *name));
        self.caveats.iter().chain(specific.map(|(_, caveat)| caveat))
    }
}

pub fn blanked(value: &Value) -> Value {
    match value {
        Value::Record(record) => record.iter().map(|(name, inner)| (name, blanked(inner))).collect(),
        _ => Value::Missing,
    }
}

/// Sets the value at `path`, making the records on the way.
pub fn insert_at(record: &mut Record, path: &[String], value: Value) {
    match path {
        [] => {}
        [last] => drop(record.insert(last.clone(), value)),
        [first, rest @ ..] => {
            let slot = record.entry(first.clone()).or_default();
            if !matches!(slot, Value::Record(_)) {
                *slot = Record::new().into();
            }
            if let Value::Record(inner) = slot {
                insert_at(Arc::make_mut(inner), rest, value);
            }
        }
    }
}
