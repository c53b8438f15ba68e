//! A built scenario, and what can be run on it.

use std::borrow::Cow;
use std::path::PathBuf;

use lossnet::offered;
use lossnet_model::Observer;
use lossnet_model::settings::Settings;
use lossnet_report::Report;
use lossnet_scenario::{Overrides, Scenario, Source};
use lossnet_study::{Case, Error, Networks, Study};
use pyo3::prelude::*;

use crate::executor::run_with;
use crate::functions::{Functions, Given, arrays};
use crate::keywords::{Keywords, options};
use crate::reports::{self, Delivered};
use crate::work;

/// A result, with the scenario that its report quotes.
type Reported = (Delivered, String);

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

impl Network {
    fn with(&self, overrides: &Overrides) -> Result<Cow<'_, Case>, Error> {
        Ok(match *overrides == Overrides::default() {
            true => Cow::Borrowed(&self.0),
            false => Cow::Owned(Case::new(self.0.scenario().clone().with(overrides))?),
        })
    }

    /// Computes a result that can also go to a folder.
    fn report<R: Report>(
        &self,
        overrides: &Overrides,
        out: Option<PathBuf>,
        compute: impl FnOnce(&Case) -> Result<R, Error>,
    ) -> Result<Reported, Error> {
        let case = self.with(overrides)?;
        let scenario = case.scenario().to_yaml();
        Ok((reports::deliver(out, Some(scenario.clone()), |_| compute(&case))?, scenario))
    }

    /// The same for a command that takes just its options.
    fn reported<T: Settings, R: Report>(
        &self,
        py: Python<'_>,
        keywords: &Keywords,
        (out, threads): (Option<PathBuf>, Option<i64>),
        command: fn(&Case, &T, &dyn Observer) -> Result<R, Error>,
    ) -> PyResult<Reported> {
        work::run(py, threads, |observer| {
            let (options, overrides): (T, Overrides) = options(keywords)?;
            self.report(&overrides, out, |case| command(case, &options, observer))
        })
    }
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
    fn generate(py: Python<'_>, keywords: Keywords) -> PyResult<Self> {
        built(py, || {
            let (recipe, overrides): offered::Generate = options(&keywords)?;
            Ok(recipe.generate()?.with(&overrides))
        })
    }

    #[staticmethod]
    fn convert(py: Python<'_>, network: Input, traffic: Option<Input>, keywords: Keywords) -> PyResult<Self> {
        built(py, || {
            Ok(lossnet_scenario::import(
                &network.source()?,
                traffic.map(Input::source).transpose()?.as_ref(),
                &options(&keywords)?,
            )?)
        })
    }

    fn replace(&self, py: Python<'_>, keywords: Keywords) -> PyResult<Self> {
        built(py, || Ok(self.0.scenario().clone().with(&options(&keywords)?)))
    }

    fn to_yaml(&self) -> String {
        self.0.scenario().to_yaml()
    }

    fn arrays(&self) -> PyResult<String> {
        arrays(self.0.network()).map_err(work::exception)
    }

    fn notes(&self) -> Vec<String> {
        self.0.scenario().notes().to_vec()
    }

    fn describe(&self, py: Python<'_>, keywords: Keywords, out: Option<PathBuf>) -> PyResult<Reported> {
        work::run(py, None, |_| {
            let (listing, overrides): offered::Check = options(&keywords)?;
            self.report(&overrides, out, |case| case.describe(listing.routes))
        })
    }

    fn solve(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        work::run(py, threads, |observer| {
            let ((options, intent), overrides): offered::Solve = options(&keywords)?;
            self.report(&overrides, out, |case| case.solve(&options, intent.holding, observer))
        })
    }

    fn simulate(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
        dispatch: Option<Py<PyAny>>,
    ) -> PyResult<Reported> {
        let split = dispatch.is_some();
        run_with(py, threads, dispatch, |executor, observer| {
            let (options, overrides): offered::Simulate = options(&keywords)?;
            self.report(&overrides, out, |case| match split {
                true => case.simulate_on(executor, &options, observer),
                false => case.simulate(&options, observer),
            })
        })
    }

    fn regimes(&self, py: Python<'_>, keywords: Keywords, threads: Option<i64>) -> PyResult<String> {
        work::run(py, threads, |observer| {
            let (options, overrides): offered::Regimes = options(&keywords)?;
            Ok(self.with(&overrides)?.regimes(&options, observer)?.to_json())
        })
    }

    fn contrast(&self, py: Python<'_>, keywords: Keywords, threads: Option<i64>) -> PyResult<String> {
        work::run(py, threads, |observer| {
            let (options, overrides): offered::Contrast = options(&keywords)?;
            let case = self.with(&offered::with_first_rule(overrides, &options))?;
            Ok(case.contrast_rules(&options, observer)?.to_json())
        })
    }

    fn compare(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
        functions: Vec<Given>,
    ) -> PyResult<Reported> {
        Functions::lent(functions, |functions| {
            work::run(py, threads, |observer| {
                let (mut options, overrides): offered::Compare = options(&keywords)?;
                let own = functions.among(&mut options.methods)?;
                self.report(&overrides, out, |case| case.compare_with(&own, &options, observer))
            })
        })
    }

    fn sensitivity(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        self.reported(py, &keywords, (out, threads), Case::sensitivity)
    }

    fn outages(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        self.reported(py, &keywords, (out, threads), Case::outages)
    }

    fn bounds(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        self.reported(py, &keywords, (out, threads), Case::bounds)
    }

    fn tune(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        report: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        self.reported(py, &keywords, (report, threads), Case::tune)
    }

    fn max_load(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Reported> {
        self.reported(py, &keywords, (out, threads), Case::max_load)
    }

    fn design(
        &self,
        py: Python<'_>,
        other_hours: Vec<Py<Self>>,
        keywords: Keywords,
        report: Option<PathBuf>,
        threads: Option<i64>,
    ) -> PyResult<Delivered> {
        work::run(py, threads, |observer| {
            let (options, overrides): offered::Design = options(&keywords)?;
            let others =
                other_hours.iter().map(|hour| hour.get().with(&overrides)).collect::<Result<Vec<_>, _>>()?;
            let (case, others) = (self.with(&overrides)?, Vec::from_iter(others.iter().map(AsRef::as_ref)));
            reports::deliver(report, None, |_| case.design(&others, &options, observer))
        })
    }

    fn sweep(
        &self,
        py: Python<'_>,
        keywords: Keywords,
        out: Option<PathBuf>,
        threads: Option<i64>,
        dispatch: Option<Py<PyAny>>,
        functions: Vec<Given>,
    ) -> PyResult<Delivered> {
        let study = || Ok(Study::new(Networks::Scenario(self.0.scenario().clone().into())));
        reports::sweep(py, study, (keywords, functions), out, threads, dispatch)
    }
}
