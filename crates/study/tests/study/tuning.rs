//! Tuning, judged by the exact chain and by the true optimum.

use lossnet_model::{Policy, Silent, WarningCode};
use lossnet_solve::{BoundOptions, Method};
use lossnet_study::{
    Case, CompareOptions, ContrastOptions, DesignOptions, MaxLoadOptions, Per, Tunable, TuneOptions, Tuning,
    Vary,
};

use crate::case;

const TRIANGLE: &str = "load_factor: 1.5\nrouting: {policy: sequential}\nlinks: [{from: A, to: B, capacity: 5, load: 3.5}, \
    {from: A, to: C, capacity: 3, load: 2}, {from: B, to: C, capacity: 4, load: 3}]";

fn options() -> TuneOptions {
    TuneOptions::default().calls(300_000).confidence(0.999)
}

fn tune(text: &str, options: &TuneOptions) -> Tuning {
    case(text).tune(options, &Silent).unwrap().result
}

fn exactly(case: &Case) -> lossnet_solve::Solution {
    lossnet_solve::solve(case.network(), &lossnet_solve::Options::default().method(Method::Exact), &Silent)
        .unwrap()
}

#[test]
fn a_tuned_triangle_is_near_the_optimum_and_its_intervals_hold_the_truth() {
    let tuning = tune(TRIANGLE, &options());
    let [given, tuned] = [TRIANGLE, &tuning.tuned_scenario].map(|text| exactly(&case(text)).blocking);
    let optimal = case(TRIANGLE).bounds(&BoundOptions::default(), &Silent).unwrap().optimal.unwrap();
    assert!(tuning.improved && tuning.bound == Some(optimal));
    assert!((0.0..0.15).contains(&((tuned - optimal) / (given - optimal))), "{given}, {tuned}, {optimal}");
    assert!((tuning.gain_low..tuning.gain_high).contains(&(given - tuned)), "{}", tuning.verdict);
    for own in &tuning.loads {
        let at = lossnet_scenario::Overrides::default().load_factor(own.load_factor);
        let truth =
            exactly(&Case::new(case(&tuning.tuned_scenario).scenario().clone().with(&at)).unwrap()).blocking;
        assert!((own.best.low..own.best.high).contains(&truth), "{own:?}: {truth}");
    }
    assert_eq!(tuning.loads.len(), 3);
}

#[test]
fn learnt_prices_beat_every_policy_on_the_papers_network() {
    let tuning = Case::example("six-node-moderate")
        .unwrap()
        .tune(&options().calls(2_000_000), &Silent)
        .unwrap()
        .result;
    let unpriced = tuning
        .rules
        .iter()
        .filter(|rule| rule.policy != Policy::Priced)
        .map(|rule| rule.low)
        .fold(1.0, f64::min);
    assert!(
        tuning.best.policy == Policy::Priced
            && tuning.best.high < unpriced
            && tuning.bound.unwrap() < tuning.best.low
    );
}

#[test]
fn a_rule_that_nothing_beats_is_written_as_it_was() {
    let text = "links: [{from: A, to: B, capacity: 8, load: 6}]";
    let tuning = tune(text, &options());
    assert!(!tuning.improved && tuning.tuned_scenario == case(text).scenario().to_canonical_yaml());
    let refusal = case(text).tune(&options().vary(Tunable::Reservation), &Silent).unwrap_err();
    assert!(refusal.to_string().contains("nothing to tune"));
}

#[test]
fn varying_the_reservation_keeps_the_policy_and_spectrum_gets_no_prices() {
    let kept = tune(TRIANGLE, &options().vary(Tunable::Reservation));
    assert!(kept.improved && kept.rules.iter().all(|rule| rule.policy == Policy::Sequential));
    assert!(exactly(&case(&kept.tuned_scenario)).blocking < exactly(&case(TRIANGLE)).blocking);

    let optical = tune(
        "complete: {nodes: 4, capacity: 6, load: 5}\nspectrum: {assignment: first-fit}",
        &options().calls(200_000),
    );
    assert!(optical.improved && optical.rules.iter().all(|rule| rule.policy != Policy::Priced));
}

#[test]
fn a_complete_network_with_classes_is_written_with_its_prices_on_any_number_of_threads() {
    let text = "complete: {nodes: 3, capacity: 6}\ntotal_load: 18\nclasses: [{name: a, share: 3}, {name: b, share: 1, holding_time: 3}]";
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| tune(text, &options().calls(50_000)))
    };
    let (tuning, given) = (on(1), case(text));
    assert_eq!(tuning, on(3));
    let tuned = case(&tuning.tuned_scenario);
    assert_eq!(
        (tuned.network().circuits(), tuned.network().total_load()),
        (18, given.network().total_load())
    );
    assert!(tuning.improved && tuned.scenario().notes().is_empty());
    assert_eq!(tuned.network().policy(), tuning.best.policy);
}

#[test]
fn a_design_for_a_tuned_rule_meets_its_target_on_no_more_circuits() {
    let text = "routing: {policy: fixed}\ncomplete: {nodes: 3, capacity: 3, load: 1.5}";
    for per in [Per::Demand, Per::Network] {
        let options = DesignOptions::default().target(0.03).per(per).vary(Vary::Routing).max_calls(1_000_000);
        let design = case(text).design(&[], &options, &Silent).unwrap().result;
        let (saving, built) = (design.saving.unwrap(), case(&design.scenarios[0]));
        assert!(
            saving.circuits > 0
                && saving.untuned.circuits == built.network().circuits() + saving.circuits as u64
        );
        let truth = exactly(&built);
        let worst = truth.demands.iter().map(|own| own.blocking).fold(0.0, f64::max);
        let held = if per == Per::Demand { worst } else { truth.blocking };
        assert!(
            held <= 0.03 && (held / design.outcome.blocking - 1.0).abs() < 0.05,
            "{held}: {}",
            design.verdict
        );
    }
}

#[test]
fn prices_on_long_routes_are_refused_by_reduced_load_and_planned_without_it() {
    let ring = case(
        "routing: {policy: priced, paths: 2}\ntotal_load: 3\nlinks: [{from: A, to: B, capacity: 2}, {from: B, to: C, capacity: 2}, \
         {from: C, to: D, capacity: 2}, {from: D, to: A, capacity: 2}]",
    );
    assert!(
        ring.compare(&CompareOptions::default(), &Silent)
            .unwrap_err()
            .to_string()
            .contains("one or two links")
    );
    let most = ring.max_load(&MaxLoadOptions::default().target(0.1), &Silent).unwrap().result;
    assert!(
        most.approximations.is_empty()
            && most.typed_warnings.iter().any(|own| own.code == WarningCode::Assumed)
    );
    let at = lossnet_scenario::Overrides::default().load_factor(most.load_factor);
    assert!(
        (exactly(&Case::new(ring.scenario().clone().with(&at)).unwrap()).blocking / 0.1 - 1.0).abs() < 0.02
    );
}

#[test]
fn a_contrast_shows_a_bound_only_where_there_is_one() {
    let options = ContrastOptions::default()
        .reservation(vec![0, 1])
        .simulation(lossnet_sim::Options::default().calls(100_000));
    let plain = case(TRIANGLE).contrast_rules(&options, &Silent).unwrap().result;
    assert!(plain.variants.iter().all(|rule| plain.bound.unwrap() < rule.high));
    let peaked = case(&TRIANGLE.replace("load: 3}", "load: 3, peakedness: 2}"));
    assert_eq!(peaked.contrast_rules(&options, &Silent).unwrap().bound, None);
}
