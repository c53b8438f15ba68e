//! The routing rules, each stated once. Every faster form of them is tested against this one.

use super::shape::{Ranking, Shape};
use crate::{DemandId, LinkId, Network, Route};

impl Network {
    /// The shape of its policy.
    #[inline]
    #[doc(hidden)]
    pub fn shape(&self) -> Shape {
        match self.policy().shape() {
            // Where slots need not line up, no route starts lower than another.
            shape if shape.ranks_by_slot() && !self.needs_continuity() => {
                Shape::BestAlternative(Ranking::InOrder)
            }
            shape => shape,
        }
    }

    /// The number of routes the policy may use for a demand: they are the first ones.
    #[inline]
    pub fn usable_routes(&self, demand: DemandId) -> usize {
        let routes = self.route_count(demand);
        if self.shape().has_alternatives() { routes } else { routes.min(1) }
    }

    /// Whether any call can take an alternative route.
    #[doc(hidden)]
    pub fn reroutes(&self) -> bool {
        self.demand_ids().any(|demand| self.usable_routes(demand) > 1)
    }

    /// Whether every call takes one link and no other, with any of its circuits. Each link then has a product form.
    #[doc(hidden)]
    pub fn has_separate_links(&self) -> bool {
        let is_alone = |demand| {
            self.routes(demand).take(self.usable_routes(demand)).map(|route| route.len()).sum::<usize>() < 2
        };
        !self.needs_continuity() && !self.controls_admission() && self.demand_ids().all(is_alone)
    }

    /// A route's spare: the least, over its links, of the idle circuits, less the link's reservation
    /// unless the route is the primary. A class's own reservation is left to [`Self::spare_for`].
    #[inline]
    pub fn spare(&self, route: &[LinkId], primary: bool, idle: impl Fn(LinkId) -> u32) -> u32 {
        let held_back = |link| if primary { 0 } else { self.reservation_on(link) };
        route.iter().map(|&link| idle(link).saturating_sub(held_back(link))).min().unwrap_or(0)
    }

    /// A route's spare for one demand. Its class's reservation is held back on every route, and on an
    /// alternative that or the link's, whichever is larger.
    #[inline]
    pub fn spare_for(
        &self,
        demand: DemandId,
        route: &[LinkId],
        primary: bool,
        idle: impl Fn(LinkId) -> u32,
    ) -> u32 {
        let held_back = |link| self.class_of(demand).held_back(self.reservation_on(link), primary);
        route.iter().map(|&link| idle(link).saturating_sub(held_back(link))).min().unwrap_or(0)
    }

    /// Whether any class has a reservation.
    #[doc(hidden)]
    pub fn reserves_by_class(&self) -> bool {
        self.classes().iter().any(|class| class.reservation > 0)
    }

    /// Whether a call may be refused although its primary route has room for it.
    #[doc(hidden)]
    pub fn controls_admission(&self) -> bool {
        self.reserves_by_class() || self.shape().is_priced()
    }

    /// Whether some route could carry a call of this demand in an empty network.
    pub fn can_ever_carry(&self, demand: DemandId) -> bool {
        let mut usable = self.routes(demand).take(self.usable_routes(demand)).enumerate();
        usable.any(|(k, route)| {
            self.fit(demand, &route, k == 0, |link| self.link(link).capacity).is_some()
                && self.can_afford(demand, &route)
        })
    }

    /// A route's spare, if that is enough for a call of this demand. Slots are only counted here, as circuits are.
    #[inline]
    #[doc(hidden)]
    pub fn fit(
        &self,
        demand: DemandId,
        route: &[LinkId],
        primary: bool,
        idle: impl Fn(LinkId) -> u32,
    ) -> Option<u32> {
        let width = self.width(demand, route)?;
        Some(self.spare_for(demand, route, primary, idle)).filter(|&spare| spare >= width)
    }

    /// The position of the route an arriving call takes, or `None` if it is blocked. It takes no account of continuity.
    ///
    /// `alternative` is called at most once, by the policies that try one alternative, and gives the
    /// position (1 or more) of the drawn or remembered one. Under DAR the caller redraws it on `None`.
    #[inline]
    pub fn choose_route(
        &self,
        demand: DemandId,
        idle: impl Fn(LinkId) -> u32 + Copy,
        alternative: impl FnOnce() -> usize,
    ) -> Option<usize> {
        if self.shape().is_priced() {
            return self.cheapest_route(demand, idle);
        }
        let (route, routes) =
            (|k| self.route(demand, k), self.routes(demand).take(self.usable_routes(demand)));
        let fit = |route: Route<'_>, primary| Some((self.fit(demand, &route, primary, idle)?, ()));
        self.choose_among((routes, route), fit, alternative).map(|(position, ())| position)
    }

    /// The first of the cheapest routes that fit, if it costs less than the call is worth.
    fn cheapest_route(&self, demand: DemandId, idle: impl Fn(LinkId) -> u32 + Copy) -> Option<usize> {
        let (width, mut least, mut chosen) = (self.class_of(demand).bandwidth, self.worth(demand), None);
        for (position, route) in self.routes(demand).enumerate() {
            let cost =
                route.iter().map(|&link| self.price(link, idle(link), width)).fold(0, u64::saturating_add);
            if cost < least && self.fit(demand, &route, position == 0, idle).is_some() {
                (least, chosen) = (cost, Some(position));
            }
        }
        chosen
    }

    /// The same for any kind of link, under a policy without prices. The usable routes are given both in turn and by
    /// position. `fit` takes one and whether it is the primary. If the call fits there, it gives the spare, and
    /// something to return with the choice. Where routes are ranked by slot, a number that falls as the slot rises stands for the spare.
    #[inline(always)]
    #[doc(hidden)]
    pub fn choose_among<R, T>(
        &self,
        (routes, route): (impl ExactSizeIterator<Item = R>, impl Fn(usize) -> R),
        fit: impl Fn(R, bool) -> Option<(u32, T)>,
        alternative: impl FnOnce() -> usize,
    ) -> Option<(usize, T)> {
        let (shape, count) = (self.shape(), routes.len());
        let prefers_primary = count > 0 && shape.prefers_primary();
        if prefers_primary && let Some((_, found)) = fit(route(0), true) {
            return Some((0, found));
        }
        if shape.tries_one_alternative() {
            let position = (count > 1).then(alternative)?;
            return Some((position, fit(route(position), false)?.1));
        }
        let mut best: Option<(u32, (usize, T))> = None;
        for (position, route) in routes.enumerate().skip(prefers_primary.into()) {
            let Some((spare, found)) = fit(route, position == 0) else { continue };
            if shape.ranks_in_order() {
                return Some((position, found));
            }
            let merit = self.merit(spare);
            if best.as_ref().is_none_or(|(highest, _)| merit > *highest) {
                best = Some((merit, (position, found)));
            }
        }
        best.map(|(_, choice)| choice)
    }

    /// How the policy ranks a route that fits with this much spare. The first of the highest is taken.
    #[inline]
    #[doc(hidden)]
    pub fn merit(&self, spare: u32) -> u32 {
        match self.shape().ranking() {
            Some(Ranking::InOrder) => 0,
            Some(Ranking::ByLevel) => self.levels().partition_point(|&level| level <= spare) as u32,
            Some(Ranking::BySpare) | None => spare,
        }
    }
}
