//! Calls that take more of a link than others, or come seldom. A run can end without meeting what they do.

use lossnet_model::{DemandId, Network};

/// A demand's calls come seldom if it offers fewer erlangs than this.
pub(crate) const SELDOM_LOAD: f64 = 0.03;

/// The circuits times holding time that one call takes on a link.
pub(crate) fn size(network: &Network, demand: DemandId) -> f64 {
    let widths = network.routes(demand).filter_map(|route| network.width(demand, &route));
    let width = if network.spectrum().is_some() { widths.max() } else { None };
    f64::from(width.unwrap_or(network.class_of(demand).bandwidth)) * network.class_of(demand).holding_time
}

/// The demands whose calls are wider or longer than those of another class with load.
#[doc(hidden)]
pub fn large_calls(network: &Network) -> Vec<DemandId> {
    let loaded = || network.demand_ids().filter(|&id| network.classes().len() > 1 && network.load(id) > 0.0);
    let smallest = loaded().map(|id| size(network, id)).fold(f64::INFINITY, f64::min);
    loaded().filter(|&id| size(network, id) > smallest && network.can_ever_carry(id)).collect()
}

/// The demands of which one call could do much to rare blocking: the light ones, and those with large calls.
#[doc(hidden)]
pub fn seldom_or_large_calls(network: &Network) -> Vec<DemandId> {
    let is_seldom =
        |id| network.load(id) > 0.0 && network.load(id) < SELDOM_LOAD && network.can_ever_carry(id);
    let large = large_calls(network);
    network.demand_ids().filter(|&id| is_seldom(id) || large.binary_search(&id).is_ok()).collect()
}
