//! Making an ordered list of operations quick to run: chains, and then registers.

use super::Study;
use super::operations::{Nodes, Op, Operand, Step, slot};
use crate::expr::{Operator, Unary};

/// What a chain does next to its running value, which never leaves the processor's own registers.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Become,
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    /// Adds the operand times this share.
    AddShare(f64),
    /// Ignores its operand.
    Exp,
}

pub type Link = (Action, Operand);

/// The operation as something done to `value`, if it is that simple.
fn link(op: Op, value: Operand) -> Option<Link> {
    let (operator, other, is_left) = match op {
        Op::Unary(Unary::Exp, x) if x == value => return Some((Action::Exp, 0.0.into())),
        Op::Binary(operator, a, b) if a == value => (operator, b, true),
        Op::Binary(operator, a, b) if b == value => (operator, a, false),
        _ => return None,
    };
    match operator {
        Operator::Add => Some((Action::Add, other)),
        Operator::Multiply => Some((Action::Multiply, other)),
        Operator::Subtract => Some((if is_left { Action::Subtract } else { Action::SubtractFrom }, other)),
        _ => None,
    }
}

/// Joins each run of simple steps in which only the next one reads a result.
pub fn chained(steps: Vec<Step>, nodes: &Nodes, study: &Study) -> (Vec<Step>, Vec<Link>) {
    let mut readers = vec![0_u32; nodes.ops.len()];
    for step in &steps {
        match *step {
            Step::Compute(op, ..) => nodes.operands(op).for_each(|node| readers[node as usize] += 1),
            Step::Tally(operand, _) | Step::Keep { wild: operand, .. } => {
                slot(operand).into_iter().for_each(|node| readers[node as usize] += 1)
            }
        }
    }
    let mut joined = Vec::new();
    let mut links = Vec::new();
    for step in steps {
        let Step::Compute(mut op, node, place) = step else {
            joined.push(step);
            continue;
        };
        if let Some(Step::Compute(Op::Chain(_, end), last, _)) = joined.last_mut()
            && readers[*last as usize] == 1
            && let Some(next) = link(op, Operand::Slot(*last))
        {
            links.push(next);
            (*end, *last) = (*end + 1, node);
            continue;
        }
        let start = links.len() as u32;
        if let Op::Returns(list) = op {
            let shares = study.ages.iter().map(|&(_, share)| Action::AddShare(share));
            links.extend(shares.zip(nodes.broods[list as usize].iter().copied()));
        } else if let Some(first) = op.operands()[0].as_deref().copied()
            && let Some(next) = link(op, first)
        {
            links.extend([(Action::Become, first), next]);
        }
        let end = links.len() as u32;
        joined.push(if end > start { Step::Compute(Op::Chain(start, end), node, place) } else { step });
    }
    (joined, links)
}

/// Calls `visit` on each node that a step reads.
fn reads(step: &mut Step, links: &mut [Link], mut visit: impl FnMut(&mut u32)) {
    let mut operand = |operand: &mut Operand| {
        if let Operand::Slot(node) = operand {
            visit(node);
        }
    };
    match step {
        Step::Compute(Op::Chain(start, end), ..) => {
            links[*start as usize..*end as usize].iter_mut().for_each(|link| operand(&mut link.1))
        }
        Step::Compute(op, ..) => op.operands().into_iter().flatten().for_each(operand),
        Step::Tally(one, _) | Step::Keep { wild: one, .. } => operand(one),
    }
}

/// Replaces each node by a register, which is free again once its last reader has run. Returns how
/// many there are.
pub fn give_registers(steps: &mut [Step], links: &mut [Link], nodes: usize) -> usize {
    let mut last_read = vec![usize::MAX; nodes];
    for (at, step) in steps.iter_mut().enumerate() {
        reads(step, links, |node| last_read[*node as usize] = at);
    }
    let mut registers = 0;
    let mut assigned = vec![0_u32; nodes];
    let mut free = Vec::new();
    for (at, step) in steps.iter_mut().enumerate() {
        reads(step, links, |node| {
            let node = std::mem::replace(node, assigned[*node as usize]) as usize;
            if last_read[node] == at {
                last_read[node] = usize::MAX;
                free.push(assigned[node]);
            }
        });
        if let Step::Compute(_, target, _) = step {
            let register = free.pop().unwrap_or(registers);
            registers = registers.max(register + 1);
            assigned[std::mem::replace(target, register) as usize] = register;
        }
    }
    registers as usize
}
