//! Making an ordered list of operations quick to run: chains, and then registers.

use super::operations::{Op, Slot, Step};
use crate::expr::{Operator, Unary};

/// What a chain does next to its running value, which never leaves the processor's own registers.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Become,
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    /// Adds the operand times the share of the age at this position.
    AddShare(u16),
    /// Ignores its operand.
    Exp,
}

pub type Link = (Action, Slot);

/// The operation as something done to `value`, if it is that simple.
fn link(op: Op, value: Slot) -> Option<Link> {
    let (operator, other, is_left) = match op {
        Op::Unary(Unary::Exp, x) if x == value => return Some((Action::Exp, value)),
        Op::AddShare(total, brood, age) if total == value => return Some((Action::AddShare(age), brood)),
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
pub fn chain(steps: &mut Vec<Step>, nodes: usize) -> Vec<Link> {
    let mut readers = vec![0_u32; nodes];
    for step in steps.iter_mut() {
        reads(step, &mut [], |node| readers[*node as usize] += 1);
    }
    let mut joined = Vec::new();
    let mut links: Vec<Link> = Vec::new();
    for &step in steps.iter() {
        let Step::Compute(op, node) = step else {
            joined.push(step);
            continue;
        };
        if let Some(Step::Compute(Op::Chain(start, end), last)) = joined.last_mut()
            && readers[*last as usize] == 1
            && let Some((action, operand)) = link(op, *last)
        {
            // The running value has no register, so an action that ignores its operand names another.
            let first = links[*start as usize].1;
            links.push((action, if operand == *last { first } else { operand }));
            *end += 1;
            *last = node;
        } else if let Some(first) = op.operands().next()
            && let Some(next) = link(op, first)
        {
            let start = links.len() as u32;
            links.extend([(Action::Become, first), next]);
            joined.push(Step::Compute(Op::Chain(start, start + 2), node));
        } else {
            joined.push(step);
        }
    }
    *steps = joined;
    links
}

/// Calls `visit` on each node that a step reads.
fn reads(step: &mut Step, links: &mut [Link], mut visit: impl FnMut(&mut Slot)) {
    match step {
        Step::Compute(Op::Chain(start, end), _) => {
            for (_, operand) in &mut links[*start as usize..*end as usize] {
                visit(operand);
            }
        }
        Step::Compute(op, _) => op.operands_mut().into_iter().flatten().for_each(visit),
        Step::Tally(one, _) | Step::Keep { wild: one, .. } => visit(one),
    }
}

/// Replaces each node by a register, which is free again once its last reader has run. Returns how
/// many there are.
pub fn give_registers(steps: &mut [Step], links: &mut [Link], nodes: usize) -> usize {
    let mut last_read = vec![u32::MAX; nodes];
    for (at, step) in (0..).zip(steps.iter_mut()) {
        reads(step, links, |node| last_read[*node as usize] = at);
    }
    let mut registers = 0;
    let mut assigned: Vec<Slot> = vec![0; nodes];
    let mut free = Vec::new();
    for (at, step) in (0..).zip(steps.iter_mut()) {
        reads(step, links, |node| {
            let node = std::mem::replace(node, assigned[*node as usize]) as usize;
            if last_read[node] == at {
                last_read[node] = u32::MAX;
                free.push(assigned[node]);
            }
        });
        if let Step::Compute(_, target) = step {
            let register = free.pop().unwrap_or(registers);
            registers = registers.max(register + 1);
            assigned[std::mem::replace(target, register) as usize] = register;
        }
    }
    registers as usize
}
