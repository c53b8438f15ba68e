//! Jobs that Python carries to other machines.

use std::sync::Mutex;

use lossnet_model::Observer;
use lossnet_study::{Error, Executor, Job, Local, Outcome};
use pyo3::prelude::*;

use crate::work::{self, parsed};

/// Runs a job, given as JSON, on one thread, and returns its outcome as JSON.
#[pyfunction]
pub(crate) fn run_job(py: Python<'_>, job: &str) -> PyResult<String> {
    work::run(py, Some(1), |observer| Ok(serde_json::json!(parsed::<Job>(job)?.run(observer)?).to_string()))
}

/// A Python generator function that takes jobs and yields `(position, outcome)`, or `None` while it waits.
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
        let jobs: Vec<_> = jobs.iter().map(|job| serde_json::json!(job).to_string()).collect();
        Python::attach(|py| {
            // Dropping the generator closes it, which cancels the jobs still running.
            for item in self
                .dispatch
                .bind(py)
                .call1((jobs,))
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
