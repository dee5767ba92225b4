//! A fitted model's prediction along one column.

use indexmap::IndexSet;

use super::Fitted;
use super::declare::family_of;
use crate::data::{Column, Table};
use crate::directive::Context;
use crate::expr::{Bindings, Derivatives, Equation, Formula, Graph, Scope, Term, invert};
use crate::model::fit::{Family, Range};
use crate::stats::{extent, t_critical};

const STEPS: u32 = 80;

/// A model's prediction along one column: x, fitted, lower and upper.
pub struct Curve {
    pub points: Vec<[f64; 4]>,
    /// The same for the column that the response is a function of, if that can be solved for.
    pub natural: Option<(String, Vec<[f64; 4]>)>,
}

/// The columns that a formula of this model uses, apart from the `by` columns.
fn columns_behind(fitted: &Fitted, formula: &Formula) -> IndexSet<String> {
    let spec = &fitted.spec;
    let names = spec
        .names_behind(formula)
        .into_iter()
        .filter(|name| spec.parameters.get(name).is_none() && spec.terms.get(name).is_none());
    names
        .filter_map(|name| fitted.rows.find(name))
        .map(|column| column.name.clone())
        .filter(|name| !fitted.key.contains_key(name))
        .collect()
}

pub fn only_predictor(fits: &[Fitted]) -> Option<String> {
    let predictions = fits
        .iter()
        .flat_map(|fitted| columns_behind(fitted, &fitted.spec.equations[0].1.equation.prediction));
    let presets = fits
        .iter()
        .filter_map(|fitted| fitted.rows.find(&fitted.spec.preset.as_ref()?.spawners.text))
        .map(|column| column.name.clone());
    let mut columns: IndexSet<String> = predictions.chain(presets).collect();
    columns.pop().filter(|name| columns.is_empty() && fits[0].rows.find(name).is_some_and(Column::is_numeric))
}

/// `None` unless the prediction is a function of `x` alone.
pub fn curve(fitted: &Fitted, x: &str, level: f64, context: &Context<'_>) -> Option<Curve> {
    let fit = fitted.fit.as_ref()?;
    let spec = &fitted.spec;
    if spec.equations.len() > 1 || fitted.compiled.levels.iter().any(|level| !level.index.is_empty()) {
        return None;
    }
    let xs = steps_along(fitted, x)?;
    let grid = Table::new("", vec![Column::computed(x, xs.iter().map(|&x| x.into()).collect())]);
    let scope = context.scope().with_table(&grid).with_locals(&fitted.key);
    let (graph, predictions) = lower_prediction(fitted, scope, context)?;
    let values = graph.values(&fit.estimates);
    let mut derivatives = Derivatives::new(&graph);
    derivatives.update(&graph, &values);
    let critical = t_critical(level, fit.interval_df());
    let range = range_of_mean(&spec.equations[0].1.equation);
    let mut points = Vec::new();
    for (&x, &term) in xs.iter().zip(&predictions) {
        let value = term.value(&values);
        let error = if fit.converged { fit.error_of(derivatives.of(term)) } else { 0.0 };
        points.push([x, value, range.moved(value, error, -critical), range.moved(value, error, critical)]);
    }
    Some(Curve { natural: natural(fitted, x, &points, scope), points })
}

/// Even steps over the observed values of `x`, which for a preset start near zero.
fn steps_along(fitted: &Fitted, x: &str) -> Option<Vec<f64>> {
    let used: Vec<usize> = fitted.compiled.observations.iter().map(|observation| observation.row).collect();
    let [low, high] = extent(fitted.rows.points(&used, [x]).into_flattened())?;
    let low = if fitted.spec.preset.is_some() { 1e-6 * high } else { low };
    Some((0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS)).collect())
}

/// The prediction in each row of `grid`, as terms of a new graph over the fit's unknowns.
fn lower_prediction(fitted: &Fitted, grid: Scope<'_>, context: &Context<'_>) -> Option<(Graph, Vec<Term>)> {
    let mut graph = Graph::default();
    let mut bindings = Bindings::new();
    for level in &fitted.compiled.levels {
        let term = level.unknown.map_or(level.term, |unknown| graph.unknown(unknown));
        bindings.insert(level.name.clone(), vec![term]);
    }
    let spec = &fitted.spec;
    let prediction = &spec.equations[0].1.equation.prediction;
    let needed = spec.names_behind(prediction);
    let mut terms = Vec::new();
    for (name, formula) in spec.formulas(0) {
        let is_needed = name.map_or(std::ptr::eq(formula, prediction), |name| needed.contains(name));
        if !is_needed {
            continue;
        }
        let frozen = formula.frozen(context.scope().with_table(&fitted.rows))?;
        terms = frozen.lower(&mut graph, &bindings, grid).ok()?;
        if let Some(name) = name {
            bindings.insert(name.to_owned(), terms.clone());
        }
    }
    Some((graph, terms))
}

fn range_of_mean(equation: &Equation) -> Range {
    match equation.law.as_ref().map(family_of) {
        None => Range::Real,
        // The mean of a binomial is a count, and no share.
        Some(Family::Binomial) => Range::Positive,
        Some(family) => family.range(),
    }
}

/// The column that the response is a function of, and `points` solved for it.
fn natural(
    fitted: &Fitted,
    x: &str,
    points: &[[f64; 4]],
    grid: Scope<'_>,
) -> Option<(String, Vec<[f64; 4]>)> {
    let response = &fitted.spec.equations[0].1.equation.response;
    let observed = columns_behind(fitted, response).into_iter().next().filter(|name| name != x)?;
    let is_observed = |name: &str| fitted.rows.find(name).is_some_and(|column| column.name == observed);
    let solve = |part: usize| {
        let values = points.iter().map(|point| point[part]).collect();
        invert(response, &response.root, &is_observed, values, grid)
    };
    let [value, one, other] = [solve(1)?, solve(2)?, solve(3)?];
    let mut solved = Vec::new();
    for (at, &[x, ..]) in points.iter().enumerate() {
        solved.push([x, value[at], one[at].min(other[at]), one[at].max(other[at])]);
    }
    Some((observed, solved))
}
