use lossnet_model::Policy;
use lossnet_scenario::Scenario;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::events::POINT_BITS;
use super::*;

/// A mesh that lacks a few links.
fn network(rng: &mut Pcg64Dxsm, policy: Policy, (nodes, directed): (u32, bool), reserving: u32) -> Network {
    let mut yaml = format!("routing: {{policy: {policy}, levels: [2, 5]}}\ndirected: {directed}\nlinks:\n");
    for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
        if (i < j || directed && i > j) && (i == 0 || rng.random_bool(0.9)) {
            let (load, reservation) = (rng.random_range(4.0..12.0), rng.random_range(1..=reserving));
            yaml +=
                &format!("- {{from: {i}, to: {j}, capacity: 9, load: {load}, reservation: {reservation}}}\n");
        }
    }
    Scenario::parse(&yaml, "test").unwrap().build().unwrap()
}

/// Calls `$check` with each set of instructions that this processor has.
macro_rules! with_each_unit {
    ($check:ident($($argument:expr),*)) => {{
        $check(pulp::Scalar, $($argument),*);
        #[cfg(target_arch = "x86_64")]
        if let Some(unit) = pulp::x86::V3::try_new() {
            $check(unit, $($argument),*);
        }
    }};
}

#[test]
fn a_search_chooses_the_route_that_the_model_chooses() {
    fn check(unit: impl Unit, network: &Network, layout: &MeshLayout, idle: &[u32]) {
        let (shape, mut cells) = (layout.shape, vec![0; layout.cells]);
        for (own, &idle) in layout.links.iter().zip(idle) {
            own.iter().for_each(|&cell| cells[usize::from(cell)] = idle as i16);
        }
        for (demand, pool) in network.demand_ids().zip(&layout.pools) {
            let expected = network.choose_route(demand, |link| idle[link.index()], || unreachable!());
            if expected == Some(0) {
                continue;
            }
            let own @ [cell, mirror] = [pool.cell, shape.mirror(pool.cell)];
            let chosen = layout.search.choose(unit, &cells, own).map(|via| {
                let mut hops = vec![shape.hop(shape.column(mirror), via), shape.hop(via, shape.column(cell))];
                hops.sort_unstable();
                hops
            });
            let hops = |position| {
                let mut hops = Vec::from_iter(
                    network.route(demand, position).iter().map(|link| layout.links[link.index()]),
                );
                hops.sort_unstable();
                hops
            };
            assert_eq!(chosen, expected.map(hops));
        }
    }

    let rng = &mut Pcg64Dxsm::seed_from_u64(4);
    for policy in [Policy::LeastLoaded, Policy::Sequential, Policy::Aggregated] {
        for (shape, reserving) in
            [((3, false), 1), ((6, true), 3), ((19, false), 3), ((17, true), 1), ((70, false), 1)]
        {
            let network = network(rng, policy, shape, reserving);
            let layout = MeshLayout::new(&network, f64::INFINITY).unwrap();
            // The largest are too large for a vector's keys.
            for most in [4u32, 6, 8, 13, 13, 13, 1000] {
                let idle =
                    Vec::from_iter(network.link_ids().map(|_| rng.random_range(0..most).saturating_sub(3)));
                with_each_unit!(check(&network, &layout, &idle));
            }
        }
    }
}

#[test]
fn every_unit_draws_the_same_events() {
    fn check(unit: impl Unit, table: &EventTable, draw: Draw<'_>) {
        let (mut block, mut plain) = (Block::new(), Block::new());
        let arrivals = unit.draw(table, draw, &mut Picks::default(), &mut block);
        table.draw(draw, &mut plain);
        assert!(block == plain && arrivals == plain.arrivals(BLOCK));
    }

    let rng = &mut Pcg64Dxsm::seed_from_u64(5);
    for shape in [(3, false), (17, true), (70, false)] {
        let network = network(rng, Policy::LeastLoaded, shape, 1);
        let layout = MeshLayout::new(&network, f64::INFINITY).unwrap();
        let table = EventTable::new(&network, (&layout.pools, layout.cells), 3000);
        for length in [8, 40, BLOCK] {
            let halves = Vec::from_iter((0..length).map(|_| rng.random()));
            with_each_unit!(check(
                &table,
                Draw { halves: &halves, dither: rng.random(), time: 77, shape: layout.shape }
            ));
        }
    }
}

#[test]
fn evenly_spread_numbers_fall_on_each_slot_and_load_in_proportion() {
    const STEP: usize = 1 << 10;
    let network = network(&mut Pcg64Dxsm::seed_from_u64(6), Policy::LeastLoaded, (5, false), 1);
    let layout = MeshLayout::new(&network, f64::INFINITY).unwrap();
    let cells = layout.cells;
    let table = EventTable::new(&network, (&layout.pools, cells), 2500);
    let (mut block, mut hits) = (Block::new(), std::collections::HashMap::<_, f64>::new());
    for halves in Vec::from_iter((0..=u32::MAX).step_by(STEP)).chunks(BLOCK) {
        table.draw(Draw { halves, dither: 0, time: 1, shape: layout.shape }, &mut block);
        for (own, &reach) in block.cells.iter().zip(&block.reaches) {
            let slot = ((reach >> 32) as i32 >> POINT_BITS).max(-1);
            *hits.entry((own[0], slot)).or_default() += table.rate * STEP as f64 / 2f64.powi(32);
        }
    }
    let own = layout.pools.iter().flat_map(|pool| {
        (0..pool.capacity as i32).map(|slot| ((pool.cell, slot), 1.0)).chain([((pool.cell, -1), pool.load)])
    });
    let listed =
        (0..2500).map(|slot| (((cells as u32 + slot / LIST_PART) as u16, (slot % LIST_PART) as i32), 1.0));
    for (place, rate) in own.chain(listed) {
        assert!((hits.remove(&place).unwrap() - rate).abs() < 0.005, "{place:?}");
    }
    // The rest is empty slots of the list.
    assert!(hits.keys().all(|&(cell, slot)| usize::from(cell) == cells + 2 && slot >= 452));
}
