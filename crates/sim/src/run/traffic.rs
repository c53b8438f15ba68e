//! How much longer a run must be for traffic that is not plain. These are cautious guesses, and the batches have the last word.

use lossnet_model::{DemandId, Network};

/// A light demand's slow gaps count for at most this many holding times.
const LONGEST_GAPS: f64 = 100.0;
/// Stands in for the variance of gaps that have none.
const UNBOUNDED_VARIANCE: f64 = 20.0;

/// The variance of a demand's calls over their mean, or 1 if that is more.
pub(crate) fn clumping(network: &Network, demand: DemandId) -> f64 {
    let traffic = network.traffic(demand);
    let of_gaps = traffic.gaps.map_or(1.0, |law| law.variance().unwrap_or(UNBOUNDED_VARIANCE));
    of_gaps.max(1.0 / (1.0 - traffic.slope)).max(1.0)
}

/// How many times more attempts one spell of blocking may turn away than it would of plain calls.
pub(crate) fn burstiness(network: &Network, demand: DemandId) -> f64 {
    let traffic = network.traffic(demand);
    // A caller goes on until it gives up, or until the spell ends within about a holding time.
    let attempts = 1.0 / (1.0 - traffic.persistence * traffic.retry_rate / (1.0 + traffic.retry_rate));
    clumping(network, demand) * attempts
}

/// For how many of its holding times a demand's traffic remembers its past: 1 for plain calls.
pub(crate) fn memory(network: &Network, demand: DemandId) -> f64 {
    let (traffic, clumping) = (network.traffic(demand), clumping(network, demand));
    let of_arrivals = match traffic.gaps {
        Some(_) => ((clumping - 1.0) / traffic.base).min(LONGEST_GAPS),
        None => clumping,
    };
    // Taking half of all attempts to be blocked, a caller makes this many, and a run's calls are that much closer in time.
    let attempts = 1.0 / (1.0 - traffic.persistence / 2.0);
    let of_retries = if traffic.persistence > 0.0 { attempts / traffic.retry_rate } else { 0.0 };
    attempts * of_arrivals.max(of_retries).max(1.0)
}
