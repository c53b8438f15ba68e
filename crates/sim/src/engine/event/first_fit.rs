//! A kernel for the commonest optical study: the first route that fits, and first fit on it.
//!
//! It stands for both the links and the router of the event engine, with all their choices made beforehand, and gives the same
//! results.

use std::sync::Arc;

use lossnet_model::{DemandId, LinkId, Network};
use rand_pcg::Pcg64Dxsm;

use super::carrier::Carrier;
use crate::engine::Tally;
pub(super) use routes::Routes;
use routes::{LINKS, Route};
use windows::MOST_SLOTS;
pub(super) use windows::Windows;

mod routes;
mod windows;

/// More than any slot's number, and a power of two, so that a look-up needs no check.
const BOUNDS: usize = (MOST_SLOTS as usize + 1).next_power_of_two();

/// A call in progress, in one word: the number of its route, its first slot, and the slot after its last.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lightpath(u64);

impl Lightpath {
    #[inline(always)]
    fn new(number: usize, first: u32, route: &Route) -> Self {
        Self((number as u64) << 32 | u64::from(first) << 16 | u64::from(first + u32::from(route.width)))
    }

    #[inline(always)]
    fn number(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    fn slots<const PAIRS: usize>(self, below: &[Windows<PAIRS>; BOUNDS]) -> Windows<PAIRS> {
        below[self.0 as usize % BOUNDS].xor(below[(self.0 >> 16) as usize % BOUNDS])
    }
}

#[derive(Clone)]
pub(super) struct FirstFit<'a, const PAIRS: usize> {
    layout: &'a Routes,
    /// Those of the layout, one look-up nearer.
    routes: &'a [Route],
    /// By link.
    idle: Box<[Windows<PAIRS>; LINKS]>,
    /// By slot, all those below it.
    below: Arc<[Windows<PAIRS>; BOUNDS]>,
}

impl<'a, const PAIRS: usize> FirstFit<'a, PAIRS> {
    pub(super) fn new(network: &Network, layout: &'a Routes) -> Self {
        let slots = |link: usize| Windows::below(network.links().get(link).map_or(0, |link| link.capacity));
        Self {
            layout,
            routes: &layout.all,
            idle: Box::new(std::array::from_fn(slots)),
            below: Arc::new(std::array::from_fn(|end| Windows::below(end as u32))),
        }
    }

    #[inline(always)]
    fn first_slot<const EXPECT_LONG: bool>(&self, route: &Route) -> Option<u32> {
        let idle = route.join::<EXPECT_LONG, _>(
            #[inline(always)]
            |link| self.idle[link],
            Windows::and,
        );
        idle.first_fit(route.width)
    }

    /// Takes a call's slots on each of its links, or frees them.
    #[inline(always)]
    fn flip(&mut self, route: &Route, call: Lightpath) {
        let slots = call.slots(&self.below);
        route.change(
            &mut self.idle[..],
            #[inline(always)]
            |idle| idle.xor(slots),
        );
    }

    /// Sets a call up on a route, if it fits.
    #[inline(always)]
    fn try_route<const EXPECT_LONG: bool>(&mut self, number: usize) -> Option<Lightpath> {
        let route = &self.routes[number];
        let call = Lightpath::new(number, self.first_slot::<EXPECT_LONG>(route)?, route);
        self.flip(route, call);
        Some(call)
    }

    /// Whether a route has enough idle slots on each link, adjacent or not.
    #[inline(always)]
    fn has_enough(&self, number: usize) -> bool {
        let route = &self.routes[number];
        let least = route.join::<true, _>(
            #[inline(always)]
            |link| self.idle[link].count(),
            u32::min,
        );
        least >= route.width.into()
    }
}

impl<const PAIRS: usize> Carrier for FirstFit<'_, PAIRS> {
    type Held = Lightpath;

    const NOTHING: Lightpath = Lightpath(0);
    const COUNTS_BITS: bool = true;

    #[inline(always)]
    fn carry_at_once(&mut self, demand: DemandId, _: &mut Pcg64Dxsm) -> Option<Lightpath> {
        self.try_route::<false>(demand.index())
    }

    #[inline(always)]
    fn route(&mut self, demand: DemandId, _: &mut Pcg64Dxsm, tally: &mut Tally) -> Option<Lightpath> {
        let others = self.layout.alternatives[demand.index()].clone();
        for number in others.clone() {
            if let Some(call) = self.try_route::<true>(number as usize) {
                tally.rerouted[demand.index()] += 1;
                self.routes[number as usize].change(&mut tally.rerouted_by_link, |count| count + 1);
                return Some(call);
            }
        }
        tally.blocked[demand.index()] += 1;
        for number in std::iter::once(demand.index() as u32).chain(others) {
            if self.has_enough(number as usize) {
                tally.fragmented += 1;
                break;
            }
        }
        None
    }

    #[inline(always)]
    fn release(&mut self, call: Lightpath) {
        self.flip(&self.routes[call.number()], call);
    }

    fn has_place(&self, demand: DemandId, position: usize) -> bool {
        self.first_slot::<false>(&self.routes[self.layout.number(demand, position)]).is_some()
    }

    fn put(&mut self, demand: DemandId, position: usize, _: &mut Pcg64Dxsm) -> Option<Lightpath> {
        self.try_route::<false>(self.layout.number(demand, position))
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()].count()
    }

    #[cfg(test)]
    fn add_busy(&self, call: Lightpath, busy: &mut [u32]) {
        if call != Self::NOTHING {
            self.routes[call.number()].change(busy, |busy| busy + call.slots(&self.below).count());
        }
    }
}
