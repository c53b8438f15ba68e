//! The referee for paired runs: contrasts and simulated sensitivities, against the exact chain.

use lossnet_model::{Interval, Silent};
use lossnet_sim::Options;
use lossnet_solve::Method;
use lossnet_study::SensitivityOptions;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;
use super::rare::exactly;
use crate::case;

const FIGURES: [&str; 3] = ["Contrast", "Circuit value", "Marginal loss"];

/// A triangle, from light load to heavy. Its last link is so large or so quiet that a change there seldom parts two runs.
fn scenario(seed: u64) -> String {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let (policy, load) =
        (crate::CLASSICAL[seed as usize % crate::CLASSICAL.len()], rng.random_range(0.7..4.0));
    let (last, quiet) = (rng.random_range(4..12), 10f64.powf(rng.random_range(-2.0..0.0)));
    format!(
        "routing: {{policy: {policy}, levels: [2]}}\nlinks: [{{from: A, to: B, capacity: 4, load: {load}}}, \
         {{from: B, to: C, capacity: 3, load: 0.6}}, {{from: A, to: C, capacity: {last}, load: {quiet}}}]"
    )
}

/// For each of the [`FIGURES`], whether each interval held the truth.
fn hits(seed: u64, calls: u64) -> [Vec<bool>; 3] {
    let (case, simulation) = (case(&scenario(seed)), Options::default().calls(calls).seed(seed));
    let holds = |found: Interval, truth: f64| {
        assert!(found.low < found.high, "{found:?}\n{}", scenario(seed));
        (found.low..=found.high).contains(&truth)
    };
    let contrast = case.contrast(&[], &[0, 1], &simulation, &Silent).unwrap();
    let [without, with] =
        [0, 1].map(|kept| exactly(&case.network().with_reservation(kept).unwrap()).blocking);
    let other = &contrast.variants[1];
    let difference = [other.difference, other.difference_low, other.difference_high].into();

    let solver = lossnet_solve::Options::default().method(Method::Exact);
    let options = SensitivityOptions::default().top(3).solver(solver).simulation(simulation);
    let found = case.sensitivity(&options, &Silent).unwrap();
    [
        vec![holds(difference, with - without)],
        found
            .links
            .iter()
            .map(|link| holds(link.simulated.unwrap().interval(), link.circuit_value))
            .collect(),
        found.demands.iter().map(|own| holds(own.simulated.unwrap().interval(), own.marginal_loss)).collect(),
    ]
}

/// For each of the [`FIGURES`], the intervals and their coverage.
fn score(networks: u64, calls: u64) -> [(f64, f64); 3] {
    let all: Vec<_> = (0..networks).into_par_iter().map(|seed| hits(seed, calls)).collect();
    [0, 1, 2].map(|figure| {
        let each = || all.iter().flat_map(|hits| &hits[figure]);
        (each().count() as f64, each().filter(|&&hit| hit).count() as f64 / each().count() as f64)
    })
}

#[test]
fn differences_between_paired_runs_cover_the_exact_chain_and_never_claim_certainty() {
    for (name, (intervals, coverage)) in FIGURES.iter().zip(score(21, 150_000)) {
        assert!(coverage >= 0.95 - 3.0 * (0.95 * 0.05 / intervals).sqrt(), "{name}: {coverage}");
    }
}

#[test]
fn a_marginal_loss_allows_for_its_finite_step_where_blocking_is_steep() {
    // By Erlang B it is 3.437e-4. A central difference over the same step gives 3.76e-4.
    let link = case("links: [{from: A, to: B, capacity: 10, load: 2}]");
    let simulation = Options::default().calls(40_000_000).confidence(0.999);
    let options = SensitivityOptions::default().demand(vec!["A-B".into()]).simulation(simulation);
    let found = link.sensitivity(&options, &Silent).unwrap().demands[0].simulated.unwrap();
    assert!(found.low < 3.437e-4 && 3.437e-4 < found.high && found.high < 1.5 * found.low, "{found:?}");
    assert!((found.value / 3.437e-4 - 1.0).abs() < 0.06 && !found.exceeds_noise, "{found:?}");
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn differences_reach_93_percent() {
    println!("| Figure | Calls | Intervals | Coverage |\n| --- | --- | --- | --- |");
    let of_length = |(networks, calls): (u64, u64)| {
        let scores = score(networks, calls);
        for (name, (intervals, coverage)) in FIGURES.iter().zip(scores) {
            println!("| {name} | {calls:e} | {intervals} | {:.1}% |", 100.0 * coverage);
        }
        scores
    };
    let scores = [(400, 200_000), (150, 3_000_000)].map(of_length);
    assert!(scores.as_flattened().iter().all(|&(_, coverage)| coverage >= LEAST_COVERAGE));
}
