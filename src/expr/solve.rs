//! `solve`: the root of an expression, as terms of a graph, so that it has derivatives like any other.
//!
//! Bisection finds the root but has no slope. Steps along the last chord then give it the slope that
//! the implicit function theorem does.

use super::{Graph, Operator, Term};
use crate::source::Outcome;

const HALVINGS: usize = 36;
const CHORD_STEPS: usize = 3;
const ZERO: Term = Term::Constant(0.0);

/// Two points of one row, between which the root lies, with the expression's values there.
#[derive(Clone, Copy)]
struct Bracket {
    ends: [Term; 2],
    values: [Term; 2],
}

impl Bracket {
    fn middle(&self, graph: &mut Graph) -> Term {
        let sum = graph.add(self.ends[0], self.ends[1]);
        graph.scale(0.5, sum)
    }

    fn halve(&mut self, graph: &mut Graph, middle: Term, value: Term) {
        let product = graph.binary(Operator::Multiply, self.values[0], value);
        let is_beyond = graph.binary(Operator::Greater, product, ZERO);
        for (pair, new) in [(&mut self.ends, middle), (&mut self.values, value)] {
            *pair = [graph.choose(is_beyond, new, pair[0]), graph.choose(is_beyond, pair[1], new)];
        }
    }

    /// The chord's run for each unit of rise, or zero where it is flat.
    fn inverse_slope(&self, graph: &mut Graph) -> Term {
        let run = graph.subtract(self.ends[1], self.ends[0]);
        let rise = graph.subtract(self.values[1], self.values[0]);
        let ratio = graph.divide(run, rise);
        let is_flat = graph.binary(Operator::Equal, rise, ZERO);
        graph.choose(is_flat, ZERO, ratio)
    }

    /// `root` if the values have opposite signs or one is zero, and otherwise undefined.
    fn holding(&self, graph: &mut Graph, root: Term) -> Term {
        let product = graph.binary(Operator::Multiply, self.values[0], self.values[1]);
        let has_root = graph.binary(Operator::LessOrEqual, product, ZERO);
        graph.choose(has_root, root, Term::Constant(f64::NAN))
    }
}

/// For each row, where `at` is zero between `lows` and `highs`. All the lists are of one length.
pub fn roots(
    graph: &mut Graph,
    lows: Vec<Term>,
    highs: Vec<Term>,
    mut at: impl FnMut(&mut Graph, &[Term]) -> Outcome<Vec<Term>>,
) -> Outcome<Vec<Term>> {
    let at_lows = at(graph, &lows)?;
    let at_highs = at(graph, &highs)?;
    let bracket =
        |row: usize| Bracket { ends: [lows[row], highs[row]], values: [at_lows[row], at_highs[row]] };
    let mut brackets: Vec<Bracket> = (0..lows.len()).map(bracket).collect();
    for _ in 0..HALVINGS {
        let middles: Vec<Term> = brackets.iter().map(|bracket| bracket.middle(graph)).collect();
        for (row, value) in at(graph, &middles)?.into_iter().enumerate() {
            brackets[row].halve(graph, middles[row], value);
        }
    }
    let factors: Vec<Term> = brackets.iter().map(|bracket| bracket.inverse_slope(graph)).collect();
    let mut roots: Vec<Term> = brackets.iter().map(|bracket| bracket.middle(graph)).collect();
    for _ in 0..CHORD_STEPS {
        for (row, value) in at(graph, &roots)?.into_iter().enumerate() {
            let step = graph.multiply(value, factors[row]);
            roots[row] = graph.subtract(roots[row], step);
        }
    }
    Ok(roots.into_iter().enumerate().map(|(row, root)| bracket(row).holding(graph, root)).collect())
}
