//! Projection matrices: entry (i, j) is what one individual of stage j contributes to stage i a
//! time step later (Caswell 2001, Matrix Population Models).

mod bundle;
mod environment;
mod estimates;
mod fate;
mod life_cycle;
mod perron;
mod projection;
mod simulation;
mod transient;

pub use environment::{Catastrophe, Dependence, Environment, Variation};
pub use estimates::{Falls, LogGrowth};
pub use life_cycle::{Change, LifeCycle};
pub use projection::{MatrixError, Projection, Renewal, growth_rate};
pub use simulation::{Feedback, OutOfRange, Replicate, Simulation};
pub use transient::contributions;

pub type Matrix = nalgebra::DMatrix<f64>;

/// The most stages that a matrix may have.
pub const MAX_ORDER: usize = 200;
