//! A design, and the evidence for it. Probabilities are fractions.

use lossnet_model::{DemandLabel, LinkLabel, Warning};
use lossnet_sim::Simulation;
use serde::{Deserialize, Serialize};

use super::options::DesignOptions;

/// The cheapest capacities and best reservation that were found to meet a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// The finding, in plain words.
    pub verdict: String,
    /// Whether a simulation or an exact calculation showed the target to be met. If not, the other fields describe the
    /// last attempt.
    pub confirmed: bool,
    /// Whether blocking was calculated exactly. Each interval outside `confirmations` is then a single value.
    #[serde(default)]
    pub exact: bool,
    /// Whether no design with these options is cheaper; or blocks less, if only reservations were varied.
    #[serde(default)]
    pub optimal: bool,
    /// Whether the search was cut short by cancellation, so that a cheaper design may have been missed.
    pub partial: bool,
    /// The design in brief.
    #[serde(flatten)]
    pub size: Size,
    /// The blocking that was held to the common target, in the worst hour or period. If every class has its own, that
    /// is the loosest.
    #[serde(flatten)]
    pub outcome: Performance,
    /// The network as it was given.
    pub before: Size,
    /// What reduced load alone would have built.
    pub reduced_load: Unchecked,
    /// By link, in the network's order.
    pub links: Vec<DesignedLink>,
    /// If any class has its own target: the classes that have traffic.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<DesignedClass>,
    /// If it was to survive any one link's failure, how it does in the worst.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub survival: Option<Survival>,
    /// If the routing was to vary, and a design was confirmed: what tuning it saves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saving: Option<Saving>,
    /// By busy hour, the last simulation of this design. Its random numbers played no part in choosing it. For an exact
    /// design it is a short one, on which nothing rests.
    pub confirmations: Vec<Simulation>,
    /// By busy hour, the text of the new scenario. It is empty unless the design is confirmed.
    pub scenarios: Vec<String>,
    /// The simulations of the whole search.
    pub runs: u32,
    /// About how many calls they took.
    pub calls: u64,
    /// The settings that repeat this design, unless it is partial.
    pub settings: DesignOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Design);

/// How large a network is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// The cost of all its circuits.
    pub cost: f64,
    /// Their number.
    pub circuits: u64,
    /// The trunk reservation of the links that have none of their own.
    pub reservation: u32,
}

/// The true blocking that a target is for: the worst demand's, or the network's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Performance {
    /// The estimate.
    pub blocking: f64,
    /// The lower end of its confidence interval. For the worst demand, that is the highest of all demands' ends.
    pub low: f64,
    /// The upper end, likewise.
    pub high: f64,
    /// Whether the network has a congested regime besides its quiet one.
    pub tips: bool,
}

lossnet_model::with_interval!(Performance);

/// A design under the failure of any one link. Demands that are left with no route do not count.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survival {
    /// The blocking that every demand was held to.
    pub target: f64,
    /// The worst demand's blocking in the worst failure.
    #[serde(flatten)]
    pub outcome: Performance,
    /// The link of that failure.
    pub worst_failure: LinkLabel,
    /// That demand.
    pub worst_demand: DemandLabel,
}

/// What a tuned routing rule saves. That is nothing if the design keeps the scenario's own policy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Saving {
    /// The confirmed design under the scenario's own policy, with its best reservation.
    pub untuned: Size,
    /// How that one blocks.
    pub untuned_outcome: Performance,
    /// Its circuits, less this design's.
    pub circuits: i64,
    /// Its cost, less this design's.
    pub cost: f64,
}

/// A design that only reduced load has judged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unchecked {
    /// The design in brief.
    #[serde(flatten)]
    pub size: Size,
    /// The blocking that reduced load gives it.
    pub predicted: f64,
    /// How it really blocks.
    #[serde(flatten)]
    pub outcome: Performance,
}

/// One link of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DesignedLink {
    /// Which link, with its new capacity and reservation.
    #[serde(flatten)]
    pub link: LinkLabel,
    /// The capacity that it had.
    pub capacity_before: u32,
    /// The capacity that reduced load alone would have given it.
    pub reduced_load_capacity: u32,
    /// The cost of one circuit.
    pub cost: f64,
}

/// One class of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DesignedClass {
    /// Its name.
    pub name: String,
    /// Its own target, or else the common one.
    pub target: f64,
    /// The circuits that its calls must now leave idle.
    pub reservation: u32,
    /// The reservation that it had.
    pub reservation_before: u32,
    /// The blocking that is held to its target. Classes that share a target for the network share this too.
    #[serde(flatten)]
    pub outcome: Performance,
}
