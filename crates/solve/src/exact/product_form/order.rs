//! The order in which a product form's routes are summed, and what that will cost.

use std::collections::BTreeMap;

use lossnet_model::{LinkId, Network, Traffic, machine};

/// About how long one term of a sum takes an ordinary core.
const SECONDS_PER_TERM: f64 = 4e-8;
/// The memory for an entry of a table, with that of the table before it.
const ENTRY_BYTES: f64 = 100.0;
/// Choosing an order takes time as the square of the streams.
const MOST_STREAMS: usize = 3000;

/// The calls of one width on one set of links: those of all Poisson demands together, or of one other demand.
pub(super) struct Stream {
    pub(super) links: Vec<usize>,
    pub(super) width: u32,
    traffic: Traffic,
    /// The most that can be in progress.
    most: u32,
}

impl Stream {
    /// The logarithms of the weights of 0, 1, 2, … calls, as time sees them or as the stream's `own` attempts do.
    pub(super) fn weights(&self, own: bool) -> Vec<f64> {
        let mut weight = 0.0;
        let next = |calls: u32| {
            let (before, rate) = (weight, self.traffic.fresh_rate(calls, 0));
            weight += (rate / f64::from(calls + 1)).ln();
            if own { before + rate.ln() } else { before }
        };
        (0..=self.most).map(next).collect()
    }
}

/// One stream, and the links that are open after it.
pub(super) struct Step {
    pub(super) stream: usize,
    pub(super) open: Vec<usize>,
}

pub(crate) struct Order {
    pub(super) capacities: Vec<u32>,
    /// By link, the erlangs by width of the Poisson calls that take no other. They are added when it is closed.
    pub(super) local: Vec<BTreeMap<u32, f64>>,
    pub(super) streams: Vec<Stream>,
    /// By demand, its stream if it is not Poisson.
    pub(super) stream_of: Vec<Option<usize>>,
    /// The steps of each part of the network that no stream leaves, and by link its part. The first part has no steps.
    pub(super) parts: Vec<Vec<Step>>,
    pub(super) part_of: Vec<usize>,
    /// Roughly the time that all the sums take one core.
    pub(crate) seconds: f64,
}

pub(super) fn sorted(route: &[LinkId]) -> Vec<usize> {
    let mut links: Vec<_> = route.iter().map(|link| link.index()).collect();
    links.sort_unstable();
    links
}

impl Order {
    /// `None` if the network has no product form, or if that would take over `most_seconds` or more memory than there is.
    pub(crate) fn new(network: &Network, most_seconds: f64) -> Option<Self> {
        let mut order = network.has_product_form().then(|| Self::unordered(network))?;
        let (mut users, mut waiting) =
            (vec![0; order.capacities.len()], Vec::from_iter(0..order.streams.len()));
        order.streams.iter().flat_map(|stream| &stream.links).for_each(|&link| users[link] += 1);
        while !waiting.is_empty() {
            (order.streams.len() <= MOST_STREAMS && order.seconds <= most_seconds).then_some(())?;
            order.add_part(&mut waiting, &mut users)?;
        }
        (order.seconds <= most_seconds).then_some(order)
    }

    fn unordered(network: &Network) -> Self {
        let capacities: Vec<_> = network.links().iter().map(|link| link.capacity).collect();
        let (mut local, mut stream_of) =
            (vec![BTreeMap::new(); capacities.len()], vec![None; network.demands().len()]);
        let (mut streams, mut known, mut terms) = (Vec::<Stream>::new(), BTreeMap::new(), 0.0);
        for demand in network.demand_ids().filter(|&demand| network.load(demand) > 0.0) {
            let Some((route, width)) =
                network.routes(demand).next().and_then(|route| Some((route, network.width(demand, &route)?)))
            else {
                continue;
            };
            let (links, traffic) = (sorted(&route), network.traffic(demand));
            terms += links
                .iter()
                .map(|&link| f64::from(capacities[link]) * f64::from(2 + width.min(capacities[link])))
                .sum::<f64>();
            if let ([link], true) = (&links[..], traffic.is_plain()) {
                *local[*link].entry(width).or_default() += traffic.base;
                continue;
            }
            let owner = (!traffic.is_plain()).then_some(demand);
            let index = *known.entry((links.clone(), width, owner)).or_insert(streams.len());
            stream_of[demand.index()] = owner.map(|_| index);
            let fitting = links.iter().map(|&link| capacities[link] / width).min().unwrap_or(0);
            match streams.get_mut(index) {
                Some(stream) => stream.traffic.base += traffic.base,
                None => streams.push(Stream {
                    links,
                    width,
                    traffic,
                    most: fitting.min(traffic.sources.unwrap_or(fitting)),
                }),
            }
        }
        let part_of = vec![0; capacities.len()];
        Self {
            capacities,
            local,
            streams,
            stream_of,
            parts: vec![Vec::new()],
            part_of,
            seconds: SECONDS_PER_TERM * terms,
        }
    }

    /// Orders some of the `waiting` streams, until no link is open. It always takes the one that leaves the smallest table.
    /// `users` has the number of those streams on each link.
    fn add_part(&mut self, waiting: &mut Vec<usize>, users: &mut [usize]) -> Option<()> {
        let (mut steps, mut open, mut entries, mut terms, mut links) = (Vec::new(), Vec::new(), 1.0, 0.0, 0);
        let size = |links: &[usize]| {
            links.iter().map(|&link| f64::from(self.capacities[link]) + 1.0).product::<f64>()
        };
        while steps.is_empty() || !open.is_empty() {
            let touches = |stream: usize| {
                steps.is_empty() || self.streams[stream].links.iter().any(|link| open.contains(link))
            };
            let after = |stream: usize| {
                let own = &self.streams[stream].links;
                let others = open.iter().filter(|link| !own.contains(link));
                Vec::from_iter(others.chain(own.iter().filter(|&&link| users[link] > 1)).copied())
            };
            let choices = waiting.iter().enumerate().filter(|&(_, &stream)| touches(stream));
            let (place, next) = choices
                .map(|(place, &stream)| (place, after(stream)))
                .min_by(|a, b| size(&a.1).total_cmp(&size(&b.1)))?;
            let index = waiting.remove(place);
            let (stream, part) = (&self.streams[index], self.parts.len());
            for &link in &stream.links {
                users[link] -= 1;
                links += usize::from(std::mem::replace(&mut self.part_of[link], part) != part);
            }
            // Streams that share a link cannot all be at their most, so a table's entries have half as many calls to add.
            let added = entries * (1.0 + f64::from(stream.most) / if entries > 1.0 { 2.0 } else { 1.0 });
            (terms, entries, open) = (terms + added, added.min(size(&next)), next);
            (size(&open) < u64::MAX as f64).then_some(())?;
            machine::check_memory(ENTRY_BYTES * entries * rayon::current_num_threads() as f64).ok()?;
            steps.push(Step { stream: index, open: open.clone() });
        }
        self.seconds += SECONDS_PER_TERM * terms * (steps.len() + links) as f64;
        self.parts.push(steps);
        Some(())
    }
}
