//! How long each pool's span is in the modulated chain: first the demands' pools, then the classes' lists.

use lossnet_model::{DemandId, Network};

use crate::engine::direct_link;
use crate::engine::pool_size::{HEADROOM, room_for};
use crate::rng::alias::Alias;

/// Spans are fixed-point numbers with this unit, which stands for one event in a holding time.
pub(super) const ONE: f64 = (1u64 << 32) as f64;
/// Longer spans could overflow, and the lists of so many waiting callers could fill the memory.
const MOST_SPAN: f64 = 1e8;
const MOST_WAITING: f64 = 1e7;

pub(crate) struct Spans {
    pub(super) lengths: Vec<i64>,
    pub(super) alias: Alias,
    /// Events per unit of time, and between ticks.
    pub(super) rate: f64,
    pub(super) tick: u64,
    calls_per_time: f64,
}

/// The span for a demand with about this many direct calls and this rate, and room for them to swing either way.
fn span_for(network: &Network, demand: DemandId, (calls, rate): (f64, f64), headroom: f64) -> f64 {
    let traffic = network.traffic(demand);
    let fitting = direct_link(network, demand)
        .map_or(0, |link| network.link(link).capacity / network.class_of(demand).bandwidth);
    let variance = network.load(demand).max(calls) / (1.0 - traffic.slope);
    let swing = f64::from(room_for(variance, headroom)) - variance;
    let at = |change: f64| {
        let rate = (rate + traffic.slope * change).max(0.0);
        (calls + change).clamp(0.0, fitting.into())
            + if traffic.slope < 0.0 { rate.min(traffic.base) } else { rate }
    };
    // The sum has a corner where the direct link is full, and without other routes the calls stop there.
    let corner = (f64::from(fitting) - calls).clamp(-swing, swing);
    let most = if fitting > 0 && network.usable_routes(demand) == 1 { corner } else { swing };
    [most, corner, -swing].into_iter().map(at).fold(0.0, f64::max)
}

impl Spans {
    /// For a network in which nothing is blocked. `None` if it is too large for the engine.
    pub(crate) fn new(network: &Network) -> Option<Self> {
        let (mut spans, mut listed, mut waiting) = (Vec::new(), vec![0.0; network.classes().len()], 0.0);
        for demand in network.demand_ids() {
            let (load, traffic) = (network.load(demand), network.traffic(demand));
            spans.push(span_for(network, demand, (load, load), HEADROOM));
            listed[network.demand(demand).class.index()] +=
                if direct_link(network, demand).is_none() { load } else { 0.0 };
            waiting += load * traffic.persistence / traffic.retry_rate;
        }
        spans.extend(listed.into_iter().map(|load| f64::from(room_for(load, HEADROOM))));
        let most = network
            .demand_ids()
            .map(|demand| network.traffic(demand).base)
            .fold(network.total_load(), f64::max);
        (most <= MOST_SPAN && waiting <= MOST_WAITING)
            .then(|| Self::of(network, spans.into_iter().map(|span| (span * ONE).ceil() as i64).collect()))
    }

    fn of(network: &Network, lengths: Vec<i64>) -> Self {
        let classes = network.demand_ids().map(|demand| network.class_of(demand)).chain(network.classes());
        let rates: Vec<_> = lengths
            .iter()
            .zip(classes)
            .map(|(&span, class)| span as f64 / ONE / class.holding_time)
            .collect();
        // About a third of a holding time, yet long enough to hide the work done on every pool and link at each tick.
        let per_holding_time: f64 = lengths.iter().map(|&span| span as f64 / ONE).sum();
        let least = 1024.0 + 24.0 * (lengths.len() + network.links().len()) as f64;
        Self {
            alias: Alias::new(&rates),
            rate: rates.iter().sum(),
            tick: (per_holding_time / 3.0).min(5e5).max(least) as u64,
            calls_per_time: network.demand_ids().map(|demand| network.arrival_rate(demand)).sum(),
            lengths,
        }
    }

    /// Longer spans, if these are too short for some pool's calls and rate, which are in units of [`ONE`].
    pub(super) fn grown(&self, network: &Network, pools: &[(i64, i64)], headroom: f64) -> Option<Self> {
        let needed = |&(calls, rate): &(i64, i64)| calls + rate.max(0);
        if pools.iter().zip(&self.lengths).all(|(pool, &span)| needed(pool) <= span) {
            return None;
        }
        let span = |(index, pool): (usize, &(i64, i64))| {
            let (calls, rate) = (pool.0 as f64 / ONE, pool.1 as f64 / ONE);
            let wanted = match index < network.demands().len() {
                true => span_for(network, DemandId::new(index), (calls, rate), headroom),
                // The lists of a large network swing by far more than a Poisson count would.
                false => room_for(1.05 * calls, headroom).into(),
            };
            ((wanted * ONE).ceil() as i64).max(needed(pool)).max(self.lengths[index])
        };
        Some(Self::of(network, pools.iter().enumerate().map(span).collect()))
    }

    /// The events drawn for each first attempt, at the start.
    pub(crate) fn events_per_call(&self) -> f64 {
        self.rate / self.calls_per_time
    }
}
