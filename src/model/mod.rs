//! The engine: numbers in, numbers out. Nothing here knows of files, Markdown or HTML.
//!
//! Errors are plain values; the directive that called adds the place and the advice. All
//! transcendental functions come from `libm`, so every platform computes the same bits.

pub mod brood;
pub mod diffusion;
pub mod fit;
pub mod matrix;
pub mod random;
pub mod regression;
pub mod stats;
pub mod stock_recruit;

#[cfg(test)]
#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "found {found:e}, expected {expected:e}");
}
