//! What to sweep.

use lossnet_model::Policy;
use serde::{Deserialize, Serialize};

use super::loads::Loads;
use crate::CompareOptions;

/// The axes and settings of a sweep. An empty axis keeps the network's own value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The load factors; by default a range from negligible blocking to overload is found.
    pub load: Option<Loads>,
    /// Reservations.
    pub reservation: Vec<u32>,
    /// Policies.
    pub policy: Vec<Policy>,
    /// Numbers of nodes.
    pub nodes: Vec<u32>,
    /// Mean capacities.
    pub capacity: Vec<u32>,
    /// The levels of the aggregated policy.
    pub levels: Option<Vec<u32>>,
    /// The most alternatives a demand keeps.
    pub max_alternatives: Option<u32>,
    /// Whether to add loads at the region's edges, and calls where the verdict is open.
    pub refine: bool,
    /// How each point is compared. The simulation's `calls` or `precision` is that of its first run.
    pub comparison: CompareOptions,
}

impl Default for SweepOptions {
    fn default() -> Self {
        Self {
            load: None,
            reservation: Vec::new(),
            policy: Vec::new(),
            nodes: Vec::new(),
            capacity: Vec::new(),
            levels: None,
            max_alternatives: None,
            refine: true,
            comparison: CompareOptions::default(),
        }
    }
}
