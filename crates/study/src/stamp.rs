//! The stamp that every result carries.

use lossnet_model::capabilities::Feature;
use lossnet_model::{Assignment, Network, Policy};
use lossnet_scenario::PathOrder;
use lossnet_sim::OwnNames;
use serde::{Deserialize, Serialize};

use crate::Placement;
use crate::jobs::corrections::CORRECTIONS;

/// The version of the JSON results and of the files in a study folder.
pub const FORMAT_VERSION: u32 = 1;

/// A result with what is needed to read it later. The result's fields can be read straight from it, and in
/// JSON they stand beside the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stamped<T> {
    /// See [`FORMAT_VERSION`].
    pub format_version: u32,
    /// The version of lossnet that made it.
    pub version: String,
    /// How many of lossnet's known faults that version had corrected; 0 if it did not say.
    #[serde(default)]
    pub corrections: usize,
    /// The network it is about, if there is just one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scenario: Option<ScenarioInfo>,
    /// The result.
    #[serde(flatten)]
    pub result: T,
}

impl<T> std::ops::Deref for Stamped<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T> Stamped<T> {
    pub(crate) fn new(scenario: Option<ScenarioInfo>, result: T) -> Self {
        let version = env!("CARGO_PKG_VERSION").into();
        Self { format_version: FORMAT_VERSION, version, corrections: CORRECTIONS.len(), scenario, result }
    }
}

/// A network in brief, with the values in force after any overrides.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioInfo {
    /// Its name.
    pub name: Option<String>,
    /// Its number of nodes.
    pub nodes: usize,
    /// Its number of links.
    pub links: usize,
    /// Its number of demands.
    pub demands: usize,
    /// The circuits on all links.
    pub circuits: u64,
    /// The erlangs offered, load factor included.
    pub load: f64,
    /// Its load factor.
    pub load_factor: f64,
    /// Its policy.
    pub policy: Policy,
    /// The reservation of links that have none of their own.
    pub reservation: u32,
    /// The levels of the aggregated policy.
    pub levels: Vec<u32>,
    /// The most alternatives that any demand has.
    pub max_alternatives: usize,
    /// What ranks its shortest paths first, unless that is their length.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<PathOrder>,
    /// The seed that orders its tied paths, if the file does not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tie_seed: Option<u32>,
    /// Its assignment rule, if it is an optical network. Its circuits are then slots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assignment: Option<Assignment>,
    /// The ways in which its traffic is not plain: `retries`, `finite sources`, `peakedness` and `renewal gaps`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traffic: Vec<String>,
    /// Its timeline, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timeline: Option<TimelineInfo>,
    /// The user's own code that was simulated on it.
    #[serde(default, skip_serializing_if = "OwnNames::is_empty")]
    pub own: OwnNames,
    /// How it is drawn.
    #[serde(default, skip_serializing_if = "Placement::says_nothing")]
    pub placement: Placement,
}

/// A timeline in brief.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimelineInfo {
    /// When it ends.
    pub end: f64,
    /// Whether it is a cycle.
    pub repeat: bool,
    /// Its changes, each demand's and link's counting by itself.
    pub changes: usize,
}

impl ScenarioInfo {
    pub(crate) fn of(network: &Network, placement: Placement) -> Self {
        let needs = network.needs();
        let kinds: [(&[_], _); 4] = [
            (&[Feature::Retries], "retries"),
            (&[Feature::FiniteSources], "finite sources"),
            (&[Feature::Peakedness], "peakedness"),
            (Feature::GAPS, "renewal gaps"),
        ];
        Self {
            name: network.name().map(String::from),
            nodes: network.nodes().len(),
            links: network.links().len(),
            demands: network.demands().len(),
            circuits: network.circuits(),
            load: network.total_load(),
            load_factor: network.load_factor(),
            policy: network.policy(),
            reservation: network.reservation(),
            order: None,
            tie_seed: None,
            assignment: network.assignment(),
            traffic: kinds
                .iter()
                .filter(|(features, _)| needs.has_any(features))
                .map(|(_, words)| words.to_string())
                .collect(),
            timeline: network.timeline().map(|own| TimelineInfo {
                end: own.end,
                repeat: own.repeat,
                changes: own.changes.len(),
            }),
            own: OwnNames::default(),
            placement,
            levels: network.levels().to_vec(),
            max_alternatives: network
                .demand_ids()
                .map(|demand| network.route_count(demand).saturating_sub(1))
                .max()
                .unwrap_or(0),
        }
    }
}
