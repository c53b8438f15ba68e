//! A printed table beside ours, and the paper's claims.

use serde::{Deserialize, Serialize};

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
    pub(super) fn new(row: &str, column: &str, quantity: Quantity, printed: f64, ours: f64) -> Self {
        Self { row: row.into(), column: column.into(), quantity, printed, ours, ..Self::default() }
    }

    /// Approximate blocking beside a printed percentage.
    pub(super) fn blocking(row: &str, column: &str, percent: f64, decimals: usize, ours: f64) -> Self {
        Self { decimals, ..Self::new(row, column, Quantity::Approximated, fraction(percent), ours) }
    }

    /// This cell as one of simulated blocking, with our interval.
    pub(super) fn simulated(self, low: f64, high: f64) -> Self {
        Self { quantity: Quantity::Simulated, low: Some(low), high: Some(high), ..self }
    }

    /// Half a unit of the last printed digit.
    pub(super) fn rounding(&self) -> f64 {
        0.5 * 0.1f64.powi(self.decimals as i32)
            * if self.quantity == Quantity::Iterations { 1.0 } else { 0.01 }
    }

    /// This cell with a verdict on its printed digits.
    pub(super) fn matched(self) -> Self {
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
pub(super) fn fraction(percent: f64) -> f64 {
    format!("{percent}e-2").parse().unwrap_or(percent / 100.0)
}
