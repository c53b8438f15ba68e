//! Tables II–V: the six-node network, which the paper gives in full.

use lossnet_model::{Interval, Network};
use lossnet_sim::{Estimator, Simulation};
use lossnet_solve::{Algorithm, Solution};
use rayon::prelude::*;

use super::bench::{Bench, TRAFFIC};
use super::printed;
use super::table::{Cell, Quantity, Table, Verdict};
use crate::Error;
use crate::case::example;

const SCENARIOS: [&str; 3] = ["six-node-light", "six-node-moderate", "six-node-heavy"];
const COLUMNS: [&str; 2] = ["Approximation", "With truncation"];
const TRUNCATION: f64 = 0.999;
/// The paper averages five replications of this many holding times.
const HOLDING_TIMES: [f64; 3] = [1000.0, 1000.0, 100.0];
const REPLICATIONS: u32 = 5;
/// How often its experiment is repeated to measure its noise.
const REPEATS: u64 = 100;
const LONG_RUN: f64 = 2e8;
/// In light traffic most pairs block too seldom for that run, and are resolved by splitting down to this.
const RARE_FLOOR: f64 = 1e-12;
const DEVIATIONS: f64 = 3.0;

fn solve_both(bench: &Bench<'_>, network: &Network) -> Result<[(Solution, f64); 2], Error> {
    let solve =
        |truncation| bench.solve(network, Algorithm::Second, |options| options.truncation = truncation);
    Ok([solve(None)?, solve(Some(TRUNCATION))?])
}

/// A long run, and the paper's experiment many times over.
struct Simulated {
    long: Simulation,
    repeats: Vec<Simulation>,
}

impl Simulated {
    fn new(bench: &Bench<'_>, network: &Network, traffic: usize) -> Result<Self, Error> {
        let calls = f64::from(REPLICATIONS) * HOLDING_TIMES[traffic] * network.total_load();
        let repeat = |repeat| {
            bench.simulate(network, calls, |options| {
                options.streams = Some(REPLICATIONS);
                options.batches = Some(REPLICATIONS);
                options.estimator = Estimator::Plain;
                options.seed = bench.seed.wrapping_mul(1000).wrapping_add(repeat).wrapping_add(2);
            })
        };
        let repeats = (0..REPEATS).into_par_iter().map(repeat).collect::<Result<_, _>>()?;
        Ok(Self {
            long: bench.simulate(network, LONG_RUN, |options| options.rare = Some(RARE_FLOOR))?,
            repeats,
        })
    }

    /// Judges a printed percentage of one demand, or of the network.
    fn cell(&self, row: &str, percent: f64, decimals: usize, demand: Option<usize>) -> Cell {
        let read = |run: &Simulation| demand.map_or(run.interval(), |k| run.demands[k].interval());
        let Interval { value: ours, low, high } = read(&self.long);
        let cell = Cell::blocking(row, "Simulation", percent, decimals, ours).simulated(low, high);
        let values: Vec<_> = self.repeats.iter().map(|run| read(run).value).collect();
        let noise =
            (values.iter().map(|value| (value - ours).powi(2)).sum::<f64>() / values.len() as f64).sqrt();
        // Rare blocking is skewed, so a value that one of the repeats reached is no surprise either.
        let least = values.iter().copied().fold(ours - DEVIATIONS * noise, f64::min) - cell.rounding();
        let most = values.iter().copied().fold(ours + DEVIATIONS * noise, f64::max) + cell.rounding();
        let verdict =
            if (least..=most).contains(&cell.printed) { Verdict::WithinNoise } else { Verdict::OutsideNoise };
        Cell { noise: Some(noise), verdict: Some(verdict), ..cell }
    }
}

fn table(number: &str, title: &str, note: &str, cells: Vec<Cell>) -> Table {
    Table { number: number.into(), title: title.into(), synthetic: false, note: note.into(), cells }
}

pub(super) fn tables(bench: &Bench<'_>, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Table>, Error> {
    let (mut overall, mut readings, mut by_pair, mut effort) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let pair_tables = [None, Some(("III", &printed::III, 2)), Some(("IV", &printed::IV, 1))];
    for (traffic, (name, pair_table)) in TRAFFIC.into_iter().zip(pair_tables).enumerate() {
        bench.stage("six-node network", traffic);
        let network = example(SCENARIOS[traffic])?.build()?;
        let solved = solve_both(bench, &network)?;
        for ((column, (solution, time)), (seconds, iterations)) in
            COLUMNS.into_iter().zip(&solved).zip(printed::V[traffic])
        {
            effort.push(
                Cell::new(
                    name,
                    &format!("{column}: iterations"),
                    Quantity::Iterations,
                    iterations.into(),
                    solution.iterations.into(),
                )
                .matched(),
            );
            effort.push(Cell {
                decimals: 1,
                ..Cell::new(name, &format!("{column}: seconds"), Quantity::Seconds, seconds, *time)
            });
        }
        let pair_table = pair_table.filter(|(number, ..)| wanted(number));
        if !wanted("II") && pair_table.is_none() {
            continue;
        }
        let simulated = Simulated::new(bench, &network, traffic)?;
        let row = |row: &str, percents: [f64; 3], decimals, demand: Option<usize>| {
            let approximated =
                solved.iter().zip(COLUMNS).zip(&percents[1..]).map(|(((solution, _), column), &percent)| {
                    Cell::blocking(
                        row,
                        column,
                        percent,
                        decimals,
                        demand.map_or(solution.blocking, |k| solution.demands[k].blocking),
                    )
                    .matched()
                });
            [simulated.cell(row, percents[0], decimals, demand)]
                .into_iter()
                .chain(approximated)
                .collect::<Vec<_>>()
        };
        overall.extend(row(name, printed::II[traffic], 2, None));
        if let Some((number, percents, decimals)) = pair_table {
            let cells = network.demand_ids().zip(percents).flat_map(|(id, &percents)| {
                row(&network.demand_label(id).to_string(), percents, decimals, Some(id.index()))
            });
            by_pair.push(table(
                number,
                &format!("Blocking by pair in {} traffic, six-node network", name.to_lowercase()),
                "Computed and judged as Table II is.",
                cells.collect(),
            ));
        }
        if wanted("II") && traffic > 0 {
            readings.extend(both_readings(bench, &network, traffic, &solved, &simulated)?);
        }
    }
    let method = format!(
        "Reservation is 0, 3 and 4, and the truncation factor {TRUNCATION}. Our simulated value is a run of {} million calls, with its 95% interval. \
         The noise is the standard deviation of the paper's own experiment (five replications of 1,000 holding times, or 100 in heavy traffic) over \
         {REPEATS} repeats. A printed value is within the noise if, allowing for rounding, it is within {DEVIATIONS} deviations of ours or among the repeats' values.",
        LONG_RUN / 1e6
    );
    let reading = "The paper's equations admit an alternative when idle > r, and its text gives r = 4 (moderate) and 5 (heavy). Its tables come from \
                   idle ≥ r, which is a reservation one less. lossnet keeps the equations' meaning.";
    let timing = "The second algorithm, stopped when no pair's blocking changes by 1e-8. The paper's seconds are of a Sun 4/280 and get no verdict.";
    let mut tables = Vec::new();
    if wanted("II") {
        tables.push(table("II", "Network blocking, six-node network", &method, overall));
        tables.push(table("II and V", "The two readings of the reservation", reading, readings));
    }
    tables.extend(by_pair);
    tables.extend(wanted("V").then(|| table("V", "Iterations and time, six-node network", timing, effort)));
    Ok(tables)
}

/// The printed figures against the reservation that reproduces them, and against the one the text states.
fn both_readings(
    bench: &Bench<'_>,
    network: &Network,
    traffic: usize,
    solved: &[(Solution, f64); 2],
    simulated: &Simulated,
) -> Result<Vec<Cell>, Error> {
    let stated = network.with_reservation(network.reservation() + 1)?;
    let (stated_solved, stated_simulated) =
        (solve_both(bench, &stated)?, Simulated::new(bench, &stated, traffic)?);
    let readings = [
        ("idle ≥ r (reservation 3, 4)", solved, simulated),
        ("idle > r (reservation 4, 5)", &stated_solved, &stated_simulated),
    ];
    let (name, percents) = (TRAFFIC[traffic], printed::II[traffic]);
    let mut cells = Vec::new();
    for (k, kind) in COLUMNS.into_iter().map(str::to_lowercase).enumerate() {
        for (column, solved, _) in readings {
            cells.push(
                Cell::blocking(&format!("{name}, {kind}"), column, percents[k + 1], 2, solved[k].0.blocking)
                    .matched(),
            );
        }
        for (column, solved, _) in readings {
            let (printed, ours) = (printed::V[traffic][k].1, solved[k].0.iterations);
            cells.push(
                Cell::new(
                    &format!("{name}, {kind}, iterations"),
                    column,
                    Quantity::Iterations,
                    printed.into(),
                    ours.into(),
                )
                .matched(),
            );
        }
    }
    for (column, _, simulated) in readings {
        cells.push(Cell {
            column: column.into(),
            ..simulated.cell(&format!("{name}, simulation"), percents[0], 2, None)
        });
    }
    Ok(cells)
}
