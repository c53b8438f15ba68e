//! What to solve, and how.

use serde::{Deserialize, Serialize};

lossnet_model::named_enum! {
    /// The ways to compute blocking.
    Method, "method" {
        /// The paper's approximation, in which links are independent.
        #[default]
        ReducedLoad = "reduced-load",
        /// Reduced load averaged over how busy each node is. This is lossnet's own, not the paper's.
        NodeConditioned = "node-conditioned",
        /// The network's Markov chain, if it is small.
        Exact = "exact",
    }
}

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

/// The settings of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The algorithm of the reduced-load method.
    pub algorithm: Algorithm,
    /// The truncation factor T of equation 14. It implies plain substitution.
    pub truncation: Option<f64>,
    /// The change in every demand's blocking at which iteration stops: absolute under plain
    /// substitution, where it is 1e-8 by default, and otherwise relative and 1e-7 by default.
    pub tolerance: Option<f64>,
    /// The iterations after which to give up.
    pub max_iterations: Option<u32>,
    /// Start from the solution at this load factor, not from an empty network.
    pub warm_start: Option<f64>,
    /// The departure rates of multirate links.
    pub departure_rates: DepartureRates,
    /// Whether to start from a congested network too, to look for a second fixed point.
    pub second_start: bool,
    /// Whether the fast reduced-load solver checks if the load looks critical.
    pub critical_check: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            algorithm: Algorithm::default(),
            truncation: None,
            tolerance: None,
            max_iterations: None,
            warm_start: None,
            departure_rates: DepartureRates::default(),
            second_start: true,
            critical_check: true,
        }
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
            (
                self.method == Method::ReducedLoad || !self.substitutes_plainly(),
                "`algorithm` and `truncation` belong to the reduced-load method",
            ),
            (
                self.method != Method::Exact || self.warm_start.is_none(),
                "the exact method takes no warm start",
            ),
        ];
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, cause)| Err(Error::Invalid(cause.into())))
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
    /// It was cancelled.
    #[error("interrupted")]
    Interrupted,
}
