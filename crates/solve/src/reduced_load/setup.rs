//! Setup rates from the links' distributions: equation 4, one demand at a time.
//!
//! Every policy that compares routes sorts their spare into *grades* and takes the earliest route of the
//! best grade: sequential has one grade, aggregated a few, least-loaded and most-available one for each
//! level. [`disjoint`] evaluates that for routes without common links, [`short`] and [`mesh`] are its fast paths,
//! and [`shared`] conditions on common links. The policies that try one alternative are in [`single`], prices
//! in [`priced`], and optical networks in [`slots`].
//!
//! All of them add *steps*: the rise in a link's rate from one number of idle circuits to the next.
//! A route's spare is the minimum over its links, so if calls take it at the rate f(spare), a link's step
//! at s is f(s) − f(s − 1) times the chance that the other links have s spare. That is equations 9 and 10.
//!
//! Most steps are far too small to matter, and are left out. Blocking itself needs one level, and is exact.

use std::ops::Range;

use lossnet_model::{DemandId, LinkId, Ranking, machine};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::equations::{Equations, LinkRow};
use super::occupancy::Occupancy;
use super::overlap::Overlap;
use passes::Passes;
use scratch::Scratch;

mod disjoint;
mod levels;
mod mesh;
mod passes;
mod priced;
mod reverse;
mod scratch;
mod shared;
mod short;
mod single;
mod slots;
#[cfg(test)]
mod tests;

impl Equations<'_> {
    /// [`Self::setup_rates`] for Poisson calls that never retry.
    ///
    /// Shares of the demands are summed in a fixed order, so the result is the same on any number of threads.
    pub(super) fn offer_all(
        &self,
        links: &Occupancy,
        (loads, negligible): (&[f64], f64),
        rates: &mut [f64],
        blocking: &mut [f64],
        spare_tables: &mut Vec<Vec<f64>>,
    ) {
        if let Some(mesh) = &self.mesh {
            mesh.offer_all((self, links), (loads, negligible), (rates, blocking), spare_tables);
            let blocks = self.split(rates, self.classes());
            return blocks.into_par_iter().for_each(|(block, steps)| self.accumulate_all(block, steps));
        }
        let at_once = rayon::current_num_threads().min(self.shares.len());
        spare_tables.resize_with(at_once, || vec![0.0; rates.len()]);
        for (wave, shares) in self.shares.chunks(at_once).enumerate() {
            let offer = |(share, steps): (&Range<usize>, &mut Vec<f64>)| {
                let mut offers = Offers::new(self, links, steps, negligible);
                self.order[share.clone()]
                    .iter()
                    .map(|&demand| (demand, offers.offer(demand, loads[demand.index()])))
                    .collect()
            };
            let found: Vec<Vec<_>> = shares.par_iter().zip(&mut *spare_tables).map(offer).collect();
            found.into_iter().flatten().for_each(|(demand, blocked)| blocking[demand.index()] = blocked);
            let mut parts: Vec<_> = spare_tables[..shares.len()]
                .iter_mut()
                .map(|table| self.split(table, self.classes()).into_iter())
                .collect();
            let mut next_parts =
                || parts.iter_mut().filter_map(|part| Some(part.next()?.1)).collect::<Vec<_>>();
            let blocks: Vec<_> =
                self.split(rates, self.classes()).into_iter().map(|block| (block, next_parts())).collect();
            let is_last = (wave + 1) * at_once >= self.shares.len();
            blocks.into_par_iter().for_each(|((block, sums), parts)| {
                if wave == 0 {
                    sums.fill(0.0);
                }
                for part in parts {
                    sums.iter_mut().zip(part).for_each(|(sum, step)| *sum += std::mem::take(step));
                }
                if is_last {
                    self.accumulate_all(block, sums);
                }
            });
        }
    }

    /// Turns some consecutive links' steps into rates.
    fn accumulate_all(&self, links: Range<usize>, mut steps: &mut [f64]) {
        for link in links {
            let own = steps.split_off_mut(..self.rows[link].span(self.classes()).len()).unwrap_or_default();
            self.accumulate(LinkId::new(link), own);
        }
    }
}

/// The chance of either of two independent events. Unlike 1 − (1 − a)(1 − b), it does not cancel.
#[inline(always)]
pub(super) fn either(a: f64, b: f64) -> f64 {
    a + b - a * b
}

/// Adds demands' setup rates into one table of steps.
pub(crate) struct Offers<'a> {
    equations: &'a Equations<'a>,
    links: &'a Occupancy,
    steps: &'a mut [f64],
    /// The class of the demand being offered, with its bandwidth and its reservation.
    class: usize,
    bandwidth: u32,
    reservation: u32,
    negligible: f64,
    short: Scratch,
    passes: Passes,
}

/// [`Offers::offer`], for compiling once for each set of vector instructions.
struct Offer<'o, 'a> {
    offers: &'o mut Offers<'a>,
    demand: DemandId,
    load: f64,
}

impl WithSimd for Offer<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        self.offers.offer_with(simd, self.demand, self.load)
    }
}

impl<'a> Offers<'a> {
    /// Traffic on a route is left out where it is at most `negligible` times the least rate of any of its links.
    /// That bounds the relative error of the rates, and so of the links' lower tails, however small those are.
    pub(crate) fn new(
        equations: &'a Equations<'a>,
        links: &'a Occupancy,
        steps: &'a mut [f64],
        negligible: f64,
    ) -> Self {
        Self {
            equations,
            links,
            steps,
            class: 0,
            bandwidth: 1,
            reservation: 0,
            negligible,
            short: Scratch::default(),
            passes: Passes::default(),
        }
    }

    /// Offers `load` erlangs of a demand, and returns its blocking: equation 13. With no load, that is all.
    pub(crate) fn offer(&mut self, demand: DemandId, load: f64) -> f64 {
        machine::vector_unit().dispatch(Offer { offers: self, demand, load })
    }

    #[inline(always)]
    fn offer_with(&mut self, simd: impl Simd, demand: DemandId, load: f64) -> f64 {
        let network = self.equations.network;
        let (shape, routes) = (network.shape(), network.usable_routes(demand));
        self.turn_to(demand);
        if routes == 0 {
            return 1.0;
        }
        if let Overlap::Slots(paths) = &self.equations.overlaps[demand.index()] {
            return self.offer_to_slots(demand, paths, load);
        }
        if shape.is_priced() {
            return self.offer_by_price(demand, load);
        }
        // The routes from `first` on compete for the calls that the primary has not already taken.
        let (mut first, mut overflow) = (0, 1.0);
        if shape.prefers_primary() || routes == 1 {
            let primary = network.route(demand, 0);
            self.add(&primary, true, self.bandwidth, load);
            (first, overflow) = (1, self.short_of(&primary, true, self.bandwidth));
        }
        match &self.equations.overlaps[demand.index()] {
            _ if routes == 1 || overflow == 0.0 => overflow,
            _ if shape.tries_one_alternative() => self.offer_to_one(demand, load),
            Overlap::Shared(segments) => self.offer_to_shared(simd, demand, segments, (load, overflow)),
            Overlap::Short if shape.ranks_by_spare() => {
                overflow * self.offer_to_short(simd, demand, first, load * overflow)
            }
            Overlap::Short | Overlap::Disjoint | Overlap::Tangled | Overlap::Slots(_) => {
                overflow * self.offer_to_disjoint(demand, first, load * overflow)
            }
        }
    }

    #[inline(always)]
    fn turn_to(&mut self, demand: DemandId) {
        let network = self.equations.network;
        self.class = network.demand(demand).class.index();
        self.bandwidth = network.class_of(demand).bandwidth;
        self.reservation = network.class_of(demand).reservation;
    }

    /// The idle circuits at which a link has this much spare, on a primary route or on an alternative.
    #[inline(always)]
    fn idle_for(&self, row: LinkRow, primary: bool, spare: u32) -> u32 {
        spare + self.reservation.max(if primary { 0 } else { row.reservation })
    }

    /// P(a link has less than `spare` spare).
    #[inline(always)]
    fn below(&self, link: LinkId, primary: bool, spare: u32) -> f64 {
        let row = self.equations.rows[link.index()];
        self.links.below(row, self.idle_for(row, primary, spare))
    }

    /// P(some of these links has less than `spare` spare): equation 12.
    #[inline(always)]
    fn short_of(&self, links: &[LinkId], primary: bool, spare: u32) -> f64 {
        links.iter().fold(0.0, |chance, &link| either(chance, self.below(link, primary, spare)))
    }

    /// The least spare that these links together reach so seldom that `load` offered there does not matter.
    fn reach(&self, links: &[LinkId], primary: bool, load: f64) -> u32 {
        let summary = |link: &LinkId| self.links.summary[link.index()];
        let held_back = |link: &LinkId| self.idle_for(self.equations.rows[link.index()], primary, 0);
        let negligible =
            self.negligible * links.iter().map(|link| summary(link).least_rate).fold(f64::MAX, f64::min);
        let never =
            links.iter().map(|link| summary(link).reach.saturating_sub(held_back(link))).min().unwrap_or(0);
        let (mut low, mut high) = (0, never);
        while low < high {
            let spare = low.midpoint(high);
            match load * links.iter().map(|&link| 1.0 - self.below(link, primary, spare)).product::<f64>()
                < negligible
            {
                true => high = spare,
                false => low = spare + 1,
            }
        }
        high
    }

    /// Calls are set up on all these links at a rate that rises by `rise` once they all have `spare`.
    #[inline(always)]
    fn add(&mut self, links: &[LinkId], primary: bool, spare: u32, rise: f64) {
        let (mut product, mut zeros) = (rise, 0);
        for &link in links {
            match 1.0 - self.below(link, primary, spare) {
                0.0 => zeros += 1,
                enough => product *= enough,
            }
        }
        for &link in links {
            let row = self.equations.rows[link.index()];
            let idle = self.idle_for(row, primary, spare);
            let others = match (1.0 - self.links.below(row, idle), zeros) {
                (0.0, 1) => product,
                (enough, 0) => product / enough,
                _ => continue,
            };
            if idle <= row.capacity {
                self.steps[self.equations.rate_index(link, self.class, idle as usize)] += others;
            }
        }
    }

    /// The least spare of each grade that the demand's routes from `first` on can reach, when they are
    /// offered `load`. Never empty.
    fn grades(&self, demand: DemandId, first: usize, load: f64) -> Vec<u32> {
        let network = self.equations.network;
        let routes = || network.routes(demand).enumerate().skip(first);
        // One level more than a route reaches, so that a link can learn its rate there.
        let end = || {
            routes().map(|(position, route)| self.reach(&route, position == 0, load)).max().unwrap_or(0) + 1
        };
        match network.shape().ranking() {
            Some(Ranking::InOrder) => vec![self.bandwidth],
            Some(Ranking::ByLevel) => [self.bandwidth]
                .into_iter()
                .chain(network.levels().iter().copied().filter(|&level| level > self.bandwidth))
                .collect(),
            Some(Ranking::BySpare) | None => (self.bandwidth..end().max(self.bandwidth + 1)).collect(),
        }
    }
}
