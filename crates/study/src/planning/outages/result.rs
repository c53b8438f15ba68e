//! The failures, ranked. Probabilities are fractions.

use lossnet_model::{DemandLabel, Interval, LinkLabel, Warning};
use serde::{Deserialize, Serialize};

use super::options::OutageOptions;

/// A network's steady blocking under each failure. A solved figure's interval is that one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outages {
    /// The finding, in plain words.
    pub verdict: String,
    /// The network with nothing failed.
    pub intact: Outage,
    /// The failures, those with most network blocking first.
    pub outages: Vec<Outage>,
    /// The network's links, in order.
    pub links: Vec<LinkLabel>,
    /// The calls that were simulated in all.
    pub calls: u64,
    /// Whether every solve converged.
    pub converged: bool,
    /// The settings that repeat this study.
    pub settings: OutageOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Outages);

/// The steady state after one failure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outage {
    /// The position of the link that failed, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<usize>,
    /// Or the name of the node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// What tables call it.
    pub title: String,
    /// Network blocking. The traffic that is cut off counts as blocked.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The erlangs of the demands that are left with no route at all.
    pub cut_off_load: f64,
    /// How many demands those are.
    pub cut_off_demands: usize,
    /// The blocking of the other traffic, if there is any.
    pub rest: Option<Interval>,
    /// The demand of that traffic which blocks most, if any is blocked.
    pub worst_demand: Option<WorstDemand>,
    /// Its place among the failures by that demand's blocking, from 1; 0 for the intact network.
    pub worst_demand_rank: usize,
    /// Whether callers who always retry pile up, so that in the end all attempts count as blocked.
    pub piles_up: bool,
}

/// The demand that suffers most from a failure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstDemand {
    /// Which demand.
    #[serde(flatten)]
    pub demand: DemandLabel,
    /// Its blocking.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

lossnet_model::with_interval!(Outage, WorstDemand);
