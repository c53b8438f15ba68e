//! A curve of blocking against load that is worked out a step at a time, for someone who is watching.
//!
//! Each point is a [`Comparison`] of a fixed number of calls, which `compare` repeats digit for digit. It is sharpened by
//! running it again, four times as long. Only how far the work goes depends on the clock.

use lossnet_model::{Network, Observer, Warning, WarningCode};
use lossnet_solve::Method;

use crate::accuracy::compare::judged;
use crate::case::assumptions;
use crate::{Case, CompareOptions, Comparison, Criteria, Error, Region, ScenarioInfo, capabilities};
pub use grid::Grid;
use limits::{LONGEST, Limited, Pace, QUICK};
pub use live::{Live, Sample};
pub use occupancy::LinkOccupancy;
pub use probe::Focus;
use probe::Probe;
use schedule::{Schedule, Task};

mod grid;
mod limits;
mod live;
mod occupancy;
mod probe;
mod schedule;

/// The largest network whose every link and demand can still be shown and chosen.
const MOST_LINKS: usize = crate::Topology::MOST_LINKS;
const MOST_DEMANDS: usize = 20_000;

/// All that is known so far of one network at any load.
pub struct Exploration {
    case: Case,
    options: CompareOptions,
    /// By method.
    solvers: Vec<(lossnet_solve::Options, Pace)>,
    grid: Option<Grid>,
    /// In rising order of load: the curve's, and the focus.
    probes: Vec<Probe>,
    occupancy: Option<occupancy::Study>,
}

/// Refuses a network that cannot be explored.
pub fn check(network: &Network) -> Result<(), Error> {
    capabilities::STEADY_STATES.check(network.needs()).map_err(Error::Invalid)?;
    let (links, demands) = (network.links().len(), network.demands().len());
    if links > MOST_LINKS || demands > MOST_DEMANDS {
        return Err(Error::Invalid(format!(
            "the network has {links} links and {demands} demands, and at most {MOST_LINKS} and {MOST_DEMANDS} can be \
             explored; `sweep` takes any size"
        )));
    }
    match network.demands().iter().all(|demand| demand.base_load == 0.0) {
        true => Err(Error::Invalid("no traffic is offered, so there is nothing to explore".into())),
        false => Ok(()),
    }
}

impl Exploration {
    /// Nothing is known yet. A variant of a network may take that one's grid, so that their curves line up.
    pub fn new(case: Case, grid: Option<Grid>) -> Result<Self, Error> {
        check(case.network())?;
        let options = CompareOptions::default().on(case.network());
        let solvers = options.checked_solvers()?.into_iter().map(|solver| (solver, Pace::Quick)).collect();
        let mut exploration =
            Self { case, options, solvers, grid: None, probes: Vec::new(), occupancy: None };
        grid.into_iter().for_each(|grid| exploration.lay(grid));
        Ok(exploration)
    }

    /// Does the piece of work that is most wanted, and says false if none is left. If it is interrupted, only that piece is lost.
    pub fn step(&mut self, focus: Focus, observer: &dyn Observer) -> Result<bool, Error> {
        self.probes.retain(|probe| probe.is_on_curve || probe.load_factor == focus.load_factor);
        self.occupancy.take_if(|study| study.focus != focus);
        let position = self.position(focus.load_factor);
        let schedule = Schedule {
            probes: &self.probes,
            focus: position,
            grid: self.grid,
            paces: Vec::from_iter(self.solvers.iter().map(|(_, pace)| *pace)),
            watching: focus.link.map(|link| (link, self.occupancy.as_ref())),
            floor: self.options.criteria.floor,
        };
        let Some(task) = schedule.next() else { return Ok(false) };
        match task {
            Task::FindGrid => self.lay(Grid::find(self.case.network(), observer)?),
            Task::Add(load_factor) => self.add(load_factor),
            Task::Simulate(probe) => self.simulate(probe, observer)?,
            Task::Solve(probe) => self.solve(probe, observer)?,
            Task::Watch(link) => {
                let (network, pace) = (self.network_at(focus.load_factor)?, self.solvers[0].1);
                let study = self.occupancy.get_or_insert_with(|| occupancy::Study::new(focus));
                study.improve(&network, link, pace, observer)?;
            }
        }
        Ok(true)
    }

    fn lay(&mut self, grid: Grid) {
        grid.loads().for_each(|load_factor| self.add(load_factor));
        self.grid = Some(grid);
    }

    fn add(&mut self, load_factor: f64) {
        let position = self.position(load_factor);
        self.probes[position].is_on_curve = true;
    }

    /// The position of a load's probe, which is made if there is none.
    fn position(&mut self, load_factor: f64) -> usize {
        self.probes.binary_search_by(|probe| probe.load_factor.total_cmp(&load_factor)).unwrap_or_else(
            |place| {
                self.probes.insert(place, Probe::new(load_factor));
                place
            },
        )
    }

    fn network_at(&self, load_factor: f64) -> Result<Network, Error> {
        Ok(self.case.network().with_load_factor(load_factor)?)
    }

    fn simulate(&mut self, position: usize, observer: &dyn Observer) -> Result<(), Error> {
        let (probe, limited) = (&self.probes[position], Limited::new(observer, LONGEST));
        let run = self.network_at(probe.load_factor).and_then(|network| {
            let options = self.options.simulation.clone().calls(probe::calls(&network, probe.runs));
            match lossnet_sim::simulate(&network, &options, &limited)? {
                simulation if simulation.partial => Err(Error::Interrupted),
                simulation => Ok((network, simulation)),
            }
        });
        let (outcome, probe) = (limited.outcome(run)?, &mut self.probes[position]);
        (probe.runs, probe.last_run) = (probe.runs + 1, limited.started.elapsed());
        match outcome {
            Ok((network, simulation)) => {
                let earlier = probe.comparison.take().into_iter().flat_map(|found| found.approximations);
                let solutions = earlier.map(|found| found.solution).collect();
                probe.comparison = Some(compared(&network, simulation, solutions, &self.options));
            }
            Err(cause) => probe.failure = Some(cause),
        }
        Ok(())
    }

    fn solve(&mut self, position: usize, observer: &dyn Observer) -> Result<(), Error> {
        let network = self.network_at(self.probes[position].load_factor)?;
        let probe = &mut self.probes[position];
        let (solver, pace) = &mut self.solvers[probe.solves];
        let limited = Limited::new(observer, if *pace == Pace::Quick { QUICK } else { LONGEST });
        match limited.outcome(lossnet_solve::solve(&network, solver, &limited).map_err(Error::from))? {
            Err(_) if limited.cancelled() => {
                *pace = if *pace == Pace::Quick { Pace::Slow } else { Pace::TooSlow };
                return Ok(());
            }
            Err(cause) => probe.refusals.push((solver.method, cause)),
            Ok(solution) => {
                probe.comparison =
                    probe.comparison.take().map(|Comparison { simulation, approximations, .. }| {
                        let solutions =
                            approximations.into_iter().map(|found| found.solution).chain([solution]);
                        compared(&network, simulation, solutions.collect(), &self.options)
                    });
            }
        }
        probe.solves += 1;
        Ok(())
    }

    /// The scenario and its network.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The network in brief, at a load factor that it can have.
    pub fn info(&self, load_factor: f64) -> Option<ScenarioInfo> {
        self.network_at(load_factor).ok().map(|network| self.case.info(&network))
    }

    /// The methods that each point is to have.
    pub fn methods(&self) -> &[Method] {
        &self.options.methods
    }

    /// What counts as wrong.
    pub fn criteria(&self) -> Criteria {
        self.options.criteria
    }

    /// The loads that the curve started with, once they are found.
    pub fn grid(&self) -> Option<Grid> {
        self.grid
    }

    /// The least and the greatest load factor that the curve is to have.
    pub fn range(&self) -> Option<[f64; 2]> {
        let mut loads = self.probes.iter().filter(|probe| probe.is_on_curve).map(|probe| probe.load_factor);
        loads.next().map(|first| [first, loads.next_back().unwrap_or(first)])
    }

    /// The curve's points so far, in rising order of load factor.
    pub fn curve(&self) -> impl Iterator<Item = (f64, &Comparison)> + Clone {
        let known = self.probes.iter().filter(|probe| probe.is_on_curve);
        known.filter_map(|probe| Some((probe.load_factor, probe.comparison.as_ref()?)))
    }

    /// The loads at which a method has been found critical so far.
    pub fn critical_region(&self, method: Method) -> Option<Region> {
        let verdict = |(load_factor, found): (f64, &Comparison)| {
            let own = found.approximations.iter().find(|own| own.solution.method == method);
            Some((load_factor, own?.assessment))
        };
        Region::find(&Vec::from_iter(self.curve().filter_map(verdict))).filter(|_| method.is_approximate())
    }

    fn probe(&self, load_factor: f64) -> Option<&Probe> {
        self.probes.iter().find(|probe| probe.load_factor == load_factor)
    }

    /// The comparison at a load factor, or why there can be none. It is `None` until that load has been simulated.
    pub fn at(&self, load_factor: f64) -> Option<Result<&Comparison, &str>> {
        let probe = self.probe(load_factor)?;
        probe.comparison.as_ref().map(Ok).or(probe.failure.as_deref().map(Err))
    }

    /// What a user should know of a load factor, besides what its comparison says.
    pub fn warnings(&self, load_factor: f64) -> Vec<Warning> {
        let too_slow = self.solvers.iter().skip_while(|(_, pace)| *pace != Pace::TooSlow);
        let too_slow = too_slow.map(|(solver, _)| {
            (solver.method, format!("at some load, solving takes over {} seconds", LONGEST.as_secs()))
        });
        let refusals = self.probe(load_factor).into_iter().flat_map(|probe| probe.refusals.clone());
        let left_out = too_slow.chain(refusals).map(|(method, cause)| {
            Warning::new(WarningCode::PointsLeftOut, format!("{} is left out: {cause}", method.in_words()))
        });
        let failed = self.probes.iter().filter(|probe| probe.is_on_curve && probe.comparison.is_none());
        let gap = failed.filter_map(|probe| Some((probe.load_factor, probe.failure.as_ref()?))).next();
        let gap = gap.map(|(load_factor, cause)| {
            let message = format!("the curve leaves out some loads, the least being {load_factor}: {cause}");
            Warning::new(WarningCode::PointsLeftOut, message)
        });
        assumptions(self.case.scenario()).into_iter().chain(left_out).chain(gap).collect()
    }

    /// The occupancy of the focus's link, once that has been simulated.
    pub fn occupancy(&self, focus: Focus) -> Option<&LinkOccupancy> {
        self.occupancy.as_ref().filter(|study| study.focus == focus)?.found.as_ref()
    }
}

/// A comparison whose settings repeat it.
fn compared(
    network: &Network,
    simulation: lossnet_sim::Simulation,
    solutions: Vec<lossnet_solve::Solution>,
    options: &CompareOptions,
) -> Comparison {
    let methods = Vec::from_iter(solutions.iter().map(|solution| solution.method));
    let options = options.clone().methods(methods).simulation(simulation.settings.clone());
    judged(network, simulation, solutions, &options, Vec::new())
}
