//! LDLᵀ for a sparse symmetric matrix, and the entries of its inverse that the factor has.

use super::ordering;

/// Where a factor has entries, by column in the order of elimination. Each column starts with its diagonal.
#[derive(Debug)]
pub struct Pattern {
    /// The place of each unknown in that order.
    places: Vec<usize>,
    /// How many come before those that were asked to be last.
    leading: usize,
    /// Multiplications in one factoring.
    work: usize,
    starts: Vec<usize>,
    rows: Vec<u32>,
    /// For each row, the column and the position of each entry left of the diagonal.
    across: Vec<Vec<(u32, u32)>>,
}

/// A dense matrix of 1,800 rows takes about this much.
const MOST_WORK: usize = 2_000_000_000;
/// More than this is worth a search for a better order, if there are not too many unknowns for one.
const LITTLE_WORK: usize = 10_000_000;
const MOST_REORDERED: usize = 20_000;

fn add_multiple(totals: &mut [f64], multiple: f64, entries: &[f64]) {
    for (total, entry) in totals.iter_mut().zip(entries) {
        *total += multiple * entry;
    }
}

/// In several sums, which need not wait for one another.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, last_of_a) = a.as_chunks::<8>();
    let (b, last_of_b) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + last_of_a.iter().zip(last_of_b).map(|(a, b)| a * b).sum::<f64>()
}

impl Pattern {
    /// `pairs` are the entries off the diagonal, once each. `None` if it would fill in too much.
    pub fn new(size: usize, pairs: &[(u32, u32)], last: &[usize]) -> Option<Self> {
        let quick = Self::in_order(&ordering::by_first_degree(size, pairs, last), pairs, last.len());
        if size > MOST_REORDERED || quick.as_ref().is_some_and(|pattern| pattern.work <= LITTLE_WORK) {
            return quick;
        }
        let careful = Self::in_order(&ordering::by_minimum_degree(size, pairs, last), pairs, last.len());
        quick.into_iter().chain(careful).min_by_key(|pattern| pattern.work)
    }

    fn in_order(order: &[usize], pairs: &[(u32, u32)], trailing: usize) -> Option<Self> {
        let size = order.len();
        let mut places = vec![0; size];
        for (place, &unknown) in order.iter().enumerate() {
            places[unknown] = place;
        }
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); size];
        for &(i, j) in pairs {
            let [i, j] = [i, j].map(|unknown| places[unknown as usize]);
            columns[i.min(j)].push(i.max(j) as u32);
        }
        let mut pattern = Self {
            places,
            leading: size - trailing,
            work: 0,
            starts: vec![0],
            rows: Vec::new(),
            across: vec![Vec::new(); size],
        };
        for j in 0..size {
            let mut below = std::mem::take(&mut columns[j]);
            below.sort_unstable();
            below.dedup();
            pattern.work += below.len() * below.len();
            if pattern.work > MOST_WORK {
                return None;
            }
            // Eliminating it joins its neighbours, which the first of them inherits.
            if let Some((&parent, rest)) = below.split_first() {
                columns[parent as usize].extend(rest);
            }
            pattern.rows.push(j as u32);
            for row in below {
                pattern.across[row as usize].push((j as u32, pattern.rows.len() as u32));
                pattern.rows.push(row);
            }
            pattern.starts.push(pattern.rows.len());
        }
        Some(pattern)
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    /// The position of the entry for two unknowns, which must be in the pattern.
    pub fn position(&self, i: usize, j: usize) -> usize {
        let [i, j] = [self.places[i], self.places[j]];
        let column = self.starts[i.min(j)]..self.starts[i.min(j) + 1];
        column.start + self.rows[column].partition_point(|&row| (row as usize) < i.max(j))
    }

    fn below(&self, column: usize) -> std::ops::Range<usize> {
        self.starts[column] + 1..self.starts[column + 1]
    }

    /// D on the diagonal and L under it, after enlarging the diagonal by the share `damping`. `None`
    /// unless the matrix is then positive definite.
    pub fn factor(&self, matrix: &[f64], damping: f64) -> Option<Vec<f64>> {
        let mut factor = matrix.to_vec();
        let mut work = vec![0.0; self.places.len()];
        for (j, across) in self.across.iter().enumerate() {
            let diagonal = self.starts[j];
            for &(k, from) in across {
                let rest = from as usize..self.starts[k as usize + 1];
                let multiple = factor[rest.start] * factor[self.starts[k as usize]];
                let rows = &self.rows[rest.clone()];
                if rows[rows.len() - 1] as usize + 1 == j + rows.len() {
                    add_multiple(&mut work[j..], multiple, &factor[rest]);
                    continue;
                }
                for (&row, entry) in rows.iter().zip(&factor[rest]) {
                    work[row as usize] += multiple * entry;
                }
            }
            let pivot =
                matrix[diagonal] + damping * matrix[diagonal].abs().max(1e-8) - std::mem::take(&mut work[j]);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            factor[diagonal] = pivot;
            for at in self.below(j) {
                factor[at] = (factor[at] - std::mem::take(&mut work[self.rows[at] as usize])) / pivot;
            }
        }
        Some(factor)
    }

    pub fn leading(&self) -> usize {
        self.leading
    }

    /// That of the leading block.
    pub fn ln_determinant(&self, factor: &[f64]) -> f64 {
        self.starts[..self.leading].iter().map(|&diagonal| libm::log(factor[diagonal])).sum()
    }

    pub fn solve(&self, factor: &[f64], right: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; right.len()];
        for (&place, &value) in self.places.iter().zip(right) {
            x[place] = value;
        }
        for j in 0..x.len() {
            for at in self.below(j) {
                x[self.rows[at] as usize] -= factor[at] * x[j];
            }
        }
        for j in (0..x.len()).rev() {
            let later: f64 = self.below(j).map(|at| factor[at] * x[self.rows[at] as usize]).sum();
            x[j] = x[j] / factor[self.starts[j]] - later;
        }
        self.places.iter().map(|&place| x[place]).collect()
    }

    /// The same entries of the inverse of the leading block, which is as if the other pivots were infinite.
    pub fn leading_inverse(&self, factor: &[f64]) -> Vec<f64> {
        let mut factor = factor.to_vec();
        for &diagonal in &self.starts[self.leading..self.places.len()] {
            factor[diagonal] = f64::INFINITY;
        }
        self.selected_inverse(&factor)
    }

    /// By the recursion of Takahashi, Fagan and Chen (1973).
    pub fn selected_inverse(&self, factor: &[f64]) -> Vec<f64> {
        let mut inverse = vec![0.0; factor.len()];
        for j in (0..self.places.len()).rev() {
            for at in self.below(j) {
                let k = self.rows[at] as usize;
                inverse[at] -= factor[at] * inverse[self.starts[k]];
                let later = at + 1..self.starts[j + 1];
                // Column k has all the later rows of this one. Where the factor is dense it has no others.
                if later.len() == self.below(k).len() {
                    let (own, done) = inverse.split_at_mut(later.end);
                    let column = &done[self.below(k).start - later.end..][..later.len()];
                    add_multiple(&mut own[later.start..], -factor[at], column);
                    own[at] -= dot(&factor[later], column);
                    continue;
                }
                let mut own = inverse[at];
                let mut between = self.below(k).start;
                for other in later {
                    while self.rows[between] != self.rows[other] {
                        between += 1;
                    }
                    own -= factor[other] * inverse[between];
                    inverse[other] -= factor[at] * inverse[between];
                    between += 1;
                }
                inverse[at] = own;
            }
            let mut diagonal = 1.0 / factor[self.starts[j]];
            for at in self.below(j) {
                diagonal -= factor[at] * inverse[at];
            }
            inverse[self.starts[j]] = diagonal;
        }
        inverse
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::stats::assert_close;

    #[test]
    fn a_full_matrix_agrees_with_the_dense_inverse() {
        let entry = |i: usize, j: usize| 1.0 / (1 + i + j) as f64 + f64::from(i == j);
        let pairs: Vec<(u32, u32)> = (0..20).flat_map(|i| (0..i).map(move |j| (i, j))).collect();
        let pattern = Pattern::new(20, &pairs, &[]).unwrap();
        let places = || (0..20).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let mut sparse = vec![0.0; pattern.entries()];
        for (i, j) in places() {
            sparse[pattern.position(i, j)] = entry(i, j);
        }
        let selected = pattern.selected_inverse(&pattern.factor(&sparse, 0.0).unwrap());
        let inverse = DMatrix::from_fn(20, 20, entry).try_inverse().unwrap();
        for (i, j) in places() {
            assert_close(selected[pattern.position(i, j)], inverse[(i, j)], 1e-10);
        }
    }

    /// A ring fills in whatever the order.
    #[test]
    fn a_ring_agrees_with_the_dense_inverse() {
        let pairs: Vec<(u32, u32)> = (0..7).map(|i| (i, (i + 1) % 7)).collect();
        let pattern = Pattern::new(7, &pairs, &[]).unwrap();
        let mut dense = DMatrix::zeros(7, 7);
        let mut sparse = vec![0.0; pattern.entries()];
        for i in 0..7 {
            for (j, entry) in [(i, 3.0 + i as f64), ((i + 1) % 7, -0.2 * i as f64 - 0.5)] {
                dense[(i, j)] = entry;
                dense[(j, i)] = entry;
                sparse[pattern.position(i, j)] = entry;
            }
        }
        let factor = pattern.factor(&sparse, 0.0).unwrap();
        assert_close(pattern.ln_determinant(&factor), libm::log(dense.determinant()), 1e-12);
        let inverse = dense.try_inverse().unwrap();
        let right = DVector::from_fn(7, |i, _| i as f64 + 1.0);
        let solved = pattern.solve(&factor, right.as_slice());
        let selected = pattern.selected_inverse(&factor);
        for i in 0..7 {
            assert_close(solved[i], inverse.column(i).dot(&right), 1e-12);
            for j in [i, (i + 1) % 7] {
                assert_close(selected[pattern.position(i, j)], inverse[(i, j)], 1e-12);
            }
        }
    }
}
