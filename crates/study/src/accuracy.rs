//! How wrong the approximations are, and where.

pub(crate) mod assess;
pub(crate) mod compare;
mod periods;
pub(crate) mod pilot;
pub(crate) mod sweep;
