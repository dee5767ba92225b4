//! Making one graph from another: a copy of part of it, or its derivatives as more terms.

use super::{Graph, Operation, Operator, Term, Unary};

const ZERO: Term = Term::Constant(0.0);
const ONE: Term = Term::Constant(1.0);

impl Graph {
    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.binary(Operator::Add, a, b)
    }

    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        self.binary(Operator::Subtract, a, b)
    }

    /// Zero times anything is zero here, as a count of nothing times the logarithm of nothing must be.
    pub fn multiply(&mut self, a: Term, b: Term) -> Term {
        if a == ZERO || b == ZERO { ZERO } else { self.binary(Operator::Multiply, a, b) }
    }

    pub fn divide(&mut self, a: Term, b: Term) -> Term {
        self.binary(Operator::Divide, a, b)
    }

    pub fn scale(&mut self, factor: f64, term: Term) -> Term {
        self.multiply(Term::Constant(factor), term)
    }

    /// The logarithm, undoing an exponential or an inverse logit so that neither can overflow.
    pub fn ln(&mut self, term: Term) -> Term {
        match self.operation(term) {
            Some(Operation::Unary(Unary::Exp, x)) => x,
            Some(Operation::Unary(Unary::InvLogit, x)) => {
                let softplus = self.unary(Unary::Softplus, x);
                self.subtract(x, softplus)
            }
            Some(
                Operation::Binary(Operator::Multiply, Term::Constant(factor), other)
                | Operation::Binary(Operator::Multiply, other, Term::Constant(factor)),
            ) if factor > 0.0 => {
                let rest = self.ln(other);
                self.add(Term::Constant(libm::log(factor)), rest)
            }
            _ => self.unary(Unary::Ln, term),
        }
    }

    /// ln(1 − `term`).
    pub fn ln_complement(&mut self, term: Term) -> Term {
        if let Some(Operation::Unary(Unary::InvLogit, x)) = self.operation(term) {
            let softplus = self.unary(Unary::Softplus, x);
            return self.scale(-1.0, softplus);
        }
        let rest = self.subtract(ONE, term);
        self.ln(rest)
    }

    /// The slope of `y`, which is `unary` of `x`.
    fn slope_of_unary(&mut self, unary: Unary, x: Term, y: Term) -> Term {
        match unary {
            Unary::Ln => self.divide(ONE, x),
            Unary::Log10 => self.divide(Term::Constant(std::f64::consts::LOG10_E), x),
            Unary::Exp => y,
            Unary::Sqrt => self.divide(Term::Constant(0.5), y),
            Unary::Abs => {
                let is_negative = self.binary(Operator::Less, x, ZERO);
                self.choose(is_negative, Term::Constant(-1.0), ONE)
            }
            Unary::Sin => self.unary(Unary::Cos, x),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, x);
                self.scale(-1.0, sine)
            }
            Unary::Atan => {
                let square = self.multiply(x, x);
                let bottom = self.add(ONE, square);
                self.divide(ONE, bottom)
            }
            Unary::Floor | Unary::Ceil => ZERO,
            Unary::Logit => {
                let spread = self.slope_of_unary(Unary::InvLogit, y, x);
                self.divide(ONE, spread)
            }
            Unary::InvLogit => {
                let rest = self.subtract(ONE, y);
                self.multiply(y, rest)
            }
            Unary::Softplus => self.unary(Unary::InvLogit, x),
            Unary::LnGamma(order) => self.unary(Unary::LnGamma(order + 1), x),
        }
    }

    /// The slope of `y`, which is `operator` on `a` and `b`, in one of those.
    fn slope_of_binary(&mut self, operator: Operator, [a, b]: [Term; 2], y: Term, is_first: bool) -> Term {
        match (operator, is_first) {
            (Operator::Add, _) | (Operator::Subtract, true) => ONE,
            (Operator::Subtract, false) => Term::Constant(-1.0),
            (Operator::Multiply, _) => {
                if is_first {
                    b
                } else {
                    a
                }
            }
            (Operator::Divide, true) => self.divide(ONE, b),
            (Operator::Divide, false) => {
                let factor = self.divide(Term::Constant(-1.0), b);
                self.multiply(y, factor)
            }
            (Operator::Power, true) => {
                let lower = self.subtract(b, ONE);
                let power = self.binary(Operator::Power, a, lower);
                self.multiply(b, power)
            }
            (Operator::Power, false) if a != ZERO => {
                let log = self.ln(a);
                self.multiply(y, log)
            }
            (Operator::Min | Operator::Max, _) => {
                self.binary(if is_first { Operator::Equal } else { Operator::NotEqual }, y, a)
            }
            _ => ZERO,
        }
    }
}

/// Copies terms into a new graph, with only what they need and with equal operations merged.
pub struct Copier<'a> {
    source: &'a Graph,
    pub graph: Graph,
    /// What stands for each unknown. One that is `None` when it is needed stands for itself.
    pub unknowns: Vec<Option<Term>>,
    copied: Vec<Option<Term>>,
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Graph, unknowns: usize) -> Self {
        Self {
            source,
            graph: Graph::merging(),
            unknowns: vec![None; unknowns],
            copied: vec![None; source.operations().len()],
        }
    }

    pub fn copy(&mut self, term: Term) -> Term {
        let Term::Node(node) = term else { return term };
        if let Some(copy) = self.copied[node as usize] {
            return copy;
        }
        let copy = match self.source.operations()[node as usize] {
            Operation::Unknown(index) => {
                *self.unknowns[index as usize].get_or_insert_with(|| self.graph.unknown(index as usize))
            }
            Operation::Unary(unary, x) => {
                let x = self.copy(x);
                self.graph.unary(unary, x)
            }
            Operation::Binary(operator, a, b) => {
                let [a, b] = [a, b].map(|operand| self.copy(operand));
                self.graph.binary(operator, a, b)
            }
            Operation::Choose(condition, yes, no) => {
                let [condition, yes, no] = [condition, yes, no].map(|operand| self.copy(operand));
                self.graph.choose(condition, yes, no)
            }
        };
        self.copied[node as usize] = Some(copy);
        copy
    }
}

/// The slopes of a graph's terms in some of its unknowns, as further terms of that graph.
pub struct Slopes {
    /// Operation `i` owns `starts[i]..starts[i + 1]` of `entries`.
    starts: Vec<usize>,
    entries: Vec<(u32, Term)>,
}

impl Default for Slopes {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Slopes {
    /// Covers every term that the graph has now. A second call therefore gives second derivatives.
    /// `places` numbers the unknowns that count.
    pub fn extend(&mut self, graph: &mut Graph, places: &[Option<u32>]) {
        let mut own = Vec::new();
        for at in self.starts.len() - 1..graph.operations().len() {
            let y = Term::Node(at as u32);
            own.clear();
            match graph.operations()[at] {
                Operation::Unknown(index) => own.extend(places[index as usize].map(|place| (place, ONE))),
                Operation::Unary(unary, x) => {
                    self.chain(graph, x, |graph| graph.slope_of_unary(unary, x, y), &mut own)
                }
                Operation::Binary(operator, a, b) => {
                    self.chain(graph, a, |graph| graph.slope_of_binary(operator, [a, b], y, true), &mut own);
                    self.chain(graph, b, |graph| graph.slope_of_binary(operator, [a, b], y, false), &mut own);
                }
                Operation::Choose(condition, yes, no) => {
                    own.extend(
                        self.of(yes)
                            .iter()
                            .map(|&(place, slope)| (place, graph.choose(condition, slope, ZERO))),
                    );
                    own.extend(
                        self.of(no)
                            .iter()
                            .map(|&(place, slope)| (place, graph.choose(condition, ZERO, slope))),
                    );
                }
            }
            own.sort_by_key(|(place, _)| *place);
            for same in own.chunk_by(|a, b| a.0 == b.0) {
                let total = same.iter().fold(ZERO, |total, (_, slope)| graph.add(total, *slope));
                self.entries.extend((total != ZERO).then_some((same[0].0, total)));
            }
            self.starts.push(self.entries.len());
        }
    }

    fn chain(
        &self,
        graph: &mut Graph,
        operand: Term,
        factor: impl FnOnce(&mut Graph) -> Term,
        own: &mut Vec<(u32, Term)>,
    ) {
        if !self.of(operand).is_empty() {
            let factor = factor(graph);
            own.extend(self.of(operand).iter().map(|&(place, slope)| (place, graph.multiply(factor, slope))));
        }
    }

    pub fn of(&self, term: Term) -> &[(u32, Term)] {
        match term {
            Term::Constant(_) => &[],
            Term::Node(node) => &self.entries[self.starts[node as usize]..self.starts[node as usize + 1]],
        }
    }
}
