//! The reduced-load equations and their iteration.
//!
//! The unknowns are *setup rates*: for each link, class and number of idle circuits, the erlangs of calls
//! being set up (equations 4 and 15). [`occupancy`] turns them into each link's distribution, and
//! [`setup`] turns the distributions back into rates. [`adjoint`] runs both in reverse, to differentiate the result.

pub(crate) mod adjoint;
pub(crate) mod anderson;
pub(crate) mod as_circuits;
mod bpp;
pub(crate) mod critical;
pub(crate) mod distribution;
pub(crate) mod equations;
mod first_offers;
pub(crate) mod fixed_points;
pub(crate) mod folds;
mod formula;
pub(crate) mod forward;
mod hypergeometric;
mod iteration;
mod levelling;
mod lightpaths;
mod mesh_layout;
mod occupancy;
mod overlap;
mod paper;
mod peakedness;
mod primaries;
mod setup;
mod traffic;
pub(crate) mod warm_start;

pub(crate) use adjoint::Derivatives;
pub(crate) use anderson::Anderson;
pub use equations::beyond_birman;
pub(crate) use equations::{Equations, LinkRow, least_idle, suits_birman};
pub(crate) use iteration::{Iterate, PLAIN_TOLERANCE, iterate, iterate_roughly};
pub(crate) use occupancy::Occupancy;
pub(crate) use setup::Offers;
