use crate::{assert_close, network, solve};
use lossnet_solve::{DepartureRates, Method};

/// Each class's blocking on one link, by summing the product form over all states.
fn knapsack(capacity: u32, [(narrow, a), (wide, b)]: [(u32, f64); 2]) -> [f64; 2] {
    let term = |load: f64, calls: u32| (1..=calls).map(|k| load / f64::from(k)).product::<f64>();
    let up_to = |most: i64| {
        let states = (0..=capacity).flat_map(|m| (0..=capacity).map(move |n| (m, n)));
        states
            .filter(|(m, n)| i64::from(m * narrow + n * wide) <= most)
            .map(|(m, n)| term(a, m) * term(b, n))
            .sum::<f64>()
    };
    [narrow, wide]
        .map(|bandwidth| 1.0 - up_to(i64::from(capacity) - i64::from(bandwidth)) / up_to(capacity.into()))
}

const CLASSES: &str = "classes: [{name: voice}, {name: video, bandwidth: 4, holding_time: 7}]\n";

#[test]
fn one_link_follows_kaufman_and_roberts_whatever_the_holding_times() {
    let link = network(&format!(
        "{CLASSES}links: [{{from: A, to: B, capacity: 30, load: 12}}]\ndemands: [{{from: A, to: B, class: video, load: 3}}]"
    ));
    for method in [Method::ReducedLoad, Method::Exact] {
        let solution = solve(&link, |options| options.method = method);
        for (class, expected) in solution.classes.iter().zip(knapsack(30, [(1, 12.0), (4, 3.0)])) {
            assert_close(class.blocking, expected, 1e-8);
        }
    }
}

#[test]
fn fixed_routing_gives_the_knapsack_approximation() {
    let line = network(&format!(
        "{CLASSES}routing: {{policy: fixed}}
links: [{{from: A, to: B, capacity: 20}}, {{from: B, to: C, capacity: 26}}]
demands: [{{from: A, to: C, load: 9}}, {{from: A, to: C, class: video, load: 2.5}}]"
    ));
    let (mut first, mut second) = ([0.0; 2], [0.0; 2]);
    let thinned = |by: [f64; 2]| [(1, 9.0 * (1.0 - by[0])), (4, 2.5 * (1.0 - by[1]))];
    for _ in 0..200 {
        first = knapsack(20, thinned(second));
        second = knapsack(26, thinned(first));
    }
    for (class, demand) in solve(&line, |_| {}).demands.iter().enumerate() {
        assert_close(demand.blocking, 1.0 - (1.0 - first[class]) * (1.0 - second[class]), 1e-6);
    }
}

#[test]
fn theorem_one_makes_equation_sixteen_exact_for_rates_of_its_form() {
    // Calls that all meet the same reservation have rates a·φ(i + b)/φ(i), with φ a step at C − r.
    let reserved = network(&format!(
        "{CLASSES}routing: {{policy: sequential, reservation: 5}}
links: [{{name: dead, capacity: 0}}, {{name: live, capacity: 30}}]
demands:
- {{name: a, load: 10, routes: &both [{{links: [dead]}}, {{links: [live]}}]}}
- {{name: b, class: video, load: 3, routes: *both}}"
    ));
    let approximate = solve(&reserved, |options| options.departure_rates = DepartureRates::PerClass);
    let exact = solve(&reserved, |options| options.method = Method::Exact);
    for ((approximate, exact), expected) in
        approximate.demands.iter().zip(&exact.demands).zip(knapsack(25, [(1, 10.0), (4, 3.0)]))
    {
        assert_close(approximate.blocking, expected, 1e-9);
        assert_close(exact.blocking, expected, 1e-8);
    }

    // With a common rate the link acts as if both classes had the holding time at which circuits are released.
    let common = solve(&reserved, |_| {});
    let [voice, video] = [0, 1].map(|k| 1.0 - common.demands[k].blocking);
    let holding_time = (10.0 * voice + 12.0 * video) / (10.0 * voice + 12.0 / 7.0 * video);
    assert_close(
        1.0 - video,
        knapsack(25, [(1, 10.0 * holding_time), (4, 3.0 / 7.0 * holding_time)])[1],
        1e-9,
    );
    assert!(common.warnings[0].contains("Gersht-Lee"));
}

#[test]
fn doubling_every_bandwidth_and_capacity_changes_nothing() {
    for &policy in crate::CLASSICAL {
        let blocking = |unit: u32| {
            let routing =
                format!("routing: {{policy: {policy}, reservation: {unit}, levels: [{}]}}", 3 * unit);
            let text = format!(
                "{routing}\nclasses: [{{name: c, bandwidth: {unit}}}]\ncomplete: {{nodes: 4, capacity: {}, load: 9}}",
                12 * unit
            );
            solve(&network(&text), |_| {}).blocking
        };
        assert_close(blocking(2), blocking(1), 1e-6);
    }
}

#[test]
fn a_class_that_reserves_on_one_link_follows_the_birth_and_death_chain() {
    let text = "classes: [{name: urgent}, {name: routine, reservation: 3}]\nlinks: [{from: A, to: B, capacity: 12}]\n\
        demands: [{from: A, to: B, class: urgent, load: 4}, {from: A, to: B, class: routine, load: 7}]";
    // Routine calls are taken while fewer than 9 circuits are busy.
    let mut chances = vec![1.0];
    for busy in 0..12 {
        chances.push(chances[busy] * if busy < 9 { 11.0 } else { 4.0 } / (busy + 1) as f64);
    }
    let tail = |busy: usize| chances[busy..].iter().sum::<f64>() / chances.iter().sum::<f64>();
    for method in [lossnet_solve::Method::ReducedLoad, lossnet_solve::Method::Exact] {
        let solution = solve(&network(text), |options| options.method = method);
        assert_close(solution.demands[0].blocking, tail(12), 1e-6);
        assert_close(solution.demands[1].blocking, tail(9), 1e-6);
    }
}
