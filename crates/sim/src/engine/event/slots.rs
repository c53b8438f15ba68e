//! Links of an optical network, on which a call needs the same adjacent slots all along its route.

use std::sync::Arc;

use lossnet_model::{Assignment, DemandId, Fit, LinkId, Network, Resize};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::links::Links;
use super::mask::Mask;
use super::paths::{HOPS, Path, Paths};

/// A path, and the slots on it at which a call could start.
pub(super) struct Room<const WORDS: usize> {
    number: u32,
    starts: Mask<WORDS>,
}

#[derive(Clone, Copy)]
pub(super) struct Lightpath {
    /// A copy of its path, which has long left the cache when the call ends.
    path: Path,
    number: u32,
    first_slot: u16,
}

#[derive(Clone)]
pub(super) struct Slots<'a, const WORDS: usize> {
    network: &'a Network,
    paths: &'a Paths,
    fit: Fit,
    /// By link.
    idle: Vec<Mask<WORDS>>,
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
            below: (0..=paths.slots()).map(Mask::below).collect(),
        }
    }

    /// A path's spare and its room, if a call fits there.
    #[inline(always)]
    fn room_on(&self, number: u32) -> Option<(u32, Room<WORDS>)> {
        let (path, mut common) = (self.paths.get(number), Mask::ALL);
        for link in path.links {
            common = common.and(self.idle[usize::from(link)]);
        }
        for &link in self.paths.further(number, path) {
            common = common.and(self.idle[usize::from(link)]);
        }
        let (spare, starts) =
            (common.count().saturating_sub(path.held_back.into()), common.starts(path.width.into()));
        ((spare >= path.width.into()) & !starts.is_empty()).then_some((spare, Room { number, starts }))
    }

    /// Takes the slots of a call on each of its links, or frees them.
    #[inline(always)]
    fn flip(&mut self, call: Lightpath) {
        let first = usize::from(call.first_slot);
        let slots = self.below[first + usize::from(call.path.width)].xor(self.below[first]);
        call.change(
            self.paths,
            &mut self.idle,
            #[inline(always)]
            |idle| idle.xor(slots),
        );
    }
}

impl Lightpath {
    /// Changes the value of each of its links. All are read before any is written, so a repeated one changes once.
    #[inline(always)]
    fn change<T: Copy>(self, paths: &Paths, by_link: &mut [T], change: impl Fn(T) -> T) {
        let links = self.path.links;
        let mut changed = [change(by_link[usize::from(links[0])]); HOPS];
        for hop in 1..HOPS {
            changed[hop] = change(by_link[usize::from(links[hop])]);
        }
        for hop in 0..HOPS {
            by_link[usize::from(links[hop])] = changed[hop];
        }
        for &link in paths.further(self.number, self.path) {
            by_link[usize::from(link)] = change(by_link[usize::from(link)]);
        }
    }
}

impl<const WORDS: usize> Links for Slots<'_, WORDS> {
    type Room = Room<WORDS>;
    type Held = Lightpath;

    const COUNTS_BITS: bool = true;

    #[inline(always)]
    fn fit(&self, demand: DemandId, position: usize) -> Option<Self::Room> {
        Some(self.room_on(self.paths.number(demand, position))?.1)
    }

    #[inline(always)]
    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        Some(self.room_on(self.paths.number(demand, position))?.0)
    }

    #[inline(always)]
    fn places(room: &Self::Room) -> &[u64] {
        room.starts.words()
    }

    #[inline(always)]
    fn narrowed(&self, room: Self::Room, slot: u32) -> Self::Room {
        Room { starts: self.below[slot as usize + 1].xor(self.below[slot as usize]), ..room }
    }

    fn idle_slots(&self, link: LinkId) -> Option<&[u64]> {
        Some(self.idle[link.index()].words())
    }

    #[inline(always)]
    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Self::Room)> {
        self.network.choose_among(
            (0..self.paths.count(demand), |position| position),
            #[inline(always)]
            |position, _| self.room_on(self.paths.number(demand, position)),
            alternative,
        )
    }

    #[inline(always)]
    fn has_enough(&self, demand: DemandId, tried: usize) -> bool {
        let tries_all = !self.network.shape().tries_one_alternative();
        for position in
            (0..self.paths.count(demand)).filter(|&position| tries_all || position == 0 || position == tried)
        {
            let number = self.paths.number(demand, position);
            let (path, mut least) = (self.paths.get(number), u32::MAX);
            for &link in path.links.iter().chain(self.paths.further(number, path)) {
                least = least.min(self.idle[usize::from(link)].count());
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
            Fit::First => starts.first(),
        };
        let call = Lightpath { path: self.paths.get(number), number, first_slot: first_slot as u16 };
        self.flip(call);
        call
    }

    #[inline(always)]
    fn release(&mut self, call: Lightpath) {
        self.flip(call);
    }

    #[inline(always)]
    fn count(&self, call: Lightpath, by_link: &mut [u64]) {
        call.change(self.paths, by_link, |count| count + 1);
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.idle[link.index()].count()
    }

    /// A link loses its highest slots.
    fn is_in_the_way(&self, Lightpath { path, number, first_slot }: Lightpath, resize: Resize) -> bool {
        let mut links = path.links.iter().chain(self.paths.further(number, path));
        u32::from(first_slot + path.width) > resize.to
            && links.any(|&link| usize::from(link) == resize.link.index())
    }

    fn try_resize(&mut self, Resize { link, from, to }: Resize) -> bool {
        let (slots, idle) =
            (self.below[from as usize].xor(self.below[to as usize]), &mut self.idle[link.index()]);
        let fits = to >= from || idle.and(slots).count() == from - to;
        if fits {
            *idle = idle.xor(slots);
        }
        fits
    }

    #[cfg(test)]
    fn route_of(&self, call: Lightpath) -> (DemandId, usize) {
        let routes = |demand| (0..self.paths.count(demand)).map(move |position| (demand, position));
        self.network
            .demand_ids()
            .flat_map(routes)
            .find(|&(demand, k)| self.paths.number(demand, k) == call.number)
            .unwrap()
    }
}
