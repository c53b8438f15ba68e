//! Links of interchangeable circuits, which need only be counted. So need the slots of a network without continuity.

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network, Resize};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use crate::engine::direct_link;

/// A demand, and the position of one of its routes.
type Call = (DemandId, u32);

/// What a demand's calls need, gathered so that it stays in the cache.
#[derive(Clone, Copy)]
struct Need {
    /// The link that is its whole primary route, if there is one.
    direct: Option<LinkId>,
    /// Unless that depends on the route.
    width: Option<NonZeroU32>,
    /// Its class's reservation.
    reserved: u32,
}

#[derive(Clone, Copy)]
struct Group {
    idle: u32,
    reservation: u32,
}

#[derive(Clone)]
pub(super) struct Circuits<'a> {
    network: &'a Network,
    needs: Arc<[Need]>,
    links: Vec<Group>,
}

impl<'a> Circuits<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let need = |demand| Need {
            direct: direct_link(network, demand),
            width: NonZeroU32::new(network.class_of(demand).bandwidth)
                .filter(|_| network.spectrum().is_none()),
            reserved: network.class_of(demand).reservation,
        };
        let group =
            |link| Group { idle: network.link(link).capacity, reservation: network.reservation_on(link) };
        Self {
            network,
            needs: network.demand_ids().map(need).collect(),
            links: network.link_ids().map(group).collect(),
        }
    }

    /// As [`Network::fit`].
    #[inline(always)]
    fn spare_on(&self, demand: DemandId, route: &[LinkId], primary: bool) -> Option<u32> {
        let Need { width, reserved, .. } = self.needs[demand.index()];
        let width = width.map(NonZeroU32::get).or_else(|| self.network.width(demand, route))?;
        let spare = |link: &LinkId| {
            let Group { idle, reservation } = self.links[link.index()];
            idle.saturating_sub(if primary { reserved } else { reserved.max(reservation) })
        };
        Some(route.iter().map(spare).fold(u32::MAX, u32::min)).filter(|&spare| spare >= width)
    }

    /// Changes the idle circuits of each link of a call's route by its width.
    #[inline(always)]
    fn shift(&mut self, (demand, position): Call, change: impl Fn(&mut u32, u32)) {
        if let (0, Need { direct: Some(link), width: Some(width), .. }) =
            (position, self.needs[demand.index()])
        {
            return change(&mut self.links[link.index()].idle, width.get());
        }
        let route = self.network.route(demand, position as usize);
        let width = self.network.width(demand, &route).unwrap_or(0);
        route.iter().for_each(|link| change(&mut self.links[link.index()].idle, width));
    }

    /// The policy's choice, for a call that does not simply take its primary.
    #[inline(never)]
    fn search(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<usize> {
        let (network, shape) = (self.network, self.network.shape());
        if shape.is_priced() {
            return network.choose_route(demand, |link| self.idle(link), alternative);
        }
        // In a mesh, whether each route fits or is the best so far would be guessed wrongly too often.
        let Need { width, reserved, .. } = self.needs[demand.index()];
        if let (Some(routes), Some(width), true) =
            (network.mesh_alternatives(demand), width, shape.ranks_by_spare())
        {
            let spare = |link: LinkId| {
                let Group { idle, reservation } = self.links[link.index()];
                i64::from(idle) - i64::from(reserved.max(reservation))
            };
            let direct = if shape.prefers_primary() { None } else { self.spare(demand, 0) };
            // The largest key belongs to the earliest of the routes with most spare.
            let (best, _) =
                routes.fold((i64::from(direct.unwrap_or(0)) << 32, -1), |(best, order), [first, second]| {
                    (best.max((spare(first).min(spare(second)) << 32) + order), order - 1)
                });
            let position = (best as u32).wrapping_neg();
            return ((best + i64::from(position)) >> 32 >= width.get().into()).then_some(position as usize);
        }
        let routes = (0..network.usable_routes(demand), |position| position);
        let choice = network.choose_among(
            routes,
            |position, is_primary| match is_primary && shape.prefers_primary() {
                true => None,
                false => Some((self.spare(demand, position)?, ())),
            },
            alternative,
        );
        choice.map(|(position, ())| position)
    }
}

impl Links for Circuits<'_> {
    type Room = Call;
    type Held = Call;

    const NOTHING: Call = (DemandId::new(0), u32::MAX);

    #[inline(always)]
    fn fit(&self, demand: DemandId, position: usize) -> Option<Call> {
        self.spare(demand, position).map(|_| (demand, position as u32))
    }

    #[inline(always)]
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        if let (0, Some(link)) = (position, self.needs[demand.index()].direct) {
            return self.spare_on(demand, &[link], true);
        }
        match *self.network.route(demand, position) {
            [first, second] => self.spare_on(demand, &[first, second], position == 0),
            ref route => self.spare_on(demand, route, position == 0),
        }
    }

    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32> {
        self.fit(demand, position).map(|_| 0)
    }

    fn place(&self, room: Call, _: impl FnMut(Range<usize>, &[u64]) -> Option<u32>) -> Option<Call> {
        Some(room)
    }

    fn usage(&self) -> Vec<u32> {
        Vec::new()
    }

    fn idle_slots(&self, _: LinkId) -> Option<&[u64]> {
        None
    }

    #[inline(always)]
    fn fit_primary(&self, demand: DemandId) -> Option<Call> {
        let has_primary = self.needs[demand.index()].direct.is_some() || self.network.route_count(demand) > 0;
        if has_primary { self.fit(demand, 0) } else { None }
    }

    #[inline(always)]
    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Call)> {
        self.search(demand, alternative).map(|position| (position, (demand, position as u32)))
    }

    fn has_enough(&self, _: DemandId, _: usize) -> bool {
        false
    }

    #[inline(always)]
    fn seize(&mut self, call: Call, _: &mut Pcg64Dxsm) -> Call {
        self.shift(call, |idle, width| *idle -= width);
        call
    }

    #[inline(always)]
    fn release(&mut self, call: Call) {
        if call != Self::NOTHING {
            self.shift(call, |idle, width| *idle += width);
        }
    }

    #[inline(always)]
    fn count(&self, (demand, position): Call, by_link: &mut [u64]) {
        self.network.route(demand, position as usize).iter().for_each(|link| by_link[link.index()] += 1);
    }

    #[inline(always)]
    fn idle(&self, link: LinkId) -> u32 {
        self.links[link.index()].idle
    }

    fn is_in_the_way(&self, (demand, position): Call, resize: Resize) -> bool {
        self.network.route(demand, position as usize).contains(&resize.link)
    }

    fn try_resize(&mut self, Resize { link, from, to }: Resize) -> bool {
        let idle = &mut self.links[link.index()].idle;
        (*idle + to).checked_sub(from).map(|left| *idle = left).is_some()
    }

    #[cfg(test)]
    fn route_of(&self, call: Call) -> Option<(DemandId, usize)> {
        (call != Self::NOTHING).then_some((call.0, call.1 as usize))
    }
}

#[cfg(test)]
mod tests {
    use lossnet_model::Policy;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn circuits_choose_the_route_that_the_model_chooses() {
        let rng = &mut Pcg64Dxsm::seed_from_u64(2);
        for (policy, routing) in Policy::ALL
            .iter()
            .filter(|&&policy| policy != Policy::LowestSlot)
            .flat_map(|policy| ["", "paths: 4", "max_alternatives: 2"].map(|own| (policy, own)))
        {
            let mut yaml = format!("routing: {{policy: {policy}, levels: [3], {routing}}}\ntotal_load: 30\n");
            yaml += "classes: [{name: a}, {name: b, bandwidth: 2, reservation: 1}]\nlinks:\n";
            for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
                yaml += &format!(
                    "- {{from: {i}, to: {j}, capacity: 6, reservation: {}}}\n",
                    rng.random_range(0..3)
                );
            }
            let network = lossnet_scenario::Scenario::parse(&yaml, "test").unwrap().build().unwrap();
            let mut circuits = Circuits::new(&network);
            for _ in 0..40 {
                circuits.links.iter_mut().for_each(|link| link.idle = rng.random_range(0..=6));
                for demand in network.demand_ids() {
                    let primary = circuits.fit_primary(demand).filter(|_| network.shape().prefers_primary());
                    let chosen = primary.map(|_| 0).or_else(|| Some(circuits.choose(demand, || 2)?.0));
                    assert_eq!(
                        chosen,
                        network.choose_route(demand, |link| circuits.idle(link), || 2),
                        "{yaml}"
                    );
                }
            }
        }
    }
}
