//! Quantities and penalties, which are functions of the parameters alone.

use indexmap::{IndexMap, IndexSet};

use super::compile::Compiled;
use super::levels::{Levels, path_of, spelling_of};
use super::spec::{SIGMA, Spec};
use crate::data::{Record, Value};
use crate::directive::Context;
use crate::expr::{Bindings, Formula, Graph, Step, Term};
use crate::source::{Diagnostic, Outcome};

/// One that uses `a[stock]` has a value for each stock.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub name: String,
    pub index: Record,
    pub term: Term,
}

impl Quantity {
    pub fn path(&self) -> Vec<String> {
        path_of(&self.name, &self.index)
    }

    pub fn spelled(&self) -> String {
        spelling_of(&self.name, &self.index)
    }
}

struct Summariser<'a> {
    spec: &'a Spec,
    levels: &'a Levels,
    key: &'a Record,
    context: &'a Context<'a>,
    /// The quantities so far, which later ones may use.
    earlier: IndexMap<&'a str, &'a Formula>,
    /// Terms and quantities that have been worked out, by [`path_of`].
    known: IndexMap<Vec<String>, Term>,
    sigma: Option<Term>,
}

pub fn add(
    spec: &Spec,
    levels: &Levels,
    key: &Record,
    context: &Context<'_>,
    compiled: &mut Compiled,
) -> Outcome<()> {
    let problem = &mut compiled.problem;
    let is_taken = spec.parameters.get(SIGMA).is_some()
        || spec.terms.get(SIGMA).is_some()
        || spec.quantities.get(SIGMA).is_some();
    let is_used = spec.quantities.iter().any(|(_, formula)| spec.names_behind(formula).contains(SIGMA));
    problem.uses_sigma = !spec.has_likelihood() && !is_taken && is_used;
    let sigma = problem.uses_sigma.then(|| problem.graph.unknown(problem.unknowns.len()));
    let mut summariser =
        Summariser { spec, levels, key, context, earlier: IndexMap::new(), known: IndexMap::new(), sigma };
    for (name, formula) in spec.quantities.iter() {
        if spec.parameters.get(&name.text).is_some() {
            let error = Diagnostic::error(&name.span, format!("`{}` is already a parameter", name.text));
            return error.hint("give the quantity another name").into();
        }
        for index in summariser.cases(formula) {
            let term = summariser.lower(formula, &index, &mut problem.graph)?;
            summariser.known.insert(path_of(&name.text, &index), term);
            compiled.quantities.push(Quantity { name: name.text.clone(), index, term });
        }
        summariser.earlier.insert(&name.text, formula);
    }
    for formula in &spec.penalties {
        let term = summariser.lower(formula, &Record::new(), &mut problem.graph)?;
        problem.penalties.push(term);
    }
    Ok(())
}

impl<'a> Summariser<'a> {
    fn definition(&self, name: &str) -> Option<&'a Formula> {
        self.earlier.get(name).copied().or(self.spec.terms.get(name))
    }

    /// The names that parameters are indexed by in a formula, and in what it uses.
    fn indexes(&self, formula: &'a Formula) -> IndexSet<&'a str> {
        let mut indexes = IndexSet::new();
        let mut seen = IndexSet::new();
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            for path in formula.root.paths() {
                pending.extend(self.definition(&path.root).filter(|_| seen.insert(&path.root)));
                let steps = path.steps.iter().filter(|_| self.spec.parameters.get(&path.root).is_some());
                indexes.extend(
                    steps.filter_map(|step| if let Step::Index(node) = step { node.name() } else { None }),
                );
            }
        }
        indexes
    }

    /// Each set of values of its indexes that some level has; or one that is empty.
    fn cases(&self, formula: &'a Formula) -> Vec<Record> {
        let indexes = self.indexes(formula);
        let mut cases: IndexMap<Vec<String>, Record> = IndexMap::new();
        for level in
            self.levels.0.values().filter(|level| !indexes.is_empty() && (level.is_live || level.is_fixed()))
        {
            let value = |&name: &&str| Some((name.to_owned(), level.index.get(name)?.clone()));
            if let Some(case) = indexes.iter().map(value).collect::<Option<Record>>() {
                cases.entry(case.values().map(Value::key).collect()).or_insert(case);
            }
        }
        let mut cases: Vec<Record> = cases.into_values().collect();
        if cases.iter().all(|case| case.len() == 1 && case[0].number().is_some()) {
            cases.sort_by(|a, b| a[0].order(&b[0]));
        }
        if cases.is_empty() { vec![Record::new()] } else { cases }
    }

    fn lower(&mut self, formula: &Formula, case: &Record, graph: &mut Graph) -> Outcome<Term> {
        let mut bindings = Bindings::from_iter(self.sigma.map(|sigma| (SIGMA.to_owned(), vec![sigma])));
        for path in formula.root.paths() {
            if self.spec.parameters.get(&path.root).is_some() {
                bindings.insert(path.to_string(), self.levels.matching(formula, path, case)?);
            } else if let Some(definition) = self.definition(&path.root) {
                let own = self
                    .indexes(definition)
                    .into_iter()
                    .filter_map(|name| Some((name.to_owned(), case.get(name)?.clone())));
                let place = path_of(&path.root, &own.collect());
                let term = match self.known.get(&place) {
                    Some(&term) => term,
                    None => self.lower(definition, case, graph)?,
                };
                self.known.insert(place, term);
                bindings.insert(path.root.clone(), vec![term]);
            }
        }
        Ok(formula.lower(graph, &bindings, self.context.scope().with_locals(self.key))?[0])
    }
}
