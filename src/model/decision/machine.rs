//! Running a program on blocks of replicates.
//!
//! A register holds one value for each replicate of a block, and every step is a short loop over
//! it. The loops are compiled three times, for AVX-512, for AVX2 and for any processor. All three
//! do the same operations, fused ones included, in the same order, so they give the same bits.

use rayon::prelude::*;

use super::assembly::{Action, Link};
use super::operations::{Op, Operand, Step};
use super::program::Program;
use super::vector::{Instructions, exp};
use super::{FAN_REPLICATES, Impossible, Score, Study, Supplied};
use crate::expr::{Operator, Unary, choose};

/// A chunk is as much as eight of the widest vector registers hold.
const WIDTH: usize = 64;
const CHUNKS: usize = 2;
const LANES: usize = WIDTH * CHUNKS;

type Chunk = [f64; WIDTH];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Register([Chunk; CHUNKS]);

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
    /// The program's registers, then three for constants.
    registers: Vec<Register>,
    /// By source, then year.
    picks: Vec<Register>,
    deviates: Vec<Register>,
    /// For each outcome and measure, the sums of the points and of their squares. These are whole
    /// numbers, so the order in which blocks are added up cannot change them.
    totals: Vec<[f64; 2]>,
    kept: Vec<Kept>,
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
            registers: vec![blank; program.registers + 3],
            picks: vec![blank; study.samples.len() * years],
            deviates: vec![blank; study.noises.len() * years],
            totals: vec![[0.0; 2]; program.outcomes.len() * study.measures.len()],
            kept: Vec::new(),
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
        let study = self.study;
        let years = self.study.history.len() + self.study.years;
        let used = (study.replicates - first).min(LANES);
        let replicate = |lane: usize| first + lane.min(used - 1);
        for lane in 0..LANES {
            let store = |(register, value): (&mut Register, f64)| register.0.as_flattened_mut()[lane] = value;
            for (source, all) in self.picks.chunks_mut(years).enumerate() {
                all.iter_mut().zip(study.picks(source, replicate(lane))).for_each(store)
            }
            for (source, all) in self.deviates.chunks_mut(years).enumerate() {
                all.iter_mut().zip(study.deviates(source, replicate(lane))).for_each(store)
            }
        }
        let mut showing: Vec<Vec<(usize, usize)>> = vec![Vec::new(); self.program.outcomes.len()];
        for (fan, lane) in (0..study.fans.len())
            .flat_map(|fan| (0..used.min(FAN_REPLICATES.saturating_sub(first))).map(move |lane| (fan, lane)))
        {
            let shown = study.shown(fan, first + lane);
            if self.program.outcomes.contains(&shown) {
                showing[shown - self.program.outcomes.start].push((fan, lane));
            }
        }
        for step in &self.program.steps {
            match *step {
                Step::Compute(Op::Load(input), target, _) => {
                    let lanes = self.registers[target as usize].0.as_flattened_mut();
                    match input {
                        Supplied::Noise { source, year } => {
                            lanes.copy_from_slice(self.deviates[source * years + year].0.as_flattened())
                        }
                        Supplied::Sample { source, column, year } => {
                            let values = &study.columns[column];
                            let picks = self.picks[source * years + year].0.as_flattened();
                            for (lane, pick) in lanes.iter_mut().zip(picks) {
                                *lane = values[(pick * values.len() as f64) as usize]
                            }
                        }
                        Supplied::Draw { column } => lanes
                            .iter_mut()
                            .enumerate()
                            .for_each(|(at, lane)| *lane = study.drawn(column, replicate(at))),
                        Supplied::Run(_) | Supplied::Scheduled(_) | Supplied::Spawners(_) => {
                            lanes.fill(f64::NAN)
                        }
                    }
                }
                Step::Compute(op, target, place) => self.compute(op, target as usize, place),
                Step::Tally(points, at) => {
                    let points = self.source(points, 0);
                    // Points are whole numbers, and adding them as such lets the loop be vectorised.
                    let points =
                        self.registers[points].0.as_flattened()[..used].iter().map(|&points| points as u32);
                    let sums = points
                        .fold([0, 0], |[sum, squares], points| [sum + points, squares + points * points]);
                    self.totals[at] = [0, 1].map(|part| self.totals[at][part] + f64::from(sums[part]));
                }
                Step::Keep { wild, fan, outcome, year } => {
                    let wild = self.source(wild, 0);
                    let lanes = showing[outcome].iter().filter(|&&(own, _)| own == fan);
                    self.kept.extend(lanes.map(|&(_, lane)| Kept {
                        fan: fan as u32,
                        year: year as u16,
                        replicate: (first + lane) as u16,
                        spawners: self.registers[wild].0.as_flattened()[lane],
                    }));
                }
            }
        }
    }

    /// The register that holds an operand. A constant is first spread over a spare one.
    #[inline(always)]
    fn source(&mut self, operand: Operand, spare: usize) -> usize {
        match operand {
            Operand::Slot(register) => register as usize,
            Operand::Constant(bits) => {
                self.registers[self.program.registers + spare].0 = [[f64::from_bits(bits); WIDTH]; CHUNKS];
                self.program.registers + spare
            }
        }
    }

    /// Fills `target`, which may be one of the operands, with `function` of them in each lane.
    #[inline(always)]
    fn map<const N: usize>(
        &mut self,
        target: usize,
        operands: [Operand; N],
        function: impl Fn([f64; N]) -> f64,
    ) {
        let mut sources = [0; N];
        for at in 0..N {
            sources[at] = self.source(operands[at], at);
        }
        let registers = self.registers.as_mut_slice();
        for chunk in 0..CHUNKS {
            let mut inputs = [[0.0; WIDTH]; N];
            for at in 0..N {
                inputs[at] = registers[sources[at]].0[chunk];
            }
            let mut results = [0.0; WIDTH];
            for (lane, result) in results.iter_mut().enumerate() {
                *result = function(std::array::from_fn(|at| inputs[at][lane]));
            }
            registers[target].0[chunk] = results;
        }
    }

    /// As [`Machine::map`] for two operands, without spreading a constant.
    #[inline(always)]
    fn binary(&mut self, target: usize, a: Operand, b: Operand, function: impl Fn(f64, f64) -> f64) {
        match (a, b) {
            (Operand::Constant(bits), _) => self.map(target, [b], |[b]| function(f64::from_bits(bits), b)),
            (_, Operand::Constant(bits)) => self.map(target, [a], |[a]| function(a, f64::from_bits(bits))),
            _ => self.map(target, [a, b], |[a, b]| function(a, b)),
        }
    }

    /// The running value starts at zero.
    #[inline(always)]
    fn chain(&mut self, target: usize, links: &[Link]) {
        #[inline(always)]
        fn apply(value: &mut Chunk, other: &Chunk, function: impl Fn(f64, f64) -> f64) {
            for lane in 0..WIDTH {
                value[lane] = function(value[lane], other[lane]);
            }
        }
        for chunk in 0..CHUNKS {
            let mut value = [0.0; WIDTH];
            for &(action, operand) in links {
                let constant;
                let other = match operand {
                    Operand::Slot(register) => &self.registers[register as usize].0[chunk],
                    Operand::Constant(bits) => {
                        constant = [f64::from_bits(bits); WIDTH];
                        &constant
                    }
                };
                match action {
                    Action::Become => value = *other,
                    Action::Add => apply(&mut value, other, |a, b| a + b),
                    Action::Subtract => apply(&mut value, other, |a, b| a - b),
                    Action::SubtractFrom => apply(&mut value, other, |a, b| b - a),
                    Action::Multiply => apply(&mut value, other, |a, b| a * b),
                    Action::AddShare(share) => apply(&mut value, other, |a, b| b.mul_add(share, a)),
                    Action::Exp => apply(&mut value, other, |a, _| exp(a)),
                }
            }
            self.registers[target].0[chunk] = value;
        }
    }

    #[inline(always)]
    fn compute(&mut self, op: Op, target: usize, place: Impossible) {
        match op {
            Op::Load(_) | Op::Returns(_) => {}
            Op::Unary(Unary::Sqrt, x) => self.map(target, [x], |[x]| x.sqrt()),
            Op::Unary(unary, x) => self.map(target, [x], |[x]| unary.apply(x)),
            Op::Binary(Operator::Divide, a, b) => self.binary(target, a, b, |a, b| a / b),
            Op::Binary(operator, a, b) => self.map(target, [a, b], |[a, b]| operator.apply(a, b)),
            Op::Choose(condition, yes, no) => {
                self.map(target, [condition, yes, no], |[condition, yes, no]| choose(condition, yes, no))
            }
            Op::Count(total, value, Operand::Constant(bits)) => {
                self.map(target, [total, value], |[total, value]| {
                    if value > f64::from_bits(bits) { total + 1.0 } else { total }
                })
            }
            Op::Count(total, value, limit) => {
                self.map(target, [total, value, limit], |[total, value, limit]| {
                    total + f64::from(value > limit)
                })
            }
            Op::Chain(start, end) => self.chain(target, &self.program.links[start as usize..end as usize]),
            Op::Scheduled(schedule, run) => {
                let steps = &self.study.schedules[schedule as usize];
                let run = self.source(run, 0);
                let mut rates = [[steps[0].1; WIDTH]; CHUNKS];
                for &(from, rate) in &steps[1..] {
                    let runs = self.registers[run].0.as_flattened();
                    for (so_far, &run) in rates.as_flattened_mut().iter_mut().zip(runs) {
                        *so_far = if run >= from { rate } else { *so_far };
                    }
                }
                self.registers[target].0 = rates;
            }
            Op::Escape(run, harvest, after) => {
                match after {
                    Operand::Constant(bits) => self.binary(target, run, harvest, |run, harvest| {
                        run * (1.0 - harvest) * f64::from_bits(bits)
                    }),
                    Operand::Slot(_) => self.map(target, [run, harvest, after], |[run, harvest, after]| {
                        run * (1.0 - harvest) * after
                    }),
                }
                // As whole numbers, the bits of a negative, infinite or NaN value are all above those of the largest float.
                let highest = self.registers[target]
                    .0
                    .as_flattened()
                    .iter()
                    .fold(0, |highest: u64, wild| highest.max((wild + 0.0).to_bits()));
                if highest > f64::MAX.to_bits() {
                    self.fault = Some(self.fault.map_or(place, |known| known.min(place)));
                }
            }
        }
    }
}
