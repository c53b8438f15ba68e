//! The k shortest loopless paths, by Yen's algorithm over A*.
//!
//! Paths are ordered by length, then by number of links, then hop by hop: by the node reached (in the
//! order nodes first appear) and by the link taken. General path crates give no such total order, no
//! hop limit and no parallel links, and results here must not depend on how ties happen to fall.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use lossnet_model::{LinkId, NodeId};

/// A step along a link to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hop {
    pub(super) node: NodeId,
    pub(crate) link: LinkId,
    pub(super) length: u64,
}

/// Length, then hops.
type Cost = (u64, u32);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Request {
    pub(crate) ends: (NodeId, NodeId),
    /// A direct link that must come first.
    pub(crate) first: Option<LinkId>,
    pub(crate) count: u32,
    pub(crate) max_hops: u32,
}

/// Dijkstra's least cost from each node to `target`.
fn distances(entries: &[Vec<Hop>], target: NodeId, length: impl Fn(&Hop) -> u64) -> Vec<Option<Cost>> {
    let mut least = vec![None; entries.len()];
    let mut frontier = BinaryHeap::from([Reverse(((0, 0), target))]);
    while let Some(Reverse((cost, node))) = frontier.pop() {
        if least[node.index()].is_none() {
            least[node.index()] = Some(cost);
            let unsettled = entries[node.index()].iter().filter(|hop| least[hop.node.index()].is_none());
            frontier.extend(unsettled.map(|hop| Reverse(((cost.0 + length(hop), cost.1 + 1), hop.node))));
        }
    }
    least
}

/// Marks a node that no path has reached.
const UNSETTLED: u32 = u32::MAX;

/// Searches towards one target.
pub(super) struct Search<'a> {
    exits: &'a [Vec<Hop>],
    target: NodeId,
    remaining: Vec<Option<Cost>>,
    fewest_hops: Vec<Option<Cost>>,
    /// The hops with which each node was settled: 0 on the root of a fork. Under a hop limit, a longer path with fewer
    /// may still matter.
    settled: Vec<u32>,
}

/// Where a new path leaves an earlier one.
struct Fork<'a> {
    node: NodeId,
    /// Of the root, which the two share.
    cost: Cost,
    /// The links by which earlier paths with that root go on.
    used: &'a [LinkId],
}

impl<'a> Search<'a> {
    /// Takes the hops that leave each node, and those that enter it, reversed.
    pub(super) fn new((exits, entries): (&'a [Vec<Hop>], &[Vec<Hop>]), target: NodeId) -> Self {
        Self {
            exits,
            target,
            remaining: distances(entries, target, |hop| hop.length),
            fewest_hops: distances(entries, target, |_| 1),
            settled: vec![UNSETTLED; exits.len()],
        }
    }

    pub(super) fn paths(
        &mut self,
        Request { ends: (source, _), first, count, max_hops }: Request,
    ) -> Vec<Vec<LinkId>> {
        let (mut taken, mut candidates) = (Vec::<Vec<Hop>>::new(), BTreeSet::new());
        self.settled[source.index()] = 0;
        let shortest = self.spur(&Fork { node: source, cost: (0, 0), used: &[] }, max_hops);
        candidates.extend(shortest.map(|(cost, path)| (cost, path, 0)));
        while let Some((_, path, branched_at)) = candidates.pop_first() {
            taken.push(path);
            if taken.len() == count as usize {
                break;
            }
            let (path, mut alike, mut used) = (&taken[taken.len() - 1], Vec::from_iter(&taken), Vec::new());
            let (mut node, mut length) = (source, 0);
            for (hops, hop) in path.iter().enumerate() {
                // Lawler's rule: branches before `branched_at` were already tried from this path's parent.
                if hops >= branched_at {
                    used.clear();
                    used.extend(alike.iter().map(|other| other[hops].link));
                    let spur = self.spur(&Fork { node, cost: (length, hops as u32), used: &used }, max_hops);
                    candidates.extend(spur.map(|(cost, spur)| (cost, [&path[..hops], &spur].concat(), hops)));
                }
                alike.retain(|other| other[hops] == *hop);
                (node, length) = (hop.node, length + hop.length);
                self.settled[node.index()] = 0;
            }
            path.iter().for_each(|hop| self.settled[hop.node.index()] = UNSETTLED);
        }
        self.settled[source.index()] = UNSETTLED;
        let others = taken.iter().map(|path| path.iter().map(|hop| hop.link).collect::<Vec<_>>());
        let first = first.map(|link| vec![link]);
        let others = others.filter(|path| Some(path) != first.as_ref());
        first.clone().into_iter().chain(others).take(count as usize).collect()
    }

    /// The best way on from a fork, with the cost of the whole path.
    fn spur(&mut self, fork: &Fork<'_>, max_hops: u32) -> Option<(Cost, Vec<Hop>)> {
        let (mut frontier, mut reached) = (BinaryHeap::new(), Vec::new());
        let (mut node, (mut length, mut hops), mut spur) = (fork.node, fork.cost, Vec::new());
        let found = 'search: loop {
            if node == self.target {
                break (hops > 0).then_some(((length, hops), spur));
            }
            let estimated = |hop: &Hop| {
                let next = hop.node.index();
                let (rest, (_, fewest)) = self.remaining[next].zip(self.fewest_hops[next])?;
                let is_open = hops + 1 < self.settled[next] && hops + 1 + fewest <= max_hops;
                (is_open && !fork.used.contains(&hop.link))
                    .then_some((*hop, (length + hop.length + rest.0, hops + 1 + rest.1)))
            };
            let mut onward = self.exits[node.index()].iter().filter_map(estimated).peekable();
            while let Some((hop, estimate)) = onward.next() {
                // The last takes the path itself, so that a long chain of links is never copied.
                let mut longer =
                    if onward.peek().is_some() { spur.clone() } else { std::mem::take(&mut spur) };
                longer.push(hop);
                frontier.push(Reverse((estimate, longer, length + hop.length)));
            }
            loop {
                let Some(Reverse(best)) = frontier.pop() else { break 'search None };
                (_, spur, length) = best;
                (node, hops) = (spur[spur.len() - 1].node, fork.cost.1 + spur.len() as u32);
                if hops < self.settled[node.index()] {
                    self.settled[node.index()] = if max_hops == u32::MAX { 0 } else { hops };
                    reached.push(node);
                    break;
                }
            }
        };
        reached.iter().for_each(|node| self.settled[node.index()] = UNSETTLED);
        found
    }
}
