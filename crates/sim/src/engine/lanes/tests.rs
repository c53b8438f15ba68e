use lossnet_model::Policy;
use lossnet_scenario::Scenario;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::events::{POINTS, Scale};
use super::*;

/// Those that the lanes have.
const POLICIES: &[Policy] = Policy::ALL.split_at(7).0;

/// Overloaded networks of uneven links, some missing, with calls of two widths.
fn networks(policy: Policy) -> impl Iterator<Item = Network> {
    let mut rng = Pcg64Dxsm::seed_from_u64(4);
    [
        (3, false, ""),
        (7, true, ""),
        (8, false, ""),
        (
            6,
            false,
            ", paths: \
        4",
        ),
    ]
    .into_iter()
    .map(move |(nodes, directed, routes)| {
        let mut yaml =
            format!("routing: {{policy: {policy}, levels: [2, 5]{routes}}}\ndirected: {directed}\n");
        yaml += "classes: [{name: a}, {name: b, bandwidth: 3, holding_time: 2}]\n";
        yaml += "demands: [{from: 0, to: 1, class: b, load: 4}]\nlinks:\n";
        for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
            if (i < j || directed && i > j) && (i + j == 1 || rng.random_bool(0.9)) {
                let (capacity, load, reservation) =
                    (rng.random_range(0..16), rng.random_range(1..9), rng.random_range(0..3));
                yaml += &format!(
                    "- {{from: {i}, to: {j}, capacity: {capacity}, load: {load}, reservation: \
                    {reservation}}}\n"
                );
            }
        }
        Scenario::parse(&yaml, "test").unwrap().build().unwrap()
    })
}

/// Runs a network in short steps, and shows `check` the lanes after each.
fn visit<A: Alternatives>(network: &Network, check: impl Fn(&Lanes<'_, A>)) {
    let (mut layout, mut random) = (LaneLayout::new(network, false).unwrap(), RandomStreams::new(1, 0));
    if A::HAS_LISTS {
        layout = layout.unpaired(network);
    }
    let (mut lanes, mut tally) =
        (Lanes::<A>::new(network, &layout, &mut random), Tally::of_replicas(network, LANES));
    for _ in 0..8 {
        lanes.offer(3001, &mut random, &mut tally);
        check(&lanes);
    }
    assert_eq!(tally.offered.iter().sum::<u64>(), 8 * 3001);
}

fn assert_routes_as_the_model_does<A: Alternatives>(lanes: &Lanes<'_, A>) {
    let (network, rng) = (lanes.network, &mut Pcg64Dxsm::seed_from_u64(0));
    for demand in network.demand_ids() {
        let (mut after, arrivals) = (lanes.replicas.clone(), (demand, &Row::all(-1)));
        match network.shape().prefers_primary() {
            false => after.apply::<_, true, true>(Portable, arrivals, Portable.splat(-1), rng),
            true => after.apply::<_, false, true>(Portable, arrivals, Portable.splat(-1), rng),
        };
        for lane in 0..LANES {
            let idle = |link| lanes.replicas.idle(link)[lane];
            let route = network
                .choose_route(demand, idle, || unreachable!())
                .map(|position| network.route(demand, position));
            for link in network.link_ids() {
                let taken = if route.is_some_and(|route| route.contains(&link)) {
                    network.class_of(demand).bandwidth
                } else {
                    0
                };
                assert_eq!(after.idle(link)[lane], idle(link) - taken, "{}", network.policy());
            }
        }
    }
}

#[test]
fn every_lane_takes_the_route_that_the_model_chooses() {
    for &policy in POLICIES.iter().filter(|policy| !policy.tries_one_alternative()) {
        for network in networks(policy) {
            visit::<Counted>(&network, assert_routes_as_the_model_does);
            if network.reroutes() && Mesh::suits(&network) {
                visit::<Mesh>(&network, assert_routes_as_the_model_does);
            }
        }
    }
}

#[test]
fn a_mesh_lists_exactly_the_calls_that_hold_its_circuits() {
    let meshes: Vec<_> = POLICIES[1..].iter().copied().flat_map(networks).filter(Mesh::suits).collect();
    assert_eq!(meshes.len(), 18);
    meshes.iter().for_each(|network| visit::<Mesh>(network, assert_holds_its_circuits));
}

fn assert_holds_its_circuits<A: Alternatives>(lanes: &Lanes<'_, A>) {
    for (link, busy) in lanes.network.link_ids().zip(lanes.recount_busy().chunks(LANES)) {
        let capacities = lanes.replicas.idle(link).into_iter().zip(busy).map(|(idle, busy)| idle + busy);
        assert!(capacities.eq([lanes.network.link(link).capacity; LANES]));
    }
}

fn mesh_of_one_class(policy: Policy, directed: bool) -> Network {
    let yaml = format!(
        "routing: {{policy: {policy}, levels: [2], reservation: 1}}\ndirected: {directed}\n\
         classes: [{{name: a, bandwidth: 2, holding_time: 3}}]\ncomplete: {{nodes: 13, capacity: 13, load: 4.5}}"
    );
    Scenario::parse(&yaml, "test").unwrap().build().unwrap()
}

#[test]
fn lists_hold_exactly_the_calls_on_alternatives() {
    for (&policy, directed) in POLICIES[1..].iter().zip([true, false].into_iter().cycle()) {
        visit::<Mesh<true>>(&mesh_of_one_class(policy, directed), assert_holds_its_circuits);
    }
}

/// A list that was too short for its calls, or a wrong chance in the accounts, would move one of these means.
#[test]
fn with_lists_calls_come_and_go_at_their_rates_and_every_surplus_has_a_mean_of_zero() {
    let (network, mut random) = (mesh_of_one_class(Policy::LeastLoaded, false), RandomStreams::new(2, 0));
    let layout = LaneLayout::new(&network, false).unwrap().unpaired(&network);
    let (mut lanes, mut tally) = (start(&network, &layout, &mut random), Tally::of_replicas(&network, LANES));
    lanes.offer(300_000, &mut random, &mut tally);
    let mut tally = Tally::of_replicas(&network, LANES);
    let (mut sums, mut time, mut busy, mut idle) = ([0.0; 3], 0.0, 0.0, vec![0; 78 * LANES]);
    for _ in 0..600 {
        let step = lanes.advance(u64::MAX, &mut random, &mut tally);
        for (sum, surplus) in
            sums.iter_mut().zip([&tally.surplus, &tally.class_surplus, &tally.shared_surplus])
        {
            *sum += f64::from(surplus.iter().sum::<f32>());
        }
        if let Some(tick) = step.tick {
            lanes.read_idle(&mut idle);
            (time, busy) =
                (time + tick, busy + tick * idle.iter().map(|idle| f64::from(13 - idle)).sum::<f64>());
        }
    }
    let [offered, blocked, rerouted] =
        [&tally.offered, &tally.blocked, &tally.rerouted].map(|calls| calls.iter().sum::<u64>() as f64);
    assert!(rerouted > 0.1 * offered && offered > 1e7);
    // Each is a sum of about twice `offered` terms of variance 1 at most.
    assert!(sums.iter().all(|sum| sum.abs() < 4.0 * (2.0 * offered).sqrt()), "{sums:?}");
    assert!(sums[1].abs() < 4.0 * rerouted.sqrt(), "{sums:?}");
    assert!((offered / time / (LANES as f64 * 78.0 * 1.5) - 1.0).abs() < 0.003);
    // Little's law, in circuits.
    assert!((2.0 * 3.0 * (offered - blocked + rerouted) / busy - 1.0).abs() < 0.003);
}

/// A lane that had just ended a listed call would be found closed less often than it blocks.
#[test]
fn with_lists_calls_are_blocked_as_often_as_events_find_no_room() {
    let (network, mut random) = (mesh_of_one_class(Policy::MostAvailable, false), RandomStreams::new(3, 0));
    let layout = LaneLayout::new(&network, false).unwrap().unpaired(&network);
    let (mut lanes, mut tally) = (start(&network, &layout, &mut random), Tally::of_replicas(&network, LANES));
    let mut surplus = 0.0;
    for _ in 0..600 {
        lanes.advance(u64::MAX, &mut random, &mut tally);
        surplus += f64::from(tally.blocked_surplus.iter().sum::<f32>());
    }
    let blocked = tally.blocked.iter().sum::<u64>() as f64;
    assert!(
        blocked > 3e5 && surplus != 0.0 && surplus.abs() < 4.0 * blocked.sqrt(),
        "{surplus} of {blocked}"
    );
}

#[test]
fn a_scale_keeps_its_calls_clear_of_its_load_and_rounds_no_load_away() {
    for (load, slots) in [(1e-7, 3), (0.3, 0), (70.0, 110), (16_000.0, 32_766), (65_000.0, 533)] {
        let scale = Scale::new(load, slots);
        let (width, room) = (f64::from(scale.width), f64::from(scale.slots));
        assert!(room >= slots.into() && (room + 1.0) * width + (load * width).ceil() < POINTS);
        assert!((scale.arrival_chance() * POINTS / width / load - 1.0).abs() < 1e-7);
    }
}
