//! Results on their way to Python, and back for rendering.

use std::path::PathBuf;

use lossnet_model::Observer;
use lossnet_report::{Provenance, Report, Stored};
use lossnet_scenario::Generator;
use lossnet_study::{Error, Executor, Folder, Networks, Study, paper};
use pyo3::prelude::*;

use crate::executor::run_with;
use crate::keywords::{Keywords, applied_to, options};
use crate::work::{self, exception};

/// A result's JSON, and any warnings from writing its folder.
pub(crate) type Delivered = (String, Vec<String>);

fn provenance(scenario: Option<String>) -> Provenance {
    let mut provenance = Provenance::default();
    provenance.scenario = scenario;
    provenance
}

/// Opens `out`, computes a result, and writes its report there.
pub(crate) fn deliver<R: Report>(
    out: Option<PathBuf>,
    scenario: Option<String>,
    compute: impl FnOnce(Option<&Folder>) -> Result<R, Error>,
) -> Result<Delivered, Error> {
    let folder = out.map(Folder::open).transpose()?;
    let report = compute(folder.as_ref())?;
    let warnings =
        folder.map(|folder| folder.publish(&report.to_files(&provenance(scenario)))).transpose()?;
    Ok((report.to_json(), warnings.unwrap_or_default()))
}

pub(crate) fn sweep(
    mut study: Study,
    keywords: &Keywords,
    out: Option<PathBuf>,
    executor: &dyn Executor,
    observer: &dyn Observer,
) -> Result<Delivered, Error> {
    study.options = applied_to(study.options, keywords)?;
    deliver(out, None, |folder| study.run(folder, executor, observer))
}

#[pyfunction]
pub(crate) fn run_study(
    py: Python<'_>,
    path: Option<PathBuf>,
    generate: Option<String>,
    keywords: Keywords,
    out: Option<PathBuf>,
    threads: Option<i64>,
    dispatch: Option<Py<PyAny>>,
) -> PyResult<Delivered> {
    run_with(py, threads, dispatch, |executor, observer| {
        let study = match (path, generate) {
            (Some(path), None) => Study::open(path)?,
            (None, Some(kind)) => Study::new(Networks::Generated(
                Generator::default().kind(kind.parse().map_err(Error::Invalid)?),
            )),
            _ => return Err(Error::Invalid("give a study's path or `generate`, and not both".into())),
        };
        sweep(study, &keywords, out, executor, observer)
    })
}

#[pyfunction]
pub(crate) fn reproduce(
    py: Python<'_>,
    keywords: Keywords,
    out: Option<PathBuf>,
    threads: Option<i64>,
) -> PyResult<Delivered> {
    work::run(py, threads, |observer| {
        deliver(out, None, |_| paper::reproduce(&options(&keywords)?, observer))
    })
}

/// A stored result's command, JSON and scenario, and any caution about its release.
#[pyfunction]
pub(crate) fn open_result(
    py: Python<'_>,
    path: PathBuf,
) -> PyResult<(&'static str, String, Option<String>, Option<&'static str>)> {
    let stored = py.detach(|| Stored::open(path)).map_err(exception)?;
    let scenario = stored.provenance().and_then(|provenance| provenance.scenario.clone());
    Ok((stored.command(), stored.to_json(), scenario, stored.caution()))
}

/// Renders a result, given as JSON, as `table`, `csv`, `records` or `html`.
#[pyfunction]
pub(crate) fn render(py: Python<'_>, json: &str, format: &str, scenario: Option<String>) -> PyResult<String> {
    let rendered = |report: Stored| match format {
        "csv" => report.to_csv(),
        "records" => serde_json::Value::Array(report.to_records()).to_string(),
        "html" => report.to_html(&provenance(scenario)),
        _ => report.to_table(),
    };
    py.detach(|| Stored::parse(json).map(rendered)).map_err(exception)
}
