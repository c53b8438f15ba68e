//! The highest load, sensitivities and designs, each confirmed exactly or by simulation.

mod budget;
pub(crate) mod design;
pub(crate) mod evaluator;
mod exact;
mod failure;
pub(crate) mod goal;
pub(crate) mod guide;
pub(crate) mod max_load;
pub(crate) mod outages;
mod periods;
mod reservations;
pub(crate) mod sensitivity;
