//! The plain engine: a clock, and a heap of the calls in progress. O(log calls) an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network};

use crate::Holding;
use crate::arrivals::Arrivals;
use crate::dice::Dice;
use crate::engine::{Chooser, Simulator, Step, Tally};
use crate::links::Links;

/// A call in progress. Times are never negative, so their bits sort as they do.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Departure<H> {
    time_bits: u64,
    demand: DemandId,
    position: u32,
    held: H,
}

#[derive(Clone)]
pub(crate) struct Calendar<'a, L: Links> {
    network: &'a Network,
    holding: Holding,
    chooser: Chooser,
    arrivals: Arc<Arrivals>,
    departures: BinaryHeap<Reverse<Departure<L::Held>>>,
    links: L,
    now: f64,
    /// Arrivals between ticks, and to the next one.
    tick: u64,
    until_tick: u64,
    /// The demand of the arrival at `now`, drawn but not yet offered.
    waiting: Option<DemandId>,
}

impl<'a, L: Links> Calendar<'a, L> {
    pub(crate) fn new(network: &'a Network, links: L, holding: Holding, chooser: Chooser) -> Self {
        let tick = (network.total_load() / 2.0)
            .clamp(500.0, 1e6)
            .max(8.0 * (network.demands().len() + network.links().len()) as f64) as u64;
        Self {
            network,
            holding,
            chooser,
            arrivals: Arc::new(Arrivals::new(network)),
            departures: BinaryHeap::new(),
            links,
            now: 0.0,
            tick,
            until_tick: tick,
            waiting: None,
        }
    }

    fn set_up(&mut self, demand: DemandId, position: usize, duration: f64) {
        let held = self.links.seize(demand, &self.network.route(demand, position));
        let time_bits = (self.now + duration * self.network.class_of(demand).holding_time).to_bits();
        self.departures.push(Reverse(Departure { time_bits, demand, position: position as u32, held }));
    }

    /// Moves the clock to just before the next arrival.
    fn next_arrival(&mut self, dice: &mut Dice) -> DemandId {
        let (wait, demand) = self.arrivals.next(&mut dice.traffic);
        self.now += wait;
        while let Some(Reverse(call)) =
            self.departures.peek().filter(|call| call.0.time_bits <= self.now.to_bits())
        {
            self.links.release(
                call.demand,
                &self.network.route(call.demand, call.position as usize),
                call.held,
            );
            self.departures.pop();
        }
        demand
    }

    fn offer_calls(&mut self, calls: u64, dice: &mut Dice, tally: &mut Tally) {
        for _ in 0..calls {
            let demand = self.waiting.take().unwrap_or_else(|| self.next_arrival(dice));
            self.offer_one(demand, dice, tally);
        }
    }

    fn offer_one(&mut self, demand: DemandId, dice: &mut Dice, tally: &mut Tally) {
        // Drawn even for a blocked call, so that other routing rules see the same calls.
        let duration = self.holding.sample(&mut dice.traffic);
        tally.offered[demand.index()] += 1;
        let fit = |route: &[LinkId], primary| self.links.fit(demand, route, primary);
        let Some(position) = self.chooser.choose(self.network, demand, &mut dice.routing, fit) else {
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
    fn keep_clock_small(&mut self) {
        if self.now * self.arrivals.rate <= 1e8 {
            return;
        }
        let earlier = |call: Departure<L::Held>| Departure {
            time_bits: (f64::from_bits(call.time_bits) - self.now).to_bits(),
            ..call
        };
        self.departures = self.departures.drain().map(|Reverse(call)| Reverse(earlier(call))).collect();
        self.now = 0.0;
    }
}

impl<'a, L: Links + 'a> Simulator<'a> for Calendar<'a, L> {
    fn boxed_clone(&self) -> Box<dyn Simulator<'a> + 'a> {
        Box::new(self.clone())
    }

    fn advance(&mut self, calls: u64, dice: &mut Dice, tally: &mut Tally) -> Step {
        self.keep_clock_small();
        let calls = calls.min(self.until_tick);
        let (began, was_waiting) = (self.now, self.waiting.is_some());
        tally.surplus.fill(0.0);
        self.offer_calls(calls, dice, tally);
        self.until_tick -= calls;
        let ticks = self.until_tick == 0;
        if ticks {
            // A tick shows the network as the next arrival finds it: Poisson arrivals see time averages.
            self.waiting = Some(self.next_arrival(dice));
            self.until_tick = self.tick;
        }
        // Arrivals are expected by the time that passed. By their count alone, which is fixed, the surplus
        // of calls of one duration would sum to nothing but rounding.
        let expected = (self.now - began) * self.arrivals.rate + f64::from(was_waiting) - f64::from(ticks);
        for (surplus, demand) in tally.surplus.iter_mut().zip(self.network.demand_ids()) {
            *surplus -= (expected * self.network.arrival_rate(demand) / self.arrivals.rate) as f32;
        }
        Step { calls, tick: ticks.then(|| self.tick as f64 / self.arrivals.rate) }
    }

    fn offer(&mut self, calls: u64, dice: &mut Dice, tally: &mut Tally) {
        for done in (0..calls).step_by(self.tick as usize) {
            self.keep_clock_small();
            self.offer_calls(self.tick.min(calls - done), dice, tally);
        }
    }

    fn preload(&mut self, demand: DemandId, position: usize, dice: &mut Dice) {
        let remainder = self.holding.sample_remainder(&mut dice.traffic);
        self.set_up(demand, position, remainder);
    }

    fn restart(&mut self) {
        self.waiting = None;
        self.until_tick = self.tick;
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.links.idle(link)
    }

    #[cfg(test)]
    fn recount_busy(&self) -> Vec<u32> {
        let mut busy = vec![0; self.network.links().len()];
        for Reverse(call) in &self.departures {
            for link in self.network.route(call.demand, call.position as usize).iter() {
                busy[link.index()] += self.network.class_of(call.demand).bandwidth;
            }
        }
        busy
    }
}
