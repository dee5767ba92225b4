//! How far a number may move before it counts as changed.

use crate::source::options::options;

options! {
    #[derive(Copy)]
    pub struct Tolerance {
        /// As a fraction of the accepted value.
        relative: f64 = "1e-6",
        /// In the number's own units.
        absolute: f64 = "0",
    }
}

impl Tolerance {
    pub fn loosest(self, other: Self) -> Self {
        Self { relative: self.relative.max(other.relative), absolute: self.absolute.max(other.absolute) }
    }
}
