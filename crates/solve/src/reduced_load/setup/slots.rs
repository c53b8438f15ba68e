//! Equation 4 for calls of one slot that need continuity, as Birman (1996) has it.
//!
//! Each link's idle slots are taken to be a uniformly random set. A route's spare is then the size of its links'
//! intersection, where for circuits it is their minimum.

use lossnet_model::{DemandId, LinkId};

use super::Offers;
use crate::numerics::vector::dot;
use crate::reduced_load::lightpaths::{Lightpath, Lightpaths};

/// One route among those that compete for a call.
struct Standing {
    /// The spread of each part of its formula.
    spreads: Vec<Vec<f64>>,
    /// For each number of slots idle all along it, its rank, which is 0 where a call does not fit.
    ranks: Vec<u32>,
    /// For each such number, the chance of fewer; then 1.
    fewer: Vec<f64>,
}

impl Standing {
    /// The chance that its rank is under `rank`.
    fn under(&self, rank: u32) -> f64 {
        self.fewer[self.ranks.partition_point(|&own| own < rank)]
    }
}

impl Offers<'_> {
    /// Offers `load` to a demand's routes, and returns its blocking.
    #[inline(always)]
    pub(super) fn offer_to_slots(&mut self, demand: DemandId, paths: &Lightpaths, load: f64) -> f64 {
        if paths.in_turn {
            self.offer_in_turn(&paths.routes, load)
        } else {
            self.offer_apart(demand, &paths.routes, load)
        }
    }

    /// The chance of each number of idle slots on a link.
    fn spread(&self, link: LinkId) -> Vec<f64> {
        let row = self.equations.rows[link.index()];
        (0..=row.capacity).map(|idle| self.links.below(row, idle + 1) - self.links.below(row, idle)).collect()
    }

    /// Calls are set up on a link at `load` times the `chance` for each number of idle slots.
    fn add_rates(&mut self, link: LinkId, load: f64, chance: impl Fn(usize) -> f64) {
        let mut before = 0.0;
        for idle in 1..=self.equations.rows[link.index()].capacity as usize {
            let rate = load * chance(idle).max(0.0);
            self.steps[self.equations.rate_index(link, self.class, idle)] +=
                rate - std::mem::replace(&mut before, rate);
        }
    }

    /// A route takes the calls for which the routes before it have no slot, less those for which it has none either.
    #[inline(always)]
    fn offer_in_turn(&mut self, routes: &[Lightpath], load: f64) -> f64 {
        // The chance that the routes so far have no slot, and that chance given each link's idle slots.
        let failing = |(chance, given): &(f64, Vec<(LinkId, Vec<f64>)>), link: LinkId, idle: usize| {
            let own = given.iter().filter(|(other, _)| *other == link);
            own.fold(*chance, |product, (_, given)| product * (given[idle] / chance.max(f64::MIN_POSITIVE)))
                .min(1.0)
        };
        let mut before = (1.0, Vec::new());
        for Lightpath { links, formula, .. } in routes {
            let spreads = formula.spreads(|link| self.spread(link));
            let whole = &spreads[spreads.len() - 1];
            let none = (0..whole.len()).map(|slots| f64::from(slots == 0)).collect();
            let after = (whole[0], formula.means(self.equations.network, &spreads, none));
            for &link in links {
                self.add_rates(link, load, |idle| failing(&before, link, idle) - failing(&after, link, idle));
            }
            before = after;
        }
        before.0
    }

    /// For any policy, with the routes taken as independent.
    #[inline(always)]
    fn offer_apart(&mut self, demand: DemandId, routes: &[Lightpath], load: f64) -> f64 {
        let network = self.equations.network;
        let mut standings = Vec::with_capacity(routes.len());
        for route in routes {
            standings.push(self.standing(route));
        }
        let (blocking, shares) = self.shares(demand, routes, &standings);
        for (k, (route, own)) in routes.iter().zip(&standings).enumerate().filter(|_| load > 0.0) {
            // Equation 11: earlier routes are of a lower rank, and later ones of no higher.
            let wins = |&rank: &u32| match (rank, &shares) {
                (0, _) => 0.0,
                (_, Some(shares)) => shares[k],
                _ => {
                    let rivals = standings.iter().enumerate().filter(|&(other, _)| other != k);
                    rivals.map(|(other, rival)| rival.under(rank + u32::from(other > k))).product()
                }
            };
            for (link, chances) in
                route.formula.means(network, &own.spreads, own.ranks.iter().map(wins).collect())
            {
                self.add_rates(link, load, |idle| chances[idle]);
            }
        }
        blocking
    }

    #[inline(always)]
    fn standing(&self, route: &Lightpath) -> Standing {
        let (network, spreads) = (self.equations.network, route.formula.spreads(|link| self.spread(link)));
        let whole = &spreads[spreads.len() - 1];
        let rank = |slots: usize| match slots.saturating_sub(route.held_back) {
            0 => 0,
            _ if route.position == 0 && network.shape().prefers_primary() => u32::MAX - 1,
            spare => 1 + network.merit(spare as u32),
        };
        let sums = whole.iter().scan(0.0, |sum, chance| Some(std::mem::replace(sum, *sum + chance)));
        Standing { ranks: (0..whole.len()).map(rank).collect(), fewer: sums.chain([1.0]).collect(), spreads }
    }

    /// A demand's blocking. Where only one alternative is tried, also the share of its calls that each route is offered.
    fn shares(
        &self,
        demand: DemandId,
        routes: &[Lightpath],
        standings: &[Standing],
    ) -> (f64, Option<Vec<f64>>) {
        let network = self.equations.network;
        let mut fails = vec![1.0; network.usable_routes(demand)];
        routes.iter().zip(standings).for_each(|(route, standing)| fails[route.position] = standing.under(1));
        let ([primary, alternatives @ ..], true) =
            (&fails[..], network.shape().tries_one_alternative() && fails.len() > 1)
        else {
            return (fails.iter().product(), None);
        };
        let tried = super::single::shares(network.shape(), alternatives);
        let share =
            |route: &Lightpath| route.position.checked_sub(1).map_or(1.0, |other| primary * tried[other]);
        (primary * dot(alternatives, &tried), Some(routes.iter().map(share).collect()))
    }
}
