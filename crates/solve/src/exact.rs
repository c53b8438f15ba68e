//! The network's Markov chain: its states, its rates, and its stationary distribution.

mod attempts;
pub(crate) mod chain;
pub(crate) mod cut_off;
pub(crate) mod differences;
mod measures;
pub(crate) mod optimal;
pub(crate) mod product_form;
mod slots;
pub(crate) mod solution;
pub(crate) mod space;
pub(crate) mod stationary;
pub(crate) mod transient;
