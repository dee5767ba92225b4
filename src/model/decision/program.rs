//! The years of a batch of outcomes as one straight line of steps.
//!
//! What does not depend on the population is computed once for all the outcomes. Those that start
//! alike are written one after another, and each goes on from the year where it parts from the last.

use std::ops::Range;

use super::assembly::{Action, Assembler, Code, NOWHERE, Slot};
use super::batch::{Batch, Future, Reach, Supplied};
use super::{Impossible, Measure, Study, Summary};
use crate::expr::{Operation, Operator, Term, Unary};

/// About what one year of one outcome takes.
const USUAL_STEPS: usize = 20;

pub struct Program {
    pub code: Code,
    pub inputs: Vec<Supplied>,
    /// For each [`Action::Check`], its year and the first outcome that it is for.
    pub places: Vec<Impossible>,
    /// For each [`Action::Keep`].
    pub sightings: Vec<Sighting>,
    /// Their positions among all the outcomes of the study.
    pub outcomes: Range<usize>,
}

/// A projected year of an outcome that some fan shows.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// Its position in the batch.
    pub outcome: u32,
    pub year: u32,
}

/// Where one year's results are.
#[derive(Clone, Copy)]
struct Written {
    wild: Slot,
    recruits: Slot,
    /// Among the program's places, if the year is projected.
    place: Option<usize>,
}

struct Writer<'a> {
    study: &'a Study,
    batch: &'a Batch,
    code: Assembler,
    places: Vec<Impossible>,
    sightings: Vec<Sighting>,
    /// For each operation of the graph, where it was last computed.
    computed: Vec<Slot>,
    /// The years of the outcome so far.
    years: Vec<Written>,
    /// By measure: how it stood at the start, and after each of those years.
    tallies: Vec<Vec<Tally>>,
    /// The first step of the year being written.
    year_start: Slot,
    schedule: u32,
    run: Slot,
    spawners: Slot,
}

impl Program {
    /// `first` is the position of the batch's first outcome in the study.
    pub fn new(study: &Study, batch: Batch, first: usize) -> Self {
        let futures = &batch.futures;
        let mut order: Vec<usize> = (0..futures.len()).collect();
        order.sort_by(|&a, &b| futures[a].compare(&futures[b]));
        let mut writer = Writer::new(study, &batch);
        let mut last: Option<&Future> = None;
        for at in order {
            writer.go_back(last.map_or(0, |last| last.shared_years(&futures[at])));
            writer.outcome(first, at);
            last = Some(&futures[at]);
        }
        let Writer { code, places, sightings, .. } = writer;
        let outcomes = first..first + futures.len();
        Self { code: code.finish(), inputs: batch.inputs, places, sightings, outcomes }
    }
}

impl<'a> Writer<'a> {
    fn new(study: &'a Study, batch: &'a Batch) -> Self {
        let years = batch.futures.len() * (study.history.len() + study.years);
        let mut code = Assembler::with_capacity(USUAL_STEPS * years);
        let empty = Tally { total: code.constant(0.0), product: code.constant(1.0) };
        Self {
            study,
            batch,
            code,
            places: Vec::new(),
            sightings: Vec::new(),
            computed: vec![NOWHERE; batch.graph.operations().len()],
            years: Vec::new(),
            tallies: vec![vec![empty]; study.measures.len()],
            year_start: 0,
            schedule: 0,
            run: NOWHERE,
            spawners: NOWHERE,
        }
    }

    /// Forgets all but the first `years`.
    fn go_back(&mut self, years: usize) {
        self.years.truncate(years);
        for tallies in &mut self.tallies {
            tallies.truncate(years + 1);
        }
    }

    fn outcome(&mut self, first: usize, in_batch: usize) {
        let future = &self.batch.futures[in_batch];
        let position = first + in_batch;
        let is_shown = self.study.fans.iter().flatten().any(|&(member, _)| member == position);
        self.schedule = future.schedule as u32;
        for at in 0..future.years.len() {
            if at == self.years.len() {
                self.year(future, Impossible { year: at, outcome: position });
            }
            let Written { wild, place: Some(place), .. } = self.years[at] else { continue };
            self.places[place].outcome = self.places[place].outcome.min(position);
            if is_shown {
                self.code.push(Action::Keep(self.sightings.len() as u32), wild);
                let year = (at - self.study.history.len()) as u32;
                self.sightings.push(Sighting { outcome: in_batch as u32, year });
            }
        }
        for (at, measure) in self.study.measures.iter().enumerate() {
            let points = self.tallies[at][measure.years.end].points(&mut self.code, measure);
            let score = in_batch * self.study.measures.len() + at;
            self.code.push(Action::Tally(score as u32), points);
        }
    }

    /// Adds a year's wild spawners, what the measures need of them, and their recruits.
    fn year(&mut self, future: &Future, place: Impossible) {
        let at = place.year;
        self.year_start = self.code.next();
        let (wild, place) = match self.study.history.get(at) {
            Some(&observed) => (self.code.constant(observed), None),
            None => (self.escape(future, place), Some(self.places.len() - 1)),
        };
        for (position, (measure, tallies)) in (0..).zip(self.study.measures.iter().zip(&mut self.tallies)) {
            let mut tally = tallies[at];
            if measure.years.contains(&at) {
                tally.add(&mut self.code, (position, measure), at, wild);
            }
            tallies.push(tally);
        }
        self.spawners = self.adjusted(wild, Operator::Add, future.years[at].supplement);
        let recruits = self.term(future.years[at].recruits);
        self.years.push(Written { wild, recruits, place });
    }

    /// run · (1 − harvest) · after.
    fn escape(&mut self, future: &Future, place: Impossible) -> Slot {
        let year = &future.years[place.year];
        let mut returns = self.code.push(Action::Returns, NOWHERE);
        for (age, _) in &self.study.ages {
            returns = self.code.push(Action::Brood, self.years[place.year - age].recruits);
        }
        self.run = self.adjusted(returns, Operator::Multiply, year.before);
        let uncaught = self.harvest(year.harvest);
        let wild = self.adjusted(uncaught, Operator::Multiply, year.after);
        self.places.push(place);
        self.code.apply(wild, Action::Check(self.places.len() as u32 - 1), NOWHERE)
    }

    /// What is left of the run.
    fn harvest(&mut self, rate: Term) -> Slot {
        if let Term::Constant(rate) = rate {
            return self.adjusted(self.run, Operator::Multiply, Term::Constant(1.0 - rate));
        } else if let Some(Operation::Unknown(index)) = self.batch.graph.operation(rate)
            && let Supplied::Scheduled(_) = self.batch.inputs[index as usize]
        {
            return self.code.apply(self.run, Action::Harvest(self.schedule), NOWHERE);
        }
        let one = self.code.constant(1.0);
        let rate = self.term(rate);
        let uncaught = self.code.binary(Operator::Subtract, one, rate);
        self.code.binary(Operator::Multiply, self.run, uncaught)
    }

    /// A value plus or times a term, which is often nothing or one.
    fn adjusted(&mut self, value: Slot, operator: Operator, term: Term) -> Slot {
        match (operator, term) {
            (Operator::Add, Term::Constant(0.0)) | (Operator::Multiply, Term::Constant(1.0)) => value,
            _ => {
                let operand = self.term(term);
                self.code.binary(operator, value, operand)
            }
        }
    }

    fn term(&mut self, term: Term) -> Slot {
        let at = match term {
            Term::Constant(value) => return self.code.constant(value),
            Term::Node(at) => at as usize,
        };
        let known = self.computed[at];
        if known == NOWHERE || known < self.year_start && self.batch.reach(term) != Reach::Never {
            self.computed[at] = self.operation(self.batch.graph.operations()[at]);
        }
        self.computed[at]
    }

    fn operation(&mut self, operation: Operation) -> Slot {
        match operation {
            Operation::Unknown(index) => match self.batch.inputs[index as usize] {
                Supplied::Run(_) => self.run,
                Supplied::Spawners(_) => self.spawners,
                Supplied::Scheduled(_) => {
                    self.code.apply(self.run, Action::Scheduled(self.schedule), NOWHERE)
                }
                _ => self.code.push(Action::Input(index), NOWHERE),
            },
            Operation::Unary(unary, x) => {
                let x = self.term(x);
                self.code.unary(unary, x)
            }
            Operation::Binary(operator, a, b) => {
                let a = self.term(a);
                let b = self.term(b);
                self.code.binary(operator, a, b)
            }
            Operation::Choose(condition, yes, no) => {
                let yes = self.term(yes);
                let no = self.term(no);
                let condition = self.term(condition);
                self.code.apply(condition, Action::Choose(no), yes)
            }
        }
    }
}

/// A measure's running values.
#[derive(Clone, Copy)]
struct Tally {
    total: Slot,
    product: Slot,
}

impl Tally {
    /// Logs are slow, so ratios are multiplied for as many years as cannot overflow.
    const MULTIPLIED: usize = 16;

    /// Takes in a year's spawners.
    fn add(&mut self, code: &mut Assembler, (position, measure): (u32, &Measure), year: usize, wild: Slot) {
        match measure.summary {
            Summary::EachYear | Summary::EveryYear => {
                self.total = code.apply(wild, Action::Count(position), self.total);
            }
            Summary::Mean => self.total = code.binary(Operator::Add, self.total, wild),
            Summary::GeometricMean => {
                let scale = code.constant(measure.threshold.recip());
                let ratio = code.binary(Operator::Multiply, wild, scale);
                self.product = code.binary(Operator::Multiply, self.product, ratio);
                if (year + 1 - measure.years.start).is_multiple_of(Self::MULTIPLIED) {
                    self.total = self.sum_of_logs(code);
                    self.product = code.constant(1.0);
                }
            }
        }
    }

    fn sum_of_logs(self, code: &mut Assembler) -> Slot {
        let log = code.unary(Unary::Ln, self.product);
        code.binary(Operator::Add, self.total, log)
    }

    /// What a replicate scores, once the last year is in.
    fn points(self, code: &mut Assembler, measure: &Measure) -> Slot {
        let years = measure.years.len();
        let (value, limit) = match measure.summary {
            Summary::EachYear => return self.total,
            Summary::EveryYear => (self.total, years as f64 - 0.5),
            Summary::Mean => (self.total, years as f64 * measure.threshold),
            Summary::GeometricMean if years < Self::MULTIPLIED => (self.product, 1.0),
            Summary::GeometricMean => (self.sum_of_logs(code), 0.0),
        };
        let limit = code.constant(limit);
        code.binary(Operator::Greater, value, limit)
    }
}
