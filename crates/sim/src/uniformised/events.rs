//! Turns one random word into one event, by an alias table over the pools.
//!
//! The word's leading bits pick the pool. Its trailing bits, reversed by the byte, pick a point in that
//! pool's span: its offered load, and then its slots, each of length 1. No general alias table exposes
//! its bits like this, and a second word for each event would cost a fifth of the speed.

use std::hint::select_unpredictable;

use lossnet_model::Network;

/// Events drawn at a time: few enough to stay in the first-level cache.
pub(super) const BLOCK: usize = 512;
/// Spans are fixed-point numbers with this unit, so a load is rounded by at most 2⁻³³ erlangs.
const ONE: f64 = (1u64 << 32) as f64;
/// The bits in which a pool counts its events, and its arrivals, in a step.
pub(super) const COUNT_BITS: u32 = 17;
/// The most events that a pool may expect in a step. Twice as many, which would overflow, is 256 standard
/// deviations more.
const MOST_STRUCK: f64 = (1 << (COUNT_BITS - 1)) as f64;

#[derive(Clone, Copy, Default)]
pub(super) struct Event {
    pub(super) pool: u32,
    /// The slot struck, negative for an arrival.
    pub(super) slot: i32,
}

impl Event {
    /// 1 for an arrival, else 0.
    #[inline(always)]
    pub(super) fn arrivals(self) -> u64 {
        u64::from(self.slot < 0)
    }
}

/// One for each pool, all equally likely.
#[derive(Clone, Copy)]
struct Bucket {
    /// The share of the bucket, in units of 2⁻³², that goes to its own pool.
    own: u32,
    alias: u32,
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
    /// That an event strikes one given slot of it.
    pub(super) slot: f64,
    /// That an event of its own does.
    pub(super) own_slot: f64,
}

pub(super) struct EventTable {
    buckets: Vec<Bucket>,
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
        let tick = (per_holding_time / 3.0).min(5e5).max(least).min(MOST_STRUCK * rate / busiest) as u64;
        Self { buckets: alias_buckets(&rates), spans, chances, rate, tick }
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
        let buckets = &self.buckets[..];
        let spans = &self.spans[..buckets.len()];
        for (&word, event) in words.iter().zip(&mut *events) {
            let scaled = u128::from(word) * buckets.len() as u128;
            let (index, within) = ((scaled >> 64) as usize, (scaled >> 32) as u32);
            let bucket = buckets[index];
            event.pool = select_unpredictable(within < bucket.own, index as u32, bucket.alias);
        }
        // Two short loops keep more cache misses in flight than one long one.
        for (&word, event) in words.iter().zip(events) {
            let span = &spans[event.pool as usize];
            let point = ((u128::from(word.swap_bytes()) * u128::from(span.length)) >> 64) as i64 - span.load;
            event.slot = (point >> 32) as i32;
        }
    }
}

/// Walker's alias table. Each pool's chance is right to 2⁻³² of the mean, and one of rate 0 is never drawn.
fn alias_buckets(rates: &[f64]) -> Vec<Bucket> {
    const FULL: i64 = 1 << 32;
    let (count, total) = (rates.len(), rates.iter().sum::<f64>());
    // Whole numbers, with the rounding left to the largest pool, so that they add up exactly.
    let mut shares: Vec<_> =
        rates.iter().map(|rate| (rate / total * count as f64 * ONE).round() as i64).collect();
    let largest = (0..count).max_by_key(|&pool| shares[pool]).unwrap_or(0);
    shares[largest] += count as i64 * FULL - shares.iter().sum::<i64>();

    let mut buckets: Vec<_> = (0..count as u32).map(|pool| Bucket { own: 0, alias: pool }).collect();
    let (mut short, mut long): (Vec<_>, Vec<_>) = (0..count).partition(|&pool| shares[pool] < FULL);
    while let (Some(pool), Some(&donor)) = (short.pop(), long.last()) {
        buckets[pool] = Bucket { own: shares[pool] as u32, alias: donor as u32 };
        shares[donor] -= FULL - shares[pool];
        if shares[donor] < FULL {
            short.extend(long.pop());
        }
    }
    buckets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_alias_table_gives_each_pool_its_share() {
        let rates = [3.0, 0.0, 1e-3, 250.0, 17.5];
        let mut shares = [0.0; 5];
        for (pool, bucket) in alias_buckets(&rates).into_iter().enumerate() {
            shares[pool] += f64::from(bucket.own) / ONE / 5.0;
            shares[bucket.alias as usize] += (1.0 - f64::from(bucket.own) / ONE) / 5.0;
        }
        assert_eq!(shares[1], 0.0);
        for (share, rate) in shares.iter().zip(rates) {
            assert!((share - rate / rates.iter().sum::<f64>()).abs() <= 1.0 / ONE);
        }
    }
}
