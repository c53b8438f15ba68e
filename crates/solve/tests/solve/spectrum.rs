use lossnet_model::{Assignment, Policy, Silent, Warned, WarningCode, erlang_b};
use lossnet_solve::{Method, Options, Solution};

use crate::{assert_close, link, network, solve};

fn codes(solution: &Solution) -> Vec<WarningCode> {
    solution.all_warnings().iter().map(|warning| warning.code).collect()
}

#[track_caller]
fn assert_alike(found: &Solution, expected: &Solution) {
    found.demands.iter().zip(&expected.demands).for_each(|(a, b)| assert_close(a.blocking, b.blocking, 1e-6));
    assert_eq!(found.links.len(), expected.links.len());
}

#[test]
fn one_link_of_unit_calls_is_erlang_b() {
    for &assignment in Assignment::ALL {
        let on = |slots| link(slots, 0.7 * f64::from(slots)).with_assignment(assignment).unwrap();
        assert_close(solve(&on(300), |_| {}).blocking, erlang_b(300, 210.0), 1e-9);
        assert_close(
            solve(&on(8), |options| options.method = Method::Exact).blocking,
            erlang_b(8, 5.6),
            1e-8,
        );
    }
}

#[test]
fn with_one_slot_a_link_birman_is_the_papers_reduced_load_under_every_policy() {
    let mesh = network("routing: {levels: [2]}\ncomplete: {nodes: 4, capacity: 1, load: 0.3}");
    let shared = network(
        "routing: {policy: sequential}
links: [{name: a, capacity: 1, load: 0.2}, {name: b, capacity: 1, load: 0.4}, {name: c, capacity: 1, load: 0.1}]
demands: [{name: d, load: 0.5, routes: [{links: [a, b]}, {links: [a, c]}]}]",
    );
    for circuits in crate::CLASSICAL.iter().map(|&policy| mesh.with_policy(policy).unwrap()).chain([shared]) {
        let birman = solve(&circuits.with_assignment(Assignment::RandomFit).unwrap(), |_| {});
        assert_alike(&birman, &solve(&circuits, |_| {}));
        assert!(!codes(&birman).contains(&WarningCode::SharedLinks));
    }
}

#[test]
fn birman_on_a_triangle_matches_his_equations_written_out() {
    const SLOTS: usize = 6;
    let (load, reservation) = (4.0, 1);
    let choose =
        |n: usize, k: usize| (0..k).fold(1.0, |ways, i| ways * (n as f64 - i as f64) / (i + 1) as f64);
    let shares_enough = |x: usize, y: usize| {
        (reservation + 1..=x.min(y))
            .map(|n| choose(x, n) * choose(SLOTS - x, y - n) / choose(SLOTS, y))
            .sum::<f64>()
    };
    let (mut rates, mut blocking) = ([load; SLOTS + 1], 0.0);
    for _ in 0..500 {
        let mut idle = [1.0; SLOTS + 1];
        (0..SLOTS).rev().for_each(|m| idle[m] = idle[m + 1] * rates[m + 1] / (SLOTS - m) as f64);
        let idle = idle.map(|weight| weight / idle.iter().sum::<f64>());
        let fits = |x: usize| (0..=SLOTS).map(|y| idle[y] * shares_enough(x, y)).sum::<f64>();
        rates = std::array::from_fn(|m| load + 2.0 * load * idle[0] * fits(m));
        blocking = idle[0] * (1.0 - (0..=SLOTS).map(|x| idle[x] * fits(x)).sum::<f64>());
    }
    let yaml = "routing: {reservation: 1}\nspectrum: {assignment: random-fit}\ncomplete: {nodes: 3, capacity: 6, load: 4}";
    assert_close(solve(&network(yaml), |_| {}).blocking, blocking, 1e-6);
}

#[test]
fn birman_says_what_it_assumes() {
    use WarningCode::{OtherAssignment, SharedLinks, Unvalidated};
    let nsfnet = network("nsfnet-wavelengths");
    assert_eq!(codes(&solve(&nsfnet, |_| {})), [SharedLinks, OtherAssignment, Unvalidated]);
    let fixed = nsfnet.with_policy(Policy::Fixed).unwrap().with_assignment(Assignment::RandomFit).unwrap();
    assert_eq!(codes(&solve(&fixed, |_| {})), [Unvalidated]);
}

#[test]
fn wide_calls_get_the_network_without_continuity_under_its_own_name() {
    // B-C is within reach by no route, and A-B only by its own link.
    let optical = network(
        "spectrum: {guard: 1, formats: [{reach: 10, rate: 50}]}
classes: [{rate: 100}, {rate: 25}]
links: [{from: A, to: B, capacity: 20, length: 9, load: 3}, {from: A, to: C, capacity: 20, length: 9}, {from: B, to: C, capacity: 20, length: 11, load: 1}]
demands: [{from: A, to: B, class: 25, load: 2}]",
    );
    let circuits = network(
        "classes: [{name: a, bandwidth: 3}, {name: b, bandwidth: 2}]
links: [{from: A, to: B, capacity: 20, load: 3}]\ndemands: [{from: A, to: B, class: b, load: 2}]",
    );
    let (found, expected) = (solve(&optical, |_| {}), solve(&circuits, |_| {}));
    assert_eq!(
        (found.method, found.links.len(), found.demands[1].blocking),
        (Method::WithoutContinuity, 3, 1.0)
    );
    assert_eq!(codes(&found), [WarningCode::WithoutContinuity, WarningCode::NeverCarried]);
    assert_close(found.demands[0].blocking, expected.demands[0].blocking, 1e-9);
    assert_close(found.classes[1].blocking, expected.classes[1].blocking, 1e-9);

    let converted = optical.with_assignment(Assignment::NoContinuity).unwrap();
    assert_eq!(solve(&converted, |_| {}).method, Method::ReducedLoad);
    assert_alike(&solve(&converted, |options| options.method = Method::Exact), &found);
}

#[test]
fn the_exact_chain_knows_that_a_call_in_the_middle_of_four_slots_blocks_the_next() {
    let yaml = "spectrum: {assignment: random-fit, guard: 1}\ncomplete: {nodes: 2, capacity: 4, load: 2}";
    // Empty has weight 1, each of the three single calls ρ / 3, and the pair ρ² / 3.
    let exact = |network| solve(&network, |options| options.method = Method::Exact).blocking;
    assert_close(exact(network(yaml)), (2.0 / 3.0 + 4.0 / 3.0) / (1.0 + 2.0 + 4.0 / 3.0), 1e-9);
    assert_close(exact(network(yaml).with_assignment(Assignment::BestFit).unwrap()), erlang_b(2, 2.0), 1e-9);
}

#[test]
fn what_is_for_circuits_refuses_an_optical_network() {
    let optical = network("triangle").with_assignment(Assignment::FirstFit).unwrap();
    let conditioned =
        lossnet_solve::solve(&optical, &Options::default().method(Method::NodeConditioned), &Silent);
    assert!(conditioned.unwrap_err().to_string().contains("is for circuits"));
    let slopes = lossnet_solve::slopes(&optical, &Options::default(), &Silent);
    assert!(slopes.unwrap_err().to_string().contains("are for circuits"));
    assert!(lossnet_solve::follow_folds(&network("nsfnet-elastic"), [1.0, 2.0], &Silent).is_err());
}
