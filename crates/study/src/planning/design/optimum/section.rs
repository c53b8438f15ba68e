//! Groups of links that are sized together, and the constraints that their traffic counts towards.

use super::cuts::{Cut, Member, cuts_of};
use crate::Error;
use crate::planning::budget::{Budget, out_of_reach};
use crate::planning::design::problem::Problem;
use crate::planning::exact::{Group, Part};
use crate::planning::goal::{Constraint, Per};
use crate::planning::reservations::Reservations;

/// More links than this have too many plans.
const MOST_LINKS: usize = 10;
/// About how long a formula takes for one demand, and how much longer for each circuit that it is kept from or takes.
const FORMULA_SECONDS: [f64; 2] = [2e-7, 1e-8];

pub(super) struct Section<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// The groups' links in turn.
    pub(super) links: Vec<usize>,
    /// Each with the position of its first link, and its demands.
    parts: Vec<(&'a Part, usize, Vec<Member>)>,
    /// By constraint: its target, less what demands without a route take of that. Under [`Per::Network`] all sections
    /// have the same constraints.
    pub(super) allowances: Vec<f64>,
    pub(super) cuts: Vec<Cut<'a>>,
}

impl<'a> Section<'a> {
    pub(super) fn all(
        problem: &'a Problem<'a>,
        each: impl Iterator<Item = &'a [Group]>,
    ) -> Result<Vec<Self>, Error> {
        let of_hour = |hour: &&lossnet_model::Network| {
            let lost = |demand| (hour.route_count(lossnet_model::DemandId::new(demand)) == 0).into();
            let each = problem.goal.constraints(hour).into_iter().zip(problem.goal.held(hour, lost));
            each.map(|(own, lost)| Constraint { target: own.target - lost, ..own }).collect()
        };
        let constraints: Vec<Vec<_>> = problem.hours.iter().map(of_hour).collect();
        each.map(|groups| Self::new(problem, groups, &constraints)).collect()
    }

    fn new(
        problem: &'a Problem<'a>,
        groups: &'a [Group],
        constraints: &[Vec<Constraint>],
    ) -> Result<Self, Error> {
        let goal = problem.goal;
        let common = constraints.iter().flatten().take_while(|_| goal.per == Per::Network);
        let mut allowances = Vec::from_iter(common.map(|constraint| constraint.target));
        let (mut links, mut parts, mut cuts) = (Vec::new(), Vec::new(), Vec::new());
        for group in groups {
            let first = links.len();
            links.extend(group.links.iter().map(|link| link.index()));
            if links.len() > MOST_LINKS {
                return Err(out_of_reach());
            }
            for part in &group.parts {
                let hour = problem.hours[part.hour];
                let member = |(&demand, id)| {
                    let index = goal.constraint_of(hour, demand);
                    let Constraint { load, target } = constraints[part.hour][index];
                    let constraint = match goal.per {
                        Per::Network => constraints[..part.hour].iter().map(Vec::len).sum::<usize>() + index,
                        Per::Demand => {
                            allowances.push(target);
                            allowances.len() - 1
                        }
                    };
                    Member { id, constraint, weight: hour.load(demand) / load, most_lost: target * load }
                };
                let members = Vec::from_iter(part.demands.iter().zip(part.network.demand_ids()).map(member));
                cuts.extend(cuts_of(&part.network, &members, first));
                parts.push((part, first, members));
            }
        }
        Ok(Self { problem, links, parts, allowances, cuts })
    }

    /// By constraint, what this section's demands add to its blocking.
    pub(super) fn held(
        &self,
        capacities: &[u32],
        reservations: &Reservations,
        budget: &Budget<'_>,
    ) -> Result<Vec<f64>, Error> {
        let mut held = vec![0.0; self.allowances.len()];
        let reserved = reservations.classes().iter().copied().max().unwrap_or(0);
        for (part, first, members) in &self.parts {
            let own = &capacities[*first..][..part.network.links().len()];
            for (member, blocking) in members.iter().zip(part.blocking(own, reservations, budget)?) {
                held[member.constraint] += member.weight * blocking;
                let circuits = f64::from(reserved + part.network.class_of(member.id).bandwidth);
                budget.spend(FORMULA_SECONDS[0] + FORMULA_SECONDS[1] * circuits)?;
            }
        }
        Ok(held)
    }
}
