//! A kernel for the commonest optical study: the first route that fits, and first fit on it.
//!
//! It stands for both the links and the router of the event engine, with all their choices made beforehand, and gives the same
//! results.

use std::ops::Add;

use bytemuck::cast_ref;
use lossnet_model::{DemandId, LinkId, Network};
use rand_pcg::Pcg64Dxsm;
use wide::u64x2;

use super::carrier::Carrier;
use super::paths::change_each;
use crate::engine::Tally;
pub(super) use routes::Routes;
use routes::{Other, Route};
use table::Table;
use windows::Windows;

mod routes;
mod table;
mod windows;

/// A call in progress, with all that its departure needs.
#[derive(Clone, Copy)]
pub(super) struct Lightpath<const PAIRS: usize> {
    slots: Windows<PAIRS>,
    /// A [`Route`], in a form that is copied in one piece.
    route: u64x2,
}

#[derive(Clone)]
pub(super) struct FirstFit<'a, const PAIRS: usize> {
    layout: &'a Routes,
    /// Those of the layout, one look-up nearer.
    primaries: &'a [Route],
    table: Table<PAIRS>,
}

impl<'a, const PAIRS: usize> FirstFit<'a, PAIRS> {
    pub(super) fn new(network: &Network, layout: &'a Routes) -> Self {
        Self { layout, primaries: &layout.primaries, table: Table::new(network) }
    }

    /// The slots that a call would take on a route. Its `rest` may be given even if that only repeats its links.
    #[inline(always)]
    fn fit(&self, route: &Route, rest: Option<&Other>) -> Option<Windows<PAIRS>> {
        let mut idle = self.table.common(&route.links);
        if let Some(rest) = rest {
            idle = idle.and(self.table.common(&rest.second));
            if let Some(third) = rest.third() {
                idle = idle.and(self.table.common(third));
            }
        }
        idle.first_fit(self.table.shifts(route.width))
    }

    /// Takes some slots on each link of a route, or frees them.
    #[inline(always)]
    fn flip(&mut self, route: &Route, rest: Option<&Other>, slots: Windows<PAIRS>) {
        let Some(rest) = rest else { return self.table.flip(&route.links, slots) };
        self.table.flip(&joined(route, rest), slots);
        if let Some(third) = rest.third() {
            self.table.flip(third, slots);
        }
    }

    /// Sets a call up on a route, if it fits.
    #[inline(always)]
    fn try_route(&mut self, route: &Route, rest: Option<&Other>) -> Option<Lightpath<PAIRS>> {
        let slots = self.fit(route, rest)?;
        self.flip(route, rest, slots);
        Some(Lightpath { slots, route: *cast_ref(route) })
    }

    /// Whether a route has enough idle slots on each link, adjacent or not.
    #[inline(always)]
    fn has_enough(&self, route: &Route) -> bool {
        let mut least = self.table.least(&route.links);
        if let Some(rest) = self.layout.rest_of(route) {
            least = least.min(self.table.least(&rest.second));
            if let Some(third) = rest.third() {
                least = least.min(self.table.least(third));
            }
        }
        least >= table::width(route.width)
    }

    /// Adds to the count of each link of a route.
    #[inline(always)]
    fn add<T: Copy + Add<Output = T>>(route: &Route, rest: Option<&Other>, by_link: &mut [T], more: T) {
        let (index, add) = (Table::<PAIRS>::link_index, |count| count + more);
        let Some(rest) = rest else { return change_each(&route.links, index, by_link, &add) };
        change_each(&joined(route, rest), index, by_link, &add);
        if let Some(third) = rest.third() {
            change_each(third, index, by_link, &add);
        }
    }
}

/// The first two groups of a route's links, which must change together because the second may repeat the first.
#[inline(always)]
fn joined(route: &Route, rest: &Other) -> [table::Key; 9] {
    let ([a, b, c, d, e], [f, g, h, i]) = (route.links, rest.second);
    [a, b, c, d, e, f, g, h, i]
}

impl<const PAIRS: usize> Carrier for FirstFit<'_, PAIRS> {
    type Held = Lightpath<PAIRS>;

    const NOTHING: Self::Held = Lightpath { slots: Windows::NONE, route: u64x2::ZERO };
    const COUNTS_BITS: bool = true;

    #[inline(always)]
    fn carry_at_once(&mut self, demand: DemandId, _: &mut Pcg64Dxsm) -> Option<Self::Held> {
        self.try_route(&self.primaries[demand.index()], None)
    }

    #[inline(always)]
    fn route(&mut self, demand: DemandId, _: &mut Pcg64Dxsm, tally: &mut Tally) -> Option<Self::Held> {
        std::hint::cold_path();
        let primary = &self.primaries[demand.index()];
        let others = &self.layout.others[primary.other as usize..];
        for other in others {
            if let Some(call) = self.try_route(&other.route, Some(other)) {
                if !other.is_primary {
                    tally.rerouted[demand.index()] += 1;
                    Self::add(&other.route, Some(other), &mut tally.rerouted_by_link, 1);
                }
                return Some(call);
            }
            if other.is_last {
                break;
            }
        }
        tally.blocked[demand.index()] += 1;
        let mut is_fragmented = self.has_enough(primary);
        for other in others {
            is_fragmented = is_fragmented || self.has_enough(&other.route);
            if is_fragmented || other.is_last {
                break;
            }
        }
        tally.fragmented += u64::from(is_fragmented);
        None
    }

    #[inline(always)]
    fn release(&mut self, call: &Self::Held) {
        let route: &Route = cast_ref(&call.route);
        self.table.flip(&route.links, call.slots);
        if let Some(rest) = self.layout.rest_of(route) {
            std::hint::cold_path();
            self.table.flip(&rest.second, call.slots);
            if let Some(third) = rest.third() {
                self.table.flip(third, call.slots);
            }
        }
    }

    fn has_place(&self, demand: DemandId, position: usize) -> bool {
        let route = self.layout.get(demand, position);
        self.fit(route, self.layout.rest_of(route)).is_some()
    }

    fn put(&mut self, demand: DemandId, position: usize, _: &mut Pcg64Dxsm) -> Option<Self::Held> {
        let route = self.layout.get(demand, position);
        self.try_route(route, self.layout.rest_of(route))
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.table.least(&[table::link_key(link, PAIRS)])
    }

    #[cfg(test)]
    fn add_busy(&self, call: Self::Held, busy: &mut [u32]) {
        let route = cast_ref(&call.route);
        if call.slots.count() > 0 {
            Self::add(route, self.layout.rest_of(route), busy, call.slots.count());
        }
    }
}
