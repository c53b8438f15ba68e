//! The network's Markov chain: its states, its rates, and its stationary distribution.

pub(crate) mod chain;
pub(crate) mod differences;
pub(crate) mod space;
pub(crate) mod stationary;
