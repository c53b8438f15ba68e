//! How many of a demand's callers the chain lets wait to retry. One who finds that many waiting gives up.
//!
//! They would be most if every attempt were blocked and first attempts came at their highest rate λ. With a chance p of
//! retrying after a mean delay δ, their number would then be Poisson, with mean λ p δ / (1 − p). Whatever the network does,
//! it has no more than that, so this number's tail bounds the chance of all the states that are left out.

use lossnet_model::{DemandId, Network, Phases};

/// That chance is at most this, for each demand.
pub(crate) const LEFT_OUT: f64 = 1e-9;
/// No chain could hold a greater mean.
const GREATEST_MEAN: f64 = 3e6;

/// By demand, the most who may wait: 0 where none does, and `None` where nothing is proven.
pub(crate) fn proven(network: &Network) -> Vec<Option<u32>> {
    let of_demand = |demand| {
        let traffic = network.traffic(demand);
        // The callers of a demand that is never carried touch nothing, and are all blocked.
        if traffic.persistence == 0.0 || traffic.base == 0.0 || !network.can_ever_carry(demand) {
            return Some(0);
        }
        let mean = highest_rate(network, demand) * traffic.persistence
            / (traffic.retry_rate * (1.0 - traffic.persistence));
        let by_tail = (mean <= GREATEST_MEAN).then(|| poisson_quantile(mean));
        by_tail.into_iter().chain(traffic.sources).min()
    };
    network.demand_ids().map(of_demand).collect()
}

fn highest_rate(network: &Network, demand: DemandId) -> f64 {
    let traffic = network.traffic(demand);
    let fitting = |route: lossnet_model::Route<'_>| {
        let circuits = route.iter().map(|&link| network.link(link).capacity).min().unwrap_or(0);
        network.width(demand, &route).map_or(0.0, |width| f64::from(circuits / width))
    };
    match traffic.gaps.and_then(|law| law.phases()) {
        Some(Phases::InSeries(phases)) => traffic.base * f64::from(phases),
        Some(Phases::InParallel([fast, _])) => traffic.base * fast,
        None => {
            let calls: f64 = network.routes(demand).take(network.usable_routes(demand)).map(fitting).sum();
            traffic.base + traffic.slope.max(0.0) * calls
        }
    }
}

/// A number that a Poisson count exceeds with a chance under [`LEFT_OUT`]. Beyond the mean the terms fall faster than a
/// geometric series does.
fn poisson_quantile(mean: f64) -> u32 {
    let (mut most, mut log_next) = (0, mean.ln() - mean);
    while most == 0
        || f64::from(most + 2) <= mean
        || log_next - (1.0 - mean / f64::from(most + 2)).ln() > LEFT_OUT.ln()
    {
        most += 1;
        log_next += (mean / f64::from(most + 1)).ln();
    }
    most
}
