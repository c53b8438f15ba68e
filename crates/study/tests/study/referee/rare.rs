//! The referee for splitting: every policy, on random small networks loaded to a rare level of blocking.

use std::ops::Range;

use lossnet_model::{Network, Policy, Silent};
use lossnet_scenario::Scenario;
use lossnet_sim::{Options, Resolution};
use lossnet_solve::{Method, Solution};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;

const LEVELS: [f64; 2] = [1e-6, 1e-10];
/// About a second's work. What is unresolved by then must still have a true interval.
const MOST_CALLS: u64 = 1_000_000;

pub(super) fn exactly(network: &Network) -> Solution {
    let exact =
        lossnet_solve::solve(network, &lossnet_solve::Options::default().method(Method::Exact), &Silent)
            .unwrap();
    assert!(exact.converged);
    exact
}

/// Three demands whose routes share links, one perhaps of wide calls, at a load that blocks about `level`.
fn trial(seed: u64, policy: Policy, level: f64) -> (Network, Solution, String) {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let mut yaml = format!("routing: {{policy: {policy}, levels: [2]}}\n");
    let (bandwidth, holding_time) = (1 + seed % 2, rng.random_range(0.3..3.0));
    let reserved = u32::from(seed % 4 == 1);
    yaml += &format!(
        "classes: [{{name: a, reservation: {reserved}}}, {{name: b, bandwidth: {bandwidth}, holding_time: {holding_time}}}]\nlinks:\n"
    );
    for name in ["w", "x", "y", "z"] {
        // Splitting needs several steps on the way to a full link, for wide calls too.
        let least = if bandwidth > 1 && name != "w" { 8 } else { 5 };
        let (capacity, reservation) =
            (rng.random_range(least..least + 2), rng.random_range(0..4) / 3 * (1 - reserved));
        yaml += &format!("- {{name: {name}, capacity: {capacity}, reservation: {reservation}}}\n");
    }
    // DAR can be split only where it has nothing to remember.
    let third = if policy == Policy::Dar { "" } else { ", {links: [z]}" };
    let routes = [
        format!("{{links: [w]}}, {{links: [x, y]}}{third}"),
        "{links: [x]}, {links: [w, y]}".into(),
        "{links: [y, z]}, {links: [x]}".into(),
    ];
    yaml += "demands:\n";
    for ((name, class), routes) in [("p", "a"), ("q", "a"), ("r", "b")].into_iter().zip(routes) {
        yaml += &format!(
            "- {{name: {name}, class: {class}, load: {}, routes: [{routes}]}}\n",
            rng.random_range(0.2..0.6)
        );
    }
    let network = Scenario::parse(&yaml, "referee").unwrap().build().unwrap();
    // Rare blocking grows as a power of the load.
    let [usual, halved] =
        [0.4, 0.2].map(|factor| exactly(&network.with_load_factor(factor).unwrap()).blocking);
    let network =
        network.with_load_factor((level / halved).powf(1.0 / (usual / halved).log2()) * 0.2).unwrap();
    let exact = exactly(&network);
    let yaml = format!("load_factor: {}\n{yaml}", network.load_factor());
    (network, exact, yaml)
}

/// Of the figures that were not rightly put under the floor: how many, how many intervals held the truth, the sum of the
/// estimates over the truth, and how many were left unresolved.
type Score = [f64; 4];

fn sum(a: Score, b: Score) -> Score {
    std::array::from_fn(|k| a[k] + b[k])
}

/// A figure that is wrongly put under the floor counts as a miss, and fails the test if it is far above.
fn score(policy: Policy, level: f64, networks: Range<u64>, seeds: u64) -> Score {
    let of_network = |number: u64| {
        let (network, exact, yaml) = trial(100 * policy as u64 + number, policy, level);
        let mut sums = Score::default();
        for seed in (0..seeds).map(|seed| number * seeds + seed) {
            let options = Options::default().calls(10_000).rare(level / 100.0).max_calls(MOST_CALLS);
            let run = lossnet_sim::simulate(&network, &options.seed(seed), &Silent).unwrap();
            let demands = run
                .demands
                .iter()
                .zip(&exact.demands)
                .map(|(found, exact)| (found.interval(), found.resolution, exact.blocking));
            for (found, resolution, truth) in demands.chain([(run.interval(), None, exact.blocking)]) {
                let holds = (found.low..=found.high).contains(&truth);
                if resolution == Some(Resolution::UnderFloor) {
                    assert!(
                        truth <= 3.0 * found.high,
                        "{policy}: {found:?} for {truth}, seed {seed}\n{yaml}"
                    );
                }
                if resolution != Some(Resolution::UnderFloor) || !holds {
                    let is_open = resolution == Some(Resolution::Unresolved);
                    sums = sum(sums, [1.0, holds.into(), found.value / truth, is_open.into()]);
                }
            }
        }
        sums
    };
    networks.into_par_iter().map(of_network).reduce(Score::default, sum)
}

#[test]
fn splitting_covers_the_exact_chain_under_every_policy() {
    for (level, turn) in LEVELS.into_iter().zip(0..) {
        // Odd networks have wide calls, whose chain is slow to solve, so each policy gets one of them.
        let of_policy = |&policy: &Policy| {
            let network = (policy as u64 + turn) % 2;
            score(policy, level, network..network + 1, 2)
        };
        let [figures, hits, ratios, open] =
            crate::CLASSICAL.par_iter().map(of_policy).reduce(Score::default, sum);
        // Three standard errors, for figures that are known to 10% and come in correlated groups of three or four.
        let least = 0.95 - 3.0 * (0.95 * 0.05 * 2.0 / figures).sqrt();
        assert!(hits / figures >= least && open < 0.25 * figures, "{level}: {hits}, {open} of {figures}");
        assert!(
            (ratios / figures - 1.0).abs() < 3.0 * 0.1 * (3.0 / figures).sqrt(),
            "{level}: {}",
            ratios / figures
        );
    }
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn splitting_reaches_93_percent() {
    println!("| Policy | Blocking | Figures | Coverage | Mean estimate over the truth | Unresolved |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let row = |name: &str, level: f64, score: Score| {
        let [figures, hits, ratios, open] = score;
        let [coverage, open] = [hits, open].map(|count| 100.0 * count / figures);
        println!(
            "| {name} | {level:e} | {figures} | {coverage:.1}% | {:.3} | {open:.0}% |",
            ratios / figures
        );
        score
    };
    let of_level = |level| {
        let of_policy = |&policy: &Policy| row(&policy.to_string(), level, score(policy, level, 0..10, 6));
        row("**all**", level, crate::CLASSICAL.iter().map(of_policy).fold(Score::default(), sum))
    };
    assert!(LEVELS.map(of_level).iter().all(|[figures, hits, ..]| hits / figures >= LEAST_COVERAGE));
}
