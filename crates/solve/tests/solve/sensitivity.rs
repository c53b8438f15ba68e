//! The adjoint, against formulas and against plain differences of solves.

use lossnet_model::{Network, Silent, Variation, erlang_b};
use lossnet_solve::{Method, Options, Slopes, slopes};

use crate::{assert_close, generated, link, network, solve};

fn adjoint(network: &Network) -> Slopes {
    let found = slopes(network, &Options::default().tolerance(1e-10), &Silent).unwrap();
    assert!(found.solution.converged, "{:?}", found.solution.warnings);
    found
}

fn lost(network: &Network, variation: Variation) -> f64 {
    let varied = network.varied(&variation).unwrap();
    let options = Options::default().tolerance(1e-12).second_start(false).critical_check(false);
    solve(&varied, |own| *own = options).blocking * varied.total_load()
}

/// Marginal losses are exact. A circuit is a finite step, so its value is only within `margin` of the largest.
#[track_caller]
fn assert_matches_differences(network: &Network, margin: f64, what: &str) {
    let (found, here) = (adjoint(network), lost(network, Variation::default()));
    let largest = |values: &[f64]| values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    for (demand, ours) in network.demand_ids().zip(&found.marginal_losses) {
        let base = network.demand(demand).base_load;
        let step = 1e-5 * base.max(0.1);
        let [one, two] = [1.0, 2.0]
            .map(|steps| lost(network, Variation::default().load(demand, base + steps * step)) - here);
        let theirs = (4.0 * one - two) / (2.0 * step * network.load_factor());
        assert!(
            (ours - theirs).abs() <= 1e-4 * largest(&found.marginal_losses),
            "{what}, {demand:?}: {ours} for {theirs}"
        );
    }
    for (link, ours) in network.link_ids().zip(&found.circuit_values) {
        let theirs =
            here - lost(network, Variation::default().capacity(link, network.link(link).capacity + 1));
        assert!(
            (ours - theirs).abs() <= margin * largest(&found.circuit_values),
            "{what}, {link:?}: {ours} for {theirs}"
        );
    }
}

#[test]
fn one_link_has_erlangs_derivatives_by_either_method() {
    for (capacity, load) in [(0, 2.0), (1, 0.5), (10, 8.0), (30, 3.0), (40, 200.0)] {
        let [blocking, with_one_more] = [capacity, capacity + 1].map(|circuits| erlang_b(circuits, load));
        for method in [Method::ReducedLoad, Method::Exact] {
            let found = slopes(&link(capacity, load), &Options::default().method(method), &Silent).unwrap();
            assert_close(found.circuit_values[0], load * (blocking - with_one_more), 1e-6);
            let marginal_loss = blocking * (1.0 + f64::from(capacity) - load + load * blocking);
            assert_close(found.marginal_losses[0], marginal_loss, 1e-3);
        }
    }
}

#[test]
fn the_adjoint_matches_differences_for_every_policy_on_every_kind_of_route() {
    let meshes = ["", "paths: 2", "paths: 4"];
    let classes = [
        "[{name: a}, {name: b}]",
        "[{name: a, reservation: 1}, {name: b, bandwidth: 3}]",
        "[{name: a}, {name: b, bandwidth: 2, holding_time: 4}]",
    ];
    for (&policy, (routes, classes)) in crate::CLASSICAL.iter().flat_map(|policy| {
        meshes.into_iter().flat_map(move |routes| classes.map(|classes| (policy, (routes, classes))))
    }) {
        let mut text = format!(
            "routing: {{policy: {policy}, reservation: 2, levels: [3, 6], {routes}}}\nclasses: {classes}\nlinks:\n"
        );
        // With paths, one pair has no link, and so a primary of two.
        let links = [(0, 1, 24), (1, 2, 30), (2, 3, 21), (0, 3, 35), (0, 2, 18), (1, 3, 27)];
        for (from, to, capacity) in links.into_iter().take(if routes.is_empty() { 6 } else { 5 }) {
            text += &format!(
                "- {{from: {from}, to: {to}, capacity: {capacity}, load: {}}}\n",
                0.7 * f64::from(capacity)
            );
        }
        text += "demands: [{from: 1, to: 3, class: b, load: 1.5}, {from: 0, to: 1, class: b, load: 1}, {from: 2, to: 3, class: b, load: 0}]";
        assert_matches_differences(&network(&text), 0.08, &text);
    }
}

#[test]
fn the_adjoint_matches_differences_from_rare_blocking_through_the_knee_to_overload() {
    for factor in [0.5, 0.75, 0.85, 0.9, 1.3] {
        let mesh = generated(6, 120, 3).with_reservation(3).unwrap().with_load_factor(factor).unwrap();
        assert_matches_differences(&mesh, 0.1, &format!("load factor {factor}"));
    }
}

#[test]
fn links_without_circuits_or_traffic_and_demands_without_routes_have_their_values_too() {
    let text = "nodes: [Z]\nlinks: [{from: A, to: B, capacity: 0, load: 3}, {from: B, to: C, capacity: 2}, \
        {from: A, to: C, capacity: 20, load: 1}]\ndemands: [{from: A, to: Z, load: 1}]";
    assert_matches_differences(&network(text), 0.1, text);
    assert_eq!(adjoint(&network(text)).marginal_losses[2], 1.0);
}

#[test]
fn the_derivatives_do_not_depend_on_the_threads() {
    let mesh = generated(30, 40, 1).with_reservation(3).unwrap().with_load_factor(0.85).unwrap();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| adjoint(&mesh))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn methods_without_derivatives_are_refused_and_too_few_rounds_are_told() {
    let mesh = network("six-node-moderate");
    for options in [Options::default().method(Method::NodeConditioned), Options::default().truncation(0.999)]
    {
        assert!(slopes(&mesh, &options, &Silent).unwrap_err().to_string().contains("sensitivities"));
    }
    assert!(!slopes(&mesh, &Options::default().max_iterations(3), &Silent).unwrap().solution.converged);
}
