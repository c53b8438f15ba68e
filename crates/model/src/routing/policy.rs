//! The routing policies by name. Each states its shape, and [`crate::Network::choose_route`] what that does.

use super::shape::{Draw, Ranking, Shape};

crate::named_enum! {
    /// How a call picks among its demand's routes. Ties go to the earlier route.
    Policy, "policy" {
        /// The primary only.
        Fixed = "fixed",
        /// The first route that fits.
        Sequential = "sequential",
        /// The primary if it fits, else the alternative with most spare.
        #[default]
        LeastLoaded = "least-loaded",
        /// The route with most spare, the primary included.
        MostAvailable = "most-available",
        /// The primary if it fits, else one alternative drawn uniformly.
        RandomAlternative = "random-alternative",
        /// The primary if it fits, else the remembered alternative, which is redrawn after it fails.
        Dar = "dar",
        /// As least-loaded, with spare first grouped by the network's levels.
        Aggregated = "aggregated",
        /// The route whose links' prices sum to least, unless that is as much as the call is worth.
        Priced = "priced",
        /// In an optical network, the route whose first fit starts lowest. Without continuity all routes tie.
        LowestSlot = "lowest-slot",
    }
}

impl Policy {
    /// All that engines and methods know of it.
    #[inline]
    #[doc(hidden)]
    pub fn shape(self) -> Shape {
        match self {
            Self::Fixed => Shape::PrimaryOnly,
            Self::Sequential => Shape::BestAlternative(Ranking::InOrder),
            Self::LeastLoaded => Shape::BestAlternative(Ranking::BySpare),
            Self::MostAvailable => Shape::BestRoute,
            Self::RandomAlternative => Shape::OneAlternative(Draw::Fresh),
            Self::Dar => Shape::OneAlternative(Draw::Remembered),
            Self::Aggregated => Shape::BestAlternative(Ranking::ByLevel),
            Self::Priced => Shape::CheapestRoute,
            Self::LowestSlot => Shape::LowestRoute,
        }
    }

    /// Whether an overflowing call tries just one alternative, chosen without looking at the network.
    #[inline]
    pub fn tries_one_alternative(self) -> bool {
        self.shape().tries_one_alternative()
    }
}
