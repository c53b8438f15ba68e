//! How wrong the approximation is, and where: comparisons, sweeps and the paper's tables. Planning, which
//! needs both the approximation and the simulator, is here too.
//!
//! ```
//! use lossnet_model::Silent;
//! use lossnet_study::{Accuracy, Case, CompareOptions};
//!
//! let case = Case::example("six-node-moderate")?;
//! let mut options = CompareOptions::default();
//! options.simulation.calls = Some(2_000_000);
//!
//! let comparison = case.compare(&options, &Silent)?.result;
//! assert_eq!(comparison.approximations[0].assessment.accuracy, Accuracy::Critical);
//! # Ok::<(), lossnet_study::Error>(())
//! ```

mod accuracy;
#[doc(hidden)]
pub mod capabilities;
mod case;
mod contrast;
mod error;
#[doc(hidden)]
pub mod explore;
mod files;
mod jobs;
pub mod paper;
mod planning;
mod search;
mod stamp;
mod topology;
mod tuning;

pub use accuracy::assess::{Accuracy, Assessment, Criteria, Gap};
pub use accuracy::benchmark::{
    Band, Benchmark, BenchmarkOptions, BenchmarkPoint, Family, Prediction, Score, ScoredPoint, benchmark,
    benchmark_points,
};
pub use accuracy::compare::{Approximation, CompareOptions, Comparison};
pub use accuracy::own::Approximator;
pub use accuracy::sweep::{
    Loads, Networks, Point, PointApproximation, Region, Series, SeriesRegion, Study, Sweep, SweepDifference,
    SweepOptions,
};
pub use case::{Case, Description, open_scenario};
pub use contrast::ContrastOptions;
pub use error::Error;
#[doc(hidden)]
pub use files::atomic::Destination;
pub use files::folder::Folder;
pub use jobs::{Brief, Executor, Job, Local, Outcome, SharedScenario};
pub use planning::design::{
    Design, DesignOptions, DesignedClass, DesignedLink, Performance, Saving, Size, Survival, Unchecked, Vary,
};
pub use planning::goal::Per;
pub use planning::max_load::{LoadApproximation, MaxLoad, MaxLoadOptions, Trial};
pub use planning::outages::{Failing, Outage, OutageOptions, Outages, WorstDemand};
pub use planning::sensitivity::{
    DemandSensitivity, LinkSensitivity, Measured, Sensitivity, SensitivityOptions,
};
pub use stamp::{FORMAT_VERSION, ScenarioInfo, Stamped, TimelineInfo};
pub use topology::{Placement, Topology};
pub use tuning::{JudgedRule, Tunable, TuneOptions, TunedDemand, TunedLink, TunedLoad, Tuning, TuningStage};
