//! Why a study gave no result.

use std::path::Path;

use lossnet_model::words::visible;

/// An error from any part of lossnet, sorted by what the user can do about it.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input or bad settings.
    #[error("{0}")]
    Invalid(String),
    /// A result could not be written.
    #[error("{0}")]
    Io(String),
    /// The work ran but left no result.
    #[error("{0}")]
    Failed(String),
    /// Callers who never give up pile up, so the network has no steady state.
    #[error("{0}")]
    PilesUp(String),
    /// It was cancelled.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn io(path: &Path, error: &std::io::Error) -> Self {
        Self::Io(format!("cannot write {}: {error}", visible(&path.display().to_string())))
    }
}

impl From<lossnet_scenario::Error> for Error {
    fn from(error: lossnet_scenario::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<lossnet_model::Invalid> for Error {
    fn from(error: lossnet_model::Invalid) -> Self {
        Self::Invalid(error.cause)
    }
}

impl From<lossnet_sim::Error> for Error {
    fn from(error: lossnet_sim::Error) -> Self {
        match error {
            lossnet_sim::Error::Invalid(cause) => Self::Invalid(cause),
            lossnet_sim::Error::PilesUp(cause) => Self::PilesUp(cause),
            lossnet_sim::Error::Interrupted => Self::Interrupted,
            other => Self::Failed(other.to_string()),
        }
    }
}

impl From<lossnet_solve::Error> for Error {
    fn from(error: lossnet_solve::Error) -> Self {
        match error {
            lossnet_solve::Error::PilesUp(cause) => Self::PilesUp(cause),
            lossnet_solve::Error::Interrupted => Self::Interrupted,
            other => Self::Invalid(other.to_string()),
        }
    }
}
