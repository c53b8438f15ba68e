use lossnet_model::{DemandId, LinkId, Silent, Variation};
use lossnet_solve::{Algorithm, Method, Options, Solver, Start};

use crate::{assert_close, generated, network, solve, theory};

#[test]
fn the_papers_algorithms_agree_with_the_fast_one() {
    for (seed, reservation, load_factor) in [(1, 0, 0.7), (2, 2, 1.0), (3, 5, 1.3)] {
        let network = generated(7, 40, seed)
            .with_reservation(reservation)
            .unwrap()
            .with_load_factor(load_factor)
            .unwrap();
        let fast = solve(&network, |options| options.tolerance = Some(1e-11));
        for algorithm in [Algorithm::First, Algorithm::Second] {
            let plain =
                solve(&network, |options| (options.algorithm, options.tolerance) = (algorithm, Some(1e-15)));
            fast.demands
                .iter()
                .zip(&plain.demands)
                .for_each(|(a, b)| assert_close(a.blocking, b.blocking, 1e-7 + 1e-15 / b.blocking));
        }
    }
}

#[test]
fn iteration_counts_are_those_of_table_five() {
    for (name, printed) in
        [("six-node-light", [3, 3]), ("six-node-moderate", [19, 18]), ("six-node-heavy", [27, 24])]
    {
        for algorithm in [Algorithm::First, Algorithm::Second] {
            let count = |truncation| {
                solve(&network(name), |options| {
                    (options.algorithm, options.truncation) = (algorithm, truncation)
                })
                .iterations
            };
            assert_eq!([None, Some(0.999)].map(count), printed, "{name}");
        }
    }
}

#[test]
fn acceleration_reaches_the_fixed_point_that_substitution_does() {
    for seed in 0..60 {
        let policy = crate::CLASSICAL[seed % crate::CLASSICAL.len()];
        let network = generated(5 + seed as u32 % 9, [12, 40, 150][seed % 3], seed as u64)
            .with_levels(&[3, 8])
            .unwrap();
        let network = network.with_policy(policy).unwrap().with_reservation(seed as u32 % 4).unwrap();
        let network = network.with_load_factor(0.8 + 0.005 * seed as f64).unwrap();
        let mut options = Options::default();
        (options.algorithm, options.tolerance) = (Algorithm::Second, Some(1e-14));
        let (plain, fast) =
            (lossnet_solve::solve(&network, &options, &Silent).unwrap(), solve(&network, |_| {}));
        assert!(
            !plain.converged || (plain.blocking - fast.blocking).abs() < 1e-5 * fast.blocking + 1e-12,
            "seed {seed}"
        );
    }
}

#[test]
fn an_iteration_that_oscillates_says_that_it_did_not_converge() {
    let mut options = Options::default();
    options.algorithm = Algorithm::Second;
    let solution = lossnet_solve::solve(&theory::chain(5, 30.0), &options, &Silent).unwrap();
    assert!(
        !solution.converged && solution.warnings.iter().any(|warning| warning.contains("did not converge"))
    );
}

#[test]
fn a_warm_start_reaches_the_same_answer_sooner() {
    let mut options = Options::default();
    options.algorithm = Algorithm::Second;
    let (mut solver, six) = (Solver::new(options.clone()), network("six-node-moderate"));
    solver.solve(&six.with_load_factor(1.2001).unwrap(), &Silent).unwrap();
    let (warm, cold) =
        (solver.solve(&six, &Silent).unwrap(), lossnet_solve::solve(&six, &options, &Silent).unwrap());
    assert_close(warm.blocking, cold.blocking, 1e-6);
    assert!(warm.iterations < cold.iterations);
}

#[test]
fn a_variation_solves_as_the_scenario_that_states_it_and_keeps_the_warm_start() {
    let stated = |capacities: [u32; 2], load: f64, reservation: u32| {
        network(&format!(
            "routing: {{reservation: 2}}\nlinks:\n- {{from: A, to: B, capacity: {}, load: {load}}}\n\
             - {{from: A, to: C, capacity: {}, load: 20}}\n\
             - {{from: B, to: C, capacity: 30, load: 25, reservation: {reservation}}}",
            capacities[0], capacities[1]
        ))
    };
    let (base, [ab, ac, bc]) = (stated([40, 25], 33.0, 1), [0, 1, 2].map(LinkId::new));
    let mut solver = Solver::new(Options::default());
    let before = solver.solve(&base, &Silent).unwrap();
    for capacities in [[41, 24], [0, 90], [60, 3]] {
        let variation = Variation::default().capacity(ab, capacities[0]).capacity(ac, capacities[1]);
        let variation = variation.load(DemandId::new(0), 34.0).reservation(bc, 3);
        let variation = serde_json::from_str(&serde_json::to_string(&variation).unwrap()).unwrap();
        let varied = base.varied(&variation).unwrap();
        let (cold, warm) = (solve(&varied, |_| {}), solver.solve(&varied, &Silent).unwrap());
        assert_eq!(cold, solve(&stated(capacities, 34.0, 3), |_| {}));
        assert_eq!(warm.fixed_points[0].start, Start::Warm);
        assert_close(warm.blocking, cold.blocking, 1e-5);
    }
    assert_eq!(solve(&base, |_| {}), before);
    for bad in
        [Variation::default().capacity(LinkId::new(3), 1), Variation::default().load(DemandId::new(0), -1.0)]
    {
        assert!(base.varied(&bad).is_err());
    }
}

#[test]
fn a_method_refuses_the_options_of_another() {
    let refusal = |options: Options| options.check().unwrap_err().to_string();
    assert_eq!(
        refusal(Options::default().method(Method::Exact).warm_start(1.0)),
        "the exact method takes no `warm_start`"
    );
    assert!(
        refusal(Options::default().method(Method::NodeConditioned).truncation(0.99)).contains("`truncation`")
    );
}

#[test]
fn the_numbers_are_the_same_at_1_2_and_7_threads() {
    let network = generated(50, 30, 1).with_reservation(3).unwrap();
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| solve(&network, |_| {}))
    });
    assert!(one == two && two == seven);
}

#[test]
fn most_available_routing_converges_however_far_its_level_links_must_move() {
    let options =
        lossnet_solve::Options::default().max_iterations(300).critical_check(false).second_start(false);
    let solve = |network: &lossnet_model::Network| {
        lossnet_solve::solve(network, &options, &lossnet_model::Silent).unwrap()
    };
    let mesh = crate::network("bistable").with_policy(lossnet_model::Policy::MostAvailable).unwrap();
    for load_factor in [0.6, 0.7, 1.0] {
        assert!(solve(&mesh.with_load_factor(load_factor).unwrap()).converged, "{load_factor}");
    }
    // With next to no blocking, all 1,200 erlangs are carried.
    let groups = solve(&crate::network(
        "routing: {policy: most-available}\nlinks: [{name: a, capacity: 400}, {name: b, capacity: 450}, {name: c, capacity: 600}]\n\
         demands: [{name: d, load: 1200, routes: [{links: [a]}, {links: [b]}, {links: [c]}]}]",
    ));
    let carried: f64 =
        groups.links.iter().map(|found| found.utilisation * f64::from(found.link.capacity)).sum();
    assert!(groups.converged && (carried - 1200.0).abs() < 0.01, "{carried}");
}
