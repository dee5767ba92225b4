//! A fitted model's prediction along one column.

use indexmap::IndexSet;

use super::Fitted;
use super::declare::family_of;
use crate::data::{Column, Table};
use crate::directive::Context;
use crate::expr::{Bindings, Derivatives, Formula, Graph, Term, invert};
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
    let used: Vec<usize> = fitted.compiled.observations.iter().map(|observation| observation.row).collect();
    let [low, high] = extent(fitted.rows.points(&used, [x]).into_flattened())?;
    let low = if spec.preset.is_some() { 1e-6 * high } else { low };
    let xs: Vec<f64> =
        (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS)).collect();
    let grid = Table::new("", vec![Column::computed(x, xs.iter().map(|&x| x.into()).collect())]);
    let scope = context.scope().with_table(&grid).with_locals(&fitted.key);
    let mut graph = Graph::default();
    let term = |graph: &mut Graph, unknown: Option<usize>, fixed: Term| {
        unknown.map_or(fixed, |unknown| graph.unknown(unknown))
    };
    let mut bindings: Bindings = fitted
        .compiled
        .levels
        .iter()
        .map(|level| (level.name.clone(), vec![term(&mut graph, level.unknown, level.term)]))
        .collect();
    let equation = &spec.equations[0].1.equation;
    let needed = spec.names_behind(&equation.prediction);
    let mut predictions = Vec::new();
    for (name, formula) in spec.formulas(0).into_iter().filter(|(name, formula)| {
        name.map_or(std::ptr::eq(*formula, &equation.prediction), |name| needed.contains(name))
    }) {
        predictions = formula
            .frozen(context.scope().with_table(&fitted.rows))?
            .lower(&mut graph, &bindings, scope)
            .ok()?;
        bindings.extend(name.map(|name| (name.to_owned(), predictions.clone())));
    }
    let values = graph.values(&fit.estimates);
    let mut derivatives = Derivatives::new(&graph);
    derivatives.update(&graph, &values);
    let critical = t_critical(level, fit.interval_df());
    // The mean of a binomial is a count, and no share.
    let family = equation.law.as_ref().map(family_of);
    let range =
        family.map_or(
            Range::Real,
            |family| if family == Family::Binomial { Range::Positive } else { family.range() },
        );
    let point = |(&x, &term): (&f64, &Term)| {
        let value = term.value(&values);
        let error = if fit.converged { fit.error_of(derivatives.of(term)) } else { 0.0 };
        [x, value, range.moved(value, error, -critical), range.moved(value, error, critical)]
    };
    let points: Vec<[f64; 4]> = xs.iter().zip(&predictions).map(point).collect();
    let natural = || {
        let observed =
            columns_behind(fitted, &equation.response).into_iter().next().filter(|name| name != x)?;
        let is_observed = |name: &str| fitted.rows.find(name).is_some_and(|column| column.name == observed);
        let solve = |part: usize| {
            invert(
                &equation.response,
                &equation.response.root,
                &is_observed,
                points.iter().map(|point| point[part]).collect(),
                scope,
            )
        };
        let [value, one, other] = [solve(1)?, solve(2)?, solve(3)?];
        let points = (0..xs.len())
            .map(|at| [xs[at], value[at], one[at].min(other[at]), one[at].max(other[at])])
            .collect();
        Some((observed, points))
    };
    Some(Curve { natural: natural(), points })
}
