//! How closely to measure a network's regimes.

use lossnet_model::settings::{FRACTION, NumberReader};

use crate::Options;
use crate::options::seconds;

lossnet_model::settings! {
    /// The settings of a search for regimes.
    RegimeOptions, "Simulation" {
        /// Stop at this relative half-width of each regime's mean stay and blocking.
        #[option(read = FRACTION)]
        precision: f64 = 0.1,
        /// Give up on the precision after about this many calls; by default some minutes' work.
        max_calls: Option<u64>,
        /// Stop after this many seconds.
        #[option(value_name = "SECONDS", read = seconds as NumberReader)]
        max_time: Option<f64>,
        /// The seed of all random numbers.
        seed: u64 = 1,
        /// The confidence level of the intervals.
        #[option(read = FRACTION)]
        confidence: f64 = 0.95,
        /// Independent streams, and so the most threads that can help; by default 4 to 16.
        streams: Option<u32>,
    }
}

impl RegimeOptions {
    /// Those that a simulation shares.
    pub(super) fn for_simulation(&self) -> Options {
        let Self { max_calls, max_time, seed, confidence, streams, .. } = *self;
        Options { max_calls, max_time, seed, confidence, streams, ..Options::default() }
    }
}
