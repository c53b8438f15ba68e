//! The jump chain for traffic that retries, or whose rate depends on its calls. O(1) an event.
//!
//! Each kind of event is proposed at a rate that is easy to sum, and then kept with the chance that makes its rate right.
//! That is called thinning. Time is in the one mean holding time.

use std::sync::Arc;

use lossnet_model::{DemandId, Network, Traffic};
use rand::RngExt;

use super::scheduler::Scheduler;
use crate::rng::RandomStreams;
use crate::rng::alias::Alias;

/// Beyond this many proposals for each call, the calendar is faster.
const MOST_PROPOSALS: f64 = 20.0;

pub(super) fn suits(network: &Network) -> bool {
    network.demand_ids().map(|demand| network.traffic(demand).base).sum::<f64>()
        <= MOST_PROPOSALS * network.total_load()
}

#[derive(Clone)]
pub(super) struct ThinnedChain<H> {
    traffic: Arc<[Traffic]>,
    /// Picks demands by their rates with no call in progress, whose sum is `base`.
    demands: Arc<Alias>,
    base: f64,
    /// The greatest rates at which a call in progress brings another, and a waiting caller retries.
    slope: f64,
    retry_rate: f64,
    calls: Vec<(H, DemandId)>,
    callers: Vec<DemandId>,
    /// The lengths of those two lists by demand.
    counts: Vec<u32>,
    waiting: Vec<u32>,
    inspection_rate: f64,
    /// The demand of the next first attempt that is proposed, drawn at the last so that the processor need not wait for it.
    next: Option<DemandId>,
}

impl<H> ThinnedChain<H> {
    /// It is inspected about once in `tick` calls.
    pub(super) fn new(network: &Network, tick: u64) -> Self {
        let traffic: Arc<[_]> = network.demand_ids().map(|demand| network.traffic(demand)).collect();
        let bases: Vec<_> = traffic.iter().map(|traffic| traffic.base).collect();
        let base: f64 = bases.iter().sum();
        let retrying = traffic.iter().filter(|traffic| traffic.persistence > 0.0);
        Self {
            demands: Alias::new(&bases).into(),
            base,
            slope: traffic.iter().map(|traffic| traffic.slope).fold(0.0, f64::max),
            retry_rate: retrying.map(|traffic| traffic.retry_rate).fold(0.0, f64::max),
            traffic,
            calls: Vec::new(),
            callers: Vec::new(),
            counts: vec![0; bases.len()],
            waiting: vec![0; bases.len()],
            inspection_rate: network.total_load() / tick as f64,
            next: None,
        }
    }
}

/// The position in a list of `length` items that a point falls on, if each takes up `width`, and how far into that item it is.
#[inline(always)]
fn place(point: f64, width: f64, length: usize) -> (usize, f64) {
    let position = ((point / width) as usize).min(length - 1);
    (position, point - position as f64 * width)
}

impl<H: Copy + Send> Scheduler<H> for ThinnedChain<H> {
    const IS_POISSON: bool = false;

    #[inline(always)]
    fn next_arrival(&mut self, random: &mut RandomStreams, mut release: impl FnMut(&H)) -> Option<DemandId> {
        loop {
            let of_calls = self.calls.len() as f64 * (1.0 + self.slope);
            let total = self.base + of_calls + self.callers.len() as f64 * self.retry_rate;
            let point =
                (random.traffic_word() >> 11) as f64 * ((total + self.inspection_rate) / (1u64 << 53) as f64);
            if point >= total {
                return None;
            } else if point < self.base {
                let mut pick = || DemandId::new(self.demands.pick(random.traffic_word()) as usize);
                let demand = self.next.replace(pick()).unwrap_or_else(pick);
                let (traffic, index) = (&self.traffic[demand.index()], demand.index());
                let is_kept = traffic.slope >= 0.0
                    || point * traffic.base
                        < self.base * traffic.fresh_rate(self.counts[index], self.waiting[index]);
                if is_kept {
                    return Some(demand);
                }
            } else if point < self.base + of_calls {
                let (position, within) = place(point - self.base, 1.0 + self.slope, self.calls.len());
                let (held, demand) = self.calls[position];
                if within < 1.0 {
                    self.calls.swap_remove(position);
                    self.counts[demand.index()] -= 1;
                    release(&held);
                } else if within - 1.0 < self.traffic[demand.index()].slope {
                    return Some(demand);
                }
            } else {
                let (position, within) =
                    place(point - self.base - of_calls, self.retry_rate, self.callers.len());
                let demand = self.callers[position];
                if within < self.traffic[demand.index()].retry_rate {
                    self.callers.swap_remove(position);
                    self.waiting[demand.index()] -= 1;
                    return Some(demand);
                }
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, demand: DemandId, held: Option<H>, random: &mut RandomStreams) -> f32 {
        match held {
            Some(held) => self.enter_in_progress(demand, held, random),
            None if random.traffic.random::<f64>() < self.traffic[demand.index()].persistence => {
                self.callers.push(demand);
                self.waiting[demand.index()] += 1;
            }
            None => {}
        }
        1.0
    }

    #[inline(always)]
    fn enter_in_progress(&mut self, demand: DemandId, held: H, _: &mut RandomStreams) {
        self.calls.push((held, demand));
        self.counts[demand.index()] += 1;
    }

    fn waiting(&self) -> &[u32] {
        &self.waiting
    }

    #[cfg(test)]
    fn in_progress(&self) -> Vec<H> {
        self.calls.iter().map(|call| call.0).collect()
    }
}
