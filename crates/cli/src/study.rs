//! A sweep that can be kept in a folder and resumed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lossnet_model::Silent;
use lossnet_study::{Folder, Local, Networks};

use crate::{Approximator, Error, Generator, Observer, Report, Stamped, Sweep, SweepOptions};

/// An accuracy study: what `lossnet sweep` runs. [`Case::study`](crate::Case::study) makes one too.
#[derive(Clone)]
pub struct Study {
    plan: lossnet_study::Study,
    folder: Option<PathBuf>,
    observer: Arc<dyn Observer + Send>,
}

impl std::fmt::Debug for Study {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.plan.fmt(f)
    }
}

impl Study {
    pub(crate) fn of(plan: lossnet_study::Study, observer: Arc<dyn Observer + Send>) -> Self {
        Self { plan, folder: None, observer }
    }

    /// The study or scenario file at `path`, or if there is none, the example of that name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::of(lossnet_study::Study::open(path)?, Arc::new(Silent)))
    }

    /// A study of generated networks. Unless the recipe gives a load, the load factor is that on each circuit.
    pub fn generate(recipe: Generator) -> Self {
        Self::of(lossnet_study::Study::new(Networks::Generated(recipe)), Arc::new(Silent))
    }

    /// This study with its options changed.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(SweepOptions) -> SweepOptions) -> Self {
        self.plan.options = change(self.plan.options);
        self
    }

    /// This study with its jobs and report kept in a folder. Run again, it reuses the jobs that are there.
    #[must_use]
    pub fn kept_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// This study with an observer, which is told of progress and can cancel.
    #[must_use]
    pub fn watched_by(self, observer: impl Observer + Send + 'static) -> Self {
        Self { observer: Arc::new(observer), ..self }
    }

    /// Runs it. A report file that has been edited is kept beside the new one, as `NAME.….bak`.
    pub fn run(&self) -> Result<Stamped<Sweep>, Error> {
        self.run_with(&[])
    }

    /// The same, with approximations of your own as well. If one fails, a folder keeps the jobs that are done.
    pub fn run_with(&self, own: &[&dyn Approximator]) -> Result<Stamped<Sweep>, Error> {
        let folder = self.folder.as_ref().map(Folder::open).transpose()?;
        let sweep = self.plan.run_with(own, folder.as_ref(), &Local, &*self.observer)?;
        folder.map(|folder| folder.publish(&sweep.to_files(&Default::default()))).transpose()?;
        Ok(sweep)
    }
}
