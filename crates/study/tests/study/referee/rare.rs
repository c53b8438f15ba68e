//! The referee for splitting: every policy, on random small networks loaded to a rare level of blocking.

use lossnet_model::{Network, Policy, Silent};
use lossnet_scenario::Scenario;
use lossnet_sim::{Options, Resolution};
use lossnet_solve::{Method, Solution};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;

const LEVELS: [f64; 2] = [1e-6, 1e-10];

fn exactly(network: &Network) -> Solution {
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
    yaml += &format!(
        "classes: [{{name: a}}, {{name: b, bandwidth: {bandwidth}, holding_time: {holding_time}}}]\nlinks:\n"
    );
    for name in ["w", "x", "y", "z"] {
        // Splitting needs several steps on the way to a full link, for wide calls too.
        let least = if bandwidth > 1 && name != "w" { 8 } else { 5 };
        let (capacity, reservation) = (rng.random_range(least..least + 2), rng.random_range(0..4) / 3);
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
        [1.0, 0.5].map(|factor| exactly(&network.with_load_factor(factor).unwrap()).blocking);
    let network =
        network.with_load_factor((level / halved).powf(1.0 / (usual / halved).log2()) / 2.0).unwrap();
    let exact = exactly(&network);
    let yaml = format!("load_factor: {}\n{yaml}", network.load_factor());
    (network, exact, yaml)
}

/// Of the figures that were resolved: how many, how many intervals held the truth, and the sum of the estimates
/// over the truth. It fails on a figure that is left unresolved, or is wrongly put under the floor.
fn score(policy: Policy, level: f64, networks: u64, seeds: u64) -> [f64; 3] {
    let of_network = |number: u64| {
        let (network, exact, yaml) = trial(100 * policy as u64 + number, policy, level);
        let mut sums = [0.0; 3];
        for seed in 0..seeds {
            let options = Options::default().calls(10_000).rare(level / 100.0).seed(number * seeds + seed);
            let run = lossnet_sim::simulate(&network, &options, &Silent).unwrap();
            let demands = run
                .demands
                .iter()
                .zip(&exact.demands)
                .map(|(found, exact)| (found.interval(), found.resolution, exact.blocking));
            for (found, resolution, truth) in
                demands.chain([(run.interval(), Some(Resolution::Resolved), exact.blocking)])
            {
                let holds = (found.low..=found.high).contains(&truth);
                match resolution {
                    Some(Resolution::Resolved) => {
                        sums = [sums[0] + 1.0, sums[1] + f64::from(holds), sums[2] + found.value / truth]
                    }
                    _ => assert!(
                        resolution == Some(Resolution::UnderFloor) && truth <= found.high,
                        "{policy}: {found:?} for {truth}, seed {}\n{yaml}",
                        options.seed
                    ),
                }
            }
        }
        sums
    };
    (0..networks).into_par_iter().map(of_network).reduce(|| [0.0; 3], |a, b| [0, 1, 2].map(|k| a[k] + b[k]))
}

#[test]
fn splitting_covers_the_exact_chain_under_every_policy() {
    for level in LEVELS {
        let scores: Vec<_> = Policy::ALL.iter().map(|&policy| score(policy, level, 2, 1)).collect();
        let [figures, hits, ratios] = [0, 1, 2].map(|k| scores.iter().map(|score| score[k]).sum::<f64>());
        // Three standard errors, for figures that are known to 10% and come in correlated groups of three or four.
        assert!(
            hits / figures >= 0.95 - 3.0 * (0.95 * 0.05 * 2.0 / figures).sqrt(),
            "{level}: {hits} of {figures}"
        );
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
    println!(
        "| Policy | Blocking | Figures | Coverage | Mean estimate over the truth |\n| --- | --- | --- | --- | --- |"
    );
    let mut least: f64 = 1.0;
    for (&policy, level) in Policy::ALL.iter().flat_map(|policy| LEVELS.map(|level| (policy, level))) {
        let [figures, hits, ratios] = score(policy, level, 10, 20);
        println!(
            "| {policy} | {level:e} | {figures} | {:.1}% | {:.3} |",
            100.0 * hits / figures,
            ratios / figures
        );
        least = least.min(hits / figures);
    }
    assert!(least >= LEAST_COVERAGE);
}
