use lossnet_model::{Policy, erlang_b};
use lossnet_solve::Start;

use crate::{assert_close, link, network, solve};

#[test]
fn single_link_matches_erlang_b_from_tiny_blocking_to_a_million_circuits() {
    for (capacity, load) in [
        (0, 3.0),
        (1, 1e-9),
        (100, 20.0),
        (170, 2.0),
        (10_000, 9000.0),
        (10_000, 12_000.0),
        (1_000_000, 999_000.0),
        (5, 1e9),
    ] {
        let solution = solve(&link(capacity, load), |_| {});
        assert_close(solution.blocking, erlang_b(capacity, load), 1e-9);
        assert_close(
            solution.links[0].utilisation * f64::from(capacity),
            load * (1.0 - erlang_b(capacity, load)),
            1e-6,
        );
    }
}

/// The root in `[low, high]` of a function that is positive at `low` and negative at `high`.
fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        *(if function(middle) > 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

pub(crate) fn chain(links: i32, load: f64) -> lossnet_model::Network {
    let list = (0..links)
        .map(|k| format!("{{from: {k}, to: {}, capacity: 10}}", k + 1))
        .collect::<Vec<_>>()
        .join(", ");
    network(&format!(
        "routing: {{policy: fixed}}\nlinks: [{list}]\ndemands: [{{from: 0, to: {links}, load: {load}}}]"
    ))
}

#[test]
fn fixed_routing_gives_the_erlang_fixed_point_even_where_substitution_oscillates() {
    for (links, load) in [(2, 8.0), (5, 30.0), (12, 300.0), (40, 1e5)] {
        let each =
            bisect(0.0, 1.0, |blocking| erlang_b(10, load * (1.0 - blocking).powi(links - 1)) - blocking);
        assert_close(solve(&chain(links, load), |_| {}).blocking, 1.0 - (1.0 - each).powi(links), 1e-6);
    }
}

#[test]
fn both_fixed_points_of_a_bistable_network_are_found() {
    let solution = solve(
        &network("routing: {policy: random-alternative}\ncomplete: {nodes: 5, capacity: 600, load: 560}"),
        |_| {},
    );
    let equation =
        |blocking: f64| erlang_b(600, 560.0 * (1.0 + 2.0 * blocking * (1.0 - blocking))) - blocking;
    assert_eq!(
        solution.fixed_points.iter().map(|point| point.start).collect::<Vec<_>>(),
        [Start::Empty, Start::Congested]
    );
    assert_close(solution.fixed_points[0].link_blocking, bisect(0.0, 0.02, equation), 1e-5);
    assert_close(solution.fixed_points[1].link_blocking, bisect(0.15, 1.0, equation), 1e-5);
    assert_eq!(solution.blocking, solution.fixed_points[0].blocking);
    assert!(solution.warnings.iter().any(|warning| warning.contains("several fixed points")));
    assert_eq!(solve(&network("six-node-moderate"), |_| {}).fixed_points.len(), 1);
}

#[test]
fn policies_coincide_where_their_rules_do() {
    let six = network("six-node-heavy");
    let with = |policy, levels: &[u32]| {
        solve(&six.with_levels(levels).unwrap().with_policy(policy).unwrap(), |_| {}).blocking
    };
    assert_close(with(Policy::Aggregated, &Vec::from_iter(1..400)), with(Policy::LeastLoaded, &[]), 1e-6);
    assert_close(with(Policy::Aggregated, &[1]), with(Policy::Sequential, &[]), 1e-6);
    assert_close(
        solve(&six.with_reservation(400).unwrap(), |_| {}).blocking,
        with(Policy::Fixed, &[]),
        1e-12,
    );
}

#[test]
fn routes_through_one_bottleneck_block_as_that_link_does_or_warn() {
    let fan = |routes: usize| {
        let links: String = (0..routes).map(|k| format!(", {{name: {k}, capacity: 200}}")).collect();
        let listed = (0..routes).map(|k| format!("{{links: [neck, {k}]}}")).collect::<Vec<_>>().join(", ");
        solve(
            &network(&format!(
                "links: [{{name: neck, capacity: 10}}{links}]\ndemands: [{{name: d, load: 8, routes: [{listed}]}}]"
            )),
            |_| {},
        )
    };
    assert_close(fan(5).blocking, erlang_b(10, 8.0), 1e-9);
    assert!(
        [5, 15].map(|routes| fan(routes)
            .warnings
            .iter()
            .any(|warning| warning.contains("treated as independent")))
            == [false, true]
    );
}

#[test]
fn no_load_blocks_nothing_and_no_path_everything() {
    assert_eq!(solve(&link(3, 0.0), |_| {}).blocking, 0.0);
    let apart =
        network("nodes: [C]\nlinks: [{from: A, to: B, capacity: 1}]\ndemands: [{from: A, to: C, load: 1}]");
    assert_eq!(solve(&apart, |_| {}).blocking, 1.0);
}

#[test]
fn a_links_occupancy_has_the_solutions_blocking_and_utilisation() {
    for name in ["six-node-moderate", "multirate", "nsfnet-wavelengths", "nsfnet-elastic"] {
        let (network, link) = (network(name), lossnet_model::LinkId::new(1));
        let chances = lossnet_solve::occupancy(&network, link, &lossnet_model::Silent).unwrap();
        let solved = &solve(&network, |options| options.second_start = false).links[1];
        let mean: f64 = chances.iter().zip(0..).map(|(chance, busy)| chance * f64::from(busy)).sum();
        assert_close(chances.iter().sum(), 1.0, 1e-9);
        assert_close(chances[solved.link.capacity as usize], solved.blocking, 1e-6);
        assert_close(mean, solved.utilisation * f64::from(solved.link.capacity), 1e-6);
    }
}
