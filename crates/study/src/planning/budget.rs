//! A limit on work. It is counted and not timed, so that results repeat on any machine.

use std::cell::Cell;

use lossnet_model::Observer;

use crate::Error;

/// The work that is left, in the seconds that an ordinary core would take.
pub(crate) struct Budget<'a> {
    left: Cell<f64>,
    pub(crate) observer: &'a dyn Observer,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(seconds: f64, observer: &'a dyn Observer) -> Self {
        Self { left: seconds.into(), observer }
    }

    pub(crate) fn left(&self) -> f64 {
        self.left.get()
    }

    pub(crate) fn spend(&self, seconds: f64) -> Result<(), Error> {
        self.left.set(self.left() - seconds);
        match self.left() {
            _ if self.observer.cancelled() => Err(Error::Interrupted),
            0.0.. => Ok(()),
            _ => Err(out_of_reach()),
        }
    }
}

/// What ends an exact calculation that would take too long, or does not apply. [`within_reach`] takes it up.
pub(crate) fn out_of_reach() -> Error {
    Error::Failed("an exact answer is out of reach".into())
}

/// `None` where an exact calculation gave no answer, so that another way must be taken.
pub(crate) fn within_reach<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Interrupted) => Err(Error::Interrupted),
        outcome => Ok(outcome.ok()),
    }
}
