//! A mesh's links as a table, with a row for each node.
//!
//! The two-link route from `i` to `j` by `k` is at column `k` of those two nodes' rows. One-way links get a second
//! table, by the node they enter. A node's own column, and a missing link, stay at 0.

use lossnet_model::{DemandId, LinkId, Network};

use super::router::Cells;

/// Rows are padded to a multiple of the widest vector.
const LANES: usize = 16;
/// The bits that hold any column's number.
pub(super) const COLUMN_BITS: u32 = 10;
const _: () = assert!(lossnet_model::limits::MESH_NODES <= 1 << COLUMN_BITS);

/// A call by its nodes; `via` equals `to` on the direct link.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(8))]
pub(super) struct Path {
    pub(super) from: u16,
    pub(super) via: u16,
    pub(super) to: u16,
}

/// The table, with the `rule` that chooses from it.
#[derive(Clone)]
pub(super) struct Grid<'a, R> {
    pub(super) rule: R,
    pub(super) network: &'a Network,
    stride: usize,
    /// Where the table by entered node starts: 0 for two-way links, whose one table is symmetric.
    entering: usize,
    ends: Vec<[u16; 2]>,
    /// The link of each cell of the first table.
    pub(super) links: Vec<LinkId>,
}

impl<'a, R> Grid<'a, R> {
    /// `None` unless every demand has mesh routes. `rule` is given the length of a row.
    pub(super) fn new(network: &'a Network, rule: impl FnOnce(usize) -> R) -> Option<Self> {
        let directed = network.links()[0].directed;
        let suits = network.links().iter().all(|link| link.ends.is_some() && link.directed == directed)
            && network.demand_ids().all(|demand| network.has_mesh_routes(demand));
        if !suits {
            return None;
        }
        let nodes = network.nodes().len();
        let stride = nodes.next_multiple_of(LANES);
        let mut links = vec![LinkId::default(); nodes * stride];
        for id in network.link_ids() {
            let (from, to) = network.link(id).ends?;
            links[from.index() * stride + to.index()] = id;
            if !directed {
                links[to.index() * stride + from.index()] = id;
            }
        }
        let ends = network
            .demands()
            .iter()
            .map(|demand| demand.ends.map(|(from, to)| [from.index() as u16, to.index() as u16]));
        let entering = if directed { nodes * stride } else { 0 };
        Some(Self {
            rule: rule(stride),
            network,
            stride,
            entering,
            ends: ends.collect::<Option<_>>()?,
            links,
        })
    }

    #[inline(always)]
    pub(super) fn ends(&self, demand: DemandId) -> [u16; 2] {
        self.ends[demand.index()]
    }

    /// The rows of the links that leave one node, and of those that enter another.
    #[inline(always)]
    pub(super) fn rows<'c>(&self, cells: &'c [i32], [from, to]: [u16; 2]) -> [&'c [i32]; 2] {
        let row = |start: usize| &cells[start..start + self.stride];
        [row(usize::from(from) * self.stride), row(self.entering + usize::from(to) * self.stride)]
    }

    /// The two cells of the link between two nodes.
    #[inline(always)]
    pub(super) fn hop(&self, from: u16, to: u16) -> [usize; 2] {
        let (from, to) = (usize::from(from), usize::from(to));
        [from * self.stride + to, self.entering + to * self.stride + from]
    }
}

impl<R: Clone + Send> Cells for Grid<'_, R> {
    type Call = Path;

    fn cells(&self) -> usize {
        self.entering + self.links.len()
    }

    fn cells_of(&self, link: LinkId) -> [u32; 2] {
        let (from, to) = self.network.link(link).ends.expect("rows are made only where links have ends");
        self.hop(from.index() as u16, to.index() as u16).map(|cell| cell as u32)
    }

    fn call(&self, demand: DemandId, position: usize) -> Path {
        let [from, to] = self.ends[demand.index()];
        let first = self.network.link(self.network.route(demand, position)[0]).ends;
        let far_end = first.map_or(0, |(a, b)| a.index() + b.index()) as u16 - from;
        Path { from, via: far_end, to }
    }

    #[inline(always)]
    fn shift(&self, cells: &mut [i32], Path { from, via, to }: Path, circuits: i32) {
        let mut shift = |[cell, mirror]: [usize; 2]| {
            let value = cells[cell] + circuits;
            (cells[cell], cells[mirror]) = (value, value);
        };
        shift(self.hop(from, via));
        if via != to {
            shift(self.hop(via, to));
        }
    }

    #[inline(always)]
    fn is_alternative(path: Path) -> bool {
        path.via != path.to
    }

    #[inline]
    fn visit_links(&self, Path { from, via, to }: Path, mut visit: impl FnMut(LinkId)) {
        visit(self.links[self.hop(from, via)[0]]);
        visit(self.links[self.hop(via, to)[0]]);
    }
}
