//! Simulated sensitivities and the highest load, against the exact chain and Erlang's formula.

use lossnet_model::{Silent, WarningCode, erlang_b};
use lossnet_sim::{Engine, Holding};
use lossnet_solve::Method;
use lossnet_study::{MaxLoadOptions, Measured, Per, Sensitivity, SensitivityOptions};

use crate::case;

fn measured(result: &Sensitivity) -> Vec<Measured> {
    let links = result.links.iter().filter_map(|link| link.simulated);
    links.chain(result.demands.iter().filter_map(|demand| demand.simulated)).collect()
}

fn by_simulation() -> MaxLoadOptions {
    MaxLoadOptions::default().exact(false)
}

fn against_the_chain(simulation: lossnet_sim::Options) -> SensitivityOptions {
    SensitivityOptions::default()
        .top(9)
        .solver(lossnet_solve::Options::default().method(Method::Exact))
        .simulation(simulation)
}

#[test]
fn simulated_sensitivities_cover_the_exact_ones_under_every_policy_and_engine() {
    let engines = [Engine::Lanes, Engine::Uniformised, Engine::Calendar].into_iter().cycle();
    let mut all = Vec::new();
    for ((policy, engine), seed) in crate::CLASSICAL.iter().zip(engines).zip(1..) {
        let text = format!(
            "routing: {{policy: {policy}, reservation: 1, levels: [2]}}\nload_factor: 1.5\nnodes: [Z]\n\
             classes: [{{name: a, reservation: 1}}, {{name: b, bandwidth: 2, holding_time: 2}}]\n\
             links: [{{from: A, to: B, capacity: 4, load: 1}}, {{from: B, to: C, capacity: 3}}, {{from: A, to: C, capacity: 4}}]\n\
             demands: [{{from: A, to: C, class: b, load: 0.5}}, {{from: A, to: Z, load: 0.2}}]"
        );
        let simulation = lossnet_sim::Options::default().calls(600_000).engine(engine).seed(seed);
        all.extend(measured(&case(&text).sensitivity(&against_the_chain(simulation), &Silent).unwrap()));
    }
    // Three standard errors above the 5% that should miss.
    let misses = all.iter().filter(|found| found.exceeds_noise && found.high - found.low > 1e-9).count();
    assert!(all.len() == 42 && misses <= 6, "{misses} of {all:?}");
    assert!(all.iter().all(|found| found.high - found.low < 0.1), "{all:?}");
}

#[test]
fn shared_random_numbers_make_a_circuits_value_several_times_sharper() {
    let simulation =
        lossnet_sim::Options::default().calls(10_000_000).estimator(lossnet_sim::Estimator::Plain);
    let options = SensitivityOptions::default()
        .link(vec!["4-2".into()])
        .demand(vec!["2-4".into()])
        .simulation(simulation);
    let mesh = case("six-node-heavy");
    let result = mesh.sensitivity(&options, &Silent).unwrap();
    let [link, demand]: [Measured; 2] = measured(&result).try_into().unwrap();
    let alone = result.simulated_blocking.unwrap();
    let independent = 2f64.sqrt() * (alone.high - alone.low) * mesh.network().total_load();
    assert!(
        link.high - link.low < independent / 5.0 && demand.high - demand.low < independent / 15.0,
        "{link:?} {demand:?} {independent}"
    );
}

#[test]
fn a_critical_load_is_told_and_settings_that_would_do_nothing_are_refused() {
    let mesh = case("six-node-moderate");
    let warnings = mesh.sensitivity(&Default::default(), &Silent).unwrap().result.typed_warnings;
    assert!(
        warnings[0].code == WarningCode::CriticalLoad && warnings[0].to_string().ends_with("`--simulate`")
    );
    let with = |simulation| SensitivityOptions::default().simulation(simulation);
    for (options, cause) in [
        (with(lossnet_sim::Options::default().calls(100)), "need `simulate`"),
        (with(lossnet_sim::Options::default().rare(1e-9)).simulate(true), "splitting"),
        (SensitivityOptions::default().link(vec!["1-7".into()]), "unknown link `1-7`"),
    ] {
        assert!(mesh.sensitivity(&options, &Silent).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn the_highest_load_of_one_link_is_erlangs_from_tiny_targets_to_overload_and_for_any_holding_times() {
    let link = case("links: [{from: A, to: B, capacity: 30, load: 10}]");
    for (target, holding) in
        [(1e-9, Holding::Exponential), (0.01, Holding::Deterministic), (0.5, Holding::Exponential)]
    {
        let options = by_simulation().target(target).precision(0.01).holding(holding);
        let found = link.max_load(&options, &Silent).unwrap();
        let [low, high, solved] = [found.low, found.high, found.approximations[0].load_factor]
            .map(|factor| erlang_b(30, 10.0 * factor));
        assert!(low < target && target < high && found.high < 1.021 * found.low, "{:?}", found.trials);
        assert!((solved / target - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_worst_demand_reaches_a_target_before_the_network_and_where_the_exact_chain_says() {
    let [network, worst] = [Per::Network, Per::Demand].map(|per| {
        let options = by_simulation().target(0.05).per(per).precision(0.01).methods(vec![Method::Exact]);
        case("triangle").max_load(&options, &Silent).unwrap()
    });
    assert!(!network.approximations[0].exceeds_noise && !worst.approximations[0].exceeds_noise);
    assert!(worst.high < network.low && worst.worst_demand.as_ref().unwrap().to_string() == "A-B");
}

#[test]
fn a_target_that_no_load_can_meet_is_explained() {
    let cut = case(
        "nodes: [Z]\nlinks: [{from: A, to: B, capacity: 5, load: 9}]\ndemands: [{from: A, to: Z, load: 1}]",
    );
    let error = cut.max_load(&by_simulation().target(0.05), &Silent).unwrap_err().to_string();
    assert!(error.contains("never be carried: A-Z, which is 10.0% of the traffic"), "{error}");
    let found = cut.max_load(&by_simulation().target(0.2).precision(0.01), &Silent).unwrap();
    let blocking = |factor: f64| 0.1 + 0.9 * erlang_b(5, 9.0 * factor);
    assert!(blocking(found.low) < 0.2 && 0.2 < blocking(found.high));
}
