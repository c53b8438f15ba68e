//! What a network needs of an engine, an estimator or a method, held against what each of those declares.
//!
//! Whatever has not been declared is refused. So a new feature works nowhere until someone has made it work there.

use crate::{Assignment, DemandId, Draw, Fit, Law, Network, Ranking, Shape, Timeline, Traffic};

macro_rules! features {
    ($($variant:ident = $words:literal,)+) => {
        /// One thing that a network or a run may need, beyond Poisson calls on circuits.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $(#[doc = $words] $variant,)+
        }

        impl Feature {
            /// Every feature. Of several that are refused, the first here is the one named.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// What a sentence calls it.
            pub fn words(self) -> &'static str {
                match self {
                    $(Self::$variant => $words,)+
                }
            }
        }
    };
}

features! {
    GeneralHolding = "holding times that are not exponential",
    Slots = "an optical network's slots",
    FirstFit = "first-fit assignment",
    RandomFit = "random-fit assignment",
    BestFit = "best-fit assignment",
    HeuristicFit = "last-fit, exact-fit, first-last-fit, most-used or MSCL assignment",
    Fibres = "several fibres on a link",
    Converters = "converters",
    Contiguity = "calls of several adjacent slots",
    FixedRouting = "fixed routing",
    SequentialRouting = "sequential routing",
    LeastLoadedRouting = "least-loaded routing",
    AggregatedRouting = "aggregated routing",
    MostAvailableRouting = "most-available routing",
    RandomAlternative = "a random alternative",
    RememberedAlternative = "a remembered alternative (DAR)",
    PricedRouting = "priced routing",
    LowestSlotRouting = "lowest-slot routing",
    ListedRoutes = "routes other than a mesh's",
    Multirate = "calls of several circuits",
    ClassHoldingTimes = "classes with their own holding times",
    ClassReservation = "reservation by class",
    Retries = "callers who retry",
    FiniteSources = "finite sources",
    Peakedness = "peaked or smooth traffic",
    PhaseTypeGaps = "Erlang or hyperexponential gaps",
    GeneralGaps = "gaps of any other law",
    Timeline = "a timeline",
    ChangingCapacities = "a timeline that changes capacities",
    OwnRouting = "a routing rule of your own",
    OwnAssignment = "a slot assignment of your own",
    OwnSource = "a source of calls of your own",
}

/// Features that many declare together. These lists are closed: a new feature is declared by each for itself.
impl Feature {
    /// The classical routing rules that keep no memory.
    pub const MEMORYLESS_ROUTING: &[Self] = &[
        Self::FixedRouting,
        Self::SequentialRouting,
        Self::LeastLoadedRouting,
        Self::AggregatedRouting,
        Self::MostAvailableRouting,
        Self::RandomAlternative,
    ];
    /// Any routes and classes, on links of circuits.
    pub const ROUTES_AND_CLASSES: &[Self] =
        &[Self::ListedRoutes, Self::Multirate, Self::ClassHoldingTimes, Self::ClassReservation];
    /// The traffic other than Poisson calls that keeps a network's state a Markov chain.
    pub const MARKOV_TRAFFIC: &[Self] = &[Self::Retries, Self::FiniteSources, Self::Peakedness];
    /// Renewal arrivals.
    pub const GAPS: &[Self] = &[Self::PhaseTypeGaps, Self::GeneralGaps];
    /// Both of those.
    pub const REAL_TRAFFIC: &[Self] =
        &[Self::Retries, Self::FiniteSources, Self::Peakedness, Self::PhaseTypeGaps, Self::GeneralGaps];
    /// A timeline of loads and capacities.
    pub const TIME: &[Self] = &[Self::Timeline, Self::ChangingCapacities];
    /// Users' code that chooses for a call. Only a run has such needs, and never a network.
    pub const OWN_RULES: &[Self] = &[Self::OwnRouting, Self::OwnAssignment];
    /// Slots, with or without continuity and contiguity, and all that only they can have.
    pub const SPECTRUM: &[Self] = &[
        Self::Slots,
        Self::FirstFit,
        Self::RandomFit,
        Self::BestFit,
        Self::HeuristicFit,
        Self::Fibres,
        Self::Converters,
        Self::Contiguity,
        Self::LowestSlotRouting,
    ];
}

/// Why whatever is about a steady state refuses a timeline.
pub const NEEDS_STEADY_STATE: &str =
    "this is about a steady state, which a timeline does not have; --no-timeline leaves that out";

/// The features that a network, or a run of one, needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs(u64);

impl Needs {
    /// These and one more, if it `is_needed`.
    pub fn with(self, feature: Feature, is_needed: bool) -> Self {
        Self(self.0 | u64::from(is_needed) << feature as u32)
    }

    /// These and those.
    pub fn joined(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn with_traffic(
        self,
        Traffic { slope, gaps, sources, persistence, base: _, retry_rate: _ }: Traffic,
    ) -> Self {
        self.with(Feature::Retries, persistence > 0.0)
            .with(if sources.is_some() { Feature::FiniteSources } else { Feature::Peakedness }, slope != 0.0)
            .with(Feature::PhaseTypeGaps, gaps.is_some_and(|law| law.phases().is_some()))
            .with(Feature::GeneralGaps, gaps.is_some_and(|law| law.phases().is_none()))
    }

    /// Whether any of these is among them.
    pub fn has_any(self, features: &[Feature]) -> bool {
        features.iter().any(|&feature| self.has(feature))
    }

    /// Whether it is among them.
    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    /// Each, in the order of [`Feature::ALL`].
    pub fn features(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.has(feature))
    }
}

impl Law {
    /// What a run with these holding times needs, besides what its network `needs`.
    #[doc(hidden)]
    pub fn added_to(self, needs: Needs) -> Needs {
        needs.with(Feature::GeneralHolding, self != Self::Exponential)
    }
}

impl Network {
    /// What it needs. O(demands), and for an optical network O(routes).
    #[doc(hidden)]
    pub fn needs(&self) -> Needs {
        let any_demand = |holds: &dyn Fn(DemandId) -> bool| self.demand_ids().any(holds);
        let routing = match self.shape() {
            Shape::PrimaryOnly => Feature::FixedRouting,
            // With one alternative there is nothing to remember.
            Shape::OneAlternative(Draw::Remembered) if any_demand(&|demand| self.route_count(demand) > 2) => {
                Feature::RememberedAlternative
            }
            Shape::OneAlternative(Draw::Fresh | Draw::Remembered) => Feature::RandomAlternative,
            Shape::BestAlternative(Ranking::InOrder) => Feature::SequentialRouting,
            Shape::BestAlternative(Ranking::BySpare) => Feature::LeastLoadedRouting,
            Shape::BestAlternative(Ranking::ByLevel) => Feature::AggregatedRouting,
            Shape::BestRoute => Feature::MostAvailableRouting,
            Shape::CheapestRoute => Feature::PricedRouting,
            Shape::LowestRoute => Feature::LowestSlotRouting,
        };
        let assignment = self.assignment().and_then(Assignment::fit).map(|fit| match fit {
            Fit::First => Feature::FirstFit,
            Fit::Random => Feature::RandomFit,
            Fit::Best => Feature::BestFit,
            Fit::By(_) => Feature::HeuristicFit,
        });
        let is_wide = |demand| {
            let mut usable = self.routes(demand).take(self.usable_routes(demand));
            usable.any(|route| self.width(demand, &route).is_some_and(|width| width != 1))
        };
        let classes = self.classes();
        let of_traffic =
            self.demand_ids().map(|demand| self.traffic(demand)).fold(Needs::default(), Needs::with_traffic);
        (assignment.into_iter().fold(of_traffic, |needs, feature| needs.with(feature, true)))
            .with(routing, true)
            .with(Feature::Slots, self.spectrum().is_some())
            .with(Feature::Fibres, assignment.is_some() && self.has_fibres())
            .with(Feature::Converters, assignment.is_some() && self.has_converters())
            .with(Feature::Contiguity, assignment.is_some() && any_demand(&is_wide))
            .with(Feature::ListedRoutes, any_demand(&|demand| !self.has_mesh_routes(demand)))
            .with(Feature::Multirate, classes.iter().any(|class| class.bandwidth > 1))
            .with(
                Feature::ClassHoldingTimes,
                classes.iter().any(|class| class.holding_time != classes[0].holding_time),
            )
            .with(Feature::ClassReservation, self.reserves_by_class())
            .with(Feature::Timeline, self.timeline().is_some())
            .with(Feature::ChangingCapacities, self.timeline().is_some_and(Timeline::changes_capacities))
    }
}

/// What an engine, an estimator or a method declares.
#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    /// What a sentence calls it.
    pub subject: &'static str,
    /// The features that it has in full.
    pub supports: &'static [&'static [Feature]],
    /// Those that it takes with a limit, and the manual's words for that.
    pub limits: &'static [(&'static [Feature], &'static str)],
    /// Those that it refuses for a reason of their own. Any other is refused as not yet supported.
    pub refusals: &'static [(&'static [Feature], &'static str)],
}

/// How far one feature is supported.
#[derive(Clone, Debug, PartialEq)]
pub enum Support {
    /// With no limit of its own.
    Full,
    /// Within this limit.
    Limited(&'static str),
    /// Not at all, for this reason.
    Refused(String),
}

impl Capabilities {
    /// How far it supports a feature.
    pub fn support(&self, feature: Feature) -> Support {
        let find = |entries: &[(&[Feature], &'static str)]| {
            entries.iter().find(|(features, _)| features.contains(&feature)).map(|entry| entry.1)
        };
        match (find(self.refusals), find(self.limits)) {
            (Some(reason), _) => Support::Refused(reason.into()),
            (None, Some(limit)) => Support::Limited(limit),
            _ if self.supports.iter().any(|features| features.contains(&feature)) => Support::Full,
            _ => Support::Refused(format!("{} does not support {}", self.subject, feature.words())),
        }
    }

    /// Gives the reason why it cannot meet some need, if it cannot.
    pub fn check(&self, needs: Needs) -> Result<(), String> {
        needs.features().try_for_each(|feature| match self.support(feature) {
            Support::Full | Support::Limited(_) => Ok(()),
            Support::Refused(reason) => Err(reason),
        })
    }

    /// Whether it meets all these needs.
    pub fn meets(&self, needs: Needs) -> bool {
        self.check(needs).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_declared_is_refused_by_name() {
        let declared =
            Capabilities { subject: "this", supports: &[Feature::SPECTRUM], limits: &[], refusals: &[] };
        let needs = Needs::default().with(Feature::Slots, true).with(Feature::FixedRouting, false);
        assert!(declared.meets(needs));
        let refusal = declared.check(needs.with(Feature::Multirate, true));
        assert_eq!(refusal.unwrap_err(), "this does not support calls of several circuits");
    }
}
