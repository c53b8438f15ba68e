//! The cheapest plan of all, where blocking is known exactly and few enough plans come into question.

use std::collections::{HashSet, VecDeque};

use super::problem::{Plan, Problem};
use crate::Error;
use crate::planning::budget::Budget;
use crate::planning::exact::{self, Group};
use crate::planning::goal::Per;
use crate::planning::reservations::Reservations;
use knapsack::Choice;
use lattice::{Lattice, Point};
use section::Section;

mod cuts;
mod knapsack;
mod lattice;
mod section;

/// A plan must be better than another by this share, which rounding cannot cause.
const BETTER: f64 = 1e-12;
/// A link whose blocking is this share of what is allowed gains nothing from more circuits.
const NEGLIGIBLE: f64 = 1e-9;
/// About how long it takes to look at one link under one choice of reservations, whatever else is done.
const LOOK_SECONDS: f64 = 2e-6;

/// A section's lattice, and the first point that was taken from it.
type Start<'a> = (Lattice<'a>, Point);

/// Tries every choice of reservations, from the least up, and under each the capacities that could still win.
pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    groups: &'a [Group],
    budget: &'a Budget<'a>,
    /// The best so far, and its cost; or its blocking, if capacities cannot change.
    pub(super) best: Option<Plan>,
    bound: f64,
    /// The largest capacity that was tried under the reservations in hand. To reserve more than that changes nothing.
    widest: u32,
}

impl<'a> Search<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, groups: &'a [Group], budget: &'a Budget<'a>) -> Self {
        Self { problem, groups, budget, best: None, bound: f64::INFINITY, widest: 0 }
    }

    /// If this succeeds, no plan is better than `best`.
    pub(super) fn run(&mut self) -> Result<(), Error> {
        let (problem, groups) = (self.problem, self.groups);
        let are_links = groups.iter().all(|group| group.links.len() == 1);
        let (per, together) = (problem.goal.per, groups.len().max(1));
        let sections = match problem.varies_capacity {
            true => Section::all(
                problem,
                groups.chunks(if per == Per::Demand || are_links { 1 } else { together }),
            )?,
            false => Vec::new(),
        };
        let origin = problem.existing.reservations.cleared(&problem.knobs);
        let (mut seen, mut waiting) = (HashSet::new(), VecDeque::from([origin]));
        while let Some(reservations) = waiting.pop_front() {
            self.budget.spend(LOOK_SECONDS * groups.len() as f64)?;
            self.widest = 0;
            let found = match sections.len() {
                0 => self.as_it_is(&reservations)?,
                2.. if per == Per::Network => self.sharing_the_target(&sections, &reservations)?,
                _ => self.each_by_itself(&sections, &reservations)?,
            };
            if let Some((score, capacities)) = found.filter(|found| found.0 < self.bound) {
                self.best = Some(Plan { capacities, reservations: reservations.clone() });
                self.bound = score * (1.0 - BETTER);
            }
            for &knob in problem.knobs.iter().filter(|&&knob| reservations.get(knob) < self.widest) {
                let raised = reservations.with(knob, reservations.get(knob) + 1);
                // Circuits that no class may use are simply wasted.
                let mut classes =
                    problem.knobs.iter().filter(|&&knob| knob != Reservations::NETWORK).peekable();
                let is_sound = classes.peek().is_none() || classes.any(|&knob| raised.get(knob) == 0);
                if is_sound && seen.insert(raised.clone()) {
                    waiting.push_back(raised);
                }
            }
        }
        Ok(())
    }

    /// The existing capacities, with their blocking.
    fn as_it_is(&mut self, reservations: &Reservations) -> Result<Option<(f64, Vec<u32>)>, Error> {
        let (Problem { hours, goal, existing, .. }, groups) = (self.problem, self.groups);
        let blocking = exact::blocking((hours, groups), &existing.capacities, reservations, self.budget)?;
        let levels = hours.iter().zip(blocking).map(|(hour, own)| goal.level(hour, |demand| own[demand]));
        self.widest = existing.capacities.iter().copied().max().unwrap_or(0);
        Ok(Some((levels.fold(0.0, f64::max), existing.capacities.clone())))
    }

    /// Each section's start, and the cost of their points together, if that is within the bound.
    fn starts<'s>(
        &self,
        sections: &'s [Section<'s>],
        reservations: &Reservations,
    ) -> Result<Option<(f64, Vec<Start<'s>>)>, Error> {
        let (mut total, mut starts) = (0.0, Vec::new());
        for section in sections {
            let mut lattice = Lattice::new(section, reservations, self.budget)?;
            let Some(first) = lattice.next_under(self.bound - total, self.budget)? else { return Ok(None) };
            total += first.cost;
            starts.push((lattice, first));
        }
        Ok(Some((total, starts)))
    }

    /// The cheapest capacities with their cost, where no constraint spans two sections.
    fn each_by_itself(
        &mut self,
        sections: &[Section<'_>],
        reservations: &Reservations,
    ) -> Result<Option<(f64, Vec<u32>)>, Error> {
        let Some((mut total, starts)) = self.starts(sections, reservations)? else { return Ok(None) };
        let mut chosen = Vec::new();
        for (section, (mut lattice, mut point)) in sections.iter().zip(starts) {
            while self.uses(section, &point, reservations)?.is_none() {
                let others = total - point.cost;
                let Some(next) = lattice.next_under(self.bound - others, self.budget)? else {
                    return Ok(None);
                };
                (total, point) = (others + next.cost, next);
            }
            chosen.push(point);
        }
        Ok(Some(self.assembled(sections, chosen.iter())))
    }

    /// The same where the sections are single links, whose lost traffic counts towards common constraints.
    fn sharing_the_target(
        &mut self,
        sections: &[Section<'_>],
        reservations: &Reservations,
    ) -> Result<Option<(f64, Vec<u32>)>, Error> {
        let Some((total, starts)) = self.starts(sections, reservations)? else { return Ok(None) };
        let (mut menus, mut points) = (Vec::new(), Vec::new());
        for (section, (mut lattice, first)) in sections.iter().zip(starts) {
            let (limit, mut next) = (self.bound - (total - first.cost), Some(first));
            let (mut menu, mut own) = (Vec::new(), Vec::new());
            while let Some(point) = next {
                if let Some(uses) = self.uses(section, &point, reservations)? {
                    let is_enough = uses.iter().all(|&share| share < NEGLIGIBLE);
                    menu.push(Choice { cost: point.cost, uses });
                    own.push(point);
                    if is_enough {
                        break;
                    }
                }
                next = lattice.next_under(limit, self.budget)?;
            }
            menus.push(menu);
            points.push(own);
        }
        let Some(chosen) = knapsack::cheapest(&menus, self.bound, self.budget)? else { return Ok(None) };
        Ok(Some(self.assembled(sections, points.iter().zip(chosen).map(|(own, index)| &own[index]))))
    }

    /// The share of each constraint's allowance that a section would use, unless one is exceeded.
    fn uses(
        &mut self,
        section: &Section<'_>,
        point: &Point,
        reservations: &Reservations,
    ) -> Result<Option<Vec<f64>>, Error> {
        self.widest = point.capacities.iter().copied().fold(self.widest, u32::max);
        let held = section.held(&point.capacities, reservations, self.budget)?;
        let share = |(held, &allowance)| (held <= allowance).then(|| held / allowance);
        Ok(held.into_iter().zip(&section.allowances).map(share).collect())
    }

    /// The cost of a point for each section, and all links' capacities with them.
    fn assembled<'p>(
        &self,
        sections: &[Section<'_>],
        points: impl Iterator<Item = &'p Point>,
    ) -> (f64, Vec<u32>) {
        let links = 0..self.problem.costs.len();
        let (mut cost, mut capacities) =
            (0.0, Vec::from_iter(links.map(|link| self.problem.allowed(link, 0.0))));
        for (section, point) in sections.iter().zip(points) {
            cost += point.cost;
            section.links.iter().zip(&point.capacities).for_each(|(&link, &own)| capacities[link] = own);
        }
        (cost, capacities)
    }
}
