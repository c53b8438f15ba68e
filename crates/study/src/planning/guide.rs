//! The network whose reduced load guides a search.

use lossnet_model::{Network, Policy};

use crate::Error;

/// A good trunk reservation is about this share of the root of a link's capacity.
const RESERVED: f64 = 0.35;

/// An optical network is solved more slowly than it is simulated once a demand has more paths than the first number, and all have
/// more than the second.
const MANY_PATHS: [usize; 2] = [10, 1000];

/// Whether that is so.
pub(crate) fn has_many_paths(network: &Network) -> bool {
    let listed = network.demand_ids().filter(|&demand| !network.has_mesh_routes(demand));
    let counts = listed.map(|demand| network.usable_routes(demand));
    network.spectrum().is_some()
        && counts.clone().any(|count| count > MANY_PATHS[0])
        && counts.sum::<usize>() > MANY_PATHS[1]
}

/// The network itself, unless it is priced. Reduced load is then slow at best, and least-loaded routing stands in.
pub(crate) fn guide(network: &Network) -> Result<Network, Error> {
    if !network.shape().is_priced() {
        return Ok(network.clone());
    }
    let reservation = (RESERVED * f64::from(network.mean_capacity()).sqrt()) as u32;
    Ok(network.with_policy(Policy::LeastLoaded)?.with_reservation(reservation.max(network.reservation()))?)
}
