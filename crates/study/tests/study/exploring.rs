//! A curve that is worked out a step at a time.

use lossnet_model::{LinkId, Observer, Silent};
use lossnet_solve::Method;
use lossnet_study::explore::{Exploration, Focus, Live};
use lossnet_study::{CompareOptions, Error};

use super::case;

fn explore(text: &str) -> Exploration {
    Exploration::new(case(text), None).unwrap()
}

fn at(load_factor: f64) -> Focus {
    Focus { load_factor, link: None }
}

fn work_until(exploration: &mut Exploration, focus: Focus, is_enough: impl Fn(&Exploration) -> bool) {
    while !is_enough(exploration) {
        assert!(exploration.step(focus, &Silent).unwrap(), "the work ended first");
    }
}

#[test]
fn a_point_is_the_comparison_that_its_settings_give() {
    let mut exploration = explore("six-node-moderate");
    work_until(&mut exploration, at(1.2), |found| {
        found.at(1.2).is_some_and(|found| found.unwrap().simulation.calls > 1_000_000)
    });
    let found = exploration.at(1.2).unwrap().unwrap();
    assert_eq!(found.settings.methods, CompareOptions::default().methods);
    assert_eq!(*found, exploration.case().compare(&found.settings, &Silent).unwrap().result);
}

#[test]
fn the_focus_is_answered_first_and_the_curve_then_finds_the_critical_region() {
    let mut exploration = explore("six-node-moderate");
    for _ in 0..2 {
        exploration.step(at(1.234), &Silent).unwrap();
    }
    assert_eq!(exploration.at(1.234).unwrap().unwrap().approximations.len(), 1);
    assert_eq!(exploration.curve().count(), 0);

    work_until(&mut exploration, at(1.234), |found| {
        found
            .grid()
            .is_some_and(|grid| found.curve().count() as f64 > (grid.to - grid.from) / grid.step + 4.0)
    });
    let region = exploration.critical_region(Method::ReducedLoad).unwrap();
    assert!(region.from < 1.2 && 1.2 < region.to && region.to < 1.5, "{region:?}");
    assert!(exploration.curve().all(|(load_factor, _)| load_factor != 1.234));
}

#[test]
fn the_work_ends_with_a_curve_that_holds_erlangs_formula() {
    let mut exploration = explore("complete: {nodes: 2, capacity: 2, load: 0.5}");
    let focus = Focus { load_factor: 1.0, link: Some(LinkId::new(0)) };
    while exploration.step(focus, &Silent).unwrap() {}
    for (load_factor, found) in exploration.curve() {
        let (truth, run) = (lossnet_model::erlang_b(2, 0.5 * load_factor), &found.simulation);
        assert!((run.blocking - truth).abs() < run.high - run.low, "{load_factor}");
    }
    let occupancy = exploration.occupancy(focus).unwrap().clone();
    let (simulated, solved) = (occupancy.simulated.unwrap(), occupancy.approximate.unwrap().unwrap());
    for (busy, truth) in [8.0 / 13.0, 4.0 / 13.0, 1.0 / 13.0].into_iter().enumerate() {
        assert!((solved[busy] - truth).abs() < 1e-9 && (simulated[0].shares[busy] - truth).abs() < 0.03);
    }
}

#[test]
fn an_interrupted_step_leaves_nothing_behind() {
    struct Cancelled;
    impl Observer for Cancelled {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let mut exploration = explore("six-node-moderate");
    assert!(matches!(exploration.step(at(1.2), &Cancelled), Err(Error::Interrupted)));
    assert!(exploration.at(1.2).is_none());
    exploration.step(at(1.2), &Silent).unwrap();
    assert!(!exploration.at(1.2).unwrap().unwrap().simulation.partial);
}

#[test]
fn a_load_that_cannot_be_simulated_says_why() {
    let always = "classes: [{name: a, retry: {probability: 1, delay: 1}}]\nlinks: [{from: A, to: B, capacity: 5, load: 2}]";
    let few = "links: [{from: A, to: B, capacity: 5, load: 2, sources: 6}]";
    for (text, cause) in [(always, "pile up"), (few, "sources")] {
        let mut exploration = explore(text);
        exploration.step(at(4.0), &Silent).unwrap();
        let said = exploration.at(4.0).unwrap().unwrap_err();
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_timeline_and_a_network_too_large_to_show_are_refused() {
    for (text, advice) in
        [("surge", "--no-timeline"), ("complete: {nodes: 70, capacity: 5, load: 1}", "`sweep`")]
    {
        assert!(Exploration::new(case(text), None).err().unwrap().to_string().contains(advice));
    }
}

#[test]
fn a_live_network_runs_on_through_a_notch_and_starts_afresh_at_another_load() {
    let mut exploration = explore("triangle");
    work_until(&mut exploration, at(1.0), |found| found.grid().is_some());
    let grid = exploration.grid().unwrap();
    let (mut loads, mut seen) = ([grid.from, 0.123456].into_iter(), Vec::new());
    let look = |live: &Live| {
        seen.push((live.samples.len(), live.samples.back().unwrap().load_factor));
        loads.next()
    };
    Live::run(exploration.case().network(), || Some(grid), &Silent, look).unwrap();
    assert_eq!(seen, [(4, 1.0), (8, grid.from), (4, 0.123456)]);
}
