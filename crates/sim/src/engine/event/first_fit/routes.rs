//! Which networks the first-fit kernel takes, and their routes with a byte for each link.

use std::ops::Range;

use lossnet_model::{Assignment, DemandId, LinkId, Network};

use super::super::mask::SURE_WIDTH;
use super::super::paths::filled;
use crate::rng::alias::Alias;

/// Every byte names a link. The last has no slots, and is the route of a call that no format can carry.
pub(super) const LINKS: usize = 1 << u8::BITS;
const NO_LINK: u8 = u8::MAX;
/// A route's links come in groups, so that most need no loop. The last group that it has is filled by repeating links.
const FIRST: usize = 5;
const GROUP: usize = 4;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Route {
    pub(super) first: [u8; FIRST],
    pub(super) second: [u8; GROUP],
    pub(super) third: [u8; GROUP],
    pub(super) groups: u8,
    pub(super) width: u8,
}

impl Route {
    const NOWHERE: Self = Self {
        first: [NO_LINK; FIRST],
        second: [NO_LINK; GROUP],
        third: [NO_LINK; GROUP],
        groups: 1,
        width: 1,
    };

    fn new(network: &Network, demand: DemandId, links: &[LinkId], is_primary: bool) -> Option<Self> {
        let Some(width) = network.width(demand, links) else { return Some(Self::NOWHERE) };
        let suits = links.len() <= FIRST + 2 * GROUP
            && width <= SURE_WIDTH
            && network.slots_held_back(demand, links, is_primary) == 0;
        let (first, further) = links.split_at(links.len().min(FIRST));
        let group = |group| filled(further.chunks(GROUP).nth(group).unwrap_or(first)).map(|link| link as u8);
        suits.then(|| Self {
            first: filled(first).map(|link| link as u8),
            second: group(0),
            third: group(1),
            groups: 1 + further.len().div_ceil(GROUP) as u8,
            width: width as u8,
        })
    }

    /// Changes the value of each of its links.
    #[inline(always)]
    pub(super) fn change<T: Copy>(&self, by_link: &mut [T; LINKS], change: impl Fn(T) -> T) {
        /// All are read before any is written, so a repeated link changes once.
        #[inline(always)]
        fn change_each<T: Copy, const N: usize>(
            links: &[u8; N],
            by_link: &mut [T; LINKS],
            change: &impl Fn(T) -> T,
        ) {
            let (mut places, mut changed) = ([0; N], [by_link[0]; N]);
            for hop in 0..N {
                places[hop] = usize::from(links[hop]);
                changed[hop] = change(by_link[places[hop]]);
            }
            for hop in 0..N {
                by_link[places[hop]] = changed[hop];
            }
        }
        let groups = self.groups;
        change_each(&self.first, by_link, &change);
        if groups > 1 {
            change_each(&self.second, by_link, &change);
            if groups > 2 {
                change_each(&self.third, by_link, &change);
            }
        }
    }

    /// Joins the values of its links, some of them twice or more. With `EXPECT_LONG`, a branch is spared by joining more.
    #[inline(always)]
    pub(super) fn join<const EXPECT_LONG: bool, T>(
        &self,
        value: impl Fn(usize) -> T,
        join: impl Fn(T, T) -> T,
    ) -> T {
        let mut joined = value(self.first[0].into());
        for &link in &self.first[1..] {
            joined = join(joined, value(link.into()));
        }
        if EXPECT_LONG || self.groups > 1 {
            for &link in &self.second {
                joined = join(joined, value(link.into()));
            }
            if self.groups > 2 {
                for &link in &self.third {
                    joined = join(joined, value(link.into()));
                }
            }
        }
        joined
    }
}

/// What all streams of a run share.
pub(in crate::engine::event) struct Routes {
    /// The primaries, in the order of their demands, and then the alternatives.
    pub(super) all: Vec<Route>,
    /// By demand, the numbers of its alternatives.
    pub(super) alternatives: Vec<Range<u32>>,
    pub(super) demands: Alias,
    /// Those of the largest link.
    pub(super) slots: u32,
}

impl Routes {
    /// `None` unless calls take the first route and the first slots that fit, none are reserved, and the links and routes are
    /// few and small enough.
    pub(in crate::engine::event) fn new(network: &Network) -> Option<Self> {
        let slots = network.links().iter().map(|link| link.capacity).max()?;
        let suits = network.assignment() == Some(Assignment::FirstFit)
            && (network.shape().ranks_in_order() || !network.reroutes())
            && network.links().len() < LINKS
            && slots <= super::MOST_SLOTS;
        if !suits {
            return None;
        }
        let primary = |demand| match network.routes(demand).next() {
            Some(links) => Route::new(network, demand, &links, true),
            None => Some(Route::NOWHERE),
        };
        let (mut all, mut alternatives) =
            (network.demand_ids().map(primary).collect::<Option<Vec<_>>>()?, Vec::new());
        for demand in network.demand_ids() {
            let first = all.len() as u32;
            for links in network.routes(demand).take(network.usable_routes(demand)).skip(1) {
                all.push(Route::new(network, demand, &links, false)?);
            }
            alternatives.push(first..all.len() as u32);
        }
        let demands = Alias::new(&Vec::from_iter(network.demand_ids().map(|demand| network.load(demand))));
        Some(Self { all, alternatives, demands, slots })
    }

    /// The number of a demand's route.
    pub(super) fn number(&self, demand: DemandId, position: usize) -> usize {
        match position {
            0 => demand.index(),
            _ => self.alternatives[demand.index()].start as usize + position - 1,
        }
    }
}
