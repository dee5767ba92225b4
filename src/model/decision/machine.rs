//! Running a program on blocks of replicates.
//!
//! A register holds one value for each replicate of a block, and every step is a short loop over
//! it. The loops are compiled three times, for AVX-512, for AVX2 and for any processor. All three
//! do the same operations, fused ones included, in the same order, so they give the same bits.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::assembly::{Action, Link};
use super::operations::{Op, Slot, Step};
use super::program::Program;
use super::vector::{Instructions, exp};
use super::{FAN_REPLICATES, Impossible, Score, Study};
use crate::expr::{Operator, Unary, choose};

/// A chunk is as much as eight of the widest vector registers hold.
const WIDTH: usize = 64;
const CHUNKS: usize = 2;
const LANES: usize = WIDTH * CHUNKS;

type Chunk = [f64; WIDTH];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Register([Chunk; CHUNKS]);

impl Register {
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        self.0.as_flattened()
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }
}

/// One point of a fan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kept {
    pub fan: u32,
    pub year: u16,
    pub replicate: u16,
    pub spawners: f64,
}

pub struct Batch {
    /// By outcome, then measure.
    pub scores: Vec<Vec<Score>>,
    /// By thread.
    pub kept: Vec<Vec<Kept>>,
}

/// One thread's registers and results.
struct Machine<'a> {
    study: &'a Study,
    program: &'a Program,
    /// Those of the block that is being run.
    replicates: Range<usize>,
    registers: Vec<Register>,
    /// By source and then year, where in its table the resampled row is, from 0 to 1.
    picks: Vec<Register>,
    /// By source and then year.
    deviates: Vec<Register>,
    /// For each outcome and measure, the sums of the points and of their squares. These are whole
    /// numbers, so the order in which blocks are added up cannot change them.
    totals: Vec<[f64; 2]>,
    kept: Vec<Kept>,
    /// How many escapements the block has checked.
    escapes: usize,
    fault: Option<Impossible>,
}

pub fn run(study: &Study, program: &Program, instructions: Instructions) -> Result<Batch, Impossible> {
    let blocks = study.replicates.div_ceil(LANES);
    let threads = rayon::current_num_threads().min(blocks);
    let work = |thread: usize| {
        let mut machine = Machine::new(study, program);
        for block in (thread..blocks).step_by(threads) {
            machine.dispatch(block * LANES, instructions);
        }
        machine
    };
    let machines: Vec<Machine<'_>> = (0..threads).into_par_iter().map(work).collect();
    if let Some(fault) = machines.iter().filter_map(|machine| machine.fault).min() {
        return Err(fault);
    }
    let count = study.replicates as f64;
    let score = |at: usize| {
        let [sum, squares] =
            [0, 1].map(|part| machines.iter().map(|machine| machine.totals[at][part]).sum::<f64>());
        let points = study.measures[at % study.measures.len()].points();
        Score {
            mean: sum / count / points,
            error: ((squares - sum * sum / count).max(0.0) / (count - 1.0) / count).sqrt() / points,
        }
    };
    let scores = (0..program.outcomes.len()).map(|outcome| {
        (0..study.measures.len()).map(|measure| score(outcome * study.measures.len() + measure)).collect()
    });
    let scores = scores.collect();
    Ok(Batch { scores, kept: machines.into_iter().map(|machine| machine.kept).collect() })
}

impl<'a> Machine<'a> {
    fn new(study: &'a Study, program: &'a Program) -> Self {
        let blank = Register([[0.0; WIDTH]; CHUNKS]);
        let years = study.history.len() + study.years;
        Self {
            study,
            program,
            replicates: 0..0,
            registers: vec![blank; program.registers],
            picks: vec![blank; study.samples.len() * years],
            deviates: vec![blank; study.noises.len() * years],
            totals: vec![[0.0; 2]; program.outcomes.len() * study.measures.len()],
            kept: Vec::new(),
            escapes: 0,
            fault: None,
        }
    }

    #[allow(unsafe_code)]
    fn dispatch(&mut self, first: usize, instructions: Instructions) {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma")]
        fn avx2(machine: &mut Machine<'_>, first: usize) {
            machine.block(first);
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn avx512(machine: &mut Machine<'_>, first: usize) {
            machine.block(first);
        }
        match instructions {
            // SAFETY: each is called only when the processor has just been seen to support it.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 if Instructions::available().contains(&instructions) => unsafe {
                avx2(self, first)
            },
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 if Instructions::available().contains(&instructions) => unsafe {
                avx512(self, first)
            },
            _ => self.block(first),
        }
    }

    /// Runs the replicates from `first`. Lanes past the last replicate repeat it, and are not counted.
    #[inline(always)]
    fn block(&mut self, first: usize) {
        self.replicates = first..self.study.replicates.min(first + LANES);
        self.draw();
        let showing = self.showing();
        self.escapes = 0;
        for step in &self.program.steps {
            match *step {
                Step::Compute(op, target) => self.compute(op, target as usize),
                Step::Tally(points, at) => self.tally(points, at as usize),
                Step::Keep { wild, fan, outcome, year } => {
                    let spawners = self.registers[wild as usize].lanes();
                    for &(_, lane) in showing[outcome as usize].iter().filter(|&&(own, _)| own == fan) {
                        let replicate = (first + lane) as u16;
                        self.kept.push(Kept { fan, year, replicate, spawners: spawners[lane] });
                    }
                }
            }
        }
    }

    fn replicate(&self, lane: usize) -> usize {
        (self.replicates.start + lane).min(self.replicates.end - 1)
    }

    /// Draws a year of all the lanes at a time, since their streams do not wait on one another.
    #[inline(always)]
    fn draw(&mut self) {
        let years = self.study.history.len() + self.study.years;
        let replicates: [usize; LANES] = std::array::from_fn(|lane| self.replicate(lane));
        for (seed, picks) in self.study.samples.iter().zip(self.picks.chunks_mut(years)) {
            let mut streams = replicates.map(|replicate| seed.stream(replicate));
            for year in picks {
                for (pick, stream) in year.lanes_mut().iter_mut().zip(&mut streams) {
                    *pick = stream.random();
                }
            }
        }
        for (&(seed, rho), deviates) in self.study.noises.iter().zip(self.deviates.chunks_mut(years)) {
            let mut streams = replicates.map(|replicate| seed.stream(replicate));
            for year in deviates.iter_mut() {
                for (deviate, stream) in year.lanes_mut().iter_mut().zip(&mut streams) {
                    *deviate = stream.sample(StandardNormal);
                }
            }
            // A stationary first-order autoregression with unit variance.
            let fresh = (1.0 - rho * rho).sqrt();
            for year in 1..years {
                let last = deviates[year - 1];
                for (deviate, last) in deviates[year].lanes_mut().iter_mut().zip(last.lanes()) {
                    *deviate = rho * last + fresh * *deviate;
                }
            }
        }
    }

    /// For each outcome, the fans and lanes that show it.
    fn showing(&self) -> Vec<Vec<(u32, usize)>> {
        let outcomes = &self.program.outcomes;
        let mut showing = vec![Vec::new(); outcomes.len()];
        for fan in 0..self.study.fans.len() {
            for replicate in self.replicates.start..self.replicates.end.min(FAN_REPLICATES) {
                let shown = self.study.shown(fan, replicate);
                if outcomes.contains(&shown) {
                    showing[shown - outcomes.start].push((fan as u32, replicate - self.replicates.start));
                }
            }
        }
        showing
    }

    /// Points are whole numbers, and adding them as such lets the loop be vectorised.
    #[inline(always)]
    fn tally(&mut self, points: Slot, at: usize) {
        let mut sum = 0;
        let mut squares = 0;
        for &points in &self.registers[points as usize].lanes()[..self.replicates.len()] {
            let points = points as u32;
            sum += points;
            squares += points * points;
        }
        self.totals[at][0] += f64::from(sum);
        self.totals[at][1] += f64::from(squares);
    }

    /// Fills `target`, which may be one of the operands, with `function` of them in each lane.
    #[inline(always)]
    fn map<const N: usize>(
        &mut self,
        target: usize,
        operands: [Slot; N],
        function: impl Fn([f64; N]) -> f64,
    ) {
        let registers = self.registers.as_mut_slice();
        for chunk in 0..CHUNKS {
            let mut inputs = [[0.0; WIDTH]; N];
            for at in 0..N {
                inputs[at] = registers[operands[at] as usize].0[chunk];
            }
            let mut results = [0.0; WIDTH];
            for (lane, result) in results.iter_mut().enumerate() {
                *result = function(std::array::from_fn(|at| inputs[at][lane]));
            }
            registers[target].0[chunk] = results;
        }
    }

    #[inline(always)]
    fn chain(&mut self, target: usize, links: &[Link]) {
        #[inline(always)]
        fn apply(value: &mut Chunk, other: &Chunk, function: impl Fn(f64, f64) -> f64) {
            for lane in 0..WIDTH {
                value[lane] = function(value[lane], other[lane]);
            }
        }
        let registers = self.registers.as_mut_slice();
        let ages = self.study.ages.as_slice();
        for chunk in 0..CHUNKS {
            let mut value = [0.0; WIDTH];
            for &(action, operand) in links {
                let other = &registers[operand as usize].0[chunk];
                match action {
                    Action::Become => value = *other,
                    Action::Add => apply(&mut value, other, |a, b| a + b),
                    Action::Subtract => apply(&mut value, other, |a, b| a - b),
                    Action::SubtractFrom => apply(&mut value, other, |a, b| b - a),
                    Action::Multiply => apply(&mut value, other, |a, b| a * b),
                    Action::AddShare(age) => {
                        let share = ages[usize::from(age)].1;
                        apply(&mut value, other, |a, b| b.mul_add(share, a));
                    }
                    Action::Exp => apply(&mut value, other, |a, _| exp(a)),
                }
            }
            registers[target].0[chunk] = value;
        }
    }

    #[inline(always)]
    fn compute(&mut self, op: Op, target: usize) {
        let years = self.study.history.len() + self.study.years;
        match op {
            Op::Chain(start, end) => self.chain(target, &self.program.links[start as usize..end as usize]),
            Op::AddShare(..) => {}
            Op::Constant(bits) => self.registers[target].lanes_mut().fill(f64::from_bits(bits)),
            Op::Draw { column } => {
                for lane in 0..LANES {
                    let value = self.study.drawn(column as usize, self.replicate(lane));
                    self.registers[target].lanes_mut()[lane] = value;
                }
            }
            Op::Sample { source, column, year } => {
                let values = &self.study.columns[column as usize];
                let picks = self.picks[source as usize * years + year as usize].lanes();
                for (lane, pick) in self.registers[target].lanes_mut().iter_mut().zip(picks) {
                    *lane = values[(pick * values.len() as f64) as u32 as usize];
                }
            }
            Op::Noise { source, year } => {
                self.registers[target] = self.deviates[source as usize * years + year as usize];
            }
            Op::Unary(Unary::Sqrt, x) => self.map(target, [x], |[x]| x.sqrt()),
            Op::Unary(unary, x) => self.map(target, [x], |[x]| unary.apply(x)),
            Op::Binary(Operator::Divide, a, b) => self.map(target, [a, b], |[a, b]| a / b),
            Op::Binary(operator, a, b) => self.map(target, [a, b], |[a, b]| operator.apply(a, b)),
            Op::Choose(condition, yes, no) => {
                self.map(target, [condition, yes, no], |[condition, yes, no]| choose(condition, yes, no))
            }
            Op::Count(total, value, limit) => self.map(
                target,
                [total, value, limit],
                |[total, value, limit]| {
                    if value > limit { total + 1.0 } else { total }
                },
            ),
            Op::Scheduled(schedule, run) => self.scheduled(target, schedule as usize, run as usize),
            Op::Escape(run, harvest, after) => {
                self.map(target, [run, harvest, after], |[run, harvest, after]| {
                    run * (1.0 - harvest) * after
                });
                self.check(target);
            }
        }
    }

    #[inline(always)]
    fn scheduled(&mut self, target: usize, schedule: usize, run: usize) {
        let steps = &self.study.schedules[schedule];
        for chunk in 0..CHUNKS {
            let runs = self.registers[run].0[chunk];
            let mut rates = [steps[0].1; WIDTH];
            for &(from, rate) in &steps[1..] {
                for lane in 0..WIDTH {
                    rates[lane] = if runs[lane] >= from { rate } else { rates[lane] };
                }
            }
            self.registers[target].0[chunk] = rates;
        }
    }

    #[inline(always)]
    fn check(&mut self, wild: usize) {
        // As whole numbers, the bits of a negative, infinite or NaN value are all above those of the largest float.
        let mut highest = 0;
        for wild in self.registers[wild].lanes() {
            highest = (wild + 0.0).to_bits().max(highest);
        }
        if highest > f64::MAX.to_bits() {
            let place = self.program.places[self.escapes];
            self.fault = Some(self.fault.map_or(place, |known| known.min(place)));
        }
        self.escapes += 1;
    }
}
