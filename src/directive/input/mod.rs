//! The options that every analysis shares, and the table they produce.

mod columns;
mod naming;
mod reshape;
mod source;

pub use columns::{counts, in_time_order, numbers};
pub use naming::{for_group, in_group, name_rows};
pub use source::{FileOptions, Source};

use std::collections::HashMap;

use super::{Context, Output};
use crate::data::{Column, Group, Table, Value};
use crate::expr::{Formula, Kind, Operator};
use crate::source::options::{FromYaml, Mentions, Named, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, gather, list_in_prose, suggest};
use reshape::{Join, Levels, Longer, cross};

options! {
    #[derive(Default)]
    pub struct DataOptions {
        /// A file, or another directive's table: `ID` or `ID.TABLE`. A list is stacked.
        data: Vec<Source>,
        /// Turns a column for each group into a row for each.
        longer: Option<Longer>,
        /// Repeats each row for every value of some new columns: `year: {from: 1980, to: 1999, step: 1}`.
        cross: Named<Levels>,
        /// Adds columns from other tables.
        join: Vec<Join>,
        /// Keeps the rows where this is true. It runs before `derive` unless it uses a derived column.
        where_: Option<Formula>,
        /// New columns, in order. Summaries such as `mean(x)` are taken within each `by` group.
        derive: Named<Formula>,
        /// The columns whose values split the rows into groups.
        by: Vec<Excerpt>,
    }
}

/// A table, split into its groups.
#[derive(Clone)]
pub struct Data {
    pub table: Table,
    pub groups: Vec<Group>,
}

impl Data {
    /// The names of the `by` columns.
    pub fn by(&self) -> impl Iterator<Item = &str> + Clone {
        self.groups.iter().take(1).flat_map(|group| group.key.keys().map(String::as_str))
    }

    /// A formula's value in each row, with summaries taken within groups.
    pub fn per_row(&self, formula: &Formula, context: &Context<'_>) -> Outcome<Vec<Value>> {
        if self.groups.len() == 1 || formula.is_row_wise() {
            return formula.per_row(context.scope().with_table(&self.table));
        }
        let mut values = vec![Value::Missing; self.table.rows()];
        for group in &self.groups {
            let found = formula
                .per_row(context.scope().with_table(&self.table.select(&group.rows)))
                .map_err(|problems| in_group(problems, &group.key))?;
            group.rows.iter().zip(found).for_each(|(&row, value)| values[row] = value);
        }
        Ok(values)
    }
}

impl DataOptions {
    pub fn load(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Data> {
        if self.data.is_empty() && self.cross.is_empty() {
            let hint = "add `data:` with a file such as data/counts.csv, or the id of a directive that makes a table";
            return context.error("the option `data` is missing").hint(hint).into();
        }
        self.load_or(&Table::unit(), context, output)
    }

    /// As [`DataOptions::load`], starting from `fallback` if no `data` is given.
    pub fn load_or(&self, fallback: &Table, context: &Context<'_>, output: &mut Output) -> Outcome<Data> {
        let mut tables = gather(self.data.iter().map(|source| source.load(context, output)))?;
        let mut table = match tables.len() {
            0 => fallback.clone(),
            1 => tables.remove(0),
            _ => Table::stack(
                &list_in_prose(&tables.iter().map(|table| &table.name).collect::<Vec<_>>()),
                &tables,
            ),
        };
        if let Some(longer) = &self.longer {
            table = longer.apply(&table)?;
        }
        table = cross(table, &self.cross)?;

        let is_derived = |name: &str| self.derive.get(name).is_some();
        let waits = self
            .where_
            .as_ref()
            .is_some_and(|condition| condition.root.paths().any(|path| is_derived(&path.root)));
        for join in &self.join {
            let wanted = self.where_.as_ref().filter(|condition| !waits && condition.is_row_wise());
            table = join.apply(table, wanted, context, output)?;
        }
        if let Some(condition) = self.where_.as_ref().filter(|_| !waits) {
            table = filter(self.split(table, condition), condition, context, output)?;
        }
        for (name, formula) in self.derive.iter() {
            let data = self.split(table, formula);
            let mut values = data.per_row(formula, context)?;
            table = data.table;
            let undefined: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_undefined()).collect();
            if !undefined.is_empty() {
                output.note(format!(
                    "{formula} is undefined for {}, so {} has no value there.",
                    name_rows(&table, &undefined),
                    name.text
                ));
                undefined.iter().for_each(|&row| values[row] = Value::Missing);
            }
            table.set(Column::computed(&name.text, values));
        }
        if let Some(condition) = self.where_.as_ref().filter(|_| waits) {
            table = filter(self.split(table, condition), condition, context, output)?;
        }
        output.warnings.0.extend(total_row(&table));
        let groups = grouped(&table, &self.by, output)?;
        Ok(Data { table, groups })
    }

    /// Split by those `by` columns that exist so far, if `formula` cares about groups.
    fn split(&self, table: Table, formula: &Formula) -> Data {
        let by: Vec<&Column> = self
            .by
            .iter()
            .filter(|_| !formula.is_row_wise())
            .filter_map(|name| table.find(&name.text))
            .collect();
        Data { groups: table.groups(&by), table }
    }
}

/// A spreadsheet's row of totals would count everything twice.
fn total_row(table: &Table) -> Option<Diagnostic> {
    let last = table.rows().checked_sub(1)?;
    let is_total = |column: &Column| matches!(&column.values[last], Value::Text(text) if ["total", "totals", "grand total", "sum"].contains(&text.trim_end_matches(':').to_lowercase().as_str()));
    let column = table.columns.iter().find(|column| !column.computed && is_total(column))?;
    let hint = format!(
        "if it adds up the others, delete it or leave it out with `where` on `{}`; a table's `footer` can show totals",
        column.name
    );
    Some(
        Diagnostic::warning(&table.place(last)?, "this row is read as data, but looks like a total")
            .hint(hint),
    )
}

/// The groups of a table. A row in no group is an error, and near-duplicate names a warning.
pub fn grouped(table: &Table, by: &[Excerpt], output: &mut Output) -> Outcome<Vec<Group>> {
    let columns = gather(by.iter().map(|name| table.column(name)))?;
    let groups = table.groups(&columns);
    let mut seen: HashMap<String, &Group> = HashMap::new();
    for group in &groups {
        if let Some(at) = group.key.values().position(Value::is_missing) {
            let error = table.row_error(
                group.rows[0],
                &by[at].span,
                format!("this row has no `{}`, so it is in no group", by[at].text),
            );
            return error
                .hint(format!(
                    "fill it in, or leave such rows out with `where: not is_missing({})`",
                    by[at].text
                ))
                .into();
        }
        let squeezed = group.name().to_lowercase().split_whitespace().collect();
        if let Some(earlier) = seen.insert(squeezed, group) {
            let message =
                format!("`{}` and `{}` are treated as different groups", earlier.name(), group.name());
            let warning = table.row_error(group.rows[0], &by[0].span, message).as_warning();
            output.warnings.push(
                warning.hint("they differ only in case or spacing; if they are the same, spell them alike"),
            );
        }
    }
    Ok(groups)
}

fn filter(data: Data, condition: &Formula, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
    let (mut kept, mut unknown) = (Vec::new(), Vec::new());
    for (row, value) in data.per_row(condition, context)?.iter().enumerate() {
        match value {
            Value::Bool(true) => kept.push(row),
            Value::Bool(false) => {}
            _ if value.is_missing() || value.is_undefined() => unknown.push(row),
            _ => {
                let error = Diagnostic::error(
                    &condition.span(),
                    format!("`where` needs true or false, but this is {}", value.describe()),
                );
                return error.hint("compare it with something: `year >= 1980`").into();
            }
        }
    }
    let misspellings = absent_texts(condition, &data.table);
    if kept.is_empty() {
        let error = Diagnostic::error(
            &condition.span(),
            format!("no row of {} meets this condition", data.table.name),
        );
        return misspellings
            .into_iter()
            .next()
            .map_or_else(|| error.hint("check the values it compares with"), |found| found.as_error())
            .into();
    }
    output.warnings.0.extend(misspellings);
    if !unknown.is_empty() {
        output.note(format!(
            "Left out because {condition} could not be decided: {}.",
            name_rows(&data.table, &unknown)
        ));
    }
    Ok(data.table.select(&kept))
}

/// Warnings for text that a column is compared with but never holds.
fn absent_texts(condition: &Formula, table: &Table) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for node in condition.root.walk() {
        let (Kind::Binary(Operator::Equal | Operator::NotEqual, left, right) | Kind::In(left, right)) =
            &node.kind
        else {
            continue;
        };
        let Some(column) = left.name().and_then(|name| table.find(name)) else { continue };
        for literal in if matches!(right.kind, Kind::List(_)) { right.children() } else { vec![&**right] } {
            if let Kind::Text(text) = &literal.kind
                && !column.values.contains(&text.as_str().into())
            {
                let known = table.groups(&[column]).iter().map(Group::name).collect::<Vec<_>>();
                let warning = condition
                    .error(&literal.at, format!("no row has \"{text}\" in `{}`", column.name))
                    .as_warning();
                warnings.push(warning.hint(suggest(text, "values", known)));
            }
        }
    }
    warnings
}

/// A confidence level.
#[derive(Clone, Copy, Debug)]
pub struct Level(pub f64);

impl FromYaml for Level {
    fn expected() -> String {
        "a number between 0 and 1".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let level = f64::from_yaml(node, mentions).ok().filter(|&level| level > 0.0 && level < 1.0);
        level
            .map(Self)
            .ok_or_else(|| crate::source::options::mismatch::<Self>(node).hint("write 0.95 for 95%").into())
    }
}
