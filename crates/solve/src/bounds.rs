//! Blocking that no routing rule can beat.
//!
//! The rules meant are all those that give a call one of its demand's routes, or refuse it, when it arrives. They may
//! know everything about the past. The scenario's own policy and reservations play no part.

use lossnet_model::{Law, Network, Observer, Progress, Warned, Warning, WarningCode};

use crate::exact::optimal;
use crate::{Error, capabilities};
pub use options::BoundOptions;
use programme::Region;
pub use result::{Bound, BoundMethod, Bounds, Cut};

mod cut;
mod options;
mod programme;
mod result;
mod routes;

/// The most that is attempted.
#[derive(Clone, Copy)]
struct Limits {
    /// The links of a linear programme. Its time grows as their cube.
    links: usize,
    /// The moves that value iteration looks at in all.
    moves: f64,
    /// The cuts that are tried in a large network.
    cuts: usize,
}

/// These take some seconds at most, and those a small part of one.
const THOROUGH: Limits = Limits { links: 1000, moves: 5e9, cuts: 100_000 };
const QUICK: Limits = Limits { links: 250, moves: 1e8, cuts: 5000 };
/// Even that is not quick beyond so many routes.
const MOST_QUICK_ROUTES: usize = 1_000_000;

/// Finds three lower bounds on network blocking, and for a tiny network the least that is possible.
pub fn bounds(network: &Network, options: &BoundOptions, observer: &dyn Observer) -> Result<Bounds, Error> {
    within(THOROUGH, network, options, observer)
}

/// The highest bound that is quickly found, to show beside a simulation. `None` where there is none such.
#[doc(hidden)]
pub fn quick_bound(network: &Network, holding: Law, observer: &dyn Observer) -> Option<f64> {
    let routes: usize = network.demand_ids().map(|demand| network.route_count(demand)).sum();
    (routes <= MOST_QUICK_ROUTES).then_some(())?;
    let found = within(QUICK, network, &BoundOptions::default().holding(holding), observer).ok()?;
    Some(found.optimal.unwrap_or(found.bound))
}

fn within(
    limits: Limits,
    network: &Network,
    options: &BoundOptions,
    observer: &dyn Observer,
) -> Result<Bounds, Error> {
    options.holding.check().map_err(Error::Invalid)?;
    capabilities::BOUNDS.check(network.needs()).map_err(Error::Invalid)?;
    let (load, is_markov) = (network.total_load(), options.holding == Law::Exponential);
    if load == 0.0 {
        return Err(Error::Invalid("no traffic is offered, so there is nothing to block".into()));
    }
    let (mut bounds, mut warnings) = (Vec::new(), Vec::new());
    let is_solved = programme::is_within(network, limits.links);
    let by_programme = |method, regions: Vec<Region>, done| {
        observer.progress(Progress::new("solving linear programmes", done));
        let lost = programme::least_lost(network, &regions, is_solved, observer)?;
        Ok::<_, Error>(Bound { method, blocking: lost / load })
    };
    bounds.push(by_programme(BoundMethod::Flow, Region::of_flows(network), 0.0)?);
    let cut = is_markov.then(|| cut::tightest(network, limits.cuts));
    bounds.extend(cut.iter().map(|(lost, _)| Bound { method: BoundMethod::Cut, blocking: lost / load }));
    match is_markov.then(|| Region::of_kelly(network)) {
        Some(Some(regions)) => bounds.push(by_programme(BoundMethod::Kelly, regions, 0.2)?),
        Some(None) => warnings.push(assumed(
            "Kelly's bound is left out, since it needs calls of one width and one holding time",
        )),
        None => warnings.push(Warning::new(
            WarningCode::HoldingTimes,
            "only the flow programme is a bound for holding times that are not exponential",
        )),
    }
    warnings.extend((!is_solved).then(|| {
        assumed("the network is too large for its linear programmes to be solved, so their bounds hold but may be \
            far too low")
    }));
    warnings.extend(network.needs_continuity().then(|| {
        let message = "the bounds count slots as circuits, without continuity or contiguity; they hold all the same, but \
                       further under what can be reached";
        Warning::new(WarningCode::WithoutContinuity, message)
    }));
    let optimum = (options.optimal && is_markov).then(|| optimal::solve(network, limits.moves, observer));
    let optimum = optimum.transpose()?.flatten();
    let found = Bounds {
        bound: bounds.iter().map(|bound| bound.blocking).fold(0.0, f64::max),
        bounds,
        cut: cut.and_then(|(_, cut)| cut),
        optimal: optimum.map(|found| found.lost / load),
        states: optimum.map(|found| found.states),
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    Ok(found.warned(warnings))
}

fn assumed(message: &str) -> Warning {
    Warning::new(WarningCode::Assumed, message)
}
