//! The slopes of a graph's terms.
//!
//! They are carried forward through the list of operations, each holding slopes only for the unknowns
//! that it depends on, so a model with hundreds of indexed parameters costs little more than one with a few.

use std::ops::Range;

use super::{Graph, Operation, Operator, Term};

#[derive(Clone, Debug)]
pub struct Derivatives {
    /// Operation `i` owns `starts[i]..starts[i + 1]` of `unknowns` and `slopes`.
    starts: Vec<usize>,
    unknowns: Vec<u32>,
    slopes: Vec<f64>,
}

impl Derivatives {
    /// Works out which unknowns each term depends on. [`Derivatives::update`] gives the slopes.
    pub fn new(graph: &Graph) -> Self {
        let mut starts = Vec::with_capacity(graph.operations().len() + 1);
        starts.push(0);
        let mut found = Self { starts, unknowns: Vec::new(), slopes: Vec::new() };
        for operation in graph.operations() {
            match *operation {
                Operation::Unknown(index) => found.unknowns.push(index),
                Operation::Unary(_, x) => found.unknowns.extend_from_within(found.range(x)),
                Operation::Binary(_, a, b) | Operation::Choose(_, a, b) => {
                    found.merge(found.range(a), found.range(b))
                }
            }
            found.starts.push(found.unknowns.len());
        }
        found.slopes = vec![0.0; found.unknowns.len()];
        found
    }

    /// Appends the unknowns that are in either of two parts of the list, in order.
    fn merge(&mut self, mut left: Range<usize>, mut right: Range<usize>) {
        while !left.is_empty() && !right.is_empty() {
            let a = self.unknowns[left.start];
            let b = self.unknowns[right.start];
            self.unknowns.push(a.min(b));
            left.start += usize::from(a <= b);
            right.start += usize::from(b <= a);
        }
        for at in left.chain(right) {
            self.unknowns.push(self.unknowns[at]);
        }
    }

    #[inline]
    fn range(&self, term: Term) -> Range<usize> {
        match term {
            Term::Constant(_) => 0..0,
            Term::Node(node) => self.starts[node as usize]..self.starts[node as usize + 1],
        }
    }

    /// Computes the slopes at the point where `values` were evaluated.
    pub fn update(&mut self, graph: &Graph, values: &[f64]) {
        self.slopes.fill(0.0);
        for (at, operation) in graph.operations().iter().enumerate() {
            match *operation {
                Operation::Unknown(_) => self.slopes[self.starts[at]] = 1.0,
                Operation::Unary(unary, x) => self.add(at, x, unary.slope(x.value(values), values[at])),
                Operation::Binary(operator, a, b) => {
                    let [in_a, in_b] = match operator {
                        Operator::Add => [1.0, 1.0],
                        Operator::Multiply => [b.value(values), a.value(values)],
                        _ => operator.slopes(a.value(values), b.value(values), values[at]),
                    };
                    self.add(at, a, in_a);
                    self.add(at, b, in_b);
                }
                Operation::Choose(condition, yes, no) => {
                    self.add(at, if condition.value(values) == 0.0 { no } else { yes }, 1.0);
                }
            }
        }
    }

    /// The chain rule: adds `factor` times the slopes of `operand` to those of operation `at`.
    #[inline(always)]
    fn add(&mut self, at: usize, operand: Term, factor: f64) {
        if factor == 0.0 {
            return;
        }
        let mut to = self.starts[at];
        for from in self.range(operand) {
            while self.unknowns[to] != self.unknowns[from] {
                to += 1;
            }
            if self.slopes[from] != 0.0 {
                self.slopes[to] += factor * self.slopes[from];
            }
            to += 1;
        }
    }

    /// The unknowns that `term` depends on, in order, and the slopes in them.
    pub fn row(&self, term: Term) -> (&[u32], &[f64]) {
        (&self.unknowns[self.range(term)], &self.slopes[self.range(term)])
    }

    /// Each unknown that `term` depends on, in order, with the slope in it.
    pub fn of(&self, term: Term) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.range(term).map(|at| (self.unknowns[at] as usize, self.slopes[at]))
    }
}
