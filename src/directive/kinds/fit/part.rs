//! Some formulas over some rows: the levels that they pick there, and their terms.

use super::levels::Levels;
use super::spec::Spec;
use crate::data::Table;
use crate::directive::Context;
use crate::expr::{Bindings, Formula, Graph, Term};
use crate::source::Outcome;

/// Formulas in the order that they are worked out, each with its name if it is a term.
pub type Formulas<'a> = [(Option<&'a str>, &'a Formula)];

pub struct Part {
    pub table: Table,
    /// The level that each use of a parameter picks in each row, by its spelling.
    pub uses: Vec<(String, Vec<Option<usize>>)>,
}

impl Part {
    /// `origins` are the places of the table's rows among the group's.
    pub fn new(
        spec: &Spec,
        formulas: &Formulas<'_>,
        table: Table,
        origins: &[Option<usize>],
        levels: &mut Levels,
        context: &Context<'_>,
    ) -> Outcome<Self> {
        let mut uses: Vec<(String, Vec<Option<usize>>)> = Vec::new();
        for (_, formula) in formulas {
            for path in formula.root.paths().filter(|path| spec.parameters.get(&path.root).is_some()) {
                if !uses.iter().any(|(spelling, _)| *spelling == path.to_string()) {
                    let picked =
                        levels.register(spec, formula, path, context.scope().with_table(&table), origins)?;
                    uses.push((path.to_string(), picked));
                }
            }
        }
        Ok(Self { table, uses })
    }

    pub fn picked(&self) -> impl Iterator<Item = usize> {
        self.uses.iter().flat_map(|(_, picked)| picked.iter().flatten().copied())
    }

    /// With `only_known`, a level that is neither estimated nor fixed is undefined.
    pub fn bindings(&self, levels: &Levels, only_known: bool) -> Bindings {
        let term = |at: &Option<usize>| {
            let level =
                at.map(|at| &levels.0[at]).filter(|level| !only_known || level.is_live || level.is_fixed());
            level.map_or(Term::Constant(f64::NAN), |level| level.term)
        };
        self.uses
            .iter()
            .map(|(spelling, picked)| (spelling.clone(), picked.iter().map(term).collect()))
            .collect()
    }

    /// The terms of each formula that has no name, by row. The others are added to `bindings`.
    pub fn lower(
        &self,
        formulas: &Formulas<'_>,
        bindings: &mut Bindings,
        graph: &mut Graph,
        context: &Context<'_>,
    ) -> Outcome<Vec<Vec<Term>>> {
        let mut unnamed: Vec<(String, Vec<Term>)> = Vec::new();
        for (name, formula) in formulas {
            let spelling = formula.to_string();
            let terms = match unnamed.iter().find(|(known, _)| *known == spelling) {
                Some((_, same)) => same.clone(),
                None => formula.lower(graph, bindings, context.scope().with_table(&self.table))?,
            };
            match name {
                Some(name) => drop(bindings.insert((*name).to_owned(), terms)),
                None => unnamed.push((spelling, terms)),
            }
        }
        Ok(unnamed.into_iter().map(|(_, terms)| terms).collect())
    }
}

/// One row's arguments, from their `columns`.
pub fn arguments_in(columns: &[Vec<Term>], row: usize) -> [Term; 3] {
    std::array::from_fn(|at| columns.get(at).map_or(Term::Constant(1.0), |column| column[row]))
}
