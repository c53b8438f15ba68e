//! The event scheduler for exponential holding times with one mean: a plain list, with no clock. O(1) an event.
//!
//! With n calls on the jump chain and a total load of ρ, the next event is an arrival with chance ρ / (ρ + n), and otherwise
//! the end of any one call. Blocked calls stay on the jump chain too, holding nothing. So the events do not depend on
//! what the network does with its calls, and every routing rule sees the same ones.
//!
//! Whether an event is an arrival cannot be foreseen, and a wrong guess costs the processor more than a departure does. So
//! each arrival comes after one departure, which may be of nothing. Only one in four has more.

use std::hint::select_unpredictable;
use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::scheduler::Scheduler;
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

pub(super) fn fixed_load(network: &Network) -> u64 {
    (network.total_load() * ONE).round() as u64
}

/// The place, from 1, of the one among `count` calls that a word's trailing bits end, or 0 if they bring an arrival.
#[inline(always)]
pub(super) fn ending(word: u64, load: u64, count: usize) -> usize {
    let span = load + ((count as u64) << 32);
    let point = ((u128::from(word.swap_bytes()) * u128::from(span)) >> 64) as i64 - load as i64;
    ((point >> 32) + 1).max(0) as usize
}

/// Takes out the call at a place, or nothing at 0.
#[inline(always)]
pub(super) fn take<H: Copy>(calls: &mut [H], count: &mut usize, place: usize) -> H {
    let (held, last) = (calls[place], calls[*count]);
    calls[select_unpredictable(place > 0, place, *count + 1)] = last;
    *count -= usize::from(place > 0);
    held
}

/// The arrivals that were to be expected in a step, from the sum of the calls that they `found`.
///
/// At each event, n / ρ for an arrival and −1 for a departure have a mean of zero. Their sum is the surplus.
pub(super) fn expected_arrivals(load: u64, arrivals: u64, found: u64, departures: u64) -> f64 {
    arrivals as f64 - (found as f64 * ONE / load as f64 - departures as f64)
}

#[derive(Clone)]
pub(super) struct JumpChain<H> {
    demands: Arc<Alias>,
    load: u64,
    /// A call that holds nothing, those on the jump chain, and at least one place more.
    calls: Vec<H>,
    count: usize,
    /// The demand of the next arrival, drawn at the last one so that the processor need not wait for it.
    next: Option<DemandId>,
    /// In this step: the arrivals, the sum of the calls that they found on the jump chain, and the departures.
    arrivals: u64,
    found: u64,
    departures: u64,
}

impl<H: Copy> JumpChain<H> {
    pub(super) fn new(network: &Network, nothing: H) -> Self {
        let loads: Vec<_> = network.demand_ids().map(|demand| network.load(demand)).collect();
        Self {
            demands: Alias::new(&loads).into(),
            load: fixed_load(network),
            calls: vec![nothing; 2],
            count: 0,
            next: None,
            arrivals: 0,
            found: 0,
            departures: 0,
        }
    }

    #[inline(always)]
    fn push(&mut self, held: H) {
        self.count += 1;
        if self.count + 1 >= self.calls.len() {
            self.calls.resize(self.count + 2, self.calls[0]);
        }
        self.calls[self.count] = held;
    }
}

impl<H: Copy + Send> Scheduler<H> for JumpChain<H> {
    const IS_POISSON: bool = true;

    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams, mut release: impl FnMut(H)) -> Option<DemandId> {
        let ([first, second], before) = (random.next_words(), self.count);
        let mut place = ending(first, self.load, self.count);
        release(take(&mut self.calls, &mut self.count, place));
        place = select_unpredictable(place > 0, ending(second, self.load, self.count), 0);
        while place > 0 {
            release(take(&mut self.calls, &mut self.count, place));
            place = ending(random.traffic_word(), self.load, self.count);
        }
        self.arrivals += 1;
        self.found += self.count as u64;
        self.departures += (before - self.count) as u64;
        // A word's leading bits are still unused.
        let pick = |word| DemandId::new(self.demands.pick(word) as usize);
        Some(self.next.replace(pick(second)).unwrap_or_else(|| pick(random.traffic_word())))
    }

    #[inline(always)]
    fn enter(&mut self, _: DemandId, held: Option<H>, _: &mut RandomStreams) -> f32 {
        self.push(held.unwrap_or_else(|| self.calls[0]));
        1.0
    }

    fn enter_in_progress(&mut self, _: DemandId, held: H, _: &mut RandomStreams) {
        self.push(held);
    }

    fn begin_step(&mut self) {
        (self.arrivals, self.found, self.departures) = (0, 0, 0);
    }

    fn expected_arrivals(&self) -> f64 {
        expected_arrivals(self.load, self.arrivals, self.found, self.departures)
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.calls[1..=self.count].to_vec()
    }
}
