//! Runs jobs once: a result already in the study folder is read instead.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lossnet_model::words::visible;
use lossnet_model::{Observer, Progress, Warning, WarningCode};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::corrections::{CORRECTIONS, Suspect};
use super::key::inputs;
use super::{JobResult, mismatch};
use crate::files::folder::digest;
use crate::{Error, Executor, FORMAT_VERSION, Folder, Job, Outcome};

/// A job's file.
#[derive(Serialize, Deserialize)]
struct Stored {
    format_version: u32,
    version: String,
    /// How many of the known faults that version had corrected.
    #[serde(default)]
    corrections: usize,
    /// The digest of `inputs`, and the file's name.
    key: String,
    inputs: Value,
    /// The digest of `result`.
    checksum: String,
    result: Value,
}

pub(crate) struct Store<'a> {
    folder: Option<&'a Folder>,
    executor: &'a dyn Executor,
    observer: &'a dyn Observer,
    pub(crate) warnings: Vec<Warning>,
    /// The stored jobs that were recomputed, counted by what they could have been wrong about.
    corrected: BTreeMap<&'static str, usize>,
    pub(crate) computed: usize,
    pub(crate) reused: usize,
}

fn digest_of(value: &Value) -> String {
    digest(value.to_string().as_bytes())
}

fn path_of(folder: &Folder, key: &str) -> PathBuf {
    folder.path().join("jobs").join(format!("{key}.json"))
}

impl<'a> Store<'a> {
    pub(crate) fn new(
        folder: Option<&'a Folder>,
        executor: &'a dyn Executor,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            folder,
            executor,
            observer,
            warnings: Vec::new(),
            corrected: BTreeMap::new(),
            computed: 0,
            reused: 0,
        }
    }

    /// All that it has to say.
    pub(crate) fn take_warnings(&mut self) -> Vec<Warning> {
        let recomputed = |(concerns, count): (&str, usize)| {
            let jobs =
                if count == 1 { "1 stored job has".into() } else { format!("{count} stored jobs have") };
            let message =
                format!("an earlier lossnet could be wrong about {concerns}, so {jobs} been recomputed");
            Warning::new(WarningCode::Recomputed, message)
        };
        std::mem::take(&mut self.corrected)
            .into_iter()
            .map(recomputed)
            .chain(self.warnings.drain(..))
            .collect()
    }

    /// The results of the jobs, in their order.
    pub(crate) fn run(&mut self, stage: &str, jobs: Vec<Job>) -> Result<Vec<JobResult>, Error> {
        let results: Vec<_> = jobs.iter().map(|job| self.load(job)).collect::<Result<_, _>>()?;
        let (positions, missing): (Vec<_>, Vec<_>) =
            jobs.into_iter().enumerate().filter(|(position, _)| results[*position].is_none()).unzip();
        self.computed += missing.len();
        self.reused += results.len() - missing.len();
        let (results, finished, folder, observer) =
            (Mutex::new(results), AtomicUsize::new(0), self.folder, self.observer);
        let keep = |index: usize, Outcome(found)| {
            let job = missing.get(index).ok_or_else(mismatch)?;
            folder.map_or(Ok(()), |folder| save(folder, job, &found))?;
            results.lock().expect("no holder panics")[positions[index]] = Some(found);
            observer.progress(Progress::new(
                stage,
                (finished.fetch_add(1, Relaxed) + 1) as f64 / missing.len() as f64,
            ));
            Ok(())
        };
        if !missing.is_empty() {
            observer.progress(Progress::new(stage, 0.0));
            self.executor.run(&missing, &keep, observer)?;
        }
        results
            .into_inner()
            .expect("no holder panics")
            .into_iter()
            .map(|found| found.ok_or_else(mismatch))
            .collect()
    }

    fn load(&mut self, job: &Job) -> Result<Option<JobResult>, Error> {
        let Some(folder) = self.folder else { return Ok(None) };
        let key = digest_of(&inputs(job));
        let path = path_of(folder, &key);
        let shown = visible(&path.display().to_string());
        let stored = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.ok().and_then(|bytes| serde_json::from_slice::<Stored>(&bytes).ok()),
        };
        let intact = stored.filter(|stored| {
            stored.key == key
                && digest_of(&stored.inputs) == key
                && digest_of(&stored.result) == stored.checksum
        });
        if intact.as_ref().is_some_and(|stored| stored.format_version > FORMAT_VERSION) {
            return Err(Error::Invalid(format!(
                "{shown} was written by a later lossnet; upgrade, or choose another folder"
            )));
        }
        let read = |stored: Stored| Some((stored.corrections, serde_json::from_value(stored.result).ok()?));
        let Some((corrections, found)) = intact.and_then(read) else {
            let message = format!("{shown} was damaged, and has been recomputed");
            self.warnings.push(Warning::new(WarningCode::Recomputed, message));
            return Ok(None);
        };
        let suspect = Suspect {
            network: &job.network()?,
            task: &job.brief.task,
            found: &found,
            observer: self.observer,
        };
        let Some(correction) = suspect.spoiled_by(corrections)? else { return Ok(Some(found)) };
        *self.corrected.entry(correction.concerns).or_default() += 1;
        Ok(None)
    }
}

fn save(folder: &Folder, job: &Job, found: &JobResult) -> Result<(), Error> {
    let (inputs, result) = (inputs(job), json!(found));
    let (key, checksum) = (digest_of(&inputs), digest_of(&result));
    let path = path_of(folder, &key);
    let stored = Stored {
        format_version: FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").into(),
        corrections: CORRECTIONS.len(),
        key,
        inputs,
        checksum,
        result,
    };
    folder.write(&path, json!(stored).to_string().as_bytes())
}
