//! Users' own methods: tables of predictions, and code.

use std::path::Path;

use lossnet_model::{Network, Warning, WarningCode};
use lossnet_scenario::{Predictions, Source};
use lossnet_solve::capabilities::OWN_METHOD;
use lossnet_solve::{Method, Solution};

use crate::Error;

/// Your own approximation, to be judged as the built-in ones are.
///
/// ```
/// use lossnet_model::{Network, Silent, erlang_b};
/// use lossnet_study::{Approximator, Case, CompareOptions};
///
/// /// Each demand as if it had its first link to itself.
/// struct Alone;
///
/// impl Approximator for Alone {
///     fn name(&self) -> &str {
///         "alone"
///     }
///
///     fn blocking(&self, network: &Network) -> Result<Vec<f64>, Box<dyn std::error::Error + Send + Sync>> {
///         let circuits = |demand| network.link(network.route(demand, 0)[0]).capacity;
///         Ok(network.demand_ids().map(|demand| erlang_b(circuits(demand), network.load(demand))).collect())
///     }
/// }
///
/// let comparison = Case::example("triangle")?.compare_with(&[&Alone], &CompareOptions::default(), &Silent)?;
/// assert!(comparison.verdict.contains("alone overestimates network blocking"));
/// # Ok::<(), lossnet_study::Error>(())
/// ```
pub trait Approximator: Send + Sync {
    /// What results call it.
    fn name(&self) -> &str;

    /// Each demand's blocking, as a fraction, in the network's order. An error stops the study.
    fn blocking(&self, network: &Network) -> Result<Vec<f64>, Box<dyn std::error::Error + Send + Sync>>;
}

/// The users' methods in one study.
pub(crate) struct OwnMethods<'a> {
    code: Vec<(Method, &'a dyn Approximator)>,
    tables: Vec<(Method, Predictions)>,
}

impl<'a> OwnMethods<'a> {
    /// Reads the tables in these files. Each is named after its file.
    pub(crate) fn new(code: &[&'a dyn Approximator], files: &[String]) -> Result<Self, Error> {
        let named = |&own: &&'a dyn Approximator| Ok((Method::own(own.name()).map_err(Error::Invalid)?, own));
        let table = |file: &String| {
            let (path, about) = (Path::new(file), |cause| Error::Invalid(format!("{file}: {cause}")));
            let table = Predictions::read(&Source::read(path)?)?;
            Ok((Method::own(&path.file_stem().unwrap_or_default().to_string_lossy()).map_err(about)?, table))
        };
        let all = Self {
            code: code.iter().map(named).collect::<Result<_, Error>>()?,
            tables: files.iter().map(table).collect::<Result<_, Error>>()?,
        };
        let methods = Vec::from_iter(all.methods());
        match methods.iter().enumerate().find(|(index, method)| methods[..*index].contains(method)) {
            Some((_, method)) => Err(Error::Invalid(format!("two methods are named `{method}`; rename one"))),
            None => Ok(all),
        }
    }

    pub(crate) fn methods(&self) -> impl Iterator<Item = Method> {
        self.code.iter().map(|own| own.0).chain(self.tables.iter().map(|own| own.0))
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Predictions> {
        self.tables.iter().map(|own| &own.1)
    }

    pub(crate) fn tables_mut(&mut self) -> impl Iterator<Item = &mut Predictions> {
        self.tables.iter_mut().map(|own| &mut own.1)
    }

    fn table_of(&self, method: Method) -> Option<&Predictions> {
        self.tables.iter().find(|own| own.0 == method).map(|own| &own.1)
    }

    /// Some methods, and after them those of these that they leave out.
    pub(crate) fn after(&self, methods: &[Method]) -> Vec<Method> {
        methods.iter().copied().chain(self.methods().filter(|own| !methods.contains(own))).collect()
    }

    /// What was assumed in reading the tables.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = Warning> {
        self.tables().flat_map(|table| &table.notes).map(|note| Warning::new(WarningCode::Assumed, note))
    }

    /// One method's figures for a network, which may be a named point of the benchmark.
    pub(crate) fn solve(
        &self,
        method: Method,
        network: &Network,
        point: Option<&str>,
    ) -> Result<Solution, Error> {
        OWN_METHOD.check(network.needs()).map_err(Error::Invalid)?;
        if let Some(table) = self.table_of(method) {
            return Ok(Solution::predicted(network, method, &table.blocking(network, point)?));
        }
        let Some((_, code)) = self.code.iter().find(|own| own.0 == method) else {
            return Err(Error::Invalid(format!("the method `{method}` is not built in, and was not given")));
        };
        let at = point.map_or_else(|| format!("load factor {}", network.load_factor()), String::from);
        let blocking = code
            .blocking(network)
            .map_err(|error| Error::Failed(format!("`{method}` failed at {at}: {error}")))?;
        let refuse = |cause: String| Err(Error::Invalid(format!("at {at}, `{method}` gave {cause}")));
        if blocking.len() != network.demands().len() {
            return refuse(format!("{} figures for {} demands", blocking.len(), network.demands().len()));
        }
        match network.demand_ids().zip(&blocking).find(|(_, own)| !(0.0..=1.0).contains(*own)) {
            Some((demand, own)) => refuse(format!(
                "demand {} the blocking {own}; give a fraction from 0 to 1",
                network.demand_label(demand).title()
            )),
            None => Ok(Solution::predicted(network, method, &blocking)),
        }
    }
}
