//! Loss networks: an exact call-level simulator, the reduced-load approximation beside it, and a harness that
//! says how wrong the approximation is.
//!
//! In a loss network, a call that finds no route with an idle circuit on every link is lost. The share of calls
//! lost is the *blocking*. This page goes from one link to a study. Probabilities are fractions throughout.
//!
//! # One link
//!
//! A [`Case`] is a network that is ready to run. Here 8 erlangs, which is 8 calls in progress on average if
//! none were lost, are offered to 10 circuits. Erlang's B formula gives the answer, and the solver agrees.
//!
//! ```
//! use lossnet::{Case, SolveOptions, erlang_b};
//!
//! let link = Case::parse("links: [{from: A, to: B, capacity: 10, load: 8}]")?;
//! let solution = link.solve(&SolveOptions::default())?;
//! assert!((solution.blocking - erlang_b(10, 8.0)).abs() < 1e-9);
//! # Ok::<(), lossnet::Error>(())
//! ```
//!
//! # Options
//!
//! Options start from their defaults, and each method changes one. They have the names of the command line's
//! flags. A small network can be solved exactly, and a simulation's interval should hold that answer.
//!
//! ```
//! use lossnet::{Case, Method, Overrides, Policy, SimulateOptions, SolveOptions};
//!
//! let triangle = Case::example("triangle")?.with(&Overrides::default().policy(Policy::Sequential))?;
//! let exact = triangle.solve(&SolveOptions::default().method(Method::Exact))?;
//! let run = triangle.simulate(&SimulateOptions::default().calls(1_000_000).confidence(0.9999))?;
//! assert!(run.low < exact.blocking && exact.blocking < run.high);
//! # Ok::<(), lossnet::Error>(())
//! ```
//!
//! # Warnings
//!
//! Reduced load takes links to be independent, and at some loads that is far from true. Read a result's
//! warnings before relying on it: `warnings` has them as text, and `typed_warnings` with their codes.
//!
//! ```
//! use lossnet::{Accuracy, Case, CompareOptions, SimulateOptions, WarningCode};
//!
//! let case = Case::example("six-node-moderate")?;
//! assert_eq!(case.solve(&Default::default())?.typed_warnings[0].code, WarningCode::CriticalLoad);
//!
//! let options = CompareOptions::default().simulation(SimulateOptions::default().calls(2_000_000));
//! let comparison = case.compare(&options)?;
//! assert_eq!(comparison.approximations[0].assessment.accuracy, Accuracy::Critical);
//! println!("{}", comparison.verdict);
//! # Ok::<(), lossnet::Error>(())
//! ```
//!
//! # A study and its report
//!
//! A sweep compares over a range of loads, and finds the *critical region*, where the approximation is far
//! off. [`Report`] turns any result into a table, JSON, CSV or a page, and [`Stored`] reads one back.
//!
//! ```
//! use lossnet::{Case, Loads, Report, Stored};
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//!
//! let loads = Loads::new(vec![1.2, 1.5])?;
//! let study = Case::example("six-node-moderate")?.study().with(|options| options.load(loads).refine(false));
//! let sweep = study.kept_in(folder).run()?;
//! assert_eq!(sweep.critical_region.as_ref().map(|region| region.to), Some(1.2));
//!
//! assert!(folder.join("report.html").exists());
//! assert_eq!(Stored::open(folder)?.to_table(), sweep.to_table());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A design
//!
//! [`Case::design`] finds the cheapest capacities that meet a target, and confirms them exactly or by simulation.
//!
//! ```
//! use lossnet::{Case, DesignOptions};
//!
//! let link = Case::parse("links: [{from: A, to: B, capacity: 10, load: 8}]")?;
//! let design = link.design(&DesignOptions::default().target(0.01))?;
//! assert!(design.confirmed && design.size.circuits == 15);
//! let designed = Case::parse(&design.scenarios[0])?;
//! assert!(designed.solve(&Default::default())?.blocking < 0.01);
//! # Ok::<(), lossnet::Error>(())
//! ```
//!
//! # Your own code
//!
//! Four small traits let your code in: [`Approximator`], [`RoutingRule`], [`SlotAssignment`] and [`CallSource`]. The
//! last three go in an [`Own`], and get all that a simulation has. Here a rule that never reroutes meets the scenario's.
//!
//! ```
//! use lossnet::{Call, Case, ContrastOptions, Own, RoutingRule, SimulateOptions};
//!
//! #[derive(Clone)]
//! struct Direct;
//!
//! impl RoutingRule for Direct {
//!     fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
//!         call.spare(0).map(|_| 0)
//!     }
//! }
//!
//! let options = ContrastOptions::default().simulation(SimulateOptions::default().calls(500_000));
//! let contrast = Case::example("six-node-moderate")?.contrast_with(&Own::default().routing("direct", Direct),
//! &options)?; assert!(contrast.variants[1].difference_low > 0.0);
//! # Ok::<(), lossnet::Error>(())
//! ```
//!
//! # Going further
//!
//! [`Case::watched_by`] adds progress and cancellation. The modules below reach each part directly: to vary
//! capacities cheaply, to start one solve from another, or to copy a running simulation. The crate's
//! `examples/` folder has whole programs.
//!
//! The default feature `cli` adds the command line, as the binary and as `run`. A library can turn it off.

use std::path::PathBuf;

mod case;
#[cfg(feature = "cli")]
mod cli;
#[doc(hidden)]
pub mod offered;
mod study;

pub use case::Case;
#[cfg(feature = "cli")]
pub use cli::run;
pub use lossnet_examples::names as examples;
pub use lossnet_model::{
    Arrivals, Assignment, Change, Interval, Network, Observer, Policy, Progress, Remedy, Retry, Timeline,
    Warning, WarningCode, erlang_b,
};
pub use lossnet_report::{Provenance, Report, Stored};
pub use lossnet_scenario::{
    Directions, Distance, Generator, ImportOptions, Kind, Overrides, PathOrder, SCHEMA, Scenario,
};
pub use lossnet_sim::{
    Arrival, Call, CallSource, Contrast, Engine, Estimator, Holding, Options as SimulateOptions, Own, Random,
    RegimeOptions, Regimes, Resolution, RoutingRule, Simulation, SlotAssignment, SlotSet,
};
pub use lossnet_solve::{
    Algorithm, BoundMethod, BoundOptions, Bounds, DepartureRates, Method, Options as SolveOptions, Solution,
};
pub use lossnet_study::paper::{Options as ReproduceOptions, Reproduction};
pub use lossnet_study::{
    Accuracy, Approximator, Band, Benchmark, BenchmarkOptions, CompareOptions, Comparison, ContrastOptions,
    Criteria, Description, Design, DesignOptions, Error, Failing, Family, Loads, MaxLoad, MaxLoadOptions,
    OutageOptions, Outages, Per, Sensitivity, SensitivityOptions, Stamped, Sweep, SweepOptions, Tunable,
    TuneOptions, Tuning, Vary,
};
pub use study::Study;
pub use {lossnet_model as model, lossnet_sim as sim, lossnet_solve as solve, lossnet_study as harness};

/// Recomputes Tables II–X of Chung, Kashper and Ross (1993). All of them take about a minute on two cores.
pub fn reproduce(options: &ReproduceOptions) -> Result<Stamped<Reproduction>, Error> {
    lossnet_study::paper::reproduce(options, &lossnet_model::Silent)
}

/// Scores approximations, your `own` among them, against the stored truth of the standing benchmark.
pub fn benchmark(own: &[&dyn Approximator], options: &BenchmarkOptions) -> Result<Stamped<Benchmark>, Error> {
    lossnet_study::benchmark(own, options, &lossnet_model::Silent)
}

/// Writes a result's report to a folder, as `--out` does. Returns a warning for each edited file that was set aside, and
/// one if an interrupted result was put beside a finished one.
pub fn save(result: &dyn Report, folder: impl Into<PathBuf>) -> Result<Vec<String>, Error> {
    lossnet_study::Folder::open(folder)?.publish(&result.to_files(&Provenance::default()))
}
