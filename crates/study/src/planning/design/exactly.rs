//! The order of the work where blocking is known exactly.

use lossnet_model::{Observer, Progress};

use super::descent::Descent;
use super::evaluator::{ByExact, Calculation, Evaluation, Evaluator};
use super::optimum::Search;
use super::problem::{Plan, Problem};
use super::stages::{MOST_REPAIRS, ROUNDS, STRIDES};
use crate::Error;
use crate::planning::budget::{Budget, within_reach};

/// The work that may go into judging the first plan, into trying all plans, and into improving one.
const FIRST_PLAN_SECONDS: f64 = 0.25;
const SEARCH_SECONDS: f64 = 5.0;
const DESCENT_SECONDS: f64 = 15.0;

/// Where the exact calculations ended.
pub(super) struct Calculated {
    /// The plan that they were given, or else `found`.
    pub(super) start: Evaluation,
    pub(super) found: Evaluation,
    /// Whether no plan is better.
    pub(super) is_optimal: bool,
    pub(super) is_partial: bool,
}

/// Tries all plans if they are few enough, and otherwise improves on `start`. With `was_searched`, that is known to find
/// no plan. `None` if blocking takes too long to find.
pub(super) fn design(
    problem: &Problem<'_>,
    calculation: Calculation<'_>,
    start: Option<&Plan>,
    was_searched: bool,
    observer: &dyn Observer,
) -> Result<Option<Calculated>, Error> {
    observer.progress(Progress::new("calculating exactly", 0.1));
    let evaluator = |seconds| ByExact::new(calculation, Budget::new(seconds, observer));
    let start = start.map(|plan| evaluator(FIRST_PLAN_SECONDS).evaluate(problem, plan.clone()));
    let Some(start) = within_reach(start.transpose())? else { return Ok(None) };

    let budget = Budget::new(SEARCH_SECONDS, observer);
    let (is_complete, best) = match calculation {
        // Under prices more circuits need not block less, which that search relies on.
        Calculation::ByGroup(groups) if !was_searched && !problem.hours[0].shape().is_priced() => {
            let mut search = Search::new(problem, groups, &budget);
            (within_reach(search.run())?.is_some(), search.best)
        }
        Calculation::ByGroup(_) | Calculation::Whole(_) => (false, None),
    };
    let Some(plan) = best.or(start.as_ref().map(|start| start.plan.clone())) else { return Ok(None) };
    let Some(mut descent) = within_reach(Descent::new(problem, evaluator(DESCENT_SECONDS), plan, observer))?
    else {
        return Ok(None);
    };
    let is_optimal = is_complete && (descent.at.meets || !problem.varies_capacity);
    let outcome = if is_optimal { Ok(()) } else { improve(problem, &mut descent, start.as_ref()) };
    let is_partial = matches!(outcome, Err(Error::Interrupted));
    let found = match descent.best {
        Some(best) => best,
        None if within_reach(outcome)?.is_some() && !problem.varies_capacity => descent.at,
        None => return Ok(None),
    };
    Ok(Some(Calculated { start: start.unwrap_or_else(|| found.clone()), found, is_optimal, is_partial }))
}

fn improve(
    problem: &Problem<'_>,
    descent: &mut Descent<'_, ByExact<'_>>,
    start: Option<&Evaluation>,
) -> Result<(), Error> {
    start.map(|start| descent.evaluation(start.plan.clone())).transpose()?;
    for stride in STRIDES {
        descent.level()?;
        descent.tune_reservations()?;
        descent.resize(stride, ROUNDS)?;
    }
    descent.repair(0.0, MOST_REPAIRS)?;
    descent.trim()?;
    if descent.existing_may_win() {
        descent.evaluation(problem.existing.clone())?;
    }
    Ok(())
}
