//! Projection matrices: entry (i, j) is what one individual of stage j contributes to stage i a
//! time step later (Caswell 2001, Matrix Population Models).

mod life_cycle;
mod perron;
mod projection;
mod simulation;

pub use life_cycle::{Change, LifeCycle};
pub use projection::{MatrixError, Projection, Renewal, growth_rate};

pub use simulation::{Crowding, OutOfRange, Replicate, Simulation, Variation};

pub type Matrix = nalgebra::DMatrix<f64>;

/// The most stages that a matrix may have.
pub const MAX_ORDER: usize = 200;
