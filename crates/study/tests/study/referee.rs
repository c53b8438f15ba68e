//! The referee: every combination of the simulator's options, on random small networks, against the truth.
//!
//! It bounds the coverage of the intervals from below and their width from above. A new option or estimator
//! joins it as one more factor in [`cells`].

use std::collections::BTreeMap;

use lossnet_model::{Policy, Silent};
use lossnet_sim::{Engine, Estimator, Holding, Options};
use rayon::prelude::*;

use score::Score;
use trials::Trial;

mod differences;
mod planning;
mod rare;
mod score;
mod seldom;
mod spectrum;
mod timelines;
mod traffic;
mod trials;

const LEAST_COVERAGE: f64 = 0.93;
const MOST_WIDTH: f64 = 1.4;

/// One combination of options.
#[derive(Clone)]
struct Cell {
    options: Options,
    /// With one policy and the exact chain for the truth, or else with several and formulas.
    policies: &'static [Policy],
    wide: bool,
    /// What it has for each factor.
    levels: Vec<String>,
}

/// Each cell, in each of the ways that `vary` gives, with their names.
fn times<T: Copy>(cells: Vec<Cell>, levels: &[T], vary: impl Fn(&mut Cell, T) -> String) -> Vec<Cell> {
    let varied = |cell: &Cell, level| {
        let mut cell = cell.clone();
        let name = vary(&mut cell, level);
        cell.levels.push(name);
        cell
    };
    cells.iter().flat_map(|cell| levels.iter().map(|&level| varied(cell, level))).collect()
}

fn cells() -> Vec<Cell> {
    let start = || vec![Cell { options: Options::default(), policies: &[], wide: false, levels: Vec::new() }];
    let engine = |cell: &mut Cell, (engine, holding)| {
        (cell.options.engine, cell.options.holding) = (engine, holding);
        format!("{engine}, {holding}")
    };
    let policies = |cell: &mut Cell, policies: &'static [Policy]| {
        cell.policies = policies;
        if let [only] = policies { only.to_string() } else { "any that reroutes".into() }
    };
    let memoryless =
        [Engine::Lanes, Engine::Uniformised, Engine::Calendar].map(|engine| (engine, Holding::Exponential));
    let others = [Holding::Deterministic, Holding::Lognormal(2.0), Holding::Pareto(2.5)];
    let (fixed, rerouting) = crate::CLASSICAL.split_at(1);
    let cells = [
        times(times(start(), &memoryless, engine), &Vec::from_iter(crate::CLASSICAL.chunks(1)), policies),
        times(
            times(start(), &others.map(|holding| (Engine::Calendar, holding)), engine),
            &[fixed, rerouting],
            policies,
        ),
        times(times(start(), &memoryless[1..], engine), &[&[Policy::Priced][..]], policies),
    ];
    let cells = times(cells.concat(), Estimator::ALL, |cell, estimator| {
        cell.options.estimator = estimator;
        estimator.to_string()
    });
    let cells = times(cells, &[(false, "one class"), (true, "two classes")], |cell, (wide, name)| {
        cell.wide = wide;
        name.into()
    });
    times(cells, &[true, false], |cell, fixed_length| {
        // The lanes get the shortest run for which they are ever chosen.
        let calls = if cell.options.engine == Engine::Lanes { 640_000 } else { 40_000 };
        if fixed_length {
            cell.options.calls = Some(calls);
        } else {
            cell.options.precision = Some(4.0 / (calls as f64).sqrt());
            cell.options.max_calls = Some(calls + 110_000);
        }
        if fixed_length { "calls" } else { "precision" }.into()
    })
}

/// Runs each cell on `networks` networks with `seeds` seeds. Cells share networks, but not seeds.
fn score(cells: &[Cell], networks: u64, seeds: u64) -> Vec<Score> {
    let key = |cell: &Cell, number: u64| {
        let policy = cell.policies[number as usize % cell.policies.len()];
        (cell.options.holding == Holding::Exponential, policy.name(), cell.wide, number)
    };
    let keys: std::collections::BTreeSet<_> =
        cells.iter().flat_map(|cell| (0..networks).map(move |number| key(cell, number))).collect();
    let draw = |(index, &key): (usize, &(bool, &'static str, bool, u64))| {
        let (memoryless, policy, wide, _) = key;
        let draw = if memoryless { trials::by_exact_chain } else { trials::by_formula };
        (key, draw(index as u64, policy.parse().unwrap(), wide))
    };
    let trials: BTreeMap<_, Trial> = Vec::from_iter(keys).par_iter().enumerate().map(draw).collect();

    let run = |(index, cell): (usize, &Cell)| {
        let runs = networks * seeds;
        (0..runs).fold(Score::default(), |score, run| {
            let (trial, mut options) = (&trials[&key(cell, run % networks)], cell.options.clone());
            options.seed = index as u64 * runs + run;
            score.plus(&Score::of(trial, &lossnet_sim::simulate(&trial.network, &options, &Silent).unwrap()))
        })
    };
    cells.par_iter().enumerate().map(run).collect()
}

/// For each level of each factor, the scores of the cells that have it.
fn by_level<'a>(cells: &'a [Cell], scores: &'a [Score]) -> BTreeMap<(usize, &'a str), Vec<&'a Score>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (cell, score) in cells.iter().zip(scores) {
        for (factor, level) in cell.levels.iter().enumerate() {
            groups.entry((factor, level.as_str())).or_default().push(score);
        }
    }
    groups
}

fn total<'a>(scores: impl IntoIterator<Item = &'a Score>) -> Score {
    scores.into_iter().fold(Score::default(), Score::plus)
}

#[test]
fn intervals_cover_the_truth_and_are_no_wider_than_they_need_be_under_every_option() {
    let cells = cells();
    let scores = score(&cells, 8, 1);
    assert_eq!(total(&scores).fouls, [""; 0]);
    for ((_, level), scores) in by_level(&cells, &scores) {
        let score = total(scores);
        for coverage in [score.network, score.parts] {
            // Three standard errors below a true 95%.
            let least = 0.95 - 3.0 * (0.95 * 0.05 / f64::from(coverage.intervals)).sqrt();
            assert!(coverage.share() >= least, "{level}: {}", coverage.share());
        }
        assert!(score.width() <= MOST_WIDTH, "{level}: {} times as wide as needed", score.width());
    }
}

#[test]
#[ignore = "takes ten minutes; scripts/measure_coverage.py runs it"]
fn every_cell_reaches_93_percent() {
    let cells = cells();
    let scores = score(&cells, 50, 20);
    println!(
        "| Option | Cells | Network | In the worst cell | Demands and classes | In the worst cell | Greatest width |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for ((_, level), scores) in by_level(&cells, &scores) {
        let all = total(scores.iter().copied());
        let worst =
            |share: fn(&Score) -> f64| 100.0 * scores.iter().map(|score| share(score)).fold(1.0, f64::min);
        println!(
            "| {level} | {} | {:.1}% | {:.1}% | {:.1}% | {:.1}% | {:.2} |",
            scores.len(),
            100.0 * all.network.share(),
            worst(|score| score.network.share()),
            100.0 * all.parts.share(),
            worst(|score| score.parts.share()),
            scores.iter().map(|score| score.width()).fold(0.0, f64::max)
        );
    }
    let fails = |(_, score): &(&Cell, &Score)| {
        score.network.share().min(score.parts.share()) < LEAST_COVERAGE
            || score.width() > MOST_WIDTH
            // Of a million intervals, a few will be freaks.
            || score.fouls.len() > score.parts.intervals as usize / 1000
    };
    let failed = cells.iter().zip(&scores).filter(fails).map(|(cell, score)| {
        let (network, parts) = (score.network.share(), score.parts.share());
        format!(
            "{:?}: {network}, {parts}, width {}, {} fouls; {:?}",
            cell.levels,
            score.width(),
            score.fouls.len(),
            score.fouls.first()
        )
    });
    let failed: Vec<_> = failed.collect();
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}
