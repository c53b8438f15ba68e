//! What to simulate, and for how long.

use serde::{Deserialize, Serialize};

use crate::Holding;

lossnet_model::named_enum! {
    /// The simulation engines. Both are exact.
    Engine, "engine" {
        /// The uniformised engine where it applies and is the faster, else the calendar.
        #[default]
        Auto = "auto",
        /// The Markov chain without a calendar: fast, for exponential holding times only.
        Uniformised = "uniformised",
        /// A plain event calendar: the cross-check, for any holding times.
        Calendar = "calendar",
    }
}

lossnet_model::named_enum! {
    /// How blocking is estimated from the batches.
    Estimator, "estimator" {
        /// With control variates, wherever they narrow the interval.
        #[default]
        Controlled = "controlled",
        /// Blocked calls over offered calls.
        Plain = "plain",
    }
}

/// The settings of a simulation. With neither `calls` nor `precision`, it aims at 1% within a few seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Measure exactly this many calls, after the warm-up.
    pub calls: Option<u64>,
    /// Stop once the half-width of network blocking is at most this share of it.
    pub precision: Option<f64>,
    /// Give up on `precision` after about this many calls.
    pub max_calls: Option<u64>,
    /// Stop after this many seconds. 60 for a `precision` that has no other bound.
    pub max_time: Option<f64>,
    /// The seed of all random numbers.
    pub seed: u64,
    /// The confidence level of the intervals.
    pub confidence: f64,
    /// The number of batches, which are then never merged for correlation. Needs `calls`.
    pub batches: Option<u32>,
    /// Calls to discard at the start of each stream; by default chosen from the data.
    pub warmup: Option<u64>,
    /// The number of independent streams, and so the most threads that can help.
    pub streams: Option<u32>,
    /// The engine.
    pub engine: Engine,
    /// The estimator.
    pub estimator: Estimator,
    /// The distribution of holding times.
    pub holding: Holding,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            calls: None,
            precision: None,
            max_calls: None,
            max_time: None,
            seed: 1,
            confidence: 0.95,
            batches: None,
            warmup: None,
            streams: None,
            engine: Engine::Auto,
            estimator: Estimator::Controlled,
            holding: Holding::Exponential,
        }
    }
}

impl Options {
    /// Refuses settings that are out of range or contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        const MOST_CALLS: u64 = 1_000_000_000_000_000;
        let fraction = |value: f64| value > 0.0 && value < 1.0;
        let counts = [self.calls, self.max_calls];
        let rules = [
            (self.calls.is_none() || self.precision.is_none(), "give `calls` or `precision`, not both"),
            (self.calls.is_none() || self.max_calls.is_none(), "give `calls` or `max_calls`, not both"),
            (
                counts.iter().flatten().all(|calls| (1..=MOST_CALLS).contains(calls)),
                "calls must be from 1 to 1e15",
            ),
            (self.warmup.is_none_or(|calls| calls <= MOST_CALLS), "the warm-up must be at most 1e15 calls"),
            (self.precision.is_none_or(fraction), "precision is a fraction between 0 and 1, such as 0.01"),
            (fraction(self.confidence), "confidence is a fraction between 0 and 1, such as 0.95"),
            (
                self.max_time.is_none_or(|time| time > 0.0 && time <= 1e9),
                "the time limit must be above 0 and at most 1e9 seconds",
            ),
            (
                self.batches.is_none_or(|batches| (2..=10_000).contains(&batches)),
                "batches must be from 2 to 10,000",
            ),
            (self.batches.is_none() || self.calls.is_some(), "`batches` needs `calls`"),
            (
                self.streams.is_none_or(|streams| (1..=4096).contains(&streams)),
                "streams must be from 1 to 4,096",
            ),
            (
                self.batches
                    .zip(self.streams)
                    .is_none_or(|(batches, streams)| batches.is_multiple_of(streams)),
                "batches must be a multiple of streams",
            ),
            (
                self.batches.zip(self.calls).is_none_or(|(batches, calls)| calls >= batches.into()),
                "there are fewer calls than batches",
            ),
            (
                self.engine != Engine::Uniformised || self.holding == Holding::Exponential,
                "the uniformised engine needs exponential holding times; use the calendar engine",
            ),
        ];
        self.holding.check().map_err(Error::Invalid)?;
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, cause)| Err(Error::Invalid(cause.into())))
    }
}

/// Why a simulation gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings or the network cannot be simulated.
    #[error("{0}")]
    Invalid(String),
    /// It was interrupted, or ran out of time, before measuring a call.
    #[error("the simulation stopped during its warm-up, before any call was measured")]
    NothingMeasured,
    /// It was cancelled, and a part of it would mean nothing.
    #[error("interrupted")]
    Interrupted,
}
