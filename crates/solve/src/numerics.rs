//! Numerical methods that know nothing of networks.

pub(crate) mod gmres;
pub(crate) mod spline;
pub(crate) mod uniformisation;
pub(crate) mod vector;
