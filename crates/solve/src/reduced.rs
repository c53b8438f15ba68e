//! The reduced-load equations and their iteration.
//!
//! The unknowns are *setup rates*: for each link, class and number of idle circuits, the erlangs of calls
//! being set up (equations 4 and 15). [`occupancy`] turns them into each link's distribution, and
//! [`setup`] turns the distributions back into rates. [`adjoint`] runs both in reverse, to differentiate the result.

mod adjoint;
mod anderson;
mod equations;
mod first_offers;
mod formula;
mod gmres;
mod iteration;
mod levelling;
mod lightpaths;
mod occupancy;
mod overlap;
mod paper;
mod setup;
mod thinning;
mod worth;

pub(crate) use adjoint::Derivatives;
pub(crate) use anderson::Anderson;
pub(crate) use equations::{Equations, LinkRow, least_idle, suits_birman};
pub(crate) use iteration::{Iterate, PLAIN_TOLERANCE, iterate, iterate_roughly};
pub(crate) use occupancy::Occupancy;
pub(crate) use setup::Offers;
