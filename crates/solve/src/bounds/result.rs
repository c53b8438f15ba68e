//! What the bounds found. Probabilities are fractions.

use lossnet_model::{LinkLabel, Warning};
use serde::{Deserialize, Serialize};

use super::options::BoundOptions;

/// Network blocking that no rule on the scenario's routes can beat.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The highest of the bounds.
    pub bound: f64,
    /// Each bound that applies.
    pub bounds: Vec<Bound>,
    /// The cut that gives Erlang's bound, unless no cut loses anything.
    pub cut: Option<Cut>,
    /// The blocking of the best rule there is, if the network is small enough for it to be found.
    pub optimal: Option<f64>,
    /// The states over which it was found.
    pub states: Option<u64>,
    /// The settings that repeat this.
    pub settings: BoundOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Bounds);

lossnet_model::named_enum! {
    /// The ways to bound blocking from below.
    BoundMethod, "bound" {
        /// The most steady flow that the links could hold.
        #[default]
        Flow = "flow",
        /// Erlang's formula for the calls that must cross a cut, as if its links were one.
        Cut = "cut",
        /// Kelly's (1994): as the flow programme, but a link that carries more overflow must lose more of its own calls.
        Kelly = "kelly",
    }
}

/// One lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bound {
    /// How it was found.
    pub method: BoundMethod,
    /// The network blocks at least this.
    pub blocking: f64,
}

/// Links that some traffic cannot avoid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cut {
    /// The nodes on its smaller side. Empty if it is one link that parts no nodes.
    pub nodes: Vec<String>,
    /// Its links.
    pub links: Vec<LinkLabel>,
    /// Their circuits.
    pub circuits: u64,
    /// The erlangs that must cross it.
    pub load: f64,
}
