//! Outages, and designs that survive them, against Erlang's formula and the exact chain.

use lossnet_model::{Silent, WarningCode, erlang_b};
use lossnet_solve::Method;
use lossnet_study::{DesignOptions, Failing, OutageOptions, Per};

use crate::case;

/// A triangle, with a spur that has no other route.
const SPUR: &str = "routing: {reservation: 1}
links:
  - {from: A, to: B, capacity: 5, load: 3}
  - {from: A, to: C, capacity: 4, load: 1}
  - {from: B, to: C, capacity: 4, load: 2}
  - {from: C, to: D, capacity: 3, load: 0.5}";

fn exactly() -> OutageOptions {
    OutageOptions::default().method(Method::Exact)
}

#[test]
fn simulated_failures_cover_the_chains_and_come_in_its_order() {
    let simulation = lossnet_sim::Options::default().calls(1_000_000).confidence(0.9999);
    let [simulated, exact] = [OutageOptions::default().simulation(simulation), exactly()]
        .map(|options| case(SPUR).outages(&options, &Silent).unwrap().result);
    assert!(exact.outages.is_sorted_by(|a, b| a.blocking >= b.blocking) && exact.warnings.is_empty());
    for (ours, truth) in simulated.outages.iter().zip(&exact.outages) {
        assert!(ours.link == truth.link && ours.worst_demand_rank == truth.worst_demand_rank);
        assert!((ours.low..=ours.high).contains(&truth.blocking), "{ours:?} for {truth:?}");
    }
}

#[test]
fn traffic_that_is_cut_off_counts_in_the_network_and_not_for_the_worst_demand() {
    let line = case(
        "classes: [{name: a}]\nlinks: [{from: A, to: B, capacity: 5, load: 3}, {from: B, to: C, capacity: 2, load: 1}]",
    );
    let found = line.outages(&exactly(), &Silent).unwrap().result;
    let worst = &found.outages[0];
    assert_eq!((worst.link, worst.cut_off_load, worst.cut_off_demands), (Some(0), 3.0, 1));
    assert!((worst.blocking - (3.0 + erlang_b(2, 1.0)) / 4.0).abs() < 1e-12);
    assert!((worst.worst_demand.as_ref().unwrap().blocking - erlang_b(2, 1.0)).abs() < 1e-12);
    let by_node = line.outages(&exactly().fail(Failing::Nodes), &Silent).unwrap().result;
    let hub = &by_node.outages[0];
    assert_eq!((hub.node.as_deref(), hub.blocking, hub.rest), (Some("B"), 1.0, None));
}

#[test]
fn a_failure_under_which_callers_pile_up_is_ranked_and_named() {
    let text = "classes: [{name: a, retry: {probability: 1, delay: 1}}]\ncomplete: {nodes: 3, capacity: 10, load: 7}\nrouting: {reservation: 2}";
    let found = case(text)
        .outages(
            &OutageOptions::default().simulation(lossnet_sim::Options::default().calls(100_000)),
            &Silent,
        )
        .unwrap();
    assert!(
        !found.intact.piles_up
            && found.outages.iter().all(|outage| outage.piles_up && outage.blocking == 1.0)
    );
    assert_eq!(found.typed_warnings[0].code, WarningCode::PilingUp);
}

#[test]
fn a_design_survives_every_failure_that_leaves_a_route() {
    for options in [
        DesignOptions::default().survive(0.2),
        DesignOptions::default().survive(0.2).target(0.01).exact(false),
    ] {
        let design = case(SPUR).design(&[], &options.clone().precision(0.05), &Silent).unwrap().result;
        assert!(
            design.confirmed
                && design.warnings[0].contains("no route, and no design can help them then: C-D"),
            "{design:?}"
        );
        assert!(
            options.target.is_some()
                || design.links.iter().all(|own| own.link.capacity >= own.capacity_before)
        );
        let checked = case(&design.scenarios[0]).outages(&exactly(), &Silent).unwrap().result;
        let worst = |outage: &lossnet_study::Outage| outage.worst_demand.as_ref().unwrap().blocking;
        let most = checked.outages.iter().map(worst).fold(0.0, f64::max);
        // A design far inside its target would have circuits to spare.
        assert!(
            (0.12..=0.2).contains(&most) && worst(&checked.intact) <= options.target.unwrap_or(0.2),
            "{most}"
        );
        assert!((design.survival.unwrap().outcome.blocking / most - 1.0).abs() < 0.1);
    }
    let refusal = case(SPUR)
        .design(&[], &DesignOptions::default().survive(0.1).per(Per::Network), &Silent)
        .unwrap_err();
    assert!(refusal.to_string().contains("every demand"));
}
