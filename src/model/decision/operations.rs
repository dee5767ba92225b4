//! What a program is made of.

use rustc_hash::FxHashMap;

use super::{Impossible, Input};
use crate::expr::{Math, Operator};

/// A constant by its bits, or a node while the program is built and a register once it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Constant(u64),
    Slot(u32),
}

impl From<f64> for Operand {
    fn from(value: f64) -> Self {
        Self::Constant(value.to_bits())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A draw, a sample or noise.
    Load(Input),
    Math(Math, Operand),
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
            Self::Math(_, a) | Self::Scheduled(_, a) => [Some(a), None, None],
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
#[derive(Default)]
pub struct Nodes {
    pub ops: Vec<(Op, Impossible)>,
    known: FxHashMap<Op, u32>,
    pub broods: indexmap::IndexSet<Vec<Operand>, rustc_hash::FxBuildHasher>,
}

impl Nodes {
    pub fn add(&mut self, op: Op, place: Impossible) -> Operand {
        let one = Operand::from(1.0);
        match op {
            Op::Binary(Operator::Multiply, other, factor) | Op::Binary(Operator::Multiply, factor, other)
                if factor == one =>
            {
                other
            }
            Op::Binary(Operator::Add, other, Operand::Constant(0))
            | Op::Binary(Operator::Add, Operand::Constant(0), other) => other,
            _ => Operand::Slot(*self.known.entry(op).or_insert_with(|| {
                self.ops.push((op, place));
                self.ops.len() as u32 - 1
            })),
        }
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
