//! Exact call-level simulation of a loss network, with honest intervals.
//!
//! ```
//! use lossnet_model::{Silent, erlang_b};
//! use lossnet_scenario::Scenario;
//! use lossnet_sim::{Options, simulate};
//!
//! let network = Scenario::parse("complete: {nodes: 2, capacity: 10, load: 8}", "link")?.build()?;
//! let mut options = Options::default();
//! options.precision = Some(0.02);
//!
//! let result = simulate(&network, &options, &Silent)?;
//! assert!((result.blocking / erlang_b(10, 8.0) - 1.0).abs() < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A run is a fixed number of independent streams, each seeded from the seed and its own number, so the
//! result does not depend on how many threads, or machines, share the work.

// A wildcard arm would run a new policy, engine or kind of traffic as if it were an old one.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

#[doc(hidden)]
pub mod capabilities;
mod engine;
mod estimate;
mod heuristics;
mod options;
mod own;
mod rare;
mod result;
mod rng;
mod run;
mod timeline;
mod warmup;

pub use engine::Tally;
/// The law of holding times.
pub use lossnet_model::Law as Holding;
pub use options::{Engine, Error, Estimator, Options};
pub use own::Own;
pub use own::call::{Call, Random, SlotSet};
pub use own::chosen::OwnNames;
pub use own::traits::{Arrival, CallSource, RoutingRule, SlotAssignment};
pub use rare::forward_flux::{Regime, RegimeOptions, Regimes, regimes};
pub use result::{
    ClassResult, DemandResult, LinkResult, PartResult, PeriodResult, Resolution, Simulation, SpectrumResult,
    Splitting, Stop,
};
pub use rng::RandomStreams;
pub use run::brief::{Allowance, simulate_briefly};
pub use run::call_size::{large_calls, seldom_or_large_calls};
pub use run::experiment::{Experiment, State};
#[doc(hidden)]
pub use run::occupancy::{Occupancy, occupancy};
#[doc(hidden)]
pub use run::paired::contrast::contrast_ties;
pub use run::paired::contrast::{
    Contrast, Difference, TieOrder, contrast, contrast_assignments, contrast_with,
};
#[doc(hidden)]
pub use run::paired::responses::{Responses, responses};
#[doc(hidden)]
pub use run::paired::simulations::paired_simulations;
pub use run::{
    EngineChoice, StreamRecord, choose_engine, combine_streams, simulate, simulate_stream, simulate_with,
    stream_count,
};
#[doc(hidden)]
pub use timeline::trace::{Calls, Running, Trace};
pub use warmup::pilot::is_near_tipping;

/// The earlier name of [`RandomStreams`].
pub type Dice = RandomStreams;
