use lossnet_model::{Assignment, Interval, Policy, Silent, erlang_b};
use lossnet_sim::{Engine, Holding, Options, RegimeOptions};

use crate::{assert_covers, link, network, simulate, strict};

const ENGINES: [Engine; 2] = [Engine::Uniformised, Engine::Calendar];

#[track_caller]
fn assert_within(found: Option<Interval>, truth: f64, width: f64) {
    let Interval { low, high, .. } = found.unwrap();
    assert!((low..=high).contains(&truth) && high - low < width, "{truth} is not in {found:?}");
}

#[test]
fn one_link_of_unit_calls_is_erlang_b_at_every_size_of_mask() {
    for (slots, &assignment) in
        [40, 128, 129, 384, 1024, 1030].into_iter().zip(Assignment::ALL[..3].iter().cycle())
    {
        let optical = link(slots, slots.into()).with_assignment(assignment).unwrap();
        for engine in ENGINES {
            let run = simulate(&optical, strict(400_000).engine(engine), |_| {});
            assert_covers(&run, erlang_b(slots, slots.into()));
            assert_eq!((run.engine, run.spectrum.unwrap().fragmented_share.unwrap().value), (engine, 0.0));
        }
    }
}

#[test]
fn first_fit_packs_calls_of_one_width_whatever_their_holding_times() {
    let optical = network(
        "spectrum: {guard: 2}\nclasses: [{name: a, bandwidth: 68}]\ncomplete: {nodes: 2, capacity: 769, load: 8}",
    );
    for holding in [Holding::Exponential, Holding::Deterministic] {
        assert_covers(&simulate(&optical, strict(200_000).holding(holding), |_| {}), erlang_b(10, 8.0));
    }
}

#[test]
fn a_call_in_the_middle_of_four_slots_leaves_enough_but_not_adjacent_ones() {
    let optical =
        network("spectrum: {assignment: random-fit, guard: 1}\ncomplete: {nodes: 2, capacity: 4, load: 2}");
    for engine in ENGINES {
        // Calls are blocked by one call in the middle, of weight ρ / 3, or by two, of weight ρ² / 3.
        let run = simulate(&optical, strict(400_000).engine(engine), |_| {});
        assert_covers(&run, 6.0 / 13.0);
        assert_within(run.spectrum.unwrap().fragmented_share, 1.0 / 3.0, 0.03);
    }
}

#[test]
fn blocking_by_rate_counts_each_class_by_its_rate_and_those_out_of_reach_in_full() {
    let optical = network(
        "spectrum: {formats: [{reach: 5, rate: 100}]}
classes: [{rate: 100}, {rate: 400, holding_time: 2}]
links: [{from: A, to: B, capacity: 5, length: 5, load: 3}, {from: C, to: D, capacity: 8, length: 1}, {from: E, to: F, capacity: 8, length: 6, load: 1}]
demands: [{from: C, to: D, class: 400, load: 2}]",
    );
    let lost = 300.0 * erlang_b(5, 3.0) + 800.0 * erlang_b(2, 2.0) + 100.0;
    assert_within(
        simulate(&optical, strict(400_000), |_| {}).spectrum.unwrap().rate_blocking,
        lost / 1200.0,
        0.02,
    );
}

#[test]
fn the_two_engines_agree_on_long_routes_and_fifty_paths() {
    let text = lossnet_examples::text("nsfnet-elastic").unwrap().replace("paths: 5", "paths: 50");
    let optical = network(&text).with_load_factor(220.0).unwrap();
    let [fast, plain] = ENGINES.map(|engine| simulate(&optical, strict(300_000).engine(engine), |_| {}));
    assert!(fast.low < plain.high && plain.low < fast.high && fast.high - fast.low < 0.2 * fast.blocking);
    for (fast, plain) in fast.links.iter().zip(&plain.links) {
        // Some twenty-five readings of a link, each within about 0.1.
        assert!((fast.utilisation - plain.utilisation).abs() < 0.1, "{fast:?} {plain:?}");
        assert!((fast.alternative_share - plain.alternative_share).abs() < 0.05, "{fast:?} {plain:?}");
    }
}

#[test]
fn assignment_rules_are_contrasted_on_the_same_calls() {
    let rules = [(Policy::Sequential, 0)];
    let options = Options::default().calls(200_000).warmup(5000);
    let contrast =
        |network| lossnet_sim::contrast_assignments(&network, &rules, Assignment::ALL, &options, &Silent);
    // On one link of unit calls the rule cannot matter, so any difference would be noise.
    let alike = contrast(link(10, 8.0)).unwrap().variants;
    assert!(alike.iter().all(|found| found.blocking == alike[0].blocking));

    let [_, random, _, converted, last, ..] = &contrast(network("nsfnet-elastic")).unwrap().variants[..]
    else {
        panic!()
    };
    assert!(random.difference_low > 0.0 && converted.difference_high < 0.0);
    // Last-fit is first-fit in a mirror.
    assert!(last.difference.abs() < 0.1 * random.difference);
    assert_eq!(converted.spectrum.unwrap().fragmented_share, None);
}

#[test]
fn a_network_of_many_small_demands_still_shows_its_congested_regime() {
    let classes = Vec::from_iter((0..60).map(|class| format!("{{name: c{class}}}"))).join(", ");
    let yaml = format!("classes: [{classes}]\ntotal_load: 10740\ncomplete: {{nodes: 40, capacity: 20}}");
    assert!(lossnet_sim::is_near_tipping(&network(&yaml), &Options::default(), &Silent).unwrap());
}

#[test]
fn what_only_counts_circuits_refuses_an_optical_network() {
    let optical = network(
        "spectrum: {}\nclasses: [{name: a}, {name: b, holding_time: 2}]\nlinks: [{from: A, to: B, capacity: 9, load: 3}]\n\
         demands: [{from: A, to: B, class: b, load: 1}]",
    );
    for (options, cause) in [
        (Options::default().engine(Engine::Lanes), "only counts circuits"),
        (Options::default().engine(Engine::Uniformised), "one holding time"),
        (Options::default().rare(1e-6), "only counts circuits"),
    ] {
        assert!(lossnet_sim::simulate(&optical, &options, &Silent).unwrap_err().to_string().contains(cause));
    }
    assert!(lossnet_sim::regimes(&optical, &RegimeOptions::default(), &Silent).is_err());
}

/// Every figure of a network whose links are described so.
fn digits(routing: &str, spectrum: &str, link: &str) -> Vec<u64> {
    let pairs = (0..5)
        .flat_map(|from| (0..from).map(move |to| format!("{{from: {from}, to: {to}, {link}, load: 5}}")));
    let yaml = format!(
        "routing: {{{routing}}}\nspectrum: {{{spectrum}}}\nlinks: [{}]",
        Vec::from_iter(pairs).join(", ")
    );
    let run = simulate(
        &network(&yaml),
        Options::default().calls(50_000).warmup(2000).engine(Engine::Calendar),
        |_| {},
    );
    run.demands.iter().map(|demand| demand.blocked_calls).collect()
}

#[test]
fn fibres_of_one_slot_and_converters_at_every_node_are_circuits_call_for_call() {
    for routing in ["policy: least-loaded, reservation: 1", "policy: most-available", "policy: sequential"] {
        let circuits = digits(routing, "assignment: no-continuity", "capacity: 6");
        assert_eq!(digits(routing, "", "capacity: 1, fibres: 6"), circuits, "{routing}");
        assert_eq!(
            digits(routing, "converters: [0, 1, 2, 3, 4]", "capacity: 3, fibres: 2"),
            circuits,
            "{routing}"
        );
        assert_ne!(digits(routing, "", "capacity: 6"), circuits, "{routing}");
    }
}

#[test]
fn a_converter_that_no_route_passes_changes_no_call_under_any_rule() {
    let text = format!("nodes: [apart]\n{}", lossnet_examples::text("nsfnet-elastic").unwrap());
    let [plain, converted] = [&text, &text.replace("  guard:", "  converters: [apart]\n  guard:")]
        .map(|own| network(own).with_load_factor(230.0).unwrap());
    assert!(converted.has_converters());
    let rules = Assignment::ALL.iter().map(|&assignment| (Policy::Sequential, assignment));
    for (policy, assignment) in
        rules.chain([Policy::LowestSlot, Policy::MostAvailable].map(|own| (own, Assignment::FirstFit)))
    {
        let [plain, converted] = [&plain, &converted].map(|own| {
            let ruled = own.with_policy(policy).unwrap().with_assignment(assignment).unwrap();
            simulate(&ruled, Options::default().calls(20_000).warmup(1000), |_| {}).blocked_calls
        });
        assert_eq!(plain, converted, "{policy}, {assignment}");
    }
}
