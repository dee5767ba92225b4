//! Minus the log-likelihood with the random values integrated out, and its exact gradient.
//!
//! With f the joint cost, û its minimum over the q random values and H its second derivatives there,
//! the approximation is f(θ, û) + ½ ln det H − ½ q ln 2π. The gradient and H are terms of the same graph as f,
//! so passes backwards give the third derivatives that are needed (Kristensen et al. 2016).

use std::f64::consts::PI;
use std::sync::Arc;

use super::family::Cost;
use super::sparse::Pattern;
use super::{Problem, Role};
use crate::expr::{Copier, Graph, Slopes, Tape, Term};

const MOST_ITERATIONS: usize = 200;

pub struct Laplace {
    tape: Tape,
    cost: Cost,
    /// The part of the cost that is from priors and penalties.
    priors: Cost,
    /// The unknowns that are integrated out.
    pub inner: Vec<usize>,
    /// Weighted terms, each with the place in the gradient or the matrix that it adds to.
    slopes: Vec<(u32, Term, f64)>,
    curvatures: Vec<(u32, Term, f64)>,
    is_diagonal: Vec<bool>,
    pub pattern: Arc<Pattern>,
}

/// The inner unknowns at their best for the others.
pub struct Mode {
    pub unknowns: Vec<f64>,
    pub value: f64,
    pub factor: Vec<f64>,
    values: Vec<f64>,
}

/// With each term once, and the constants as one.
pub fn merged(mut cost: Cost) -> Cost {
    let constant = cost
        .iter()
        .filter_map(
            |(term, weight)| if let Term::Constant(value) = term { Some(value * weight) } else { None },
        )
        .sum();
    cost.retain(|(term, _)| matches!(term, Term::Node(_)));
    cost.sort_by_key(|(term, _)| if let Term::Node(node) = term { *node } else { 0 });
    let sums =
        cost.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|(_, weight)| weight).sum()));
    sums.chain([(Term::Constant(1.0), constant)]).collect()
}

/// With the error of each addition carried along, since a search compares sums of very many terms.
pub fn total(cost: &Cost, values: &[f64]) -> f64 {
    let mut sum = 0.0;
    let mut lost = 0.0;
    for (term, weight) in cost {
        let next = weight * term.value(values) - lost;
        let new = sum + next;
        lost = (new - sum) - next;
        sum = new;
    }
    sum
}

fn gathered(parts: &[(u32, Term, f64)], size: usize, values: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; size];
    for &(at, term, weight) in parts {
        sums[at as usize] += weight * term.value(values);
    }
    sums
}

/// The whole cost, and the part of it that is from priors and penalties.
fn costs(problem: &Problem, copier: &mut Copier<'_>) -> (Cost, Cost) {
    let mut cost = Cost::new();
    let mut priors = problem.cost_of_penalties(copier);
    for statement in &problem.statements {
        let part = if statement.role == Role::Prior { &mut priors } else { &mut cost };
        part.extend(statement.cost(copier));
    }
    cost.extend(&priors);
    (merged(cost), priors)
}

/// A cost's derivatives as weighted terms, each after the places of the inner unknowns that it is in.
struct InnerDerivatives {
    first: Vec<(u32, Term, f64)>,
    /// Only the lower triangle.
    second: Vec<(u32, u32, Term, f64)>,
}

impl InnerDerivatives {
    fn new(cost: &Cost, places: &[Option<u32>], graph: &mut Graph) -> Self {
        let mut slopes = Slopes::default();
        slopes.extend(graph, places);
        slopes.extend(graph, places);
        let mut first = Vec::new();
        let mut second = Vec::new();
        for &(term, weight) in cost {
            for &(i, slope) in slopes.of(term) {
                first.push((i, slope, weight));
                for &(j, curvature) in slopes.of(slope) {
                    if j <= i {
                        second.push((i, j, curvature, weight));
                    }
                }
            }
        }
        Self { first, second }
    }

    /// Each pair of different unknowns that has a second derivative, once and in order.
    fn off_diagonal(&self) -> Vec<(u32, u32)> {
        let mut pairs: Vec<(u32, u32)> =
            self.second.iter().map(|&(i, j, ..)| (i, j)).filter(|(i, j)| i != j).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}

impl Laplace {
    /// `None` if the random values are too entangled to factor.
    pub fn new(problem: &Problem, inner: Vec<usize>) -> Option<Self> {
        let mut copier = Copier::new(&problem.graph, problem.unknowns.len());
        let (cost, priors) = costs(problem, &mut copier);
        let mut graph = copier.graph;
        let mut places = vec![None; problem.unknowns.len()];
        for (place, &unknown) in (0..).zip(&inner) {
            places[unknown] = Some(place);
        }
        let derivatives = InnerDerivatives::new(&cost, &places, &mut graph);
        let linear: Vec<usize> = problem.linear.iter().filter_map(|&at| Some(places[at]? as usize)).collect();
        let pattern = Pattern::new(inner.len(), &derivatives.off_diagonal(), &linear)?;
        let position = |i: u32, j: u32| pattern.position(i as usize, j as usize) as u32;
        let curvatures = derivatives
            .second
            .into_iter()
            .map(|(i, j, term, weight)| (position(i, j), term, weight))
            .collect();
        let mut is_diagonal = vec![false; pattern.entries()];
        for i in 0..inner.len() {
            is_diagonal[pattern.position(i, i)] = true;
        }
        Some(Self {
            tape: Tape::new(&graph.finished()),
            cost,
            priors,
            inner,
            slopes: derivatives.first,
            curvatures,
            is_diagonal,
            pattern: Arc::new(pattern),
        })
    }

    /// By Newton's method from the inner `unknowns` that are given. `None` if there is no minimum to be found.
    pub fn mode(&self, mut unknowns: Vec<f64>) -> Option<Mode> {
        let mut values = Vec::new();
        self.tape.evaluate(&unknowns, &mut values);
        let mut cost = Some(total(&self.cost, &values)).filter(|cost| cost.is_finite())?;
        let mut last_gain = f64::INFINITY;
        let mut factored: Option<(Vec<f64>, Vec<f64>, f64)> = None;
        for _ in 0..MOST_ITERATIONS {
            let gradient = gathered(&self.slopes, self.inner.len(), &values);
            let matrix = gathered(&self.curvatures, self.pattern.entries(), &values);
            // With normal errors it does not depend on the inner unknowns.
            let (factor, damping) = match factored.take() {
                Some((earlier, factor, damping)) if earlier == matrix => (factor, damping),
                _ => self.factor(&matrix)?,
            };
            let step = self.pattern.solve(&factor, &gradient);
            let gain: f64 = step.iter().zip(&gradient).map(|(step, slope)| step * slope).sum();
            if gain < 1e-19 || (gain < 1e-7 && gain > 0.5 * last_gain) {
                let volume = self.pattern.ln_determinant(&factor)
                    - self.pattern.leading() as f64 * libm::log(2.0 * PI);
                return (damping == 0.0).then_some(Mode {
                    unknowns,
                    value: cost + 0.5 * volume,
                    factor,
                    values,
                });
            }
            last_gain = gain;
            factored = Some((matrix, factor, damping));
            cost = self.descend(&mut unknowns, &mut values, &step, cost + 1e-9 * (1.0 + cost.abs()))?;
        }
        None
    }

    /// With the least damping that makes the matrix positive definite.
    fn factor(&self, matrix: &[f64]) -> Option<(Vec<f64>, f64)> {
        let mut dampings = [0.0, 1e-6, 1e-3, 0.1, 1.5, 10.0, 1e3, 1e6, 1e9].into_iter();
        dampings.find_map(|damping| Some((self.pattern.factor(matrix, damping)?, damping)))
    }

    /// Takes the longest part of `step` that costs no more than `ceiling`, and gives that cost.
    fn descend(
        &self,
        unknowns: &mut [f64],
        values: &mut Vec<f64>,
        step: &[f64],
        ceiling: f64,
    ) -> Option<f64> {
        let from = unknowns.to_vec();
        for share in std::iter::successors(Some(1.0), |share| Some(0.25 * share)).take(25) {
            for (&unknown, step) in self.inner.iter().zip(step) {
                unknowns[unknown] = from[unknown] - share * step;
            }
            self.tape.evaluate(unknowns, values);
            let cost = total(&self.cost, values);
            if cost <= ceiling {
                return Some(cost);
            }
        }
        None
    }

    /// In every unknown, allowing for how the mode moves. It is zero in the inner ones.
    pub fn gradient(&self, mode: &Mode) -> Vec<f64> {
        let inverse = self.pattern.leading_inverse(&mode.factor);
        let through_volume = self.curvatures.iter().map(|&(at, term, weight)| {
            (term, weight * inverse[at as usize] * if self.is_diagonal[at as usize] { 0.5 } else { 1.0 })
        });
        let mut gradient = vec![0.0; mode.unknowns.len()];
        let mut room = Vec::new();
        self.tape.pull_back(
            &mode.values,
            self.cost.iter().copied().chain(through_volume),
            &mut room,
            &mut gradient,
        );
        if !self.inner.is_empty() {
            let in_inner: Vec<f64> = self.inner.iter().map(|&unknown| gradient[unknown]).collect();
            let response = self.pattern.solve(&mode.factor, &in_inner);
            let through_mode =
                self.slopes.iter().map(|&(at, term, weight)| (term, -weight * response[at as usize]));
            self.tape.pull_back(&mode.values, through_mode, &mut room, &mut gradient);
        }
        gradient
    }

    pub fn log_likelihood(&self, mode: &Mode) -> f64 {
        total(&self.priors, &mode.values) - mode.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::Unary;
    use crate::model::fit::{Family, Statement, Unknown};
    use crate::stats::assert_close;

    /// Unknowns 0 to 2 are an intercept, a spread and the family's second argument; 3 and 4 are random.
    fn problem(family: Family, observed: [f64; 2]) -> Problem {
        let mut problem = Problem::default();
        let graph = &mut problem.graph;
        let [intercept, spread, second] = [0, 1, 2].map(|at| graph.unknown(at));
        let mut earlier = Term::Constant(0.0);
        for (at, y) in [3, 4].into_iter().zip(observed) {
            let value = graph.unknown(at);
            let sum = graph.add(intercept, value);
            let location = graph.unary(Unary::InvLogit, sum);
            let own = Statement {
                family: Family::Normal,
                value,
                arguments: [earlier, spread, spread],
                weight: 1.0,
                role: Role::Random(at),
            };
            let arguments = if family == Family::Binomial {
                [Term::Constant(9.0), location, second]
            } else {
                [location, second, second]
            };
            problem.statements.extend([
                Statement { family, value: Term::Constant(y), arguments, role: Role::Observed, ..own },
                own,
            ]);
            earlier = value;
        }
        problem.unknowns = vec![Unknown { start: 0.0, min: 0.0, max: 1.0, is_random: false }; 5];
        problem
    }

    #[test]
    fn the_gradient_agrees_with_finite_differences_for_every_family() {
        use crate::source::options::Keyword;
        for &(_, family) in Family::ALL {
            let observed = if family.is_discrete() { [1.0, 3.0] } else { [0.3, 0.8] };
            let laplace = Laplace::new(&problem(family, observed), vec![3, 4]).unwrap();
            let mode = laplace.mode(vec![0.2, 0.7, 2.5, 0.0, 0.0]).unwrap();
            for (at, slope) in laplace.gradient(&mode).into_iter().enumerate().take(3) {
                let value = |step: f64| {
                    let mut unknowns = mode.unknowns.clone();
                    unknowns[at] += step;
                    laplace.mode(unknowns).unwrap().value
                };
                assert_close(10.0 + slope, 10.0 + (value(1e-4) - value(-1e-4)) / 2e-4, 1e-6);
            }
        }
    }
}
