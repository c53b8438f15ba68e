//! The referee for timelines. The truth is the exact transient chain's.

use lossnet_model::{Interval, Silent};
use lossnet_sim::{Engine, Options};
use lossnet_solve::{Method, exact_seconds};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;
use crate::case;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Lanes,
    Calendar,
    /// Retries, sources, peakedness and gaps, on the calendar.
    Traffic,
    Optical,
}

/// Each kind, as one pass and as a cycle.
fn cells() -> Vec<(Kind, bool)> {
    [Kind::Lanes, Kind::Calendar, Kind::Traffic, Kind::Optical]
        .into_iter()
        .flat_map(|kind| [(kind, false), (kind, true)])
        .collect()
}

/// Three demands on three links, under any policy. All loads, one demand's load and two capacities change.
fn scenario((kind, repeat): (Kind, bool), rng: &mut Pcg64Dxsm) -> String {
    let policies =
        if matches!(kind, Kind::Lanes | Kind::Optical) { crate::CLASSICAL } else { crate::FOR_CIRCUITS };
    let policy = policies[rng.random_range(0..policies.len())];
    let other = ["bandwidth: 1", "bandwidth: 2", "reservation: 1", "holding_time: 3"][rng.random_range(0..4)];
    let retries = kind == Kind::Traffic && rng.random();
    let retry = if retries { "retry: {probability: 0.5, delay: 0.3}" } else { "" };
    let most = if matches!(kind, Kind::Traffic | Kind::Optical) { 3 } else { 6 };
    let [x, y, z] = [(); 3].map(|()| rng.random_range(2..=most));
    let mut text = format!(
        "routing: {{policy: {policy}, levels: [2], reservation: {}}}\nclasses: [{{name: a, {retry}}}, {{name: b, {other}}}]\n\
         links: [{{name: x, capacity: {x}}}, {{name: y, capacity: {y}}}, {{name: z, capacity: {z}}}]\ndemands:\n",
        rng.random_range(0..2)
    );
    let routes = ["[x]}, {links: [y, z]}, {links: [z]", "[y]}, {links: [x]", "[z]"];
    for (number, (routes, capacity)) in routes.iter().zip([x, y, z]).enumerate() {
        let load = f64::from(capacity) * rng.random_range(0.15..0.8);
        let kinds = ["", "sources: 12", "peakedness: 2", "gaps: 'erlang:2'", "gaps: 'hyperexponential:2'"];
        let arrivals = if kind == Kind::Traffic { kinds[rng.random_range(0..kinds.len())] } else { "" };
        let class = if number == 0 { "a" } else { "b" };
        text += &format!(
            "- {{name: d{number}, class: {class}, load: {load}, routes: [{{links: {routes}}}], {arrivals}}}\n"
        );
    }
    let length = 10f64.powf(rng.random_range(-0.8..0.5));
    let changes = [
        format!("load_factor: {}", rng.random_range(1.0..2.0)),
        format!("link: x, capacity: {}", rng.random_range(0..x)),
        format!("demand: d{}, load_factor: {}", rng.random_range(0..3), [0, 2][rng.random_range(0..2)]),
        format!("link: z, capacity: {}", [z - 1, z + 1][rng.random_range(0..2)]),
        format!("load_factor: {}", rng.random_range(0.2..1.0)),
    ];
    text += &format!("timeline:\n end: {}\n step: {}\n repeat: {repeat}\n changes:\n", 4.0 * length, length);
    for change in changes {
        text += &format!(" - {{at: {}, {change}}}\n", length * rng.random_range(0.0..4.0));
    }
    if kind == Kind::Optical {
        let assignment = ["first-fit", "random-fit", "last-fit", "most-used", "mscl"][rng.random_range(0..5)];
        text += &format!("spectrum: {{assignment: {assignment}}}");
    }
    text
}

/// For the whole timeline, its periods, their demands, and the calls cut off: the intervals that say something, and those
/// that held.
type Score = [[f64; 2]; 4];

fn plus(a: Score, b: Score) -> Score {
    [0, 1, 2, 3].map(|place| [0, 1].map(|k| a[place][k] + b[place][k]))
}

fn score(cell: (Kind, bool), networks: u64, seeds: u64) -> Score {
    let of_network = |number: u64| {
        let rng = &mut Pcg64Dxsm::seed_from_u64(100 * number + 2 * cell.0 as u64 + u64::from(cell.1));
        let mut drawn =
            std::iter::repeat_with(|| scenario(cell, rng)).map(|text| (case(&text).network().clone(), text));
        let (network, text) = drawn.find(|(network, _)| exact_seconds(network, 0.5).is_some()).unwrap();
        let truth =
            lossnet_solve::solve(&network, &lossnet_solve::Options::default().method(Method::Exact), &Silent)
                .unwrap();
        assert!(truth.converged, "{text}");
        let mut score = Score::default();
        for seed in number * seeds..(number + 1) * seeds {
            let options = Options::default()
                .engine(if cell.0 == Kind::Lanes { Engine::Lanes } else { Engine::Calendar })
                .seed(seed);
            let calls = if cell.0 == Kind::Lanes { 200_000 } else { 30_000 };
            let options = if seed % 2 == 0 {
                options.calls(calls)
            } else {
                options.precision(0.03).max_calls(2 * calls)
            };
            let run = lossnet_sim::simulate(&network, &options, &Silent).unwrap();
            let mut count = |place: usize, Interval { low, high, .. }, truth: f64| {
                let miss = (low - truth).max(truth - high) - 1e-7;
                assert!(
                    miss <= 2.0 * (high - low),
                    "{place}: [{low}, {high}] for {truth}, seed {seed}\n{text}"
                );
                if low < high && (low, high) != (0.0, 1.0) {
                    score[place] = [score[place][0] + 1.0, score[place][1] + f64::from(miss <= 0.0)];
                }
            };
            count(0, run.interval(), truth.blocking);
            for (found, exact) in run.periods.iter().zip(&truth.periods) {
                count(1, found.interval(), exact.blocking);
                let parts =
                    found.demands.iter().zip(&exact.demands).chain(found.classes.iter().zip(&exact.classes));
                parts
                    .filter(|(found, _)| found.load > 0.0)
                    .for_each(|(found, exact)| count(2, found.interval(), exact.blocking));
                count(
                    3,
                    [found.cut_off, found.cut_off_low, found.cut_off_high].into(),
                    exact.cut_off.unwrap(),
                );
            }
        }
        score
    };
    (0..networks).into_par_iter().map(of_network).reduce(Score::default, plus)
}

#[test]
fn intervals_cover_the_transient_chain() {
    let total = cells().into_par_iter().map(|cell| score(cell, 4, 3)).reduce(Score::default, plus);
    for [intervals, hits] in total {
        // Three standard errors, for figures that come in correlated pairs.
        assert!(hits / intervals >= 0.95 - 3.0 * (0.95 * 0.05 * 2.0 / intervals).sqrt(), "{total:?}");
    }
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn every_kind_of_timeline_reaches_93_percent() {
    println!(
        "| Kind | Cycle | Whole | Periods | Demands and classes | Cut off |\n| --- | --- | --- | --- | --- | --- |"
    );
    let scores = cells().into_iter().map(|cell| {
        let shares = score(cell, 50, 30).map(|[intervals, hits]| hits / intervals);
        println!(
            "| {:?} | {} | {} |",
            cell.0,
            cell.1,
            shares.map(|share| format!("{:.1}%", 100.0 * share)).join(" | ")
        );
        shares
    });
    assert!(scores.flatten().fold(1.0, f64::min) >= LEAST_COVERAGE);
}
