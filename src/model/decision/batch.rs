//! Some outcomes as terms of one graph, in which what they share appears once.

use std::cmp::Ordering;

use crate::expr::{Graph, Operation, Term};

/// A batch is full at this many operations, or this many years of outcomes. The limits bound its memory.
const MAX_OPERATIONS: usize = 250_000;
const MAX_YEARS: usize = 120_000;

/// What an unknown of the graph stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supplied {
    /// A column's value in the row that the replicate keeps for all its years.
    Draw {
        column: usize,
    },
    /// A column's value in a row drawn afresh each year.
    Sample {
        source: usize,
        column: usize,
        year: usize,
    },
    /// A standard normal deviate.
    Noise {
        source: usize,
        year: usize,
    },
    Run(usize),
    /// The schedule's harvest rate at that year's run.
    Scheduled(usize),
    Spawners(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Year {
    pub before: Term,
    pub harvest: Term,
    pub after: Term,
    pub supplement: Term,
    pub recruits: Term,
}

impl Year {
    /// Equal only for equal years.
    fn key(&self) -> [u64; 5] {
        [self.supplement, self.recruits, self.before, self.harvest, self.after].map(Term::bits)
    }
}

/// One outcome.
#[derive(Clone, Debug)]
pub struct Future {
    /// The years of the history, then those projected.
    pub years: Vec<Year>,
    pub schedule: usize,
}

impl Future {
    /// For how many years from the first it is the same as `other`.
    pub fn shared_years(&self, other: &Self) -> usize {
        if self.schedule != other.schedule {
            return 0;
        }
        self.years.iter().zip(&other.years).take_while(|(own, other)| own.key() == other.key()).count()
    }

    /// An order in which those that start alike are neighbours.
    pub fn compare(&self, other: &Self) -> Ordering {
        let shared = self.shared_years(other);
        let parting = |future: &Self| (future.years.get(shared).map(Year::key), future.schedule);
        self.schedule.cmp(&other.schedule).then_with(|| parting(self).cmp(&parting(other)))
    }
}

/// The years whose run or spawners a term depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// It is the same in any outcome, whatever the population does.
    Never,
    Year(u32),
    Several,
}

impl Reach {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

pub struct Batch {
    pub graph: Graph,
    pub inputs: Vec<Supplied>,
    pub futures: Vec<Future>,
    /// By operation, as far as [`Batch::trace`] has come.
    reaches: Vec<Reach>,
}

impl Batch {
    pub fn new() -> Self {
        Self { graph: Graph::merging(), inputs: Vec::new(), futures: Vec::new(), reaches: Vec::new() }
    }

    pub fn input(&mut self, input: Supplied) -> Term {
        self.inputs.push(input);
        self.graph.unknown(self.inputs.len() - 1)
    }

    pub fn add(&mut self, future: Future) {
        self.trace();
        self.futures.push(future);
    }

    pub fn is_full(&self) -> bool {
        let years = self.futures.first().map_or(0, |future| future.years.len()) * self.futures.len();
        years >= MAX_YEARS || self.graph.operations().len() >= MAX_OPERATIONS
    }

    /// Works out the reach of the operations that are new.
    pub fn trace(&mut self) {
        for at in self.reaches.len()..self.graph.operations().len() {
            let reach = match self.graph.operations()[at] {
                Operation::Unknown(index) => match self.inputs[index as usize] {
                    Supplied::Run(year) | Supplied::Scheduled(year) | Supplied::Spawners(year) => {
                        Reach::Year(year as u32)
                    }
                    _ => Reach::Never,
                },
                Operation::Unary(_, x) => self.reach(x),
                Operation::Binary(_, a, b) => self.reach(a).with(self.reach(b)),
                Operation::Choose(a, b, c) => self.reach(a).with(self.reach(b)).with(self.reach(c)),
            };
            self.reaches.push(reach);
        }
    }

    pub fn reach(&self, term: Term) -> Reach {
        match term {
            Term::Constant(_) => Reach::Never,
            Term::Node(node) => self.reaches[node as usize],
        }
    }
}
