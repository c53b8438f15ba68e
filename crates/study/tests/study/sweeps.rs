use lossnet_model::{Policy, Silent};
use lossnet_solve::Method;
use lossnet_study::{Accuracy, Local, Study, Sweep};

use crate::study;

fn run(study: &Study) -> Sweep {
    study.run(None, &Local, &Silent).unwrap().result
}

#[test]
fn the_six_node_region_ends_near_1_3_and_its_lower_edge_is_said_to_be_outside_the_range() {
    let mut study = study("six-node-moderate", Some("1.1:1.5:0.1"));
    study.options.comparison.methods = vec![Method::ReducedLoad];
    let sweep = run(&study);
    let region = sweep.critical_region.unwrap();
    assert!((1.25..1.32).contains(&region.to) && region.from == 1.1, "{region:?}");
    assert!(region.from_outside_range && !region.to_outside_range && sweep.verdict.contains("lower edge"));
    assert!(
        sweep.points.iter().any(|point| point.refined)
            && sweep.points.iter().any(|point| point.calls > 300_000)
    );
}

#[test]
fn an_automatic_range_runs_from_negligible_blocking_to_overload_and_an_exact_model_has_no_region() {
    let sweep = run(&study("complete: {nodes: 2, capacity: 30, load: 0.01}", None));
    assert_eq!(sweep.points[0].approximations[0].assessment.accuracy, Accuracy::Negligible);
    assert!(sweep.points[sweep.points.len() - 1].blocking > 0.09);
    assert_eq!(sweep.critical_region, None);
}

#[test]
fn axes_multiply_and_routing_rules_are_set_against_the_first() {
    let mut study = study("complete: {nodes: 4, capacity: 10, load: 8}", Some("1"));
    (study.options.capacity, study.options.policy) = (vec![10, 20], vec![Policy::Fixed, Policy::LeastLoaded]);
    let sweep = run(&study);
    assert_eq!(sweep.series[3].label, "capacity 20, least-loaded");
    assert!((sweep.points[2].approximations[0].blocking - lossnet_model::erlang_b(20, 16.0)).abs() < 1e-12);
    assert_eq!(
        sweep.differences.iter().map(|found| (found.series, found.baseline)).collect::<Vec<_>>(),
        [(1, 0), (3, 2)]
    );
}

#[test]
fn every_shipped_study_reads_from_its_file_and_by_its_name() {
    for (name, _) in lossnet_examples::FILES.iter().filter(|(name, _)| name.starts_with("studies/")) {
        let study = Study::load(format!("{}/../../scenarios/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(Study::open(name.trim_end_matches(".yaml")).unwrap().options, study.options);
        assert!(study.options.policy.len() + study.options.reservation.len() > 1, "{name}");
    }
}

#[test]
fn a_point_that_has_reached_its_limit_on_calls_is_not_run_again() {
    let mut study = study("six-node-moderate", Some("1.05"));
    let simulation = &mut study.options.comparison.simulation;
    (simulation.calls, simulation.max_calls) = (None, Some(20_000));
    let sweep = run(&study);
    assert_eq!(sweep.points[0].approximations[0].assessment.accuracy, Accuracy::Open);
    assert_eq!(sweep.computed_jobs, 3, "one simulation and two solves");
}

#[test]
fn the_warnings_of_contrasts_and_of_runs_without_blocking_are_passed_on() {
    let mut study = study("complete: {nodes: 3, capacity: 2000, load: 1000}", Some("1"));
    study.options.comparison.simulation.calls = Some(10_000);
    (study.options.reservation, study.options.refine) = (vec![0, 9], false);
    let sweep = run(&study);
    assert_eq!(sweep.points[0].blocking, 0.0);
    for start in ["reservation 9: ", "comparing routing rules: load 1: least-loaded, reservation 9: "] {
        let wanted = format!("{start}the run covers only");
        assert!(sweep.warnings.iter().any(|warning| warning.starts_with(&wanted)), "{:?}", sweep.warnings);
    }
    assert!(!sweep.warnings.iter().any(|warning| warning.contains("no call was blocked")));
}

#[test]
fn a_sweep_and_a_comparison_say_where_they_saw_too_few_changes_of_regime() {
    let text = "complete: {nodes: 10, capacity: 100, load: 85}";
    let mut study = study(text, Some("1,1.2"));
    study.options.comparison.methods = vec![Method::ReducedLoad];
    let sweep = run(&study);
    assert!(sweep.verdict.contains("At load factor 1 the network has two regimes"), "{}", sweep.verdict);
    assert!(sweep.warnings.iter().any(|warning| warning.starts_with("load 1: the network is bistable")));

    let case = lossnet_study::Case::new(lossnet_scenario::Scenario::parse(text, "test").unwrap()).unwrap();
    let comparison = case.compare(&study.options.comparison, &Silent).unwrap().result;
    assert!(comparison.verdict.starts_with("The network has two regimes"), "{}", comparison.verdict);
    assert_eq!(comparison.approximations[0].assessment.accuracy, Accuracy::Open);
}

#[test]
fn a_sweep_with_too_many_points_is_refused() {
    let mut study = study("triangle", Some("1:2:0.001"));
    study.options.reservation = (0..20).collect();
    assert!(
        study
            .run(None, &Local, &Silent)
            .unwrap_err()
            .to_string()
            .contains("20020 points; the limit is 10000")
    );
}

#[test]
fn a_point_with_two_regimes_has_them_measured_and_lies_within_reduced_loads_bistable_range() {
    // Plain runs of thousands of round trips find 6.96%.
    let mut study = study("complete: {nodes: 10, capacity: 100, load: 86}", Some("1"));
    study.options.comparison.methods = vec![Method::ReducedLoad];
    study.options.comparison.simulation.calls = Some(1_500_000);
    let sweep = run(&study);
    let point = &sweep.points[0];
    assert!(point.regimes.len() == 2 && (point.blocking / 0.0696 - 1.0).abs() < 0.4, "{point:?}");
    let [from, to] = sweep.series[0].fixed_points.as_ref().and_then(|curve| curve.bistable).unwrap();
    assert!(from < 1.0 && 1.0 < to && sweep.verdict.contains("is bistable from"), "{}", sweep.verdict);
}
