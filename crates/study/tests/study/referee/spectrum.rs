//! The referee for optical networks: every policy, assignment rule and engine, against the chain over slot patterns.

use lossnet_model::{Assignment, Policy, Silent};
use lossnet_scenario::Scenario;
use lossnet_sim::{Engine, Options};
use lossnet_solve::Method;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::score::Score;
use super::trials::Trial;
use super::{LEAST_COVERAGE, MOST_WIDTH, total};

const SEEDS: u64 = 8;

/// Two classes on three unequal links. With `elastic`, a call's width depends on its route, and some are out of reach.
fn trial(seed: u64, policy: Policy, assignment: Assignment, elastic: bool) -> Trial {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let (spectrum, classes) = match elastic {
        true => (
            "formats: [{reach: 2, rate: 50}, {reach: 5, rate: 30}]",
            "[{name: a, rate: 25}, {name: b, rate: 50}]".into(),
        ),
        false => (
            "guard: 0",
            format!("[{{name: a, reservation: {}}}, {{name: b, bandwidth: 2}}]", rng.random_range(0..2)),
        ),
    };
    let mut yaml = format!(
        "routing: {{policy: {policy}, levels: [2]}}\nspectrum: {{assignment: {assignment}, {spectrum}}}\nclasses: {classes}\nlinks:\n"
    );
    for name in ["x", "y", "z"] {
        let (slots, length, reservation) =
            (rng.random_range(3..5), rng.random_range(1..4), rng.random_range(0..4) / 3);
        yaml +=
            &format!("- {{name: {name}, capacity: {slots}, length: {length}, reservation: {reservation}}}\n");
    }
    yaml += "demands:\n";
    for (name, class, routes) in [
        ("p", "a", "{links: [x]}, {links: [y, z]}, {links: [y]}"),
        ("q", "b", "{links: [x, y]}, {links: [z]}"),
        ("r", "a", "{links: [y, z]}"),
    ] {
        yaml += &format!(
            "- {{name: {name}, class: {class}, load: {:.2}, routes: [{routes}]}}\n",
            rng.random_range(0.3..2.0)
        );
    }
    solved(yaml)
}

fn solved(yaml: String) -> Trial {
    let network = Scenario::parse(&yaml, "referee").unwrap().build().unwrap();
    let options = lossnet_solve::Options::default().method(Method::Exact);
    let exact = lossnet_solve::solve(&network, &options, &Silent).unwrap();
    assert!(exact.converged, "{yaml}");
    Trial { yaml, network, truth: exact.demands.iter().map(|demand| demand.blocking).collect() }
}

/// The score of a trial's runs, and how many of them covered its blocking by rate.
fn score(number: u64, trial: &Trial, engine: Engine) -> (Score, u32) {
    let (network, rates) = (&trial.network, trial.network.class_rates().unwrap());
    let offered = |id| network.load(id) * rates[network.demand(id).class.index()];
    let by_rate = network.demand_ids().map(|id| offered(id) * trial.truth[id.index()]).sum::<f64>()
        / network.demand_ids().map(offered).sum::<f64>();
    (number * SEEDS..(number + 1) * SEEDS).fold(Default::default(), |(score, hits): (Score, u32), seed| {
        let options = Options::default().calls(40_000).engine(engine).seed(seed);
        let run = lossnet_sim::simulate(network, &options, &Silent).unwrap();
        let found = run.spectrum.unwrap().rate_blocking.unwrap();
        (score.plus(&Score::of(trial, &run)), hits + u32::from((found.low..=found.high).contains(&by_rate)))
    })
}

#[test]
fn intervals_cover_the_exact_chain_over_slot_patterns() {
    judge(|number, policy, assignment| trial(number, policy, assignment, number % 2 == 0));
}

#[test]
fn intervals_cover_the_exact_chain_with_fibres_and_converters() {
    judge(bundled);
}

/// A line with a link that bypasses it. Some links have two fibres, or the middle node has converters, or both.
fn bundled(seed: u64, policy: Policy, assignment: Assignment) -> Trial {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let fibres = if assignment == Assignment::Mscl { 0 } else { rng.random_range(0..3) };
    let converters = if fibres == 0 || rng.random() { "B" } else { "" };
    let [first, second] =
        [1, 2].map(|own| if own == fibres { "capacity: 2, fibres: 2" } else { "capacity: 3" });
    let [p, q, r] = [(); 3].map(|()| format!("load: {:.2}", rng.random_range(0.4..1.6)));
    solved(format!(
        "routing: {{policy: {policy}, levels: [2], reservation: {}}}
spectrum: {{assignment: {assignment}, converters: [{converters}]}}
classes: [{{name: a}}, {{name: b, bandwidth: 2}}]
links: [{{from: A, to: B, {first}}}, {{from: B, to: C, {second}}}, {{from: A, to: C, capacity: 2}}]
demands:
- {{from: A, to: C, class: a, {p}, routes: [{{via: []}}, {{via: [B]}}]}}
- {{from: A, to: B, class: b, {q}, routes: [{{via: []}}]}}
- {{from: B, to: C, class: a, {r}, routes: [{{via: []}}]}}",
        rng.random_range(0..2)
    ))
}

/// Runs a trial of every policy and assignment on both engines.
fn judge(trial: impl Fn(u64, Policy, Assignment) -> Trial + Sync) {
    let policies = crate::CLASSICAL.iter().chain(&[Policy::LowestSlot]);
    let rules =
        policies.flat_map(|&policy| Assignment::ALL.iter().map(move |&assignment| (policy, assignment)));
    let cells: Vec<_> = (0..).zip(rules).collect();
    let of_cell = |&(number, (policy, assignment))| {
        let trial = trial(number, policy, assignment);
        [Engine::Uniformised, Engine::Calendar].map(|engine| score(number, &trial, engine))
    };
    let scores: Vec<_> = cells.par_iter().flat_map_iter(of_cell).collect();
    let all = total(scores.iter().map(|(score, _)| score));
    let by_rate =
        f64::from(scores.iter().map(|(_, hits)| hits).sum::<u32>()) / f64::from(all.network.intervals);
    let coverage = [all.network.share(), all.parts.share(), by_rate];
    println!(
        "coverage of the network, its parts and blocking by rate: {coverage:.3?}; width {:.2}",
        all.width()
    );
    assert_eq!(all.fouls, [""; 0]);
    assert!(
        coverage.iter().all(|&share| share >= LEAST_COVERAGE) && all.width() <= MOST_WIDTH,
        "{coverage:?}"
    );
}

/// Coverage would hardly notice one rule in place of another. On one or the other of these networks, any two differ by
/// several times the noise.
#[test]
fn each_rule_is_nearer_to_its_own_chain_than_to_any_other() {
    const NETWORKS: [&str; 2] = [
        "links: [{name: x, capacity: 5}, {name: y, capacity: 4}, {name: z, capacity: 3}]\ndemands:
- {name: p, class: a, load: 1.2, routes: [{links: [x]}, {links: [z]}]}
- {name: q, class: b, load: 0.5, routes: [{links: [x, y]}]}
- {name: r, class: a, load: 0.9, routes: [{links: [y]}]}",
        "links: [{name: x, capacity: 6}, {name: y, capacity: 4}, {name: z, capacity: 2}]\ndemands:
- {name: p, class: a, load: 1.5, routes: [{links: [x]}, {links: [z]}]}
- {name: q, class: b, load: 0.3, routes: [{links: [x]}]}
- {name: r, class: a, load: 0.3, routes: [{links: [y]}]}
- {name: s, class: b, load: 1, routes: [{links: [x, y]}]}",
    ];
    let of_rule = |&(policy, assignment): &(Policy, Assignment)| {
        let rule = format!("routing: {{policy: {policy}}}\nspectrum: {{assignment: {assignment}}}");
        let of_network = |network| {
            let trial =
                solved(format!("{rule}\nclasses: [{{name: a}}, {{name: b, bandwidth: 2}}]\n{network}"));
            let options = Options::default().calls(3_000_000).confidence(0.9999);
            let run = lossnet_sim::simulate(&trial.network, &options, &Silent).unwrap();
            Vec::from_iter(run.demands.iter().map(|found| found.interval()).zip(trial.truth))
        };
        NETWORKS.map(of_network).concat()
    };
    let rules = Assignment::ALL.iter().map(|&assignment| (Policy::Sequential, assignment));
    let rules = Vec::from_iter(rules.chain([(Policy::LowestSlot, Assignment::FirstFit)]));
    let figures: Vec<_> = rules.par_iter().map(of_rule).collect();
    for (rule, own) in rules.iter().zip(&figures) {
        assert!(
            own.iter().all(|(found, truth)| (found.low..=found.high).contains(truth)),
            "{rule:?}: {own:?}"
        );
        let distance = |other: usize| {
            let pairs = own.iter().zip(&figures[other]);
            pairs
                .map(|((found, _), (_, truth))| ((found.value - truth) / (found.high - found.low)).powi(2))
                .sum::<f64>()
        };
        let nearest = (0..rules.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap();
        assert_eq!(rules[nearest], *rule);
    }
}
