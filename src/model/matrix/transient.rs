//! The years before a population has its stable structure (Stott, Townley and Hodgson 2011), and
//! what makes two matrices' growth rates differ (Caswell 2001, section 10.1).

use nalgebra::DVector;

use super::{Matrix, MatrixError, Projection};

/// Long enough for the extremes of all but the most slowly damped matrices.
const YEARS_SEARCHED: usize = 1000;

/// Each is the total, as a multiple of what a stable population of the same size would have.
#[derive(Clone, Copy, Debug)]
pub struct Transient {
    /// After one year.
    pub reactivity: f64,
    /// At its highest and lowest, if it is ever above 1 or below.
    pub amplification: Option<f64>,
    pub attenuation: Option<f64>,
    /// In the end.
    pub inertia: f64,
}

impl Projection {
    /// The total in each year from 0, as a multiple of what a stable population would have.
    pub fn relative_totals(&self, start: &DVector<f64>, years: usize) -> Vec<f64> {
        let mut sizes = start / start.sum();
        let mut totals = vec![1.0];
        for _ in 0..years {
            sizes = DVector::from_fn(sizes.len(), |to, _| self.matrix.row(to).tr_dot(&sizes) / self.lambda);
            totals.push(sizes.sum());
        }
        totals
    }

    pub fn transient(&self, start: &DVector<f64>) -> Transient {
        let totals = self.relative_totals(start, YEARS_SEARCHED);
        Transient {
            reactivity: totals[1],
            amplification: totals.iter().copied().reduce(f64::max).filter(|&most| most > 1.0 + 1e-9),
            attenuation: totals.iter().copied().reduce(f64::min).filter(|&least| least < 1.0 - 1e-9),
            inertia: self.reproductive.dot(start) / (start.sum() * self.reproductive.dot(&self.stable)),
        }
    }
}

/// Each entry's difference, times the sensitivity of λ to it in the matrix midway between.
pub fn contributions(matrix: &Matrix, reference: &Matrix) -> Result<Matrix, MatrixError> {
    let midway = Projection::new((matrix + reference) / 2.0)?;
    Ok((matrix - reference).component_mul(&midway.sensitivity()))
}
