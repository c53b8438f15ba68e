//! When a run goes to the lanes, and the faults that many short replicas could bring.

use lossnet_model::{Network, Policy, Silent, erlang_b};
use lossnet_sim::{Engine, Experiment, Holding, Options, contrast};

use crate::{assert_covers, link, network, simulate, strict};

#[test]
fn a_run_goes_to_the_lanes_only_if_each_replica_gets_long_enough() {
    let network = network("six-node-heavy");
    let engine = |options: Options| simulate(&network, options, |_| {}).engine;
    let long = || Options::default().calls(4_000_000);
    assert_eq!(
        [long(), long().warmup(1_000_000), Options::default().precision(0.001)].map(engine),
        [Engine::Lanes; 3]
    );
    let short = [
        Options::default().calls(1_000_000),
        Options::default().precision(0.02),
        long().streams(16),
        long().batches(1000),
        long().warmup(50_000),
    ];
    assert_eq!(short.map(engine), [Engine::Uniformised; 5]);
    assert_eq!(engine(Options::default().calls(3_000_000).holding(Holding::Deterministic)), Engine::Calendar);
}

#[test]
fn what_the_lanes_cannot_do_is_handed_over_or_refused_with_the_reason() {
    let two_regimes = network("complete: {nodes: 10, capacity: 100, load: 86}");
    for (network, cause) in
        [(link(40_000, 5.0), "this large"), (link(10, 70_000.0), "this large"), (two_regimes, "two regimes")]
    {
        assert_eq!(simulate(&network, strict(8_000_000), |_| {}).engine, Engine::Uniformised);
        let refusal =
            lossnet_sim::simulate(&network, &strict(1000).engine(Engine::Lanes), &Silent).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
    assert!(Experiment::new(&link(5, 4.0), &Options::default().engine(Engine::Lanes)).is_err());
}

#[test]
fn the_largest_link_that_sixteen_bits_hold_matches_erlang_b() {
    let result =
        simulate(&link(32_766, 32_700.0), strict(100_000_000), |options| options.engine = Engine::Lanes);
    assert_covers(&result, erlang_b(32_766, 32_700.0));
    assert!(result.high < 1.3 * result.low);
}

#[test]
fn exactly_the_calls_asked_for_are_measured_though_an_event_brings_several() {
    for calls in [1, 2, 33, 1001] {
        let result = simulate(&link(5, 4.0), strict(calls), |options| options.engine = Engine::Lanes);
        assert_eq!((result.calls, result.demands[0].calls), (calls, calls));
    }
}

/// The mean of many runs that are only just long enough for the lanes, against one long run of a single network.
fn assert_unbiased_by_the_start(network: &Network, calls: u64, runs: u64) {
    let truth = simulate(network, strict(calls * runs / 2), |options| {
        (options.engine, options.streams) = (Engine::Uniformised, Some(2))
    });
    let found: Vec<_> =
        (0..runs).map(|seed| simulate(network, strict(calls), |options| options.seed = seed)).collect();
    assert!(found.iter().all(|run| run.engine == Engine::Lanes));
    let mean = found.iter().map(|run| run.blocking).sum::<f64>() / runs as f64;
    let variance = found.iter().map(|run| (run.blocking - mean).powi(2)).sum::<f64>() / (runs - 1) as f64;
    // The long run has half the calls of all the others, so the difference has three times their mean's variance.
    assert!(
        (mean - truth.blocking).abs() < 3.5 * (3.0 * variance / runs as f64).sqrt(),
        "{mean} for {}",
        truth.blocking
    );
}

#[test]
fn many_short_replicas_do_not_bias_blocking_at_the_knee_or_near_tipping() {
    assert_unbiased_by_the_start(
        &network("routing: {reservation: 3}\ncomplete: {nodes: 8, capacity: 30, load: 22}"),
        1_100_000,
        60,
    );
    assert_unbiased_by_the_start(&network("complete: {nodes: 6, capacity: 30, load: 22}"), 3_500_000, 30);
}

#[test]
fn a_contrast_in_lanes_pairs_rules_that_keep_their_calls_differently() {
    let mesh = network("routing: {levels: [1000]}\ncomplete: {nodes: 13, capacity: 10, load: 7}");
    // With one group for all spare, aggregated routing is sequential, so the same numbers give the same calls.
    let rules =
        [(Policy::Sequential, 2), (Policy::Aggregated, 2), (Policy::Fixed, 2), (Policy::Sequential, 10)];
    let found = contrast(&mesh, &rules, &strict(2_000_000).engine(Engine::Lanes), &Silent).unwrap().variants;
    assert!((found[1].blocking - found[0].blocking).abs() < 1e-12 && !found[1].significant);
    // Reservation of the whole link is fixed routing. Only the starts differ, and the calls soon fall in step.
    assert!((found[2].blocking - found[3].blocking).abs() < (found[2].high - found[2].low) / 20.0);
    assert!((found[2].low..found[2].high).contains(&erlang_b(10, 7.0)) && found[2].significant);
}
