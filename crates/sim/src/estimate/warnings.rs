//! What a user should know about a simulation.

use lossnet_model::words::{exact_percent, grouped, percent};
use lossnet_model::{Network, PILE_UP_ADVICE, Warning, WarningCode as Code};

use super::interval::Estimate;
use super::long_run::LongRun;
use crate::run::plan::Plan;
use crate::run::stream::Log;
use crate::warmup::regime::{CONGESTED, QUIET};
use crate::{Holding, Options, Stop};

/// With no precision asked for, a run says that its figure is rough only beyond this relative half-width.
const ROUGH: f64 = 0.1;

/// Says how a run with this time limit fell short of what was asked. With `tips`, another warning says that it may tip.
pub(super) fn shortfall(
    (options, max_time): (&Options, Option<f64>),
    stop: Stop,
    (estimate, tips): (&Estimate, bool),
    calls: u64,
) -> Option<Warning> {
    let (asked, reached) = (options.precision, estimate.relative_half_width());
    if stop == Stop::MaxCalls && asked.is_none() {
        // Tipping, and a run that blocked nothing, have warnings of their own.
        let is_rough = reached > ROUGH && estimate.blocking > 0.0 && !tips;
        let message = format!(
            "after {} calls, network blocking is known only to within {} of itself",
            grouped(calls),
            percent(reached)
        );
        let warning = Warning::new(Code::PrecisionMissed, message);
        return is_rough.then(|| warning.advising_option("allow a longer run with", "max_calls", None));
    }
    let cause = match stop {
        Stop::Interrupted => "partial result: interrupted".into(),
        Stop::MaxTime => {
            format!("partial result: the time limit of {} s was reached", max_time.unwrap_or(0.0))
        }
        Stop::MaxCalls => "the limit on calls was reached".into(),
        Stop::Calls | Stop::Precision => return None,
    };
    let missed = match asked {
        Some(relative) if reached <= relative && stop == Stop::MaxCalls => return None,
        Some(relative) if reached > relative => {
            let reached =
                if reached.is_finite() { format!(" (reached {})", percent(reached)) } else { String::new() };
            format!("; the precision of {} was missed{reached}", exact_percent(relative))
        }
        _ => String::new(),
    };
    let code = if stop == Stop::MaxCalls { Code::PrecisionMissed } else { Code::Partial };
    Some(Warning::new(code, format!("{cause} after {} calls{missed}", grouped(calls))))
}

pub(super) fn nothing_blocked(estimate: &Estimate) -> Warning {
    let bound = percent(estimate.high);
    Warning::new(
        Code::NothingBlocked,
        format!("no call was blocked, so only the upper bound of {bound} says anything"),
    )
}

/// Says that the run saw too little of the network's tipping.
pub(super) fn tipping(whole: &LongRun<'_>) -> Option<Warning> {
    let changes = match whole.changes {
        Some(changes) if whole.lacks_changes() => changes,
        None if whole.estimate.awaits_episodes => {
            let message = "the network is near tipping: once congested it stays so for a while, and the run saw \
                           too few such spells, so the intervals allow for more";
            return Some(Warning::new(Code::NearTipping, message).advising("use more calls"));
        }
        _ => return None,
    };
    let [quiet, congested] =
        [QUIET, CONGESTED].map(|regime| percent(whole.regimes[regime].estimate.blocking));
    let message = format!(
        "the network is bistable, blocking {quiet} while quiet and {congested} while congested, and the run saw too \
         few changes of regime ({changes}) to say how its time is shared; the intervals allow for that"
    );
    let advice = "use more calls, or trunk reservation, which usually removes the second regime";
    Some(Warning::new(Code::Bistable, message).advising(advice))
}

/// Reasons to doubt the intervals, or to expect them wide.
pub(crate) fn cautions(plan: &Plan<'_>, logs: &[Log], whole: &LongRun<'_>) -> Vec<Warning> {
    let mut cautions = Vec::from_iter(tipping(whole));
    if whole.regimes.iter().any(|regime| regime.correlated) && !whole.lacks_changes() {
        let warning = too_narrow(Code::CorrelatedBatches, "the batches are correlated");
        cautions.push(warning.advising("use more calls or fewer batches"));
    }
    let holding_times = logs.iter().map(|log| log.calls() as f64).sum::<f64>() / plan.memory_calls;
    if holding_times < 20.0 {
        let cause = format!("the run covers only {holding_times:.1} of the longest holding times");
        cautions.push(too_narrow(Code::ShortRun, &cause).advising("use more calls"));
    }
    if logs.iter().any(|log| log.unsettled && log.calls() > 0) {
        let warning = Warning::new(Code::Unsettled, "the warm-up ended before the network had settled");
        cautions.push(warning.advising_option("set a longer", "warmup", None));
    }
    cautions.extend(logs.iter().all(|log| log.is_piling_up).then(piling_up));
    cautions.extend(infinite_variances(plan.network, plan.options.holding));
    cautions
}

pub(super) fn too_narrow(code: Code, cause: &str) -> Warning {
    Warning::new(code, format!("{cause}, so the intervals may be too narrow"))
}

pub(super) fn piling_up() -> Warning {
    let message = "ever more callers waited to retry as the run went on, so there may be no steady state, and the \
                   figures are only those of this run";
    Warning::new(Code::PilingUp, message).advising(&format!("use more calls, or {PILE_UP_ADVICE}"))
}

pub(super) fn infinite_variances(network: &Network, holding: Holding) -> impl Iterator<Item = Warning> {
    let of_gaps =
        network.demand_ids().any(|id| network.traffic(id).gaps.is_some_and(|law| law.variance().is_none()));
    let each = [(of_gaps, "gaps between calls"), (holding.memory().is_none(), "holding times")];
    each.into_iter().filter(|(is_infinite, _)| *is_infinite).map(|(_, times)| {
        too_narrow(Code::InfiniteVariance, &format!("these {times} have infinite variance"))
    })
}
