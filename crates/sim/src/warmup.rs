//! Where a stream starts. Its modules find when that start has been forgotten.

use lossnet_model::DemandId;

use crate::engine::{Simulator, draw_alternative};
use crate::rng::{Purpose, RandomStreams, generator};
use crate::run::plan::Plan;
use regime::{CONGESTED, QUIET};

pub(crate) mod mser;
pub(crate) mod pilot;
pub(crate) mod regime;

/// Even streams start quiet, and odd ones congested.
pub(crate) fn starting_regime(stream: u32) -> usize {
    [QUIET, CONGESTED][stream as usize % 2]
}

/// Gives a stream its first calls: each demand's load, as far as it fits.
///
/// A quiet start puts them on primary routes. A congested one prefers alternatives and adds as many again,
/// so that a network with two regimes shows both.
pub(crate) fn fill(
    plan: &Plan<'_>,
    stream: u32,
    simulator: &mut dyn Simulator<'_>,
    random: &mut RandomStreams,
) {
    let network = plan.network;
    let mut rng = generator(plan.options.seed, stream, Purpose::Start);
    let congested = starting_regime(stream) == CONGESTED && network.reroutes();
    // Demands of under half a call take turns, or a network of many small ones would always start empty.
    let mut owed = 0.0;
    let wanted = |demand| {
        let calls = network.load(demand) * if congested { 2.0 } else { 1.0 };
        let before = f64::round(owed);
        owed += if calls < 0.5 { calls } else { 0.0 };
        (demand, (calls.round() + owed.round() - before) as u64)
    };
    let mut waiting: Vec<(DemandId, u64)> = network.demand_ids().map(wanted).collect();
    // A few calls from each demand in turn, so that none takes a shared link for itself.
    while !waiting.is_empty() {
        waiting.retain_mut(|(demand, calls)| {
            let (demand, routes) = (*demand, network.usable_routes(*demand));
            let alternative = if congested && routes > 1 {
                draw_alternative(network, demand, &mut rng) as usize
            } else {
                0
            };
            let after = *calls - calls.div_ceil(16);
            for position in [alternative, 0].into_iter().filter(|&position| position < routes) {
                let route = network.route(demand, position);
                let spare = network.spare_for(demand, &route, position == 0, |link| simulator.idle(link));
                for _ in 0..network.width(demand, &route).map_or(0, |width| spare / width) {
                    if *calls == after || !simulator.has_place(demand, position) {
                        break;
                    }
                    simulator.preload(demand, position, random);
                    *calls -= 1;
                }
            }
            *calls == after && after > 0
        });
    }
}
