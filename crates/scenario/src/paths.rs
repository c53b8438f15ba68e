//! The links between nodes, and the routes that can be found over them.

use std::sync::atomic::{AtomicUsize, Ordering};

use lossnet_model::{LinkId, NodeId, check_route_links};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

pub(crate) use yen::Request;
use yen::{Hop, Search};

mod yen;

/// Lengths are whole multiples of a power of ten, so that 0.1 + 0.2 ties with 0.3. The longest link
/// keeps this many digits.
const LENGTH_DIGITS: f64 = 12.0;

lossnet_model::named_enum! {
    /// What makes one path shorter than another.
    PathOrder, "order of paths" {
        /// Its length, and then its number of links.
        #[default]
        Length = "length",
        /// Its number of links, and then its length.
        Hops = "hops",
    }
}

struct Edge {
    link: LinkId,
    ends: (NodeId, NodeId),
    directed: bool,
    length: Option<f64>,
}

impl Edge {
    /// From which node it leads to which.
    fn ways(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        let (from, to) = self.ends;
        [(from, to), (to, from)].into_iter().take(if self.directed { 1 } else { 2 })
    }
}

pub(crate) struct Graph {
    edges: Vec<Edge>,
    /// For each node, the hops that leave it, sorted.
    exits: Vec<Vec<Hop>>,
}

impl Graph {
    pub(crate) fn with_room(links: usize) -> Self {
        Self { edges: Vec::with_capacity(links), exits: Vec::new() }
    }

    pub(crate) fn add(&mut self, link: LinkId, ends: (NodeId, NodeId), directed: bool, length: Option<f64>) {
        self.edges.push(Edge { link, ends, directed, length });
    }

    /// Whether the links added so far have lengths; `None` before the first.
    pub(crate) fn has_lengths(&self) -> Option<bool> {
        self.edges.first().map(|edge| edge.length.is_some())
    }

    /// Ends the adding of links.
    pub(crate) fn finish(&mut self, nodes: usize, order: PathOrder) {
        let (edges, mut degrees) = (std::mem::take(&mut self.edges), vec![0; nodes]);
        let longest = edges.iter().filter_map(|edge| edge.length).fold(1e-200, f64::max);
        // To rank by hops, each link is lengthened by more than any path's length. A path's sum must still fit in a word.
        let (digits, lengthened_by) = match order {
            PathOrder::Length => (LENGTH_DIGITS, 0.0),
            PathOrder::Hops => {
                (LENGTH_DIGITS.min((18.0 - 2.0 * (nodes as f64).log10()).floor()), nodes as f64)
            }
        };
        let (scale, extra) =
            (10f64.powf(digits - longest.log10().ceil()), (lengthened_by * 10f64.powf(digits)) as u64);
        edges.iter().flat_map(Edge::ways).for_each(|(from, _)| degrees[from.index()] += 1);
        self.exits = degrees.into_iter().map(Vec::with_capacity).collect();
        for edge in &edges {
            let length = edge.length.map_or(1, |length| (length * scale).round() as u64 + extra);
            edge.ways().for_each(|(from, node)| {
                self.exits[from.index()].push(Hop { node, link: edge.link, length })
            });
        }
        self.exits.iter_mut().for_each(|row| row.sort_unstable());
    }

    /// The direct links from one node to another.
    pub(crate) fn between(&self, from: NodeId, to: NodeId) -> &[Hop] {
        let row = &self.exits[from.index()];
        // In a complete network the place is known, which saves a search through cold memory.
        let guess = to.index().saturating_sub(usize::from(from < to));
        let is_right =
            guess > 0 && row.get(guess).is_some_and(|hop| hop.node == to && row[guess - 1].node < to);
        let rest = &row[if is_right { guess } else { row.partition_point(|hop| hop.node < to) }..];
        &rest[..rest.iter().take_while(|hop| hop.node == to).count()]
    }

    /// Every direct link, `first` leading, and then every two-link route that `max_hops` allows.
    pub(crate) fn direct_then_two_link(
        &self,
        (from, to): (NodeId, NodeId),
        first: Option<LinkId>,
        max_hops: u32,
    ) -> impl Iterator<Item = Vec<LinkId>> {
        let mut routes: Vec<_> = self.between(from, to).iter().map(|hop| vec![hop.link]).collect();
        routes.sort_by_key(|route| Some(route[0]) != first);
        let via = move |&Hop { node, link, .. }| {
            self.between(node, to).iter().map(move |onward| vec![link, onward.link])
        };
        routes
            .into_iter()
            .chain(self.exits[from.index()].iter().take_while(move |_| max_hops > 1).flat_map(via))
    }

    /// The paths for each request, in order. They count towards the limit on routes, with `links` that others hold.
    ///
    /// Of two that tie in rank, the one whose nodes come first leads. With a seed, nodes and links are first shuffled.
    pub(crate) fn shortest_paths(
        &self,
        requests: &[Request],
        links: usize,
        tie_seed: Option<u32>,
    ) -> Result<Vec<Vec<Vec<LinkId>>>, String> {
        let Some(seed) = tie_seed else { return self.search(requests, links) };
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed.into());
        let [nodes, numbers] = [self.exits.len(), self.lengths().len()].map(|count| {
            let mut numbers = Vec::from_iter(0..count);
            numbers.shuffle(rng);
            numbers
        });
        let (node, link) =
            (|own: NodeId| NodeId::new(nodes[own.index()]), |own: LinkId| LinkId::new(numbers[own.index()]));
        let mut shuffled = Self { edges: Vec::new(), exits: vec![Vec::new(); nodes.len()] };
        for (&place, row) in nodes.iter().zip(&self.exits) {
            shuffled.exits[place] =
                row.iter().map(|hop| Hop { node: node(hop.node), link: link(hop.link), ..*hop }).collect();
            shuffled.exits[place].sort_unstable();
        }
        let renamed = |own: &Request| Request {
            ends: (node(own.ends.0), node(own.ends.1)),
            first: own.first.map(link),
            ..*own
        };
        let mut found = shuffled.search(&Vec::from_iter(requests.iter().map(renamed)), links)?;
        let mut original = vec![LinkId::default(); numbers.len()];
        numbers.iter().enumerate().for_each(|(own, &number)| original[number] = LinkId::new(own));
        found.iter_mut().flatten().flatten().for_each(|link| *link = original[link.index()]);
        Ok(found)
    }

    /// How many requests would get other paths, or another order of them, were ties broken otherwise.
    pub(crate) fn count_tied(&self, requests: &[Request]) -> Result<usize, String> {
        let one_more = requests.iter().map(|request| Request { count: request.count + 1, ..*request });
        let (found, lengths) = (self.search(&Vec::from_iter(one_more), 0)?, self.lengths());
        let rank =
            |path: &Vec<LinkId>| (path.iter().map(|link| lengths[link.index()]).sum::<u64>(), path.len());
        let is_tied = |(request, paths): &(&Request, &Vec<_>)| {
            paths[usize::from(request.first.is_some())..]
                .windows(2)
                .any(|pair| rank(&pair[0]) == rank(&pair[1]))
        };
        Ok(requests.iter().zip(&found).filter(is_tied).count())
    }

    /// By link, up to the last that has ends.
    fn lengths(&self) -> Vec<u64> {
        let hops = || self.exits.iter().flatten();
        let mut lengths = vec![0; hops().map(|hop| hop.link.index() + 1).max().unwrap_or(0)];
        hops().for_each(|hop| lengths[hop.link.index()] = hop.length);
        lengths
    }

    fn search(&self, requests: &[Request], links: usize) -> Result<Vec<Vec<Vec<LinkId>>>, String> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        let mut entries = vec![Vec::new(); self.exits.len()];
        for (from, row) in self.exits.iter().enumerate() {
            row.iter()
                .for_each(|hop| entries[hop.node.index()].push(Hop { node: NodeId::new(from), ..*hop }));
        }
        let mut order: Vec<usize> = (0..requests.len()).collect();
        order.sort_by_key(|&index| (requests[index].ends.1, requests[index].ends.0));
        let links = AtomicUsize::new(links);
        let towards_one = |indices: &[usize]| {
            let mut search = Search::new((&self.exits, &entries), requests[indices[0]].ends.1);
            let mut found = Vec::with_capacity(indices.len());
            // The classes of one pair ask for the same paths.
            for alike in indices.chunk_by(|&a, &b| requests[a] == requests[b]) {
                let paths = search.paths(requests[alike[0]]);
                let own = alike.len() * paths.iter().map(Vec::len).sum::<usize>();
                check_route_links(own + links.fetch_add(own, Ordering::Relaxed))?;
                found.extend(std::iter::repeat_n(paths, alike.len()));
            }
            Ok(found)
        };
        let targets = order.par_chunk_by(|&a, &b| requests[a].ends.1 == requests[b].ends.1);
        let found: Vec<_> = targets.map(towards_one).collect::<Result<_, String>>()?;
        let mut in_order = vec![Vec::new(); requests.len()];
        order.iter().zip(found.into_iter().flatten()).for_each(|(&index, paths)| in_order[index] = paths);
        Ok(in_order)
    }
}
