//! Distributions of a time, all of mean 1.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::settings::Form;
use crate::words::{excerpt, unknown};

/// The shape of the distribution of holding times, or of the gaps between calls. Its mean is set elsewhere.
///
/// As text: `exponential`, `deterministic`, `erlang:K`, `hyperexponential:CV`, `lognormal[:CV]` or `pareto[:SHAPE]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Law {
    /// Memoryless, as the approximations assume.
    #[default]
    Exponential,
    /// Always the mean.
    Deterministic,
    /// Lognormal with this coefficient of variation; 2 by default.
    Lognormal(f64),
    /// Pareto with this shape; 2.5 by default.
    Pareto(f64),
    /// The sum of this many equal exponential phases.
    Erlang(u32),
    /// One of two exponential phases, each of which gives half of the mean, with this coefficient of variation.
    Hyperexponential(f64),
}

crate::single_value!(Law, Form::Text, str::parse);

/// A law as exponential phases, each with its rate.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Phases {
    /// This many, one after the other, each at that same rate.
    InSeries(u32),
    /// Either of two. Each one's chance is half its rate.
    InParallel([f64; 2]),
}

/// A law in the terms that a sampler decides by.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// Always 1.
    Constant,
    /// Made of exponential phases.
    PhaseType(Phases),
    /// With this variance of its logarithm.
    Lognormal(f64),
    /// With this shape.
    Pareto(f64),
}

impl Law {
    /// Refuses a parameter that is out of range.
    #[doc(hidden)]
    pub fn check(self) -> Result<(), String> {
        let (holds, rule) = match self {
            Self::Exponential | Self::Deterministic => return Ok(()),
            Self::Lognormal(variation) => (
                variation > 0.0 && variation <= 100.0,
                "the lognormal's coefficient of variation must be above 0 and at most 100",
            ),
            Self::Pareto(shape) => (
                shape > 1.0 && shape <= 1000.0,
                "the Pareto shape must be above 1, for a finite mean, and at most 1,000",
            ),
            Self::Erlang(phases) => ((1..=1000).contains(&phases), PHASES),
            Self::Hyperexponential(variation) => (
                (1.0..=100.0).contains(&variation),
                "the hyperexponential's coefficient of variation must be from 1 to 100; for less, use erlang:K",
            ),
        };
        if holds { Ok(()) } else { Err(rule.into()) }
    }

    /// All that samplers and solvers know of it.
    #[inline]
    #[doc(hidden)]
    pub fn family(self) -> Family {
        match self {
            Self::Exponential => Family::PhaseType(Phases::InSeries(1)),
            Self::Deterministic => Family::Constant,
            Self::Lognormal(variation) => Family::Lognormal((variation * variation).ln_1p()),
            Self::Pareto(shape) => Family::Pareto(shape),
            Self::Erlang(phases) => Family::PhaseType(Phases::InSeries(phases)),
            Self::Hyperexponential(variation) => {
                let square = variation * variation;
                let gap = ((square - 1.0) / (square + 1.0)).sqrt();
                Family::PhaseType(Phases::InParallel([1.0 + gap, 1.0 - gap]))
            }
        }
    }

    /// Its phases, if it is made of them.
    #[doc(hidden)]
    pub fn phases(self) -> Option<Phases> {
        match self.family() {
            Family::PhaseType(phases) => Some(phases),
            Family::Constant | Family::Lognormal(_) | Family::Pareto(_) => None,
        }
    }

    /// Its variance, unless that is infinite.
    #[doc(hidden)]
    pub fn variance(self) -> Option<f64> {
        match self {
            Self::Exponential => Some(1.0),
            Self::Deterministic => Some(0.0),
            Self::Lognormal(variation) | Self::Hyperexponential(variation) => Some(variation * variation),
            Self::Pareto(shape) => (shape > 2.0).then(|| 1.0 / (shape * (shape - 2.0))),
            Self::Erlang(phases) => Some(1.0 / f64::from(phases)),
        }
    }

    /// How many times longer than with exponential times a network remembers its past: the mean residual time, or 1
    /// if that is less. `None` if it is infinite, when batch means never become independent.
    #[doc(hidden)]
    pub fn memory(self) -> Option<f64> {
        self.variance().map(|variance| f64::max(1.0, (1.0 + variance) / 2.0))
    }
}

const PHASES: &str = "the Erlang law needs a whole number of phases from 1 to 1,000, as in erlang:2";

impl FromStr for Law {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, parameter) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let parameter = parameter
            .map(|rest| {
                rest.trim().parse::<f64>().map_err(|_| format!("`{}` is not a number", excerpt(rest)))
            })
            .transpose()?;
        let law = match (name, parameter) {
            ("exponential", None) => Self::Exponential,
            ("deterministic", None) => Self::Deterministic,
            ("exponential" | "deterministic", Some(_)) => {
                return Err(format!("the {name} law takes no number"));
            }
            ("lognormal", variation) => Self::Lognormal(variation.unwrap_or(2.0)),
            ("pareto", shape) => Self::Pareto(shape.unwrap_or(2.5)),
            ("erlang", phases) => {
                Self::Erlang(phases.filter(|phases| phases.fract() == 0.0).ok_or(PHASES)? as u32)
            }
            ("hyperexponential", variation) => Self::Hyperexponential(
                variation.ok_or("give the coefficient of variation, as in hyperexponential:2")?,
            ),
            _ => {
                let names =
                    ["exponential", "deterministic", "erlang", "hyperexponential", "lognormal", "pareto"];
                return Err(unknown("distribution", name, &names));
            }
        };
        law.check().map(|()| law)
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exponential => f.write_str("exponential"),
            Self::Deterministic => f.write_str("deterministic"),
            Self::Lognormal(variation) => write!(f, "lognormal:{variation}"),
            Self::Pareto(shape) => write!(f, "pareto:{shape}"),
            Self::Erlang(phases) => write!(f, "erlang:{phases}"),
            Self::Hyperexponential(variation) => write!(f, "hyperexponential:{variation}"),
        }
    }
}

impl From<Law> for String {
    fn from(law: Law) -> Self {
        law.to_string()
    }
}

impl TryFrom<String> for Law {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
