//! One load, and the work that it has had.

use std::time::Duration;

use lossnet_model::{LinkId, Network};
use lossnet_solve::Method;

use crate::Comparison;

/// A first run lasts about this many holding times, and has at least the second number of calls.
const FIRST_HOLDING_TIMES: f64 = 50.0;
const LEAST_CALLS: f64 = 4e5;

/// What is being looked at, and so comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Focus {
    /// The load factor.
    pub load_factor: f64,
    /// A link whose occupancy is wanted.
    pub link: Option<LinkId>,
}

#[derive(Default)]
pub(super) struct Probe {
    pub(super) load_factor: f64,
    pub(super) is_on_curve: bool,
    /// The simulations that it has had, and how long the last took.
    pub(super) runs: u32,
    pub(super) last_run: Duration,
    /// The methods that have been tried on it, which are the first ones.
    pub(super) solves: usize,
    pub(super) comparison: Option<Comparison>,
    /// Why its last simulation gave nothing, and why any method did.
    pub(super) failure: Option<String>,
    pub(super) refusals: Vec<(Method, String)>,
}

impl Probe {
    pub(super) fn new(load_factor: f64) -> Self {
        Self { load_factor, ..Self::default() }
    }
}

/// The calls offered in a unit of time, and the longest mean holding time.
pub(super) fn tempo(network: &Network) -> (f64, f64) {
    let holding_times = network.demand_ids().map(|demand| network.class_of(demand).holding_time);
    (network.demand_ids().map(|demand| network.arrival_rate(demand)).sum(), holding_times.fold(0.0, f64::max))
}

/// A positive number to one digit.
pub(super) fn one_digit(number: f64) -> f64 {
    format!("{number:.0e}").parse().unwrap_or(number)
}

/// The calls of a run that follows so many shorter ones.
pub(super) fn calls(network: &Network, earlier: u32) -> u64 {
    let (rate, longest) = tempo(network);
    (one_digit((FIRST_HOLDING_TIMES * rate * longest).max(LEAST_CALLS)) as u64)
        .saturating_mul(4u64.pow(earlier))
}
