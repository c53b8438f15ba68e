//! One link's distribution at the fixed point.

use lossnet_model::capabilities::NEEDS_STEADY_STATE;
use lossnet_model::{LinkId, Network, Observer};

use super::as_circuits::circuits_of;
use super::equations::suits_birman;
use super::fixed_points::Iterated;
use crate::{Error, Method, Options};

/// By busy circuits, the chance that reduced load gives a link, from an empty start. It is without continuity wherever a
/// solve would be.
pub fn occupancy(network: &Network, link: LinkId, observer: &dyn Observer) -> Result<Vec<f64>, Error> {
    if network.timeline().is_some() {
        return Err(Error::Invalid(NEEDS_STEADY_STATE.into()));
    }
    let method = Method::ReducedLoad.on(network);
    method.definition().capabilities.check(network.needs()).map_err(Error::Invalid)?;
    network.check_overload().map_err(Error::PilesUp)?;
    let is_counted = network.spectrum().is_some() && !(network.needs_continuity() && suits_birman(network));
    let circuits = is_counted.then(|| circuits_of(network)).transpose()?;
    let Iterated { equations, point, .. } =
        Iterated::new(circuits.as_ref().unwrap_or(network), &Options::default(), None, observer)?;
    if !point.converged {
        return Err(Error::Invalid("the solver did not converge".into()));
    }
    let row = equations.rows[link.index()];
    let chance = |idle| (point.links.below(row, idle + 1) - point.links.below(row, idle)).max(0.0);
    Ok((0..=row.capacity).rev().map(chance).collect())
}
