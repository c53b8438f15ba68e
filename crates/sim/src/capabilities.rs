//! What each engine and estimator supports. The manual's table is made from these.

use lossnet_model::capabilities::Feature::{self, *};
use lossnet_model::capabilities::{Capabilities, NEEDS_STEADY_STATE};

const NEEDS_EXPONENTIAL: &str = "this engine needs exponential holding times; use the calendar engine";
const NEEDS_NO_GAPS: &str =
    "this engine has no clock to time the gaps between calls; use the calendar engine";
const ONE_REGIME: &str = "Only if the network has one regime.";
const UNDER_DAR: &str = "under DAR a demand changes its alternative only on losing a call, so a run in which that is \
                         rare would never forget where it started";

/// The general event engine, with its calendar.
pub const CALENDAR: Capabilities = Capabilities {
    subject: "the calendar engine",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::REAL_TRAFFIC,
        Feature::OWN_RULES,
        &[RememberedAlternative, PricedRouting, GeneralHolding, Timeline, OwnSource],
    ],
    limits: &[(
        &[ChangingCapacities],
        "An optical link loses its highest slots, and the calls that are on them.",
    )],
    refusals: &[],
};

/// The uniformised chain, and for slots the event engine's jump chain.
pub const UNIFORMISED: Capabilities = Capabilities {
    subject: "the uniformised engine",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::MARKOV_TRAFFIC,
        &[RememberedAlternative, PricedRouting],
    ],
    limits: &[
        (&[ClassHoldingTimes], "Not in an optical network."),
        (Feature::OWN_RULES, "Only in an optical network."),
    ],
    refusals: &[
        (&[GeneralHolding], NEEDS_EXPONENTIAL),
        (Feature::GAPS, NEEDS_NO_GAPS),
        (Feature::TIME, "a timeline runs in the lanes or on the calendar; leave the engine to be chosen"),
    ],
};

/// The uniformised chain in the lanes of a vector.
pub const LANES: Capabilities = Capabilities {
    subject: "the lanes engine",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::TIME,
        &[RememberedAlternative],
    ],
    limits: &[(
        &[ClassReservation],
        "Not where a class reserves more than links whose own reservations differ.",
    )],
    refusals: &[
        (&[GeneralHolding], NEEDS_EXPONENTIAL),
        (
            &[PricedRouting],
            "the lanes engine cannot look up each replica's prices; leave the engine to be chosen",
        ),
        (
            Feature::REAL_TRAFFIC,
            "the lanes engine needs Poisson calls that never retry; leave the engine to be chosen",
        ),
        (
            Feature::SPECTRUM,
            "the lanes engine only counts circuits, and cannot place slots; leave the engine to be chosen",
        ),
    ],
};

/// Control variates rely on Poisson arrivals. A run that they do not suit uses the plain estimator.
pub const CONTROL_VARIATES: Capabilities = Capabilities {
    subject: "the controlled estimator",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::OWN_RULES,
        &[RememberedAlternative, PricedRouting, GeneralHolding],
    ],
    limits: &[],
    refusals: &[
        (
            Feature::REAL_TRAFFIC,
            "control variates need Poisson calls that never retry, so the plain estimator is used",
        ),
        (Feature::TIME, "a timeline uses the plain estimator"),
    ],
};

/// Runs on common random numbers.
pub const PAIRED_RUNS: Capabilities = Capabilities {
    subject: "a paired run",
    supports: &[
        Feature::MEMORYLESS_ROUTING,
        Feature::ROUTES_AND_CLASSES,
        Feature::SPECTRUM,
        Feature::OWN_RULES,
        &[RememberedAlternative, PricedRouting, GeneralHolding, OwnSource],
    ],
    limits: &[(
        Feature::REAL_TRAFFIC,
        "The calls may depend on the rule, so less noise cancels, and the intervals are wider.",
    )],
    refusals: &[(Feature::TIME, NEEDS_STEADY_STATE)],
};

/// Splitting, which runs in the lanes.
pub const SPLITTING: Capabilities = Capabilities {
    subject: "it",
    supports: &[Feature::MEMORYLESS_ROUTING, Feature::ROUTES_AND_CLASSES],
    limits: LANES.limits,
    refusals: &[
        (&[GeneralHolding], "it needs exponential holding times"),
        (Feature::SPECTRUM, "it only counts circuits, and cannot place the slots of an optical network"),
        (&[RememberedAlternative], UNDER_DAR),
        (
            &[PricedRouting],
            "it steers by a call's room, and under prices a call that has room may be refused",
        ),
        (Feature::TIME, NEEDS_STEADY_STATE),
        (
            Feature::REAL_TRAFFIC,
            "it measures the time blocked, which is the blocking only of Poisson calls that never retry",
        ),
    ],
};

/// Forward flux, which needs splitting only where it finds two regimes.
pub const FORWARD_FLUX: Capabilities = Capabilities {
    subject: "forward flux",
    supports: SPLITTING.supports,
    limits: &[
        LANES.limits[0],
        (&[RememberedAlternative, PricedRouting], ONE_REGIME),
        (Feature::REAL_TRAFFIC, ONE_REGIME),
    ],
    refusals: &[
        (
            Feature::SPECTRUM,
            "regimes are measured by splitting, which cannot place the slots of an optical network; a plain simulation \
         still says if there are two",
        ),
        (Feature::TIME, NEEDS_STEADY_STATE),
    ],
};
