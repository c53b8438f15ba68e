//! Results on their way to Python, and back for rendering.

use std::path::PathBuf;

use lossnet_report::{Provenance, Report, Stored};
use lossnet_scenario::Generator;
use lossnet_study::{BenchmarkOptions, Error, Folder, Networks, Study, paper};
use pyo3::prelude::*;

use crate::executor::run_with;
use crate::functions::{Functions, Given};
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
    py: Python<'_>,
    study: impl FnOnce() -> Result<Study, Error> + Send,
    (keywords, functions): (Keywords, Vec<Given>),
    out: Option<PathBuf>,
    threads: Option<i64>,
    dispatch: Option<Py<PyAny>>,
) -> PyResult<Delivered> {
    Functions::lent(functions, |functions| {
        run_with(py, threads, dispatch, |executor, observer| {
            let mut study = study()?;
            study.options = applied_to(study.options, &keywords)?;
            let own = functions.among(&mut study.options.comparison.methods)?;
            deliver(out, None, |folder| study.run_with(&own, folder, executor, observer))
        })
    })
}

#[pyfunction]
pub(crate) fn run_study(
    py: Python<'_>,
    path: Option<PathBuf>,
    generate: Option<String>,
    given: (Keywords, Vec<Given>),
    out: Option<PathBuf>,
    threads: Option<i64>,
    dispatch: Option<Py<PyAny>>,
) -> PyResult<Delivered> {
    let study = || match (path, generate) {
        (Some(path), None) => Study::open(path),
        (None, Some(kind)) => Ok(Study::new(Networks::Generated(
            Generator::default().kind(kind.parse().map_err(Error::Invalid)?),
        ))),
        _ => Err(Error::Invalid("give a study's path or `generate`, and not both".into())),
    };
    sweep(py, study, given, out, threads, dispatch)
}

#[pyfunction]
pub(crate) fn benchmark(
    py: Python<'_>,
    keywords: Keywords,
    out: Option<PathBuf>,
    threads: Option<i64>,
    functions: Vec<Given>,
) -> PyResult<Delivered> {
    Functions::lent(functions, |functions| {
        work::run(py, threads, |observer| {
            let mut options: BenchmarkOptions = options(&keywords)?;
            let own = functions.among(&mut options.methods)?;
            deliver(out, None, |_| lossnet_study::benchmark(&own, &options, observer))
        })
    })
}

/// Each point's name and scenario.
#[pyfunction]
pub(crate) fn benchmark_points(keywords: Keywords) -> PyResult<Vec<(String, String)>> {
    let points = options(&keywords)
        .and_then(|options| lossnet_study::benchmark_points(&options))
        .map_err(exception)?;
    Ok(points.into_iter().map(|point| (point.name, point.scenario.to_yaml())).collect())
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
