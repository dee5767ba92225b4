//! Outcomes' expressions to a graph over their years.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Options;
use super::shared::{Meaning, MeaningId, Origin, Shared};
use super::sources::{Columns, Sources};
use super::tree::Leaf;
use crate::data::{Record, Value};
use crate::directive::Context;
use crate::expr::{Bindings, Formula, Kind, Node, Path, Scope, Term};
use crate::model::decision::{Batch, Future, Reach, Supplied, Year};
use crate::source::{Diagnostic, Outcome, both, suggest};

/// How many inputs may stand between an expression and a plain value.
const MAX_CHAIN: usize = 50;

/// Compiles one outcome.
struct Compiler<'a, 'b> {
    shared: &'b mut Shared<'a>,
    inputs: IndexMap<&'a str, &'a Formula, FxBuildHasher>,
    constants: Record,
    bindings: Bindings,
    /// Those of the constants and the bindings.
    meanings: FxHashMap<String, MeaningId>,
    /// The inputs being worked out, to notice a cycle.
    open: Vec<&'a str>,
    draws: Option<&'a Columns>,
}

/// As many of the first `leaves` as fill a batch.
pub fn batch(
    options: &Options,
    leaves: &[Leaf<'_>],
    sources: &Sources,
    context: &Context<'_>,
) -> Outcome<Batch> {
    let mut shared = Shared::new(options, sources, context);
    for leaf in leaves {
        let future = Compiler::new(&mut shared, leaf).finish();
        let under = || format!("this is under {}", leaf.name());
        shared.batch.add(future.map_err(|problems| problems.hinting(None, &under()))?);
        if shared.batch.is_full() {
            break;
        }
    }
    Ok(shared.batch)
}

impl<'a, 'b> Compiler<'a, 'b> {
    fn new(shared: &'b mut Shared<'a>, leaf: &Leaf<'a>) -> Self {
        let inputs = leaf.inputs.iter().flat_map(|inputs| inputs.iter());
        let mut compiler = Self {
            shared,
            inputs: inputs.map(|(name, formula)| (name.text.as_str(), formula)).collect(),
            constants: Record::new(),
            bindings: Bindings::default(),
            meanings: FxHashMap::default(),
            open: Vec::new(),
            draws: None,
        };
        for (name, choice) in &leaf.names {
            compiler.give_plain(name, Origin::Choice(choice.key()), choice.clone());
        }
        if let Some(at) = leaf.case.at {
            compiler.give_plain("at", Origin::Sweep(at.to_bits()), at.into());
        }
        compiler
    }

    fn scope(&self) -> Scope<'_> {
        self.shared.context.scope().with_table(&self.shared.sources.years).with_locals(&self.constants)
    }

    fn finish(mut self) -> Outcome<Future> {
        let Shared { options, sources, context, .. } = *self.shared;
        for matched in options.draws.iter().chain(&options.schedule) {
            for (_, formula) in matched.match_.iter() {
                self.prepare(formula)?;
            }
        }
        if let Some(draws) = &options.draws {
            self.draws = Some(draws.pick(&sources.draws, self.scope(), context)?);
        }
        let schedule = match &options.schedule {
            Some(schedule) => *schedule.pick(&sources.schedules, self.scope(), context)?,
            None => 0,
        };
        Ok(Future { years: self.years()?, schedule })
    }

    /// Each quantity comes into being in turn, so that nothing can use one too early.
    fn years(&mut self) -> Outcome<Vec<Year>> {
        let options = self.shared.options;
        let before = self.lower(&options.before_harvest, true)?;
        let supplement = self.lower(&options.supplement, false)?;
        let known = self.bindings.len();
        self.give_yearly("run", Supplied::Run);
        if options.schedule.is_some() {
            self.give_yearly("scheduled", Supplied::Scheduled);
        }
        let harvest = self.lower(&options.harvest, true)?;
        let after = self.lower(&options.after_harvest, true)?;
        // The history has no runs, so recruitment cannot use what may depend on one.
        for (name, _) in self.bindings.drain(known..) {
            self.meanings.remove(&name);
        }
        self.give_yearly("spawners", Supplied::Spawners);
        let recruits = self.lower(&options.recruits, false)?;
        let year = |at: usize| Year {
            before: before[at],
            harvest: harvest[at],
            after: after[at],
            supplement: supplement[at],
            recruits: recruits[at],
        };
        Ok((0..recruits.len()).map(year).collect())
    }

    /// A term for each year. A `share` must lie from 0 to 1, and matters only in projected years.
    fn lower(&mut self, formula: &'a Formula, share: bool) -> Outcome<Vec<Term>> {
        self.prepare(formula)?;
        let id = self.work_out(formula, &formula.root, false)?;
        let terms = self.shared.meanings[id].terms.iter().copied().cycle();
        let terms: Vec<Term> = terms.take(self.shared.sources.years.rows()).collect();
        let Shared { sources, batch, .. } = &mut *self.shared;
        batch.trace();
        let first = if share { sources.study.history.len() } else { 0 };
        let range = 0.0..=if share { 1.0 } else { f64::MAX };
        for (at, &term) in terms.iter().enumerate().skip(first) {
            if matches!(term, Term::Constant(value) if !range.contains(&value)) {
                return impossible(formula, sources.first_year + at as f64, share).into();
            } else if ![Reach::Never, Reach::Year(at as u32)].contains(&batch.reach(term)) {
                return Diagnostic::error(
                    &formula.span(),
                    "this summarises the population over all its years",
                )
                .hint("a year cannot depend on later ones; `min` and `max` of two values work year by year")
                .into();
            }
        }
        Ok(terms)
    }

    /// The meaning of a part of a prepared formula.
    fn work_out(&mut self, formula: &'a Formula, part: &'a Node, is_plain: bool) -> Outcome<MeaningId> {
        let paths = self.shared.paths(part);
        let meaning_of = |(path, spelling): &(&Path, String)| {
            self.meanings.get(spelling).or_else(|| self.meanings.get(&path.root)).copied()
        };
        let names = paths.iter().map(meaning_of).collect();
        let origin = Origin::Formula { address: std::ptr::from_ref(part).addr(), is_plain, names };
        if let Some(id) = self.shared.meanings.get_index_of(&origin) {
            return Ok(id);
        }
        let is_bound = paths.iter().any(|(_, spelling)| self.bindings.contains_key(spelling));
        let meaning = match &part.kind {
            _ if is_plain => Meaning::plain(formula.single(self.scope())?),
            Kind::Binary(operator, left, right) if is_bound => {
                let sides = both(self.work_out(formula, left, false), self.work_out(formula, right, false))?;
                self.shared.combine(*operator, sides)
            }
            Kind::Path(_) if let Some(&id) = self.meanings.get(&paths[0].1).filter(|_| is_bound) => {
                return Ok(id);
            }
            _ => {
                let Shared { sources, context, batch, .. } = &mut *self.shared;
                let scope = context.scope().with_table(&sources.years).with_locals(&self.constants);
                Meaning::of_terms(formula.part(part).lower(&mut batch.graph, &self.bindings, scope)?)
            }
        };
        Ok(self.shared.meanings.insert_full(origin, meaning).0)
    }

    fn give(&mut self, name: &str, id: MeaningId) {
        self.meanings.insert(name.to_owned(), id);
        match &self.shared.meanings[id] {
            Meaning { plain: Some(value), .. } => drop(self.constants.insert(name.to_owned(), value.clone())),
            Meaning { terms, .. } => drop(self.bindings.insert(name.to_owned(), terms.clone())),
        }
    }

    fn give_plain(&mut self, name: &str, origin: Origin, value: Value) {
        let (id, _) = self.shared.meanings.insert_full(origin, Meaning::plain(value));
        self.give(name, id);
    }

    fn give_yearly(&mut self, name: &str, input: impl Fn(usize) -> Supplied) {
        let id = self.shared.supplied(self.shared.sources.years.rows(), input);
        self.give(name, id);
    }

    /// Gives a meaning to every name in `formula` that is the analysis's own.
    fn prepare(&mut self, formula: &'a Formula) -> Outcome<()> {
        for (path, spelling) in self.shared.paths(&formula.root).iter() {
            if self.meanings.contains_key(spelling) || self.constants.contains_key(&path.root) {
                continue;
            } else if path.steps.is_empty() {
                self.resolve(formula, path, spelling)?;
            } else {
                self.resolve_sample(formula, path, spelling)?;
            }
        }
        Ok(())
    }

    fn noises(&self) -> impl Iterator<Item = &'a str> {
        self.shared.options.noise.iter().flat_map(|noises| noises.0.names())
    }

    fn resolve_sample(&mut self, formula: &Formula, path: &Path, spelling: &str) -> Outcome<()> {
        let name = &path.root;
        let Some(source) = self.shared.options.resample.names().position(|source| source == name) else {
            return Ok(());
        };
        let columns = &self.shared.sources.samples[source];
        let wanted = path.steps[0].literal().unwrap_or_default();
        let Some(&column) = columns.get(&wanted) else {
            let message = format!("`{name}` has no complete column of numbers `{wanted}`");
            return formula
                .error(&path.root_at, message)
                .hint(suggest(&wanted, "columns", columns.keys()))
                .into();
        };
        self.give_yearly(spelling, |year| Supplied::Sample { source, column, year });
        Ok(())
    }

    fn resolve(&mut self, formula: &Formula, path: &'a Path, spelling: &str) -> Outcome<()> {
        let name = path.root.as_str();
        let refuse = |message: String, hint: &str| formula.error(&path.root_at, message).hint(hint).into();
        let years = &self.shared.sources.years;
        let noise = self.noises().position(|noise| noise == name);
        if let Some(&input) = self.inputs.get(name) {
            if self.open.contains(&name) || self.open.len() > MAX_CHAIN {
                let message = format!("the inputs {} → {name} never come to a value", self.open.join(" → "));
                return refuse(message, "an input cannot depend on itself");
            }
            self.define(name, input)?;
        } else if let Some(source) = noise {
            self.give_yearly(spelling, |year| Supplied::Noise { source, year });
        } else if let Some(&column) = self.draws.and_then(|columns| columns.get(name)) {
            let id = self.shared.supplied(1, |_| Supplied::Draw { column });
            self.give(spelling, id);
        } else if ["run", "scheduled", "spawners"].contains(&name) {
            let hint = "`harvest` and `after_harvest` may use `run`, and `scheduled` if there is a \
                 `schedule`; `recruits` may use `spawners`";
            return refuse(format!("`{name}` is not known at this point"), hint);
        } else if years.find(name).is_none() && !["pi", "NA"].contains(&name) {
            let drawn = self.draws.into_iter().flat_map(Columns::keys).map(String::as_str);
            let known = self.inputs.keys().copied().chain(self.noises()).chain(drawn).chain(years.names());
            return refuse(format!("there is no input `{name}`"), &suggest(name, "names", known));
        }
        Ok(())
    }

    fn define(&mut self, name: &'a str, input: &'a Formula) -> Outcome<()> {
        self.open.push(name);
        self.prepare(input)?;
        let varies = |(path, spelling): &(&Path, String)| {
            self.bindings.contains_key(spelling)
                || (path.steps.is_empty() && !self.constants.contains_key(&path.root))
        };
        let is_plain = !self.shared.paths(&input.root).iter().any(varies);
        let id = self.work_out(input, &input.root, is_plain)?;
        self.give(name, id);
        self.open.pop();
        Ok(())
    }
}

fn impossible(formula: &Formula, year: f64, share: bool) -> Diagnostic {
    let hint = if share {
        "it must be from 0 to 1"
    } else {
        "it must be zero or more; `coalesce` fills in what the history lacks"
    };
    Diagnostic::error(&formula.span(), format!("this is impossible or missing in {year}")).hint(hint)
}
