//! The networks to be sized, and the plans that are open to them.

use std::collections::BTreeSet;

use lossnet_model::{LinkId, Network, Route, Warning, WarningCode, limits};

use super::cases::{Case, Cases};
use super::options::{DesignOptions, Vary};
use crate::planning::goal::{Goal, has_class_targets, loaded};
use crate::planning::reservations::Reservations;
use crate::{Error, capabilities};

const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
/// A free circuit is priced at this share of the cheapest other.
const FREE: f64 = 1e-6;

/// Capacities by link, and reservations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    pub(super) capacities: Vec<u32>,
    pub(super) reservations: Reservations,
}

impl Plan {
    pub(super) fn circuits(&self) -> u64 {
        self.capacities.iter().map(|&capacity| u64::from(capacity)).sum()
    }

    pub(super) fn reserving(&self, knob: usize, circuits: u32) -> Self {
        Self { capacities: self.capacities.clone(), reservations: self.reservations.with(knob, circuits) }
    }

    pub(super) fn applied_to(&self, network: &Network, failed: Option<LinkId>) -> Result<Network, Error> {
        Ok(self.reservations.applied_with(&without(&self.capacities, failed), network)?)
    }

    pub(super) fn sized(&self, capacities: Vec<u32>) -> Self {
        Self { capacities, reservations: self.reservations.clone() }
    }
}

/// These capacities, with none for a link that has failed.
pub(super) fn without(capacities: &[u32], failed: Option<LinkId>) -> Vec<u32> {
    let mut left = capacities.to_vec();
    failed.into_iter().for_each(|link| left[link.index()] = 0);
    left
}

pub(super) struct Problem<'a> {
    pub(super) cases: &'a Cases,
    /// One topology under the steady traffic of each period of each case, and the link that has failed then.
    pub(super) hours: Vec<&'a Network>,
    pub(super) failed: Vec<Option<LinkId>>,
    pub(super) goal: Goal,
    pub(super) existing: Plan,
    /// By link: the cost of a circuit, and the least capacity, to which whole modules are added.
    pub(super) costs: Vec<f64>,
    least: Vec<u32>,
    /// See [`Self::price`].
    least_price: f64,
    module: u32,
    pub(super) varies_capacity: bool,
    /// The reservations that may change; see [`Reservations`].
    pub(super) knobs: Vec<usize>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(cases: &'a Cases, goal: Goal, options: &DesignOptions) -> Result<Self, Error> {
        let hours = Vec::from_iter(cases.each[..cases.scenarios].iter().map(|case| &case.network));
        let first = hours[0];
        let varies_capacity = options.vary != Vary::Reservation;
        let knobs = if options.vary == Vary::Capacity { Vec::new() } else { knobs(&hours) };
        for (number, hour) in (1..).zip(&hours) {
            let placed = |error: Error| {
                if hours.len() > 1 { Error::Invalid(format!("scenario {number}: {error}")) } else { error }
            };
            capabilities::DESIGN.check(hour.needs()).map_err(|cause| placed(Error::Invalid(cause)))?;
            check_same_links(first, hour).and(check_same_classes(first, hour)).map_err(placed)?;
            match varies_capacity {
                true => goal.check_reachable(hour, "have no route", |demand| hour.route_count(demand) == 0),
                false => {
                    let open = Reservations::of(hour).cleared(&knobs).applied_to(hour)?;
                    goal.check_reachable(hour, "have no route with enough circuits for one call", |demand| {
                        !open.can_ever_carry(demand)
                    })
                }
            }
            .map_err(placed)?;
        }
        if !varies_capacity && knobs.is_empty() {
            return Err(Error::Invalid(
                "the network's reservation changes nothing here, because no call has an \
                alternative route or every link has a reservation of its own"
                    .into(),
            ));
        }
        let capacities: Vec<_> = first.links().iter().map(|link| link.capacity).collect();
        let costs: Vec<_> = first.links().iter().map(|link| link.cost.unwrap_or(1.0)).collect();
        let cheapest = costs.iter().copied().filter(|&cost| cost > 0.0).reduce(f64::min);
        Ok(Self {
            goal,
            least_price: FREE * cheapest.unwrap_or(1.0),
            costs,
            least: if options.keeps() { capacities.clone() } else { vec![0; capacities.len()] },
            existing: Plan { capacities, reservations: Reservations::of(first) },
            module: options.module,
            varies_capacity,
            knobs,
            cases,
            hours: cases.each.iter().flat_map(|case| &case.periods).map(|period| &period.network).collect(),
            failed: cases.each.iter().flat_map(|case| case.periods.iter().map(|_| case.failed)).collect(),
        })
    }

    /// Whether the network's own reservation may change.
    pub(super) fn varies_reservation(&self) -> bool {
        self.knobs.contains(&Reservations::NETWORK)
    }

    pub(super) fn cost(&self, plan: &Plan) -> f64 {
        plan.capacities.iter().zip(&self.costs).map(|(&capacity, cost)| f64::from(capacity) * cost).sum()
    }

    /// The cost of a circuit to a search. One that is free is still not given away for nothing.
    pub(super) fn price(&self, link: usize) -> f64 {
        self.costs[link].max(self.least_price)
    }

    /// Each case, with its network under a plan.
    pub(super) fn networks(&self, plan: &Plan) -> Result<Vec<(&'a Case, Network)>, Error> {
        self.cases.each.iter().map(|case| Ok((case, plan.applied_to(&case.network, case.failed)?))).collect()
    }

    /// Whether its hours are the scenarios themselves, with no timeline and no failure.
    pub(super) fn is_steady(&self) -> bool {
        self.cases.each.iter().all(|case| case.failed.is_none() && case.network.timeline().is_none())
    }

    /// Whether a plan is made of whole modules.
    pub(super) fn allows(&self, plan: &Plan) -> bool {
        plan.capacities
            .iter()
            .enumerate()
            .all(|(link, &capacity)| self.allowed(link, capacity.into()) == capacity)
    }

    /// Says so if only some links have a cost.
    pub(super) fn cost_warning(&self) -> Option<Warning> {
        let missing = self.hours[0].links().iter().filter(|link| link.cost.is_none()).count();
        let message =
            format!("{missing} of the {} links have no `cost`, so a circuit there costs 1", self.costs.len());
        (self.varies_capacity && missing > 0 && missing < self.costs.len())
            .then(|| Warning::new(WarningCode::Assumed, message))
    }

    /// The least capacity that a link may have, of those no smaller than `circuits`.
    pub(super) fn allowed(&self, link: usize, circuits: f64) -> u32 {
        let modules = ((circuits - f64::from(self.least[link])) / f64::from(self.module)).ceil().max(0.0);
        // One circuit is left for the derivatives.
        let most = (limits::CIRCUITS - 1).saturating_sub(self.least[link]) / self.module;
        self.least[link] + self.module * (modules as u32).min(most)
    }

    /// Capacities that hold each link's primary traffic, and this many standard deviations more, in every hour. Traffic
    /// whose primary has failed is spread evenly over its other routes.
    pub(super) fn with_headroom(&self, deviations: f64, reservations: &Reservations) -> Plan {
        let mut wanted = vec![0.0; self.costs.len()];
        for (hour, failed) in self.hours.iter().zip(&self.failed) {
            // By link: the mean and variance of the circuits asked for, and the most that one call needs idle.
            let mut traffic = vec![(0.0, 0.0, 0); wanted.len()];
            for demand in loaded(hour).filter(|&demand| hour.route_count(demand) > 0) {
                let class = hour.class_of(demand);
                let works = |route: &Route<'_>| failed.is_none_or(|link| !route.contains(&link));
                let is_displaced = !works(&hour.route(demand, 0));
                let routes = Vec::from_iter(
                    hour.routes(demand)
                        .take(if is_displaced { hour.usable_routes(demand) } else { 1 })
                        .filter(works),
                );
                let circuits = hour.load(demand) * f64::from(class.bandwidth) / routes.len() as f64;
                for &link in routes.iter().flat_map(|route| route.iter()) {
                    let reserved = if is_displaced {
                        hour.link(link).reservation.unwrap_or(reservations.network())
                    } else {
                        0
                    };
                    let (mean, variance, needed) = &mut traffic[link.index()];
                    *mean += circuits;
                    *variance += circuits * f64::from(class.bandwidth);
                    *needed = (class.bandwidth
                        + reservations.of_class(hour, hour.demand(demand).class).max(reserved))
                    .max(*needed);
                }
            }
            for (wanted, (mean, variance, needed)) in
                wanted.iter_mut().zip(traffic).filter(|(_, own)| own.2 > 0)
            {
                let needed = f64::from(needed);
                // A link with little traffic grows by whole calls.
                *wanted =
                    (mean + deviations * (variance + needed * needed / 4.0).sqrt()).max(needed).max(*wanted);
            }
        }
        let capacities = wanted.into_iter().enumerate().map(|(link, circuits)| self.allowed(link, circuits));
        Plan { capacities: capacities.collect(), reservations: reservations.clone() }
    }

    /// The plan with each capacity moved by this share of its root; `None` if modules are too coarse for that.
    pub(super) fn shifted(&self, plan: &Plan, share: f64) -> Option<Plan> {
        let (module, root) = (f64::from(self.module), |capacity: u32| f64::from(capacity).sqrt());
        let roots: f64 = plan.capacities.iter().map(|&capacity| root(capacity)).sum();
        let shifted = |(link, &capacity): (usize, &u32)| {
            // The links round at evenly spread points, so that a small share moves a few of them.
            let rounding = (link as f64 * GOLDEN_RATIO).fract() * module;
            self.allowed(link, f64::from(capacity) + share * root(capacity) - rounding)
        };
        (self.module == 1 || 2.0 * module * plan.capacities.len() as f64 <= roots)
            .then(|| plan.sized(plan.capacities.iter().enumerate().map(shifted).collect()))
    }

    /// Each link's capacity one step down, and one step up. A step is this share of the root of its capacity, but at
    /// least a module and the narrowest call.
    pub(super) fn steps(&self, plan: &Plan, share: f64) -> [Vec<u32>; 2] {
        let narrowest = self
            .hours
            .iter()
            .flat_map(|hour| loaded(hour).map(|demand| hour.class_of(demand).bandwidth))
            .min()
            .unwrap_or(1);
        [-1.0, 1.0].map(|side| {
            let stepped = |(link, &capacity): (usize, &u32)| {
                let step = ((share * f64::from(capacity).sqrt()) as u32)
                    .max(narrowest)
                    .next_multiple_of(self.module);
                self.allowed(link, f64::from(capacity) + side * f64::from(step))
            };
            plan.capacities.iter().enumerate().map(stepped).collect()
        })
    }
}

/// The reservations that make a difference.
fn knobs(hours: &[&Network]) -> Vec<usize> {
    let reroutes = hours.iter().any(|hour| hour.reroutes())
        && hours[0].links().iter().any(|link| link.reservation.is_none());
    let classes: BTreeSet<_> =
        hours.iter().flat_map(|hour| loaded(hour).map(|demand| hour.demand(demand).class)).collect();
    let compete = has_class_targets(hours[0]) && classes.len() > 1;
    let of_classes = classes.into_iter().filter(|_| compete).map(Reservations::knob_of);
    reroutes.then_some(Reservations::NETWORK).into_iter().chain(of_classes).collect()
}

fn check_same_classes(first: &Network, other: &Network) -> Result<(), Error> {
    let rules = |network: &Network| {
        Vec::from_iter(
            network.classes().iter().map(|class| (class.name.clone(), class.target, class.reservation)),
        )
    };
    if (has_class_targets(first) || has_class_targets(other)) && rules(first) != rules(other) {
        let cause = "its classes are not as the first scenario has them; where a class has its own target, busy hours \
                     must list the same classes in the same order, with the same targets and reservations";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(())
}

fn check_same_links(first: &Network, other: &Network) -> Result<(), Error> {
    let advice = "busy hours must list the same links in the same order";
    if first.links().len() != other.links().len() {
        return Err(Error::Invalid(format!(
            "it has {} links, and the first has {}; {advice}",
            other.links().len(),
            first.links().len()
        )));
    }
    let differs = |&link: &LinkId| {
        let [ours, theirs] = [first, other].map(|network| network.link(link));
        first.link_label(link) != other.link_label(link)
            || (ours.directed, ours.reservation, ours.cost)
                != (theirs.directed, theirs.reservation, theirs.cost)
    };
    match first.link_ids().find(differs) {
        Some(link) => Err(Error::Invalid(format!(
            "link {} is not as the first scenario has it; {advice}, with the same capacities, reservations and costs",
            other.link_label(link).title()
        ))),
        None => Ok(()),
    }
}
