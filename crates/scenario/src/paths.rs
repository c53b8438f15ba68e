//! The links between nodes, and the routes that can be found over them.

use std::sync::atomic::{AtomicUsize, Ordering};

use lossnet_model::{LinkId, NodeId, check_route_links};
use rayon::prelude::*;

pub(crate) use yen::Request;
use yen::{Hop, Search};

mod yen;

/// Lengths are whole multiples of a power of ten, so that 0.1 + 0.2 ties with 0.3. The longest link
/// keeps this many digits.
const LENGTH_DIGITS: f64 = 12.0;

#[derive(Default)]
pub(crate) struct Graph {
    arcs: Vec<(NodeId, NodeId, LinkId, Option<f64>)>,
    /// For each node, the hops that leave it, sorted.
    exits: Vec<Vec<Hop>>,
}

impl Graph {
    pub(crate) fn add(
        &mut self,
        link: LinkId,
        (from, to): (NodeId, NodeId),
        directed: bool,
        length: Option<f64>,
    ) {
        self.arcs.push((from, to, link, length));
        if !directed {
            self.arcs.push((to, from, link, length));
        }
    }

    /// Whether the links added so far have lengths; `None` before the first.
    pub(crate) fn has_lengths(&self) -> Option<bool> {
        self.arcs.first().map(|(.., length)| length.is_some())
    }

    /// Ends the adding of links.
    pub(crate) fn finish(&mut self, nodes: usize) {
        let longest = self.arcs.iter().filter_map(|arc| arc.3).fold(1e-200, f64::max);
        let scale = 10f64.powf(LENGTH_DIGITS - longest.log10().ceil());
        self.exits = vec![Vec::new(); nodes];
        for (from, node, link, length) in std::mem::take(&mut self.arcs) {
            self.exits[from.index()].push(Hop {
                node,
                link,
                length: length.map_or(1, |length| (length * scale).round() as u64),
            });
        }
        self.exits.iter_mut().for_each(|row| row.sort_unstable());
    }

    /// The direct links from one node to another.
    pub(crate) fn between(&self, from: NodeId, to: NodeId) -> &[Hop] {
        let row = &self.exits[from.index()];
        &row[row.partition_point(|hop| hop.node < to)..row.partition_point(|hop| hop.node <= to)]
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
    pub(crate) fn shortest_paths(
        &self,
        requests: &[Request],
        links: usize,
    ) -> Result<Vec<Vec<Vec<LinkId>>>, String> {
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
