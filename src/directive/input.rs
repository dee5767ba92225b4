//! The options that every analysis shares, and the table they produce.

use std::collections::HashMap;

use super::reshape::{Join, Levels, Longer, cross};
use super::{Context, Output};
use crate::data::format::counted;
use crate::data::{Column, Group, ReadOptions, Record, Table, Value};
use crate::expr::{Formula, Kind, Operator};
use crate::source::options::{FromYaml, Mention, Mentions, Named, OptionDoc, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, gather, list_in_prose, suggest};

/// How many rows a note names before it only counts.
const NAMED_ROWS: usize = 8;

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

options! {
    pub struct FileOptions {
        /// The file's path from the report's folder.
        file: Excerpt,
        /// A directive whose table stands in while the file has a heading and no rows.
        otherwise: Option<StandIn>,
    }
    ..read: ReadOptions
}

#[derive(Clone, Debug)]
pub struct StandIn(Excerpt);

impl FromYaml for StandIn {
    fn expected() -> String {
        "a directive's id".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let id = crate::source::options::scalar::<Self>(node)?;
        mentions.push(Mention { in_reserve: true, ..Mention::whole(&id.text, &id.span) });
        Ok(Self(id.clone()))
    }
}

#[derive(Clone, Debug)]
pub struct Source(pub FileOptions);

impl FromYaml for Source {
    fn expected() -> String {
        "a file, a table, or options for reading a file".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Map(..)) {
            return FileOptions::from_yaml(node, mentions).map(Self);
        }
        let file = crate::source::options::scalar::<Self>(node)?.clone();
        let source = Self(FileOptions { file, otherwise: None, read: ReadOptions::default() });
        mentions.extend(source.table_name().map(|(id, _)| Mention::whole(id, node.span())));
        Ok(source)
    }

    fn fields() -> Vec<OptionDoc> {
        FileOptions::fields()
    }
}

impl Source {
    /// The directive and table, unless this is a path.
    fn table_name(&self) -> Option<(&str, Option<&str>)> {
        let text = self.0.file.text.as_str();
        let (id, table) = text.split_once('.').map_or((text, None), |(id, table)| (id, Some(table)));
        let is_extension = |ending: &str| {
            ["csv", "tsv", "txt", "tab", "dat", "xlsx", "xls"].contains(&ending.to_lowercase().as_str())
        };
        (crate::expr::is_name(id)
            && table.is_none_or(|table| crate::expr::is_name(table) && !is_extension(table)))
        .then_some((id, table))
    }

    pub fn load(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let name = &self.0.file;
        let Some((id, wanted)) = self.table_name() else {
            let (input, described) = context.data_file(name, output)?;
            let options = self.0.read.or(&described);
            if let Some(StandIn(id)) = &self.0.otherwise
                && let grid = crate::data::read_grid(&input, &options)?
                && grid.rows.len() == 1
            {
                let table = Self(FileOptions { file: id.clone(), otherwise: None, read: options })
                    .load(context, output)?;
                context
                    .upstream
                    .output(&id.text)
                    .transpose()?
                    .into_iter()
                    .for_each(|earlier| output.rest_on(earlier, None));
                let head = &grid.rows[0];
                let columns =
                    gather((0..head.extent()).map(|at| table.column(&grid.excerpt(head, at)).cloned()))?;
                return Ok(table.with_columns(columns));
            }
            return context.upstream.table(&input, &options).map_err(|problems| problems.or_at(&name.span));
        };
        let Some(found) = context.upstream.output(id) else {
            let known =
                context.upstream.ids().into_iter().map(str::to_owned).chain(context.folder.list("data"));
            let error = Diagnostic::error(&name.span, format!("there is no directive or file `{id}`"));
            return error.hint(suggest(id, "ids and files", known)).into();
        };
        let tables = &found.map_err(|problems| problems.or_at(&name.span))?.tables;
        match wanted.map_or(tables.first().map(|(_, table)| table), |wanted| tables.get(wanted)) {
            Some(table) => Ok(table.clone().named(&name.text)),
            None => {
                Diagnostic::error(&name.span, format!("`{id}` has no table `{}`", wanted.unwrap_or_default()))
                    .hint(suggest(wanted.unwrap_or_default(), "tables", tables.keys()))
                    .into()
            }
        }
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

/// Rows as a reader would name them: "4 rows (North 1984 and South 1990 to 1992)".
pub fn name_rows(table: &Table, rows: &[usize]) -> String {
    let key = table.key_columns();
    let name = |row: usize| match (key.as_slice(), table.place(row)) {
        ([], Some(place)) => format!("line {}", place.line()),
        ([], None) => format!("row {}", row + 1),
        _ => key.iter().map(|column| column.values[row].key()).collect::<Vec<_>>().join(" "),
    };
    let follows = |&a: &usize, &b: &usize| {
        key.split_last().is_some_and(|(last, rest)| {
            let is_next =
                last.values[a].number().is_some_and(|number| Some(number + 1.0) == last.values[b].number());
            is_next && rest.iter().all(|column| column.values[a] == column.values[b])
        })
    };
    let (mut names, mut named) = (Vec::new(), 0);
    for run in rows.chunk_by(follows).take(NAMED_ROWS) {
        named += run.len();
        names.push(match (run, key.last()) {
            ([first, .., last], Some(column)) => {
                format!("{} to {}", name(*first), column.values[*last].key())
            }
            _ => name(run[0]),
        });
    }
    names.extend((rows.len() > named).then(|| format!("{} more", rows.len() - named)));
    format!("{} ({})", counted(rows.len(), "row"), list_in_prose(&names))
}

/// " for North", or nothing when there are no groups.
pub fn for_group(key: &Record) -> String {
    if key.is_empty() { String::new() } else { format!(" for {}", Group::name_of(key)) }
}

/// Says in each message which group it arose in, unless it is about a name, and so about all.
pub fn in_group(mut problems: crate::source::Problems, key: &Record) -> crate::source::Problems {
    let is_about_a_name =
        |message: &str| message.contains("has no column") || message.starts_with("no directive");
    for diagnostic in problems.0.iter_mut().filter(|diagnostic| !is_about_a_name(&diagnostic.message)) {
        diagnostic.message += &for_group(key);
    }
    problems
}

/// The numbers in a column of counts: NaN where missing, and never negative.
pub fn counts(table: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let numbers = numbers(table, name)?;
    match numbers.iter().position(|&count| count < 0.0) {
        None => Ok(numbers),
        Some(row) => (table.row_error(
            row,
            &name.span,
            format!("`{}` is {} here, and a count cannot be negative", name.text, numbers[row]),
        ))
        .hint(format!(
            "if this is a code for \"no value\", write `data: {{file: {}, missing: {}}}`",
            table.name, numbers[row]
        ))
        .into(),
    }
}

/// The numbers in a column: NaN where missing.
pub fn numbers(table: &Table, name: &Excerpt) -> Outcome<Vec<f64>> {
    let number = |value: &Value| match value.number() {
        None if !value.is_missing() => Diagnostic::error(
            &name.span,
            format!("`{}` should hold numbers, but has {}", name.text, value.describe()),
        )
        .hint(suggest(
            "",
            "columns of numbers",
            table.columns.iter().filter(|column| column.is_numeric()).map(|column| &column.name),
        ))
        .into(),
        number => Ok(number.unwrap_or(f64::NAN)),
    };
    table.column(name)?.values.iter().map(number).collect()
}

/// A group's rows from first to last. Each must have a time of its own.
pub fn in_time_order(table: &Table, group: &Group, times: &[f64], name: &Excerpt) -> Outcome<Vec<usize>> {
    if let Some(&row) = group.rows.iter().find(|&&row| times[row].is_nan()) {
        return table
            .row_error(row, &name.span, format!("this row has no `{}`", name.text))
            .hint("fill it in, or delete the row")
            .into();
    }
    let mut rows = group.rows.clone();
    rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let Some(pair) = rows.windows(2).find(|pair| times[pair[0]] == times[pair[1]]) else { return Ok(rows) };
    let first = table
        .place(pair[0])
        .map_or_else(String::new, |place| format!("it is also on line {}; ", place.line()));
    (table.row_error(
        pair[1],
        &name.span,
        format!("{} {} is repeated{}", name.text, times[pair[1]], for_group(&group.key)),
    ))
    .hint(format!("{first}remove one row, or use `by` if the rows are different populations"))
    .into()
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
