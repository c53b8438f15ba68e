//! The losses that a run may have missed, because it carried too few of some wide or long calls.
//!
//! However many ordinary bursts of blocking were seen, they say nothing of those. A call takes its circuits for its
//! holding time, and can turn away about as many other calls as would have used them.

use lossnet_model::{DemandId, LinkId};

use super::batches::batches;
use crate::run::call_size::size;
use crate::run::plan::Plan;
use crate::run::record::Record;

/// The batches show what a demand's calls do once this many have been carried.
pub(crate) const CALLS_TO_MEET: f64 = 30.0;
/// A run that saw none of some calls may have been due this many. It is the upper 95% limit of a Poisson count.
pub(super) const MOST_MISSED: f64 = 3.7;

/// Circuits times holding time, of calls that may have been missed.
#[derive(Clone, Copy, Default)]
struct Missed {
    expected: f64,
    largest: f64,
}

impl Missed {
    fn add(&mut self, calls: f64, size: f64) {
        *self = Self { expected: self.expected + calls * size, largest: self.largest.max(size) };
    }

    fn most(self) -> f64 {
        self.expected.min(MOST_MISSED * self.largest)
    }
}

#[derive(Default)]
pub(super) struct Unseen {
    /// For the whole network, in the units of [`Plan::traffic`].
    pub(super) traffic: f64,
    /// By demand, in calls; empty if there are none.
    calls: Vec<f64>,
}

impl Unseen {
    pub(super) fn new(plan: &Plan<'_>, records: &[&Record]) -> Self {
        let (network, mut whole, mut by_link) = (plan.network, Missed::default(), Vec::new());
        let time = records.iter().map(|record| record.calls() as f64).sum::<f64>() / plan.arrival_rate;
        let links = |demand| network.routes(demand).take(network.usable_routes(demand));
        for &demand in &plan.large_calls {
            let carried =
                batches(records).map(|batch| batch.offered[demand.index()] - batch.blocked[demand.index()]);
            if carried.sum::<u64>() as f64 >= CALLS_TO_MEET {
                continue;
            }
            let (due, size) = (network.arrival_rate(demand) * time, size(network, demand));
            whole.add(due, size * network.route(demand, 0).len() as f64);
            by_link.resize(network.links().len(), Missed::default());
            links(demand)
                .for_each(|route| route.iter().for_each(|link| by_link[link.index()].add(due, size)));
        }
        if by_link.is_empty() {
            return Self::default();
        }
        // A demand loses at most a call for each circuit that is taken, and no more calls than it offers.
        let lost = |demand: DemandId| {
            let on_route =
                |route: &[LinkId]| route.iter().map(|link| by_link[link.index()].most()).sum::<f64>();
            let taken = links(demand).map(|route| on_route(&route)).fold(0.0, f64::max);
            taken * network.load(demand).min(1.0) / network.class_of(demand).holding_time
        };
        let calls: Vec<_> = network.demand_ids().map(lost).collect();
        let traffic: f64 = calls.iter().zip(&plan.weights).map(|(calls, weight)| calls * weight).sum();
        Self { traffic: traffic.min(whole.most() / plan.longest_holding_time), calls }
    }

    /// The calls that some demands of one class, with this holding time, may have lost together.
    pub(super) fn calls_of(&self, plan: &Plan<'_>, members: &[DemandId], holding_time: f64) -> f64 {
        let each = members.iter().filter_map(|id| self.calls.get(id.index()));
        each.sum::<f64>().min(self.traffic * plan.longest_holding_time / holding_time)
    }
}
