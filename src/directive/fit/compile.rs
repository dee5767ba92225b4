//! A model and a group's rows to a least-squares problem.
//!
//! It is built twice. The first build shows which levels any usable row depends on, so that
//! `if(upstream, mu[year], 0)` makes no unknown for a year with no upstream row. The second has
//! only those, with their constraints.

use std::collections::HashMap;

use super::levels::{Level, Levels};
use super::spec::{RESIDUAL, Spec};
use crate::data::{Record, Table, Value};
use crate::directive::Context;
use crate::directive::input::in_group;
use crate::expr::{Bindings, Derivatives, Formula, Graph, Operator, Path, Scope, Step, Term};
use crate::model::fit::Problem;
use crate::source::{Diagnostic, Outcome, Topic, gather, suggest};

/// One row of one equation. The problem's residuals are in the same order.
#[derive(Clone, Debug)]
pub struct Observation {
    pub equation: usize,
    /// Among the group's rows.
    pub row: usize,
    pub response: Term,
    pub prediction: Term,
    pub weight: f64,
    /// In the order of the model's `terms`; undefined for one that the equation does not use.
    pub terms: Vec<Term>,
}

#[derive(Default)]
pub struct Compiled {
    pub problem: Problem,
    /// In the order declared, without those that nothing depends on.
    pub levels: Vec<Level>,
    pub observations: Vec<Observation>,
    pub quantities: Vec<(String, Term)>,
    /// Rows that could not be used, and whether that is for a missing value.
    pub dropped: Vec<(usize, bool)>,
}

/// An equation's own rows, and the level that each use of a parameter picks in each.
struct Part {
    rows: Vec<usize>,
    table: Table,
    uses: Vec<(String, Vec<Option<usize>>)>,
}

pub fn compile(spec: &Spec, rows: &Table, key: &Record, context: &Context<'_>) -> Outcome<Compiled> {
    let build = || {
        let mut levels = Levels::default();
        let parts = gather(
            (0..spec.equations.len()).map(|equation| part(spec, equation, rows, &mut levels, context)),
        )?;
        let trial = build(spec, &parts, &mut levels, None, context)?;
        let mut depended_on = vec![false; trial.problem.unknowns.len()];
        let derivatives = Derivatives::new(&trial.problem.graph);
        trial
            .problem
            .residuals
            .iter()
            .flat_map(|&term| derivatives.of(term))
            .for_each(|(unknown, _)| depended_on[unknown] = true);
        let live: Vec<bool> = levels
            .0
            .values()
            .map(|level| level.unknown.is_some_and(|unknown| depended_on[unknown]))
            .collect();
        drop((trial, derivatives));
        let mut compiled = build(spec, &parts, &mut levels, Some(&live), context)?;
        if compiled.observations.is_empty() {
            return Ok(compiled);
        }
        add_summaries(spec, &levels, &live, key, context, &mut compiled)?;
        compiled.levels = levels
            .0
            .into_values()
            .zip(live)
            .filter(|(level, live)| *live || level.is_fixed())
            .map(|(level, _)| level)
            .collect();
        compiled
            .levels
            .sort_by_cached_key(|level| spec.parameters.names().position(|name| name == level.name));
        for same in compiled
            .levels
            .chunk_by_mut(|a, b| a.name == b.name)
            .filter(|same| same[0].index.len() == 1 && same[0].index[0].number().is_some())
        {
            same.sort_by(|a, b| a.index[0].order(&b.index[0]));
        }
        Ok(compiled)
    };
    build().map_err(|problems| in_group(problems, key))
}

fn part(
    spec: &Spec,
    equation: usize,
    all: &Table,
    levels: &mut Levels,
    context: &Context<'_>,
) -> Outcome<Part> {
    let mut rows: Vec<usize> = (0..all.rows()).collect();
    if let Some(condition) = &spec.equations[equation].1.where_ {
        let applies = condition.per_row(context.scope().with_table(all))?;
        if let Some(row) = applies.iter().position(|value| !matches!(value, Value::Bool(_))) {
            let message = format!("this is not true or false for {}", all.name_rows(&[row]));
            return Diagnostic::error(&condition.span(), message)
                .hint("test for missing values with `is_missing`")
                .into();
        }
        rows.retain(|&row| applies[row] == Value::Bool(true));
        if rows.is_empty() {
            return Diagnostic::error(&condition.span(), "no row meets this condition")
                .hint("check the values it compares with")
                .about(Topic::TooFew)
                .into();
        }
    }
    let table = all.select(&rows);
    let mut uses: Vec<(String, Vec<Option<usize>>)> = Vec::new();
    for (_, formula) in spec.formulas(equation) {
        for path in formula.root.paths().filter(|path| spec.parameters.get(&path.root).is_some()) {
            if !uses.iter().any(|(spelling, _)| *spelling == path.to_string()) {
                uses.push((
                    path.to_string(),
                    levels.register(spec, formula, path, context.scope().with_table(&table))?,
                ));
            }
        }
    }
    Ok(Part { rows, table, uses })
}

fn build(
    spec: &Spec,
    parts: &[Part],
    levels: &mut Levels,
    live: Option<&[bool]>,
    context: &Context<'_>,
) -> Outcome<Compiled> {
    let mut compiled = Compiled::default();
    levels.declare(spec, live, &mut compiled.problem)?;
    let graph = &mut compiled.problem.graph;
    let mut residuals: Vec<Vec<Term>> = Vec::new();
    for (equation, part) in parts.iter().enumerate() {
        let scope = context.scope().with_table(&part.table);
        let term = |level: &Option<usize>| level.map_or(Term::Constant(f64::NAN), |at| levels.0[at].term);
        let mut bindings: Bindings = part
            .uses
            .iter()
            .map(|(spelling, picked)| (spelling.clone(), picked.iter().map(term).collect()))
            .collect();
        let mut sides = Vec::new();
        for (name, formula) in spec.formulas(equation) {
            for path in formula.root.paths().filter(|path| path.root == RESIDUAL && !path.steps.is_empty()) {
                bindings.insert(
                    path.to_string(),
                    borrowed_residuals(spec, formula, path, parts, &residuals, context)?,
                );
            }
            let terms = formula.lower(graph, &bindings, scope)?;
            match name {
                Some(name) => drop(bindings.insert(name.to_owned(), terms)),
                None => sides.push(terms),
            }
        }
        let weights = weights(spec.equations[equation].1.weight.as_ref(), scope, part.rows.len())?;
        let columns: Vec<_> = spec
            .names_in(equation)
            .into_iter()
            .filter(|name| !bindings.contains_key(*name))
            .filter_map(|name| part.table.find(name))
            .collect();
        let own: Vec<Term> = sides[0]
            .iter()
            .zip(&sides[1])
            .map(|(&response, &prediction)| graph.binary(Operator::Subtract, response, prediction))
            .collect();
        for (at, &row) in part.rows.iter().enumerate() {
            let weighted = graph.binary(Operator::Multiply, own[at], Term::Constant(weights[at].sqrt()));
            if weighted.is_undefined() {
                compiled.dropped.push((
                    row,
                    weights[at].is_nan() || columns.iter().any(|column| column.get(at).is_missing()),
                ));
                continue;
            }
            let terms = spec
                .terms
                .names()
                .map(|name| bindings.get(name).map_or(Term::Constant(f64::NAN), |terms| terms[at]))
                .collect();
            compiled.problem.residuals.push(weighted);
            compiled.observations.push(Observation {
                equation,
                row,
                response: sides[0][at],
                prediction: sides[1][at],
                weight: weights[at],
                terms,
            });
        }
        residuals.push(own);
    }
    compiled.dropped.sort_unstable();
    compiled.dropped.dedup_by_key(|(row, _)| *row);
    Ok(compiled)
}

fn weights(formula: Option<&Formula>, scope: Scope<'_>, rows: usize) -> Outcome<Vec<f64>> {
    let Some(formula) = formula else { return Ok(vec![1.0; rows]) };
    let weights = formula.numbers(scope)?;
    if weights.iter().any(|&weight| weight <= 0.0) {
        return Diagnostic::error(&formula.span(), "a weight must be positive")
            .hint("leave rows out with `where` instead")
            .into();
    }
    Ok(weights)
}

/// For each row of the equation being built, the residual of an earlier equation that `path` asks for.
fn borrowed_residuals(
    spec: &Spec,
    formula: &Formula,
    path: &Path,
    parts: &[Part],
    earlier: &[Vec<Term>],
    context: &Context<'_>,
) -> Outcome<Vec<Term>> {
    let names = spec.equations.names().take(earlier.len());
    let wanted = path.steps[0].literal().unwrap_or_default();
    let Some(source) = names.clone().position(|name| name == wanted) else {
        return formula
            .error(&path.root_at, format!("no earlier equation is named `{wanted}`"))
            .hint(suggest(&wanted, "earlier equations", names))
            .into();
    };
    let keys = |part: &Part| match &path.steps[1..] {
        [] => Outcome::Ok(part.rows.iter().map(usize::to_string).collect::<Vec<_>>()),
        [Step::Index(key)] => Ok(formula
            .part(key)
            .per_row(context.scope().with_table(&part.table))?
            .iter()
            .map(Value::key)
            .collect()),
        _ => formula
            .error(&path.root_at, "a residual takes at most one index")
            .hint(format!("write `{RESIDUAL}.{wanted}[year]`"))
            .into(),
    };
    let mut by_key = HashMap::new();
    for (key, &term) in
        keys(&parts[source])?.into_iter().zip(&earlier[source]).filter(|(_, term)| !term.is_undefined())
    {
        if by_key.insert(key.clone(), term).is_some() {
            return formula
                .error(&path.root_at, format!("`{wanted}` has more than one row for {key}"))
                .hint("index by a column that tells its rows apart")
                .into();
        }
    }
    Ok(keys(&parts[earlier.len()])?
        .iter()
        .map(|key| by_key.get(key).copied().unwrap_or(Term::Constant(f64::NAN)))
        .collect())
}

/// Adds the quantities and penalties, which are functions of the parameters alone.
fn add_summaries(
    spec: &Spec,
    levels: &Levels,
    live: &[bool],
    key: &Record,
    context: &Context<'_>,
    compiled: &mut Compiled,
) -> Outcome<()> {
    let mut bindings = Bindings::new();
    let lower = |formula: &Formula, graph: &mut Graph, bindings: &mut Bindings| {
        for path in formula.root.paths().filter(|path| spec.parameters.get(&path.root).is_some()) {
            bindings.insert(path.to_string(), levels.matching(formula, path, live)?);
        }
        Outcome::Ok(formula.lower(graph, bindings, context.scope().with_locals(key))?[0])
    };
    for (name, formula) in
        spec.terms_behind(spec.quantities.iter().map(|(_, formula)| formula).chain(&spec.penalties))
    {
        let term = lower(formula, &mut compiled.problem.graph, &mut bindings)?;
        bindings.insert(name.to_owned(), vec![term]);
    }
    for (name, formula) in spec.quantities.iter() {
        if spec.parameters.get(&name.text).is_some() {
            return Diagnostic::error(&name.span, format!("`{}` is already a parameter", name.text))
                .hint("give the quantity another name")
                .into();
        }
        let term = lower(formula, &mut compiled.problem.graph, &mut bindings)?;
        bindings.insert(name.text.clone(), vec![term]);
        compiled.quantities.push((name.text.clone(), term));
    }
    for formula in &spec.penalties {
        let term = lower(formula, &mut compiled.problem.graph, &mut bindings)?;
        compiled.problem.penalties.push(term);
    }
    Ok(())
}
