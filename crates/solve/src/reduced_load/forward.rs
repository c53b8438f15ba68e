//! Time-dependent reduced load: each link's forward equations, with setup rates from the others' present distributions.

use lossnet_model::{Network, Observer, Quietly, Schedule, Stage, Warned, Warning, WarningCode};

use super::fixed_points::Iterated;
use super::{Equations, as_circuits};
use crate::periods::{Passage, Passages};
use crate::{DepartureRates, Error, Options, Solution, capabilities};
use link::LinkState;
use stage::State;

mod link;
mod stage;

/// The relative error that the steps may leave in a stage's blocking, if that is well above the floor.
const TOLERANCE: f64 = 5e-3;
const FLOOR: f64 = 1e-7;
/// A cycle must repeat itself to this share of the tolerance.
const CYCLE_SHARE: f64 = 0.1;
/// Each pass through the timeline lets its steps bend so many times less than the one before, and errs as much less.
const REFINEMENT: f64 = 4.0;
const MOST_REFINEMENTS: u32 = 6;
/// A stage is taken to settle within so many holding times, in guessing at the work.
const SETTLING: f64 = 50.0;
/// So many events times levels of busy circuits would take a core about ten minutes.
const MOST_WORK: f64 = 3e11;

pub(crate) fn solve(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    if network.spectrum().is_some() && !network.needs_continuity() {
        return solve_as_circuits(network, schedule, options, observer);
    }
    let (passages, warnings) = follow(network, schedule, options, observer)?;
    Ok(passages.solution(network, schedule, options).warned(warnings))
}

/// With an optical network's slots taken for circuits.
pub(crate) fn solve_as_circuits(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let circuits = as_circuits::circuits_of(network)?;
    let own = circuits
        .timeline()
        .map_or(Ok(schedule.clone()), |timeline| circuits.schedule(timeline))
        .map_err(Error::Invalid)?;
    let (passages, warnings) = follow(&circuits, &own, options, observer)?;
    Ok(passages
        .solution(network, schedule, options)
        .warned(as_circuits::narrowed(network).into_iter().chain(warnings)))
}

fn follow(
    network: &Network,
    schedule: &Schedule,
    options: &Options,
    observer: &dyn Observer,
) -> Result<(Passages, Vec<Warning>), Error> {
    let envelope = network.envelope();
    capabilities::FORWARD_EQUATIONS.check(envelope.needs()).map_err(Error::Invalid)?;
    if options.substitutes_plainly() {
        return Err(Error::Invalid(
            "a timeline is followed only by the fast algorithm, without truncation".into(),
        ));
    }
    check_work(&envelope, schedule)?;
    schedule.lasting().check_overload().map_err(Error::PilesUp)?;

    // The forward equations settle where each class has its own departure rate.
    let steady = Options {
        tolerance: None,
        max_iterations: None,
        departure_rates: DepartureRates::PerClass,
        ..options.clone()
    };
    let (before, quietly) = (schedule.start(), &Quietly(observer));
    let first = Iterated::new(&before, &steady, None, quietly)?;
    let at_first = first.solution(&first.point.blocking, &steady, quietly)?;
    let mut state = state_of(&first);
    let tolerance = options.tolerance.unwrap_or(TOLERANCE);
    let mut passages = refined(tolerance, |bend| {
        // A cycle goes on from where the last one ended.
        if !schedule.repeat {
            state = state_of(&first);
        }
        let pass = |stage: &Stage| {
            stage::pass(&Equations::new(&stage.network, &steady)?, stage, &mut state, bend, observer)
        };
        Passages::follow(schedule, (options, CYCLE_SHARE * tolerance), observer, pass)
    })?;
    passages.converged &= at_first.converged || schedule.repeat;

    let mut warnings = super::fixed_points::caveats(&Equations::new(&envelope, &steady)?, &steady);
    if at_first.fixed_points.len() > 1 {
        let message = "reduced load has several fixed points just before time 0, and the timeline starts from the \
            quiet one";
        warnings.push(Warning::new(WarningCode::SeveralFixedPoints, message));
    }
    let classes = envelope.classes();
    let is_one_kind =
        classes.iter().all(|class| (class.bandwidth, class.holding_time) == (1, classes[0].holding_time));
    if !(envelope.has_separate_links() && is_one_kind) {
        let message = "time-dependent reduced load can be many times off, near a critical load above all, and has \
            no check";
        warnings.push(
            Warning::new(WarningCode::Unvalidated, message).advising("`lossnet compare` measures the error"),
        );
    }
    Ok((passages, warnings))
}

/// Follows the timeline in ever shorter steps, until two passes show that the error of the second is within the
/// tolerance. No one step can tell: near tipping, a network magnifies the small error of each.
fn refined(
    tolerance: f64,
    mut follow: impl FnMut(f64) -> Result<Passages, Error>,
) -> Result<Passages, Error> {
    let mut bend = REFINEMENT * tolerance;
    let mut passages = follow(bend)?;
    for _ in 0..MOST_REFINEMENTS {
        bend /= REFINEMENT;
        let coarse = std::mem::replace(&mut passages, follow(bend)?);
        let agree = coarse.each.iter().zip(&passages.each).all(|(coarse, fine)| {
            let [coarse, fine] = [coarse, fine].map(Passage::overall_blocking);
            (coarse - fine).abs() <= (REFINEMENT - 1.0) * tolerance * (fine + FLOOR)
        });
        if agree || !passages.converged {
            return Ok(passages);
        }
    }
    Ok(Passages { converged: false, ..passages })
}

fn state_of(Iterated { equations, point, .. }: &Iterated<'_>) -> State {
    let network = equations.network;
    let link = |&row: &super::equations::LinkRow| {
        LinkState::new(row, &point.links.below[row.span(1)], &point.rates[row.span(equations.classes())])
    };
    let retries = |(id, &blocking)| {
        network.load(id) * (network.traffic(id).attempts_per_call(blocking).min(1e12) - 1.0)
    };
    State {
        links: equations.rows.iter().map(link).collect(),
        retries: network.demand_ids().zip(&point.blocking).map(retries).collect(),
    }
}

fn check_work(envelope: &Network, schedule: &Schedule) -> Result<(), Error> {
    let holding_times = || envelope.classes().iter().map(|class| class.holding_time);
    let (shortest, longest) =
        (holding_times().fold(f64::INFINITY, f64::min), holding_times().fold(0.0, f64::max));
    let time: f64 = schedule.stages.iter().map(|stage| stage.length.min(SETTLING * longest)).sum();
    let levels: f64 = envelope.links().iter().map(|link| f64::from(link.capacity) + 1.0).sum();
    let widest = envelope.links().iter().map(|link| f64::from(link.capacity)).fold(0.0, f64::max);
    let heaviest = envelope.demand_ids().map(|id| envelope.load(id)).fold(0.0, f64::max);
    match (widest + heaviest) / shortest * time * levels * envelope.classes().len() as f64 {
        ..=MOST_WORK => Ok(()),
        _ => Err(Error::Invalid(
            "this timeline is too long, for links so large, to follow by reduced load; use the method \
             `steady-periods`, or simulate"
                .into(),
        )),
    }
}
