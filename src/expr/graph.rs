//! Arithmetic on unknowns, flattened for speed.
//!
//! A [`Graph`] is a list of operations, each on earlier ones. Whatever does not depend on an
//! unknown is worked out while the graph is built.

use rustc_hash::FxHashMap;

use super::{Operator, Unary};

/// A value in a graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    Node(u32),
}

impl Term {
    /// Whether the term is infinite or NaN whatever the unknowns are.
    pub fn is_undefined(self) -> bool {
        matches!(self, Self::Constant(value) if !value.is_finite())
    }

    /// Equal only for equal terms. A node's are those of a NaN that no constant in a graph is.
    pub fn bits(self) -> u64 {
        match self {
            Self::Constant(value) => value.to_bits(),
            Self::Node(node) => !u64::from(node),
        }
    }

    /// The term's value, given those that [`Graph::values`] found.
    #[inline]
    pub fn value(self, values: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Node(node) => values[node as usize],
        }
    }

    /// Its value at each of `N` points.
    #[inline]
    pub fn each_value<const N: usize>(self, values: &[[f64; N]]) -> [f64; N] {
        match self {
            Self::Constant(value) => [value; N],
            Self::Node(node) => values[node as usize],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Unknown(u32),
    Unary(Unary, Term),
    Binary(Operator, Term, Term),
    Choose(Term, Term, Term),
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    operations: Vec<Operation>,
    /// Each operation's place, while equal ones are being merged.
    known: Option<FxHashMap<Signature, u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Signature {
    Unary(Unary, u64),
    Binary(Operator, u64, u64),
}

impl Operation {
    fn signature(self) -> Option<Signature> {
        match self {
            Self::Unary(unary, x) => Some(Signature::Unary(unary, x.bits())),
            Self::Binary(operator, a, b) => Some(Signature::Binary(operator, a.bits(), b.bits())),
            Self::Unknown(_) | Self::Choose(..) => None,
        }
    }
}

impl Graph {
    /// A graph in which equal operations are done once.
    pub fn merging() -> Self {
        Self { operations: Vec::new(), known: Some(FxHashMap::default()) }
    }

    /// Frees the memory that merging takes.
    pub fn finished(self) -> Self {
        Self { known: None, ..self }
    }

    fn push(&mut self, operation: Operation) -> Term {
        let next = self.operations.len() as u32;
        if let Some(known) = &mut self.known
            && let Some(signature) = operation.signature()
        {
            let place = *known.entry(signature).or_insert(next);
            if place != next {
                return Term::Node(place);
            }
        }
        self.operations.push(operation);
        Term::Node(next)
    }

    pub fn operation(&self, term: Term) -> Option<Operation> {
        match term {
            Term::Constant(_) => None,
            Term::Node(node) => Some(self.operations[node as usize]),
        }
    }

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The unknown at this position of the slice that [`Graph::values`] is given.
    pub fn unknown(&mut self, index: usize) -> Term {
        self.push(Operation::Unknown(index as u32))
    }

    pub fn unary(&mut self, unary: Unary, term: Term) -> Term {
        match term {
            Term::Constant(value) => Term::Constant(unary.apply(value)),
            Term::Node(_) => self.push(Operation::Unary(unary, term)),
        }
    }

    pub fn binary(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        use Operator::{Add, Divide, Multiply, Power, Subtract};
        use Term::Constant;
        match (operator, left, right) {
            (_, Constant(a), Constant(b)) => Constant(operator.apply(a, b)),
            _ if left.is_undefined() || right.is_undefined() => Constant(f64::NAN),
            (Divide, _, Constant(0.0)) => Constant(f64::NAN),
            (Multiply | Divide, Constant(0.0), _) | (Multiply, _, Constant(0.0)) => Constant(0.0),
            (Add, Constant(0.0), other) | (Multiply, Constant(1.0), other) => other,
            (Add | Subtract, other, Constant(0.0)) | (Multiply | Divide | Power, other, Constant(1.0)) => {
                other
            }
            _ => self.push(Operation::Binary(operator, left, right)),
        }
    }

    pub fn choose(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        match condition {
            _ if condition.is_undefined() => condition,
            Term::Constant(0.0) => no,
            Term::Constant(_) => yes,
            Term::Node(_) => self.push(Operation::Choose(condition, yes, no)),
        }
    }

    /// Combines terms in pairs, then pairs of pairs, which keeps long sums cheap to differentiate.
    pub fn reduce(&mut self, operator: Operator, terms: &[Term]) -> Term {
        match terms {
            [] => Term::Constant(f64::NAN),
            [only] => *only,
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let left = self.reduce(operator, left);
                let right = self.reduce(operator, right);
                self.binary(operator, left, right)
            }
        }
    }

    pub fn mean(&mut self, terms: &[Term]) -> Term {
        let total = self.reduce(Operator::Add, terms);
        self.binary(Operator::Divide, total, Term::Constant(terms.len() as f64))
    }

    /// The value of every operation. An unknown that is not given is NaN.
    pub fn values(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.operations.len()];
        for (at, operation) in self.operations.iter().enumerate() {
            let value = |term: Term| term.value(&values);
            values[at] = match *operation {
                Operation::Unknown(index) => unknowns.get(index as usize).copied().unwrap_or(f64::NAN),
                Operation::Unary(unary, x) => unary.apply(value(x)),
                Operation::Binary(Operator::Add, a, b) => value(a) + value(b),
                Operation::Binary(Operator::Subtract, a, b) => value(a) - value(b),
                Operation::Binary(Operator::Multiply, a, b) => value(a) * value(b),
                Operation::Binary(operator, a, b) => operator.apply(value(a), value(b)),
                Operation::Choose(condition, yes, no) => {
                    super::operators::choose(value(condition), value(yes), value(no))
                }
            };
        }
        values
    }
}
