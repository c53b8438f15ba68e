//! An output folder in which every write is atomic and nothing of the user's is lost.
//!
//! For each file it writes, lossnet keeps a claim under `.lossnet/` with the digests of what it wrote. A
//! file without a claim is the user's and is never touched. A claimed file that has since changed is set
//! aside before it is replaced. A result that was interrupted never replaces one that was finished.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use lossnet_model::words::visible;
use lossnet_sim::Stop;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::atomic::{UNFINISHED, staged};
use crate::Error;

const PRIVATE: &str = ".lossnet";
const RESULTS: &str = "results.json";
/// The folder within a folder for a result that may not replace the one there.
const PARTIAL: &str = "partial";
/// A temporary file this old was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(600);

/// The first 128 bits of the SHA-256 of some bytes, in hexadecimal.
pub(crate) fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// What any result says of how it ended.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Ending {
    partial: bool,
    stopped: Option<Stop>,
    simulation: Option<Box<Ending>>,
}

impl Ending {
    fn of(json: &[u8]) -> Self {
        serde_json::from_slice(json).unwrap_or_default()
    }

    /// A run that was given a time and used it up has finished.
    fn is_interrupted(&self) -> bool {
        self.partial && self.stopped != Some(Stop::MaxTime)
            || self.simulation.as_deref().is_some_and(Self::is_interrupted)
    }
}

/// A folder for results.
#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    /// The files that every report consists of.
    pub const REPORT_FILES: [&str; 4] = [RESULTS, "results.csv", "report.html", "report.md"];

    /// Creates or opens a folder, and makes sure before any long run that a report can be written to it.
    pub fn open(root: impl Into<PathBuf>) -> Result<Self, Error> {
        let folder = Self { root: root.into() };
        Self::REPORT_FILES.iter().try_for_each(|name| folder.check_ours(name))?;
        let private = folder.root.join(PRIVATE);
        fs::create_dir_all(&private)
            .and_then(|()| tempfile::tempfile_in(&private))
            .map_err(|error| Error::io(&folder.root, &error))?;
        for entry in fs::read_dir(&private).into_iter().flatten().flatten() {
            let age =
                entry.metadata().and_then(|data| data.modified()).ok().and_then(|time| time.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with(UNFINISHED)
                && age.is_some_and(|age| age > ABANDONED)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(folder)
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.root
    }

    fn claim_of(&self, name: &str) -> PathBuf {
        self.root.join(PRIVATE).join(name.replace('/', "+") + ".claim")
    }

    fn check_ours(&self, name: &str) -> Result<(), Error> {
        let path = self.root.join(name);
        if path.symlink_metadata().is_ok() && !self.claim_of(name).exists() {
            let path = visible(&path.display().to_string());
            return Err(Error::Invalid(format!(
                "{path} was not written by lossnet and will not be overwritten; move it, or choose another folder"
            )));
        }
        Ok(())
    }

    /// The digest of a file if it exists, and whether lossnet wrote just that.
    fn inspect(&self, name: &str) -> Option<(String, bool)> {
        let found = digest(&fs::read(self.root.join(name)).ok()?);
        let unchanged = fs::read_to_string(self.claim_of(name)).is_ok_and(|claim| claim.contains(&found));
        Some((found, unchanged))
    }

    /// Where [`Self::publish`] would put these files.
    #[doc(hidden)]
    pub fn place_for(&self, files: &[(String, String)]) -> PathBuf {
        let is_interrupted = |json: &[u8]| Ending::of(json).is_interrupted();
        let would_harm = files.iter().any(|(name, text)| name == RESULTS && is_interrupted(text.as_bytes()))
            && fs::read(self.root.join(RESULTS)).is_ok_and(|earlier| !is_interrupted(&earlier));
        if would_harm { self.root.join(PARTIAL) } else { self.root.clone() }
    }

    /// Writes files, each named by a relative path with `/`, in place of those written before. But a result that was
    /// interrupted goes to the subfolder `partial`, if a finished one is here. Returns a warning of that, and of each
    /// changed file that had to be set aside.
    pub fn publish(&self, files: &[(String, String)]) -> Result<Vec<String>, Error> {
        let place = self.place_for(files);
        if place != self.root {
            let (root, beside) = (self.root.display(), place.display());
            let kept =
                visible(&format!("the finished result in {root} is kept; this partial one is in {beside}"));
            return Ok([vec![kept], Self::open(place)?.publish(files)?].concat());
        }
        files.iter().try_for_each(|(name, _)| self.check_ours(name))?;
        let mut warnings = Vec::new();
        for (name, text) in files {
            let (path, new) = (self.root.join(name), digest(text.as_bytes()));
            let (old, unchanged) = self.inspect(name).unwrap_or((String::new(), true));
            if !unchanged && old != new {
                let aside = self.root.join(format!("{name}.{}.bak", &old[..8]));
                fs::rename(&path, &aside).map_err(|error| Error::io(&aside, &error))?;
                warnings.push(visible(&format!(
                    "{} was edited or damaged; it is kept as {}",
                    path.display(),
                    aside.display()
                )));
            }
            // The claim comes first and covers both versions, so that a kill between the two writes harms nothing.
            self.write(
                &self.claim_of(name),
                format!("{new} {}\n", if unchanged { &old } else { "" }).as_bytes(),
            )?;
            self.write(&path, text.as_bytes())?;
        }
        for entry in fs::read_dir(self.root.join(PRIVATE)).into_iter().flatten().flatten() {
            let Some(name) =
                entry.file_name().to_string_lossy().strip_suffix(".claim").map(|name| name.replace('+', "/"))
            else {
                continue;
            };
            if files.iter().all(|(written, _)| *written != name) {
                // Left over from an earlier report. If it has changed, it now belongs to the user.
                if !name.contains("..")
                    && self.inspect(&name).is_some_and(|(_, unchanged)| unchanged)
                    && self.root.join(&name).starts_with(&self.root)
                {
                    let _ = fs::remove_file(self.root.join(&name));
                }
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(warnings)
    }

    /// Replaces a file whole, or not at all.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        let attempt = || {
            fs::create_dir_all(path.parent().unwrap_or(&self.root))?;
            let file = staged(&self.root.join(PRIVATE), bytes)?;
            file.persist(path).map(drop).map_err(|failed| failed.error)
        };
        attempt().map_err(|error| Error::io(path, &error))
    }
}
