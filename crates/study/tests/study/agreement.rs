use lossnet_model::{Policy, Silent};
use lossnet_scenario::Scenario;
use lossnet_sim::Engine;
use lossnet_solve::Method;
use lossnet_study::{Case, CompareOptions};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { cases: 50, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_engine_agrees_with_the_exact_chain_on_random_tiny_networks(
        links in prop::collection::vec((0..3u32, 0.2..2.0, 0..2u32), 6),
        policy in select(crate::FOR_CIRCUITS),
        routing in select(&["", ", paths: 3", ", max_alternatives: 1"][..]),
        wide in prop::option::of((0.1..1.0, 0.3..3.0)),
        reserves in prop::bool::weighted(0.4),
    ) {
        let mut yaml = format!("routing: {{policy: {policy}, levels: [2]{routing}}}\nlinks:\n");
        for ((i, j), (capacity, load, reservation)) in (0..4).flat_map(|i| (0..i).map(move |j| (i, j))).zip(links) {
            // The lanes need a class to reserve as much beyond every link.
            let reservation = if reserves { 0 } else { reservation };
            yaml += &format!("- {{from: {i}, to: {j}, capacity: {}, load: {load}, reservation: {reservation}}}\n", capacity + u32::from(j == 0));
        }
        if let Some((load, holding_time)) = wide {
            yaml += &format!("classes: [{{name: a, reservation: {}}}, {{name: b, bandwidth: 2, holding_time: {holding_time}}}]\n", u32::from(reserves));
            yaml += &format!("demands: [{{from: 1, to: 2, class: b, load: {load}}}]");
        }
        let network = Scenario::parse(&yaml, "test")?.build()?;
        let mut solver = lossnet_solve::Options::default();
        solver.method = Method::Exact;
        let exact = lossnet_solve::solve(&network, &solver, &Silent)?;
        prop_assert!(exact.converged, "{yaml}");

        for engine in [Engine::Lanes, Engine::Uniformised, Engine::Calendar].into_iter().skip(usize::from(policy == Policy::Priced)) {
            let mut options = lossnet_sim::Options::default();
            // About a thousand intervals are checked, each missing once in 100,000 times.
            let calls = if engine == Engine::Lanes { 2_000_000 } else { 500_000 };
            (options.engine, options.calls, options.confidence) = (engine, Some(calls), 0.99999);
            let simulated = lossnet_sim::simulate(&network, &options, &Silent)?;
            prop_assert!(simulated.high - simulated.low < 0.02);
            for (ours, exact) in simulated.demands.iter().zip(&exact.demands) {
                prop_assert!(ours.low - 1e-9 <= exact.blocking && exact.blocking <= ours.high + 1e-9, "{engine}: {ours:?}, {exact:?}\n{yaml}");
            }
            for (ours, exact) in simulated.links.iter().zip(&exact.links) {
                // At least 700 samples of a share have a standard error under 0.02.
                prop_assert!((ours.utilisation - exact.utilisation).abs() < 0.08, "{engine}: {ours:?}, {exact:?}");
            }
        }
    }
}

#[test]
fn node_conditioning_halves_the_error_of_reduced_load_at_critical_loads() {
    let mut recipe = lossnet_scenario::Generator::default();
    (recipe.kind, recipe.nodes, recipe.capacity, recipe.load) =
        (lossnet_scenario::Kind::Asymmetric, 16, 50, Some(40.0));
    let mut overrides = lossnet_scenario::Overrides::default();
    overrides.reservation = Some(4);
    let generated = Case::new(recipe.generate().unwrap().with(&overrides)).unwrap();
    for case in [Case::example("six-node-moderate").unwrap(), generated] {
        let mut options = CompareOptions::default();
        options.simulation.calls = Some(20_000_000);
        let found = case.compare(&options, &Silent).unwrap().result.approximations;
        let [plain, conditioned] = [0, 1].map(|method| found[method].assessment.pair_error.unwrap());
        assert!(plain > 0.3 && conditioned < plain / 2.0, "plain {plain}, conditioned {conditioned}");
    }
}
