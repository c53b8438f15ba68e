//! What a tuning may change, and how hard it looks.

use lossnet_model::settings::FRACTION;
use lossnet_sim::Holding;

lossnet_model::named_enum! {
    /// What a tuning may change.
    Tunable, "choice of what to vary" {
        /// The policy, the trunk reservations and the prices.
        #[default]
        Routing = "routing",
        /// Only the trunk reservations.
        Reservation = "reservation",
    }
}

lossnet_model::settings! {
    /// The settings of a tuning.
    TuneOptions, "Tuning" {
        /// What may change.
        vary: Tunable,
        /// The calls by which a rule is judged in the search; by default 1e7 to 1e8, by the load. The confirming
        /// runs are five times as long.
        calls: Option<u64>,
        /// The seed of all random numbers.
        seed: u64 = 1,
        /// The confidence level of the intervals.
        #[option(read = FRACTION)]
        confidence: f64 = 0.95,
        /// The holding times: exponential, deterministic, `lognormal[:CV]` or `pareto[:SHAPE]`.
        #[option(value_name = "DISTRIBUTION")]
        holding: Holding,
    }
}
