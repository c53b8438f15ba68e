//! Blocking that only splitting can see. The referee in `lossnet-study` holds it to the exact chain.

use lossnet_model::{Policy, Silent, Warned, WarningCode, erlang_b};
use lossnet_sim::{Holding, Options, Resolution, Stop, contrast, stream_count};

use crate::{assert_covers, link, network, simulate};

/// With intervals that miss once in 10,000 times, and hardly any plain run before the splitting.
fn rare(floor: f64) -> Options {
    Options::default().calls(20_000).rare(floor).confidence(0.9999).precision(0.3)
}

#[test]
fn a_link_matches_erlang_b_down_to_the_floor_and_gets_the_floor_as_its_bound_below_it() {
    for (capacity, load) in [(12, 0.5), (60, 20.0), (3000, 2650.0)] {
        let result = simulate(&link(capacity, load), rare(1e-14), |_| {});
        assert_covers(&result, erlang_b(capacity, load));
        assert!(
            result.high < 2.0 * result.low && result.warnings.iter().all(|text| !text.contains("blocked"))
        );
    }
    let under = simulate(&link(60, 10.0), rare(1e-12), |_| {});
    assert_eq!((under.high, under.demands[0].resolution), (1e-12, Some(Resolution::UnderFloor)));
}

/// With so many, most values are passed over, and settled demands are no longer read.
#[test]
fn a_hundred_separate_links_match_erlang_b() {
    let links = (0..100)
        .map(|link| format!("- {{from: a{link}, to: b{link}, capacity: {}, load: 4}}\n", 8 + link % 13));
    let result = simulate(&network(&format!("links:\n{}", String::from_iter(links))), rare(1e-7), |_| {});
    let mut ratios = Vec::new();
    for (link, found) in (0..).zip(&result.demands) {
        let truth = erlang_b(8 + link % 13, 4.0);
        assert!(
            found.low < truth && truth < found.high && found.resolution != Some(Resolution::Unresolved),
            "{found:?}"
        );
        ratios.extend((found.resolution == Some(Resolution::Resolved)).then_some(found.blocking / truth));
    }
    // Each has a standard error of under 8%.
    assert!(
        ratios.len() > 80 && (ratios.iter().sum::<f64>() / ratios.len() as f64 - 1.0).abs() < 0.03,
        "{ratios:?}"
    );
}

#[test]
fn classes_and_the_network_are_resolved_beside_a_hopeless_demand_and_an_idle_one() {
    let shared = network(
        "nodes: [C]\nclasses: [{name: short, holding_time: 0.2}, {name: long, holding_time: 3}]
links: [{from: A, to: B, capacity: 30, load: 3}]
demands: [{from: A, to: B, class: long, load: 4}, {from: B, to: A, class: long, load: 0}, {from: A, to: C, load: 1}]",
    );
    let (result, truth) = (simulate(&shared, rare(1e-13), |_| {}), erlang_b(30, 7.0));
    let found = [result.demands[0].interval(), result.demands[2].interval(), result.classes[1].interval()];
    assert!(
        found.iter().all(|found| found.low < truth && truth < found.high && found.high < 2.0 * found.low),
        "{found:?}"
    );
    assert_eq!(result.demands[3].blocking, 1.0);
    assert_covers(&result, (1.0 + 7.0 * truth) / 8.0);
}

/// By Kaufman and Roberts, the network blocks 2.087e-7 and the narrow calls 1.813e-7, nearly all while a wide call lasts.
const SELDOM_WIDE: &str = "classes: [{name: narrow}, {name: wide, bandwidth: 30}]
links: [{from: A, to: B, capacity: 40, load: 5}]
demands: [{from: A, to: B, class: wide, load: 1e-5}]";

#[test]
fn blocking_that_a_seldom_wide_call_causes_is_measured() {
    let result = simulate(&network(SELDOM_WIDE), rare(1e-12), |_| {});
    assert_covers(&result, 2.087e-7);
    let narrow = result.demands[0].interval();
    assert!(narrow.low < 1.813e-7 && 1.813e-7 < narrow.high && narrow.high < 2.0 * narrow.low, "{narrow:?}");
}

#[test]
fn a_plain_run_allows_for_the_long_calls_that_it_was_too_short_to_meet() {
    // A call that takes the whole link for 2,000 holding times is in progress for 0.74% of the time.
    let text = "classes: [{name: short}, {name: long, bandwidth: 12, holding_time: 2000}]
links: [{from: A, to: B, capacity: 12, load: 1}]
demands: [{from: A, to: B, class: long, load: 0.0203}]";
    let covered = |seed: &u64| {
        let result = simulate(&network(text), Options::default().calls(100_000).seed(*seed), |_| {});
        (result.demands[0].low..=result.demands[0].high).contains(&0.00741)
    };
    assert!((0..20).filter(covered).count() >= 17);
}

#[test]
fn a_large_mesh_under_splitting_agrees_with_a_long_plain_run() {
    let mesh = network("routing: {reservation: 2}\ncomplete: {nodes: 13, capacity: 8, load: 3.9}");
    let plain = simulate(&mesh, crate::strict(30_000_000), |_| {});
    let split =
        simulate(&mesh, rare(1e-4), |options| (options.precision, options.confidence) = (Some(0.9), 0.999));
    assert!(
        split.splitting.unwrap().stages > 0 && plain.blocking < 1e-4 && plain.blocked_calls > 100,
        "{}",
        plain.blocking
    );
    assert!(
        split.low < plain.high && plain.low < split.high,
        "{:?} for {:?}",
        split.interval(),
        plain.interval()
    );
}

#[test]
fn the_numbers_are_the_same_on_any_number_of_threads() {
    let network = network("triangle").with_load_factor(0.2).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulate(&network, rare(1e-10), |_| {}))
    });
    assert!(one == three && one.splitting.unwrap().stages > 0);
}

#[test]
fn a_run_that_is_cut_short_names_the_demands_that_it_left_unresolved() {
    let result =
        simulate(&network("six-node-light"), rare(1e-12), |options| options.max_calls = Some(30_000_000));
    assert_eq!((result.stopped, result.precision_met), (Stop::MaxCalls, Some(false)));
    let warning =
        result.all_warnings().into_iter().find(|warning| warning.code == WarningCode::Unresolved).unwrap();
    assert!(warning.message.contains("1-6") && result.demands[4].resolution == Some(Resolution::Unresolved));
    assert!(result.demands[4].high > 8e-13);
}

#[test]
fn a_default_run_splits_where_it_would_miss_its_precision_and_no_other_does() {
    let rarely = link(50, 20.0);
    let split = simulate(&rarely, Options::default().confidence(0.9999), |_| {});
    assert_covers(&split, erlang_b(50, 20.0));
    assert!(
        split.splitting.is_some() && split.high < 1.1 * split.low && split.warnings.is_empty(),
        "{:?}",
        split.warnings
    );
    assert!(simulate(&rarely, Options::default().max_calls(100_000), |_| {}).splitting.is_none());
    assert!(simulate(&link(50, 45.0), Options::default(), |_| {}).splitting.is_none());
}

#[test]
fn what_cannot_be_split_is_refused_with_the_reason() {
    let (light, options) = (network("six-node-light"), rare(1e-9));
    let refusal = |network, options: &Options| {
        lossnet_sim::simulate(network, options, &Silent).unwrap_err().to_string()
    };
    let (dar, huge) = (light.with_policy(Policy::Dar).unwrap(), link(40_000, 10.0));
    assert!(refusal(&dar, &options).contains("DAR") && refusal(&huge, &options).contains("32,766"));
    assert!(refusal(&light, &options.clone().holding(Holding::Deterministic)).contains("exponential"));
    assert!(refusal(&light, &rare(0.0)).contains("floor") && stream_count(&light, &options).is_err());
    let rules = [(Policy::Fixed, 0), (Policy::LeastLoaded, 0)];
    assert!(contrast(&light, &rules, &Options::default().rare(1e-9), &Silent).is_err());

    let tipping = simulate(&network("complete: {nodes: 10, capacity: 100, load: 85}"), options, |_| {});
    assert!(
        tipping.splitting.is_none() && tipping.warnings.iter().any(|text| text.contains("was not sought"))
    );
}
