//! What a policy does, in the terms that engines and methods decide by.
//!
//! These enums are exhaustive and cannot be compared with `==`, and wildcard arms are denied. So the compiler names every
//! place that must decide about a new shape.

/// Which of its demand's routes a call looks at.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The primary, and no other.
    PrimaryOnly,
    /// The primary, and then one alternative, chosen without looking at the network.
    OneAlternative(Draw),
    /// The primary, and then the best of all the alternatives.
    BestAlternative(Ranking),
    /// The route with most spare, of which the primary is only one.
    BestRoute,
    /// The cheapest route, of which the primary is only one. A call that fits may be refused for its price.
    CheapestRoute,
    /// The route on which the call could start at the lowest slot, of which the primary is only one.
    LowestRoute,
}

/// How the one alternative is chosen.
#[derive(Clone, Copy, Debug)]
pub enum Draw {
    /// Uniformly, for each call.
    Fresh,
    /// As for the last call, unless that was blocked.
    Remembered,
}

/// Which of several routes that fit is best. Ties go to the earlier.
#[derive(Clone, Copy, Debug)]
pub enum Ranking {
    /// The first.
    InOrder,
    /// The one with most spare.
    BySpare,
    /// The one whose spare reaches the highest of the network's levels.
    ByLevel,
}

impl Shape {
    /// Whether a call may take any route but the primary.
    #[inline]
    pub fn has_alternatives(self) -> bool {
        match self {
            Self::PrimaryOnly => false,
            Self::OneAlternative(_)
            | Self::BestAlternative(_)
            | Self::BestRoute
            | Self::CheapestRoute
            | Self::LowestRoute => true,
        }
    }

    /// Whether a call that fits on the primary always takes it.
    #[inline]
    pub fn prefers_primary(self) -> bool {
        match self {
            Self::PrimaryOnly | Self::OneAlternative(_) | Self::BestAlternative(_) => true,
            Self::BestRoute | Self::CheapestRoute | Self::LowestRoute => false,
        }
    }

    /// Whether calls pay the links' prices.
    #[inline]
    pub fn is_priced(self) -> bool {
        match self {
            Self::CheapestRoute => true,
            Self::PrimaryOnly
            | Self::OneAlternative(_)
            | Self::BestAlternative(_)
            | Self::BestRoute
            | Self::LowestRoute => false,
        }
    }

    /// Whether routes are ranked by where a call's slots could start.
    #[inline]
    pub fn ranks_by_slot(self) -> bool {
        match self {
            Self::LowestRoute => true,
            Self::PrimaryOnly
            | Self::OneAlternative(_)
            | Self::BestAlternative(_)
            | Self::BestRoute
            | Self::CheapestRoute => false,
        }
    }

    /// Whether calls go wherever there is most spare, which keeps the links level.
    #[inline]
    pub fn levels_links(self) -> bool {
        self.ranks_by_spare() && !self.prefers_primary()
    }

    /// How the alternative is chosen, if just one is tried.
    #[inline]
    pub fn draw(self) -> Option<Draw> {
        match self {
            Self::OneAlternative(draw) => Some(draw),
            Self::PrimaryOnly
            | Self::BestAlternative(_)
            | Self::BestRoute
            | Self::CheapestRoute
            | Self::LowestRoute => None,
        }
    }

    /// How routes are ranked by their spare, if they are.
    #[inline]
    pub fn ranking(self) -> Option<Ranking> {
        match self {
            Self::BestAlternative(ranking) => Some(ranking),
            Self::BestRoute => Some(Ranking::BySpare),
            Self::PrimaryOnly | Self::OneAlternative(_) | Self::CheapestRoute | Self::LowestRoute => None,
        }
    }

    /// Whether an overflowing call tries just one alternative.
    #[inline]
    pub fn tries_one_alternative(self) -> bool {
        self.draw().is_some()
    }

    /// Whether each demand remembers an alternative, which is then part of the network's state.
    #[inline]
    pub fn remembers(self) -> bool {
        match self.draw() {
            Some(Draw::Remembered) => true,
            Some(Draw::Fresh) | None => false,
        }
    }

    /// Whether every further circuit of spare ranks a route higher.
    #[inline]
    pub fn ranks_by_spare(self) -> bool {
        match self.ranking() {
            Some(Ranking::BySpare) => true,
            Some(Ranking::InOrder | Ranking::ByLevel) | None => false,
        }
    }

    /// Whether the first route that fits is taken.
    #[inline]
    pub fn ranks_in_order(self) -> bool {
        match self.ranking() {
            Some(Ranking::InOrder) => true,
            Some(Ranking::BySpare | Ranking::ByLevel) | None => false,
        }
    }
}
