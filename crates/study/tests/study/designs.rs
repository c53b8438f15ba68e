//! Designs by simulation, checked by methods that played no part in them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lossnet_model::{Observer, Progress, Silent, Variation, circuits_for};
use lossnet_scenario::Overrides;
use lossnet_solve::Method;
use lossnet_study::{Case, Design, DesignOptions, Error, Per, Vary};

use crate::case;

fn quick(target: f64) -> DesignOptions {
    DesignOptions::default().target(target).exact(false).precision(0.04).max_calls(10_000_000)
}

#[track_caller]
fn confirmed(hours: &[&Case], options: &DesignOptions) -> Design {
    let design = hours[0].design(&hours[1..], options, &Silent).unwrap().result;
    assert!(design.confirmed && design.outcome.high <= options.target.unwrap(), "{}", design.verdict);
    design
}

fn capacities(design: &Design) -> Vec<u32> {
    design.links.iter().map(|found| found.link.capacity).collect()
}

fn exact_worst(network: &lossnet_model::Network) -> f64 {
    let solution =
        lossnet_solve::solve(network, &lossnet_solve::Options::default().method(Method::Exact), &Silent)
            .unwrap();
    solution.demands.iter().map(|found| found.blocking).fold(0.0, f64::max)
}

const GROUPS: &str =
    "links: [{name: a, capacity: 50, load: 3}, {name: b, capacity: 7, load: 40}, {name: idle, capacity: 9}]";

#[test]
fn independent_trunk_groups_get_erlangs_sizes_in_circuits_or_modules_and_keep_what_they_are_told_to() {
    let groups = case(GROUPS);
    for target in [0.2, 0.02, 1e-7] {
        let sizes = [3.0, 40.0].map(|load| circuits_for(load, target).unwrap());
        assert_eq!(
            capacities(&confirmed(&[&groups], &quick(target).max_calls(100_000_000))),
            [sizes[0], sizes[1], 0],
            "{target}"
        );
    }
    assert_eq!(capacities(&confirmed(&[&groups], &quick(0.02).module(24))), [24, 72, 0]);
    assert_eq!(capacities(&confirmed(&[&groups], &quick(0.02).module(24).keep(true))), [50, 55, 9]);
}

#[test]
fn a_triangle_meets_the_target_by_the_exact_chain_under_every_policy_with_no_circuit_clearly_to_spare() {
    for &policy in crate::FOR_CIRCUITS {
        let rule = Overrides::default().policy(policy).levels(vec![2]).load_factor(0.4);
        let design =
            confirmed(&[&Case::new(case("triangle").scenario().clone().with(&rule)).unwrap()], &quick(0.03));
        let built = case(&design.scenarios[0]);
        let network = built.network();
        assert!(network.policy() == policy && network.load_factor() == 0.4 && exact_worst(network) <= 0.03);
        for link in network.link_ids() {
            let smaller = network
                .varied(&Variation::default().capacity(link, network.link(link).capacity - 1))
                .unwrap();
            assert!(exact_worst(&smaller) > 0.85 * 0.03, "{policy}: {:?}", capacities(&design));
        }
    }
}

#[test]
fn a_dear_link_is_spared_and_a_target_for_the_network_alone_is_cheaper() {
    let text = |cost: u32| {
        format!(
            "links: [{{from: A, to: B, capacity: 1, load: 20, cost: {cost}}}, {{from: B, to: C, capacity: 1, load: 20}}, {{from: A, to: C, capacity: 1, load: 1}}]"
        )
    };
    let [even, dear] = [1, 4].map(|cost| confirmed(&[&case(&text(cost))], &quick(0.02)));
    let even_at_that_price = even.size.cost + 3.0 * f64::from(capacities(&even)[0]);
    assert!(
        dear.size.cost < 0.9 * even_at_that_price
            && dear.warnings[0].contains("2 of the 3 links have no `cost`"),
        "{:?}",
        capacities(&dear)
    );
    let groups = case(
        "links: [{name: a, capacity: 1, load: 1}, {name: b, capacity: 1, load: 1}, {name: c, capacity: 1, load: 100}]",
    );
    let [each, whole] = [Per::Demand, Per::Network].map(|per| confirmed(&[&groups], &quick(0.02).per(per)));
    assert!(whole.size.cost < each.size.cost, "{:?} {:?}", capacities(&each), capacities(&whole));
}

#[test]
fn busy_hours_that_peak_on_different_pairs_share_circuits() {
    let hour = |first: u32, second: u32| {
        case(&format!(
            "links: [{{from: A, to: B, capacity: 1, load: {first}}}, {{from: B, to: C, capacity: 1, load: 10}}, {{from: A, to: C, capacity: 1, load: {second}}}]"
        ))
    };
    let (day, evening) = (hour(30, 5), hour(5, 30));
    let (both, peaks) =
        (confirmed(&[&day, &evening], &quick(0.02)), confirmed(&[&hour(30, 30)], &quick(0.02)));
    assert!(
        both.size.cost < peaks.size.cost - 5.0 && both.confirmations.len() == 2,
        "{:?}",
        capacities(&both)
    );
    for (text, given) in both.scenarios.iter().zip([&day, &evening]) {
        let built = case(text);
        let run = built.simulate(&lossnet_sim::Options::default().calls(2_000_000), &Silent).unwrap();
        assert!(
            built.network().demands() == given.network().demands()
                && run.demands.iter().all(|found| found.low < 0.02)
        );
    }
    let error = day.design(&[&case("triangle")], &quick(0.02), &Silent).unwrap_err().to_string();
    assert!(error.starts_with("scenario 2: link A-B is not as the first"), "{error}");
}

#[test]
fn wide_calls_on_a_sparse_ring_and_a_demand_with_next_to_no_calls_are_served_too() {
    let ring = case(
        "classes: [{name: a}, {name: b, bandwidth: 4}]\nrouting: {paths: 2}\n\
         links: [{from: A, to: B, capacity: 0, load: 9}, {from: B, to: C, capacity: 0}, {from: C, to: D, capacity: 0, load: 4}, {from: D, to: A, capacity: 0}]\n\
         demands: [{from: A, to: C, class: b, load: 2}, {from: B, to: D, load: 1e-5}]",
    );
    let design = confirmed(&[&ring], &quick(0.02));
    let options = lossnet_sim::Options::default().calls(100_000).rare(1e-4).seed(77);
    let run = case(&design.scenarios[0]).simulate(&options, &Silent).unwrap();
    assert!(
        run.demands.iter().all(|found| found.low < 0.02)
            && run.demands.iter().any(|found| found.high > 0.012)
    );
}

#[test]
fn a_network_that_only_holds_until_it_tips_is_not_accepted() {
    // Quiet, it blocks 0.004%.
    let tipping = case("tipping");
    let design = confirmed(&[&tipping], &quick(0.02).vary(Vary::Reservation));
    let options = lossnet_sim::RegimeOptions::default().max_calls(1_000_000);
    assert!(
        design.size.reservation > 0 && design.size.circuits == design.before.circuits && !design.outcome.tips
    );
    assert_eq!(case(&design.scenarios[0]).regimes(&options, &Silent).unwrap().regimes.len(), 1);
}

#[test]
fn what_cannot_be_reached_is_explained_and_leaves_no_scenario() {
    let design = case("triangle").design(&[], &quick(0.001).vary(Vary::Reservation), &Silent).unwrap();
    assert!(
        !design.confirmed && design.scenarios.is_empty() && design.verdict.contains("needs more circuits")
    );
    let cut =
        "nodes: [Z]\nlinks: [{from: A, to: B, capacity: 5, load: 9}]\ndemands: [{from: A, to: Z, load: 1}]";
    for (text, options, cause) in [
        (cut, quick(0.01), "have no route: A-Z"),
        (GROUPS, quick(0.01).vary(Vary::Reservation), "changes nothing"),
        (GROUPS, quick(1.0), "such as 0.01 for 1%"),
        (GROUPS, quick(0.01).module(0), "a module has"),
        ("links: [{name: a, capacity: 3, load: 0}]", quick(0.01), "no traffic"),
    ] {
        let error = case(text).design(&[], &options, &Silent).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)) && error.to_string().contains(cause), "{error}");
    }
}

/// Cancels on hearing of a stage.
struct StopsAt(&'static str, AtomicBool);

impl Observer for StopsAt {
    fn progress(&self, progress: Progress<'_>) {
        self.1.fetch_or(progress.stage == self.0, Relaxed);
    }

    fn cancelled(&self) -> bool {
        self.1.load(Relaxed)
    }
}

#[test]
fn an_interrupted_search_keeps_its_best_confirmed_design_if_it_has_one() {
    let mesh = case("complete: {nodes: 4, capacity: 1, load: 20}");
    let design = mesh.design(&[], &quick(0.02), &StopsAt("confirming", false.into())).unwrap();
    assert!(
        design.partial
            && design.confirmed
            && design.confirmations[0].demands.iter().all(|found| found.high <= 0.02)
    );
    // The scenario's `complete` is written out link by link, in the same order.
    let built = case(&design.scenarios[0]);
    assert!(
        built
            .network()
            .link_ids()
            .all(|link| built.network().link_label(link) == design.links[link.index()].link)
    );
    let early = mesh.design(&[], &quick(0.02), &StopsAt("correcting by simulation", false.into()));
    assert!(matches!(early, Err(Error::Interrupted)));
}
