//! The methods on a timeline, against formulas and against each other.

use lossnet_model::{Network, Policy, Silent, WarningCode, erlang_b};
use lossnet_solve::{DepartureRates, Method, Options, Solution};

use crate::network;

fn by(options: Options, network: &Network) -> Solution {
    let solution = lossnet_solve::solve(network, &options, &Silent).unwrap();
    assert!(solution.converged);
    solution
}

fn periods(method: Method, text: &str) -> Vec<f64> {
    by(Options::default().method(method), &network(text))
        .periods
        .iter()
        .map(|period| period.blocking)
        .collect()
}

#[track_caller]
fn assert_near(found: &[f64], truth: &[f64], tolerance: f64) {
    let is_near = |(found, truth): (&f64, &f64)| (found - truth).abs() <= tolerance * truth;
    assert!(found.len() == truth.len() && found.iter().zip(truth).all(is_near), "{found:?} for {truth:?}");
}

// One circuit that starts idle is busy with the chance a (1 − exp(−(1 + a) t)) / (1 + a).
#[test]
fn one_circuit_fills_as_its_forward_equation_says() {
    let text = "links: [{name: g, capacity: 0, load: 3}]\ntimeline: {end: 1, step: 0.25, changes: [{at: 0, link: g, capacity: 1}]}";
    let truth = [0.0, 1.0, 2.0, 3.0].map(|start: f64| 0.75 * (1.0 - (-start).exp() + (-start - 1.0).exp()));
    assert_near(&periods(Method::Exact, text), &truth, 1e-9);
    assert_near(&periods(Method::ReducedLoad, text), &truth, 1e-5);
    assert_near(&periods(Method::SteadyPeriods, text), &[0.75; 4], 1e-9);
}

#[test]
fn on_one_link_the_forward_equations_are_the_chain_in_short_cycles_and_long() {
    for length in [0.05, 1.0, 300.0] {
        let changes =
            ["load_factor: 1.5", "link: g, capacity: 20", "load_factor: 0.4", "link: g, capacity: 30"];
        let changes = Vec::from_iter(
            changes
                .iter()
                .zip(0..)
                .map(|(change, at)| format!("{{at: {}, {change}}}", f64::from(at) * length)),
        );
        let text = format!(
            "links: [{{name: g, capacity: 30, load: 20}}]\ntimeline: {{end: {}, repeat: true, changes: [{}]}}",
            4.0 * length,
            changes.join(", ")
        );
        assert_near(&periods(Method::ReducedLoad, &text), &periods(Method::Exact, &text), 2e-3);
    }
}

#[test]
fn long_after_a_change_each_method_is_in_its_steady_state() {
    let extras = [
        "",
        "spectrum: {assignment: random-fit}",
        "spectrum: {assignment: no-continuity}",
        "classes: [{name: a, retry: {probability: 0.5, delay: 1}}]",
        "classes: [{name: a}, {name: b, bandwidth: 2, holding_time: 2}]\ndemands: [{from: 1, to: 2, class: b, load: 0.3}]",
    ];
    for (policy, extra) in crate::CLASSICAL.iter().zip(extras.iter().cycle()).chain([(&Policy::Priced, &"")])
    {
        let text = format!(
            "routing: {{policy: {policy}, levels: [2]}}\ncomplete: {{nodes: 3, capacity: 2, load: 0.5}}\n{extra}"
        );
        let timed = network(&format!(
            "{text}\ntimeline: {{end: 200, step: 100, changes: [{{at: 1, load_factor: 2}}]}}"
        ));
        for method in [Method::ReducedLoad, Method::SteadyPeriods, Method::Exact] {
            let options = Options::default().method(method).departure_rates(DepartureRates::PerClass);
            // A timeline keeps the prices that it starts with.
            let held = network(&text).with_prices(&timed.link_prices()).unwrap();
            let steady = by(options.clone(), &held.with_load_factor(2.0).unwrap());
            assert_near(&[by(options, &timed).periods[1].blocking], &[steady.blocking], 2e-3);
        }
    }
}

#[test]
fn the_usual_steps_agree_with_far_shorter_ones_through_a_surge_and_a_failure() {
    for policy in [Policy::LeastLoaded, Policy::MostAvailable, Policy::Dar] {
        let mesh = network(&format!(
            "routing: {{policy: {policy}, reservation: 1}}\ncomplete: {{nodes: 6, capacity: 100, load: 88}}
timeline: {{end: 6, step: 1, changes: [{{at: 1, load_factor: 1.4}}, {{at: 2, link: {{from: 1, to: 2}}, capacity: 0}}, {{at: 3, load_factor: 0.8}}]}}"
        ));
        let [usual, fine] =
            [Options::default(), Options::default().tolerance(5e-4)].map(|options| by(options, &mesh));
        let blocking =
            |solution: &Solution| Vec::from_iter(solution.periods.iter().map(|period| period.blocking));
        assert_near(&blocking(&usual), &blocking(&fine), 6e-3);
        assert_eq!(usual.typed_warnings[0].code, WarningCode::Unvalidated);
    }
}

// With so many circuits each class's calls are Poisson, and only what the link forgets decides the rare blocking.
#[test]
fn classes_that_differ_are_followed_exactly_on_a_link_that_hardly_fills() {
    let text = "classes: [{name: a}, {name: b, bandwidth: 3, holding_time: 4}]\nlinks: [{name: g, capacity: 40}]
demands: [{name: a, load: 2, routes: [{links: [g]}]}, {name: b, class: b, load: 1, routes: [{links: [g]}]}]
timeline: {end: 6, step: 2, changes: [{at: 0, demand: b, load_factor: 2}, {at: 2, demand: a, load_factor: 0.5}]}";
    assert_near(&periods(Method::ReducedLoad, text), &periods(Method::Exact, text), 0.02);
}

#[test]
fn the_chain_counts_the_calls_that_a_failure_cuts_off() {
    let failing = network(
        "links: [{name: g, capacity: 10, load: 8}]\ntimeline: {end: 2, changes: [{at: 1, link: g, capacity: 0}]}",
    );
    let solution = by(Options::default().method(Method::Exact), &failing);
    assert_near(&[solution.periods[1].cut_off.unwrap()], &[8.0 * (1.0 - erlang_b(10, 8.0))], 1e-9);
    assert_near(&[solution.blocking], &[f64::midpoint(erlang_b(10, 8.0), 1.0)], 1e-9);
}

#[test]
fn the_forward_equations_refuse_calls_that_are_not_poisson() {
    let few = network("links: [{name: g, capacity: 3, load: 2, sources: 5}]\ntimeline: {end: 2}");
    let refusal = lossnet_solve::solve(&few, &Options::default(), &Silent).unwrap_err();
    assert!(refusal.to_string().contains("needs Poisson calls"));
}
