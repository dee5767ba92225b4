//! One outcome's expressions to a graph over its years.

use indexmap::IndexMap;

use super::Options;
use super::sources::{Columns, Sources};
use super::tree::Leaf;
use crate::data::{Record, Value};
use crate::directive::Context;
use crate::expr::{Bindings, Formula, Path, Scope, Term};
use crate::model::decision::{self, Supplied, Year};
use crate::source::{Diagnostic, Outcome, suggest};

/// How many inputs may stand between an expression and a plain value.
const MAX_CHAIN: usize = 50;

struct Compiler<'a> {
    options: &'a Options,
    sources: &'a Sources,
    context: &'a Context<'a>,
    inputs: IndexMap<&'a str, &'a Formula>,
    /// The names whose value is the same in every year and replicate.
    constants: Record,
    bindings: Bindings,
    /// The inputs being worked out, to notice a cycle.
    open: Vec<&'a str>,
    draws: Option<&'a Columns>,
    outcome: decision::Future,
}

pub fn outcome(
    options: &Options,
    leaf: &Leaf<'_>,
    sources: &Sources,
    context: &Context<'_>,
) -> Outcome<decision::Future> {
    let inputs = leaf
        .inputs
        .iter()
        .flat_map(|inputs| inputs.iter())
        .map(|(name, formula)| (name.text.as_str(), formula))
        .collect();
    let mut constants = leaf.names.clone();
    constants.extend(leaf.case.at.map(|at| ("at".to_owned(), Value::from(at))));
    let compiler = Compiler {
        options,
        sources,
        context,
        inputs,
        constants,
        bindings: Bindings::new(),
        open: Vec::new(),
        draws: None,
        outcome: decision::Future::default(),
    };
    compiler.finish().map_err(|problems| problems.hinting(None, &format!("this is under {}", leaf.name())))
}

impl<'a> Compiler<'a> {
    fn scope(&self) -> Scope<'_> {
        self.context.scope().with_table(&self.sources.years).with_locals(&self.constants)
    }

    fn finish(mut self) -> Outcome<decision::Future> {
        let options = self.options;
        let sources = self.sources;
        for (_, formula) in
            options.draws.iter().chain(&options.schedule).flat_map(|matched| matched.match_.iter())
        {
            self.prepare(formula)?;
        }
        self.draws = options
            .draws
            .as_ref()
            .map(|draws| draws.pick(&sources.draws, self.scope(), self.context))
            .transpose()?;
        self.outcome.schedule = options
            .schedule
            .as_ref()
            .map_or(Ok(&0), |schedule| schedule.pick(&sources.schedules, self.scope(), self.context))
            .copied()?;
        // Each quantity comes into being in turn, so that nothing can use one too early.
        let before = self.lower(&options.before_harvest, true)?;
        let supplement = self.lower(&options.supplement, false)?;
        self.bind_yearly("run".to_owned(), Supplied::Run);
        if options.schedule.is_some() {
            self.bind_yearly("scheduled".to_owned(), Supplied::Scheduled);
        }
        let known = self.bindings.len() - 1 - usize::from(options.schedule.is_some());
        let harvest = self.lower(&options.harvest, true)?;
        let after = self.lower(&options.after_harvest, true)?;
        // The history has no runs, so recruitment cannot use what may depend on one.
        self.bindings.truncate(known);
        self.bind_yearly("spawners".to_owned(), Supplied::Spawners);
        let recruits = self.lower(&options.recruits, false)?;
        let year = |at: usize| Year {
            before: before[at],
            harvest: harvest[at],
            after: after[at],
            supplement: supplement[at],
            recruits: recruits[at],
        };
        self.outcome.years = (0..sources.years.rows()).map(year).collect();
        Ok(self.outcome)
    }

    /// A term for each year. A `share` must lie from 0 to 1, and matters only in projected years.
    fn lower(&mut self, formula: &'a Formula, share: bool) -> Outcome<Vec<Term>> {
        let terms = self.terms(formula)?;
        let first = if share { self.sources.study.history.len() } else { 0 };
        let range = 0.0..=if share { 1.0 } else { f64::MAX };
        let is_wrong = |term: &Term| matches!(term, Term::Constant(value) if !range.contains(value));
        let Some(at) = terms[first..].iter().position(is_wrong) else { return Ok(terms) };
        let year = self.sources.first_year + (first + at) as f64;
        let hint = if share {
            "it must be from 0 to 1"
        } else {
            "it must be zero or more; `coalesce` fills in what the history lacks"
        };
        Diagnostic::error(&formula.span(), format!("this is impossible or missing in {year}"))
            .hint(hint)
            .into()
    }

    fn terms(&mut self, formula: &'a Formula) -> Outcome<Vec<Term>> {
        self.prepare(formula)?;
        let scope = self.context.scope().with_table(&self.sources.years).with_locals(&self.constants);
        formula.lower(&mut self.outcome.graph, &self.bindings, scope)
    }

    /// Gives a value to every name in `formula` that is the analysis's own.
    fn prepare(&mut self, formula: &'a Formula) -> Outcome<()> {
        formula.root.paths().try_for_each(|path| self.resolve(formula, path))
    }

    fn bind(&mut self, name: String, inputs: impl Iterator<Item = Supplied>) {
        let mut unknown = |input: Supplied| {
            self.outcome.inputs.push(input);
            self.outcome.graph.unknown(self.outcome.inputs.len() - 1)
        };
        let terms = inputs.map(&mut unknown).collect();
        self.bindings.insert(name, terms);
    }

    fn bind_yearly(&mut self, name: String, input: impl Fn(usize) -> Supplied) {
        self.bind(name, (0..self.sources.years.rows()).map(input));
    }

    fn resolve(&mut self, formula: &Formula, path: &'a Path) -> Outcome<()> {
        let name = path.root.as_str();
        let spelling = path.to_string();
        let refuse = |message: String, hint: String| formula.error(&path.root_at, message).hint(hint).into();
        let noise =
            self.options.noise.iter().flat_map(|noises| noises.0.names()).position(|noise| noise == name);
        if self.bindings.contains_key(&spelling) || self.constants.contains_key(name) {
            return Ok(());
        } else if let Some(step) = path.steps.first() {
            let Some(source) = self.options.resample.names().position(|source| source == name) else {
                return Ok(());
            };
            let columns = &self.sources.samples[source];
            let wanted = step.literal().unwrap_or_default();
            let Some(&column) = columns.get(&wanted) else {
                return refuse(
                    format!("`{name}` has no complete column of numbers `{wanted}`"),
                    suggest(&wanted, "columns", columns.keys()),
                );
            };
            self.bind_yearly(spelling, |year| Supplied::Sample { source, column, year });
        } else if let Some(&input) = self.inputs.get(name) {
            if self.open.contains(&name) || self.open.len() > MAX_CHAIN {
                return refuse(
                    format!("the inputs {} → {name} never come to a value", self.open.join(" → ")),
                    "an input cannot depend on itself".to_owned(),
                );
            }
            self.open.push(name);
            self.define(name, input)?;
            self.open.pop();
        } else if let Some(source) = noise {
            self.bind_yearly(spelling, |year| Supplied::Noise { source, year });
        } else if let Some(&column) = self.draws.and_then(|columns| columns.get(name)) {
            self.bind(spelling, std::iter::once(Supplied::Draw { column }));
        } else if ["run", "scheduled", "spawners"].contains(&name) {
            let hint = "`harvest` and `after_harvest` may use `run`, and `scheduled` if there is a \
                 `schedule`; `recruits` may use `spawners`";
            return refuse(format!("`{name}` is not known at this point"), hint.to_owned());
        } else if self.sources.years.find(name).is_none() && !["pi", "NA"].contains(&name) {
            let noises = self.options.noise.iter().flat_map(|noises| noises.0.names());
            let drawn = self.draws.into_iter().flat_map(Columns::keys).map(String::as_str);
            return refuse(
                format!("there is no input `{name}`"),
                suggest(
                    name,
                    "names",
                    self.inputs.keys().copied().chain(noises).chain(drawn).chain(self.sources.years.names()),
                ),
            );
        }
        Ok(())
    }

    /// An input that is one plain value becomes a constant, so that it can be text or index a result.
    fn define(&mut self, name: &str, input: &'a Formula) -> Outcome<()> {
        self.prepare(input)?;
        let varies = |path: &Path| {
            self.bindings.contains_key(&path.to_string())
                || (path.steps.is_empty() && !self.constants.contains_key(&path.root))
        };
        if input.root.paths().any(varies) {
            let terms = self.terms(input)?;
            let is_same = terms.iter().all(|term| *term == terms[0]);
            self.bindings.insert(name.to_owned(), if is_same { terms[..1].to_vec() } else { terms });
        } else {
            let value = input.single(self.scope())?;
            self.constants.insert(name.to_owned(), value);
        }
        Ok(())
    }
}
