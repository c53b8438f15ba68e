//! The priced policy by tables, in which a link's count is itself the place of its price.

use std::hint::select_unpredictable;

use lossnet_model::{DemandId, LinkId, Network, PRICE_UNIT, limits};
use pulp::Simd;
use rand_pcg::Pcg64Dxsm;

use super::grid::{COLUMN_BITS, Grid, Path};
use super::router::{AnyRoutes, Cells, Router};

/// Larger tables would be no faster than the model's own rule.
const MOST_ENTRIES: u64 = 1 << 25;
const _: () = assert!(limits::CIRCUITS as u64 * PRICE_UNIT < u64::MAX >> (COLUMN_BITS + 1));

/// What a call pays on each link at each number of idle circuits, above [`COLUMN_BITS`] of zeros.
///
/// A link on which it does not fit costs all that it is worth, and no link costs more. So does entry 0, which stands for
/// a link that is missing.
pub(super) struct Costs {
    /// By link, its entry at no idle circuit.
    floors: Vec<i32>,
    /// By class, on a primary route and on an alternative.
    tables: Vec<[Vec<u64>; 2]>,
}

impl Costs {
    /// `None` unless the policy is priced, and the tables are small enough. O(circuits × classes).
    pub(super) fn new(network: &Network) -> Option<Self> {
        let entries = (network.circuits() + network.links().len() as u64) * network.classes().len() as u64;
        if !network.shape().is_priced() || entries > MOST_ENTRIES {
            return None;
        }
        let table = |class: &lossnet_model::Class, primary: bool| {
            let worth = u64::from(class.bandwidth) * PRICE_UNIT;
            let of_link = |link: LinkId| {
                let needed = class.bandwidth + class.held_back(network.reservation_on(link), primary);
                (0..=network.link(link).capacity).map(move |idle| match idle >= needed {
                    true => network.price(link, idle, class.bandwidth).min(worth),
                    false => worth,
                })
            };
            [worth]
                .into_iter()
                .chain(network.link_ids().flat_map(of_link))
                .map(|cost| cost << COLUMN_BITS)
                .collect()
        };
        let floors = network
            .links()
            .iter()
            .scan(1, |next, link| Some(std::mem::replace(next, *next + link.capacity as i32 + 1)));
        Some(Self {
            floors: floors.collect(),
            tables: network.classes().iter().map(|class| [table(class, true), table(class, false)]).collect(),
        })
    }

    #[inline(always)]
    fn of(&self, network: &Network, demand: DemandId) -> [&[u64]; 2] {
        self.tables[network.demand(demand).class.index()].each_ref().map(Vec::as_slice)
    }
}

impl Router for AnyRoutes<'_, &Costs> {
    fn floor(&self, link: LinkId) -> i32 {
        self.rule.floors[link.index()]
    }

    #[inline(always)]
    fn choose(
        &mut self,
        _: impl Simd,
        cells: &[i32],
        demand: DemandId,
        _: i32,
        _: &mut Pcg64Dxsm,
    ) -> Option<Self::Call> {
        let tables = self.rule.of(self.network, demand);
        let (mut least, mut chosen) = (tables[0][0], None);
        for (position, route) in self.network.routes(demand).enumerate() {
            let table = tables[usize::from(position > 0)];
            let cost =
                route.iter().map(|link| table[cells[link.index()] as usize]).fold(0, u64::saturating_add);
            (least, chosen) = select_unpredictable(cost < least, (cost, Some(position)), (least, chosen));
        }
        chosen.map(|position| self.call(demand, position))
    }
}

impl Router for Grid<'_, &Costs> {
    fn floor(&self, link: LinkId) -> i32 {
        self.rule.floors[link.index()]
    }

    #[inline(always)]
    fn choose(
        &mut self,
        _: impl Simd,
        cells: &[i32],
        demand: DemandId,
        _: i32,
        _: &mut Pcg64Dxsm,
    ) -> Option<Path> {
        let (ends @ [from, to], [primary, table]) = (self.ends(demand), self.rule.of(self.network, demand));
        let (direct, nodes) = (primary[cells[self.hop(from, to)[0]] as usize], self.network.nodes().len());
        let [leaving, entering] = self.rows(cells, ends).map(|row| &row[..nodes]);
        // The least key belongs to the earliest of the cheapest routes.
        let keys = (0..).zip(leaving.iter().zip(entering));
        let key = keys
            .map(|(via, (&first, &second))| table[first as usize] + table[second as usize] + via)
            .fold(u64::MAX, u64::min);
        let via = select_unpredictable(direct <= key, to, key as u16 % (1 << COLUMN_BITS));
        (direct.min(key) < table[0]).then_some(Path { from, via, to })
    }
}

#[cfg(test)]
mod tests {
    use lossnet_scenario::Scenario;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn check(network: &Network, mut router: impl Router<Call: PartialEq>, rng: &mut Pcg64Dxsm) {
        for _ in 0..40 {
            let (idle, mut cells) = (
                Vec::from_iter(network.link_ids().map(|_| rng.random_range(0..=6))),
                vec![0; router.cells()],
            );
            for link in network.link_ids() {
                let (places, floor) = router.place(link);
                places.iter().for_each(|&cell| cells[cell as usize] = idle[link.index()] as i32 + floor);
            }
            for demand in network.demand_ids() {
                let expected = network.choose_route(demand, |link| idle[link.index()], || unreachable!());
                assert!(
                    router.choose(pulp::Scalar, &cells, demand, 0, rng)
                        == expected.map(|position| router.call(demand, position))
                );
            }
        }
    }

    #[test]
    fn the_tables_choose_the_route_that_the_model_chooses() {
        let mut rng = Pcg64Dxsm::seed_from_u64(4);
        for (nodes, directed, routing) in
            [(3, false, ""), (6, true, ""), (19, false, ""), (6, false, "paths: 5")]
        {
            let mut yaml = format!("routing: {{policy: priced, {routing}}}\ndirected: {directed}\n");
            yaml += "classes: [{name: a}, {name: b, bandwidth: 2, reservation: 1}]\n";
            yaml += "demands: [{from: 0, to: 1, class: b, load: 1}]\nlinks:\n";
            for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
                if (i < j || directed && i > j) && (i == 0 || rng.random_bool(0.9)) {
                    // Tenths give many ties, and some prices are over a call's worth.
                    let prices = [(); 6].map(|()| f64::from(rng.random_range(0..12)) / 10.0);
                    let reservation = rng.random_range(0..3);
                    yaml += &format!(
                        "- {{from: {i}, to: {j}, capacity: 6, load: 1, reservation: {reservation}, prices: {prices:?}}}\n"
                    );
                }
            }
            let network = &Scenario::parse(&yaml, "test").unwrap().build().unwrap();
            let rule = &Costs::new(network).unwrap();
            check(network, AnyRoutes { network, rule }, &mut rng);
            assert_eq!(
                Grid::new(network, |_| rule).map(|grid| check(network, grid, &mut rng)).is_some(),
                routing.is_empty()
            );
        }
    }
}
