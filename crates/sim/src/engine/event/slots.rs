//! Links of an optical network, on which a call needs the same adjacent slots all along its route.
//!
//! They have one fibre each and no converters. [`Fibres`](super::fibres::Fibres) are for the rest.

use std::ops::Range;
use std::sync::Arc;

use lossnet_model::{Assignment, DemandId, Fit, LinkId, Network, Resize};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::links::{Links, add_usage, looked_at};
use super::mask::Mask;
use super::paths::{NOWHERE, Paths};
use crate::own::call::WHOLE_ROUTE;

/// A path, and the slots on it at which a call could start.
pub(super) struct Room<const WORDS: usize> {
    number: u32,
    starts: Mask<WORDS>,
}

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Lightpath {
    number: u32,
    first_slot: u32,
}

#[derive(Clone)]
pub(super) struct Slots<'a, const WORDS: usize> {
    network: &'a Network,
    paths: &'a Paths,
    fit: Fit,
    /// By link.
    idle: Vec<Mask<WORDS>>,
    slots: Vec<u32>,
    /// By slot, all those below it.
    below: Arc<[Mask<WORDS>]>,
}

impl<'a, const WORDS: usize> Slots<'a, WORDS> {
    pub(super) fn new(network: &'a Network, paths: &'a Paths) -> Self {
        Self {
            network,
            paths,
            fit: network.assignment().and_then(Assignment::fit).expect("only continuity needs paths"),
            idle: network.links().iter().map(|link| Mask::below(link.capacity as usize)).collect(),
            slots: network.links().iter().map(|link| link.capacity).collect(),
            below: (0..=paths.slots()).map(Mask::below).collect(),
        }
    }

    /// The slots that are idle all along a path.
    #[inline(always)]
    fn common(&self, number: u32) -> Mask<WORDS> {
        let (path, mut common) = (self.paths.get(number), Mask::ALL);
        for &link in &path.links {
            common = common.and(self.idle[usize::from(link)]);
        }
        for group in self.paths.further(number, path) {
            for &link in group {
                common = common.and(self.idle[usize::from(link)]);
            }
        }
        common
    }

    /// A path's room, if a call fits there.
    #[inline(always)]
    fn room_on(&self, number: u32) -> Option<Room<WORDS>> {
        let (path, common) = (self.paths.get(number), self.common(number));
        if path.held_back > 0 {
            std::hint::cold_path();
            if common.count() < u32::from(path.width + path.held_back) {
                return None;
            }
        }
        let starts = common.starts(path.width.into());
        (!starts.is_empty()).then_some(Room { number, starts })
    }

    /// The spare of a path that has room.
    #[inline(always)]
    fn spare_on(&self, number: u32) -> u32 {
        self.common(number).count() - u32::from(self.paths.get(number).held_back)
    }

    /// Takes the slots of a call on each of its links, or frees them.
    #[inline(always)]
    fn flip(&mut self, Lightpath { number, first_slot }: Lightpath) {
        let first = first_slot as usize;
        let slots = self.below[first + usize::from(self.paths.get(number).width)].xor(self.below[first]);
        self.paths.change(
            number,
            &mut self.idle,
            #[inline(always)]
            |idle| idle.xor(slots),
        );
    }
}

impl<const WORDS: usize> Links for Slots<'_, WORDS> {
    type Room = Room<WORDS>;
    type Held = Lightpath;

    const COUNTS_BITS: bool = true;
    const NOTHING: Lightpath = Lightpath { number: NOWHERE, first_slot: 0 };

    #[inline(always)]
    fn fit(&self, demand: DemandId, position: usize) -> Option<Self::Room> {
        self.room_on(self.paths.number(demand, position))
    }

    #[inline(always)]
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        self.fit(demand, position).map(|room| self.spare_on(room.number))
    }

    #[inline(always)]
    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32> {
        Some(self.fit(demand, position)?.starts.first())
    }

    #[inline(always)]
    fn place(
        &self,
        room: Self::Room,
        mut choose: impl FnMut(Range<usize>, &[u64]) -> Option<u32>,
    ) -> Option<Self::Room> {
        let slot = choose(WHOLE_ROUTE, room.starts.words())? as usize;
        Some(Room { starts: self.below[slot + 1].xor(self.below[slot]), ..room })
    }

    #[inline(always)]
    fn usage(&self) -> Vec<u32> {
        let mut usage = vec![0; 64 * WORDS];
        for (idle, &slots) in self.idle.iter().zip(&self.slots) {
            add_usage(&mut usage, idle.words(), slots);
        }
        usage.truncate(self.paths.slots());
        usage
    }

    fn idle_slots(&self, link: LinkId) -> Option<&[u64]> {
        Some(self.idle[link.index()].words())
    }

    #[inline(always)]
    fn fit_primary(&self, demand: DemandId) -> Option<Self::Room> {
        self.fit(demand, 0)
    }

    #[inline(always)]
    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Self::Room)> {
        let shape = self.network.shape();
        if shape.ranks_in_order() {
            let first = self.paths.number(demand, 1);
            for position in 1..self.paths.count(demand) {
                if let Some(room) = self.room_on(first + position as u32 - 1) {
                    return Some((position, room));
                }
            }
            return None;
        }
        self.network.choose_among(
            (0..self.paths.count(demand), |position| position),
            #[inline(always)]
            |position, is_primary| match is_primary && shape.prefers_primary() {
                true => None,
                false => self.fit(demand, position).map(|room| (self.spare_on(room.number), room)),
            },
            alternative,
        )
    }

    #[inline(always)]
    fn has_enough(&self, demand: DemandId, tried: usize) -> bool {
        for position in looked_at(self.network, self.paths.count(demand), tried) {
            let number = self.paths.number(demand, position);
            let (path, mut least) = (self.paths.get(number), u32::MAX);
            for link in self.paths.links(number) {
                least = least.min(self.idle[link].count());
            }
            if least >= u32::from(path.width + path.held_back) {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn seize(&mut self, Room { number, starts }: Self::Room, rng: &mut Pcg64Dxsm) -> Lightpath {
        let first_slot = match self.fit {
            Fit::Random => starts.nth(rng.random_range(0..starts.count())),
            // The narrowest gap is the one with fewest places to start.
            Fit::Best => starts.shortest_run(),
            // A heuristic has left only one.
            Fit::First | Fit::By(_) => starts.first(),
        };
        let call = Lightpath { number, first_slot };
        self.flip(call);
        call
    }

    #[inline(always)]
    fn release(&mut self, call: Lightpath) {
        self.flip(call);
    }

    #[inline(always)]
    fn count(&self, call: Lightpath, by_link: &mut [u64]) {
        self.paths.change(call.number, by_link, |count| count + 1);
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()].count()
    }

    /// A link loses its highest slots.
    fn is_in_the_way(&self, Lightpath { number, first_slot }: Lightpath, resize: Resize) -> bool {
        first_slot + u32::from(self.paths.get(number).width) > resize.to
            && self.paths.links(number).any(|link| link == resize.link.index())
    }

    fn try_resize(&mut self, Resize { link, from, to }: Resize) -> bool {
        let (slots, idle) =
            (self.below[from as usize].xor(self.below[to as usize]), &mut self.idle[link.index()]);
        let fits = to >= from || idle.and(slots).count() == from - to;
        if fits {
            (*idle, self.slots[link.index()]) = (idle.xor(slots), to);
        }
        fits
    }

    #[cfg(test)]
    fn route_of(&self, call: Lightpath) -> Option<(DemandId, usize)> {
        let routes = |demand| (0..self.paths.count(demand)).map(move |position| (demand, position));
        self.network
            .demand_ids()
            .flat_map(routes)
            .find(|&(demand, k)| self.paths.number(demand, k) == call.number)
    }
}
