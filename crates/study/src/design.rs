//! Sizing a network to meet a target, with a simulation to confirm it.

use lossnet_model::words::exact_percent;
use lossnet_model::{DemandId, Interval, Network, Observer, Warned, Warning, WarningCode};
use lossnet_scenario::{Overrides, Scenario};

use crate::Error;
use crate::goal::{Per, has_class_targets, highest, loaded};
use crate::trier::Trier;
use judge::Judged;
pub use options::{DesignOptions, Vary};
use problem::{Plan, Problem};
pub use result::{Design, DesignedClass, DesignedLink, Performance, Size, Unchecked};
use stages::Simulated;

mod descent;
mod judge;
mod options;
mod outlook;
mod problem;
mod result;
mod stages;
mod surrogate;
mod verdict;

/// Designs for some busy hours, of which there is at least one. Also returns the first one's new network.
pub(crate) fn design(
    hours: &[(&Scenario, &Network)],
    options: &DesignOptions,
    observer: &dyn Observer,
) -> Result<(Design, Network), Error> {
    let problem = Problem::new(hours.iter().map(|hour| hour.1).collect(), options)?;
    let trier = Trier::new(problem.goal, options.seed, options.confidence, options.holding)?;
    let approximate = stages::by_reduced_load(&problem, observer)?;
    let Simulated { start, found, trier, is_partial } =
        stages::by_simulation(&problem, approximate.plan.clone(), (options, trier), observer)?;

    let networks = problem.networks(&found.plan)?;
    let size = |plan: &Plan| Size {
        cost: problem.cost(plan),
        circuits: plan.circuits(),
        reservation: plan.reservations.network(),
    };
    let link = |link: lossnet_model::LinkId| DesignedLink {
        link: networks[0].link_label(link),
        capacity_before: problem.existing.capacities[link.index()],
        reduced_load_capacity: approximate.plan.capacities[link.index()],
        cost: problem.costs[link.index()],
    };
    let mut design = Design {
        verdict: String::new(),
        confirmed: found.meets,
        partial: is_partial,
        size: size(&found.plan),
        outcome: outcome(&problem, &found),
        before: size(&problem.existing),
        reduced_load: Unchecked {
            size: size(&approximate.plan),
            predicted: outcome(&problem, &approximate).blocking,
            outcome: outcome(&problem, &start),
        },
        links: networks[0].link_ids().map(link).collect(),
        classes: classes(&problem, &found),
        scenarios: hours
            .iter()
            .filter(|_| found.meets)
            .map(|hour| written(hour.0, &problem, &found.plan))
            .collect(),
        confirmations: Vec::new(),
        runs: trier.runs,
        calls: trier.calls,
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    design.verdict = verdict::verdict(&design, &problem, &found);
    design.warn(problem.goal.unused(options.target));
    design.warn(warnings(&problem, &found, is_partial));
    design.confirmations = found.runs;
    Ok((design, networks[0].clone()))
}

/// The worst blocking of the constraints that hold any of the chosen demands, if there are any.
fn performance(
    problem: &Problem<'_>,
    judged: &Judged,
    is_chosen: impl Fn(&Network, DemandId) -> bool,
) -> Option<Performance> {
    let held = problem.hours.iter().zip(&judged.held).flat_map(|(hour, held)| {
        let chosen = loaded(hour).filter(|&demand| is_chosen(hour, demand));
        chosen.map(|demand| held[problem.goal.constraint_of(hour, demand)])
    });
    let mut held = held.peekable();
    held.peek()?;
    let Interval { value: blocking, low, high } = highest(held);
    Some(Performance { blocking, low, high, tips: judged.tips() })
}

/// The performance against the common target.
fn outcome(problem: &Problem<'_>, judged: &Judged) -> Performance {
    let goal = problem.goal;
    performance(problem, judged, |hour, demand| goal.target_of(hour, demand) == goal.target)
        .expect("the common target is some demand's")
}

fn classes(problem: &Problem<'_>, found: &Judged) -> Vec<DesignedClass> {
    let each = problem.hours[0].classes().iter().zip(found.plan.reservations.classes()).enumerate();
    each.filter_map(|(index, (class, &reservation))| {
        Some(DesignedClass {
            name: class.name.clone(),
            target: class.target.unwrap_or(problem.goal.target),
            reservation,
            reservation_before: class.reservation,
            outcome: performance(problem, found, |hour, demand| hour.demand(demand).class.index() == index)?,
        })
    })
    .collect()
}

fn written(scenario: &Scenario, problem: &Problem<'_>, plan: &Plan) -> String {
    let mut scenario = scenario
        .clone()
        .with(&Overrides::default().reservation(plan.reservations.network()))
        .with_class_reservations(plan.reservations.classes());
    if plan.capacities != problem.existing.capacities {
        scenario = scenario.with_capacities(&plan.capacities);
    }
    let whose = if problem.goal.per == Per::Demand { "each demand" } else { "the network" };
    let unless = if has_class_targets(problem.hours[0]) { ", unless a class has its own target" } else { "" };
    format!(
        "# Designed so that {whose} blocks at most {}{unless}.\n{}",
        exact_percent(problem.goal.target),
        scenario.to_canonical_yaml()
    )
}

/// Those of the last runs that bear on the design. Their precision does not, since their intervals decide.
fn warnings(problem: &Problem<'_>, found: &Judged, is_partial: bool) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(problem.cost_warning());
    for (number, run) in (1..).zip(&found.runs) {
        let subject = if found.runs.len() > 1 { format!("scenario {number}") } else { String::new() };
        let matters = |warning: &Warning| {
            !matches!(
                warning.code,
                WarningCode::PrecisionMissed | WarningCode::NothingBlocked | WarningCode::Unresolved
            )
        };
        warnings.extend(
            run.all_warnings()
                .into_iter()
                .filter(matters)
                .map(|warning| warning.without_remedy().about(&subject)),
        );
    }
    let message = "partial result: interrupted, so a cheaper design may have been missed";
    warnings.extend(is_partial.then(|| Warning::new(WarningCode::Partial, message)));
    warnings
}
