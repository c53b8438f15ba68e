//! Every usable route of an optical network, laid out for the inner loop.

use lossnet_model::{DemandId, LinkId, Network, limits, machine};

/// A path holds this many of its links itself, so that most need no loop. A short one repeats its links.
const HOPS: usize = 5;
/// Any further links come in groups of this many, the last of which is filled likewise.
const GROUP: usize = 4;
/// The number of a path on which a call holds no slots.
pub(super) const NOWHERE: u32 = 0;
/// No link has this many slots.
const TOO_MANY: u32 = limits::SLOTS + 1;

/// Sixteen bytes, so that the primaries of a thousand demands stay in the first-level cache.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub(super) links: [u16; HOPS],
    /// How many groups of [`Paths::further`] links it has.
    groups: u16,
    /// A route that no format reaches is too wide for any link.
    pub(super) width: u16,
    pub(super) held_back: u16,
}

/// The primaries are numbered from 1, in the order of their demands. The alternatives come after them all.
pub(super) struct Paths {
    paths: Vec<Path>,
    /// By demand, the number of its first alternative, and how many routes it has.
    alternatives: Vec<(u32, u32)>,
    /// By path, where its further links start in the second list.
    starts: Vec<u32>,
    further: Vec<[u16; GROUP]>,
    slots: usize,
}

impl Paths {
    /// O(links of all routes).
    pub(super) fn new(network: &Network) -> Result<Self, String> {
        let count: usize = network.demand_ids().map(|demand| network.usable_routes(demand).max(1)).sum();
        for (what, count, most) in
            [("links", network.links().len(), limits::FIBRES), ("routes", count, limits::ROUTE_LINKS)]
        {
            if count > most {
                return Err(format!(
                    "this optical network has {count} {what}, and at most {most} can be simulated"
                ));
            }
        }
        machine::check_memory(24.0 * count as f64)?;
        let slots = network.links().iter().map(|link| link.slots() as usize).max().unwrap_or(0);
        let mut all = Self {
            paths: Vec::with_capacity(count),
            alternatives: Vec::new(),
            starts: Vec::new(),
            further: Vec::new(),
            slots,
        };
        all.push(&[LinkId::new(0)], 0, 0);
        let push = |all: &mut Self, demand, route: &[LinkId], primary| {
            let width = network.width(demand, route).unwrap_or(TOO_MANY);
            all.push(route, width, network.slots_held_back(demand, route, primary));
        };
        for demand in network.demand_ids() {
            match network.routes(demand).next() {
                Some(route) => push(&mut all, demand, &route, true),
                None => all.push(&[LinkId::new(0)], TOO_MANY, 0),
            }
        }
        for demand in network.demand_ids() {
            all.alternatives.push((all.paths.len() as u32, network.usable_routes(demand) as u32));
            for route in network.routes(demand).take(network.usable_routes(demand)).skip(1) {
                push(&mut all, demand, &route, false);
            }
        }
        Ok(all)
    }

    fn push(&mut self, route: &[LinkId], width: u32, held_back: u32) {
        let groups = route[route.len().min(HOPS)..].chunks(GROUP);
        self.paths.push(Path {
            links: filled(route),
            groups: groups.len() as u16,
            width: width.min(TOO_MANY) as u16,
            held_back: held_back.min(TOO_MANY) as u16,
        });
        self.starts.push(self.further.len() as u32);
        self.further.extend(groups.map(filled));
    }

    /// The slots of the largest fibre.
    pub(super) fn slots(&self) -> usize {
        self.slots
    }

    /// How many usable routes a demand has.
    #[inline(always)]
    pub(super) fn count(&self, demand: DemandId) -> usize {
        self.alternatives[demand.index()].1 as usize
    }

    /// The number of a demand's route.
    #[inline(always)]
    pub(super) fn number(&self, demand: DemandId, position: usize) -> u32 {
        match position {
            0 => demand.index() as u32 + 1,
            _ => self.alternatives[demand.index()].0 + position as u32 - 1,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> &Path {
        &self.paths[number as usize]
    }

    /// The links of a path after its first [`HOPS`].
    #[inline(always)]
    pub(super) fn further(&self, number: u32, path: &Path) -> &[[u16; GROUP]] {
        match path.groups {
            0 => &[],
            groups => &self.further[self.starts[number as usize] as usize..][..groups.into()],
        }
    }

    /// All the links of a path, some of them twice or more.
    #[inline(always)]
    pub(super) fn links(&self, number: u32) -> impl Iterator<Item = usize> {
        let path = self.get(number);
        path.links.iter().chain(self.further(number, path).as_flattened()).map(|&link| link.into())
    }

    /// Changes the value of each link of a path.
    #[inline(always)]
    pub(super) fn change<T: Copy>(&self, number: u32, by_link: &mut [T], change: impl Fn(T) -> T) {
        let path = self.get(number);
        change_each(&path.links, usize::from, by_link, &change);
        for group in self.further(number, path) {
            change_each(group, usize::from, by_link, &change);
        }
    }
}

/// Some links, repeated until they are `N`.
pub(super) fn filled<const N: usize>(links: &[LinkId]) -> [u16; N] {
    std::array::from_fn(|hop| links[hop % links.len()].index() as u16)
}

/// All are read before any is written, so a repeated link changes once.
#[inline(always)]
pub(super) fn change_each<T: Copy, const N: usize>(
    links: &[u16; N],
    index: impl Fn(u16) -> usize,
    by_link: &mut [T],
    change: &impl Fn(T) -> T,
) {
    let (mut places, mut changed) = ([0; N], [by_link[index(links[0])]; N]);
    for hop in 0..N {
        places[hop] = index(links[hop]);
        changed[hop] = change(by_link[places[hop]]);
    }
    for hop in 0..N {
        by_link[places[hop]] = changed[hop];
    }
}
