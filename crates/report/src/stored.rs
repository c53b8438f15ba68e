//! Results read back from their JSON.

use std::fs;
use std::path::Path;

use lossnet_model::words::visible;
use lossnet_study::{Error, FORMAT_VERSION, Folder, Stamped};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::caution::caution;
use crate::document::Page;
use crate::{Provenance, Report, Screen};

/// Reads JSON as one kind of result; `None` if it is another.
type Reader = fn(&Value) -> Option<Result<Known, String>>;
/// A result, with the command that makes it.
type Known = (&'static str, Box<dyn Report + Send + Sync>);

/// Every kind of result.
const READERS: &[Reader] = &[
    read::<lossnet_solve::Solution>,
    read::<lossnet_solve::Bounds>,
    read::<lossnet_sim::Simulation>,
    read::<lossnet_sim::Contrast>,
    read::<lossnet_sim::Regimes>,
    read::<lossnet_study::Comparison>,
    read::<lossnet_study::Sweep>,
    read::<lossnet_study::Benchmark>,
    read::<lossnet_study::Sensitivity>,
    read::<lossnet_study::Outages>,
    read::<lossnet_study::MaxLoad>,
    read::<lossnet_study::Design>,
    read::<lossnet_study::Tuning>,
    read::<lossnet_study::Description>,
    read::<lossnet_study::paper::Reproduction>,
];

fn read<T>(json: &Value) -> Option<Result<Known, String>>
where
    T: Page + Serialize + DeserializeOwned + Send + Sync + 'static,
{
    json.get(T::MARK)?;
    Some(match <Stamped<T> as serde::Deserialize>::deserialize(json) {
        Ok(stamped) if stamped.result.is_consistent() => Ok((T::COMMAND, Box::new(stamped))),
        Ok(_) => Err(format!("this result of `{}` is damaged: its lists do not fit each other", T::COMMAND)),
        Err(error) => Err(format!("this result of `{}` is damaged: {error}", T::COMMAND)),
    })
}

/// A result of any kind, as some release stored it. As a [`Report`] it is drawn afresh, but its JSON is kept
/// byte for byte.
pub struct Stored {
    command: &'static str,
    json: String,
    report: Box<dyn Report + Send + Sync>,
    provenance: Option<Provenance>,
    caution: Option<&'static str>,
}

impl Stored {
    /// Opens a report folder, or a file of a result's JSON.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, results) = (path.as_ref(), Folder::REPORT_FILES[0]);
        let file = if path.is_dir() { path.join(results) } else { path.into() };
        let placed = |cause: String| Error::Invalid(visible(&format!("{}: {cause}", file.display())));
        let bytes = fs::read(&file).map_err(|error| placed(format!("cannot be read: {error}")))?;
        // This follows a byte-order mark: PowerShell's `>` writes UTF-16.
        let (json, _, false) = encoding_rs::UTF_8.decode(&bytes) else {
            return Err(placed("it is neither UTF-8 nor UTF-16 text".into()));
        };
        let beside = file.ends_with(results).then(|| fs::read(file.with_file_name(Provenance::FILE)).ok());
        let provenance = beside.flatten().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Ok(Self { provenance, ..Self::parse(json).map_err(|error| placed(error.to_string()))? })
    }

    /// Reads a result's JSON.
    pub fn parse(json: impl Into<String>) -> Result<Self, Error> {
        let (json, refuse) = (json.into(), |cause: &str| Error::Invalid(cause.into()));
        let value: Value = serde_json::from_str(json.as_str())
            .map_err(|error| refuse(&format!("this is not a result's JSON: {error}")))?;
        let found = match value["format_version"].as_u64() {
            Some(version) if version > FORMAT_VERSION.into() => {
                return Err(refuse("this result was written by a later lossnet; upgrade it"));
            }
            version => version.and_then(|_| READERS.iter().find_map(|read| read(&value))),
        };
        let unknown = || {
            refuse("this is no result that this lossnet knows; give what `--format json` or `--out` wrote")
        };
        let (command, report) = found.ok_or_else(unknown)?.map_err(Error::Invalid)?;
        Ok(Self { command, json, report, provenance: None, caution: caution(command, &value) })
    }

    /// The command that makes this kind of result, such as `sweep`.
    pub fn command(&self) -> &'static str {
        self.command
    }

    /// How it was made, if that was stored with it.
    pub fn provenance(&self) -> Option<&Provenance> {
        self.provenance.as_ref()
    }

    /// The result as its own type.
    pub fn to_result<T: DeserializeOwned>(&self) -> Result<Stamped<T>, Error> {
        serde_json::from_str(self.json.as_str())
            .map_err(|_| Error::Invalid(format!("this is a result of `{}`, not of that type", self.command)))
    }

    /// Says what has been corrected since the release that stored it, if anything.
    pub fn caution(&self) -> Option<&'static str> {
        self.caution
    }
}

impl Report for Stored {
    fn to_table(&self) -> String {
        self.report.to_table()
    }

    fn to_screen(&self, screen: &Screen) -> String {
        self.report.to_screen(screen)
    }

    fn to_json(&self) -> String {
        self.json.clone()
    }

    fn to_csv(&self) -> String {
        self.report.to_csv()
    }

    fn to_records(&self) -> Vec<Value> {
        self.report.to_records()
    }

    fn to_html(&self, provenance: &Provenance) -> String {
        self.report.to_html(provenance)
    }

    fn to_files(&self, provenance: &Provenance) -> Vec<(String, String)> {
        let mut files = self.report.to_files(provenance);
        files
            .iter_mut()
            .filter(|(name, _)| name == Folder::REPORT_FILES[0])
            .for_each(|file| file.1 = self.to_json());
        files
    }

    fn warnings(&self) -> &[String] {
        self.report.warnings()
    }

    fn open_warnings(&self) -> Vec<String> {
        self.report.open_warnings()
    }

    fn is_trustworthy(&self) -> bool {
        self.report.is_trustworthy()
    }
}
