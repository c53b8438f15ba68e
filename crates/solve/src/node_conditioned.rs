//! Node conditioning: reduced load, averaged over how busy each node and the whole network are.
//!
//! This method is lossnet's own; `docs/background/node-conditioning.md` derives it. In short, rerouting makes the
//! links at a node fill together, which independent links cannot show. So each node's traffic, and all
//! traffic, is scaled up and down to trace a [`Profile`], and blocking is averaged along it with just the
//! variance that independence leaves out.

use lossnet_model::Observer;

use crate::Error;
use crate::numerics::vector::dot;
use crate::reduced_load::{Equations, Iterate};
use crate::result::network_blocking;
use group::Group;
use profile::Profile;
use resolution::{CHEAP, Resolution, THOROUGH};

mod group;
mod local;
mod profile;
mod resolution;
mod trace;

/// In a network with at most these nodes and demands, every link is near every node and each pair is much
/// of a node's traffic. So nodes' profiles solve all links, and pairs get profiles too: both effects fade
/// as 1/N, and would cost more than O(CN³) if N were not bounded.
const SMALL: (usize, usize) = (12, 200);

pub(crate) struct Refined {
    /// By demand.
    pub(crate) blocking: Vec<f64>,
    /// The most that blocking grows over one standard deviation of all traffic, near this load.
    pub(crate) steepest_rise: f64,
}

struct Averaged {
    blocking: Vec<f64>,
    whole: Profile,
}

fn average(
    equations: &Equations<'_>,
    base: &Iterate,
    resolution: &Resolution,
    observer: &dyn Observer,
) -> Result<Option<Averaged>, Error> {
    let network = equations.network;
    if !network.reroutes() || network.total_load() < 1e-6 {
        return Ok(None);
    }
    let small = network.nodes().len() <= SMALL.0 && network.demands().len() <= SMALL.1;
    let resolution = &Resolution { always_whole: small, ..*resolution };
    let whole = trace::whole(equations, base, &Group::everything(network), resolution, observer)?;
    let whole_weights = whole.weights_as_whole();
    let mut blocking: Vec<_> = whole.blocking.iter().map(|curve| dot(&whole_weights, curve)).collect();
    let stars = Group::stars(network);
    for (star, excess) in
        stars.iter().zip(trace::each(equations, base, &stars, resolution, observer, |star, node| {
            node.excess(star, network, &whole, &whole_weights)
        })?)
    {
        star.demands.iter().zip(excess).for_each(|(demand, excess)| blocking[demand.index()] += excess);
    }
    let pairs = if small { Group::pairs(network) } else { Vec::new() };
    // A pair's profile is smooth, so half the samples do.
    let coarser = Resolution {
        spacing: resolution.spacing.max(1.2),
        below: resolution.below.div_ceil(2),
        above: resolution.above.div_ceil(2),
        ..*resolution
    };
    for (pair, added) in
        pairs
            .iter()
            .zip(trace::each(equations, base, &pairs, &coarser, observer, |_, profile| profile.peakedness())?)
    {
        blocking[pair.demands[0].index()] += added;
    }
    // The additions are first-order, and could together overshoot either end.
    for (demand, blocking) in network.demand_ids().zip(&mut blocking) {
        *blocking = if network.can_ever_carry(demand) { blocking.clamp(0.0, 1.0) } else { 1.0 };
    }
    Ok(Some(Averaged { blocking, whole }))
}

/// `None` where no call is rerouted, so that there is nothing to average.
pub(crate) fn refine(
    equations: &Equations<'_>,
    base: &Iterate,
    observer: &dyn Observer,
) -> Result<Option<Refined>, Error> {
    Ok(average(equations, base, &THOROUGH, observer)?.map(|Averaged { blocking, whole }| Refined {
        blocking,
        steepest_rise: whole.steepest_rise(equations.network, 3.0),
    }))
}

/// What a cheap form of the average finds.
pub(crate) struct Rough {
    /// By demand.
    pub(crate) blocking: Vec<f64>,
    /// The standard deviation of all traffic, over its mean.
    pub(crate) deviation: f64,
    /// Reduced load's network blocking with two such deviations less traffic, and with two more.
    pub(crate) with_less_traffic: f64,
    pub(crate) with_more_traffic: f64,
}

/// `None` where no call is rerouted, so that there is nothing to average.
pub(crate) fn roughly(
    equations: &Equations<'_>,
    base: &Iterate,
    observer: &dyn Observer,
) -> Result<Option<Rough>, Error> {
    Ok(average(equations, base, &CHEAP, observer)?.map(|Averaged { blocking, whole }| {
        let at = |sample| network_blocking(equations.network, &whole.sampled_blocking(sample));
        Rough {
            blocking,
            deviation: whole.deviation,
            with_less_traffic: at(CHEAP.below - 1),
            with_more_traffic: at(CHEAP.below + 1),
        }
    }))
}
