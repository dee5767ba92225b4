//! The dominant eigenvalue of a non-negative matrix, by way of its life-cycle graph.
//!
//! A general eigenvalue routine can return the wrong root of a periodic matrix, smear exact zeros
//! in a reducible one, or fail to converge. So the stages are first split into classes that all
//! lead to one another. Each class has a simple positive root with a positive vector
//! (Perron-Frobenius), which Noda's iteration always finds.

use nalgebra::{DVector, Schur};

use super::Matrix;

/// `leads[from][to]`: whether a stage contributes to another, after any number of steps.
pub fn reachability(matrix: &Matrix) -> Vec<Vec<bool>> {
    let order = matrix.nrows();
    let from = |start: usize| {
        let mut seen = vec![false; order];
        seen[start] = true;
        let mut pending = vec![start];
        while let Some(stage) = pending.pop() {
            for to in 0..order {
                if matrix[(to, stage)] > 0.0 && !std::mem::replace(&mut seen[to], true) {
                    pending.push(to);
                }
            }
        }
        seen
    };
    (0..order).map(from).collect()
}

/// Stages that all lead to one another, with their own growth rate and stable shares.
pub struct Class {
    pub stages: Vec<usize>,
    pub block: Matrix,
    pub root: f64,
    pub vector: DVector<f64>,
}

pub fn classes(matrix: &Matrix, leads: &[Vec<bool>]) -> Option<Vec<Class>> {
    let order = matrix.nrows();
    let members = |stage: usize| {
        (0..order).filter(|&other| leads[stage][other] && leads[other][stage]).collect::<Vec<_>>()
    };
    (0..order)
        .map(|stage| (stage, members(stage)))
        .filter(|(stage, stages)| stages[0] == *stage)
        .map(|(_, stages)| {
            let block = matrix.select_rows(&stages).select_columns(&stages);
            let (root, vector) = dominant_pair(&block)?;
            Some(Class { stages, block, root, vector })
        })
        .collect()
}

/// The block rescaled by `vector`, which leaves its eigenvalues alone. Its row sums bracket the
/// dominant one, and are all equal to it when `vector` is the eigenvector.
fn balanced(block: &Matrix, vector: &DVector<f64>) -> Matrix {
    Matrix::from_fn(block.nrows(), block.ncols(), |row, column| {
        block[(row, column)] * vector[column] / vector[row]
    })
}

/// The root and right vector of an irreducible block (Noda 1971, Numerische Mathematik 17:382-386).
pub fn dominant_pair(block: &Matrix) -> Option<(f64, DVector<f64>)> {
    let order = block.nrows();
    let mut vector = DVector::from_element(order, 1.0);
    let mut gap = f64::INFINITY;
    let mut root = 0.0;
    for _ in 0..2000 {
        let scaled = balanced(block, &vector);
        let sums = scaled.column_sum();
        let low = sums.min();
        let high = sums.max();
        let stalled = high - low >= gap && gap <= 1e-11 * high;
        (gap, root) = (high - low, 0.5 * (low + high));
        if gap <= 4.0 * f64::EPSILON * high || stalled || !gap.is_finite() {
            break;
        }
        // The small margin keeps the system solvable when `high` has already converged.
        let shift = high + 1e-6 * gap + 4.0 * f64::EPSILON * high;
        let mut shifted = scaled;
        shifted.apply(|entry| *entry = 0.0 - *entry);
        for stage in 0..order {
            shifted[(stage, stage)] += shift;
        }
        let mut update = sums;
        update.fill(1.0);
        if !shifted.lu().solve_mut(&mut update) {
            return None;
        }
        let largest = update.amax();
        vector.zip_apply(&update, |entry, factor| *entry *= factor.abs() / largest);
        vector /= vector.max();
    }
    (gap <= 1e-9 * root).then_some((root, vector))
}

impl Class {
    /// The greatest common divisor of the lengths of the class's loops.
    pub fn period(&self) -> usize {
        let mut depth = vec![None; self.stages.len()];
        depth[0] = Some(0_usize);
        let mut pending = vec![(0, 0_usize)];
        let mut period = 0;
        while let Some((from, steps)) = pending.pop() {
            for to in (0..depth.len()).filter(|&to| self.block[(to, from)] > 0.0) {
                match depth[to] {
                    Some(known) => period = greatest_common_divisor(period, known.abs_diff(steps + 1)),
                    None => {
                        depth[to] = Some(steps + 1);
                        pending.push((to, steps + 1));
                    }
                }
            }
        }
        period
    }

    /// The modulus of the class's second eigenvalue. `None` if the search did not converge.
    pub fn second_modulus(&self) -> Option<f64> {
        let order = self.stages.len();
        if order == 1 {
            return Some(0.0);
        } else if self.period() > 1 {
            return Some(self.root);
        }
        // Adding a multiple of the identity separates eigenvalues of nearly equal modulus.
        [1.0, 0.37].into_iter().find_map(|shift| {
            let shifted =
                balanced(&self.block, &self.vector) / self.root + Matrix::identity(order, order) * shift;
            let eigenvalues = Schur::try_new(shifted, f64::EPSILON, 200 * order)?.complex_eigenvalues();
            let mut moduli: Vec<f64> = eigenvalues.iter().map(|z| libm::hypot(z.re - shift, z.im)).collect();
            moduli.sort_by(|a, b| b.total_cmp(a));
            Some(if moduli[1] < 1e-12 { 0.0 } else { moduli[1] * self.root })
        })
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
