//! When a run must stop early, and how it tells of its progress.

use std::time::Instant;

use lossnet_model::{Observer, Progress};

use super::plan::Plan;
use crate::Stop;

pub(crate) struct Deadline<'o> {
    started: Instant,
    limit: Option<f64>,
    observer: &'o dyn Observer,
}

impl<'o> Deadline<'o> {
    pub(crate) fn start(plan: &Plan<'_>, observer: &'o dyn Observer) -> Self {
        Self::after(plan.max_time, observer)
    }

    /// With a limit of so many seconds, if any.
    pub(crate) fn after(limit: Option<f64>, observer: &'o dyn Observer) -> Self {
        observer.progress(Progress::new("warming up", 0.0));
        Self { started: Instant::now(), limit, observer }
    }

    fn share_used(&self) -> f64 {
        self.limit.map_or(0.0, |limit| self.started.elapsed().as_secs_f64() / limit)
    }

    /// Tells the observer how far a stage has come, by its own measure or by the time.
    pub(crate) fn report(&self, stage: &str, done: f64) {
        self.observer.progress(Progress::new(stage, done.max(self.share_used())));
    }

    pub(crate) fn halted(&self) -> bool {
        self.observer.cancelled() || self.share_used() >= 1.0
    }

    pub(crate) fn reason(&self) -> Stop {
        if self.observer.cancelled() { Stop::Interrupted } else { Stop::MaxTime }
    }
}
