//! Which routing rules to set against each other.

use lossnet_model::{Assignment, Policy};

lossnet_model::settings! {
    /// The settings of a contrast. Every combination is simulated; an empty list keeps the scenario's value.
    ContrastOptions, "Rules" {
        /// Policies.
        policy: Vec<Policy>,
        /// Reservations.
        reservation: Vec<u32>,
        /// Assignment rules, for an optical network.
        assignment: Vec<Assignment>,
        /// Also run each rule with tied paths in this many seeded orders, and give the spread.
        ties: Option<u32>,
    }
    including {
        /// The simulator's settings.
        simulation: lossnet_sim::Options,
    }
}
