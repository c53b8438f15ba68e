//! The options of each command, from which both the flags and Python's keywords are made.

use lossnet_model::settings::{Setting, Settings};
use lossnet_scenario::{Generator, ImportOptions, Overrides};
use lossnet_sim::Holding;
use lossnet_study::{
    BenchmarkOptions, CompareOptions, ContrastOptions, DesignOptions, MaxLoadOptions, OutageOptions,
    SensitivityOptions, SweepOptions, TuneOptions, paper,
};

lossnet_model::settings! {
    /// What a solve is meant for.
    Intent, "Solver" {
        /// The holding times you mean; any but exponential gives a warning.
        #[option(value_name = "DISTRIBUTION")]
        holding: Holding,
    }
}

lossnet_model::settings! {
    /// How much a description lists.
    Listing, "Options" {
        /// List every demand's routes.
        routes: bool,
    }
}

macro_rules! commands {
    ($($word:literal: $name:ident = $options:ty,)+) => {
        $(#[doc = concat!("The options of `", $word, "`.")] pub type $name = $options;)+

        /// Each command with its options.
        pub fn all() -> Vec<(&'static str, Vec<Setting>)> {
            vec![$(($word, <$name>::offered())),+]
        }
    };
}

commands! {
    "solve": Solve = ((lossnet_solve::Options, Intent), Overrides),
    "simulate": Simulate = (lossnet_sim::Options, Overrides),
    "regimes": Regimes = (lossnet_sim::RegimeOptions, Overrides),
    "compare": Compare = (CompareOptions, Overrides),
    "contrast": Contrast = (ContrastOptions, Overrides),
    "tune": Tune = (TuneOptions, Overrides),
    "bounds": Bounds = (lossnet_solve::BoundOptions, Overrides),
    "sweep": Sweep = SweepOptions,
    "benchmark": Benchmark = BenchmarkOptions,
    "sensitivity": Sensitivity = (SensitivityOptions, Overrides),
    "outages": Outages = (OutageOptions, Overrides),
    "max-load": MaxLoad = (MaxLoadOptions, Overrides),
    "design": Design = (DesignOptions, Overrides),
    "check": Check = (Listing, Overrides),
    "reproduce": Reproduce = paper::Options,
    "generate": Generate = (Generator, Overrides),
    "import": Import = ImportOptions,
}

/// A contrast's overrides with its first rule, which may be all that makes the scenario valid.
pub fn with_first_rule(mut overrides: Overrides, options: &ContrastOptions) -> Overrides {
    overrides.policy = options.policy.first().copied();
    overrides.reservation = options.reservation.first().copied();
    overrides.assignment = options.assignment.first().copied();
    overrides
}
