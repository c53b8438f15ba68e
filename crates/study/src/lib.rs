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

mod assess;
mod atomic;
mod budget;
mod case;
mod compare;
mod contrast;
mod corrections;
mod design;
mod error;
mod exact;
mod folder;
mod goal;
mod job;
mod key;
mod max_load;
pub mod paper;
mod pilot;
mod reservations;
mod sensitivity;
mod stamp;
mod store;
mod sweep;
mod topology;
mod trier;

pub use assess::{Accuracy, Assessment, Criteria, Gap};
#[doc(hidden)]
pub use atomic::Destination;
pub use case::{Case, Description, open_scenario};
pub use compare::{Approximation, CompareOptions, Comparison};
pub use contrast::ContrastOptions;
pub use design::{Design, DesignOptions, DesignedClass, DesignedLink, Performance, Size, Unchecked, Vary};
pub use error::Error;
pub use folder::Folder;
pub use goal::Per;
pub use job::{Brief, Executor, Job, Local, Outcome, SharedScenario};
pub use max_load::{LoadApproximation, MaxLoad, MaxLoadOptions, Trial};
pub use sensitivity::{DemandSensitivity, LinkSensitivity, Measured, Sensitivity, SensitivityOptions};
pub use stamp::{FORMAT_VERSION, ScenarioInfo, Stamped};
pub use sweep::{
    Loads, Networks, Point, PointApproximation, Region, Series, SeriesRegion, Study, Sweep, SweepDifference,
    SweepOptions,
};
pub use topology::{Placement, Topology};
