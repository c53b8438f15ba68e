use lossnet_model::{Policy, Silent};
use lossnet_solve::{Algorithm, Options, Solver};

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
        let policy = Policy::ALL[seed % Policy::ALL.len()];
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
