//! The order of the work: reduced load gets close, and then ever longer simulations correct and confirm.

use lossnet_model::{AsPart, Observer, Progress};

use super::descent::Descent;
use super::evaluator::{ByReducedLoad, BySimulation, Evaluation, Evaluator};
use super::options::DesignOptions;
use super::problem::{Plan, Problem};
use crate::Error;
use crate::planning::evaluator::{RunLength, SimulationEvaluator};
use crate::planning::reservations::Reservations;
use crate::search::Bracket;

/// The reservations that reduced load tries in turn, until two running have been no cheaper.
const RESERVATIONS: [u32; 14] = [0, 1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 30, 45, 70];
/// Reduced load's strides in turn, as for [`Problem::steps`], and its rounds at each.
pub(super) const STRIDES: [f64; 5] = [0.4, 0.2, 0.1, 0.04, 0.01];
pub(super) const ROUNDS: usize = 5;
/// By default a confirming run has at most this many calls for each demand, within these bounds.
const CALLS_FOR_A_DEMAND: f64 = 1e7;
const CALLS: [f64; 2] = [1e9, 3e9];

/// One length of run.
struct Stage {
    name: &'static str,
    /// As a share of the confirming run's.
    length: f64,
    stride: f64,
    /// The rounds of resizing after each tuning of the reservation.
    rounds: &'static [usize],
    /// Its stretch of the progress bar, and the share of what is left that one run takes.
    span: [f64; 2],
    pace: f64,
}

const ROUGH: Stage = Stage {
    name: "correcting by simulation",
    length: 1.0 / 40.0,
    stride: 0.15,
    rounds: &[4, 4],
    span: [0.1, 0.25],
    pace: 0.1,
};
const CLOSER: Stage = Stage {
    name: "refining by simulation",
    length: 1.0 / 8.0,
    stride: 0.05,
    rounds: &[3],
    span: [0.25, 0.45],
    pace: 0.25,
};
const LAST: Stage =
    Stage { name: "confirming", length: 1.0, stride: 0.015, rounds: &[2], span: [0.45, 1.0], pace: 0.35 };
/// Reduced load overrates what a link does for other pairs, so only this much of that is believed at first.
const FIRST_GAIN: f64 = 0.6;
pub(super) const MOST_REPAIRS: usize = 8;

/// What reduced load alone would build, as it judges that.
pub(super) fn by_reduced_load(problem: &Problem<'_>, observer: &dyn Observer) -> Result<Evaluation, Error> {
    let report = |done: f64| observer.progress(Progress::new("sizing by reduced load", ROUGH.span[0] * done));
    report(0.0);
    let mut evaluator = ByReducedLoad(observer);
    if !problem.varies_capacity {
        let mut descent = Descent::new(problem, evaluator, problem.existing.clone(), observer)?;
        descent.tune_reservations()?;
        return Ok(descent.at);
    }
    // Each reservation is sized for, since its blocking at fixed capacities does not show how near it is to a fold.
    let mut start =
        evenly_sized(problem, &problem.existing.reservations.cleared(&problem.knobs), &mut evaluator)?;
    for &knob in &problem.knobs {
        let mut failures = 0;
        for &reservation in &RESERVATIONS[1..] {
            let plan = evenly_sized(problem, &start.reservations.with(knob, reservation), &mut evaluator)?;
            (start, failures) =
                if problem.cost(&plan) < problem.cost(&start) { (plan, 0) } else { (start, failures + 1) };
            if failures == 2 {
                break;
            }
        }
    }
    let mut descent = Descent::new(problem, evaluator, start, observer)?;
    for (done, stride) in (1..).zip(STRIDES) {
        descent.resize(stride, ROUNDS)?;
        report(f64::from(done) / STRIDES.len() as f64);
    }
    descent.repair(0.0, MOST_REPAIRS)?;
    Ok(descent.best.unwrap_or(descent.at))
}

/// Headroom is in standard deviations of a link's load. The search for it starts at the first, and ends this close.
const FIRST_HEADROOM: f64 = 3.0;
const HEADROOM_TOLERANCE: f64 = 0.05;
const MOST_HEADROOM: f64 = 200.0;

/// The plan with the least headroom, the same on every link, that meets the target.
fn evenly_sized(
    problem: &Problem<'_>,
    reservations: &Reservations,
    evaluator: &mut impl Evaluator,
) -> Result<Plan, Error> {
    let plan = |deviations: f64| problem.with_headroom(deviations, reservations);
    let mut meets =
        |deviations: f64| evaluator.evaluate(problem, plan(deviations)).map(|evaluation| evaluation.meets);
    // The search gives up at a headroom that no plan could need, and where less headroom changes no link.
    let mut bracket = Bracket::new(FIRST_HEADROOM, meets(FIRST_HEADROOM)?);
    let outward = |end: f64, way: f64| Some(if end * way > 0.0 { 2.0 * end } else { way });
    while let Some(at) = bracket.next(outward, |below, above| above - below <= HEADROOM_TOLERANCE) {
        let is_least = bracket.below.is_none() && plan(2.0 * at) == plan(at);
        let is_most = bracket.above.is_none() && at >= MOST_HEADROOM;
        bracket.record(at, !is_least && (meets(at)? || is_most));
    }
    Ok(plan(bracket.above.unwrap_or(MOST_HEADROOM)))
}

/// Where the simulations ended.
pub(super) struct Simulated {
    /// The plan that they started from.
    pub(super) start: Evaluation,
    /// The cheapest plan that was confirmed, or else the last that was tried.
    pub(super) found: Evaluation,
    pub(super) simulator: SimulationEvaluator,
    pub(super) is_partial: bool,
}

pub(super) fn by_simulation(
    problem: &Problem<'_>,
    plan: Plan,
    (options, simulator): (&DesignOptions, SimulationEvaluator),
    observer: &dyn Observer,
) -> Result<Simulated, Error> {
    let demands = problem.hours.iter().map(|hour| hour.demands().len()).max().unwrap_or(0) as f64;
    let most_calls = options
        .max_calls
        .map_or((CALLS_FOR_A_DEMAND * demands).clamp(CALLS[0], CALLS[1]), |calls| calls as f64);
    let effort = |stage: &Stage| RunLength { precision: options.precision, most_calls, length: stage.length };
    let part = |stage: &Stage| AsPart { observer, stage: stage.name, span: stage.span };
    // The start is reported, so it gets a closer look than its stage's.
    let evaluator =
        BySimulation { simulator, effort: effort(&CLOSER), observer: part(&ROUGH), pace: ROUGH.pace };
    let mut descent = Descent::new(problem, evaluator, plan, observer)?;
    descent.gain = FIRST_GAIN;
    let (start, mut earlier) = (descent.at.clone(), None);
    let mut work =
        || {
            for stage in [&ROUGH, &CLOSER, &LAST] {
                (descent.evaluator.effort, descent.evaluator.observer, descent.evaluator.pace) =
                    (effort(stage), part(stage), stage.pace);
                // What a short run confirmed is kept only in case the search is interrupted.
                if stage.length == 1.0 {
                    earlier = descent.best.take();
                }
                if stage.length > ROUGH.length {
                    descent.go_to(descent.at.plan.clone())?;
                }
                for &rounds in stage.rounds {
                    if stage.length < 1.0 || !problem.varies_capacity {
                        descent.level()?;
                        descent.tune_reservations()?;
                        descent.level()?;
                    }
                    descent.resize(stage.stride, rounds)?;
                }
            }
            descent.repair(LAST.stride, MOST_REPAIRS)?;
            // A rough look usually says that the network as it is will not do.
            let existing = &problem.existing;
            if problem.varies_capacity && descent.existing_may_win() {
                descent.evaluator.effort = effort(&CLOSER);
                let look = descent.evaluator.evaluate(problem, existing.clone())?;
                if !look.runs.is_empty()
                    && problem.cases.each.iter().zip(&look.runs).all(|(case, run)| {
                        problem.goal.interval(&case.periods, run).low < problem.goal.target
                    })
                {
                    descent.evaluator.effort = effort(&LAST);
                    descent.evaluation(existing.clone())?;
                }
            }
            Ok(())
        };
    let outcome = work();
    let confirmed = descent.best.or(earlier.filter(|_| outcome.is_err()));
    let is_partial = match outcome {
        Err(Error::Interrupted) if confirmed.is_some() => true,
        outcome => outcome.map(|()| false)?,
    };
    Ok(Simulated {
        start,
        found: confirmed.unwrap_or(descent.at),
        simulator: descent.evaluator.simulator,
        is_partial,
    })
}
