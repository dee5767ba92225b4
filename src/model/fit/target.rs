//! A posterior as a density on the whole of space, in coordinates that a Hamiltonian sampler can cross.
//!
//! Where the data say little about a normal random value, it and its spread make a funnel. Each is
//! therefore sampled as z ~ N(c·mean, spreadᶜ), with the value mean + spread¹⁻ᶜ·(z − c·mean), where c is the share
//! of its variance that the data remove (after Gorinova, Moore and Hoffman 2020).

use super::family::Cost;
use super::laplace::merged;
use super::summary::Spread;
use super::{Family, Fit, Problem, Role, Statement, Unknown};
use crate::expr::{Copier, Graph, Tape, Term, Unary};

pub struct Target {
    tape: Tape,
    cost: Cost,
    /// What stands for each of the problem's unknowns, and then for σ in least squares.
    unknowns: Vec<Term>,
    /// Near the fit.
    pub start: Vec<f64>,
}

/// The value of a bounded unknown at `z`, and the cost of that change of variable.
fn bounded(graph: &mut Graph, unknown: &Unknown, z: Term) -> (Term, Cost) {
    let [min, max] = [unknown.min, unknown.max].map(Term::Constant);
    if unknown.min.is_finite() && unknown.max.is_finite() {
        let share = graph.unary(Unary::InvLogit, z);
        let offset = graph.scale(unknown.max - unknown.min, share);
        return (graph.add(min, offset), vec![(graph.ln(share), -1.0), (graph.ln_complement(share), -1.0)]);
    }
    let distance = graph.unary(Unary::Exp, z);
    (
        if unknown.min.is_finite() { graph.add(min, distance) } else { graph.subtract(max, distance) },
        vec![(z, -1.0)],
    )
}

impl Target {
    pub fn new(problem: &Problem, fit: &Fit) -> Self {
        let mut builder = Builder::new(problem, fit);
        builder.add_bounds();
        for statement in problem.statements.iter().filter(|statement| statement.role != Role::Observed) {
            builder.add_unobserved(statement);
        }
        for statement in problem.statements.iter().filter(|statement| statement.role == Role::Observed) {
            builder.add(statement);
        }
        builder.cost.extend(problem.cost_of_penalties(&mut builder.copier));
        let sigma = problem.statements.is_empty().then(|| builder.add_squares());
        builder.finish(sigma)
    }

    /// Minus the log density, and its gradient.
    pub fn at(&self, z: &[f64], room: &mut Room) -> (f64, Vec<f64>) {
        self.tape.evaluate(z, &mut room.values);
        let mut gradient = vec![0.0; z.len()];
        self.tape.pull_back(&room.values, self.cost.iter().copied(), &mut room.weights, &mut gradient);
        (self.cost.iter().map(|(term, weight)| weight * term.value(&room.values)).sum(), gradient)
    }

    pub fn unknowns_at(&self, z: &[f64], room: &mut Room) -> Vec<f64> {
        self.tape.evaluate(z, &mut room.values);
        self.unknowns.iter().map(|term| term.value(&room.values)).collect()
    }
}

/// A target as its cost is added up.
struct Builder<'a> {
    problem: &'a Problem,
    fit: &'a Fit,
    copier: Copier<'a>,
    cost: Cost,
    start: Vec<f64>,
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem, fit: &'a Fit) -> Self {
        let copier = Copier::new(&problem.graph, problem.unknowns.len());
        let start = problem
            .unknowns
            .iter()
            .zip(problem.restart(fit))
            .map(|(unknown, x)| unknown.position(x))
            .collect();
        Self { problem, fit, copier, cost: Cost::new(), start }
    }

    /// Gives each bounded unknown a coordinate that has no bounds.
    fn add_bounds(&mut self) {
        for (at, unknown) in self.problem.unknowns.iter().enumerate() {
            if unknown.is_bounded() {
                let z = self.copier.graph.unknown(at);
                let (value, change) = bounded(&mut self.copier.graph, unknown, z);
                self.copier.unknowns[at] = Some(value);
                self.cost.extend(change);
            }
        }
    }

    fn add(&mut self, statement: &Statement) {
        self.cost.extend(statement.cost(&mut self.copier));
    }

    /// A prior, or the distribution of a random value, which is partly centred if it is normal.
    fn add_unobserved(&mut self, statement: &Statement) {
        let [mean, spread, _] = statement.arguments.map(|argument| self.copier.copy(argument));
        let (Role::Random(at), Spread::Likelihood(covariance)) = (statement.role, &self.fit.spread) else {
            return self.add(statement);
        };
        if statement.family != Family::Normal || self.copier.unknowns[at].is_some() {
            return self.add(statement);
        }
        let [fitted_mean, fitted_spread, _] = statement.arguments_at(&self.fit.values);
        let left = covariance.conditional_variance(at).unwrap_or(0.0) / (fitted_spread * fitted_spread);
        let share = (4.0 * (1.0 - left.min(1.0))).round() / 4.0;
        self.cost.extend(shifted(&mut self.copier, at, mean, spread, share));
        let score = if fitted_spread > 0.0 {
            (self.fit.estimates[at] - fitted_mean) / libm::pow(fitted_spread, 1.0 - share)
        } else {
            0.0
        };
        self.start[at] = score + share * fitted_mean;
    }

    /// Takes the residuals of least squares as normal, and returns their σ.
    fn add_squares(&mut self) -> Term {
        // A flat prior on ln σ is the prior 1/σ.
        let ln_sigma = self.copier.graph.unknown(self.problem.unknowns.len());
        let sigma = self.copier.graph.unary(Unary::Exp, ln_sigma);
        for &residual in &self.problem.residuals {
            let residual = self.copier.copy(residual);
            let arguments = [Term::Constant(0.0), sigma, sigma];
            self.cost.extend(Family::Normal.cost(&mut self.copier.graph, residual, arguments));
        }
        self.start.push(libm::log(self.fit.sigma()));
        sigma
    }

    fn finish(self, sigma: Option<Term>) -> Target {
        let mut graph = self.copier.graph;
        let mut unknowns = Vec::new();
        for (at, term) in self.copier.unknowns.iter().enumerate() {
            unknowns.push(term.unwrap_or_else(|| graph.unknown(at)));
        }
        unknowns.extend(sigma);
        Target { tape: Tape::new(&graph.finished()), cost: merged(self.cost), unknowns, start: self.start }
    }
}

/// What one target's evaluations work in.
#[derive(Default)]
pub struct Room {
    values: Vec<f64>,
    weights: Vec<f64>,
}

/// Makes unknown `at` stand for a normal value that is centred by `share`, and gives the cost of its distribution.
fn shifted(copier: &mut Copier<'_>, at: usize, mean: Term, spread: Term, share: f64) -> Cost {
    let graph = &mut copier.graph;
    let z = graph.unknown(at);
    let ln_spread = graph.ln(spread);
    let [own_spread, stretch] = [share, 1.0 - share].map(|power| {
        let exponent = graph.scale(power, ln_spread);
        graph.unary(Unary::Exp, exponent)
    });
    let own_mean = graph.scale(share, mean);
    let distance = graph.subtract(z, own_mean);
    let offset = graph.multiply(stretch, distance);
    copier.unknowns[at] = Some(if share == 1.0 { z } else { graph.add(mean, offset) });
    Family::Normal.cost(graph, z, [own_mean, own_spread, own_spread])
}
