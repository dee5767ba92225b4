//! The separate unknowns that a model's parameters stand for: `a[stock]` is one for each stock.

use indexmap::IndexMap;

use super::spec::{ParameterOptions, Spec};
use crate::data::{Record, Value};
use crate::expr::{Formula, Graph, Kind, Node, Operator, Path, Scope, Step, Term};
use crate::model::fit::{Problem, Unknown};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};

const MAX_UNKNOWNS: usize = 2_000;

/// One value of a parameter.
#[derive(Clone, Debug)]
pub struct Level {
    pub name: String,
    /// The value of each index, under the index's own spelling.
    pub index: Record,
    pub term: Term,
    /// Its position among the solver's unknowns. One that is fixed, or that a constraint
    /// determines, has none.
    pub unknown: Option<usize>,
    /// Start, min, max, fixed, and the prior's mean and deviation. NaN where not given.
    settings: [f64; 6],
}

impl Level {
    pub fn is_fixed(&self) -> bool {
        !self.settings[3].is_nan()
    }

    /// `a`, or `a[North]`.
    pub fn spelled(&self) -> String {
        if self.index.is_empty() {
            self.name.clone()
        } else {
            format!("{}[{}]", self.name, crate::data::Group::name_of(&self.index))
        }
    }

    pub fn path(&self) -> Vec<String> {
        std::iter::once(self.name.clone()).chain(self.index.values().map(Value::key)).collect()
    }
}

/// The levels that occur, by [`Level::path`].
#[derive(Clone, Default)]
pub struct Levels(pub IndexMap<Vec<String>, Level>);

fn index_nodes(formula: &Formula, path: &Path) -> Outcome<Vec<Node>> {
    gather(path.steps.iter().map(|step| {
        match step {
            Step::Index(node) => Ok(node.clone()),
            Step::Field(name, at) => Ok(Node { kind: Kind::Text(name.clone()), at: at.clone() }),
            Step::Every(at) => formula
                .error(at, "`*` cannot index a parameter in an equation")
                .hint("it can in `quantities` and `penalties`")
                .into(),
        }
    }))
}

impl Levels {
    /// Registers the levels that `path` picks in the scope's rows, and gives each row's.
    pub fn register(
        &mut self,
        spec: &Spec,
        formula: &Formula,
        path: &Path,
        scope: Scope<'_>,
    ) -> Outcome<Vec<Option<usize>>> {
        let Some(options) = spec.parameters.get(&path.root) else { return Ok(Vec::new()) };
        let nodes = index_nodes(formula, path)?;
        let earlier = self
            .0
            .values()
            .find(|level| level.name == path.root)
            .map(|level| level.index.keys().cloned().collect::<Vec<_>>());
        let names = earlier.unwrap_or_else(|| {
            let name = |(at, node): (usize, &Node)| {
                node.name().map_or_else(|| format!("index_{}", at + 1), str::to_owned)
            };
            nodes.iter().enumerate().map(name).collect()
        });
        if names.len() != nodes.len() || names.iter().collect::<indexmap::IndexSet<_>>().len() != names.len()
        {
            let error = formula
                .error(&path.root_at, format!("`{}` is not indexed the same way everywhere", path.root));
            return error.hint("give it the same number of different indexes wherever it is used").into();
        }
        let keys = gather(nodes.iter().map(|node| formula.part(node).per_row(scope)))?;
        let settings = settings(options, scope)?;
        let rows = if keys.is_empty() { 1 } else { keys[0].len() };
        let level = |row: usize| {
            let index: Record =
                names.iter().cloned().zip(keys.iter().map(|values| values[row].clone())).collect();
            if index.values().any(|value| value.is_missing() || value.is_undefined()) {
                return None;
            }
            let own =
                settings.each_ref().map(|values| values.as_ref().map_or(f64::NAN, |values| values[row]));
            let level = Level {
                name: path.root.clone(),
                index,
                term: Term::Constant(f64::NAN),
                unknown: None,
                settings: own,
            };
            let entry = self.0.entry(level.path());
            let at = entry.index();
            entry.or_insert(level);
            Some(at)
        };
        Ok((0..rows).map(level).collect())
    }

    /// Gives each level a term. Only those in `live`, if it is given, become unknowns, and only
    /// then are the constraints applied, since they are over the levels that matter.
    pub fn declare(&mut self, spec: &Spec, live: Option<&[bool]>, problem: &mut Problem) -> Outcome<()> {
        let is_live = |at: usize| live.is_none_or(|live| live[at]);
        let estimated: Vec<usize> =
            (0..self.0.len()).filter(|&at| is_live(at) && !self.0[at].is_fixed()).collect();
        let sums = if live.is_some() { self.zero_sums(spec, &estimated)? } else { Vec::new() };
        for level in self.0.values_mut() {
            (level.term, level.unknown) =
                (Term::Constant(if level.is_fixed() { level.settings[3] } else { 0.0 }), None);
        }
        for &at in estimated.iter().filter(|at| !sums.iter().any(|set| set.last() == Some(at))) {
            let level = &mut self.0[at];
            level.term = problem.graph.unknown(problem.unknowns.len());
            level.unknown = Some(problem.unknowns.len());
            problem.unknowns.push(if live.is_some() {
                level.bounds(spec)?
            } else {
                Unknown { start: 0.0, min: 0.0, max: 0.0 }
            });
        }
        if live.is_some() && problem.unknowns.len() > MAX_UNKNOWNS {
            let error = Diagnostic::error(
                &spec.name.span,
                format!("this model has {} parameters", problem.unknowns.len()),
            );
            return error.hint(format!("the limit is {MAX_UNKNOWNS}; fit separate groups with `by`")).into();
        }
        for (&last, others) in sums.iter().filter_map(|set| set.split_last()) {
            let terms: Vec<Term> =
                others.iter().map(|&at| self.0[at].term).chain([Term::Constant(0.0)]).collect();
            let total = problem.graph.reduce(Operator::Add, &terms);
            self.0[last].term = problem.graph.binary(Operator::Subtract, Term::Constant(0.0), total);
        }
        problem.penalties.extend(estimated.iter().filter_map(|&at| self.0[at].prior(&mut problem.graph)));
        Ok(())
    }

    /// The sets of levels that must each sum to zero.
    fn zero_sums(&self, spec: &Spec, estimated: &[usize]) -> Outcome<Vec<Vec<usize>>> {
        let mut sets: IndexMap<Vec<String>, Vec<usize>> = IndexMap::new();
        for &at in estimated {
            let level = &self.0[at];
            let Some(options) = spec.parameters.get(&level.name) else { continue };
            let Some(over) = options.sum_to_zero.as_ref().filter(|over| over.text != "false") else {
                continue;
            };
            let refuse =
                |message: String, hint: String| Diagnostic::error(&over.span, message).hint(hint).into();
            if options.min.is_some() || options.max.is_some() || level.index.is_empty() {
                return refuse(
                    format!("`{}` cannot sum to zero", level.name),
                    "that needs an index, and no bounds".to_owned(),
                );
            } else if over.text != "true" && !level.index.contains_key(&over.text) {
                return refuse(
                    format!("`{}` has no index `{}`", level.name, over.text),
                    crate::source::suggest(&over.text, "indexes", level.index.keys()),
                );
            }
            let within = level
                .index
                .iter()
                .filter(|(name, _)| over.text != "true" && **name != over.text)
                .map(|(_, value)| value.key());
            sets.entry(std::iter::once(level.name.clone()).chain(within).collect()).or_default().push(at);
        }
        Ok(sets.into_values().collect())
    }

    /// The terms of the live levels that a path with literal or `*` indexes picks.
    pub fn matching(&self, formula: &Formula, path: &Path, live: &[bool]) -> Outcome<Vec<Term>> {
        let fits = |level: &Level| {
            let picks = |(step, value): (&Step, &Value)| {
                matches!(step, Step::Every(_)) || step.literal() == Some(value.key())
            };
            level.name == path.root
                && level.index.len() == path.steps.len()
                && path.steps.iter().zip(level.index.values()).all(picks)
        };
        let terms: Vec<Term> = self
            .0
            .values()
            .zip(live)
            .filter(|(level, _)| fits(level))
            .filter(|(level, live)| **live || level.is_fixed())
            .map(|(level, _)| level.term)
            .collect();
        if !terms.is_empty() {
            return Ok(terms);
        }
        let known = self.0.values().filter(|level| level.name == path.root).map(Level::spelled);
        let error = formula.error(&path.root_at, format!("the fit has no `{path}`"));
        error
            .hint(crate::source::suggest(&path.to_string(), "levels", known))
            .hint("here an index is a value in quotes, a number or `*`")
            .into()
    }
}

fn settings(options: &ParameterOptions, scope: Scope<'_>) -> Outcome<[Option<Vec<f64>>; 6]> {
    let prior = options.prior.as_ref();
    let formulas = [
        options.start.as_ref(),
        options.min.as_ref(),
        options.max.as_ref(),
        options.fixed.as_ref(),
        prior.map(|prior| &prior.mean),
        prior.map(|prior| &prior.sd),
    ];
    let mut values =
        gather(formulas.map(|formula| formula.map(|formula| formula.numbers(scope)).transpose()))?
            .into_iter();
    let values: [Option<Vec<f64>>; 6] = std::array::from_fn(|_| values.next().flatten());
    match prior.zip(values[5].as_ref()) {
        Some((prior, deviations)) if deviations.iter().any(|&sd| sd <= 0.0) => {
            Diagnostic::error(&prior.sd.span(), "a prior's standard deviation must be positive")
                .hint("use `fixed` for a value that is known")
                .into()
        }
        _ => Ok(values),
    }
}

impl Level {
    fn bounds(&self, spec: &Spec) -> Outcome<Unknown> {
        let [start, min, max, _, prior_mean, _] = self.settings;
        let or = |given: f64, otherwise: f64| if given.is_nan() { otherwise } else { given };
        let (min, max) = (or(min, f64::NEG_INFINITY), or(max, f64::INFINITY));
        let start = or(start, or(prior_mean, 1.0).max(min).min(max));
        if start.is_finite() && min < max && (min..=max).contains(&start) {
            return Ok(Unknown { start, min, max });
        }
        let name: &Excerpt = spec
            .parameters
            .iter()
            .map(|(name, _)| name)
            .find(|name| name.text == self.name)
            .unwrap_or(&spec.name);
        Diagnostic::error(
            &name.span,
            format!("`{}` starts at {start}, with bounds of {min} and {max}", self.spelled()),
        )
        .hint("`min` must be below `max`, with `start` between them; use `fixed` for a value that is known")
        .into()
    }

    fn prior(&self, graph: &mut Graph) -> Option<Term> {
        let [.., mean, deviation] = self.settings;
        (!(mean + deviation).is_nan()).then(|| {
            let distance = graph.binary(Operator::Subtract, self.term, Term::Constant(mean));
            graph.binary(Operator::Divide, distance, Term::Constant(deviation))
        })
    }
}
