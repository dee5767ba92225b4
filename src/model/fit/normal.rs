//! The normal equations of a linearised fit, and their Cholesky factor.
//!
//! The factorisation skips zeros and takes the least connected unknowns first. A model with one
//! latent value for each observation then costs about as much as the same model without them.

/// A pivot this small, on columns scaled to unit length, means that a column is a combination of
/// earlier ones. It corresponds to R's rank tolerance of about 1e-7 on the unsquared problem.
const ALIASED: f64 = 2e-13;

/// JᵀJ and Jᵀr.
#[derive(Clone, Debug)]
pub struct Normal {
    size: usize,
    /// Dense and symmetric.
    products: Vec<f64>,
    pub gradient: Vec<f64>,
}

impl Normal {
    pub fn new(size: usize) -> Self {
        Self { size, products: vec![0.0; size * size], gradient: vec![0.0; size] }
    }

    pub fn clear(&mut self) {
        self.products.fill(0.0);
        self.gradient.fill(0.0);
    }

    pub fn add_row(
        &mut self,
        slopes: impl Iterator<Item = (usize, f64)> + Clone,
        residual: f64,
        weight: f64,
    ) {
        for (i, slope) in slopes.clone() {
            self.gradient[i] += weight * slope * residual;
            for (j, other) in slopes.clone() {
                self.products[i * self.size + j] += weight * slope * other;
            }
        }
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.products[i * self.size..][..self.size]
    }

    /// The squared length of column `i` of J.
    pub fn diagonal(&self, i: usize) -> f64 {
        self.row(i)[i]
    }

    pub fn is_finite(&self) -> bool {
        (0..self.size).all(|i| self.diagonal(i).is_finite() && self.gradient[i].is_finite())
    }

    /// How much the linearised sum of squares falls over `step`.
    pub fn gain(&self, step: &[f64]) -> f64 {
        let curvature = |i: usize| self.row(i).iter().zip(step).map(|(product, x)| product * x).sum::<f64>();
        -(0..self.size).map(|i| step[i] * (2.0 * self.gradient[i] + curvature(i))).sum::<f64>()
    }

    /// Factors the equations of the `free` unknowns, with `damping(i)` added to each diagonal.
    pub fn factor(&self, free: &[usize], damping: impl Fn(usize) -> f64) -> Factor {
        let mut order = free.to_vec();
        order.sort_by_cached_key(|&i| self.row(i).iter().filter(|&&product| product != 0.0).count());
        let scale: Vec<f64> = (order.iter())
            .map(|&i| self.diagonal(i) + damping(i))
            .map(|square| if square > 0.0 { 1.0 / square.sqrt() } else { 0.0 })
            .collect();
        let size = order.len();
        let mut upper = vec![0.0; size * size];
        for (k, &i) in order.iter().enumerate() {
            upper[k * size + k] = f64::from(scale[k] > 0.0);
            for l in k + 1..size {
                upper[k * size + l] = self.row(i)[order[l]] * scale[k] * scale[l];
            }
        }
        let mut rows = Vec::with_capacity(size);
        for k in 0..size {
            let (done, rest) = upper.split_at_mut((k + 1) * size);
            let row = &done[k * size..];
            if row[k] <= ALIASED {
                rows.push(None);
                continue;
            }
            let pivot = row[k].sqrt();
            let others: Vec<(usize, f64)> =
                (k + 1..size).filter(|&l| row[l] != 0.0).map(|l| (l, row[l] / pivot)).collect();
            let dense = 3 * others.len() > size - k;
            for (at, &(l, entry)) in others.iter().enumerate() {
                let target = &mut rest[(l - k - 1) * size..][..size];
                if dense {
                    let factor = entry / pivot;
                    for (x, above) in target[l..].iter_mut().zip(&row[l..]) {
                        *x -= factor * above;
                    }
                } else {
                    for &(m, other) in others[at..].iter() {
                        target[m] -= entry * other;
                    }
                }
            }
            rows.push(Some(FactorRow { pivot, others }));
        }
        Factor { size: self.size, order, scale, rows }
    }
}

#[derive(Clone, Debug)]
struct FactorRow {
    pivot: f64,
    others: Vec<(usize, f64)>,
}

/// R with RᵀR = JᵀJ, in elimination order and on scaled columns. An aliased unknown has no row
/// and is held still.
#[derive(Clone, Debug)]
pub struct Factor {
    size: usize,
    order: Vec<usize>,
    scale: Vec<f64>,
    rows: Vec<Option<FactorRow>>,
}

impl Factor {
    /// Solves Rᵀy = b.
    fn forward(&self, b: &[f64]) -> Vec<f64> {
        let mut y: Vec<f64> = self.order.iter().zip(&self.scale).map(|(&i, scale)| b[i] * scale).collect();
        for (k, row) in self.rows.iter().enumerate() {
            let solved = row.as_ref().map_or(0.0, |row| y[k] / row.pivot);
            y[k] = solved;
            if let Some(row) = row
                && solved != 0.0
            {
                for &(l, entry) in row.others.iter() {
                    y[l] -= entry * solved;
                }
            }
        }
        y
    }

    /// Solves Rx = y in place, leaving the aliased unknowns as they are.
    fn backward(&self, y: &mut [f64]) {
        for (k, row) in self.rows.iter().enumerate().rev() {
            if let Some(row) = row {
                y[k] = (y[k] - row.others.iter().map(|&(l, entry)| entry * y[l]).sum::<f64>()) / row.pivot;
            }
        }
    }

    /// (JᵀJ)⁻¹b, with zeros for the unknowns that are not free.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut y = self.forward(b);
        self.backward(&mut y);
        let mut x = vec![0.0; self.size];
        for ((&i, scale), y) in self.order.iter().zip(&self.scale).zip(y) {
            x[i] = y * scale;
        }
        x
    }

    /// bᵀ(JᵀJ)⁻¹b.
    pub fn quadratic_form(&self, b: &[f64]) -> f64 {
        self.forward(b).iter().map(|y| y * y).sum()
    }

    /// For each direction along which the fit does not change, the unknowns that move.
    pub fn flat_directions(&self) -> Vec<Vec<usize>> {
        let direction = |aliased: usize| {
            let mut x = vec![0.0; self.order.len()];
            x[aliased] = 1.0;
            self.backward(&mut x);
            let mut moving: Vec<usize> =
                self.order.iter().zip(x).filter(|(_, x)| x.abs() > 1e-4).map(|(&i, _)| i).collect();
            moving.sort_unstable();
            moving
        };
        (0..self.rows.len()).filter(|&k| self.rows[k].is_none()).map(direction).collect()
    }
}
