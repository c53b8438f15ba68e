//! A comparison over a grid of loads, refined until the critical region's edges are found.
//!
//! Work goes in rounds of independent jobs, and each round is decided by the results before it alone. So
//! a study that is resumed, or run on other machines, asks for the same jobs and gives the same numbers.

use std::sync::Arc;

use lossnet_model::{Network, Observer, Policy, Warned, Warning};
use lossnet_scenario::{Generator, Overrides, Scenario};

use super::own::{Approximator, OwnMethods};
use crate::case::{assumptions, or_default, rules};
use crate::jobs::store::Store;
use crate::jobs::{Job, JobResult, Task, mismatch};
use crate::{Error, Executor, Folder, Placement, ScenarioInfo, Stamped};
pub use loads::Loads;
use loads::MOST_POINTS;
pub use options::SweepOptions;
pub use result::{Point, PointApproximation, Region, Series, SeriesRegion, Sweep, SweepDifference};
use track::Track;
use warnings::Gathered;

mod file;
pub(crate) mod loads;
mod options;
mod result;
mod tables;
mod track;
mod verdict;
mod warnings;

/// The networks that a study is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Networks {
    /// One scenario. If it is a `complete` network, its size can vary.
    Scenario(Box<Scenario>),
    /// Generated networks. Unless the recipe gives a load, the load factor is the load on each circuit.
    Generated(Generator),
}

/// An accuracy study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// Its title; by default the scenario's name.
    pub name: Option<String>,
    /// What it is about.
    pub networks: Networks,
    /// How it is run.
    pub options: SweepOptions,
}

/// One size of network, and the routing rules it is studied under.
struct Family {
    text: Arc<str>,
    network: Network,
    placement: Placement,
    rules: Vec<(Policy, u32)>,
    /// The position of its first track.
    first: usize,
}

impl Study {
    /// A study with default options.
    pub fn new(networks: Networks) -> Self {
        Self { name: None, networks, options: SweepOptions::default() }
    }

    /// Runs the study. With a folder, each job's result is kept there, and those already there are reused.
    pub fn run(
        &self,
        folder: Option<&Folder>,
        executor: &dyn Executor,
        observer: &dyn Observer,
    ) -> Result<Stamped<Sweep>, Error> {
        self.run_with(&[], folder, executor, observer)
    }

    /// The same, with methods of your own as well. They run here, once each round's jobs are done and kept.
    pub fn run_with(
        &self,
        own: &[&dyn Approximator],
        folder: Option<&Folder>,
        executor: &dyn Executor,
        observer: &dyn Observer,
    ) -> Result<Stamped<Sweep>, Error> {
        let asked = &self.options.comparison;
        let mut own = OwnMethods::new(own, &asked.against)?;
        asked.clone().methods(own.after(&asked.methods)).checked_solvers()?;
        if self.options.comparison.simulation.max_time.is_some() {
            return Err(Error::Invalid(
                "a sweep must repeat exactly, so it takes no time limit; use `max_calls`".into(),
            ));
        }
        let mut store = Store::new(folder, executor, observer);
        let families = self.families(&mut store.warnings)?;
        crate::capabilities::STEADY_STATES.check(families[0].network.needs()).map_err(Error::Invalid)?;
        // Whether calls are wide may depend on the policy, which decides the routes that they can use.
        let mut options = self.options.clone();
        for &(policy, _) in &families[0].rules {
            options.comparison = options.comparison.on(&families[0].network.with_policy(policy)?);
        }
        options.comparison.methods = own.after(&options.comparison.methods);
        options.load = tables::prepare(&mut own, &options)?;
        store.warnings.extend(own.assumptions());
        let (options, solvers) = (&options, options.comparison.checked_solvers()?);
        let mut tracks = Vec::new();
        for family in &families {
            for &(policy, reservation) in &family.rules {
                let network = family.network.with_policy(policy)?.with_reservation(reservation)?;
                tracks.push(Track::new(family.text.clone(), network, options, &solvers, &own)?);
            }
        }
        for round in 1.. {
            let mut jobs = Vec::new();
            let counts: Vec<_> =
                tracks.iter_mut().map(|track| track.plan(&mut jobs)).collect::<Result<_, _>>()?;
            if jobs.is_empty() {
                break;
            }
            let mut found = store.run(&format!("round {round}: {} jobs", jobs.len()), jobs)?.into_iter();
            tracks
                .iter_mut()
                .zip(counts)
                .try_for_each(|(track, count)| track.absorb(found.by_ref().take(count), observer))?;
        }
        let differences = differences(&families, &tracks, &mut store)?;
        let name = self
            .name
            .clone()
            .or_else(|| families[0].network.name().filter(|_| families.len() == 1).map(String::from));
        let scenarios = families.iter().map(|family| family.text.to_string()).collect();
        let mut sweep = Sweep::new(name, options, &tracks, differences, scenarios, store);
        let lack = tracks.iter().find_map(|track| super::compare::no_approximation(&track.network));
        sweep.verdict = verdict::verdict(&sweep.series, &sweep.points, options.comparison.criteria, lack);
        sweep.placement = families[0].placement.clone();
        let info = (tracks.len() == 1).then(|| ScenarioInfo::of(&tracks[0].network, sweep.placement.clone()));
        Ok(Stamped::new(info, sweep))
    }

    fn families(&self, notes: &mut Vec<Warning>) -> Result<Vec<Family>, Error> {
        let options = &self.options;
        let lengths =
            [options.nodes.len(), options.capacity.len(), options.policy.len(), options.reservation.len()];
        let loads = options.load.as_ref().map_or(loads::TYPICAL_COUNT, |loads| loads.values().len());
        let points = lengths.into_iter().fold(loads, |points, length| points.saturating_mul(length.max(1)));
        if points > MOST_POINTS {
            return Err(Error::Invalid(format!("the sweep has {points} points; the limit is {MOST_POINTS}")));
        }
        let mut overrides = Overrides::default();
        overrides.levels = options.levels.clone();
        overrides.max_alternatives = options.max_alternatives;
        (overrides.order, overrides.tie_seed) = (options.order, options.tie_seed);
        overrides.assignment = options.assignment;
        overrides.timeline = options.timeline;
        overrides.policy = options.policy.first().copied();
        overrides.reservation = options.reservation.first().copied();
        let axis = |values: &[u32]| or_default(&values.iter().copied().map(Some).collect::<Vec<_>>(), None);
        let (mut families, mut first) = (Vec::new(), 0);
        for (nodes, capacity) in axis(&options.nodes)
            .into_iter()
            .flat_map(|nodes| axis(&options.capacity).into_iter().map(move |capacity| (nodes, capacity)))
        {
            let scenario = self.networks.sized(nodes, capacity)?;
            let overridden = scenario.clone().with(&overrides);
            if families.is_empty() {
                notes.extend(assumptions(&overridden));
            }
            let network = overridden.build()?;
            // Jobs carry the policy and reservation themselves, so they stay the same when an axis grows.
            let mut fixed = overrides.clone();
            fixed.policy = None;
            fixed.reservation = None;
            let rules = rules(&network, &options.policy, &options.reservation);
            families.push(Family {
                placement: Placement::of(&scenario, &network),
                text: scenario.with(&fixed).to_canonical_yaml().into(),
                network,
                first,
                rules,
            });
            first += families[families.len() - 1].rules.len();
        }
        Ok(families)
    }
}

impl Networks {
    fn sized(&self, nodes: Option<u32>, capacity: Option<u32>) -> Result<Scenario, Error> {
        match self {
            Self::Scenario(scenario) if nodes.is_none() && capacity.is_none() => Ok((**scenario).clone()),
            Self::Scenario(scenario) => {
                let cause = "`nodes` and `capacity` vary only generated networks, or a scenario that is just `complete`";
                scenario.clone().resized(nodes, capacity).ok_or_else(|| Error::Invalid(cause.into()))
            }
            Self::Generated(recipe) => {
                let mut sized = recipe.clone();
                sized.nodes = nodes.unwrap_or(recipe.nodes);
                sized.capacity = capacity.unwrap_or(recipe.capacity);
                sized.load = Some(
                    f64::from(sized.capacity)
                        * recipe.load.map_or(1.0, |load| load / f64::from(recipe.capacity)),
                );
                Ok(sized.generate()?)
            }
        }
    }
}

/// Sets each family's rules against its first, on shared random numbers, at the first one's grid loads.
fn differences(
    families: &[Family],
    tracks: &[Track<'_>],
    store: &mut Store<'_>,
) -> Result<Vec<SweepDifference>, Error> {
    let (mut jobs, mut places) = (Vec::new(), Vec::new());
    for family in families.iter().filter(|family| family.rules.len() > 1) {
        let track = &tracks[family.first];
        for load_factor in track.grid_loads() {
            let task = Task::Contrast { options: track.paired_options(), rules: family.rules.clone() };
            jobs.push(Job::new(&family.text, &track.network.with_load_factor(load_factor)?, task));
            places.push((family.first, load_factor));
        }
    }
    let (mut differences, mut warnings) = (Vec::new(), Gathered::default());
    for (found, (baseline, load_factor)) in
        store.run("comparing routing rules", jobs)?.into_iter().zip(places)
    {
        let contrast = match found {
            JobResult::Contrasted(contrast) => contrast,
            // The series of the rule under which they do has said so.
            JobResult::PilesUp(_) => continue,
            _ => return Err(mismatch()),
        };
        // What is true of the network itself has been said of each series.
        let said = tracks[baseline].network.warnings();
        let size =
            if families.len() > 1 { format!("{}: ", tracks[baseline].size_label()) } else { String::new() };
        for warning in
            contrast.all_warnings().into_iter().filter(|warning| !said.contains(&warning.to_string()))
        {
            warnings.add(format!("{size}comparing routing rules"), load_factor, warning);
        }
        let others = contrast.variants.into_iter().zip(baseline..).skip(1);
        differences.extend(others.map(|(difference, series)| SweepDifference {
            series,
            baseline,
            load_factor,
            difference,
        }));
    }
    store.warnings.extend(warnings.into_warnings(usize::MAX));
    Ok(differences)
}
