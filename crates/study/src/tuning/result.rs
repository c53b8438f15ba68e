//! A tuned rule, and the evidence for it. Probabilities are fractions.

use lossnet_model::{DemandLabel, Interval, LinkLabel, Policy, Warning};
use serde::{Deserialize, Serialize};

use super::options::TuneOptions;

/// The best routing rule that was found for a network, against the one that it had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tuning {
    /// The finding, in plain words.
    pub verdict: String,
    /// Whether `best` beat `given` by more than the noise. If not, the new scenario keeps the given rule.
    pub improved: bool,
    /// The rule that the network had, in the confirming run. Its random numbers played no part in the search.
    pub given: JudgedRule,
    /// The best other rule, in that run.
    pub best: JudgedRule,
    /// The given rule's blocking less that one's.
    pub gain: f64,
    /// The lower end of its paired interval.
    pub gain_low: f64,
    /// The upper end.
    pub gain_high: f64,
    /// Network blocking that no rule can beat, where that is known.
    pub bound: Option<f64>,
    /// Each rule that the search tried, in order. The best of these figures are likely too low, having been chosen
    /// for that.
    pub rules: Vec<JudgedRule>,
    /// Both rules at less load, at the network's own, and at more.
    pub loads: Vec<TunedLoad>,
    /// By demand, both rules in the confirming run.
    pub demands: Vec<TunedDemand>,
    /// By link, what `best` sets.
    pub links: Vec<TunedLink>,
    /// The text of the new scenario.
    pub tuned_scenario: String,
    /// The calls that judged and confirmed the rules.
    pub calls: u64,
    /// The settings that repeat this tuning.
    pub settings: TuneOptions,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Tuning);

lossnet_model::named_enum! {
    /// The step of the search at which a rule came up.
    TuningStage, "stage" {
        /// The network had it.
        #[default]
        Given = "given",
        /// A policy with one reservation for all links.
        NetworkWide = "network-wide",
        /// A policy with a reservation for each link.
        ByLink = "by-link",
        /// Prices, as they were learnt.
        Learnt = "learnt",
        /// Those prices after a direct search.
        Refined = "refined",
    }
}

/// A rule, with its simulated network blocking.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JudgedRule {
    /// Where it came from.
    pub stage: TuningStage,
    /// Its policy.
    pub policy: Policy,
    /// The least trunk reservation on any link.
    pub reservation: u32,
    /// The greatest.
    pub most_reservation: u32,
    /// The estimate.
    pub blocking: f64,
    /// The lower end of its confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

lossnet_model::with_interval!(JudgedRule);

impl JudgedRule {
    /// Its reservation, or the range of them.
    #[doc(hidden)]
    pub fn reservations(&self) -> String {
        match self.most_reservation > self.reservation {
            true => format!("{} to {}", self.reservation, self.most_reservation),
            false => self.reservation.to_string(),
        }
    }

    /// What a sentence calls it.
    pub(crate) fn words(&self) -> String {
        let policy = match self.stage {
            TuningStage::Learnt | TuningStage::Refined => "learnt prices".into(),
            _ => format!("{} routing", self.policy),
        };
        match (self.most_reservation, self.most_reservation > self.reservation) {
            (0, _) => policy,
            (_, false) => format!("{policy} with reservation {}", self.reservation),
            (_, true) => format!("{policy} with reservations of {} by link", self.reservations()),
        }
    }
}

/// Both rules on the same calls at one load. Learnt prices stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TunedLoad {
    /// The network's load factor.
    pub load_factor: f64,
    /// Network blocking under the given rule.
    pub given: Interval,
    /// Under the best other.
    pub best: Interval,
    /// The first less the second.
    pub gain: Interval,
}

/// One demand under both rules.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TunedDemand {
    /// Which demand.
    #[serde(flatten)]
    pub demand: DemandLabel,
    /// Its blocking under the given rule.
    pub given: Interval,
    /// Under the best other.
    pub best: Interval,
}

/// What a rule sets on one link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TunedLink {
    /// Which link, with its reservation.
    #[serde(flatten)]
    pub link: LinkLabel,
    /// Under the priced policy, the price of one more circuit with 0, 1, 2, … busy.
    pub prices: Option<Vec<f64>>,
}
