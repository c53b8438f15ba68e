//! The event scheduler for exponential holding times with one mean: a plain list, with no clock. O(1) an event.
//!
//! With n calls on the jump chain and a total load of ρ, the next event is an arrival with chance ρ / (ρ + n), and otherwise
//! the end of any one call. Blocked calls stay on the jump chain too, holding nothing. So the events do not depend on
//! what the network does with its calls, and every routing rule sees the same ones.
//!
//! Whether an event is an arrival cannot be foreseen, and a wrong guess costs the processor more than a departure does. So
//! each arrival comes after one departure, which may be of nothing, and takes that call's place. Only one in four has more.

use std::hint::select_unpredictable;
use std::mem::replace;
use std::ops::Range;
use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::carrier::Carrier;
use super::scheduler::Scheduler;
use crate::engine::Tally;
use crate::rng::RandomStreams;
use crate::rng::alias::Alias;

/// The load is a fixed-point number with this unit.
const ONE: f64 = (1u64 << 32) as f64;
/// A lighter load would be rounded too much, and a heavier one would fill the memory with blocked calls.
const LOADS: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

pub(super) fn suits(network: &Network) -> bool {
    let loaded = network.demand_ids().filter(|&demand| network.load(demand) > 0.0);
    let mut times = loaded.map(|demand| network.class_of(demand).holding_time);
    LOADS.contains(&network.total_load()) && times.next().is_some_and(|first| times.all(|time| time == first))
}

/// The arrivals that are drawn at once.
const BLOCK: usize = 128;

#[derive(Clone)]
pub(super) struct JumpChain<H> {
    alias: Arc<Alias>,
    load: u64,
    /// The first `count` are on the jump chain. There are enough others for the rest of the block, and they hold nothing.
    calls: Vec<H>,
    count: usize,
    nothing: H,
    /// The place of the call that arrived last.
    place: usize,
    /// The demand of the next arrival, drawn at the last one so that the processor need not wait for it.
    next: usize,
    /// For each arrival of a block, half a word for each of the first two events that lead to it, and a word for the next demand.
    words: [[u64; 2]; BLOCK],
    used: usize,
    /// In this step: the count at its start, and the sum of the calls that arrivals found on the jump chain.
    started: usize,
    found: u64,
}

impl<H: Copy> JumpChain<H> {
    pub(super) fn new(network: &Network, nothing: H) -> Self {
        let loads: Vec<_> = network.demand_ids().map(|demand| network.load(demand)).collect();
        Self {
            alias: Alias::new(&loads).into(),
            load: (network.total_load() * ONE).round() as u64,
            calls: Vec::new(),
            count: 0,
            nothing,
            place: 0,
            next: 0,
            words: [[0; 2]; BLOCK],
            used: BLOCK,
            started: 0,
            found: 0,
        }
    }

    /// Uses up to `most` of the block's arrivals, after drawing a new one if none is left.
    #[inline(always)]
    fn take(&mut self, most: u64, random: &mut RandomStreams) -> Range<usize> {
        if self.used == BLOCK {
            self.draw(random);
        }
        let start = self.used;
        self.used += most.min((BLOCK - start) as u64) as usize;
        start..self.used
    }

    #[inline(never)]
    fn draw(&mut self, random: &mut RandomStreams) {
        random.traffic_blocks.fill(self.words.as_flattened_mut());
        // Drawn again, so that a block owes nothing to the numbers before it.
        self.next = self.alias.pick(random.traffic_word()) as usize;
        self.used = 0;
        self.calls.resize(self.calls.len().max(self.count + BLOCK), self.nothing);
    }
}

/// Ends the calls that come before the next arrival, of the `count` in `calls`. Returns how many are left, and a place for the
/// arrival, which makes the list whole again.
#[inline(always)]
fn depart<H: Copy>(
    (calls, before): (&mut [H], usize),
    (load, nothing): (u64, &H),
    (word, random): (u64, &mut RandomStreams),
    mut release: impl FnMut(&H),
) -> (usize, usize) {
    // The place of the call that half a word ends, among so many. A place beyond them is an arrival.
    let ending = |half: u32, count: usize| {
        ((u128::from(half) * u128::from(load + ((count as u64) << 32))) >> 64) as usize
    };
    let mut place = ending(word as u32, before).min(before);
    release(&calls[place]);
    let mut count = before - usize::from(place < before);
    // After an arrival there is no second event. Any other way of saying so is compiled to a branch.
    let mut next = ending(select_unpredictable(count < before, (word >> 32) as u32, !0), count);
    while next < count {
        calls[place] = calls[count];
        calls[count] = *nothing;
        (place, count) = (next, count - 1);
        release(&calls[place]);
        next = ending(random.traffic_word() as u32, count);
    }
    (count, place)
}

impl<H: Copy + Send> Scheduler<H> for JumpChain<H> {
    const IS_POISSON: bool = true;

    fn next_arrival(&mut self, random: &mut RandomStreams, release: impl FnMut(&H)) -> Option<DemandId> {
        let arrival = self.take(1, random).start;
        let (count, place) = depart(
            (&mut self.calls, self.count),
            (self.load, &self.nothing),
            (self.words[arrival][0], random),
            release,
        );
        (self.count, self.place, self.found) = (count + 1, place, self.found + count as u64);
        self.calls[place] = self.nothing;
        Some(DemandId::new(replace(&mut self.next, self.alias.pick(self.words[arrival][1]) as usize)))
    }

    fn enter(&mut self, _: DemandId, held: Option<H>, _: &mut RandomStreams) -> f32 {
        self.calls[self.place] = held.unwrap_or(self.nothing);
        1.0
    }

    #[inline(always)]
    fn offer_to(
        &mut self,
        carrier: &mut impl Carrier<Held = H>,
        calls: u64,
        random: &mut RandomStreams,
        tally: &mut Tally,
    ) -> u64 {
        let mut left = calls;
        while left > 0 {
            let arrivals = self.take(left, random);
            left -= arrivals.len() as u64;
            let (list, alias, nothing) = (&mut self.calls[..], &*self.alias, self.nothing);
            let (mut count, mut next, mut found) = (self.count, self.next, 0);
            for &[halves, word] in &self.words[arrivals] {
                let (staying, place) = depart(
                    (list, count),
                    (self.load, &nothing),
                    (halves, random),
                    #[inline(always)]
                    |held| carrier.release(held),
                );
                let demand = replace(&mut next, alias.pick(word) as usize);
                (count, found) = (staying + 1, found + staying as u64);
                tally.offered[demand] += 1;
                tally.surplus[demand] += 1.0;
                list[place] =
                    carrier.carry(DemandId::new(demand), &mut random.routing, tally).unwrap_or(nothing);
            }
            (self.count, self.next, self.found) = (count, next, self.found + found);
        }
        calls
    }

    fn enter_in_progress(&mut self, _: DemandId, held: H, _: &mut RandomStreams) {
        self.calls.insert(self.count, held);
        self.count += 1;
    }

    fn begin_step(&mut self) {
        (self.started, self.found) = (self.count, 0);
    }

    fn restart(&mut self) {
        self.used = BLOCK;
    }

    /// At each event, n / ρ for an arrival and −1 for a departure have a mean of zero. Their sum is the surplus.
    fn expected_arrivals(&self, arrivals: u64) -> f64 {
        let departures = arrivals + self.started as u64 - self.count as u64;
        arrivals as f64 - (self.found as f64 * ONE / self.load as f64 - departures as f64)
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.calls[..self.count].to_vec()
    }
}
