//! Links of interchangeable circuits, which need only be counted. So need the slots of a network without continuity.

use lossnet_model::{DemandId, LinkId, Network, Resize};
use rand_pcg::Pcg64Dxsm;

use super::links::Links;

/// A demand, and the position of one of its routes.
type Call = (DemandId, u32);

#[derive(Clone)]
pub(super) struct Circuits<'a> {
    network: &'a Network,
    idle: Vec<u32>,
}

impl<'a> Circuits<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        Self { network, idle: network.links().iter().map(|link| link.capacity).collect() }
    }

    /// Changes the idle circuits of each link of a call's route by its width.
    #[inline]
    fn shift(&mut self, (demand, position): Call, change: impl Fn(&mut u32, u32)) {
        let route = self.network.route(demand, position as usize);
        let width = self.network.width(demand, &route).unwrap_or(0);
        route.iter().for_each(|link| change(&mut self.idle[link.index()], width));
    }
}

impl Links for Circuits<'_> {
    type Room = Call;
    type Held = Call;

    #[inline]
    fn fit(&self, demand: DemandId, position: usize) -> Option<Call> {
        self.spare(demand, position).map(|_| (demand, position as u32))
    }

    #[inline]
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        self.network.fit(demand, &self.network.route(demand, position), position == 0, |link| self.idle(link))
    }

    fn places(_: &Call) -> &[u64] {
        &[]
    }

    fn narrowed(&self, room: Call, _: u32) -> Call {
        room
    }

    fn idle_slots(&self, _: LinkId) -> Option<&[u64]> {
        None
    }

    #[inline]
    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Call)> {
        let position = self.network.choose_route(demand, |link| self.idle(link), alternative)?;
        Some((position, (demand, position as u32)))
    }

    fn has_enough(&self, _: DemandId, _: usize) -> bool {
        false
    }

    #[inline]
    fn seize(&mut self, call: Call, _: &mut Pcg64Dxsm) -> Call {
        self.shift(call, |idle, width| *idle -= width);
        call
    }

    #[inline]
    fn release(&mut self, call: Call) {
        self.shift(call, |idle, width| *idle += width);
    }

    #[inline]
    fn count(&self, (demand, position): Call, by_link: &mut [u64]) {
        self.network.route(demand, position as usize).iter().for_each(|link| by_link[link.index()] += 1);
    }

    #[inline]
    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()]
    }

    fn is_in_the_way(&self, (demand, position): Call, resize: Resize) -> bool {
        self.network.route(demand, position as usize).contains(&resize.link)
    }

    fn try_resize(&mut self, Resize { link, from, to }: Resize) -> bool {
        let idle = &mut self.idle[link.index()];
        (*idle + to).checked_sub(from).map(|left| *idle = left).is_some()
    }

    #[cfg(test)]
    fn route_of(&self, (demand, position): Call) -> (DemandId, usize) {
        (demand, position as usize)
    }
}
