//! What a simulation found. Probabilities are fractions.

use lossnet_model::{DemandLabel, Interval, LinkLabel, Warning};
use serde::{Deserialize, Serialize};

use crate::own::chosen::OwnNames;
use crate::{Engine, Estimator, Options};

lossnet_model::named_enum! {
    /// Why a simulation stopped.
    Stop, "reason to stop" {
        /// It measured the calls asked for.
        #[default]
        Calls = "calls",
        /// It reached the precision asked for.
        Precision = "precision",
        /// It reached its limit on calls before its precision.
        MaxCalls = "max-calls",
        /// It ran out of time.
        MaxTime = "max-time",
        /// It was cancelled.
        Interrupted = "interrupted",
    }
}

/// The result of a simulation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// Network blocking: each demand's share of attempts blocked, weighted by offered load.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The share of the load that is never carried. For Poisson calls that never retry it is the blocking, and in a
    /// network of nothing else it is left out. So it is with a timeline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
    /// The lower end of its interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_low: Option<f64>,
    /// The upper end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_high: Option<f64>,
    /// Calls measured. Each retry counts as one.
    pub calls: u64,
    /// How many of them were blocked.
    pub blocked_calls: u64,
    /// Calls discarded as warm-up, over all streams.
    pub warmup_calls: u64,
    /// The share of carried calls that took an alternative route.
    pub alternative_share: f64,
    /// The engine that ran.
    pub engine: Engine,
    /// The estimator that gave `blocking`.
    pub estimator: Estimator,
    /// The estimated variance of the plain estimator over that of the one used.
    pub variance_reduction: f64,
    /// The number of streams.
    pub streams: u32,
    /// The number of batches behind the intervals, after any merging.
    pub batches: u32,
    /// Why the run stopped.
    pub stopped: Stop,
    /// Whether it was cut short by cancellation or by its time limit.
    pub partial: bool,
    /// Whether the precision aimed at was reached; `None` for a run of fixed length.
    pub precision_met: Option<bool>,
    /// Whether the network has two regimes, and the run saw too few changes between them to say how the
    /// time is shared. Every interval allows for that.
    pub regimes_differ: bool,
    /// The changes of regime seen, in a network that was found to have two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub regime_changes: Option<u64>,
    /// The splitting that followed the plain run, if any. The counts of calls, the batches, the shares and the
    /// links' results are all the plain run's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub splitting: Option<Splitting>,
    /// Further results, for an optical network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spectrum: Option<SpectrumResult>,
    /// With a timeline, how many times it was followed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replications: Option<u64>,
    /// And the mean number of calls that lost circuits cut off each time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<f64>,
    /// And the results of each of its periods. All others are then of the whole timeline, and loads are means.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub periods: Vec<PeriodResult>,
    /// The user's own code that it ran.
    #[serde(default, skip_serializing_if = "OwnNames::is_empty")]
    pub own: OwnNames,
    /// Each stream's own network blocking.
    pub stream_blocking: Vec<f64>,
    /// Results by class, in a network that declares classes.
    pub classes: Vec<ClassResult>,
    /// Results by demand, in the network's order.
    pub demands: Vec<DemandResult>,
    /// Results by link, in the network's order.
    pub links: Vec<LinkResult>,
    /// The settings that repeat this run, unless it is partial.
    pub settings: Options,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Simulation);

/// One period of a timeline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeriodResult {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The mean erlangs offered in it.
    pub load: f64,
    /// Network blocking of the attempts that are made in it.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Its calls in all replications.
    pub calls: u64,
    /// How many of them were blocked.
    pub blocked_calls: u64,
    /// The mean number of calls that were cut off in it, in one replication. They do not count as blocked.
    pub cut_off: f64,
    /// The lower end of its interval.
    pub cut_off_low: f64,
    /// The upper end.
    pub cut_off_high: f64,
    /// By class, in a network that declares classes.
    pub classes: Vec<PartResult>,
    /// By demand.
    pub demands: Vec<PartResult>,
}

/// A class or a demand in one period. Without calls, its interval is all of [0, 1].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartResult {
    /// The mean erlangs that it offers.
    pub load: f64,
    /// Its blocking.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// What is measured only in an optical network. In JSON each interval is a list: the value, then its two ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpectrumResult {
    /// Blocking weighted by load and rate, or by bandwidth if no class has a rate. `None` if only some have one.
    pub rate_blocking: Option<Interval>,
    /// The share of the blocked calls that found enough idle slots on every link of a route they tried, but not the
    /// same adjacent ones. `None` if no call was blocked, or none needed continuity.
    pub fragmented_share: Option<Interval>,
}

/// The work that went into rare blocking.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Splitting {
    /// The least blocking that was to be resolved.
    pub floor: f64,
    /// The stages that were finished; 0 if the plain run had left nothing to resolve.
    pub stages: u32,
    /// About how many calls all the copies were offered.
    pub calls: u64,
}

/// One demand's simulated blocking. Without calls, its interval is all of [0, 1].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DemandResult {
    /// Which demand.
    #[serde(flatten)]
    pub demand: DemandLabel,
    /// Its blocking.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The share of its load that is never carried. For Poisson calls that never retry it is the blocking, and in a
    /// network of nothing else it is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
    /// The lower end of its interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_low: Option<f64>,
    /// The upper end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_high: Option<f64>,
    /// Its calls measured.
    pub calls: u64,
    /// How many of them were blocked.
    pub blocked_calls: u64,
    /// The share of its carried calls that took an alternative route.
    pub alternative_share: f64,
    /// After splitting, whether its blocking is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resolution: Option<Resolution>,
}

/// One class's simulated blocking.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassResult {
    /// Its name.
    pub name: String,
    /// Its offered load in erlangs.
    pub load: f64,
    /// Its blocking.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The share of its load that is never carried. For Poisson calls that never retry it is the blocking, and in a
    /// network of nothing else it is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved: Option<f64>,
    /// The lower end of its interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_low: Option<f64>,
    /// The upper end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unserved_high: Option<f64>,
}

/// How one link was used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkResult {
    /// Which link.
    #[serde(flatten)]
    pub link: LinkLabel,
    /// The mean share of its circuits that are busy.
    pub utilisation: f64,
    /// The share of the calls it carried that were on an alternative route.
    pub alternative_share: f64,
}

lossnet_model::with_interval!(Simulation, DemandResult, ClassResult, PeriodResult, PartResult);

macro_rules! with_unserved {
    ($($result:ty),+) => {$(
        impl $result {
            /// Its `unserved` share with the confidence interval, if it has one.
            pub fn unserved_interval(&self) -> Option<Interval> {
                Some(Interval { value: self.unserved?, low: self.unserved_low?, high: self.unserved_high? })
            }
        }
    )+};
}

with_unserved!(Simulation, DemandResult, ClassResult);

lossnet_model::named_enum! {
    /// What became of a blocking probability that was too rare for plain simulation.
    Resolution, "resolution" {
        /// It is known to the precision asked for.
        #[default]
        Resolved = "resolved",
        /// It is under the floor, which stands as the upper end of its interval.
        UnderFloor = "under-floor",
        /// The run ended before either was known.
        Unresolved = "unresolved",
    }
}
