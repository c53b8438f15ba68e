//! Route choice in a mesh as a vector minimum and maximum over two rows.
//!
//! Each node has a row with the spare of its link to every other node. The two-link route from `i` to
//! `j` by `k` has the lesser of the two rows' values at `k`. One-way links get a second table, by the
//! node they enter. A node's own column, and a missing link, stay at 0 and never fit.

use lossnet_model::{DemandId, LinkId, Network, Ranking};
use pulp::Simd;
use rand_pcg::Pcg64Dxsm;

use super::router::Router;

/// Rows are padded to a multiple of the widest vector.
const LANES: usize = 16;
/// A route's key is its spare above these bits and its column, inverted, within them. The largest key
/// then belongs to the earliest of the routes with most spare.
const COLUMN_BITS: u32 = 10;
const COLUMN_MASK: i32 = (1 << COLUMN_BITS) - 1;
/// Keeps keys clear of the subnormal floats, which a process may have set to count as zero.
const KEY_BIAS: i32 = f32::MIN_POSITIVE.to_bits() as i32;
const _: () = assert!(lossnet_model::limits::MESH_NODES <= 1 << COLUMN_BITS);
const _: () =
    assert!(lossnet_model::limits::CIRCUITS < (f32::MAX.to_bits() - KEY_BIAS as u32) >> COLUMN_BITS);

/// A call by its nodes; `via` equals `to` on the direct link.
#[derive(Clone, Copy)]
pub(super) struct Path {
    from: u16,
    via: u16,
    to: u16,
}

#[derive(Clone)]
pub(super) struct Rows<'a> {
    network: &'a Network,
    /// Whether the direct link is only one of the routes that are compared.
    ranks_direct: bool,
    ranking: Ranking,
    stride: usize,
    /// Where the table by entered node starts: 0 for two-way links, whose one table is symmetric.
    entering: usize,
    ends: Vec<[u16; 2]>,
    /// The link of each cell of the first table.
    links: Vec<LinkId>,
    /// The low bits of each column's key.
    columns: Vec<i32>,
}

impl<'a> Rows<'a> {
    /// `None` unless every demand has mesh routes, the policy compares them all, and only links reserve.
    pub(super) fn new(network: &'a Network) -> Option<Self> {
        let ranking = network.shape().ranking()?;
        let directed = network.links()[0].directed;
        let suits = !network.reserves_by_class()
            && network.links().iter().all(|link| link.ends.is_some() && link.directed == directed)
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
        let columns = (0..stride as i32).map(|column| KEY_BIAS + COLUMN_MASK - column);
        let entering = if directed { nodes * stride } else { 0 };
        Some(Self {
            network,
            ranks_direct: !network.shape().prefers_primary(),
            ranking,
            stride,
            entering,
            ends: ends.collect::<Option<_>>()?,
            links,
            columns: columns.collect(),
        })
    }

    #[inline(always)]
    fn hop(&self, from: u16, to: u16) -> [usize; 2] {
        let (from, to) = (usize::from(from), usize::from(to));
        [from * self.stride + to, self.entering + to * self.stride + from]
    }

    /// The most spare of any alternative, counting no more than `ceiling`, and the first column with it.
    #[inline(always)]
    fn best<S: Simd>(&self, simd: S, cells: &[i32], [from, to]: [u16; 2], ceiling: i32) -> (i32, u16) {
        let row = |start: usize| S::as_simd_i32s(&cells[start..start + self.stride]).0;
        let (leaving, entering) =
            (row(usize::from(from) * self.stride), row(self.entering + usize::from(to) * self.stride));
        let (ceiling, shift, mut keys) =
            (simd.splat_i32s(ceiling), simd.splat_u32s(COLUMN_BITS), simd.splat_i32s(KEY_BIAS));
        for ((&first, &second), &columns) in
            leaving.iter().zip(entering).zip(S::as_simd_i32s(&self.columns).0)
        {
            // Spare is negative inside the reservation, but never so far that the shift wraps.
            let spare = simd.min_i32s(simd.min_i32s(first, second), ceiling);
            let shifted =
                simd.transmute_i32s_u32s(simd.wrapping_dyn_shl_u32s(simd.transmute_u32s_i32s(spare), shift));
            keys = simd.max_i32s(keys, simd.add_i32s(shifted, columns));
        }
        // The keys are now the bits of positive normal floats, which sort alike and have a fast maximum.
        let key = simd.reduce_max_f32s(simd.transmute_f32s_u32s(simd.transmute_u32s_i32s(keys))).to_bits()
            as i32
            - KEY_BIAS;
        (key >> COLUMN_BITS, (COLUMN_MASK - (key & COLUMN_MASK)) as u16)
    }
}

impl Router for Rows<'_> {
    type Call = Path;

    fn cells(&self) -> usize {
        self.entering + self.links.len()
    }

    fn place(&self, link: LinkId) -> ([u32; 2], i32) {
        let (from, to) = self.network.link(link).ends.expect("rows are made only where links have ends");
        let cells = self.hop(from.index() as u16, to.index() as u16);
        (cells.map(|cell| cell as u32), -(self.network.reservation_on(link) as i32))
    }

    #[inline(always)]
    fn choose(
        &mut self,
        simd: impl Simd,
        cells: &[i32],
        demand: DemandId,
        bandwidth: i32,
        _: &mut Pcg64Dxsm,
    ) -> Option<Path> {
        let ends @ [from, to] = self.ends[demand.index()];
        let (spare, mut via) = self.best(
            simd,
            cells,
            ends,
            match self.ranking {
                Ranking::InOrder => bandwidth,
                Ranking::BySpare | Ranking::ByLevel => i32::MAX,
            },
        );
        if self.ranks_direct {
            let [cell, _] = self.hop(from, to);
            let idle = cells[cell] + self.network.reservation_on(self.links[cell]) as i32;
            let via = std::hint::select_unpredictable(idle >= spare, to, via);
            return (idle.max(spare) >= bandwidth).then_some(Path { from, via, to });
        }
        if spare < bandwidth {
            return None;
        }
        match self.ranking {
            Ranking::InOrder | Ranking::BySpare => {}
            Ranking::ByLevel => {
                let levels = self.network.levels().iter().map(|&level| level as i32);
                via = self
                    .best(simd, cells, ends, levels.filter(|&level| level <= spare).fold(bandwidth, i32::max))
                    .1;
            }
        }
        Some(Path { from, via, to })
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

#[cfg(test)]
mod tests {
    use lossnet_model::Policy;
    use lossnet_scenario::Scenario;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Dxsm;

    use super::*;

    #[test]
    fn rows_choose_the_route_that_the_model_chooses() {
        let mut rng = Pcg64Dxsm::seed_from_u64(4);
        for policy in [Policy::LeastLoaded, Policy::MostAvailable, Policy::Sequential, Policy::Aggregated] {
            for (nodes, directed, bandwidth) in [(3, false, 1), (6, true, 2), (19, false, 3), (17, true, 1)] {
                let mut yaml =
                    format!("routing: {{policy: {policy}, levels: [2, 5]}}\ndirected: {directed}\n");
                yaml += &format!("classes: [{{name: c, bandwidth: {bandwidth}}}]\nlinks:\n");
                for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
                    if (i < j || directed && i > j) && rng.random_bool(0.9) {
                        yaml += &format!(
                            "- {{from: {i}, to: {j}, capacity: 9, load: 1, reservation: {}}}\n",
                            rng.random_range(0..3)
                        );
                    }
                }
                let network = Scenario::parse(&yaml, "test").unwrap().build().unwrap();
                let mut rows = Rows::new(&network).unwrap();
                for _ in 0..50 {
                    let idle: Vec<u32> =
                        network.link_ids().map(|_| rng.random_range(0..12u32).saturating_sub(3)).collect();
                    let mut cells = vec![0; rows.cells()];
                    for link in network.link_ids() {
                        let (places, floor) = rows.place(link);
                        places
                            .iter()
                            .for_each(|&cell| cells[cell as usize] = idle[link.index()] as i32 + floor);
                    }
                    for demand in network.demand_ids() {
                        let expected =
                            network.choose_route(demand, |link| idle[link.index()], || unreachable!());
                        if expected != Some(0) || policy == Policy::MostAvailable {
                            let chosen = rows
                                .choose(pulp::Scalar, &cells, demand, bandwidth, &mut rng)
                                .map(|path| path.via);
                            assert_eq!(
                                chosen,
                                expected.map(|position| rows.call(demand, position).via),
                                "{policy}"
                            );
                        }
                    }
                }
            }
        }
    }
}
