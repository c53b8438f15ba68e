//! What a command may change in a scenario.

use lossnet_model::{Assignment, Policy};

use crate::PathOrder;

lossnet_model::settings! {
    /// Values that replace a scenario's own.
    Overrides, "Network" {
        /// Multiply every load by this, in place of the file's factor.
        load_factor: Option<f64>,
        /// Idle circuits that alternatives may not use, on links that set none of their own.
        reservation: Option<u32>,
        /// The routing policy.
        policy: Option<Policy>,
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
        /// Give a timeline's results for periods this long; by default a period runs from one change to the next.
        #[option(value_name = "TIME")]
        step: Option<f64>,
        /// Follow the scenario's timeline. Without it, its own loads and capacities hold at all times.
        timeline: bool = true,
    }
}
