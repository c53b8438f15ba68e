//! The referee for planning by simulation: highest loads and designs, against the exact chain.

use lossnet_model::{Network, Silent};
use lossnet_study::{DesignOptions, MaxLoadOptions, Per};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;
use super::rare::exactly;
use crate::case;

const CLAIMS: [&str; 2] = ["The highest load is in its interval", "A confirmed design meets its target"];

/// A triangle with a plain target, or a link whose tiny target turns on wide calls that are seldom seen.
fn problem(seed: u64) -> (String, f64, Per) {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let (policy, load) =
        (crate::CLASSICAL[seed as usize % crate::CLASSICAL.len()], rng.random_range(0.7..3.0));
    if seed % 4 == 3 {
        let (width, seldom) = (rng.random_range(8..16), 10f64.powf(rng.random_range(-7.0..-5.0)));
        let text = format!(
            "classes: [{{name: a}}, {{name: b, bandwidth: {width}}}]\nlinks: [{{from: A, to: B, capacity: 24, load: {load}}}]\n\
             demands: [{{from: A, to: B, class: b, load: {seldom}}}]"
        );
        return (text, 10f64.powf(rng.random_range(-9.0..-7.0)), Per::Network);
    }
    let text = format!(
        "routing: {{policy: {policy}, levels: [2]}}\nlinks: [{{from: A, to: B, capacity: 4, load: {load}}}, \
         {{from: B, to: C, capacity: 3, load: 0.6}}, {{from: A, to: C, capacity: 5, load: 1}}]"
    );
    (text, 10f64.powf(rng.random_range(-2.5..-0.7)), Per::ALL[rng.random_range(0..2)])
}

fn held(network: &Network, per: Per) -> f64 {
    let truth = exactly(network);
    match per {
        Per::Demand => truth.demands.iter().map(|found| found.blocking).fold(0.0, f64::max),
        _ => truth.blocking,
    }
}

/// Whether each of the [`CLAIMS`] was true, if it was made.
fn verdicts(seed: u64) -> [Option<bool>; 2] {
    let (text, target, per) = problem(seed);
    let (given, calls) = (case(&text), 4_000_000);
    let options = MaxLoadOptions::default().target(target).per(per).exact(false).seed(seed);
    let covers = given.max_load(&options.precision(0.03).max_calls(calls), &Silent).ok().map(|found| {
        let [low, high] =
            [found.low, found.high].map(|end| held(&given.network().with_load_factor(end).unwrap(), per));
        (low..=high).contains(&target)
    });
    let options = DesignOptions::default().target(target).per(per).exact(false).seed(seed);
    let design = given.design(&[], &options.precision(0.08).max_calls(calls), &Silent).unwrap();
    [covers, design.scenarios.first().map(|text| held(case(text).network(), per) <= target)]
}

/// For each of the [`CLAIMS`], how often it was made, and the share of those that were true.
fn score(problems: u64) -> [(f64, f64); 2] {
    let all: Vec<_> = (0..problems).into_par_iter().map(verdicts).collect();
    [0, 1].map(|claim| {
        let made = || all.iter().filter_map(|verdicts| verdicts[claim]);
        assert!(made().count() as f64 >= 0.9 * problems as f64, "{}: seldom claimed", CLAIMS[claim]);
        (made().count() as f64, made().filter(|&is_true| is_true).count() as f64 / made().count() as f64)
    })
}

#[test]
fn simulated_highest_loads_and_designs_hold_by_the_exact_chain() {
    for (name, (claims, share)) in CLAIMS.iter().zip(score(16)) {
        assert!(share >= 0.95 - 3.0 * (0.95 * 0.05 / claims).sqrt(), "{name}: {share}");
    }
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn planning_reaches_93_percent() {
    println!("| Claim | Times made | True |\n| --- | --- | --- |");
    let scores = score(400);
    for (name, (claims, share)) in CLAIMS.iter().zip(scores) {
        println!("| {name} | {claims} | {:.1}% |", 100.0 * share);
    }
    assert!(scores.iter().all(|&(_, share)| share >= LEAST_COVERAGE));
}
