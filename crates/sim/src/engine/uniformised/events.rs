//! Turns random numbers into events, a block at a time, by an alias table over the pools' arrivals and slots.

use std::hint::select_unpredictable;

use lossnet_model::{Network, machine};

use super::word;
use crate::rng::alias::Alias;
use crate::rng::xoshiro::{self, Xoshiro};

/// Events drawn at a time: few enough to stay in the first-level cache.
pub(super) const BLOCK: usize = 256;
/// A block is drawn in parts of this many events.
const PART: usize = 128;
/// The binary places of a fraction.
pub(super) const FRACTION_BITS: u32 = 31;
/// The fraction of an arrival, which is just beyond any slot's.
const ARRIVAL: u32 = 1 << FRACTION_BITS;

/// Events, with an array for each of their parts so that vector instructions can fill them.
#[repr(C, align(64))]
pub(super) struct Block {
    pub(super) pools: [u32; BLOCK],
    /// How far along its pool's slots each falls, from 0 to 1.
    pub(super) fractions: [u32; BLOCK],
    /// What each adds to its pool's [`word`], unless it falls on an empty slot.
    pub(super) changes: [i64; BLOCK],
    words: [u64; BLOCK + xoshiro::WIDTH],
}

impl Block {
    pub(super) fn new() -> Self {
        Self {
            pools: [0; BLOCK],
            fractions: [0; BLOCK],
            changes: [0; BLOCK],
            words: [0; BLOCK + xoshiro::WIDTH],
        }
    }

    #[inline(always)]
    pub(super) fn is_arrival(&self, event: usize) -> bool {
        self.fractions[event] == ARRIVAL
    }

    /// The arrivals among its first events.
    #[inline(always)]
    pub(super) fn arrivals(&self, events: usize) -> u64 {
        self.fractions[..events].iter().map(|fraction| fraction >> FRACTION_BITS).sum::<u32>().into()
    }

    /// Which of so many slots an event falls on.
    #[inline(always)]
    pub(super) fn slot(&self, event: usize, slots: usize) -> usize {
        ((u64::from(self.fractions[event]) * slots as u64) >> FRACTION_BITS) as usize
    }
}

/// A pool's part in the events.
pub(super) struct Chance {
    /// That an event is one of its arrivals.
    pub(super) arrival: f64,
    /// That an event falls on one given slot of it.
    pub(super) slot: f64,
}

impl Chance {
    /// The departures to be expected of a pool in a step, from the calls that it ended with and its [moment](word).
    #[inline(always)]
    pub(super) fn departures(&self, events: u64, calls: f64, moment: f64) -> f64 {
        (calls * events as f64 + moment) * self.slot
    }
}

/// The events between ticks: about a third of those in a holding time, so that the controls can follow the state, yet enough
/// to hide the work done on every pool and link at each tick.
pub(super) fn tick(network: &Network, per_holding_time: f64) -> f64 {
    let least = 1024.0 + 24.0 * (network.demands().len() + network.links().len()) as f64;
    (per_holding_time / 3.0).min(5e5).max(least)
}

pub(super) struct EventTable {
    /// Over each pool's slots, and then its arrivals.
    alias: Alias,
    slots: Vec<u32>,
    chances: Vec<Chance>,
    rate: f64,
    tick: u64,
}

impl EventTable {
    /// O(pools).
    pub(super) fn new(network: &Network, slots: Vec<u32>) -> Self {
        let demands =
            network.demand_ids().map(|demand| (network.load(demand), network.class_of(demand).holding_time));
        let pools = Vec::from_iter(demands.chain(network.classes().iter().map(|c| (0.0, c.holding_time))));
        let spans = || pools.iter().zip(&slots).map(|(&(load, time), &slots)| ([slots.into(), load], time));
        let rates = Vec::from_iter(spans().flat_map(|(span, time)| span.map(|part: f64| part / time)));
        let rate: f64 = rates.iter().sum();
        let chance =
            |&(load, time): &(f64, f64)| Chance { arrival: load / time / rate, slot: 1.0 / time / rate };
        let busiest =
            rates.chunks(2).take(network.demands().len()).map(|own| own[0] + own[1]).fold(0.0, f64::max);
        let tick = tick(network, spans().flat_map(|(span, _)| span).sum())
            .min(word::longest_step(busiest / rate)) as u64;
        Self { alias: Alias::new(&rates), chances: pools.iter().map(chance).collect(), slots, rate, tick }
    }

    /// By pool.
    pub(super) fn slots(&self) -> &[u32] {
        &self.slots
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

    /// Draws so many events, after those `before` them in this step. O(1) each.
    #[inline(never)]
    pub(super) fn draw(&self, (before, length): (u64, usize), generator: &mut Xoshiro, block: &mut Block) {
        let parts = length.div_ceil(PART);
        generator.fill(&mut block.words[..parts * PART + xoshiro::WIDTH]);
        let dither = block.words[parts * PART] as u32;
        machine::vectorised(
            machine::narrow_unit(),
            #[inline(always)]
            || {
                for part in 0..parts.min(BLOCK / PART) {
                    let (first, time) = (part * PART, (before as usize + part * PART) as u32 + 1);
                    let [picking, placing]: &[[u32; PART]; 2] =
                        bytemuck::cast_ref(&block.words.as_chunks::<PART>().0[part]);
                    let items = self.alias.pick_each(picking, dither);
                    for k in 0..PART {
                        block.pools[first + k] = items[k] >> 1;
                        block.fractions[first + k] =
                            select_unpredictable(items[k] & 1 == 1, ARRIVAL, placing[k] >> 1);
                    }
                    for k in 0..PART {
                        let arrives = i64::from(block.fractions[first + k] as i32) >> 63;
                        block.changes[first + k] = word::change(arrives, i64::from(time) + k as i64);
                    }
                }
            },
        );
    }
}
