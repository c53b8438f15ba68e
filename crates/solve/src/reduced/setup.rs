//! Setup rates from the links' distributions: equation 4, one demand at a time.
//!
//! Every policy that compares routes sorts their spare into *grades* and takes the earliest route of the
//! best grade: sequential has one grade, aggregated a few, least-loaded and most-available one for each
//! level. [`disjoint`] evaluates that for routes without common links, [`short`] is its fast path, and
//! [`shared`] conditions on common links. The policies that try one alternative are in [`single`].
//!
//! All of them add *steps*: the rise in a link's rate from one number of idle circuits to the next.
//! A route's spare is the minimum over its links, so if calls take it at the rate f(spare), a link's step
//! at s is f(s) − f(s − 1) times the chance that the other links have s spare. That is equations 9 and 10.

use lossnet_model::{DemandId, LinkId, Network, Policy, machine};

use super::equations::Equations;
use super::occupancy::Occupancy;

mod disjoint;
mod shared;
mod short;
mod single;
#[cfg(test)]
mod tests;

/// How a demand's routes lie, which decides how equation 4 is evaluated.
pub(super) enum Shape {
    /// No link is on two routes, and no route has more than two.
    Short,
    /// No link is on two routes, or the policy never compares two alternatives.
    Disjoint,
    Shared(Box<[shared::Segment]>),
    /// Links are shared among too many routes to condition on them.
    Tangled,
}

impl Shape {
    pub(super) fn of(network: &Network, demand: DemandId) -> Self {
        if network.has_mesh_routes(demand) {
            return Self::Short;
        }
        let routes = || network.routes(demand).take(network.usable_routes(demand));
        let mut uses: Vec<_> = routes()
            .enumerate()
            .flat_map(|(position, route)| (0..route.len()).map(move |k| (route[k], position)))
            .collect();
        uses.sort_unstable();
        let overlap = uses.windows(2).any(|pair| pair[0].0 == pair[1].0);
        if overlap && !network.policy().tries_one_alternative() {
            shared::segments(network, demand, &uses).map_or(Self::Tangled, Self::Shared)
        } else if !overlap && routes().all(|route| route.len() <= 2) {
            Self::Short
        } else {
            Self::Disjoint
        }
    }

    /// The rough cost of a demand, in two-link routes.
    pub(super) fn work(&self, routes: usize) -> usize {
        match self {
            Self::Short => 1 + routes,
            Self::Disjoint | Self::Tangled => 1 + 8 * routes,
            Self::Shared(segments) => (routes * segments.len()) << routes,
        }
    }
}

/// The chance of either of two independent events. Unlike 1 − (1 − a)(1 − b), it does not cancel.
#[inline(always)]
fn either(a: f64, b: f64) -> f64 {
    a + b - a * b
}

/// Adds demands' setup rates into one table of steps.
pub(crate) struct Sweep<'a> {
    equations: &'a Equations<'a>,
    links: &'a Occupancy,
    steps: &'a mut [f64],
    /// The class and bandwidth of the demand being offered.
    class: usize,
    bandwidth: u32,
    short: short::Scratch,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(equations: &'a Equations<'a>, links: &'a Occupancy, steps: &'a mut [f64]) -> Self {
        Self { equations, links, steps, class: 0, bandwidth: 1, short: short::Scratch::default() }
    }

    /// Offers `load` erlangs of a demand, and returns its blocking: equation 13. With no load, that is all.
    pub(crate) fn offer(&mut self, demand: DemandId, load: f64) -> f64 {
        let network = self.equations.network;
        let (policy, routes) = (network.policy(), network.usable_routes(demand));
        (self.class, self.bandwidth) =
            (network.demand(demand).class.index(), network.class_of(demand).bandwidth);
        if routes == 0 {
            return 1.0;
        }
        // The routes from `first` on compete for the calls that the primary has not already taken.
        let (mut first, mut overflow) = (0, 1.0);
        if policy != Policy::MostAvailable || routes == 1 {
            let primary = network.route(demand, 0);
            self.add(&primary, true, self.bandwidth, load);
            (first, overflow) = (1, self.short_of(&primary, true, self.bandwidth));
        }
        match &self.equations.shapes[demand.index()] {
            _ if routes == 1 || overflow == 0.0 => overflow,
            _ if policy.tries_one_alternative() => self.offer_to_one(demand, load),
            Shape::Shared(segments) => machine::vectorised(
                #[inline(always)]
                || self.offer_to_shared(demand, segments, load),
            ),
            Shape::Short if matches!(policy, Policy::LeastLoaded | Policy::MostAvailable) => {
                let blocked = machine::vectorised(
                    #[inline(always)]
                    || self.offer_to_short(demand, first, load * overflow),
                );
                overflow * blocked
            }
            _ => overflow * self.offer_to_disjoint(demand, first, load * overflow),
        }
    }

    /// P(a link has less than `spare` spare), on a primary route or on an alternative.
    #[inline(always)]
    fn below(&self, link: LinkId, primary: bool, spare: u32) -> f64 {
        let row = self.equations.rows[link.index()];
        self.links.below(row, spare + if primary { 0 } else { row.reservation })
    }

    /// P(some of these links has less than `spare` spare): equation 12.
    #[inline(always)]
    fn short_of(&self, links: &[LinkId], primary: bool, spare: u32) -> f64 {
        links.iter().fold(0.0, |chance, &link| either(chance, self.below(link, primary, spare)))
    }

    /// The least spare that these links together never reach.
    #[inline(always)]
    fn reach(&self, links: &[LinkId], primary: bool) -> u32 {
        let held_back =
            |link: LinkId| if primary { 0 } else { self.equations.rows[link.index()].reservation };
        links
            .iter()
            .map(|&link| self.links.summary[link.index()].reach.saturating_sub(held_back(link)))
            .min()
            .unwrap_or(0)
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
            let idle = spare + if primary { 0 } else { row.reservation };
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

    /// The least spare of each grade that the demand's routes from `first` on can reach. Never empty.
    fn grades(&self, demand: DemandId, first: usize) -> Vec<u32> {
        let network = self.equations.network;
        let routes = || network.routes(demand).enumerate().skip(first);
        // One level more than a route reaches, so that a link can learn its rate there.
        let end =
            || routes().map(|(position, route)| self.reach(&route, position == 0)).max().unwrap_or(0) + 1;
        match network.policy() {
            Policy::Sequential => vec![self.bandwidth],
            Policy::Aggregated => [self.bandwidth]
                .into_iter()
                .chain(network.levels().iter().copied().filter(|&level| level > self.bandwidth))
                .collect(),
            _ => (self.bandwidth..end().max(self.bandwidth + 1)).collect(),
        }
    }
}
