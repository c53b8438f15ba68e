//! Where the calendar's calls come from.

use std::sync::Arc;

use lossnet_model::{DemandId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_distr::weighted::WeightedAliasIndex;
use rand_pcg::Pcg64Dxsm;

/// A source of calls.
pub(super) trait Source: Clone + Send {
    /// The time from the last call to the next, and that one's demand.
    fn next_call(&mut self, rng: &mut Pcg64Dxsm) -> (f64, DemandId);

    /// Its mean calls per unit of time.
    fn rate(&self) -> f64;
}

/// Every demand's Poisson stream, merged into one. O(1) a call.
#[derive(Clone)]
pub(super) struct Poisson {
    demands: Arc<WeightedAliasIndex<f64>>,
    rate: f64,
}

impl Poisson {
    pub(super) fn new(network: &Network) -> Self {
        let rates: Vec<_> = network.demand_ids().map(|demand| network.arrival_rate(demand)).collect();
        Self {
            rate: rates.iter().sum(),
            demands: WeightedAliasIndex::new(rates).expect("the plan found some load").into(),
        }
    }
}

impl Source for Poisson {
    #[inline]
    fn next_call(&mut self, rng: &mut Pcg64Dxsm) -> (f64, DemandId) {
        (rng.sample::<f64, _>(Exp1) / self.rate, DemandId::new(rng.sample(&*self.demands)))
    }

    fn rate(&self) -> f64 {
        self.rate
    }
}
