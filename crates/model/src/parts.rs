//! The plain records a network is made of.

use std::sync::Arc;

use crate::{Arrivals, ClassId, NodeId, Retry};

/// A group of circuits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Its name. A link needs ends, a name, or both.
    pub name: Option<String>,
    /// The nodes it joins.
    pub ends: Option<(NodeId, NodeId)>,
    /// Whether it carries calls only from its first end to its second.
    pub directed: bool,
    /// Its number of circuits. In an optical network they are the slots of all its fibres together.
    pub capacity: u32,
    /// How many fibres share those slots equally.
    pub fibres: u32,
    /// Its own trunk reservation, in place of the network's.
    pub reservation: Option<u32>,
    /// What one circuit costs, if that is stated. A design takes 1 otherwise, and nothing else depends on it.
    pub cost: Option<f64>,
    /// Its length, which decides the format of a route in an optical network.
    pub length: Option<f64>,
    /// For the priced policy, the price of one more circuit with 0, 1, 2, … busy. If the capacity changes, each price
    /// stays with its number of idle circuits, and any further circuits cost as much as the first.
    pub prices: Option<Arc<[f64]>>,
}

impl Link {
    /// A two-way link of `capacity` circuits, as yet without ends or a name.
    pub fn new(capacity: u32) -> Self {
        Self {
            name: None,
            ends: None,
            directed: false,
            capacity,
            fibres: 1,
            reservation: None,
            cost: None,
            length: None,
            prices: None,
        }
    }

    /// This link with the given ends.
    pub fn between(self, from: NodeId, to: NodeId) -> Self {
        Self { ends: Some((from, to)), ..self }
    }

    /// A link of so many fibres, each with as many slots as this one has on each of its own.
    pub fn with_fibres(self, fibres: u32) -> Self {
        Self { capacity: self.slots().saturating_mul(fibres), fibres, ..self }
    }

    /// The slots on each of its fibres.
    #[inline]
    pub fn slots(&self) -> u32 {
        self.capacity / self.fibres.max(1)
    }

    /// This link with the given name.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}

/// A kind of call.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Class {
    /// Its name.
    pub name: String,
    /// The circuits a call holds on each link of its route.
    pub bandwidth: u32,
    /// The mean duration of a call.
    pub holding_time: f64,
    /// The circuits that a call must leave idle on each link of its route, which keeps them for other classes.
    pub reservation: u32,
    /// In an optical network, the rate that a call carries.
    pub rate: Option<f64>,
    /// Whether a call's width follows from that rate and its route's format, in place of `bandwidth`.
    pub elastic: bool,
    /// The blocking that planning holds its calls to, in place of the common target. Nothing else depends on it.
    pub target: Option<f64>,
    /// What its blocked callers do, unless they all give up at once.
    pub retry: Option<Retry>,
}

impl Class {
    /// A class with the given properties.
    pub fn new(name: impl Into<String>, bandwidth: u32, holding_time: f64) -> Self {
        Self {
            name: name.into(),
            bandwidth,
            holding_time,
            reservation: 0,
            rate: None,
            elastic: false,
            target: None,
            retry: None,
        }
    }

    /// A class of an optical network, whose calls are as wide as this rate needs on their route.
    pub fn elastic(name: impl Into<String>, rate: f64, holding_time: f64) -> Self {
        Self { rate: Some(rate), elastic: true, ..Self::new(name, 1, holding_time) }
    }

    /// This class with the given reservation.
    pub fn reserving(self, reservation: u32) -> Self {
        Self { reservation, ..self }
    }

    /// This class with callers who retry.
    pub fn retrying(self, retry: Retry) -> Self {
        Self { retry: Some(retry), ..self }
    }

    /// The idle circuits that its calls may not use on a link with this reservation of its own.
    #[inline]
    #[doc(hidden)]
    pub fn held_back(&self, link_reservation: u32, primary: bool) -> u32 {
        if primary { self.reservation } else { self.reservation.max(link_reservation) }
    }
}

/// A stream of calls of one class.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// Its name.
    pub name: Option<String>,
    /// The nodes its calls connect.
    pub ends: Option<(NodeId, NodeId)>,
    /// The class of its calls.
    pub class: ClassId,
    /// Its offered load in erlangs, before the network's load factor.
    pub base_load: f64,
    /// How its calls come.
    pub arrivals: Arrivals,
}

impl Demand {
    /// A demand of the first class, as yet without ends or a name.
    pub fn new(base_load: f64) -> Self {
        Self { name: None, ends: None, class: ClassId::new(0), base_load, arrivals: Arrivals::Poisson }
    }

    /// This demand with calls that come in the given way.
    pub fn arriving(self, arrivals: Arrivals) -> Self {
        Self { arrivals, ..self }
    }

    /// This demand with the given ends.
    pub fn between(self, from: NodeId, to: NodeId) -> Self {
        Self { ends: Some((from, to)), ..self }
    }
}
