//! What to differentiate, and what to check by simulation.

lossnet_model::settings! {
    /// The settings of a sensitivity analysis.
    SensitivityOptions, "Sensitivity" {
        /// Also measure some of the values by simulation, and say how wrong the analytic ones are.
        simulate: bool,
        /// Simulate this many of the highest-ranked links, and as many demands; by default 3, unless some are named.
        top: Option<u32>,
        /// Simulate these links, named as the results name them.
        #[option(value_name = "NAME")]
        link: Vec<String>,
        /// Simulate these demands.
        #[option(value_name = "NAME")]
        demand: Vec<String>,
    }
    including {
        /// The solver's settings.
        solver: lossnet_solve::Options,
        /// The simulator's settings. Its `calls` are those of each run.
        simulation: lossnet_sim::Options,
    }
}

impl SensitivityOptions {
    pub(super) fn simulates(&self) -> bool {
        self.simulate || self.top.is_some() || !self.link.is_empty() || !self.demand.is_empty()
    }
}
