//! What studies support, beyond the engines and methods that it calls on. The manual's table is made from these.

use lossnet_model::capabilities::Feature::{self, *};
use lossnet_model::capabilities::{Capabilities, NEEDS_STEADY_STATE};

/// Studies of many steady states: a sweep over loads, and outages.
pub const STEADY_STATES: Capabilities = Capabilities {
    subject: "a study of steady states",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::REAL_TRAFFIC,
        &[RememberedAlternative, PricedRouting, GeneralHolding],
    ],
    limits: &[],
    refusals: &[(Feature::TIME, NEEDS_STEADY_STATE)],
};

/// The search for a better routing rule.
pub const TUNING: Capabilities = Capabilities {
    subject: "tuning",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        &[RememberedAlternative, PricedRouting, GeneralHolding],
    ],
    limits: &[
        (Feature::SPECTRUM, "Only policies and reservations, with no prices."),
        (
            Feature::REAL_TRAFFIC,
            "Prices are learnt as for Poisson calls, and judged on the true ones. There is no bound.",
        ),
    ],
    refusals: &[(Feature::TIME, NEEDS_STEADY_STATE)],
};

/// The search for capacities and reservations.
pub const DESIGN: Capabilities = Capabilities {
    subject: "a design",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::REAL_TRAFFIC,
        &[RememberedAlternative, PricedRouting, GeneralHolding, Timeline],
    ],
    limits: &[],
    refusals: &[
        (
            &[ChangingCapacities],
            "a design chooses the capacities, so a timeline may not set them; --survive designs for failures",
        ),
        (
            Feature::SPECTRUM,
            "a design sizes each link's circuits by itself, which does not suit slots that must line up from link \
             to link; `max-load` finds what an optical network can carry",
        ),
    ],
};

/// Planning's exact figures for small networks. Where these do not suit, it simulates.
pub const EXACT_PLANNING: Capabilities = Capabilities {
    subject: "exact planning",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::TIME,
        &[RememberedAlternative, PricedRouting, FiniteSources, Peakedness, PhaseTypeGaps],
    ],
    limits: &[
        (&[Retries], "Not for callers who always retry, unless they are finite sources."),
        (
            &[GeneralHolding],
            "Only for fixed routes with no reservation, continuity, retries or gaps, which do not depend on the law.",
        ),
    ],
    refusals: &[(&[GeneralGaps], "these gaps make no Markov chain, so planning simulates")],
};
