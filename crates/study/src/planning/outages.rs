//! Fails each link or node in turn, and ranks the failures.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lossnet_model::words::{percent, significant, some_of};
use lossnet_model::{
    DemandId, Interval, LinkId, Network, NodeId, Observer, Progress, Quietly, Warned, Warning, WarningCode,
};
use rayon::prelude::*;

use super::failure::failed;
use super::goal::loaded;
use crate::accuracy::compare::holding_warning;
use crate::{Error, capabilities};
pub use options::{Failing, OutageOptions};
pub use result::{Outage, Outages, WorstDemand};

mod options;
mod result;

/// Unless their length is given, all runs together take about so many calls. None takes more than the second number, or
/// less than so many holding times.
const CALLS_IN_ALL: f64 = 1.5e9;
const MOST_CALLS: f64 = 3e7;
const LEAST_HOLDING_TIMES: f64 = 60.0;

/// Some links that fail together.
#[derive(Default)]
struct Failure {
    link: Option<usize>,
    node: Option<String>,
    title: String,
    links: Vec<LinkId>,
}

/// What became of the traffic that a failure left a route.
#[derive(Default)]
struct Found {
    /// `None` if there is no such traffic.
    whole: Option<Interval>,
    demands: Vec<Interval>,
    calls: u64,
    piles_up: bool,
    warnings: Vec<Warning>,
}

pub(crate) fn outages(
    network: &Network,
    options: &OutageOptions,
    observer: &dyn Observer,
) -> Result<Outages, Error> {
    capabilities::STEADY_STATES.check(network.needs()).map_err(Error::Invalid)?;
    options.simulation.check()?;
    if options.method.is_some()
        && options.simulation != lossnet_sim::Options::default().holding(options.simulation.holding)
    {
        return Err(Error::Invalid(
            "with a `method` nothing is simulated, so leave out the simulation's settings".into(),
        ));
    }
    if loaded(network).next().is_none() {
        return Err(Error::Invalid("no traffic is offered, so there is nothing to block".into()));
    }
    let failures = failures(network, options.fail)?;
    let (simulation, done) = (run_length(network, options, failures.len()), AtomicUsize::new(0));
    let study = |failure: &Failure| {
        let (rest, cut_off) = failed(network, &failure.links, |rest, id| {
            network.can_ever_carry(id) && !rest.can_ever_carry(id)
        })?;
        let found = find(&rest, options, &simulation, &Quietly(observer));
        observer.progress(Progress::new(
            "failing each in turn",
            (1 + done.fetch_add(1, Relaxed)) as f64 / failures.len() as f64,
        ));
        let found = if observer.cancelled() { Err(Error::Interrupted) } else { found }?;
        Ok((outage(network, failure, (&rest, &cut_off), &found), found.calls, found.warnings))
    };
    let mut studied: Vec<_> = failures.par_iter().with_max_len(1).map(study).collect::<Result<_, Error>>()?;
    let warnings = warnings(&studied);
    let (calls, intact) = (studied.iter().map(|own| own.1).sum(), studied.remove(0).0);
    let mut outages = Vec::from_iter(studied.into_iter().map(|own| own.0));
    let of_worst = |outage: &Outage| outage.worst_demand.as_ref().map_or(0.0, |worst| worst.blocking);
    outages.sort_by(|a, b| of_worst(b).total_cmp(&of_worst(a)));
    outages.iter_mut().zip(1..).for_each(|(outage, rank)| outage.worst_demand_rank = rank);
    outages.sort_by(|a, b| b.blocking.total_cmp(&a.blocking));
    let of_method = options.method.into_iter().flat_map(|method| {
        let message = format!("{} can be far off, and is not checked here", method.subject().to_lowercase());
        let unchecked =
            Warning::new(WarningCode::Unvalidated, message).advising("simulate the failures that matter");
        (method != lossnet_solve::Method::Exact)
            .then_some(unchecked)
            .into_iter()
            .chain(holding_warning(options.simulation.holding))
    });
    Ok(Outages {
        verdict: verdict(&intact, &outages, options.fail),
        intact,
        outages,
        links: network.link_ids().map(|link| network.link_label(link)).collect(),
        calls,
        converged: warnings.iter().all(|warning| warning.code != WarningCode::NotConverged),
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    }
    .warned(network.typed_warnings().into_iter().chain(of_method).chain(warnings)))
}

/// The first is that of nothing.
fn failures(network: &Network, failing: Failing) -> Result<Vec<Failure>, Error> {
    let of_link = |link: LinkId| Failure {
        link: Some(link.index()),
        node: None,
        title: network.link_label(link).title(),
        links: vec![link],
    };
    let of_node = |(index, name): (usize, &String)| {
        let touches = |&link: &LinkId| {
            network.link(link).ends.is_some_and(|(from, to)| [from, to].contains(&NodeId::new(index)))
        };
        Failure {
            link: None,
            node: Some(name.clone()),
            title: name.clone(),
            links: network.link_ids().filter(touches).collect(),
        }
    };
    let mut failures = vec![Failure { title: "nothing".into(), ..Failure::default() }];
    match failing {
        Failing::Links => failures.extend(network.link_ids().map(of_link)),
        Failing::Nodes if network.nodes().is_empty() => {
            return Err(Error::Invalid("its links have no ends, so there are no nodes to fail".into()));
        }
        Failing::Nodes => failures.extend(network.nodes().iter().enumerate().map(of_node)),
    }
    Ok(failures)
}

/// The simulation's settings, with a limit on each of so many runs where the user has set none.
fn run_length(
    network: &Network,
    OutageOptions { simulation, .. }: &OutageOptions,
    runs: usize,
) -> lossnet_sim::Options {
    let longest = loaded(network).map(|id| network.class_of(id).holding_time).fold(0.0, f64::max);
    let least =
        LEAST_HOLDING_TIMES * longest * loaded(network).map(|id| network.arrival_rate(id)).sum::<f64>();
    match (simulation.calls, simulation.precision, simulation.max_calls, simulation.rare) {
        (None, None, None, None) => simulation
            .clone()
            .max_calls((CALLS_IN_ALL / runs as f64).min(MOST_CALLS).max(least).min(1e15) as u64),
        _ => simulation.clone(),
    }
}

fn find(
    network: &Network,
    options: &OutageOptions,
    simulation: &lossnet_sim::Options,
    observer: &dyn Observer,
) -> Result<Found, Error> {
    let solved = |method| {
        let solution = lossnet_solve::solve(
            network,
            &lossnet_solve::Options::default().method(method).critical_check(false),
            observer,
        )?;
        let demands = solution.demands.iter().map(|own| [own.blocking; 3].into()).collect();
        Ok(Found {
            whole: Some([solution.blocking; 3].into()),
            demands,
            warnings: solution.all_warnings(),
            ..Found::default()
        })
    };
    let simulated = || {
        let run = lossnet_sim::simulate(network, simulation, observer)?;
        let demands = run.demands.iter().map(|own| own.interval()).collect();
        Ok(Found {
            whole: Some(run.interval()),
            demands,
            calls: run.calls,
            piles_up: false,
            warnings: run.all_warnings(),
        })
    };
    match loaded(network).next().map(|_| options.method.map_or_else(simulated, solved)) {
        None => Ok(Found::default()),
        Some(Err(Error::PilesUp(cause))) => {
            let (all, warnings) = ([1.0; 3].into(), vec![Warning::new(WarningCode::PilingUp, cause)]);
            Ok(Found {
                whole: Some(all),
                demands: vec![all; network.demands().len()],
                calls: 0,
                piles_up: true,
                warnings,
            })
        }
        Some(found) => found,
    }
}

fn outage(
    network: &Network,
    failure: &Failure,
    (rest, cut_off): (&Network, &[DemandId]),
    found: &Found,
) -> Outage {
    let cut_off_load = cut_off.iter().fold(0.0, |sum, &id| sum + network.load(id));
    let share = (cut_off_load / network.total_load()).min(1.0);
    let [blocking, low, high] =
        found.whole.map_or([1.0; 3], |whole| <[f64; 3]>::from(whole).map(|own| share + (1.0 - share) * own));
    // A demand that could never be carried has lost nothing by the failure.
    let each =
        loaded(rest).filter(|&id| network.can_ever_carry(id)).map(|id| (id, found.demands[id.index()]));
    let worst = each
        .filter(|(_, own)| own.value > 0.0)
        .reduce(|worst, own| if own.1.value > worst.1.value { own } else { worst });
    Outage {
        link: failure.link,
        node: failure.node.clone(),
        title: failure.title.clone(),
        blocking,
        low,
        high,
        cut_off_load,
        cut_off_demands: cut_off.len(),
        rest: found.whole,
        worst_demand: worst.map(|(id, Interval { value, low, high })| WorstDemand {
            demand: network.demand_label(id),
            blocking: value,
            low,
            high,
        }),
        worst_demand_rank: 0,
        piles_up: found.piles_up,
    }
}

/// Each kind of warning once, in the words of the first failure that drew it.
fn warnings(studied: &[(Outage, u64, Vec<Warning>)]) -> Vec<Warning> {
    let mut warnings = Vec::<Warning>::new();
    let matters = |own: &&Warning| !own.is_about_the_input() && own.code != WarningCode::NothingBlocked;
    for first in studied.iter().flat_map(|own| &own.2).filter(matters) {
        if warnings.iter().all(|known| known.code != first.code) {
            let drew = studied.iter().filter(|own| own.2.iter().any(|warning| warning.code == first.code));
            let titles = Vec::from_iter(drew.map(|own| &own.0.title));
            let others = if titles.len() > 1 {
                format!(" (and likewise {})", some_of(&titles[1..], 4))
            } else {
                String::new()
            };
            warnings.push(first.clone().about(&format!("with {} failed{others}", titles[0])));
        }
    }
    warnings
}

fn verdict(intact: &Outage, outages: &[Outage], failing: Failing) -> String {
    let kind = if failing == Failing::Nodes { "node" } else { "link" };
    let Some(worst) = outages.first() else { return String::new() };
    let mut verdict = format!(
        "The worst failure is that of {kind} {}, which takes network blocking from {} to {}.",
        worst.title,
        percent(intact.blocking),
        percent(worst.blocking)
    );
    let rivals =
        outages[1..].iter().filter(|other| worst.low < worst.high && other.high >= worst.low).count();
    verdict.extend((rivals > 0).then(|| format!(" The runs cannot tell it from {rivals} of the others.")));
    let hardest = outages.iter().find(|outage| outage.worst_demand_rank == 1);
    verdict.extend(hardest.and_then(|outage| {
        let own = outage.worst_demand.as_ref()?;
        Some(format!(
            " Of the demands that keep a route, {} blocks most: {} without {kind} {}.",
            own.demand.title(),
            percent(own.blocking),
            outage.title
        ))
    }));
    let cutting = || outages.iter().filter(|outage| outage.cut_off_demands > 0);
    verdict.extend(cutting().map(|outage| outage.cut_off_load).reduce(f64::max).map(|most| {
        format!(
            " Traffic is cut off altogether by {} of the {} failures, up to {} erlangs.",
            cutting().count(),
            outages.len(),
            significant(most)
        )
    }));
    verdict
}
