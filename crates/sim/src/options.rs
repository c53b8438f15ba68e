//! What to simulate, and for how long.

use lossnet_model::settings::{FRACTION, NumberReader};

use lossnet_model::capabilities::{Capabilities, Needs};

use crate::{Holding, capabilities};

lossnet_model::named_enum! {
    /// The simulation engines. All are exact.
    Engine, "engine" {
        /// Whichever of the others is the fastest for the network and the length of the run.
        #[default]
        Auto = "auto",
        /// The Markov chain without a calendar: for exponential holding times, and best for short runs and optical
        /// networks.
        Uniformised = "uniformised",
        /// A plain event calendar: the cross-check, for any holding times.
        Calendar = "calendar",
        /// Thirty-two replicas of that chain in one vector: for exponential holding times, and best for long runs.
        Lanes = "lanes",
    }
}

impl Engine {
    /// The calendar is what a choice falls back on, so `Auto` can do all that it can.
    pub(crate) fn capabilities(self) -> &'static Capabilities {
        match self {
            Self::Auto | Self::Calendar => &capabilities::CALENDAR,
            Self::Uniformised => &capabilities::UNIFORMISED,
            Self::Lanes => &capabilities::LANES,
        }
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

lossnet_model::settings! {
    /// The settings of a simulation. With neither `calls` nor `precision`, it aims at 1% within a few seconds.
    Options, "Simulation" {
        /// Measure exactly this many calls after the warm-up, as in 1e7.
        #[option(replaces = ["precision", "max_calls"])]
        calls: Option<u64>,
        /// Stop at this relative half-width of network blocking; by default 0.01, within a few seconds.
        #[option(replaces = ["calls"], read = FRACTION)]
        precision: Option<f64>,
        /// Give up on the precision after about this many calls.
        #[option(replaces = ["calls"])]
        max_calls: Option<u64>,
        /// Stop after this many seconds; by default 60, for a precision that has no other bound.
        #[option(value_name = "SECONDS", read = seconds as NumberReader)]
        max_time: Option<f64>,
        /// Resolve every demand's blocking above this floor, such as 1e-12, by splitting; the precision is then
        /// that of each demand, by default 0.2.
        #[option(value_name = "FLOOR", read = FRACTION)]
        rare: Option<f64>,
        /// The seed of all random numbers.
        seed: u64 = 1,
        /// The confidence level of the intervals.
        #[option(read = FRACTION)]
        confidence: f64 = 0.95,
        /// The number of batches in a run of fixed length; by default chosen from the run.
        batches: Option<u32>,
        /// Calls to discard at the start of each stream; by default chosen from the data.
        #[option(value_name = "CALLS")]
        warmup: Option<u64>,
        /// Independent streams, and so the most threads that can help; by default 2 to 64.
        streams: Option<u32>,
        /// The engine.
        engine: Engine,
        /// With control variates where they help, or without.
        estimator: Estimator,
        /// The holding times: exponential, deterministic, `erlang:K`, `hyperexponential:CV`, `lognormal[:CV]` or
        /// `pareto[:SHAPE]`.
        #[option(value_name = "DISTRIBUTION")]
        holding: Holding,
    }
}

/// Reads `90`, `90s`, `1.5m` or `2h`.
pub(crate) fn seconds(text: &str) -> Result<f64, String> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let read = |(suffix, unit): (&str, f64)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * unit);
    units
        .into_iter()
        .find_map(read)
        .ok_or_else(|| "give seconds, as in 30, or a time such as 90s, 5m or 2h".into())
}

impl Options {
    /// Refuses settings that are out of range or contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        const MOST_CALLS: u64 = 1_000_000_000_000_000;
        let fraction = |value: f64| value > 0.0 && value < 1.0;
        let counts = [self.calls, self.max_calls];
        let rules = [
            (
                self.calls.is_none() || self.precision.is_none() || self.rare.is_some(),
                "give `calls` or `precision`, not both",
            ),
            (
                self.calls.is_none() || self.max_calls.is_none() || self.rare.is_some(),
                "give `calls` or `max_calls`, not both",
            ),
            (
                counts.iter().flatten().all(|calls| (1..=MOST_CALLS).contains(calls)),
                "calls must be from 1 to 1e15",
            ),
            (self.warmup.is_none_or(|calls| calls <= MOST_CALLS), "the warm-up must be at most 1e15 calls"),
            (self.precision.is_none_or(fraction), "precision is a fraction between 0 and 1, such as 0.01"),
            (
                self.rare.is_none_or(|floor| (1e-20..1.0).contains(&floor)),
                "the floor of rare blocking is a fraction from 1e-20 up to 1, such as 1e-12",
            ),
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
        ];
        self.holding.check().map_err(Error::Invalid)?;
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, cause)| Err(Error::Invalid(cause.into())))?;
        self.engine.capabilities().check(self.holding.added_to(Needs::default())).map_err(Error::Invalid)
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
    /// Callers who never give up pile up, so there is no steady state to measure.
    #[error("{0}")]
    PilesUp(String),
    /// It was cancelled, and a part of it would mean nothing.
    #[error("interrupted")]
    Interrupted,
}

impl From<lossnet_model::Invalid> for Error {
    fn from(invalid: lossnet_model::Invalid) -> Self {
        Self::Invalid(invalid.cause)
    }
}
