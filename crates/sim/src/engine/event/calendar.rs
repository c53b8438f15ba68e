//! The plain event scheduler: a clock, and a heap of the calls in progress. O(log calls) an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lossnet_model::{DemandId, Network};

use super::scheduler::{Event, Scheduler};
use super::source::Source;
use crate::Holding;
use crate::rng::{RandomStreams, sample};

/// A call in progress. Times are never negative, so their bits sort as they do.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Departure<H> {
    time_bits: u64,
    held: H,
}

#[derive(Clone)]
pub(super) struct Calendar<'a, H, S> {
    network: &'a Network,
    holding: Holding,
    source: S,
    /// The demand of the call that comes at `now`, while earlier ones have yet to end.
    arriving: Option<DemandId>,
    departures: BinaryHeap<Reverse<Departure<H>>>,
    now: f64,
    step_began: f64,
}

impl<'a, H: Ord, S: Source> Calendar<'a, H, S> {
    pub(super) fn new(network: &'a Network, holding: Holding, source: S) -> Self {
        Self {
            network,
            holding,
            source,
            arriving: None,
            departures: BinaryHeap::new(),
            now: 0.0,
            step_began: 0.0,
        }
    }

    /// `duration` is in mean holding times.
    fn book(&mut self, demand: DemandId, held: H, duration: f64) {
        let time_bits = (self.now + duration * self.network.class_of(demand).holding_time).to_bits();
        self.departures.push(Reverse(Departure { time_bits, held }));
    }

    /// Counts time from now, before the clock grows so large that short calls round away. O(calls).
    fn keep_clock_small(&mut self) {
        if self.now * self.source.rate() <= 1e8 {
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

impl<H: Ord + Copy + Send, S: Source> Scheduler<H> for Calendar<'_, H, S> {
    #[inline(always)]
    fn next_event(&mut self, random: &mut RandomStreams) -> Event<H> {
        let demand = self.arriving.take().unwrap_or_else(|| {
            let (wait, demand) = self.source.next_call(&mut random.traffic);
            self.now += wait;
            demand
        });
        match self.departures.peek().filter(|call| call.0.time_bits <= self.now.to_bits()) {
            Some(&Reverse(Departure { held, .. })) => {
                self.departures.pop();
                self.arriving = Some(demand);
                Event::Departure(held)
            }
            None => Event::Arrival(demand),
        }
    }

    #[inline]
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32 {
        let duration = sample::whole(self.holding, &mut random.traffic);
        let Some(held) = held else { return 1.0 };
        self.book(demand, held, duration);
        duration as f32
    }

    fn enter_in_progress(&mut self, demand: DemandId, held: H, random: &mut RandomStreams) {
        let remainder = sample::remainder(self.holding, &mut random.traffic);
        self.book(demand, held, remainder);
    }

    fn begin_step(&mut self) {
        self.keep_clock_small();
        self.step_began = self.now;
    }

    fn expected_arrivals(&self) -> f64 {
        (self.now - self.step_began) * self.source.rate()
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.departures.iter().map(|call| call.0.held).collect()
    }
}
