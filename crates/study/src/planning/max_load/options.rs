//! Which target to find the load for, and how closely.

use lossnet_model::Network;
use lossnet_model::settings::FRACTION;
use lossnet_sim::Holding;
use lossnet_solve::Method;

use crate::Error;
use crate::accuracy::compare::USUAL_METHODS;
use crate::planning::goal::{Goal, Per};

lossnet_model::settings! {
    /// The settings of a search for the highest load.
    MaxLoadOptions, "Target" {
        /// The blocking to be met, as in 0.01 or 1%, by all classes that have no target of their own.
        #[option(read = FRACTION)]
        target: Option<f64>,
        /// Whose blocking: the network's, or the worst demand's.
        per: Per,
        /// Calculate blocking exactly where that is quick, in place of simulating it.
        exact: bool = true,
        /// Stop at this relative half-width of the load factor.
        #[option(read = FRACTION)]
        precision: f64 = 0.002,
        /// The methods whose answers are set beside the simulated one.
        #[option(flag = "method")]
        methods: Vec<Method> = USUAL_METHODS.into(),
        /// The most calls in any one run; by default 2e9.
        max_calls: Option<u64>,
        /// The seed of all random numbers.
        seed: u64 = 1,
        /// The confidence level of the interval.
        #[option(read = FRACTION)]
        confidence: f64 = 0.95,
        /// The holding times: exponential, deterministic, `lognormal[:CV]` or `pareto[:SHAPE]`.
        #[option(value_name = "DISTRIBUTION")]
        holding: Holding,
    }
}

impl MaxLoadOptions {
    /// How wide an answer must be to draw a warning. The default precision is only an aim, so it has some slack.
    pub(super) fn least_notable_miss(&self) -> f64 {
        if self.precision == Self::default().precision { 5.0 * self.precision } else { self.precision }
    }

    pub(super) fn checked_goal(&self, network: &Network) -> Result<Goal, Error> {
        let mut shared = lossnet_sim::Options::default()
            .precision(self.precision)
            .confidence(self.confidence)
            .holding(self.holding);
        shared.max_calls = self.max_calls;
        shared.check()?;
        Goal::new(self.target, self.per, &[network])
    }
}
