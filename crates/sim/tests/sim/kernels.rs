//! The kernels for meshes and for first fit, and the lanes' lists, against the calendar, which shares none of their code.

use lossnet_model::{Network, Policy, erlang_b};
use lossnet_sim::{Engine, Simulation};

use crate::{assert_covers, link, network, simulate, strict};

/// Runs both, and holds every figure of the one to the other's.
fn agreeing(network: &Network, engine: Engine, calls: u64) -> [Simulation; 2] {
    let [fast, plain] =
        [engine, Engine::Calendar].map(|engine| simulate(network, strict(calls).engine(engine), |_| {}));
    assert!(fast.low < plain.high && plain.low < fast.high, "{} {}", fast.blocking, plain.blocking);
    assert!(fast.high - fast.low < 0.3 * fast.blocking, "{} {}", fast.low, fast.high);
    assert!((fast.alternative_share - plain.alternative_share).abs() < 0.01);
    for (fast, plain) in fast.demands.iter().zip(&plain.demands) {
        assert!(fast.low <= plain.high && plain.low <= fast.high, "{fast:?} {plain:?}");
    }
    for (fast, plain) in fast.links.iter().zip(&plain.links) {
        assert!((fast.utilisation - plain.utilisation).abs() < 0.05, "{fast:?} {plain:?}");
        assert!((fast.alternative_share - plain.alternative_share).abs() < 0.03, "{fast:?} {plain:?}");
    }
    [fast, plain]
}

/// A mesh with missing links, links without a demand and uneven reservations.
fn uneven_mesh(policy: Policy, nodes: u32, directed: bool) -> Network {
    let mut text = format!("routing: {{policy: {policy}, levels: [2]}}\ndirected: {directed}\n");
    text += "classes: [{name: a, holding_time: 3}]\nlinks:\n";
    for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
        if (i > j || directed && i < j) && i + j != 5 {
            let (capacity, reservation) = (8 + (3 * i + j) % 7, (i + j) % 3);
            let load = if i + j == 7 { String::new() } else { format!(", load: {}", 6 + (i + 2 * j) % 6) };
            text += &format!(
                "- {{from: {i}, to: {j}, capacity: {capacity}, reservation: {reservation}{load}}}\n"
            );
        }
    }
    network(&text)
}

#[test]
fn an_uneven_mesh_agrees_in_the_mesh_kernel() {
    for (policy, directed) in
        [(Policy::LeastLoaded, true), (Policy::Sequential, false), (Policy::Aggregated, false)]
    {
        agreeing(&uneven_mesh(policy, 7, directed), Engine::Uniformised, 1_500_000);
    }
}

#[test]
fn an_uneven_mesh_agrees_in_lanes_with_lists() {
    for (policy, directed) in
        [(Policy::LeastLoaded, true), (Policy::MostAvailable, false), (Policy::Dar, false)]
    {
        agreeing(&uneven_mesh(policy, 13, directed), Engine::Lanes, 6_000_000);
    }
}

#[test]
fn one_link_is_erlang_b_on_both_sides_of_the_mesh_kernels_limits() {
    for (capacity, load) in [(1, 0.009), (1, 0.011), (1023, 1023.9), (1023, 1024.0), (1024, 1000.0)] {
        let run = simulate(&link(capacity, load), strict(2_000_000).engine(Engine::Uniformised), |_| {});
        assert_covers(&run, erlang_b(capacity, load));
    }
}

/// On a ring, the way round has up to one link fewer than there are nodes. Twelve are the most that the kernel takes.
#[test]
fn first_fit_agrees_on_long_routes_and_at_every_number_of_windows() {
    for (nodes, slots) in [(13, 112), (13, 113), (10, 400), (14, 100)] {
        let mut text = format!("routing: {{policy: sequential, paths: 2}}\ntotal_load: {}\n", slots * 2 / 5);
        text += "spectrum: {assignment: first-fit}\nclasses: [{name: a}, {name: b, bandwidth: 5}, {name: c, bandwidth: 16}]\nlinks:\n";
        for node in 0..nodes {
            text += &format!(
                "- {{from: {node}, to: {}, capacity: {}}}\n",
                (node + 1) % nodes,
                slots - 9 * (node % 3)
            );
        }
        let shares = agreeing(&network(&text), Engine::Uniformised, 600_000)
            .map(|run| run.spectrum.unwrap().fragmented_share.unwrap());
        assert!(
            shares[0].low < shares[1].high && shares[1].low < shares[0].high && shares[0].low > 0.0,
            "{shares:?}"
        );
    }
}
