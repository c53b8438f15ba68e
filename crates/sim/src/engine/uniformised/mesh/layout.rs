//! Which networks the mesh engine takes, and where it keeps their links.
//!
//! The cells are a table with a row for each node, laid out as a [grid](super::super::grid) is. A link's word has the number of
//! the first of its two cells.

use std::sync::Arc;

use lossnet_model::{LinkId, Network, Ranking};

use super::events::{EventTable, LIST_PART, MOST_LOAD};
use super::search::COLUMNS;
use super::word;
use crate::engine::direct_link;

/// Loads are rounded by up to 2⁻²² erlangs, which would be too large a share of a lighter one.
const LEAST_LOAD: f64 = 0.01;
/// A slot for each circuit makes for more events. Up to this many times as many, a mesh is still the faster.
const MOST_EVENTS: f64 = 1.5;

/// The rows and columns of the table.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The bits that number a column. Rows are that far apart.
    pub(super) bits: u32,
    /// Where the table by entered node starts.
    pub(super) entering: u16,
}

impl Shape {
    #[inline(always)]
    pub(super) fn column(self, cell: u16) -> u16 {
        cell & ((1 << self.bits) - 1)
    }

    /// The other cell of a link, from that in the row of the node that it leaves.
    #[inline(always)]
    pub(super) fn mirror(self, cell: u16) -> u16 {
        (self.column(cell) << self.bits | cell >> self.bits).wrapping_add(self.entering)
    }

    /// The two cells of the link between two nodes.
    #[inline(always)]
    pub(super) fn hop(self, from: u16, to: u16) -> [u16; 2] {
        let (cell, mirror) = (from << self.bits | to, (to << self.bits | from) + self.entering);
        [cell.min(mirror), cell.max(mirror)]
    }
}

/// A demand as the engine knows it.
#[derive(Clone, Copy)]
pub(super) struct Pool {
    pub(super) cell: u16,
    pub(super) capacity: u32,
    pub(super) load: f64,
}

/// What all streams of a run share.
pub(in crate::engine::uniformised) struct MeshLayout {
    pub(super) shape: Shape,
    pub(super) ranking: Ranking,
    /// The columns that a search reads.
    pub(super) width: u16,
    /// By cell, its link's reservation.
    pub(super) reservations: Vec<i16>,
    /// Picks a row of those from a cell's. It is 0 where all links reserve alike, so that one row stays in the cache.
    pub(super) reservation_rows: u16,
    /// By link, its two cells.
    pub(super) links: Vec<[u16; 2]>,
    /// By demand.
    pub(super) pools: Vec<Pool>,
    pub(super) table: Arc<EventTable>,
}

impl MeshLayout {
    /// `None` unless the network is a mesh with one class of single circuits and at most a demand to a link, its policy compares
    /// the spare of alternatives, and its numbers fit the words. Otherwise it would have events at `other_rate`.
    pub(in crate::engine::uniformised) fn new(network: &Network, other_rate: f64) -> Option<Self> {
        let ranking = network.shape().ranking().filter(|_| network.shape().prefers_primary())?;
        let (nodes, directed) = (network.nodes().len(), network.links().first()?.directed);
        let (width, stride) = (nodes.next_multiple_of(COLUMNS), nodes.next_power_of_two().max(COLUMNS));
        let cells = nodes * stride * if directed { 2 } else { 1 };
        let largest = network.links().iter().map(|link| link.capacity).max()?;
        let suits = matches!(network.classes(), [class] if class.bandwidth == 1 && class.reservation == 0)
            && cells as u64 + network.circuits() / u64::from(LIST_PART) + 2 < u16::MAX.into()
            && largest <= word::MOST_SLOTS
            && network.links().iter().all(|link| link.directed == directed);
        if !suits {
            return None;
        }

        let shape = Shape { bits: stride.ilog2(), entering: (cells - nodes * stride) as u16 };
        let hop = |link: &lossnet_model::Link| {
            link.ends.map(|(a, b)| shape.hop(a.index() as u16, b.index() as u16))
        };
        let links = network.links().iter().map(hop).collect::<Option<Vec<_>>>()?;
        let reserved = |link| network.reservation_on(link).min(largest) as i16;
        let is_even = network.link_ids().all(|link| reserved(link) == reserved(LinkId::new(0)));
        let mut reservations = vec![reserved(LinkId::new(0)); cells];
        for (link, own) in network.link_ids().zip(&links) {
            own.iter().for_each(|&cell| reservations[usize::from(cell)] = reserved(link));
        }

        let mut is_taken = vec![false; links.len()];
        let pool = |demand| {
            let (link, load) = (direct_link(network, demand)?, network.load(demand));
            let cell = links[link.index()][0];
            let is_alone = !std::mem::replace(&mut is_taken[link.index()], true);
            (is_alone
                && network.has_mesh_routes(demand)
                && (load == 0.0 || (LEAST_LOAD..MOST_LOAD).contains(&load)))
            .then_some(Pool { cell, capacity: network.link(link).capacity, load })
        };
        let pools = network.demand_ids().map(pool).collect::<Option<Vec<_>>>()?;
        let table = Arc::new(EventTable::new(network, (&pools, cells), 0));
        let reservation_rows = if is_even { 0 } else { u16::MAX };
        (table.rate <= MOST_EVENTS * other_rate).then_some(Self {
            shape,
            ranking,
            width: width as u16,
            reservations,
            reservation_rows,
            links,
            pools,
            table,
        })
    }
}
