//! Comparing and planning on a timeline, against the transient chain.

use lossnet_model::{LinkId, Network, Silent, Variation};
use lossnet_solve::Method;
use lossnet_study::{Accuracy, CompareOptions, DesignOptions, MaxLoadOptions};

use crate::case;

/// A surge too short for its steady state to say much.
const SURGE: &str = "links: [{name: g, capacity: 12, load: 6}]
timeline: {end: 4, step: 1, changes: [{at: 1, load_factor: 2.5}, {at: 1.5, load_factor: 1}, {at: 3, load_factor: 0}]}";

fn worst_period(network: &Network) -> f64 {
    let solution =
        lossnet_solve::solve(network, &lossnet_solve::Options::default().method(Method::Exact), &Silent)
            .unwrap();
    solution.periods.iter().map(|period| period.blocking).fold(0.0, f64::max)
}

#[test]
fn a_comparison_finds_steady_periods_far_off_and_the_others_right() {
    let comparison = case(SURGE).compare(&CompareOptions::default(), &Silent).unwrap().result;
    let verdicts =
        comparison.approximations.iter().map(|own| (own.solution.method, own.period_gaps[1].accuracy));
    assert_eq!(
        Vec::from_iter(verdicts),
        [
            (Method::ReducedLoad, Accuracy::Accurate),
            (Method::SteadyPeriods, Accuracy::Critical),
            (Method::Exact, Accuracy::Accurate)
        ]
    );
    assert!(comparison.verdict.contains("too high, from 1 to 2"), "{}", comparison.verdict);
}

#[test]
fn the_highest_load_is_where_the_worst_period_meets_the_target() {
    let surge = case(SURGE);
    let at = |factor: f64| worst_period(&surge.network().with_load_factor(factor).unwrap());
    for exact in [true, false] {
        let found = surge
            .max_load(&MaxLoadOptions::default().target(0.03).exact(exact).precision(0.01), &Silent)
            .unwrap();
        assert!(found.exact == exact && at(found.low) <= 0.03 && at(found.high) > 0.03);
        assert_eq!(found.worst_period, Some([1.0, 2.0]));
    }
}

#[test]
fn a_design_has_the_fewest_circuits_on_which_every_period_meets_the_target() {
    let surge = case(SURGE);
    let with = |circuits| {
        worst_period(
            &surge.network().varied(&Variation::default().capacity(LinkId::new(0), circuits)).unwrap(),
        )
    };
    for exact in [true, false] {
        let design =
            surge.design(&[], &DesignOptions::default().target(0.02).exact(exact), &Silent).unwrap().result;
        let circuits = design.links[0].link.capacity;
        assert!(
            design.confirmed && design.exact == exact && with(circuits) <= 0.02 && with(circuits - 1) > 0.02
        );
        assert!(case(&design.scenarios[0]).network().timeline().is_some());
    }
}

#[test]
fn a_period_in_which_a_demand_has_no_route_can_meet_no_target() {
    let failing = case(
        "links: [{name: g, capacity: 5, load: 1}]\ntimeline: {end: 2, changes: [{at: 1, link: g, capacity: 0}]}",
    );
    let refusal = failing.max_load(&MaxLoadOptions::default().target(0.01), &Silent).unwrap_err();
    assert!(refusal.to_string().contains("cannot be carried from 1 to 2"), "{refusal}");
}
