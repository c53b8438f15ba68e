//! An optical network solved as one of circuits, in which a call takes any slots on each link.

use lossnet_model::{
    Builder, Class, ClassId, DemandId, Invalid, Link, LinkId, Network, Observer, Policy, Retry, Routes,
    Warned, Warning, WarningCode, limits,
};

use super::fixed_points::Iterated;
use super::warm_start::WarmStart;
use crate::{Error, Options, Solution};

pub(crate) fn solve(
    network: &Network,
    options: &Options,
    last: &mut Option<WarmStart>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let circuits = circuits_of(network)?;
    let iterated = Iterated::new(&circuits, options, last.take(), observer)?;
    let Solution { iterations, converged, fixed_points, typed_warnings, .. } =
        iterated.solution(&iterated.point.blocking, options, observer)?;
    let labelled =
        Solution::new(network, options, &iterated.point.blocking, iterated.point.links.summaries());
    *last = iterated.into_warm_start();

    let own = typed_warnings
        .into_iter()
        .filter(|warning| !matches!(warning.code, WarningCode::NeverCarried | WarningCode::UnusedLinks));
    Ok(Solution { iterations, converged, fixed_points, ..labelled }
        .warned(narrowed(network).into_iter().chain(own)))
}

/// Says that some call's width depends on its route.
pub(super) fn narrowed(network: &Network) -> Option<Warning> {
    let varies = |demand| {
        let (mut usable, usual) =
            (network.routes(demand).take(network.usable_routes(demand)), network.usual_width(demand));
        usable.any(|route| network.width(demand, &route).is_some_and(|width| Some(width) != usual))
    };
    let message = "the solver gives a call the width of its first route on its longer ones too, which understates \
        blocking";
    network.demand_ids().any(varies).then(|| Warning::new(WarningCode::WithoutContinuity, message))
}

/// The same links and demands, with a class for each width. A last link has no circuits, and stands for any route that
/// no format reaches.
pub(super) fn circuits_of(network: &Network) -> Result<Network, Error> {
    build(network).map_err(|invalid| Error::Invalid(format!("without continuity, {invalid}")))
}

fn build(network: &Network) -> Result<Network, Invalid> {
    let mut builder = Builder::new();
    let policy = if network.policy().shape().ranks_by_slot() { Policy::Sequential } else { network.policy() };
    builder.routing(policy, network.reservation(), network.levels()).load_factor(network.load_factor());
    network.nodes().iter().for_each(|name| _ = builder.node(name));
    for mut link in network.links().iter().cloned() {
        link.fibres = 1;
        builder.link(link);
    }
    let is_taken = |name: &String| network.links().iter().any(|link| link.name.as_ref() == Some(name));
    let name = (0..).map(|number| format!("out of reach {number}")).find(|name| !is_taken(name));
    let dead = builder.link(Link::new(0).named(name.unwrap_or_default()));

    let mut classes: Vec<(u32, f64, u32, Option<Retry>)> = Vec::new();
    for (id, demand) in network.demand_ids().zip(network.demands()) {
        let (own, width) =
            (network.class_of(id), network.usual_width(id).unwrap_or(1).min(limits::SLOTS + 1));
        let key = (width, own.holding_time, own.reservation, own.retry);
        let class = classes.iter().position(|known| *known == key).unwrap_or_else(|| {
            let alike = classes.iter().filter(|(known, ..)| *known == width).count();
            let name = format!("width {width}{}", "'".repeat(alike));
            classes.push(key);
            let mut class = Class::new(name, width, own.holding_time).reserving(own.reservation);
            class.retry = own.retry;
            builder.class(class).index()
        });
        let mut demand = demand.clone();
        demand.class = ClassId::new(class);
        builder.demand(demand, routes_of(network, id, dead));
    }
    let steady = builder.build()?;
    network.timeline().map_or(Ok(steady.clone()), |timeline| steady.with_timeline(timeline.clone()))
}

fn routes_of(network: &Network, demand: DemandId, dead: LinkId) -> Routes {
    let reaches = |route: &[LinkId]| network.width(demand, route).is_some();
    if network.has_mesh_routes(demand) && network.routes(demand).all(|route| reaches(&route)) {
        return Routes::DirectThenTwoLink;
    }
    // A route out of reach matters only as the primary, or as an alternative that may be the one tried.
    let kept = network.routes(demand).enumerate().filter_map(|(position, route)| match reaches(&route) {
        true => Some(route.to_vec()),
        false => (position == 0 || network.shape().tries_one_alternative()).then(|| vec![dead]),
    });
    Routes::Listed(kept.collect())
}
