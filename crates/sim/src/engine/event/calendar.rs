//! The plain event scheduler: a clock, and a heap of the calls in progress. O(log calls) an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::arrivals::Arrivals;
use super::scheduler::Scheduler;
use crate::Holding;
use crate::rng::RandomStreams;

/// A call in progress. Times are never negative, so their bits sort as they do.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Departure<H> {
    time_bits: u64,
    held: H,
}

#[derive(Clone)]
pub(super) struct Calendar<'a, H> {
    network: &'a Network,
    holding: Holding,
    arrivals: Arc<Arrivals>,
    departures: BinaryHeap<Reverse<Departure<H>>>,
    now: f64,
    step_began: f64,
}

impl<'a, H: Ord> Calendar<'a, H> {
    pub(super) fn new(network: &'a Network, holding: Holding) -> Self {
        let arrivals = Arc::new(Arrivals::new(network));
        Self { network, holding, arrivals, departures: BinaryHeap::new(), now: 0.0, step_began: 0.0 }
    }

    /// `duration` is in mean holding times.
    fn book(&mut self, demand: DemandId, held: H, duration: f64) {
        let time_bits = (self.now + duration * self.network.class_of(demand).holding_time).to_bits();
        self.departures.push(Reverse(Departure { time_bits, held }));
    }

    /// Counts time from now, before the clock grows so large that short calls round away. O(calls).
    fn keep_clock_small(&mut self) {
        if self.now * self.arrivals.rate <= 1e8 {
            return;
        }
        let earlier = |call: Departure<H>| Departure {
            time_bits: (f64::from_bits(call.time_bits) - self.now).to_bits(),
            ..call
        };
        self.departures = self.departures.drain().map(|Reverse(call)| Reverse(earlier(call))).collect();
        self.now = 0.0;
    }
}

impl<H: Ord + Copy + Send> Scheduler<H> for Calendar<'_, H> {
    #[inline]
    fn next_arrival(&mut self, random: &mut RandomStreams, mut release: impl FnMut(H)) -> DemandId {
        let (wait, demand) = self.arrivals.next(&mut random.traffic);
        self.now += wait;
        while let Some(Reverse(call)) =
            self.departures.peek().filter(|call| call.0.time_bits <= self.now.to_bits())
        {
            release(call.held);
            self.departures.pop();
        }
        demand
    }

    #[inline]
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32 {
        let duration = self.holding.sample(&mut random.traffic);
        let Some(held) = held else { return 1.0 };
        self.book(demand, held, duration);
        duration as f32
    }

    fn enter_in_progress(&mut self, demand: DemandId, held: H, random: &mut RandomStreams) {
        let remainder = self.holding.sample_remainder(&mut random.traffic);
        self.book(demand, held, remainder);
    }

    fn begin_step(&mut self) {
        self.keep_clock_small();
        self.step_began = self.now;
    }

    fn expected_arrivals(&self) -> f64 {
        (self.now - self.step_began) * self.arrivals.rate
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.departures.iter().map(|call| call.0.held).collect()
    }
}
