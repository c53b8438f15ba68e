//! The highest load, and the runs that found it.

use lossnet_model::{DemandLabel, Warning};
use lossnet_solve::Method;
use serde::{Deserialize, Serialize};

use super::options::MaxLoadOptions;

/// The load at which a network's blocking is the target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MaxLoad {
    /// The load factor, simulated or exact. It stands in place of the scenario's own.
    pub load_factor: f64,
    /// The highest load factor that was shown to meet the target.
    pub low: f64,
    /// The lowest that was shown to miss it.
    pub high: f64,
    /// Whether blocking was calculated exactly, so that `low` and `high` are certain and nothing was simulated.
    #[serde(default)]
    pub exact: bool,
    /// The erlangs offered at `load_factor`.
    pub load: f64,
    /// The demand that blocked most for its target at `high`.
    pub worst_demand: Option<DemandLabel>,
    /// With a timeline, the start and end of the period in which it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_period: Option<[f64; 2]>,
    /// The target of that demand's class, if it has its own. That is then the one that is reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class_target: Option<f64>,
    /// Each method's answer.
    pub approximations: Vec<LoadApproximation>,
    /// The loads that were simulated, in turn; or else `low` and `high`, with their exact blocking.
    pub trials: Vec<Trial>,
    /// About how many calls that took.
    pub calls: u64,
    /// Whether it was cut short by cancellation.
    pub partial: bool,
    /// The settings that repeat this search.
    pub settings: MaxLoadOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(MaxLoad);

/// The highest load by one method.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LoadApproximation {
    /// The method.
    pub method: Method,
    /// The load factor at which its blocking passes the target.
    pub load_factor: f64,
    /// Whether its solves on both sides of that load converged.
    pub converged: bool,
    /// That load factor less the true one, over the true one.
    pub relative_error: f64,
    /// Whether it lies outside the true one's interval.
    pub exceeds_noise: bool,
}

/// One load that was tried.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// Its load factor.
    pub load_factor: f64,
    /// The blocking that is held to the target: the network's, or the worst demand's.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Whether the network had two regimes, with too few changes between them for a plain run.
    pub regimes_differ: bool,
    /// The target of the class whose blocking this is, if it has its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
}

lossnet_model::with_interval!(Trial);
