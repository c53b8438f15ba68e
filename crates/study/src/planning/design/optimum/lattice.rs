//! A section's capacities in order of cost, without those that a cut rules out. This is an A* search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cuts::Need;
use super::section::Section;
use crate::Error;
use crate::planning::budget::Budget;
use crate::planning::reservations::Reservations;

/// About how long a point takes for each of its links. This is generous, since it also bounds the memory.
const POINT_SECONDS: f64 = 4e-7;
/// The same for a need, and for each of its circuits.
const NEED_SECONDS: [f64; 2] = [2e-8, 5e-9];

pub(super) struct Point {
    pub(super) cost: f64,
    pub(super) capacities: Vec<u32>,
}

/// A point that is yet to come. Of two with one cost, the nearer to the existing network is first. One that leaves
/// a cut short has the least cost and distance of any that can grow from it and does not.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The bits of a number that is not negative are ordered as it is.
    cost_bits: u64,
    distance: u32,
    is_short: bool,
    capacities: Vec<u32>,
    /// The link that last grew. Only it and later ones grow from here, so that each point is reached once.
    grown: usize,
}

pub(super) struct Lattice<'a> {
    section: &'a Section<'a>,
    /// Each with its cut's links.
    needs: Vec<(&'a [usize], Need)>,
    waiting: BinaryHeap<Reverse<Waiting>>,
}

impl<'a> Lattice<'a> {
    pub(super) fn new(
        section: &'a Section<'a>,
        reservations: &Reservations,
        budget: &Budget<'_>,
    ) -> Result<Self, Error> {
        let (mut needs, mut least) = (Vec::new(), vec![0.0; section.links.len()]);
        for cut in &section.cuts {
            for need in cut.needs(reservations) {
                budget.spend(NEED_SECONDS[1] * need.circuits)?;
                match cut.links[..] {
                    [link] => least[link] = f64::max(least[link], f64::from(need.reserved) + need.circuits),
                    _ => needs.push((&cut.links[..], need)),
                }
            }
        }
        let mut lattice = Self { section, needs, waiting: BinaryHeap::new() };
        let least = section.links.iter().zip(least).map(|(&link, own)| section.problem.allowed(link, own));
        lattice.push(least.collect(), 0);
        Ok(lattice)
    }

    fn push(&mut self, capacities: Vec<u32>, grown: usize) {
        let Section { problem, links, .. } = self.section;
        // The circuits that must still be added, and their cost.
        let (mut lacking, mut further) = (0, 0.0f64);
        for (cut, need) in &self.needs {
            let open: u32 = cut.iter().map(|&link| capacities[link].saturating_sub(need.reserved)).sum();
            let short = (need.circuits.ceil() as u32).saturating_sub(open);
            if short > 0 {
                let prices =
                    cut.iter().filter(|&&link| link >= grown).map(|&link| problem.price(links[link]));
                let Some(price) = prices.reduce(f64::min) else { return };
                (lacking, further) = (lacking.max(short), further.max(price * f64::from(short)));
            }
        }
        let each = || {
            links.iter().zip(&capacities).map(|(&link, &own)| (link, own, problem.existing.capacities[link]))
        };
        let cost = further + each().map(|(link, own, _)| problem.price(link) * f64::from(own)).sum::<f64>();
        let mut distance: u32 = each().map(|(_, own, existing)| own.abs_diff(existing)).sum();
        if lacking > 0 {
            let missing: u32 =
                each().skip(grown).map(|(_, own, existing)| existing.saturating_sub(own)).sum();
            distance = (distance - missing).saturating_add(lacking.saturating_sub(missing));
        }
        let is_short = lacking > 0;
        self.waiting.push(Reverse(Waiting {
            cost_bits: cost.to_bits(),
            distance,
            is_short,
            capacities,
            grown,
        }));
    }

    /// The next point, if it costs less than `limit`.
    pub(super) fn next_under(&mut self, limit: f64, budget: &Budget<'_>) -> Result<Option<Point>, Error> {
        while let Some(Reverse(Waiting { cost_bits, is_short, capacities, grown, .. })) = self.waiting.pop() {
            let (cost, links) = (f64::from_bits(cost_bits), &self.section.links);
            if cost >= limit {
                break;
            }
            for (position, &link) in links.iter().enumerate().skip(grown) {
                budget
                    .spend(POINT_SECONDS * links.len() as f64 + NEED_SECONDS[0] * self.needs.len() as f64)?;
                let mut larger = capacities.clone();
                larger[position] = self.section.problem.allowed(link, f64::from(capacities[position]) + 1.0);
                if larger[position] > capacities[position] {
                    self.push(larger, position);
                }
            }
            if !is_short {
                return Ok(Some(Point { cost, capacities }));
            }
        }
        Ok(None)
    }
}
