//! What is known of a network's regimes. Probabilities are fractions.

use lossnet_model::Warning;
use serde::{Deserialize, Serialize};

use super::options::RegimeOptions;
use crate::Stop;

/// A network's regimes, and its blocking in the long run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Regimes {
    /// Long-run network blocking: that of each regime, weighted by its share of the time.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// One regime, or two with the quiet one first.
    pub regimes: Vec<Regime>,
    /// About how many calls were simulated, those of all copies included.
    pub calls: u64,
    /// Why the run stopped.
    pub stopped: Stop,
    /// Whether it was cut short by cancellation or by its time limit.
    pub partial: bool,
    /// The settings that repeat this run, unless it is partial.
    pub settings: RegimeOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Regimes);

/// One regime. A stay in it lasts from when the network reaches it until the network reaches the other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Regime {
    /// Network blocking during a stay.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Its share of the time in the long run.
    pub share: f64,
    /// The lower end of the interval for that share.
    pub share_low: f64,
    /// The upper end.
    pub share_high: f64,
    /// The mean length of a stay, in the longest class's mean holding times. `None` if no stay was seen to end.
    pub mean_duration: Option<f64>,
    /// The lower end of the interval for that mean; `None` for a network's only regime.
    pub mean_duration_low: Option<f64>,
    /// The upper end; `None` if there is none.
    pub mean_duration_high: Option<f64>,
}

lossnet_model::with_interval!(Regimes, Regime);
