//! A built scenario, and what can be run on it.

use std::path::PathBuf;

use lossnet_report::Report;
use lossnet_scenario::{Generator, Scenario, Source};
use lossnet_study::{Case, Error, Networks, Study};
use pyo3::prelude::*;

use crate::executor::run_with;
use crate::reports::{self, Delivered};
use crate::work::{self, parsed};

#[pyclass(frozen, module = "lossnet._native")]
pub(crate) struct Network(Case);

/// A file to import, or a name and text that stand for one.
#[derive(FromPyObject)]
enum Input {
    Text((String, String)),
    File(PathBuf),
}

impl Input {
    fn source(self) -> Result<Source, lossnet_scenario::Error> {
        match self {
            Self::Text((name, text)) => Source::from_bytes(text.as_bytes(), &name),
            Self::File(path) => Source::read(&path),
        }
    }
}

fn built(py: Python<'_>, scenario: impl FnOnce() -> Result<Scenario, Error> + Send) -> PyResult<Network> {
    work::run(py, None, |_| Case::new(scenario()?)).map(Network)
}

#[pymethods]
impl Network {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        built(py, || Ok(Scenario::load(path)?))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, name: &str, notes: Vec<String>) -> PyResult<Self> {
        built(py, || {
            Ok(Scenario::from_source(&Source::from_bytes(text.as_bytes(), name)?, Some("".as_ref()))?
                .with_notes(notes))
        })
    }

    #[staticmethod]
    fn example(py: Python<'_>, name: &str) -> PyResult<Self> {
        work::run(py, None, |_| Case::example(name)).map(Self)
    }

    #[staticmethod]
    fn generate(py: Python<'_>, recipe: &str, overrides: &str) -> PyResult<Self> {
        built(py, || Ok(parsed::<Generator>(recipe)?.generate()?.with(&parsed(overrides)?)))
    }

    #[staticmethod]
    fn convert(py: Python<'_>, network: Input, traffic: Option<Input>, options: &str) -> PyResult<Self> {
        built(py, || {
            Ok(lossnet_scenario::import(
                &network.source()?,
                traffic.map(Input::source).transpose()?.as_ref(),
                &parsed(options)?,
            )?)
        })
    }

    fn replace(&self, py: Python<'_>, overrides: &str) -> PyResult<Self> {
        built(py, || Ok(self.0.scenario().clone().with(&parsed(overrides)?)))
    }

    fn to_yaml(&self) -> String {
        self.0.scenario().to_yaml()
    }

    fn notes(&self) -> Vec<String> {
        self.0.scenario().notes().to_vec()
    }

    fn describe(&self, py: Python<'_>, routes: bool) -> PyResult<String> {
        work::run(py, Some(1), |_| Ok(self.0.describe(routes)?.to_json()))
    }

    fn solve(&self, py: Python<'_>, options: &str, threads: Option<i64>) -> PyResult<String> {
        work::run(py, threads, |observer| {
            Ok(self.0.solve(&parsed(options)?, Default::default(), observer)?.to_json())
        })
    }

    fn simulate(
        &self,
        py: Python<'_>,
        options: &str,
        threads: Option<i64>,
        dispatch: Option<Py<PyAny>>,
    ) -> PyResult<String> {
        let split = dispatch.is_some();
        run_with(py, threads, dispatch, |executor, observer| {
            let options = parsed(options)?;
            Ok(if split {
                self.0.simulate_on(executor, &options, observer)
            } else {
                self.0.simulate(&options, observer)
            }?
            .to_json())
        })
    }

    fn contrast(&self, py: Python<'_>, axes: &str, options: &str, threads: Option<i64>) -> PyResult<String> {
        work::run(py, threads, |observer| {
            let (policies, reservations): (Vec<_>, Vec<_>) = parsed(axes)?;
            Ok(self.0.contrast(&policies, &reservations, &parsed(options)?, observer)?.to_json())
        })
    }

    fn compare(
        &self,
        py: Python<'_>,
        options: &str,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Delivered> {
        work::run(py, threads, |observer| {
            let scenario = out.is_some().then(|| self.to_yaml());
            reports::deliver(out, scenario, |_| self.0.compare(&parsed(options)?, observer))
        })
    }

    fn sweep(
        &self,
        py: Python<'_>,
        options: &str,
        out: Option<PathBuf>,
        threads: Option<i64>,
        dispatch: Option<Py<PyAny>>,
    ) -> PyResult<Delivered> {
        run_with(py, threads, dispatch, |executor, observer| {
            let mut study = Study::new(Networks::Scenario(self.0.scenario().clone().into()));
            study.options = parsed(options)?;
            reports::sweep(&study, out, executor, observer)
        })
    }
}
