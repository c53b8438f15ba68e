//! Self-contained, deterministic pieces of work, and what runs them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use lossnet_model::{Interval, Network, Observer, Policy, Warned, Warning, WarningCode};
use lossnet_scenario::{Overrides, Scenario};
use lossnet_sim::{Contrast, RegimeOptions, Regimes, Simulation, SpectrumResult, StreamRecord};
use lossnet_solve::{Curve, Solution};
use serde::{Deserialize, Serialize};

use crate::Error;

pub(crate) mod corrections;
mod key;
pub(crate) mod store;

/// One piece of work with everything it needs. As JSON it can travel to any machine with the same lossnet.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub(crate) scenario: Arc<str>,
    #[serde(flatten)]
    pub(crate) brief: Brief,
    /// The scenario already built with the overrides, where the job has not travelled.
    #[serde(skip)]
    network: Option<Network>,
}

/// A job without its scenario, for sending many jobs after one [`SharedScenario`].
#[doc(hidden)]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Brief {
    pub(crate) overrides: Overrides,
    pub(crate) task: Task,
}

/// The scenario of many jobs, built when the first of them runs.
#[doc(hidden)]
#[derive(Debug)]
pub struct SharedScenario {
    text: Arc<str>,
    network: OnceLock<Result<Network, Error>>,
}

impl SharedScenario {
    /// From the text that [`Job::parts`] gives.
    pub fn new(text: Arc<str>) -> Self {
        Self { text, network: OnceLock::new() }
    }

    fn network_for(&self, Brief { overrides, .. }: &Brief) -> Result<Network, Error> {
        let build = || Ok(Scenario::parse(&self.text, "job")?.with(overrides).build()?);
        let built = self.network.get_or_init(build).as_ref().map_err(Error::clone)?;
        Ok(built
            .with_load_factor(overrides.load_factor.unwrap_or(built.load_factor()))?
            .with_policy(overrides.policy.unwrap_or(built.policy()))?
            .with_reservation(overrides.reservation.unwrap_or(built.reservation()))?)
    }

    /// Does one job's work, as [`Job::run`] would.
    pub fn run(&self, brief: &Brief, observer: &dyn Observer) -> Result<Outcome, Error> {
        brief.task.run(&self.network_for(brief)?, observer)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Task {
    Simulate(lossnet_sim::Options),
    Solve(lossnet_solve::Options),
    Contrast {
        options: lossnet_sim::Options,
        rules: Vec<(Policy, u32)>,
    },
    Stream {
        options: lossnet_sim::Options,
        stream: u32,
    },
    Regimes(RegimeOptions),
    /// Between two load factors.
    Folds([f64; 2]),
}

/// What a [`Job`] found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome(pub(crate) JobResult);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum JobResult {
    Simulated(Simulated),
    Solved(Solved),
    Contrasted(Contrast),
    Stream(StreamRecord),
    /// `None` if splitting does not suit the network.
    Regimes(Option<Regimes>),
    Folds(Curve),
    /// Why there is no steady state, and so no result.
    PilesUp(String),
}

/// What a study keeps of a simulation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Simulated {
    /// The blocking of the network, and of each demand.
    pub(crate) network: Interval,
    pub(crate) demands: Vec<Interval>,
    pub(crate) calls: u64,
    pub(crate) regimes_differ: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spectrum: Option<SpectrumResult>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) unserved: Option<Interval>,
    pub(crate) warnings: Vec<String>,
    #[serde(default)]
    pub(crate) typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Simulated);

impl Simulated {
    fn of(run: &Simulation) -> Self {
        // At the light end of a sweep, seeing no blocking is the point.
        let follows = |code| matches!(code, WarningCode::NothingBlocked | WarningCode::PrecisionMissed);
        let warnings =
            run.all_warnings().into_iter().filter(|warning| run.blocked_calls > 0 || !follows(warning.code));
        Self {
            network: run.interval(),
            demands: run.demands.iter().map(|demand| demand.interval()).collect(),
            calls: run.calls,
            regimes_differ: run.regimes_differ,
            spectrum: run.spectrum,
            unserved: run.unserved_interval(),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        }
        .warned(warnings)
    }
}

/// What a study keeps of a solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solved {
    pub(crate) blocking: f64,
    pub(crate) demands: Vec<f64>,
    pub(crate) converged: bool,
    pub(crate) fixed_points: Vec<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(default)]
    pub(crate) typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Solved);

impl Solved {
    pub(crate) fn of(solution: Solution) -> Self {
        Self {
            blocking: solution.blocking,
            demands: solution.demands.iter().map(|demand| demand.blocking).collect(),
            converged: solution.converged,
            fixed_points: solution.fixed_points.iter().map(|point| point.blocking).collect(),
            warnings: solution.warnings,
            typed_warnings: solution.typed_warnings,
        }
    }
}

impl Outcome {
    pub(crate) fn into_stream(self) -> Result<StreamRecord, Error> {
        match self.0 {
            JobResult::Stream(record) => Ok(record),
            JobResult::PilesUp(cause) => Err(Error::PilesUp(cause)),
            _ => Err(mismatch()),
        }
    }
}

pub(crate) fn mismatch() -> Error {
    Error::Failed("a job came back without its own result".into())
}

impl Job {
    /// `network` is `scenario` with at most its load factor, policy and reservation changed.
    pub(crate) fn new(scenario: &Arc<str>, network: &Network, task: Task) -> Self {
        let overrides = Overrides::default()
            .load_factor(network.load_factor())
            .policy(network.policy())
            .reservation(network.reservation());
        Self { scenario: scenario.clone(), brief: Brief { overrides, task }, network: Some(network.clone()) }
    }

    /// Its scenario's text, and the rest of it.
    #[doc(hidden)]
    pub fn parts(&self) -> (&Arc<str>, &Brief) {
        (&self.scenario, &self.brief)
    }

    pub(crate) fn network(&self) -> Result<Network, Error> {
        let build = || SharedScenario::new(self.scenario.clone()).network_for(&self.brief);
        self.network.clone().map_or_else(build, Ok)
    }

    /// Does the work, on the current rayon thread pool.
    pub fn run(&self, observer: &dyn Observer) -> Result<Outcome, Error> {
        self.brief.task.run(&self.network()?, observer)
    }
}

impl Task {
    fn run(&self, network: &Network, observer: &dyn Observer) -> Result<Outcome, Error> {
        let found = || {
            Ok(match self {
                Task::Simulate(options) => {
                    JobResult::Simulated(Simulated::of(&lossnet_sim::simulate(network, options, observer)?))
                }
                Task::Solve(options) => {
                    JobResult::Solved(Solved::of(lossnet_solve::solve(network, options, observer)?))
                }
                Task::Contrast { options, rules } => {
                    JobResult::Contrasted(lossnet_sim::contrast(network, rules, options, observer)?)
                }
                Task::Regimes(options) => {
                    JobResult::Regimes(match lossnet_sim::regimes(network, options, observer) {
                        Err(lossnet_sim::Error::Invalid(_)) => None,
                        found => Some(found?),
                    })
                }
                Task::Folds(loads) => {
                    JobResult::Folds(lossnet_solve::follow_folds(network, *loads, observer)?)
                }
                Task::Stream { options, stream } => {
                    JobResult::Stream(lossnet_sim::simulate_stream(network, options, *stream, observer)?)
                }
            })
        };
        let found = match found() {
            Err(Error::PilesUp(cause)) => Ok(JobResult::PilesUp(cause)),
            found => found,
        };
        // A run cut short would not repeat, so it must never be taken for the job's result.
        if observer.cancelled() { Err(Error::Interrupted) } else { found.map(Outcome) }
    }
}

/// Runs jobs somewhere.
pub trait Executor {
    /// Runs every job, in any order, passing each one's position and outcome to `done` as it finishes.
    /// It stops at the first error, from a job or from `done`.
    fn run(
        &self,
        jobs: &[Job],
        done: &(dyn Fn(usize, Outcome) -> Result<(), Error> + Sync),
        observer: &dyn Observer,
    ) -> Result<(), Error>;
}

/// Runs jobs on the current rayon thread pool.
#[derive(Clone, Copy, Debug, Default)]
pub struct Local;

impl Executor for Local {
    fn run(
        &self,
        jobs: &[Job],
        done: &(dyn Fn(usize, Outcome) -> Result<(), Error> + Sync),
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        struct Cancellable<'a>(&'a dyn Observer, AtomicBool);
        impl Observer for Cancellable<'_> {
            fn cancelled(&self) -> bool {
                self.1.load(Relaxed) || self.0.cancelled()
            }
        }
        let (watch, next, failure) =
            (Cancellable(observer, false.into()), AtomicUsize::new(0), Mutex::new(Ok(())));
        let work = || {
            while let Some((index, job)) =
                Some(next.fetch_add(1, Relaxed)).and_then(|index| Some((index, jobs.get(index)?)))
            {
                if let Err(error) = job.run(&watch).and_then(|outcome| done(index, outcome)) {
                    if !watch.1.swap(true, Relaxed) {
                        *failure.lock().expect("no holder panics") = Err(error);
                    }
                    return;
                }
            }
        };
        // One taker for each thread bounds the jobs in memory; idle threads help inside the others' jobs.
        rayon::scope(|scope| (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work())));
        failure.into_inner().expect("no holder panics")
    }
}
