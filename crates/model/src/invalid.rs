//! Why a network cannot be built or varied.

use crate::{ClassId, DemandId, LinkId};

/// The part of a network that a fault lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Item {
    /// The network as a whole.
    Network,
    /// The load factor.
    LoadFactor,
    /// The policy, its levels or the reservation.
    Routing,
    /// One class.
    Class(ClassId),
    /// One link.
    Link(LinkId),
    /// One demand.
    Demand(DemandId),
    /// The spectrum's guard or formats.
    Spectrum,
    /// The timeline as a whole.
    Timeline,
    /// The timeline's change at this position.
    Change(usize),
}

/// Why a network cannot be built.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Invalid {
    /// Where the fault lies.
    pub item: Item,
    /// What is wrong, and what to do.
    pub cause: String,
}

impl Invalid {
    pub(crate) fn new(item: Item, cause: String) -> Self {
        Self { item, cause }
    }
}
