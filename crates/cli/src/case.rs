//! A network, and all that can be run on it.

use std::path::Path;
use std::sync::Arc;

use lossnet_model::Silent;
use lossnet_scenario::Source;
use lossnet_study::Networks;

use crate::{
    Approximator, BoundOptions, Bounds, CompareOptions, Comparison, Contrast, ContrastOptions, Description,
    Design, DesignOptions, Error, Generator, Holding, ImportOptions, MaxLoad, MaxLoadOptions, Network,
    Observer, OutageOptions, Outages, Overrides, Own, RegimeOptions, Regimes, Scenario, Sensitivity,
    SensitivityOptions, SimulateOptions, Simulation, Solution, SolveOptions, Stamped, Study, Sweep,
    SweepOptions, TuneOptions, Tuning,
};

/// A valid network with the scenario that it came from. Its methods are the commands of the same names, and
/// use the current [rayon](https://docs.rs/rayon) thread pool.
#[derive(Clone)]
pub struct Case {
    built: lossnet_study::Case,
    observer: Arc<dyn Observer + Send>,
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.built.fmt(f)
    }
}

impl Case {
    /// Builds a scenario.
    pub fn new(scenario: Scenario) -> Result<Self, Error> {
        Ok(Self { built: lossnet_study::Case::new(scenario)?, observer: Arc::new(Silent) })
    }

    /// One of the scenarios that ship with lossnet: see [`examples`](crate::examples).
    pub fn example(name: &str) -> Result<Self, Error> {
        Ok(Self { built: lossnet_study::Case::example(name)?, observer: Arc::new(Silent) })
    }

    /// Reads a scenario file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Scenario::load(path)?)
    }

    /// Reads the text of a scenario file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::new(Scenario::parse(text, "scenario")?)
    }

    /// A seeded, fully connected network.
    pub fn generate(recipe: &Generator) -> Result<Self, Error> {
        Self::new(recipe.generate()?)
    }

    /// Converts a file of links, and perhaps one of traffic. [`Scenario::notes`] says what was assumed.
    pub fn import(
        network: impl AsRef<Path>,
        traffic: Option<&Path>,
        options: &ImportOptions,
    ) -> Result<Self, Error> {
        let (network, traffic) = (Source::read(network.as_ref())?, traffic.map(Source::read).transpose()?);
        Self::new(lossnet_scenario::import(&network, traffic.as_ref(), options)?)
    }

    /// This case with another load factor or routing rule.
    pub fn with(&self, overrides: &Overrides) -> Result<Self, Error> {
        Ok(Self { observer: self.observer.clone(), ..Self::new(self.scenario().clone().with(overrides))? })
    }

    /// This case with an observer, which is told of progress and can cancel.
    #[must_use]
    pub fn watched_by(self, observer: impl Observer + Send + 'static) -> Self {
        Self { observer: Arc::new(observer), ..self }
    }

    /// The scenario, which [`Scenario::to_yaml`] writes out.
    pub fn scenario(&self) -> &Scenario {
        self.built.scenario()
    }

    /// The links, demands and routes.
    pub fn network(&self) -> &Network {
        self.built.network()
    }

    /// Describes the network, with every route if `routes` is set.
    pub fn check(&self, routes: bool) -> Result<Stamped<Description>, Error> {
        self.built.describe(routes)
    }

    /// Computes blocking analytically. Failing to converge is no error: see [`Solution::converged`].
    pub fn solve(&self, options: &SolveOptions) -> Result<Stamped<Solution>, Error> {
        self.solve_for(Holding::Exponential, options)
    }

    /// The same, with a warning if the holding times are not those that the solvers assume.
    pub fn solve_for(&self, holding: Holding, options: &SolveOptions) -> Result<Stamped<Solution>, Error> {
        self.built.solve(options, holding, &*self.observer)
    }

    /// Simulates blocking, with confidence intervals.
    pub fn simulate(&self, options: &SimulateOptions) -> Result<Stamped<Simulation>, Error> {
        self.built.simulate(options, &*self.observer)
    }

    /// The same, with your own routing rule, slot assignment or source of calls.
    pub fn simulate_with(&self, own: &Own, options: &SimulateOptions) -> Result<Stamped<Simulation>, Error> {
        self.built.simulate_with(own, options, &*self.observer)
    }

    /// Finds the quiet and the congested regime, and measures how long the network stays in each.
    pub fn regimes(&self, options: &RegimeOptions) -> Result<Stamped<Regimes>, Error> {
        self.built.regimes(options, &*self.observer)
    }

    /// Simulates and solves, and says how wrong the approximations are.
    pub fn compare(&self, options: &CompareOptions) -> Result<Stamped<Comparison>, Error> {
        self.built.compare(options, &*self.observer)
    }

    /// The same, with approximations of your own as well.
    pub fn compare_with(
        &self,
        own: &[&dyn Approximator],
        options: &CompareOptions,
    ) -> Result<Stamped<Comparison>, Error> {
        self.built.compare_with(own, options, &*self.observer)
    }

    /// Simulates policies, reservations or assignment rules on the same calls, each against the first.
    pub fn contrast(&self, options: &ContrastOptions) -> Result<Stamped<Contrast>, Error> {
        self.built.contrast_rules(options, &*self.observer)
    }

    /// The same with your own rules and assignments after those, and perhaps your own source of calls for all.
    pub fn contrast_with(&self, own: &Own, options: &ContrastOptions) -> Result<Stamped<Contrast>, Error> {
        self.built.contrast_with(own, options, &*self.observer)
    }

    /// Finds what a further erlang of each demand would lose, and one more circuit on each link would save.
    pub fn sensitivity(&self, options: &SensitivityOptions) -> Result<Stamped<Sensitivity>, Error> {
        self.built.sensitivity(options, &*self.observer)
    }

    /// Fails each link or node in turn, and ranks the failures.
    pub fn outages(&self, options: &OutageOptions) -> Result<Stamped<Outages>, Error> {
        self.built.outages(options, &*self.observer)
    }

    /// Searches for a better routing rule, and confirms it. [`Tuning::tuned_scenario`] is never worse than this one.
    pub fn tune(&self, options: &TuneOptions) -> Result<Stamped<Tuning>, Error> {
        self.built.tune(options, &*self.observer)
    }

    /// Finds blocking that no routing rule can beat.
    pub fn bounds(&self, options: &BoundOptions) -> Result<Stamped<Bounds>, Error> {
        self.built.bounds(options, &*self.observer)
    }

    /// Finds the load factor at which blocking is the target.
    pub fn max_load(&self, options: &MaxLoadOptions) -> Result<Stamped<MaxLoad>, Error> {
        self.built.max_load(options, &*self.observer)
    }

    /// Sizes the network to meet a target. Failing to confirm a design is no error: see [`Design::confirmed`].
    pub fn design(&self, options: &DesignOptions) -> Result<Stamped<Design>, Error> {
        self.design_with(&[], options)
    }

    /// The same, where the target must also be met under the traffic of other busy hours on the same links.
    pub fn design_with(
        &self,
        other_hours: &[Self],
        options: &DesignOptions,
    ) -> Result<Stamped<Design>, Error> {
        let others: Vec<_> = other_hours.iter().map(|hour| &hour.built).collect();
        self.built.design(&others, options, &*self.observer)
    }

    /// Compares over a range of loads, and finds the critical region.
    pub fn sweep(&self, options: &SweepOptions) -> Result<Stamped<Sweep>, Error> {
        self.study().with(|_| options.clone()).run()
    }

    /// A sweep of this network that is yet to be set up, for one that keeps its jobs in a folder.
    pub fn study(&self) -> Study {
        Study::of(
            lossnet_study::Study::new(Networks::Scenario(self.scenario().clone().into())),
            self.observer.clone(),
        )
    }
}
