//! The network whose reduced load guides a search.

use lossnet_model::{Network, Policy};

use crate::Error;

/// A good trunk reservation is about this share of the root of a link's capacity.
const RESERVED: f64 = 0.35;

/// The network itself, unless it is priced. Reduced load is then slow at best, and least-loaded routing stands in.
pub(crate) fn guide(network: &Network) -> Result<Network, Error> {
    if !network.shape().is_priced() {
        return Ok(network.clone());
    }
    let reservation = (RESERVED * f64::from(network.mean_capacity()).sqrt()) as u32;
    Ok(network.with_policy(Policy::LeastLoaded)?.with_reservation(reservation.max(network.reservation()))?)
}
