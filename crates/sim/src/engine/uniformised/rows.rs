//! Route choice in a mesh as a vector minimum and maximum over two rows of spare.

use lossnet_model::{DemandId, LinkId, Network, Ranking};
use pulp::Simd;
use rand_pcg::Pcg64Dxsm;

use super::grid::{COLUMN_BITS, Grid, Path};
use super::router::Router;

/// A route's key is its spare above these bits and its column, inverted, within them. The largest key
/// then belongs to the earliest of the routes with most spare.
const COLUMN_MASK: i32 = (1 << COLUMN_BITS) - 1;
/// Keeps keys clear of the subnormal floats, which a process may have set to count as zero.
const KEY_BIAS: i32 = f32::MIN_POSITIVE.to_bits() as i32;
const _: () =
    assert!(lossnet_model::limits::CIRCUITS < (f32::MAX.to_bits() - KEY_BIAS as u32) >> COLUMN_BITS);

/// A cell holds a link's spare on an alternative.
pub(super) type Rows<'a> = Grid<'a, BySpare>;

#[derive(Clone)]
pub(super) struct BySpare {
    /// Whether the direct link is only one of the routes that are compared.
    ranks_direct: bool,
    ranking: Ranking,
    /// The low bits of each column's key.
    columns: Vec<i32>,
}

impl<'a> Rows<'a> {
    /// `None` unless every demand has mesh routes, the policy compares their spare, and only links reserve.
    pub(super) fn by_spare(network: &'a Network) -> Option<Self> {
        let ranking = network.shape().ranking().filter(|_| !network.reserves_by_class())?;
        Self::new(network, |stride| BySpare {
            ranks_direct: !network.shape().prefers_primary(),
            ranking,
            columns: (0..stride as i32).map(|column| KEY_BIAS + COLUMN_MASK - column).collect(),
        })
    }

    /// The most spare of any alternative, counting no more than `ceiling`, and the first column with it.
    #[inline(always)]
    fn best<S: Simd>(&self, simd: S, cells: &[i32], ends: [u16; 2], ceiling: i32) -> (i32, u16) {
        let [leaving, entering] = self.rows(cells, ends);
        let (leaving, entering) = (S::as_simd_i32s(leaving).0, S::as_simd_i32s(entering).0);
        let (ceiling, shift, mut keys) =
            (simd.splat_i32s(ceiling), simd.splat_u32s(COLUMN_BITS), simd.splat_i32s(KEY_BIAS));
        for ((&first, &second), &columns) in
            leaving.iter().zip(entering).zip(S::as_simd_i32s(&self.rule.columns).0)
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
    fn floor(&self, link: LinkId) -> i32 {
        -(self.network.reservation_on(link) as i32)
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
        let ends @ [from, to] = self.ends(demand);
        let (spare, mut via) = self.best(
            simd,
            cells,
            ends,
            match self.rule.ranking {
                Ranking::InOrder => bandwidth,
                Ranking::BySpare | Ranking::ByLevel => i32::MAX,
            },
        );
        if self.rule.ranks_direct {
            let [cell, _] = self.hop(from, to);
            let idle = cells[cell] + self.network.reservation_on(self.links[cell]) as i32;
            let via = std::hint::select_unpredictable(idle >= spare, to, via);
            return (idle.max(spare) >= bandwidth).then_some(Path { from, via, to });
        }
        if spare < bandwidth {
            return None;
        }
        match self.rule.ranking {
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
}

#[cfg(test)]
mod tests {
    use lossnet_model::Policy;
    use lossnet_scenario::Scenario;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Dxsm;

    use super::super::router::Cells;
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
                let mut rows = Rows::by_spare(&network).unwrap();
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
