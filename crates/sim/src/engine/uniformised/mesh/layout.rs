//! Which networks the mesh kernel takes, and where it keeps their links and demands.

use std::sync::Arc;

use lossnet_model::Network;

use super::events::{EventTable, LIST_PART, MOST_LOAD, Pool};
use super::search::Search;
use super::shape::Shape;
use super::sides::COLUMNS;
use super::word;
use crate::engine::direct_link;

/// Loads are rounded by up to 2⁻²¹ erlangs, which would be too large a share of a lighter one.
const LEAST_LOAD: f64 = 0.01;
/// A slot for each circuit makes for more events. Up to this many times as many, a mesh is still the faster.
const MOST_EVENTS: f64 = 1.5;

/// What all streams of a run share.
pub(crate) struct MeshLayout {
    pub(super) shape: Shape,
    pub(super) cells: usize,
    pub(super) search: Search,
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
        let stride = nodes.next_power_of_two().max(COLUMNS);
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
        let search = Search::new(network, ranking, (shape, cells), &links);
        (table.rate <= MOST_EVENTS * other_rate).then_some(Self { shape, cells, search, links, pools, table })
    }
}
