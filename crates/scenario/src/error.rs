//! Errors that name their place.

use std::fmt;
use std::sync::Arc;

use lossnet_model::words::visible;

/// A line of an input; line 0 stands for the whole of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) file: Arc<str>,
    pub(crate) line: u32,
}

impl Place {
    pub(crate) fn new(file: &Arc<str>, line: usize) -> Self {
        Self { file: file.clone(), line: line as u32 }
    }

    /// The whole of its file.
    pub(crate) fn whole(&self) -> Self {
        Self::new(&self.file, 0)
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error { place: self.clone(), cause: cause.into() }
    }
}

/// Bad input: where it is, what is wrong, and what to do.
#[derive(Clone, Debug)]
pub struct Error {
    place: Place,
    cause: String,
}

impl Error {
    /// A fault in something other than a file, such as an option.
    pub(crate) fn plain(cause: impl Into<String>) -> Self {
        Place::default().error(cause)
    }

    /// This error, said of `subject`.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { cause: format!("{subject}: {}", self.cause), ..self }
    }

    /// The line at fault, counting from 1, if the fault lies in one.
    pub fn line(&self) -> Option<u32> {
        Some(self.place.line).filter(|&line| line > 0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, cause) = (visible(&self.place.file), visible(&self.cause));
        match self.line() {
            _ if file.is_empty() => f.write_str(&cause),
            Some(line) => write!(f, "{file}:{line}: {cause}"),
            None => write!(f, "{file}: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
