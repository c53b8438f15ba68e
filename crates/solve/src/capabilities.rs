//! What each method supports. The manual's table is made from these.

use lossnet_model::capabilities::Feature::{self, *};
use lossnet_model::capabilities::{Capabilities, NEEDS_STEADY_STATE};

/// A solver is never told the law of holding times, so a study warns on its behalf.
const ASSUMES_EXPONENTIAL: (&[Feature], &str) =
    (&[GeneralHolding], "Solved as if they were exponential, with a warning.");
const COMMON_RATE: (&[Feature], &str) = (
    &[ClassHoldingTimes],
    "With alternative routes or reservation by class, links take one departure rate, with a warning.",
);
const RETRIES: (&[Feature], &str) = (&[Retries], "Solved as further Poisson load, with a warning.");
const BPP: (&[Feature], &str) =
    (&[FiniteSources, Peakedness], "Overflow is taken for Poisson, with a warning.");
const RENEWAL: (&[Feature], &str) =
    (Feature::GAPS, "Solved as traffic of the same peakedness, with a warning.");
const IN_TIME: (&[Feature], &str) =
    (Feature::TIME, "With sources, peakedness or gaps, only as `steady-periods`.");
const PRICES: (&[Feature], &str) =
    (&[PricedRouting], "Only where a demand's routes have one or two links each, and share none.");
const DROPS_CONTINUITY: &str = "Solved without continuity or contiguity, with a warning.";

/// Reduced load, in Birman's form where calls of one slot need continuity.
pub const REDUCED_LOAD: Capabilities = Capabilities {
    subject: "reduced load",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        &[RememberedAlternative, Slots, RandomFit],
    ],
    limits: &[
        ASSUMES_EXPONENTIAL,
        COMMON_RATE,
        RETRIES,
        BPP,
        RENEWAL,
        IN_TIME,
        PRICES,
        (&[FirstFit, BestFit, HeuristicFit], "Solved as random-fit, with a warning."),
        (&[Fibres, Converters, Contiguity, LowestSlotRouting], DROPS_CONTINUITY),
    ],
    refusals: &[],
};

/// Reduced load, with slots taken for circuits.
pub const WITHOUT_CONTINUITY: Capabilities = Capabilities {
    subject: "reduced load without continuity",
    supports: &[Feature::MEMORYLESS_ROUTING, Feature::ROUTES_AND_CLASSES, &[RememberedAlternative, Slots]],
    limits: &[
        ASSUMES_EXPONENTIAL,
        COMMON_RATE,
        RETRIES,
        BPP,
        RENEWAL,
        IN_TIME,
        PRICES,
        (
            &[FirstFit, RandomFit, BestFit, HeuristicFit, Fibres, Converters, Contiguity, LowestSlotRouting],
            DROPS_CONTINUITY,
        ),
    ],
    refusals: &[],
};

/// The forward equations of reduced load, which follow a timeline.
pub const FORWARD_EQUATIONS: Capabilities = Capabilities {
    subject: "time-dependent reduced load",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::TIME,
        &[RememberedAlternative, Retries],
    ],
    limits: &[ASSUMES_EXPONENTIAL, PRICES],
    refusals: &[(
        &[FiniteSources, Peakedness, PhaseTypeGaps, GeneralGaps],
        "time-dependent reduced load needs Poisson calls; use the method `exact` or `steady-periods`, or simulate",
    )],
};

/// Node conditioning.
pub const NODE_CONDITIONED: Capabilities = Capabilities {
    subject: "node conditioning",
    supports: &[&[LeastLoadedRouting, ClassReservation]],
    limits: &[
        ASSUMES_EXPONENTIAL,
        (
            &[
                FixedRouting,
                SequentialRouting,
                AggregatedRouting,
                MostAvailableRouting,
                RandomAlternative,
                RememberedAlternative,
                ListedRoutes,
                Multirate,
                ClassHoldingTimes,
            ],
            "Not validated, with a warning.",
        ),
    ],
    refusals: &[
        (
            Feature::SPECTRUM,
            "node conditioning is for circuits, and knows nothing of an optical network's slots",
        ),
        (
            &[PricedRouting],
            "node conditioning has not been derived for prices; use reduced load, or simulate",
        ),
        (Feature::REAL_TRAFFIC, "node conditioning takes a node's traffic to swing as Poisson calls do"),
        (Feature::TIME, NEEDS_STEADY_STATE),
    ],
};

/// The Markov chain, in networks that are small enough.
pub const EXACT: Capabilities = Capabilities {
    subject: "the exact method",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::TIME,
        &[RememberedAlternative, PricedRouting, FiniteSources, Peakedness, PhaseTypeGaps],
    ],
    limits: &[
        ASSUMES_EXPONENTIAL,
        (
            &[Retries],
            "Waiting callers are cut off where they are rare, with a warning if that is not proven.",
        ),
    ],
    refusals: &[(
        &[GeneralGaps],
        "only Erlang and hyperexponential gaps make a Markov chain; simulate instead",
    )],
};

/// Derivatives, by any method that has them.
pub const SENSITIVITIES: Capabilities = Capabilities {
    subject: "sensitivity analysis",
    supports: &[Feature::MEMORYLESS_ROUTING, Feature::ROUTES_AND_CLASSES, &[RememberedAlternative]],
    limits: &[ASSUMES_EXPONENTIAL],
    refusals: &[
        (
            Feature::SPECTRUM,
            "sensitivities are for circuits: in an optical network a further slot helps only if a route's other \
             links have it too",
        ),
        (
            Feature::REAL_TRAFFIC,
            "sensitivities are of Poisson calls that never retry, whose blocking is the traffic lost",
        ),
        (
            &[PricedRouting],
            "prices are set for given circuits and loads, so a change in those would need new ones",
        ),
        (Feature::TIME, NEEDS_STEADY_STATE),
    ],
};

/// A user's own table or code, which lossnet judges whatever it assumes.
pub const OWN_METHOD: Capabilities = Capabilities {
    subject: "a method of your own",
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

/// The bounds on what any routing rule can do. They do not depend on the policy.
pub const BOUNDS: Capabilities = Capabilities {
    subject: "a bound",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::OWN_RULES,
        &[RememberedAlternative, PricedRouting, ListedRoutes, ClassReservation],
    ],
    limits: &[
        (&[GeneralHolding], "Only the flow programme."),
        (&[Multirate, ClassHoldingTimes], "Kelly's bound needs calls of one width and one holding time."),
        (Feature::SPECTRUM, "The bounds count slots as circuits, without continuity."),
    ],
    refusals: &[
        (
            Feature::REAL_TRAFFIC,
            "the bounds are for Poisson calls that never retry, whose blocking is the traffic lost",
        ),
        (Feature::TIME, NEEDS_STEADY_STATE),
    ],
};
