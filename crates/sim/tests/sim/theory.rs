use lossnet_model::{Policy, erlang_b};
use lossnet_sim::{Engine, Holding};

use crate::{ENGINES, assert_covers, link, network, simulate, strict};

#[test]
fn single_link_matches_erlang_b_and_littles_law() {
    for engine in ENGINES {
        for (capacity, load) in [(1, 0.5), (10, 8.0), (300, 280.0), (5, 500.0)] {
            let result =
                simulate(&link(capacity, load), strict(3_000_000), |options| options.engine = engine);
            let blocking = erlang_b(capacity, load);
            assert_covers(&result, blocking);
            assert!(result.high - result.low < 0.3 * blocking);
            // A few thousand samples of the occupancy have a standard error below 0.007.
            assert!(
                (result.links[0].utilisation - load * (1.0 - blocking) / f64::from(capacity)).abs() < 0.025
            );
        }
    }
}

#[test]
fn erlang_b_is_insensitive_to_the_holding_time_distribution() {
    for holding in [Holding::Deterministic, Holding::Lognormal(2.0), Holding::Pareto(2.5)] {
        let result = simulate(&link(10, 8.0), strict(2_000_000), |options| options.holding = holding);
        assert_eq!(result.engine, Engine::Calendar);
        assert_covers(&result, erlang_b(10, 8.0));
    }
}

#[test]
fn calls_of_one_duration_on_separate_links_match_erlang_b_with_controls() {
    let fixed = network("six-node-moderate").with_policy(Policy::Fixed).unwrap();
    let lost = fixed
        .demand_ids()
        .zip(fixed.links())
        .map(|(id, link)| fixed.load(id) * erlang_b(link.capacity, fixed.load(id)));
    let truth = lost.sum::<f64>() / fixed.total_load();
    for (holding, seed) in
        [(Holding::Deterministic, 1), (Holding::Deterministic, 2), (Holding::Lognormal(1e-7), 3)]
    {
        let result =
            simulate(&fixed, strict(2_000_000), |options| (options.holding, options.seed) = (holding, seed));
        assert_covers(&result, truth);
        assert!(result.variance_reduction > 1.5 && result.high - result.low < 0.04 * truth, "{holding}");
    }
}

#[test]
fn classes_of_any_holding_time_share_a_link_as_their_total_load() {
    let shared = network(
        "classes: [{name: short, holding_time: 0.1}, {name: long, holding_time: 30}]
links: [{from: A, to: B, capacity: 20, load: 6}]
demands: [{from: A, to: B, class: long, load: 12}]",
    );
    for engine in ENGINES {
        let result = simulate(&shared, strict(5_000_000), |options| options.engine = engine);
        assert_covers(&result, erlang_b(20, 18.0));
        assert!(result.classes.iter().all(|class| (class.low..class.high).contains(&erlang_b(20, 18.0))));
    }
}

#[test]
fn overflow_onto_an_idle_group_makes_one_larger_group() {
    let groups = network(
        "routing: {policy: sequential}
links: [{name: first, capacity: 4}, {name: second, capacity: 60}]
demands: [{name: calls, load: 60, routes: [{links: [first]}, {links: [second]}]}]",
    );
    for engine in ENGINES {
        let result = simulate(&groups, strict(2_000_000), |options| options.engine = engine);
        assert_covers(&result, erlang_b(64, 60.0));
        let overflow = (erlang_b(4, 60.0) - erlang_b(64, 60.0)) / (1.0 - erlang_b(64, 60.0));
        assert!((result.alternative_share - overflow).abs() < 0.002);
        assert_eq!([result.links[0].alternative_share, result.links[1].alternative_share], [0.0, 1.0]);
    }
}

#[test]
fn the_engines_agree_on_every_policy() {
    // The lanes keep a large mesh's calls in another way.
    let mesh = "routing: {reservation: 1}\ncomplete: {nodes: 13, capacity: 6, load: 4.5}";
    for name in ["six-node-heavy", "multirate", mesh] {
        for &policy in Policy::ALL.iter().filter(|&&policy| policy != Policy::LowestSlot) {
            let network = network(name).with_levels(&[4, 12]).unwrap().with_policy(policy).unwrap();
            let engines =
                ENGINES.into_iter().filter(|&engine| engine != Engine::Lanes || policy != Policy::Priced);
            let mut others: Vec<_> = engines
                .map(|engine| simulate(&network, strict(1_500_000), |options| options.engine = engine))
                .collect();
            let plain = others.pop().unwrap();
            for tuned in others {
                let case = format!("{name}, {policy}, {}", tuned.engine);
                assert!(tuned.low <= plain.high && plain.low <= tuned.high, "{case}");
                for (a, b) in tuned.demands.iter().zip(&plain.demands) {
                    assert!(a.low <= b.high && b.low <= a.high, "{case}: {a:?} against {b:?}");
                }
                assert!((tuned.alternative_share - plain.alternative_share).abs() < 0.005, "{case}");
                for (a, b) in tuned.links.iter().zip(&plain.links) {
                    // Several hundred samples of each link give errors near 0.01.
                    let gap = (a.utilisation - b.utilisation)
                        .abs()
                        .max((a.alternative_share - b.alternative_share).abs());
                    assert!(gap < 0.05, "{case}: {a:?} against {b:?}");
                }
            }
        }
    }
}

#[test]
fn reservation_above_capacity_acts_as_fixed_routing() {
    let result = simulate(&network("triangle").with_reservation(9).unwrap(), strict(1_000_000), |_| {});
    for (demand, capacity) in result.demands.iter().zip([6, 8, 5]) {
        assert!((demand.low..demand.high).contains(&erlang_b(capacity, demand.demand.load)));
    }
    assert_eq!(result.alternative_share, 0.0);
}

#[test]
fn nearly_empty_and_huge_links_stay_on_the_tuned_engine_or_hand_over() {
    let engine = |capacity, load| simulate(&link(capacity, load), strict(100_000), |_| {}).engine;
    assert_eq!([engine(100_000, 2.0), engine(100_000, 99_000.0)], [Engine::Uniformised; 2]);
    assert_eq!(engine(10, 1e-6), Engine::Calendar);
}
