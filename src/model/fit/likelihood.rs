//! Maximum likelihood: the search, the verdict on where it stopped, and the errors of the estimates.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::laplace::{Laplace, Mode};
use super::search::{Point, Stop, Surface, scaled_eigen, units_of};
use super::sparse::Pattern;
use super::summary::Spread;
use super::{Fit, FitError, Problem, Role};
use crate::expr::{Copier, Derivatives, Operation, Term};

/// An eigenvalue of the correlation form of the curvature below this is a direction that the data do not determine.
const FLAT: f64 = 3e-8;
/// A direction whose curvature has fallen to this share of what it was may be one of no return.
const FADED: f64 = 1e-4;
/// How far towards a bound, on the logarithmic scale, an unknown must have gone to have all but reached it.
const VANISHED: f64 = 10.0;
/// What the starts of the bounded unknowns are moved by, on the logarithmic scale, until a search succeeds.
const RESTARTS: [f64; 4] = [0.0, -2.0, 2.5, -5.0];

/// The uncertainty of all the unknowns: that of the outer ones, and of the inner ones given those.
#[derive(Clone, Debug)]
pub struct Covariance {
    pub log_likelihood: f64,
    /// How every unknown moves with each of some independent standard deviates.
    deviations: Vec<Vec<f64>>,
    /// Each unknown's place among the inner ones.
    places: Vec<Option<usize>>,
    pattern: Arc<Pattern>,
    factor: Vec<f64>,
    inverse: Vec<f64>,
}

impl Covariance {
    fn new(laplace: &Laplace, mode: Mode, deviations: Vec<Vec<f64>>) -> Self {
        let mut places = vec![None; mode.unknowns.len()];
        for (place, &unknown) in laplace.inner.iter().enumerate() {
            places[unknown] = Some(place);
        }
        Self {
            log_likelihood: laplace.log_likelihood(&mode),
            deviations,
            places,
            pattern: laplace.pattern.clone(),
            inverse: laplace.pattern.selected_inverse(&mode.factor),
            factor: mode.factor,
        }
    }

    pub fn variance_of(&self, slopes: impl Iterator<Item = (usize, f64)> + Clone) -> f64 {
        let along = |deviation: &Vec<f64>| {
            slopes.clone().map(|(unknown, slope)| slope * deviation[unknown]).sum::<f64>()
        };
        let outer: f64 = self.deviations.iter().map(along).map(|change| change * change).sum();
        let inner: Vec<(usize, f64)> =
            slopes.clone().filter_map(|(unknown, slope)| Some((self.places[unknown]?, slope))).collect();
        outer
            + match *inner {
                [] => 0.0,
                [(place, slope)] => slope * slope * self.inverse[self.pattern.position(place, place)],
                _ => {
                    let mut dense = vec![0.0; self.places.iter().flatten().count()];
                    for &(place, slope) in &inner {
                        dense[place] = slope;
                    }
                    let solved = self.pattern.solve(&self.factor, &dense);
                    inner.iter().map(|&(place, slope)| slope * solved[place]).sum()
                }
            }
    }

    /// The variance of an inner unknown if the outer ones were known.
    pub fn conditional_variance(&self, unknown: usize) -> Option<f64> {
        self.places[unknown].map(|place| self.inverse[self.pattern.position(place, place)])
    }
}

impl Problem {
    /// Bounds at zero each unknown that is itself a distribution's spread, size or shape.
    pub fn keep_spreads_positive(&mut self) {
        for statement in &self.statements {
            for &argument in &statement.arguments[statement.family.location() + 1..] {
                if let Some(Operation::Unknown(at)) = self.graph.operation(argument)
                    && let Some(unknown) = self.unknowns.get_mut(at as usize)
                    && !unknown.is_random
                    && unknown.min == f64::NEG_INFINITY
                    && unknown.max > 0.0
                {
                    unknown.min = 0.0;
                    if unknown.start <= 0.0 {
                        unknown.start = (0.5 * unknown.max).min(1.0);
                    }
                }
            }
        }
    }

    /// The random unknowns, and for REML the free ones that only shift where distributions are.
    fn integrated(&self, start: &[f64]) -> Vec<usize> {
        let mut is_inner: Vec<bool> =
            self.unknowns.iter().map(|unknown| self.is_restricted && !unknown.is_bounded()).collect();
        if self.is_restricted {
            let mut derivatives = Derivatives::new(&self.graph);
            let probe: Vec<f64> = (2..).zip(start).map(|(at, x)| x + 1.0 / f64::from(at)).collect();
            derivatives.update(&self.graph, &self.graph.values(&probe));
            for statement in &self.statements {
                for (at, &argument) in statement.arguments.iter().enumerate() {
                    let is_location = at == statement.family.location();
                    let is_latent = matches!(statement.role, Role::Random(_))
                        && derivatives.of(argument).any(|(unknown, _)| self.unknowns[unknown].is_random);
                    // What multiplies an earlier level is a correlation.
                    for (unknown, slope) in derivatives.of(argument) {
                        is_inner[unknown] &= is_location && (!is_latent || slope.abs() == 1.0);
                    }
                }
            }
        }
        for &at in &self.linear {
            is_inner[at] = true;
        }
        (0..start.len()).filter(|&at| self.unknowns[at].is_random || is_inner[at]).collect()
    }

    fn first_unworkable(&self, start: &[f64]) -> FitError {
        let mut copier = Copier::new(&self.graph, start.len());
        let costs: Vec<_> = self.statements.iter().map(|statement| statement.cost(&mut copier)).collect();
        let values = copier.graph.values(start);
        match costs.iter().position(|cost| cost.iter().any(|(term, _)| !term.value(&values).is_finite())) {
            Some(at) if self.statements[at].role == Role::Observed => FitError::BadStart(at),
            _ => FitError::BadPenalty,
        }
    }

    pub(super) fn maximise(&self, start: &[f64]) -> Result<Fit, FitError> {
        let observations =
            self.statements.iter().filter(|statement| statement.role == Role::Observed).count();
        let has_priors = !self.penalties.is_empty()
            || self.statements.iter().any(|statement| statement.role == Role::Prior);
        if observations == 0
            || !has_priors && observations < self.unknowns.iter().filter(|unknown| !unknown.is_random).count()
        {
            return Err(FitError::TooFewObservations);
        }
        let laplace = Laplace::new(self, self.integrated(start)).ok_or(FitError::TooEntangled)?;
        let is_outer = |at: &usize| {
            laplace.inner.binary_search(at).is_err() && self.unknowns[*at].min < self.unknowns[*at].max
        };
        let surface = Surface {
            laplace: &laplace,
            all: &self.unknowns,
            outer: (0..start.len()).filter(is_outer).collect(),
        };
        let mut starts = starts(&surface, start);
        let mut first = None;
        while let Some(z) = starts.pop() {
            let Some(point) = surface.point(z.clone(), start, f64::INFINITY) else { continue };
            let stop = surface.minimise(point);
            let Some(fit) = self.judged(&surface, &stop, &z, observations) else { continue };
            // Where the likelihood has no top, a spread of zero is only a lower hill, and would mislead.
            let is_lower_hill =
                first.as_ref().is_some_and(|first: &Fit| !first.runaway.is_empty()) && !fit.held.is_empty();
            if fit.converged && !is_lower_hill {
                return Ok(fit);
            }
            if first.is_none() {
                starts.extend(rebalanced(&surface, &stop.point.z, &z));
                first = Some(fit);
            }
        }
        first.ok_or_else(|| self.first_unworkable(start))
    }

    fn judged(
        &self,
        surface: &Surface<'_>,
        stop: &Stop,
        origin: &DVector<f64>,
        observations: usize,
    ) -> Option<Fit> {
        let local = Local::new(surface, stop);
        let mut runaway = vanishing(surface, stop, origin);
        if runaway.is_empty() {
            runaway = local.runaway(surface, stop, origin);
        }
        let (deviations, inseparable, is_minimum) = local.directions(surface, stop);
        let mode = surface.laplace.mode(stop.point.unknowns.clone())?;
        let mut estimates = mode.unknowns.clone();
        for (&unknown, bound) in surface.outer.iter().zip(&stop.bounds) {
            estimates[unknown] = bound.unwrap_or(estimates[unknown]);
        }
        let mut free = local.free_unknowns(surface);
        self.collapse(&mut estimates, &mut free);
        let parameters = (0..self.unknowns.len()).filter(|&at| !self.unknowns[at].is_random);
        Some(Fit {
            values: self.graph.values(&estimates),
            estimates,
            rss: f64::NAN,
            objective: 2.0 * mode.value,
            observations,
            converged: is_minimum && runaway.is_empty(),
            inseparable: if runaway.is_empty() { inseparable } else { Vec::new() },
            runaway,
            parameters: parameters.clone().count(),
            held: parameters.filter(|at| free.binary_search(at).is_err()).collect(),
            free,
            spread: Spread::Likelihood(Covariance::new(surface.laplace, mode, deviations)),
        })
    }

    /// Random values whose spread is zero are their mean, and not the rounding error around it.
    fn collapse(&self, estimates: &mut [f64], free: &mut Vec<usize>) {
        let values = self.graph.values(estimates);
        let mut is_collapsed = vec![false; estimates.len()];
        for statement in self.statements.iter().filter(|statement| statement.family == super::Family::Normal)
        {
            if let (Role::Random(unknown), [Term::Constant(mean), spread, _]) =
                (statement.role, statement.arguments)
                && spread.value(&values) == 0.0
            {
                estimates[unknown] = mean;
                is_collapsed[unknown] = true;
            }
        }
        free.retain(|&unknown| !is_collapsed[unknown]);
    }
}

/// Where to search from, the last first.
fn starts(surface: &Surface<'_>, given: &[f64]) -> Vec<DVector<f64>> {
    let size = surface.outer.len();
    let is_bounded = |i: usize| surface.unknown(i).is_bounded();
    let shifts = if (0..size).any(is_bounded) { &RESTARTS[..] } else { &RESTARTS[..1] };
    let shifted = |&shift: &f64| {
        DVector::from_fn(size, |i, _| {
            surface.unknown(i).position(given[surface.outer[i]]) + if is_bounded(i) { shift } else { 0.0 }
        })
    };
    shifts.iter().rev().map(shifted).collect()
}

/// A start for when one spread has taken up all the variation and others have vanished: those get
/// its size, which shows the data's own unit, and it gets a part of that.
fn rebalanced(surface: &Surface<'_>, reached: &DVector<f64>, origin: &DVector<f64>) -> Option<DVector<f64>> {
    let is_spread = |&i: &usize| surface.unknown(i).min == 0.0 && surface.unknown(i).max == f64::INFINITY;
    let (vanished, others): (Vec<usize>, Vec<usize>) =
        (0..origin.len()).filter(is_spread).partition(|&i| reached[i] < origin[i] - VANISHED);
    let largest = others.iter().map(|&i| reached[i]).reduce(f64::max).filter(|_| !vanished.is_empty())?;
    let mut start = reached.clone();
    for i in vanished {
        start[i] = largest;
    }
    for i in others {
        start[i] -= 1.5;
    }
    Some(start)
}

/// The unknowns that have come very near a bound and still pull towards it, as the spread of
/// something that can be fitted exactly does.
fn vanishing(surface: &Surface<'_>, stop: &Stop, origin: &DVector<f64>) -> Vec<usize> {
    let is_vanishing = |&i: &usize| {
        let journey = stop.point.z[i] - origin[i];
        let has_bound = surface.unknown(i).bound_towards(journey).is_some();
        has_bound && journey.abs() > VANISHED && stop.point.gradient[i].abs() > 0.1
    };
    (0..origin.len()).filter(is_vanishing).map(|i| surface.outer[i]).collect()
}

/// The surface around where a search stopped, by central differences.
struct Local {
    /// The positions among the outer unknowns of those that are not on a bound.
    free: Vec<usize>,
    curvature: DMatrix<f64>,
    /// How all the unknowns move with each of those.
    movements: Vec<Vec<f64>>,
}

impl Local {
    fn new(surface: &Surface<'_>, stop: &Stop) -> Self {
        let free: Vec<usize> = (0..surface.outer.len()).filter(|&i| stop.bounds[i].is_none()).collect();
        let across = |&i: &usize| {
            let step = surface.small_step(&stop.point, i, stop.curvature[(i, i)]);
            let [up, down]: [Point; 2] = [step, -step]
                .map(|step| surface.nudged(&stop.point, i, step).unwrap_or_else(|| stop.point.clone()));
            let width = up.z[i] - down.z[i];
            let movement: Vec<f64> =
                up.unknowns.iter().zip(&down.unknowns).map(|(up, down)| (up - down) / width).collect();
            ((up.gradient - down.gradient) / width, movement)
        };
        let (columns, movements): (Vec<DVector<f64>>, Vec<Vec<f64>>) = free.par_iter().map(across).unzip();
        let curvature = DMatrix::from_fn(free.len(), free.len(), |i, j| {
            0.5 * (columns[i][free[j]] + columns[j][free[i]])
        });
        Self { free, curvature, movements }
    }

    /// The inner unknowns and the outer ones that are not on a bound, in order.
    fn free_unknowns(&self, surface: &Surface<'_>) -> Vec<usize> {
        let mut free = surface.laplace.inner.clone();
        free.extend(self.free.iter().map(|&i| surface.outer[i]));
        free.sort_unstable();
        free
    }

    fn part(&self, all: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(self.free.len(), |i, _| all[self.free[i]])
    }

    /// The unknowns that move along a direction, given in comparable units.
    fn moving(&self, surface: &Surface<'_>, direction: &DVector<f64>, least_share: f64) -> Vec<usize> {
        let moves = |i: &usize| direction[*i].abs() > least_share * direction.amax();
        (0..self.free.len()).filter(moves).map(|i| surface.outer[self.free[i]]).collect()
    }

    /// The unknowns that are on their way to infinity: along the directions in which the surface has
    /// flattened, going on makes the fit no worse, and going back does.
    fn runaway(&self, surface: &Surface<'_>, stop: &Stop, origin: &DVector<f64>) -> Vec<usize> {
        if self.free.is_empty() {
            return Vec::new();
        }
        let is_bounded = |i: usize| surface.unknown(self.free[i]).is_bounded();
        let steepest = units_of(&self.part(&stop.steepest));
        let units =
            DVector::from_fn(
                self.free.len(),
                |i, _| if is_bounded(i) { steepest[i].max(3.0) } else { steepest[i] },
            );
        let Some(eigen) = scaled_eigen(&self.curvature, &units) else { return Vec::new() };
        let journey = self.part(&(&stop.point.z - origin)).component_mul(&units);
        let mut onward = DVector::zeros(self.free.len());
        for (vector, _) in eigen
            .eigenvectors
            .column_iter()
            .zip(eigen.eigenvalues.iter())
            .filter(|(_, value)| **value < FADED)
        {
            onward += vector * vector.dot(&journey);
        }
        let mut shift = DVector::zeros(origin.len());
        for (i, &at) in self.free.iter().enumerate() {
            shift[at] = onward[i] / units[i];
        }
        let longest = (0..self.free.len())
            .filter(|&i| is_bounded(i))
            .map(|i| shift[self.free[i]].abs())
            .fold(0.0, f64::max);
        let rise = |share: f64| {
            surface.value(&(&stop.point.z + &shift * share), &stop.point.unknowns) - stop.point.value
        };
        if onward.amax() < 1.0 || rise((1.0 / longest).min(0.5)) > 1e-4 || rise(-1.0) < 1e-3 {
            return Vec::new();
        }
        self.moving(surface, &onward, 0.01)
    }

    /// The independent deviations, the sets of unknowns that cannot be told apart, and whether this is a minimum.
    fn directions(&self, surface: &Surface<'_>, stop: &Stop) -> (Vec<Vec<f64>>, Vec<Vec<usize>>, bool) {
        let mut deviations = Vec::new();
        let mut inseparable = Vec::new();
        let units = units_of(&self.curvature.diagonal());
        let Some(eigen) = (!self.free.is_empty()).then(|| scaled_eigen(&self.curvature, &units)).flatten()
        else {
            return (deviations, inseparable, self.free.is_empty());
        };
        let gradient = self.part(&stop.point.gradient).component_div(&units);
        // On a curved ridge, the slope that is left bends the flat direction a little.
        let flat = FLAT.max(gradient.norm().min(1e-5));
        let mut gain = 0.0;
        for (vector, &value) in eigen.eigenvectors.column_iter().zip(eigen.eigenvalues.iter()) {
            let slope = vector.dot(&gradient);
            if value < -1e-3 {
                gain = f64::INFINITY;
            } else if value < flat {
                inseparable.push(self.moving(surface, &vector.into(), 1e-3));
                gain += slope * slope;
            } else {
                gain += slope * slope / value;
                let mut deviation = vec![0.0; stop.point.unknowns.len()];
                for (i, movement) in self.movements.iter().enumerate() {
                    let length = vector[i] / (units[i] * value.sqrt());
                    for (total, change) in deviation.iter_mut().zip(movement) {
                        *total += length * change;
                    }
                }
                deviations.push(deviation);
            }
        }
        (deviations, inseparable, gain < 1e-5)
    }
}
