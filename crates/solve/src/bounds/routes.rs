//! The routes that any rule could use.

use lossnet_model::{DemandId, Network, Route};

/// A route on which a call fits when the network is empty.
pub(super) struct Open<'a> {
    pub(super) links: Route<'a>,
    pub(super) is_primary: bool,
    pub(super) width: u32,
}

/// A demand's, whatever the policy.
pub(super) fn open(network: &Network, demand: DemandId) -> impl Iterator<Item = Open<'_>> {
    network.routes(demand).enumerate().filter_map(move |(position, links)| {
        let width = network.width(demand, &links)?;
        let fits = links.iter().all(|&link| network.link(link).capacity >= width);
        fits.then_some(Open { links, is_primary: position == 0, width })
    })
}

pub(super) fn loaded(network: &Network) -> impl Iterator<Item = DemandId> {
    network.demand_ids().filter(|&demand| network.load(demand) > 0.0)
}
