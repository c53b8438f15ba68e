use lossnet_model::{Policy, Silent, erlang_b};
use lossnet_sim::{Estimator, Options, contrast};

use crate::{ENGINES, assert_covers, link, network, simulate, strict};

#[test]
fn nominal_intervals_cover_erlang_b_when_blocking_is_common_and_when_it_is_rare() {
    for (load, calls) in [(45.0, 200_000), (27.0, 100_000)] {
        let covers = |seed| {
            let result = simulate(&link(50, load), Options::default(), |options| {
                (options.calls, options.seed) = (Some(calls), seed)
            });
            (result.low..=result.high).contains(&erlang_b(50, load))
        };
        // At a true 95%, 300 seeds give 285 with a standard deviation of 3.8.
        assert!((0..300).filter(|&seed| covers(seed)).count() >= 274);
    }
}

#[test]
fn no_blocked_call_gives_a_bound_wider_than_independent_trials_would() {
    let result =
        simulate(&link(100, 20.0), Options::default(), |options| options.max_calls = Some(1_000_000));
    assert_eq!((result.blocking, result.low, result.precision_met), (0.0, 0.0, Some(false)));
    assert!(result.high > 3.69 / result.calls as f64 && result.high < 1e-4);
}

#[test]
fn a_demand_without_calls_is_unknown_and_one_without_circuits_is_certain() {
    let network = network(
        "links: [{name: a, capacity: 0, load: 1}, {name: b, capacity: 3, load: 0}, {name: c, capacity: 3, load: 1}]",
    );
    let result = simulate(&network, strict(100_000), |_| {});
    assert_eq!([0, 1].map(|k| (result.demands[k].low, result.demands[k].high)), [(1.0, 1.0), (0.0, 1.0)]);
}

#[test]
fn a_demand_that_can_never_be_carried_counts_by_its_load_and_leaves_the_others_their_interval() {
    let network = network(
        "nodes: [C]\nclasses: [{name: voice}]
links: [{from: A, to: B, capacity: 8, load: 1}]\ndemands: [{from: A, to: C, load: 3}]",
    );
    for engine in ENGINES {
        let result = simulate(&network, strict(100_000), |options| options.engine = engine);
        let (carried, class) = (&result.demands[0], &result.classes[0]);
        assert_covers(&result, 0.75 + erlang_b(8, 1.0) / 4.0);
        for (whole, part) in
            [(result.high, carried.high), (class.high, carried.high), (class.low, carried.low)]
        {
            assert!((whole - 0.75 - part / 4.0).abs() < 1e-12, "{engine}: {whole}, {part}");
        }
    }
}

#[test]
fn a_contrast_allows_for_a_demand_that_only_one_rule_can_carry() {
    let groups = network(
        "links: [{name: dead, capacity: 0}, {name: spare, capacity: 5}, {name: own, capacity: 5, load: 4}]
demands: [{name: calls, load: 4, routes: [{links: [dead]}, {links: [spare]}]}]",
    );
    let result =
        contrast(&groups, &[(Policy::Sequential, 0), (Policy::Fixed, 0)], &strict(1_000_000), &Silent)
            .unwrap();
    let (fixed, truth) = (&result.variants[1], (1.0 - erlang_b(5, 4.0)) / 2.0);
    assert!(fixed.difference_low < truth && truth < fixed.difference_high, "{fixed:?}");
    assert!(fixed.difference_high - fixed.difference_low < 0.01 && result.warnings[0].starts_with("fixed"));
}

#[test]
fn dar_blocks_as_little_after_a_short_warm_up_as_after_a_very_long_one() {
    let mesh = network("mesh36").with_policy(Policy::Dar).unwrap().with_load_factor(0.72).unwrap();
    let aged = simulate(&mesh, Options::default(), |options| {
        (options.calls, options.streams, options.warmup) = (Some(20_000_000), Some(2), Some(20_000_000))
    });
    let young = simulate(&mesh, Options::default(), |options| {
        (options.calls, options.streams) = (Some(20_000_000), Some(16))
    });
    // Each has a standard error near 1%. Alternatives drawn uniformly at the start would lose 15% more.
    assert!(
        (young.blocking / aged.blocking - 1.0).abs() < 0.05,
        "{} against {}",
        young.blocking,
        aged.blocking
    );
}

#[test]
fn controls_narrow_the_interval_and_keep_the_answer() {
    // The calendar's controls count a call's whole duration on arrival, which blurs short batches.
    for (engine, narrowing) in ENGINES.into_iter().zip([0.5, 0.5, 0.8]) {
        let [plain, controlled] = [Estimator::Plain, Estimator::Controlled].map(|estimator| {
            simulate(&network("six-node-heavy"), strict(4_000_000), |options| {
                (options.engine, options.estimator) = (engine, estimator)
            })
        });
        assert_eq!(plain.blocking, plain.blocked_calls as f64 / plain.calls as f64);
        assert_eq!(plain.blocked_calls, controlled.blocked_calls);
        assert!(
            controlled.high - controlled.low < narrowing * (plain.high - plain.low),
            "{engine}: {}",
            controlled.variance_reduction
        );
        assert_covers(&plain, controlled.blocking);
    }
}

#[test]
fn batches_too_short_to_be_independent_are_warned_of() {
    let result = simulate(&link(1000, 1000.0), strict(100_000), |options| {
        (options.batches, options.streams) = (Some(5000), Some(1))
    });
    assert!(result.warnings.iter().any(|warning| warning.contains("correlated")), "{:?}", result.warnings);
}

#[test]
fn common_random_numbers_narrow_a_difference_around_its_true_value() {
    let groups = network(
        "links: [{name: first, capacity: 50}, {name: second, capacity: 10}]
demands: [{name: calls, load: 55, routes: [{links: [first]}, {links: [second]}]}]",
    );
    for engine in ENGINES {
        let mut options = strict(3_000_000);
        (options.engine, options.estimator) = (engine, Estimator::Plain);
        let result =
            contrast(&groups, &[(Policy::Sequential, 0), (Policy::Sequential, 1)], &options, &Silent)
                .unwrap();
        let second = &result.variants[1];
        assert!(
            (second.difference_low..second.difference_high)
                .contains(&(erlang_b(59, 55.0) - erlang_b(60, 55.0)))
        );
        // Independent runs would give √2 times the width of either.
        assert!(
            second.significant
                && second.difference_high - second.difference_low < 0.7 * (second.high - second.low)
        );
    }
}
