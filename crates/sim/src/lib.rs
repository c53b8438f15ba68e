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

mod alias;
mod analysis;
mod brief;
mod call_size;
mod clock;
mod contrast;
mod controls;
mod dice;
mod engine;
mod experiment;
mod general;
mod handover;
mod holding;
mod lanes;
mod options;
mod pace;
mod paired;
mod plan;
mod rare;
mod record;
mod regime;
mod responses;
mod result;
mod room;
mod run;
mod splitting;
mod sticky;
mod stream;
mod survey;
mod tipping;
mod uniformised;
mod warmup;
mod watch;
mod xoshiro;

pub use brief::{Allowance, simulate_briefly};
pub use call_size::{large_calls, seldom_or_large_calls};
pub use contrast::{Contrast, Difference, contrast, contrast_assignments};
pub use dice::Dice;
pub use engine::Tally;
pub use experiment::{Experiment, State};
pub use holding::Holding;
pub use options::{Engine, Error, Estimator, Options};
#[doc(hidden)]
pub use responses::{Responses, responses};
pub use result::{
    ClassResult, DemandResult, LinkResult, Resolution, Simulation, SpectrumResult, Splitting, Stop,
};
pub use run::{StreamRecord, combine_streams, simulate, simulate_stream, stream_count};
pub use survey::is_near_tipping;
pub use tipping::{Regime, RegimeOptions, Regimes, regimes};
