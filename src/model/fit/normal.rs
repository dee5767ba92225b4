//! The normal equations of a linearised fit.
//!
//! The factorisation skips zeros and takes the least connected unknowns first. A model with one
//! latent value for each observation then costs about as much as the same model without them.

use super::cholesky::{Elimination, Factor};

/// JᵀJ and Jᵀr.
#[derive(Clone, Debug)]
pub struct Normal {
    size: usize,
    /// Dense and symmetric.
    products: Vec<f64>,
    /// For each unknown, those that share a row of J with it, in order. Its other products are always zero.
    linked: Vec<Vec<u32>>,
    pub gradient: Vec<f64>,
}

impl Normal {
    /// `rows` have the unknowns that each row of J depends on.
    pub fn new<'a>(size: usize, rows: impl Iterator<Item = &'a [u32]>) -> Self {
        let mut is_linked = vec![false; size * size];
        for row in rows {
            for &i in row {
                let of_unknown = &mut is_linked[i as usize * size..][..size];
                for &j in row {
                    of_unknown[j as usize] = true;
                }
            }
        }
        let linked = |i: usize| (0..size as u32).filter(|&j| is_linked[i * size + j as usize]).collect();
        let linked = (0..size).map(linked).collect();
        Self { size, products: vec![0.0; size * size], linked, gradient: vec![0.0; size] }
    }

    pub fn clear(&mut self) {
        for (i, linked) in self.linked.iter().enumerate() {
            for &j in linked {
                self.products[i * self.size + j as usize] = 0.0;
            }
        }
        self.gradient.fill(0.0);
    }

    pub fn add_row(&mut self, (unknowns, slopes): (&[u32], &[f64]), residual: f64, weight: f64) {
        for (&i, slope) in unknowns.iter().zip(slopes) {
            let weighted = weight * slope;
            self.gradient[i as usize] += weighted * residual;
            let products = &mut self.products[i as usize * self.size..][..self.size];
            for (&j, other) in unknowns.iter().zip(slopes) {
                products[j as usize] += weighted * other;
            }
        }
    }

    /// The products of unknown `i` that may not be zero, each with the other unknown.
    fn entries(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let row = self.row(i);
        self.linked[i].iter().map(|&j| (j as usize, row[j as usize]))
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
        let curvature = |i: usize| self.entries(i).map(|(j, product)| product * step[j]).sum::<f64>();
        -(0..self.size).map(|i| step[i] * (2.0 * self.gradient[i] + curvature(i))).sum::<f64>()
    }

    /// Factors the equations of the `free` unknowns, with `damping(i)` added to each diagonal.
    pub fn factor(&self, free: &[usize], damping: impl Fn(usize) -> f64) -> Factor {
        let mut order = free.to_vec();
        order.sort_by_cached_key(|&i| self.entries(i).filter(|&(_, product)| product != 0.0).count());
        let mut places = vec![0; self.size];
        let mut scale = Vec::with_capacity(order.len());
        for (k, &i) in order.iter().enumerate() {
            places[i] = k;
            let square = self.diagonal(i) + damping(i);
            scale.push(if square > 0.0 { 1.0 / square.sqrt() } else { 0.0 });
        }
        let mut elimination = Elimination::new(order.len());
        for (k, &i) in order.iter().enumerate() {
            elimination.row[k] = f64::from(scale[k] > 0.0);
            for (j, product) in self.entries(i).filter(|&(j, _)| places[j] > k) {
                elimination.row[places[j]] = product * scale[k] * scale[places[j]];
            }
            elimination.finish_row(k);
        }
        elimination.finish(self.size, order, scale)
    }
}
