use lossnet_model::{Network, erlang_b};
use lossnet_solve::Direction;

use crate::{network, solve};

fn direction(network: &Network) -> Option<Direction> {
    let solution = solve(network, |_| {});
    let direction = solution.critical_check?.direction;
    let side = if direction == Some(Direction::TooHigh) { "too high" } else { "too low" };
    assert_eq!(solution.warnings.iter().any(|warning| warning.contains(side)), direction.is_some());
    direction
}

#[test]
fn below_the_knee_the_check_says_too_low_and_names_the_pairs() {
    assert_eq!(direction(&network("six-node-moderate")), Some(Direction::TooLow));
    assert!(solve(&network("six-node-moderate"), |_| {}).warnings[0].contains("2-4"));
}

#[test]
fn in_light_traffic_and_in_deep_overload_it_is_silent() {
    let light = network("six-node-light").with_load_factor(0.8).unwrap();
    for quiet in
        [light, network("six-node-heavy"), network("complete: {nodes: 10, capacity: 100, load: 110}")]
    {
        assert_eq!(direction(&quiet), None);
    }
}

#[test]
fn just_past_a_fold_it_says_too_high() {
    // Six sites on a ring with its three diagonals. Simulation gives 1.7%, and reduced load 10.4%.
    let mut yaml = "routing: {paths: 3}\nlinks:\n".to_owned();
    for (ends, capacity) in
        "AB BC CD DE EF FA AD BE CF".split(' ').zip([779, 476, 170, 170, 170, 476, 476, 476, 170])
    {
        yaml += &format!("- {{from: {}, to: {}, capacity: {capacity}}}\n", &ends[..1], &ends[1..]);
    }
    yaml += "demands:\n";
    for (from, to) in ('A'..='F').flat_map(|from| (from..='F').skip(1).map(move |to| (from, to))) {
        yaml += &format!("- {{from: {from}, to: {to}, load: 150}}\n");
    }
    assert_eq!(direction(&network(&yaml)), Some(Direction::TooHigh));
}

#[test]
fn most_available_routing_is_too_low_even_where_reduced_load_gives_next_to_nothing() {
    // Simulation gives 0.05%, 0.2% and 0.9% at these loads.
    let evened = network("routing: {policy: most-available}\ncomplete: {nodes: 8, capacity: 100, load: 1}");
    for load in [63.0, 64.0, 65.5] {
        let loaded = evened.with_load_factor(load).unwrap();
        assert!(solve(&loaded, |_| {}).blocking < 1e-20);
        assert_eq!(direction(&loaded), Some(Direction::TooLow), "at {load}");
    }
    assert_eq!(direction(&evened.with_load_factor(50.0).unwrap()), None);
}

#[test]
fn links_in_series_are_too_high_unless_one_alone_is_the_bottleneck() {
    let series = |second: u32| {
        network(&format!(
            "links: [{{from: A, to: B, capacity: 20}}, {{from: B, to: C, capacity: {second}}}]
demands: [{{from: A, to: C, load: 12}}]"
        ))
    };
    // Either way the truth is Erlang B on the narrower link.
    assert!(solve(&series(20), |_| {}).blocking > 1.8 * erlang_b(20, 12.0));
    assert_eq!([20, 30].map(|second| direction(&series(second))), [Some(Direction::TooHigh), None]);
}
