//! The distributions of parameters: priors, and random values with the series that they may form.

use indexmap::IndexMap;

use super::declare::family_of;
use super::levels::{Level, Levels, index_nodes};
use super::part::{Part, arguments_in};
use super::spec::Spec;
use crate::data::{Column, Table, Value};
use crate::directive::Context;
use crate::expr::{Kind, Law, Node, Operator};
use crate::model::fit::{Problem, Role, Statement};
use crate::source::{Diagnostic, Outcome};

const MAX_LEVELS: usize = 500_000;

/// One parameter's distribution, over a table with a row for each level that has it.
pub struct Stated<'a> {
    law: &'a Law,
    levels: Vec<usize>,
    part: Part,
}

/// Makes live whatever the live levels' distributions use. Each comes after those that it depends on.
pub fn gather_laws<'a>(
    spec: &'a Spec,
    rows: &Table,
    levels: &mut Levels,
    context: &Context<'_>,
) -> Outcome<Vec<Stated<'a>>> {
    let mut waiting: Vec<(&str, &Law)> =
        spec.parameters.names().filter_map(|name| Some((name, spec.stated_law(name)?))).collect();
    let mut all = Vec::new();
    while let Some(&(first, law)) = waiting.first() {
        let is_used = |name: &str| {
            waiting.iter().any(|(other, law)| *other != name && spec.names_behind(&law.whole).contains(name))
        };
        let Some(next) = waiting.iter().position(|(name, _)| !is_used(name)) else {
            let error = Diagnostic::error(
                &law.whole.span(),
                format!("the distributions of `{first}` and others depend on each other"),
            );
            return error.hint("only a parameter's own earlier levels can make a loop").into();
        };
        let (name, law) = waiting.remove(next);
        all.extend(stated(spec, name, law, rows, levels, context)?);
    }
    all.reverse();
    Ok(all)
}

fn stated<'a>(
    spec: &Spec,
    name: &str,
    law: &'a Law,
    rows: &Table,
    levels: &mut Levels,
    context: &Context<'_>,
) -> Outcome<Option<Stated<'a>>> {
    let mut own: Vec<usize> =
        (0..levels.0.len()).filter(|&at| levels.0[at].name == name && levels.0[at].is_live).collect();
    let Some(&first) = own.first() else { return Ok(None) };
    if family_of(law).is_discrete() {
        let error = Diagnostic::error(&law.whole.span(), "a parameter cannot have a distribution of counts");
        return error.hint("choose a continuous one").into();
    }
    let mut columns: Vec<String> = levels.0[first].index.keys().cloned().collect();
    let clock = clock(spec, name, law)?;
    if let Some((at, column)) = clock.clone().filter(|(at, _)| *at < columns.len()) {
        columns[at] = column;
        own = series(&own, at, law, levels)?;
    }
    let formulas = spec.with_terms(law.arguments.iter());
    let part_for = |own: &[usize], levels: &mut Levels| {
        let origins: Vec<Option<usize>> = own.iter().map(|&at| levels.0[at].row).collect();
        let table =
            table_of(own.iter().map(|&at| &levels.0[at]).collect(), &columns, &origins, spec, law, rows);
        Part::new(spec, &formulas, table, &origins, levels, context)
    };
    let mut part = part_for(&own, levels)?;
    if clock.is_some() {
        own = without_firsts(name, &own, &part, levels);
        part = part_for(&own, levels)?;
    }
    for at in part.picked() {
        levels.0[at].is_live = true;
    }
    Ok((!own.is_empty()).then_some(Stated { law, levels: own, part }))
}

/// Those of a series' levels that have a predecessor. One that has none becomes an ordinary parameter.
fn without_firsts(name: &str, own: &[usize], part: &Part, levels: &mut Levels) -> Vec<usize> {
    let is_absent = |level: &Level| level.name == name && !level.is_live && !level.is_fixed();
    let mut rest = Vec::new();
    for (row, &at) in own.iter().enumerate() {
        let mut used = part.uses.iter().filter_map(|(_, picked)| *picked.get(row)?);
        if used.any(|used| is_absent(&levels.0[used])) {
            levels.0[at].is_random = false;
        } else {
            rest.push(at);
        }
    }
    rest
}

/// Which index steps back in `x[stock, year - 1]`, and the column that it counts.
fn clock(spec: &Spec, name: &str, law: &Law) -> Outcome<Option<(usize, String)>> {
    for (_, formula) in spec.with_terms(law.arguments.iter()) {
        if let Some(path) = formula.root.paths().find(|path| path.root == name) {
            let nodes = index_nodes(formula, path)?;
            let counted = |node: &Node| match &node.kind {
                Kind::Binary(Operator::Subtract, column, steps)
                    if matches!(steps.kind, Kind::Number(1.0..)) =>
                {
                    column.name().map(str::to_owned)
                }
                _ => None,
            };
            let found = nodes.iter().enumerate().find_map(|(at, node)| Some((at, counted(node)?)));
            let error = formula.error(
                &path.root_at,
                format!("the distribution of `{name}` can use only its earlier levels"),
            );
            return found.map(Some).ok_or_else(|| error.hint(format!("write `{name}[year - 1]`")).into());
        }
    }
    Ok(None)
}

/// The levels of each series in order, with one for every step from its first to its last.
fn series(own: &[usize], clock: usize, law: &Law, levels: &mut Levels) -> Outcome<Vec<usize>> {
    let mut spans: IndexMap<Vec<String>, (Level, f64, f64)> = IndexMap::new();
    for level in own.iter().map(|&at| &levels.0[at]) {
        let Some(time) = level.index[clock].quantity().filter(|time| time.fract() == 0.0) else {
            let error = Diagnostic::error(
                &law.whole.span(),
                format!("a series steps by whole numbers, and this has {}", level.spelled()),
            );
            return error.hint("index it by a count of years or days, such as `year(date)`").into();
        };
        let mut others = level.path();
        others.remove(clock + 1);
        let (_, first, last) = spans.entry(others).or_insert_with(|| (level.clone(), time, time));
        *first = first.min(time);
        *last = last.max(time);
    }
    if spans.values().map(|(_, first, last)| last - first + 1.0).sum::<f64>() > MAX_LEVELS as f64 {
        let error = Diagnostic::error(
            &law.whole.span(),
            format!("with its gaps, this would have more than {MAX_LEVELS} levels"),
        );
        return error.hint("look for a mistyped time, or count in longer steps").into();
    }
    let mut all = Vec::new();
    for (example, first, last) in spans.into_values() {
        for step in 0..=(last - first) as usize {
            let mut index = example.index.clone();
            index[clock] = (first + step as f64).into();
            let level = example.in_gap(index);
            let entry = levels.0.entry(level.path());
            all.push(entry.index());
            entry.or_insert(level).is_live = true;
        }
    }
    Ok(all)
}

/// A row for each level, with its indexes and the columns of its first row. A gap has only the
/// columns that never vary.
fn table_of(
    own: Vec<&Level>,
    indexes: &[String],
    origins: &[Option<usize>],
    spec: &Spec,
    law: &Law,
    rows: &Table,
) -> Table {
    let mut columns = Vec::new();
    for (at, name) in indexes.iter().enumerate() {
        columns.push(Column::read(name, own.iter().map(|level| level.index[at].clone()).collect()));
    }
    let used = spec.names_behind(&law.whole).into_iter().filter(|name| spec.parameters.get(name).is_none());
    for column in used.filter_map(|name| rows.find(name)).filter(|column| !indexes.contains(&column.name)) {
        let in_gap = if column.varies() { Value::Missing } else { column.get(0) };
        columns.push(column.with_values(
            origins.iter().map(|row| row.map_or_else(|| in_gap.clone(), |row| column.get(row))).collect(),
        ));
    }
    if columns.is_empty() { Table::unit() } else { Table::new(rows.name.clone(), columns) }
}

impl Stated<'_> {
    pub fn add_to(
        &self,
        problem: &mut Problem,
        spec: &Spec,
        levels: &Levels,
        context: &Context<'_>,
    ) -> Outcome<()> {
        let formulas = spec.with_terms(self.law.arguments.iter());
        let columns = self.part.lower(
            &formulas,
            &mut self.part.bindings(levels, false),
            &mut problem.graph,
            context,
        )?;
        for (row, level) in self.levels.iter().map(|&at| &levels.0[at]).enumerate() {
            let arguments = arguments_in(&columns, row);
            if arguments.iter().any(|argument| argument.is_undefined()) {
                let error = Diagnostic::error(
                    &self.law.whole.span(),
                    format!("this distribution is undefined for {}", level.spelled()),
                );
                return error
                    .hint("give that level a row with the columns that it uses; the response may be missing")
                    .into();
            }
            let role = match level.unknown {
                Some(unknown) if level.is_random => Role::Random(unknown),
                None if level.is_random => Role::Known,
                _ if level.is_fixed() => continue,
                _ => Role::Prior,
            };
            problem.statements.push(Statement {
                family: family_of(self.law),
                value: level.term,
                arguments,
                weight: 1.0,
                role,
            });
        }
        Ok(())
    }
}
