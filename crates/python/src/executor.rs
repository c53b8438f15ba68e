//! Jobs that Python carries to other machines.

use std::sync::Mutex;

use lossnet_model::Observer;
use lossnet_study::{Error, Executor, Job, Local, Outcome};
use pyo3::prelude::*;

use crate::work::{self, parsed};

/// A scenario on a worker, which runs the jobs that share it.
#[pyclass(frozen, module = "lossnet._native")]
pub(crate) struct SharedScenario(lossnet_study::SharedScenario);

#[pymethods]
impl SharedScenario {
    #[new]
    fn new(text: &str) -> Self {
        Self(lossnet_study::SharedScenario::new(text.into()))
    }

    /// Runs a job, given as JSON, on one thread, and returns its outcome as JSON. It stops if `check` raises.
    fn run(&self, py: Python<'_>, job: &str, check: Py<PyAny>) -> PyResult<String> {
        work::run_checked(py, Some(1), &|py| check.call0(py).map(drop), |observer| {
            Ok(serde_json::json!(self.0.run(&parsed(job)?, observer)?).to_string())
        })
    }
}

/// A Python generator function that takes scenarios, and jobs with the position of their scenario. It yields
/// `(position, outcome)`, or `None` while it waits.
struct Remote {
    dispatch: Py<PyAny>,
    /// What it raised, to be raised again as it was.
    raised: Mutex<Option<PyErr>>,
}

impl Executor for Remote {
    fn run(
        &self,
        jobs: &[Job],
        done: &(dyn Fn(usize, Outcome) -> Result<(), Error> + Sync),
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let keep = |error: PyErr| {
            *self.raised.lock().expect("no holder panics") = Some(error);
            Error::Failed("the cluster failed".into())
        };
        let mut scenarios: Vec<&str> = Vec::new();
        let mut briefs = Vec::new();
        for (scenario, brief) in jobs.iter().map(Job::parts) {
            // The jobs of one network share one text, and come together.
            if scenarios.last().is_none_or(|last| !std::ptr::eq(*last, &**scenario)) {
                scenarios.push(scenario);
            }
            briefs.push((scenarios.len() - 1, serde_json::json!(brief).to_string()));
        }
        Python::attach(|py| {
            // Dropping the generator closes it, which cancels the jobs that wait and stops those that run.
            for item in self
                .dispatch
                .bind(py)
                .call1((scenarios, briefs))
                .and_then(|generator| generator.try_iter())
                .map_err(keep)?
            {
                if let Some((position, outcome)) =
                    item.and_then(|item| item.extract::<Option<(usize, String)>>()).map_err(keep)?
                {
                    py.detach(|| done(position, parsed(&outcome)?))?;
                }
                if observer.cancelled() {
                    return Err(Error::Interrupted);
                }
            }
            Ok(())
        })
    }
}

/// As [`work::run`], with the executor that `dispatch` stands for, or the local one.
pub(crate) fn run_with<T: Send>(
    py: Python<'_>,
    threads: Option<i64>,
    dispatch: Option<Py<PyAny>>,
    work: impl FnOnce(&dyn Executor, &dyn Observer) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let Some(dispatch) = dispatch else { return work::run(py, threads, |observer| work(&Local, observer)) };
    let remote = Remote { dispatch, raised: Mutex::default() };
    let result = work::run(py, threads, |observer| work(&remote, observer));
    remote.raised.into_inner().expect("no holder panics").map_or(result, Err)
}
