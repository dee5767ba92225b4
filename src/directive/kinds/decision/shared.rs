//! What the outcomes of a batch have in common, so that it is worked out only once.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Options;
use super::sources::Sources;
use crate::data::Value;
use crate::directive::Context;
use crate::expr::{Node, Operator, Path, Term};
use crate::model::decision::{Batch, Supplied};

/// All that a meaning depends on. Outcomes differ in a few inputs, so most meanings recur.
#[derive(PartialEq, Eq, Hash)]
pub enum Origin {
    /// The name of an action or a hypothesis.
    Choice(String),
    /// A point of a sweep, by its bits.
    Sweep(u64),
    /// By its first year.
    Supplied(Supplied),
    /// The address of a part of a formula, and the meaning of each name in it that is the analysis's own.
    Formula { address: usize, is_plain: bool, names: Vec<Option<MeaningId>> },
}

/// What a name stands for.
pub struct Meaning {
    /// If it is the same in every year and replicate. It can then be text, or index a result.
    pub plain: Option<Value>,
    /// Otherwise one term, or one a year.
    pub terms: Vec<Term>,
}

impl Meaning {
    pub fn plain(value: Value) -> Self {
        Self { plain: Some(value), terms: Vec::new() }
    }

    pub fn of_terms(mut terms: Vec<Term>) -> Self {
        if terms.iter().all(|term| *term == terms[0]) {
            terms.truncate(1);
        }
        Self { plain: None, terms }
    }
}

/// A position in [`Shared::meanings`].
pub type MeaningId = usize;

/// The paths in a part of a formula, each with its spelling.
pub type Paths<'a> = Rc<[(&'a Path, String)]>;

pub(super) struct Shared<'a> {
    pub options: &'a Options,
    pub sources: &'a Sources,
    pub context: &'a Context<'a>,
    pub batch: Batch,
    pub meanings: IndexMap<Origin, Meaning, FxBuildHasher>,
    /// By the part's address.
    paths: FxHashMap<usize, Paths<'a>>,
}

impl<'a> Shared<'a> {
    pub fn new(options: &'a Options, sources: &'a Sources, context: &'a Context<'a>) -> Self {
        let batch = Batch::new();
        Self { options, sources, context, batch, meanings: IndexMap::default(), paths: FxHashMap::default() }
    }

    pub fn paths(&mut self, part: &'a Node) -> Paths<'a> {
        let spelled = || part.paths().map(|path| (path, path.to_string())).collect();
        self.paths.entry(std::ptr::from_ref(part).addr()).or_insert_with(spelled).clone()
    }

    pub fn combine(&mut self, operator: Operator, (left, right): (MeaningId, MeaningId)) -> Meaning {
        let left = &self.meanings[left].terms;
        let right = &self.meanings[right].terms;
        let pairs = left.iter().cycle().zip(right.iter().cycle()).take(left.len().max(right.len()));
        Meaning::of_terms(pairs.map(|(&a, &b)| self.batch.graph.binary(operator, a, b)).collect())
    }

    /// An input that has one unknown, or one for each of `years`.
    pub fn supplied(&mut self, years: usize, input: impl Fn(usize) -> Supplied) -> MeaningId {
        let entry = self.meanings.entry(Origin::Supplied(input(0)));
        let id = entry.index();
        entry.or_insert_with(|| {
            Meaning::of_terms((0..years).map(|year| self.batch.input(input(year))).collect())
        });
        id
    }
}
