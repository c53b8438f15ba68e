//! What the equations keep for traffic that is not plain.

use lossnet_model::{DemandId, Network};

use super::peakedness;

pub(super) struct Primaries {
    /// By demand, the peakedness that stands for its gaps.
    pub(super) of_gaps: Vec<Option<f64>>,
    /// By link, the demands with load whose primary it is on, with its position there.
    pub(super) by_link: Vec<Vec<(DemandId, usize)>>,
}

impl Primaries {
    /// `None` if all of it is plain.
    pub(super) fn of(network: &Network) -> Option<Self> {
        if network.has_plain_traffic() {
            return None;
        }
        let mut primaries = vec![Vec::new(); network.links().len()];
        for demand in network.demand_ids().filter(|&id| network.load(id) > 0.0 && network.route_count(id) > 0)
        {
            for (hop, link) in network.route(demand, 0).iter().enumerate() {
                primaries[link.index()].push((demand, hop));
            }
        }
        let of_gaps = network.demand_ids().map(|demand| {
            let law = network.traffic(demand).gaps.filter(|_| network.load(demand) > 0.0)?;
            Some(peakedness::of_gaps(law, network.load(demand)))
        });
        Some(Self { of_gaps: of_gaps.collect(), by_link: primaries })
    }
}
