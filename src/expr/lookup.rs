//! What names mean, and following a path into a value.

use std::ops::Range;

use super::elementwise::member;
use super::{Formula, Node, Path, Remarks, Step};
use crate::data::{Record, Table, Value, is_respelling};
use crate::source::{Diagnostic, Outcome, Topic, suggest};

/// The results of the report's directives.
pub trait Results: Sync {
    /// `None` if no directive has this id.
    fn get(&self, id: &str) -> Option<Outcome<Value>>;
    fn ids(&self) -> Vec<&str>;
}

/// The names that an expression can see: locals, then columns, then results.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub results: &'a dyn Results,
    pub table: Option<&'a Table>,
    pub locals: Option<&'a Record>,
    /// Where to report what evaluation notices.
    pub remarks: Option<&'a Remarks>,
}

impl<'a> Scope<'a> {
    pub fn new(results: &'a dyn Results) -> Self {
        Self { results, table: None, locals: None, remarks: None }
    }

    pub fn with_remarks(self, remarks: &'a Remarks) -> Self {
        Self { remarks: Some(remarks), ..self }
    }

    /// For an evaluation that the author did not ask for.
    pub fn quiet(self) -> Self {
        Self { remarks: None, ..self }
    }

    pub fn with_table(self, table: &'a Table) -> Self {
        Self { table: Some(table), ..self }
    }

    pub fn with_locals(self, locals: &'a Record) -> Self {
        Self { locals: Some(locals), ..self }
    }
}

/// A step with its key worked out.
enum Key {
    One(Value),
    /// A different key for each row.
    PerRow(Value),
    /// True or false for each member.
    Filter(Value),
    Every,
}

impl Formula {
    pub(super) fn look_up(&self, whole: &Node, path: &Path, scope: Scope<'_>) -> Outcome<Value> {
        let root = self.root_value(path, scope)?;
        let mut keys = Vec::new();
        let mut rows = None;
        for step in &path.steps {
            keys.push(match step {
                Step::Field(name, at) => (Key::One(name.as_str().into()), at),
                Step::Every(at) => (Key::Every, at),
                Step::Index(node) => {
                    let key = self.value_of(node, scope)?;
                    let is_filter = key.items().map(|items| {
                        step.is_selection() || items.iter().any(|item| matches!(item, Value::Bool(_)))
                    });
                    match is_filter {
                        Some(true) => {
                            self.mind_undecided(whole, node, &key, scope);
                            (Key::Filter(key), &node.at)
                        }
                        Some(false) => {
                            rows.get_or_insert(key.clone());
                            (Key::PerRow(key), &node.at)
                        }
                        None => (Key::One(key), &node.at),
                    }
                }
            });
        }
        let walk = Walk { formula: self, path, keys: &keys };
        match rows {
            None => walk.follow(&root, 0, 0),
            Some(Value::Record(record)) => record
                .keys()
                .enumerate()
                .map(|(row, name)| Ok((name.as_str(), walk.follow(&root, 0, row)?)))
                .collect(),
            Some(list) => {
                let count = list.items().map_or(0, |items| items.len());
                (0..count).map(|row| walk.follow(&root, 0, row)).collect::<Outcome<Vec<_>>>().map(Value::from)
            }
        }
    }

    fn root_value(&self, path: &Path, scope: Scope<'_>) -> Outcome<Value> {
        let name = path.root.as_str();
        let result = || {
            scope.results.get(name).map(|found| {
                found.map_err(|problems| problems.or_at(&self.source.span_of(path.root_at.clone())))
            })
        };
        // A column can only be filtered, so any other step means the directive of the same name.
        if path.steps.first().is_some_and(|step| !step.is_selection())
            && let Some(found) = result()
        {
            return found;
        }
        if let Some(local) = scope.locals.and_then(|locals| locals.get(name)) {
            return Ok(local.clone());
        }
        if let Some(column) = scope.table.and_then(|table| table.find(name)) {
            return Ok(column.checked()?.list());
        }
        if name == "pi" {
            return Ok(std::f64::consts::PI.into());
        }
        if name == "NA" {
            return Ok(Value::Missing);
        }
        let ids = scope.results.ids();
        if ids.contains(&name) {
            return match result().filter(|_| !path.steps.is_empty()) {
                Some(found) => found,
                None => (self
                    .error(&path.root_at, format!("`{name}` is a directive, not one of its results")))
                .hint(format!("name a result after a dot: `{name}.…`; `{name}[*]` is all of them"))
                .into(),
            };
        }
        let locals = scope.locals.into_iter().flat_map(|locals| locals.keys().map(String::as_str));
        let error = |message: String| self.error(&path.root_at, message);
        match scope.table.filter(|table| !table.columns.is_empty()) {
            Some(table) if path.steps.is_empty() => error(format!("{} has no column `{name}`", table.name))
                .about(Topic::UnknownColumn)
                .hint(suggest(name, "columns", table.names().chain(locals))),
            _ if path.steps.is_empty() && scope.locals.is_some() => {
                error(format!("`{name}` has no value here")).hint(suggest(name, "names", locals))
            }
            _ => error(format!("no directive has the id `{name}`"))
                .about(Topic::UnknownId)
                .hint(suggest(name, "ids", ids)),
        }
        .into()
    }
}

struct Walk<'a> {
    formula: &'a Formula,
    path: &'a Path,
    keys: &'a [(Key, &'a Range<usize>)],
}

impl Walk<'_> {
    fn follow(&self, value: &Value, step: usize, row: usize) -> Outcome<Value> {
        let Some((key, at)) = self.keys.get(step) else { return Ok(value.clone()) };
        let is_kept = |at: usize| match key {
            Key::Filter(mask) => member(mask, at) == Some(&Value::Bool(true)),
            _ => true,
        };
        let length = |value: &Value| value.items().map(|items| items.len());
        match (key, value) {
            (Key::Filter(mask), _) if length(mask) != length(value) => {
                let message =
                    format!("this condition does not have one value for each of `{}`", self.so_far(step));
                self.formula
                    .error(at, message)
                    .hint("filter with a condition on the same rows or groups")
                    .into()
            }
            (Key::Every | Key::Filter(_), Value::Record(record)) => {
                let kept = record.iter().enumerate().filter(|&(at, _)| is_kept(at));
                kept.map(|(_, (name, inner))| Ok((name.as_str(), self.follow(inner, step + 1, row)?)))
                    .collect()
            }
            (Key::Every | Key::Filter(_), Value::List(items)) => {
                let kept: Vec<Value> =
                    (0..items.len()).filter(|&at| is_kept(at)).map(|at| items[at].clone()).collect();
                self.follow(&kept.into(), step + 1, row)
            }
            (Key::One(name), Value::Record(record)) => self.enter(record, name, step, row),
            (Key::PerRow(names), Value::Record(record)) => {
                self.enter(record, member(names, row).unwrap_or(&Value::Missing), step, row)
            }
            (_, Value::Missing) => Ok(Value::Missing),
            _ => self.dead_end(value, step).into(),
        }
    }

    /// Goes on from the member with this name.
    fn enter(&self, record: &Record, name: &Value, step: usize, row: usize) -> Outcome<Value> {
        if name.is_missing() {
            return Ok(Value::Missing);
        }
        let name = name.key();
        match record.get(&name).or_else(|| respelled(record, &name)) {
            Some(inner) => self.follow(inner, step + 1, row),
            None => {
                let error =
                    self.formula.error(self.keys[step].1, format!("`{}` has no `{name}`", self.so_far(step)));
                error.hint(suggest(&name, "names here", record.keys())).into()
            }
        }
    }

    fn so_far(&self, step: usize) -> Path {
        Path { steps: self.path.steps[..step].to_vec(), ..self.path.clone() }
    }

    /// Why a step cannot be taken into a value that is not a record.
    fn dead_end(&self, value: &Value, step: usize) -> Diagnostic {
        let at = self.keys[step].1;
        let so_far = self.so_far(step);
        if matches!(value, Value::List(_)) {
            let hint = "use `first(x)`, `last(x)` or a condition such as `x[year == 1990]`; \
                        a `table` with `key` names its rows";
            return self
                .formula
                .error(at, format!("`{so_far}` is a list, and its values have no names"))
                .hint(hint);
        }
        let message = format!("`{so_far}` is {}, with nothing inside it", value.describe());
        self.formula.error(at, message).hint("end the path before this")
    }
}

/// The only member whose name is another spelling of this number or date: `07` for 7.
fn respelled<'a>(record: &'a Record, name: &str) -> Option<&'a Value> {
    let mut alike = record.iter().filter(|(known, _)| is_respelling(known, name));
    alike.next().filter(|_| alike.next().is_none()).map(|(_, value)| value)
}
