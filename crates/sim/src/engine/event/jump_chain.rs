//! The event scheduler for exponential holding times with one mean: a plain list, with no clock. O(1) an event.
//!
//! With n calls on the jump chain and a total load of ρ, the next event is an arrival with chance ρ / (ρ + n), and otherwise
//! the end of any one call. Blocked calls stay on the jump chain too, holding nothing. So the events do not depend on
//! what the network does with its calls, and every routing rule sees the same ones.

use std::sync::Arc;

use lossnet_model::{DemandId, Network};

use super::scheduler::{Event, Scheduler};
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
    calls: Vec<Option<H>>,
    /// The demand of the next arrival, drawn at the last one so that the processor need not wait for it.
    next: Option<DemandId>,
    /// In this step: the arrivals, the sum of the calls that they found on the jump chain, and the departures.
    arrivals: u64,
    found: u64,
    departures: u64,
}

impl<H> JumpChain<H> {
    pub(super) fn new(network: &Network) -> Self {
        let loads: Vec<_> = network.demand_ids().map(|demand| network.load(demand)).collect();
        let load = (network.total_load() * ONE).round() as u64;
        Self {
            demands: Alias::new(&loads).into(),
            load,
            calls: Vec::new(),
            next: None,
            arrivals: 0,
            found: 0,
            departures: 0,
        }
    }
}

impl<H: Copy + Send> Scheduler<H> for JumpChain<H> {
    const IS_POISSON: bool = true;

    #[inline(always)]
    fn next_event(&mut self, random: &mut RandomStreams) -> Event<H> {
        loop {
            // The word's trailing bits pick the event, and its leading ones a demand.
            let (word, span) = (random.traffic_word(), self.load + ((self.calls.len() as u64) << 32));
            let point = ((u128::from(word.swap_bytes()) * u128::from(span)) >> 64) as u64;
            let Some(point) = point.checked_sub(self.load) else {
                self.arrivals += 1;
                self.found += self.calls.len() as u64;
                let pick = |word| DemandId::new(self.demands.pick(word) as usize);
                return Event::Arrival(
                    self.next.replace(pick(word)).unwrap_or_else(|| pick(random.traffic_word())),
                );
            };
            self.departures += 1;
            if let Some(held) = self.calls.swap_remove((point >> 32) as usize) {
                return Event::Departure(held);
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, _: DemandId, held: Option<H>, _: &mut RandomStreams) -> f32 {
        self.calls.push(held);
        1.0
    }

    fn enter_in_progress(&mut self, _: DemandId, held: H, _: &mut RandomStreams) {
        self.calls.push(Some(held));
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
        self.calls.iter().copied().flatten().collect()
    }
}
