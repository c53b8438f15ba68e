//! Distributions of holding time, all of mean 1.

use std::fmt;
use std::str::FromStr;

use lossnet_model::capabilities::{Feature, Needs};
use lossnet_model::settings::Form;
use lossnet_model::words::{excerpt, unknown};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, LogNormal, Pareto};
use serde::{Deserialize, Serialize};

/// The shape of the holding-time distribution. Its mean is each class's own.
///
/// As text: `exponential`, `deterministic`, `lognormal[:CV]` or `pareto[:SHAPE]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Holding {
    /// Memoryless, as the approximations assume.
    #[default]
    Exponential,
    /// Every call lasts the mean.
    Deterministic,
    /// Lognormal with this coefficient of variation; 2 by default.
    Lognormal(f64),
    /// Pareto with this shape; 2.5 by default.
    Pareto(f64),
}

lossnet_model::single_value!(Holding, Form::Text, str::parse);

impl Holding {
    /// What a run with these holding times needs, besides what its network `needs`.
    #[doc(hidden)]
    pub fn added_to(self, needs: Needs) -> Needs {
        needs.with(Feature::GeneralHolding, self != Self::Exponential)
    }

    pub(crate) fn check(self) -> Result<(), String> {
        match self {
            Self::Lognormal(variation) if !(variation > 0.0 && variation <= 100.0) => {
                Err("the lognormal's coefficient of variation must be above 0 and at most 100".into())
            }
            Self::Pareto(shape) if !(shape > 1.0 && shape <= 1000.0) => {
                Err("the Pareto shape must be above 1, for a finite mean, and at most 1,000".into())
            }
            Self::Exponential | Self::Deterministic | Self::Lognormal(_) | Self::Pareto(_) => Ok(()),
        }
    }

    /// How many times longer than with exponential times the network remembers its past: the mean
    /// residual holding time. `None` if that is infinite, when batch means never become independent.
    pub(crate) fn memory(self) -> Option<f64> {
        let variance = match self {
            Self::Lognormal(variation) => variation * variation,
            Self::Pareto(shape) if shape <= 2.0 => return None,
            Self::Pareto(shape) => 1.0 / (shape * (shape - 2.0)),
            Self::Exponential | Self::Deterministic => 1.0,
        };
        Some(f64::max(1.0, (1.0 + variance) / 2.0))
    }

    /// The duration of a new call.
    pub(crate) fn sample(self, rng: &mut impl Rng) -> f64 {
        self.sample_biased(0.0, rng)
    }

    /// What remains of a call found in progress: a uniform share of a duration drawn in proportion to length.
    pub(crate) fn sample_remainder(self, rng: &mut impl Rng) -> f64 {
        match self {
            Self::Exponential => self.sample(rng),
            Self::Deterministic | Self::Lognormal(_) | Self::Pareto(_) => {
                self.sample_biased(1.0, rng) * rng.random::<f64>()
            }
        }
    }

    /// Draws from the density times duration to the power `bias`, which keeps both families.
    fn sample_biased(self, bias: f64, rng: &mut impl Rng) -> f64 {
        const CHECKED: &str = "the options were checked";
        match self {
            Self::Exponential => rng.sample(Exp1),
            Self::Deterministic => 1.0,
            Self::Lognormal(variation) => {
                let log_variance = (variation * variation).ln_1p();
                rng.sample(LogNormal::new((bias - 0.5) * log_variance, log_variance.sqrt()).expect(CHECKED))
            }
            Self::Pareto(shape) => {
                rng.sample(Pareto::new((shape - 1.0) / shape, shape - bias).expect(CHECKED))
            }
        }
    }
}

impl FromStr for Holding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, parameter) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let parameter = parameter
            .map(|rest| rest.parse().map_err(|_| format!("`{}` is not a number", excerpt(rest))))
            .transpose()?;
        let holding = match (name, parameter) {
            ("exponential", None) => Self::Exponential,
            ("deterministic", None) => Self::Deterministic,
            ("lognormal", variation) => Self::Lognormal(variation.unwrap_or(2.0)),
            ("pareto", shape) => Self::Pareto(shape.unwrap_or(2.5)),
            _ => {
                return Err(unknown(
                    "distribution",
                    text,
                    &["exponential", "deterministic", "lognormal", "pareto"],
                ));
            }
        };
        holding.check().map(|()| holding)
    }
}

impl fmt::Display for Holding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exponential => f.write_str("exponential"),
            Self::Deterministic => f.write_str("deterministic"),
            Self::Lognormal(variation) => write!(f, "lognormal:{variation}"),
            Self::Pareto(shape) => write!(f, "pareto:{shape}"),
        }
    }
}

impl From<Holding> for String {
    fn from(holding: Holding) -> Self {
        holding.to_string()
    }
}

impl TryFrom<String> for Holding {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
