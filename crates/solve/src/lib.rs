//! Analytic blocking in a loss network: the reduced-load approximation of Chung, Kashper and Ross (1993),
//! a refinement of it for critical loads, and the exact Markov chain of a small network.
//!
//! ```
//! use lossnet_model::Silent;
//! use lossnet_scenario::Scenario;
//! use lossnet_solve::{Method, Options, solve};
//!
//! let network = Scenario::parse("complete: {nodes: 3, capacity: 5, load: 4}", "triangle")?.build()?;
//! let mut options = Options::default();
//! let approximate = solve(&network, &options, &Silent)?;
//! options.method = Method::Exact;
//! let exact = solve(&network, &options, &Silent)?;
//!
//! assert!(approximate.converged && (approximate.blocking / exact.blocking - 1.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A wildcard arm would run a new policy, engine or kind of traffic as if it were an old one.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod bounds;
#[doc(hidden)]
pub mod capabilities;
mod exact;
mod method;
mod methods;
mod node_conditioned;
mod numerics;
mod options;
mod periods;
mod reduced_load;
mod result;
mod sensitivity;
mod solver;

pub use bounds::{Bound, BoundMethod, BoundOptions, Bounds, Cut, bounds, quick_bound};
pub use method::{Method, OwnName};
pub use methods::exact_seconds;
pub use options::{Algorithm, DepartureRates, Error, Options};
#[doc(hidden)]
pub use reduced_load::adjoint::effects::{Effect, effects};
#[doc(hidden)]
pub use reduced_load::beyond_birman;
#[doc(hidden)]
pub use reduced_load::distribution::occupancy;
pub use reduced_load::folds::{Curve, CurvePoint, follow_folds};
pub use result::{
    ClassSolution, CriticalCheck, DemandSolution, Direction, FixedPoint, LinkSolution, PartSolution,
    PeriodSolution, Solution, Start,
};
pub use sensitivity::{Slopes, slopes};
pub use solver::{Solver, solve};
