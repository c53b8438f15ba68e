//! The general event scheduler: a clock, and a queue of the ends of the calls in progress.

use std::sync::Arc;

use lossnet_model::{DemandId, Network, Resize};
use rand::seq::SliceRandom;

use super::links::Links;
use super::queue::{CalendarQueue, Entry};
use super::scheduler::Scheduler;
use super::source::{Signal, Source};
use crate::Holding;
use crate::rng::RandomStreams;
use crate::rng::sample::{self, Stock};

#[derive(Clone)]
pub(super) struct Calendar<H, S: Source> {
    /// By demand, its mean holding time.
    means: Arc<[f64]>,
    durations: Stock,
    source: S,
    /// The mean calls per unit of time.
    rate: f64,
    departures: CalendarQueue<(H, S::Tag)>,
    now: f64,
    step_began: f64,
}

impl<H: Copy, S: Source> Calendar<H, S> {
    pub(super) fn new(network: &Network, holding: Holding, source: S) -> Self {
        let rate = network.demand_ids().map(|demand| network.arrival_rate(demand)).sum();
        let held = network.total_load().min(network.circuits() as f64);
        Self {
            means: network.demand_ids().map(|demand| network.class_of(demand).holding_time).collect(),
            durations: Stock::new(holding),
            source,
            rate,
            departures: CalendarQueue::new(held, rate * held / network.total_load().max(f64::MIN_POSITIVE)),
            now: 0.0,
            step_began: 0.0,
        }
    }

    /// `duration` is in mean holding times.
    #[inline(always)]
    fn book(&mut self, demand: DemandId, held: H, duration: f64, random: &mut RandomStreams) {
        let time = self.now + duration * self.means[demand.index()];
        let tag = self.source.carried(demand, self.now, &mut random.traffic);
        self.departures.push(Entry { time, item: (held, tag) });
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
    ) -> u64 {
        if links.try_resize(resize) {
            return 0;
        }
        let (mut candidates, others): (Vec<_>, Vec<_>) = self
            .departures
            .drain(self.now)
            .into_iter()
            .partition(|call| links.is_in_the_way(call.item.0, resize));
        candidates.shuffle(&mut random.routing);
        let before = candidates.len();
        while let Some(Entry { item: (held, tag), .. }) = candidates.pop() {
            links.release(held);
            self.source.ended(tag, self.now, &mut random.traffic);
            if links.try_resize(resize) {
                break;
            }
        }
        let ended = before - candidates.len();
        others.into_iter().chain(candidates).for_each(|call| self.departures.push(call));
        ended as u64
    }

    /// Counts time from now, before the clock grows so large that short calls round away. O(calls).
    fn keep_clock_small(&mut self) {
        if self.now * self.rate <= 1e8 {
            return;
        }
        for call in self.departures.drain(0.0) {
            self.departures.push(Entry { time: call.time - self.now, ..call });
        }
        self.source.rewind(self.now);
        self.now = 0.0;
    }
}

impl<H: Copy + Send, S: Source> Scheduler<H> for Calendar<H, S> {
    const IS_POISSON: bool = S::IS_POISSON;

    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams, mut release: impl FnMut(&H)) -> Option<DemandId> {
        let rng = &mut random.traffic;
        loop {
            let due = self.source.next_time(self.now, rng);
            let Some(Entry { time, item: (held, tag) }) = self.departures.pop(due) else {
                self.now = due;
                return match self.source.signal(due, rng) {
                    Signal::Call(demand) => Some(demand),
                    Signal::Inspection => None,
                };
            };
            self.now = time;
            self.source.ended(tag, time, rng);
            release(&held);
        }
    }

    #[inline(always)]
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32 {
        let duration = match self.source.duration() {
            Some(time) => time / self.means[demand.index()],
            None => self.durations.take(random),
        };
        let Some(held) = held else {
            self.source.blocked(demand, self.now, &mut random.traffic);
            return 1.0;
        };
        self.book(demand, held, duration, random);
        duration as f32
    }

    fn enter_in_progress(&mut self, demand: DemandId, held: H, random: &mut RandomStreams) {
        let remainder = sample::remainder(self.durations.law(), &mut random.traffic);
        self.book(demand, held, remainder, random);
    }

    fn begin_step(&mut self) {
        self.keep_clock_small();
        self.step_began = self.now;
    }

    fn restart(&mut self) {
        self.durations.clear();
    }

    fn expected_arrivals(&self, _: u64) -> f64 {
        (self.now - self.step_began) * self.rate
    }

    fn waiting(&self) -> &[u32] {
        self.source.waiting()
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.departures.entries().map(|call| call.item.0).collect()
    }
}
