//! The distributions: their densities as terms of a graph, their tails, and draws from them.

use std::f64::consts::PI;

use libm::{exp, log};
use rand::RngExt;
use rand_distr::{Beta, Binomial, Distribution, Gamma, Poisson, StandardNormal, StudentT};
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::checked_gamma_ur;

use crate::expr::{Graph, Term, Unary};
use crate::model::random::Random;
use crate::source::options::keywords;
use crate::stats::{normal_cdf, t_two_sided};

const ONE: Term = Term::Constant(1.0);

keywords! {
    pub enum Family {
        Normal = "normal",
        StudentT = "student_t",
        Cauchy = "cauchy",
        Lognormal = "lognormal",
        Gamma = "gamma",
        Exponential = "exponential",
        Poisson = "poisson",
        NegativeBinomial = "negative_binomial",
        Binomial = "binomial",
        Beta = "beta",
    }
}

/// What a number can be, and the map from there to the whole line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Real,
    Positive,
    Share,
}

impl Range {
    /// The function from the line into it.
    pub fn inverse_link(self) -> Option<Unary> {
        match self {
            Self::Real => None,
            Self::Positive => Some(Unary::Exp),
            Self::Share => Some(Unary::InvLogit),
        }
    }

    /// The value that is `steps` standard errors from `value`, going along the line.
    pub fn moved(self, value: f64, error: f64, steps: f64) -> f64 {
        match self {
            _ if error == 0.0 => value,
            Self::Real => value + steps * error,
            Self::Positive => value * exp(steps * error / value),
            Self::Share => {
                Unary::InvLogit.apply(Unary::Logit.apply(value) + steps * error / (value * (1.0 - value)))
            }
        }
    }
}

/// Minus the logarithm of a density, as weighted terms. Nothing adds them up but whoever evaluates them.
pub type Cost = Vec<(Term, f64)>;

impl Family {
    pub fn is_discrete(self) -> bool {
        matches!(self, Self::Poisson | Self::NegativeBinomial | Self::Binomial)
    }

    /// Which argument says where it is.
    pub fn location(self) -> usize {
        usize::from(self == Self::Binomial)
    }

    /// That of its location, and of its values if it is continuous.
    pub fn range(self) -> Range {
        match self {
            Self::Normal | Self::StudentT | Self::Cauchy => Range::Real,
            Self::Binomial | Self::Beta => Range::Share,
            _ => Range::Positive,
        }
    }

    /// What an observation must be, if this one is not. `first` is the first argument, if it is known.
    pub fn refusal(self, value: f64, first: Option<f64>) -> Option<&'static str> {
        let is_count = |x: f64| x >= 0.0 && x.fract() == 0.0;
        match self {
            _ if self.is_discrete() && !is_count(value) => Some("a whole number, 0 or more"),
            Self::Binomial if first.is_some_and(|trials| !is_count(trials) || value > trials) => {
                Some("at most the trials, which are a whole number")
            }
            Self::Lognormal | Self::Gamma if value <= 0.0 => Some("above 0"),
            Self::Exponential if value < 0.0 => Some("0 or more"),
            Self::Beta if value <= 0.0 || value >= 1.0 => Some("between 0 and 1, and neither of those"),
            _ => None,
        }
    }

    pub fn cost(self, graph: &mut Graph, y: Term, [a, b, c]: [Term; 3]) -> Cost {
        match self {
            Self::Normal => normal(graph, y, a, b),
            Self::StudentT => student(graph, y, a, b, c),
            Self::Cauchy => student(graph, y, a, b, ONE),
            Self::Lognormal => {
                let [ln_y, ln_median] = [y, a].map(|term| graph.ln(term));
                [normal(graph, ln_y, ln_median, b), vec![(ln_y, 1.0)]].concat()
            }
            Self::Gamma => gamma(graph, y, a, b),
            Self::Exponential => gamma(graph, y, a, ONE),
            Self::Poisson => {
                let ln_mean = graph.ln(a);
                let gain = graph.multiply(y, ln_mean);
                vec![(graph.subtract(a, gain), 1.0), (ln_factorial(graph, y), 1.0)]
            }
            Self::NegativeBinomial => negative_binomial(graph, y, a, b),
            Self::Binomial => binomial(graph, y, a, b),
            Self::Beta => beta(graph, y, a, b),
        }
    }

    /// The probability of `y` or less.
    pub fn cumulative(self, y: f64, [a, b, c]: [f64; 3]) -> f64 {
        let upper_gamma =
            |shape: f64, x: f64| if x <= 0.0 { 1.0 } else { checked_gamma_ur(shape, x).unwrap_or(f64::NAN) };
        let beta = |p: f64, q: f64, x: f64| checked_beta_reg(p, q, x).unwrap_or(f64::NAN);
        let student = |df: f64| 0.5 + 0.5 * (1.0 - t_two_sided((y - a) / b, df)).copysign(y - a);
        match self {
            Self::Normal => normal_cdf((y - a) / b),
            Self::StudentT => student(c),
            Self::Cauchy => student(1.0),
            _ if y < 0.0 => 0.0,
            Self::Lognormal => normal_cdf(log(y / a) / b),
            Self::Gamma => 1.0 - upper_gamma(b, y * b / a),
            Self::Exponential => -libm::expm1(-y / a),
            Self::Poisson => upper_gamma(y.floor() + 1.0, a),
            Self::NegativeBinomial => beta(b, y.floor() + 1.0, b / (a + b)),
            Self::Binomial if y >= a => 1.0,
            Self::Binomial => beta(a - y.floor(), y.floor() + 1.0, 1.0 - b),
            Self::Beta => beta(a * b, (1.0 - a) * b, y.min(1.0)),
        }
    }

    /// `None` if the arguments are impossible.
    pub fn draw(self, [a, b, c]: [f64; 3], random: &mut Random) -> Option<f64> {
        let poisson = |mean: f64, random: &mut Random| {
            if mean == 0.0 { Some(0.0) } else { Some(Poisson::new(mean).ok()?.sample(random)) }
        };
        Some(match self {
            Self::Normal => a + b * random.sample::<f64, _>(StandardNormal),
            Self::StudentT => a + b * StudentT::new(c).ok()?.sample(random),
            Self::Cauchy => a + b * StudentT::new(1.0).ok()?.sample(random),
            Self::Lognormal => a * exp(b * random.sample::<f64, _>(StandardNormal)),
            Self::Gamma => Gamma::new(b, a / b).ok()?.sample(random),
            Self::Exponential => Gamma::new(1.0, a).ok()?.sample(random),
            Self::Poisson => poisson(a, random)?,
            Self::NegativeBinomial => poisson(a * Gamma::new(b, 1.0 / b).ok()?.sample(random), random)?,
            Self::Binomial => Binomial::new(a as u64, b).ok()?.sample(random) as f64,
            Self::Beta => Beta::new(a * b, (1.0 - a) * b).ok()?.sample(random),
        })
    }
}

fn ln_gamma(graph: &mut Graph, x: Term) -> Term {
    graph.unary(Unary::LnGamma(0), x)
}

fn ln_factorial(graph: &mut Graph, count: Term) -> Term {
    let next = graph.add(count, ONE);
    ln_gamma(graph, next)
}

/// ((y − centre) / scale)².
fn squared_score(graph: &mut Graph, y: Term, centre: Term, scale: Term) -> Term {
    let distance = graph.subtract(y, centre);
    let inverse = graph.divide(ONE, scale);
    let score = graph.multiply(distance, inverse);
    graph.multiply(score, score)
}

fn normal(graph: &mut Graph, y: Term, mean: Term, deviation: Term) -> Cost {
    vec![
        (squared_score(graph, y, mean, deviation), 0.5),
        (graph.ln(deviation), 1.0),
        (ONE, 0.5 * log(2.0 * PI)),
    ]
}

fn student(graph: &mut Graph, y: Term, centre: Term, scale: Term, df: Term) -> Cost {
    let square = squared_score(graph, y, centre, scale);
    let ratio = graph.divide(square, df);
    let base = graph.add(ONE, ratio);
    let ln_base = graph.ln(base);
    let half = graph.scale(0.5, df);
    let power = graph.add(half, Term::Constant(0.5));
    vec![
        (graph.multiply(power, ln_base), 1.0),
        (graph.ln(scale), 1.0),
        (ln_gamma(graph, power), -1.0),
        (ln_gamma(graph, half), 1.0),
        (graph.ln(df), 0.5),
        (ONE, 0.5 * log(PI)),
    ]
}

fn gamma(graph: &mut Graph, y: Term, mean: Term, shape: Term) -> Cost {
    let [ln_y, ln_mean, ln_shape] = [y, mean, shape].map(|term| graph.ln(term));
    let ratio = graph.divide(y, mean);
    let sum = graph.add(ratio, ln_mean);
    let power = graph.subtract(shape, ONE);
    vec![
        (graph.multiply(shape, sum), 1.0),
        (graph.multiply(shape, ln_shape), -1.0),
        (graph.multiply(power, ln_y), -1.0),
        (ln_gamma(graph, shape), 1.0),
    ]
}

fn negative_binomial(graph: &mut Graph, y: Term, mean: Term, size: Term) -> Cost {
    if mean == Term::Constant(0.0) {
        return Family::Poisson.cost(graph, y, [mean; 3]);
    }
    let [ln_mean, ln_size] = [mean, size].map(|term| graph.ln(term));
    let ln_odds = graph.subtract(ln_mean, ln_size);
    let softplus = graph.unary(Unary::Softplus, ln_odds);
    let total = graph.add(y, size);
    vec![
        (graph.multiply(total, softplus), 1.0),
        (graph.multiply(y, ln_odds), -1.0),
        (ln_gamma(graph, total), -1.0),
        (ln_gamma(graph, size), 1.0),
        (ln_factorial(graph, y), 1.0),
    ]
}

fn binomial(graph: &mut Graph, y: Term, trials: Term, p: Term) -> Cost {
    let failures = graph.subtract(trials, y);
    let ln_p = graph.ln(p);
    let ln_q = graph.ln_complement(p);
    vec![
        (graph.multiply(y, ln_p), -1.0),
        (graph.multiply(failures, ln_q), -1.0),
        (ln_factorial(graph, trials), -1.0),
        (ln_factorial(graph, y), 1.0),
        (ln_factorial(graph, failures), 1.0),
    ]
}

fn beta(graph: &mut Graph, y: Term, mean: Term, precision: Term) -> Cost {
    let first = graph.multiply(mean, precision);
    let second = graph.subtract(precision, first);
    let mut cost = vec![(ln_gamma(graph, precision), -1.0)];
    for (shape, log) in [(first, graph.ln(y)), (second, graph.ln_complement(y))] {
        let power = graph.subtract(shape, ONE);
        cost.extend([(graph.multiply(power, log), -1.0), (ln_gamma(graph, shape), 1.0)]);
    }
    cost
}
