//! About how many seconds each engine takes for a call, without looking at a clock.
//!
//! The nanoseconds here were fitted to timings of 170 networks on one core, and nine in ten of those are within a
//! factor of 2. They only set the length of a run, and no figure depends on them in any other way.

use lossnet_model::{Assignment, DemandId, Network};

const NANOSECOND: f64 = 1e-9;

/// How many times longer a call takes in the event engine for its fibres and converters, or for an assignment that looks at
/// the whole network. These were fitted on NSFNET alone.
pub(crate) fn slowdown(network: &Network) -> f64 {
    let is = |assignment| f64::from(network.assignment() == Some(assignment));
    let has_bundles = network.needs_continuity() && (network.has_fibres() || network.has_converters());
    1.0 + 5.0 * f64::from(has_bundles)
        + is(Assignment::MostUsed) * network.circuits() as f64 / 250.0
        + is(Assignment::Mscl) * (network.nodes().len() as f64).powi(2) / 4.0
}

pub(crate) struct Pace {
    slowdown: f64,
    demands: f64,
    /// The share of the calls that look beyond their primary route.
    overflow: f64,
    /// For the mean call: the links of its primary, and those that it looks at beyond, in a mesh or else.
    hops: f64,
    in_mesh: f64,
    listed: f64,
}

impl Pace {
    pub(crate) fn new(network: &Network, overflow: f64) -> Self {
        let routed = || network.demand_ids().filter(|&demand| network.route_count(demand) > 0);
        let rate = routed().map(|demand| network.arrival_rate(demand)).sum::<f64>().max(f64::MIN_POSITIVE);
        let mean = |of: &dyn Fn(DemandId) -> usize| {
            routed().map(|demand| network.arrival_rate(demand) / rate * of(demand) as f64).sum()
        };
        let searched = |demand, in_mesh: bool| {
            let others = network.usable_routes(demand) - 1;
            let tried = if network.shape().tries_one_alternative() { others.min(1) } else { others };
            let is_in_mesh = network.classes().len() == 1 && network.has_mesh_routes(demand);
            if is_in_mesh == in_mesh { tried * network.route(demand, others).len() } else { 0 }
        };
        Self {
            slowdown: slowdown(network),
            demands: network.demands().len() as f64,
            overflow,
            hops: mean(&|demand| network.route(demand, 0).len()),
            in_mesh: mean(&|demand| searched(demand, true)),
            listed: mean(&|demand| searched(demand, false)),
        }
    }

    pub(crate) fn event(&self, has_jump_chain: bool) -> f64 {
        let searching = 15.0 * self.overflow * (self.in_mesh + self.listed);
        NANOSECOND
            * self.slowdown
            * (if has_jump_chain { 30.0 } else { 150.0 } + 10.0 * self.hops + searching)
    }

    pub(crate) fn uniformised(&self, events_per_call: f64) -> f64 {
        let searching = self.overflow * (25.0 + 0.3 * self.in_mesh + 15.0 * self.listed);
        NANOSECOND * (12.0 * events_per_call + 35.0 * (self.hops - 1.0).max(0.0) + searching)
    }

    /// An event looks at the alternatives if a call overflows in any lane.
    pub(crate) fn lanes(&self, calls_per_event: f64) -> f64 {
        let looks = (calls_per_event * self.overflow).min(1.0);
        let searching = (0.25 * self.in_mesh + self.listed) * (0.6 + 4.5 * looks);
        let event = 14.0 + 5.0 * self.hops + 0.75 * self.demands.sqrt() + searching;
        NANOSECOND * (1.2 + event / calls_per_event)
    }
}
