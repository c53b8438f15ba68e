//! What a user should know about a simulation.

use lossnet_model::words::{exact_percent, grouped, percent};

use super::interval::Estimate;
use super::long_run::LongRun;
use crate::Stop;
use crate::plan::{Goal, Plan};
use crate::regime::{CONGESTED, QUIET};
use crate::result::{CALLS_RAN_OUT, NOTHING_BLOCKED};
use crate::stream::Log;

/// Says how a run fell short of what was asked.
pub(super) fn shortfall(plan: &Plan<'_>, stop: Stop, estimate: &Estimate, calls: u64) -> Option<String> {
    let cause = match stop {
        Stop::Interrupted => "partial result: interrupted".into(),
        Stop::MaxTime => {
            format!("partial result: the time limit of {} s was reached", plan.max_time.unwrap_or(0.0))
        }
        Stop::MaxCalls => CALLS_RAN_OUT.into(),
        _ => return None,
    };
    let reached = estimate.relative_half_width();
    let missed = match plan.goal {
        Goal::Precision { relative, .. } if reached <= relative && stop == Stop::MaxCalls => return None,
        Goal::Precision { relative, .. } if reached > relative => {
            let reached =
                if reached.is_finite() { format!(" (reached {})", percent(reached)) } else { String::new() };
            format!("; the precision of {} was missed{reached}", exact_percent(relative))
        }
        _ => String::new(),
    };
    Some(format!("{cause} after {} calls{missed}", grouped(calls)))
}

pub(super) fn nothing_blocked(estimate: &Estimate) -> String {
    format!("{NOTHING_BLOCKED}, so only the upper bound of {} says anything", percent(estimate.high))
}

/// Says that the run saw too little of the network's tipping.
fn tipping(whole: &LongRun<'_>) -> Option<String> {
    let in_regime = |regime: usize| percent(whole.regimes[regime].estimate.blocking);
    let changes = match whole.changes {
        Some(changes) if whole.lacks_changes() => changes,
        None if whole.estimate.awaits_episodes => {
            let warning = "the network is near tipping: once congested it stays so for a while, and the run saw \
                           too few such spells, so the intervals allow for more; use more calls";
            return Some(warning.into());
        }
        _ => return None,
    };
    Some(format!(
        "the network is bistable, blocking {} while quiet and {} while congested, and the run saw too few changes of \
         regime ({changes}) to say how its time is shared; the intervals allow for that; use more calls, or trunk \
         reservation, which usually removes the second regime",
        in_regime(QUIET),
        in_regime(CONGESTED)
    ))
}

/// Reasons to doubt the intervals, or to expect them wide.
pub(crate) fn cautions(plan: &Plan<'_>, logs: &[Log], whole: &LongRun<'_>) -> Vec<String> {
    let holding_times = logs.iter().map(|log| log.calls() as f64).sum::<f64>() / plan.memory_calls;
    let cautions = [
        (
            whole.regimes.iter().any(|regime| regime.correlated) && !whole.lacks_changes(),
            "the batches are correlated, so the intervals may be too narrow; use more calls or fewer batches"
                .into(),
        ),
        (
            holding_times < 20.0,
            format!(
                "the run covers only {holding_times:.1} of the longest holding times, so the intervals may be too narrow; use more calls"
            ),
        ),
        (
            logs.iter().any(|log| log.unsettled && log.calls() > 0),
            "the warm-up ended before the network had settled; set a longer `warmup`".into(),
        ),
        (
            plan.options.holding.memory().is_none(),
            "these holding times have infinite variance, so the intervals may be too narrow".into(),
        ),
    ];
    let cautions = cautions.into_iter().filter_map(|(applies, warning)| applies.then_some(warning));
    tipping(whole).into_iter().chain(cautions).collect()
}
