//! Other loads, capacities and reservations on the same nodes and routes.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::bounds::{Check, check_circuits, check_load};
use crate::{ClassId, DemandId, Invalid, Item, LinkId, Network};

/// Changes to some of a network's loads, capacities and reservations. It holds only what changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Variation {
    /// Demands' loads in erlangs, before the network's load factor.
    pub loads: BTreeMap<DemandId, f64>,
    /// Links' capacities.
    pub capacities: BTreeMap<LinkId, u32>,
    /// Links' own trunk reservations.
    pub reservations: BTreeMap<LinkId, u32>,
}

impl Variation {
    /// This variation with a demand's load changed too.
    #[must_use]
    pub fn load(mut self, demand: DemandId, erlangs: f64) -> Self {
        self.loads.insert(demand, erlangs);
        self
    }

    /// This variation with a link's capacity changed too.
    #[must_use]
    pub fn capacity(mut self, link: LinkId, circuits: u32) -> Self {
        self.capacities.insert(link, circuits);
        self
    }

    /// This variation with a link's reservation changed too.
    #[must_use]
    pub fn reservation(mut self, link: LinkId, circuits: u32) -> Self {
        self.reservations.insert(link, circuits);
        self
    }
}

impl Network {
    /// This network with a variation applied. The routes are shared, not found again: O(links + demands).
    pub fn varied(&self, variation: &Variation) -> Result<Self, Invalid> {
        let mut varied = self.clone();
        for (&id, &load) in &variation.loads {
            self.on_demand(id, check_load(load))?;
            Arc::make_mut(&mut varied.demands)[id.index()].base_load = load;
        }
        for (&id, &capacity) in &variation.capacities {
            self.on_link(id, check_circuits("capacity", capacity))?;
            Arc::make_mut(&mut varied.links)[id.index()].capacity = capacity;
        }
        for (&id, &reservation) in &variation.reservations {
            self.on_link(id, check_circuits("reservation", reservation))?;
            Arc::make_mut(&mut varied.links)[id.index()].reservation = Some(reservation);
        }
        varied.checked()
    }

    /// This network with one trunk reservation on all its links, in place of their own too.
    #[doc(hidden)]
    pub fn with_even_reservation(&self, reservation: u32) -> Result<Self, Invalid> {
        let mut even = Self { reservation, ..self.clone() };
        Arc::make_mut(&mut even.links).iter_mut().for_each(|link| link.reservation = None);
        even.checked()
    }

    /// This network with the policy, the reservations and the prices of another that has the same links.
    #[doc(hidden)]
    pub fn with_routing_of(&self, other: &Self) -> Result<Self, Invalid> {
        let mut ruled = Self { policy: other.policy, reservation: other.reservation, ..self.clone() };
        for (link, its) in Arc::make_mut(&mut ruled.links).iter_mut().zip(other.links()) {
            (link.reservation, link.prices) = (its.reservation, its.prices.clone());
        }
        let classes =
            other.classes().iter().filter(|_| other.classes().iter().any(|class| class.target.is_some()));
        ruled.with_class_reservations(&Vec::from_iter(classes.map(|class| class.reservation)))?.checked()
    }

    /// This network with other reservations for its first classes, given in their order.
    #[doc(hidden)]
    pub fn with_class_reservations(&self, reservations: &[u32]) -> Result<Self, Invalid> {
        let mut varied = self.clone();
        for (index, (class, &reservation)) in
            Arc::make_mut(&mut varied.classes).iter_mut().zip(reservations).enumerate()
        {
            check_circuits("reservation", reservation).map_err(|cause| {
                Invalid::new(Item::Class(ClassId::new(index)), format!("class {}: {cause}", class.name))
            })?;
            class.reservation = reservation;
        }
        Ok(varied)
    }

    /// This network with one valid target for all its classes.
    #[doc(hidden)]
    pub fn with_target(&self, target: f64) -> Self {
        let mut varied = self.clone();
        Arc::make_mut(&mut varied.classes).iter_mut().for_each(|class| class.target = Some(target));
        varied
    }

    /// Refuses a demand that is not of this network, and names one whose check failed.
    pub(crate) fn on_demand(&self, id: DemandId, check: Check) -> Result<(), Invalid> {
        let refuse = |cause| Invalid::new(Item::Demand(id), cause);
        if id.index() >= self.demands().len() {
            return Err(refuse(format!("there is no demand at position {}", id.index())));
        }
        check.map_err(|cause| refuse(format!("demand {}: {cause}", self.demand_label(id).title())))
    }

    /// The same for a link.
    pub(crate) fn on_link(&self, id: LinkId, check: Check) -> Result<(), Invalid> {
        let refuse = |cause| Invalid::new(Item::Link(id), cause);
        if id.index() >= self.links().len() {
            return Err(refuse(format!("there is no link at position {}", id.index())));
        }
        check.map_err(|cause| refuse(format!("link {}: {cause}", self.link_label(id).title())))
    }
}
