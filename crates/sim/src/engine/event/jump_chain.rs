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

#[derive(Clone)]
pub(super) struct JumpChain<H> {
    demands: Arc<Alias>,
    load: u64,
    /// A call that holds nothing, those on the jump chain, and at least one place more.
    calls: Vec<H>,
    count: usize,
    nothing: H,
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
            load: (network.total_load() * ONE).round() as u64,
            calls: vec![nothing; 2],
            count: 0,
            nothing,
            next: None,
            arrivals: 0,
            found: 0,
            departures: 0,
        }
    }

    /// The place of the call that a word's trailing bits end, or 0 if they bring an arrival.
    #[inline(always)]
    fn ending(&self, word: u64, count: usize) -> usize {
        let span = self.load + ((count as u64) << 32);
        let point = ((u128::from(word.swap_bytes()) * u128::from(span)) >> 64) as i64 - self.load as i64;
        ((point >> 32) + 1).max(0) as usize
    }

    #[inline(always)]
    fn push(&mut self, held: H) {
        self.count += 1;
        if self.count + 1 >= self.calls.len() {
            self.calls.resize(self.count + 2, self.nothing);
        }
        self.calls[self.count] = held;
    }
}

impl<H: Copy + Send> Scheduler<H> for JumpChain<H> {
    const IS_POISSON: bool = true;

    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams, mut release: impl FnMut(H)) -> Option<DemandId> {
        let ([first, second], mut count) = (random.next_words(), self.count);
        let place = self.ending(first, count);
        let (held, last) = (self.calls[place], self.calls[count]);
        self.calls[select_unpredictable(place > 0, place, count + 1)] = last;
        count -= usize::from(place > 0);
        release(held);
        // A word of 0 ends no call. A choice between the places themselves would be compiled to a branch.
        let mut place = self.ending(select_unpredictable(place > 0, second, 0), count);
        while place > 0 {
            let last = self.calls[count];
            release(std::mem::replace(&mut self.calls[place], last));
            count -= 1;
            place = self.ending(random.traffic_word(), count);
        }
        self.found += count as u64;
        self.departures += (std::mem::replace(&mut self.count, count) - count) as u64;
        self.arrivals += 1;
        // A word's leading bits are still unused.
        let pick = |word| DemandId::new(self.demands.pick(word) as usize);
        Some(self.next.replace(pick(second)).unwrap_or_else(|| pick(random.traffic_word())))
    }

    #[inline(always)]
    fn enter(&mut self, _: DemandId, held: Option<H>, _: &mut RandomStreams) -> f32 {
        self.push(held.unwrap_or(self.nothing));
        1.0
    }

    fn enter_in_progress(&mut self, _: DemandId, held: H, _: &mut RandomStreams) {
        self.push(held);
    }

    fn begin_step(&mut self) {
        (self.arrivals, self.found, self.departures) = (0, 0, 0);
    }

    /// At each event, n / ρ for an arrival and −1 for a departure have a mean of zero. Their sum is the surplus.
    fn expected_arrivals(&self) -> f64 {
        self.arrivals as f64 - (self.found as f64 * ONE / self.load as f64 - self.departures as f64)
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.calls[1..=self.count].to_vec()
    }
}
