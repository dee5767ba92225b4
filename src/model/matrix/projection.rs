//! What a matrix implies in the long run.

use nalgebra::DVector;

use super::Matrix;
use super::perron::{self, Class};

#[derive(Clone, Debug, PartialEq)]
pub enum MatrixError {
    /// No stage leads back to itself, so every population dies out in a few steps.
    NoLoop,
    /// Two separate parts of the life cycle grow equally fast; these are a stage of each.
    Tie(usize, usize),
    /// The entries span too many orders of magnitude for 64-bit arithmetic.
    OutOfRange,
}

/// The dominant eigenvalue alone; zero for a matrix with no loop.
pub fn growth_rate(matrix: &Matrix) -> Result<f64, MatrixError> {
    let classes = perron::classes(matrix, &perron::reachability(matrix)).ok_or(MatrixError::OutOfRange)?;
    Ok(classes.iter().map(|class| class.root).fold(0.0, f64::max))
}

#[derive(Clone, Debug)]
pub struct Projection {
    pub matrix: Matrix,
    pub lambda: f64,
    /// Sums to 1.
    pub stable: DVector<f64>,
    /// Relative to the first stage that has any.
    pub reproductive: DVector<f64>,
    /// λ over the modulus of the next eigenvalue; `None` if all the others are zero.
    pub damping: Option<f64>,
    /// Above 1 if the stage structure cycles for ever.
    pub period: usize,
    /// The stages outside the loop that sets λ. The matrix is reducible if there are any.
    pub outside: Vec<usize>,
}

/// Measures that need to know which entries are reproduction.
#[derive(Clone, Debug, Default)]
pub struct Renewal {
    /// The stages whose members never die. If there are any, lifetimes are infinite, and there are no measures.
    pub immortal: Vec<usize>,
    /// The dominant eigenvalue of F(I − T)⁻¹.
    pub net_reproductive_rate: Option<f64>,
    /// ln R₀ / ln λ; `None` if reproduction plays no part in λ.
    pub generation_time: Option<f64>,
}

impl Projection {
    /// `matrix` must be square, finite and non-negative.
    pub fn new(matrix: Matrix) -> Result<Self, MatrixError> {
        let leads = perron::reachability(&matrix);
        let mut classes = perron::classes(&matrix, &leads).ok_or(MatrixError::OutOfRange)?;
        classes.sort_by(|a, b| b.root.total_cmp(&a.root));
        let Some(core) = classes.first().filter(|core| core.root > 0.0) else {
            return Err(MatrixError::NoLoop);
        };
        let runner_up = classes.get(1).map_or(0.0, |class| class.root);
        if runner_up >= core.root * (1.0 - 1e-12) {
            return Err(MatrixError::Tie(core.stages[0], classes[1].stages[0]));
        }
        let outside: Vec<usize> = (0..matrix.nrows()).filter(|stage| !core.stages.contains(stage)).collect();
        let downstream: Vec<usize> =
            outside.iter().copied().filter(|&stage| leads[core.stages[0]][stage]).collect();
        let upstream: Vec<usize> =
            outside.iter().copied().filter(|&stage| leads[stage][core.stages[0]]).collect();
        let vectors = || {
            let (_, left) = perron::dominant_pair(&core.block.transpose())?;
            Some((
                extend(&matrix, core, &core.vector, &downstream)?,
                extend(&matrix.transpose(), core, &left, &upstream)?,
            ))
        };
        let (right, left) = vectors().ok_or(MatrixError::OutOfRange)?;
        let first = left.iter().copied().find(|&value| value > 0.0).unwrap_or(1.0);
        let second = core.second_modulus().ok_or(MatrixError::OutOfRange)?.max(runner_up);
        Ok(Self {
            lambda: core.root,
            stable: &right / right.sum(),
            reproductive: left / first,
            damping: (second > 0.0).then(|| core.root / second),
            period: core.period(),
            outside,
            matrix,
        })
    }

    /// ∂λ/∂aᵢⱼ = vᵢwⱼ / ⟨v, w⟩, for every entry, including those that are zero.
    pub fn sensitivity(&self) -> Matrix {
        let order = self.matrix.nrows();
        let overlap = self.reproductive.dot(&self.stable);
        Matrix::from_fn(order, order, |row, column| self.reproductive[row] * self.stable[column] / overlap)
    }

    /// (aᵢⱼ / λ) ∂λ/∂aᵢⱼ. These sum to 1.
    pub fn elasticity(&self) -> Matrix {
        self.sensitivity().component_mul(&self.matrix) / self.lambda
    }

    /// `is_fecundity(row, column)` says which entries are reproduction.
    pub fn renewal(&self, is_fecundity: impl Fn(usize, usize) -> bool) -> Result<Renewal, MatrixError> {
        let order = self.matrix.nrows();
        let births = self
            .matrix
            .map_with_location(|row, column, entry| if is_fecundity(row, column) { entry } else { 0.0 });
        let survival = &self.matrix - &births;
        let leads = perron::reachability(&survival);
        let classes = perron::classes(&survival, &leads).ok_or(MatrixError::OutOfRange)?;
        let lasting = classes.into_iter().filter(|class| class.root >= 1.0 - 1e-12);
        let immortal: Vec<usize> = lasting.flat_map(|class| class.stages).collect();
        if !immortal.is_empty() {
            return Ok(Renewal { immortal, ..Renewal::default() });
        }
        let visits =
            (Matrix::identity(order, order) - &survival).lu().try_inverse().ok_or(MatrixError::OutOfRange)?;
        let next_generation = Matrix::from_fn(order, order, |born, parent| {
            (0..order)
                .filter(|&stage| leads[parent][stage])
                .map(|stage| births[(born, stage)] * visits[(stage, parent)])
                .sum()
        });
        let net_reproductive_rate = growth_rate(&next_generation)?;
        let share_of_births = self.sensitivity().dot(&births) / self.lambda;
        let generation_time = (share_of_births > 0.0).then(|| {
            // At λ = 1 the ratio is 0/0; its limit is the reciprocal of the fecundities' elasticity.
            if (self.lambda - 1.0).abs() < 1e-8 {
                1.0 / share_of_births
            } else {
                libm::log(net_reproductive_rate) / libm::log(self.lambda)
            }
        });
        Ok(Renewal { immortal, net_reproductive_rate: Some(net_reproductive_rate), generation_time })
    }
}

/// The eigenvector of the whole matrix, from that of its dominant class and the stages `fed` by it.
fn extend(matrix: &Matrix, core: &Class, within: &DVector<f64>, fed: &[usize]) -> Option<DVector<f64>> {
    let mut whole = DVector::zeros(matrix.nrows());
    for (&stage, &value) in core.stages.iter().zip(within) {
        whole[stage] = value;
    }
    if !fed.is_empty() {
        let rows = matrix.select_rows(fed);
        let system = Matrix::identity(fed.len(), fed.len()) * core.root - rows.select_columns(fed);
        let solution = system.lu().solve(&(rows * &whole))?;
        for (&stage, &value) in fed.iter().zip(&solution) {
            whole[stage] = value;
        }
    }
    whole.iter().all(|value| value.is_finite()).then_some(whole)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::assert_close;

    fn leslie(fecundity: &[f64], survival: f64) -> Matrix {
        let order = fecundity.len();
        Matrix::from_fn(order, order, |row, column| match row {
            0 => fecundity[column],
            _ if row == column + 1 => survival,
            _ => 0.0,
        })
    }

    /// A general eigenvalue routine never returns on this matrix.
    #[test]
    fn a_periodic_matrix_has_its_real_root_and_does_not_damp() {
        let found = Projection::new(leslie(&[0.0, 0.0, 0.0, 0.0, 0.0, 20.0], 0.5)).unwrap();
        assert_close(found.lambda, libm::pow(20.0 / 32.0, 1.0 / 6.0), 1e-14);
        assert_eq!((found.period, found.damping), (6, Some(1.0)));
        assert_close(found.elasticity()[(3, 2)], 1.0 / 6.0, 1e-13);
        let renewal = found.renewal(|row, _| row == 0).unwrap();
        assert_close(renewal.net_reproductive_rate.unwrap(), 0.625, 1e-14);
        assert_close(renewal.generation_time.unwrap(), 6.0, 1e-12);
    }

    /// λ² = λ + 2, so the roots are 2 and −1.
    #[test]
    fn stages_past_breeding_have_exactly_no_value() {
        let found = Projection::new(leslie(&[1.0, 4.0, 0.0, 0.0], 0.5)).unwrap();
        assert_close(found.lambda, 2.0, 1e-14);
        assert_close(found.damping.unwrap(), 2.0, 1e-12);
        assert_close(found.stable[3], 1.0 / 85.0, 1e-13);
        assert_close(found.reproductive[1], 2.0, 1e-13);
        assert_eq!((found.reproductive[2], found.reproductive[3], found.outside), (0.0, 0.0, vec![2, 3]));
    }

    #[test]
    fn a_stationary_population_has_a_generation_time() {
        let found = Projection::new(leslie(&[0.5, 1.0], 0.5)).unwrap();
        assert_close(found.renewal(|row, _| row == 0).unwrap().generation_time.unwrap(), 1.5, 1e-12);
    }

    #[test]
    fn badly_scaled_and_long_life_cycles_converge() {
        let mut fecundity = vec![0.0; 60];
        fecundity[59] = 1e40;
        assert_close(
            growth_rate(&leslie(&fecundity, 0.2)).unwrap(),
            libm::pow(1e40 * libm::pow(0.2, 59.0), 1.0 / 60.0),
            1e-12,
        );
    }

    #[test]
    fn matrices_without_one_answer_are_refused() {
        assert_eq!(Projection::new(leslie(&[0.0, 0.0], 0.5)).unwrap_err(), MatrixError::NoLoop);
        assert_eq!(Projection::new(Matrix::identity(2, 2)).unwrap_err(), MatrixError::Tie(0, 1));
    }
}
