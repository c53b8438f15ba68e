//! The plain event scheduler: a clock, and a heap of the calls in progress. O(log calls) an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lossnet_model::{DemandId, Network, Resize};
use rand::seq::SliceRandom;

use super::links::Links;
use super::scheduler::{Event, Scheduler};
use super::source::{Signal, Source};
use crate::Holding;
use crate::rng::{RandomStreams, sample};

/// A call in progress. Times are never negative, so their bits sort as they do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Departure<H, T> {
    time_bits: u64,
    held: H,
    tag: T,
}

#[derive(Clone)]
pub(super) struct Calendar<'a, H, S: Source> {
    network: &'a Network,
    holding: Holding,
    source: S,
    /// The mean calls per unit of time.
    rate: f64,
    departures: BinaryHeap<Reverse<Departure<H, S::Tag>>>,
    now: f64,
    step_began: f64,
}

impl<'a, H: Ord, S: Source> Calendar<'a, H, S> {
    pub(super) fn new(network: &'a Network, holding: Holding, source: S) -> Self {
        let rate = network.demand_ids().map(|demand| network.arrival_rate(demand)).sum();
        Self { network, holding, source, rate, departures: BinaryHeap::new(), now: 0.0, step_began: 0.0 }
    }

    /// `duration` is in mean holding times.
    #[inline(always)]
    fn book(&mut self, demand: DemandId, held: H, duration: f64, random: &mut RandomStreams) {
        let time_bits = (self.now + duration * self.network.class_of(demand).holding_time).to_bits();
        let tag = self.source.carried(demand, self.now, &mut random.traffic);
        self.departures.push(Reverse(Departure { time_bits, held, tag }));
    }

    /// Its source, and the time by that source's clocks.
    pub(super) fn source(&mut self) -> (&mut S, f64) {
        (&mut self.source, self.now)
    }

    /// Ends calls that are in the way of a change of capacity, drawn at random, until it can be made. Makes it, and
    /// returns how many it ended. O(calls).
    pub(super) fn resize<L: Links<Held = H>>(
        &mut self,
        links: &mut L,
        resize: Resize,
        random: &mut RandomStreams,
    ) -> u64
    where
        H: Copy,
    {
        if links.try_resize(resize) {
            return 0;
        }
        let (mut candidates, others): (Vec<_>, Vec<_>) =
            self.departures.drain().partition(|call| links.is_in_the_way(call.0.held, resize));
        candidates.shuffle(&mut random.routing);
        let before = candidates.len();
        while let Some(Reverse(call)) = candidates.pop() {
            links.release(call.held);
            self.source.ended(call.tag, self.now, &mut random.traffic);
            if links.try_resize(resize) {
                break;
            }
        }
        let ended = before - candidates.len();
        self.departures.extend(others.into_iter().chain(candidates));
        ended as u64
    }

    /// Counts time from now, before the clock grows so large that short calls round away. O(calls).
    fn keep_clock_small(&mut self) {
        if self.now * self.rate <= 1e8 {
            return;
        }
        let earlier = |call: Departure<H, S::Tag>| Departure {
            time_bits: (f64::from_bits(call.time_bits) - self.now).to_bits(),
            ..call
        };
        self.departures = self.departures.drain().map(|Reverse(call)| Reverse(earlier(call))).collect();
        self.source.rewind(self.now);
        self.now = 0.0;
    }
}

impl<H: Ord + Copy + Send, S: Source> Scheduler<H> for Calendar<'_, H, S> {
    const IS_POISSON: bool = S::IS_POISSON;

    #[inline(always)]
    fn next_event(&mut self, random: &mut RandomStreams) -> Event<H> {
        let (due, rng) = (self.source.next_time(self.now, &mut random.traffic), &mut random.traffic);
        if let Some(&Reverse(call)) = self.departures.peek().filter(|call| call.0.time_bits <= due.to_bits())
        {
            self.departures.pop();
            self.now = f64::from_bits(call.time_bits);
            self.source.ended(call.tag, self.now, rng);
            return Event::Departure(call.held);
        }
        self.now = due;
        match self.source.signal(due, rng) {
            Signal::Call(demand) => Event::Arrival(demand),
            Signal::Inspection => Event::Inspection,
        }
    }

    #[inline]
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32 {
        let duration = match self.source.duration() {
            Some(time) => time / self.network.class_of(demand).holding_time,
            None => sample::whole(self.holding, &mut random.traffic),
        };
        let Some(held) = held else {
            self.source.blocked(demand, self.now, &mut random.traffic);
            return 1.0;
        };
        self.book(demand, held, duration, random);
        duration as f32
    }

    fn enter_in_progress(&mut self, demand: DemandId, held: H, random: &mut RandomStreams) {
        let remainder = sample::remainder(self.holding, &mut random.traffic);
        self.book(demand, held, remainder, random);
    }

    fn begin_step(&mut self) {
        self.keep_clock_small();
        self.step_began = self.now;
    }

    fn expected_arrivals(&self) -> f64 {
        (self.now - self.step_began) * self.rate
    }

    fn waiting(&self) -> &[u32] {
        self.source.waiting()
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.departures.iter().map(|call| call.0.held).collect()
    }
}
