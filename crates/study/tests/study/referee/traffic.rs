//! The referee for retries, finite sources, peakedness and renewal arrivals.
//!
//! The truth is the exact chain's. Where there is no chain, it is Engset's formula, which holds for any holding times, or
//! Takács's.

use lossnet_model::{Interval, Network, Policy, Silent};
use lossnet_sim::{Engine, Holding, Options};
use lossnet_solve::{Method, exact_seconds};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::LEAST_COVERAGE;
use crate::case;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Retries,
    /// Callers who never give up.
    Persistent,
    Sources,
    Peakedness,
    /// Retries, with sources on one demand and peakedness on another.
    Together,
    /// Erlang and hyperexponential gaps, with retries in half of the networks.
    Gaps,
    /// Deterministic gaps on separate links.
    Takacs,
    /// Sources on separate links, with lognormal holding times.
    Engset,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Runner {
    Uniformised,
    Calendar,
    /// The uniformised engine on slots.
    Optical,
}

fn cells() -> Vec<(Kind, Runner)> {
    let markov = [Kind::Retries, Kind::Persistent, Kind::Sources, Kind::Peakedness, Kind::Together];
    let each = markov.into_iter().flat_map(|kind| {
        [Runner::Uniformised, Runner::Calendar, Runner::Optical].map(|runner| (kind, runner))
    });
    each.chain([Kind::Gaps, Kind::Takacs, Kind::Engset].map(|kind| (kind, Runner::Calendar))).collect()
}

/// Three demands on three links, under any policy, and often with a class that is wide, long or reserving.
fn scenario((kind, runner): (Kind, Runner), rng: &mut Pcg64Dxsm) -> String {
    let is_apart = matches!(kind, Kind::Takacs | Kind::Engset);
    let policies = if runner == Runner::Optical { crate::CLASSICAL } else { crate::FOR_CIRCUITS };
    let policy = if is_apart { Policy::Fixed } else { policies[rng.random_range(0..policies.len())] };
    let delay = 10f64.powf(rng.random_range(-1.5..0.7));
    let retry = match kind {
        Kind::Persistent => format!("retry: {{probability: 1, delay: {delay}}}"),
        Kind::Gaps if rng.random() => String::new(),
        Kind::Retries | Kind::Together | Kind::Gaps => {
            format!("retry: {{probability: {}, delay: {delay}}}", rng.random_range(0.2..0.9))
        }
        _ => String::new(),
    };
    let others = ["bandwidth: 1", "bandwidth: 2", "reservation: 1", "holding_time: 3"];
    let other =
        others[rng.random_range(0..if is_apart { 1 } else { 4 - usize::from(runner == Runner::Optical) })];
    let mut text = format!(
        "routing: {{policy: {policy}, levels: [2], reservation: {}}}\nclasses: [{{name: a, {retry}}}, {{name: b, {other}}}]\n",
        rng.random_range(0..2)
    );
    let most = if runner == Runner::Optical {
        3
    } else if is_apart {
        30
    } else if kind == Kind::Persistent {
        4
    } else {
        7
    };
    let capacities: [u32; 3] = [(); 3].map(|()| rng.random_range(2..=most));
    text += &format!(
        "links: [{{name: x, capacity: {}}}, {{name: y, capacity: {}}}, {{name: z, capacity: {}}}]\ndemands:\n",
        capacities[0], capacities[1], capacities[2]
    );
    let routes = ["[x]}, {links: [y, z]}, {links: [z]", "[y]}, {links: [x]", "[z]"];
    for (number, (routes, capacity)) in routes.iter().zip(capacities).enumerate() {
        let load =
            f64::from(capacity) * rng.random_range(0.15..if kind == Kind::Persistent { 0.55 } else { 1.1 });
        let arrivals = match (kind, number) {
            (Kind::Sources | Kind::Engset, _) | (Kind::Together, 0) => {
                format!("sources: {}", (load * rng.random_range(1.3..5.0)).ceil())
            }
            (Kind::Peakedness, 0) => format!("peakedness: {}", 1.0 - load / (load.ceil() + 3.0)),
            (Kind::Peakedness, _) | (Kind::Together, 1) => {
                format!("peakedness: {}", rng.random_range(1.2..5.0))
            }
            (Kind::Gaps, 0) => format!("gaps: 'erlang:{}'", rng.random_range(2..5)),
            (Kind::Gaps, 1) => format!("gaps: 'hyperexponential:{}'", rng.random_range(1.2..4.0)),
            (Kind::Takacs, _) => "gaps: deterministic".into(),
            _ => String::new(),
        };
        let class =
            if number == 0 || number == 1 && kind != Kind::Persistent && rng.random() { "a" } else { "b" };
        text += &format!(
            "- {{name: d{number}, class: {class}, load: {load}, routes: [{{links: {routes}}}], {arrivals}}}\n"
        );
    }
    if runner == Runner::Optical {
        text += ["spectrum: {assignment: first-fit}", "spectrum: {assignment: random-fit}"]
            [rng.random_range(0..2)];
    }
    text
}

/// Each demand's blocking and unserved share. `None` if they take too long to find.
fn truth(kind: Kind, network: &Network) -> Option<Vec<[f64; 2]>> {
    let by_formula = |(id, link): (_, &lossnet_model::Link)| {
        let (load, circuits) = (network.load(id), f64::from(link.capacity));
        let each = (1..=link.capacity).map(f64::from);
        let Some(sources) = network.demand(id).arrivals.sources().map(f64::from) else {
            let terms = each.scan(1.0, |term, k| {
                *term *= (circuits + 1.0 - k) / k * (k / load).exp_m1();
                Some(*term)
            });
            return [1.0 / (1.0 + terms.sum::<f64>()); 2];
        };
        // The share of the time for which the link is full, with so many sources.
        let full = |idle: f64| {
            each.clone().fold(1.0, |full, n| {
                let flow = (idle + 1.0 - n).max(0.0) * load / (sources - load) * full;
                flow / (n + flow)
            })
        };
        [full(sources - 1.0), (1.0 - circuits / sources).max(0.0) * full(sources)]
    };
    if matches!(kind, Kind::Takacs | Kind::Engset) {
        return Some(network.demand_ids().zip(network.links()).map(by_formula).collect());
    }
    // Nothing says beforehand how large the chain is of callers who never give up. Only one demand has those.
    let is_small = kind == Kind::Persistent || exact_seconds(network, 1.0).is_some();
    let options = lossnet_solve::Options::default().method(Method::Exact).tolerance(1e-7);
    let solution = is_small.then(|| lossnet_solve::solve(network, &options, &Silent).ok())??;
    solution
        .converged
        .then(|| solution.demands.iter().map(|found| [found.blocking, found.unserved.unwrap()]).collect())
}

/// For the network's blocking, its unserved share, and those two of demands and classes: the intervals that say something, and those that held.
type Score = [[f64; 2]; 3];

fn score(cell: (Kind, Runner), networks: u64, seeds: u64) -> Score {
    let of_network = |number: u64| {
        let rng = &mut Pcg64Dxsm::seed_from_u64(
            1000 * number + 10 * cell.0 as u64 + u64::from(cell.1 == Runner::Optical),
        );
        let drawn = std::iter::repeat_with(|| scenario(cell, rng)).find_map(|text| {
            let network = case(&text).network().clone();
            Some((truth(cell.0, &network)?, network, text))
        });
        let (truth, network, text) = drawn.unwrap();
        let whole = |k: usize| {
            network.demand_ids().map(|id| network.load(id) * truth[id.index()][k]).sum::<f64>()
                / network.total_load()
        };
        let engine = if cell.1 == Runner::Calendar { Engine::Calendar } else { Engine::Uniformised };
        let holding = if cell.0 == Kind::Engset { Holding::Lognormal(2.0) } else { Holding::Exponential };
        let mut score = Score::default();
        for seed in number * seeds..(number + 1) * seeds {
            let options = Options::default().engine(engine).holding(holding).seed(seed);
            let options = if seed % 2 == 0 {
                options.calls(60_000)
            } else {
                options.precision(0.03).max_calls(200_000)
            };
            let run = lossnet_sim::simulate(&network, &options, &Silent).unwrap();
            let mut count = |place: usize, Interval { low, high, .. }, truth: f64| {
                let miss = (low - truth).max(truth - high) - 1e-7;
                assert!(miss <= 2.0 * (high - low), "[{low}, {high}] for {truth}, seed {seed}\n{text}");
                if low < high && high - low < 1.0 {
                    score[place] = [score[place][0] + 1.0, score[place][1] + f64::from(miss <= 0.0)];
                }
            };
            count(0, run.interval(), whole(0));
            count(1, run.unserved_interval().unwrap(), whole(1));
            for (found, [blocking, unserved]) in run.demands.iter().zip(&truth) {
                count(2, found.interval(), *blocking);
                count(2, found.unserved_interval().unwrap(), *unserved);
            }
            for class in run.classes.iter().filter(|class| class.load > 0.0) {
                let members = network.demand_ids().filter(|&id| network.class_of(id).name == class.name);
                let [blocking, unserved] = [0, 1].map(|k| {
                    members.clone().map(|id| network.load(id) * truth[id.index()][k]).sum::<f64>()
                        / class.load
                });
                count(2, class.interval(), blocking);
                count(2, class.unserved_interval().unwrap(), unserved);
            }
        }
        score
    };
    (0..networks).into_par_iter().map(of_network).reduce(Score::default, plus)
}

fn plus(a: Score, b: Score) -> Score {
    [0, 1, 2].map(|place| [0, 1].map(|k| a[place][k] + b[place][k]))
}

#[test]
fn intervals_cover_the_truth_for_every_kind_of_traffic() {
    let total = cells().into_par_iter().map(|cell| score(cell, 2, 6)).reduce(Score::default, plus);
    for [intervals, hits] in total {
        // Three standard errors, for figures that come in correlated pairs.
        assert!(hits / intervals >= 0.95 - 3.0 * (0.95 * 0.05 * 2.0 / intervals).sqrt(), "{total:?}");
    }
}

#[test]
#[ignore = "takes minutes; scripts/measure_coverage.py runs it"]
fn every_kind_of_traffic_reaches_93_percent() {
    println!(
        "| Traffic | Engine | Network blocking | Network unserved | Demands and classes |\n| --- | --- | --- | --- | --- |"
    );
    let scores = cells().into_iter().map(|cell| {
        let shares = score(cell, 30, 50).map(|[intervals, hits]| hits / intervals);
        println!(
            "| {:?} | {:?} | {:.1}% | {:.1}% | {:.1}% |",
            cell.0,
            cell.1,
            100.0 * shares[0],
            100.0 * shares[1],
            100.0 * shares[2]
        );
        shares
    });
    assert!(scores.flatten().fold(1.0, f64::min) >= LEAST_COVERAGE);
}
