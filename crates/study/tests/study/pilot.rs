//! The short simulation by which a solve checks itself, on networks whose true blocking is known.

use lossnet_model::{Silent, Warning, WarningCode, erlang_b};
use lossnet_sim::Holding;
use lossnet_solve::{Direction, Method, Options, Solution};
use lossnet_study::Case;

use crate::case;

fn solved_with(case: &Case, options: &Options) -> Solution {
    case.solve(options, Holding::Exponential, &Silent).unwrap().result
}

fn solved(text: &str) -> Solution {
    solved_with(&case(text), &Options::default())
}

fn alarm(solution: &Solution) -> Option<&Warning> {
    solution.typed_warnings.iter().find(|warning| warning.code == WarningCode::CriticalLoad)
}

fn direction(solution: &Solution) -> Option<Direction> {
    solution.critical_check.as_ref()?.direction
}

/// Units of one circuit that each try all the others in turn, and so are one Erlang group.
fn hunt_group(units: usize, load: f64) -> String {
    let links = Vec::from_iter((0..units).map(|unit| format!("{{name: u{unit}, capacity: 1}}")));
    let demand = |first: usize| {
        let routes =
            Vec::from_iter((0..units).map(|step| format!("{{links: [u{}]}}", (first + step) % units)));
        format!("{{name: d{first}, load: {}, routes: [{}]}}", load / units as f64, routes.join(", "))
    };
    let demands = Vec::from_iter((0..units).map(demand));
    format!(
        "routing: {{policy: sequential}}\nlinks: [{}]\ndemands: [{}]",
        links.join(", "),
        demands.join(", ")
    )
}

/// A group of 30 circuits that overflows to one of 10, which makes an Erlang group of 40.
fn overflow(load: f64, more_links: &str) -> String {
    format!(
        "routing: {{policy: sequential}}\nlinks: [{{name: a, capacity: 30}}, {{name: b, capacity: 10}}{more_links}]\n\
         demands: [{{name: d, load: {load}, routes: [{{links: [a]}}, {{links: [b]}}]}}]"
    )
}

#[test]
fn groups_that_pass_calls_on_are_called_too_low_with_the_simulated_figure_and_the_way_to_the_exact_one() {
    for (text, truth) in [(hunt_group(9, 7.2), erlang_b(9, 7.2)), (overflow(28.0, ""), erlang_b(40, 28.0))] {
        let solution = solved(&text);
        let simulated = solution.critical_check.as_ref().unwrap().simulated.unwrap();
        assert!((simulated.value - truth).abs() < simulated.high - simulated.low, "{simulated:?}");
        assert!(direction(&solution) == Some(Direction::TooLow) && solution.blocking < 0.7 * truth);
        let said = alarm(&solution).unwrap().to_string();
        assert!(
            said.contains("95% interval") && said.contains("--method exact") && !said.contains("node"),
            "{said}"
        );
    }
}

#[test]
fn a_chain_that_would_take_long_is_not_advised() {
    let said = alarm(&solved("six-node-moderate")).unwrap().to_string();
    assert!(said.contains("too low") && !said.contains("exact"), "{said}");
}

#[test]
fn a_tiny_chain_decides_where_blocking_is_too_rare_for_a_pilot() {
    let said = alarm(&solved(&overflow(17.5, ""))).unwrap().to_string();
    let truth = lossnet_model::words::percent(erlang_b(40, 17.5));
    assert!(said.contains(&format!("the exact chain gives {truth}")), "{said}");
}

#[test]
fn a_demand_that_is_far_off_is_named_though_the_network_is_not() {
    let solution = solved(
        &overflow(34.0, ", {name: big, capacity: 100, load: 95}").replace("[{name: d", "[{name: small"),
    );
    let small = solution.demands.iter().find(|found| found.demand.title() == "small").unwrap();
    assert!(direction(&solution).is_none() && small.likely_underestimated);
    assert!((small.simulated.unwrap().value / erlang_b(40, 34.0) - 1.0).abs() < 0.1);
    assert!(alarm(&solution).unwrap().message.contains("small blocks"));
}

#[test]
fn the_solvers_own_alarm_is_dropped_where_the_pilot_clears_it() {
    let mesh = case("six-node-moderate");
    let is_cleared = |step: u32| {
        let network = mesh.network().with_load_factor(1.27 + 0.01 * f64::from(step)).unwrap();
        let alone = lossnet_solve::solve(&network, &Options::default(), &Silent).unwrap();
        let overrides = lossnet_scenario::Overrides::default().load_factor(network.load_factor());
        alarm(&alone).is_some()
            && direction(&solved_with(
                &Case::new(mesh.scenario().clone().with(&overrides)).unwrap(),
                &Options::default(),
            ))
            .is_none()
    };
    assert!((0..6).any(is_cleared));
}

#[test]
fn optical_networks_are_checked_too() {
    let line = "spectrum: {assignment: first-fit}\nrouting: {policy: fixed}\n\
                links: [{from: A, to: B, capacity: 12}, {from: B, to: C, capacity: 12}, {from: C, to: D, capacity: 12}]\n\
                demands: [{from: A, to: D, load: 7}]";
    // The three links are always alike, and so are one Erlang group.
    let check = solved(line).critical_check.unwrap();
    assert!((check.simulated.unwrap().value / erlang_b(12, 7.0) - 1.0).abs() < 0.1);
    assert_eq!(check.direction, Some(Direction::TooHigh));
}

#[test]
fn no_pilot_runs_where_it_is_turned_off_or_the_result_is_exact() {
    let hunting = case(&hunt_group(5, 4.0));
    for solution in [
        solved_with(&hunting, &Options::default().critical_check(false)),
        solved_with(&hunting, &Options::default().method(Method::Exact)),
        solved("links: [{name: a, capacity: 900, load: 1000}]"),
    ] {
        assert!(
            solution.warnings.is_empty()
                && solution.critical_check.and_then(|check| check.simulated).is_none()
        );
    }
}

#[test]
fn a_pilot_repeats_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| solved("triangle"))
    });
    assert!(one == three && one.critical_check.unwrap().simulated.is_some());
}
