//! Exact designs and highest loads, against Erlang's formula and against trying every plan on the whole chain.

use lossnet_model::{Network, Silent, Variation, WarningCode, circuits_for, erlang_b};
use lossnet_sim::Holding;
use lossnet_solve::Method;
use lossnet_study::{Case, Design, DesignOptions, MaxLoadOptions, Per, Vary};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use crate::case;

fn at(target: f64) -> DesignOptions {
    DesignOptions::default().target(target).max_calls(10_000)
}

#[track_caller]
fn optimum(hours: &[&Case], options: &DesignOptions) -> Design {
    let design = hours[0].design(&hours[1..], options, &Silent).unwrap().result;
    assert!(design.confirmed && design.exact && design.optimal, "{}", design.verdict);
    design
}

fn capacities(design: &Design) -> Vec<u32> {
    design.links.iter().map(|found| found.link.capacity).collect()
}

fn by_the_chain(network: &Network) -> Vec<f64> {
    let options = lossnet_solve::Options::default().method(Method::Exact);
    let solution = lossnet_solve::solve(network, &options, &Silent).unwrap();
    solution.demands.iter().map(|found| found.blocking).collect()
}

#[test]
fn trunk_groups_get_the_sizes_of_erlangs_tables() {
    let groups = case(
        "links: [{name: a, capacity: 900, load: 1000}, {name: b, capacity: 7, load: 1}, {name: idle, capacity: 9}]",
    );
    let design = optimum(&[&groups], &at(0.01));
    assert_eq!((capacities(&design), design.outcome.high), (vec![1029, 5, 0], erlang_b(1029, 1000.0)));
    assert_eq!(design.typed_warnings[0].code, WarningCode::UnusedLinks);
    // One erlang on two circuits blocks exactly a fifth.
    for target in [0.2, 1e-12] {
        let sizes = [1000.0, 1.0].map(|load| circuits_for(load, target).unwrap());
        assert_eq!(capacities(&optimum(&[&groups], &at(target).holding(Holding::Deterministic)))[..2], sizes);
    }
    assert_eq!(capacities(&optimum(&[&groups], &at(0.01).module(30).keep(true))), [1050, 7, 9]);
}

#[test]
fn an_overflow_group_needs_the_circuits_of_one_group_and_keeps_close_to_what_exists() {
    let overflow = case(
        "routing: {policy: sequential}\nlinks: [{name: a, capacity: 30}, {name: b, capacity: 10}]\n\
         demands: [{name: d, load: 28, routes: [{links: [a]}, {links: [b]}]}]",
    );
    for target in [1e-3, 1e-10] {
        let design = optimum(&[&overflow], &at(target));
        let [first, second] = capacities(&design)[..] else { panic!() };
        assert!(Some(first + second) == circuits_for(28.0, target) && first >= 30 && second >= 10);
        assert!((design.outcome.blocking / erlang_b(first + second, 28.0) - 1.0).abs() < 1e-8);
    }
    // Overflow has no product form, so other holding times are simulated.
    let options = at(0.05).max_calls(1_000_000).holding(Holding::Deterministic);
    assert!(!overflow.design(&[], &options, &Silent).unwrap().exact);
}

#[test]
fn nine_units_that_try_each_other_need_the_circuits_of_one_group() {
    let unit = |unit: u32| format!("{{name: u{unit}, capacity: 1}}");
    let demand = |first: u32| {
        let routes = Vec::from_iter((0..9).map(|step| format!("{{links: [u{}]}}", (first + step) % 9)));
        format!("{{name: d{first}, load: 0.5, routes: [{}]}}", routes.join(", "))
    };
    let [units, demands] = [unit, demand].map(|each| Vec::from_iter((0..9).map(each)).join(", "));
    let hunting = case(&format!("routing: {{policy: sequential}}\nlinks: [{units}]\ndemands: [{demands}]"));
    assert_eq!(optimum(&[&hunting], &at(0.01)).size.circuits, 11);
}

#[test]
fn many_groups_share_a_target_for_the_network_as_marginal_allocation_has_it() {
    // With equal costs that is optimal, since Erlang B is convex in the circuits.
    let loads = Vec::from_iter((1..=150).map(|number| f64::from(number * 37 % 101) + 0.3));
    let links =
        loads.iter().enumerate().map(|(name, load)| format!("{{name: g{name}, capacity: 1, load: {load}}}"));
    let groups = case(&format!("links: [{}]", Vec::from_iter(links).join(", ")));
    let lost = |load: f64, circuits: u32| load * erlang_b(circuits, load);
    let mut savings = Vec::from_iter(
        loads.iter().flat_map(|&load| (0..200).map(move |c| lost(load, c) - lost(load, c + 1))),
    );
    savings.sort_by(|a, b| b.total_cmp(a));
    let mut to_save = 0.99 * loads.iter().sum::<f64>();
    let fewest = 1 + savings
        .iter()
        .take_while(|&&saving| {
            to_save -= saving;
            to_save > 0.0
        })
        .count();
    assert_eq!(optimum(&[&groups], &at(0.01).per(Per::Network)).size.circuits, fewest as u64);
}

/// Two links under two hours' traffic, which may be separate, in series or each other's overflow.
fn random_hours(random: &mut Pcg64Dxsm, own_target: &str) -> Vec<Case> {
    let policy = crate::CLASSICAL[random.random_range(0..crate::CLASSICAL.len())];
    let (width, holding) = [(1, 1), (1, 1), (1, 3), (2, 1)][random.random_range(0..4)];
    let routes = [
        ["[{links: [a]}]", "[{links: [b]}]", "[{links: [a]}]"],
        ["[{links: [a]}]", "[{links: [b]}]", "[{links: [a, b]}]"],
        ["[{links: [a]}, {links: [b]}]", "[{links: [b]}]", "[{links: [a]}]"],
    ][random.random_range(0..3)];
    let cost = random.random_range(1.0..2.0);
    let hour = |_| {
        let loads = [(); 3].map(|()| random.random_range(0.1..1.5));
        case(&format!(
            "routing: {{policy: {policy}, levels: [2]}}\n\
             classes: [{{name: x}}, {{name: y, bandwidth: {width}, holding_time: {holding}{own_target}}}]\n\
             links: [{{name: a, capacity: 4, cost: 1}}, {{name: b, capacity: 4, cost: {cost}}}]\n\
             demands: [{{name: p, load: {}, routes: {}}}, {{name: q, load: {}, routes: {}}}, \
             {{name: r, class: y, load: {}, routes: {}}}]",
            loads[0],
            routes[0],
            loads[1],
            routes[1],
            loads[2] / 2.0,
            routes[2]
        ))
    };
    (0..2).map(hour).collect()
}

/// The highest ratio of blocking to its target.
fn worst_ratio(network: &Network, target: f64, per: Per) -> f64 {
    let (blocking, own) = (by_the_chain(network), network.classes()[1].target);
    let together: &[&[usize]] = match per {
        Per::Demand => &[&[0], &[1], &[2]],
        _ if own.is_some() => &[&[0, 1], &[2]],
        _ => &[&[0, 1, 2]],
    };
    let ratio = |demands: &&[usize]| {
        let load = |&demand: &usize| network.demands()[demand].base_load;
        let lost: f64 = demands.iter().map(|demand| load(demand) * blocking[*demand]).sum();
        lost / demands.iter().map(load).sum::<f64>() / own.filter(|_| demands[0] == 2).unwrap_or(target)
    };
    together.iter().map(ratio).fold(0.0, f64::max)
}

/// Every choice of reservations up to 4, with these capacities.
fn variants(hours: &[Case], [first, second]: [u32; 2]) -> Vec<Vec<Network>> {
    let network = hours[0].network();
    let by_class =
        (1..=4).flat_map(|own| [[own, 0], [0, own]]).filter(|_| network.classes()[1].target.is_some());
    let by_class = Vec::from_iter(by_class.chain([[0, 0]]));
    let links = Vec::from_iter(network.link_ids());
    let sized = Variation::default().capacity(links[0], first).capacity(links[1], second);
    let variant = |common: u32, own: &[u32; 2]| {
        let varied = |hour: &Case| {
            hour.network().varied(&sized)?.with_reservation(common)?.with_class_reservations(own)
        };
        hours.iter().map(|hour| varied(hour).unwrap()).collect()
    };
    let common = 0..=if network.reroutes() { 4 } else { 0 };
    common.flat_map(|common| Vec::from_iter(by_class.iter().map(|own| variant(common, own)))).collect()
}

#[test]
fn no_plan_at_all_beats_an_optimal_design_under_any_mix_of_options() {
    (0..40).into_par_iter().for_each(|seed| {
        let mut random = Pcg64Dxsm::seed_from_u64(seed);
        let mut hours = random_hours(&mut random, if seed % 4 < 2 { "" } else { ", target: 2%" });
        hours.truncate(random.random_range(1..=2));
        let (target, per) = (random.random_range(0.1..0.4), Per::ALL[seed as usize % 2]);
        let worst =
            |hours: &[Network]| hours.iter().map(|hour| worst_ratio(hour, target, per)).fold(0.0, f64::max);
        let (all, options) = (Vec::from_iter(&hours), at(target).per(per));
        let built = |design: &Design| {
            Vec::from_iter(design.scenarios.iter().map(|text| case(text).network().clone()))
        };

        let design = optimum(&all, &options);
        assert!(worst(&built(&design)) <= 1.0, "seed {seed}");
        let cost = design.links[1].cost;
        for plan in
            (0..=design.size.cost as u32).flat_map(|a| (0..=design.size.cost as u32).map(move |b| [a, b]))
        {
            if f64::from(plan[0]) + cost * f64::from(plan[1]) < design.size.cost - 1e-9 {
                assert!(
                    variants(&hours, plan).iter().all(|own| worst(own) > 1.0),
                    "seed {seed}: {plan:?} would do"
                );
            }
        }

        let choices = variants(&hours, [4, 4]);
        if choices.len() > 1 {
            let design = all[0].design(&all[1..], &options.vary(Vary::Reservation), &Silent).unwrap();
            let least = choices.iter().map(|own| worst(own)).fold(f64::INFINITY, f64::min);
            assert!(design.optimal && design.confirmed == (least <= 1.0), "seed {seed}");
            assert!(!design.confirmed || worst(&built(&design)) < least * (1.0 + 1e-8), "seed {seed}");
        }
    });
}

#[test]
fn a_cell_gets_the_textbooks_guard_channels_and_wide_calls_their_kaufman_roberts_size() {
    let cell = case(
        "classes: [{name: new}, {name: handover, target: 0.001}]\nlinks: [{from: A, to: B, capacity: 40}]\n\
         demands: [{from: A, to: B, class: new, load: 30}, {from: A, to: B, class: handover, load: 10}]",
    );
    let wide = case(
        "classes: [{name: a}, {name: b, bandwidth: 6}]\nlinks: [{from: A, to: B, capacity: 100}]\n\
         demands: [{from: A, to: B, class: a, load: 120}, {from: A, to: B, class: b, load: 30}]",
    );
    for (given, target, circuits) in [(cell, 0.02, 53), (wide, 0.01, 372)] {
        let design = optimum(&[&given], &at(target));
        let worst = by_the_chain(case(&design.scenarios[0]).network()).into_iter().fold(0.0, f64::max);
        assert!(design.size.circuits == circuits && (design.outcome.blocking / worst - 1.0).abs() < 1e-8);
    }
}

#[test]
fn where_plans_are_too_many_to_try_the_design_is_still_exact_and_claims_no_more() {
    let units = Vec::from_iter((0..11).map(|unit| format!("{{name: u{unit}, capacity: 1}}"))).join(", ");
    let route = Vec::from_iter((0..11).map(|unit| format!("u{unit}"))).join(", ");
    let line =
        case(&format!("links: [{units}]\ndemands: [{{name: d, load: 5, routes: [{{links: [{route}]}}]}}]"));
    let design = line.design(&[], &at(0.01), &Silent).unwrap();
    assert!(design.exact && !design.optimal && design.verdict.ends_with("a better one may exist."));
    assert_eq!(capacities(&design), [circuits_for(5.0, 0.01).unwrap(); 11]);
}

#[test]
fn the_exact_highest_load_is_erlangs_or_the_chains_even_where_blocking_is_flat() {
    let link = case("links: [{from: A, to: B, capacity: 30, load: 10}]");
    for target in [1e-12, 0.01, 0.9999] {
        let found = link.max_load(&MaxLoadOptions::default().target(target), &Silent).unwrap();
        let [low, high] = [found.low, found.high].map(|factor| erlang_b(30, 10.0 * factor));
        assert!(found.exact && found.calls == 0 && low <= target && target < high, "{target}");
        assert!(target > 0.5 || found.high < 1.0001 * found.low && !found.approximations[0].exceeds_noise);
    }
    let optical = "spectrum: {assignment: first-fit}\nlinks: [{from: A, to: B, capacity: 3, load: 1}, \
                   {from: B, to: C, capacity: 3, load: 1}]\ndemands: [{from: A, to: C, load: 1}]";
    for given in [case("triangle"), case(optical)] {
        let found =
            given.max_load(&MaxLoadOptions::default().target(0.05).per(Per::Demand), &Silent).unwrap();
        let there = by_the_chain(&given.network().with_load_factor(found.load_factor).unwrap());
        assert!(found.exact && (there.into_iter().fold(0.0, f64::max) / 0.05 - 1.0).abs() < 1e-4);
    }
}
