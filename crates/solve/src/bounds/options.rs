//! What to bound.

use lossnet_model::Law;

lossnet_model::settings! {
    /// The settings of the bounds.
    BoundOptions, "Bounds" {
        /// Find the true optimum, if the network is small enough.
        optimal: bool = true,
        /// The holding times. For any but exponential, only the flow programme is a bound.
        #[option(value_name = "DISTRIBUTION")]
        holding: Law,
    }
}
