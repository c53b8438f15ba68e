//! The methods against a simulation, period by period.

use lossnet_model::Network;
use lossnet_model::words::{exact_percent, percent};
use lossnet_sim::Simulation;
use lossnet_solve::capabilities::FORWARD_EQUATIONS;
use lossnet_solve::{Method, Solution, exact_seconds};

use super::assess::how_far_off;
use crate::{Accuracy, Assessment, Criteria};

/// The exact chain is compared unasked if it takes no longer than this.
const EXACT_SECONDS: f64 = 3.0;

/// The methods for a timeline, where none are asked for.
pub(super) fn usual_methods(network: &Network) -> Vec<Method> {
    let follows = FORWARD_EQUATIONS.meets(network.needs());
    // Callers who always retry may pile up in a stage's steady state, though the stage ends long before.
    let has_steady_states =
        !follows || network.demand_ids().all(|demand| !network.traffic(demand).can_pile_up());
    let is_small = exact_seconds(network, EXACT_SECONDS).is_some();
    let each = [
        (Method::ReducedLoad, follows),
        (Method::SteadyPeriods, has_steady_states),
        (Method::Exact, is_small),
    ];
    each.into_iter().filter(|(_, suits)| *suits).map(|(method, _)| method.on(network)).collect()
}

pub(super) fn assess(solution: &Solution, simulation: &Simulation, criteria: Criteria) -> Vec<Assessment> {
    let assessed = |(solved, simulated): (&lossnet_solve::PeriodSolution, &lossnet_sim::PeriodResult)| {
        let demands = solved
            .demands
            .iter()
            .zip(&simulated.demands)
            .map(|(ours, theirs)| (ours.load, ours.blocking, theirs.blocking));
        Assessment::new(solved.blocking, solution.converged, simulated.interval(), demands, criteria)
    };
    solution.periods.iter().zip(&simulation.periods).map(assessed).collect()
}

/// One method's verdict.
pub(super) fn sentence(
    solution: &Solution,
    periods: &[Assessment],
    simulation: &Simulation,
    criteria: Criteria,
) -> String {
    let (subject, limit) = (solution.method.subject(), exact_percent(criteria.threshold));
    if !solution.converged {
        return format!("{subject} did not converge, so its figures mean nothing.");
    }
    let whole = format!(
        "{subject} gives {} in all, against {} simulated",
        percent(solution.blocking),
        percent(simulation.blocking)
    );
    let with = |accuracy| (0..periods.len()).filter(move |&period| periods[period].accuracy == accuracy);
    let distance = |&period: &usize| {
        (solution.periods[period].blocking / simulation.periods[period].blocking).ln().abs()
    };
    let Some(worst) = with(Accuracy::Critical).max_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        return match (with(Accuracy::Accurate).count(), with(Accuracy::Open).count()) {
            (0, 0) => format!("{whole}; blocking is negligible in every period."),
            (_, 0) => format!("{whole}, and is within {limit} in every period in which blocking matters."),
            (_, open) => format!(
                "{whole}. No period shows it over {limit} off, but the run cannot tell in {open} of them."
            ),
        };
    };
    let (own, count) = (&simulation.periods[worst], with(Accuracy::Critical).count());
    let error = how_far_off(solution.periods[worst].blocking / own.blocking);
    format!(
        "{whole}. It is over {limit} off in {count} of {} periods, and at worst {error}, from {} to {}.",
        periods.len(),
        own.start,
        own.end
    )
}
