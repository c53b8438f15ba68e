//! What to solve, and how.

use lossnet_model::settings::{FRACTION, Settings};

use crate::Method;

lossnet_model::named_enum! {
    /// The ways to solve the reduced-load equations. Untruncated, they give the same answer.
    Algorithm, "algorithm" {
        /// O(CN³) time in O(CN²) memory, vectorised, threaded and accelerated.
        #[default]
        Fast = "fast",
        /// The paper's first: O(CN⁴) time, O(CN²) memory, plain substitution.
        First = "first",
        /// The paper's second: O(CN³) time and memory, plain substitution.
        Second = "second",
    }
}

lossnet_model::named_enum! {
    /// The departure rates in equation 16 on a link whose classes differ in holding time.
    DepartureRates, "choice of departure rates" {
        /// Gersht and Lee's common rate, wherever routing makes the link's setup rates depend on its state.
        #[default]
        Common = "common",
        /// Each class's own rate everywhere.
        PerClass = "per-class",
    }
}

lossnet_model::settings! {
    /// The settings of a solve.
    Options, "Solver" {
        /// The method.
        method: Method,
        /// The algorithm of the reduced-load method: ours, or the paper's first or second.
        algorithm: Algorithm,
        /// Truncate the links' distributions at this factor, such as 0.999. It implies plain substitution.
        #[option(read = FRACTION)]
        truncation: Option<f64>,
        /// The change in every demand's blocking at which to stop; by default a relative 1e-7, or under plain
        /// substitution an absolute 1e-8. On a timeline, the relative error that reduced load's steps may leave in the
        /// blocking; 0.005 by default.
        #[option(read = FRACTION)]
        tolerance: Option<f64>,
        /// Give up after this many iterations; by default 2,000.
        max_iterations: Option<u32>,
        /// Start from the solution at this load factor, not from an empty network.
        warm_start: Option<f64>,
        /// The departure rates where classes differ in holding time: Gersht and Lee's, or each class's own.
        departure_rates: DepartureRates,
        /// Look for a second fixed point from a congested start.
        second_start: bool = true,
        /// Check whether the result is far off, by some cheap calculations and a short simulation. Only a plain solve
        /// does: a comparison has its own simulation.
        critical_check: bool = true,
    }
}

impl Options {
    /// Refuses settings that are out of range or contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        let fraction = |value: f64| value > 0.0 && value < 1.0;
        let rules = [
            (
                self.truncation.is_none_or(fraction),
                "the truncation factor is a fraction just below 1, such as 0.999",
            ),
            (
                self.tolerance.is_none_or(fraction),
                "the tolerance is a fraction between 0 and 1, such as 1e-8",
            ),
            (self.max_iterations != Some(0), "at least one iteration is needed"),
        ];
        if let Some(key) = self.changed_keys().into_iter().find(|key| !self.method.takes(key)) {
            return Err(Error::Invalid(format!("the {} method takes no `{key}`", self.method)));
        }
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, cause)| Err(Error::Invalid(cause.into())))
    }

    /// These options for one of several methods that share them, without those that only the others take.
    #[doc(hidden)]
    pub fn for_one_of(&self, methods: &[Method], method: Method) -> Self {
        let mut options = self.clone().method(method);
        for key in self.changed_keys() {
            if !method.takes(key) && methods.iter().any(|other| other.takes(key)) {
                options.set(key, None);
            }
        }
        options
    }

    /// The options that differ from their defaults.
    fn changed_keys(&self) -> Vec<&'static str> {
        let is_changed = |key: &&str| {
            let mut reset = self.clone();
            reset.set(key, None);
            reset != *self
        };
        Self::offered().into_iter().map(|setting| setting.key).filter(is_changed).collect()
    }

    /// Whether the paper's repeated substitution and stopping rule are used.
    pub fn substitutes_plainly(&self) -> bool {
        self.algorithm != Algorithm::Fast || self.truncation.is_some()
    }
}

/// Why a solve gave no result. Failing to converge is no error: see [`crate::Solution::converged`].
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings are wrong, or the network is too large for them.
    #[error("{0}")]
    Invalid(String),
    /// Callers who never give up pile up, so there is no steady state to find.
    #[error("{0}")]
    PilesUp(String),
    /// It was cancelled.
    #[error("interrupted")]
    Interrupted,
}

impl From<lossnet_model::Invalid> for Error {
    fn from(invalid: lossnet_model::Invalid) -> Self {
        Self::Invalid(invalid.cause)
    }
}
