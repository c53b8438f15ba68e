//! How wrong the approximations are, and where.

pub(crate) mod assess;
pub(crate) mod benchmark;
pub(crate) mod compare;
pub(crate) mod own;
mod periods;
pub(crate) mod pilot;
pub(crate) mod sweep;
