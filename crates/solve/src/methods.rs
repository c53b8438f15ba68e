//! The methods. Each is one module, which states its labels, its options and where it is valid.

use lossnet_model::Network;

use crate::Method;
use crate::reduced_load::suits_birman;
use definition::Definition;
pub use exact::exact_seconds;

mod definition;
mod exact;
mod node_conditioned;
mod own;
mod reduced_load;
mod steady_periods;
mod without_continuity;

impl Method {
    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Self::ReducedLoad => &reduced_load::METHOD,
            Self::NodeConditioned => &node_conditioned::METHOD,
            Self::Exact => &exact::METHOD,
            Self::WithoutContinuity => &without_continuity::METHOD,
            Self::SteadyPeriods => &steady_periods::METHOD,
            Self::Own(_) => &own::METHOD,
        }
    }

    /// The method that runs when this one is asked for. Reduced load cannot give every network its continuity, and
    /// without a timeline there is only one steady state.
    #[doc(hidden)]
    pub fn on(self, network: &Network) -> Self {
        if self == Self::SteadyPeriods && network.timeline().is_none() {
            return Self::ReducedLoad.on(network);
        }
        let is_beyond = self == Self::ReducedLoad && network.needs_continuity() && !suits_birman(network);
        if is_beyond { Self::WithoutContinuity } else { self }
    }

    /// Its name at the head of a column or in a legend.
    pub fn title(self) -> &'static str {
        if self.is_own() { self.name() } else { self.definition().title }
    }

    /// That name within a sentence.
    #[doc(hidden)]
    pub fn in_words(self) -> String {
        if self.is_own() { self.name().into() } else { self.title().to_lowercase() }
    }

    /// Its name as the subject of a sentence.
    #[doc(hidden)]
    pub fn subject(self) -> &'static str {
        if self.is_own() { self.name() } else { self.definition().subject }
    }

    /// Whether it is an approximation.
    pub fn is_approximate(self) -> bool {
        self.definition().approximate
    }

    /// Whether it takes the option with this key. An option that no method claims is common to all.
    #[doc(hidden)]
    pub fn takes(self, key: &str) -> bool {
        let claims = |method: &Self| method.definition().options.contains(&key);
        claims(&self) || !Self::ALL.iter().any(claims)
    }
}
