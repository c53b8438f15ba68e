//! Tables VI–X: the paper's experiment, on a synthetic stand-in for its unpublished 36-node network.

use lossnet_model::words::{percent, significant};
use lossnet_model::{Interval, Network};
use lossnet_sim::{Estimator, Simulation};
use lossnet_solve::{Algorithm, Solution};

use super::bench::{Bench, TRAFFIC};
use super::printed;
use super::table::{Cell, Claim, Quantity, Table, fraction};
use crate::Error;
use crate::case::example;

const LOAD_FACTORS: [f64; 3] = [0.815, 0.867, 0.922];
const TRUNCATION: [f64; 3] = [0.99999, 0.9999, 0.9999];
const TOLERANCE: f64 = 1e-4;
const BATCH_EVENTS: f64 = 1e7;
const BATCHES: u32 = 5;
/// In light traffic, the paper's run is too short to show that a pair which lost no call blocks under 0.1%.
const LONG_RUN: f64 = 1e9;
const SECOND: [&str; 2] = ["Second", "Second, truncated"];

/// One traffic condition under the paper's protocol.
struct Run {
    /// The second algorithm and its seconds, without truncation and with it.
    solved: [(Solution, f64); 2],
    simulated: Simulation,
}

fn run(bench: &mut Bench<'_>, network: &Network, traffic: usize) -> Result<Run, Error> {
    let solve = |truncation| {
        bench.solve(network, Algorithm::Second, |options| {
            options.truncation = truncation;
            options.tolerance = Some(TOLERANCE);
        })
    };
    let solved = [solve(None)?, solve(Some(TRUNCATION[traffic]))?];
    // An event is an arrival or a departure, and only carried calls depart.
    let batch_calls = (BATCH_EVENTS / (2.0 - solved[0].0.blocking)).round();
    let simulated = bench.simulate(network, f64::from(BATCHES) * batch_calls, |options| {
        options.streams = Some(1);
        options.batches = Some(BATCHES);
        options.warmup = Some(batch_calls as u64);
        options.estimator = Estimator::Plain;
    })?;
    let warnings =
        solved.iter().flat_map(|(solution, _)| &solution.typed_warnings).chain(&simulated.typed_warnings);
    let subject = format!("synthetic 36-node network, {} traffic", TRAFFIC[traffic].to_lowercase());
    bench.warnings.extend(warnings.map(|warning| warning.clone().about(&subject)));
    bench.warnings.dedup();
    Ok(Run { solved, simulated })
}

/// Seconds for two iterations of the first algorithm, the second, and the second with truncation.
fn two_iterations(bench: &Bench<'_>, network: &Network, traffic: usize) -> Result<[f64; 3], Error> {
    // The least of three timings is the one least disturbed by other work.
    let time = |algorithm, truncation| {
        let once = || {
            bench.solve(network, algorithm, |options| {
                options.truncation = truncation;
                options.max_iterations = Some(2);
            })
        };
        Ok::<_, Error>(once()?.1.min(once()?.1).min(once()?.1))
    };
    Ok([
        time(Algorithm::First, None)?,
        time(Algorithm::Second, None)?,
        time(Algorithm::Second, Some(TRUNCATION[traffic]))?,
    ])
}

fn table(number: &str, title: &str, note: &str, cells: Vec<Cell>) -> Table {
    Table {
        number: number.into(),
        title: format!("{title}, synthetic 36-node network"),
        synthetic: true,
        note: note.into(),
        cells,
    }
}

fn interval(row: &str, [low, high]: [f64; 2], ours: Interval) -> Cell {
    Cell {
        printed_high: Some(fraction(high)),
        ..Cell::blocking(row, "Simulation", low, 2, ours.value).simulated(ours.low, ours.high)
    }
}

pub(super) fn tables(
    bench: &mut Bench<'_>,
    wanted: &dyn Fn(&str) -> bool,
) -> Result<(Vec<Table>, Vec<Claim>), Error> {
    let base = example("mesh36")?.build()?;
    let (mut timings, mut runs, mut timed, mut overall, mut by_pair) =
        (Vec::new(), [None, None, None], Vec::new(), Vec::new(), Vec::new());
    for (traffic, (number, pairs)) in
        [("VIII", &printed::VIII), ("IX", &printed::IX), ("X", &printed::X)].into_iter().enumerate()
    {
        bench.stage("synthetic 36-node network", traffic);
        let (name, network) = (TRAFFIC[traffic], base.with_load_factor(LOAD_FACTORS[traffic])?);
        if wanted("VI") {
            let seconds = two_iterations(bench, &network, traffic)?;
            let columns = ["First", SECOND[0], SECOND[1]].into_iter().zip(printed::VI[traffic]).zip(seconds);
            timed.extend(columns.map(|((column, printed), ours)| {
                Cell::new(name, &format!("{column}: seconds"), Quantity::Seconds, printed, ours)
            }));
            timings.push(seconds);
        }
        if !wanted("VII") && !wanted(number) {
            continue;
        }
        let Run { solved, simulated } = runs[traffic].insert(run(bench, &network, traffic)?);
        for ((column, (solution, time)), (seconds, iterations, blocking)) in
            SECOND.into_iter().zip(&*solved).zip(printed::VII[traffic])
        {
            overall.push(Cell::new(&format!("{name}, seconds"), column, Quantity::Seconds, seconds, *time));
            overall.push(Cell::new(
                &format!("{name}, iterations"),
                column,
                Quantity::Iterations,
                iterations.into(),
                solution.iterations.into(),
            ));
            overall.push(Cell::blocking(
                &format!("{name}, blocking"),
                column,
                blocking,
                if traffic == 0 { 3 } else { 2 },
                solution.blocking,
            ));
        }
        overall.push(interval(
            &format!("{name}, blocking"),
            printed::VII_SIMULATED[traffic],
            simulated.interval(),
        ));
        let is_long = traffic == 0 && wanted(number);
        let long = is_long.then(|| bench.simulate(&network, LONG_RUN, |_| {})).transpose()?;
        let cells =
            pairs.iter().zip(&long.as_ref().unwrap_or(simulated).demands).zip(&solved[1].0.demands).flat_map(
                |((&[low, high, approximated], simulated), solved)| {
                    let row = simulated.demand.to_string();
                    [
                        interval(&row, [low, high], simulated.interval()),
                        Cell::blocking(&row, "With truncation", approximated, 2, solved.blocking),
                    ]
                },
            );
        let mut note = String::from("Our pairs are not the paper's: compare the pattern, not the rows.");
        if is_long {
            note += " Our run is 40 times as long as the paper's, in which a pair that lost no call could still block 0.1%.";
        }
        by_pair.extend(wanted(number).then(|| {
            table(
                number,
                &format!("Blocking of the pairs at node 1 in {} traffic", name.to_lowercase()),
                &note,
                cells.collect(),
            )
        }));
    }
    let protocol = format!(
        "Load factors {LOAD_FACTORS:?}, reservation 5 (the paper's r = 6, read as for six nodes), tolerance {TOLERANCE:e} and truncation factors {TRUNCATION:?}. \
         The simulation is one run of 60 million events, of which the last 50 million form five batches. The paper's \"percent blocking\" is read as a fraction."
    );
    let mut tables = Vec::from_iter(wanted("VI").then(|| {
        table("VI", "Time for two iterations", "One thread; the paper's seconds are of a Sun 4/280.", timed)
    }));
    tables.extend(
        wanted("VII").then(|| table("VII", "Time, iterations and network blocking", &protocol, overall)),
    );
    tables.extend(by_pair);
    Ok((tables, claims(&timings, &runs)))
}

fn claims(timings: &[[f64; 3]], runs: &[Option<Run>; 3]) -> Vec<Claim> {
    let mut claims = Vec::new();
    let mut add = |claim: &str, test: &str, found: String, holds| {
        claims.push(Claim { claim: claim.into(), test: test.into(), found, holds })
    };
    let mut speed_up = |claim, ratios: Vec<f64>, least: f64, most: f64| {
        let found = ratios.iter().map(|ratio| format!("{ratio:.1}×")).collect::<Vec<_>>().join(", ");
        add(
            claim,
            &format!("from {least}× to {most}× at every load"),
            found,
            ratios.iter().all(|ratio| (least..=most).contains(ratio)),
        );
    };
    if !timings.is_empty() {
        speed_up(
            "The second algorithm is about 13× faster than the first",
            timings.iter().map(|seconds| seconds[0] / seconds[1]).collect(),
            6.5,
            26.0,
        );
    }
    if let [Some(light), Some(moderate), Some(heavy)] = runs {
        let all = [light, moderate, heavy];
        speed_up(
            "Truncation makes a solve 2 to 4× faster",
            all.iter().map(|run| run.solved[0].1 / run.solved[1].1).collect(),
            2.0,
            5.0,
        );
        let shift = all
            .iter()
            .map(|run| (run.solved[1].0.blocking / run.solved[0].0.blocking - 1.0).abs())
            .fold(0.0, f64::max);
        add(
            "Truncation has little effect on blocking",
            "under 5% at every load",
            format!("at most {}", percent(shift)),
            shift < 0.05,
        );
    }
    let error = |run: &Run| run.solved[0].0.blocking / run.simulated.blocking - 1.0;
    let figures = |run: &Run| {
        format!(
            "{} against {} simulated ({}%)",
            percent(run.solved[0].0.blocking),
            percent(run.simulated.blocking),
            significant(100.0 * error(run))
        )
    };
    if let Some(light) = &runs[0] {
        add(
            "Light traffic is underestimated",
            "below half the simulated interval's lower end",
            figures(light),
            light.solved[0].0.blocking < light.simulated.low / 2.0,
        );
    }
    if let Some(moderate) = &runs[1] {
        add(
            "Moderate traffic is slightly underestimated",
            "below the simulated value, by under 30%",
            figures(moderate),
            (-0.3..0.0).contains(&error(moderate)),
        );
    }
    if let Some(heavy) = &runs[2] {
        add(
            "Heavy traffic agrees closely",
            "within 5% of the simulated value",
            figures(heavy),
            error(heavy).abs() < 0.05,
        );
    }
    claims
}
