//! The steps of a program: writing them down, and then giving their results registers.
//!
//! Each step does one thing to a running value, which stays in the processor's own registers. A
//! result goes to memory only if some later step names it.

use rustc_hash::FxHashMap;

use crate::expr::{Operator, Unary};

/// A step's position while the program is written, and a register once it is finished.
pub type Slot = u32;

/// The operand of a step that has none, and the target of one whose result is not stored.
pub const NOWHERE: Slot = Slot::MAX;

/// What a step does to the running value.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Becomes the constant at this position.
    Constant(u32),
    /// Becomes the batch's input at this position.
    Input(u32),
    Become,
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    Divide,
    /// Becomes the returns from the broods that the next steps name, one for each age.
    Returns,
    Brood,
    Exp,
    Sqrt,
    Unary(Unary),
    /// With the operand on the right.
    Binary(Operator),
    /// Becomes the operand where it is true, and this slot where it is false.
    Choose(Slot),
    /// Becomes the rate that the schedule at this position gives it.
    Scheduled(u32),
    /// Loses that share.
    Harvest(u32),
    /// Notes a fault at this place if it is not a possible number of spawners.
    Check(u32),
    /// Stays as it is. The result is the operand, plus one where it exceeds this measure's threshold.
    Count(u32),
    /// Becomes the operand, having added it to the points of this score.
    Tally(u32),
    /// Becomes the operand, having copied it into the fans as this sighting says.
    Keep(u32),
}

impl Action {
    fn uses_value(self) -> bool {
        !matches!(
            self,
            Self::Constant(_)
                | Self::Input(_)
                | Self::Become
                | Self::Returns
                | Self::Tally(_)
                | Self::Keep(_)
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub action: Action,
    pub operand: Slot,
    pub target: Slot,
}

pub struct Assembler {
    steps: Vec<Step>,
    /// The slot that the running value equals.
    held: Slot,
    constants: Vec<f64>,
    /// By their bits.
    known: FxHashMap<u64, Slot>,
}

pub struct Code {
    pub steps: Vec<Step>,
    pub constants: Vec<f64>,
    pub registers: usize,
}

impl Assembler {
    pub fn with_capacity(steps: usize) -> Self {
        Self {
            steps: Vec::with_capacity(steps),
            held: NOWHERE,
            constants: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    /// The slot of the next step.
    pub fn next(&self) -> Slot {
        self.steps.len() as Slot
    }

    pub fn push(&mut self, action: Action, operand: Slot) -> Slot {
        let slot = self.next();
        self.steps.push(Step { action, operand, target: NOWHERE });
        match action {
            Action::Count(_) => {}
            Action::Become | Action::Tally(_) | Action::Keep(_) => self.held = operand,
            _ => self.held = slot,
        }
        slot
    }

    /// Does `action` to `value`, fetching it first if it is not the running one.
    pub fn apply(&mut self, value: Slot, action: Action, operand: Slot) -> Slot {
        if self.held != value {
            self.push(Action::Become, value);
        }
        self.push(action, operand)
    }

    pub fn constant(&mut self, value: f64) -> Slot {
        if let Some(&slot) = self.known.get(&value.to_bits()) {
            return slot;
        }
        let slot = self.push(Action::Constant(self.constants.len() as u32), NOWHERE);
        self.constants.push(value);
        self.known.insert(value.to_bits(), slot);
        slot
    }

    pub fn unary(&mut self, unary: Unary, x: Slot) -> Slot {
        let action = match unary {
            Unary::Exp => Action::Exp,
            Unary::Sqrt => Action::Sqrt,
            _ => Action::Unary(unary),
        };
        self.apply(x, action, NOWHERE)
    }

    pub fn binary(&mut self, operator: Operator, left: Slot, right: Slot) -> Slot {
        let (action, reversed) = match operator {
            Operator::Add => (Action::Add, Some(Action::Add)),
            Operator::Subtract => (Action::Subtract, Some(Action::SubtractFrom)),
            Operator::Multiply => (Action::Multiply, Some(Action::Multiply)),
            Operator::Divide => (Action::Divide, None),
            _ => (Action::Binary(operator), None),
        };
        match reversed {
            Some(reversed) if self.held == right => self.push(reversed, left),
            _ => self.apply(left, action, right),
        }
    }

    /// Drops the steps that no score or fan needs, and gives a register to each result that is named later.
    pub fn finish(self) -> Code {
        let mut steps = self.steps;
        let mut registers = Registers { of_slot: vec![NOWHERE; steps.len()], free: Vec::new(), count: 0 };
        let mut first_kept = steps.len();
        let mut is_value_needed = false;
        for at in (0..steps.len()).rev() {
            let mut step = steps[at];
            step.target = registers.release(at);
            let is_needed = match step.action {
                Action::Tally(_) | Action::Keep(_) => true,
                Action::Count(_) => step.target != NOWHERE,
                _ => step.target != NOWHERE || is_value_needed,
            };
            if !is_needed {
                continue;
            }
            is_value_needed = step.action.uses_value();
            registers.reserve(&mut step.operand);
            if let Action::Choose(no) = &mut step.action {
                registers.reserve(no);
            }
            first_kept -= 1;
            steps[first_kept] = step;
        }
        steps.drain(..first_kept);
        Code { steps, constants: self.constants, registers: registers.count as usize }
    }
}

/// Going backwards through the steps, a result holds its register from its last reader to the step that makes it.
struct Registers {
    of_slot: Vec<Slot>,
    free: Vec<Slot>,
    count: Slot,
}

impl Registers {
    /// Replaces a slot that is read by its register.
    fn reserve(&mut self, slot: &mut Slot) {
        let Some(register) = self.of_slot.get_mut(*slot as usize) else { return };
        if *register == NOWHERE {
            *register = self.free.pop().unwrap_or(self.count);
            self.count = self.count.max(*register + 1);
        }
        *slot = *register;
    }

    fn release(&mut self, slot: usize) -> Slot {
        let register = self.of_slot[slot];
        if register != NOWHERE {
            self.free.push(register);
        }
        register
    }
}
