//! Turns one random word into one event, by an alias table over the pools.
//!
//! The word's leading bits pick the pool. Its trailing bits, reversed by the byte, pick a point in that
//! pool's span: its offered load, and then its slots, each of length 1. A second word for each event would
//! cost a fifth of the speed.

use lossnet_model::Network;

use crate::rng::alias::Alias;

/// Events drawn at a time: few enough to stay in the first-level cache.
pub(super) const BLOCK: usize = 512;
/// Spans are fixed-point numbers with this unit, so a load is rounded by at most 2⁻³³ erlangs.
const ONE: f64 = (1u64 << 32) as f64;
/// The bits in which a pool counts its events, and its arrivals, in a step.
pub(super) const COUNT_BITS: u32 = 17;
/// The most events that a pool may expect in a step. Twice as many, which would overflow, is 256 standard
/// deviations more.
const MOST_HITS: f64 = (1 << (COUNT_BITS - 1)) as f64;

#[derive(Clone, Copy, Default)]
pub(super) struct Event {
    pub(super) pool: u32,
    /// The slot that it falls on, negative for an arrival.
    pub(super) slot: i32,
}

impl Event {
    /// 1 for an arrival, else 0.
    #[inline(always)]
    pub(super) fn arrivals(self) -> u64 {
        u64::from(self.slot < 0)
    }
}

#[derive(Clone, Copy)]
struct Span {
    length: u64,
    load: i64,
}

impl Span {
    fn slots(&self) -> u32 {
        ((self.length - self.load as u64) >> 32) as u32
    }
}

/// A pool's part in the events.
pub(super) struct Chance {
    /// That an event is one of its arrivals.
    pub(super) arrival: f64,
    /// That an event falls on one given slot of it.
    pub(super) slot: f64,
    /// That an event of its own does.
    pub(super) own_slot: f64,
}

pub(super) struct EventTable {
    alias: Alias,
    spans: Vec<Span>,
    chances: Vec<Chance>,
    rate: f64,
    tick: u64,
}

impl EventTable {
    /// O(pools).
    pub(super) fn new(network: &Network, slots: &[u32]) -> Self {
        let demands =
            network.demand_ids().map(|demand| (network.load(demand), network.class_of(demand).holding_time));
        let pools = demands.chain(network.classes().iter().map(|class| (0.0, class.holding_time)));
        let (mut spans, mut rates) = (Vec::with_capacity(slots.len()), Vec::with_capacity(slots.len()));
        for ((load, holding_time), &slots) in pools.zip(slots) {
            let load = (load * ONE).round() as i64;
            let length = (u64::from(slots) << 32) + load as u64;
            spans.push(Span { length, load });
            rates.push(length as f64 / ONE / holding_time);
        }
        let rate: f64 = rates.iter().sum();
        let chance = |(span, pool_rate): (&Span, &f64)| {
            let own_slot = ONE / span.length.max(1) as f64;
            let slot = pool_rate / rate * own_slot;
            Chance { arrival: span.load as f64 / ONE * slot, slot, own_slot }
        };
        let chances = spans.iter().zip(&rates).map(chance).collect();
        // About a third of a holding time, so that the controls can follow the state, yet long enough to
        // hide the work done on every pool and link at each tick.
        let per_holding_time: f64 = spans.iter().map(|span| span.length as f64 / ONE).sum();
        let busiest = rates[..network.demands().len()].iter().copied().fold(0.0, f64::max);
        let least = 1024.0 + 24.0 * (spans.len() + network.links().len()) as f64;
        let tick = (per_holding_time / 3.0).min(5e5).max(least).min(MOST_HITS * rate / busiest) as u64;
        Self { alias: Alias::new(&rates), spans, chances, rate, tick }
    }

    pub(super) fn slots(&self, pool: usize) -> u32 {
        self.spans[pool].slots()
    }

    pub(super) fn chances(&self) -> &[Chance] {
        &self.chances
    }

    /// Events per unit of time.
    pub(super) fn rate(&self) -> f64 {
        self.rate
    }

    /// Events between ticks.
    pub(super) fn tick(&self) -> u64 {
        self.tick
    }

    /// Makes an event of each word.
    #[inline(always)]
    pub(super) fn draw(&self, words: &[u64], events: &mut [Event]) {
        for (&word, event) in words.iter().zip(&mut *events) {
            event.pool = self.alias.pick(word);
        }
        // Two short loops keep more cache misses in flight than one long one.
        for (&word, event) in words.iter().zip(events) {
            let span = &self.spans[event.pool as usize];
            let point = ((u128::from(word.swap_bytes()) * u128::from(span.length)) >> 64) as i64 - span.load;
            event.slot = (point >> 32) as i32;
        }
    }
}
