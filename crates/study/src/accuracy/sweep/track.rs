//! One network under one routing rule, as its loads are explored.

use std::sync::Arc;

use lossnet_model::capabilities::Feature;
use lossnet_model::{Interval, Network, Observer, WarningCode};
use lossnet_sim::capabilities::{SPLITTING, UNIFORMISED};
use lossnet_sim::{Engine, RegimeOptions, Regimes};
use lossnet_solve::{Curve, Method};

use super::SweepOptions;
use super::loads::{Scout, tidy};
use crate::accuracy::own::OwnMethods;
use crate::jobs::{Job, JobResult, Simulated, Solved, Task, mismatch};
use crate::{Accuracy, Assessment, Error};

/// How many times an open point is run again, each time four times as long.
const EXTRA_RUNS: u32 = 2;
/// How many times the gap at an edge is halved.
const BISECTIONS: u32 = 3;
/// How many loads an automatic range may gain at each end.
const EXTENSIONS: u32 = 20;
/// A point's regimes may take the calls of this many first runs.
const SPLITTING_RUNS: u64 = 300;
/// Blocking leaps if it grows this many times from one load to the next, to over the second figure.
const LEAP: (f64, f64) = (100.0, 0.03);

pub(super) struct Probe {
    pub(super) load_factor: f64,
    /// The number of halvings that led to it; 0 on the grid.
    pub(super) depth: u32,
    /// Its next run would be four to this power times as long as a first one.
    runs: u32,
    pub(super) simulated: Option<Simulated>,
    pub(super) solved: Vec<Solved>,
    /// Whether its regimes have been sought, and both of them if they were found.
    has_sought_regimes: bool,
    pub(super) regimes: Option<Regimes>,
}

impl Probe {
    /// Its network blocking: from its regimes if those were measured, or else from its plain run.
    pub(super) fn long_run(&self, simulated: &Simulated) -> Interval {
        self.regimes.as_ref().map_or(simulated.network, Regimes::interval)
    }
}

enum Awaited {
    Rough(f64),
    Simulation(usize, u32),
    Solution(usize),
    Regimes(usize),
    Folds,
}

pub(super) struct Track<'a> {
    text: Arc<str>,
    pub(super) network: Network,
    options: &'a SweepOptions,
    solvers: &'a [lossnet_solve::Options],
    own: &'a OwnMethods<'a>,
    /// Present until an automatic range has been found.
    scout: Option<Scout>,
    /// The step of an automatic range, and how often it has been extended.
    automatic: Option<(f64, u32)>,
    /// In rising order of load.
    pub(super) probes: Vec<Probe>,
    /// Reduced load's fixed points, if the loads swept gave a sign of folds.
    pub(super) curve: Option<Curve>,
    /// The least load factor at which callers piled up. It and all above it are left out.
    pub(super) piles_up_at: Option<f64>,
    awaited: Vec<Awaited>,
}

impl<'a> Track<'a> {
    pub(super) fn new(
        text: Arc<str>,
        network: Network,
        options: &'a SweepOptions,
        solvers: &'a [lossnet_solve::Options],
        own: &'a OwnMethods<'a>,
    ) -> Result<Self, Error> {
        if network.demands().iter().all(|demand| demand.base_load == 0.0) {
            return Err(Error::Invalid("no traffic is offered, so there is nothing to sweep".into()));
        }
        let scout =
            options.load.is_none().then(|| Scout::new(network.load_factor(), network.load_factor_limit()));
        let mut track = Self {
            text,
            network,
            options,
            solvers,
            own,
            scout,
            automatic: None,
            probes: Vec::new(),
            curve: None,
            piles_up_at: None,
            awaited: Vec::new(),
        };
        options.load.iter().flat_map(|loads| loads.values()).for_each(|&load| track.add(load, 0));
        // A table that lacks a load is refused before any long work.
        for (table, probe) in
            own.tables().flat_map(|table| track.probes.iter().map(move |probe| (table, probe)))
        {
            table.blocking(&track.network.with_load_factor(probe.load_factor)?, None)?;
        }
        Ok(track)
    }

    fn add(&mut self, load_factor: f64, depth: u32) {
        if self.piles_up_at.is_some_and(|least| load_factor >= least) {
            return;
        }
        if let Err(position) = self.probes.binary_search_by(|probe| probe.load_factor.total_cmp(&load_factor))
        {
            self.probes.insert(
                position,
                Probe {
                    load_factor,
                    depth,
                    runs: 0,
                    simulated: None,
                    solved: Vec::new(),
                    has_sought_regimes: false,
                    regimes: None,
                },
            );
        }
    }

    pub(super) fn size_label(&self) -> String {
        format!("{} nodes, capacity {}", self.network.nodes().len(), self.network.mean_capacity())
    }

    pub(super) fn grid_loads(&self) -> impl Iterator<Item = f64> {
        self.probes.iter().filter(|probe| probe.depth == 0).map(|probe| probe.load_factor)
    }

    /// Each method's assessment at a probe whose jobs are done.
    pub(super) fn assess<'p>(&'p self, probe: &'p Probe) -> impl Iterator<Item = Assessment> + 'p {
        probe.simulated.iter().flat_map(move |simulated| {
            probe.solved.iter().map(move |solved| {
                let demands = self.network.demands().iter().zip(&solved.demands).zip(&simulated.demands);
                let demands = demands.map(|((demand, &approximate), simulated)| {
                    (demand.base_load, approximate, simulated.value)
                });
                let assessment = Assessment::new(
                    solved.blocking,
                    solved.converged,
                    probe.long_run(simulated),
                    demands,
                    self.options.comparison.criteria,
                );
                Assessment {
                    pair_error: assessment.pair_error.filter(|_| probe.regimes.is_none()),
                    ..assessment
                }
            })
        })
    }

    fn verdicts(&self, probe: &Probe) -> Vec<Accuracy> {
        // No work goes into judging the network without continuity.
        let verdict = |(assessment, solver): (Assessment, &lossnet_solve::Options)| match solver.method {
            Method::WithoutContinuity => Accuracy::Negligible,
            _ => assessment.accuracy,
        };
        self.assess(probe).zip(self.solvers).map(verdict).collect()
    }

    /// Adds the jobs of the next round, and returns how many. None means that the track is finished.
    pub(super) fn plan(&mut self, jobs: &mut Vec<Job>) -> Result<usize, Error> {
        let mut tasks = Vec::new();
        if let Some(scout) = &self.scout {
            tasks.extend(
                scout
                    .next()
                    .into_iter()
                    .map(|load| (load, Task::Solve(Scout::rough_solver()), Awaited::Rough(load))),
            );
            if tasks.is_empty() {
                let (loads, step) = scout.grid(0.95);
                loads.into_iter().for_each(|load| self.add(load, 0));
                self.scout = None;
                self.automatic = Some((step, 0));
            }
        } else if self
            .probes
            .iter()
            .all(|probe| self.next_run(probe).is_none() && !self.awaits_regimes(probe))
            && !self.extend()
            && self.options.refine
            // A table has nothing to say of any other load.
            && self.own.tables().next().is_none()
        {
            self.bisect();
        }
        for (index, probe) in self.probes.iter().enumerate() {
            if self.awaits_regimes(probe) {
                tasks.push((
                    probe.load_factor,
                    Task::Regimes(self.regime_options()),
                    Awaited::Regimes(index),
                ));
            }
            let Some(run) = self.next_run(probe) else { continue };
            tasks.push((
                probe.load_factor,
                Task::Simulate(self.simulation_options(run)),
                Awaited::Simulation(index, run),
            ));
            let solvers = self.solvers.iter().filter(|solver| probe.runs == 0 && !solver.method.is_own());
            tasks
                .extend(solvers.map(|solver| {
                    (probe.load_factor, Task::Solve(solver.clone()), Awaited::Solution(index))
                }));
        }
        if tasks.is_empty() && self.curve.is_none() {
            // Any load factor will do for this job, as long as the sources can offer it.
            let at = |[least, _]: [f64; 2]| self.network.load_factor_limit().map_or(1.0, |_| least);
            tasks.extend(self.folding_range().map(|loads| (at(loads), Task::Folds(loads), Awaited::Folds)));
        }
        for (load_factor, task, awaited) in tasks {
            jobs.push(Job::new(&self.text, &self.network.with_load_factor(load_factor)?, task));
            self.awaited.push(awaited);
        }
        Ok(self.awaited.len())
    }

    /// Takes in the results of the jobs last planned.
    pub(super) fn absorb(
        &mut self,
        results: impl Iterator<Item = JobResult>,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let mut cause = None;
        for (awaited, found) in self.awaited.drain(..).zip(results) {
            match (awaited, found, &mut self.scout) {
                (Awaited::Rough(load), JobResult::PilesUp(_), Some(scout)) => scout.seen.push((load, 1.0)),
                (Awaited::Simulation(index, _) | Awaited::Solution(index), JobResult::PilesUp(said), _) => {
                    let load_factor = self.probes[index].load_factor;
                    self.piles_up_at =
                        Some(self.piles_up_at.map_or(load_factor, |least| least.min(load_factor)));
                    cause.get_or_insert(format!("at load factor {load_factor}, {said}"));
                }
                (Awaited::Rough(load), JobResult::Solved(solved), Some(scout)) => {
                    scout.seen.push((load, solved.blocking))
                }
                (Awaited::Solution(index), JobResult::Solved(solved), _) => {
                    self.probes[index].solved.push(solved)
                }
                (Awaited::Simulation(index, run), JobResult::Simulated(simulated), _) => {
                    self.probes[index].simulated = Some(simulated);
                    self.probes[index].runs = run + 1;
                }
                (Awaited::Regimes(index), JobResult::Regimes(found), _) => {
                    let probe = &mut self.probes[index];
                    let width = |Interval { low, high, .. }| high - low;
                    let plain = probe.simulated.as_ref().map_or(1.0, |simulated| width(simulated.network));
                    probe.has_sought_regimes = true;
                    probe.regimes = found
                        .filter(|found| found.regimes.len() == 2 && width(found.interval()) < plain / 2.0);
                }
                (Awaited::Folds, JobResult::Folds(curve), _) => self.curve = Some(curve),
                _ => return Err(mismatch()),
            }
        }
        self.probes.retain(|probe| self.piles_up_at.is_none_or(|least| probe.load_factor < least));
        self.solve_by_own_methods(observer)?;
        cause.filter(|_| self.probes.is_empty()).map_or(Ok(()), |cause| Err(Error::PilesUp(cause)))
    }

    /// Gives each new probe the figures of the user's own methods, in their places among the others.
    fn solve_by_own_methods(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        for probe in self.probes.iter_mut().filter(|probe| probe.solved.len() < self.solvers.len()) {
            let network = self.network.with_load_factor(probe.load_factor)?;
            for (place, solver) in
                self.solvers.iter().enumerate().filter(|(_, solver)| solver.method.is_own())
            {
                if observer.cancelled() {
                    return Err(Error::Interrupted);
                }
                probe.solved.insert(place, Solved::of(self.own.solve(solver.method, &network, None)?));
            }
        }
        Ok(())
    }

    /// Whether a probe's plain run saw too few changes of regime, and splitting is yet to be tried.
    fn awaits_regimes(&self, probe: &Probe) -> bool {
        let given = &self.options.comparison.simulation;
        let may_split = self.options.refine
            && given.engine == Engine::Auto
            && SPLITTING.meets(given.holding.added_to(self.network.needs()));
        may_split
            && !probe.has_sought_regimes
            && probe.simulated.as_ref().is_some_and(|run| run.regimes_differ)
    }

    fn regime_options(&self) -> RegimeOptions {
        let given = &self.options.comparison.simulation;
        RegimeOptions::default()
            .seed(given.seed)
            .confidence(given.confidence)
            .max_calls(self.base_calls().saturating_mul(SPLITTING_RUNS))
    }

    /// The loads swept, if reduced load has several fixed points at one, or leaps into congestion between two, or
    /// if the network itself has two regimes.
    fn folding_range(&self) -> Option<[f64; 2]> {
        let method = self.solvers.iter().position(|solver| solver.method == Method::ReducedLoad)?;
        let loaded: Vec<_> = self.probes.iter().filter(|probe| probe.load_factor > 0.0).collect();
        let leaps = |[low, high]: &[&Probe; 2]| {
            high.solved[method].blocking > (LEAP.0 * low.solved[method].blocking).max(LEAP.1)
        };
        let is_split = |probe: &&Probe| {
            probe.solved[method].fixed_points.len() > 1
                || probe.simulated.as_ref().is_some_and(|run| run.regimes_differ)
        };
        let is_counted = self.network.spectrum().is_some() && !self.network.needs_continuity();
        let folds = (self.network.reroutes() || self.network.needs().has(Feature::Retries))
            && !is_counted
            && (loaded.iter().any(is_split) || loaded.array_windows().any(leaps));
        folds.then(|| [loaded[0].load_factor, loaded[loaded.len() - 1].load_factor])
    }

    /// The run that a probe needs next: its first, or a longer one that might settle an open verdict.
    /// None can where the network changes regime too seldom.
    fn next_run(&self, probe: &Probe) -> Option<u32> {
        let Some(simulated) = &probe.simulated else { return Some(0) };
        if !self.options.refine || simulated.regimes_differ || !self.verdicts(probe).contains(&Accuracy::Open)
        {
            return None;
        }
        // A run whose limit or precision is already reached would only repeat the last.
        let Interval { value: blocking, low, high } = simulated.network;
        (probe.runs..=EXTRA_RUNS).find(|&run| {
            let options = self.simulation_options(run);
            options.max_calls.is_none_or(|most| most > simulated.calls)
                && options.precision.is_none_or(|precision| high - low > 2.0 * precision * blocking)
        })
    }

    /// Widens an automatic range until it starts at negligible blocking and ends outside the region.
    fn extend(&mut self) -> bool {
        let Some((step, extensions)) = self.automatic.filter(|(_, extensions)| *extensions < EXTENSIONS)
        else {
            return false;
        };
        let (first, last) = (&self.probes[0], &self.probes[self.probes.len() - 1]);
        let blocks = first
            .simulated
            .as_ref()
            .is_some_and(|simulated| simulated.network.high > self.options.comparison.criteria.floor);
        let hopeless =
            self.network.typed_warnings().iter().any(|warning| warning.code == WarningCode::NeverCarried);
        let lower = (blocks && !hopeless).then(|| (first.load_factor - step).max(first.load_factor / 2.0));
        let higher = self.verdicts(last).contains(&Accuracy::Critical).then_some(last.load_factor + step);
        let higher = higher.filter(|&load| {
            self.network
                .load_factor_limit()
                .into_iter()
                .chain(self.piles_up_at)
                .all(|limit| tidy(load) < limit)
        });
        lower.into_iter().chain(higher).for_each(|load| self.add(tidy(load), 0));
        self.automatic = Some((step, extensions + 1));
        lower.or(higher).is_some()
    }

    /// Halves the gaps at each method's outer edges, and any gap that a whole region could hide in.
    fn bisect(&mut self) {
        let verdicts: Vec<_> = self.probes.iter().map(|probe| self.verdicts(probe)).collect();
        let mut gaps = Vec::new();
        for (method, _) in
            self.solvers.iter().enumerate().filter(|(_, solver)| solver.method.is_approximate())
        {
            let is = |wanted| move |verdicts: &Vec<Accuracy>| verdicts[method] == wanted;
            match (
                verdicts.iter().position(is(Accuracy::Critical)),
                verdicts.iter().rposition(is(Accuracy::Critical)),
            ) {
                (Some(first), Some(last)) => gaps.extend(first.checked_sub(1).into_iter().chain([last])),
                _ => {
                    gaps.extend(verdicts.windows(2).position(|pair| {
                        is(Accuracy::Negligible)(&pair[0]) && is(Accuracy::Accurate)(&pair[1])
                    }))
                }
            }
        }
        let middle = |gap: usize| {
            let (below, above) = (&self.probes[gap], self.probes.get(gap + 1)?);
            let depth = below.depth.max(above.depth) + 1;
            (depth <= BISECTIONS).then(|| (tidy((below.load_factor + above.load_factor) / 2.0), depth))
        };
        let middles: Vec<_> = gaps.into_iter().filter_map(middle).collect();
        middles.into_iter().for_each(|(load, depth)| self.add(load, depth));
    }

    /// The calls of a first run: some 250 holding times, and a fraction of a second on small networks.
    fn base_calls(&self) -> u64 {
        let given = &self.options.comparison.simulation;
        let circuits = self.network.circuits() as f64;
        let slow = given.engine == Engine::Calendar
            || self.network.needs().has_any(&[Feature::HeuristicFit, Feature::Fibres, Feature::Converters])
            || !UNIFORMISED.meets(given.holding.added_to(self.network.needs()));
        given.calls.unwrap_or((250.0 * circuits).clamp(1e7, 4e7) as u64 / if slow { 4 } else { 1 })
    }

    /// The settings of a point's run after `earlier` shorter ones.
    fn simulation_options(&self, earlier: u32) -> lossnet_sim::Options {
        let mut options = self.options.comparison.simulation.clone();
        let longer = 4u64.pow(earlier);
        // With `rare`, those two govern the splitting that follows the run.
        if (options.precision.is_some() || options.max_calls.is_some()) && options.rare.is_none() {
            options.precision = Some(options.precision.unwrap_or(0.01) / (longer as f64).sqrt());
            options.max_calls = Some(options.max_calls.unwrap_or(4 * longer * self.base_calls()));
        } else {
            options.calls = Some(longer.saturating_mul(self.base_calls()));
        }
        options
    }

    /// The settings of a run that is paired with others.
    pub(super) fn paired_options(&self) -> lossnet_sim::Options {
        let mut options = self.options.comparison.simulation.clone();
        options.calls = Some(self.base_calls().min(options.max_calls.take().unwrap_or(u64::MAX)));
        options.precision = None;
        options.rare = None;
        options
    }
}
