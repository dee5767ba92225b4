//! What a program is made of. It is read from end to end for each block of replicates, so each part is kept small.

use rustc_hash::FxHashMap;

use super::Impossible;
use crate::expr::{Operator, Unary};

/// A node while the program is built, and a register once it is.
pub type Slot = u32;

pub const ZERO: Slot = 0;
pub const ONE: Slot = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// By its bits.
    Constant(u64),
    Draw {
        column: u32,
    },
    Sample {
        source: u32,
        column: u32,
        year: u32,
    },
    Noise {
        source: u32,
        year: u32,
    },
    Unary(Unary, Slot),
    Binary(Operator, Slot, Slot),
    Choose(Slot, Slot, Slot),
    /// The first, plus a brood times the share of the age at this position. In a finished program it
    /// has become part of a chain.
    AddShare(Slot, Slot, u16),
    /// The part of `Program::links` from the first to before the second.
    Chain(u32, u32),
    /// The rate of the schedule at this position, at a run.
    Scheduled(u32, Slot),
    /// run · (1 − harvest) · after, having checked that the run is possible.
    Escape(Slot, Slot, Slot),
    /// The first, plus one where the second exceeds the third.
    Count(Slot, Slot, Slot),
}

impl Op {
    /// Those that it holds itself.
    pub fn operands_mut(&mut self) -> [Option<&mut Slot>; 3] {
        match self {
            Self::Constant(_)
            | Self::Draw { .. }
            | Self::Sample { .. }
            | Self::Noise { .. }
            | Self::Chain(..) => [None, None, None],
            Self::Unary(_, a) | Self::Scheduled(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) | Self::AddShare(a, b, _) => [Some(a), Some(b), None],
            Self::Choose(a, b, c) | Self::Escape(a, b, c) | Self::Count(a, b, c) => {
                [Some(a), Some(b), Some(c)]
            }
        }
    }

    pub fn operands(mut self) -> impl Iterator<Item = Slot> {
        self.operands_mut().map(|operand| operand.copied()).into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// With the register to fill.
    Compute(Op, Slot),
    /// Adds points to a total, by outcome and then measure.
    Tally(Slot, u32),
    /// Keeps the replicates that show this outcome in a fan.
    Keep { wild: Slot, fan: u32, outcome: u32, year: u16 },
}

/// Operations, each stored once however often it is asked for.
///
/// Only one that depends on no year can be asked for again years later. The rest are looked up
/// among those of their own spell of years, which are few enough to stay in the processor's cache.
#[derive(Default)]
pub struct Nodes {
    pub ops: Vec<Op>,
    /// Each [`Op::Escape`] in order, with the outcome and year that first needed it.
    pub places: Vec<(Slot, Impossible)>,
    is_timeless: Vec<bool>,
    timeless: FxHashMap<Op, Slot>,
    this_spell: FxHashMap<Op, Slot>,
}

impl Nodes {
    pub fn new() -> Self {
        let mut nodes = Self::default();
        let first = [nodes.constant(0.0), nodes.constant(1.0)];
        debug_assert_eq!(first, [ZERO, ONE]);
        nodes
    }

    pub fn start_spell(&mut self) {
        self.this_spell.clear();
    }

    pub fn constant(&mut self, value: f64) -> Slot {
        self.add(Op::Constant(value.to_bits()))
    }

    pub fn add(&mut self, op: Op) -> Slot {
        let lasts = |node: Slot| self.is_timeless[node as usize];
        let is_timeless = match op {
            Op::Binary(Operator::Multiply, other, ONE) | Op::Binary(Operator::Multiply, ONE, other) => {
                return other;
            }
            Op::Binary(Operator::Add, other, ZERO) | Op::Binary(Operator::Add, ZERO, other) => return other,
            Op::Constant(_) | Op::Draw { .. } => true,
            Op::Unary(_, x) => lasts(x),
            Op::Binary(_, a, b) => lasts(a) && lasts(b),
            _ => false,
        };
        let known = if is_timeless { &mut self.timeless } else { &mut self.this_spell };
        *known.entry(op).or_insert_with(|| {
            self.ops.push(op);
            self.is_timeless.push(is_timeless);
            self.ops.len() as Slot - 1
        })
    }
}
