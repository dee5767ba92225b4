//! Minimising a smooth function of a few unknowns, from its exact gradient.
//!
//! It is Newton's method on curvatures from differences of the gradient, which BFGS keeps up between
//! one measurement and the next. A bounded unknown is searched as the logarithm of its distance from the bound.

use libm::{exp, log};
use nalgebra::{DMatrix, DVector, SymmetricEigen};
use rayon::prelude::*;

use super::Unknown;
use super::laplace::Laplace;
use crate::expr::Unary;

const MOST_ITERATIONS: usize = 400;
/// A gain in log-likelihood too small to go after.
const SETTLED: f64 = 1e-11;
/// A bounded unknown with less slope and curvature than this has come as near to its bound as matters.
const SPENT: f64 = 2e-6;
/// How far a logarithm may move in one step, and in all.
const LONGEST_STEP: f64 = 3.0;
const FURTHEST: f64 = 28.0;

impl Unknown {
    pub fn is_bounded(&self) -> bool {
        self.min.is_finite() || self.max.is_finite()
    }

    /// Its value at a position on the line, and its slope there.
    pub(super) fn at(&self, z: f64) -> (f64, f64) {
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => {
                let share = Unary::InvLogit.apply(z);
                let width = self.max - self.min;
                (self.min + width * share, width * share * (1.0 - share))
            }
            (true, false) => (self.min + exp(z), exp(z)),
            (false, true) => (self.max - exp(z), -exp(z)),
            (false, false) => (z, 1.0),
        }
    }

    /// The position of a value, or of one a little inside if it is on a bound.
    pub(super) fn position(&self, x: f64) -> f64 {
        let ln = |distance: f64| {
            log(if distance > 0.0 { distance } else { 1e-3 * (self.max - self.min).min(1.0) })
        };
        match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) => ln(x - self.min) - ln(self.max - x),
            (true, false) => ln(x - self.min),
            (false, true) => ln(self.max - x),
            (false, false) => x,
        }
    }

    /// The bound that lies in a direction along the line, if one does.
    pub(super) fn bound_towards(&self, direction: f64) -> Option<f64> {
        Some(self.at(direction.signum() * f64::INFINITY).0).filter(|bound| bound.is_finite())
    }
}

#[derive(Clone)]
pub struct Point {
    pub z: DVector<f64>,
    /// All of them, the inner ones too.
    pub unknowns: Vec<f64>,
    pub value: f64,
    pub gradient: DVector<f64>,
}

pub struct Surface<'a> {
    pub laplace: &'a Laplace,
    pub all: &'a [Unknown],
    /// Those that are searched for.
    pub outer: Vec<usize>,
}

/// Where a search stopped.
pub struct Stop {
    pub point: Point,
    /// For each outer unknown, the bound that it has reached.
    pub bounds: Vec<Option<f64>>,
    /// The greatest curvature that each had on the way, which gives it a unit.
    pub steepest: DVector<f64>,
    pub curvature: DMatrix<f64>,
}

/// The eigenvalues and vectors of a matrix whose rows and columns are first divided by `units`.
pub fn scaled_eigen(
    matrix: &DMatrix<f64>,
    units: &DVector<f64>,
) -> Option<SymmetricEigen<f64, nalgebra::Dyn>> {
    let scaled = DMatrix::from_fn(units.len(), units.len(), |i, j| matrix[(i, j)] / (units[i] * units[j]));
    scaled.iter().all(|entry| entry.is_finite()).then(|| SymmetricEigen::try_new(scaled, 1e-15, 100_000))?
}

pub fn units_of(diagonal: &DVector<f64>) -> DVector<f64> {
    diagonal.map(|entry| if entry == 0.0 { 1.0 } else { entry.abs().sqrt() })
}

impl Surface<'_> {
    pub fn unknown(&self, i: usize) -> &Unknown {
        &self.all[self.outer[i]]
    }

    fn placed(&self, z: &DVector<f64>, near: &[f64]) -> Vec<f64> {
        let mut unknowns = near.to_vec();
        for (i, &unknown) in self.outer.iter().enumerate() {
            unknowns[unknown] = self.unknown(i).at(z[i]).0;
        }
        unknowns
    }

    /// The inner unknowns are searched for from those of `near`.
    pub fn value(&self, z: &DVector<f64>, near: &[f64]) -> f64 {
        self.laplace.mode(self.placed(z, near)).map_or(f64::INFINITY, |mode| mode.value)
    }

    /// `None` if it cannot be worked out, or is above `ceiling`.
    pub fn point(&self, z: DVector<f64>, near: &[f64], ceiling: f64) -> Option<Point> {
        let mode = self.laplace.mode(self.placed(&z, near)).filter(|mode| mode.value <= ceiling)?;
        let slopes = self.laplace.gradient(&mode);
        let gradient = DVector::from_fn(z.len(), |i, _| slopes[self.outer[i]] * self.unknown(i).at(z[i]).1);
        gradient.iter().all(|slope| slope.is_finite()).then_some(Point {
            z,
            unknowns: mode.unknowns,
            value: mode.value,
            gradient,
        })
    }

    pub fn nudged(&self, from: &Point, i: usize, step: f64) -> Option<Point> {
        let mut z = from.z.clone();
        z[i] += step;
        self.point(z, &from.unknowns, f64::INFINITY)
    }

    /// A ten-thousandth of a standard error, if the curvature is known.
    pub fn small_step(&self, at: &Point, i: usize, curvature: f64) -> f64 {
        let size = if self.unknown(i).is_bounded() { 1.0 } else { at.z[i].abs().max(1.0) };
        (1e-4 / curvature.abs().sqrt()).clamp(1e-11 * at.z[i].abs(), 1e-3 * size)
    }

    fn column(&self, at: &Point, i: usize, expected: f64) -> DVector<f64> {
        let mut step = self.small_step(at, i, expected);
        let mut column = DVector::zeros(at.z.len());
        for _ in 0..5 {
            let Some(near) = self.nudged(at, i, step) else {
                step *= -0.01;
                continue;
            };
            column = (near.gradient - &at.gradient) / step;
            let better = self.small_step(at, i, column[i]);
            if (0.01..100.0).contains(&(better / step.abs())) {
                break;
            }
            step = better;
        }
        column
    }

    fn measure(&self, stop: &mut Stop) {
        let size = self.outer.len();
        let column = |i: usize| match stop.bounds[i] {
            Some(_) => DVector::zeros(size),
            None => self.column(&stop.point, i, stop.curvature[(i, i)]),
        };
        let columns: Vec<DVector<f64>> = (0..size).into_par_iter().map(column).collect();
        stop.curvature = DMatrix::from_fn(size, size, |i, j| 0.5 * (columns[i][j] + columns[j][i]));
        stop.steepest = stop.steepest.sup(&stop.curvature.diagonal().abs());
    }

    /// Newton's step, turned downhill where the curvature is negative.
    fn step(&self, stop: &Stop) -> Option<DVector<f64>> {
        let mut matrix = stop.curvature.clone();
        let mut gradient = stop.point.gradient.clone();
        for i in 0..gradient.len() {
            if stop.bounds[i].is_some() {
                matrix.row_mut(i).fill(0.0);
                matrix.column_mut(i).fill(0.0);
                matrix[(i, i)] = 1.0;
                gradient[i] = 0.0;
            } else if self.unknown(i).is_bounded() {
                matrix[(i, i)] = matrix[(i, i)].abs().max(gradient[i].abs() / LONGEST_STEP);
            }
        }
        let units = units_of(&matrix.diagonal());
        let eigen = scaled_eigen(&matrix, &units)?;
        let scaled = gradient.component_div(&units);
        let mut step = DVector::zeros(gradient.len());
        for (vector, value) in eigen.eigenvectors.column_iter().zip(eigen.eigenvalues.iter()) {
            step -= vector * (vector.dot(&scaled) / value.abs().max(1e-9));
        }
        Some(step.component_div(&units))
    }

    /// A lower point along `step`, and whether the whole of it was taken.
    fn along(&self, from: &Point, step: &DVector<f64>) -> Option<(Point, bool)> {
        let longest = (0..step.len())
            .filter(|&i| self.unknown(i).is_bounded())
            .map(|i| step[i].abs())
            .fold(0.0, f64::max);
        let gain = -from.gradient.dot(step);
        let noise = 1e-13 * (1.0 + from.value.abs());
        let mut share = (LONGEST_STEP / longest).min(1.0);
        for attempt in 0..30 {
            let ceiling = from.value - 1e-4 * share * gain + if attempt == 0 { noise } else { 0.0 };
            if let Some(point) = self.point(&from.z + step * share, &from.unknowns, ceiling) {
                return Some((point, attempt == 0));
            }
            share *= 0.3;
            if share * gain < noise {
                break;
            }
        }
        None
    }

    /// Holds each unknown that no longer matters and is heading for a bound.
    fn hold_spent(&self, stop: &mut Stop) {
        for i in 0..self.outer.len() {
            let slope = stop.point.gradient[i];
            let curvature = stop.curvature[(i, i)].abs();
            if stop.bounds[i].is_none()
                && slope.abs() < SPENT
                && curvature < 20.0 * SPENT
                && slope.abs() > 0.05 * curvature
            {
                stop.bounds[i] = self.unknown(i).bound_towards(-slope);
            }
        }
    }

    fn descend(&self, stop: &mut Stop, start: &DVector<f64>) {
        let mut age = 0;
        self.measure(stop);
        for _ in 0..MOST_ITERATIONS {
            self.hold_spent(stop);
            let step = self.step(stop).filter(|step| -stop.point.gradient.dot(step) > SETTLED);
            let next = step.and_then(|step| self.along(&stop.point, &step));
            let mut is_trusted = false;
            match next {
                None if age == 0
                    || self.step(stop).is_some_and(|step| -stop.point.gradient.dot(&step) <= SETTLED)
                        && age < 4 =>
                {
                    return;
                }
                None => {}
                Some((point, is_whole)) => {
                    is_trusted = update(&mut stop.curvature, &stop.point, &point) && is_whole;
                    stop.point = point;
                }
            }
            if (0..start.len())
                .any(|i| self.unknown(i).is_bounded() && (stop.point.z[i] - start[i]).abs() > FURTHEST)
            {
                return;
            }
            age += 1;
            if !is_trusted || age > 4 + self.outer.len() {
                self.measure(stop);
                age = 0;
            }
        }
    }

    /// Near a bound the surface is flat whether or not the best value is there, so this looks further in.
    fn escape(&self, stop: &Stop) -> Option<Point> {
        for (i, bound) in stop.bounds.iter().enumerate().filter(|(_, bound)| bound.is_some()) {
            let inward = if self.unknown(i).bound_towards(-1.0) == *bound { 2.0 } else { -2.0 };
            let mut last = stop.point.clone();
            for _ in 0..14 {
                let Some(next) = self.nudged(&last, i, inward) else { break };
                if next.value < stop.point.value - 1e-5 {
                    return Some(next);
                } else if next.value > stop.point.value + 1e-3 {
                    break;
                }
                last = next;
            }
        }
        None
    }

    pub fn minimise(&self, start: Point) -> Stop {
        let size = self.outer.len();
        let origin = start.z.clone();
        let mut stop = Stop {
            point: start,
            bounds: vec![None; size],
            steepest: DVector::zeros(size),
            curvature: DMatrix::identity(size, size) * 100.0,
        };
        for round in (0..4).filter(|_| size > 0) {
            self.descend(&mut stop, &origin);
            let Some(better) = self.escape(&stop).filter(|_| round < 3) else { break };
            stop.point = better;
            stop.bounds.fill(None);
        }
        stop
    }
}

/// The BFGS update. It is false, and nothing is done, if the step showed no positive curvature.
fn update(curvature: &mut DMatrix<f64>, from: &Point, to: &Point) -> bool {
    let step = &to.z - &from.z;
    let change = &to.gradient - &from.gradient;
    let expected = DVector::from_fn(step.len(), |i, _| curvature.column(i).dot(&step));
    let [seen, foreseen] = [change.dot(&step), expected.dot(&step)];
    if seen > 0.0 && foreseen > 0.0 {
        curvature.ger(1.0 / seen, &change, &change, 1.0);
        curvature.ger(-1.0 / foreseen, &expected, &expected, 1.0);
    }
    seen > 0.0 && foreseen > 0.0
}
