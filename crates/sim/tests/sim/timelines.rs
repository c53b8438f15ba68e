//! Timelines, against formulas and between engines. The referee holds them to the exact chain.

use lossnet_model::{Interval, Silent, WarningCode, erlang_b};
use lossnet_sim::{Engine, Error, Holding, Options, Simulation};

use crate::network;

const ENGINES: [Engine; 2] = [Engine::Lanes, Engine::Calendar];

fn run(text: &str, options: Options) -> Simulation {
    lossnet_sim::simulate(&network(text), &options.confidence(0.9999), &Silent).unwrap()
}

#[track_caller]
fn assert_holds(Interval { value, low, high }: Interval, truth: f64) {
    assert!(
        (low..=high).contains(&truth) && high - low <= 0.2 * truth,
        "{value} in [{low}, {high}] for {truth}"
    );
}

// One circuit that starts idle is busy with the chance a (1 − exp(−(1 + a) t)) / (1 + a).
#[test]
fn one_circuit_fills_as_its_forward_equation_says() {
    let text = "links: [{name: g, capacity: 0, load: 3}]\ntimeline: {end: 1, step: 0.25, changes: [{at: 0, link: g, capacity: 1}]}";
    for engine in ENGINES {
        for period in run(text, Options::default().calls(300_000).engine(engine)).periods {
            assert_holds(
                period.interval(),
                0.75 * (1.0 - (-4.0 * period.start).exp() + (-4.0 * period.end).exp()),
            );
        }
    }
}

#[test]
fn a_failure_cuts_off_the_carried_load_whatever_the_holding_times() {
    let text = "links: [{name: g, capacity: 10, load: 8}]\ntimeline: {end: 2, changes: [{at: 1, link: g, capacity: 0}]}";
    let laws = [Holding::Deterministic, Holding::Lognormal(1.5)].map(|law| Options::default().holding(law));
    for options in ENGINES.map(|engine| Options::default().engine(engine)).into_iter().chain(laws) {
        let (result, carried) = (run(text, options.calls(400_000)), 8.0 * (1.0 - erlang_b(10, 8.0)));
        let [before, after] = &result.periods[..] else { panic!("there are two periods") };
        assert_holds(before.interval(), erlang_b(10, 8.0));
        assert_holds([after.cut_off, after.cut_off_low, after.cut_off_high].into(), carried);
        assert_eq!((before.cut_off, after.blocking), (0.0, 1.0));
        assert!((result.cut_off.unwrap() - after.cut_off).abs() < 1e-9);
        assert!((result.links[0].utilisation / (carried / 10.0) - 1.0).abs() < 0.02);
    }
}

// Calls that come a whole holding time apart at the higher load never meet.
#[test]
fn a_renewal_stream_keeps_its_place_when_its_load_changes() {
    let text = "links: [{name: g, capacity: 1, load: 0.9, gaps: deterministic}]
timeline: {end: 7.3, repeat: true, changes: [{at: 0, load_factor: 1}, {at: 2, load_factor: 0}, {at: 2.2, load_factor: 0.5}]}";
    let result = run(text, Options::default().calls(50_000).holding(Holding::Deterministic));
    let due = 0.9 * (2.0 + 0.5 * 5.1) * result.replications.unwrap() as f64;
    assert!(result.blocked_calls == 0 && (result.calls as f64 - due).abs() <= f64::from(result.streams));
    assert_eq!(result.periods[1].interval(), [0.0; 3].into());
}

#[test]
fn the_lanes_cut_off_a_large_meshs_calls_as_the_calendar_does() {
    let text = "routing: {reservation: 1}\nclasses: [{name: a}, {name: b, bandwidth: 2}]
complete: {nodes: 13, capacity: 6, load: 4}\ndemands: [{from: 1, to: 2, class: b, load: 1}]
timeline: {end: 2, changes: [{at: 1, link: {from: 1, to: 2}, capacity: 2}, {at: 1, link: {from: 1, to: 3}, capacity: 0}, {at: 1.5, load_factor: 3}]}";
    let [lanes, calendar] =
        ENGINES.map(|engine| run(text, Options::default().calls(1_500_000).engine(engine)));
    for (ours, theirs) in lanes.periods.iter().zip(&calendar.periods) {
        assert!(ours.low < theirs.high && theirs.low < ours.high);
        assert!(ours.cut_off_low <= theirs.cut_off_high && theirs.cut_off_low <= ours.cut_off_high);
    }
    assert!((lanes.alternative_share / calendar.alternative_share - 1.0).abs() < 0.03);
}

#[test]
fn a_surge_tips_a_mesh_unless_it_reserves() {
    let after = |reservation: u32| {
        let text = format!(
            "routing: {{reservation: {reservation}}}\ncomplete: {{nodes: 10, capacity: 100, load: 84}}
timeline: {{end: 12, step: 3, changes: [{{at: 0, load_factor: 1.25}}, {{at: 3, load_factor: 1}}]}}"
        );
        let result = run(&text, Options::default().calls(1_000_000));
        (
            result.periods[3].interval(),
            result.typed_warnings.iter().any(|warning| warning.code == WarningCode::Bistable),
        )
    };
    let [(tipped, warns), (reserved, also_warns)] = [0, 3].map(after);
    assert!(tipped.low > 0.1 && warns && reserved.high < 1e-3 && !also_warns, "{tipped:?} {reserved:?}");
}

#[test]
fn callers_may_pile_up_for_a_while_but_not_from_cycle_to_cycle() {
    let cycle = |factor: f64| {
        let text = format!(
            "classes: [{{name: a, retry: {{probability: 1, delay: 1}}}}]\nlinks: [{{name: g, capacity: 10, load: 4}}]
timeline: {{end: 20, repeat: true, changes: [{{at: 2, load_factor: {factor}}}, {{at: 6, load_factor: 1}}]}}"
        );
        lossnet_sim::simulate(&network(&text), &Options::default().calls(100_000), &Silent)
    };
    assert_eq!(cycle(4.0).unwrap().warnings, [""; 0]);
    assert!(matches!(cycle(10.0), Err(Error::PilesUp(_))));
}

#[test]
fn the_numbers_do_not_depend_on_the_threads() {
    let text =
        "complete: {nodes: 3, capacity: 5, load: 3}\ntimeline: {end: 2, changes: [{at: 1, load_factor: 2}]}";
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(text, Options::default().precision(0.02)))
    };
    assert_eq!(on(1), on(3));
}
