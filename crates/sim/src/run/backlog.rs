//! Watches callers who never give up, and stops a run in which they pile up.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lossnet_model::{DemandId, Network, PILE_UP_ADVICE};

use crate::Error;

/// Waiting callers have piled up if they are more than the sum of four things. The first two are a queue that one group
/// reaches only if it is over 99% full: so many callers, and so many standard deviations of the load. The third is the
/// load itself, which a congested start can turn away. The last is those who make so many retries for each first attempt.
const CALLERS: f64 = 2000.0;
const DEVIATIONS: f64 = 100.0;
const RETRIES: f64 = 20.0;

#[derive(Default)]
pub(crate) struct Backlog {
    /// The demands whose callers can pile up, each with the most that may wait, and the most for them all.
    limits: Vec<(DemandId, f64)>,
    limit: f64,
    has_piled_up: AtomicBool,
}

impl Backlog {
    /// Refuses a network in which they are sure to.
    pub(crate) fn new(network: &Network) -> Result<Self, Error> {
        network.check_overload().map_err(Error::PilesUp)?;
        let watched: Vec<_> =
            network.demand_ids().filter(|&demand| network.traffic(demand).can_pile_up()).collect();
        let limit = |demands: &[DemandId]| {
            let sum = |of: &dyn Fn(DemandId) -> f64| {
                demands.iter().map(|&id| network.load(id) * of(id)).sum::<f64>()
            };
            let spread = sum(&|id| super::traffic::clumping(network, id).powi(2)).sqrt();
            CALLERS + DEVIATIONS * spread + sum(&|id| 1.0 + RETRIES / network.traffic(id).retry_rate)
        };
        let limits = watched.iter().map(|&demand| (demand, limit(&[demand]))).collect();
        Ok(Self { limits, limit: limit(&watched), has_piled_up: false.into() })
    }

    /// The same, with room for this many more callers.
    pub(crate) fn allowing(mut self, callers: f64) -> Self {
        self.limits.iter_mut().for_each(|(_, limit)| *limit += callers);
        Self { limit: self.limit + callers, ..self }
    }

    /// Those of the `waiting` callers, given by demand, who never give up.
    pub(crate) fn of(&self, waiting: &[u32]) -> f64 {
        self.limits.iter().map(|(demand, _)| f64::from(waiting[demand.index()])).sum()
    }

    /// Takes in one stream's waiting callers, and says whether they have piled up in it or in any other.
    pub(crate) fn watch(&self, waiting: &[u32]) -> bool {
        let is_over = |&(demand, limit): &(DemandId, f64)| f64::from(waiting[demand.index()]) > limit;
        if self.of(waiting) > self.limit || self.limits.iter().any(is_over) {
            self.has_piled_up.store(true, Relaxed);
        }
        self.has_piled_up.load(Relaxed)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.has_piled_up.load(Relaxed) {
            false => Ok(()),
            true => Err(Error::PilesUp(format!(
                "callers who always retry piled up in their thousands, so the network cannot carry their load, or only \
                 just; {PILE_UP_ADVICE}"
            ))),
        }
    }
}

/// Whether a backlog, seen when measuring began and then at the end of each batch, grew throughout a stream. One that is
/// steady comes back to about where it began, which it takes to be within a tenth and twenty callers.
pub(crate) fn keeps_growing(seen: &[f64]) -> bool {
    seen.len() > 1 && seen[seen.len() / 2..].iter().all(|&later| later > 1.1 * seen[0] + 20.0)
}
