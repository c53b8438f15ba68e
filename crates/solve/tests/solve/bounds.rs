//! The bounds and the optimum, against formulas, the exact chain and each other.

use lossnet_model::{Law, Network, Policy, Silent, erlang_b};
use lossnet_solve::{BoundMethod, BoundOptions, Bounds, Method};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use crate::{network, solve};

fn bounds(network: &Network) -> Bounds {
    lossnet_solve::bounds(network, &BoundOptions::default(), &Silent).unwrap()
}

fn by(found: &Bounds, method: BoundMethod) -> f64 {
    found.bounds.iter().find(|bound| bound.method == method).unwrap().blocking
}

fn assert_close(found: f64, truth: f64) {
    assert!((found / truth - 1.0).abs() < 1e-6, "{found} for {truth}");
}

#[test]
fn one_link_can_do_no_better_than_erlang_b() {
    let found = bounds(&network("links: [{from: A, to: B, capacity: 10, load: 12}]"));
    assert_close(by(&found, BoundMethod::Flow), 2.0 / 12.0);
    for blocking in [by(&found, BoundMethod::Cut), by(&found, BoundMethod::Kelly), found.optimal.unwrap()] {
        assert_close(blocking, erlang_b(10, 12.0));
    }
}

#[test]
fn a_cut_is_found_between_two_halves_of_small_and_of_large_networks() {
    for (nodes, directed) in [(6, false), (6, true), (30, false)] {
        // A ring of ample links, but for the two that part its halves.
        let mut text = format!("directed: {directed}\nrouting: {{paths: 2}}\ntotal_load: 30\nlinks:\n");
        for node in 0..nodes {
            let (next, capacity) = ((node + 1) % nodes, if (node + 1) % (nodes / 2) == 0 { 4 } else { 30 });
            for (from, to) in [(node, next), (next, node)].into_iter().take(1 + usize::from(directed)) {
                text += &format!("- {{from: {from}, to: {to}, capacity: {capacity}}}\n");
            }
        }
        let (found, share) = (bounds(&network(&text)), f64::from(nodes / 2) / f64::from(nodes - 1));
        assert_close(
            by(&found, BoundMethod::Cut),
            share * erlang_b(8, 30.0 * share / if directed { 2.0 } else { 1.0 }),
        );
        assert_eq!(found.cut.unwrap().nodes.len(), nodes as usize / 2);
    }
}

#[test]
fn kellys_bound_for_a_symmetric_mesh_is_where_a_link_takes_two_calls_for_each_that_it_loses() {
    let (capacity, load) = (20u32, 19.0);
    // By floor: the erlangs of its own that a link loses, and the overflow that it carries.
    let corner = |floor: u32| {
        let weights = Vec::from_iter(
            (floor..=capacity)
                .scan(1.0, |next, busy| Some(std::mem::replace(next, *next * load / f64::from(busy + 1)))),
        );
        let total: f64 = weights.iter().sum();
        (load * weights[weights.len() - 1] / total, f64::from(floor) / total)
    };
    let least =
        (0..=capacity).map(corner).map(|(lost, overflow)| lost - overflow / 2.0).fold(f64::MAX, f64::min);
    // The larger is too large for the solver, and gets the same from even prices.
    for nodes in [5, 50] {
        let found =
            bounds(&network(&format!("complete: {{nodes: {nodes}, capacity: {capacity}, load: {load}}}")));
        assert_close(by(&found, BoundMethod::Kelly), least / load);
        assert_eq!((found.warnings.len(), found.optimal), (usize::from(nodes == 50), None));
    }
}

#[test]
fn the_optimum_on_one_link_shuts_out_wide_calls_when_narrow_ones_would_fill_it() {
    let text = |reserved: u32| {
        format!(
            "classes: [{{name: a}}, {{name: b, bandwidth: 2, reservation: {reserved}}}]\nlinks: [{{name: x, capacity: 3}}]\n\
             demands: [{{name: p, load: 6, routes: [{{links: [x]}}]}}, {{name: q, class: b, load: 1, routes: [{{links: [x]}}]}}]"
        )
    };
    let each = [0, 1, 2]
        .map(|reserved| solve(&network(&text(reserved)), |options| options.method = Method::Exact).blocking);
    assert!(each[2] < each[0]);
    assert_close(bounds(&network(&text(0))).optimal.unwrap(), each[2]);
}

#[test]
fn no_bound_is_over_the_optimum_and_no_policy_is_under_it() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(6);
    for case in 0..60 {
        let other = ["bandwidth: 1", "bandwidth: 2", "holding_time: 4", "reservation: 1"][case % 4];
        let spectrum =
            ["", "", "", "spectrum: {assignment: first-fit}", "spectrum: {assignment: no-continuity}"]
                [case % 5];
        let mut text = format!(
            "routing: {{reservation: {}, levels: [2]}}\n{spectrum}\nclasses: [{{name: a}}, {{name: b, {other}}}]\n\
             demands: [{{from: A, to: B, class: b, load: {}}}]\nlinks:\n",
            rng.random_range(0..2),
            rng.random_range(0.1..2.0)
        );
        for (from, to) in [("A", "B"), ("A", "C"), ("B", "C")] {
            let (capacity, load) = (rng.random_range(0..4), rng.random_range(0.1..3.0));
            text += &format!(
                "- {{from: {from}, to: {to}, capacity: {}, load: {load}}}\n",
                capacity.max(u32::from(to == "B"))
            );
        }
        let (network, found) = (network(&text), bounds(&network(&text)));
        let optimal = found.optimal.unwrap();
        assert!(0.0 < found.bound && found.bound <= optimal * (1.0 + 1e-9), "{found:?}\n{text}");
        for ruled in Policy::ALL.iter().filter_map(|&policy| network.with_policy(policy).ok()) {
            let blocking = solve(&ruled, |options| options.method = Method::Exact).blocking;
            assert!(
                optimal <= blocking * (1.0 + 1e-6),
                "{}: {blocking} under {optimal}\n{text}",
                ruled.policy()
            );
        }
        assert_eq!(found.warnings.iter().any(|warning| warning.contains("continuity")), case % 5 == 3);
    }
}

#[test]
fn other_holding_times_keep_only_the_flow_programme() {
    let options = BoundOptions::default().holding(Law::Deterministic);
    let found =
        lossnet_solve::bounds(&network("complete: {nodes: 3, capacity: 4, load: 5}"), &options, &Silent)
            .unwrap();
    assert_close(found.bound, 0.2);
    assert_eq!((found.bounds.len(), found.optimal, found.warnings.len()), (1, None, 1));
}
