//! The evaluators of a plan: reduced load, which is quick; simulation, which is right; and exact calculation, which
//! is both where it applies.

use std::collections::hash_map::{Entry, HashMap};

use lossnet_model::{AsPart, Interval, Network, Observer, Quietly, WarningCode};
use lossnet_sim::{Holding, Simulation};
use lossnet_solve::Method;
use lossnet_solve::capabilities::FORWARD_EQUATIONS;

use super::problem::{Plan, Problem};
use crate::Error;
use crate::planning::budget::Budget;
use crate::planning::evaluator::{RunLength, SimulationEvaluator, tips};
use crate::planning::exact::{self, Group};
use crate::planning::goal::Constraint;
use crate::planning::guide::guide;

/// A plan is aimed this many half-widths under the target. One is for the confirming interval itself, and the rest
/// for the noise of two runs over many demands.
const MARGIN: f64 = 2.2;
/// As a logarithm that margin is at most this, in a full run. Shorter ones have less, or they would overbuild.
const MOST_MARGIN: f64 = 1.1;
/// The least excess of a network that has two regimes, and the most of any: beyond it, all is simply too congested.
const TIPPING_EXCESS: f64 = 0.7;
const MOST_EXCESS: f64 = 4.0;
/// Reduced load follows a timeline of up to so many erlangs times changes, and then takes rough steps.
const MOST_FOLLOWED: f64 = 2e4;
const ROUGH_BEND: f64 = 0.03;

/// What an evaluator made of a plan.
#[derive(Clone)]
pub(super) struct Evaluation {
    pub(super) plan: Plan,
    /// By hour and demand.
    pub(super) blocking: Vec<Vec<f64>>,
    /// By hour and [constraint](crate::planning::goal::Constraint): its blocking, and the logarithm of that over what
    /// a plan should aim at.
    pub(super) held: Vec<Vec<Interval>>,
    pub(super) excesses: Vec<Vec<f64>>,
    /// Whether it meets the target, as far as this evaluator can tell.
    pub(super) meets: bool,
    /// By case, if it was simulated.
    pub(super) runs: Vec<Simulation>,
}

impl Evaluation {
    pub(super) fn worst(&self) -> f64 {
        self.excesses.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether the network has two regimes in some hour.
    pub(super) fn tips(&self) -> bool {
        self.runs.iter().any(tips)
    }

    fn new(plan: Plan) -> Self {
        Self {
            plan,
            blocking: Vec::new(),
            held: Vec::new(),
            excesses: Vec::new(),
            meets: true,
            runs: Vec::new(),
        }
    }

    /// Takes each demand's blocking in each hour at face value.
    pub(super) fn certain(problem: &Problem<'_>, plan: Plan, blocking: Vec<Vec<f64>>) -> Self {
        let mut evaluation = Self::new(plan);
        for (hour, blocking) in problem.hours.iter().zip(blocking) {
            let held = problem.goal.held(hour, |demand| blocking[demand]);
            let held = held.into_iter().map(|held| [held; 3].into()).collect();
            evaluation.add(&problem.goal.constraints(hour), held, |held, target| (held.value / target).ln());
            evaluation.blocking.push(blocking);
        }
        evaluation
    }

    /// Of a plan under which callers pile up, so that in the end all their attempts are blocked.
    fn piled_up(problem: &Problem<'_>, plan: Plan) -> Self {
        Self::certain(
            problem,
            plan,
            problem.hours.iter().map(|hour| vec![1.0; hour.demands().len()]).collect(),
        )
    }

    /// Adds an hour. `excess` takes a constraint's blocking and its target.
    fn add(
        &mut self,
        constraints: &[Constraint],
        held: Vec<Interval>,
        excess: impl Fn(Interval, f64) -> f64,
    ) {
        let each = || constraints.iter().zip(&held);
        self.meets &= each().all(|(constraint, held)| held.high <= constraint.target);
        let excess = |(constraint, held): (&Constraint, &Interval)| match constraint.load > 0.0 {
            true => excess(*held, constraint.target).min(MOST_EXCESS),
            false => f64::NEG_INFINITY,
        };
        self.excesses.push(each().map(excess).collect());
        self.held.push(held);
    }
}

pub(super) trait Evaluator {
    fn evaluate(&mut self, problem: &Problem<'_>, plan: Plan) -> Result<Evaluation, Error>;
}

/// The solver's settings throughout a design, which needs three digits and cannot wait at a fold.
pub(super) fn solver() -> lossnet_solve::Options {
    lossnet_solve::Options::default().tolerance(1e-4).max_iterations(300).critical_check(false)
}

/// The form of reduced load for a network. A search cannot wait for the forward equations of a large one.
fn reduced_load_for(network: &Network) -> lossnet_solve::Options {
    let Some(timeline) = network.timeline() else { return solver() };
    let size = network.envelope().total_load() * (1 + timeline.changes.len()) as f64;
    match size <= MOST_FOLLOWED && FORWARD_EQUATIONS.meets(network.needs()) {
        true => lossnet_solve::Options::default().tolerance(ROUGH_BEND),
        false => solver().method(Method::SteadyPeriods),
    }
}

pub(super) struct ByReducedLoad<'a>(pub(super) &'a dyn Observer);

impl Evaluator for ByReducedLoad<'_> {
    fn evaluate(&mut self, problem: &Problem<'_>, plan: Plan) -> Result<Evaluation, Error> {
        let (mut blocking, mut converged) = (Vec::new(), true);
        for (case, network) in &problem.networks(&plan)? {
            let solution =
                match lossnet_solve::solve(&guide(network)?, &reduced_load_for(network), &Quietly(self.0)) {
                    Err(lossnet_solve::Error::PilesUp(_)) => return Ok(Evaluation::piled_up(problem, plan)),
                    solution => solution?,
                };
            // Of several fixed points it is the worst that counts.
            let worst = solution.fixed_points.iter().skip(1).max_by(|a, b| a.blocking.total_cmp(&b.blocking));
            match worst.filter(|other| other.blocking > solution.blocking) {
                Some(congested) => blocking.push(congested.demand_blocking.clone()),
                None => blocking.extend(case.periods.iter().map(|period| period.solved(&solution))),
            }
            converged &= solution.converged;
        }
        let evaluation = Evaluation::certain(problem, plan, blocking);
        Ok(Evaluation { meets: evaluation.meets && converged, ..evaluation })
    }
}

/// How blocking is calculated exactly.
#[derive(Clone, Copy)]
pub(super) enum Calculation<'a> {
    /// In these groups of links, each by itself.
    ByGroup(&'a [Group]),
    /// Each case as a whole, with these holding times.
    Whole(Holding),
}

pub(super) struct ByExact<'a> {
    calculation: Calculation<'a>,
    budget: Budget<'a>,
    /// A search often comes back to a plan.
    known: HashMap<Plan, Vec<Vec<f64>>>,
}

impl<'a> ByExact<'a> {
    /// `budget` is for all plans together.
    pub(super) fn new(calculation: Calculation<'a>, budget: Budget<'a>) -> Self {
        Self { calculation, budget, known: HashMap::new() }
    }
}

impl Evaluator for ByExact<'_> {
    fn evaluate(&mut self, problem: &Problem<'_>, plan: Plan) -> Result<Evaluation, Error> {
        let calculate = || match self.calculation {
            Calculation::ByGroup(groups) => {
                exact::blocking((&problem.hours, groups), &plan.capacities, &plan.reservations, &self.budget)
            }
            Calculation::Whole(holding) => {
                problem.networks(&plan)?.iter().try_fold(Vec::new(), |mut all, (case, network)| {
                    let solution = exact::whole(network, holding, &self.budget)?;
                    all.extend(case.periods.iter().map(|period| period.solved(&solution)));
                    Ok(all)
                })
            }
        };
        let blocking = match self.known.entry(plan.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(calculate()?),
        };
        Ok(Evaluation::certain(problem, plan, blocking.clone()))
    }
}

pub(super) struct BySimulation<'a> {
    pub(super) simulator: SimulationEvaluator,
    pub(super) effort: RunLength,
    /// The stage of the whole search. Each run takes this share of what is left of it.
    pub(super) observer: AsPart<'a>,
    pub(super) pace: f64,
}

impl Evaluator for BySimulation<'_> {
    fn evaluate(&mut self, problem: &Problem<'_>, plan: Plan) -> Result<Evaluation, Error> {
        let (networks, goal, mut evaluation) =
            (problem.networks(&plan)?, problem.goal, Evaluation::new(plan));
        for (case, network) in &networks {
            let [from, end] = self.observer.span;
            self.observer.span[0] += (end - from) * self.pace / networks.len() as f64;
            let run = self.simulator.simulate(
                (network, &case.periods),
                self.effort,
                &AsPart { span: [from, self.observer.span[0]], ..self.observer },
            );
            let run = match run {
                Err(Error::PilesUp(_)) => return Ok(Evaluation::piled_up(problem, evaluation.plan)),
                run => run?,
            };
            let is_doubtful =
                |code| matches!(code, WarningCode::Unsettled | WarningCode::ShortRun | WarningCode::PilingUp);
            let tips = tips(&run);
            evaluation.meets &= !tips && !run.typed_warnings.iter().any(|warning| is_doubtful(warning.code));
            let excess = |found: Interval, target: f64| {
                // Where next to nothing was blocked the bound says more than the estimate, but is no reason to build.
                let level = if tips { found.high } else { found.value.max(found.high.min(target) / 4.0) };
                let half_width_at_target = (found.high - found.value) / (level * target).sqrt().max(level);
                let margin = (MARGIN * half_width_at_target).min(MOST_MARGIN * self.effort.length.cbrt());
                let excess = (level / target).ln() + margin;
                if tips { excess.max(TIPPING_EXCESS) } else { excess }
            };
            for period in &case.periods {
                evaluation.add(&goal.constraints(&period.network), goal.intervals(period, &run), excess);
                let demands = (0..run.demands.len()).map(|demand| period.demand(&run, demand));
                evaluation
                    .blocking
                    .push(demands.map(|found| if tips { found.high } else { found.value }).collect());
            }
            evaluation.runs.push(run);
        }
        Ok(evaluation)
    }
}
