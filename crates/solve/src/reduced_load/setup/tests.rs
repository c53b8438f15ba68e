//! Every way of evaluating equation 4, against summing the model's routing rule over all states.

use lossnet_model::{Builder, Class, Demand, Link, LinkId, Network, Policy, Routes};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

use crate::Options;
use crate::reduced_load::mesh_layout::MeshLayout;
use crate::reduced_load::{Equations, Occupancy};

const LINKS: usize = 5;

/// Each route's chance of being taken by a call, then of the call being blocked, in one state.
fn outcomes(network: &Network, idle: &[u32], shares: &[f64]) -> Vec<f64> {
    let demand = lossnet_model::DemandId::new(0);
    let mut chances = vec![0.0; network.route_count(demand) + 1];
    for (alternative, share) in (1..).zip(shares) {
        chances[network
            .choose_route(demand, |link| idle[link.index()], || alternative)
            .unwrap_or(network.route_count(demand))] += share;
    }
    chances
}

fn check(network: &Network, loads: &[f64]) -> Result<(), TestCaseError> {
    let demand = lossnet_model::DemandId::new(0);
    let Ok(equations) = Equations::new(network, &Options::default()) else {
        prop_assert!(network.shape().is_priced());
        return Ok(());
    };
    let (mut rates, mut blocking) = (equations.primary_rates(0.0), [0.0]);
    // Any distributions will do: these are Erlang links, filled by the narrow class.
    for (link, &load) in network.link_ids().zip(loads) {
        (1..=network.link(link).capacity as usize)
            .for_each(|idle| rates[equations.rate_index(link, 1, idle)] = load);
    }
    let mut links = Occupancy::new(&equations);
    links.update(&equations, &rates, None);
    equations.setup_rates(&links, (&equations.loads(), 0.0), &mut rates, &mut blocking, &mut Vec::new());

    let chance = |link: usize, idle: u32| {
        links.below(equations.rows[link], idle + 1) - links.below(equations.rows[link], idle)
    };
    let extend = |states: Vec<Vec<u32>>, link: &Link| {
        states
            .iter()
            .flat_map(|state| (0..=link.capacity).map(move |idle| [&state[..], &[idle]].concat()))
            .collect()
    };
    let states = network.links().iter().fold(vec![Vec::new()], extend);
    let weight = |state: &[u32], skipped: usize| {
        (0..LINKS).filter(|&link| link != skipped).map(|link| chance(link, state[link])).product::<f64>()
    };
    let blocked_with = |shares: &[f64]| {
        states
            .iter()
            .map(|state| weight(state, LINKS) * outcomes(network, state, shares).pop().unwrap())
            .sum::<f64>()
    };

    let alternatives = network.route_count(demand) - 1;
    let alone = |k: usize| (0..alternatives).map(|other| f64::from(other == k)).collect::<Vec<_>>();
    let mut shares: Vec<_> = (0..alternatives)
        .map(|k| if network.policy() == Policy::Dar { 1.0 / blocked_with(&alone(k)) } else { 1.0 })
        .collect();
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
    prop_assert!((blocking[0] / blocked_with(&shares) - 1.0).abs() < 1e-10);

    let mut expected = vec![0.0; rates.len()];
    for state in &states {
        for (route, taken) in network.routes(demand).zip(outcomes(network, state, &shares)) {
            for &link in route.iter() {
                expected[equations.rate_index(link, 0, state[link.index()] as usize)] +=
                    network.load(demand) * taken * weight(state, link.index());
            }
        }
    }
    prop_assert!(
        rates.iter().zip(&expected).all(|(ours, theirs)| (ours - theirs).abs() < 1e-10),
        "{rates:?}\n{expected:?}"
    );
    Ok(())
}

#[test]
fn what_is_left_out_keeps_the_relative_accuracy_of_the_smallest_blocking() {
    let links = |nodes: u32| (0..nodes).flat_map(|i| (0..i).map(move |j| (i, j)));
    for (routing, nodes) in [("", 9), ("paths: 5", 5), ("paths: 2", 5), ("policy: most-available", 5)] {
        for load in [0.3, 0.6, 0.85, 1.2] {
            let mut yaml = format!("routing: {{{routing}}}\nlinks:\n");
            for (i, j) in links(nodes) {
                // One link has no traffic of its own, so that its least rate is tiny too.
                let capacity = 40 + 50 * ((i * 7 + j * 3) % 5);
                let own = if i + j == 1 { 0.0 } else { load * f64::from(capacity) };
                yaml += &format!(
                    "- {{from: {i}, to: {j}, capacity: {capacity}, load: {own}, reservation: {j}}}\n"
                );
            }
            let network = lossnet_scenario::Scenario::parse(&yaml, "test").unwrap().build().unwrap();
            let equations = Equations::new(&network, &Options::default()).unwrap();
            let blocking_after = |negligible: f64| {
                let (mut rates, mut links) = (equations.primary_rates(1.0), Occupancy::new(&equations));
                let mut blocking = vec![0.0; network.demands().len()];
                for _ in 0..4 {
                    links.update(&equations, &rates, None);
                    equations.setup_rates(
                        &links,
                        (&equations.loads(), negligible),
                        &mut rates,
                        &mut blocking,
                        &mut Vec::new(),
                    );
                }
                blocking
            };
            for (rough, exact) in blocking_after(1e-9).into_iter().zip(blocking_after(0.0)) {
                assert!(
                    (rough - exact).abs() <= 1e-6 * exact,
                    "{routing} at {load}: {rough:e} for {exact:e}"
                );
            }
        }
    }
}

#[test]
fn a_mesh_has_the_same_rates_by_node_as_route_by_route() {
    for (directed, load, negligible) in
        [("false", 0.9, 0.0), ("true", 0.75, 0.0), ("false", 0.3, 1e-13), ("true", 1.2, 1e-13)]
    {
        let classes = "classes: [{name: a}, {name: b, bandwidth: 3, reservation: 2}]";
        let (mut links, mut demands) = (String::new(), String::new());
        for (i, j) in (0..25).flat_map(|i| (0..25).map(move |j| (i, j))) {
            if (i > j || directed == "true" && i < j) && i + j != 17 {
                let capacity = [0, 2, 30, 70, 150][(i * 7 + j * 3) % 5];
                links += &format!("- {{from: {i}, to: {j}, capacity: {capacity}, reservation: {}}}\n", j % 4);
                // Some links have no traffic of their own, and some demands go against the way that their link is written.
                let (from, to) = if directed == "false" && j % 2 == 0 { (j, i) } else { (i, j) };
                for (class, share) in [("a", 0.7), ("b", 0.1)].into_iter().filter(|_| i + j != 9) {
                    let load = load * share * f64::from(capacity + 1);
                    demands += &format!("- {{from: {from}, to: {to}, class: {class}, load: {load}}}\n");
                }
            }
        }
        let yaml = format!("directed: {directed}\n{classes}\nlinks:\n{links}demands:\n{demands}");
        let network = lossnet_scenario::Scenario::parse(&yaml, "test").unwrap().build().unwrap();
        let [by_node, by_route] = [true, false].map(|is_by_node| {
            let mut equations = Equations::new(&network, &Options::default()).unwrap();
            equations.mesh = is_by_node.then(|| MeshLayout::of(&network).unwrap());
            let (mut rates, mut links) = (equations.primary_rates(1.0), Occupancy::new(&equations));
            let (mut blocking, mut tables) = (vec![0.0; network.demands().len()], Vec::new());
            for _ in 0..3 {
                links.update(&equations, &rates, None);
                let negligible = if is_by_node { negligible } else { 0.0 };
                equations.setup_rates(
                    &links,
                    (&equations.loads(), negligible),
                    &mut rates,
                    &mut blocking,
                    &mut tables,
                );
            }
            let means = links.summary.iter().map(|link| link.busy);
            Vec::from_iter(blocking.into_iter().chain(means))
        });
        for (ours, theirs) in by_node.into_iter().zip(by_route) {
            assert!(
                (ours - theirs).abs() <= 1e-8 * theirs + 1e-290,
                "{directed} at {load}: {ours:e} for {theirs:e}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn setup_rates_and_blocking_equal_the_sum_over_all_states(
        small in prop::collection::vec((0..5u32, 0..3u32), LINKS),
        wide in select(&[0, 0, 9][..]),
        loads in prop::collection::vec(1.0..8.0f64, LINKS),
        routes in prop_oneof![
            prop::collection::vec(subsequence((0..LINKS).collect::<Vec<_>>(), 1..4), 2..5),
            select(vec![vec![vec![0], vec![1, 2], vec![3, 4]], vec![vec![3, 4], vec![0], vec![1], vec![2]], vec![vec![4], vec![0, 1, 2], vec![3]]]),
        ],
        policy in select(Policy::ALL),
        bandwidth in 1..3u32,
        reserved in select(&[0, 0, 1, 2][..]),
    ) {
        let mut builder = Builder::new();
        builder.routing(policy, 0, &[2, 4]);
        builder.class(Class::new("offered", bandwidth, 1.0).reserving(reserved));
        builder.class(Class::new("narrow", 1, 1.0));
        for (index, (capacity, reservation)) in small.into_iter().enumerate() {
            let mut link = Link::new(capacity + if index == 1 || index == 2 { wide } else { 0 }).named(index.to_string());
            link.reservation = Some(reservation);
            // Tenths give ties, and prices that fall as well as rise.
            link.prices = Some((0..link.capacity).map(|busy| (loads[index] * f64::from(busy + 1)).round() % 8.0 / 10.0).collect());
            builder.link(link);
        }
        let mut demand = Demand::new(3.0);
        demand.name = Some("calls".into());
        builder.demand(demand, Routes::Listed(routes.into_iter().map(|route| route.into_iter().map(LinkId::new).collect()).collect()));
        check(&builder.build().unwrap(), &loads)?;
    }
}
