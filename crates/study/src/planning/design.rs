//! Sizing a network to meet a target, and confirming it exactly or by simulation.

use lossnet_model::words::{exact_percent, some_of};
use lossnet_model::{DemandId, Interval, Network, Observer, Silent, Warned, Warning, WarningCode};
use lossnet_scenario::{Overrides, Scenario};
use lossnet_sim::Simulation;

use super::evaluator::{RunLength, SimulationEvaluator, bears_on_the_goal};
use super::exact;
use super::goal::{Per, has_class_targets, highest, loaded};
use crate::Error;
use cases::Cases;
use evaluator::{ByReducedLoad, Calculation, Evaluation, Evaluator};
use exactly::Calculated;
pub use options::{DesignOptions, Vary};
use problem::{Plan, Problem};
pub use result::{Design, DesignedClass, DesignedLink, Performance, Saving, Size, Survival, Unchecked};
use stages::Simulated;

mod cases;
mod descent;
mod evaluator;
mod exactly;
mod optimum;
mod options;
mod outlook;
mod problem;
mod rerouted;
mod result;
mod stages;
mod surrogate;
mod verdict;

/// The simulation that is shown beside an exact design.
const SHORT_RUN: RunLength = RunLength { precision: 0.1, most_calls: 4e6, length: 1.0 };

/// Designs for some busy hours, of which there is at least one. Also returns the first one's new network.
pub(crate) fn design(
    hours: &[(&Scenario, &Network)],
    options: &DesignOptions,
    observer: &dyn Observer,
) -> Result<(Design, Network), Error> {
    let under_a_rule = |ruled: Option<&Network>, options: &DesignOptions, observer: &dyn Observer| {
        sized(hours, ruled, options, observer)
    };
    let (design, mut networks) = match options.vary {
        Vary::Routing => rerouted::design(hours, &under_a_rule, options, observer)?,
        _ => under_a_rule(None, options, observer)?,
    };
    Ok((design, networks.swap_remove(0)))
}

/// The same under the scenarios' own routing rule, or from a network that has another. Returns every hour's new network.
fn sized(
    hours: &[(&Scenario, &Network)],
    ruled: Option<&Network>,
    options: &DesignOptions,
    observer: &dyn Observer,
) -> Result<(Design, Vec<Network>), Error> {
    let of_hour = |(_, network): &(_, &Network)| {
        ruled.map_or(Ok((*network).clone()), |ruled| network.with_routing_of(ruled))
    };
    let given = hours.iter().map(of_hour).collect::<Result<Vec<_>, _>>()?;
    let given = Vec::from_iter(&given);
    let goal = options.checked_goal(&given)?;
    let cases = Cases::new(&given, options.survive)?;
    let problem = Problem::new(&cases, goal, options)?;
    let simulator =
        SimulationEvaluator::new(problem.goal, options.seed, options.confidence, options.holding)?;
    let Ending { approximate, start, found, runs, simulator, is_exact, is_optimal, is_partial } =
        search(&problem, (options, ruled), simulator, observer)?;

    let networks =
        given.iter().map(|network| found.plan.applied_to(network, None)).collect::<Result<Vec<_>, _>>()?;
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
        exact: is_exact,
        optimal: is_optimal,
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
        survival: options.survive.and_then(|target| survival(&problem, &found, target, &networks[0])),
        scenarios: hours
            .iter()
            .zip(&networks)
            .filter(|_| found.meets)
            .map(|(hour, network)| {
                written((hour.0, ruled.and(Some(network))), &problem, &found.plan, options)
            })
            .collect(),
        saving: None,
        confirmations: Vec::new(),
        runs: simulator.runs,
        calls: simulator.calls,
        settings: options.clone(),
        warnings: Vec::new(),
        typed_warnings: Vec::new(),
    };
    design.verdict = verdict::verdict(&design, &problem, &found);
    design.warn(problem.goal.unused(options.target));
    design.warn(warnings(&problem, &found, &networks, (is_partial, ruled.is_some())));
    design.confirmations = runs.into_iter().take(hours.len()).collect();
    Ok((design, networks))
}

/// How a search ended.
struct Ending {
    /// Reduced load's plan as it judges that, and as it really blocks.
    approximate: Evaluation,
    start: Evaluation,
    found: Evaluation,
    /// The last simulation of `found` in each scenario, and perhaps in the other cases.
    runs: Vec<Simulation>,
    simulator: SimulationEvaluator,
    is_exact: bool,
    is_optimal: bool,
    is_partial: bool,
}

fn search(
    problem: &Problem<'_>,
    (options, ruled): (&DesignOptions, Option<&Network>),
    mut simulator: SimulationEvaluator,
    observer: &dyn Observer,
) -> Result<Ending, Error> {
    let has_groups = options.exact && problem.is_steady();
    let groups = has_groups.then(|| exact::groups(&problem.hours, options.holding).ok()).flatten();
    let calculate = |start: Option<&Plan>, was_searched| match &groups {
        Some(groups) => exactly::design(problem, Calculation::ByGroup(groups), start, was_searched, observer),
        None if options.exact && !has_groups => {
            exactly::design(problem, Calculation::Whole(options.holding), start, was_searched, observer)
        }
        None => Ok(None),
    };
    // On separate links without reservations, retries or gaps, reduced load is no approximation.
    let is_plain = problem.knobs.is_empty()
        && problem.hours.iter().all(|hour| !hour.controls_admission() && hour.has_reversible_traffic())
        && groups.iter().flatten().all(|group| group.links.len() == 1);
    let (approximate, calculated) = match is_plain.then(|| calculate(None, false)).transpose()?.flatten() {
        Some(calculated) => (calculated.found.clone(), Some(calculated)),
        None => {
            let approximate = match ruled {
                Some(start) => {
                    let plan =
                        problem.existing.sized(start.links().iter().map(|link| link.capacity).collect());
                    ByReducedLoad(observer).evaluate(problem, plan)?
                }
                None => stages::by_reduced_load(problem, observer)?,
            };
            let calculated = calculate(Some(&approximate.plan), is_plain)?;
            (approximate, calculated)
        }
    };
    if let Some(Calculated { start, found, is_optimal, is_partial }) = calculated {
        let most_calls =
            options.max_calls.map_or(SHORT_RUN.most_calls, |most| SHORT_RUN.most_calls.min(most as f64));
        // It is too short to be worth interrupting.
        let simulate = |(case, network): &(&cases::Case, Network)| {
            simulator.simulate((network, &case.periods), RunLength { most_calls, ..SHORT_RUN }, &Silent)
        };
        let runs = problem.networks(&found.plan)?[..problem.cases.scenarios]
            .iter()
            .map(simulate)
            .collect::<Result<_, _>>()?;
        return Ok(Ending {
            approximate,
            start,
            found,
            runs,
            simulator,
            is_exact: true,
            is_optimal,
            is_partial,
        });
    }
    let Simulated { start, found, simulator, is_partial } =
        stages::by_simulation(problem, approximate.plan.clone(), (options, simulator), observer)?;
    let runs = found.runs.clone();
    Ok(Ending { approximate, start, found, runs, simulator, is_exact: false, is_optimal: false, is_partial })
}

/// The worst blocking of the constraints that hold any of the chosen demands with no link failed, if there are any.
fn performance(
    problem: &Problem<'_>,
    evaluation: &Evaluation,
    is_chosen: impl Fn(&Network, DemandId) -> bool,
) -> Option<Performance> {
    let intact = problem.failed.iter().filter(|failed| failed.is_none()).count();
    let held = problem.hours[..intact].iter().zip(&evaluation.held).flat_map(|(hour, held)| {
        let chosen = loaded(hour).filter(|&demand| is_chosen(hour, demand));
        chosen.map(|demand| held[problem.goal.constraint_of(hour, demand)])
    });
    let mut held = held.peekable();
    held.peek()?;
    let Interval { value: blocking, low, high } = highest(held);
    Some(Performance { blocking, low, high, tips: evaluation.tips() })
}

/// The performance against the common target.
fn outcome(problem: &Problem<'_>, evaluation: &Evaluation) -> Performance {
    let goal = problem.goal;
    performance(problem, evaluation, |hour, demand| goal.target_of(hour, demand) == goal.target)
        .expect("the common target is some demand's")
}

fn classes(problem: &Problem<'_>, found: &Evaluation) -> Vec<DesignedClass> {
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

/// `None` if every failure cuts all the traffic off.
fn survival(problem: &Problem<'_>, found: &Evaluation, target: f64, network: &Network) -> Option<Survival> {
    let each =
        problem.hours.iter().zip(&problem.failed).zip(&found.held).flat_map(|((hour, &failed), held)| {
            loaded(hour)
                .filter_map(move |demand| Some((failed?, hour.demand_label(demand), held[demand.index()])))
        });
    let each = Vec::from_iter(each);
    let Interval { value: blocking, low, high } = highest(each.iter().map(|own| own.2));
    let (link, worst_demand, _) = each.into_iter().rev().max_by(|a, b| a.2.value.total_cmp(&b.2.value))?;
    let outcome = Performance { blocking, low, high, tips: found.tips() };
    Some(Survival { target, outcome, worst_failure: network.link_label(link), worst_demand })
}

fn written(
    (scenario, ruled): (&Scenario, Option<&Network>),
    problem: &Problem<'_>,
    plan: &Plan,
    options: &DesignOptions,
) -> String {
    let mut scenario = scenario
        .clone()
        .with(&Overrides::default().reservation(plan.reservations.network()))
        .with_class_reservations(plan.reservations.classes());
    if plan.capacities != problem.existing.capacities {
        scenario = scenario.with_capacities(&plan.capacities);
    }
    if let Some(network) = ruled {
        scenario = scenario.with_routing_of(network);
    }
    let whose = if problem.goal.per == Per::Demand { "each demand" } else { "the network" };
    let unless = if has_class_targets(problem.hours[0]) { ", unless a class has its own target" } else { "" };
    let failing = options
        .survive
        .map(|target| format!(", and at most {} with any one link failed", exact_percent(target)));
    let failing = failing.unwrap_or_default();
    format!(
        "# Designed so that {whose} blocks at most {}{unless}{failing}.\n{}",
        exact_percent(problem.goal.target),
        scenario.to_canonical_yaml()
    )
}

/// What bears on the design.
fn warnings(
    problem: &Problem<'_>,
    found: &Evaluation,
    networks: &[Network],
    (is_partial, is_tuned): (bool, bool),
) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(problem.cost_warning());
    let cut_off =
        some_of(problem.cases.cut_off.iter().map(|&demand| networks[0].demand_label(demand).title()), 8);
    let message = format!(
        "one link's failure can leave these demands with no route, and no design can help them then: {cut_off}"
    );
    warnings.extend((!cut_off.is_empty()).then(|| {
        Warning::new(WarningCode::NeverCarried, message).advising("give them routes that share no link")
    }));
    for (number, hour) in problem.cases.each[..networks.len()].iter().map(|case| &case.network).enumerate() {
        let subject = if networks.len() > 1 { format!("scenario {}", number + 1) } else { String::new() };
        // The design takes an unused link's circuits away, which hides it.
        let unused = hour.typed_warnings().into_iter().filter(|own| own.code == WarningCode::UnusedLinks);
        let of_design = match found.runs.get(number) {
            Some(run) => run.all_warnings(),
            None => networks[number].typed_warnings(),
        };
        let matters =
            |warning: &Warning| bears_on_the_goal(warning) && warning.code != WarningCode::UnusedLinks;
        let of_design = of_design.into_iter().filter(matters).map(Warning::without_remedy);
        warnings.extend(unused.chain(of_design).map(|warning| warning.about(&subject)));
    }
    let message = "under prices, least-loaded routing stands in for the figures of reduced load";
    let is_guided = networks[0].shape().is_priced() && !is_tuned;
    warnings.extend(is_guided.then(|| {
        Warning::new(WarningCode::Assumed, format!("{message}, and the prices are not tuned"))
            .advising_option("to tune them, set", "vary", Some("routing"))
    }));
    let message = "partial result: interrupted, so a cheaper design may have been missed";
    warnings.extend(is_partial.then(|| Warning::new(WarningCode::Partial, message)));
    warnings
}
