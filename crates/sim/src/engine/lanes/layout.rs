//! What all the streams of a run in lanes share.

use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::events::{EventTable, Scale};
use super::mesh::Mesh;
use super::rule::withheld;
use crate::engine::pool_size::{AMPLE_HEADROOM, room_for};

/// Standard deviations of room to start with. Any one lane can outgrow it, so it is more than one network needs.
const HEADROOM: f64 = 4.5;
/// A congested start gives a demand twice its load in calls. From there, this many more have a chance of 2⁻¹⁰⁰⁰.
const UNREACHABLE_CALLS: f64 = 1000.0;
/// Up to this many nodes, a count for each of a mesh's routes is faster than lists of calls.
const MOST_COUNTED_NODES: usize = 12;

pub(crate) struct LaneLayout {
    /// The most calls that each demand could ever hold.
    most: Vec<u32>,
    pub(super) table: Arc<EventTable>,
    /// Whether the alternatives are kept as a mesh's, and not counted route by route.
    pub(super) is_mesh: bool,
    /// Whether they are then on [lists](super::lists).
    pub(crate) has_lists: bool,
    /// About what one stream's replicas take.
    pub(crate) stream_bytes: f64,
}

impl LaneLayout {
    /// With `paired`, the room does not depend on the routing rule, and no rule outgrows it.
    /// `None` if a link or a load is too large for 16 bits, or a class reserves more than links that differ.
    pub(crate) fn new(network: &Network, paired: bool) -> Option<Self> {
        Self::with_headroom(network, if paired { AMPLE_HEADROOM } else { HEADROOM }, paired)
    }

    /// With this many standard deviations of room for each demand's calls.
    pub(crate) fn with_headroom(network: &Network, headroom: f64, paired: bool) -> Option<Self> {
        let (mut most, mut scales) = (Vec::new(), Vec::new());
        for demand in network.demand_ids() {
            let load = network.load(demand);
            let routes = if paired { network.route_count(demand) } else { network.usable_routes(demand) };
            let fitting = fitting(network, demand, routes, (2.0 * load + UNREACHABLE_CALLS) as u32);
            if !Scale::holds(load, fitting.into()) {
                return None;
            }
            scales.push(scale(load, headroom, fitting));
            most.push(fitting);
        }
        let table = Arc::new(EventTable::new(network, scales));
        let narrow = network.links().iter().all(|link| link.capacity < i16::MAX as u32);
        let is_mesh =
            network.reroutes() && network.nodes().len() > MOST_COUNTED_NODES && Mesh::suits(network);
        let routes = || network.demand_ids().map(|demand| network.usable_routes(demand));
        let alternatives = match is_mesh {
            // A congested start lists a call for about every second circuit, in a byte for each lane.
            true => {
                16.0 * network
                    .links()
                    .iter()
                    .map(|link| f64::from(link.capacity))
                    .sum::<f64>()
                    .min(4.0 * network.total_load())
            }
            false => 100.0 * routes().sum::<usize>() as f64,
        };
        let stream_bytes = alternatives + 600.0 * most.len() as f64 + 400.0 * network.links().len() as f64;
        let hops = network.demand_ids().filter_map(|demand| Some(network.routes(demand).next()?.len()));
        let few_routes = routes().chain(hops).all(|count| count < i16::MAX as usize);
        let reserves_evenly = network.classes().iter().all(|class| withheld(network, class).is_some());
        (narrow && few_routes && reserves_evenly && table.rate > 0.0).then_some(Self {
            most,
            table,
            is_mesh,
            has_lists: false,
            stream_bytes,
        })
    }

    /// This layout for a steady run that is paired with no other. A mesh with one class then has lists.
    pub(crate) fn unpaired(self, network: &Network) -> Self {
        if !self.is_mesh || network.classes().len() > 1 {
            return self;
        }
        let most = Vec::from_iter(
            network.demand_ids().zip(&self.most).map(|(id, &most)| fitting(network, id, 1, most)),
        );
        let scales =
            network.demand_ids().zip(&most).map(|(id, &most)| scale(network.load(id), HEADROOM, most));
        let table = Arc::new(EventTable::new(network, scales.collect()));
        Self { most, table, has_lists: true, ..self }
    }

    /// This layout for a network with no more load and no more circuits. The same random numbers then fall on the
    /// same demands and end the same calls, and only some arrivals are missing.
    pub(crate) fn with_loads_of(self, network: &Network) -> Self {
        let scales =
            network.demand_ids().zip(&self.table.scales).map(|(id, scale)| scale.with_load(network.load(id)));
        Self { table: Arc::new(EventTable::new(network, scales.collect())), ..self }
    }

    /// This layout for a network with no more load and no more circuits, which may take over this one's calls.
    pub(super) fn for_stage(&self, network: &Network) -> Self {
        let scale = |(id, (own, &most)): (DemandId, (&Scale, &u32))| {
            scale(network.load(id), HEADROOM, most).as_busy_as(*own)
        };
        let scales = network.demand_ids().zip(self.table.scales.iter().zip(&self.most)).map(scale);
        Self { most: self.most.clone(), table: Arc::new(EventTable::new(network, scales.collect())), ..*self }
    }

    /// This layout for particles that are [offered](super::particles::Particles::offer_to) some demands' calls.
    pub(crate) fn without_arrivals(self, network: &Network, demands: impl Iterator<Item = DemandId>) -> Self {
        let mut scales = self.table.scales.clone();
        demands.for_each(|demand| scales[demand.index()] = scales[demand.index()].without_arrivals());
        Self { table: Arc::new(EventTable::new(network, scales)), ..self }
    }

    /// The scale for a demand that now holds `calls` in some lane.
    pub(super) fn scale_for(&self, network: &Network, demand: DemandId, calls: u32) -> Scale {
        Scale::new(
            network.load(demand),
            room_for(calls.into(), 0.5).min(self.most[demand.index()]).max(calls),
        )
        .as_busy_as(self.table.scales[demand.index()])
    }

    /// The slots for lists of which the longest now has so many calls.
    pub(super) fn list_slots(calls: usize) -> u32 {
        room_for(1.02 * calls as f64, 1.0)
    }

    /// Events per unit of time, at the start.
    pub(crate) fn rate(&self) -> f64 {
        self.table.rate
    }

    /// The events on each demand in its own holding time, summed.
    pub(crate) fn events_per_holding_time(&self) -> f64 {
        self.table.scales.iter().map(|scale| scale.events_per_holding_time()).sum()
    }

    /// The calls that an event brings over all lanes, at the start: about 12 at ordinary loads.
    pub(crate) fn calls_per_event(&self) -> f64 {
        (0..self.most.len()).map(|index| self.table.calls_per_event(DemandId::new(index))).sum()
    }
}

/// With so many standard deviations of room for a load's calls, but no more than the `most` that could fit.
fn scale(load: f64, headroom: f64, most: u32) -> Scale {
    Scale::new(load, room_for(load, headroom).min(most))
}

/// The calls of a demand that its first `routes` could hold together, counting no further than `enough`.
fn fitting(network: &Network, demand: DemandId, routes: usize, enough: u32) -> u32 {
    let mut calls = 0;
    for route in network.routes(demand).take(routes) {
        calls += network.spare(&route, true, |link| network.link(link).capacity)
            / network.class_of(demand).bandwidth;
        if calls >= enough {
            return enough;
        }
    }
    calls
}
