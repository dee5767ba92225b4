//! A list that copies of it, and unbroken runs of it, do not hold again.

use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Shared<T> {
    all: Arc<Vec<T>>,
    own: Range<usize>,
}

impl<T: Copy> Shared<T> {
    /// The items at these positions, in this order.
    pub fn select(&self, positions: &[usize]) -> Self {
        match positions {
            [first, .., last] if positions.iter().copied().eq(*first..=*last) => {
                Self { all: self.all.clone(), own: self.own.start + first..self.own.start + last + 1 }
            }
            _ => positions.iter().map(|&at| self[at]).collect(),
        }
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.all[self.own.clone()]
    }
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Shared<T> {
    fn from(all: Vec<T>) -> Self {
        Self { own: 0..all.len(), all: Arc::new(all) }
    }
}

impl<T> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_a_run_has_the_right_items() {
        let run = Shared::from_iter(10..20).select(&[3, 4, 5, 6]);
        assert_eq!(*run.select(&[1, 2]), [14, 15]);
        assert_eq!(*run.select(&[2, 0, 2]), [15, 13, 15]);
    }
}
