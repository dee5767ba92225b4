//! What a program is made of.

use rustc_hash::FxHashMap;

use super::{Impossible, Supplied};
use crate::expr::{Operator, Unary};

/// A constant by its bits, or a node while the program is built and a register once it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Constant(u64),
    Slot(u32),
}

const ZERO: Operand = Operand::Constant(0);
const ONE: Operand = Operand::Constant(1.0_f64.to_bits());

impl From<f64> for Operand {
    fn from(value: f64) -> Self {
        Self::Constant(value.to_bits())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A draw, a sample or noise.
    Load(Supplied),
    Unary(Unary, Operand),
    Binary(Operator, Operand, Operand),
    Choose(Operand, Operand, Operand),
    /// The broods that return in a year, each times its age's share, as a list in `Nodes::broods`.
    /// In a finished program it has become a chain.
    Returns(u32),
    /// The part of `Program::links` from the first to before the second.
    Chain(u32, u32),
    Scheduled(u32, Operand),
    /// run · (1 − harvest) · after, having checked that the run is possible.
    Escape(Operand, Operand, Operand),
    /// The first, plus one where the second exceeds the third.
    Count(Operand, Operand, Operand),
}

impl Op {
    /// Those that it holds itself.
    pub fn operands(&mut self) -> [Option<&mut Operand>; 3] {
        match self {
            Self::Load(_) | Self::Returns(_) | Self::Chain(..) => [None, None, None],
            Self::Unary(_, a) | Self::Scheduled(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Choose(a, b, c) | Self::Escape(a, b, c) | Self::Count(a, b, c) => {
                [Some(a), Some(b), Some(c)]
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// With the register to fill, and the outcome and year that first needed it.
    Compute(Op, u32, Impossible),
    /// Adds points to a total, by outcome and then measure.
    Tally(Operand, usize),
    /// Keeps the replicates that show this outcome in a fan.
    Keep { wild: Operand, fan: usize, outcome: usize, year: usize },
}

/// Operations, each stored once however often it is asked for.
///
/// Only one that depends on no year can be asked for again years later. The rest are looked up
/// among those of their own spell of years, which are few enough to stay in the processor's cache.
#[derive(Default)]
pub struct Nodes {
    pub ops: Vec<(Op, Impossible)>,
    is_timeless: Vec<bool>,
    timeless: FxHashMap<Op, u32>,
    this_spell: FxHashMap<Op, u32>,
    pub broods: indexmap::IndexSet<Vec<Operand>, rustc_hash::FxBuildHasher>,
}

impl Nodes {
    pub fn start_spell(&mut self) {
        self.this_spell.clear();
    }

    pub fn add(&mut self, op: Op, place: Impossible) -> Operand {
        let lasts = |operand| slot(operand).is_none_or(|node| self.is_timeless[node as usize]);
        let is_timeless = match op {
            Op::Binary(Operator::Multiply, other, ONE) | Op::Binary(Operator::Multiply, ONE, other) => {
                return other;
            }
            Op::Binary(Operator::Add, other, ZERO) | Op::Binary(Operator::Add, ZERO, other) => return other,
            Op::Load(input) => matches!(input, Supplied::Draw { .. }),
            Op::Unary(_, x) => lasts(x),
            Op::Binary(_, a, b) => lasts(a) && lasts(b),
            _ => false,
        };
        let known = if is_timeless { &mut self.timeless } else { &mut self.this_spell };
        Operand::Slot(*known.entry(op).or_insert_with(|| {
            self.ops.push((op, place));
            self.is_timeless.push(is_timeless);
            self.ops.len() as u32 - 1
        }))
    }

    pub fn operands(&self, mut op: Op) -> impl Iterator<Item = u32> {
        let listed: &[Operand] = if let Op::Returns(list) = op { &self.broods[list as usize] } else { &[] };
        let own = op.operands().map(|operand| operand.copied());
        own.into_iter().flatten().chain(listed.iter().copied()).filter_map(slot)
    }
}

pub fn slot(operand: Operand) -> Option<u32> {
    if let Operand::Slot(slot) = operand { Some(slot) } else { None }
}
