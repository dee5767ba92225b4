//! The Cholesky factor of some normal equations, which skips zeros and notices aliased columns.

use std::ops::Range;

/// A pivot this small, on columns scaled to unit length, means that a column is a combination of
/// earlier ones. It corresponds to R's rank tolerance of about 1e-7 on the unsquared problem.
const ALIASED: f64 = 2e-13;

/// Zeros are skipped this many at a time.
const STRIDE: usize = 16;

#[derive(Clone, Debug)]
struct FactorRow {
    pivot: f64,
    /// Where its entries right of the diagonal are among all the rows'.
    others: Range<usize>,
}

/// An entry of the factor, and so a multiple of its row to be taken from a later one.
#[derive(Clone, Copy)]
struct Debt {
    /// The row's pivot, and where its entries end.
    pivot: f64,
    end: u32,
    /// Where in `undivided` the entry is, if the row is dense.
    undivided: Option<u32>,
    /// The next entry down the column, or zero.
    below: u32,
}

/// A factor that is being made, a row at a time.
pub struct Elimination {
    /// The one in hand. Between rows it is zeros from the diagonal on.
    pub row: Vec<f64>,
    rows: Vec<Option<FactorRow>>,
    others: Vec<(usize, f64)>,
    /// One for each of `others`.
    debts: Vec<Debt>,
    /// For each column, its first and its last entry so far.
    columns: Vec<Option<[u32; 2]>>,
    /// The dense rows, zeros and all, as they were before they were divided by their pivots.
    undivided: Vec<f64>,
}

impl Elimination {
    pub fn new(size: usize) -> Self {
        Self {
            row: vec![0.0; size],
            rows: Vec::with_capacity(size),
            others: Vec::with_capacity(8 * size),
            debts: Vec::with_capacity(8 * size),
            columns: vec![None; size],
            undivided: Vec::new(),
        }
    }

    /// `row` must hold the matrix's row `k`, from the diagonal on.
    pub fn finish_row(&mut self, k: usize) {
        let mut next = self.columns[k].map(|[first, _]| first as usize);
        while let Some(at) = next {
            self.pay(k, at);
            next = Some(self.debts[at].below as usize).filter(|&below| below != 0);
        }
        if self.row[k] <= ALIASED {
            self.rows.push(None);
            self.row[k..].fill(0.0);
        } else {
            let row = self.record(k);
            self.rows.push(Some(row));
        }
    }

    /// `order` has the unknown of each row, out of `size`, and `scale` what its column was multiplied by.
    pub fn finish(self, size: usize, order: Vec<usize>, scale: Vec<f64>) -> Factor {
        Factor { size, order, scale, rows: self.rows, others: self.others }
    }

    /// Takes from row `k` what the earlier row with the entry `at` accounts for.
    fn pay(&mut self, k: usize, at: usize) {
        let debt = self.debts[at];
        let (_, entry) = self.others[at];
        if let Some(start) = debt.undivided {
            let factor = entry / debt.pivot;
            for (x, above) in self.row[k..].iter_mut().zip(&self.undivided[start as usize..]) {
                *x -= factor * above;
            }
        } else {
            for &(m, other) in &self.others[at..debt.end as usize] {
                self.row[m] -= entry * other;
            }
        }
    }

    fn record(&mut self, k: usize) -> FactorRow {
        let pivot = self.row[k].sqrt();
        let first = self.others.len();
        for (start, entries) in (k + 1..).step_by(STRIDE).zip(self.row[k + 1..].chunks(STRIDE)) {
            if entries.iter().fold(0, |bits, entry| bits | entry.to_bits()) == 0 {
                continue;
            }
            for (l, entry) in (start..).zip(entries).filter(|&(_, &entry)| entry != 0.0) {
                self.others.push((l, entry / pivot));
            }
        }
        let end = self.others.len();
        let is_dense = 3 * (end - first) > self.row.len() - k;
        for at in first..end {
            let (l, _) = self.others[at];
            let undivided = is_dense.then(|| (self.undivided.len() + l - k) as u32);
            self.debts.push(Debt { pivot, end: end as u32, undivided, below: 0 });
            let [_, last] = self.columns[l].get_or_insert([at as u32; 2]);
            if *last as usize != at {
                self.debts[*last as usize].below = at as u32;
                *last = at as u32;
            }
        }
        if is_dense {
            self.undivided.extend_from_slice(&self.row[k..]);
        }
        for &(l, _) in &self.others[first..end] {
            self.row[l] = 0.0;
        }
        FactorRow { pivot, others: first..end }
    }
}

/// R with RᵀR = JᵀJ, in elimination order and on scaled columns. An aliased unknown has no row
/// and is held still.
#[derive(Clone, Debug)]
pub struct Factor {
    size: usize,
    order: Vec<usize>,
    scale: Vec<f64>,
    rows: Vec<Option<FactorRow>>,
    /// Each with its column.
    others: Vec<(usize, f64)>,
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
                for &(l, entry) in &self.others[row.others.clone()] {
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
                let others = self.others[row.others.clone()].iter();
                y[k] = (y[k] - others.map(|&(l, entry)| entry * y[l]).sum::<f64>()) / row.pivot;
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
