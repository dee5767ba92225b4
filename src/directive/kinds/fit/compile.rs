//! A model and a group's rows to a problem for the solver.
//!
//! It is built twice. The first build shows which levels any usable row depends on, so that
//! `if(upstream, mu[year], 0)` makes no unknown for a year with no upstream row. The second has
//! only those, with their constraints and distributions.

use std::collections::HashMap;

use super::declare::family_of;
use super::laws::gather_laws;
use super::levels::{Level, Levels};
use super::part::{Part, arguments_in};
use super::quantities::{self, Quantity};
use super::spec::{RESIDUAL, Spec};
use crate::data::{Column, Record, Table, Value};
use crate::directive::Context;
use crate::directive::input::in_group;
use crate::expr::{Bindings, Derivatives, Formula, Graph, Law, Operator, Path, Scope, Step, Term};
use crate::model::fit::{Problem, Role, Statement};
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
    pub terms: Box<[Term]>,
}

#[derive(Default)]
pub struct Compiled {
    pub problem: Problem,
    /// In the order declared, without those that nothing depends on.
    pub levels: Vec<Level>,
    pub observations: Vec<Observation>,
    pub quantities: Vec<Quantity>,
    /// Rows that could not be used, and whether that is for a missing value.
    pub dropped: Vec<(usize, bool)>,
    /// For each new row, the first equation's prediction and the arguments of its distribution.
    pub predictions: Vec<(Term, [Term; 3])>,
}

/// An equation over the rows that it applies to.
struct Applied {
    /// Among the group's.
    rows: Vec<usize>,
    part: Part,
}

/// `new` are rows to predict for.
pub fn compile(
    spec: &Spec,
    rows: &Table,
    new: Option<&Table>,
    key: &Record,
    context: &Context<'_>,
) -> Outcome<Compiled> {
    compile_group(spec, rows, new, key, context).map_err(|problems| in_group(problems, key))
}

fn compile_group(
    spec: &Spec,
    rows: &Table,
    new: Option<&Table>,
    key: &Record,
    context: &Context<'_>,
) -> Outcome<Compiled> {
    let mut levels = Levels::default();
    let equations = gather(
        (0..spec.equations.len()).map(|equation| applied(spec, equation, rows, &mut levels, context)),
    )?;
    mark_live(&build(spec, &equations, &mut levels, true, context)?.problem, &mut levels);
    let predicted = spec.with_terms(spec.equations[0].1.equation.formulas().skip(1));
    let new =
        new.map(|table| Part::new(spec, &predicted, table.clone(), &[], &mut levels, context)).transpose()?;
    // A random value that no row informs still has its distribution.
    for at in new.iter().flat_map(Part::picked) {
        levels.0[at].is_live |= levels.0[at].is_random;
    }
    let laws = gather_laws(spec, rows, &mut levels, context)?;
    let mut compiled = build(spec, &equations, &mut levels, false, context)?;
    if compiled.observations.is_empty() {
        return Ok(compiled);
    }
    if let Some(serial) = &spec.serial {
        serial.link(rows, &mut compiled)?;
    }
    for law in laws {
        law.add_to(&mut compiled.problem, spec, &levels, context)?;
    }
    compiled.problem.keep_spreads_positive();
    if let Some(part) = new {
        let columns =
            part.lower(&predicted, &mut part.bindings(&levels, true), &mut compiled.problem.graph, context)?;
        compiled.predictions =
            (0..part.table.rows()).map(|row| (columns[0][row], arguments_in(&columns[1..], row))).collect();
    }
    quantities::add(spec, &levels, key, context, &mut compiled)?;
    compiled.levels = in_order(spec, levels);
    Ok(compiled)
}

fn mark_live(trial: &Problem, levels: &mut Levels) {
    let derivatives = Derivatives::new(&trial.graph);
    let arguments = trial.statements.iter().flat_map(|statement| statement.arguments);
    let mut is_used = vec![false; trial.unknowns.len()];
    for (unknown, _) in trial.residuals.iter().copied().chain(arguments).flat_map(|term| derivatives.of(term))
    {
        is_used[unknown] = true;
    }
    for level in levels.0.values_mut() {
        level.is_live = level.unknown.is_some_and(|unknown| is_used[unknown]);
    }
}

/// As they were declared, and by their index if that is one number.
fn in_order(spec: &Spec, levels: Levels) -> Vec<Level> {
    let mut levels: Vec<Level> =
        levels.0.into_values().filter(|level| level.is_live || level.is_fixed()).collect();
    levels.sort_by_cached_key(|level| spec.parameters.names().position(|name| name == level.name));
    for same in levels.chunk_by_mut(|a, b| a.name == b.name) {
        if same[0].index.len() == 1 && same[0].index[0].number().is_some() {
            same.sort_by(|a, b| a.index[0].order(&b.index[0]));
        }
    }
    levels
}

fn applied(
    spec: &Spec,
    equation: usize,
    all: &Table,
    levels: &mut Levels,
    context: &Context<'_>,
) -> Outcome<Applied> {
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
    let origins: Vec<Option<usize>> = rows.iter().copied().map(Some).collect();
    let part = Part::new(spec, &spec.formulas(equation), all.select(&rows), &origins, levels, context)?;
    Ok(Applied { rows, part })
}

fn build(
    spec: &Spec,
    equations: &[Applied],
    levels: &mut Levels,
    is_trial: bool,
    context: &Context<'_>,
) -> Outcome<Compiled> {
    let mut compiled = Compiled::default();
    compiled.problem.is_restricted = spec.is_restricted;
    levels.declare(spec, is_trial, &mut compiled.problem)?;
    let mut residuals: Vec<Vec<Term>> = Vec::new();
    for (equation, applied) in equations.iter().enumerate() {
        let mut bindings = applied.part.bindings(levels, false);
        for (_, formula) in spec.formulas(equation) {
            for path in formula.root.paths().filter(|path| path.root == RESIDUAL && !path.steps.is_empty()) {
                bindings.insert(
                    path.to_string(),
                    borrowed_residuals(spec, formula, path, equations, &residuals, context)?,
                );
            }
        }
        residuals.push(add_equation(spec, equation, applied, bindings, &mut compiled, context)?);
    }
    compiled.dropped.sort_unstable();
    compiled.dropped.dedup_by_key(|(row, _)| *row);
    Ok(compiled)
}

/// Adds an observation for each usable row, and returns the residual of every row.
fn add_equation(
    spec: &Spec,
    equation: usize,
    applied: &Applied,
    bindings: Bindings,
    compiled: &mut Compiled,
    context: &Context<'_>,
) -> Outcome<Vec<Term>> {
    let lowered = Lowered::new(spec, equation, applied, bindings, &mut compiled.problem.graph, context)?;
    for (at, &row) in applied.rows.iter().enumerate() {
        lowered.observe(at, row, compiled)?;
    }
    Ok(lowered.residuals)
}

/// An equation as terms of the graph, with one for each row of `table`.
struct Lowered<'a> {
    spec: &'a Spec,
    equation: usize,
    table: &'a Table,
    bindings: Bindings,
    /// The response, the prediction, and then the arguments of the distribution.
    sides: Vec<Vec<Term>>,
    weights: Vec<f64>,
    residuals: Vec<Term>,
    /// The data that it uses.
    columns: Vec<&'a Column>,
}

impl<'a> Lowered<'a> {
    fn new(
        spec: &'a Spec,
        equation: usize,
        applied: &'a Applied,
        mut bindings: Bindings,
        graph: &mut Graph,
        context: &Context<'_>,
    ) -> Outcome<Self> {
        let options = &spec.equations[equation].1;
        let table = &applied.part.table;
        let sides = applied.part.lower(&spec.formulas(equation), &mut bindings, graph, context)?;
        let weights = weights(options.weight.as_ref(), context.scope().with_table(table), table.rows())?;
        let names = spec.names_in(equation).into_iter().filter(|name| !bindings.contains_key(*name));
        let columns = names.filter_map(|name| table.find(name)).collect();
        let mut residuals = Vec::with_capacity(table.rows());
        for (&response, &prediction) in sides[0].iter().zip(&sides[1]) {
            residuals.push(graph.subtract(response, prediction));
        }
        Ok(Self { spec, equation, table, bindings, sides, weights, residuals, columns })
    }

    /// Adds the table's row `at`, which is `row` among the group's, as an observation or as dropped.
    fn observe(&self, at: usize, row: usize, compiled: &mut Compiled) -> Outcome<()> {
        let weight = self.weights[at];
        let graph = &mut compiled.problem.graph;
        let weighted = graph.binary(Operator::Multiply, self.residuals[at], Term::Constant(weight.sqrt()));
        let arguments = arguments_in(&self.sides[2..], at);
        if weighted.is_undefined() || arguments.iter().any(|argument| argument.is_undefined()) {
            let is_missing = weight.is_nan() || self.columns.iter().any(|column| column.get(at).is_missing());
            compiled.dropped.push((row, is_missing));
            return Ok(());
        }
        let response = self.sides[0][at];
        let written = &self.spec.equations[self.equation].1.equation;
        if let Some(law) = &written.law {
            let statement = Statement {
                family: family_of(law),
                value: response,
                arguments,
                weight,
                role: Role::Observed,
            };
            check_observed(&statement, law, &written.response, self.table, at)?;
            compiled.problem.statements.push(statement);
        }
        let term = |name: &str| self.bindings.get(name).map_or(Term::Constant(f64::NAN), |terms| terms[at]);
        compiled.problem.residuals.push(weighted);
        compiled.observations.push(Observation {
            equation: self.equation,
            row,
            response,
            prediction: self.sides[1][at],
            weight,
            terms: self.spec.terms.names().map(term).collect(),
        });
        Ok(())
    }
}

fn check_observed(
    statement: &Statement,
    law: &Law,
    response: &Formula,
    table: &Table,
    row: usize,
) -> Outcome<()> {
    let known = |term: Term| if let Term::Constant(value) = term { Some(value) } else { None };
    let Some(value) = known(statement.value) else {
        let error = Diagnostic::error(
            &response.span(),
            "what is observed cannot depend on a parameter in a model with a likelihood",
        );
        return error
            .hint("move the parameter to the right of `~`, or give it a `random` distribution")
            .into();
    };
    match statement.family.refusal(value, known(statement.arguments[0])) {
        None => Ok(()),
        Some(wanted) => {
            let message = format!(
                "`{response}` is {value} in {}, which `{}` cannot give",
                table.name_rows(&[row]),
                law.name
            );
            table.row_error(row, &response.span(), message).hint(format!("it must be {wanted}")).into()
        }
    }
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
    parts: &[Applied],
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
    let keys = |applied: &Applied| residual_keys(formula, path, applied, context);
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

/// What pairs the rows of two equations: the index in `residual.NAME[year]`, or else the row itself.
fn residual_keys(
    formula: &Formula,
    path: &Path,
    applied: &Applied,
    context: &Context<'_>,
) -> Outcome<Vec<String>> {
    match &path.steps[1..] {
        [] => Ok(applied.rows.iter().map(usize::to_string).collect()),
        [Step::Index(key)] => {
            let keys = formula.part(key).per_row(context.scope().with_table(&applied.part.table))?;
            Ok(keys.iter().map(Value::key).collect())
        }
        _ => {
            let equation = path.steps[0].literal().unwrap_or_default();
            formula
                .error(&path.root_at, "a residual takes at most one index")
                .hint(format!("write `{RESIDUAL}.{equation}[year]`"))
                .into()
        }
    }
}
