//! Running a program on blocks of replicates.
//!
//! A register holds one value for each replicate of a block, and every step is a short loop over
//! it. The loops are compiled three times, for AVX-512, for AVX2 and for any processor. All three
//! do the same operations, fused ones included, in the same order, so they give the same bits.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Study;
use super::assembly::{Action, Step};
use super::block::{Block, Totals};
use super::program::Program;
use super::vector::{self, Held, Instructions, LANES, Lanes, Vector};
use crate::expr::{Operator, choose};

/// A program is too long to stay in the cache, so its steps are fetched this far ahead.
const STEPS_AHEAD: usize = 96;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Register(Lanes);

/// One thread's registers and results.
struct Machine<'a> {
    study: &'a Study,
    program: &'a Program,
    registers: Vec<Register>,
    block: Block<'a>,
}

/// What each thread has found.
pub fn run(study: &Study, program: &Program, instructions: Instructions) -> Vec<Totals> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(LANES, Ordering::Relaxed)).filter(|&first| first < study.replicates);
    let work = |_| {
        let first = take()?;
        let registers = vec![Register([0.0; LANES]); program.code.registers];
        let mut machine = Machine { study, program, registers, block: Block::new(study, program) };
        for first in std::iter::successors(Some(first), |_| take()) {
            machine.block.start(first);
            machine.dispatch(instructions);
        }
        Some(machine.block.totals)
    };
    (0..rayon::current_num_threads()).into_par_iter().filter_map(work).collect()
}

/// What `of_rate` makes of the schedule's rate at each run.
#[inline(always)]
fn scheduled<V: Vector>(runs: Held<V>, schedule: &[(f64, f64)], of_rate: impl Fn(f64) -> f64) -> Held<V> {
    let mut found = Held::splat(of_rate(schedule[0].1));
    for &(from, rate) in &schedule[1..] {
        let later = of_rate(rate);
        found = found.with(runs, |earlier, run| if run >= from { later } else { earlier });
    }
    found
}

/// Each brood times the share of its age, added up. There is a step for each age.
#[inline(always)]
fn returns<V: Vector>(steps: &[Step], ages: &[(usize, f64)], registers: &[Register]) -> Held<V> {
    let mut total = Held::splat(0.0);
    for (step, &(_, share)) in steps.iter().zip(ages) {
        let brood = Held::load(&registers[step.operand as usize].0);
        total = total.with(brood, |total, brood| brood.mul_add(share, total));
    }
    total
}

/// It is not inlined, since the compiler would then rearrange the vector to suit it.
#[inline(never)]
fn is_zero(vector: &impl Vector) -> bool {
    vector.unpack().iter().all(|&number| number == 0.0)
}

impl Machine<'_> {
    #[allow(unsafe_code)]
    fn dispatch(&mut self, instructions: Instructions) {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma")]
        fn avx2(machine: &mut Machine<'_>) {
            machine.run::<vector::Avx2>();
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn avx512(machine: &mut Machine<'_>) {
            machine.run::<vector::Avx512>();
        }
        match instructions {
            // SAFETY: each is called only when the processor has just been seen to support it.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 if Instructions::available().contains(&instructions) => unsafe { avx2(self) },
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 if Instructions::available().contains(&instructions) => unsafe {
                avx512(self)
            },
            _ => self.run::<vector::Portable>(),
        }
    }

    /// Runs the block, and if a fault shows, runs it again to find where.
    #[inline(always)]
    fn run<V: Vector>(&mut self) {
        for is_searching in [false, true] {
            if self.steps::<V>(is_searching) {
                break;
            }
        }
    }

    /// Whether all that was checked is possible.
    #[inline(always)]
    fn steps<V: Vector>(&mut self, is_searching: bool) -> bool {
        let mut faults = V::pack(Default::default());
        let study = self.study;
        let registers = self.registers.as_mut_slice();
        let mut value = Held::<V>::splat(0.0);
        let mut room = Register([0.0; LANES]);
        let mut rest = self.program.code.steps.as_slice();
        while let Some((mut step, later)) = rest.split_first() {
            rest = later;
            vector::prefetch(later.as_ptr().wrapping_add(STEPS_AHEAD));
            let at = step.operand as usize;
            let operand = || &registers[at].0;
            value = match step.action {
                Action::Become => Held::load(operand()),
                Action::Add => value.with(Held::load(operand()), |a, b| a + b),
                Action::Subtract => value.with(Held::load(operand()), |a, b| a - b),
                Action::SubtractFrom => value.with(Held::load(operand()), |a, b| b - a),
                Action::Multiply => value.with(Held::load(operand()), |a, b| a * b),
                Action::Divide => value.with(Held::load(operand()), |a, b| a / b),
                Action::Returns => {
                    let (broods, later) = rest.split_at(study.ages.len());
                    rest = later;
                    step = &broods[broods.len() - 1];
                    returns(broods, &study.ages, registers)
                }
                Action::Exp => value.exp(),
                Action::Sqrt => value.map(f64::sqrt),
                Action::Scheduled(at) => scheduled(value, &study.schedules[at as usize], |rate| rate),
                Action::Harvest(at) => {
                    let uncaught = scheduled(value, &study.schedules[at as usize], |rate| 1.0 - rate);
                    value.with(uncaught, |run, share| run * share)
                }
                Action::Check(_) if !is_searching => {
                    // Zero times an infinity or a NaN is NaN.
                    faults =
                        value.fold(faults, |faults, x| if x < 0.0 { 1.0 } else { x.mul_add(0.0, faults) });
                    value
                }
                Action::Keep(sighting) => {
                    self.block.keep(sighting, operand());
                    Held::load(operand())
                }
                Action::Count(measure) => {
                    let threshold = study.measures[measure as usize].threshold;
                    let count = |total: f64, x: f64| if x > threshold { total + 1.0 } else { total };
                    let totals = Held::load(operand()).with(value, count);
                    totals.store(&mut registers[step.target as usize].0);
                    continue;
                }
                _ => {
                    value.store(&mut room.0);
                    lane_by_lane(step, &mut room.0, registers, &mut self.block);
                    Held::load(&room.0)
                }
            };
            if let Some(target) = registers.get_mut(step.target as usize) {
                value.store(&mut target.0);
            }
        }
        is_zero(&faults)
    }
}

/// The steps that are rare, or have no vector instruction.
#[inline(never)]
fn lane_by_lane(step: &Step, value: &mut Lanes, registers: &[Register], block: &mut Block<'_>) {
    let operand = || &registers[step.operand as usize].0;
    match step.action {
        Action::Constant(at) => value.fill(block.constant(at)),
        Action::Input(at) => block.supply(at, value),
        Action::Unary(unary) => *value = value.map(|x| unary.apply(x)),
        Action::Check(place) => block.check(place, value),
        Action::Binary(Operator::Power) => block.powers.raise(value, operand()),
        Action::Binary(operator) => {
            for (a, &b) in value.iter_mut().zip(operand()) {
                *a = operator.apply(*a, b);
            }
        }
        Action::Choose(no) => {
            for (lane, condition) in value.iter_mut().enumerate() {
                *condition = choose(*condition, operand()[lane], registers[no as usize].0[lane]);
            }
        }
        Action::Tally(score) => {
            *value = *operand();
            block.tally(score, value);
        }
        _ => {}
    }
}
