//! Planning and sweeps with retries, sources and peakedness, against the exact chain.

use lossnet_model::{DemandId, LinkId, Network, Silent, Variation, WarningCode};
use lossnet_solve::Method;
use lossnet_study::{DesignOptions, Local, MaxLoadOptions};

use crate::{case, study};

const GROUPS: [&str; 4] = [
    "classes: [{name: a, retry: {probability: 0.8, delay: 0.1}}]\nlinks: [{name: g, capacity: 6, load: 4}]",
    "classes: [{name: a, retry: {probability: 1, delay: 1}}]\nlinks: [{name: g, capacity: 6, load: 4}]",
    "links: [{name: g, capacity: 6, load: 4, sources: 9}]",
    "links: [{name: g, capacity: 6, load: 4, peakedness: 3}]",
];

fn by_the_chain(network: &Network, variation: &Variation) -> f64 {
    let options = lossnet_solve::Options::default().method(Method::Exact);
    lossnet_solve::solve(&network.varied(variation).unwrap(), &options, &Silent).unwrap().blocking
}

#[test]
fn the_highest_load_is_where_the_chain_meets_the_target_whether_solved_or_simulated() {
    for text in GROUPS {
        let (group, options) = (case(text), MaxLoadOptions::default().target(0.05));
        let at = |factor: f64| {
            by_the_chain(group.network(), &Variation::default().load(DemandId::new(0), 4.0 * factor))
        };
        let solved = group.max_load(&options, &Silent).unwrap();
        assert!(at(solved.low) <= 0.05 + 1e-7 && at(solved.high) >= 0.05 - 1e-7, "{text}");
        let simulated = group.max_load(&options.exact(false).precision(0.01), &Silent).unwrap();
        assert!(!simulated.exact && at(simulated.low) < 0.05 && at(simulated.high) > 0.05, "{text}");
    }
}

#[test]
fn a_design_has_the_fewest_circuits_on_which_the_chain_meets_the_target() {
    for text in GROUPS {
        let group = case(text);
        let design = group.design(&[], &DesignOptions::default().target(0.01), &Silent).unwrap().result;
        let with = |circuits: u32| {
            by_the_chain(group.network(), &Variation::default().capacity(LinkId::new(0), circuits))
        };
        let circuits = design.links[0].link.capacity;
        assert!(design.confirmed && with(circuits) <= 0.01 && with(circuits - 1) > 0.01, "{text}");
    }
}

#[test]
fn sources_that_can_never_be_blocked_have_no_highest_load() {
    let group = case("links: [{name: g, capacity: 6, load: 4, sources: 6}]");
    let message = group.max_load(&MaxLoadOptions::default().target(0.01), &Silent).unwrap_err().to_string();
    assert!(message.contains("sources"), "{message}");
}

#[test]
fn a_sweep_stops_short_of_piling_up_and_of_its_sources() {
    let piled = study(GROUPS[1], Some("0.5,1,2")).run(None, &Local, &Silent).unwrap().result;
    assert!(piled.points.iter().all(|point| point.load_factor <= 1.0 && point.unserved.unwrap().high == 0.0));
    assert!(piled.typed_warnings.iter().any(|warning| warning.code == WarningCode::PilingUp));
    let few = "links: [{name: g, capacity: 6, load: 4, sources: 7}]";
    let automatic = study(few, None).run(None, &Local, &Silent).unwrap().result;
    assert!(automatic.points.iter().all(|point| point.load_factor < 1.75));
    // On one link, reduced load is Engset's formula.
    assert_eq!(automatic.critical_region, None);
}
