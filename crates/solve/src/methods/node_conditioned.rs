//! Reduced load averaged over how busy each node is: see [`crate::node_conditioned`].

use lossnet_model::words::some_of;
use lossnet_model::{Network, Observer, Policy, Warned, Warning, WarningCode};

use super::definition::Definition;
use crate::reduced_load::fixed_points::Iterated;
use crate::reduced_load::warm_start::WarmStart;
use crate::{Error, Options, Solution, capabilities, node_conditioned};

pub(super) const METHOD: Definition = Definition {
    title: "Node-conditioned",
    subject: "The node-conditioned approximation",
    approximate: true,
    options: &["warm_start"],
    capabilities: &capabilities::NODE_CONDITIONED,
    solve,
    follow: None,
    differentiate: None,
};

/// Blocking below this draws no warning of tipping.
const NOTABLE_BLOCKING: f64 = 1e-6;
/// The network tips if blocking grows this many times over one standard deviation of its total traffic.
const TIPPING: f64 = 100.0;

fn solve(
    network: &Network,
    options: &Options,
    last: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let iterated = Iterated::new(network, options, last.take(), observer)?;
    let base = &iterated.point;
    let refined =
        if base.converged { node_conditioned::refine(&iterated.equations, base, observer)? } else { None };
    let blocking = refined.as_ref().map_or(&base.blocking, |refined| &refined.blocking);
    let mut solution = iterated.solution(blocking, options, observer)?;
    if let Some(refined) = refined {
        solution.warn(unvalidated(network));
        if refined.steepest_rise > TIPPING && solution.blocking > NOTABLE_BLOCKING {
            let message = "the whole network tips into congestion near this load, where node conditioning can be \
                           several times off";
            solution.warn([Warning::new(WarningCode::NearTipping, message).advising("check by simulation")]);
        }
    }
    *last = iterated.into_warm_start();
    Ok(solution)
}

/// Says how a network lies outside those that the method was validated on.
fn unvalidated(network: &Network) -> Option<Warning> {
    let capacity = network.circuits() as f64 / network.links().len() as f64;
    let nodes = network.nodes().len();
    let complete = network
        .demand_ids()
        .all(|demand| network.has_mesh_routes(demand) && network.route_count(demand) + 1 == nodes);
    let outside = [
        (network.policy() != Policy::LeastLoaded, "a policy other than least-loaded"),
        (network.classes().len() > 1 || network.classes()[0].bandwidth > 1, "multirate traffic"),
        (!complete, "routes other than the direct link and every two-link path"),
        (!(5..=50).contains(&nodes), "fewer than 5 or more than 50 nodes"),
        (!(9.5..=505.0).contains(&capacity), "a mean capacity outside 10 to 500 circuits"),
    ];
    let cases = some_of(outside.iter().filter(|(applies, _)| *applies).map(|(_, case)| case), outside.len());
    let message =
        format!("node conditioning is unvalidated here, since it was not tested on networks with {cases}");
    (!cases.is_empty()).then(|| Warning::new(WarningCode::Unvalidated, message))
}
