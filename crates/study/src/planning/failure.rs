//! A network some of whose links have failed. Its routes stay as they are, and calls take those that are left.

use lossnet_model::{DemandId, LinkId, Network, Variation};

use crate::Error;

/// The network without these links' circuits, and without the load of the demands that are `cut_off` in that. Also
/// returns those demands.
pub(crate) fn failed(
    network: &Network,
    links: &[LinkId],
    cut_off: impl Fn(&Network, DemandId) -> bool,
) -> Result<(Network, Vec<DemandId>), Error> {
    let rest =
        network.varied(&links.iter().fold(Variation::default(), |all, &link| all.capacity(link, 0)))?;
    let demands =
        Vec::from_iter(network.demand_ids().filter(|&id| network.load(id) > 0.0 && cut_off(&rest, id)));
    Ok((rest.varied(&demands.iter().fold(Variation::default(), |all, &id| all.load(id, 0.0)))?, demands))
}
