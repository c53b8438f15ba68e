//! Which networks the first-fit kernel takes, and their routes.

use lossnet_model::{Assignment, DemandId, LinkId, Network};

use super::super::mask::SURE_WIDTH;
use super::super::paths::filled;
use super::table::{self, Key};
use super::windows::{MOST_SLOTS, pairs_for};

/// A route's links come in groups of these sizes, so that most need no loop. Each is filled by repeating links.
const GROUPS: [usize; 3] = [5, 4, 3];

/// All that the commonest calls need of a route.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(16))]
pub(super) struct Route {
    pub(super) links: [Key; GROUPS[0]],
    pub(super) width: Key,
    /// A place in [`Routes::others`]. For a primary, it is where its demand's routes start. If negative, it is the complement
    /// of the route's own place, and the route has more links there.
    pub(super) other: i32,
}

/// An alternative, or a primary with too many links for a [`Route`].
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Other {
    pub(super) route: Route,
    pub(super) second: [Key; GROUPS[1]],
    third: [Key; GROUPS[2]],
    pub(super) is_primary: bool,
    /// Of its demand's.
    pub(super) is_last: bool,
}

impl Other {
    /// For a call that no format can carry.
    const NOWHERE: Self = Self {
        route: Route { links: [table::NO_LINK; _], width: table::width_key(1), other: 0 },
        second: [table::NO_LINK; _],
        third: [table::NO_LINK; _],
        is_primary: false,
        is_last: true,
    };

    /// `None` unless the kernel can take it.
    fn new(network: &Network, demand: DemandId, position: usize, pairs: usize) -> Option<Self> {
        let links = network.route(demand, position);
        let Some(width) = network.width(demand, &links) else { return Some(Self::NOWHERE) };
        let key = |link: u16| table::link_key(LinkId::new(link.into()), pairs);
        let (first, rest) = links.split_at(links.len().min(GROUPS[0]));
        let (second, third) = rest.split_at(rest.len().min(GROUPS[1]));
        let suits = third.len() <= GROUPS[2]
            && width <= SURE_WIDTH
            && network.slots_held_back(demand, &links, position == 0) == 0;
        suits.then(|| Self {
            route: Route {
                links: filled(first).map(key),
                width: table::width_key(width),
                other: -i32::from(!rest.is_empty()),
            },
            second: filled(if second.is_empty() { first } else { second }).map(key),
            third: if third.is_empty() { [table::NO_LINK; _] } else { filled(third).map(key) },
            is_primary: position == 0,
            is_last: false,
        })
    }

    #[inline(always)]
    pub(super) fn third(&self) -> Option<&[Key; GROUPS[2]]> {
        (self.third[0] != table::NO_LINK).then_some(&self.third)
    }
}

/// What all streams of a run share.
pub(crate) struct Routes {
    /// By demand. One that is among the others fits no call here.
    pub(super) primaries: Vec<Route>,
    pub(super) others: Vec<Other>,
    /// Of [`Windows`](super::windows::Windows), for the largest link.
    pub(crate) pairs: usize,
}

impl Routes {
    /// `None` unless calls take the first route and the first slots that fit, none are reserved, and the links and routes are
    /// plain, few and small enough.
    pub(crate) fn new(network: &Network) -> Option<Self> {
        let slots = network.links().iter().map(|link| link.capacity).max()?;
        let pairs = pairs_for(slots);
        let suits = network.assignment() == Some(Assignment::FirstFit)
            && (network.shape().ranks_in_order() || !network.reroutes())
            && !(network.has_fibres() || network.has_converters())
            && network.links().len() <= table::most_links(pairs)
            && slots <= MOST_SLOTS;
        if !suits {
            return None;
        }
        let (mut primaries, mut others) = (Vec::new(), Vec::new());
        for demand in network.demand_ids() {
            let (mut primary, start) = (Other::NOWHERE.route, others.len());
            for position in 0..network.usable_routes(demand) {
                let mut next = Other::new(network, demand, position, pairs)?;
                match next.route.other < 0 {
                    false if position == 0 => primary = next.route,
                    is_long => {
                        next.route.other = if is_long { !i32::try_from(others.len()).ok()? } else { 0 };
                        others.push(Other { is_last: false, ..next });
                    }
                }
            }
            match others[start..].last_mut() {
                Some(last) => last.is_last = true,
                None => others.push(Other::NOWHERE),
            }
            primaries.push(Route { other: start.try_into().ok()?, ..primary });
        }
        Some(Self { primaries, others, pairs })
    }

    /// A demand's route.
    pub(super) fn get(&self, demand: DemandId, position: usize) -> &Route {
        let primary = &self.primaries[demand.index()];
        let others = &self.others[primary.other as usize..];
        (position + usize::from(others[0].is_primary))
            .checked_sub(1)
            .map_or(primary, |other| &others[other].route)
    }

    /// The rest of a route, if it has more links than it holds.
    #[inline(always)]
    pub(super) fn rest_of(&self, route: &Route) -> Option<&Other> {
        (route.other < 0).then(|| &self.others[!route.other as usize])
    }
}
