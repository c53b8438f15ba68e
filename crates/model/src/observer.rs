//! How long computations report progress and learn that they should stop.

/// Where a computation stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a few words.
    pub stage: &'a str,
    /// The share of this stage that is done, from 0 to 1. It may be an estimate.
    pub done: f64,
}

impl<'a> Progress<'a> {
    /// A report that `done` of `stage` is finished.
    pub fn new(stage: &'a str, done: f64) -> Self {
        Self { stage, done: done.clamp(0.0, 1.0) }
    }
}

/// Watches a computation. Both methods may be called often and from any thread.
pub trait Observer: Sync {
    /// Receives progress.
    fn progress(&self, _progress: Progress<'_>) {}

    /// Whether the computation should stop as soon as it can.
    fn cancelled(&self) -> bool {
        false
    }
}

/// The observer that ignores progress and never cancels.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Observer for Silent {}

/// Passes on another observer's cancellation but hides progress from it, for the parts of a larger job.
#[derive(Clone, Copy)]
pub struct Quietly<'a>(pub &'a dyn Observer);

impl Observer for Quietly<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}
