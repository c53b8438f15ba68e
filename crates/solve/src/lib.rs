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

mod as_circuits;
mod conditioning;
mod critical;
mod differences;
mod effects;
mod fixed_points;
mod folds;
mod methods;
mod options;
mod reduced;
mod result;
mod sensitivity;
mod solver;
mod vector;
mod warm_start;

#[doc(hidden)]
pub use effects::{Effect, effects};
pub use folds::{Curve, CurvePoint, follow_folds};
pub use methods::exact_seconds;
pub use options::{Algorithm, DepartureRates, Error, Method, Options};
pub use result::{
    ClassSolution, CriticalCheck, DemandSolution, Direction, FixedPoint, LinkSolution, Solution, Start,
};
pub use sensitivity::{Slopes, slopes};
pub use solver::{Solver, solve};
