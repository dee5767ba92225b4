//! The copies of a repeated chapter, as the rest of the report sees them.

use indexmap::IndexMap;

use crate::chapter::Namespace;
use crate::data::{Column, Table, Value};
use crate::directive::Output;
use crate::source::{Diagnostic, Outcome, Problems};
use crate::text::some_in_prose;

/// The name of the group, inside a copy.
pub const EACH: &str = "each";
/// How many copies a message names.
const NAMED: usize = 6;

/// What `id` means in `namespace`, if it is [`EACH`] and that is a copy.
pub fn each(id: &str, namespace: &Namespace) -> Option<Outcome<Value>> {
    namespace.copy().filter(|_| id == EACH).map(|copy| Ok(copy.each.clone().into()))
}

/// The outputs of a directive's copies, as if it had run once with `by`.
pub fn merged<'a>(id: &str, outputs: impl Iterator<Item = (&'a Namespace, &'a Output)>) -> Output {
    let mut all = Output::default();
    let mut tables: IndexMap<&'static str, Vec<Table>> = IndexMap::new();
    for (namespace, output) in outputs {
        let Some(copy) = namespace.copy() else { continue };
        all.put_at(&copy.key.values().map(Value::key).collect::<Vec<_>>(), output.value());
        all.rest_on(output, None);
        for (name, table) in &output.tables {
            let absent = copy.key.iter().filter(|(name, _)| table.find(name).is_none());
            let keys = absent.map(|(name, value)| Column::read(name, vec![value.clone(); table.rows()]));
            let own = table.names().filter_map(|name| table.find(name).cloned());
            tables.entry(name).or_default().push(table.with_columns(keys.chain(own).collect()));
        }
    }
    all.tables = tables.into_iter().map(|(name, parts)| (name, Table::stack(id, &parts))).collect();
    all
}

/// Problems, each told once with the copies that have it.
#[derive(Default)]
pub struct Blame(IndexMap<String, (Diagnostic, Vec<String>)>);

impl Blame {
    pub fn add(&mut self, namespace: &Namespace, problems: Problems) {
        for problem in problems.0 {
            let place = problem.span.as_ref().map(|span| (&span.file.path, &span.range));
            let (_, names) =
                self.0.entry(format!("{place:?}{}", problem.in_words())).or_insert((problem, Vec::new()));
            let name = namespace.copy().map(|copy| copy.name.clone());
            names.extend(name.filter(|name| names.last() != Some(name)));
        }
    }

    pub fn finish(self) -> Problems {
        let mut problems = Problems::default();
        for (mut problem, names) in self.0.into_values() {
            if !names.is_empty() {
                problem.message += &format!(", for {}", some_in_prose(names, NAMED));
            }
            problems.push(problem);
        }
        problems
    }
}
