//! Links of an optical network that has several fibres on a link, or converters.
//!
//! A call needs the same adjacent slots along each segment of its route. On each link it takes the first fibre that has them.

use std::ops::Range;

use lossnet_model::{Assignment, DemandId, Fit, LinkId, Network, Resize};
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::bundle::{Bundle, MOST_WORDS};
use super::links::{Links, looked_at};
use super::paths::Paths;
use crate::own::call::SlotSet;

/// A route on which a call fits.
pub(super) struct Room {
    demand: DemandId,
    position: usize,
    width: u32,
    /// By segment, its first slot, if those have been chosen.
    firsts: Vec<u32>,
}

/// What a call holds on one link.
#[derive(Clone)]
struct Hop {
    link: LinkId,
    fibre: usize,
    slots: Range<u32>,
}

#[derive(Clone, Default)]
struct Lightpath {
    hops: Vec<Hop>,
    #[cfg(test)]
    route: Option<(DemandId, usize)>,
}

#[derive(Clone)]
pub(super) struct Fibres<'a> {
    network: &'a Network,
    paths: &'a Paths,
    fit: Fit,
    /// In a set of slots.
    words: usize,
    /// By link.
    bundles: Vec<Bundle>,
    /// A call is known by its place here. The first holds nothing.
    calls: Vec<Lightpath>,
    unused: Vec<u32>,
}

impl<'a> Fibres<'a> {
    pub(super) fn new(network: &'a Network, paths: &'a Paths) -> Self {
        let words = paths.slots().div_ceil(64).max(1);
        Self {
            network,
            paths,
            fit: network.assignment().and_then(Assignment::fit).expect("only continuity needs paths"),
            words,
            bundles: network.links().iter().map(|link| Bundle::new(link, words)).collect(),
            calls: vec![Lightpath::default()],
            unused: Vec::new(),
        }
    }

    /// Calls `read` with the slots at which a call could start on a segment.
    fn with_places<T>(&self, links: &[LinkId], width: u32, read: impl FnOnce(SlotSet<'_>) -> T) -> T {
        let places = &mut [u64::MAX; MOST_WORDS][..self.words];
        links.iter().for_each(|link| self.bundles[link.index()].keep_starts(places, width));
        read(SlotSet::new(places))
    }

    /// How many more calls of one slot each segment of a route could take, at the least.
    fn through(&self, route: &[LinkId]) -> u32 {
        let on_segment = |links: &[LinkId]| {
            let bundles = || links.iter().map(|link| &self.bundles[link.index()]);
            let at_depth = |fibres| {
                let common =
                    |word| bundles().fold(u64::MAX, |common, own| common & own.idle_on(fibres)[word]);
                (0..self.words).map(|word| common(word).count_ones()).sum::<u32>()
            };
            (1..=bundles().map(Bundle::fibres).min().unwrap_or(0)).map(at_depth).sum()
        };
        self.network.segments(route).map(|hops| on_segment(&route[hops])).min().unwrap_or(0)
    }

    /// A call's width on a route, and the slots that it must leave idle there.
    fn needs(&self, demand: DemandId, position: usize) -> (u32, u32) {
        let path = self.paths.get(self.paths.number(demand, position));
        (path.width.into(), path.held_back.into())
    }

    /// The slot that a built-in assignment chooses. A heuristic has chosen already, except at the start of a run.
    fn assign(&self, places: SlotSet<'_>, rng: &mut Pcg64Dxsm) -> Option<u32> {
        match self.fit {
            Fit::Random => places.iter().nth(rng.random_range(0..places.iter().count())),
            Fit::Best => places.runs().min_by_key(ExactSizeIterator::len).map(|run| run.start),
            Fit::First | Fit::By(_) => places.first(),
        }
    }
}

impl Links for Fibres<'_> {
    type Room = Room;
    type Held = u32;

    const NOTHING: u32 = 0;

    fn fit(&self, demand: DemandId, position: usize) -> Option<Room> {
        self.first_fit(demand, position)?;
        Some(Room { demand, position, width: self.needs(demand, position).0, firsts: Vec::new() })
    }

    fn spare(&self, demand: DemandId, position: usize) -> Option<u32> {
        self.first_fit(demand, position)?;
        Some(self.through(&self.network.route(demand, position)) - self.needs(demand, position).1)
    }

    fn first_fit(&self, demand: DemandId, position: usize) -> Option<u32> {
        let (width, held_back) = self.needs(demand, position);
        let route = (width as usize <= self.paths.slots()).then(|| self.network.route(demand, position))?;
        if held_back > 0 && self.through(&route) < width + held_back {
            return None;
        }
        self.network.segments(&route).try_fold(0, |highest, hops| {
            Some(self.with_places(&route[hops], width, |places| places.first())?.max(highest))
        })
    }

    fn place(&self, room: Room, mut choose: impl FnMut(Range<usize>, &[u64]) -> Option<u32>) -> Option<Room> {
        let route = self.network.route(room.demand, room.position);
        let on_segment = |hops: Range<usize>| {
            self.with_places(&route[hops.clone()], room.width, |places| choose(hops, places.words()))
        };
        Some(Room { firsts: self.network.segments(&route).map(on_segment).collect::<Option<_>>()?, ..room })
    }

    #[inline(always)]
    fn usage(&self) -> Vec<u32> {
        let mut usage = vec![0; 64 * self.words];
        for bundle in &self.bundles {
            bundle.add_usage(&mut usage);
        }
        usage.truncate(self.paths.slots());
        usage
    }

    fn idle_slots(&self, link: LinkId) -> Option<&[u64]> {
        Some(self.bundles[link.index()].idle_on(1))
    }

    fn fit_primary(&self, demand: DemandId) -> Option<Room> {
        self.fit(demand, 0)
    }

    fn choose(&self, demand: DemandId, alternative: impl FnOnce() -> usize) -> Option<(usize, Room)> {
        let fit = |position, is_primary| match is_primary && self.network.shape().prefers_primary() {
            true => None,
            false => Some((self.spare(demand, position)?, ())),
        };
        let routes = (0..self.paths.count(demand), |position| position);
        let (position, ()) = self.network.choose_among(routes, fit, alternative)?;
        Some((position, self.fit(demand, position)?))
    }

    fn has_enough(&self, demand: DemandId, tried: usize) -> bool {
        looked_at(self.network, self.paths.count(demand), tried).any(|position| {
            let (width, held_back) = self.needs(demand, position);
            width as usize <= self.paths.slots()
                && self
                    .network
                    .route(demand, position)
                    .iter()
                    .all(|&link| self.idle(link) >= width + held_back)
        })
    }

    fn seize(&mut self, Room { demand, position, width, firsts }: Room, rng: &mut Pcg64Dxsm) -> u32 {
        let number = self.unused.pop().unwrap_or_else(|| {
            self.calls.push(Lightpath::default());
            self.calls.len() as u32 - 1
        });
        let (route, mut firsts) = (self.network.route(demand, position), firsts.into_iter());
        for links in self.network.segments(&route).map(|hops| &route[hops]) {
            let first =
                firsts.next().or_else(|| self.with_places(links, width, |places| self.assign(places, rng)));
            let slots = first.map(|first| first..first + width).expect("the call fits");
            for &link in links {
                let fibre = self.bundles[link.index()].take(slots.clone());
                self.calls[number as usize].hops.push(Hop { link, fibre, slots: slots.clone() });
            }
        }
        #[cfg(test)]
        self.calls[number as usize].route.replace((demand, position));
        number
    }

    fn release(&mut self, call: u32) {
        for Hop { link, fibre, slots } in self.calls[call as usize].hops.drain(..) {
            self.bundles[link.index()].free(fibre, slots);
        }
        self.unused.extend((call != Self::NOTHING).then_some(call));
    }

    fn count(&self, call: u32, by_link: &mut [u64]) {
        self.calls[call as usize].hops.iter().for_each(|hop| by_link[hop.link.index()] += 1);
    }

    fn idle(&self, link: LinkId) -> u32 {
        self.bundles[link.index()].idle()
    }

    /// Each fibre loses its highest slots.
    fn is_in_the_way(&self, call: u32, Resize { link, to, .. }: Resize) -> bool {
        let slots = to / self.network.link(link).fibres;
        self.calls[call as usize].hops.iter().any(|hop| hop.link == link && hop.slots.end > slots)
    }

    fn try_resize(&mut self, Resize { link, to, .. }: Resize) -> bool {
        self.bundles[link.index()].try_resize(to / self.network.link(link).fibres)
    }

    #[cfg(test)]
    fn route_of(&self, call: u32) -> Option<(DemandId, usize)> {
        self.calls[call as usize].route
    }
}
