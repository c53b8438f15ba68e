//! What to sweep.

use lossnet_model::{Assignment, Policy};
use lossnet_scenario::PathOrder;

use super::loads::Loads;
use crate::CompareOptions;

lossnet_model::settings! {
    /// The axes and settings of a sweep. An empty axis keeps the network's own value.
    SweepOptions, "Axes" {
        /// Load factors, as FROM:TO:STEP or a list; by default from negligible blocking to overload.
        #[option(value_name = "RANGE", alias = "load-factor")]
        load: Option<Loads>,
        /// Reservations.
        reservation: Vec<u32>,
        /// Policies.
        policy: Vec<Policy>,
        /// Numbers of nodes of generated or `complete` networks.
        nodes: Vec<u32>,
        /// Their mean capacities.
        capacity: Vec<u32>,
        /// The aggregated policy's levels of spare.
        levels: Option<Vec<u32>>,
        /// Keep only this many of each demand's alternatives, the first ones.
        max_alternatives: Option<u32>,
        /// What ranks the shortest paths first: their length, or their number of links.
        order: Option<PathOrder>,
        /// Put paths that tie in rank in the order of this seed, and not in that of the file.
        #[option(value_name = "SEED")]
        tie_seed: Option<u32>,
        /// Which slots a call takes in an optical network. It makes a network of circuits optical.
        assignment: Option<Assignment>,
        /// Keep the scenario's timeline, which a sweep refuses.
        timeline: bool = true,
        /// Refine with more loads at the region's edges, and more calls where the verdict is open.
        refine: bool = true,
    }
    including {
        /// How each point is compared. The simulation's `calls` or `precision` is that of its first run.
        comparison: CompareOptions,
    }
}
