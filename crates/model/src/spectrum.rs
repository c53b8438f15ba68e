//! Optical links, on which a call needs the same adjacent slots all along its route.

use crate::{Class, NodeId};

/// A length or a rate may be this much over a bound, as a share of it, so that 0.1 + 0.2 is within 0.3.
pub(crate) const ROUNDING: f64 = 1e-12;

crate::named_enum! {
    /// Which slots a call takes, of those that are idle on every link of its route.
    Assignment, "assignment" {
        /// The lowest run of adjacent slots that is wide enough.
        #[default]
        FirstFit = "first-fit",
        /// Any such run, each as likely as the others.
        RandomFit = "random-fit",
        /// The start of the narrowest gap that is wide enough; the lowest, of equal gaps.
        BestFit = "best-fit",
        /// Any idle slots on each link, adjacent or not: the same network with neither continuity nor contiguity.
        NoContinuity = "no-continuity",
        /// The highest run of adjacent slots that is wide enough.
        LastFit = "last-fit",
        /// The lowest gap that is exactly as wide as the call; if there is none, as first-fit.
        ExactFit = "exact-fit",
        /// Last-fit for the classes that are above halfway from the smallest to the largest, and first-fit for the others.
        FirstLastFit = "first-last-fit",
        /// The run whose slots are busy on most fibres of the whole network; the lowest, of equal ones.
        MostUsed = "most-used",
        /// Minimum slot-continuity capacity loss: the run that leaves the demands' first routes most places for their
        /// calls; the lowest, of equal ones.
        Mscl = "mscl",
    }
}

/// Where on its route a call's adjacent slots lie. Like [`crate::Shape`], it is matched exhaustively.
#[derive(Clone, Copy, Debug)]
pub enum Fit {
    /// As low as they can.
    First,
    /// Anywhere.
    Random,
    /// At the start of the narrowest gap.
    Best,
    /// Where a heuristic says. The simulator runs these as it does a user's own assignment.
    By(Heuristic),
}

/// See [`Assignment`] for each.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the assignments of the same names have them")]
pub enum Heuristic {
    LastFit,
    ExactFit,
    FirstLastFit,
    MostUsed,
    Mscl,
}

impl Assignment {
    /// All that engines and methods know of it; `None` if a call's slots need not line up.
    #[inline]
    #[doc(hidden)]
    pub fn fit(self) -> Option<Fit> {
        match self {
            Self::FirstFit => Some(Fit::First),
            Self::RandomFit => Some(Fit::Random),
            Self::BestFit => Some(Fit::Best),
            Self::LastFit => Some(Fit::By(Heuristic::LastFit)),
            Self::ExactFit => Some(Fit::By(Heuristic::ExactFit)),
            Self::FirstLastFit => Some(Fit::By(Heuristic::FirstLastFit)),
            Self::MostUsed => Some(Fit::By(Heuristic::MostUsed)),
            Self::Mscl => Some(Fit::By(Heuristic::Mscl)),
            Self::NoContinuity => None,
        }
    }
}

/// A modulation format.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Format {
    /// The rate that one slot carries.
    pub rate: f64,
    /// The longest route that it can be used on, if there is a limit.
    pub reach: Option<f64>,
    /// The rate of the only calls that may use it, if it is not for all.
    pub call_rate: Option<f64>,
}

impl Format {
    /// A format with the given properties.
    pub fn new(rate: f64, reach: Option<f64>) -> Self {
        Self { rate, reach, call_rate: None }
    }

    /// This format for calls of one rate only, so that each rate can have a reach of its own.
    pub fn only_for(self, call_rate: f64) -> Self {
        Self { call_rate: Some(call_rate), ..self }
    }

    /// Whether a class may use it.
    pub fn serves(&self, class: &Class) -> bool {
        self.call_rate.is_none_or(|rate| class.rate == Some(rate))
    }

    /// The slots that it takes to carry a rate, without the guard.
    pub fn slots_for(&self, rate: f64) -> u32 {
        (rate / self.rate * (1.0 - ROUNDING)).ceil().max(1.0) as u32
    }
}

/// How calls use the slots of an optical network. A link's capacity is then its slots, counted from the same end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// Which slots a call takes.
    pub assignment: Assignment,
    /// The slots added to every call.
    pub guard: u32,
    /// A call takes the first of these that is for its class and reaches along its route. If there are some and none does,
    /// it cannot use that route.
    pub formats: Vec<Format>,
    /// The nodes at which a call may change its slots.
    pub converters: Vec<NodeId>,
}
