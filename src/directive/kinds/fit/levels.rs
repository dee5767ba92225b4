//! The separate unknowns that a model's parameters stand for: `a[stock]` is one for each stock.

use indexmap::{IndexMap, IndexSet};

use super::declare::{ParameterOptions, SumToZero, family_of};
use super::spec::Spec;
use crate::data::{Group, Record, Value};
use crate::expr::{Formula, Graph, Kind, Node, Operator, Path, Scope, Step, Term};
use crate::model::fit::{Problem, Range, Unknown};
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

/// For least squares and for a likelihood, without the random ones.
const MAX_UNKNOWNS: [usize; 2] = [2_000, 400];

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
    /// Whether it is integrated out.
    pub is_random: bool,
    /// Whether any usable row depends on it.
    pub is_live: bool,
    /// The first of the group's rows that has it. A gap in a series has none.
    pub row: Option<usize>,
    settings: Settings,
}

/// What a parameter's options come to for one level.
#[derive(Clone, Copy, Debug, Default)]
struct Settings {
    start: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    fixed: Option<f64>,
    /// The mean and the standard deviation.
    prior: Option<(f64, f64)>,
}

impl Level {
    /// Another level of the same parameter, which no row has.
    pub fn in_gap(&self, index: Record) -> Self {
        Self { index, row: None, settings: Settings { fixed: None, ..self.settings }, ..self.clone() }
    }

    pub fn is_fixed(&self) -> bool {
        self.settings.fixed.is_some()
    }

    /// `a`, or `a[North]`.
    pub fn spelled(&self) -> String {
        spelling_of(&self.name, &self.index)
    }

    pub fn path(&self) -> Vec<String> {
        path_of(&self.name, &self.index)
    }
}

pub fn spelling_of(name: &str, index: &Record) -> String {
    if index.is_empty() { name.to_owned() } else { format!("{name}[{}]", Group::name_of(index)) }
}

pub fn path_of(name: &str, index: &Record) -> Vec<String> {
    std::iter::once(name.to_owned()).chain(index.values().map(Value::key)).collect()
}

/// The levels that occur, by [`Level::path`].
#[derive(Clone, Default)]
pub struct Levels(pub IndexMap<Vec<String>, Level>);

pub fn index_nodes(formula: &Formula, path: &Path) -> Outcome<Vec<Node>> {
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
    /// `origins` are those rows' places among the group's.
    pub fn register(
        &mut self,
        spec: &Spec,
        formula: &Formula,
        path: &Path,
        scope: Scope<'_>,
        origins: &[Option<usize>],
    ) -> Outcome<Vec<Option<usize>>> {
        let Some(options) = spec.parameters.get(&path.root) else { return Ok(Vec::new()) };
        let nodes = index_nodes(formula, path)?;
        let names = self.index_names(formula, path, &nodes)?;
        let keys = gather(nodes.iter().map(|node| formula.part(node).per_row(scope)))?;
        let settings = settings(options, spec.stated_law(&path.root).is_none(), scope)?;
        let is_random = spec.is_random(&path.root, !nodes.is_empty());
        let rows = keys.first().map_or(1, Vec::len);
        let mut picked = Vec::with_capacity(rows);
        for row in 0..rows {
            let index = keys.iter().map(|values| &values[row]);
            if index.clone().any(|value| value.is_missing() || value.is_undefined()) {
                picked.push(None);
                continue;
            }
            let key = std::iter::once(path.root.clone()).chain(index.clone().map(Value::key)).collect();
            let entry = self.0.entry(key);
            picked.push(Some(entry.index()));
            entry.or_insert_with(|| Level {
                name: path.root.clone(),
                index: names.iter().cloned().zip(index.cloned()).collect(),
                term: Term::Constant(f64::NAN),
                unknown: None,
                is_random,
                is_live: false,
                row: origins.get(row).copied().flatten(),
                settings: settings(row),
            });
        }
        Ok(picked)
    }

    /// A parameter's indexes keep the names that they have where it is first used.
    fn index_names(&self, formula: &Formula, path: &Path, nodes: &[Node]) -> Outcome<Vec<String>> {
        let own_name = |(at, node): (usize, &Node)| {
            node.name().map_or_else(|| format!("index_{}", at + 1), str::to_owned)
        };
        let names: Vec<String> = match self.0.values().find(|level| level.name == path.root) {
            Some(earlier) => earlier.index.keys().cloned().collect(),
            None => nodes.iter().enumerate().map(own_name).collect(),
        };
        let different: IndexSet<&String> = names.iter().collect();
        if names.len() != nodes.len() || different.len() != names.len() {
            return formula
                .error(&path.root_at, format!("`{}` is not indexed the same way everywhere", path.root))
                .hint("give it the same number of different indexes wherever it is used")
                .into();
        }
        Ok(names)
    }

    /// Gives each level a term. In a trial every one is an unknown. Otherwise only the live ones are, and
    /// the constraints are applied, since they are over the levels that matter.
    pub fn declare(&mut self, spec: &Spec, is_trial: bool, problem: &mut Problem) -> Outcome<()> {
        let estimated: Vec<usize> = (0..self.0.len())
            .filter(|&at| (is_trial || self.0[at].is_live) && !self.0[at].is_fixed())
            .collect();
        let sums = if is_trial { Vec::new() } else { self.zero_sums(spec, &estimated)? };
        for level in self.0.values_mut() {
            level.term = Term::Constant(level.settings.fixed.unwrap_or(0.0));
            level.unknown = None;
        }
        for &at in estimated.iter().filter(|at| !sums.iter().any(|set| set.last() == Some(at))) {
            self.0[at].add_unknown(spec, is_trial, problem)?;
        }
        let count = problem.unknowns.iter().filter(|unknown| !unknown.is_random).count();
        let most = MAX_UNKNOWNS[usize::from(spec.has_likelihood())];
        if !is_trial && count > most {
            let error = Diagnostic::error(&spec.name.span, format!("this model has {count} parameters"));
            return error
                .hint(format!("the limit is {most}; make some `random`, or fit separate groups with `by`"))
                .into();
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
            let Some(over) = options.sum_to_zero.as_ref().filter(|over| over.value != SumToZero::No) else {
                continue;
            };
            let index = if let SumToZero::Over(index) = &over.value { Some(index) } else { None };
            let refuse =
                |message: String, hint: String| Diagnostic::error(&over.span, message).hint(hint).into();
            if options.min.is_some() || options.max.is_some() || level.index.is_empty() {
                return refuse(
                    format!("`{}` cannot sum to zero", level.name),
                    "that needs an index, and no bounds".to_owned(),
                );
            } else if let Some(index) = index.filter(|&index| !level.index.contains_key(index)) {
                return refuse(
                    format!("`{}` has no index `{index}`", level.name),
                    suggest(index, "indexes", level.index.keys()),
                );
            }
            let within = level
                .index
                .iter()
                .filter(|(name, _)| index.is_some_and(|index| index != *name))
                .map(|(_, value)| value.key());
            sets.entry(std::iter::once(level.name.clone()).chain(within).collect()).or_default().push(at);
        }
        Ok(sets.into_values().collect())
    }

    /// The terms of the live levels that a path picks, with indexes that are literal, `*` or given by `case`.
    pub fn matching(&self, formula: &Formula, path: &Path, case: &Record) -> Outcome<Vec<Term>> {
        let fits = |level: &Level| {
            let picks = |(step, value): (&Step, &Value)| {
                let given = if let Step::Index(node) = step {
                    node.name().and_then(|name| case.get(name))
                } else {
                    None
                };
                matches!(step, Step::Every(_))
                    || given.map(Value::key).or_else(|| step.literal()) == Some(value.key())
            };
            level.name == path.root
                && level.index.len() == path.steps.len()
                && path.steps.iter().zip(level.index.values()).all(picks)
        };
        let matching = self.0.values().filter(|level| fits(level) && (level.is_live || level.is_fixed()));
        let terms: Vec<Term> = matching.map(|level| level.term).collect();
        if !terms.is_empty() {
            return Ok(terms);
        }
        let known = self.0.values().filter(|level| level.name == path.root).map(Level::spelled);
        let error = formula.error(&path.root_at, format!("the fit has no `{path}`"));
        error
            .hint(suggest(&path.to_string(), "levels", known))
            .hint("here an index is a value in quotes, a number or `*`; in a quantity it may also be the column that the equation has")
            .into()
    }
}

/// The settings for the level of any row.
fn settings(
    options: &ParameterOptions,
    is_penalised: bool,
    scope: Scope<'_>,
) -> Outcome<impl Fn(usize) -> Settings + use<>> {
    let prior = options.prior.as_ref().filter(|_| is_penalised).map(|prior| &prior.0.arguments);
    let given = [&options.start, &options.min, &options.max, &options.fixed].map(Option::as_ref);
    let formulas = given.into_iter().chain([0, 1].map(|at| prior.map(|arguments| &arguments[at])));
    let columns =
        gather(formulas.map(|formula| formula.map_or(Ok(Vec::new()), |formula| formula.numbers(scope))))?;
    if let Some(arguments) = prior.filter(|_| columns[5].iter().any(|&sd| sd <= 0.0)) {
        return Diagnostic::error(&arguments[1].span(), "a prior's standard deviation must be positive")
            .hint("use `fixed` for a value that is known")
            .into();
    }
    Ok(move |row: usize| {
        let [start, min, max, fixed, mean, sd] =
            std::array::from_fn(|at| columns[at].get(row).copied().filter(|value| !value.is_nan()));
        Settings { start, min, max, fixed, prior: mean.zip(sd) }
    })
}

impl Level {
    fn add_unknown(&mut self, spec: &Spec, is_trial: bool, problem: &mut Problem) -> Outcome<()> {
        self.term = problem.graph.unknown(problem.unknowns.len());
        self.unknown = Some(problem.unknowns.len());
        let mut unknown =
            Unknown { start: 0.0, min: f64::NEG_INFINITY, max: f64::INFINITY, is_random: self.is_random };
        let law = spec.law_of(&self.name).filter(|_| self.is_random);
        match law.and_then(|law| family_of(law).range().inverse_link()) {
            Some(link) => self.term = problem.graph.unary(link, self.term),
            None if self.is_random => unknown.start = self.settings.start.unwrap_or(0.0),
            None if !is_trial => unknown = self.bounds(spec)?,
            None => {}
        }
        problem.unknowns.push(unknown);
        Ok(())
    }

    fn bounds(&self, spec: &Spec) -> Outcome<Unknown> {
        let Settings { start, min, max, prior, .. } = self.settings;
        // A prior that is only positive, or only a share, bounds its parameter.
        let range = spec.stated_law(&self.name).map_or(Range::Real, |law| family_of(law).range());
        let min = min.unwrap_or(if range == Range::Real { f64::NEG_INFINITY } else { 0.0 });
        let max = max.unwrap_or(if range == Range::Share { 1.0 } else { f64::INFINITY });
        let usual =
            if spec.has_likelihood() && max <= 1.0 && min.is_finite() { min.midpoint(max) } else { 1.0 };
        let start = start.unwrap_or_else(|| prior.map_or(usual, |(mean, _)| mean).max(min).min(max));
        if start.is_finite() && min < max && (min..=max).contains(&start) {
            return Ok(Unknown { start, min, max, is_random: false });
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
        self.settings.prior.map(|(mean, deviation)| {
            let distance = graph.binary(Operator::Subtract, self.term, Term::Constant(mean));
            graph.binary(Operator::Divide, distance, Term::Constant(deviation))
        })
    }
}
