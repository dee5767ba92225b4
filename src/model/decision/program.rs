//! The years of a batch of outcomes as one straight line of operations on registers.

use super::assembly::{self, Link};
use super::operations::{Nodes, Op, Operand, Step, slot};
use super::{Future, Impossible, Measure, Study, Summary, Supplied};
use crate::expr::{Operation, Operator, Term, Unary};

/// The years of one outcome that are copied together. They lie together in its graph.
const SPELL: usize = 8;

pub struct Program {
    pub steps: Vec<Step>,
    pub links: Vec<Link>,
    pub registers: usize,
    /// Their positions among all the outcomes of the study.
    pub outcomes: std::ops::Range<usize>,
}

/// How far one outcome has been copied into the shared nodes.
struct Progress {
    imported: Vec<Option<Operand>>,
    /// By year.
    wild: Vec<Operand>,
    recruits: Vec<Operand>,
}

/// Copies one year of one outcome's graph into the shared nodes.
struct Importer<'a> {
    nodes: &'a mut Nodes,
    outcome: &'a Future,
    progress: &'a mut Progress,
    place: Impossible,
    run: Operand,
    spawners: Operand,
}

impl<'a> Importer<'a> {
    fn new(nodes: &'a mut Nodes, outcome: &'a Future, progress: &'a mut Progress, place: Impossible) -> Self {
        Self { nodes, outcome, progress, place, run: f64::NAN.into(), spawners: f64::NAN.into() }
    }

    fn add(&mut self, op: Op) -> Operand {
        self.nodes.add(op, self.place)
    }

    fn term(&mut self, term: Term) -> Operand {
        let at = match term {
            Term::Constant(value) => return value.into(),
            Term::Node(at) => at as usize,
        };
        if let Some(known) = self.progress.imported[at] {
            return known;
        }
        let op = match self.outcome.graph.operations()[at] {
            Operation::Unknown(index) => match self.outcome.inputs[index as usize] {
                Supplied::Run(_) => return self.run,
                Supplied::Spawners(_) => return self.spawners,
                Supplied::Scheduled(_) => Op::Scheduled(self.outcome.schedule as u32, self.run),
                input => Op::Load(input),
            },
            Operation::Unary(unary, x) => Op::Unary(unary, self.term(x)),
            Operation::Binary(operator, a, b) => Op::Binary(operator, self.term(a), self.term(b)),
            Operation::Choose(condition, yes, no) => {
                Op::Choose(self.term(condition), self.term(yes), self.term(no))
            }
        };
        let operand = self.add(op);
        *self.progress.imported[at].insert(operand)
    }

    /// Adds the year's wild spawners and their recruits.
    fn project(&mut self, study: &Study) {
        let at = self.place.year;
        let year = self.outcome.years[self.place.year];
        let wild = if let Some(&observed) = study.history.get(at) {
            observed.into()
        } else {
            let broods = study.ages.iter().map(|(age, _)| self.progress.recruits[at - age]).collect();
            let list = self.nodes.broods.insert_full(broods).0;
            let returns = self.add(Op::Returns(list as u32));
            let before = self.term(year.before);
            self.run = self.add(Op::Binary(Operator::Multiply, returns, before));
            let harvest = self.term(year.harvest);
            let after = self.term(year.after);
            self.add(Op::Escape(self.run, harvest, after))
        };
        let supplement = self.term(year.supplement);
        self.spawners = self.add(Op::Binary(Operator::Add, wild, supplement));
        let recruits = self.term(year.recruits);
        self.progress.wild.push(wild);
        self.progress.recruits.push(recruits);
    }

    /// The running total behind a measure after each of its years; the last is the points scored.
    fn score(&mut self, measure: &Measure, wild: &[Operand]) -> Vec<Operand> {
        let threshold = Operand::from(measure.threshold);
        let years = measure.years.len() as f64;
        let mut total = Operand::from(0.0);
        let mut product = Operand::from(1.0);
        let mut totals = Vec::new();
        for (at, &spawners) in wild[measure.years.clone()].iter().enumerate() {
            total = match measure.summary {
                Summary::EachYear | Summary::EveryYear => self.add(Op::Count(total, spawners, threshold)),
                Summary::Mean => self.add(Op::Binary(Operator::Add, total, spawners)),
                // Logs are slow, so ratios are multiplied for as many years as cannot overflow.
                Summary::GeometricMean => {
                    let ratio =
                        self.add(Op::Binary(Operator::Multiply, spawners, measure.threshold.recip().into()));
                    product = self.add(Op::Binary(Operator::Multiply, product, ratio));
                    if at % 16 < 15 {
                        totals.push(product);
                        continue;
                    }
                    let log = self.add(Op::Unary(Unary::Ln, std::mem::replace(&mut product, 1.0.into())));
                    self.add(Op::Binary(Operator::Add, total, log))
                }
            };
            totals.push(total);
        }
        let (left, right) = match measure.summary {
            Summary::EachYear => return totals,
            Summary::EveryYear => (total, (years - 0.5).into()),
            Summary::Mean => (total, (years * measure.threshold).into()),
            Summary::GeometricMean if years < 16.0 => (product, 1.0.into()),
            Summary::GeometricMean => {
                let log = self.add(Op::Unary(Unary::Ln, product));
                (self.add(Op::Binary(Operator::Add, total, log)), 0.0.into())
            }
        };
        totals.pop();
        totals.push(self.add(Op::Count(0.0.into(), left, right)));
        totals
    }
}

/// Something that must have been computed by the end of a year, and what to do with it.
type Goal = (Operand, Option<Step>);

impl Program {
    pub fn new(study: &Study, outcomes: &[Future], first: usize) -> Self {
        let mut nodes = Nodes::default();
        let mut goals: Vec<Vec<Goal>> = vec![Vec::new(); study.history.len() + study.years];
        let start = |outcome: &Future| Progress {
            imported: vec![None; outcome.graph.operations().len()],
            wild: Vec::new(),
            recruits: Vec::new(),
        };
        let mut progress: Vec<Progress> = outcomes.iter().map(start).collect();
        for start in (0..goals.len()).step_by(SPELL) {
            nodes.start_spell();
            for (at, (outcome, progress)) in outcomes.iter().zip(&mut progress).enumerate() {
                for year in start..goals.len().min(start + SPELL) {
                    Importer::new(&mut nodes, outcome, progress, Impossible { year, outcome: first + at })
                        .project(study);
                }
            }
        }
        for (at, (outcome, progress)) in outcomes.iter().zip(&mut progress).enumerate() {
            let wild = std::mem::take(&mut progress.wild);
            let mut importer =
                Importer::new(&mut nodes, outcome, progress, Impossible { year: 0, outcome: first + at });
            let fans = (0..study.fans.len())
                .filter(|&fan| study.fans[fan].iter().any(|&(member, _)| member == first + at));
            for fan in fans {
                for (year, &wild) in wild[study.history.len()..].iter().enumerate() {
                    goals[study.history.len() + year]
                        .push((wild, Some(Step::Keep { wild, fan, outcome: at, year })));
                }
            }
            for (index, measure) in study.measures.iter().enumerate() {
                for (year, total) in measure.years.clone().zip(importer.score(measure, &wild)) {
                    goals[year].push((
                        total,
                        (year + 1 == measure.years.end)
                            .then_some(Step::Tally(total, at * study.measures.len() + index)),
                    ));
                }
            }
        }
        let steps = in_order(&nodes, goals.into_iter().flatten());
        let (mut steps, mut links) = assembly::chained(steps, &nodes, study);
        let registers = assembly::give_registers(&mut steps, &mut links, nodes.ops.len());
        Self { steps, links, registers, outcomes: first..first + outcomes.len() }
    }
}

/// The nodes that the goals need, each just before it is first needed. Goals come year by year,
/// so few values are alive at once.
fn in_order(nodes: &Nodes, goals: impl Iterator<Item = Goal>) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut done = vec![false; nodes.ops.len()];
    let mut pending = Vec::new();
    for (operand, then) in goals {
        pending.extend(slot(operand));
        while let Some(&node) = pending.last() {
            let (op, place) = nodes.ops[node as usize];
            if let Some(needed) = nodes.operands(op).find(|&needed| !done[needed as usize]) {
                pending.push(needed);
                continue;
            }
            pending.pop();
            if !std::mem::replace(&mut done[node as usize], true) {
                steps.push(Step::Compute(op, node, place));
            }
        }
        steps.extend(then);
    }
    steps
}
