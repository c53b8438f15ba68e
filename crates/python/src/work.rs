//! Runs Rust work for Python: without the GIL, answering Ctrl-C, with errors as exceptions.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use lossnet_model::Observer;
use lossnet_study::Error;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

pyo3::import_exception!(lossnet.errors, InputError);
pyo3::import_exception!(lossnet.errors, OutputError);
pyo3::import_exception!(lossnet.errors, NoResultError);

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::Invalid(message) => InputError::new_err(message),
        Error::Io(message) => OutputError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        other => NoResultError::new_err(other.to_string()),
    }
}

pub(crate) fn parsed<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    // Through a value, so that the message has no position in a text that the user never saw.
    serde_json::from_str(json)
        .and_then(serde_json::from_value)
        .map_err(|error| Error::Invalid(error.to_string()))
}

struct Flag(AtomicBool);

impl Observer for Flag {
    fn cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Runs `work` on `threads` threads, or on all cores, while this thread watches for signals.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    threads: Option<i64>,
    work: impl FnOnce(&dyn Observer) -> Result<T, Error> + Send,
) -> PyResult<T> {
    run_checked(py, threads, &|py| py.check_signals(), work)
}

/// The same, but it is `check` that stops the work, by raising.
pub(crate) fn run_checked<T: Send>(
    py: Python<'_>,
    threads: Option<i64>,
    check: &(dyn Fn(Python<'_>) -> PyResult<()> + Sync),
    work: impl FnOnce(&dyn Observer) -> Result<T, Error> + Send,
) -> PyResult<T> {
    if threads.is_some_and(|threads| !(1..=1024).contains(&threads)) {
        return Err(InputError::new_err("threads must be from 1 to 1024"));
    }
    // A pool for each call, since a global one would not survive a fork.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize).build();
    let pool = pool.map_err(|error| NoResultError::new_err(format!("cannot start threads: {error}")))?;
    let flag = Flag(false.into());
    py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent: the channel closes when the work ends, even by a panic.
            let (running, ended) = std::sync::mpsc::channel::<()>();
            let worker = scope.spawn(|| {
                let _running = running;
                pool.install(|| work(&flag))
            });
            let mut signal = Ok(());
            while signal.is_ok()
                && ended.recv_timeout(SIGNAL_INTERVAL) == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                signal = Python::attach(check);
            }
            flag.0.store(signal.is_err(), Relaxed);
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            signal.and_then(|()| result.map_err(exception))
        })
    })
}
