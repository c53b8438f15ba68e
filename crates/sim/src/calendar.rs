//! The plain engine: a clock, and a heap of the calls in progress. O(log calls) an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lossnet_model::{DemandId, LinkId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_distr::weighted::WeightedAliasIndex;
use rand_pcg::Pcg64Dxsm;

use crate::Holding;
use crate::engine::{Chooser, Simulator, Step, Tally};

/// A call in progress. Times are never negative, so their bits sort as they do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    time_bits: u64,
    demand: DemandId,
    position: u32,
}

pub(crate) struct Calendar<'a> {
    network: &'a Network,
    holding: Holding,
    chooser: Chooser,
    rng: Pcg64Dxsm,
    /// Which demand an arrival of the merged Poisson stream belongs to.
    arrivals: WeightedAliasIndex<f64>,
    arrival_rate: f64,
    departures: BinaryHeap<Reverse<Departure>>,
    idle: Vec<u32>,
    now: f64,
    /// Arrivals between ticks, and to the next one.
    tick: u64,
    until_tick: u64,
    /// The demand of the arrival at `now`, drawn but not yet offered.
    waiting: Option<DemandId>,
}

impl<'a> Calendar<'a> {
    pub(crate) fn new(network: &'a Network, holding: Holding, chooser: Chooser, rng: Pcg64Dxsm) -> Self {
        let rates: Vec<_> = network.demand_ids().map(|demand| network.arrival_rate(demand)).collect();
        let tick = (network.total_load() / 2.0)
            .clamp(500.0, 1e6)
            .max(8.0 * (rates.len() + network.links().len()) as f64) as u64;
        Self {
            network,
            holding,
            chooser,
            rng,
            arrival_rate: rates.iter().sum(),
            arrivals: WeightedAliasIndex::new(rates).expect("the plan found some load"),
            departures: BinaryHeap::new(),
            idle: network.links().iter().map(|link| link.capacity).collect(),
            now: 0.0,
            tick,
            until_tick: tick,
            waiting: None,
        }
    }

    fn set_up(&mut self, demand: DemandId, position: usize, duration: f64) {
        let class = self.network.class_of(demand);
        for link in self.network.route(demand, position).iter() {
            self.idle[link.index()] -= class.bandwidth;
        }
        let time_bits = (self.now + duration * class.holding_time).to_bits();
        self.departures.push(Reverse(Departure { time_bits, demand, position: position as u32 }));
    }

    /// Moves the clock to just before the next arrival.
    fn next_arrival(&mut self) -> DemandId {
        self.now += self.rng.sample::<f64, _>(Exp1) / self.arrival_rate;
        while let Some(Reverse(call)) =
            self.departures.peek().filter(|call| call.0.time_bits <= self.now.to_bits())
        {
            for link in self.network.route(call.demand, call.position as usize).iter() {
                self.idle[link.index()] += self.network.class_of(call.demand).bandwidth;
            }
            self.departures.pop();
        }
        DemandId::new(self.rng.sample(&self.arrivals))
    }

    fn offer(&mut self, demand: DemandId, tally: &mut Tally) {
        // Drawn even for a blocked call, so that other routing rules see the same calls.
        let duration = self.holding.sample(&mut self.rng);
        tally.offered[demand.index()] += 1;
        let Some(position) = self.chooser.choose(self.network, demand, |link| self.idle[link.index()]) else {
            tally.blocked[demand.index()] += 1;
            tally.surplus[demand.index()] += 1.0;
            return;
        };
        tally.surplus[demand.index()] += duration as f32;
        self.set_up(demand, position, duration);
        if position > 0 {
            tally.rerouted[demand.index()] += 1;
            self.network
                .route(demand, position)
                .iter()
                .for_each(|link| tally.rerouted_by_link[link.index()] += 1);
        }
    }

    /// Counts time from now, before the clock grows so large that short calls round away. O(calls).
    fn reset_clock(&mut self) {
        let earlier = |call: Departure| Departure {
            time_bits: (f64::from_bits(call.time_bits) - self.now).to_bits(),
            ..call
        };
        self.departures = self.departures.drain().map(|Reverse(call)| Reverse(earlier(call))).collect();
        self.now = 0.0;
    }
}

impl Simulator for Calendar<'_> {
    fn advance(&mut self, calls: u64, tally: &mut Tally) -> Step {
        if self.now * self.arrival_rate > 1e8 {
            self.reset_clock();
        }
        let calls = calls.min(self.until_tick);
        let (began, was_waiting) = (self.now, self.waiting.is_some());
        tally.surplus.fill(0.0);
        for _ in 0..calls {
            let demand = self.waiting.take().unwrap_or_else(|| self.next_arrival());
            self.offer(demand, tally);
        }
        self.until_tick -= calls;
        let ticks = self.until_tick == 0;
        if ticks {
            // A tick shows the network as the next arrival finds it: Poisson arrivals see time averages.
            self.waiting = Some(self.next_arrival());
            self.until_tick = self.tick;
        }
        // Arrivals are expected by the time that passed. By their count alone, which is fixed, the surplus
        // of calls of one duration would sum to nothing but rounding.
        let expected = (self.now - began) * self.arrival_rate + f64::from(was_waiting) - f64::from(ticks);
        for (surplus, demand) in tally.surplus.iter_mut().zip(self.network.demand_ids()) {
            *surplus -= (expected * self.network.arrival_rate(demand) / self.arrival_rate) as f32;
        }
        Step { calls, tick: ticks.then(|| self.tick as f64 / self.arrival_rate) }
    }

    fn preload(&mut self, demand: DemandId, position: usize) {
        let remainder = self.holding.sample_remainder(&mut self.rng);
        self.set_up(demand, position, remainder);
    }

    fn reseed(&mut self, rng: Pcg64Dxsm) {
        (self.rng, self.waiting, self.until_tick) = (rng, None, self.tick);
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()]
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.idle.len()];
        for Reverse(call) in &self.departures {
            for link in self.network.route(call.demand, call.position as usize).iter() {
                busy[link.index()] += self.network.class_of(call.demand).bandwidth;
            }
        }
        busy
    }
}
