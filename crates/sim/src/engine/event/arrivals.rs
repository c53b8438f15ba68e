//! Where the calendar's calls come from: every demand's Poisson stream, merged into one.

use lossnet_model::{DemandId, Network};
use rand::RngExt;
use rand_distr::Exp1;
use rand_distr::weighted::WeightedAliasIndex;
use rand_pcg::Pcg64Dxsm;

pub(super) struct Arrivals {
    demands: WeightedAliasIndex<f64>,
    /// Calls per unit of time.
    pub(super) rate: f64,
}

impl Arrivals {
    pub(super) fn new(network: &Network) -> Self {
        let rates: Vec<_> = network.demand_ids().map(|demand| network.arrival_rate(demand)).collect();
        Self {
            rate: rates.iter().sum(),
            demands: WeightedAliasIndex::new(rates).expect("the plan found some load"),
        }
    }

    /// The time to the next call, and its demand.
    #[inline]
    pub(super) fn next(&self, rng: &mut Pcg64Dxsm) -> (f64, DemandId) {
        (rng.sample::<f64, _>(Exp1) / self.rate, DemandId::new(rng.sample(&self.demands)))
    }
}
