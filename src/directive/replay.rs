//! The report as it would be with other inputs: what to change, and what then comes out.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Output;
use crate::data::{Column, Record, Request, Table, Value};
use crate::expr::Results;
use crate::source::options::Mentions;
use crate::source::{Outcome, Problems, Span};

#[derive(Clone, Default)]
pub struct Edits {
    /// What stands for each reading of a file, by [`reading_key`].
    tables: HashMap<String, Table>,
    paths: BTreeSet<String>,
    /// An `assumptions` directive's qualified id, one of its names, and the value for it.
    settings: Vec<(String, String, f64)>,
    /// If it is given, every random draw is another.
    pub reseeding: Option<u32>,
}

pub fn reading_key(request: &Request) -> String {
    format!("{request:?}")
}

/// The table with a new `value` in the rows of this `name`.
pub fn with_value(table: &Table, name: &str, value: f64) -> Table {
    let mut edited = table.clone();
    if let Some((names, values)) = table.find("name").zip(table.find("value")) {
        let pick = |(own, old): (Value, Value)| if own.key() == name { value.into() } else { old };
        edited.set(Column::read(&values.name, names.values().zip(values.values()).map(pick).collect()));
    }
    edited
}

impl Edits {
    pub fn table(&self, request: &Request) -> Option<&Table> {
        self.tables.get(&reading_key(request))
    }

    pub fn replace(&mut self, request: &Request, table: Table) {
        self.paths.insert(request.path.clone());
        self.tables.insert(reading_key(request), table);
    }

    /// `readings` are those of the directive's files, which change too if the name is in one row.
    pub fn set(&mut self, directive: &str, name: &str, value: f64, readings: &[(Request, Table)]) {
        self.settings.push((directive.to_owned(), name.to_owned(), value));
        for (request, table) in readings {
            let table = self.table(request).unwrap_or(table);
            if table
                .find("name")
                .is_some_and(|names| names.values().filter(|own| own.key() == name).count() == 1)
            {
                self.replace(request, with_value(table, name, value));
            }
        }
    }

    pub fn settings_of<'a>(&'a self, directive: &'a str) -> impl Iterator<Item = (&'a str, f64)> {
        self.settings
            .iter()
            .filter(move |(id, ..)| id == directive)
            .map(|(_, name, value)| (name.as_str(), *value))
    }

    /// Whether they change what a directive reads or draws, apart from other directives' results.
    pub fn touch(&self, directive: &str, output: &Output) -> bool {
        output.requests.iter().any(|request| self.paths.contains(&request.path))
            || self.settings_of(directive).next().is_some()
            || self.reseeding.is_some() && output.is_random
    }
}

/// A claim that does not rest on alternatives.
#[derive(Clone)]
pub struct Assertion {
    /// Its id, or else its condition.
    pub name: String,
    pub words: String,
    /// The words in their sentence.
    pub sentence: String,
    pub span: Span,
    pub mentions: Mentions,
    pub holds: bool,
}

pub struct Replay {
    /// One for each directive. One that the edits do not reach has its first output.
    pub outputs: Vec<Option<Arc<Output>>>,
    /// By id, for those that could be computed.
    pub results: Record,
    /// One for each statement; `None` if it cannot be judged.
    pub verdicts: Vec<Option<bool>>,
    /// The directives at which computing failed, each with why.
    pub failures: Vec<(String, String)>,
}

impl Results for Replay {
    fn get(&self, id: &str) -> Option<Outcome<Value>> {
        Some(self.results.get(id).cloned().ok_or_else(Problems::default))
    }

    fn ids(&self) -> Vec<&str> {
        self.results.keys().map(String::as_str).collect()
    }
}

/// What an `alternatives` directive can ask of the rest of the report.
pub trait Replays: Sync {
    /// Each way in which a file is read, with its table.
    fn readings(&self, path: &str) -> Vec<(Request, Table)>;
    fn statements(&self) -> Vec<Assertion>;
    fn replay(&self, edits: &Edits) -> Replay;
}
