//! The link between each pair of nodes, from which two-link routes are computed on demand.
//!
//! Storing those routes would take O(N³) memory; the table takes O(N²).

use crate::{Link, LinkId, NodeId};

const ABSENT: LinkId = LinkId::new(u32::MAX as usize);

#[derive(Debug)]
pub(crate) struct Mesh {
    nodes: usize,
    /// Row by row, the link that carries calls from the row's node to the column's.
    links: Vec<LinkId>,
}

impl Mesh {
    /// `None` where a table cannot stand for the network: too many nodes, or parallel links.
    pub(crate) fn new(nodes: usize, links: &[Link]) -> Option<Self> {
        if nodes > crate::limits::MESH_NODES {
            return None;
        }
        let mut table = vec![ABSENT; nodes * nodes];
        for (index, link) in links.iter().enumerate() {
            let Some((a, b)) = link.ends else { continue };
            for (from, to) in [(a, b), (b, a)].into_iter().take(if link.directed { 1 } else { 2 }) {
                let cell = &mut table[from.index() * nodes + to.index()];
                if std::mem::replace(cell, LinkId::new(index)) != ABSENT {
                    return None;
                }
            }
        }
        Some(Self { nodes, links: table })
    }

    #[inline]
    pub(crate) fn link(&self, from: NodeId, to: NodeId) -> Option<LinkId> {
        Some(self.links[from.index() * self.nodes + to.index()]).filter(|&link| link != ABSENT)
    }

    #[inline]
    pub(crate) fn via(&self, (from, to): (NodeId, NodeId), middle: usize) -> Option<[LinkId; 2]> {
        let middle = NodeId::new(middle);
        Some([self.link(from, middle)?, self.link(middle, to)?])
    }

    /// The two-link routes between two nodes, in the order of their middle nodes.
    #[inline]
    pub(crate) fn two_link(&self, ends: (NodeId, NodeId)) -> impl Iterator<Item = [LinkId; 2]> {
        let leaving = self.links[ends.0.index() * self.nodes..][..self.nodes].iter();
        let entering = self.links.chunks_exact(self.nodes).map(move |row| row[ends.1.index()]);
        leaving
            .zip(entering)
            .map(|(&first, second)| [first, second])
            .filter(|&[first, second]| first != ABSENT && second != ABSENT)
    }

    /// How many two-link routes join two nodes. O(N).
    pub(crate) fn count(&self, ends: (NodeId, NodeId)) -> usize {
        self.two_link(ends).count()
    }

    /// The two-link route at `position`, in O(1) if `unbroken`: no middle node before it is missing.
    #[inline]
    pub(crate) fn nth(&self, ends: (NodeId, NodeId), position: usize, unbroken: bool) -> Option<[LinkId; 2]> {
        if !unbroken {
            return self.two_link(ends).nth(position);
        }
        let (low, high) = (ends.0.min(ends.1).index(), ends.0.max(ends.1).index());
        let past_low = position + usize::from(position >= low);
        self.via(ends, past_low + usize::from(past_low >= high))
    }

    /// Whether every node has a link to every other.
    pub(crate) fn is_complete(&self) -> bool {
        self.links.iter().filter(|&&link| link == ABSENT).count() == self.nodes
    }
}
