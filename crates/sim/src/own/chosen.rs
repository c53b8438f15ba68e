//! The users' code of one run, and how its faults end that run.

use std::sync::{Arc, OnceLock};

use lossnet_model::capabilities::Needs;
use lossnet_model::words::visible;
use lossnet_model::{Observer, Progress};
use serde::{Deserialize, Serialize};

use super::traits::{AnyAssignment, AnyRule, AnySource};
use crate::Error;

pub(crate) struct Named<T: ?Sized> {
    pub(crate) name: Arc<str>,
    pub(crate) code: Box<T>,
}

impl<T: ?Sized> Named<T> {
    pub(crate) fn new(name: &str, code: Box<T>) -> Self {
        Self { name: visible(name).into(), code }
    }
}

impl<T: ?Sized> Clone for Named<T>
where
    Box<T>: Clone,
{
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), code: self.code.clone() }
    }
}

/// The names of a user's own code in a run. Beside one, a result's `policy` or `assignment` was not used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OwnNames {
    /// The routing rule.
    pub routing: Option<String>,
    /// The slot assignment.
    pub assignment: Option<String>,
    /// The source of calls.
    pub source: Option<String>,
}

impl OwnNames {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// The first wrong thing that the code did, in any stream.
pub(crate) type Fault = Arc<OnceLock<String>>;

#[derive(Clone, Default)]
pub(crate) struct Chosen {
    pub(crate) rule: Option<Named<dyn AnyRule>>,
    pub(crate) assignment: Option<Named<dyn AnyAssignment>>,
    pub(crate) source: Option<Named<dyn AnySource>>,
    pub(crate) needs: Needs,
    pub(crate) fault: Fault,
}

impl Chosen {
    pub(crate) fn names(&self) -> OwnNames {
        OwnNames {
            routing: self.rule.as_ref().map(|own| own.name.to_string()),
            assignment: self.assignment.as_ref().map(|own| own.name.to_string()),
            source: self.source.as_ref().map(|own| own.name.to_string()),
        }
    }
}

/// Runs some work. A fault of any of this code cancels it, and is then its error.
pub(crate) fn guarded<'a, T>(
    chosen: impl IntoIterator<Item = &'a Chosen>,
    observer: &dyn Observer,
    work: impl FnOnce(&dyn Observer) -> Result<T, Error>,
) -> Result<T, Error> {
    let guard = Guard { faults: chosen.into_iter().map(|own| &own.fault).collect(), observer };
    let result = work(&guard);
    guard.fault().map_or(result, |cause| Err(Error::Invalid(cause.clone())))
}

struct Guard<'a> {
    faults: Vec<&'a Fault>,
    observer: &'a dyn Observer,
}

impl Guard<'_> {
    fn fault(&self) -> Option<&String> {
        self.faults.iter().find_map(|fault| fault.get())
    }
}

impl Observer for Guard<'_> {
    fn progress(&self, progress: Progress<'_>) {
        self.observer.progress(progress);
    }

    fn cancelled(&self) -> bool {
        self.fault().is_some() || self.observer.cancelled()
    }
}
