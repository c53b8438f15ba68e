//! Which meshes have their links laid out by node, and in what order their demands are then offered.

use lossnet_model::{DemandId, LinkId, Network};

/// Rows are padded to a multiple of this many columns.
pub(super) const COLUMNS: usize = 8;
/// About the numbers that the tables of an iteration hold for each row and column.
const NUMBERS: usize = 28;
/// A smaller mesh stays in the cache as it is.
const LEAST_NODES: usize = 64;
/// With fewer demands than this share of the pairs, laying out the table would cost more than it saves.
const LEAST_DEMANDS: f64 = 0.2;
/// The nodes are cut into at most this many groups, of about this many at least. Threads take a pair of groups each.
const MOST_GROUPS: usize = 32;
const GROUP_NODES: usize = 6;
/// The nodes whose rows are kept in the cache, while those of the far ends pass through it.
const TILE: usize = 4;

/// A demand, by the nodes whose rows it reads and changes.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub(super) demand: DemandId,
    pub(super) from: usize,
    pub(super) to: usize,
}

pub(super) struct MeshLayout {
    /// The length of a row: the nodes, and padding.
    pub(super) width: usize,
    /// By row and column, the link that leaves the row's node for the column's. Unless all links are two-way, as many rows
    /// follow for the links that enter it.
    pub(super) links: Vec<Option<LinkId>>,
    /// The first of the rows for links that enter.
    pub(super) entering: usize,
    /// By demand.
    pub(super) primaries: Vec<LinkId>,
    /// The nodes in a group.
    pub(super) group: usize,
    /// By round and first group, the demands to the group that many further on. In one round, none change the same row.
    pub(super) rounds: Vec<Vec<Vec<Ends>>>,
}

impl MeshLayout {
    /// `None` unless the network is a large mesh of circuits, whose calls overflow to the alternative with most spare.
    pub(super) fn new(network: &Network) -> Option<Self> {
        let (nodes, shape) = (network.nodes().len(), network.shape());
        let suits = nodes >= LEAST_NODES
            && network.demands().len() as f64
                >= LEAST_DEMANDS * (nodes * nodes * network.classes().len()) as f64 / 2.0
            && shape.prefers_primary()
            && shape.ranks_by_spare()
            && !network.needs_continuity()
            && network.demand_ids().all(|demand| network.has_mesh_routes(demand));
        suits.then(|| Self::of(network)).flatten()
    }

    /// For such a network, of any size.
    pub(super) fn of(network: &Network) -> Option<Self> {
        let (nodes, is_two_way) = (network.nodes().len(), network.links().iter().all(|link| !link.directed));
        let (width, entering) = (nodes.next_multiple_of(COLUMNS), if is_two_way { 0 } else { nodes });
        let mut links = vec![None; (entering + nodes) * width];
        for link in network.link_ids() {
            for (from, to) in directions(network, link) {
                (links[from * width + to], links[(entering + to) * width + from]) = (Some(link), Some(link));
            }
        }
        let group = nodes.div_ceil(MOST_GROUPS).max(GROUP_NODES);
        let groups = nodes.div_ceil(group);
        let round = |from: usize, to: usize| (to / group + groups - from / group) % groups;
        let mut rounds = vec![vec![Vec::new(); groups]; groups];
        for demand in network.demand_ids() {
            let (from, to) = network.demand(demand).ends.map(|(from, to)| (from.index(), to.index()))?;
            // Two-way demands can be turned round, so that they fill half the rounds and leave the rest empty.
            let (from, to) =
                if is_two_way && round(to, from) < round(from, to) { (to, from) } else { (from, to) };
            rounds[round(from, to)][from / group].push(Ends { demand, from, to });
        }
        rounds
            .iter_mut()
            .flatten()
            .for_each(|demands| demands.sort_by_key(|ends| (ends.from % group / TILE, ends.to)));
        let primaries = network.demand_ids().map(|demand| network.route(demand, 0)[0]).collect();
        Some(Self { width, links, entering, primaries, group, rounds })
    }

    /// About the numbers that its tables hold.
    pub(super) fn entries(&self) -> usize {
        NUMBERS * self.links.len()
    }

    pub(super) fn nodes(&self) -> usize {
        self.links.len() / self.width - self.entering
    }
}

/// The nodes that a link's calls go from and to.
pub(super) fn directions(network: &Network, link: LinkId) -> impl Iterator<Item = (usize, usize)> {
    let link = network.link(link);
    let both = link.ends.into_iter().flat_map(|(a, b)| [(a.index(), b.index()), (b.index(), a.index())]);
    both.take(if link.directed { 1 } else { 2 })
}
