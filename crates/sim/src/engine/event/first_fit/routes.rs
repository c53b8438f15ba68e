//! Which networks the first-fit kernel takes, and their routes with a byte for each link.

use std::ops::Range;

use lossnet_model::{Assignment, DemandId, LinkId, Network};

use super::super::mask::SURE_WIDTH;
use super::super::paths::{change_each, filled};
use super::windows::MOST_SLOTS;

/// Every byte names a link. The last has no slots, and is the route of a call that no format can carry.
pub(super) const LINKS: usize = 1 << u8::BITS;
const NO_LINK: u8 = u8::MAX;
/// A route's links come in groups, so that most need no loop. The last group that it has is filled by repeating links.
const FIRST: usize = 5;
const GROUP: usize = 4;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Route {
    links: [u8; FIRST + 2 * GROUP],
    hops: u8,
    pub(super) width: u8,
}

impl Route {
    const NOWHERE: Self = Self { links: [NO_LINK; _], hops: 1, width: 1 };

    fn new(network: &Network, demand: DemandId, links: &[LinkId], is_primary: bool) -> Option<Self> {
        let Some(width) = network.width(demand, links) else { return Some(Self::NOWHERE) };
        let suits = links.len() <= FIRST + 2 * GROUP
            && width <= SURE_WIDTH
            && network.slots_held_back(demand, links, is_primary) == 0;
        let (first, further) = links.split_at(links.len().min(FIRST));
        let group = |group| filled::<GROUP>(further.chunks(GROUP).nth(group).unwrap_or(first));
        let all = [&filled::<FIRST>(first)[..], &group(0), &group(1)].concat();
        suits.then(|| Self {
            links: std::array::from_fn(|hop| all[hop] as u8),
            hops: links.len() as u8,
            width: width as u8,
        })
    }

    /// The links from `FROM` on, repeats included.
    #[inline(always)]
    fn group<const FROM: usize, const N: usize>(&self) -> &[u8; N] {
        self.links[FROM..FROM + N].try_into().expect("the length is right")
    }

    /// Changes the value of each of its links.
    #[inline(always)]
    pub(super) fn change<T: Copy>(&self, by_link: &mut [T], change: impl Fn(T) -> T) {
        let hops = usize::from(self.hops);
        change_each(self.group::<0, FIRST>(), by_link, &change);
        if hops > FIRST {
            change_each(self.group::<FIRST, GROUP>(), by_link, &change);
            if hops > FIRST + GROUP {
                change_each(self.group::<{ FIRST + GROUP }, GROUP>(), by_link, &change);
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
        let mut joined = value(self.links[0].into());
        for &link in &self.links[1..FIRST] {
            joined = join(joined, value(link.into()));
        }
        if EXPECT_LONG || usize::from(self.hops) > FIRST {
            for &link in &self.links[FIRST..FIRST + GROUP] {
                joined = join(joined, value(link.into()));
            }
            if usize::from(self.hops) > FIRST + GROUP {
                for &link in &self.links[FIRST + GROUP..] {
                    joined = join(joined, value(link.into()));
                }
            }
        }
        joined
    }
}

/// What all streams of a run share.
pub(crate) struct Routes {
    /// The primaries, in the order of their demands, and then the alternatives.
    pub(super) all: Vec<Route>,
    /// By demand, the numbers of its alternatives.
    pub(super) alternatives: Vec<Range<u32>>,
    /// Those of the largest link.
    pub(crate) slots: u32,
}

impl Routes {
    /// `None` unless calls take the first route and the first slots that fit, none are reserved, and the links and routes are
    /// few and small enough.
    pub(crate) fn new(network: &Network) -> Option<Self> {
        let slots = network.links().iter().map(|link| link.capacity).max()?;
        let suits = network.assignment() == Some(Assignment::FirstFit)
            && (network.shape().ranks_in_order() || !network.reroutes())
            && network.links().len() < LINKS
            && slots <= MOST_SLOTS;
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
        Some(Self { all, alternatives, slots })
    }

    /// The number of a demand's route.
    pub(super) fn number(&self, demand: DemandId, position: usize) -> usize {
        match position {
            0 => demand.index(),
            _ => self.alternatives[demand.index()].start as usize + position - 1,
        }
    }
}
