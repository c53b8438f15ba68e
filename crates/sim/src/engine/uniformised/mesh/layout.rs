//! Which networks the mesh kernel takes, and how their calls are routed.

use std::sync::Arc;

use lossnet_model::{LinkId, Network, Ranking};

use super::events::{EventTable, LIST_PART, MOST_LOAD, Pool};
use super::search::{COLUMNS, Sides};
use super::shape::Shape;
use super::unit::Unit;
use super::word;
use crate::engine::direct_link;

/// Loads are rounded by up to 2⁻²¹ erlangs, which would be too large a share of a lighter one.
const LEAST_LOAD: f64 = 0.01;
/// A slot for each circuit makes for more events. Up to this many times as many, a mesh is still the faster.
const MOST_EVENTS: f64 = 1.5;

/// What all streams of a run share.
pub(crate) struct MeshLayout {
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
    pub(crate) fn new(network: &Network, other_rate: f64) -> Option<Self> {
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

    /// The middle node of the alternative that the policy chooses for the demand with these cells, unless the call is blocked.
    #[inline(always)]
    pub(super) fn choose(
        &self,
        unit: impl Unit,
        cells: &[i16],
        own: [u16; 2],
        levels: &[u32],
    ) -> Option<u16> {
        let [first, second] = [own[0] - self.shape.column(own[0]), own[1] - self.shape.column(own[1])];
        let (reservations, rows) = (&self.reservations[..], self.reservation_rows);
        let sides = Sides {
            idle: [self.row(cells, first), self.row(cells, second)],
            reservations: [self.row(reservations, first & rows), self.row(reservations, second & rows)],
            bits: self.shape.bits,
        };
        let ceiling = match self.ranking {
            Ranking::BySpare => u16::MAX,
            Ranking::InOrder => 1,
            Ranking::ByLevel => {
                let (spare, _) = unit.best(&sides, u16::MAX);
                levels.iter().copied().filter(|&level| level <= spare.into()).fold(1, u32::max) as u16
            }
        };
        let (spare, via) = unit.best(&sides, ceiling);
        (spare > 0).then_some(via)
    }

    #[inline(always)]
    fn row<'c>(&self, table: &'c [i16], start: u16) -> &'c [[i16; COLUMNS]] {
        table[usize::from(start)..usize::from(start) + usize::from(self.width)].as_chunks().0
    }
}
