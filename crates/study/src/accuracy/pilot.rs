//! A solution checked by a short simulation, the *pilot*.
//!
//! The solver's own check knows a few ways in which an approximation fails. A simulation knows them all, but cannot
//! see rare blocking or tell how a network that tips shares its time. So the pilot decides wherever it can, and
//! elsewhere the solver's verdict stands.

use lossnet_model::{Assignment, Interval, Network, Observer, Quietly, Warned, Warning, WarningCode};
use lossnet_sim::{Allowance, Holding, Simulation};
use lossnet_solve::capabilities::NODE_CONDITIONED;
use lossnet_solve::{Direction, Method, Solution, exact_seconds};

use crate::Error;
use evidence::{Evidence, Finding};

mod evidence;
mod wording;

/// The seconds of one core that a pilot may take, unless the solve took longer.
const SECONDS: f64 = 0.25;
/// What an iteration takes at the least, for each route and for each circuit.
const SECONDS_PER_ROUTE: f64 = 30e-9;
const SECONDS_PER_CIRCUIT: f64 = 60e-9;
/// The exact method stands in for a pilot that cannot tell if it takes this long, and is advised up to the second time.
const EXACT_AT_ONCE: f64 = 0.03;
const EXACT_SOON: f64 = 2.0;

/// Checks a solution that was found with these options, and corrects its `critical_check` and its warnings.
pub(crate) fn check(
    network: &Network,
    solution: &mut Solution,
    (asked, holding): (Method, Holding),
    observer: &dyn Observer,
) -> Result<(), Error> {
    if !(solution.settings.critical_check && solution.converged)
        || asked == Method::Exact
        || network.timeline().is_some()
        || network.has_separate_links() && network.has_product_form()
    {
        return Ok(());
    }
    let network = &match asked == Method::WithoutContinuity && network.needs_continuity() {
        true => network.with_assignment(Assignment::NoContinuity)?,
        false => network.clone(),
    };
    let suspicion = solution.critical_check.as_ref().and_then(|check| check.direction);
    let judged = |run: &Simulation| Evidence::simulated(run, solution, suspicion);
    let is_enough = |run: &Simulation| judged(run).is_conclusive();
    let run = match lossnet_sim::simulate_briefly(
        network,
        holding,
        allowance(network, solution),
        &is_enough,
        &Quietly(observer),
    ) {
        _ if observer.cancelled() => return Err(Error::Interrupted),
        Err(lossnet_sim::Error::PilesUp(cause)) => {
            let message = format!("these figures may mean nothing, since in a short simulation {cause}");
            solution.warn([Warning::new(WarningCode::PilingUp, message)]);
            return Ok(());
        }
        // What cannot be simulated has still been solved.
        run => run.ok().flatten(),
    };
    let mut evidence = run.as_ref().map(judged);

    let is_clear = evidence.as_ref().is_some_and(Evidence::clears);
    let exact =
        (holding == Holding::Exponential && !is_clear).then(|| exact_seconds(network, EXACT_SOON)).flatten();
    let is_open = evidence.as_ref().is_none_or(|evidence| evidence.network == Finding::Open);
    if is_open && exact.is_some_and(|seconds| seconds < EXACT_AT_ONCE) {
        let options =
            lossnet_solve::Options::default().method(Method::Exact).tolerance(1e-4).max_iterations(200);
        let exact = lossnet_solve::solve(network, &options, &Quietly(observer))?;
        evidence = exact.converged.then(|| Evidence::exact(&exact, solution)).or(evidence);
    }
    if let Some(evidence) = &evidence {
        record(solution, evidence, run.as_ref().map(Simulation::interval));
    }
    let mut warnings = wording::warnings(solution, evidence.as_ref());
    let is_confirmed = evidence.is_some_and(|evidence| evidence.network.direction() == suspicion);
    let is_mesh = network.demand_ids().any(|demand| network.has_mesh_routes(demand))
        && NODE_CONDITIONED.meets(network.needs());
    let better = match exact {
        Some(_) => Some(("the true figures take a moment with", Method::Exact)),
        None => (is_confirmed && is_mesh && suspicion == Some(Direction::TooLow))
            .then_some(("simulate for the true figures, or come closer with", Method::NodeConditioned)),
    };
    let alarm = warnings.iter_mut().find(|warning| warning.code == WarningCode::CriticalLoad);
    if let Some((alarm, (advice, method))) = alarm.zip(better) {
        *alarm = alarm.clone().advising_option(advice, "method", Some(&method.to_string()));
    }
    solution.set_warnings(warnings);
    Ok(())
}

fn allowance(network: &Network, solution: &Solution) -> Allowance {
    let circuits = network.circuits() as f64;
    let routes: usize = network.demand_ids().map(|demand| network.usable_routes(demand)).sum();
    let solving =
        f64::from(solution.iterations) * (SECONDS_PER_ROUTE * routes as f64 + SECONDS_PER_CIRCUIT * circuits);

    let overflowing = |demand| {
        let free = |route: lossnet_model::Route<'_>| {
            route.iter().map(|link| 1.0 - solution.links[link.index()].blocking).product()
        };
        network.load(demand) * (1.0 - network.routes(demand).next().map_or(0.0, free))
    };
    let overflow = match network.shape().prefers_primary() {
        false => 1.0,
        true => network.demand_ids().map(overflowing).sum::<f64>() / network.total_load(),
    };
    Allowance { seconds: solving.max(SECONDS), overflow }
}

/// Puts what the evidence decides in place of what the solver's own check suspected.
fn record(solution: &mut Solution, evidence: &Evidence, simulated: Option<Interval>) {
    let check = solution.critical_check.get_or_insert_default();
    check.simulated = simulated;
    if evidence.network != Finding::Open {
        check.direction = evidence.network.direction();
        check.critical = check.direction.is_some();
        check.missed_share = (1.0 - solution.blocking / evidence.truth.value).max(0.0);
        if check.direction != Some(Direction::TooLow) {
            solution.demands.iter_mut().for_each(|demand| demand.likely_underestimated = false);
        }
    }
    for &(place, truth) in &evidence.demands {
        let demand = &mut solution.demands[place];
        demand.likely_underestimated = demand.blocking < truth.value;
        demand.simulated = (!evidence.is_exact).then_some(truth);
    }
}
