//! A matrix whose entries are functions of named vital rates.

use super::{Matrix, Projection};
use crate::expr::{Derivatives, Graph, Operator, Term};

#[derive(Clone, Debug)]
pub struct Rate {
    pub name: String,
    pub term: Term,
}

/// What is done to one rate: it becomes `scale` times what it would have been, plus `shift`.
/// Setting, scaling and saving a share of those that die are all of this form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub scale: f64,
    pub shift: f64,
}

impl Change {
    pub const NONE: Self = Self { scale: 1.0, shift: 0.0 };

    /// This change, followed by another.
    pub fn then(self, scale: f64, shift: f64) -> Self {
        Self { scale: self.scale * scale, shift: self.shift * scale + shift }
    }
}

/// A rate may be defined from earlier ones. Each has a [`Change`] among the graph's unknowns, so
/// one graph gives the matrix under any scenario and the derivative in any rate.
#[derive(Clone, Debug, Default)]
pub struct LifeCycle {
    pub graph: Graph,
    pub stages: Vec<String>,
    pub rates: Vec<Rate>,
    /// Row, column and value of the entries that are not always zero.
    pub entries: Vec<(usize, usize, Term)>,
}

impl LifeCycle {
    /// Adds a rate, and returns the term through which later rates and entries should use it.
    pub fn add_rate(&mut self, name: &str, definition: Term) -> Term {
        let first = 2 * self.rates.len();
        let scale = self.graph.unknown(first);
        let shift = self.graph.unknown(first + 1);
        let scaled = self.graph.binary(Operator::Multiply, definition, scale);
        let term = self.graph.binary(Operator::Add, scaled, shift);
        self.rates.push(Rate { name: name.to_owned(), term });
        term
    }

    /// Makes each entry a rate, named `FROM -> TO`, for a matrix that has no others.
    pub fn rate_entries(&mut self) {
        for at in 0..self.entries.len() {
            let (row, column, term) = self.entries[at];
            self.entries[at].2 =
                self.add_rate(&format!("{} -> {}", self.stages[column], self.stages[row]), term);
        }
    }

    pub fn unchanged(&self) -> Vec<Change> {
        vec![Change::NONE; self.rates.len()]
    }

    /// The value of every term, given a change for each rate.
    pub fn values(&self, changes: &[Change]) -> Vec<f64> {
        self.graph.values(&changes.iter().flat_map(|change| [change.scale, change.shift]).collect::<Vec<_>>())
    }

    pub fn matrix(&self, values: &[f64]) -> Matrix {
        let mut matrix = Matrix::zeros(self.stages.len(), self.stages.len());
        for &(row, column, term) in self.entries.iter() {
            matrix[(row, column)] = term.value(values);
        }
        matrix
    }

    /// ∂λ/∂rate for each rate, through every entry and later rate that uses it.
    pub fn rate_sensitivities(&self, values: &[f64], projection: &Projection) -> Vec<f64> {
        let mut derivatives = Derivatives::new(&self.graph);
        derivatives.update(&self.graph, values);
        let of_entries = projection.sensitivity();
        let mut of_rates = vec![0.0; self.rates.len()];
        for &(row, column, term) in &self.entries {
            for (shift, slope) in derivatives.of(term).filter(|(unknown, _)| unknown % 2 == 1) {
                of_rates[shift / 2] += of_entries[(row, column)] * slope;
            }
        }
        of_rates
    }
}
