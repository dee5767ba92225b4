//! The options that every analysis shares, and the table they produce.

mod columns;
mod filter;
mod groups;
mod join;
mod naming;
mod reshape;
mod source;
mod totals;

pub use columns::{counts, in_time_order, numbers};
pub use groups::{each_group, grouped, unless_thin, warn_of_lookalikes};
pub use naming::{for_group, in_group};
pub use source::{DataFile, Source};

use super::{Context, Output};
use crate::data::{Column, Group, Record, Table, Value};
use crate::expr::{self, Formula, Path};
use crate::source::options::{FromYaml, Mentions, Named, mismatch, options};
use crate::source::yaml::Node;
use crate::source::{Excerpt, Outcome, gather};
use crate::text::list_in_prose;
use filter::filter;
use join::Join;
use reshape::{Levels, Longer, cross};

const CHUNK: usize = 50_000;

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

    pub fn keys(&self) -> impl Iterator<Item = &Record> + Clone {
        self.groups.iter().map(|group| &group.key)
    }

    /// A formula's value in each row, with summaries taken within groups.
    pub fn per_row(
        &self,
        formula: &Formula,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Vec<Value>> {
        // A selection that names a group, such as `count[site == "A" and year == 2010]`, is from the whole table.
        let is_by = |path: &Path| {
            self.table.find(&path.root).is_some_and(|column| self.by().any(|name| name == column.name))
        };
        let crosses = !formula.summarises() && formula.selections().flat_map(expr::Node::paths).any(is_by);
        let is_column = |path: &Path| path.steps.is_empty() && self.table.find(&path.root).is_some();
        if self.table.rows() > CHUNK && formula.is_row_wise() && formula.root.paths().all(is_column) {
            return self.in_chunks(formula, context);
        } else if self.groups.len() == 1 || formula.is_row_wise() || crosses {
            return formula.per_row(context.scope().with_table(&self.table));
        }
        let in_rows = |at: usize| {
            let group = &self.groups[at];
            let found = formula.per_row(context.scope().with_table(&self.table.part(&group.rows)));
            found.map_err(|problems| in_group(problems, &group.key))
        };
        let found = each_group(&self.groups, in_rows, &format!("to work out {formula}"), output)?;
        let mut values = vec![Value::Missing; self.table.rows()];
        for (group, found) in self.groups.iter().zip(found) {
            for (&row, value) in group.rows.iter().zip(found.into_iter().flatten()) {
                values[row] = value;
            }
        }
        Ok(values)
    }

    /// Each step of a formula makes a whole list, so a long table is worked through a piece at a time.
    fn in_chunks(&self, formula: &Formula, context: &Context<'_>) -> Outcome<Vec<Value>> {
        let rows = self.table.rows();
        let mut values = Vec::with_capacity(rows);
        for first in (0..rows).step_by(CHUNK) {
            let piece = self.table.part(&(first..rows.min(first + CHUNK)).collect::<Vec<_>>());
            values.extend(formula.per_row(context.scope().with_table(&piece))?);
        }
        Ok(values)
    }
}

impl DataOptions {
    pub fn load(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Data> {
        if self.data.is_empty() && self.cross.is_empty() {
            let hint = "add `data:` with a file such as data/counts.csv, or the id \
                 of a directive that makes a table";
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
            _ => stacked(tables),
        };
        let mut total_column = None;
        if let Some(longer) = &self.longer {
            total_column = totals::TotalColumn::find(&table, longer, context.span());
            table = longer.apply(&table)?;
        }
        table = cross(table, &self.cross)?;

        let early_condition = self.where_.as_ref().filter(|condition| !self.uses_derived(condition));
        let late_condition = self.where_.as_ref().filter(|condition| self.uses_derived(condition));
        for join in &self.join {
            let wanted = early_condition.filter(|condition| condition.is_row_wise());
            table = join.apply(table, wanted, context, output)?;
        }
        if let Some(condition) = early_condition {
            table = filter(self.split(table, condition), condition, context, output)?;
        }
        table = self.with_derived(table, context, output)?;
        if let Some(condition) = late_condition {
            table = filter(self.split(table, condition), condition, context, output)?;
        }
        output.warnings.0.extend(totals::among_rows(&table));
        output.warnings.0.extend(total_column.and_then(|column| column.warning(&table)));
        let groups = grouped(&table, &self.by, output)?;
        Ok(Data { table, groups })
    }

    fn uses_derived(&self, formula: &Formula) -> bool {
        formula.root.paths().any(|path| self.derive.get(&path.root).is_some())
    }

    /// Adds the columns of `derive`. An undefined value becomes a missing one, with a note.
    fn with_derived(&self, mut table: Table, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        for (name, formula) in self.derive.iter() {
            let data = self.split(table, formula);
            let mut values = data.per_row(formula, context, output)?;
            table = data.table;
            let undefined: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_undefined()).collect();
            if !undefined.is_empty() {
                let rows = table.name_rows(&undefined);
                output
                    .note(format!("{formula} is undefined for {rows}, so {} has no value there.", name.text));
            }
            for row in undefined {
                values[row] = Value::Missing;
            }
            table.set(Column::computed(&name.text, values));
        }
        Ok(table)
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

/// One table under another. Files need not agree on the case or spacing of a heading.
fn stacked(mut tables: Vec<Table>) -> Table {
    for at in 1..tables.len() {
        let above = &tables[..at];
        let table = &tables[at];
        let renamed = |column: &Column| {
            let same = above.iter().find_map(|other| other.find(&column.name)).filter(|same| {
                !(same.computed || column.computed) && table.names().all(|name| name != same.name)
            });
            column.renamed(&same.unwrap_or(column).name)
        };
        tables[at] = table.with_columns(table.columns.iter().map(renamed).collect());
    }
    Table::stack(&list_in_prose(&tables.iter().map(|table| &table.name).collect::<Vec<_>>()), &tables)
}

/// A confidence level or a risk: strictly between 0 and 1.
#[derive(Clone, Copy, Debug)]
pub struct Share(pub f64);

impl FromYaml for Share {
    fn expected() -> String {
        "a number between 0 and 1".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let level = f64::from_yaml(node, mentions).ok().filter(|&level| level > 0.0 && level < 1.0);
        level.map(Self).ok_or_else(|| mismatch::<Self>(node).hint("write 0.95 for 95%").into())
    }
}
