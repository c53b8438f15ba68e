//! Batches of attempts, as estimates of figures that weight each demand by its load.
//!
//! Poisson calls come in proportion to the loads, so their counts need only be added. Retries and other traffic do not.
//! But in the long run a demand's load is its carried calls plus κ for each blocked attempt, where κ is
//! [`lossnet_model::Traffic::loss_per_block`]. So that sum stands in for the calls offered, and κ times the blocked attempts
//! for the calls never carried. The second has none of the noise that the load less the carried calls would have.

use lossnet_model::DemandId;

use super::batches::{Series, batches};
use crate::run::plan::Plan;
use crate::run::record::{Batch, Record};

/// What is averaged over demands.
#[derive(Clone, Copy)]
pub(super) enum Share {
    /// The share of attempts that are blocked.
    Blocked,
    /// The share of the load that is never carried.
    Unserved,
}

/// The batches of some demands together. Each comes with what one of its calls counts for.
pub(super) fn series(
    plan: &Plan<'_>,
    records: &[&Record],
    members: &[(DemandId, f64)],
    share: Share,
) -> Series {
    if plan.has_plain_traffic {
        let sum = |calls: &[u64]| members.iter().map(|&(id, weight)| calls[id.index()] as f64 * weight).sum();
        return Series::new(records, |batch| (sum(&batch.offered), sum(&batch.blocked)));
    }
    let mut series = Series::new(records, |_| (0.0, 0.0));
    for &(demand, weight) in members.iter().filter(|(_, weight)| *weight > 0.0) {
        let counts =
            |batch: &Batch| (batch.offered[demand.index()] as f64, batch.blocked[demand.index()] as f64);
        let (all_attempts, all_blocked) =
            batches(records).map(counts).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let (loss, ratio) =
            (plan.network.traffic(demand).loss_per_block(), all_blocked / all_attempts.max(1.0));
        for (index, (attempts, blocked)) in batches(records).map(counts).enumerate() {
            series.offered[index] += weight * (attempts - blocked + loss * blocked);
            series.blocked[index] += weight
                * match share {
                    Share::Unserved => loss * blocked,
                    // The load times the blocking is K − (1 − κ) K² / N, of K blocked attempts in N. The delta method
                    // gives a batch's part in that. Taking one K / N from the other batches removes the square's bias.
                    Share::Blocked => {
                        let elsewhere = (all_blocked - blocked) / (all_attempts - attempts).max(1.0);
                        blocked - (1.0 - loss) * (blocked * (ratio + elsewhere) - attempts * ratio * ratio)
                    }
                };
        }
    }
    series
}

/// Every demand, each with its weight.
pub(super) fn all(weights: &[f64]) -> Vec<(DemandId, f64)> {
    weights.iter().enumerate().map(|(index, &weight)| (DemandId::new(index), weight)).collect()
}
