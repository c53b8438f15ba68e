//! What is to fail, and how blocking is found.

use lossnet_solve::Method;

lossnet_model::named_enum! {
    /// What fails, one at a time.
    Failing, "kind of failure" {
        /// Each link.
        #[default]
        Links = "links",
        /// Each node, with all its links.
        Nodes = "nodes",
    }
}

lossnet_model::settings! {
    /// The settings of a study of outages.
    OutageOptions, "Outages" {
        /// What fails, one at a time.
        fail: Failing,
        /// Solve each failure by this method, in place of simulating it.
        method: Option<Method>,
    }
    including {
        /// The settings of each failure's simulation.
        simulation: lossnet_sim::Options,
    }
}
