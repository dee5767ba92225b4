//! The engine: numbers in, numbers out. Nothing here knows of files, Markdown or HTML.
//!
//! Errors are plain values; the directive that called adds the place and the advice. All
//! transcendental functions come from `libm`, so every platform computes the same bits.

pub mod brood;
pub mod counting_error;
pub mod decision;
pub mod diffusion;
pub mod fit;
pub mod loess;
pub mod matrix;
pub mod random;
pub mod regression;
pub mod stock_recruit;

pub mod tree;
pub mod trend;
pub mod yields;
