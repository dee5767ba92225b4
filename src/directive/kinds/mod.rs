//! The directives: each declares its options and documentation, calls the engine, and describes
//! what to show. To add one, write its file and add its definition to [`DEFINITIONS`].

pub(super) mod alternatives;
mod assumptions;
mod brood_table;
mod claim;
mod correlation;
mod decision;
mod extinction_risk;
mod fit;
mod matrix;
mod plot;
mod published;
mod regression_tree;
mod simulate;
mod table;
mod trend;
mod yield_profile;

pub use alternatives::Cases;

use super::Definition;

pub static DEFINITIONS: &[&Definition] = &[
    &table::DEFINITION,
    &plot::DEFINITION,
    &claim::DEFINITION,
    &assumptions::DEFINITION,
    &alternatives::DEFINITION,
    &published::DEFINITION,
    &brood_table::DEFINITION,
    &simulate::DEFINITION,
    &correlation::DEFINITION,
    &fit::DEFINITION,
    &fit::bootstrap::DEFINITION,
    &fit::influence::DEFINITION,
    &fit::retrospective::DEFINITION,
    &fit::posterior::DEFINITION,
    &yield_profile::DEFINITION,
    &trend::DEFINITION,
    &extinction_risk::DEFINITION,
    &matrix::elasticity::DEFINITION,
    &matrix::scenarios::DEFINITION,
    &matrix::simulation::DEFINITION,
    &matrix::transient::DEFINITION,
    &matrix::ltre::DEFINITION,
    &decision::DEFINITION,
    &regression_tree::DEFINITION,
];
