//! Every usable route of an optical network, laid out for the inner loop.

use std::ops::Range;

use lossnet_model::{DemandId, LinkId, Network, limits, machine};

/// A path holds this many of its links itself, so that most need no loop. A short one repeats its links.
pub(super) const HOPS: usize = 5;
/// No link has this many slots.
const TOO_MANY: u32 = limits::SLOTS + 1;

/// Sixteen bytes, so that the primaries of a thousand demands stay in the first-level cache.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub(super) links: [u16; HOPS],
    /// Whether it has [`Paths::further`] links.
    pub(super) is_long: bool,
    /// A route that no format reaches is too wide for any link.
    pub(super) width: u16,
    pub(super) held_back: u16,
}

/// A primary's number is its demand's. The alternatives come after them all.
pub(super) struct Paths {
    paths: Vec<Path>,
    /// By demand, the number of its first alternative, and how many routes it has.
    alternatives: Vec<(u32, u32)>,
    /// By path, where its further links lie in the second list.
    spans: Vec<Range<u32>>,
    further: Vec<u16>,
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
        let slots = network.links().iter().map(|link| link.capacity as usize).max().unwrap_or(0);
        let mut all = Self {
            paths: Vec::with_capacity(count),
            alternatives: Vec::new(),
            spans: Vec::new(),
            further: Vec::new(),
            slots,
        };
        for demand in network.demand_ids() {
            // A demand without routes never looks at its path.
            all.push(
                network,
                demand,
                network.routes(demand).next().as_deref().unwrap_or(&[LinkId::new(0)]),
                true,
            );
        }
        for demand in network.demand_ids() {
            all.alternatives.push((all.paths.len() as u32, network.usable_routes(demand) as u32));
            for route in network.routes(demand).take(network.usable_routes(demand)).skip(1) {
                all.push(network, demand, &route, false);
            }
        }
        Ok(all)
    }

    fn push(&mut self, network: &Network, demand: DemandId, route: &[LinkId], primary: bool) {
        let before = self.further.len() as u32;
        self.further.extend(route.iter().skip(HOPS).map(|link| link.index() as u16));
        self.spans.push(before..self.further.len() as u32);
        self.paths.push(Path {
            links: std::array::from_fn(|hop| route[hop % route.len()].index() as u16),
            is_long: route.len() > HOPS,
            width: network.width(demand, route).unwrap_or(TOO_MANY).min(TOO_MANY) as u16,
            held_back: network.slots_held_back(demand, route, primary).min(TOO_MANY) as u16,
        });
    }

    /// The slots of the largest link.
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
            0 => demand.index() as u32,
            _ => self.alternatives[demand.index()].0 + position as u32 - 1,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> Path {
        self.paths[number as usize]
    }

    /// The links of a path after its first [`HOPS`].
    #[inline(always)]
    pub(super) fn further(&self, number: u32, path: Path) -> &[u16] {
        if !path.is_long {
            return &[];
        }
        let span = &self.spans[number as usize];
        &self.further[span.start as usize..span.end as usize]
    }
}
