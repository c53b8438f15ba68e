//! Retries, finite sources, peakedness and renewal arrivals, against their formulas.

use lossnet_model::{Silent, WarningCode, erlang_b};
use lossnet_sim::{Engine, Error, Estimator, Holding, Options, Simulation};

use crate::{assert_covers, network, simulate, strict};

/// The pooled chain, the calendar, and with slots the thinned chain.
const ENGINES: [(Engine, &str); 3] = [
    (Engine::Uniformised, ""),
    (Engine::Calendar, ""),
    (Engine::Uniformised, "spectrum: {assignment: first-fit}"),
];

/// The share of attempts blocked and the mean calls carried, on one link whose rate with n calls is `rate(n)`.
fn birth_and_death(circuits: u32, rate: impl Fn(f64) -> f64) -> (f64, f64) {
    let (mut weight, mut total, mut attempts, mut carried) = (1.0, 1.0, rate(0.0), 0.0);
    for calls in (1..=circuits).map(f64::from) {
        weight *= rate(calls - 1.0) / calls;
        (total, attempts, carried) =
            (total + weight, attempts + weight * rate(calls), carried + weight * calls);
    }
    (weight * rate(circuits.into()) / attempts, carried / total)
}

#[track_caller]
fn assert_carries(result: &Simulation, carried: f64, load: f64, circuits: f64) {
    let (unserved, demand) = (1.0 - carried / load, &result.demands[0]);
    for (low, high) in
        [(result.unserved_low, result.unserved_high), (demand.unserved_low, demand.unserved_high)]
    {
        assert!((low.unwrap()..=high.unwrap()).contains(&unserved), "{unserved} against {low:?} to {high:?}");
    }
    // The samples of the occupancy are enough for a standard error below 0.01.
    assert!((result.links[0].utilisation - carried / circuits).abs() < 0.03, "{:?}", result.links[0]);
}

#[test]
fn sources_and_peakedness_match_engset_and_pascal_whatever_the_holding_times() {
    let cases: [(&str, &dyn Fn(f64) -> f64); 4] = [
        ("sources: 12", &|n| (12.0 - n) * 6.0 / 6.0),
        ("sources: 9", &|n| (9.0 - n) * 6.0 / 3.0),
        ("peakedness: 3", &|n| 2.0 + n * 2.0 / 3.0),
        ("peakedness: 0.75", &|n| 8.0 - n / 3.0),
    ];
    for (key, rate) in cases {
        let (blocking, carried) = birth_and_death(7, rate);
        let text = format!(
            "classes: [{{name: a, holding_time: 3}}]\ncomplete: {{nodes: 2, capacity: 7, load: 6, {key}}}"
        );
        let lognormal = (Engine::Auto, "", Holding::Lognormal(1.5));
        for (engine, more, holding) in
            ENGINES.map(|(engine, more)| (engine, more, Holding::Exponential)).into_iter().chain([lognormal])
        {
            let result = simulate(
                &network(&format!("{text}\n{more}")),
                strict(1_000_000).engine(engine).holding(holding),
                |_| {},
            );
            assert_covers(&result, blocking);
            assert_carries(&result, carried, 6.0, 7.0);
            assert!(
                result.estimator == Estimator::Plain && result.high - result.low < 0.1 * blocking,
                "{key}"
            );
        }
    }
}

#[test]
fn renewal_arrivals_match_takacs() {
    // Each law's Laplace transform. The hyperexponential's phases have chances (1 ± √0.6) / 2.
    let phase = |chance: f64, s: f64| chance * 2.0 * chance / (2.0 * chance + s);
    let cases: [(&str, &dyn Fn(f64) -> f64); 3] = [
        ("deterministic", &|s| (-s).exp()),
        ("erlang:3", &|s| (1.0 + s / 3.0).powi(-3)),
        ("hyperexponential:2", &|s| phase(0.5 + 0.15f64.sqrt(), s) + phase(0.5 - 0.15f64.sqrt(), s)),
    ];
    for (law, transform) in cases {
        let terms = (1..=6).map(f64::from).scan(1.0, |term, k| {
            *term *= (7.0 - k) / k * (1.0 / transform(k / 4.5) - 1.0);
            Some(*term)
        });
        let blocking = 1.0 / (1.0 + terms.sum::<f64>());
        let link = network(&format!("complete: {{nodes: 2, capacity: 6, load: 4.5, gaps: '{law}'}}"));
        let result = simulate(&link, strict(1_000_000), |_| {});
        assert_covers(&result, blocking);
        assert_carries(&result, 4.5 * (1.0 - blocking), 4.5, 6.0);
    }
}

#[test]
fn callers_who_always_retry_are_all_carried_and_on_one_circuit_match_the_retrial_queue() {
    // In the M/M/1 retrial queue the mean orbit is ρ² (1 + δ) / (1 − ρ), and each of those retries at the rate 1 / δ.
    for (engine, more) in ENGINES {
        for delay in [0.05, 2.0] {
            let text = format!(
                "classes: [{{name: a, retry: {{probability: 1, delay: {delay}}}}}]\ncomplete: {{nodes: 2, capacity: 1, load: 0.5}}\n{more}"
            );
            let result = simulate(
                &network(&text),
                strict(if delay < 1.0 { 20_000_000 } else { 3_000_000 }).engine(engine),
                |_| {},
            );
            let retries = 0.5 * (1.0 + delay) / delay;
            assert_covers(&result, retries / (retries + 0.5));
            assert_carries(&result, 0.5, 0.5, 1.0);
            assert_eq!(result.warnings, [""; 0]);
        }
    }
}

#[test]
fn retries_after_long_delays_are_further_poisson_load() {
    let blocking = (0..200).fold(0.0, |blocking, _| erlang_b(5, 4.0 / (1.0 - 0.7 * blocking)));
    let text = "classes: [{name: a, retry: {probability: 70%, delay: 300}}]\ncomplete: {nodes: 2, capacity: 5, load: 4}";
    for (engine, more) in ENGINES {
        assert_covers(
            &simulate(&network(&format!("{text}\n{more}")), strict(2_000_000).engine(engine), |_| {}),
            blocking,
        );
    }
}

#[test]
fn callers_who_pile_up_end_the_run_however_long_it_was_to_be() {
    let always = "classes: [{name: a, retry: {probability: 1, delay: 0.2}}]";
    // A count of circuits shows the first. In the second, two links have 20 circuits for 21 erlangs.
    let by_count = format!("{always}\ncomplete: {{nodes: 2, capacity: 10, load: 10}}");
    let by_running =
        format!("{always}\ncomplete: {{nodes: 3, capacity: 10}}\ndemands: [{{from: 1, to: 2, load: 21}}]");
    for (text, cause) in [(by_count, "need 10.0 circuits of link"), (by_running, "in their thousands")] {
        for (engine, more) in ENGINES {
            let options = Options::default().calls(10u64.pow(15)).engine(engine).streams(2);
            let outcome = lossnet_sim::simulate(&network(&format!("{text}\n{more}")), &options, &Silent);
            assert!(matches!(&outcome, Err(Error::PilesUp(said)) if said.contains(cause)), "{outcome:?}");
        }
    }
}

#[test]
fn a_run_too_short_for_them_to_pile_up_says_that_they_were_growing() {
    let text = "classes: [{name: a, retry: {probability: 1, delay: 1}}]\ncomplete: {nodes: 3, capacity: 10}
demands: [{from: 1, to: 2, load: 22}]";
    let result = simulate(&network(text), strict(100_000).warmup(2000), |_| {});
    assert!(
        result.typed_warnings.iter().any(|warning| warning.code == WarningCode::PilingUp),
        "{:?}",
        result.warnings
    );
}
