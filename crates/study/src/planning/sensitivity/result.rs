//! What a sensitivity analysis found. Traffic is in erlangs.

use lossnet_model::{DemandLabel, Interval, LinkLabel, Warning};
use lossnet_solve::{CriticalCheck, Method};
use serde::{Deserialize, Serialize};

use super::options::SensitivityOptions;

/// How a network's lost traffic depends on each load and each capacity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The method that gave the analytic values.
    pub method: Method,
    /// Network blocking by that method.
    pub blocking: f64,
    /// The erlangs lost: the sum over demands of load times blocking.
    pub lost_traffic: f64,
    /// Whether the solve and its derivatives converged. If not, the numbers cannot be trusted.
    pub converged: bool,
    /// The rounds of the adjoint iteration, or the exact method's further solves.
    pub rounds: u32,
    /// Whether the load looks critical, if that was checked.
    pub critical_check: Option<CriticalCheck>,
    /// If it was simulated: network blocking with its interval.
    pub simulated_blocking: Option<Interval>,
    /// The calls in each of the runs.
    pub calls: Option<u64>,
    /// By demand, in the network's order.
    pub demands: Vec<DemandSensitivity>,
    /// By link, in the network's order.
    pub links: Vec<LinkSensitivity>,
    /// The settings that repeat this analysis.
    pub settings: SensitivityOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Sensitivity);

/// What more of one demand would cost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DemandSensitivity {
    /// Which demand.
    #[serde(flatten)]
    pub demand: DemandLabel,
    /// Its own blocking.
    pub blocking: f64,
    /// The erlangs lost in the whole network for each further erlang offered here.
    pub marginal_loss: f64,
    /// Its place by that value, from 1 for the highest.
    pub rank: usize,
    /// The same value by simulation, if it was measured.
    pub simulated: Option<Measured>,
}

/// What one more circuit on a link would save.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkSensitivity {
    /// Which link.
    #[serde(flatten)]
    pub link: LinkLabel,
    /// The cost of one circuit, if the scenario gives it.
    pub cost: Option<f64>,
    /// The lost erlangs that one more circuit saves.
    pub circuit_value: f64,
    /// Its place by that value, from 1 for the highest.
    pub rank: usize,
    /// The same value by simulation, if it was measured.
    pub simulated: Option<Measured>,
}

/// A simulated value, with the analytic one set against it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// The estimate.
    pub value: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The analytic value less this one, over this one; `None` if the interval holds 0.
    pub relative_error: Option<f64>,
    /// Whether the analytic value lies outside the interval.
    pub exceeds_noise: bool,
}

impl Measured {
    pub(super) fn new(Interval { value, low, high }: Interval, analytic: f64) -> Self {
        let relative_error = (low > 0.0 || high < 0.0).then(|| analytic / value - 1.0);
        Self { value, low, high, relative_error, exceeds_noise: !(low..=high).contains(&analytic) }
    }

    /// The estimate with its interval.
    pub fn interval(&self) -> Interval {
        Interval { value: self.value, low: self.low, high: self.high }
    }
}
