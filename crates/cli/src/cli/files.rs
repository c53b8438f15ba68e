//! Single files that the user named.

use std::io::{self, ErrorKind};
use std::path::Path;

use lossnet_study::{Destination, Error};

/// What to do about a file that exists.
#[derive(Clone, Copy)]
pub(super) enum Existing {
    Replace,
    /// Refuse, with this advice.
    Keep(&'static str),
}

impl Existing {
    pub(super) fn by_force(force: bool) -> Self {
        if force { Self::Replace } else { Self::Keep("give --force to replace it") }
    }

    fn error(self, path: &Path, error: &io::Error) -> Error {
        match (self, error.kind()) {
            (Self::Keep(advice), ErrorKind::AlreadyExists) => {
                Error::Invalid(format!("{} exists; {advice}", path.display()))
            }
            _ => Error::Io(format!("cannot write {}: {error}", path.display())),
        }
    }
}

/// Finds out that a file can be written, and leaves it as it was.
pub(super) fn open(path: &Path, existing: Existing) -> Result<Destination, Error> {
    Destination::open(path, matches!(existing, Existing::Replace))
        .map_err(|error| existing.error(path, &error))
}

/// Writes a file whole or not at all. One that has these bytes already is left alone.
pub(super) fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<(), Error> {
    if path.is_file() && std::fs::read(path).is_ok_and(|earlier| earlier == bytes) {
        return Ok(());
    }
    open(path, existing)?.write(bytes).map_err(|error| existing.error(path, &error))
}
