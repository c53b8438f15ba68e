//! The highest load, sensitivities and designs, each confirmed exactly or by simulation.

mod budget;
pub(crate) mod design;
mod evaluator;
mod exact;
pub(crate) mod goal;
pub(crate) mod max_load;
mod reservations;
pub(crate) mod sensitivity;
