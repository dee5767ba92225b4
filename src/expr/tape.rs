//! A graph rearranged to be evaluated very many times.
//!
//! Operations that do not depend on one another are gathered by kind, so that each kind runs in a
//! loop with no branches. The results are those of [`Graph::values`], bit for bit.

use std::collections::BTreeMap;

use super::operators::choose;
use super::{Graph, Operation, Operator, Term, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Unknown,
    Unary(Unary),
    Binary(Operator),
    Choose,
}

/// Where an operation's value goes, and where its operands are.
type Slots = [u32; 4];

#[derive(Clone, Debug)]
pub struct Tape {
    runs: Vec<(Kind, Vec<Slots>)>,
    /// Room for each operation's value, and then the constants.
    blank: Vec<f64>,
}

impl Tape {
    pub fn new(graph: &Graph) -> Self {
        let mut blank = vec![0.0; graph.operations().len()];
        let mut depths: Vec<u32> = Vec::with_capacity(blank.len());
        let mut runs: BTreeMap<(u32, Kind), Vec<Slots>> = BTreeMap::new();
        for (at, operation) in (0..).zip(graph.operations()) {
            let mut depth = 0;
            let mut slot = |term: Term| match term {
                Term::Node(node) => {
                    depth = depth.max(depths[node as usize] + 1);
                    node
                }
                Term::Constant(value) => {
                    blank.push(value);
                    blank.len() as u32 - 1
                }
            };
            let (kind, slots) = match *operation {
                Operation::Unknown(index) => (Kind::Unknown, [at, index, 0, 0]),
                Operation::Unary(unary, x) => (Kind::Unary(unary), [at, slot(x), 0, 0]),
                Operation::Binary(operator, a, b) => (Kind::Binary(operator), [at, slot(a), slot(b), 0]),
                Operation::Choose(condition, yes, no) => {
                    (Kind::Choose, [at, slot(condition), slot(yes), slot(no)])
                }
            };
            depths.push(depth);
            runs.entry((depth, kind)).or_default().push(slots);
        }
        Self { runs: runs.into_iter().map(|((_, kind), slots)| (kind, slots)).collect(), blank }
    }

    /// Only the operations that some unknowns reach. It brings values that the whole tape has filled up to date.
    pub fn downstream(&self, has_moved: impl Fn(usize) -> bool) -> Self {
        let mut is_reached = vec![false; self.blank.len()];
        let mut runs = Vec::new();
        for (kind, run) in &self.runs {
            let mut reached = Vec::new();
            for slots in run {
                let reads = |count: usize| slots[1..=count].iter().any(|&slot| is_reached[slot as usize]);
                let is_affected = match kind {
                    Kind::Unknown => has_moved(slots[1] as usize),
                    Kind::Unary(_) => reads(1),
                    Kind::Binary(_) => reads(2),
                    Kind::Choose => reads(3),
                };
                if is_affected {
                    is_reached[slots[0] as usize] = true;
                    reached.push(*slots);
                }
            }
            if !reached.is_empty() {
                runs.push((*kind, reached));
            }
        }
        Self { runs, blank: self.blank.clone() }
    }

    /// Fills `values`, which must be empty or filled by this tape before.
    pub fn evaluate(&self, unknowns: &[f64], values: &mut Vec<f64>) {
        if values.is_empty() {
            values.extend(&self.blank);
        }
        self.run::<1>(unknowns.as_chunks().0, values.as_chunks_mut().0);
    }

    /// Likewise, at `N` points at once.
    pub fn evaluate_each<const N: usize>(&self, unknowns: &[[f64; N]], values: &mut Vec<[f64; N]>) {
        if values.is_empty() {
            values.extend(self.blank.iter().map(|&value| [value; N]));
        }
        self.run(unknowns, values);
    }

    fn run<const N: usize>(&self, unknowns: &[[f64; N]], values: &mut [[f64; N]]) {
        #[inline(always)]
        fn each<const N: usize>(run: &[Slots], values: &mut [[f64; N]], operation: impl Fn(f64, f64) -> f64) {
            for &[at, a, b, _] in run {
                let mut result = values[a as usize];
                for (a, b) in result.iter_mut().zip(values[b as usize]) {
                    *a = operation(*a, b);
                }
                values[at as usize] = result;
            }
        }
        for (kind, run) in &self.runs {
            match *kind {
                Kind::Unknown => {
                    for &[at, index, ..] in run {
                        values[at as usize] = unknowns.get(index as usize).copied().unwrap_or([f64::NAN; N]);
                    }
                }
                Kind::Unary(Unary::Exp) => each(run, values, |x, _| Unary::Exp.apply(x)),
                Kind::Unary(unary) => each(run, values, |x, _| unary.apply(x)),
                Kind::Binary(Operator::Add) => each(run, values, |a, b| a + b),
                Kind::Binary(Operator::Subtract) => each(run, values, |a, b| a - b),
                Kind::Binary(Operator::Multiply) => each(run, values, |a, b| a * b),
                Kind::Binary(Operator::Divide) => each(run, values, |a, b| a / b),
                Kind::Binary(operator) => each(run, values, |a, b| operator.apply(a, b)),
                Kind::Choose => {
                    for slots in run {
                        let [_, condition, yes, no] = slots.map(|slot| values[slot as usize]);
                        values[slots[0] as usize] =
                            std::array::from_fn(|at| choose(condition[at], yes[at], no[at]));
                    }
                }
            }
        }
    }

    /// Adds to `gradient` the slopes of the sum of some terms, each times its weight, by one pass
    /// backwards. `weights` is room to work in.
    pub fn pull_back(
        &self,
        values: &[f64],
        weighted: impl Iterator<Item = (Term, f64)>,
        weights: &mut Vec<f64>,
        gradient: &mut [f64],
    ) {
        weights.clear();
        weights.resize(values.len(), 0.0);
        for (term, weight) in weighted {
            if let Term::Node(node) = term {
                weights[node as usize] += weight;
            }
        }
        self.sweep(values, weights, gradient);
    }

    fn sweep(&self, values: &[f64], weights: &mut [f64], gradient: &mut [f64]) {
        #[inline(always)]
        fn each(run: &[Slots], weights: &mut [f64], slopes: impl Fn([usize; 4]) -> [f64; 2]) {
            for slots in run {
                let slots = slots.map(|slot| slot as usize);
                let weight = weights[slots[0]];
                // What has no weight may be undefined, as the other branch of an `if` is.
                if weight != 0.0 {
                    let [first, second] = slopes(slots);
                    weights[slots[1]] += weight * first;
                    weights[slots[2]] += weight * second;
                }
            }
        }
        let v = values;
        for (kind, run) in self.runs.iter().rev() {
            match *kind {
                Kind::Unknown => {
                    for &[at, index, ..] in run {
                        gradient[index as usize] += weights[at as usize];
                    }
                }
                Kind::Unary(unary) => each(run, weights, |[y, x, ..]| [unary.slope(v[x], v[y]), 0.0]),
                Kind::Binary(Operator::Add) => each(run, weights, |_| [1.0, 1.0]),
                Kind::Binary(Operator::Subtract) => each(run, weights, |_| [1.0, -1.0]),
                Kind::Binary(Operator::Multiply) => each(run, weights, |[_, a, b, _]| [v[b], v[a]]),
                Kind::Binary(operator) => {
                    each(run, weights, |[y, a, b, _]| operator.slopes(v[a], v[b], v[y]))
                }
                Kind::Choose => {
                    for &[at, condition, yes, no] in run {
                        let chosen = if v[condition as usize] == 0.0 { no } else { yes };
                        weights[chosen as usize] += weights[at as usize];
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::evaluate::tests::Example;
    use crate::expr::{Bindings, Formula, Scope};
    use crate::source::Excerpt;

    #[test]
    fn a_tape_gives_the_bits_that_its_graph_does() {
        let text =
            "a ^ b + ln(a * b) - if(a > b, 2, sqrt(b) / a) * max(a - 1, 3 / b) + if(ln(a - 3) > 0, a, b)";
        let mut graph = Graph::default();
        let bindings =
            Bindings::from([("a".into(), vec![graph.unknown(0)]), ("b".into(), vec![graph.unknown(1)])]);
        Formula::parse(Excerpt::built_in(text))
            .unwrap()
            .lower(&mut graph, &bindings, Scope::new(&Example))
            .unwrap();
        let tape = Tape::new(&graph);
        let mut values = Vec::new();
        for unknowns in [[2.0, 4.0], [5.0, 0.3], [3.5, 7.0]] {
            tape.evaluate(&unknowns, &mut values);
            let expected = graph.values(&unknowns);
            assert!(expected.iter().zip(&values).all(|(a, b)| a.to_bits() == b.to_bits()), "{unknowns:?}");
        }
        tape.downstream(|unknown| unknown == 1).evaluate(&[3.5, 0.4], &mut values);
        assert!(graph.values(&[3.5, 0.4]).iter().zip(&values).all(|(a, b)| a.to_bits() == b.to_bits()));
    }
}
