//! A design in plain words.

use lossnet_model::Interval;
use lossnet_model::words::{exact_percent, grouped, percent};

use super::evaluator::Evaluation;
use super::problem::Problem;
use super::result::Design;
use crate::planning::goal::{Per, highest, loaded};

/// The constraint that is nearest to its target, or furthest over it.
struct Tightest {
    /// What a sentence calls it.
    name: String,
    target: f64,
    /// Its blocking. Each end is the highest of all that are held to this target.
    held: Interval,
}

fn tightest(problem: &Problem<'_>, found: &Evaluation, has_classes: bool) -> Tightest {
    let goal = problem.goal;
    let each = || {
        let intact =
            problem.hours.iter().zip(&found.held).zip(&problem.failed).filter(|(_, failed)| failed.is_none());
        intact.map(|(hour, _)| hour).flat_map(|(&hour, held)| {
            loaded(hour)
                .map(move |id| (hour, id, held[goal.constraint_of(hour, id)], goal.target_of(hour, id)))
        })
    };
    // Of several targets, it is the upper end that misses one.
    let rank = |held: Interval, target: f64| if has_classes { held.high / target } else { held.value };
    let (hour, demand, _, target) =
        each().max_by(|a, b| rank(a.2, a.3).total_cmp(&rank(b.2, b.3))).expect("some demand has load");
    let class = hour.class_of(demand);
    let name = match (goal.per, has_classes) {
        (Per::Demand, false) => format!("the worst, {},", hour.demand_label(demand).title()),
        (Per::Demand, true) => format!("the tightest, {},", hour.demand_label(demand).title()),
        (Per::Network, false) => "it".into(),
        (Per::Network, true) if class.target.is_some() => format!("the tightest, {},", class.name),
        (Per::Network, true) => "the traffic without a target of its own".into(),
    };
    Tightest { name, target, held: highest(each().filter(|own| own.3 == target).map(|own| own.2)) }
}

/// The circuits and reservations.
fn plan(design: &Design, problem: &Problem<'_>) -> String {
    let has_one = problem.hours[0].links().iter().any(|link| link.reservation.is_none());
    let of_network =
        (problem.hours[0].reroutes() && has_one).then(|| format!("reservation {}", design.size.reservation));
    let of_classes = design.classes.iter().filter(|class| class.reservation > 0);
    let of_classes = of_classes.map(|class| format!("{} kept from {}", class.reservation, class.name));
    let reserving = Vec::from_iter(of_network.into_iter().chain(of_classes)).join(" and ");
    let with = if reserving.is_empty() { "" } else { " with " };
    format!("{} circuits{with}{reserving}", grouped(design.size.circuits))
}

pub(super) fn verdict(design: &Design, problem: &Problem<'_>, found: &Evaluation) -> String {
    let has_classes = !design.classes.is_empty();
    let Tightest { name, target, held } = tightest(problem, found, has_classes);
    let whose = match problem.goal.per {
        Per::Demand => "every demand",
        Per::Network if has_classes => "every class",
        Per::Network => "the network",
    };
    let (aim, against) = match has_classes {
        true => ("its target".into(), format!(" against {}", exact_percent(target))),
        false => (exact_percent(target), String::new()),
    };
    let blocks = match held.value > 0.0 {
        true => format!("{name} blocks {}{against}", percent(held.value)),
        false => "no call is blocked".into(),
    };
    let plan = plan(design, problem);
    let failures = design.survival.as_ref().map_or(String::new(), |own| {
        format!(
            " Against {} for any one link's failure, the worst is {} without link {}, which blocks {}.",
            exact_percent(own.target),
            own.worst_demand.title(),
            own.worst_failure.title(),
            percent(own.outcome.blocking)
        )
    });
    if design.confirmed {
        let hours = match problem.cases.scenarios {
            _ if problem.cases.each.iter().any(|case| case.network.timeline().is_some()) => {
                " in every period".into()
            }
            1 => String::new(),
            hours => format!(" in all {hours} busy hours"),
        };
        let evidence = match (design.exact, design.optimal, problem.varies_capacity) {
            (false, ..) => {
                format!("In the last simulation {blocks}, and the interval ends at {}.", percent(held.high))
            }
            (true, false, _) => format!(
                "By exact calculation {blocks}. Not every design was tried, so a better one may exist."
            ),
            (true, true, true) => format!("By exact calculation {blocks}. No cheaper design would do."),
            (true, true, false) => {
                format!("By exact calculation {blocks}. No other reservation does better.")
            }
        };
        return format!("Confirmed: on {plan}, {whose} meets {aim}{hours}. {evidence}{failures}");
    }
    let (tips, is_over) = (
        found.tips(),
        held.low > target || design.survival.as_ref().is_some_and(|own| own.outcome.low > own.target),
    );
    let cause = if tips {
        "the network can tip into lasting congestion".into()
    } else if is_over || held.high <= target {
        blocks
    } else {
        format!("{blocks}, but the run cannot rule out {}", percent(held.high))
    };
    let advice = match problem.varies_capacity {
        false if tips || is_over => "No reservation is enough: the network needs more circuits.",
        true if tips && !problem.varies_reservation() => "Let the reservation vary, or raise it.",
        _ => "Allow longer runs with `max_calls`, or a smaller `precision`.",
    };
    let last = if design.exact { "best" } else { "last" };
    format!(
        "No design was confirmed for {whose} at {aim}. On the {last} that was tried, {plan}, {cause}.{failures} {advice}"
    )
}
