//! How long a step may take.

use std::time::{Duration, Instant};

use lossnet_model::Observer;

use crate::Error;

/// A solve that takes longer than the first is put off, and any step that takes longer than the second is given up.
pub(super) const QUICK: Duration = Duration::from_secs(2);
pub(super) const LONGEST: Duration = Duration::from_secs(30);

/// How long a method has been found to take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    Quick,
    Slow,
    TooSlow,
}

/// Another observer, with a limit on the time.
pub(super) struct Limited<'a> {
    observer: &'a dyn Observer,
    pub(super) started: Instant,
    limit: Duration,
}

impl<'a> Limited<'a> {
    pub(super) fn new(observer: &'a dyn Observer, limit: Duration) -> Self {
        Self { observer, started: Instant::now(), limit }
    }

    /// What came of some work, or why it failed, in words. It is an error only if the other observer cancelled.
    pub(super) fn outcome<T>(&self, result: Result<T, Error>) -> Result<Result<T, String>, Error> {
        match result {
            Ok(found) => Ok(Ok(found)),
            Err(_) if self.observer.cancelled() => Err(Error::Interrupted),
            Err(_) if self.cancelled() => Ok(Err(format!("it takes over {} seconds", self.limit.as_secs()))),
            Err(error) => Ok(Err(error.to_string())),
        }
    }
}

impl Observer for Limited<'_> {
    fn cancelled(&self) -> bool {
        self.observer.cancelled() || self.started.elapsed() > self.limit
    }
}
