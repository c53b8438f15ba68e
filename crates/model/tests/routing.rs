//! The routing rules and route order, on cases small enough to check by eye.

use lossnet_model::{Builder, Demand, DemandId, Link, LinkId, Network, Policy, Routes};

const FIRST: DemandId = DemandId::new(0);

/// One demand with four single-link routes, so that `idle[k]` is route k's.
fn four_routes(policy: Policy) -> Network {
    let mut builder = Builder::new();
    let routes = (0..4).map(|k| vec![builder.link(Link::new(20).named(k.to_string()))]).collect();
    let mut demand = Demand::new(1.0);
    demand.name = Some("calls".into());
    builder.demand(demand, Routes::Listed(routes));
    builder.routing(policy, 2, &[5, 10]);
    builder.build().unwrap()
}

#[test]
fn each_policy_takes_the_route_its_rule_names() {
    use Policy::*;
    for (policy, idle, expected) in [
        (Fixed, [1, 9, 9, 9], Some(0)),
        (Fixed, [0, 9, 9, 9], None),
        (Sequential, [0, 2, 3, 9], Some(2)),
        (LeastLoaded, [1, 9, 9, 9], Some(0)),
        (LeastLoaded, [0, 3, 9, 9], Some(2)),
        (LeastLoaded, [0, 2, 2, 2], None),
        (MostAvailable, [7, 9, 9, 9], Some(0)),
        (MostAvailable, [6, 8, 9, 9], Some(2)),
        (Aggregated, [0, 6, 7, 11], Some(2)),
        (Aggregated, [0, 2, 3, 6], Some(2)),
        (RandomAlternative, [0, 9, 9, 3], Some(3)),
        (Dar, [0, 9, 9, 2], None),
    ] {
        let chosen = four_routes(policy).choose_route(FIRST, |link| idle[link.index()], || 3);
        assert_eq!(chosen, expected, "{policy} with {idle:?} idle");
    }
}

#[test]
fn computed_and_stored_two_link_routes_are_the_same() {
    let routes = |missing: (usize, usize), parallel: bool, ends: (usize, usize)| {
        let mut builder = Builder::new();
        let nodes: Vec<_> = (0..7).map(|k| builder.node(&k.to_string())).collect();
        for pair in (0..7).flat_map(|i| (i + 1..7).map(move |j| (i, j))).filter(|&pair| pair != missing) {
            builder.link(Link::new(1).between(nodes[pair.0], nodes[pair.1]));
        }
        if parallel {
            builder.link(Link::new(1).between(nodes[5], nodes[6]).named("twin"));
        }
        builder.demand(Demand::new(1.0).between(nodes[ends.0], nodes[ends.1]), Routes::DirectThenTwoLink);
        let network = builder.build().unwrap();
        let listed: Vec<Vec<LinkId>> = network.routes(FIRST).map(|route| route.to_vec()).collect();
        assert!(listed.iter().enumerate().all(|(k, route)| **route == *network.route(FIRST, k)));
        listed
    };
    for (missing, ends, count) in [((0, 0), (0, 1), 6), ((0, 0), (4, 2), 6), ((1, 2), (2, 3), 5)] {
        assert_eq!(routes(missing, false, ends).len(), count);
        assert_eq!(routes(missing, false, ends), routes(missing, true, ends));
    }
}
