use lossnet_model::{Assignment, Policy, Silent, erlang_b};
use lossnet_solve::Method;
use lossnet_study::{
    CompareOptions, ContrastOptions, DesignOptions, Local, MaxLoadOptions, SensitivityOptions,
};

use crate::{case, study};

/// Calls take one slot on their own link, and two round the other way.
const WIDE_ROUND: &str = "spectrum: {formats: [{reach: 1, rate: 2}, {rate: 1}]}\nclasses: [{rate: 2}]\ntotal_load: 15
links: [{from: A, to: B, capacity: 8, length: 1}, {from: A, to: C, capacity: 8, length: 1}, {from: B, to: C, capacity: 8, length: 1}]";

#[test]
fn birman_is_within_a_fifth_of_random_fit_on_nsfnet() {
    let text = lossnet_examples::text("nsfnet-wavelengths").unwrap().replace("first-fit}", "random-fit}");
    let mut options = CompareOptions::default();
    options.simulation.calls = Some(2_000_000);
    let found = case(&text).compare(&options, &Silent).unwrap().result;
    assert_eq!(found.settings.methods, [Method::ReducedLoad]);
    assert!(found.approximations[0].assessment.gap.relative_error.unwrap().abs() < 0.2);
}

#[test]
fn a_sweep_has_no_approximation_once_any_policy_makes_calls_wide() {
    let mut study = study(WIDE_ROUND, Some("1,1.5"));
    study.options.policy = vec![Policy::Fixed];
    study.options.assignment = Some(Assignment::BestFit);
    let narrow = study.run(None, &Local, &Silent).unwrap().result;
    assert_eq!(narrow.settings.comparison.methods, [Method::ReducedLoad]);
    assert!((narrow.points[0].approximations[0].blocking / erlang_b(8, 5.0) - 1.0).abs() < 1e-9);
    assert!(narrow.scenarios[0].contains("best-fit"));

    study.options.policy.push(Policy::Sequential);
    let wide = study.run(None, &Local, &Silent).unwrap().result;
    assert_eq!(wide.settings.comparison.methods, [Method::WithoutContinuity]);
    assert!(wide.verdict.starts_with("There is no approximation") && wide.critical_region.is_none());
    assert!(wide.points.iter().all(|point| point.spectrum.is_some()) && wide.differences.len() == 2);
}

#[test]
fn the_highest_load_of_one_link_of_wide_calls_is_erlangs() {
    let link = case("spectrum: {guard: 2}\ncomplete: {nodes: 2, capacity: 30, load: 1}");
    let options = MaxLoadOptions::default().target(erlang_b(10, 6.0)).precision(0.02).confidence(0.999);
    let found = link.max_load(&options, &Silent).unwrap().result;
    assert!((found.low..=found.high).contains(&6.0));
    let [only] = found.approximations[..] else { panic!() };
    assert!(only.method == Method::WithoutContinuity && (only.load_factor - 6.0).abs() < 1e-3);
}

#[test]
fn planning_by_the_circuit_is_refused() {
    let optical = case(WIDE_ROUND);
    assert!(optical.design(&[], &DesignOptions::default().target(0.01), &Silent).is_err());
    assert!(optical.sensitivity(&SensitivityOptions::default().simulate(true), &Silent).is_err());
}

/// Calls from A to C have two paths of one rank, of which that through B is the busier.
const SQUARE: &str = "routing: {policy: fixed, paths: 2}\nspectrum: {}
links: [{from: A, to: B, capacity: 4, load: 2}, {from: B, to: C, capacity: 4}, {from: A, to: D, capacity: 4}, {from: D, to: C, capacity: 4}]
demands: [{from: A, to: C, load: 2}]";

#[test]
fn the_spread_over_orders_of_tied_paths_runs_from_one_paths_blocking_to_the_others() {
    let square = case(SQUARE);
    assert_eq!(square.describe(false).unwrap().tied_demands, 1);
    let mut options = ContrastOptions::default().ties(6);
    options.simulation = options.simulation.calls(200_000).confidence(0.9999);
    let found = square.contrast_rules(&options, &Silent).unwrap().result;
    let [only] = &found.variants[..] else { panic!() };
    assert!((only.low..=only.high).contains(&erlang_b(4, 4.0)));
    let count =
        |load| only.ties.iter().filter(|own| (own.low..=own.high).contains(&erlang_b(4, load))).count();
    assert!(count(2.0) > 0 && count(4.0) > 0 && count(2.0) + count(4.0) == 6, "{:?}", only.ties);

    let refusal = case(WIDE_ROUND).contrast_rules(&options, &Silent).unwrap_err().to_string();
    assert!(refusal.contains("only one order"), "{refusal}");
}

#[test]
fn exact_planning_keeps_the_converters_the_fibres_and_the_whole_network() {
    const LINE: &str = "routing: {policy: fixed}
links: [{from: A, to: B, capacity: 2, load: 0.3}, {from: B, to: C, capacity: 2, load: 0.3}, {from: D, to: E, capacity: 1, load: 2}]
demands: [{from: A, to: C, load: 0.5}]";
    let fibres = LINE.replace("to: B,", "to: B, fibres: 2,");
    for (spectrum, rest) in
        [("converters: [B]", LINE), ("assignment: most-used", LINE), ("assignment: random-fit", &fibres)]
    {
        let optical = case(&format!("spectrum: {{{spectrum}}}\n{rest}"));
        let exact = lossnet_solve::Options::default().method(Method::Exact);
        let target = lossnet_solve::solve(optical.network(), &exact, &Silent).unwrap().blocking;
        let found = optical.max_load(&MaxLoadOptions::default().target(target), &Silent).unwrap().result;
        assert!(found.exact && (found.load_factor - 1.0).abs() < 1e-6, "{spectrum}: {}", found.load_factor);
    }
}

#[test]
fn fibres_converters_and_lowest_slot_are_not_solved_as_if_they_were_absent() {
    const LINE: &str = "links: [{from: A, to: B, capacity: 6}, {from: B, to: C, capacity: 6}]\ntotal_load: 6";
    let circuits = lossnet_solve::solve(case(LINE).network(), &Default::default(), &Silent).unwrap().blocking;
    for (text, lack) in [
        (format!("spectrum: {{converters: [B]}}\n{LINE}"), "converters"),
        (
            format!("spectrum: {{}}\n{}", LINE.replace("capacity: 6", "capacity: 3, fibres: 2")),
            "several fibres",
        ),
        (format!("spectrum: {{}}\nrouting: {{policy: lowest-slot}}\n{LINE}"), "lowest-slot"),
    ] {
        let found = lossnet_solve::solve(case(&text).network(), &Default::default(), &Silent).unwrap();
        assert!(found.method == Method::WithoutContinuity && (found.blocking / circuits - 1.0).abs() < 1e-6);
        assert!(
            found.warnings.iter().any(|warning| warning.contains(&format!("no approximation for {lack}")))
        );
    }
}

#[test]
fn the_highest_load_with_many_paths_leaves_out_a_solver_that_nobody_named() {
    let many = case(&lossnet_examples::text("nsfnet-wavelengths").unwrap().replace("paths: 5", "paths: 12"));
    let found =
        many.max_load(&MaxLoadOptions::default().target(0.05).precision(0.05), &Silent).unwrap().result;
    assert!(
        found.approximations.is_empty() && found.warnings[0].contains("left out"),
        "{:?}",
        found.warnings
    );
    let at = many.network().with_load_factor(found.load_factor).unwrap();
    let blocking = lossnet_sim::simulate(&at, &lossnet_sim::Options::default().calls(300_000), &Silent)
        .unwrap()
        .blocking;
    assert!((0.03..0.07).contains(&blocking), "{blocking}");
}

#[test]
fn a_timeline_resizes_every_fibre_as_the_exact_chain_does() {
    let case = case(
        "spectrum: {converters: [B]}\nrouting: {paths: 1}
links: [{from: A, to: B, capacity: 2, fibres: 2}, {from: B, to: C, capacity: 3}]
demands: [{from: A, to: C, load: 1.5}, {from: A, to: B, load: 1}]
timeline: {end: 4, changes: [{at: 1, link: {from: A, to: B}, capacity: 1}, {at: 2.5, link: {from: A, to: B}, capacity: 2}]}",
    );
    let exact = lossnet_solve::Options::default().method(Method::Exact);
    let exact = lossnet_solve::solve(case.network(), &exact, &Silent).unwrap();
    let run =
        case.simulate(&lossnet_sim::Options::default().calls(500_000).confidence(0.9999), &Silent).unwrap();
    assert!(exact.periods[1].blocking > 2.0 * exact.periods[0].blocking);
    for (found, truth) in run.periods.iter().zip(&exact.periods) {
        assert!((found.low..=found.high).contains(&truth.blocking), "{found:?} beside {truth:?}");
        assert!(
            (found.cut_off_low..=found.cut_off_high).contains(&truth.cut_off.unwrap()),
            "{found:?} beside {truth:?}"
        );
    }
}
