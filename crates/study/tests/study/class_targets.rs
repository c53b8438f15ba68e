//! Classes with targets of their own, in designs and in the highest load.

use lossnet_model::Silent;
use lossnet_solve::Method;
use lossnet_study::{Case, DesignOptions, MaxLoadOptions, Per, Vary};

use crate::case;

/// A cell whose handovers must do twenty times better than its new calls.
fn cell(capacity: u32, guard: u32) -> Case {
    case(&format!(
        "classes: [{{name: new, reservation: {guard}}}, {{name: handover, target: 0.1%}}]\n\
         links: [{{from: A, to: B, capacity: {capacity}}}]\n\
         demands: [{{from: A, to: B, class: new, load: 30}}, {{from: A, to: B, class: handover, load: 10}}]"
    ))
}

fn by_the_chain(case: &Case, load_factor: f64) -> Vec<f64> {
    let network = case.network().with_load_factor(load_factor).unwrap();
    let options = lossnet_solve::Options::default().method(Method::Exact);
    let solution = lossnet_solve::solve(&network, &options, &Silent).unwrap();
    solution.demands.iter().map(|found| found.blocking).collect()
}

fn simulated() -> DesignOptions {
    DesignOptions::default().target(0.02).exact(false).precision(0.04).max_calls(20_000_000)
}

#[test]
fn guard_channels_meet_both_targets_with_fewer_circuits_than_sharing_needs() {
    for per in [Per::Demand, Per::Network] {
        let design = cell(40, 0).design(&[], &simulated().per(per), &Silent).unwrap().result;
        let blocking = by_the_chain(&case(&design.scenarios[0]), 1.0);
        assert!(blocking[0] <= 0.02 && blocking[1] <= 0.001, "{}", design.verdict);
        let [new, handover] = &design.classes[..] else { panic!("{:?}", design.classes) };
        assert!(new.reservation > 0 && handover.reservation == 0 && handover.outcome.high <= 0.001);
        assert!((53..=54).contains(&design.size.circuits), "{}", design.verdict);
    }
    let shared = cell(40, 0).design(&[], &simulated().vary(Vary::Capacity), &Silent).unwrap();
    assert!((60..=61).contains(&shared.size.circuits), "{}", shared.verdict);
}

#[test]
fn guard_channels_alone_are_found_for_a_cell_that_has_the_circuits() {
    let design = cell(55, 0).design(&[], &simulated().vary(Vary::Reservation), &Silent).unwrap();
    let blocking = by_the_chain(&case(&design.scenarios[0]), 1.0);
    assert!(design.size.circuits == 55 && blocking[0] <= 0.02 && blocking[1] <= 0.001, "{}", design.verdict);
}

#[test]
fn the_highest_load_is_that_at_which_the_first_class_reaches_its_target() {
    for (guard, first, target, exact) in
        [(0, 1, 0.001, false), (6, 0, 0.02, false), (0, 1, 0.001, true), (6, 0, 0.02, true)]
    {
        let (cell, options) =
            (cell(53, guard), MaxLoadOptions::default().target(0.02).exact(exact).precision(0.01));
        let found = cell.max_load(&options, &Silent).unwrap();
        let [low, high] = [found.low, found.high].map(|factor| by_the_chain(&cell, factor)[first]);
        assert!(low < target && target < high, "{guard}: {low} to {high}");
        assert_eq!(found.class_target, (first == 1).then_some(target));
    }
}

#[test]
fn a_common_target_is_asked_for_only_if_some_class_needs_it() {
    let error = cell(40, 0).design(&[], &DesignOptions::default(), &Silent).unwrap_err().to_string();
    assert!(error.ends_with("class new has none of its own"), "{error}");
    let own = case("classes: [{name: a, target: 5%}]\nlinks: [{name: g, capacity: 1, load: 10}]");
    let design = own.design(&[], &simulated(), &Silent).unwrap();
    assert!(design.size.circuits == 15 && design.warnings[0].contains("2% applies to no call"));
    assert!(own.max_load(&MaxLoadOptions::default().precision(0.02), &Silent).unwrap().warnings.is_empty());
}

#[test]
fn busy_hours_must_agree_on_their_classes() {
    let error = cell(40, 0).design(&[&cell(40, 1)], &simulated(), &Silent).unwrap_err().to_string();
    assert!(error.starts_with("scenario 2: its classes are not"), "{error}");
}
