//! How calls come, and what a blocked caller does.

use std::fmt;

use crate::bounds::{Check, require};
use crate::{Law, limits};

/// How a demand's first attempts come. Its load is always what would be carried if nothing were blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Arrivals {
    /// At a constant rate, each independent of the others.
    #[default]
    Poisson,
    /// From this many sources, each of which calls only while it is idle: Engset's model.
    Sources(u32),
    /// At a rate that is linear in the demand's calls in progress, so that with nothing blocked their variance would be
    /// this many times their mean: the Bernoulli–Poisson–Pascal model.
    Peakedness(f64),
    /// After independent gaps with this law: a renewal process.
    Gaps(Law),
}

/// What a class's blocked callers do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Retry {
    /// The chance that a blocked attempt is repeated.
    pub probability: f64,
    /// The mean of the exponential time until then, in the unit of holding times.
    pub delay: f64,
}

impl Retry {
    /// Each blocked attempt is repeated with this probability, after this mean delay.
    pub fn new(probability: f64, delay: f64) -> Self {
        Self { probability, delay }
    }

    pub(crate) fn check(self) -> Check {
        let (Self { probability, delay }, (shortest, longest)) = (self, limits::HOLDING_TIME);
        require((0.0..=1.0).contains(&probability), || {
            format!("retry: probability is {probability}; give a fraction from 0 to 1, such as 0.5 or 50%")
        })?;
        require((shortest..=longest).contains(&delay), || {
            format!("retry: delay is {delay:?}; give a time from {shortest:e} to {longest:e}")
        })
    }
}

impl Arrivals {
    /// Refuses values that are out of range.
    #[doc(hidden)]
    pub fn check(self) -> Result<(), String> {
        match self {
            Self::Poisson => Ok(()),
            Self::Sources(sources) => require(sources > 0, || "sources is 0; give 1 or more".into()),
            Self::Peakedness(peakedness) => {
                let (least, most) = limits::PEAKEDNESS;
                require((least..=most).contains(&peakedness), || {
                    format!(
                        "peakedness is {peakedness}; give a number from {least} to {most}, where 1 is Poisson"
                    )
                })
            }
            Self::Gaps(law) => law.check().map_err(|cause| format!("gaps: {cause}")),
        }
    }

    /// Its number of sources, if that is finite.
    #[doc(hidden)]
    pub fn sources(self) -> Option<u32> {
        match self {
            Self::Sources(sources) => Some(sources),
            Self::Poisson | Self::Peakedness(_) | Self::Gaps(_) => None,
        }
    }

    /// The variance of the calls in progress over their mean, with this load and nothing blocked. For gaps it depends on
    /// the holding times too, and this gives 1.
    #[doc(hidden)]
    pub fn peakedness_at(self, load: f64) -> f64 {
        match self {
            Self::Poisson | Self::Gaps(_) => 1.0,
            Self::Sources(sources) => 1.0 - load / f64::from(sources),
            Self::Peakedness(peakedness) => peakedness,
        }
    }

    /// The key and value that a scenario gives it by, unless it is Poisson.
    #[doc(hidden)]
    pub fn key(self) -> Option<(&'static str, String)> {
        match self {
            Self::Poisson => None,
            Self::Sources(sources) => Some(("sources", sources.to_string())),
            Self::Peakedness(peakedness) => Some(("peakedness", peakedness.to_string())),
            Self::Gaps(law) => Some(("gaps", law.to_string())),
        }
    }
}

impl fmt::Display for Arrivals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key() {
            Some((key, value)) => write!(f, "{key} {value}"),
            None => f.write_str("Poisson"),
        }
    }
}
