//! The years of a batch of outcomes as one straight line of operations on registers.

use std::ops::Range;

use super::assembly::{self, Link};
use super::operations::{Nodes, ONE, Op, Slot, Step, ZERO};
use super::{Future, Impossible, Measure, Study, Summary, Supplied};
use crate::expr::{Operation, Operator, Term, Unary};

/// The years of one outcome that are copied, and run, together. Its own values then stay in the
/// processor's nearest cache, and those that outcomes share are still few.
const SPELL: usize = 8;

pub struct Program {
    pub steps: Vec<Step>,
    pub links: Vec<Link>,
    pub registers: usize,
    /// The outcome and year of each [`Op::Escape`], in the order of the steps.
    pub places: Vec<Impossible>,
    /// Their positions among all the outcomes of the study.
    pub outcomes: Range<usize>,
}

/// Something that must be computed, and what to do with it.
type Goal = (Slot, Option<Step>);

/// A measure's running values.
#[derive(Clone, Copy)]
struct Tally {
    total: Slot,
    product: Slot,
}

/// Copies one outcome's graph into the shared nodes, a year at a time.
struct Importer<'a> {
    study: &'a Study,
    outcome: &'a Future,
    /// Among all the outcomes of the study, and in the batch.
    position: usize,
    in_batch: usize,
    fans: Vec<u32>,
    imported: Vec<Option<Slot>>,
    /// By year.
    recruits: Vec<Slot>,
    /// By measure.
    tallies: Vec<Tally>,
    run: Slot,
    spawners: Slot,
}

impl<'a> Importer<'a> {
    fn new(study: &'a Study, outcome: &'a Future, first: usize, in_batch: usize) -> Self {
        let position = first + in_batch;
        let is_member = |fan: &u32| study.fans[*fan as usize].iter().any(|&(member, _)| member == position);
        Self {
            study,
            outcome,
            position,
            in_batch,
            fans: (0..study.fans.len() as u32).filter(is_member).collect(),
            imported: vec![None; outcome.graph.operations().len()],
            recruits: Vec::new(),
            tallies: vec![Tally { total: ZERO, product: ONE }; study.measures.len()],
            run: ZERO,
            spawners: ZERO,
        }
    }

    fn term(&mut self, nodes: &mut Nodes, term: Term) -> Slot {
        let at = match term {
            Term::Constant(value) => return nodes.constant(value),
            Term::Node(at) => at as usize,
        };
        if let Some(known) = self.imported[at] {
            return known;
        }
        let op = match self.outcome.graph.operations()[at] {
            Operation::Unknown(index) => match self.outcome.inputs[index as usize] {
                Supplied::Run(_) => return self.run,
                Supplied::Spawners(_) => return self.spawners,
                Supplied::Scheduled(_) => Op::Scheduled(self.outcome.schedule as u32, self.run),
                Supplied::Draw { column } => Op::Draw { column: column as u32 },
                Supplied::Noise { source, year } => Op::Noise { source: source as u32, year: year as u32 },
                Supplied::Sample { source, column, year } => {
                    Op::Sample { source: source as u32, column: column as u32, year: year as u32 }
                }
            },
            Operation::Unary(unary, x) => Op::Unary(unary, self.term(nodes, x)),
            Operation::Binary(operator, a, b) => {
                Op::Binary(operator, self.term(nodes, a), self.term(nodes, b))
            }
            Operation::Choose(condition, yes, no) => {
                Op::Choose(self.term(nodes, condition), self.term(nodes, yes), self.term(nodes, no))
            }
        };
        *self.imported[at].insert(nodes.add(op))
    }

    /// Adds the year's wild spawners and their recruits, and gives the spawners.
    fn project(&mut self, nodes: &mut Nodes, at: usize) -> Slot {
        let year = self.outcome.years[at];
        let wild = match self.study.history.get(at) {
            Some(&observed) => nodes.constant(observed),
            None => self.escape(nodes, at),
        };
        let supplement = self.term(nodes, year.supplement);
        self.spawners = nodes.add(Op::Binary(Operator::Add, wild, supplement));
        let recruits = self.term(nodes, year.recruits);
        self.recruits.push(recruits);
        wild
    }

    fn escape(&mut self, nodes: &mut Nodes, at: usize) -> Slot {
        let year = self.outcome.years[at];
        let mut returns = ZERO;
        for (position, (age, _)) in (0..).zip(&self.study.ages) {
            returns = nodes.add(Op::AddShare(returns, self.recruits[at - age], position));
        }
        let before = self.term(nodes, year.before);
        self.run = nodes.add(Op::Binary(Operator::Multiply, returns, before));
        let harvest = self.term(nodes, year.harvest);
        let after = self.term(nodes, year.after);
        let wild = nodes.add(Op::Escape(self.run, harvest, after));
        if nodes.places.last().is_none_or(|&(last, _)| last < wild) {
            nodes.places.push((wild, Impossible { year: at, outcome: self.position }));
        }
        wild
    }

    /// Adds a year, and what the fans and the measures need of it.
    fn advance(&mut self, nodes: &mut Nodes, year: usize, goals: &mut Vec<Goal>) {
        let wild = self.project(nodes, year);
        let outcome = self.in_batch as u32;
        if let Some(projected) = year.checked_sub(self.study.history.len()) {
            for &fan in &self.fans {
                goals.push((wild, Some(Step::Keep { wild, fan, outcome, year: projected as u16 })));
            }
        }
        for (at, (measure, tally)) in self.study.measures.iter().zip(&mut self.tallies).enumerate() {
            if !measure.years.contains(&year) {
                continue;
            }
            goals.push((tally.add(nodes, measure, year, wild), None));
            if year + 1 == measure.years.end {
                let points = tally.points(nodes, measure);
                let total = self.in_batch * self.study.measures.len() + at;
                goals.push((points, Some(Step::Tally(points, total as u32))));
            }
        }
    }
}

impl Tally {
    /// Logs are slow, so ratios are multiplied for as many years as cannot overflow.
    const MULTIPLIED: usize = 16;

    /// Takes in a year's spawners, and gives the value that this changes.
    fn add(&mut self, nodes: &mut Nodes, measure: &Measure, year: usize, spawners: Slot) -> Slot {
        self.total = match measure.summary {
            Summary::EachYear | Summary::EveryYear => {
                let threshold = nodes.constant(measure.threshold);
                nodes.add(Op::Count(self.total, spawners, threshold))
            }
            Summary::Mean => nodes.add(Op::Binary(Operator::Add, self.total, spawners)),
            Summary::GeometricMean => {
                let scale = nodes.constant(measure.threshold.recip());
                let ratio = nodes.add(Op::Binary(Operator::Multiply, spawners, scale));
                self.product = nodes.add(Op::Binary(Operator::Multiply, self.product, ratio));
                if !(year + 1 - measure.years.start).is_multiple_of(Self::MULTIPLIED) {
                    return self.product;
                }
                let total = self.sum_of_logs(nodes);
                self.product = ONE;
                total
            }
        };
        self.total
    }

    fn sum_of_logs(self, nodes: &mut Nodes) -> Slot {
        let log = nodes.add(Op::Unary(Unary::Ln, self.product));
        nodes.add(Op::Binary(Operator::Add, self.total, log))
    }

    /// What a replicate scores, once the last year is in.
    fn points(self, nodes: &mut Nodes, measure: &Measure) -> Slot {
        let years = measure.years.len();
        let (value, limit) = match measure.summary {
            Summary::EachYear => return self.total,
            Summary::EveryYear => (self.total, years as f64 - 0.5),
            Summary::Mean => (self.total, years as f64 * measure.threshold),
            Summary::GeometricMean if years < Self::MULTIPLIED => (self.product, 1.0),
            Summary::GeometricMean => (self.sum_of_logs(nodes), 0.0),
        };
        let limit = nodes.constant(limit);
        nodes.add(Op::Count(ZERO, value, limit))
    }
}

impl Program {
    pub fn new(study: &Study, outcomes: &[Future], first: usize) -> Self {
        let mut nodes = Nodes::new();
        let mut goals = Vec::new();
        let mut importers: Vec<Importer<'_>> = outcomes
            .iter()
            .enumerate()
            .map(|(at, outcome)| Importer::new(study, outcome, first, at))
            .collect();
        let years = study.history.len() + study.years;
        for start in (0..years).step_by(SPELL) {
            nodes.start_spell();
            for importer in &mut importers {
                for year in start..years.min(start + SPELL) {
                    importer.advance(&mut nodes, year, &mut goals);
                }
            }
        }
        let mut steps = in_order(&nodes, goals);
        let mut links = assembly::chain(&mut steps, nodes.ops.len());
        let mut places = Vec::new();
        for step in &steps {
            if let Step::Compute(Op::Escape(..), node) = step {
                places.push(nodes.places[nodes.places.partition_point(|(earlier, _)| earlier < node)].1);
            }
        }
        let registers = assembly::give_registers(&mut steps, &mut links, nodes.ops.len());
        Self { steps, links, registers, places, outcomes: first..first + outcomes.len() }
    }
}

/// The nodes that the goals need, each just before it is first needed. Goals come a spell at a time,
/// so few values are alive at once.
fn in_order(nodes: &Nodes, goals: Vec<Goal>) -> Vec<Step> {
    let mut steps = Vec::with_capacity(nodes.ops.len());
    let mut done = vec![false; nodes.ops.len()];
    let mut pending = Vec::new();
    for (goal, then) in goals {
        pending.push(goal);
        while let Some(&node) = pending.last() {
            let op = nodes.ops[node as usize];
            if let Some(needed) = op.operands().find(|&needed| !done[needed as usize]) {
                pending.push(needed);
                continue;
            }
            pending.pop();
            if !std::mem::replace(&mut done[node as usize], true) {
                steps.push(Step::Compute(op, node));
            }
        }
        steps.extend(then);
    }
    steps
}
