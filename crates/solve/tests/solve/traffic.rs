//! Retries, finite sources, peakedness and renewal arrivals, and the product form of fixed routes.

use lossnet_model::{Network, Silent, WarningCode, erlang_b};
use lossnet_solve::{Error, Method, Options, Solution};

use crate::network;

fn by(method: Method, network: &Network) -> Solution {
    let solution = lossnet_solve::solve(network, &Options::default().method(method), &Silent).unwrap();
    assert!(solution.converged, "{method}");
    solution
}

#[track_caller]
fn assert_near(found: f64, truth: f64, tolerance: f64) {
    assert!((found - truth).abs() <= tolerance * truth, "{found} against {truth}");
}

fn link(capacity: u32, load: f64, keys: &str, retry: &str) -> Network {
    network(&format!(
        "classes: [{{name: a, holding_time: 3, {retry}}}]\ncomplete: {{nodes: 2, capacity: {capacity}, load: {load}, {keys}}}"
    ))
}

#[test]
fn one_link_of_finite_sources_matches_engset() {
    // Engset's recursion for the share of attempts blocked.
    let engset = |circuits: u32, sources: f64, rate: f64| {
        (1..=circuits)
            .map(f64::from)
            .fold(1.0, |b, n| (sources - n) * rate * b / (n + (sources - n) * rate * b))
    };
    for (circuits, sources, load) in [
        (5, 10.0, 2.0),
        (30, 35.0, 33.0),
        (900, 1500.0, 700.0),
        (400, 5000.0, 3000.0),
        (6, 6.0, 5.0),
        (9, 4.0, 1.3),
    ] {
        let truth = engset(circuits, sources, load / (sources - load));
        for method in [Method::Exact, Method::ReducedLoad] {
            let solution = by(method, &link(circuits, load, &format!("sources: {sources}"), ""));
            assert_near(solution.blocking, truth, 1e-6);
            assert_near(
                load * (1.0 - solution.unserved.unwrap()),
                f64::from(circuits) * solution.links[0].utilisation,
                1e-6,
            );
            assert_eq!(solution.warnings, [""; 0]);
        }
    }
}

const MIXED: &str = "classes: [{name: a}, {name: b, bandwidth: 2, holding_time: 4}, {name: c, bandwidth: 3}]
demands:
  - {from: A, to: B, class: a, load: 3, sources: 4}
  - {from: A, to: B, class: a, load: 2, peakedness: 2.5}
  - {from: A, to: B, class: b, load: 1.5, sources: 6}
  - {from: A, to: B, class: c, load: 0.4, peakedness: 1.5}
  - {from: A, to: B, class: b, load: 1}
";

#[test]
fn reduced_load_is_exact_on_one_link_with_any_mix_of_sources_and_peakedness() {
    // Delbrouck's recursion, left to itself, loses every digit on the larger link.
    for (capacity, more) in [(14, 0), (120, 90)] {
        let text = format!(
            "{MIXED}  - {{from: A, to: B, load: {more}}}\nlinks: [{{from: A, to: B, capacity: {capacity}}}]"
        );
        let [exact, reduced] = [Method::Exact, Method::ReducedLoad].map(|method| by(method, &network(&text)));
        exact
            .demands
            .iter()
            .zip(&reduced.demands)
            .for_each(|(a, b)| assert_near(b.blocking, a.blocking, 1e-6));
    }
}

#[test]
fn the_product_form_is_the_chains_solution() {
    let text = "routing: {policy: fixed}
links: [{from: A, to: B, capacity: 5, load: 1}, {from: B, to: C, capacity: 4}, {from: C, to: A, capacity: 3}, {from: C, to: D, capacity: 4, load: 1, sources: 3}]
demands:
  - {from: A, to: C, load: 1, peakedness: 2, routes: [{via: [B]}]}
  - {from: A, to: D, class: b, load: 0.5, sources: 4, routes: [{via: [B, C]}]}
  - {from: B, to: A, load: 0.7, routes: [{via: [C]}]}
  - {from: B, to: A, load: 0.2, routes: [{via: [C]}]}
  - {from: C, to: B, class: b, load: 0, routes: [{via: [A]}]}
classes: [{name: a}, {name: b, bandwidth: 2, holding_time: 3}";
    // A class that reserves, though it has no calls, leaves only the chain.
    let [product, chain] =
        ["]", ", {name: c, reservation: 1}]"].map(|end| by(Method::Exact, &network(&format!("{text}{end}"))));
    assert!(product.product_form && !chain.product_form);
    product.demands.iter().zip(&chain.demands).for_each(|(a, b)| assert_near(a.blocking, b.blocking, 1e-8));
    for (a, b) in product.links.iter().zip(&chain.links) {
        assert_near(a.blocking, b.blocking, 1e-8);
        assert_near(a.utilisation, b.utilisation, 1e-8);
    }
}

#[test]
fn the_product_form_reaches_long_lines_and_tiny_blocking() {
    // Only the narrowest link can fill, so calls that cross them all see Erlang B. Each short route's load is nothing beside that.
    let links =
        (0..30).map(|k| format!("{{from: {k}, to: {}, capacity: {}}}", k + 1, if k == 7 { 20 } else { 45 }));
    let demands = (0..29).map(|k| format!("{{from: {k}, to: {}, load: 1e-14}}", k + 2));
    let [links, demands] = [Vec::from_iter(links), Vec::from_iter(demands)].map(|each| each.join(", "));
    let text = format!(
        "routing: {{policy: fixed, paths: 1}}\nlinks: [{links}]\ndemands: [{{from: 6, to: 9, load: 0.5}}, {demands}]"
    );
    let solution = by(Method::Exact, &network(&text));
    assert_near(solution.demands[0].blocking, erlang_b(20, 0.5), 1e-9);
    assert!(solution.states.is_none() && solution.demands[0].blocking < 1e-24);
}

#[test]
fn the_chain_gives_takacs_for_phase_type_gaps_and_reduced_load_is_near() {
    let phase = |chance: f64, s: f64| chance * 2.0 * chance / (2.0 * chance + s);
    let cases: [(&str, &dyn Fn(f64) -> f64); 2] = [
        ("erlang:3", &|s| (1.0 + s / 3.0).powi(-3)),
        ("hyperexponential:2", &|s| phase(0.5 + 0.15f64.sqrt(), s) + phase(0.5 - 0.15f64.sqrt(), s)),
    ];
    for (law, transform) in cases {
        let terms = (1..=10).map(f64::from).scan(1.0, |term, k| {
            *term *= (11.0 - k) / k * (1.0 / transform(k / 8.0) - 1.0);
            Some(*term)
        });
        let (truth, link) = (1.0 / (1.0 + terms.sum::<f64>()), link(10, 8.0, &format!("gaps: '{law}'"), ""));
        assert_near(by(Method::Exact, &link).blocking, truth, 1e-8);
        assert_near(by(Method::ReducedLoad, &link).blocking, truth, 0.15);
    }
}

#[test]
fn the_chain_gives_the_retrial_queue_of_one_circuit() {
    for delay in [0.03, 3.0, 60.0] {
        let solution =
            by(Method::Exact, &link(1, 0.8, "", &format!("retry: {{probability: 1, delay: {delay}}}")));
        // Its mean orbit is ρ² (1 + δ) / (1 − ρ), with δ in holding times.
        let retries = 3.2 * (3.0 + delay) / delay;
        assert_near(solution.blocking, retries / (retries + 0.8), 1e-6);
        assert_near(solution.links[0].utilisation, 0.8, 1e-6);
        assert!(
            solution.unserved == Some(0.0)
                && solution.warnings.is_empty()
                && solution.most_waiting > Some(50)
        );
    }
}

#[test]
fn reduced_load_is_the_chains_limit_for_long_delays_and_says_that_it_is_an_approximation() {
    for keys in ["", "peakedness: 1.5"] {
        let with = |delay| link(4, 2.5, keys, &format!("retry: {{probability: 0.6, delay: {delay}}}"));
        let reduced = by(Method::ReducedLoad, &with(600));
        assert_near(reduced.blocking, by(Method::Exact, &with(600)).blocking, 2e-3);
        assert!(by(Method::Exact, &with(1)).blocking > 1.1 * reduced.blocking);
        assert_eq!(reduced.typed_warnings[0].code, WarningCode::TrafficApproximated);
    }
    let extended = (0..200).fold(0.0, |blocking, _| erlang_b(10, 5.5 / (1.0 - 0.5 * blocking)));
    assert_near(
        by(Method::ReducedLoad, &link(10, 5.5, "", "retry: {probability: 0.5, delay: 1}")).blocking,
        extended,
        1e-6,
    );
}

#[test]
fn the_unserved_share_is_the_load_less_what_the_chain_carries() {
    for keys in ["", "sources: 7", "peakedness: 2", "gaps: 'erlang:2'", "gaps: 'hyperexponential:2'"] {
        let solution = by(Method::Exact, &link(4, 3.0, keys, "retry: {probability: 0.7, delay: 2}"));
        assert_near(solution.unserved.unwrap(), 1.0 - 4.0 * solution.links[0].utilisation / 3.0, 1e-7);
    }
}

#[test]
fn callers_who_pile_up_have_no_solution_and_an_unproven_cut_off_is_named() {
    let always = "classes: [{name: a, retry: {probability: 1, delay: 1}}]\ncomplete: {nodes: 3, capacity: 2}\ndemands:";
    let with = |load| network(&format!("{always} [{{from: 1, to: 2, load: {load}}}]"));
    assert!(matches!(lossnet_solve::solve(&with(4.5), &Options::default(), &Silent), Err(Error::PilesUp(_))));
    assert_eq!(by(Method::Exact, &with(2.0)).typed_warnings[0].code, WarningCode::CutOff);
}
