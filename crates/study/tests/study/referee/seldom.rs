//! The referee for blocking that a seldom call causes: a wide one, a long one, or one that is hardly ever admitted.

use std::ops::Range;

use lossnet_model::Silent;
use lossnet_sim::{Options, Resolution};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;
use super::rare::exactly;
use crate::case;

const FLOOR: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// One call takes most of a link on which the others hardly ever block.
    Wide,
    /// The same, and it lasts many times as long as they do.
    WideAndLong,
    /// It takes two links, and so pushes the others onto each other's.
    Rerouted,
    /// It is offered often, but fits only when the link is nearly empty.
    SeldomAdmitted,
}

const KINDS: [Kind; 4] = [Kind::Wide, Kind::WideAndLong, Kind::Rerouted, Kind::SeldomAdmitted];

fn scenario(kind: Kind, seed: u64) -> String {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let seldom = 10f64.powf(rng.random_range(-8.0..-4.0));
    let one_link = |capacity: u32, narrow: f64, class: String, load: f64| {
        format!(
            "classes: [{{name: narrow}}, {{name: other, {class}}}]\n\
             links: [{{from: A, to: B, capacity: {capacity}, load: {narrow}}}]\n\
             demands: [{{from: A, to: B, class: other, load: {load}}}]"
        )
    };
    let (capacity, narrow, left) =
        (rng.random_range(30..45), rng.random_range(2.0..5.0), rng.random_range(6..12));
    match kind {
        Kind::Wide => one_link(capacity, narrow, format!("bandwidth: {}", capacity - left), seldom),
        Kind::WideAndLong => {
            let class = format!("bandwidth: {}, holding_time: {}", capacity - left, rng.random_range(5..30));
            one_link(capacity, narrow, class, seldom)
        }
        Kind::SeldomAdmitted => one_link(60, 13.0 + narrow, format!("bandwidth: {}", 60 - left / 3), 0.5),
        Kind::Rerouted => {
            // DAR can be split, since no demand has a choice of alternatives.
            let policy = crate::CLASSICAL[seed as usize % crate::CLASSICAL.len()];
            format!(
                "routing: {{policy: {policy}, levels: [2]}}\nclasses: [{{name: narrow}}, {{name: other, bandwidth: 10}}]\n\
                 links: [{{name: x, capacity: 12}}, {{name: y, capacity: 13}}]\ndemands:\n\
                 - {{name: p, load: {}, routes: [{{links: [x]}}, {{links: [y]}}]}}\n\
                 - {{name: q, load: 0.3, routes: [{{links: [y]}}]}}\n\
                 - {{name: r, class: other, load: {seldom}, routes: [{{links: [x, y]}}]}}",
                narrow / 5.0
            )
        }
    }
}

/// Of the demands' and the network's figures: how many, how many intervals held the truth, and how many were resolved.
fn score(kind: Kind, networks: Range<u64>, seeds: u64) -> [f64; 3] {
    let run = |(number, seed): (u64, u64)| {
        let text = scenario(kind, number);
        let (case, options) =
            (case(&text), Options::default().calls(20_000).rare(FLOOR).max_calls(2_000_000));
        let exact = exactly(case.network());
        let run = case.simulate(&options.seed(number * seeds + seed), &Silent).unwrap();
        let demands = run.demands.iter().zip(&exact.demands);
        let demands = demands.map(|(found, exact)| (found.interval(), found.resolution, exact.blocking));
        let figures =
            demands.chain([(run.interval(), None, exact.blocking)]).map(|(found, resolution, truth)| {
                assert!(truth < 2.0 * found.high, "{found:?} for {truth}, seed {seed}\n{text}");
                [true, (found.low..=found.high).contains(&truth), resolution != Some(Resolution::Unresolved)]
            });
        figures.collect::<Vec<_>>()
    };
    let runs: Vec<_> = networks.flat_map(|number| (0..seeds).map(move |seed| (number, seed))).collect();
    let figures: Vec<_> = runs.into_par_iter().flat_map_iter(run).collect();
    [0, 1, 2].map(|place| figures.iter().filter(|figure| figure[place]).count() as f64)
}

#[test]
fn splitting_allows_for_calls_that_a_run_would_never_meet() {
    let scores = KINDS.map(|kind| score(kind, 0..4, 1));
    let [figures, hits, resolved] =
        [0, 1, 2].map(|place| scores.iter().map(|score| score[place]).sum::<f64>());
    // Three standard errors, for figures that come in correlated pairs.
    let least = 0.95 - 3.0 * (0.95 * 0.05 * 2.0 / figures).sqrt();
    assert!(hits / figures >= least && resolved > 0.75 * figures, "{scores:?}");
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn seldom_calls_reach_93_percent() {
    println!("| Seldom call | Figures | Coverage | Unresolved |\n| --- | --- | --- | --- |");
    let scores = KINDS.map(|kind| {
        let [figures, hits, resolved] = score(kind, 0..28, 4);
        println!(
            "| {kind:?} | {figures} | {:.1}% | {:.0}% |",
            100.0 * hits / figures,
            100.0 * (1.0 - resolved / figures)
        );
        [figures, hits]
    });
    let [figures, hits] = [0, 1].map(|place| scores.iter().map(|score| score[place]).sum::<f64>());
    assert!(hits / figures >= LEAST_COVERAGE);
}
