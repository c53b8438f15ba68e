//! Tables II–X of Chung, Kashper and Ross (1993), recomputed and set beside the printed values.

use std::time::Instant;

use lossnet_model::words::unknown;
use lossnet_model::{Network, Observer, Quietly};
use lossnet_sim::Simulation;
use lossnet_solve::{Algorithm, Solution};
use serde::{Deserialize, Serialize};

use crate::{Error, Stamped};

mod printed;
mod six_node;
mod thirty_six;

/// The numbers of the tables that can be recomputed.
pub const TABLES: [&str; 9] = ["II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];
const TRAFFIC: [&str; 3] = ["Light", "Moderate", "Heavy"];

/// Recomputed tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reproduction {
    /// The finding, in plain words.
    pub verdict: String,
    /// The tables, in the paper's order.
    pub tables: Vec<Table>,
    /// What the paper concludes from its 36-node network, tested on the synthetic one.
    pub claims: Vec<Claim>,
    /// The settings that repeat this run, apart from its timings.
    pub settings: Options,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
}

/// What to recompute.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Table numbers, Roman or Arabic; all if empty.
    pub tables: Vec<String>,
    /// The seed of the simulations.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { tables: Vec::new(), seed: 1 }
    }
}

/// One table, cell by cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    /// Its number in the paper.
    pub number: String,
    /// What it shows.
    pub title: String,
    /// Whether ours is of the synthetic stand-in, so that its cells cannot be judged against the paper's.
    pub synthetic: bool,
    /// How it was made.
    pub note: String,
    /// Its cells, row by row.
    pub cells: Vec<Cell>,
}

lossnet_model::named_enum! {
    /// What a cell measures.
    Quantity, "quantity" {
        /// Approximate blocking, as a fraction.
        #[default]
        Approximated = "approximated-blocking",
        /// Simulated blocking, as a fraction.
        Simulated = "simulated-blocking",
        /// Iterations.
        Iterations = "iterations",
        /// Seconds on one thread.
        Seconds = "seconds",
    }
}

lossnet_model::named_enum! {
    /// How a recomputed value stands to the printed one.
    Verdict, "verdict" {
        /// Ours rounds to the printed digits.
        #[default]
        Matches = "matches",
        /// It does not.
        Differs = "differs",
        /// The printed value is one that a simulation of the paper's length could well give.
        WithinNoise = "within-noise",
        /// It is not.
        OutsideNoise = "outside-noise",
    }
}

/// One printed value beside ours.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cell {
    /// Its row.
    pub row: String,
    /// Its column.
    pub column: String,
    /// What it measures.
    pub quantity: Quantity,
    /// The printed value, or the lower end of a printed interval.
    pub printed: f64,
    /// The upper end of a printed interval.
    pub printed_high: Option<f64>,
    /// The decimals printed; for blocking, of a percentage.
    pub decimals: usize,
    /// Our value.
    pub ours: f64,
    /// The lower end of our 95% interval.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
    /// The standard deviation of a simulation as long as the paper's.
    pub noise: Option<f64>,
    /// The verdict, where the two can be compared.
    pub verdict: Option<Verdict>,
}

/// One of the paper's conclusions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Claim {
    /// What the paper says.
    pub claim: String,
    /// What must be measured for it to hold.
    pub test: String,
    /// What was measured, on the synthetic network.
    pub found: String,
    /// Whether it passes that test.
    pub holds: bool,
}

impl Cell {
    fn new(row: &str, column: &str, quantity: Quantity, printed: f64, ours: f64) -> Self {
        Self { row: row.into(), column: column.into(), quantity, printed, ours, ..Self::default() }
    }

    /// Approximate blocking beside a printed percentage.
    fn blocking(row: &str, column: &str, percent: f64, decimals: usize, ours: f64) -> Self {
        Self { decimals, ..Self::new(row, column, Quantity::Approximated, fraction(percent), ours) }
    }

    /// This cell as one of simulated blocking, with our interval.
    fn simulated(self, low: f64, high: f64) -> Self {
        Self { quantity: Quantity::Simulated, low: Some(low), high: Some(high), ..self }
    }

    /// Half a unit of the last printed digit.
    fn rounding(&self) -> f64 {
        0.5 * 0.1f64.powi(self.decimals as i32)
            * if self.quantity == Quantity::Iterations { 1.0 } else { 0.01 }
    }

    /// This cell with a verdict on its printed digits.
    fn matched(self) -> Self {
        Self {
            verdict: Some(if (self.ours - self.printed).abs() <= self.rounding() {
                Verdict::Matches
            } else {
                Verdict::Differs
            }),
            ..self
        }
    }
}

/// A printed percentage as the fraction with just those digits.
fn fraction(percent: f64) -> f64 {
    format!("{percent}e-2").parse().unwrap_or(percent / 100.0)
}

/// Runs the solves and simulations, reporting progress and gathering warnings.
struct Bench<'a> {
    seed: u64,
    observer: &'a dyn Observer,
    one_thread: rayon::ThreadPool,
    warnings: Vec<String>,
}

impl Bench<'_> {
    fn stage(&self, stage: &str, traffic: usize) {
        self.observer.progress(lossnet_model::Progress::new(stage, traffic as f64 / TRAFFIC.len() as f64));
    }

    /// Solves by one of the paper's algorithms, and times it.
    fn solve(
        &self,
        network: &Network,
        algorithm: Algorithm,
        change: impl FnOnce(&mut lossnet_solve::Options),
    ) -> Result<(Solution, f64), Error> {
        let mut options = lossnet_solve::Options::default();
        options.algorithm = algorithm;
        change(&mut options);
        let (started, observer) = (Instant::now(), Quietly(self.observer));
        let solution = self.one_thread.install(|| lossnet_solve::solve(network, &options, &observer))?;
        Ok((solution, started.elapsed().as_secs_f64()))
    }

    fn simulate(
        &self,
        network: &Network,
        calls: f64,
        change: impl FnOnce(&mut lossnet_sim::Options),
    ) -> Result<Simulation, Error> {
        let mut options = lossnet_sim::Options::default();
        (options.calls, options.seed) = (Some(calls as u64), self.seed);
        change(&mut options);
        let simulation = lossnet_sim::simulate(network, &options, &Quietly(self.observer));
        if self.observer.cancelled() { Err(Error::Interrupted) } else { Ok(simulation?) }
    }
}

/// Recomputes tables. All of them take about a minute on two cores.
pub fn reproduce(options: &Options, observer: &dyn Observer) -> Result<Stamped<Reproduction>, Error> {
    let number = |given: &String| {
        let mut known = TABLES
            .into_iter()
            .zip(2..)
            .filter(|(roman, arabic)| given.eq_ignore_ascii_case(roman) || *given == arabic.to_string());
        known.next().map(|(roman, _)| roman).ok_or_else(|| Error::Invalid(unknown("table", given, &TABLES)))
    };
    let asked: Vec<_> = options.tables.iter().map(number).collect::<Result<_, _>>()?;
    let wanted = |table: &str| asked.is_empty() || asked.contains(&table);
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .map_err(|error| Error::Failed(error.to_string()))?;
    let mut bench = Bench { seed: options.seed, observer, one_thread, warnings: Vec::new() };

    let mut tables = six_node::tables(&bench, &wanted)?;
    let verdict = verdict(&tables);
    let (more, claims) = thirty_six::tables(&mut bench, &wanted)?;
    let holding = claims.iter().filter(|claim| claim.holds).count();
    let on_claims = (!claims.is_empty()).then(|| {
        format!("On the synthetic 36-node network, {holding} of the {} claims tested hold.", claims.len())
    });
    tables.extend(more);
    let verdict = verdict.into_iter().chain(on_claims).collect::<Vec<_>>().join(" ");
    Ok(Stamped::new(
        None,
        Reproduction { verdict, tables, claims, settings: options.clone(), warnings: bench.warnings },
    ))
}

fn verdict(tables: &[Table]) -> Vec<String> {
    // The table of both readings holds cells that are meant to differ.
    let cells = || {
        tables.iter().filter(|table| TABLES.contains(&table.number.as_str())).flat_map(|table| &table.cells)
    };
    let count = |verdict| cells().filter(|cell| cell.verdict == Some(verdict)).count();
    let [matches, differs, within, outside] =
        [Verdict::Matches, Verdict::Differs, Verdict::WithinNoise, Verdict::OutsideNoise].map(count);
    let digits = (matches + differs > 0).then(|| format!("On the six-node network, {matches} of {} approximation values and iteration counts match the printed digits.", matches + differs));
    let noise = (within + outside > 0).then(|| {
        format!(
            "{within} of its {} printed simulation values are within the noise of the paper's run lengths.",
            within + outside
        )
    });
    digits.into_iter().chain(noise).collect()
}
